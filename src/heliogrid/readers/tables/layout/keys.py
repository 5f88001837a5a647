"""What a block's rows vary over: its key columns, by their headings and by what they hold."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Column, combinations
from heliogrid.readers.tables.cells.dates import (
    INITIALS,
    dekad_number,
    is_date,
    is_span,
    is_year,
    month_of_text,
    time_of_day,
)
from heliogrid.readers.tables.cells.evidence import holds
from heliogrid.readers.tables.cells.numbers import whole_number
from heliogrid.readers.tables.cells.serials import spelt_as_moments
from heliogrid.readers.tables.layout.across import NUMBERED, Across
from heliogrid.readers.tables.request import NAMED, Request
from heliogrid.readers.tables.words.elements import read_element
from heliogrid.readers.tables.words.headings import (
    KEY_ROLES,
    TIME_ROLES,
    WEAK,
    Heading,
)
from heliogrid.readers.tables.words.vocabulary import folded, phrase

ANGLE_PARTS = ("", "_minutes", "_seconds")
_PARTS_OF_ANGLES = [role + part for role in ("lat", "lon") for part in ANGLE_PARTS[1:]]
_NUMBERED_DATE = re.compile(r"\d{5,13}|-\d{8,13}|\d{4}([-/]\d{3}|[.,]\d+)")

MEASURED = phrase("<total>|<mean>|<value>|normal")
"""In a column of statistics, those that stand for the period itself."""

FITS: dict[str, Callable[[str], object]] = {
    "date": lambda text: is_date(text) or month_of_text(text) or _NUMBERED_DATE.fullmatch(text),
    "year": lambda text: (whole_number(text) or 0) > 49,
    "month": lambda text: month_of_text(text) or is_date(text) or text.lower() in set(INITIALS),
    "dekad": lambda text: 0 < (dekad_number(text) or 0) <= 36,
    "dayofyear": lambda text: 0 < (whole_number(text) or 0) <= 366,
    "day": lambda text: 0 < (whole_number(text) or 0) <= 31,
    "hour": lambda text: time_of_day(text) is not None,
}
"""Whether a cell can be a key of each role of time."""


def confirmed(
    columns: list[Column], headings: list[Heading], across: Across | None
) -> list[Heading]:
    """Headings propose, and cells confirm. A time that they belie is kept for want of another."""
    headings, series = list(headings), across.labels if across else {}
    for role in ("lat", "lon"):
        for index, part in _parts_of_angle(role, columns, headings, series).items():
            headings[index] = replace(headings[index], role=role + part)
    proposed = [
        i for i, h in enumerate(headings) if h.role in ("date", "month") and h.rank != NAMED
    ]
    belied = [i for i in proposed if not _holds_times(columns[i]) and i not in series]
    others = (c for i, c in enumerate(columns) if i not in belied and i not in series)
    if belied and (len(belied) < len(proposed) or any(holds(c, _is_full_date) for c in others)):
        for index in belied:
            headings[index] = Heading(units=headings[index].units)
    return headings


def _holds_times(column: Column) -> bool:
    """ "Data" is the date in Portuguese, and anything at all in English."""
    tests = [is_date] if phrase("<sheet>").fullmatch(column.name) else [*FITS.values(), is_span]
    return holds(column, lambda text: any(test(text) for test in tests), 0.5)


def _is_full_date(text: str) -> bool:
    return len(text) > 5 and is_date(text)


def _repeats_with_decimals(whole: Column, other: Column) -> bool:
    pairs = zip(whole.each(str, object), other.each(str, object), strict=True)
    return all(text.startswith((f"{degrees}.", f"{degrees},")) for degrees, text in pairs)


def _parts_of_angle(
    role: str, columns: list[Column], headings: list[Heading], series: Collection[int]
) -> dict[int, str]:
    """The columns of minutes and seconds that follow one of whole degrees."""

    def follows(index: int) -> bool:
        return (
            index < len(columns)
            and index not in series
            and headings[index].rank != NAMED
            and not _repeats_with_decimals(columns[index - 1], columns[index])
            and holds(columns[index - 1], re.compile(r"[-+−]?\d+([.,]0+)?\s*[°º'′]?").fullmatch, 1)
            and holds(
                columns[index], re.compile(r"([0-5]?\d|60)([.,]\d+)?\s*['′\"″]?").fullmatch, 1
            )
        )

    def first_of(own: str) -> int | None:
        found = [(h.rank, i) for i, h in enumerate(headings) if h.role == own]
        return min(found)[1] if found else None

    if (first := first_of(role)) is None:
        return {}
    # An unknown heading will do where the other angle has such a column too.
    other = first_of("lon" if role == "lat" else "lat")
    both = other is not None and follows(other + 1)
    both = both and headings[(other or 0) + 1].role in (None, *_PARTS_OF_ANGLES)
    parts = {}
    for index, part in enumerate(ANGLE_PARTS[1:], first + 1):
        if not follows(index):
            break
        name, own = folded(columns[index].name), headings[index].role or ""
        said = phrase(rf"\W*((.*[\W_])?{role}.*|<minutes>|<seconds>|mm?|ss?)?[\W\d]*").fullmatch(
            name
        )
        if not (own.startswith(role) or (said and own in ("", "month")) or (both and not own)):
            break
        parts[index] = part
    return parts


def find_keys(
    columns: list[Column],
    headings: list[Heading],
    across: Across | None,
    first_value: int,
    request: Request,
) -> dict[str, int]:
    """The column of each key. `columns` hold a sample of the rows."""
    series = across.labels if across else {}
    ranked: dict[str, list[tuple[int, int]]] = {}
    for index, (column, heading) in enumerate(zip(columns, headings, strict=True)):
        role = None if index in series else _borne_out(column, heading, across, index < first_value)
        if role:
            ranked.setdefault(role, []).append((heading.rank, index))
    keys = {}
    for role, found in ranked.items():
        (rank, keys[role]), *rivals = sorted(found)
        if rivals and rivals[0][0] == rank and role in ("lat", "lon", "date", "month"):
            raise HeliogridError(
                f"'{columns[keys[role]].name}' and '{columns[rivals[0][1]].name}' could both be "
                f"the {role}. Choose with --column {role}=NAME, or rename one."
            )
    if "number" in keys and headings[keys["number"]].rank != NAMED:
        count = columns[keys["number"]].codes.size
        sites = [columns[keys[role]].texts.size for role in ("station", "lat") if role in keys]
        few = max(sites) < count / 2 if sites else across is None
        if few and columns[keys["number"]].texts.size == count > 11 and keys.keys() & FITS.keys():
            del keys["number"]  # it numbers the rows
    _choose_calendar(keys, columns, {role: min(found)[0] for role, found in ranked.items()})
    unknown = [i for i, h in enumerate(headings) if h.role is None or (across and i < first_value)]
    for index in unknown:
        known = index in series or index in keys.values() or headings[index].role == "note"
        if not known and (role := _by_content(index, columns, keys, across, first_value, request)):
            keys[role] = index
    if "day" in keys and not across and not keys.keys() & {"date", "month", "dayofyear"}:
        days = [whole_number(text) or 0 for text in columns[keys["day"]].texts]
        if sum(31 < day <= 366 for day in days) > 2:
            keys["dayofyear"] = keys.pop("day")
    return keys


def _borne_out(column: Column, heading: Heading, across: Across | None, left: bool) -> str | None:
    """A heading's role as a key, unless its cells say otherwise."""
    role = heading.role
    if heading.rank == NAMED:
        return role if role in (*KEY_ROLES, *_PARTS_OF_ANGLES) else None
    if (role in ("date", "year", "years") or (across and left)) and holds(column, is_span, 1):
        return "span" if role != "years" or left else None
    if role == "station" and heading.rank >= WEAK and holds(column, whole_number):
        return None  # "Nombre" is a name in Spanish, and a count in French
    if role == "years":
        return "year" if left and holds(column, is_year) else None
    if role == "value" and heading.rank and left and holds(column, whole_number):
        return "hour"
    if role == "date" and holds(column, FITS["day"]):
        return "day" if heading.rank == 0 or across else None
    if role == "date" and holds(column, re.compile(r"(?i)m\d\d?").fullmatch):
        return "month"
    if role == "date" and spelt_as_moments(column)[1]:
        return role
    if role == "date" and holds(column, is_year):
        return "year"
    if role == "date" and heading.rank and not holds(column, is_date):
        return (
            "hour" if holds(column, FITS["hour"]) else role * holds(column, month_of_text) or None
        )
    if (
        role == "day"
        and heading.rank
        and not set(range(1, 6)) <= set(map(whole_number, column.texts))
    ):
        return None  # "Days" may count them
    if role == "dekad" and not holds(column, FITS["dekad"]):
        return None
    if role == "statistic" and not any(map(MEASURED.fullmatch, column.texts)):
        return None
    if role == "day" and holds(column, is_date):
        return "date"
    if across and role in TIME_ROLES:
        # After the months, "Year" heads their total; before them, "Month" may head the series.
        placed = left or role != "year" or _are_successive(column)
        short = role == "year" and left and holds(column, re.compile(r"\d\d").fullmatch)
        if not placed or role == across.role or not (short or holds(column, FITS[str(role)], 0.5)):
            return None
    elif role in ("day", "hour") and not holds(column, lambda text: text[0].isdigit(), 0.5):
        return None  # the day of the week
    return role if role in (*KEY_ROLES, *_PARTS_OF_ANGLES) else None


