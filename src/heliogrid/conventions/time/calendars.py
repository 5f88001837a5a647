"""Dates of every CF calendar as whole seconds since 1970, so that periods are plain arithmetic."""

import re
from functools import lru_cache

import cftime
import numpy as np
from numpy.typing import ArrayLike

from heliogrid.errors import HeliogridError

HOUR = 3600
DAY = 86400
GREGORIAN = "proleptic_gregorian"
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_NAMES = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
]

_ALIASES = {"360": "360_day", "365": "noleap", "366": "all_leap"}
_ZONE = r"(\d:\d\d(?::[\d.]+)?)\s*(?:utc|gmt)?\s*([+-])(\d\d?):?(\d\d)?\s*$"
_EPOCH = "seconds since 1970-01-01"
_SECONDS = {"nano": 1e-9, "micro": 1e-6, "milli": 1e-3, "s": 1, "mi": 60, "h": HOUR, "d": DAY}


def is_dated(values: np.ndarray) -> bool:
    """Whether an array holds dates, numpy's or cftime's."""
    if values.dtype.kind == "O" and values.size:
        return isinstance(values.flat[0], cftime.datetime)
    return values.dtype.kind == "M"


def agree(first: str, second: str) -> bool:
    """Whether two calendars give the same dates, in the centuries that have records."""
    return first == second or {first, second} == {GREGORIAN, "standard"}


def zone_offset(units: object) -> int:
    """Seconds ahead of UTC of the clock in "days since 2019-01-01 00:00 +01:00"."""
    zone = re.search(_ZONE, str(units), re.IGNORECASE)
    return int(f"{zone[2]}1") * (int(zone[3]) * HOUR + int(zone[4] or 0) * 60) if zone else 0


def to_seconds(dates: np.ndarray) -> tuple[np.ndarray, str]:
    """Seconds since 1970 and the calendar of an array of dates."""
    if dates.dtype.kind == "M":
        if np.isnat(dates).any():
            raise HeliogridError("some time stamps are missing. Drop those steps.")
        return (dates + np.timedelta64(500, "ms")).astype("M8[s]").astype(np.int64), GREGORIAN
    calendar = dates.flat[0].calendar
    return np.rint(cftime.date2num(dates, _EPOCH, calendar)).astype(np.int64), calendar


def to_dates(seconds: np.ndarray, calendar: str) -> np.ndarray:
    """numpy dates where they can hold the calendar and the years, else cftime's."""
    if calendar in (GREGORIAN, "standard") and np.abs(seconds).max(initial=0) < 9.2e9:
        return seconds.astype("M8[s]").astype("M8[ns]")
    return np.asarray(cftime.num2date(seconds, _EPOCH, calendar))


