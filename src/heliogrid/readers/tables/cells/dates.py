"""Cells as dates, months and times of day."""

import re
from datetime import date, timedelta
from difflib import get_close_matches
from functools import lru_cache

import numpy as np

from heliogrid.conventions.time.calendars import GREGORIAN, HOUR, month_start
from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.cells.numbers import whole_number
from heliogrid.readers.tables.words.vocabulary import MONTHS, folded, month_named, phrase

Parts = tuple[int, int, int]
"""Year, month and day; 0 for one that is not given."""

FIRST_YEAR, LAST_YEAR = 1700, 2250
INITIALS = "jfmamjjasond"
_CLOCK = re.compile(r"(?i)[ t,]+(\d\d?[:h]\d\d.*)$|(?<=^\d{8}):?(\d\d(:?\d\d)?)$")
_WEEKDAY = phrase(r"^<weekday>[a-z]*\b(-feira)?")
_ISO = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)")
_EXCEL_MOMENT = re.compile(r"\d{5}[.,]\d+")
# One letter more or less turns a short name into another word, as with Mayo and Mayor.
_IN_FULL = [name for name in MONTHS if not phrase("<not_a_month>").fullmatch(name)]
_EXCEL_EPOCH = date(1899, 12, 30)


@lru_cache(maxsize=1024)
def month_of_text(text: str) -> int | None:
    """A month by number or name, which may be slightly misspelt."""
    word = folded(text).rstrip(".")
    if number := re.fullmatch(r"m?(\d\d?)([.,]0+)?", word):
        return int(number[1]) if 1 <= int(number[1]) <= 12 else None
    if (month := month_named(word)) or len(word) < 4:
        return month
    close = {MONTHS[name] for name in get_close_matches(word, _IN_FULL, 3, 0.82)}
    return close.pop() if len(close) == 1 else None


def dekad_number(text: str) -> int | None:
    """From 2, II, D2, 2nd or 2ème décade."""
    word = re.sub(r"de[ck](ade?)?|^d|(?<=\d)(st|nd|rd|e[a-z]*)|[ .]", "", folded(text))
    return whole_number(text) or whole_number(word) or {"i": 1, "ii": 2, "iii": 3}.get(word)


def is_year(text: str) -> bool:
    return 1800 <= (whole_number(text) or 0) <= 2100


def is_span(text: str) -> bool:
    """The years of a normal, as in 1961-1990."""
    match = re.fullmatch(r"(\d{4})[^\d.,]{1,5}(\d{4}|1[3-9]|[2-9]\d)", text)
    season = re.fullmatch(r"\d\d(\d\d)/(\d\d)", text)  # 2005/06, where 2005/07 is a month
    return bool(match and is_year(match[1])) or bool(
        season and int(season[1]) + 1 == int(season[2])
    )


def is_date(text: str) -> bool:
    """Whether a cell gives at least a month and its year, or a month by name and its day."""
    words = date_words(without_clock(text))
    found = (_parts(words, order, numbered=False) for order in ("dmy", "mdy"))
    return any(parts and (parts[0] or parts[2]) for parts in found)


def without_clock(text: str) -> str:
    if _ISO.fullmatch(text):
        return text
    return text[:5] if _EXCEL_MOMENT.fullmatch(text) else _CLOCK.sub("", text)


def clock_within(text: str) -> str:
    if _EXCEL_MOMENT.fullmatch(text):
        return "{}:{:02}".format(*divmod(round(float(f"0.{text[6:]}") * 24 * 60), 60))
    match = _CLOCK.search(text)
    return match[1] or match[2] if match else ""


def time_of_day(text: str) -> int | None:
    """Seconds since midnight from 6, 06:30, 6h, 0630 or 6 pm; for 6-7, those of its start."""
    match = re.match(
        r"(?i)(\d\d??)(?:[:h]?([0-5]\d))?(?::\d\d)?(?:\.0+)?(?![\d.,]) ?([ap]m)?", text
    )
    if match is None or int(match[1]) > 24:
        return None
    hour = int(match[1]) % 12 + 12 * (match[3].lower() == "pm") if match[3] else int(match[1])
    return hour * HOUR + 60 * int(match[2] or 0)


def date_words(text: str) -> list[str]:
    if plain := _ISO.fullmatch(text):
        return list(plain.groups())
    text = _WEEKDAY.sub("", folded(text))
    text = re.sub(r"^(\d+)[.,]0+$|(?<=\d)(er|st|nd|rd|th)\b|\b(of|del?)\b", r"\1", text)
    text = re.sub(
        r"(?:^|(?<=\d)\W?)(mm?|d)(?=\d)", " ", text
    )  # 2014M01, as statistical offices write
    return re.findall(r"\d+|[a-z]+", text)


