"""Means of the clearness index and of relative sunshine, which are ratios of means."""

from collections.abc import Callable

import xarray as xr

from heliogrid.conventions.space.axes import find_angle
from heliogrid.conventions.time.periods import Periods
from heliogrid.sun.geometry import H0, S0, geometry_fields

DENOMINATORS = {"clearness_index": H0, "sunshine_fraction": S0}


def denominator(
    data: xr.Dataset | xr.DataArray, field: xr.DataArray, periods: Periods
) -> xr.Variable | None:
    """H0 or S0, for a field that is a share of one: the result's own, or else computed."""
    name, lat = DENOMINATORS.get(str(field.name)), find_angle(field, "latitude")
    if name is None or lat is None or periods.step == "part of a day":
        return None
    if isinstance(data, xr.Dataset) and name in data:
        return data[name].variable
    angle, dims = field[lat].variable.to_base_variable(), (periods.name,)
    return geometry_fields(angle, periods, dims, field.variable, dtype=field.dtype)[name]


def ratio_of_means(
    share: xr.Variable, whole: xr.Variable, mean: Callable[[xr.Variable], xr.Variable]
) -> xr.Variable:
    """The mean of share × whole over that of whole, on the steps that have a share."""
    part = (share * whole).where(whole != 0, 0)  # polar night adds nothing to either
    below = mean(part * 0 + whole)
    ratio = (mean(part) / below.where(below > 0)).astype(share.dtype)
    ratio.attrs = share.attrs
    return ratio
