"""The two parts of an interval: one that persists, and one that averages out over days.

The bounds hold both, joined in quadrature. `day_scatter` stands beside them for as long as they
hold the second, so that it can be taken out again.
"""

import numpy as np
import xarray as xr

from heliogrid.conventions.quantities.variables import (
    DAY_SCATTER,
    GLOBAL,
    ON_PLANE,
    bounds_of,
    radiation_factor,
)
from heliogrid.conventions.space.axes import find_axes, find_time
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import warn
from heliogrid.means.coverage import days_needed
from heliogrid.models.model import DEVIATIONS, INTERVAL_DAYS
from heliogrid.sun.geometry import H0, geometry_fields, recorded_geometry

WITH_SCATTER = " and the scatter of single days"
"""What the attribute `interval` says of bounds that hold the second part."""


def scatter_share(days: np.ndarray) -> np.ndarray:
    """The share of the variance of single days that a mean of so many keeps about its month."""
    return np.maximum(INTERVAL_DAYS / days - 1, 0) / (INTERVAL_DAYS - 1)


def for_means(data: xr.Dataset) -> xr.Dataset:
    """Steps with the bounds that their means should have.

    What remains persists, so those bounds are then averaged like any other variable.
    """
    carried = [name for name in (GLOBAL, *ON_PLANE) if {name, *bounds_of(name)} <= set(data)]
    if not (carried and find_time(data[carried[0]])):
        return data
    periods, described = periods_of(data), str(data.attrs.get("interval", ""))
    held = scatter_share(periods.days)
    if DAY_SCATTER not in data or GLOBAL not in carried:
        unknown = held.any() and not (described or "model_name" in data.attrs)
        if unknown or WITH_SCATTER in described:
            lost = DAY_SCATTER if GLOBAL in carried else f"{GLOBAL} with its bounds"
            warn(
                f"{lost} is not beside the interval, so any scatter of single days stays in it. "
                "The interval of a mean is then too wide, and P90 too low. Use the result with "
                "all its variables, or estimate again."
            )
        return data
    # Months that still have it were averaged by another program, which kept the bounds of days.
    held, span = held if held.any() else np.ones_like(held), periods.days.sum()
    kept = scatter_share(span) * (span < days_needed(np.array(INTERVAL_DAYS)))
    centre, time = data[GLOBAL].variable, data[periods.name].variable
    lat, geometry = data[find_axes(data).lat].variable, recorded_geometry(data.attrs)
    above = geometry_fields(
        lat.to_base_variable(), periods, time.dims, centre, dtype=centre.dtype, **geometry
    )[H0]
    size = DEVIATIONS * np.sqrt(np.maximum(held - kept, 0))
    size /= radiation_factor(str(centre.attrs.get("units"))) or 1
    scatter = above * xr.Variable(time.dims, size.reshape(time.shape).astype(centre.dtype))
    scatter = scatter * data[DAY_SCATTER].variable
    narrowed = {}
    for end, own in enumerate(bounds_of(GLOBAL)):
        reach = abs(data[own].variable - centre).clip(1e-9)
        persisting = (1 - (scatter / reach).clip(0, 1) ** 2) ** 0.5
        for name in carried:
            middle, bound = data[name].variable, data[bounds_of(name)[end]]
            values = (middle + (bound.variable - middle) * persisting).transpose(*bound.dims)
            narrowed[bound.name] = bound.copy(data=values.data.astype(bound.dtype))
    described = described.replace(WITH_SCATTER, "") or "90 %"
    return data.drop_vars(DAY_SCATTER).assign(narrowed).assign_attrs(interval=described)
