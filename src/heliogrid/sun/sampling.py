"""A few of a field's values, beside the most that the sun allows each to be."""

import math
from dataclasses import replace
from itertools import pairwise

import dask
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
    whole = is_sampled_whole(found.field)
    found = found if whole else _few_blocks(found)
    # Only a cluster can reach the data that it holds. Otherwise threads would gain nothing here.
    on_cluster = dask.config.get("scheduler", None) == "dask.distributed"
    found = found.holding(found.field.compute(scheduler=None if on_cluster else "synchronous"))
    field, periods, time = found.field, found.periods, found.periods.name
    if time not in field.dims:
        values = field.variable.set_dims((time, *field.dims))
    else:
        values = field.variable.transpose(time, ...)
    limits = limits_of(found, limit).set_dims(values.sizes)
    values, limits = (each.values.reshape(len(periods), -1) for each in (values, limits))
    name = str(field.name or "sunshine")
    return Sample(name, values, limits, periods, whole)


def is_sampled_whole(field: xr.DataArray) -> bool:
    """Whether a field is small enough for `take_sample` to read all of it."""
    blocks = math.prod(map(len, field.chunks or ()))
    return field.size <= BLOCK_VALUES and blocks <= _MOST_BLOCKS


def limits_of(found: Interpreted, limit: str) -> xr.Variable:
    """The S0 or H0 of a field's places and steps, lazily if it is lazy."""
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
