"""Layers of lines, polygons or points as GeoPackage, GeoJSON or a shapefile, in WGS 84."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyogrio.raw import write

from heliogrid.regions.region import within_turn
from heliogrid.storage.atomic import PathLike, atomic_path

VECTOR_OUTPUTS = (".gpkg", ".geojson")
SHAPEFILE = ".shp"
"""It holds one layer of one kind of shape."""

_KINDS = {0: "Point", 1: "MultiLineString", 2: "MultiPolygon"}
_LONGEST_FIELD = 10  # characters, in a shapefile


def write_layers(
    layers: Mapping[str, pd.DataFrame], path: PathLike, inputs: Sequence[PathLike]
) -> None:
    """Each frame has a column `geometry`. GeoJSON has one layer, so there they share it."""
    suffix = Path(path).suffix.lower()
    with ExitStack() as outputs:
        scratch = outputs.enter_context(atomic_path(path, inputs))
        if suffix == ".gpkg":
            for name, frame in layers.items():
                # GDAL before 3.7, and so older QGIS, warns of later versions.
                _write(frame, scratch, name, "GPKG", dataset_options={"VERSION": "1.2"})
        elif suffix == SHAPEFILE:
            ((name, frame),) = layers.items()
            main = scratch.with_name("layer.shp")
            _write(_short_named(frame), main, name, "ESRI Shapefile", encoding="UTF-8")
            main.replace(scratch)
            for part in sorted(main.parent.glob("layer.*")):
                beside = Path(path).with_suffix(part.suffix)
                part.replace(outputs.enter_context(atomic_path(beside, inputs)))
        else:
            joined = pd.concat(frame.assign(layer=name) for name, frame in layers.items())
            _write(joined, scratch, "_".join(layers), "GeoJSON")


def _short_named(frame: pd.DataFrame) -> pd.DataFrame:
    """A variable whose name would be cut short is called `value`, and named beside it."""
    long = [name for name in frame if len(str(name)) > _LONGEST_FIELD]
    return frame.rename(columns={long[0]: "value"}).assign(variable=long[0]) if long else frame


def _write(frame: pd.DataFrame, path: Path, layer: str, driver: str, **options: object) -> None:
    shapes = np.array([None if s is None else within_turn(s, 0) for s in frame.geometry], object)
    kinds = {_KINDS[rank] for rank in shapely.get_dimensions(shapes) if rank >= 0}
    fields = frame.drop(columns="geometry")
    whole = [isinstance(kind, pd.Int64Dtype) for kind in fields.dtypes]
    write(
        str(path),
        shapely.to_wkb(shapely.orient_polygons(shapes)),
        [
            fields[name].to_numpy(np.int32, na_value=0) if counted else fields[name].to_numpy()
            for name, counted in zip(fields, whole, strict=True)
        ],
        list(fields),
        field_mask=[fields[name].isna().to_numpy() for name in fields],
        layer=layer,
        driver=driver,
        geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
        crs="EPSG:4326",
        promote_to_multi=layer != "points",
        **options,
    )
