"""The user's own polygons, from any vector file and in any CRS."""

import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from heliogrid.errors import HeliogridError, naming, warn
from heliogrid.regions.boundaries import Feature
from heliogrid.regions.labels import UNDECODABLE, Fields, labels_from

VECTOR_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".kml", ".fgb", ".gml", ".zip")


def in_degrees(geometry: shapely.Geometry, crs: object) -> shapely.Geometry:
    """A geometry in longitude and latitude, which run on past 180° where it crosses that line.

    Long edges are subdivided, so that they keep their course.
    """
    if geometry.is_empty:
        return geometry
    west, south, east, north = geometry.bounds
    dense = shapely.segmentize(geometry, max(east - west, north - south, 1e-9) / 200)
    moved = shapely.transform(dense, _transformer(str(crs)).transform, interleaved=False)
    if shapely.get_dimensions(moved) < 2 or not np.isfinite(moved.bounds).all():
        return moved
    parts = shapely.get_parts(shapely.get_parts(moved))
    return shapely.MultiPolygon([_unbroken(part) for part in parts if part.geom_type == "Polygon"])


@cache
def _transformer(crs: str) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(crs, "EPSG:4326", always_xy=True)


def _unbroken(polygon: shapely.Polygon) -> shapely.Polygon:
    rings: list[np.ndarray] = []
    for ring in shapely.get_rings(polygon):
        points = shapely.get_coordinates(ring)
        lon = np.unwrap(points[:, 0], period=360)
        middle = rings[0][:, 0].mean() if rings else 0
        points[:, 0] = lon - 360 * np.round(((lon.min() + lon.max()) / 2 - middle) / 360)
        if abs(lon[-1] - lon[0]) > 180:  # it goes round a pole, and is closed through it
            pole = np.copysign(90, points[:, 1].mean())
            points = np.vstack([points, [points[-1, 0], pole], [points[0, 0], pole]])
        rings.append(points)
    return shapely.Polygon(rings[0], rings[1:])


def areas_of(geometry: shapely.Geometry) -> shapely.Geometry:
    """The valid polygons within any geometry. Parts that overlap give their union."""
    if geometry.geom_type == "Polygon" and geometry.is_valid and not geometry.is_empty:
        return shapely.multipolygons([geometry])
    parts = shapely.get_parts(shapely.get_parts(geometry))
    polygons = [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]
    areas = shapely.MultiPolygon(polygons)
    if areas.is_valid:
        return areas
    mended = shapely.make_valid(areas, method="structure", keep_collapsed=False)
    return shapely.MultiPolygon([part for part in shapely.get_parts(mended) if not part.is_empty])


def read_polygons(
    path: str | os.PathLike[str],
    name_field: str | None = None,
    layer: str | None = None,
    *,
    named: bool = True,
) -> list[Feature]:
    """Each feature's polygons, with its name, or its number if it need not be `named`."""
    names, shapes = read_features(path, name_field, layer, named=named)
    features = [Feature(areas_of(s), {"name": name}) for s, name in zip(shapes, names, strict=True)]
    if not any(feature.geometry.area for feature in features):
        raise HeliogridError(f"{path}: it holds no polygons. Give a layer of areas.")
    return features


def read_features(
    path: str | os.PathLike[str],
    name_field: str | None = None,
    layer: str | None = None,
    *,
    named: bool = True,
) -> tuple[list[str], list[shapely.Geometry]]:
    """The names of a layer's features, and their shapes in longitude and latitude.

    A feature with no geometry has an empty one.
    """
    from pyogrio.raw import read

    with naming(path):
        if not Path(path).exists():
            raise HeliogridError("no such file. Check the name.")
        try:
            chosen = _layer(path, layer)
            meta, _, packed, _ = read(path, layer=chosen, columns=[], force_2d=True)
            fields = _fields(path, chosen) if named else {}
        except UnicodeError as error:
            raise HeliogridError(UNDECODABLE) from error
        except (RuntimeError, IndexError) as error:
            raise HeliogridError(
                "this vector file cannot be read. Use GeoPackage, GeoJSON or a shapefile."
            ) from error
        found = shapely.from_wkb(packed, on_invalid="fix") if packed is not None else []
        shapes = [shapely.Polygon() if shape is None else shape for shape in found]
        if all(shape.is_empty for shape in shapes):
            raise HeliogridError("it holds no shapes. Give a layer that does.")
        if meta["crs"] not in (None, "EPSG:4326"):
            shapes = [in_degrees(shape, meta["crs"]) for shape in shapes]
        if not (np.abs(shapely.total_bounds(shapes)) <= [360, 90.001, 360, 90.001]).all():
            raise HeliogridError(
                "its coordinates are not degrees, and it names no CRS that explains them. "
                "Save it with its CRS (for a shapefile, keep the .prj file)."
            )
        return labels_from(fields, name_field, len(shapes)), shapes


def _layer(path: str | os.PathLike[str], wanted: str | None) -> str:
    import pyogrio

    listed = pyogrio.list_layers(path)
    names = [name for name, kind in listed if kind] or [listed[0][0]]
    if wanted is None:
        if len(names) > 1:
            warn(
                f"{path}: it has {len(names)} layers; the first, '{names[0]}', is used. "
                f"--layer picks another: {', '.join(names[1:])}."
            )
        return names[0]
    matching = [name for name in names if name.lower() == wanted.lower()]
    if not matching:
        raise HeliogridError(f"it has no layer '{wanted}'. Choose --layer from {', '.join(names)}.")
    return wanted if wanted in matching else matching[0]


def _fields(path: str | os.PathLike[str], layer: str, names: list[str] | None = None) -> Fields:
    """One field that cannot be decoded does not spoil the others."""
    import pyogrio

    try:
        meta, _, _, values = pyogrio.raw.read(path, layer=layer, columns=names, read_geometry=False)
    except UnicodeError:
        if names:
            return dict.fromkeys(names)
        held = pyogrio.read_info(path, layer=layer)["fields"]
        return {name: _fields(path, layer, [name])[name] for name in held}
    except ValueError:  # it has no fields
        return {}
    return dict(zip(meta["fields"], values, strict=True))
