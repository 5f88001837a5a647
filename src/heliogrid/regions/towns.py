"""Towns by name: GeoNames' for Cameroon and Nigeria, and Natural Earth's large ones elsewhere."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files

import shapely

from heliogrid.errors import HeliogridError, warn
from heliogrid.regions.boundaries import layer
from heliogrid.regions.names import country_key, is_state, plain, suggestion

_DWARFED = 10  # times smaller than its namesake, a town is not the one that is meant
_ANGLE = r"([-+]?\d+(?:\.\d*)?)\s*°?\s*([{}]?)"
_POSITION = re.compile(rf"{_ANGLE.format('NS')}\s*[,; ]\s*{_ANGLE.format('EWO')}", re.IGNORECASE)


@dataclass(frozen=True)
class Place:
    """A town, a station or a bare position.

    Attributes
    ----------
    name, state, country : str
        The last two are empty where they are not known.
    lat, lon : float
        Degrees north and east.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.site("Kano").place.country
    'Nigeria'
    """

    name: str
    lat: float
    lon: float
    population: int = 0
    state: str = ""
    country: str = ""
    other_names: tuple[str, ...] = ()
    capital: bool = False
    is_town: bool = True


@cache
def _gazetteer() -> tuple[Place, ...]:
    text = (files("heliogrid") / "data" / "boundaries" / "gazetteer.csv").read_text("utf-8")
    _, *rows = csv.reader(text.splitlines())
    return tuple(
        Place(name, float(lat), float(lon), int(people), state, country, _split(others))
        for name, lat, lon, people, state, country, others in rows
    )


def _split(names: str) -> tuple[str, ...]:
    return tuple(names.split("|")) if names else ()


@cache
def towns() -> tuple[Place, ...]:
    """All that are bundled, in the order in which a map should name them."""
    found = list(_gazetteer())
    home = shapely.union_all([state.geometry for state in layer("states")])
    shapely.prepare(home)
    for town in layer("towns"):
        (lon, lat), people = town.geometry.coords[0], town.properties["population"]
        capital = town.properties["capital"]
        if not shapely.dwithin(home, town.geometry, 0.1):
            found.append(Place(town.name, lat, lon, people, capital=capital))
            continue
        near = [i for i, own in enumerate(found) if abs(own.lat - lat) + abs(own.lon - lon) < 0.3]
        same = next((i for i in near if _is_called(found[i], town.name)), None)
        if same is not None:  # each source undercounts some towns
            people = max(people, found[same].population)
            found[same] = replace(found[same], population=people, capital=capital)
        elif capital or not near:
            found.append(Place(town.name, lat, lon, people, capital=capital))
    return tuple(sorted(found, key=lambda town: (not town.capital, -town.population)))


def find_place(place: str | Sequence[float]) -> Place:
    """A town, as "Maroua", "Daura, Katsina" or "katsina/daura", or a latitude and longitude."""
    text = (place if isinstance(place, str) else ",".join(f"{x:f}" for x in place)).strip()
    if not re.search(r"[^\W\d_]{2}", text):
        return _position(text)
    name, *within = reversed(text.split("/")) if "/" in text else text.split(",")
    first, *others = _matching(_gazetteer(), name, within) or _elsewhere(text, name, within)
    if others and others[0].population * _DWARFED >= first.population:
        raise HeliogridError(
            f"'{text}' could be {_listed([first, *others])}. Give one of these, or LAT,LON."
        )
    if others:
        warn(f"'{text}' is taken as {_listed([first])}, not the smaller {_listed(others)}.")
    return first


def _is_called(town: Place, name: str) -> bool:
    return plain(name) in map(plain, (town.name, *town.other_names))


def _matching(known: Sequence[Place], name: str, within: list[str]) -> list[Place]:
    """Those of that name, largest first. A town's own name hides smaller towns' other names."""
    found = [
        town
        for town in known
        if _is_called(town, name)
        and all(is_state(w, town.state) or country_key(w) == plain(town.country) for w in within)
    ]
    found.sort(key=lambda town: -town.population)
    own = [town for town in found if plain(town.name) == plain(name)]
    return own if own and own[0] is found[0] else found


def _elsewhere(text: str, name: str, within: list[str]) -> list[Place]:
    if found := _matching(towns(), name, within):
        return found
    if namesakes := _matching(towns(), name, []):
        hint = f" There is {_listed(namesakes)}."
    elif any(is_state(name, state.name) for state in layer("states")):
        hint = " That is a state: `heliogrid export --zones states` gives its mean."
    else:
        hint = suggestion(name, (town.name for town in towns()))
    raise HeliogridError(f"unknown town '{text}'.{hint} Give a town, or LAT,LON.")


def _listed(places: Sequence[Place]) -> str:
    return " or ".join(
        f"'{', '.join(filter(None, [town.name, town.state]))}' ({town.lat:.2f},{town.lon:.2f})"
        for town in places[:6]
    )


def _position(text: str) -> Place:
    if match := _POSITION.fullmatch(text):
        lat = float(match[1]) * (-1 if match[2].upper() == "S" else 1)
        lon = float(match[3]) * (-1 if match[4].upper() in ("W", "O") else 1)
        if abs(lat) <= 90 and abs(lon) <= 360:
            return Place(f"{lat:.8g}, {lon:.8g}", lat, lon, is_town=False)
    raise HeliogridError(
        f"'{text}' is not a place. Give a town, or LAT,LON in degrees with decimal points: "
        "10.59,14.32"
    )
