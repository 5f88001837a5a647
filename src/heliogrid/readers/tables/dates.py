"""When each row of a table was measured."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import xarray as xr

from heliogrid.conventions.time.calendars import DAY, GREGORIAN, month_start
from heliogrid.conventions.time.periods import Periods, days_of_year, months_of_year
from heliogrid.conventions.time.seasons import month_number
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells import Column, numbers
from heliogrid.readers.tables.headers import folded

Parts = tuple[int, int, int]
"""Year, month and day; 0 for one that is not given."""

_CLOCK = r"[ t,]+\d\d?:\d\d.*$"
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun|lun|mardi|mer|jeu|ven|sam|dim)[a-z]*\b"
_EXCEL_EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class Timing:
    periods: Periods
    """The distinct periods, in order."""
    steps: np.ndarray
    """Which of them each row covers."""
    evidence: str


def read_timing(columns: Mapping[str, Column], order: str | None, period: str | None) -> Timing:
    if order not in (None, "dmy", "mdy"):
        raise HeliogridError(f"--date-order '{order}' is not dmy or mdy.")
    first = next((columns[r] for r in ("date", "month", "dayofyear", "day") if r in columns), None)
    if first is None:
        raise HeliogridError(
            "found no date or month column. Name it with --column date=NAME or month=NAME."
        )
    if first is columns.get("dayofyear"):
        return _by_day_of_year(first, columns.get("year"))
    year, month, day = _dates(first, order, numbered=first is columns.get("month")).T
    for role, known in (("year", year), ("day", day)):
        if role in columns and not known.any() and (role == "year" or _holds_days(columns[role])):
            known[:] = _whole_numbers(columns[role], role)
    if not year.any() and not day.any():
        months, steps = np.unique(month, return_inverse=True)
        return Timing(months_of_year(months), steps, f"'{first.name}' gives months with no year")
    for part, name in ((year, "year"), (day, "day")):
        if part.any() and not part.all():
            text = first.texts[first.codes[part.argmin()]]
            first.refuse(text, f"has no {name}, as other rows do. Write all dates alike.")
    undated = not year.any()
    months = np.where(year == 0, 2000, year) * 12 + month - 1
    start = month_start(months, GREGORIAN) + np.maximum(day - 1, 0) * DAY
    if (beyond := start >= month_start(months + 1, GREGORIAN)).any():
        row = beyond.argmax()
        raise HeliogridError(
            f"line {first.lines[row]}: month {month[row]} has no day {day[row]}. Mend that date."
        )
    if undated:
        days = (start - month_start(2000 * 12, GREGORIAN)) // DAY + 1
        days, steps = np.unique(days - (days > 60) * (60 not in days), return_inverse=True)
        return Timing(days_of_year(days), steps, "days and months with no year")
    return _dated(start, period if day.any() else "month")


def _dated(start: np.ndarray, period: str | None) -> Timing:
    stamps, steps = np.unique(start, return_inverse=True)
    found = periods_of(xr.Dataset(coords={"time": stamps.astype("M8[s]")}), period=period)
    _, distinct, merged = np.unique(found.start, return_index=True, return_inverse=True)
    return Timing(found[distinct], merged[steps], f"one {found.step} a row")


def _by_day_of_year(days: Column, years: Column | None) -> Timing:
    number = _whole_numbers(days, "day of the year")
    if years is None:
        distinct, steps = np.unique(number, return_inverse=True)
        return Timing(days_of_year(distinct), steps, "days of the year")
    january = month_start(_whole_numbers(years, "year") * 12, GREGORIAN)
    return _dated(january + (number - 1) * DAY, "day")


def _holds_days(column: Column) -> bool:
    """Beside months, "day" may instead number the day of the year that stands for each."""
    return all(re.fullmatch(r"([012]?\d|3[01])([.,]0+)?", text) for text in column.texts)


def _whole_numbers(column: Column, role: str) -> np.ndarray:
    if role == "year" and all(re.fullmatch(r"\d{4}\D+\d{2,4}|", text) for text in column.texts):
        return np.zeros(column.codes.size, int)  # the span of normals: 1961-1990
    values = numbers(column)
    if role == "year":  # often written once for its twelve rows
        values = values[
            np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.size)))
        ]
    low, high = {"year": (1700, 2250), "day": (1, 31)}.get(role, (1, 366))
    wrong = ~((values >= low) & (values <= high) & (values % 1 == 0))
    if wrong.any():
        text = column.texts[column.codes[wrong.argmax()]]
        column.refuse(text, f"is not a {role}. Write a whole number from {low} to {high}.")
    return values.astype(int)


def _dates(column: Column, order: str | None, numbered: bool) -> np.ndarray:
    """(year, month, day) of each row, in the one order of day and month that suits them all."""
    words = [_words(text) for text in column.texts]
    readings = {
        way: [_parts(each, way, numbered) for each in words]
        for way in ([order] if order else ["dmy", "mdy"])
    }
    valid = {way: parts for way, parts in readings.items() if None not in parts}
    if not valid:
        nearest = min(readings.values(), key=lambda parts: parts.count(None))
        wanted = "a month. Write 1 to 12 or its name" if numbered else "a date. Write 2020-01-31"
        column.refuse(column.texts[nearest.index(None)], f"is not {wanted}, alike in every row.")
    first, *others = valid.values()
    if others and others[0] != first:
        column.refuse(
            next(t for t, a, b in zip(column.texts, first, others[0], strict=True) if a != b),
            "could be day/month or month/day. Pass --date-order dmy or --date-order mdy.",
        )
    parts = np.array(first)
    if order is None and all(len(each) == 3 and max(map(len, each)) < 3 for each in words):
        year_first = [_parts(each, "ymd", numbered) for each in words]
        if None not in year_first and np.ptp(np.array(year_first)[:, 0]) < np.ptp(parts[:, 0]):
            column.refuse(column.texts[0], "may begin with its year. Write years in full.")
    return parts[column.codes]


def _words(text: str) -> list[str]:
    text = re.sub(_WEEKDAY, "", re.sub(_CLOCK, "", folded(text)))
    text = re.sub(r"^(\d+)[.,]0+$|(?<=\d)(er|st|nd|rd|th)\b|\b(of|de)\b", r"\1", text)
    return re.findall(r"\d+|[a-z]+", text)


def _parts(words: list[str], order: str, numbered: bool) -> Parts | None:
    if len(words) == 1 and words[0].isdigit() and len(words[0]) > 4:
        digits = words[0]
        if len(digits) == 5:
            return (_EXCEL_EPOCH + timedelta(int(digits))).timetuple()[:3]
        words = [part for part in (digits[:4], digits[4:6], digits[6:]) if part]
    if len(words) == 1:
        month = month_number(words[0]) if numbered or not words[0].isdigit() else None
        return (0, month, 0) if month else None
    if len(words) not in (2, 3):
        return None
    if len(words) == 2:
        order = "ym" if len(words[0]) == 4 and words[0].isdigit() else "my"
    elif len(words[0]) == 4 and words[0].isdigit():
        order = "ymd"
    elif not (words[0] + words[1]).isdigit():
        order = "dmy" if words[0].isdigit() else "mdy"
    given = dict(zip(order, words, strict=True))
    month, year, day = month_number(given["m"]), given["y"], given.get("d", "0")
    if not (month and (year + day).isdigit() and len(year) in (2, 4) and len(day) < 3):
        return None
    if len(words) == 2 and len(year) == 2 and given["m"].isdigit():
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if number <= date.today().year % 100 else 1900
    try:
        date(number, month, int(day) if "d" in given else 1)
    except ValueError:
        return None
    return (number, month, int(day)) if 1700 <= number <= 2250 else None
