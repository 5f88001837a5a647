"""A few of a field's values, beside the most that the sun allows each to be."""

from itertools import pairwise

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import BLOCK_VALUES
from heliogrid.conventions.quantities.plausibility import Sample
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.sun.geometry import S0, geometry_fields

_SAMPLE_VALUES = 100_000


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
