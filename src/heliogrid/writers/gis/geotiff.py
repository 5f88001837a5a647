"""Cloud-optimised GeoTIFF, one named band for each period."""

import threading
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
import xarray as xr
from rasterio.windows import Window

from heliogrid.arrays.axis import as_indexer
from heliogrid.conventions.quality.counts import settle_counts
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.space.projections import crs_of, plane_axes
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.summary import PERIOD
from heliogrid.means.years import WORST_MONTH
from heliogrid.regions.cells import with_neighbours
from heliogrid.regions.points import in_degrees
from heliogrid.writers.gis.tiff_failures import COG_TRAILER_BYTES, as_os_errors, check_whole
from heliogrid.writers.grids.streaming import Progress, as_placed, stream

MOST_BANDS = 65_535
_TILE_VALUES = 8_000_000  # a tile holds every band, so tiles shrink as bands grow in number
_MOST_WITH_OVERVIEWS = 100  # bands: GDAL's time for overviews grows as their square
_CACHE = 64 << 20
_EVEN = 0.02  # of a cell: float32 coordinates stray this far


def write_geotiff(
    field: xr.DataArray, path: Path, tags: dict[str, Any], progress: Progress | None
) -> tuple[float, float]:
    """Write a field along PERIOD, through a plain file beside `path` so that memory is bounded.

    Its lowest and highest values are returned.
    """
    if field.sizes[PERIOD] > MOST_BANDS:
        raise HeliogridError(f"a GeoTIFF holds at most {MOST_BANDS:,} bands. Pass --by month.")
    field, crs = _north_up(field)
    count, height, width = field.shape
    y, x = (field[dim].values.astype(float) for dim in field.dims[1:])
    tall, wide = (np.ptp(with_neighbours(field, str(dim))[:2]) for dim in field.dims[1:])
    top, down = _edge_and_step(y, -(tall or wide))
    left, across = _edge_and_step(x, wide or tall)
    extremes = [np.nan, np.nan]
    tile = next((size for size in (256, 128, 64, 32) if size**2 * count <= _TILE_VALUES), 16)
    plain = path.with_name("plain.tif")
    profile = {
        "crs": crs,
        "transform": rasterio.Affine(across, 0, left, 0, down, top),
        "dtype": "float32",
        "nodata": np.nan,
        "interleave": "band",
        **({"tiled": True, "blockxsize": tile, "blockysize": tile} if tile < 256 else {}),
        "bigtiff": "if_safer",
    }
    with as_os_errors(), rasterio.Env(GDAL_CACHEMAX=_CACHE, GDAL_PAM_ENABLED="NO"):
        with rasterio.open(plain, "w", "GTiff", width, height, count, **profile) as file:
            store = partial(_store, file, threading.Lock(), extremes)
            data = field.variable.astype(np.float32).chunk().data
            counts = stream({"band": data}, as_placed, store, progress)
            found = {} if counts is None else settle_counts(counts, tags.get("input_files"))
            file.update_tags(**tags, **found)
            file.descriptions = field[PERIOD].values.tolist()
            file.units = [str(field.attrs.get("units", ""))] * count
        check_whole(plain, field[PERIOD].values.tolist())
        rasterio.shutil.copy(
            plain,
            path,
            driver="COG",
            compress="deflate",
            predictor="yes",
            level=1,
            blocksize=tile,
            bigtiff="if_safer",
            overview_resampling="nearest" if field.name == WORST_MONTH else "average",
            overviews="auto" if count <= _MOST_WITH_OVERVIEWS else "none",
        )
        check_whole(path, field[PERIOD].values.tolist(), COG_TRAILER_BYTES)
    return extremes[0], extremes[1]


def _store(file: Any, lock: threading.Lock, extremes: list[float], item: tuple) -> None:
    _, (band, row, column), block = item
    low, high = np.fmin.reduce(block, None), np.fmax.reduce(block, None)
    with lock:
        extremes[:] = float(np.fmin(extremes[0], low)), float(np.fmax(extremes[1], high))
        bands = list(range(band + 1, band + 1 + len(block)))
        file.write(block, bands, window=Window(column, row, block.shape[2], block.shape[1]))


def _north_up(field: xr.DataArray) -> tuple[xr.DataArray, str]:
    axes = find_axes(field)
    crs = None if axes.is_lat_lon_grid else crs_of(field)
    plane = axes.space if axes.is_lat_lon_grid else plane_axes(field)
    known = axes.is_lat_lon_grid or (crs is not None and crs.is_projected)
    if not (plane and known and all(_is_even(field[dim].values) for dim in plane)):
        field = in_degrees(field.chunk())
        warn(
            "GeoTIFF cannot describe this grid, so its cells are copied to a "
            f"{np.ptp(field.lat.values[:2]):g}° latitude-longitude one."
        )
        return _north_up(field)
    rows, columns = np.argsort(-field[plane[0]].values), np.argsort(field[plane[1]].values)
    field = field.isel({plane[0]: as_indexer(rows), plane[1]: as_indexer(columns)})
    return field.transpose(PERIOD, *plane), crs.to_wkt() if crs else "EPSG:4326"


def _is_even(centres: np.ndarray) -> bool:
    even = np.linspace(float(centres[0]), float(centres[-1]), centres.size)
    return bool(np.abs(centres - even).max() <= _EVEN * np.ptp(even[:2]))


def _edge_and_step(centres: np.ndarray, otherwise: float) -> tuple[float, float]:
    step = (centres[-1] - centres[0]) / (centres.size - 1) if centres.size > 1 else otherwise
    if not step:
        raise HeliogridError("one cell has no known size. Export it with --points instead.")
    # Round what float32 coordinates have blurred, but not a true 1/12 degree.
    noise = 2e-7 * np.abs(centres).max()
    if abs(round(step, 4) - step) * centres.size < 2 * noise:
        step = round(step, 4)
    edge = centres[0] - step / 2
    return (round(edge, 4) if abs(round(edge, 4) - edge) < noise else edge), step
