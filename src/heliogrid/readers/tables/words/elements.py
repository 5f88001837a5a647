"""The element and the units that free text names: a title, a legend, or the name of a sheet."""

import re
from functools import lru_cache

from heliogrid.readers.tables.words.headings import (
    RESULT_ROLES,
    VALUE_ROLES,
    WEAK,
    Heading,
    read_heading,
)
from heliogrid.readers.tables.words.vocabulary import folded, patterns, units_in_english

OTHER = "other"
"""The role of an element that heliogrid has no use for."""
MENTIONED = WEAK + 2
"""The rank of an element that a text mentions among other words."""

_MENTIONS = patterns("elements")
_MENTION = re.compile(
    "|".join(rf"(?<![a-z0-9])(?P<{role}>{words})(?![a-z])" for role, words in _MENTIONS.items())
)

WATT_HOURS = re.compile(r"(?i)w(?:att)?[ .-]?h(?:ou)?rs?\b|w[.-]h\b")
_OTHER_UNITS = re.compile(r"\((in |en )?(mm|m/s|km\S*|knots|kts?|(°|deg\w* ?)c|o[ck]tas|hpa|mb)\)")
_PER = r"(?: ?(?:/|per |a )?\.?(?:day|d|j|month)\b(?:-1)?)?"
_HOUR = r"(?:hours?|hrs?|h)\b"
_ENERGY = r"(?:[mk]?j|k?w ?h?|cal)\W{0,3}(?:per )?c?m(?:\W{0,3}2| ?sq\.?)"
_SAID = r"(?:[(\[:=\t] ?|\bin )"
# For each quantity, its spellings in order of precedence; "" keeps the words as they are.
_UNITS = {
    "sunshine": (
        (rf"{_HOUR}\W+(?:and|&)\W+(?:tenths|1/10)|(?:nearest|to) (?:a )?tenth", "h"),
        (rf"{_HOUR}\W+(?:and|&)\W+min|\bhh?[.,]mm\b", "h.mm"),
        (r"\btenths?\b|\b1/10(?![\d/])", "0.1 h"),
        (rf"\b0[.,]1 ?{_HOUR}|{_HOUR} ?[x*] ?10\b|\(0[.,]1\)", "0.1 h"),
        (rf"\bhundredths?\b|\b1/100\b|\b0[.,]01 ?{_HOUR}", "0.01 h"),
        (r"(?<!\d)(?<!\d )(?:%|per ?cent)", "%"),
        (rf"{_SAID}((?:minutes|mins?|mn|seconds)\b{_PER})", ""),
        (rf"{_SAID}({_HOUR}{_PER})(?!:)", ""),
        (r"\b(?:hours|hrs)\b|\bhh?:mm\b", "h"),
    ),
    "radiation": (
        (rf"(?<!\d )(\b(?:0\.0?1 ?)?{_ENERGY}{_PER})", ""),
        (r"\blangleys?\b|\bly\b", "langley"),
        (r"\bml\b|\bmillilit|gunn?\W*bell?ani", "ml"),
    ),
    "temperature": (
        (r"\b(?:0[.,]1|1/10|tenths?)\b", "0.1 degC"),
        (r"fahrenheit|(?:°|deg\w*|\() ?f\b", "degF"),
        (r"kelvin|\(k\)", "K"),
        (r"celsius|centigrade|(?:°|deg\w*|\() ?c\b", "degC"),
    ),
}
FAMILIES = {
    **dict.fromkeys(("sunshine", "sunshine_fraction"), "sunshine"),
    **dict.fromkeys(("radiation", "diffuse"), "radiation"),
    **{role: "radiation" for role in RESULT_ROLES if "radiation" in role},
    **dict.fromkeys(("tmax", "tmin"), "temperature"),
}
"""The roles that share their units."""


def _words(text: str) -> str:
    words = folded(text.replace("\t", ": ")).replace("_", " ").replace("−", "-")
    return WATT_HOURS.sub("wh", words)


def mentions(text: str) -> list[str]:
    """The roles of the elements that a text names, in order."""
    roles = [str(found.lastgroup) for found in _MENTION.finditer(_words(text))]
    energy = units_in(text, "radiation") not in ("", "ml")
    insolation = energy and "radiation" not in roles  # "insolation" names both
    renamed = {"derived": OTHER, **({"sunshine": "radiation"} if insolation else {})}
    if not roles and energy:
        return ["radiation"]
    if not roles and _OTHER_UNITS.search(_words(text)):
        return [OTHER]
    return list(dict.fromkeys(renamed.get(role, role) for role in roles))


def is_mention(word: str) -> bool:
    return bool(_MENTION.fullmatch(_words(word)))


def units_in(text: str, family: str) -> str:
    words = units_in_english(_words(text))
    for pattern, spelling in _UNITS[family]:
        if found := re.search(pattern, words):
            return spelling or found[1]
    return ""


@lru_cache(maxsize=4096)
def read_element(text: str) -> Heading:
    """What a cell of an element column, or a line of a legend, says that its values are."""
    heading = read_heading(text)
    if heading.role in VALUE_ROLES:
        return heading
    role = next(iter(mentions(text)), None)
    return Heading(role, units_in(text, FAMILIES[role]) if role in FAMILIES else "", MENTIONED)
