"""Layers of lines, polygons or points as GeoPackage or GeoJSON, in WGS 84."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyogrio.raw import write

from heliogrid.regions.region import within_turn

VECTOR_OUTPUTS = (".gpkg", ".geojson")

_KINDS = {0: "Point", 1: "MultiLineString", 2: "MultiPolygon"}


def write_layers(layers: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Each frame has a column `geometry`. GeoJSON has one layer, so there they share it."""
    if path.suffix.lower() == ".gpkg":
        for name, frame in layers.items():
            # GDAL before 3.7, and so older QGIS, warns of later versions.
            _write(frame, path, name, "GPKG", dataset_options={"VERSION": "1.2"})
    else:
        joined = pd.concat(frame.assign(layer=name) for name, frame in layers.items())
        _write(joined, path, "_".join(layers), "GeoJSON")


def _write(frame: pd.DataFrame, path: Path, layer: str, driver: str, **options: object) -> None:
    shapes = np.array([within_turn(shape, 0) for shape in frame.geometry], object)
    kinds = {_KINDS[rank] for rank in shapely.get_dimensions(shapes) if rank >= 0}
    fields = frame.drop(columns="geometry")
    write(
        str(path),
        shapely.to_wkb(shapely.orient_polygons(shapes)),
        [fields[name].to_numpy() for name in fields],
        list(fields),
        layer=layer,
        driver=driver,
        geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
        crs="EPSG:4326",
        promote_to_multi=layer != "points",
        **options,
    )
