"""What a column's heading says: its role, its units, or the month that it holds."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from heliogrid.conventions.quantities.variables import ON_PLANE, UNCERTAINTY, USUAL_GEOMETRY
from heliogrid.conventions.time.periods import TIME_STEP
from heliogrid.conventions.time.seasons import month_number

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

_SUN = r"(bright)?sun(shine|shn)?|ensoleillement|insol(ation)?|soleil"
_RADIATION = r"radiation|irradiation|irradiance|rayonnement|rad"
_TEMPERATURE = r"(air)?(t|te?mp(erature)?s?)(2m)?"
_NUMBER = r"(ids?|no|num(ber|ero)?|code)"

# Headings in lower case, without spaces, accents or units. Earlier spellings of a role win.
_NAMES = {
    "station": (
        r"stations?(name)?|nom(de|du)?(la)?(station|poste)|stn(name)?|nameofstation",
        r"name|nom|site(name)?|city|towns?|villes?|locations?|localites?|lieu|place|postes?",
    ),
    "number": (
        rf"(stations?|stn|wmo|omm|site|location|poste){_NUMBER}|{_NUMBER}(station|poste|omm)",
        r"id|code|indicatif|insi|wmo|recordedfrom|eggh(id)?",
    ),
    "lat": (r"(station|\w*/)?lat(itude)?(dd|decimal|deg(rees?)?)?",),
    "lon": (r"(station)?(long?(itude)?|lng)(dd|decimal|deg(rees?)?)?",),
    "lat_minutes": (r"lat(itude)?min(utes)?",),
    "lon_minutes": (r"long?(itude)?min(utes)?",),
    "lat_seconds": (r"lat(itude)?sec(onde?s)?",),
    "lon_seconds": (r"long?(itude)?sec(onde?s)?",),
    "elevation": (r"(station|\w*/)?(elev(ation)?|alt(itude)?|height|hauteur)",),
    "date": (
        r"dates?|messdatum|datum|yyyymm(dd)?|(obs)?date/?time|yearmonth|obsdate|aaaamm(jj)?",
        r"time(stamp)?|periode?",
    ),
    "year": (r"year|yr|yyyy|annees?|an|aaaa", r"ans|yy"),
    "years": (r"n?years|n(umber|o|b)?(of|d)?(years|annees)",),
    "month": (r"months?(name|number|no)?|mois|mon?|mm|mth",),
    "dekad": (r"dekads?|decade",),
    "day": (r"day(of(the)?month)?|jour|dd|dy|jj", r"days|jours"),
    "dayofyear": (r"doy|dayof(the)?year|julianday|jourjulien",),
    "hour": (r"hour|heure|hh|hr|hhmm",),
    "sunshine": (
        rf"(duration|hours?|duree|heures?)?(of|de?)?(l)?({_SUN})(duration|hours?|hrs?)?",
        r"sdstrahl|sdk|ssd|sdu|tsun|ssh|sunh|ss|bssh?",
        r"s|n",
    ),
    "sunshine_fraction": (
        rf"(relative|fraction|percent(age)?|taux)(of|de?)?(possible)?({_SUN})(duration)?",
        rf"({_SUN})(fraction|ratio|relative|relatif|percent(age)?|pct)",
        r"s/s[0o]|s/smax|n/n|srel",
    ),
    "radiation": (
        rf"(global)?(horizontal)?(solar|shortwave)?({_RADIATION})(solaire)?(globale?)?(sum)?",
        r"fgstrahl|grad|ghi|rs|allskysfcswdwn|srad|solrad|rglob?|gunnbellani",
        r"h|hm",
    ),
    "diffuse": (
        rf"diffuse(horizontal)?(solar|sky)?({_RADIATION})?|(rayonnement(solaire)?)?diffus",
        r"fdstrahl|dhi|allskysfcswdiff",
        r"hd",
    ),
    "tmax": (
        rf"max(imum|i)?{_TEMPERATURE}|{_TEMPERATURE}max(imum|imales?|i)?",
        r"tx|txk|maxtp|tasmax",
    ),
    "tmin": (
        rf"min(imum|i)?{_TEMPERATURE}|{_TEMPERATURE}min(imum|imales?|i)?",
        r"tn|tnk|mintp|tasmin",
    ),
    "element": (
        r"(eg)?(element|parameter|parametre|variable)s?(name|abbrev\w*)?|quantity|grandeur",
        r"(obs)?elem(ent)?(code|id)?|param|describedby|abbreviation|egelabbreviation",
    ),
    "statistic": (r"calculationname|statistics?|statistique",),
    "value": (r"(obs)?(values?|valeurs?)|val|amount", r"hours|hrs|heures|duration|duree"),
    "units": (r"(radiation)?units?|unites?",),
    "flag": (r"(q|qc|quality)?flags?\d*",),
    "note": (r"seasons?|saisons?|sources?|observers?|instrument|remarks?|notes?|status|comments?",),
}
_SPELLINGS = [(role, rank) for role, names in _NAMES.items() for rank in range(len(names))]
_ANY_NAME = re.compile(
    "|".join(f"(?P<n{i}>{_NAMES[role][rank]})" for i, (role, rank) in enumerate(_SPELLINGS))
)
_FILLER = re.compile(
    r"\b(mean|average|avg|daily|monthly|measured|observed|total|moyenn?e?|mensuel(le)?"
    r"|journali\w+|mesuree?|totale|actual|reelle|effective)\b"
)
_TRAILING_UNITS = re.compile(
    r"\s(in |en )?((mj|kj|j|kwh|wh|w|cal) ?/? ?c?m\W*2.*|%|°.*|(deg(rees?|res?)?|[nsew])( [nsew])?"
    r"|m|ft|ml|langleys?|(deg ?)?[cfk]|tenths.*|dixiemes.*|1/10.*"
    r"|(h|hrs?|hours?|heures?|min(utes)?)((/| per | par | )(d|day|j|jour|month|mois))?)$"
)
# The German weather service's files name no units.
_IMPLIED_UNITS = {"fgstrahl": "J/cm2", "fdstrahl": "J/cm2", "sdstrahl": "h", "sdk": "h"}
_IMPLIED_UNITS["gunnbellani"] = "ml"

_TOTALS = (
    r"(grand |sub-?)?(totals?|totale|totaux|sum|somme|cumul|means?|average|moyennes?|avg|moy|tot"
    r"|s\.? ?d|std(ev)?|st(an)?d?(ard)?\W*dev(iation)?|ecart\W*type|variance|c\.?v|mediane?|count"
    r"|min(imum|i)?|max(imum|i)?|highest|lowest|normale?s?|ltm|range|extremes?)"
)
_SUMMARY = re.compile(
    rf"(\w+[ -]){{0,2}}({_TOTALS}|annual|yearly|annuel(le)?)\b|(year|ann|annee|an|ave?)\b|n$"
    r"|(no|number|nb|nbre?|nombre)\W+(of |de |d')?(days|years|obs|val|jours|ann)"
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


def folded(text: str) -> str:
    """Lower case, without accents or repeated spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("º", "°"))
        text = "".join(c for c in letters if not unicodedata.combining(c))
    return " ".join(text.lower().split())


