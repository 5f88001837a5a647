"""A region: countries by name, a box, or the polygons of a vector file."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import shapely
import xarray as xr
from shapely.affinity import translate

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.errors import HeliogridError
from heliogrid.regions.boundaries import layer
from heliogrid.regions.vectors import VECTOR_SUFFIXES, read_polygons

_ALIASES = {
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


@dataclass(frozen=True, eq=False)
class Region:
    name: str
    geometry: shapely.Geometry
    """In degrees, in one piece: longitudes run past 180 if it spans the date line."""
    is_box: bool = False
    countries: tuple[str, ...] = ()

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.geometry.bounds

    def near(self, lon: float) -> shapely.Geometry:
        """The geometry, shifted by whole turns to lie in the 360 degrees around `lon`."""
        return within_turn(self.geometry, lon)


RegionLike = str | os.PathLike[str] | Sequence[float] | Sequence[str] | Region


def within_turn(geometry: shapely.Geometry, lon: float) -> shapely.Geometry:
    """Any geometry, cut and shifted to lie in the 360 degrees around `lon`."""
    window = shapely.box(lon - 180, -90, lon + 180, 90)
    if geometry.is_empty or window.covers(geometry.envelope):
        return geometry
    parts = [translate(geometry, turn) & window for turn in (-360, 0, 360)]
    rank = shapely.get_dimensions(geometry)
    return shapely.union_all(
        [p for p in shapely.get_parts(parts) if shapely.get_dimensions(p) == rank]
    )


def plain(text: str) -> str:
    """Letters and digits only, in lower case and without accents."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())


def parse_region(region: RegionLike) -> Region:
    if isinstance(region, Region):
        return region
    text = str(region) if isinstance(region, str | os.PathLike) else ",".join(map(str, region))
    if re.fullmatch(r"[-+\d.,eE\s]+", text):
        return _box(text)
    if text.lower().endswith(VECTOR_SUFFIXES) or Path(text).is_file():
        shapes = [feature.geometry for feature in read_polygons(text)]
        return Region(Path(text).stem, _in_one_piece(shapely.union_all(shapes)))
    return _countries(text)


def region_around(data: xr.Dataset, margin: float = 0.5) -> Region:
    """The box that holds some stations, with a margin in degrees."""
    if "lon" not in data.coords or data["lon"].isnull().all():
        raise HeliogridError("the stations have no longitude. Add a lon column.")
    lat, lon = data["lat"].values, unwrap_longitude(data["lon"].values)
    south, north = np.clip([lat.min() - margin, lat.max() + margin], -90, 90)
    return parse_region([np.nanmin(lon) - margin, south, np.nanmax(lon) + margin, north])


def _box(text: str) -> Region:
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        west = south = east = north = np.nan
    if not (-90 <= south < north <= 90 and west != east and max(abs(west), abs(east)) <= 360):
        raise HeliogridError(
            f"the region '{text}' is not a box. Give W,S,E,N in degrees with latitudes within 90°, "
            "south before north: 8,1.5,16.5,13.5"
        )
    width = min(east - west, 360) if east > west else (east - west) % 360
    west = west - 360 if west >= 180 else west + 360 if west < -180 else west
    return Region(text, shapely.box(west, south, west + width, north), is_box=True)


def _countries(text: str) -> Region:
    keys = [plain(_ALIASES.get(plain(name), name)) for name in text.split(",") if name.strip()]
    for scale in ("10m", "50m"):
        known = {plain(country.name): country for country in layer(f"countries_{scale}")}
        if keys and all(key in known for key in keys):
            chosen = [known[key] for key in dict.fromkeys(keys)]
            names = tuple(country.name for country in chosen)
            whole = shapely.union_all([country.geometry for country in chosen])
            return Region(", ".join(names), _in_one_piece(whole), countries=names)
    unknown = next((key for key in keys if key not in known), "")
    near = get_close_matches(unknown, known, n=1)
    guess = f" Did you mean '{known[near[0]].name}'?" if near else ""
    raise HeliogridError(
        f"unknown region '{text}'.{guess} Give country names, W,S,E,N or a vector file."
    )


def _in_one_piece(geometry: shapely.Geometry) -> shapely.Geometry:
    def width(shape: shapely.Geometry) -> float:
        return shape.bounds[2] - shape.bounds[0]

    if width(geometry) <= 180:
        return geometry
    pacific = within_turn(geometry, 180)
    return pacific if width(pacific) < width(geometry) - 1 else geometry
