"""Zarr output, each chunk written by the thread or worker that computed it."""

from functools import partial
from pathlib import Path

import numcodecs
import numpy as np
import xarray as xr
import zarr

from heliogrid.conventions.quality.counts import counts_to_keep
from heliogrid.errors import HeliogridError
from heliogrid.writers.grids.streaming import Progress, stream


def write_grid(data: xr.Dataset, path: Path, compress: bool, progress: Progress | None) -> None:
    """Write a Dataset from `as_stored`, in Zarr's format 2, which GDAL and older tools read too."""
    arrays = {}
    for name, variable in data.variables.items():
        if variable.chunks is not None and variable.ndim:
            variable.data = arrays[str(name)] = variable.data.rechunk(variable.data.chunksize)
        if variable.ndim > 1:
            codec = numcodecs.Blosc("zlib", 1, numcodecs.Blosc.SHUFFLE)
            variable.encoding["compressors"] = [codec] if compress else None
        if variable.ndim > 1 and variable.dtype.kind == "i":
            # Without one, what a reader makes of a chunk that was never written is undefined.
            variable.encoding["_FillValue"] = np.iinfo(variable.dtype).min + 1
    data.to_zarr(path, zarr_format=2, compute=False, consolidated=False, write_empty_chunks=True)
    counts = (
        stream(arrays, partial(_write_block, str(path)), lambda _: None, progress)
        if arrays
        else None
    )
    if counts is not None:
        attrs = counts_to_keep(counts, data)
        zarr.open_group(path, mode="r+").attrs.update(attrs)
    zarr.consolidate_metadata(path)


def _write_block(store: str, name: str, corner: tuple[int, ...], block: np.ndarray) -> None:
    if not Path(store).is_dir():
        raise HeliogridError(
            f"a worker cannot see {Path(store).parent.parent}. Write Zarr to a folder that the "
            "workers share, or write NetCDF."
        )
    box = tuple(slice(start, start + size) for start, size in zip(corner, block.shape, strict=True))
    zarr.open_array(store, path=name, mode="r+", zarr_format=2)[box] = block
