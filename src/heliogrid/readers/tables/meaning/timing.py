"""When each row of a table was measured."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.conventions.time.calendars import DAY, GREGORIAN, MONTH_DAYS, month_start
from heliogrid.conventions.time.periods import Periods, days_of_year, months_of_year
from heliogrid.conventions.time.stamps import local_midnight, periods_of
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import Audit
from heliogrid.readers.tables.cells.column import Column, combinations
from heliogrid.readers.tables.cells.dates import (
    FIRST_YEAR,
    LAST_YEAR,
    clock_within,
    dekad_number,
    full_year,
    read_dates,
    time_of_day,
    without_clock,
)
from heliogrid.readers.tables.cells.numbers import whole_number
from heliogrid.readers.tables.cells.serials import spelt_as_dates
from heliogrid.readers.tables.request import POINT, Request

_RANGES = {"year": (FIRST_YEAR, LAST_YEAR), "day": (1, 31), "dekad": (1, 36), "dayofyear": (1, 366)}
_LEAP_YEAR, _LEAP_DAY = 2000, 60


@dataclass(frozen=True)
class Timing:
    periods: Periods
    """The distinct periods, in order."""
    steps: np.ndarray
    """Which of them each row covers; -1 for a day that does not exist."""
    evidence: str


def read_clock(keys: Mapping[str, Column]) -> np.ndarray | None:
    """Each row's seconds since midnight, if rows differ in them."""
    column = keys.get("hour")
    if column is None and "date" in keys and any(map(clock_within, keys["date"].texts[:50])):
        column = keys["date"].respelled(lambda text: clock_within(text) or "0")
    if column is None:
        return None
    column = Column.of(column.name, list(column.texts), column.codes, column.lines)
    clocks = [time_of_day(text) for text in column.texts]
    if len(set(clocks)) < 2:
        return None
    if None in clocks:
        column.refuse(column.texts[clocks.index(None)], "is not a time of day. Write 6 or 06:00.")
    return np.array(clocks)[column.codes]


def read_timing(
    keys: Mapping[str, Column], request: Request, audit: Audit, valued: Callable[[], np.ndarray]
) -> Timing:
    """`valued` tells which rows hold a value, and not a blank, a code or a zero."""
    first = next((keys[role] for role in ("date", "month", "dayofyear") if role in keys), None)
    if first is None and "dekad" in keys and "year" in keys:
        number = _whole_numbers(keys["dekad"], "dekad") - 1
        return _parts_of_months(
            _whole_numbers(keys["year"], "year") * 12 + number // 3, number % 3, 3
        )
    if first is None:
        raise HeliogridError(
            "found no date or month column. Name it with --column date=NAME or month=NAME. " + POINT
        )
    if "dayofyear" in keys and not ("date" in keys or {"month", "day"} <= keys.keys()):
        counted = keys["dayofyear"]
        if first is counted or counted.texts.size > 2 * first.texts.size:  # not one for each month
            years = _whole_numbers(keys["year"], "year") if "year" in keys else None
            days = _whole_numbers(counted, "dayofyear")
            if years is not None:
                days = _as_in_own_year(days, years, valued(), audit)
            return _by_day_of_year(days, years)
    first, remark = spelt_as_dates(first, request.date_order)
    audit.remark(remark)
    if all(re.fullmatch(r"\d{7}", text) for text in first.texts):
        return _by_seven_digits(first.each(int, int), valued(), audit)
    bare = Column.of(first.name, list(map(without_clock, first.texts)), first.codes, first.lines)
    parts, remark = read_dates(
        bare, request.date_order, numbered="date" not in keys and "month" in keys
    )
    audit.remark(remark)
    year, month, day = parts.T
    if "day" in keys and _stand_for_months(day, bare, keys["day"]):
        day[:] = 0
    for role, known in (("year", year), ("day", day)):
        if role in keys and not known.any() and (role == "year" or _holds_days(keys[role])):
            known[:] = _whole_numbers(keys[role], role)
    for part, name in ((year, "year"), (day, "day")):
        if part.any() and not part.all():
            text = bare.texts[bare.codes[part.argmin()]]
            bare.refuse(text, f"has no {name}, as other rows do. Write all dates alike.")
    months = np.where(year == 0, _LEAP_YEAR, year) * 12 + month - 1
    if "dekad" in keys and year.any() and not day.any():
        return _parts_of_months(months, (_whole_numbers(keys["dekad"], "dekad") - 1) % 3, 3)
    if "dekad" in keys and not day.any():
        raise HeliogridError("its dekads have no year. Add one, or give monthly means.")
    if not year.any() and not day.any():
        distinct, steps = _distinct(month)
        return Timing(months_of_year(distinct), steps, f"'{first.name}' gives months with no year")
    if year.any() and day.min() >= MONTH_DAYS.min() and _open_next_months(first, months, day):
        months, day = months + 1, np.ones_like(day)
    return _by_date(months, day, year.any(), request.period)


def _open_next_months(dates: Column, months: np.ndarray, day: np.ndarray) -> bool:
    """31 December 23:00 is the start of January, where a local midnight was written in UTC."""
    clock = dates.each(lambda text: time_of_day(clock_within(text) or "0") or 0, int)
    stamps = np.unique(month_start(months, GREGORIAN) + (day - 1) * DAY + clock)
    return local_midnight(stamps, GREGORIAN, "write the dates as months, such as {}") > 0