def _are_successive(column: Column) -> bool:
    years = sorted(year for text in column.texts if (year := whole_number(text)))
    return len(years) > 1 and years[-1] - years[0] == len(years) - 1 and is_year(str(years[0]))


def _choose_calendar(keys: dict[str, int], columns: list[Column], ranks: dict[str, int]) -> None:
    """Of a date and its parts, keep what the user named, or else what says most."""
    if "date" not in keys:
        return
    named = {role for role, rank in ranks.items() if rank == NAMED}
    vague = not holds(columns[keys["date"]], lambda text: is_date(text) and len(text) > 7)
    parts = {"year", "month"} <= keys.keys() and ranks["date"] > 0 and vague
    by_parts = "month" in keys and named & {"year", "month", "day"}
    if "date" not in named and (parts or by_parts or "dayofyear" in named):
        dated_days = not vague and not keys.keys() & {"day", "dayofyear"} and ranks["date"] == 0
        if not dated_days:  # else the named month would lump its days together
            del keys["date"]


def _by_content(
    index: int,
    columns: list[Column],
    keys: dict[str, int],
    across: Across | None,
    first_value: int,
    request: Request,
) -> str | None:
    """The role of a column whose heading does not give one, if the table lacks that key."""
    column, left = columns[index], index < first_value
    for role, sides in (("lat", "[ns]|<north>|<south>"), ("lon", "[ewo]|<east>|<west>")):
        beside = {keys.get(role + part) for part in ANGLE_PARTS}
        sided = holds(column, phrase(rf"({sides})\.?").fullmatch, 1)
        if sided and f"{role}_side" not in keys and (beside & {index - 1, index + 1}):
            return f"{role}_side"
    if not left:
        return None
    have = {*keys, *(["year", "month", "day"] if "date" in keys else [])}
    have |= {across.role} if across else set()
    have |= {"year", "month", "day"} if "date" in have else set()
    spelt = holds(column, lambda text: not text[0].isdigit())
    if not have & {"month", "dayofyear"} and spelt and holds(column, month_of_text):
        return "month"
    if not have & {"month", "dayofyear"} and holds(column, lambda t: _is_plain_date(t, column)):
        return "date"
    headless = column.name == f"#{index + 1}"
    cornered = across is not None or not column.name or headless
    if not have & {"year", "span"} and holds(column, is_year):
        return (
            "year"
            if (cornered and index == 0) or headless or _tells_apart(column, columns, keys)
            else None
        )
    if across and holds(column, FITS["day"]) and not have & {"station", "number", "lat", "element"}:
        top = max(whole_number(text) or 0 for text in column.texts)
        by_month = across.role == "month" or (across.role == NUMBERED and len(across.labels) == 12)
        if by_month and "day" not in have and top > 27 and _tells_apart(column, columns, keys):
            return "day"
        if not by_month and "month" not in have and top == 12:
            return "month"
    if not spelt:
        return None
    texts = list(column.texts[:200])
    named = any(read_element(text).role for text in texts) or request.named(texts)
    if "element" not in keys and named and cornered:
        return "element"
    if "element" not in keys and holds(column, lambda text: read_element(text).role, 0.5):
        return "element"
    if not have & {"station", "number", "lat"} and sum(map(bool, texts)) > 1:
        runs = np.count_nonzero(np.diff(column.codes[column.filled])) + 1
        listed = index == 0 and runs == sum(map(bool, texts)) < column.codes.size / 2
        return "station" if across or listed or _tells_apart(column, columns, keys) else None
    return None


def _is_plain_date(text: str, column: Column) -> bool:
    """Five digits may count Excel's days, but are as likely a station's number."""
    if re.fullmatch(r"(19|20)\d{5}", text):
        return column.name.lower() in ("", "id", "station", "stations")
    return is_date(text) and (len(text) > 5 or not text.isdigit() or not column.name)


def _tells_apart(column: Column, columns: list[Column], keys: dict[str, int]) -> bool:
    """Whether rows that share their known keys differ in this column."""
    known = [np.zeros_like(column.codes), *(columns[index].codes for index in keys.values())]
    return combinations(*known, column.codes)[1].size > 1.5 * combinations(*known)[1].size
