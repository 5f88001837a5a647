"""Read a NetCDF-4 variable chunk by chunk, inflating outside HDF5's lock."""

import math
from itertools import product
from typing import Any

import h5py
import numpy as np
from isal import isal_zlib

from heliogrid.conventions.chunk_codec import HDF5_LOCK, inflate

_SHUFFLE, _DEFLATE = h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE
_COVERED = ((), (_DEFLATE,), (_SHUFFLE,), (_SHUFFLE, _DEFLATE))
_FAULTS: Any = (OSError, RuntimeError, KeyError, ValueError, MemoryError, isal_zlib.error)
_SMALLEST_CHUNK = 1024  # values; HDF5's own loop is quicker over smaller ones


def read_box(path: str, name: str, box: tuple[slice, ...]) -> np.ndarray | None:
    """The stored values in a box, or None where the netCDF library must read them.

    That is so for other filters and layouts, chunks never written, and any fault, which the
    library then reports.
    """
    try:
        with HDF5_LOCK, h5py.File(path, "r") as file:
            variable = file[name]
            plan = variable.id.get_create_plist()
            filters = tuple(plan.get_filter(i)[0] for i in range(plan.get_nfilters()))
            chunk, dtype = variable.chunks, variable.dtype
            if any(part.stop > size for part, size in zip(box, variable.shape, strict=True)):
                return None
            if chunk is None:
                return variable[box]
            if filters not in _COVERED or math.prod(chunk) < _SMALLEST_CHUNK:
                return None
            starts = (range(b.start // c * c, b.stop, c) for b, c in zip(box, chunk, strict=True))
            stored = {corner: variable.id.read_direct_chunk(corner) for corner in product(*starts)}

        values = np.empty([part.stop - part.start for part in box], dtype)
        while stored:
            corner, (skipped_filters, packed) = stored.popitem()
            if skipped_filters:
                return None
            inside, target = _overlap(corner, chunk, box)
            direct = values[target].shape == chunk and values[target].flags.c_contiguous
            out = values[target] if direct else np.empty(chunk, dtype)
            inflate(packed, out, deflated=_DEFLATE in filters, shuffled=_SHUFFLE in filters)
            if not direct:
                values[target] = out[inside]
    except _FAULTS:
        return None
    return values


def _overlap(
    corner: tuple[int, ...], chunk: tuple[int, ...], box: tuple[slice, ...]
) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """What a chunk and a box share, as slices of the chunk and of the box."""
    inside, target = [], []
    for origin, size, part in zip(corner, chunk, box, strict=True):
        low, high = max(origin, part.start), min(origin + size, part.stop)
        inside.append(slice(low - origin, high - origin))
        target.append(slice(low - part.start, high - part.start))
    return tuple(inside), tuple(target)
