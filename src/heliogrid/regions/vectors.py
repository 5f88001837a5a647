"""The user's own polygons, from any vector file and in any CRS."""

import os
from pathlib import Path

import numpy as np
import shapely

from heliogrid.errors import HeliogridError, naming, warn
from heliogrid.regions.boundaries import Feature

VECTOR_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".kml", ".fgb", ".gml", ".zip")
_NAME_FIELDS = ("name", "nom", "zone", "shapename", "name_2", "name_1", "adm2_en", "adm1_en")


def reproject(geometry: shapely.Geometry, source: object, target: object) -> shapely.Geometry:
    """A geometry in another CRS. Long edges are subdivided, so that they keep their course."""
    from pyproj import Transformer

    if geometry.is_empty:
        return geometry
    west, south, east, north = geometry.bounds
    dense = shapely.segmentize(geometry, max(east - west, north - south, 1e-9) / 200)
    transformer = Transformer.from_crs(source, target, always_xy=True)
    return shapely.transform(dense, transformer.transform, interleaved=False)


def areas_of(geometry: shapely.Geometry) -> shapely.Geometry:
    """The valid polygons within any geometry."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(geometry)))
    polygons = [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]
    return shapely.MultiPolygon(polygons)


def read_polygons(path: str | os.PathLike[str], name_field: str | None = None) -> list[Feature]:
    """Each feature's polygons, with a name."""
    names, shapes = read_features(path, name_field)
    features = [Feature(areas_of(s), {"name": name}) for s, name in zip(shapes, names, strict=True)]
    if not any(feature.geometry.area for feature in features):
        raise HeliogridError(f"{path}: it holds no polygons. Give a layer of areas.")
    return features


def read_features(
    path: str | os.PathLike[str], name_field: str | None = None
) -> tuple[list[str], list[shapely.Geometry]]:
    """The names of a file's features, and their shapes in longitude and latitude."""
    import pyogrio

    with naming(path):
        if not Path(path).exists():
            raise HeliogridError("no such file. Check the name.")
        try:
            layers = pyogrio.list_layers(path)[:, 0]
            meta, _, packed, fields = pyogrio.raw.read(path, layer=layers[0], force_2d=True)
        except (RuntimeError, IndexError) as error:
            raise HeliogridError(
                "this vector file cannot be read. Use GeoPackage, GeoJSON or a shapefile."
            ) from error
        if len(layers) > 1:
            warn(f"{path}: it has {len(layers)} layers; the first, '{layers[0]}', is used.")
        shapes = shapely.from_wkb(packed) if packed is not None else np.array([])
        if all(shape is None or shape.is_empty for shape in shapes):
            raise HeliogridError("it holds no shapes. Give a layer that does.")
        shapes = [shapely.Polygon() if shape is None else shape for shape in shapes]
        if meta["crs"] not in (None, "EPSG:4326"):
            shapes = [reproject(shape, meta["crs"], "EPSG:4326") for shape in shapes]
        if not (np.abs(shapely.total_bounds(shapes)) <= [360, 90.001, 360, 90.001]).all():
            raise HeliogridError(
                "its coordinates are not degrees, and it names no CRS that explains them. "
                "Save it with its CRS (for a shapefile, keep the .prj file)."
            )
        names = _names(dict(zip(meta["fields"], fields, strict=True)), name_field, len(shapes))
    return names, shapes


def _names(table: dict[str, np.ndarray], field: str | None, count: int) -> list[str]:
    if field is not None and field not in table:
        raise HeliogridError(f"it has no field '{field}'. Choose from {', '.join(table)}.")
    lower = {name.lower(): name for name in table}
    usual = [lower[name] for name in _NAME_FIELDS if name in lower]
    text = [name for name, values in table.items() if values.dtype.kind == "O"]
    field = field or next(iter([*usual, *text, *table]), None)
    values = table[field] if field else [None] * count
    return [str(number if value is None else value) for number, value in enumerate(values, 1)]
