"""Flags and counts for values that cannot be taken as they stand."""

from collections import Counter
from itertools import pairwise

import numpy as np
import xarray as xr

from heliogrid.conventions.axes import find_axes
from heliogrid.conventions.blocks import BLOCK_VALUES
from heliogrid.conventions.plausibility import MOST_IMPOSSIBLE, Sample
from heliogrid.conventions.stamps import periods_of
from heliogrid.conventions.units import CHOICES
from heliogrid.errors import HeliogridError, warn
from heliogrid.sun.geometry import S0, geometry_fields

COUNTED_TASKS = "heliogrid_estimate"
"""Tasks of this name return counts beside their blocks, which the writers collect."""

FLAGS = {
    "missing": 1,
    "read_as_day_length": 2,
    "impossible": 4,
    "outside_model_range": 8,
    "far_from_calibration": 16,
}
_REPORTS = {
    "read_as_day_length": "slightly above the day's length, read as the day's length",
    "impossible": "impossible, left missing",
    "outside_model_range": "outside the model's valid range",
    "far_from_calibration": "far from the model's data, where it relaxes to its pooled line",
}
_SAMPLE_VALUES = 100_000


def flag_attributes() -> dict[str, object]:
    return {"flag_masks": np.array(list(FLAGS.values()), np.int8), "flag_meanings": " ".join(FLAGS)}


def settle_counts(counts: Counter[str], source: str | None = None) -> dict[str, int]:
    """Refuse a misread input, warn once about the rest, and give the attributes to keep."""
    valid, prefix = counts["valid"], f"{source}: " if source else ""
    if counts["impossible"] > MOST_IMPOSSIBLE * valid:
        raise HeliogridError(
            f"{prefix}{counts['impossible'] / valid:.0%} of the sunshine values are negative or "
            f"longer than the day. Check the units (--units {CHOICES}), the period (--period) "
            "and the scale (--scale)."
        )
    found = [f"{counts[name]:,} {text}" for name, text in _REPORTS.items() if counts[name]]
    if found:
        warn(f"{prefix}of {valid:,} sunshine values, {'; '.join(found)}.")
    elif not valid:
        warn(f"{prefix}every sunshine value is missing, and so is the radiation.")
    return {f"count_{name}": counts[name] for name in ("valid", *_REPORTS)}


def take_sample(field: xr.DataArray, limit: str = S0) -> Sample:
    """All of a small field, or a few blocks from across a large one, with their S0 or H0."""
    time = periods_of(field).name
    whole = field.size <= BLOCK_VALUES
    if not whole:
        field = _few_blocks(field, time)
    field = field.compute(scheduler="synchronous")
    periods = periods_of(field)
    if time not in field.dims:
        values = field.variable.set_dims((time, *field.dims))
    else:
        values = field.variable.transpose(time, ...)
    lat = field[find_axes(field).lat].variable
    limits = geometry_fields(lat, periods, (time,), values, dtype=values.dtype)[limit]
    return Sample(
        str(field.name or "sunshine"),
        values.values.reshape(len(periods), -1),
        limits.set_dims(values.sizes).values.reshape(len(periods), -1),
        periods.days[:, None],
        whole,
    )


def _few_blocks(field: xr.DataArray, time: str) -> xr.DataArray:
    """Up to three blocks along time and two along other axes, thinned out in space."""
    places = field.size // field.sizes.get(time, 1)
    stride = int(np.ceil(np.sqrt(places * min(field.sizes.get(time, 1), 75) / _SAMPLE_VALUES / 3)))
    for dim, size in field.sizes.items():
        edges = np.cumsum(
            [0, *field.chunksizes.get(dim, np.diff(np.linspace(0, size, 13, dtype=int)))]
        )
        spans = [span for span in pairwise(edges) if span[1] > span[0]]
        shares = (0.1, 0.45, 0.8) if dim == time else (0.3, 0.6)
        chosen = sorted({int(share * len(spans)) for share in shares})
        parts = [field.isel({dim: slice(*spans[i], 1 if dim == time else stride)}) for i in chosen]
        field = xr.concat(parts, dim, coords="minimal", compat="override", join="override")
    return field
