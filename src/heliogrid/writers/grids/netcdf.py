"""NetCDF-4 output. Lazy variables are deflated on many threads and stored as ordinary chunks."""

import errno
import math
import os
from collections import Counter
from collections.abc import Mapping
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import dask.array as da
import h5py
import netCDF4
import numpy as np
import xarray as xr

from heliogrid.arrays.locks import HDF5_LOCK
from heliogrid.conventions.quality.counts import counts_to_keep
from heliogrid.storage.chunk_codec import deflate
from heliogrid.storage.native_names import plainly_named
from heliogrid.writers.grids.streaming import Progress, as_placed, stream

_SMALLEST_CHUNK = 16_384  # values
_PIECE = 1 << 18  # bytes; larger writes make Linux hunt for large pages, which can be slow
_ZLIB: dict[str, Any] = {"zlib": True, "complevel": 1, "shuffle": True}

Chunks = tuple[str, list[tuple[tuple[int, ...], Any]]]


def write_grid(data: xr.Dataset, path: Path, compress: bool, progress: Progress | None) -> None:
    """Write a Dataset from `as_stored`."""
    with plainly_named(path) as plain:
        _write(data, plain, compress, progress)


def _write(data: xr.Dataset, path: Path, compress: bool, progress: Progress | None) -> None:
    lazy = {str(name): v for name, v in data.variables.items() if v.chunks is not None and v.ndim}
    plain = data.drop_vars(list(lazy))
    for variable in plain.variables.values():
        if compress and variable.ndim > 1 and variable.dtype.kind in "fi":
            variable.encoding |= _ZLIB
    plain.to_netcdf(path, engine="netcdf4")
    if not lazy:
        return

    chunks = {name: _chunk_shape(variable.data) for name, variable in lazy.items()}
    # Uncompressed blocks that are single runs of the file go straight to their places in it.
    flat = not compress and all(_in_runs(variable.data) for variable in lazy.values())
    with HDF5_LOCK, netCDF4.Dataset(path, "a") as file:
        file.set_fill_off()  # every value is about to be written
        for name, variable in lazy.items():
            for dim in set(variable.dims) - set(file.dimensions):
                file.createDimension(str(dim), variable.sizes[dim])
            file.createVariable(
                name,
                variable.dtype,
                tuple(map(str, variable.dims)),
                chunksizes=None if flat else chunks[name],
                contiguous=flat,
                fill_value=variable.encoding["_FillValue"],
                **(_ZLIB if compress else {}),
            ).setncatts(variable.attrs)
    if flat:
        counts = _fill_flat(
            path, {name: variable.data for name, variable in lazy.items()}, progress
        )
    else:
        arrays = {name: _aligned(variable.data, chunks[name]) for name, variable in lazy.items()}
        counts = _fill(path, arrays, partial(_encode, chunks, compress), progress)
    if counts is not None:
        attrs = counts_to_keep(counts, data)
        with HDF5_LOCK, netCDF4.Dataset(path, "a") as file:
            file.setncatts(attrs)


def _in_runs(array: da.Array) -> bool:
    split = max((axis for axis, count in enumerate(array.numblocks) if count > 1), default=0)
    return all(size == 1 for size in array.chunksize[:split])


def _fill_flat(
    path: Path, arrays: Mapping[str, da.Array], progress: Progress | None
) -> Counter[str] | None:
    starts = {}
    with HDF5_LOCK, h5py.File(path, "r+") as file:
        for name, array in arrays.items():
            file[name][(-1,) * array.ndim] = 0  # which makes HDF5 give the variable its space
            starts[name] = file[name].id.get_offset()
    _reserve(path)

    def store(item: tuple[str, tuple[int, ...], np.ndarray]) -> None:
        name, corner, block = item
        values = np.ascontiguousarray(block, arrays[name].dtype)
        with path.open("r+b") as raw:
            raw.seek(
                starts[name]
                + values.itemsize * int(np.ravel_multi_index(corner, arrays[name].shape))
            )
            stored = values.reshape(-1).view(np.uint8)
            for start in range(0, stored.size, _PIECE):
                raw.write(stored[start : start + _PIECE].data)

    return stream(arrays, as_placed, store, progress)


def _reserve(path: Path) -> None:
    """Claim a sparse file's space at once: writes are quicker, and a full disk shows early."""
    if hasattr(os, "posix_fallocate"):
        with path.open("r+b") as raw:
            try:
                os.posix_fallocate(raw.fileno(), 0, path.stat().st_size)
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.EOPNOTSUPP):
                    raise


def _chunk_shape(array: da.Array) -> tuple[int, ...]:
    """One step of a block, as most programs read them, unless that would be tiny."""
    shape = [int(size) for size in array.chunksize]
    for axis in range(array.ndim - 2):
        if math.prod(shape[axis + 1 :]) >= _SMALLEST_CHUNK:
            shape[axis] = 1
    return tuple(shape)


def _aligned(array: da.Array, chunk: tuple[int, ...]) -> da.Array:
    return array.rechunk({axis: size for axis, size in enumerate(chunk) if size > 1})


def _encode(
    chunks: Mapping[str, tuple[int, ...]],
    compress: bool,
    name: str,
    corner: tuple[int, ...],
    block: np.ndarray,
) -> Chunks:
    shape, encoded = chunks[name], []
    for start in product(*(range(0, n, size) for n, size in zip(block.shape, shape, strict=True))):
        chunk = block[tuple(slice(i, i + size) for i, size in zip(start, shape, strict=True))]
        if chunk.shape != shape:  # HDF5 stores whole chunks at the edges too
            chunk = np.pad(
                chunk, [(0, size - n) for n, size in zip(chunk.shape, shape, strict=True)]
            )
        offset = tuple(a + b for a, b in zip(corner, start, strict=True))
        encoded.append((offset, deflate(chunk) if compress else np.ascontiguousarray(chunk)))
    return name, encoded


def _fill(
    path: Path, arrays: Mapping[str, da.Array], encode: Any, progress: Progress | None
) -> Counter[str] | None:
    with h5py.File(path, "r+") as file:
        variables = {name: file[name].id for name in arrays}

        def store(item: Chunks) -> None:
            with HDF5_LOCK:
                for offset, chunk in item[1]:
                    variables[item[0]].write_direct_chunk(offset, chunk)

        return stream(arrays, encode, store, progress)
