"""The interval of a mean of days, in which the scatter of single days has averaged out."""

import numpy as np
import xarray as xr

from heliogrid.conventions.quantities.variables import DAY_SCATTER, radiation_factor
from heliogrid.conventions.space.axes import find_axes, find_time
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.means.coverage import days_needed
from heliogrid.models.model import DEVIATIONS, INTERVAL_DAYS
from heliogrid.sun.geometry import H0, geometry_fields

GLOBAL = "global_radiation"
BOUNDS = (f"{GLOBAL}_lower", f"{GLOBAL}_upper")
_CARRIED = (GLOBAL, "tilted_radiation", "pv_yield")


def for_means(data: xr.Dataset) -> xr.Dataset:
    """Days with the bounds that their means over a month or more should have.

    The rest of the error persists, so those bounds are then averaged like any other variable.
    """
    if not ({DAY_SCATTER, GLOBAL, *BOUNDS} <= set(data.data_vars) and find_time(data[GLOBAL])):
        return data
    periods, centre = periods_of(data), data[GLOBAL].variable
    if periods.step != "day" or len(periods) < days_needed(np.array(INTERVAL_DAYS)):
        return data
    lat = data[find_axes(data).lat].variable.to_base_variable()
    h0 = geometry_fields(lat, periods, (periods.name,), centre, dtype=centre.dtype)[H0]
    unit = radiation_factor(str(centre.attrs.get("units"))) or 1
    scatter = h0 * (DEVIATIONS / unit) * data[DAY_SCATTER].variable
    narrowed = {}
    for end in ("lower", "upper"):
        reach = abs(data[f"{GLOBAL}_{end}"].variable - centre).clip(1e-9)
        kept = (1 - (scatter / reach).clip(0, 1) ** 2) ** 0.5
        for name in (name for name in _CARRIED if f"{name}_{end}" in data):
            middle, bound = data[name].variable, data[f"{name}_{end}"]
            values = (middle + (bound.variable - middle) * kept).transpose(*bound.dims)
            narrowed[bound.name] = bound.copy(data=values.data.astype(bound.dtype))
    described = str(data.attrs.get("interval", "")).replace(" and the scatter of single days", "")
    return data.drop_vars(DAY_SCATTER).assign(narrowed).assign_attrs(interval=described or "90 %")
