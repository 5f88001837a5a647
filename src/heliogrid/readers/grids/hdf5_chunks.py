"""Read a NetCDF-4 variable chunk by chunk, outside HDF5's lock and Python's.

HDF5 is asked once where the chunks lie. Threads then read and inflate them on their own.
"""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from isal import isal_zlib

from heliogrid.arrays.locks import HDF5_LOCK
from heliogrid.storage.chunk_codec import inflate

_SHUFFLE, _DEFLATE = h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE
_COVERED = ((), (_DEFLATE,), (_SHUFFLE,), (_SHUFFLE, _DEFLATE))
_FAULTS: Any = (OSError, RuntimeError, LookupError, ValueError, AttributeError, isal_zlib.error)
_SMALLEST_CHUNK = 1024  # values; HDF5's own loop is quicker over smaller ones
_MOST_CHUNKS = 1_000_000


@dataclass(frozen=True)
class _Layout:
    shape: tuple[int, ...]
    chunk: tuple[int, ...]
    dtype: np.dtype
    filters: tuple[int, ...]
    places: np.ndarray
    """Each chunk's position and length in the file; 0 for one that cannot be read here."""


@lru_cache(maxsize=16)
def _layout(path: str, name: str, version: tuple[int, ...]) -> _Layout | None:
    with h5py.File(path, "r") as file:
        variable = file[name]
        plan = variable.id.get_create_plist()
        filters = tuple(plan.get_filter(i)[0] for i in range(plan.get_nfilters()))
        shape, dtype = variable.shape, variable.dtype
        # A contiguous variable is taken as one chunk for each of its last two axes' planes.
        chunk = variable.chunks or (*[1] * (len(shape) - 2), *shape[-2:])
        counts = [-(-size // part) for size, part in zip(shape, chunk, strict=True)]
        suited = math.prod(chunk) >= _SMALLEST_CHUNK and math.prod(counts) <= _MOST_CHUNKS
        if filters not in _COVERED or not suited or file.userblock_size:
            return None
        places = np.zeros((*counts, 2), np.int64)

        def note(info: Any) -> None:
            index = tuple(at // part for at, part in zip(info.chunk_offset, chunk, strict=True))
            places[index] = (0, 0) if info.filter_mask else (info.byte_offset, info.size)

        if variable.chunks:
            variable.id.chunk_iter(note)
        elif (start := variable.id.get_offset()) is not None:
            places[..., 1] = size = math.prod(chunk) * dtype.itemsize
            places[..., 0] = start + size * np.arange(math.prod(counts)).reshape(counts)
    return _Layout(shape, chunk, dtype, filters, places)


def read_box(
    path: str, name: str, box: tuple[slice, ...], finish: Callable[[np.ndarray], None] | None = None
) -> np.ndarray | None:
    """The stored values in a box, or None where the netCDF library must read them.

    That is so for other filters and layouts, chunks never written, and any fault, which the
    library then reports. `finish` may change each part in place while it is still in the cache.
    """
    try:
        with Path(path).open("rb", buffering=0) as file:
            state = os.fstat(file.fileno())
            with HDF5_LOCK:
                layout = _layout(path, name, (state.st_ino, state.st_size, state.st_ctime_ns))
            return None if layout is None else _read(file, layout, box, finish)
    except _FAULTS:
        return None


def _read(file: Any, layout: _Layout, box: tuple[slice, ...], finish: Any) -> np.ndarray | None:
    if any(part.stop > size for part, size in zip(box, layout.shape, strict=True)):
        return None
    values = np.empty([part.stop - part.start for part in box], layout.dtype)
    axes = (_overlaps(part, size) for part, size in zip(box, layout.chunk, strict=True))
    for overlap in product(*axes):
        index, inside, target = zip(*overlap, strict=True)
        position, length = layout.places[index].tolist()
        out, chunk = values[target], layout.chunk
        if not length:
            return None
        if layout.filters:
            file.seek(position)
            filters = {
                "deflated": _DEFLATE in layout.filters,
                "shuffled": _SHUFFLE in layout.filters,
            }
            inflate(file.read(length), out, chunk=chunk, inside=inside, **filters)
        else:  # only the wanted part of the first axis that is longer than 1
            axis = next(i for i, size in enumerate(chunk) if size > 1)
            rows = inside[axis]
            file.seek(position + rows.start * (length // chunk[axis]))
            chunk = (*chunk[:axis], rows.stop - rows.start, *chunk[axis + 1 :])
            whole = (
                out if out.shape == chunk and out.flags.c_contiguous else np.empty(chunk, out.dtype)
            )
            if file.readinto(whole.reshape(-1).view(np.uint8)) != whole.nbytes:
                return None
            if whole is not out:
                out[...] = whole[(*inside[:axis], slice(None), *inside[axis + 1 :])]
        if finish:
            finish(out)
    return values


def _overlaps(part: slice, size: int) -> list[tuple[int, slice, slice]]:
    """Along one axis: each chunk that a range meets, and their overlap in it and in the range."""
    found = []
    for index in range(part.start // size, -(-part.stop // size)):
        low, high = max(index * size, part.start), min((index + 1) * size, part.stop)
        inside = slice(low - index * size, high - index * size)
        found.append((index, inside, slice(low - part.start, high - part.start)))
    return found
