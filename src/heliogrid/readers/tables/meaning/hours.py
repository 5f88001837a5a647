"""Rows of less than a day, gathered into days.

Grids do this by longitude and UTC. A station's clock has no stated zone and its record often leaves
out the night, so here the record itself shows when the sun is up.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from heliogrid.conventions.quality.limits import MOST_IMPOSSIBLE
from heliogrid.conventions.quality.sample import Labels
from heliogrid.conventions.quantities.variables import RADIATION_UNITS
from heliogrid.conventions.time.calendars import DAY, HOUR
from heliogrid.conventions.time.solar_days import LONGEST_STEP
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.books import Books
from heliogrid.readers.tables.cells.column import combinations
from heliogrid.readers.tables.meaning.records import Records, leave_out
from heliogrid.readers.tables.meaning.series import Series
from heliogrid.readers.tables.meaning.values import sky_of
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.words.elements import FAMILIES
from heliogrid.sun.geometry import S0

_MOST_IN_AN_HOUR = {"sunshine": 1.1, "radiation": 5.4}  # hours, and MJ m-2 at 1,500 W m-2
_TWILIGHT = 2  # hours of a day's length in which the sun is too low to burn a card


def into_days(records: Records, lat: np.ndarray, request: Request, books: Books) -> Records:
    """A day that lacks any hour in which its station has sun that month is missing."""
    clock, periods = records.clock, records.timing.periods
    if clock is None or np.unique(records.cells).size > len(records.lines) / 2:
        return replace(records, clock=None)  # the time of a daily reading
    if periods.step != "day" and periods.axis != "month":
        raise HeliogridError("its hours have no day. Name its column with --column day=NAME.")
    steps = _solar_days(records, clock)
    records = replace(records, timing=replace(records.timing, steps=steps)).only(steps >= 0)
    day, firsts = combinations(records.cells)
    timing = replace(records.timing, steps=records.timing.steps[firsts])
    timing = replace(timing, evidence=f"{timing.evidence}, summed from shorter steps")
    daily = Records(records.lines[firsts], records.stations[firsts], timing, [], records.files)
    length = sky_of(lat, periods)[S0][timing.steps, daily.stations]
    for each in (each for each in records.series if each.kind.role in FAMILIES):
        try:
            daily.series.append(_summed(each, records, day, length, books))
        except HeliogridError as error:
            leave_out(each.kind.role, error, request, books)
    return daily


def _solar_days(records: Records, clock: np.ndarray) -> np.ndarray:
    """Each row's day, cut at its station's own midnight, in case the clock is far from local."""
    steps, periods = records.timing.steps, records.timing.periods
    lit = next((s for s in records.series if FAMILIES.get(s.kind.role) != "temperature"), None)
    if lit is None or periods.step != "day":
        return steps
    turn = np.exp(2j * np.pi * clock[lit.rows] / DAY) * np.nan_to_num(lit.values * ~lit.coded)
    size, station = records.stations.max() + 1, records.stations[lit.rows]
    pull = np.bincount(station, turn.real, size) + 1j * np.bincount(station, turn.imag, size)
    noon = np.where(pull == 0, DAY / 2, np.angle(pull) / (2 * np.pi) % 1 * DAY)
    noon = np.where(np.abs(noon - DAY / 2) < 3 * HOUR, DAY / 2, noon)[records.stations]
    start = periods.start[steps] + ((clock - noon + DAY / 2) // DAY).astype(int) * DAY
    found = np.minimum(np.searchsorted(periods.start, start), len(periods) - 1)
    return np.where(periods.start[found] == start, found, -1)


def _summed(
    series: Series, records: Records, day: np.ndarray, length: np.ndarray, books: Books
) -> Series:
    assert records.clock is not None
    role, name, labels = series.kind.role, series.kind.name, series.labels
    family, rows = FAMILIES[role], series.rows
    frame = pd.DataFrame({"day": day[rows], "clock": records.clock[rows] % DAY})
    frame["station"] = records.stations[rows]
    frame["month"] = records.timing.periods.months[records.timing.steps[rows]]
    gaps = frame.sort_values(["day", "clock"]).groupby("day").clock.diff()
    gaps = gaps[gaps > 0].groupby(frame.station).agg(lambda own: own.mode().iloc[0])
    if gaps.empty or gaps.max() > LONGEST_STEP:
        raise HeliogridError(
            f"the steps of '{name}' are over 6 hours. Give hourly or daily values."
        )
    hours = frame.station.map(gaps).to_numpy() / HOUR
    values = series.values
    if family != "temperature":
        power = family == "radiation" and labels.factor == RADIATION_UNITS["W/m2"][1]
        values = values * labels.factor * (hours if labels.relative else hours / 24 if power else 1)
        labels = Labels(
            "h/day" if family == "sunshine" else "MJ/m2", 1, "day", False, labels.insisted
        )
        beyond = values > _MOST_IN_AN_HOUR[family] * hours
        if (beyond & ~series.coded).sum() > MOST_IMPOSSIBLE * np.count_nonzero(values > 0):
            flag = "--units, or --scale 0.1" if family == "sunshine" else "--radiation-units"
            raise HeliogridError(
                f"{series.lines[beyond]}: '{name}' is more than {np.nanmax(hours):g} h can hold. "
                f"Pass {flag}; and undo any running total."
            )
        # A pyranometer reads a little below zero at night.
        lowest = -0.1 * hours * (family == "radiation")
        values = np.where(beyond | (values < lowest), np.nan, np.maximum(values, 0))
    frame = frame.assign(value=values, hours=hours).dropna().drop_duplicates()
    frame = frame.drop_duplicates(["day", "clock"], keep=False)
    frame["sunny"] = frame.groupby(["station", "month", "clock"]).value.transform("max") > 0
    sunny = frame[frame.sunny].groupby(["station", "month"]).clock.nunique()
    days = frame.groupby("day").agg(
        value=("value", {"tmax": "max", "tmin": "min"}.get(role, "sum")),
        **{key: (key, "sum") for key in ("hours", "sunny")},
        **{key: (key, "first") for key in ("station", "month")},
    )
    expected = sunny.reindex(pd.MultiIndex.from_frame(days[["station", "month"]]), fill_value=0)
    least = 24 - _TWILIGHT if family == "temperature" else length[days.index] - _TWILIGHT
    whole = (days.sunny >= expected.to_numpy()) & ~(days.hours < least)
    own, first = np.unique(day[rows], return_index=True)
    totals = days.value[whole].reindex(own).to_numpy()
    lines = series.lines[first]
    if (short := np.isnan(totals) & np.isin(own, days.index)).any():
        books.remark(f"{lines[short]}: these days lack some hours of '{name}'; left missing.")
    kind = replace(series.kind, role=role.removesuffix("_fraction"))
    return Series(kind, labels, own, lines, totals)
