"""Each quantity of a table by row, judged against the sky and against the others."""

from dataclasses import replace

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.books import Books
from heliogrid.readers.tables.cells.column import Lines
from heliogrid.readers.tables.meaning.checks import is_misread
from heliogrid.readers.tables.meaning.radiation import settle_radiation
from heliogrid.readers.tables.meaning.records import Records, leave_out
from heliogrid.readers.tables.meaning.series import Series
from heliogrid.readers.tables.meaning.sunshine import settle_sunshine
from heliogrid.readers.tables.meaning.values import Sky, Values
from heliogrid.readers.tables.request import Request, quantity_of
from heliogrid.readers.tables.words.elements import FAMILIES
from heliogrid.readers.tables.words.headings import VALUE_ROLES

_COLDEST, _HOTTEST = -90, 60  # °C
_MOST_YEARS = 300


def read_quantities(
    records: Records, sky: Sky, request: Request, books: Books
) -> dict[str, Values]:
    found: dict[str, Values] = {}
    for role in VALUE_ROLES:
        own = [each for each in records.series if each.kind.role == role]
        hours = found.get(quantity_of(role))
        if not own or (hours and np.isfinite(hours.values).all()):
            continue
        try:
            parts = [(each.rows, _settle(each, sky, found, books)) for each in own]
            values = _by_row(parts, sky, records.lines)
            found[quantity_of(role)] = _filled(hours, values, sky) if hours else values
            if role == "tmin" and "tmax" in found:
                found |= _in_order(found["tmax"], found["tmin"])
        except HeliogridError as error:
            leave_out(role, error, request, books, spare=hours is not None)
            for spoilt in ("tmax", "tmin") if role == "tmin" and role in found else ():
                del found[spoilt]
    for role in request.needed:
        if role not in found or np.isnan(found[role].values).all():
            raise HeliogridError(f"it holds no {role} values. Check the column (--column).")
    return found


def _settle(series: Series, sky: Sky, found: dict[str, Values], books: Books) -> Values:
    name, rows, values = series.kind.name, series.rows, series.values
    family = FAMILIES.get(series.kind.role)
    in_order = rows.size == sky.days.size and bool((np.diff(rows) == 1).all())
    own = sky if in_order else sky[rows]
    if family == "sunshine":
        return settle_sunshine(series, own, books)
    if family == "radiation":
        sunny = None
        if sun := found.get("sunshine"):
            sunny = sun.values[rows] / (1 if sun.relative else np.maximum(own.day_length, 1))
        return settle_radiation(series, own, sunny, books)
    if family == "temperature":
        impossible = (values < _COLDEST) | (values > _HOTTEST)
        values = np.where(impossible & series.coded, np.nan, values)
        if is_misread(impossible & ~series.coded, values):
            raise HeliogridError(
                f"read as {series.units.text}, '{name}' runs from {np.nanmin(values):g} to "
                f"{np.nanmax(values):g} °C. Give its units in its heading: (°F), (K) or (0.1 °C)."
            )
        evidence = f"'{name}' as {series.units.text}, {series.units.origin}"
        return Values(values, impossible & ~series.coded, series.lines, evidence)
    if not 0 < np.nanmax(values, initial=0) <= _MOST_YEARS:
        raise HeliogridError(f"'{name}' does not count the years behind each normal.")
    return Values(values, values < 0, series.lines, f"'{name}', behind each normal")


def _by_row(parts: list[tuple[np.ndarray, Values]], sky: Sky, lines: Lines) -> Values:
    """Values of several kinds as one column; hours, unless all are fractions."""
    relative = all(part.relative for _, part in parts)
    values, impossible = np.full(len(lines), np.nan), np.zeros(len(lines), bool)
    marks = lines.marks.copy()
    for rows, part in parts:
        values[rows] = (
            part.values * sky.day_length[rows] if part.relative > relative else part.values
        )
        impossible[rows], marks[rows] = part.impossible, part.lines.marks
    evidence = list(dict.fromkeys(part.evidence for _, part in parts))
    told = "; ".join(evidence[:3]) + "; …" * (len(evidence) > 3)
    return Values(values, impossible, replace(lines, marks=marks), told, relative)


def _filled(hours: Values, fractions: Values, sky: Sky) -> Values:
    """Hours where a table has both hours and fractions, and its fractions where it lacks hours."""
    gaps = np.isnan(hours.values) & np.isfinite(fractions.values)
    if not gaps.any() or not fractions.relative:
        return hours
    filling = fractions.values * (1 if hours.relative else sky.day_length)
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
