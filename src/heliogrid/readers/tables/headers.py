"""What a column's heading says: its role, its units, or the month that it holds."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from heliogrid.conventions.time.seasons import month_number

VALUE_ROLES = ("sunshine", "sunshine_fraction", "radiation")
ROLES = (
    "station",
    "lat",
    "lon",
    "elevation",
    "date",
    "year",
    "month",
    "day",
    "years",
    *VALUE_ROLES,
)

_SUN = r"(bright)?sun(shine)?|ensoleillement|insolation|soleil"
_RADIATION = r"radiation|irradiation|irradiance|rayonnement|rad"

# Headings in lower case, without spaces, accents or units. Earlier spellings of a role win.
_NAMES = {
    "station": (
        r"stations?(name)?|nom(de)?(la)?station|stn(name)?",
        r"name|nom|site(name)?|city|town|ville|location|localite|lieu|place",
        r"(stations?|stn|wmo|site)(id|no|number|code)|id|code",
    ),
    "lat": (r"(station)?lat(itude)?(dd|decimal)?",),
    "lon": (r"(station)?(long?(itude)?|lng)(dd|decimal)?",),
    "lat_minutes": (r"lat(itude)?min(utes)?",),
    "lon_minutes": (r"long?(itude)?min(utes)?",),
    "elevation": (r"(station)?(elev(ation)?|alt(itude)?|height|hauteur)",),
    "date": (r"dates?|messdatum|datum|yyyymm(dd)?|datetime|yearmonth", r"time(stamp)?|periode?"),
    "year": (r"year|yr|yyyy|annee|an",),
    "years": (r"n?years|n(umber|o|b)?(of|d)?(years|annees)",),
    "month": (r"months?(name|number|no)?|mois|mon?|mm",),
    "day": (r"day|jour|dd|dy",),
    "dayofyear": (r"doy|dayofyear|julianday|jourjulien",),
    "sunshine": (
        rf"(duration|hours?|duree|heures?)?(of|de?)?({_SUN})(duration|hours?|hrs)?",
        r"sdstrahl|sdk|ssd|sdu|tsun|ssh",
        r"s|n",
    ),
    "sunshine_fraction": (
        rf"(relative|fraction|percent(age)?|taux)(of|de?)?(possible)?({_SUN})(duration)?",
        rf"({_SUN})(fraction|ratio|relative|relatif|percent(age)?|pct)",
        r"s/s[0o]|s/smax|n/n|srel",
    ),
    "radiation": (
        rf"(global)?(horizontal)?(solar)?({_RADIATION})(solaire)?(globale?)?",
        r"fgstrahl|grad|ghi|rs|allskysfcswdwn",
        r"h|hm",
    ),
    "units": (r"(radiation)?units?|unites?",),
}
_FILLER = r"\b(mean|average|avg|daily|monthly|measured|observed|total|moyenn?e?|mensuel(le)?|journali\w+|mesuree?)\b"  # noqa: E501
_TRAILING_UNITS = (
    r"\s(in |en )?((mj|kj|j|kwh|wh|w|cal) ?/? ?c?m\W*2.*|%|°.*|(deg(rees?|res?)?|[nsew])( [nsew])?"
    r"|m|ft|(h|hrs?|hours?|heures?|min(utes)?)((/| per | par | )(d|day|j|jour|month|mois))?)$"
)
# The German weather service's files name no units.
_IMPLIED_UNITS = {"fgstrahl": "J/cm2", "sdstrahl": "h", "sdk": "h"}

_TOTALS = r"(grand |sub-?)?(totals?|totale|totaux|sum|somme|cumul|mean|average|moyenne)"
_SUMMARY = rf"({_TOTALS}|annual|yearly|year|ann|annuel(le)?|annee|an|avg|moy|min(imum)?|max(imum)?)"


@dataclass(frozen=True)
class Heading:
    role: str | None = None
    units: str = ""
    rank: int = 0
    """Lower for a surer spelling."""
    month: int | None = None


def folded(text: str) -> str:
    """Lower case, without accents or repeated spaces."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).lower().split())


def is_summary(text: str) -> bool:
    """Whether a cell labels a row or column of totals or means."""
    return bool(re.match(rf"{_SUMMARY}\b", folded(text)))


def is_total(text: str) -> bool:
    """The same for a cell that could hold a station's name, such as Ann Arbor or Min Buri."""
    return bool(re.fullmatch(rf"{_TOTALS}( general| (of )?all.*)?\W*", folded(text)))


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    words = folded(text).lstrip("#*% ").rstrip("*: ").replace("_", " ")
    units = ""
    if bracketed := re.fullmatch(r"(.+?)\s*(?:[(\[{](.*)[)\]}]|,\s*(.*))", words):
        words, units = bracketed[1], bracketed[2] or bracketed[3] or ""
    if (month := month_number(words)) is not None:
        return Heading(None, units, month=month)
    tokens = re.split(r"[ .-]+", words)
    for token in (tokens[0], tokens[-1]) if len(tokens) > 1 else ():
        rest = read_heading(" ".join(other for other in tokens if other != token))
        if (month := month_number(token)) and rest.role in VALUE_ROLES and not token.isdigit():
            return Heading(rest.role, units or rest.units, rest.rank, month)
    heading = _named(words, units)
    if heading.role is None and (trailing := re.search(_TRAILING_UNITS, words)):
        return _named(words[: trailing.start()], units or trailing[2])
    return heading


def _named(words: str, units: str) -> Heading:
    key = re.sub(r"[^a-z0-9/]", "", re.sub(_FILLER, "", words))
    for role, spellings in _NAMES.items():
        for rank, spelling in enumerate(spellings):
            if re.fullmatch(spelling, key):
                if role == "sunshine" and re.search(r"m\W*2", units):
                    role = "radiation"  # "insolation" names both
                if role == "sunshine" and re.search("hour|heure|hrs", key):
                    units = units or "h"
                if role == "sunshine_fraction" and re.search("percent|pct", key):
                    units = units or "%"
                return Heading(role, units or _IMPLIED_UNITS.get(key, ""), rank)
    return Heading(None, units)