def is_summary(text: str) -> bool:
    """Whether a cell labels a row or column of totals, means or other statistics."""
    return bool(_SUMMARY.match(folded(text)))


def is_total(text: str) -> bool:
    """The same for a cell that could hold a station's name, such as Ann Arbor or Min Buri."""
    pattern = rf"(annual |monthly |overall )?{_TOTALS}( generale?| (of )?all.*)?\W*"
    return bool(re.fullmatch(pattern, folded(text)))


@lru_cache(maxsize=16384)
def read_heading(text: str) -> Heading:
    if text in (*RESULT_ROLES, *RECORDED_ROLES):
        return Heading(text)
    words = folded(text[:200]).lstrip("#*%@ ").rstrip("*: ").replace("_", " ")
    units = ""
    if bracketed := re.fullmatch(r"(.+?)\s*(?:[(\[{](.*)[)\]}]|,\s*(.*))", words):
        words, units = bracketed[1], bracketed[2] or bracketed[3] or ""
    if not words[:1].isdigit() and (month := month_number(words)) is not None:
        return Heading(None, units, month=month)
    if re.fullmatch(r"n ?[°.]|no\.?|s/n|#", words):
        return Heading("note")  # it numbers the rows
    tokens = re.split(r"[ .-]+", words)
    for token in (tokens[0], tokens[-1]) if len(tokens) > 1 else ():
        if not token.isdigit() and (month := month_number(token)):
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
    role, rank = _SPELLINGS[int(str(match.lastgroup)[1:])]
    if role == "sunshine" and re.search(r"m\W*2", units):
        role = "radiation"  # "insolation" names both
    if role == "sunshine" and "%" in (units or words):
        units, rank = units or "%", max(rank, 1)  # hours beside it win
    usual = _IMPLIED_UNITS.get(key, "")
    if role in ("sunshine", "value") and re.search("hour|heure|hr", key):
        usual = "h"
    if role == "sunshine_fraction" and re.search("percent|pct", key):
        usual = "%"
    return Heading(role, units, rank, usual_units=usual)
