"""Arrays on disk that can be cut and reordered before anything is read."""

import math
import uuid
from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from heliogrid.arrays.blocks import block_shape
from heliogrid.conventions.quantities.variables import COMPANIONS
from heliogrid.conventions.space.axes import find_time
from heliogrid.errors import HeliogridError

_MOST_RUNS = 4
_MOST_INFLATED = 8_000_000  # values, for one block

# A small file may declare any extent. These are checked before anything is allocated for it.
_LONGEST_AXIS = 5_000_000  # 40 years in steps of 5 minutes are 4.2 million
_MOST_COORDINATES = 250_000_000  # Daymet's latitudes and longitudes are 126 million
_MOST_CELLS = 10_000_000_000  # the Global Solar Atlas has 7 billion
_MOST_VALUES = 1_000_000_000_000  # 40 years of days of Meteosat's whole disc are a tenth of it


def check_axes(axes: Mapping[str, int], coordinates: int = 0) -> None:
    """Refuse axes, by name and length, or other `coordinates` that are too large to load."""
    for name, size in axes.items():
        if size > _LONGEST_AXIS:
            raise HeliogridError(
                f"its axis '{name}' has {size:,} steps, over the limit of {_LONGEST_AXIS:,}. "
                "Cut the file into parts."
            )
    if coordinates > _MOST_COORDINATES:
        raise HeliogridError(
            f"its coordinates hold {coordinates:,} values, over the limit of "
            f"{_MOST_COORDINATES:,}. Cut the file into parts."
        )


def with_coordinates_loaded(data: xr.Dataset, fields: Mapping[Any, xr.Variable]) -> xr.Dataset:
    """`data` in memory, but for the `fields` that take the place of its own."""
    rest = data.drop_vars(list(fields))
    check_axes({}, sum(variable.size for variable in rest.variables.values()))
    return rest.load().assign(fields)


def _check_extent(field: xr.DataArray, time: str | None) -> None:
    cells = field.size // max(field.sizes.get(time, 1), 1)
    for count, most, what in ((cells, _MOST_CELLS, "cells"), (field.size, _MOST_VALUES, "values")):
        if count > most:
            raise HeliogridError(
                f"'{field.name}' has {count:,} {what}, over the limit of {most:,}. "
                "Read a part of it: `heliogrid estimate` and `tilt` take --region."
            )


class DiskArray(BackendArray):
    """Subclasses read one box at a time, and hold no open file in between."""

    shape: tuple[int, ...]
    dtype: np.dtype
    sources: tuple[str, ...] = ()
    """The files that it reads."""

    def read(self, box: tuple[slice, ...]) -> np.ndarray:
        raise NotImplementedError

    def variable(self, dims: Any, attrs: Any, encoding: Any = None) -> xr.Variable:
        return xr.Variable(dims, indexing.LazilyIndexedArray(self), attrs, encoding)

    def __getitem__(self, key: Any) -> np.ndarray:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._outer)

    def _outer(self, key: tuple) -> np.ndarray:
        positions = [np.arange(size)[index] for size, index in zip(self.shape, key, strict=True)]
        shape = [each.size for each in positions]
        runs = (
            list(product(*(_runs(np.atleast_1d(each)) for each in positions))) if all(shape) else []
        )
        values = np.empty(shape, self.dtype)
        for run in runs:
            part = self.read(tuple(source for source, _, _ in run))
            for axis, (_, _, wanted) in enumerate(run):
                part = part if wanted is None else part.take(wanted, axis)
            if len(runs) == 1:
                values = part
            else:
                values[tuple(target for _, target, _ in run)] = part
        return values.reshape([each.size for each in positions if each.ndim])


class Joined(DiskArray):
    """Arrays of so many `steps`, joined along one axis, which they may lack if each holds one."""

    def __init__(
        self, arrays: Sequence[Any], steps: Sequence[int], axis: int | None, like: xr.DataArray
    ) -> None:
        self.arrays, self.adds_axis, self.axis = arrays, axis is None, axis or 0
        self.offsets = np.cumsum([0, *steps])
        shape = [1] * self.adds_axis + list(like.shape)
        shape[self.axis] = int(self.offsets[-1])
        self.shape, self.dtype = tuple(shape), like.dtype

    def read(self, box: tuple[slice, ...]) -> np.ndarray:
        steps, parts = box[self.axis], []
        first, last = np.searchsorted(self.offsets, [steps.start, steps.stop - 1], "right") - 1
        for index in range(first, last + 1):
            begin, end = self.offsets[index : index + 2].tolist()
            own = slice(max(steps.start, begin) - begin, min(steps.stop, end) - begin)
            inner = (*box[: self.axis], *[own] * (not self.adds_axis), *box[self.axis + 1 :])
            array = self.arrays[index]
            part = array.read(inner) if isinstance(array, DiskArray) else array[inner].values
            parts.append(part[None] if self.adds_axis else part)
        if len(parts) == 1:
            return parts[0].astype(self.dtype, copy=False)
        return np.concatenate(parts, self.axis, dtype=self.dtype)


def _runs(positions: np.ndarray) -> list[tuple[slice, slice, np.ndarray | None]]:
    """Split positions into (where to read, where to put it, what to keep of it)."""
    breaks = np.flatnonzero(np.diff(positions) != 1) + 1
    if breaks.size >= _MOST_RUNS:
        first = int(positions.min())
        return [(slice(first, int(positions.max()) + 1), slice(None), positions - first)]
    return [
        (slice(int(positions[a]), int(positions[b - 1]) + 1), slice(a, b), None)
        for a, b in pairwise([0, *breaks, positions.size])
    ]


def in_blocks(
    field: xr.DataArray, stored: dict[Any, int] | None = None, time: str | None = None
) -> xr.DataArray:
    """Hand a field to dask in blocks made of whole `stored` chunks, filling space before time."""
    stored = stored or field.encoding.get("preferred_chunks", {})
    time = time or find_time(field)
    _check_extent(field, time)
    dims = sorted(field.dims, key=lambda dim: dim != time)
    shape = block_shape([field.sizes[dim] for dim in dims], [stored.get(dim, 1) for dim in dims])
    if time in field.dims:
        # A cut of large chunks is small but slow to inflate, so it too is shared between threads.
        inflated = math.prod(
            max(size, stored.get(dim, 1)) for dim, size in zip(dims[1:], shape[1:], strict=True)
        )
        unit = stored.get(time, 1)
        shape = (min(shape[0], unit * max(1, _MOST_INFLATED // (inflated * unit))), *shape[1:])
    name = f"read-{uuid.uuid4().hex}"
    chunks = dict(zip(dims, shape, strict=True))
    for other in set(COMPANIONS) & set(field.coords):
        own = {dim: chunks[dim] for dim in field[other].dims}
        field = field.assign_coords({other: field[other].variable.chunk(own, f"{other}-{name}")})
    return field.copy(data=field.variable.chunk(chunks, name=name).data, deep=False)
