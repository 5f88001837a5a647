"""What a column's heading says: its role, its units, or the month that it holds."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from heliogrid.conventions.quantities.variables import ON_PLANE, UNCERTAINTY, USUAL_GEOMETRY
from heliogrid.conventions.time.periods import TIME_STEP
from heliogrid.readers.tables.words.vocabulary import (
    folded,
    heading_patterns,
    month_named,
    patterns,
    phrase,
)

_MEASURED = ("sunshine", "sunshine_fraction", "radiation", "diffuse", "tmax", "tmin", "years")
RESULT_ROLES = (*ON_PLANE, *UNCERTAINTY)
RECORDED_ROLES = (*USUAL_GEOMETRY, TIME_STEP)
"""These two are columns of heliogrid's own tables, and are known by their exact names alone."""
VALUE_ROLES = (*_MEASURED, *RESULT_ROLES)
TIME_ROLES = ("date", "year", "month", "dekad", "dayofyear", "day", "hour")
POSITION_ROLES = ("lat", "lon", "elevation")
ROLES = (
    *("station", "number", *POSITION_ROLES, *TIME_ROLES),
    *(*_MEASURED, "element", "value", "units"),
)
"""Those that a user may name."""
KEY_ROLES = (
    *("station", "number", *POSITION_ROLES, *TIME_ROLES),
    *("element", "statistic", "units", *RECORDED_ROLES),
)

WEAK = 2
"""The rank of a symbol, which could stand for something else."""

_NAMES = sorted(heading_patterns().items(), key=lambda item: item[0][1])
_ANY_NAME = re.compile("|".join(f"(?P<n{i}>{words})" for i, (_, words) in enumerate(_NAMES)))
_UNITS_OF_CODES = patterns("units_of_codes")
_FILLER = phrase(r"\b(<mean>|<total>|<qualifier>)\b")
_TRAILING_UNITS = phrase(
    r"\s(in |en |em )?((mj|kj|j|kwh|wh|w|cal) ?/? ?c?m\W*2.*|%|°.*"
    r"|(<degrees>|[nsewo])( [nsewo])?|m|ft|ml|langleys?|(deg ?)?[cfk]|tenths.*|dixiemes.*|1/10.*"
    r"|(h|<hours>|<minutes>)((/| per | par | por | )(d|j|<day>|<month>))?)$"
)
_TOTALS = r"(grand |sub-?)?(<total>|<mean>|<statistic>|<maximum>|<minimum>)"
_SUMMARY = phrase(rf"(\w+[ -]){{0,2}}({_TOTALS}|<annual>)\b|(<year>|ann|an|ave?)\b|n$|<counted>")
_TOTAL = phrase(
    rf"(?!<place_name>$)(<annual> |monthly |overall )?{_TOTALS}( ge(ne)?rale?| (of )?all.*)?\W*"
)


@dataclass(frozen=True)
class Heading:
    role: str | None = None
    units: str = ""
    rank: int = 0
    """Lower for a surer spelling."""
    month: int | None = None
    usual_units: str = ""
    """Those that the name suggests, as "sunshine hours" does, and that a title may correct."""


def is_summary(text: str) -> bool:
    """Whether a cell labels a row or column of totals, means or other statistics."""
    return bool(_SUMMARY.match(folded(text)))


def is_total(text: str) -> bool:
    """The same for a cell that could hold a station's name, such as Ann Arbor or Min Buri."""
    return bool(_TOTAL.fullmatch(folded(text)))


@lru_cache(maxsize=16384)
def read_heading(text: str) -> Heading:
    if text in (*RESULT_ROLES, *RECORDED_ROLES):
        return Heading(text)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", text[:200])  # as in TotalSunHours
    words = folded(spaced).lstrip("#*%@ ").rstrip("*: ").replace("_", " ")
    units = ""
    if bracketed := re.fullmatch(r"(.+?)\s*(?:[(\[{](.*)[)\]}]|,\s*(.*))", words):
        words, units = bracketed[1], bracketed[2] or bracketed[3] or ""
    if month := month_named(words):
        return Heading(None, units, month=month)
    if re.fullmatch(r"n ?[°.]|no\.?|s/n|#", words):
        return Heading("note")  # it numbers the rows
    tokens = re.split(r"[ .-]+", words)
    for token in (tokens[0], tokens[-1]) if len(tokens) > 1 else ():
        if month := month_named(token):
            rest = read_heading(" ".join(other for other in tokens if other != token))
            if rest.role in VALUE_ROLES:
                return replace(rest, units=units or rest.units, month=month)
    heading = _named(words, units)
    if heading.role is None and (trailing := _TRAILING_UNITS.search(words)):
        heading = _named(words[: trailing.start()], units or trailing[2])
    if heading.role == "sunshine" and re.match(r"N\b", text):
        return replace(heading, rank=WEAK + 1)  # FAO-56 has n for sunshine and N for day length
    return heading


def _named(words: str, units: str) -> Heading:
    key = re.sub(r"[^a-z0-9/]", "", _FILLER.sub("", words))
    if not (match := _ANY_NAME.fullmatch(key)):
        return Heading(None, units)
    role, rank = _NAMES[int(str(match.lastgroup)[1:])][0]
    if role == "sunshine" and re.search(r"m\W*2", units):
        role = "radiation"  # "insolation" names both
    if role == "sunshine" and "%" in (units or words):
        units, rank = units or "%", max(rank, 1)  # hours beside it win
    usual = next((u for u, codes in _UNITS_OF_CODES.items() if re.fullmatch(codes, key)), "")
    if role in ("sunshine", "value") and phrase("<hour>|hr").search(key) and not usual:
        usual = "h"
    if role == "sunshine_fraction" and re.search("p[eo]rcent|pct", key):
        usual = "%"
    return Heading(role, units, rank, usual_units=usual)