def read_dates(
    column: Column, order: str | None, numbered: bool = False
) -> tuple[np.ndarray, str | None]:
    """(year, month, day) of each row, in the one order of day and month that suits them all.

    A `numbered` column may hold bare months. Any remark on how they were read comes second.
    """
    if any(re.fullmatch(r"\d{4}[.,]0\d", text) for text in column.texts[:40]):
        column = column.respelled(lambda text: re.sub(r"^\d{4}[.,]1$", r"\g<0>0", text))  # October
    words = [date_words(text) for text in column.texts]
    ordered = all(len(each[0]) > 3 for each in words if each)
    readings = {
        way: [_parts(each, way, numbered) for each in words]
        for way in ([order or "dmy"] if order or ordered else ["dmy", "mdy"])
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
    parts = np.array(first, np.int32)
    if order is None and all(len(each) == 3 and max(map(len, each)) < 3 for each in words):
        year_first = [_parts(each, "ymd", numbered) for each in words]
        if None not in year_first and np.ptp(np.array(year_first)[:, 0]) < np.ptp(parts[:, 0]):
            column.refuse(column.texts[0], "may begin with its year. Write years in full.")
    if ordered:
        return parts[column.codes], None
    return _unswapped(column, parts, np.array([len(each[0]) == 4 for each in words]))


def _unswapped(
    column: Column, parts: np.ndarray, converted: np.ndarray
) -> tuple[np.ndarray, str | None]:
    """Excel converts the dates that suit its own order of day and month, and leaves the rest."""
    day = parts[:, 2]
    suspect = converted & (day > 0) & (day != parts[:, 1])
    if not suspect.any() or (day[converted] > 12).any() or (day[~converted] <= 12).any():
        return parts[column.codes], None
    swapped = np.where(suspect[:, None], parts[:, [0, 2, 1]], parts)

    def wandering(dates: np.ndarray) -> int:
        days = month_start(dates[:, 0].astype(int) * 12 + dates[:, 1] - 1, GREGORIAN) // (24 * HOUR)
        return int(np.abs(np.diff((days + dates[:, 2])[column.codes])).sum())

    lines = column.lines[suspect[column.codes]]
    if wandering(swapped) < 0.8 * wandering(parts):
        remark = f"{lines}: a spreadsheet swapped the day and month; they are swapped back."
        return swapped[column.codes], remark
    if wandering(parts) < 0.8 * wandering(swapped):
        return parts[column.codes], None
    column.refuse(
        column.texts[suspect.argmax()],
        "is a spreadsheet's date among dates left as text, so its day and month may be swapped. "
        "Write all dates as 2020-01-31.",
    )


def full_year(digits: str) -> int:
    number = int(digits)
    if len(digits) > 2:
        return number
    return number + (2000 if number <= date.today().year % 100 else 1900)


def _parts(words: list[str], order: str, numbered: bool) -> Parts | None:
    """A day that its month lacks, such as 30 February, passes here."""
    if tuple(map(len, words)) == (4, 2, 2) and "".join(words).isdecimal():
        year, month, day = map(int, words)
        valid = FIRST_YEAR <= year <= LAST_YEAR and 0 < month < 13 and 0 < day < 32
        return (year, month, day) if valid else None
    return _spelt_parts(words, order, numbered)


def _spelt_parts(words: list[str], order: str, numbered: bool) -> Parts | None:
    if len(words) == 1 and words[0].isdigit() and 4 < len(words[0]) < 9:
        digits = words[0]
        if len(digits) == 5:
            return (_EXCEL_EPOCH + timedelta(int(digits))).timetuple()[:3]
        if len(digits) == 7:
            return None
        words = [part for part in (digits[:4], digits[4:6], digits[6:]) if part]
    if len(words) == 1:
        month = month_of_text(words[0]) if numbered or not words[0].isdigit() else None
        return (0, month, 0) if month else None
    if len(words) not in (2, 3):
        return None
    if len(words) == 2:
        order = "ym" if len(words[0]) == 4 and words[0].isdigit() else "my"
        order = "dm" if len(words[0]) < 3 and not words[1].isdigit() else order
    elif len(words[0]) == 4 and words[0].isdigit():
        order = "ymd"
    elif not (words[0] + words[1]).isdigit():
        order = "dmy" if words[0].isdigit() else "mdy"
    given = dict(zip(order, words, strict=True))
    month, year, day = month_of_text(given["m"]), given.get("y", "2000"), given.get("d", "1")
    if not (month and (year + day).isdigit() and len(year) in (2, 4) and len(day) < 3):
        return None
    if len(words) == 2 and len(year) == 2 and given["m"].isdigit():
        return None
    if not (FIRST_YEAR <= full_year(year) <= LAST_YEAR and 1 <= int(day) <= 31):
        return None
    return full_year(year) * ("y" in given), month, int(day) * ("d" in given)
