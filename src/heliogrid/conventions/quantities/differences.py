"""A difference of two results: data in its own right, though xarray leaves it the old labels."""

import re

import xarray as xr

from heliogrid.conventions.space.axes import Labelled

DIFFERENCE_OF = "difference of "
"""What is put before the long name of a difference."""

_NAMED = re.compile(r"anomal|differen|(?<![a-z])(diff|bias|change|delta|minus)(?![a-z])")


def says_difference(field: xr.DataArray) -> bool:
    """Whether a field's name or description calls it a difference, as "SIS_anomaly" does."""
    return bool(_NAMED.search(f"{field.name} {field.attrs.get('long_name', '')}".lower()))


def as_difference(data: Labelled) -> Labelled:
    """The same values, described as differences. CF's standard names no longer apply to them."""
    if isinstance(data, xr.Dataset):
        return data.assign({name: as_difference(field) for name, field in data.items()})
    if says_difference(data):
        return data
    what = data.attrs.get("long_name") or str(data.name or "values").replace("_", " ")
    relabelled = data.assign_attrs(long_name=f"{DIFFERENCE_OF}{what}")
    relabelled.attrs.pop("standard_name", None)
    return relabelled
