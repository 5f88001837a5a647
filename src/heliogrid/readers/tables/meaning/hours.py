"""Rows of less than a day, gathered into days by the rule that grids follow.

A station's clock has no stated zone, so here the record itself shows when it is noon.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from heliogrid.conventions.quality.limits import (
    FULL_SUN,
    MOST_IMPOSSIBLE,
    NIGHT_OFFSET,
    SUNSHINE_SLACK_FRACTION,
)
from heliogrid.conventions.quality.sample import Labels
from heliogrid.conventions.time.calendars import DAY, HOUR, day_of_year
from heliogrid.conventions.time.daylight import Daylight, has_extremes
from heliogrid.conventions.time.solar_days import LONGEST_STEP
from heliogrid.conventions.time.totals import WHOLE
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import Audit
from heliogrid.readers.tables.cells.column import combinations
from heliogrid.readers.tables.meaning.records import Records, leave_out
from heliogrid.readers.tables.meaning.series import Series
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.words.elements import FAMILIES

_MOST_IN_AN_HOUR = {"sunshine": 1 + SUNSHINE_SLACK_FRACTION, "radiation": FULL_SUN * HOUR}
_LOCAL_CLOCK = 3 * HOUR  # if noon is nearer than this to 12:00, the clock's days are the sun's
_FAINT = 0.005  # of a record's light, at dawn and again at dusk: stray readings stay under it


def into_days(records: Records, lat: np.ndarray, request: Request, audit: Audit) -> Records:
    """A day whose rows hold too little of its H0 is missing. A month's hours are its mean day."""
    clock, periods = records.clock, records.timing.periods
    if clock is None or np.unique(records.cells).size > len(records.lines) / 2:
        return replace(records, clock=None)  # the time of a daily reading
    if periods.step not in ("day", "month"):
        raise HeliogridError("its hours have no day. Name its column with --column day=NAME.")
    noon = _noons(records, clock)
    steps = _solar_days(records, clock, noon)
    records = replace(records, timing=replace(records.timing, steps=steps)).only(steps >= 0)
    day, firsts = combinations(records.cells)
    timing = replace(records.timing, steps=records.timing.steps[firsts])
    timing = replace(timing, evidence=f"{timing.evidence}, summed from shorter steps")
    daily = Records(records.lines[firsts], records.stations[firsts], timing, [], records.files)
    numbers = day_of_year((periods.once.start + periods.once.end) // 2, periods.calendar)
    sun = Daylight(lat[daily.stations], numbers[timing.steps])
    for each in (each for each in records.series if each.kind.role in FAMILIES):
        try:
            daily.series.append(_summed(each, records, day, noon, sun, audit))
        except HeliogridError as error:
            leave_out(each.kind.role, error, request, audit)
    return daily


def _from(noon: np.ndarray, clock: np.ndarray) -> np.ndarray:
    return (clock - noon + DAY / 2) % DAY - DAY / 2


def _noons(records: Records, clock: np.ndarray) -> np.ndarray:
    """By each station's stamps: halfway from first light to last, which cloud does not move."""
    noons = np.full(records.stations.max() + 1, DAY / 2)
    lit = next((s for s in records.series if FAMILIES.get(s.kind.role) != "temperature"), None)
    if lit is None:
        return noons
    bright = (lit.values > 0) & ~lit.coded
    rows = lit.rows[bright]
    light = pd.Series(lit.values[bright]).groupby([records.stations[rows], clock[rows]]).sum()
    for station, own in light.groupby(level=0):
        times, amounts = own.index.get_level_values(1).to_numpy(), own.to_numpy()
        centre = np.angle(amounts @ np.exp(2j * np.pi * times / DAY)) / (2 * np.pi) * DAY
        order = np.argsort(apart := _from(centre, times))
        ends = np.searchsorted(amounts[order].cumsum() / amounts.sum(), [_FAINT, 1 - _FAINT])
        noons[station] = (centre + apart[order][ends].mean()) % DAY
    return noons


def _solar_days(records: Records, clock: np.ndarray, noons: np.ndarray) -> np.ndarray:
    """Each row's day, cut at its station's own midnight, in case the clock is far from local."""
    steps, periods = records.timing.steps, records.timing.periods
    if periods.step != "day":
        return steps
    noon = np.where(np.abs(noons - DAY / 2) < _LOCAL_CLOCK, DAY / 2, noons)[records.stations]
    start = periods.start[steps] + ((clock - noon + DAY / 2) // DAY).astype(int) * DAY
    found = np.minimum(np.searchsorted(periods.start, start), len(periods) - 1)
    return np.where(periods.start[found] == start, found, -1)


def _summed(
    series: Series,
    records: Records,
    day: np.ndarray,
    noons: np.ndarray,
    sun: Daylight,
    audit: Audit,
) -> Series:
    assert records.clock is not None
    role, name, rows = series.kind.role, series.kind.name, series.rows
    frame = pd.DataFrame({"day": day[rows], "clock": records.clock[rows] % DAY})
    frame["station"] = records.stations[rows]
    gaps = frame.sort_values(["day", "clock"]).groupby("day").clock.diff()
    gaps = gaps[gaps > 0].groupby(frame.station).agg(lambda own: own.mode().iloc[0])
    if gaps.empty or gaps.max() > LONGEST_STEP:
        raise HeliogridError(
            f"the steps of '{name}' are over 6 hours. Give hourly or daily values."
        )
    seconds = frame.station.map(gaps).to_numpy()
    values, labels = series.values, series.labels
    if FAMILIES[role] != "temperature":
        days = records.timing.periods.days[records.timing.steps[rows]]
        values = _amounts(series, seconds / HOUR, days)
        units = "h/day" if FAMILIES[role] == "sunshine" else "MJ/m2"
        labels = Labels(units, per="day", insisted=labels.insisted)
    frame = frame.assign(value=values, seconds=seconds).dropna().drop_duplicates()
    frame = frame.drop_duplicates(["day", "clock"], keep=False)
    how = {"tmax": "max", "tmin": "min"}.get(role, "sum")
    totals = frame.groupby("day").value.agg(how).reindex(range(sun.lat.size)).to_numpy()
    which, seconds = frame.day.to_numpy(), frame.seconds.to_numpy()
    if how == "sum":
        centre = _from(noons[frame.station], frame.clock.to_numpy())
        own_sun = Daylight(sun.lat[which], sun.day[which])
        weights = own_sun.weights(centre - seconds / 2, centre + seconds / 2)
        if own_sun.sunset.max(initial=0) > (DAY - LONGEST_STEP) / 2:  # a step may span midnight
            centre = centre - np.where(centre < 0, -DAY, DAY)
            weights += own_sun.weights(centre - seconds / 2, centre + seconds / 2)
        factor = sun.completion(np.stack([np.bincount(which, w, totals.size) for w in weights]))
    else:
        factor = np.where(has_extremes(np.bincount(which, seconds, totals.size)), 1, np.nan)
    own, first = np.unique(day[rows], return_index=True)
    lines = series.lines[first]
    if (short := np.isnan(factor[own]) & ~np.isnan(totals[own])).any():
        audit.remark(f"{lines[short]}: these days lack some hours of '{name}'; left missing.")
    kind = replace(series.kind, role=role.removesuffix("_fraction"))
    return Series(kind, labels, own, lines, (totals * factor)[own])


def _amounts(series: Series, hours: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Hours of sunshine or MJ m-2 in each row's step of one day; NaN for what it cannot hold."""
    family, labels = FAMILIES[series.kind.role], series.labels
    size = hours if labels.relative else hours / 24 if labels.power else 1
    values = series.values * labels.factor * size / (days if labels.per in ("month", WHOLE) else 1)
    beyond = values > _MOST_IN_AN_HOUR[family] * hours
    if (beyond & ~series.coded).sum() > MOST_IMPOSSIBLE * np.count_nonzero(values > 0):
        flag = "--units, or --scale 0.1" if family == "sunshine" else "--radiation-units"
        totals = " (with /month for a month's totals)" * int(days.min() > 1)
        raise HeliogridError(
            f"{series.lines[beyond]}: '{series.kind.name}' is more than {np.nanmax(hours):g} h "
            f"can hold. Pass {flag}{totals}; and undo any running total."
        )
    lowest = -NIGHT_OFFSET * hours * (family == "radiation")
    return np.where(beyond | (values < lowest), np.nan, np.maximum(values, 0))
