"""Weighted means over groups of steps, holding only a few blocks at a time."""

import math
from collections import defaultdict
from collections.abc import Hashable
from functools import partial
from itertools import pairwise
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph

Sums = dict[int, tuple[np.ndarray, np.ndarray]]
_MOST_CELLS = 400_000


def grouped_mean(
    field: xr.Variable, dim: Hashable, groups: np.ndarray, weights: np.ndarray, needed: np.ndarray
) -> xr.Variable:
    """The weighted mean of the steps in each group, numbered from 0, skipping missing values.

    A mean is missing where the valid steps of group g weigh less than `needed[g]` together.
    """
    data = field.transpose(dim, ...)
    if data.chunks is None:
        sums = _block_sums(groups, weights, data.values)
        means: Any = _means(range(needed.size), needed, data.dtype, sums)
    else:
        means = _lazy_means(data.data, groups, weights, needed)
    return xr.Variable(data.dims, means, field.attrs).transpose(*field.dims)


def _block_sums(groups: np.ndarray, weights: np.ndarray, block: np.ndarray, box: Any = ...) -> Sums:
    sums: Sums = {}
    for group, size in sorted(set(zip(groups.tolist(), weights.tolist(), strict=True))):
        steps = block[box][(groups == group) & (weights == size)]
        missing = np.isnan(steps)
        np.copyto(steps, 0, where=missing)
        if len(steps) == size == 1:  # a day is its own sum, in under half the room
            own = steps[0], ~missing[0]
        else:
            count = len(steps) - missing.sum(axis=0, dtype=np.int32)
            own = size * steps.sum(axis=0, dtype=float), np.multiply(size, count, dtype=np.float32)
        sums = _merge(sums, {group: own})
    return sums


def _merge(earlier: Sums, later: Sums) -> Sums:
    merged = earlier | later
    for group in earlier.keys() & later.keys():
        totals, weights = zip(earlier[group], later[group], strict=True)
        merged[group] = np.add(*totals, dtype=float), np.add(*weights, dtype=np.float32)
    return merged


def _means(wanted: range, needed: np.ndarray, dtype: np.dtype, sums: Sums) -> np.ndarray:
    means = []
    for group in wanted:
        total, weight = sums[group]
        enough = (weight >= needed[group] * (1 - 1e-6)) & (weight > 0)
        means.append(np.where(enough, total / np.where(enough, weight, 1), np.nan).astype(dtype))
    return np.stack(means)


def _lazy_means(
    data: da.Array, groups: np.ndarray, weights: np.ndarray, needed: np.ndarray
) -> da.Array:
    # Sums take three times the room of a step, so a large step is summed in bands of rows.
    cells = math.prod(data.chunksize[1:])
    banded = cells > _MOST_CELLS
    axes = [[(index, range(size)) for index, size in enumerate(own)] for own in data.chunks[1:]]
    if banded:
        rows = max(1, int(data.chunksize[1] * _MOST_CELLS // cells))
        axes[0] = [(i, own[at : at + rows]) for i, own in axes[0] for at in own[::rows]]
    spans = [slice(*span) for span in pairwise(np.cumsum([0, *data.chunks[0]]))]
    blocks_of = defaultdict(list)
    for block, span in enumerate(spans):
        for group in np.unique(groups[span]):
            blocks_of[int(group)].append(block)
    # Groups that recur, as the Januaries of a climatology do, are summed in one sweep over time.
    # Otherwise the groups that begin in the same block make one output block.
    recurring = bool((np.diff(groups) < 0).any())
    cuts = [
        g for g in range(1, needed.size) if blocks_of[g][0] != blocks_of[g - 1][0] and not recurring
    ]
    batches = [range(*pair) for pair in pairwise([0, *cuts, needed.size])]

    name = f"mean-{tokenize(data, groups, weights, needed)}"
    tasks: dict[Any, Any] = {}
    for place in np.ndindex(*map(len, axes)):
        source = [axis[index] for axis, index in zip(axes, place, strict=True)]
        box = (slice(None), *(slice(own.start, own.stop) for _, own in source))
        sums: list[Any] = []
        for block, span in enumerate(spans):
            summing = partial(_block_sums, groups[span], weights[span], box=box)
            sums.append((summing, (data.name, block, *(index for index, _ in source))))
            if not banded:  # threads share the bands, or else the blocks
                key: Any = (f"sums-{name}", block, *place)
                tasks[key], sums[block] = sums[block], key
        for index, batch in enumerate(batches):
            # A running sum, since a tree of them would hold more as the record grows.
            total: Any = {}
            for block in sorted({block for group in batch for block in blocks_of[group]}):
                key = (f"merged-{name}", index, block, *place)
                tasks[key], total = (_merge, total, sums[block]), key
            tasks[name, index, *place] = (partial(_means, batch, needed, data.dtype), total)
    chunks = (tuple(map(len, batches)), *(tuple(len(own) for _, own in axis) for axis in axes))
    inputs: list[Any] = [data]
    return da.Array(HighLevelGraph.from_collections(name, tasks, inputs), name, chunks, data.dtype)
