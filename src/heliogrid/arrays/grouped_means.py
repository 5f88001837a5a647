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


def _block_sums(groups: np.ndarray, weights: np.ndarray, block: np.ndarray) -> Sums:
    sums = {}
    for group in np.unique(groups):
        total, weight = np.zeros(block.shape[1:]), np.zeros(block.shape[1:], np.float32)
        members = np.flatnonzero(groups == group)
        for size in np.unique(weights[members]):
            steps = block[members[weights[members] == size]]
            missing = np.isnan(steps)
            np.copyto(steps, 0, where=missing)
            total += size * steps.sum(axis=0, dtype=float)
            weight += size * (len(steps) - missing.sum(axis=0, dtype=np.int32))
        sums[int(group)] = total, weight
    return sums


def _merge(*parts: Sums) -> Sums:
    merged: Sums = {}
    for part in parts:
        for group, pair in part.items():
            known = merged.get(group)
            merged[group] = pair if known is None else (known[0] + pair[0], known[1] + pair[1])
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
    if data.ndim > 1 and (cells := math.prod(data.chunksize[1:])) > _MOST_CELLS:
        # Sums take three times the room of a step, so a large step is summed in bands.
        data = data.rechunk({1: max(1, data.chunksize[1] * _MOST_CELLS // cells)})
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
    for place in np.ndindex(data.numblocks[1:]):
        for block, span in enumerate(spans):
            summing = partial(_block_sums, groups[span], weights[span])
            tasks[f"sums-{name}", block, *place] = (summing, (data.name, block, *place))
        for index, batch in enumerate(batches):
            blocks = sorted({block for group in batch for block in blocks_of[group]})
            # A running sum, since a tree of them would hold more as the record grows.
            total: Any = (f"sums-{name}", blocks[0], *place)
            for block in blocks[1:]:
                key = (f"merged-{name}", index, block, *place)
                tasks[key], total = (_merge, total, (f"sums-{name}", block, *place)), key
            tasks[name, index, *place] = (partial(_means, batch, needed, data.dtype), total)
    chunks = (tuple(map(len, batches)), *data.chunks[1:])
    inputs: list[Any] = [data]
    return da.Array(HighLevelGraph.from_collections(name, tasks, inputs), name, chunks, data.dtype)
