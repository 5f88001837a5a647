"""What each row under a header is: values, a summary, a title, or left over."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.cells.dates import is_date, is_span, is_year
from heliogrid.readers.tables.cells.evidence import are_counts
from heliogrid.readers.tables.cells.numbers import numbers
from heliogrid.readers.tables.files.sheet import Sheet
from heliogrid.readers.tables.layout.axes import ColumnRoles
from heliogrid.readers.tables.layout.keys import FITS, MEASURED
from heliogrid.readers.tables.words.headings import is_summary, is_total
from heliogrid.readers.tables.words.vocabulary import folded

_DEKAD = re.compile(r"de[ck]ad|^d(e[ck])?\W*[123]$")
_LONGER_PERIOD = re.compile(r"(?i)(\d{4})?\W?(M13|JJ00|KW0[1-4]|Q[1-4])")  # years and quarters
_LONGEST_HOURS = 16
_MOST_UNLABELLED = 2000


@dataclass(frozen=True)
class Rows:
    """Each as numbers of the sheet's rows."""

    values: np.ndarray
    keyed: np.ndarray
    """Those whose keys hold for the rows below: the values' own, and rows of keys alone."""
    summaries: np.ndarray
    unplaced: np.ndarray
    """Rows of values that lack the keys to place them."""

    @classmethod
    def of(cls, values: np.ndarray) -> "Rows":
        return cls(values, values, values[:0], values[:0])


def sort_rows(sheet: Sheet, body: np.ndarray, axes: ColumnRoles) -> Rows:
    """`body` is the filled rows under the header that are not known to be titles."""

    def where(index: int, test: Callable[[str], object], among: np.ndarray) -> np.ndarray:
        found = np.zeros(body.size, bool)
        if among.any():
            found[among] = sheet.columns[index].rows(body[among]).each(lambda t: bool(test(t)))
        return found

    def any_of(masks: list[np.ndarray]) -> np.ndarray:
        return np.logical_or.reduce([np.zeros(body.size, bool), *masks])

    keys = axes.keys
    filled = {role: sheet.columns[index].filled[body] for role, index in keys.items()}
    times = [role for role in FITS if role in keys]
    valued = any_of([sheet.columns[each.index].numeric[body] for each in axes.fields])
    summary = np.zeros(body.size, bool)
    for role in times:
        column = sheet.columns[keys[role]].rows(body)
        labels = column.texts[~column.numeric_texts] if role == "date" else column.texts
        found = {text for text in labels if _is_summary_of(role, text)}
        if role in ("date", "month"):
            found |= set(filter(_LONGER_PERIOD.fullmatch, column.texts))
        if found:
            summary |= column.each(found.__contains__)
    finest = _finest(times)
    untimed = ~filled[finest] if finest else np.zeros(body.size, bool)
    for index in {0, *(keys[role] for role in ("station", "number") if role in keys)}:
        words = sheet.columns[index].filled[body] & ~sheet.columns[index].numeric[body]
        summary |= where(index, is_summary, words & untimed)
        if index not in (keys.get("element"), keys.get("statistic")):
            summary |= where(index, is_total, words)
    if "statistic" in keys:
        summary |= ~where(keys["statistic"], MEASURED.fullmatch, valued) & valued

    # Only a row without values, or with a few cells, could be a title instead.
    few = (sheet.filled[body] <= 3) & (sheet.numeric[body] == 1)
    doubtful = ~summary & (~valued | few)
    timed = any_of([where(keys[role], FITS[role], doubtful & filled[role]) for role in times])
    yearly = [where(f.index, _is_of_a_title, doubtful & valued & ~timed) for f in axes.fields]
    placed = any_of([sheet.columns[keys[role]].numeric[body] for role in keys.keys() & {"lat"}])
    title = doubtful & ~timed & (~valued | any_of(yearly)) & ~(placed & (finest is None))
    kept = ~summary & ~title

    # A key may be left blank where it repeats, but the finest does not repeat now and then.
    keyless = ~any_of(list(filled.values())) if keys else np.zeros(body.size, bool)
    if np.count_nonzero(untimed & kept & valued) < 0.4 * np.count_nonzero(kept & valued):
        keyless |= untimed
    loose = kept & valued & keyless
    summed = _summing(sheet, body, axes, kept & valued & ~keyless, loose)
    # Under an element's row, the counts may repeat its other keys.
    bare = loose
    if "element" in keys and axes.across:
        same = [sheet.columns[i].codes[body] for role, i in keys.items() if role != "element"]
        fresh = any_of([codes != np.roll(codes, 1) for codes in same]) & ~keyless
        bare = loose | (kept & valued & ~filled["element"] & ~fresh)
    counts = _counting(sheet, body, axes, bare & ~summed)
    loose, summed = loose | counts, summed | counts
    empty = (placed if axes.across not in (None, "station") else timed & ~untimed) | valued
    lone = title & (sheet.filled[body] == 1)
    naming = any_of([filled[role] & lone for role in ("station", "element") if role in keys])
    return Rows(
        body[kept & ~loose & empty],
        body[(kept & ~loose) | naming],
        body[(summary & (sheet.numeric[body] > 0)) | summed],
        body[loose & ~summed],
    )


