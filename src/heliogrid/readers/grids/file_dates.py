"""Dates that stand only in the names of files or bands."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import xarray as xr

from heliogrid.conventions import Reading
from heliogrid.conventions.time.calendars import DAY, GREGORIAN, parse_span
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.seasons import month_number
from heliogrid.conventions.time.spacing import around
from heliogrid.errors import HeliogridError

Whens = list[str] | list[int]
"""Years, months, days, dekads ("2019-03-d2") or runs of days, or the months of a climatology."""

_YEAR = r"(?:18|19|20)\d\d"
_MONTH, _DAY = r"0[1-9]|1[0-2]", r"0[1-9]|[12]\d|3[01]"
_DATE = rf"({_YEAR})[-_.]?({_MONTH})(?:[-_.]?({_DAY})(?:t?0000(?:00)?)?)?"
_DEKAD = r"de[ck](?:ade?)?|dk"


def dated(data: xr.Dataset, dates: Sequence[str]) -> xr.Dataset:
    """Put dates on the time axis. A day is only a stamp; the others are bounds."""
    start, end = np.array([_span(text) for text in dates]).T
    periods = Periods("time", start, end, GREGORIAN)
    stamps = periods.dates()[0]
    data = data.assign_coords(time=stamps if "time" in data.dims else stamps[0])
    return data if periods.step == "day" else periods.label_dataset(data)


def _span(text: str) -> tuple[int, int]:
    if "/" in text:
        first_day, day_after = text.split("/")
        return parse_span(first_day)[0], parse_span(day_after)[0]
    month, _, dekad = text.partition("-d")
    start, end = parse_span(month)
    if not dekad:
        return start, end
    first, last = around(np.array([start + (int(dekad) - 1) * 10 * DAY]), "dekad", GREGORIAN)
    return int(first[0]), int(last[0])


def stem_of(path: Path) -> str:
    return re.sub(r"(\.[a-z][a-z0-9]*)+$", "", path.name.lower())


def when_by_name(names: Sequence[str], reading: Reading) -> Whens | None:
    """When each name is, if they say. Two ways of reading them are an error."""
    # The years of a normal, as in sun_1991-2020_01, date nothing.
    texts = [re.sub(rf"(?<!\d){_YEAR}[-_]{_YEAR}(?![\d])", "", name.lower()) for name in names]
    for read in (_from_and_to, _numbered_in_year, _year_last, _year_first, _by_words):
        if whens := read(texts, reading):
            return whens
    return None


def _in_each(pattern: str, texts: Sequence[str]) -> list[tuple[str, ...]]:
    """The groups of the one match in each text, or nothing."""
    found = [re.findall(rf"(?<!\d){pattern}(?!\d)", text) for text in texts]
    return [each[0] for each in found] if all(len(each) == 1 for each in found) else []


def _from_and_to(texts: Sequence[str], reading: Reading) -> Whens | None:
    """sun_20190101_20190131. The second day counts, unless it opens a month or the next name."""
    day = rf"({_YEAR})[-_.]?({_MONTH})[-_.]?({_DAY})"
    try:
        runs = [
            (date(*map(int, each[:3])), date(*map(int, each[3:])))
            for each in _in_each(rf"{day}(?:[-_]|_?to_?){day}", texts)
        ]
    except ValueError:
        return None
    firsts, lasts = {first for first, _ in runs}, {last for _, last in runs}
    # A day on which the files were made may follow their own.
    if not runs or len(lasts) < len(runs) or any(last < first for first, last in runs):
        return None
    lasting = all(last > first for first, last in runs)
    open_ended = lasting and bool(firsts & lasts or all(d.day == 1 for d in firsts | lasts))
    ends = [last + timedelta(not open_ended) for _, last in runs]
    if len(runs) == 1 and (runs[0][0].day, ends[0].day) != (1, 1):
        return None
    return [f"{first}/{end}" for (first, _), end in zip(runs, ends, strict=True)]


def _numbered_in_year(texts: Sequence[str], reading: Reading) -> Whens | None:
    """2019032 is a month's second dekad or the year's 32nd day; 2019.03.2 a dekad or a day."""
    said = reading.period == "dekad" or all(re.search(r"dek|decad|dk", text) for text in texts)
    thirds = _in_each(rf"({_YEAR})[-_.]?({_MONTH})[-_.]?(?:{_DEKAD}|d)?[-_]?([1-3])", texts)
    ordinal = _in_each(rf"({_YEAR})[-_.]?(?:doy)?([0-3]\d\d)", texts)
    short = _in_each(rf"({_YEAR})[-_.]({_MONTH}|[1-9])[-_.]([1-9]|{_DAY})", texts)
    if thirds and reading.period in (None, "dekad"):
        marked = _in_each(r"\d{6}[-_.]?d[1-3]|\d{4}[-_.]\d\d[-_.]?d[1-3]", texts)
        if said or marked or (len({t[:2] for t in thirds}) > 1 and len({t[2] for t in thirds}) > 2):
            return [f"{year}-{month}-d{third}" for year, month, third in thirds]
        if ordinal or (short and len({t[2] for t in thirds}) > 1):
            raise HeliogridError(
                f"the name '{texts[0]}' could number a dekad of a month, or a day. "
                "Pass --period dekad or --period day."
            )
    counted = _in_each(rf"({_YEAR})[-_.]?(?:{_DEKAD})?[-_]?([0-3]?\d)", texts)
    if said and counted and not short and all(1 <= int(number) <= 36 for _, number in counted):
        return [f"{y}-{(int(n) + 2) // 3}-d{(int(n) - 1) % 3 + 1}" for y, n in counted]
    if ordinal and all(1 <= int(day) <= 366 for _, day in ordinal):
        return [str(date(int(year), 1, 1) + timedelta(int(day) - 1)) for year, day in ordinal]
    varies = len({each[2] for each in short}) > 1
    return ["-".join(each) for each in short] if varies else None


def _year_last(texts: Sequence[str], reading: Reading) -> Whens | None:
    apart = _in_each(rf"(?<!v)(\d\d?)[-_.](\d\d?)[-_.]({_YEAR})", texts)
    found = apart or _in_each(rf"(\d\d)(\d\d)({_YEAR})", texts)
    if not found or (reading.date_order is None and _in_each(_DATE, texts)):
        return None
    readings = {}
    for order in [reading.date_order] if reading.date_order else ["dmy", "mdy"]:
        pairs = [(b, a, year) if order == "dmy" else (a, b, year) for a, b, year in found]
        try:
            readings[order] = [str(date(int(y), int(m), int(d))) for m, d, y in pairs]
        except ValueError:
            if reading.date_order:
                raise HeliogridError(
                    f"the names are not all dates in the order {order}. Check --date-order."
                ) from None
    if len(readings) == 2 and readings["dmy"] != readings["mdy"]:
        raise HeliogridError(
            f"names like '{texts[-1]}' could give the day or the month first. "
            "Pass --date-order dmy or mdy."
        )
    return next(iter(readings.values()), None)


def _year_first(texts: Sequence[str], reading: Reading) -> Whens | None:
    spans = _in_each(rf"({_YEAR})[-_](\d\d)", texts)
    if len(spans) > 1 and all((int(year) + 1) % 100 == int(last) for year, last in spans):
        if reading.period == "year":
            return [year for year, _ in spans]
        if reading.period is None:
            raise HeliogridError(
                f"names like '{texts[0]}' could be a month, or a year that runs into the next. "
                "Pass --period month or --period year."
            )
    return ["-".join(filter(None, each)) for each in _in_each(_DATE, texts)] or None


def _by_words(texts: Sequence[str], reading: Reading) -> Whens | None:
    """Names such as sun_7, sun_march_2019 and 15mar2019."""
    texts = [re.sub(rf"(?<!\d)({_MONTH})({_YEAR})(?!\d)", r"\1_\2", text) for text in texts]
    words = [re.findall(r"\d+|[^\W\d_]+", text) for text in texts]
    found = [[word for word in each if re.fullmatch(_YEAR, word)] for each in words]
    years = [each[0] for each in found] if all(len(each) == 1 for each in found) else None
    columns = list(zip(*words, strict=False))
    # A lone number could be a version, so only what differs between the names counts.
    counts = [c for c in columns if len(set(c)) > 1 and all(re.fullmatch(r"\d\d?", w) for w in c)]
    named = [c for c in columns if all(month_number(w) and not w.isdigit() for w in c)]
    named = [c for c in named if years or len(set(c)) > 1]
    days = reading.period in ("day", "dekad") or re.search(r"(day|jour|dek\w*)\W?_?\d", texts[0])
    if len(named) == 1:
        months = [month_number(word) or 0 for word in named[0]]
        pattern = rf"(?<![a-z])(\d\d?)[-_ ]?(?:{'|'.join(set(named[0]))})[-_ ]?({_YEAR})"
        beside = [day for day, _ in _in_each(pattern, texts)]
        counts = [c for c in counts if list(map(int, c)) != months]
        if years and (beside or len(counts) == 1) and list(map(int, beside)) != months:
            numbers = beside or counts[0]
            return [f"{y}-{m}-{d}" for y, m, d in zip(years, months, numbers, strict=True)]
    elif len(counts) == 1 and all(map(month_number, counts[0])) and not days:
        months = list(map(int, counts[0]))
    elif years and len(set(years)) == len(years) > 1:
        return _years(texts, years, reading)
    else:
        return None
    return (
        [f"{year}-{month}" for year, month in zip(years, months, strict=True)] if years else months
    )


def _years(texts: Sequence[str], years: list[str], reading: Reading) -> Whens:
    """One name for each year, perhaps of the same month in each."""
    before = _in_each(rf"(?<![a-z.])({_MONTH})[-_]({_YEAR})", texts)
    if before and reading.period == "month":
        return [f"{year}-{month}" for month, year in before]
    if before and reading.period is None:
        raise HeliogridError(
            f"the name '{texts[0]}' could be of a month or of a year. "
            "Pass --period month or --period year."
        )
    return years
