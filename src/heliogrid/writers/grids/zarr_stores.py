"""Zarr output, each chunk written by the thread or worker that computed it."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numcodecs
import numpy as np
import xarray as xr
import zarr
from zarr.core.sync import sync

from heliogrid.conventions.quality.counts import counts_to_keep
from heliogrid.errors import HeliogridError
from heliogrid.writers.grids.streaming import Corner, Progress, stream

_LONGEST_WAIT_SECONDS = 30  # for writes under way; another thread's use of Zarr may never end


def write_grid(data: xr.Dataset, path: Path, compress: bool, progress: Progress | None) -> None:
    """Write a Dataset from `as_stored`, in Zarr's format 2, which GDAL and older tools read too."""
    lazy = {}
    for name, variable in data.variables.items():
        if variable.chunks is not None and variable.ndim:
            variable.data = variable.data.rechunk(variable.data.chunksize)  # Zarr's are all equal
            lazy[str(name)] = variable.data
        if variable.ndim > 1:
            variable.encoding |= _encoding(variable.dtype, compress)
    with _leaving_no_write_under_way():
        data.to_zarr(
            path, zarr_format=2, compute=False, consolidated=False, write_empty_chunks=True
        )
        write_block = partial(_write_block, str(path))
        counts = stream(lazy, write_block, lambda _: None, progress) if lazy else None
        if counts is not None:
            attrs = counts_to_keep(counts, data)
            zarr.open_group(path, mode="r+").attrs.update(attrs)
        zarr.consolidate_metadata(path)


def _encoding(dtype: np.dtype, compress: bool) -> dict[str, object]:
    codec = numcodecs.Blosc("zlib", 1, numcodecs.Blosc.SHUFFLE)
    encoding: dict[str, object] = {"compressors": [codec] if compress else None}
    if dtype.kind == "i":
        # Without one, what a reader makes of a chunk that was never written is undefined.
        encoding["_FillValue"] = np.iinfo(dtype).min + 1
    return encoding


@contextmanager
def _leaving_no_write_under_way() -> Iterator[None]:
    """After an error, wait for the writes that Zarr began beside the one that failed.

    They go on in its own thread, and would make the store's folders anew once those are removed.
    """

    async def wait_for_others() -> None:
        if others := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(others, timeout=_LONGEST_WAIT_SECONDS)

    try:
        yield
    except BaseException:
        sync(wait_for_others())
        raise


def _write_block(store: str, name: str, corner: Corner, block: np.ndarray) -> None:
    if not Path(store).is_dir():
        raise HeliogridError(
            f"a worker cannot see {Path(store).parent.parent}. Write Zarr to a folder that the "
            "workers share, or write NetCDF."
        )
    box = tuple(slice(start, start + size) for start, size in zip(corner, block.shape, strict=True))
    zarr.open_array(store, path=name, mode="r+", zarr_format=2)[box] = block
