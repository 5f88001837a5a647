"""Work through a block in slabs that stay in the processor's cache."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

_SLAB_VALUES = 100_000

Slab = tuple[slice, ...]


def slabs(shape: tuple[int, ...]) -> Iterator[Slab]:
    """Parts of an array. The first axis, which is usually time, varies fastest."""
    sizes: list[int] = []
    room = _SLAB_VALUES
    for size in reversed(shape):
        sizes.insert(0, max(1, min(size, room)))
        room //= sizes[0]
    parts = [
        [slice(start, start + step) for start in range(0, size, step)]
        for size, step in zip(shape, sizes, strict=True)
    ]
    return (slab[::-1] for slab in product(*reversed(parts)))


def part(array: np.ndarray, slab: Slab) -> np.ndarray:
    """What a slab needs of an array that broadcasts against the whole. Leading axes stay whole."""
    sizes = array.shape[array.ndim - len(slab) :]
    index: Any = (
        Ellipsis,
        *(s if n > 1 else slice(None) for s, n in zip(slab, sizes, strict=True)),
    )
    return array[index]


def in_slabs(
    formula: Callable[..., Mapping[str, np.ndarray]], dtype: DTypeLike, **inputs: np.ndarray
) -> Mapping[str, np.ndarray]:
    """A formula that works value by value, applied to arrays of the same rank."""
    shape = np.broadcast_shapes(*(each.shape for each in inputs.values()))
    if math.prod(shape) <= _SLAB_VALUES:
        return formula(**inputs)
    results: dict[str, np.ndarray] = {}
    for slab in slabs(shape):
        for name, values in formula(**{k: part(v, slab) for k, v in inputs.items()}).items():
            if name not in results:
                results[name] = np.empty(shape, dtype)
            results[name][slab] = values
    return results
