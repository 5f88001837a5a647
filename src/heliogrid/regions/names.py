"""Countries and states by name, in English or French, however it is typed."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher

from heliogrid.conventions.phrases import phrases
from heliogrid.errors import HeliogridError, warn
from heliogrid.regions.boundaries import Feature, layer

_COUNTRIES = {
    "cameroun": "Cameroon",
    "tchad": "Chad",
    "uk": "United Kingdom",
    "usa": "United States of America",
    "unitedstates": "United States of America",
    "ivorycoast": "Côte d'Ivoire",
    "equatorialguinea": "Eq. Guinea",
    "guineeequatoriale": "Eq. Guinea",
    "centralafricanrepublic": "Central African Rep.",
    "centrafrique": "Central African Rep.",
    "democraticrepublicofthecongo": "Dem. Rep. Congo",
    "drc": "Dem. Rep. Congo",
    "republicofthecongo": "Congo",
    "southsudan": "S. Sudan",
    "westernsahara": "W. Sahara",
    "dominicanrepublic": "Dominican Rep.",
    "bosniaandherzegovina": "Bosnia and Herz.",
    "solomonislands": "Solomon Is.",
    "czechrepublic": "Czechia",
    "northmacedonia": "Macedonia",
    "capeverde": "Cabo Verde",
    "turkiye": "Turkey",
}
_OTHER_NAMES = {
    "Benue": ("Bénoué",),
    "Centre": ("Center", "Central"),
    "Extrême-Nord": ("Extreme North",),
    "Federal Capital Territory": ("FCT", "Abuja"),
    "Nasarawa": ("Nassarawa",),
}
_TITLE = re.compile(r"^(etat|region|province)(del|de|du|d)?|(state|region|province)$")


def plain(text: str) -> str:
    """Letters and digits only, in lower case and without accents."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())


def suggestion(text: str, names: Iterable[str]) -> str:
    """A question that offers the nearest name, if a slip of the hand could explain the text."""

    def likeness(name: str) -> float:
        typed, known = plain(text), plain(name)
        return SequenceMatcher(None, typed, known).ratio() - 0.1 * (typed[:1] != known[:1])

    best = max(names, key=likeness, default="")
    return f" Did you mean '{best}'?" if best and likeness(best) >= 0.75 else ""


def country_key(name: str) -> str:
    return plain(_COUNTRIES.get(plain(name), name))


def names_of(state: str) -> list[str]:
    """A state's own name, then its others."""
    translated = [name for name in phrases()["states"].get(state, ()) if name != state]
    return [state, *translated, *_OTHER_NAMES.get(state, ())]


def is_state(text: str, state: str) -> bool:
    """Whether a text such as "Kano State" or "région de l'Est" names that state."""
    typed = plain(text)
    # Without its spaces "région de l'Est" could be "de" + "lest", so each reading is tried.
    readings = {typed, _TITLE.sub("", typed), re.sub(r"^(etat|region)(de?)?", "", typed)}
    return any(plain(name) in readings for name in names_of(state))


def areas_named(text: str) -> list[Feature]:
    """The countries and states in a list such as "chad, kano, nigeria/niger"."""
    names = [name.strip() for name in text.split(",") if name.strip()] or [text]
    fine, coarse = (f"countries_{scale}" for scale in ("10m", "50m"))
    countries = {plain(country.name): country for country in layer(fine)}
    if any(country_key(name) not in countries for name in names):
        # Neighbours come at one scale, so that their borders meet.
        world = {plain(country.name): country for country in layer(coarse)}
        if any(country_key(name) in world.keys() - countries.keys() for name in names):
            countries = world
    found = [countries.get(country_key(name)) or _state(name) for name in names]
    return list(dict.fromkeys(found))


def _state(text: str) -> Feature:
    country, _, name = text.rpartition("/")
    found = [
        state
        for state in layer("states")
        if is_state(name, state.name)
        and (not country or country_key(country) == plain(state.properties["country"]))
    ]
    if not found:
        states = (other for state in layer("states") for other in names_of(state.name))
        guess = suggestion(name, [*states, *(each.name for each in layer("countries_50m"))])
        raise HeliogridError(
            f"unknown region '{text}'.{guess} Give countries, states of Cameroon or Nigeria, "
            "W,S,E,N or a vector file."
        )
    # A state's own name comes before another's translation.
    first, *others = sorted(found, key=lambda state: plain(state.name) not in plain(name))
    for other in others:
        warn(
            f"'{text}' is taken as {_address(first.properties)}. "
            f"For the other of that name, give {_address(other.properties)}."
        )
    return first


def _address(state: Mapping[str, str]) -> str:
    return f"{state['country']}/{state['name']}"