@lru_cache(maxsize=65536)
def _month_start(month: int, calendar: str) -> int:
    date = cftime.datetime(month // 12, month % 12 + 1, 1, calendar=calendar)
    return int(cftime.date2num(date, _EPOCH, calendar))


def month_start(months: ArrayLike, calendar: str) -> np.ndarray:
    """When each month begins. Months are counted as 12 × year + (0 to 11)."""
    months = np.asarray(months)
    unique, where = np.unique(months, return_inverse=True)
    starts = np.array([_month_start(int(month), calendar) for month in unique], dtype=np.int64)
    return starts[where].reshape(months.shape)


def month_of(seconds: np.ndarray, calendar: str) -> np.ndarray:
    """The month, counted as 12 × year + (0 to 11), in which each instant falls."""
    first, last = cftime.num2date([seconds.min(), seconds.max()], _EPOCH, calendar)
    months = np.arange(first.year * 12, last.year * 12 + 12)
    return months[np.searchsorted(month_start(months, calendar), seconds, side="right") - 1]


def month_days(months: np.ndarray, calendar: str) -> np.ndarray:
    return (month_start(months + 1, calendar) - month_start(months, calendar)) // DAY


def day_of_year(seconds: np.ndarray, calendar: str) -> np.ndarray:
    if calendar == GREGORIAN:  # numpy's own, and many times quicker than cftime
        days = (seconds // DAY).astype("M8[D]")
        return (days - days.astype("M8[Y]")).astype(np.int64) + 1
    january = month_of(seconds, calendar) // 12 * 12
    return (seconds - month_start(january, calendar)) // DAY + 1


def iso_day(seconds: int, calendar: str) -> str:
    date = cftime.num2date(int(seconds), _EPOCH, calendar)
    return f"{date.year:04}-{date.month:02}-{date.day:02}"


def parse_span(text: object, calendar: str = GREGORIAN) -> tuple[int, int]:
    """Start and end of a year, month or day written as 2015, 2018-08 or 2018-08-15."""
    match = re.fullmatch(r"(\d{4})(?:-(\d\d?))?(?:-(\d\d?))?", str(text).strip())
    year, month, day = (
        (int(part) if part else None for part in match.groups()) if match else [0] * 3
    )
    if year and (month is None or 1 <= month <= 12):
        first = year * 12 + (month or 1) - 1
        start, end = month_start([first, first + (1 if month else 12)], calendar).tolist()
        if day is None:
            return start, end
        if 1 <= day <= (end - start) // DAY:
            return start + (day - 1) * DAY, start + day * DAY
    raise HeliogridError(f"'{text}' is not a date. Write it as 2015, 2018-08 or 2018-08-15.")


def decode(values: np.ndarray, units: str, calendar: str | None) -> tuple[np.ndarray, str]:
    """Seconds since 1970 and the calendar of numbers in units such as "days since 1983-1-1".

    They are in UTC. "months since" and "years since" count calendar months and years, as their
    writers intend.
    """
    if not np.isfinite(values).all():
        raise HeliogridError("some time stamps are missing. Drop those steps.")
    try:
        if units.lower().startswith("day as"):
            return _decode_absolute(values), GREGORIAN
        unit, origin, calendar = _parse_units(units, str(calendar or "standard").lower())
        if unit.startswith(("mon", "y", "common_y")):
            months = np.round(values * (1.0 if unit.startswith("mon") else 12.0), 4)
            first = month_of(np.array([origin]), calendar)[0]
            whole = first + np.floor(months).astype(int)
            length = month_days(whole, calendar) * DAY
            within = origin - month_start(first, calendar) + months % 1 * length
            seconds = month_start(whole, calendar) + np.minimum(within, length - DAY)
        else:
            size = next(size for name, size in _SECONDS.items() if unit.startswith(name))
            seconds = origin + values.astype(float) * size
        if np.abs(seconds).max(initial=0) > 3e11:
            raise OverflowError
    except (ValueError, TypeError, OverflowError, StopIteration) as error:
        raise HeliogridError(
            f"cannot read times in '{units}' on the calendar '{calendar}'. Mend those attributes."
        ) from error
    return np.rint(seconds).astype(np.int64) - zone_offset(units), calendar


@lru_cache(maxsize=64)
def _parse_units(units: str, calendar: str) -> tuple[str, int, str]:
    unit, origin = re.split(r"\s+since\s+", units.strip(), flags=re.IGNORECASE)
    origin = re.sub(_ZONE, r"\1", origin, flags=re.IGNORECASE)
    if calendar == "360" and unit.lower().startswith("mon"):
        calendar = "standard"  # the IRI Data Library's way of counting real months
    calendar = _ALIASES.get(calendar, calendar)
    origin = re.sub(r"^(\d+)(-\d+)?$", lambda m: f"{m[1]}{m[2] or '-1'}-1", origin)
    if calendar in ("standard", "gregorian") and re.match(r"0+-", origin):
        calendar = GREGORIAN  # the mixed calendar has no year 0
    date = cftime.num2date(0, f"seconds since {origin}", calendar)
    return unit.lower(), int(np.rint(cftime.date2num(date, _EPOCH, date.calendar))), date.calendar


def _decode_absolute(values: np.ndarray) -> np.ndarray:
    """CDO's absolute axis, on which 20180815.5 is noon on 15 August 2018."""
    days = np.floor(values).astype(np.int64)
    months = days // 10000 * 12 + days // 100 % 100 - 1
    within = (days % 100 - 1 + values % 1) * DAY
    return month_start(months, GREGORIAN) + np.rint(within).astype(np.int64)
