"""NetCDF-4 output. Lazy variables are deflated on many threads and stored as ordinary chunks.

The netCDF library writes what is in memory and declares the lazy variables. Their values then go
in through h5py, which takes chunks that are already compressed, or straight into the file.
"""

import errno
import math
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
from heliogrid.storage.failures import ShieldedFile
from heliogrid.storage.native_names import plainly_named
from heliogrid.writers.grids.streaming import Corner, Progress, as_placed, stream

_SMALLEST_CHUNK = 16_384  # values
_PIECE = 1 << 18  # bytes; larger writes make Linux hunt for large pages, which can be slow
_ZLIB: dict[str, Any] = {"zlib": True, "complevel": 1, "shuffle": True}

Shape = tuple[int, ...]
EncodedChunks = tuple[str, list[tuple[Corner, Any]]]
"""A variable's name, and the corner and stored bytes of each chunk in one of its blocks."""


def write_grid(data: xr.Dataset, path: Path, compress: bool, progress: Progress | None) -> None:
    """Write a Dataset from `as_stored`."""
    lazy = {str(name): v for name, v in data.variables.items() if v.chunks is not None and v.ndim}
    with plainly_named(path) as plain, _hdf_errors_as_os_errors():
        _write_loaded(data.drop_vars(list(lazy)), plain, compress)
        counts = _write_lazy(lazy, plain, compress, progress) if lazy else None
        if counts is not None:
            attrs = counts_to_keep(counts, data)
            with HDF5_LOCK, netCDF4.Dataset(plain, "a") as file:
                file.setncatts(attrs)


@contextmanager
def _hdf_errors_as_os_errors() -> Iterator[None]:
    """The netCDF library says only "HDF error" of a write that failed."""
    try:
        yield
    except RuntimeError as error:
        if "HDF error" not in str(error):
            raise
        raise OSError(str(error)) from error


def _write_loaded(data: xr.Dataset, path: Path, compress: bool) -> None:
    for variable in data.variables.values():
        if compress and variable.ndim > 1 and variable.dtype.kind in "fi":
            variable.encoding |= _ZLIB
    data.to_netcdf(path, engine="netcdf4")


def _write_lazy(
    variables: Mapping[str, xr.Variable], path: Path, compress: bool, progress: Progress | None
) -> Counter[str] | None:
    """Add dask-backed variables to the file, and return the quality counts from `stream`."""
    arrays = {name: variable.data for name, variable in variables.items()}
    if not compress and all(map(_has_unbroken_blocks, arrays.values())):
        _declare(path, variables, {name: {"contiguous": True} for name in arrays})
        return _fill_contiguous(path, arrays, progress)
    shapes = {name: _chunk_shape(array) for name, array in arrays.items()}
    filters = _ZLIB if compress else {}
    _declare(path, variables, {name: {"chunksizes": shapes[name], **filters} for name in arrays})
    return _fill_chunks(path, arrays, shapes, compress, progress)


def _declare(
    path: Path, variables: Mapping[str, xr.Variable], layouts: Mapping[str, dict[str, Any]]
) -> None:
    """Add variables without their values. `layouts` has each one's options for storage."""
    with HDF5_LOCK, netCDF4.Dataset(path, "a") as file:
        file.set_fill_off()  # every value is about to be written
        for name, variable in variables.items():
            for dim in set(variable.dims) - set(file.dimensions):
                file.createDimension(str(dim), variable.sizes[dim])
            declared = file.createVariable(
                name,
                variable.dtype,
                tuple(map(str, variable.dims)),
                fill_value=variable.encoding["_FillValue"],
                **layouts[name],
            )
            declared.setncatts(variable.attrs)


def _has_unbroken_blocks(array: da.Array) -> bool:
    """Whether each block is one run of the array's values, as they lie in a contiguous file."""
    split_axes = [axis for axis, count in enumerate(array.numblocks) if count > 1]
    return all(size == 1 for size in array.chunksize[: max(split_axes, default=0)])


def _fill_contiguous(
    path: Path, arrays: Mapping[str, da.Array], progress: Progress | None
) -> Counter[str] | None:
    """Write each block straight to its place in the file, with no need of HDF5 or its lock."""
    starts = {}
    # Shielded, because HDF5 cannot close a file after a failed write, and crashes when it tries.
    with HDF5_LOCK, ShieldedFile(path, "r+") as shielded, h5py.File(shielded, "r+") as file:
        for name, array in arrays.items():
            file[name][(-1,) * array.ndim] = 0  # which makes HDF5 give the variable its space
            starts[name] = file[name].id.get_offset()
    _reserve(path)

    def store(item: tuple[str, Corner, np.ndarray]) -> None:
        name, corner, block = item
        values = np.ascontiguousarray(block, arrays[name].dtype)
        values_before = int(np.ravel_multi_index(corner, arrays[name].shape))
        stored = values.reshape(-1).view(np.uint8)
        with path.open("r+b") as raw:
            raw.seek(starts[name] + values_before * values.itemsize)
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


def _fill_chunks(
    path: Path,
    arrays: Mapping[str, da.Array],
    shapes: Mapping[str, Shape],
    compress: bool,
    progress: Progress | None,
) -> Counter[str] | None:
    """Encode each block where it is computed, and hand its chunks to HDF5 as they are."""
    aligned = {name: _aligned(array, shapes[name]) for name, array in arrays.items()}
    with ShieldedFile(path, "r+") as shielded, h5py.File(shielded, "r+") as file:
        variables = {name: file[name].id for name in arrays}

        def store(item: EncodedChunks) -> None:
            name, chunks = item
            with HDF5_LOCK:
                for corner, chunk in chunks:
                    shielded.check()  # so that a full disk ends the work at once
                    variables[name].write_direct_chunk(corner, chunk)

        return stream(aligned, partial(_encode, shapes, compress), store, progress)


def _chunk_shape(array: da.Array) -> Shape:
    """One step of a block, as most programs read them, unless that would be tiny."""
    shape = [int(size) for size in array.chunksize]
    for axis in range(array.ndim - 2):
        if math.prod(shape[axis + 1 :]) >= _SMALLEST_CHUNK:
            shape[axis] = 1
    return tuple(shape)


def _aligned(array: da.Array, chunk: Shape) -> da.Array:
    """The array in blocks that each hold whole chunks of the file."""
    return array.rechunk({axis: size for axis, size in enumerate(chunk) if size > 1})


def _encode(
    shapes: Mapping[str, Shape], compress: bool, name: str, corner: Corner, block: np.ndarray
) -> EncodedChunks:
    """Cut a block into chunks, each as HDF5 stores it."""
    shape = shapes[name]
    starts = [range(0, length, size) for length, size in zip(block.shape, shape, strict=True)]
    encoded = []
    for start in product(*starts):
        chunk = block[tuple(slice(i, i + size) for i, size in zip(start, shape, strict=True))]
        if chunk.shape != shape:  # HDF5 stores whole chunks at the edges too
            chunk = np.pad(chunk, [(0, lacking) for lacking in np.subtract(shape, chunk.shape)])
        chunk_corner = tuple(a + b for a, b in zip(corner, start, strict=True))
        encoded.append((chunk_corner, deflate(chunk) if compress else np.ascontiguousarray(chunk)))
    return name, encoded
