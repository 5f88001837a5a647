"""A region: countries or states by name, a box, or the polygons of a vector file."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import shapely
import xarray as xr
from shapely.affinity import translate

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.errors import HeliogridError
from heliogrid.regions.names import areas_named
from heliogrid.regions.vectors import VECTOR_SUFFIXES, areas_of, in_degrees, read_polygons


@dataclass(frozen=True, eq=False)
class Region:
    name: str
    geometry: shapely.Geometry
    """In degrees, in one piece: longitudes run past 180 if it spans the date line."""
    is_box: bool = False
    countries: tuple[str, ...] = ()
    states: tuple[str, ...] = ()

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.geometry.bounds

    def near(self, lon: float) -> shapely.Geometry:
        """The geometry, shifted by whole turns to lie in the 360 degrees around `lon`."""
        return within_turn(self.geometry, lon)


class HasGeometry(Protocol):
    """A shapely geometry, a GeoDataFrame, or anything else that describes itself as GeoJSON."""

    @property
    def __geo_interface__(self) -> Mapping[str, Any]: ...


RegionLike = str | os.PathLike[str] | Sequence[float] | Sequence[str] | Region | HasGeometry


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


def is_vector_file(source: object) -> bool:
    named = isinstance(source, str | os.PathLike)
    return named and str(source).lower().endswith(VECTOR_SUFFIXES)


def parse_region(region: RegionLike, layer: str | None = None) -> Region:
    """`layer` picks one of a vector file's."""
    if isinstance(region, Region):
        return region
    if hasattr(region, "__geo_interface__") or isinstance(region, Mapping):
        return _from_geometry(region)
    text = str(region) if isinstance(region, str | os.PathLike) else ",".join(map(str, region))
    if re.fullmatch(r"[-+\d.,eE\s]+", text):
        return _box(text)
    if is_vector_file(text) or Path(text).is_file():
        shapes = [feature.geometry for feature in read_polygons(text, layer=layer, named=False)]
        return Region(Path(text).stem, _in_one_piece(shapely.union_all(shapes)))
    return _named(text)


def region_and_layer(
    region: RegionLike | None, layer: str | None, other: object = None
) -> tuple[Region | None, str | None]:
    """A region, and the layer of an `other` source. `layer` goes to that, if it has layers."""
    if layer is not None and not (is_vector_file(other) or is_vector_file(region)):
        raise HeliogridError("--layer picks from a vector file, and none is given. Leave it out.")
    own, others = (None, layer) if is_vector_file(other) else (layer, None)
    return (None if region is None else parse_region(region, own)), others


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


def _from_geometry(source: Any) -> Region:
    """The polygons of a geometry, a feature or a collection, in degrees unless it has a `crs`."""
    try:
        shapes = _shapes_in(getattr(source, "__geo_interface__", source))
    except (KeyError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError) as error:
        raise HeliogridError("the region is not valid GeoJSON. Give a polygon.") from error
    if (crs := getattr(source, "crs", None)) is not None:
        shapes = [in_degrees(shape, crs) for shape in shapes]
    area = shapely.union_all([areas_of(shape) for shape in shapes])
    if area.is_empty:
        raise HeliogridError("the region has no area. Give a polygon, such as a point's buffer.")
    west, south, east, north = area.bounds
    if max(-south, north) > 90 or max(-west, east) > 360:
        raise HeliogridError("the region is not in degrees. Reproject it to EPSG:4326 first.")
    return Region("polygon", _in_one_piece(area))


def _shapes_in(geojson: Mapping[str, Any]) -> list[shapely.Geometry]:
    if geojson["type"] == "FeatureCollection":
        return [shape for feature in geojson["features"] for shape in _shapes_in(feature)]
    geometry = geojson["geometry"] if geojson["type"] == "Feature" else geojson
    return [] if geometry is None else [shapely.geometry.shape(geometry)]


def _named(text: str) -> Region:
    areas = areas_named(text)
    return Region(
        ", ".join(area.name for area in areas),
        _in_one_piece(shapely.union_all([area.geometry for area in areas])),
        countries=tuple(area.name for area in areas if "country" not in area.properties),
        states=tuple(area.name for area in areas if "country" in area.properties),
    )


def _in_one_piece(geometry: shapely.Geometry) -> shapely.Geometry:
    def width(shape: shapely.Geometry) -> float:
        return shape.bounds[2] - shape.bounds[0]

    if width(geometry) <= 180 and geometry.bounds[0] >= -180:
        return geometry
    pacific = within_turn(geometry, 180)
    return pacific if width(pacific) < width(geometry) - 1 else geometry
