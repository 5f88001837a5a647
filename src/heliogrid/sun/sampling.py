"""A few of a field's values, beside the most that the sun allows each to be."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import BLOCK_VALUES
from heliogrid.conventions import Interpreted
from heliogrid.conventions.quality.sample import Sample
from heliogrid.conventions.quantities.variables import COMPANIONS
from heliogrid.sun.geometry import S0, geometry_fields, recorded_geometry

_SAMPLE_VALUES = 100_000
_MOST_BLOCKS = 12  # a small field in more is a cut of large chunks, each slow to read


def take_sample(found: Interpreted, limit: str = S0) -> Sample:
    """All of a small field, or a few blocks from across a large one, with their S0 or H0."""
    found = found.holding(found.field.drop_vars(COMPANIONS, errors="ignore"))
    blocks = math.prod(map(len, found.field.chunks or ()))
    whole = found.field.size <= BLOCK_VALUES and blocks <= _MOST_BLOCKS
    found = found if whole else _few_blocks(found)
    found = found.holding(found.field.compute(scheduler="synchronous"))
    field, periods, time = found.field, found.periods, found.periods.name
    if time not in field.dims:
        values = field.variable.set_dims((time, *field.dims))
    else:
        values = field.variable.transpose(time, ...)
    limits = _limits(limit, found).set_dims(values.sizes)
    values, limits = (each.values.reshape(len(periods), -1) for each in (values, limits))
    name = str(field.name or "sunshine")
    return Sample(name, values, limits, periods, whole, limits_of=partial(_limits, limit))


def _limits(limit: str, found: Interpreted) -> xr.Variable:
    like, geometry = found.field.variable, recorded_geometry(found.provenance)
    return geometry_fields(
        found.lat, found.periods, found.time.dims, like, dtype=like.dtype, **geometry
    )[limit]


def sample_if_loaded(found: Interpreted, limit: str = S0) -> Sample | None:
    """A sample of data in memory. The caller's lazy data is never computed unasked."""
    return take_sample(found, limit) if found.field.chunks is None else None


def _few_blocks(found: Interpreted) -> Interpreted:
    """Up to three blocks along time and two along other axes, thinned out in space."""
    field, periods, time = found.field, found.periods, found.periods.name
    places = field.size // field.sizes.get(time, 1)
    stride = int(np.ceil(np.sqrt(places * min(field.sizes.get(time, 1), 75) / _SAMPLE_VALUES / 3)))
    for dim, size in field.sizes.items():
        edges = np.cumsum(
            [0, *field.chunksizes.get(dim, np.diff(np.linspace(0, size, 13, dtype=int)))]
        )
        spans = [span for span in pairwise(edges) if span[1] > span[0]]
        shares = (0.1, 0.45, 0.8) if dim == time else (0.3, 0.6)
        chosen = [spans[i] for i in sorted({int(share * len(spans)) for share in shares})]
        parts = [field.isel({dim: slice(*span, 1 if dim == time else stride)}) for span in chosen]
        field = xr.concat(parts, dim, coords="minimal", compat="override", join="override")
        if dim == time:
            periods = periods[np.concatenate([np.arange(*span) for span in chosen])]
    return replace(found, field=field, timing=periods)