def _stand_for_months(day: np.ndarray, dates: Column, days: Column) -> bool:
    """A spreadsheet keeps "Jan 2015" as its first day, and the days then run beside it."""
    if not day[0] or np.ptp(day):
        return False
    return combinations(dates.codes, days.codes)[1].size > 2 * dates.texts.size


def _distinct(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    codes, distinct = pd.factorize(values, sort=True)
    return distinct.astype(int), codes


def _by_date(months: np.ndarray, day: np.ndarray, dated: bool, period: str | None) -> Timing:
    distinct, rows = _distinct(months * 32 + np.maximum(day, 1))
    start = month_start(distinct // 32, GREGORIAN) + (distinct % 32 - 1) * DAY
    exists = start < month_start(distinct // 32 + 1, GREGORIAN)
    if not exists.any():
        raise HeliogridError("none of its days is in the calendar. Check the months and days.")
    if dated:
        found = _dated(start[exists], period if day.any() else "month")
    else:
        days = (start[exists] - month_start(_LEAP_YEAR * 12, GREGORIAN)) // DAY + 1
        found = _by_day_of_year(days - (days > 60) * (60 not in days), None)
    steps = np.full(distinct.size, -1)
    steps[exists] = found.steps
    return replace(found, steps=steps[rows])


def _dated(start: np.ndarray, period: str | None) -> Timing:
    stamps, steps = _distinct(start)
    found = periods_of(xr.Dataset(coords={"time": stamps.astype("M8[s]")}), period=period)
    _, distinct, merged = np.unique(found.start, return_index=True, return_inverse=True)
    return Timing(found[distinct], merged[steps], f"one {found.step} a row")


def _as_in_own_year(
    days: np.ndarray, years: np.ndarray, valued: np.ndarray, audit: Audit
) -> np.ndarray:
    """Some number every year as a leap year, so that day 60 is never used in the others.

    A day that its year then lacks is 0.
    """
    common = (years % 4 > 0) | ((years % 100 == 0) & (years % 400 > 0))
    last = (common & valued & (days == 366)).any()
    around = np.intersect1d(years[common & (days == 59)], years[common & (days == 61)])
    skipped = around.size > 1 and not (common & (days == _LEAP_DAY)).any()
    if (last or skipped) and not (common & valued & (days == _LEAP_DAY)).any():
        audit.remark(
            "its days are numbered as in a leap year in every year: day 61 is read as 1 March, "
            "and day 366 as 31 December."
        )
        return np.where(common, (days - (days > _LEAP_DAY)) * (days != _LEAP_DAY), days)
    if last and not (common & (days == 365)).any():
        audit.remark("day 366 is read as 31 December in the years that have no day 365.")
        return np.where(common & (days == 366), 365, days)
    return days


def _by_day_of_year(days: np.ndarray, years: np.ndarray | None) -> Timing:
    if years is None:
        distinct, steps = _distinct(days)
        return Timing(days_of_year(distinct), steps, "days of the year, with no year")
    start = month_start(years * 12, GREGORIAN) + (days - 1) * DAY
    exists = (days > 0) & (start < month_start(years * 12 + 12, GREGORIAN))
    found = _dated(np.where(exists, start, start[exists.argmax()]), "day")
    return replace(found, steps=np.where(exists, found.steps, -1))


def _by_seven_digits(stamps: np.ndarray, valued: np.ndarray, audit: Audit) -> Timing:
    """CDT writes a year, a month and its dekad or pentad; others a year and its day."""
    year, month, part = stamps // 1000, stamps // 10 % 100, stamps % 10
    if ((month >= 1) & (month <= 12) & (part >= 1) & (part <= 6)).all():
        return _parts_of_months(year * 12 + month - 1, part - 1, 3 if part.max() <= 3 else 6)
    if not ((year >= FIRST_YEAR) & (year <= LAST_YEAR) & (stamps % 1000 > 0)).all():
        raise HeliogridError("its dates have seven digits, and are not YYYYDDD. Write 2020-01-31.")
    return _by_day_of_year(_as_in_own_year(stamps % 1000, year, valued, audit), year)


def _parts_of_months(months: np.ndarray, part: np.ndarray, count: int) -> Timing:
    """Dekads or pentads, of which the last runs to the month's end."""
    distinct, steps = _distinct(months * count + part)
    start, end = (
        month_start(edge // count, GREGORIAN) + edge % count * (30 // count) * DAY
        for edge in (distinct, distinct + 1)
    )
    name = "dekad" if count == 3 else "pentad"
    return Timing(Periods("time", start, end, GREGORIAN), steps, f"one {name} a row")


def _holds_days(column: Column) -> bool:
    """Beside months, "day" may instead number the day of the year that stands for each."""
    beyond = sum((whole_number(text) or 0) > 31 for text in column.texts)
    return beyond <= column.texts.size / 2


def _whole_numbers(column: Column, role: str) -> np.ndarray:
    short = role == "year" and all(re.fullmatch(r"\d\d?", text) for text in column.texts)
    # 1, 2, 3 could count the years instead.
    if short and (max(map(int, column.texts)) > 49 or min(map(len, column.texts)) == 2):
        column = column.respelled(lambda text: str(full_year(text)))
    number = dekad_number if role == "dekad" else whole_number
    values = column.each(lambda text: number(text) or 0, int)
    low, high = _RANGES[role]
    wrong = (values < low) | (values > high)
    if wrong.any():
        text, name = (
            column.texts[column.codes[wrong.argmax()]],
            role.replace("ofyear", " of the year"),
        )
        column.refuse(text, f"is not a {name}. Write a whole number from {low} to {high}.")
    return values
