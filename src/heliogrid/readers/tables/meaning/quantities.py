"""Each quantity of a table, handed to quality control and given back by row."""

from dataclasses import replace

import numpy as np
import pandas as pd

from heliogrid.arrays.axis import as_indexer
from heliogrid.conventions.quality.limits import CLOUDLESS, SHORTEST_RUN, TELLING_RUN_DAYS
from heliogrid.conventions.quality.radiation import (
    ANY_PART,
    DIFFUSE_PART,
    FLAG,
    GLOBAL_PART,
    clearness,
    judge_radiation,
)
from heliogrid.conventions.quality.sample import Sample, Verdict
from heliogrid.conventions.quality.sunshine import brightest, judge_sunshine, reading_of, spelling
from heliogrid.conventions.quality.temperature import judge_temperature
from heliogrid.conventions.quantities.variables import GLOBAL, bounds_of
from heliogrid.conventions.time.totals import doubt_of_totals
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import Audit
from heliogrid.readers.tables.cells.column import ROW
from heliogrid.readers.tables.meaning.records import Records, leave_out
from heliogrid.readers.tables.meaning.series import Series
from heliogrid.readers.tables.meaning.values import Sky, Values, check_count, has_repeats
from heliogrid.readers.tables.request import Request, quantity_of
from heliogrid.readers.tables.words.elements import FAMILIES
from heliogrid.readers.tables.words.headings import VALUE_ROLES
from heliogrid.sun.geometry import H0, S0

_MOST_YEARS = 300
_OVERCAST = 10  # in tenths; 8 or 9 in oktas
_PARTS = {"radiation": GLOBAL_PART, "diffuse": DIFFUSE_PART}


def read_quantities(
    records: Records, sky: Sky, request: Request, audit: Audit
) -> dict[str, Values]:
    found: dict[str, Values] = {}
    day_length = sky[S0][records.timing.steps, records.stations]
    estimated = all(s.kind.name == GLOBAL for s in records.series if s.kind.role == "radiation")
    for role in VALUE_ROLES:
        own = [each for each in records.series if each.kind.role == role]
        hours = found.get(quantity_of(role))
        if not own or (hours and np.isfinite(hours.values).all()):
            continue
        if role in bounds_of(GLOBAL) and not estimated:
            continue
        sunny = None
        if role in _PARTS and (sun := found.get("sunshine")):
            sunny = sun.values / (1 if sun.relative else np.maximum(day_length, 1))
        try:
            parts = [(each.rows, _judged(each, records, sky, sunny, audit)) for each in own]
            values = _by_row(parts, day_length, records)
            found[quantity_of(role)] = _filled(hours, values, day_length) if hours else values
            if role == "tmin" and "tmax" in found:
                found |= _in_order(found["tmax"], found["tmin"])
        except HeliogridError as error:
            leave_out(role, error, request, audit, spare=hours is not None)
            for spoilt in ("tmax", "tmin") if role == "tmin" and role in found else ():
                del found[spoilt]
    for role in request.needed:
        if role not in found or np.isnan(found[role].values).all():
            raise HeliogridError(f"it holds no {role} values. Check the column (--column).")
    return found


def _judged(
    series: Series, records: Records, sky: Sky, sunny: np.ndarray | None, audit: Audit
) -> Values:
    role, name, labels = series.kind.role, series.kind.name, series.labels
    if (family := FAMILIES.get(role)) is None:
        if role == "years" and not 0 < np.nanmax(series.values, initial=0) <= _MOST_YEARS:
            raise HeliogridError(f"'{name}' does not count the years behind each normal.")
        told = ", behind each normal" * (role == "years")
        return Values(series.values, series.values < 0, series.lines, f"'{name}'{told}")
    cells, steps, stations = _as_grid(records, series.rows)

    def spread(values: np.ndarray) -> np.ndarray:
        grid = np.full(steps.size * stations.size, np.nan)
        grid[cells] = values
        return grid.reshape(steps.size, stations.size)

    limit = sky[H0 if family == "radiation" else S0][as_indexer(steps)][:, as_indexer(stations)]
    sample = Sample(
        name,
        spread(series.values),
        limit,
        records.timing.periods[steps],
        lines=lambda at: series.lines[at.ravel()[cells]],
    )
    if family == "sunshine":
        verdict = judge_sunshine(sample, labels)
        audit.remark(_doubt_of_totals(series, sample))
        reading = reading_of(labels, verdict.per, sample.periods.step)
        lettered = series.kind.symbol and not labels.relative
        if lettered:
            _check_symbol(series, verdict)
        coded = lettered and np.nanmax(series.values, initial=0) <= _OVERCAST
        if series.kind.assumed or (coded and not np.nansum(series.values % 1)):
            audit.remark(
                "nothing says plainly what the values are, so they are taken for sunshine. "
                "Write what they are above them, as in 'Sunshine'."
            )
    elif family == "radiation":
        if role == "radiation":
            audit.remark(_doubt_of_totals(series, sample))
        shares = None if sunny is None else spread(sunny[series.rows])
        verdict = judge_radiation(sample, labels, _PARTS.get(role, ANY_PART), shares)
        reading = labels.units + f" a {sample.periods.step}" * (
            verdict.per != (labels.per or "day")
        )
    else:
        verdict = judge_temperature(sample, labels)
        reading = verdict.reason
    for remark in verdict.remarks:
        audit.remark(remark)
    impossible = np.broadcast_to(verdict.impossible, limit.shape).ravel()[cells]
    evidence = f"'{name}' as {reading}, {series.origin}"
    values = verdict.values.ravel()[cells]
    return Values(values, impossible, series.lines, evidence, labels.relative)


