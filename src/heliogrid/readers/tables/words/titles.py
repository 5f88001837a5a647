"""The facts that the lines above a table state: its place, time, element and units."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from unicodedata import normalize

from heliogrid.readers.tables.cells.angles import angle
from heliogrid.readers.tables.cells.dates import month_of_text
from heliogrid.readers.tables.words.elements import (
    FAMILIES,
    OTHER,
    is_mention,
    mentions,
    read_element,
    units_in,
)
from heliogrid.readers.tables.words.vocabulary import (
    folded,
    months_within,
    phrase,
    spelt_out,
    unaccented,
)

Facts = dict[str, str]
"""By role. A "loose" year, month or station stands in a title with no label to say what it is."""

_NAMED_SIDE = r"(?:<north>|<south>|<east>|<west>)\b"
_GAP = rf"\.?\s*(?:\(?(?P<side>(?<=\()[^()]*|{_NAMED_SIDE})\)?)?[\s:=,;\"]*"
_IS = r"\s*[:=,;\t][\s,;:\"]*"
_DEGREES = (
    r"(?:\d{1,3}(?:\s*[°º˚|:o]\s*|[\s-]+)\d\d?(?:[.,]\d+)?(?![\d/-])"
    r"(?:(?:\s*['′’|:]\s*|\s+)\d\d?(?:[.,]\d+)?(?![\d/-]))?|\d+(?:[.,]\d+)?)[\s°º˚'′’\"″|]*"
)
_SIDES = {
    "lat": r"(?:(?i:<north>|<south>)|[NS])(?![a-z°/])",
    "lon": r"(?:(?i:<east>|<west>)|[EWO])(?![a-z°/])",
}
_PLACE = "<latitude>|<longitude>|<elevation>"
_LABELS = rf"{_PLACE}|<year>|<month>|<element>|param\w+|<unit>|wmo"
_STATION = "(?:<station_name>|<station>(?<!s)|stn|<place>)"
_NUMBER = r"(?:(?:<station>|stn|wmo)[ _]<number>\.?|<number> (?:<of> )?<station>|<station_number>)"
_STATED = {
    role: phrase(pattern)
    for role, pattern in {
        "number": rf"\b{_NUMBER}{_IS}(?P<is>[\w-]+)",
        **{
            role: rf"\b{word}{_GAP}(?P<is>(?:[-−+]|{side}\s*)?{_DEGREES}(?:deg\w*\s*)?(?:{side})?)"
            for role, word in (("lat", "<latitude>"), ("lon", "<longitude>"))
            for side in [_SIDES[role]]
        },
        "elevation": rf"(?!(?<=\()height)\b<elevation>{_GAP}"
        r"(?P<is>-?\d+(?:[.,]\d+)?\s*(?:m|ft|feet)?)",
        "span": r"\b(?P<is>(?:1[89]|20)\d\d ?(?:[-–/_]|<to>) ?(?:1[89]|20)\d\d)\b",
        "year": r"\b<year>[\s:=,;\"]+(?P<is>(?:1[89]|20)\d\d)\b(?![-/]\d)",
        "month": r"\b<month>(?: <of>)?[\s:=,;\"]+(?P<is>[^\W_]+)",
        "station": rf"(?:^\W*{_STATION}{_IS}|\b{_STATION}\s*[:=][\s\"]*)(?P<is>[^,;\t\"]+?)"
        rf"(?=\s*$|[,;\t\"]|[\s(]+(?:{_LABELS})\b\.?\s*[:=\d(-]|\s*\(\d+[.°])",
    }.items()
}
_PAIR = re.compile(spelt_out(rf"({_DEGREES}{_SIDES['lat']})[\s,;/]*({_DEGREES}{_SIDES['lon']})"))
_BOTH = re.compile(r"(?i)\blat\w*\W+lon\w*[\s:=]+([-\d][^/,;\t]*)[/,;\t]\s*([-\d][^/,;\t]*)")
_MONTH_OF_YEAR = re.compile(
    r"(?<![\d/.-])(?:(?P<y>(?:19|20)\d\d)[-/. ]?(?P<m>0[1-9]|1[0-2])"
    r"|(?P<month>0[1-9]|1[0-2])[-/. ](?P<year>(?:19|20)\d\d))(?![\d/.-])"
)
_OF_UNITS = phrase(r"^\W*(<unit>|<value>|in |e[nm] )|^\(|\((?!mi?n|sec)|tenths|dixi|decim[ao]s")
_INSTITUTION = phrase(r"\b<institution>\b")
_ELEMENT = phrase(rf"\W*<element>{_IS}(.*[^\W\d].*)")
_YEAR = re.compile(r"(?<![\d./-])(?:1[89]|20)\d\d(?![\d/]|[.-]\d)")
_COMMON = phrase(
    r"<sheet>?\d*|<everyday>|<station>|<qualifier>|<annual>|<mean>|<total>|<value>|<duration>|<of>"
    r"|<hours>|<solar>|<global>|<share>|<day>|<month>|<year>|poste"
)
_MISSING = phrase(
    r"<missing_code>[^\d\n]{0,30}?(?:[:=\t]| is) ?(-?\d+(?:\.\d+)?)\W*$|(?<![\w.])"
    r"(-?\d+(?:\.\d+)?) ?(?:=|:|means|indicates|denotes|for) ?(?:\w+ )?<missing_code>"
)


def is_label(text: str) -> bool:
    """Whether a row that begins with this cell states facts, as "Latitude:" does."""
    labels = rf"{_NUMBER}|{_STATION}|{_LABELS}|\w+/(?:elev|lat)|station height"
    pattern = rf"\W*({labels})\.?\s*(\(.*\))?\s*($|[:=])|\W*({_PLACE})\.?\s+[-+]?\d"
    return bool(phrase(pattern).match(unaccented(text)))


def read_titles(lines: Sequence[str]) -> Facts:
    """Later lines, which are nearer to the values, win; but the plainest names the element."""
    facts: Facts = {}
    plainest = -1
    for line in lines:
        stated = dict(read_title(line))
        if (plainness := int(stated.pop("plainness", -1))) < plainest:
            stated = {key: text for key, text in stated.items() if key not in ("element", "title")}
        plainest = max(plainest, plainness)
        facts |= stated
    return facts


@lru_cache(maxsize=4096)
def read_title(line: str) -> Facts:
    line = normalize("NFC", line[:1000])
    facts, rest = _stated(line)
    if legend := re.match(r"\W*(\w[\w/]*)\s*[:=][\s:-]*(\S.*)", rest):
        facts[f"legend {folded(legend[1])}"] = legend[2]
    if missing := _MISSING.search(folded(rest)):
        facts["missing"] = missing[1] or missing[2]
    if _is_aside(rest):
        return facts | ({} if mentions(rest)[1:] else _units(rest, mentions(rest)))
    if dated := _MONTH_OF_YEAR.search(rest):
        facts["loose month"] = str(int(dated["m"] or dated["month"]))
        rest = rest.replace(dated[0], dated["y"] or dated["year"])
    years, name = set(_YEAR.findall(rest.replace("_", " "))), _name_within(rest)
    months = set(months_within(rest).values())
    roles = mentions(rest)
    if _INSTITUTION.search(folded(rest)) and "(" not in rest:  # its field is not the element
        roles = [role for role in roles if role == "sunshine"]
    if len(years) == 1:
        year = years.pop()
        plain = rest.strip() == year or (len(roles) == 1 and rest.rstrip(" .").endswith(year))
        facts.setdefault("year" if plain else "loose year", year)
    if len(months) == 1:
        facts["loose month"] = str(months.pop())
    if name and len(name.split()) < 4 and not legend:
        facts["loose station"] = name
    if roles:
        facts["element"] = "sunshine" if "sunshine" in roles else roles[0]
        facts["title"] = " ".join(rest.split())
        brief = len(name.split()) < 3 or "(" in rest
        facts["plainness"] = str(2 * (len(roles) == 1) + brief)
    if told := _ELEMENT.match(unaccented(rest)):
        role = read_element(told[1].replace("\t", " ").strip()).role or OTHER
        facts |= {
            "element": role,
            "title": rest[told.start(1) :].removesuffix(" ()"),
            "plainness": "4",
        }
    return facts | _units(rest, roles)


def _is_aside(line: str) -> bool:
    """Whether a line is about the document, so that its dates and names are not the values'."""
    return bool(phrase(r"\W*<aside>(?!\w)").match(folded(line)))


