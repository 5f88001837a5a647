"""Dates stored as bare numbers. Of the ways to read them, the right one makes a sequence."""

import re

import numpy as np

from heliogrid.conventions.time.calendars import DAY
from heliogrid.conventions.time.undated import from_decimal_years
from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.cells.dates import FIRST_YEAR, LAST_YEAR, full_year, is_date

SPREADSHEET = "a spreadsheet's days"
_MOMENT = re.compile(r"-?\d{1,13}(\.0+)?|\d{4}[.,]\d+")
"""A Unix time, in seconds or milliseconds, or a decimal year."""
_USUAL = ("YYYYMMDD", "YYYYMM", "YYYYDDD", SPREADSHEET)
_FORMS = (*_USUAL, "YYDDD", "YYMMDD", "DDMMYYYY", "MMDDYYYY", "DDMMYY", "MMDDYY")
_DAY_ZERO = np.datetime64("1899-12-30")
_EARLY = 1e8  # seconds, or three years: smaller numbers are more likely a clock's or a counter's
_REGULAR = 0.8  # of the steps, for an unusual form to be believed


def spelt_as_moments(column: Column) -> tuple[Column, str | None]:
    """The column, respelt if it holds Unix times or decimal years; and a remark on that."""
    if not all(map(_MOMENT.fullmatch, column.texts)) or column.texts.size < 3:
        return column, None
    numbers = np.array([text.replace(",", ".") for text in column.texts], float)
    if numbers.min() > FIRST_YEAR and numbers.max() < LAST_YEAR:
        form, seconds = "decimal years", from_decimal_years(numbers)
        # 2017.01 may be a month's number, 2017.001 a day's.
        regular = _regular_share((seconds // DAY).astype("M8[D]")) >= _REGULAR
        regular &= np.unique(seconds // DAY).size == seconds.size
    else:
        form, seconds = "Unix times", numbers // (1000 if np.abs(numbers).max() > 1e11 else 1)
        steps = np.diff(np.unique(seconds))  # those of YYYYMMDDHH are 1 or 100
        regular = steps.size > 0 and np.mean(steps % 60 == 0) >= _REGULAR and steps.min() >= 60
        regular &= np.abs(seconds).max() > _EARLY and not all(map(is_date, column.texts))
    if not regular:
        return column, None
    moments = np.char.replace(seconds.astype("M8[s]").astype("M8[m]").astype(str), "T", " ")
    return (
        Column.of(column.name, moments.tolist(), column.codes, column.lines),
        f"the dates in '{column.name}' are read as {form}: {column.texts[0]} is {moments[0]}.",
    )


def spelt_as_dates(column: Column, order: str | None) -> tuple[Column, str | None]:
    """The column, respelt if its numbers are dates in an unusual form; and a remark on that."""
    if all(re.fullmatch(r"\d{4}[-/]\d{3}", text) for text in column.texts):
        return column.respelled(lambda text: text[:4] + text[5:]), None
    digits = [re.fullmatch(r"(\d{1,8})(?:\.0+)?", text) for text in column.texts]
    texts = [found[1] for found in digits if found]
    if len(texts) < max(len(digits), 2) or max(map(len, texts)) < 4:
        return column, None
    barred = {"dmy": "MMDD", "mdy": "DDMM"}.get(order or "", "-")
    readings = {form: _dates(texts, form) for form in _FORMS if not form.startswith(barred)}
    dates = {form: each for form, each in readings.items() if each is not None}
    shares = {form: _regular_share(each) for form, each in dates.items()}
    unusual = [form for form in dates if form not in _USUAL and shares[form] >= _REGULAR]
    usual = next((form for form in dates if form in _USUAL), None)
    if not unusual:
        return column, None
    form = max(unusual, key=shares.__getitem__)
    if usual and shares[usual] >= shares[form]:
        # 98152 and 43152 both run on day by day, but only one reading of each is the recent past.
        later = dates[form].max() > dates[usual].max() or dates[usual].max() > np.datetime64(
            "today"
        )
        if not (usual == SPREADSHEET and shares[usual] == shares[form] and later):
            return column, None
    for rival in (other for other in unusual if other[:4] in ("DDMM", "MMDD") and other != form):
        if shares[rival] == shares[form] and (dates[rival] != dates[form]).any():
            column.refuse(
                column.texts[0],
                "could be day/month or month/day. Pass --date-order dmy or --date-order mdy.",
            )
    spelt = Column.of(column.name, list(dates[form].astype(str)), column.codes, column.lines)
    return (
        spelt,
        f"the dates in '{column.name}' are read as {form}: {texts[0]} is {dates[form][0]}.",
    )


def _dates(texts: list[str], form: str) -> np.ndarray | None:
    """None unless all are dates in that form. A spreadsheet drops their leading zeros."""
    lengths = set(map(len, texts))
    if form == SPREADSHEET:
        plain = lengths == {5} and min(texts)[0] != "0"
        return _DAY_ZERO + np.array(texts, int) if plain else None
    if max(lengths) not in (len(form), len(form) - 1):
        return None
    padded = np.array([text.zfill(len(form)) for text in texts]).view("U1").reshape(len(texts), -1)

    def part(letter: str) -> np.ndarray:
        own = padded[:, [index for index, each in enumerate(form) if each == letter]].astype(int)
        return own @ 10 ** np.arange(own.shape[1])[::-1] if own.size else np.ones(len(texts), int)

    year, month, day = map(part, "YMD")
    if "YYYY" not in form:
        year = np.array([full_year(f"{number:02}") for number in year])
    unit = "M" if "M" in form else "Y"
    first = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    dates = first.astype("M8[D]") + day - 1
    valid = (
        (dates.astype(f"M8[{unit}]") == first.astype(f"M8[{unit}]")) & (month > 0) & (month < 13)
    )
    return dates if (valid & (year >= FIRST_YEAR) & (year <= LAST_YEAR)).all() else None


def _regular_share(dates: np.ndarray) -> float:
    """How many of the steps from one date to the next are a day, or else a month."""
    steps = np.diff(np.unique(dates)).astype(int)
    return (
        float(max(np.mean(steps == 1), np.mean((steps >= 28) & (steps <= 31)))) if steps.size else 0
    )
