"""The two parts of an interval: one that persists, and one that averages out over days.

The bounds hold both, joined in quadrature. `day_scatter` stands beside them for as long as they
hold the second, so that it can be taken out again.
"""

import numpy as np
import xarray as xr

from heliogrid.conventions.quality.limits import MOST_IMPOSSIBLE_IN_PART, ROUNDING
from heliogrid.conventions.quantities.variables import (
    DAY_SCATTER,
    GLOBAL,
    ON_PLANE,
    bounds_of,
    radiation_factor,
)
from heliogrid.conventions.space.axes import find_angle, find_time
from heliogrid.conventions.time.coverage import days_needed
from heliogrid.conventions.time.periods import WHOLE_YEAR, Periods, common_year
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import warn
from heliogrid.models.model import DEVIATIONS, INTERVAL_DAYS
from heliogrid.sun.geometry import H0, geometry_fields, recorded_geometry

WITH_SCATTER = " and the scatter of single days"
"""What the attribute `interval` says of bounds that hold the second part."""


def scatter_share(days: np.ndarray) -> np.ndarray:
    """The share of the variance of single days that a mean of so many keeps about its month."""
    return np.maximum(INTERVAL_DAYS / days - 1, 0) / (INTERVAL_DAYS - 1)


def with_true_interval(data: xr.Dataset) -> xr.Dataset:
    """A result whose bounds suit its steps, whichever program last averaged or changed it.

    xarray and CDO average the bounds of days as they stand, and so leave a month's mean with the
    scatter of single days. `day_scatter` is still there to take it out.
    """
    data = _without_stray_bounds(data)
    carried = _with_bounds(data)
    holds_scatter = DAY_SCATTER in data or WITH_SCATTER in str(data.attrs.get("interval"))
    if not (carried and holds_scatter):
        return data
    if find_time(data[carried[0]]) and periods_of(data).days.min() < INTERVAL_DAYS:
        return data
    return for_means(data)


def for_means(data: xr.Dataset) -> xr.Dataset:
    """Steps with the bounds that their means should have.

    What remains persists, so those bounds are then averaged like any other variable.
    """
    carried, described = _with_bounds(data), str(data.attrs.get("interval", ""))
    if not carried:
        return data
    timed = find_time(data[carried[0]]) is not None
    periods = periods_of(data) if timed else common_year()
    if DAY_SCATTER not in data or GLOBAL not in carried:
        of_days = scatter_share(periods.days).any()
        unknown = of_days and not (described or "model_name" in data.attrs)
        if unknown or WITH_SCATTER in described:
            lost = DAY_SCATTER if GLOBAL in carried else f"{GLOBAL} with its bounds"
            _warn_of_scatter(f"{lost} is not beside the interval")
        return data
    lat = find_angle(data, "latitude")
    if lat is None or (not data[lat].ndim and data[lat].isnull()):
        _warn_of_scatter("an area's mean has no latitude")
        return data
    if not timed and data.attrs.get("period") != WHOLE_YEAR:
        _warn_of_scatter("it has no dates, and is not known to be a mean of whole years")
        return data
    steps = data[periods.name].dims if timed else ()
    scatter = _scatter_lost(data, data[lat].variable.to_base_variable(), periods, steps)
    narrowed = data.drop_vars(DAY_SCATTER).assign(_narrowed(data, carried, scatter))
    return narrowed.assign_attrs(interval=described.replace(WITH_SCATTER, "") or "90 %")


def _with_bounds(data: xr.Dataset) -> list[str]:
    """The variables that have both their bounds beside them."""
    return [name for name in (GLOBAL, *ON_PLANE) if {name, *bounds_of(name)} <= set(data)]


def _without_stray_bounds(data: xr.Dataset) -> xr.Dataset:
    """Drop bounds that no longer hold their values, as after scaling the radiation alone."""
    for name in _with_bounds(data):
        lower, upper = bounds_of(name)
        if any(data[each].chunks or not data[each].size for each in (name, lower, upper)):
            continue
        slack = ROUNDING * abs(data[name].variable)
        outside = (data[name].variable < data[lower].variable - slack) | (
            data[name].variable > data[upper].variable + slack
        )
        if outside.sum() > MOST_IMPOSSIBLE_IN_PART * data[name].count():
            warn(
                f"{name} lies outside its own interval, which is left out. If you scale one, "
                "scale its bounds too."
            )
            data = data.drop_vars([lower, upper]).assign_attrs(interval="90 %")
    return data


def _warn_of_scatter(cause: str) -> None:
    warn(
        f"{cause}, so any scatter of single days stays in it. The interval of a mean is then too "
        "wide, and P90 too low. Take means with `aggregate`, of the result with all its variables."
    )


def _scatter_lost(
    data: xr.Dataset, lat: xr.Variable, periods: Periods, steps: tuple
) -> xr.Variable:
    """The half-width that the scatter of days adds to each step, and not to their mean."""
    held = scatter_share(periods.days)
    if not held.any():  # another program made these means, and kept the bounds of days
        held = np.ones_like(held)
    span = periods.days.sum()
    kept = scatter_share(span) if span < days_needed(np.array(INTERVAL_DAYS)) else 0
    radiation = data[GLOBAL].variable
    geometry = recorded_geometry(data.attrs)
    above = geometry_fields(lat, periods, steps, radiation, dtype=radiation.dtype, **geometry)[H0]
    deviations = DEVIATIONS * np.sqrt(np.maximum(held - kept, 0))
    in_units = deviations / (radiation_factor(str(radiation.attrs.get("units"))) or 1)
    by_step = xr.Variable(steps, in_units.reshape((-1,) * len(steps)).astype(radiation.dtype))
    return above * by_step * data[DAY_SCATTER].variable


def _narrowed(data: xr.Dataset, carried: list[str], scatter: xr.Variable) -> dict[str, xr.Variable]:
    """Bounds with `scatter` taken out in quadrature. Those on a plane narrow in proportion."""
    narrowed = {}
    for end, own in enumerate(bounds_of(GLOBAL)):
        reach = abs(data[own].variable - data[GLOBAL].variable).clip(1e-9)
        persisting = (1 - (scatter / reach).clip(0, 1) ** 2) ** 0.5
        for name in carried:
            middle, bound = data[name].variable, data[bounds_of(name)[end]].variable
            values = (middle + (bound - middle) * persisting).transpose(*bound.dims)
            narrowed[bounds_of(name)[end]] = bound.copy(data=values.data.astype(bound.dtype))
    return narrowed