def _is_summary_of(role: str, text: str) -> bool:
    if not text or (role != "hour" and FITS[role](text)):
        return False
    part = role == "day" and _DEKAD.search(folded(text))
    return bool(is_summary(text) or part or (role == "year" and is_span(text)))


def _finest(times: list[str]) -> str | None:
    order = ("hour", "day", "date", "dayofyear", "dekad", "month", "year")
    return next((role for role in order if role in times), None)


def _is_of_a_title(text: str) -> bool:
    dated = len(text) > 7 and is_date(text)
    return is_year(text) or is_span(text) or dated or bool(re.match(r"\d+\W+[^\W\d]{4}", text))


def adds_up(parts: np.ndarray, whole: np.ndarray) -> bool:
    """Whether `whole` is mostly the sum or the mean of `parts` along their first axis."""
    count = np.isfinite(parts).sum(axis=0)
    total, known = np.nansum(parts, axis=0), np.isfinite(whole) & (count > 1)
    close = (
        np.isclose(whole, each, rtol=0.01, atol=0.06)[known]
        for each in (total, total / np.maximum(count, 1))
    )
    return bool(known.any()) and any(each.mean() > 0.8 for each in close)


def as_numbers(columns: list[Column], rows: np.ndarray) -> np.ndarray:
    """Shaped (column, row). A column that is not numbers is NaN."""
    found = np.full((len(columns), rows.size), np.nan)
    for index, column in enumerate(columns):
        try:
            found[index] = numbers(column.rows(rows), duration=True, remark=lambda _: None)
        except HeliogridError:
            continue
    return found


def _counting(sheet: Sheet, body: np.ndarray, axes: ColumnRoles, bare: np.ndarray) -> np.ndarray:
    """Which rows without a label count the years or days behind the values just above them."""
    found = np.zeros(body.size, bool)
    rows = np.flatnonzero(bare[1:] & ~bare[:-1]) + 1
    if not axes.across or not rows.size:
        return found
    columns = [sheet.columns[each.index] for each in axes.fields[:31]]
    own, above = as_numbers(columns, body[rows]).T, as_numbers(columns, body[rows - 1]).T
    if rows.size == 1 and not (own > _LONGEST_HOURS).any():  # it could be sunshine itself
        return found
    for alike in (True, False):
        counts = np.array([are_counts(values, alike=alike) for values in own])
        unlike = counts & ~np.array([are_counts(values, alike=alike) for values in above])
        habit = np.count_nonzero(unlike) > max(1, rows.size / 2)
        found[rows] |= (counts & habit) | (unlike & alike)
    return found


def _summing(
    sheet: Sheet, body: np.ndarray, axes: ColumnRoles, data: np.ndarray, loose: np.ndarray
) -> np.ndarray:
    """Which rows without a label are the totals or means of the run of rows above them."""
    found = np.zeros(body.size, bool)
    if not 0 < loose.sum() <= _MOST_UNLABELLED:
        return found
    values = as_numbers([sheet.columns[each.index] for each in axes.fields[:31]], body)
    breaks = np.flatnonzero(~data | (np.diff(body, prepend=body[0]) > 2))
    for row in np.flatnonzero(loose):
        above = np.flatnonzero(data[:row])
        start = breaks[breaks <= above[-1]].max(initial=0) if above.size else 0
        runs = (above[above >= start], above[-12:], above)
        found[row] = any(adds_up(values[:, run].T, values[:, row]) for run in runs)
    return found