def _doubt_of_totals(series: Series, days: Sample) -> str | None:
    """As for a grid: days summed from steps of several hours may be too dim to be their totals."""
    if series.summed_from is None or len(days.periods) < TELLING_RUN_DAYS:
        return None
    step, labels = series.summed_from
    if series.kind.role == "radiation":
        brightness = clearness(days, days.values).max(initial=0) / CLOUDLESS
        return doubt_of_totals(days.name, step, brightness, labels.units, FLAG)
    brightness = brightest(days, days.values)
    return doubt_of_totals(days.name, step, brightness, spelling(labels), "--units")


def _as_grid(records: Records, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where rows lie in a flattened grid of (step, station), and the steps and stations of it."""
    down, steps = pd.factorize(records.timing.steps[rows], sort=True)
    across, stations = pd.factorize(records.stations[rows])
    # A row that repeats a station and time is judged as if at a second station.
    if has_repeats(cells := down * stations.size + across):
        repeat = pd.Series(cells).groupby(cells, sort=False).cumcount().to_numpy()
        across, slots = pd.factorize(across + stations.size * repeat)
        stations = stations[slots % stations.size]
        cells = down * stations.size + across
    check_count(stations.size, records.timing.periods[steps])
    return cells.astype(ROW), steps, stations


def _check_symbol(series: Series, verdict: Verdict) -> None:
    """N is also written for the day's length and for cloud, and n for a count."""
    sample, stored = verdict.sample, series.values[np.isfinite(series.values)]
    if stored.size < SHORTEST_RUN:
        return
    most = 31 if sample.periods.step != "day" else _OVERCAST * (series.kind.name == "N")
    counts = (stored % 1 == 0).all() and 0 < stored.max() <= most
    lengths = np.count_nonzero(np.abs(verdict.values - sample.limit) < 0.5) > 0.9 * stored.size
    if lengths or counts or (np.diff(stored) == 1).all():
        meant = "the day's length" if lengths else "a count or a code"
        raise HeliogridError(
            f"'{series.kind.name}' looks like {meant}, not the sunshine. Name the sunshine's "
            "column with --column sunshine=NAME."
        )


def _by_row(
    parts: list[tuple[np.ndarray, Values]], day_length: np.ndarray, records: Records
) -> Values:
    """Values of several kinds as one column; hours, unless all are fractions."""
    if len(parts) == 1 and np.array_equal(parts[0][0], np.arange(len(records.lines))):
        return parts[0][1]
    relative, lines = all(part.relative for _, part in parts), records.lines
    values, impossible = np.full(len(lines), np.nan), np.zeros(len(lines), bool)
    marks = lines.marks.copy()
    for rows, part in parts:
        values[rows] = part.values * day_length[rows] if part.relative > relative else part.values
        impossible[rows], marks[rows] = part.impossible, part.lines.marks
    evidence = list(dict.fromkeys(part.evidence for _, part in parts))
    told = "; ".join(evidence[:3]) + "; …" * (len(evidence) > 3)
    return Values(values, impossible, replace(lines, marks=marks), told, relative)


def _filled(hours: Values, fractions: Values, day_length: np.ndarray) -> Values:
    """Hours where a table has both hours and fractions, and its fractions where it lacks hours."""
    gaps = np.isnan(hours.values) & np.isfinite(fractions.values)
    if not gaps.any() or not fractions.relative:
        return hours
    filling = fractions.values * (1 if hours.relative else day_length)
    return replace(
        hours,
        values=np.where(gaps, filling, hours.values),
        impossible=np.where(gaps, fractions.impossible, hours.impossible),
        evidence=f"{hours.evidence}; in its gaps, {fractions.evidence}",
    )


def _in_order(tmax: Values, tmin: Values) -> dict[str, Values]:
    """Where the maximum is below the minimum, either may be the wrong one."""
    crossed = (tmax.values < tmin.values) & ~tmax.impossible & ~tmin.impossible
    if crossed.sum() > np.isfinite(tmax.values + tmin.values).sum() / 2:
        raise HeliogridError(
            "tmax is mostly below tmin. Name them with --column tmax=NAME --column tmin=NAME."
        )
    pair = {"tmax": tmax, "tmin": tmin}
    return {
        role: replace(each, impossible=each.impossible | crossed) for role, each in pair.items()
    }
