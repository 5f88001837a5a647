"""Run an array kernel over labelled variables by dimension name, lazily if they are lazy."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import DTypeLike

BLOCK_VALUES = 3_000_000
"""Values in one block: 12 MB of float32, enough to hide dask's overhead."""

Kernel = Callable[..., dict[str, Any]]


def block_shape(shape: Sequence[int], unit: Sequence[int] | None = None) -> tuple[int, ...]:
    """The largest block of whole `unit`s within BLOCK_VALUES, filling the last axes first."""
    block = [
        max(1, min(size, part)) for size, part in zip(shape, unit or [1] * len(shape), strict=True)
    ]
    for axis in reversed(range(len(shape))):
        times = max(1, BLOCK_VALUES // math.prod(block))
        block[axis] = max(1, min(shape[axis], block[axis] * times))
    return tuple(block)


def apply_blocks(
    kernel: Kernel,
    inputs: Mapping[str, xr.Variable],
    outputs: Mapping[str, DTypeLike],
    *,
    like: xr.Variable,
    label: str = "heliogrid",
) -> dict[str, xr.Variable]:
    """Call `kernel(**inputs)`, which returns a dict of arrays, once for each block of `like`.

    The outputs span those dimensions of `like` that any input has, in its order and with its
    chunks. The kernel gets arrays that broadcast against each other. Any other dimensions of an
    input come whole, as its leading axes.
    """
    dims = [dim for dim in like.dims if any(dim in item.dims for item in inputs.values())]
    ordered = {
        name: item.transpose(..., *(d for d in dims if d in item.dims))
        for name, item in inputs.items()
    }
    spread = {
        name: (Ellipsis, *(slice(None) if dim in item.dims else None for dim in dims))
        for name, item in ordered.items()
    }
    call = partial(_call, kernel, spread)
    if like.chunks is None and all(item.chunks is None for item in ordered.values()):
        results = call(*(item.values for item in ordered.values()))
        return {
            name: xr.Variable(dims, np.asarray(results[name], dtype))
            for name, dtype in outputs.items()
        }

    chunks: Mapping[Hashable, Any] = like.chunksizes
    arguments: list[Any] = []
    for item in ordered.values():
        wanted = tuple(chunks.get(dim, -1) if dim in dims else -1 for dim in item.dims)
        data = (
            item.data.rechunk(wanted)
            if item.chunks is not None
            else da.from_array(item.values, wanted)
        )
        arguments += [data, item.dims]
    blocks = da.blockwise(
        call,
        tuple(dims),
        *arguments,
        token=label,
        concatenate=True,
        align_arrays=False,
        meta=np.empty((0,) * len(dims)),
    )
    return {
        name: xr.Variable(
            dims,
            blocks.map_blocks(partial(_pick, name, dtype), meta=np.empty((0,) * len(dims), dtype)),
        )
        for name, dtype in outputs.items()
    }


def _call(kernel: Kernel, spread: Mapping[str, tuple], *arrays: np.ndarray) -> dict[str, Any]:
    pairs = zip(spread.items(), arrays, strict=True)
    return kernel(**{name: np.asarray(array)[index] for (name, index), array in pairs})


def _pick(name: str, dtype: DTypeLike, results: dict[str, Any]) -> np.ndarray:
    return np.asarray(results[name], dtype)
