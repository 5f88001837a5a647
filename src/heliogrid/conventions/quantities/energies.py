"""Units of radiation, by a grammar: an energy or a power, over an area, and perhaps per a time.

Producers drop and invert the signs of exponents, so an area always divides, and so does a time,
unless it makes an energy of a power.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from heliogrid.conventions.time.calendars import DAY, HOUR

PER = {
    "hour": r"h|hrs?|hours?|heure",
    "day": r"d|days?|j|jour|d[ií]a",
    "dekad": r"de[ck]ade?",
    "month": r"mo|mon|month|mois|m[eê]s",
    "season": r"season|saison",
    "step": r"step|period",
    "year": r"a|an|y|yr|year|annum|a[nñ]o",
}
"""The times over which an amount may be summed, and their spellings."""

_SECONDS = {r"s|sec(?:ond)?s?": 1, r"min(?:ute)?s?": 60, PER["hour"]: HOUR}
_PREFIXES = {"": 1.0, "k|kilo": 1e3, "m|mega": 1e6, "g|giga": 1e9, "milli": 1e-3}
_JOULES = {r"j|joules?": 1.0, r"cal|calories?": 4.184, r"w|watts?": 1.0, r"ly|langleys?": 41840.0}
_SQUARE_METRES = {"": 1.0, "c|centi": 1e-4, "k|kilo": 1e6}
_PLAIN = {
    r"(?<![A-Za-z])m(?=W)": "milli",  # "mj" and "Mj" are megajoules, but "mW" is a milliwatt
    r"(?i)(?<![a-z])p[ea]r(?![a-z])|per(?=c?m|day)": "/",
    r"(?i)(?:square|sq\.?)[ _]*([a-z]+)|([a-z]+)[ _]*(?:sq\b\.?|squared)": r"\1\2 2",
    r"[\s*^.·⋅×_(){}\[\]]": "",
}
_TIME = "|".join([*_SECONDS, *PER.values()])
_GRAMMAR = re.compile(
    rf"(?P<prefix>{'|'.join(_PREFIXES)})(?P<unit>{'|'.join(_JOULES)})"
    rf"(?:-?(?P<lasting>{'|'.join(_SECONDS)}))?"
    rf"(?P<before>/(?:{_TIME})|(?:{_TIME})-1)??"
    rf"(?:[/-]?(?P<side>{'|'.join(_SQUARE_METRES)})m(?:et(?:er|re)s?)?-?2)?"
    rf"(?P<after>[/-]?(?:[1-9]\d?)?(?:{_TIME})(?:-?1)?)?"
)


class Energy(NamedTuple):
    factor: float
    """MJ m-2 in one unit. For a power, in one unit kept up for a day."""
    per: str | None
    """One of PER, if the units name it."""
    power: bool


@lru_cache(maxsize=256)
def parse_energy(text: str) -> Energy | None:
    """Understand "MJ m-2 day-1", "kW-hr/m^2/day", "J/cm²", "W m**-2 s" or "0.1 W/m2"."""
    size, words = re.fullmatch(r"\s*(\d*\.?\d+(?:e-?\d+)?)?(.*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
    words = words.translate(str.maketrans("²¹⁻−–", "21---"))
    for written, plain in _PLAIN.items():
        words = re.sub(written, plain, words)
    parts = _GRAMMAR.fullmatch(words.lower())
    if not parts or (parts["before"] and parts["after"]) or not float(size or 1):
        return None
    power, lasting = parts["unit"].startswith("w"), parts["lasting"]
    if (parts["side"] is None) != parts["unit"].startswith("l") or (lasting and not power):
        return None
    joules = float(size or 1) * _value(_PREFIXES, parts["prefix"]) * _value(_JOULES, parts["unit"])
    joules /= _value(_SQUARE_METRES, parts["side"] or "")
    time = parts["before"] or parts["after"] or ""
    if power and not lasting and _value(_SECONDS, time):
        lasting, time = time, ""
    if lasting:
        joules, power = joules * _value(_SECONDS, lasting), False
    count, word = re.fullmatch(r"[/-]?(\d*)(.*?)(?:-?1)?", time).groups()  # type: ignore[union-attr]
    per = next((name for name, spelling in PER.items() if re.fullmatch(spelling, word)), None)
    if count and per != "hour":
        return None
    if power:  # "W/m2/h" is written for an hour's mean, and "W/m2/month" for a sum of daily means
        joules, per = joules * DAY, "day" if per in (None, "hour") else per
    elif word and per is None:
        joules, per, power = joules * DAY / _value(_SECONDS, word), "day", True
    else:
        joules /= int(count or 1)
    return Energy(float(f"{joules / 1e6:.12g}"), per, power)


def _value(table: dict[str, float] | dict[str, int], word: str) -> float:
    return next((value for spelling, value in table.items() if re.fullmatch(spelling, word)), 0)