def _stated(line: str) -> tuple[Facts, str]:
    """The facts that follow their labels, and what is left of the line."""
    facts = {}
    line = _BOTH.sub(r"Lat: \1; Lon: \2", line)
    for role, pattern in _STATED.items():
        if not (found := pattern.search(unaccented(line))):
            continue
        text: str | None = line[slice(*found.span("is"))].strip()
        if role in _SIDES:
            side = found["side"] or ""
            text = _degrees(
                found["is"] + side * bool(phrase("°?[swo]|<south>|<west>").fullmatch(side)),
                role,
            )
        elif role == "month":
            text = str(month_of_text(found["is"]) or "")
        elif role == "elevation" and found["side"] in ("ft", "feet"):
            text = f"{text} ft"
        if text:
            facts[role], line = text, f"{line[: found.start()]} {line[found.end() :]}"
    if "lat" not in facts and (pair := _PAIR.search(line)):
        lat, lon = _degrees(pair[1], "lat"), _degrees(pair[2], "lon")
        if lat and lon:
            facts, line = facts | {"lat": lat, "lon": lon}, line.replace(pair[0], " ")
    return facts, line


def _degrees(text: str, role: str) -> str | None:
    value = angle(text, role)
    return None if value is None else repr(value)


def _units(text: str, roles: list[str]) -> Facts:
    """Units count in a line that names their element, or that gives nothing else."""
    families = {FAMILIES.get(role) for role in roles}
    if not roles and _OF_UNITS.search(unaccented(text)):
        families = {"sunshine", "temperature"}
    found = {}
    for family in families - {None}:
        # In "Sunshine (h) and humidity (%)", each element is followed by its own units.
        parts = re.split(r"(?<=\))\W*(?:and|et|,|;)", text) if len(families) > 1 else [text]
        own = [part for part in parts if family in map(FAMILIES.get, mentions(part))] or [text]
        if units := units_in(own[0], str(family)):
            totals = family == "radiation" and re.search(r"(?i)total|cumul|\bsum", own[0])
            found[f"units of {family}"] = units + " total" * bool(totals)
    return found


def _name_within(text: str) -> str:
    """The words that say nothing of the element, the time or the table itself."""
    words = re.findall(r"[^\W_]+(?:['’-][^\W\d_]+)*", re.sub(r"\(.*?\)|\b[dl]['’]", " ", text))
    words, months = [_YEAR.sub("", word) for word in words], months_within(text)
    common = [bool(_COMMON.fullmatch(folded(word)) or is_mention(word)) for word in words]
    named = [
        not (plain or word in months) or bool(phrase(r"\d{5,}|<place_name>").fullmatch(word))
        for word, plain in zip(words, common, strict=True)
    ]
    for at in range(1, len(words) - 1):  # as in Vila do Conde
        named[at] |= named[at - 1] and named[at + 1] and bool(phrase("<of>").fullmatch(words[at]))
    return " ".join(compress(words, named))
