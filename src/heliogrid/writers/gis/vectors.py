"""Layers of lines, polygons or points as GeoPackage, GeoJSON or a shapefile, in WGS 84.

GDAL does not report writes that fail as it closes a file. GeoJSON is therefore rendered in memory.
pyogrio cannot do that for a shapefile or for several layers, so those are read back.
"""

import io
import shutil
import struct
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from heliogrid.regions.region import within_turn
from heliogrid.storage.atomic import PathLike, atomic_path
from heliogrid.storage.failures import IncompleteFile
from heliogrid.storage.side_files import SHAPEFILE, parts_of

VECTOR_OUTPUTS = (".gpkg", ".geojson")
"""The formats that hold several layers. A shapefile holds one, of one kind of shape."""

_GEOMETRY_TYPES = {0: "Point", 1: "MultiLineString", 2: "MultiPolygon"}  # by dimension
_LONGEST_FIELD = 10  # characters, in a shapefile
_ENCODING = "UTF-8"
# After its version and date: the number of rows, and the bytes in the header and in a row.
_DBF_HEADER = struct.Struct("<4xIHH")
_DBF_END = b"\x1a"

Layers = Mapping[str, pd.DataFrame]


def write_layers(layers: Layers, path: PathLike, inputs: Sequence[PathLike]) -> None:
    """Write frames that each have a column `geometry`, in the format that `path` names."""
    suffix = Path(path).suffix.lower()
    layers = {name: frame.assign(geometry=_shapes_of(frame)) for name, frame in layers.items()}
    with atomic_path(path, inputs) as draft:
        try:
            if suffix == ".gpkg":
                _write_geopackage(layers, draft)
            elif suffix == SHAPEFILE:
                _write_shapefile(layers, draft)
            else:
                _write_geojson(layers, draft)
        except (DataSourceError, DataLayerError) as error:
            # GDAL's cause comes last, after the whole of any SQL statement that failed.
            raise OSError(str(error).rpartition("failed: ")[2]) from error
        for part in parts_of(Path(path)):
            with atomic_path(part, inputs) as draft_of_part:
                shutil.move(draft.with_suffix(part.suffix), draft_of_part)


def _write_geojson(layers: Layers, path: Path) -> None:
    """GeoJSON has one layer, so the frames share it, and a field `layer` tells them apart."""
    joined = pd.concat(frame.assign(layer=name) for name, frame in layers.items())
    content = io.BytesIO()
    _write_layer(joined, content, "_".join(layers), "GeoJSON")
    path.write_bytes(content.getbuffer())


def _write_geopackage(layers: Layers, path: Path) -> None:
    for name, frame in layers.items():
        # GDAL before 3.7, and so older QGIS, warns of later versions.
        _write_layer(frame, str(path), name, "GPKG", dataset_options={"VERSION": "1.2"})
    for name, frame in layers.items():
        found = _read_back(path, frame, name)
        # The spatial index is written last, as the file is closed.
        if not found["capabilities"]["fast_spatial_filter"]:
            raise IncompleteFile


def _write_shapefile(layers: Layers, path: Path) -> None:
    """Write the shapes to `path`, and the other parts beside it."""
    ((name, frame),) = layers.items()
    shapes_file = path.with_suffix(SHAPEFILE)  # GDAL writes suffixes in lower case
    _write_layer(_short_named(frame), str(shapes_file), name, "ESRI Shapefile", encoding=_ENCODING)
    _read_back(shapes_file, frame)
    _check_dbf(shapes_file.with_suffix(".dbf"), len(frame))
    if shapes_file.with_suffix(".cpg").read_text("ascii") != _ENCODING:
        raise IncompleteFile
    shapes_file.replace(path)


def _check_dbf(path: Path, rows: int) -> None:
    """GDAL reads the rows that a .dbf lacks as blank, so its length is held against its header."""
    content = path.read_bytes()
    if len(content) < _DBF_HEADER.size:
        raise IncompleteFile
    stated_rows, header_bytes, row_bytes = _DBF_HEADER.unpack_from(content)
    body = content[header_bytes:]
    is_whole = stated_rows == rows and len(body) == rows * row_bytes + len(_DBF_END)
    has_hole = b"\0" in body  # rows are text, padded with spaces
    if not is_whole or has_hole:
        raise IncompleteFile


def _read_back(path: Path, frame: pd.DataFrame, layer: str | None = None) -> dict:
    """Check that a layer has its CRS and every row and shape. Return GDAL's account of it."""
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's remarks on a damaged file
            found = pyogrio.read_info(path, layer)
            _, _, shapes, _ = pyogrio.raw.read(path, layer)
    except (DataSourceError, DataLayerError) as error:
        raise IncompleteFile from error
    has_every_row = found["features"] == len(shapes) == len(frame)
    has_every_shape = _count_shapes(shapely.from_wkb(shapes)) == _count_shapes(frame.geometry)
    if not (has_every_row and has_every_shape and found["crs"]):
        raise IncompleteFile
    return found


def _count_shapes(shapes: Sequence) -> int:
    """How many are neither missing nor empty. GDAL reads a shape that is cut short as missing."""
    return int(np.count_nonzero(shapely.get_num_coordinates(np.asarray(shapes, object))))


def _short_named(frame: pd.DataFrame) -> pd.DataFrame:
    """A variable whose name would be cut short is called `value`, and named beside it."""
    long = [name for name in frame if len(str(name)) > _LONGEST_FIELD]
    return frame.rename(columns={long[0]: "value"}).assign(variable=long[0]) if long else frame


def _shapes_of(frame: pd.DataFrame) -> np.ndarray:
    """The shapes with longitudes from −180 to 180, and outer rings anticlockwise."""
    shapes = [None if shape is None else within_turn(shape, 0) for shape in frame.geometry]
    return shapely.orient_polygons(np.array(shapes, object))


def _values_of(field: pd.Series) -> np.ndarray:
    """Whole numbers stay whole where some are missing, since a mask marks those."""
    if isinstance(field.dtype, pd.Int64Dtype):
        return field.to_numpy(np.int32, na_value=0)
    return field.to_numpy()


def _write_layer(
    frame: pd.DataFrame, destination: str | io.BytesIO, layer: str, driver: str, **options: object
) -> None:
    shapes = frame.geometry.to_numpy()
    types = {_GEOMETRY_TYPES[rank] for rank in shapely.get_dimensions(shapes) if rank >= 0}
    fields = frame.drop(columns="geometry")
    pyogrio.raw.write(
        destination,
        shapely.to_wkb(shapes),
        [_values_of(fields[name]) for name in fields],
        list(fields),
        field_mask=[fields[name].isna().to_numpy() for name in fields],
        layer=layer,
        driver=driver,
        geometry_type=types.pop() if len(types) == 1 else "Unknown",
        crs="EPSG:4326",
        promote_to_multi=layer != "points",
        **options,
    )
