"""Flags and counts of the sunshine that could not be taken as it stood."""

from collections import Counter
from collections.abc import Hashable
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from heliogrid.conventions.quality.limits import MOST_IMPOSSIBLE
from heliogrid.conventions.quantities.units import CHOICES
from heliogrid.errors import HeliogridError, warn

COUNTED_TASKS = "heliogrid_estimate"
"""Tasks of this name return counts beside their blocks, which the writers collect."""
OF_TEMPERATURE = "of_temperature"
"""A count that marks the others as being of temperatures."""

FLAGS = {
    "missing": 1,
    "read_as_day_length": 2,
    "impossible": 4,
    "outside_model_range": 8,
    "far_from_calibration": 16,
    "without_sunshine": 32,
}
"""The bits of `quality_flag`."""

_COUNTED = "global_radiation"
_REPORTS = {
    "read_as_day_length": "slightly above the day's length, read as the day's length",
    "impossible": "impossible, left missing",
    "outside_model_range": "outside the model's valid range",
    "far_from_calibration": "far from the model's data, where it relaxes to its pooled line",
    "without_sunshine": "without sunshine, which the model gives a K of their own",
}
_NAMES = {f"count_{name}": name for name in ("valid", *_REPORTS)}


def settle_counts(counts: Counter[str], source: str | None = None) -> dict[str, int]:
    """Refuse a misread input, warn once about the rest, and give the attributes to keep."""
    valid, prefix = counts["valid"], f"{source}: " if source else ""
    what = "temperature" if counts[OF_TEMPERATURE] else "sunshine"
    if counts[OF_TEMPERATURE] and counts["impossible"] > MOST_IMPOSSIBLE * valid:
        raise HeliogridError(
            f"{prefix}{counts['impossible'] / valid:.0%} of the values have Tmax below Tmin, or "
            "far above it. Check that the two are not swapped, and their units."
        )
    if counts["impossible"] > MOST_IMPOSSIBLE * valid:
        raise HeliogridError(
            f"{prefix}{counts['impossible'] / valid:.0%} of the sunshine values are negative or "
            f"longer than the day. Check the units (--units {CHOICES}), the period (--period) "
            "and the scale (--scale)."
        )
    found = [f"{counts[name]:,} {text}" for name, text in _REPORTS.items() if counts[name]]
    if found:
        warn(f"{prefix}of {valid:,} {what} values, {'; '.join(found)}.")
    elif not valid:
        warn(f"{prefix}every {what} value is missing, and so is the radiation.")
    return {key: counts[name] for key, name in _NAMES.items()}


def is_counted(key: Hashable) -> bool:
    return isinstance(key, tuple) and str(key[0]).startswith(COUNTED_TASKS)


def counts_of(results: dict[str, Any]) -> Counter[str]:
    """The counts of one counted task, with the number of "all" its values."""
    return results["counts"] + Counter(all=results[_COUNTED].size)


def counts_to_keep(counts: Counter[str], data: xr.Dataset) -> dict[str, int]:
    """`settle_counts`, whose attributes are not kept if `data` is only part of what was counted."""
    attrs = settle_counts(counts, data.attrs.get("input_files"))
    return attrs if counts["all"] == values_behind(data) else {}


def values_behind(data: xr.Dataset) -> int:
    """How many estimated values the data holds or, for means, was made from."""
    size = data[_COUNTED].size if _COUNTED in data else 0
    before, after = data.encoding.get("averaged", (size, size))
    return before if after == size else 0


def noting_means(means: xr.Dataset, data: xr.Dataset) -> xr.Dataset:
    """Let the counts of `data` stand for `means` of all of it."""
    means = means.copy()
    if _COUNTED in means:
        means.encoding = {**data.encoding, "averaged": (values_behind(data), means[_COUNTED].size)}
    return means


def without_stale_counts(data: xr.Dataset) -> xr.Dataset:
    """Attributes outlive slicing, so counts are kept only where the values bear them out."""
    if "count_valid" not in data.attrs:
        return data
    field = data.get(_COUNTED)
    if "averaged" in data.encoding:
        current = values_behind(data) > 0
    else:
        usable = data.attrs["count_valid"] - data.attrs.get("count_impossible", 0)
        current = field is not None and field.chunks is None and int(field.count()) == usable
    data = data.copy()
    data.attrs = {key: value for key, value in data.attrs.items() if current or key not in _NAMES}
    return data


def guarded(array: da.Array, source: str | None) -> da.Array:
    """The same values, which settle the counts of the sunshine behind them as they are computed.

    Every block waits for all the counts, so this is for arrays that fit in memory.
    """
    if not any(str(layer).startswith(COUNTED_TASKS) for layer in array.dask.layers):
        return array
    blocks = [(array.name, *index) for index in np.ndindex(array.numblocks)]
    # As one plain graph, since dask would fuse the counted tasks away from between its layers.
    graph: dict[Any, Any] = dict(array.dask.cull(set(blocks)))
    name = f"guarded-{array.name}"
    counted = enumerate(filter(is_counted, graph))
    counts = {(f"counts-{name}", index): (counts_of, key) for index, key in counted}
    graph |= counts
    graph[f"settled-{name}"] = (partial(_settle, source), list(counts))
    graph |= {(name, *key[1:]): (_first, key, f"settled-{name}") for key in blocks}
    return da.Array(graph, name, array.chunks, meta=array._meta)


def _settle(source: str | None, parts: list[Counter[str]]) -> None:
    if parts:
        settle_counts(sum(parts, Counter()), source)


def _first(block: np.ndarray, _: None) -> np.ndarray:
    return block
