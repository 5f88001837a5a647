"""Extraterrestrial radiation H0 and day length S0, averaged over any period."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, DTypeLike

from heliogrid.arrays.blocks import apply_blocks, block_shape
from heliogrid.conventions.choices import (
    GeometryMethod,
    MonthDay,
    Step,
)
from heliogrid.conventions.layout import COORDINATES
from heliogrid.conventions.quantities.variables import USUAL_GEOMETRY, attributes
from heliogrid.conventions.space.axes import check_angle, check_positions
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError
from heliogrid.sun.daily import Method, daily_geometry, method_named
from heliogrid.sun.days import solar_days

H0, S0 = "extraterrestrial_radiation", "day_length"

# Over a projected grid, means of many days are interpolated between latitudes this far apart.
_LATTICE = 0.002


def solar_geometry(
    lat: ArrayLike | xr.DataArray,
    dayofyear: ArrayLike | None = None,
    *,
    time: Any = None,
    month: ArrayLike | None = None,
    method: GeometryMethod = "cooper",
    day: MonthDay = "mean",
    period: Step | None = None,
) -> xr.Dataset:
    """Compute extraterrestrial radiation H0 and day length S0 over time and latitude.

    Parameters
    ----------
    lat : float, sequence or DataArray
        Degrees north, of any shape.
    dayofyear : int or sequence, default 1 to 365
        Days from 1 to 366.
    time : dates or Dataset, optional
        Dates on any CF calendar, or a Dataset with a time axis and its bounds, in place of
        `dayofyear`. Each step gets the mean over the days that it covers.
    month : int or sequence, optional
        Months from 1 to 12 of a common year, in place of `dayofyear`.
    method : {"cooper", "fao56", "spencer"}, default "cooper"
        For the sun's declination and distance.
    day : {"mean", "klein", "mid", "last"}, default "mean"
        What stands for a month: all its days, Klein's day, the 15th, or the last.
    period : {"day", "dekad", "month", "season", "year"}, optional
        What one of the dates covers. By default their spacing tells.

    Returns
    -------
    xarray.Dataset
        `extraterrestrial_radiation` (MJ m-2 day-1) and `day_length` (h), lazily.

    References
    ----------
    Cooper (1969), Spencer (1971), Klein (1977) and Allen et al. (1998).

    Examples
    --------
    FAO-56's example 8:

    >>> import heliogrid as hg
    >>> geometry = hg.solar_geometry(lat=-20, dayofyear=246, method="fao56")
    >>> round(float(geometry.extraterrestrial_radiation), 1)
    32.2
    """
    if sum(given is not None for given in (dayofyear, time, month)) > 1:
        raise HeliogridError("give only one of dayofyear, time and month.")
    latitude = _labelled(lat, "lat").astype(float)
    check_positions(latitude.variable)
    if time is not None:
        when = time if isinstance(time, xr.Dataset) else _time_axis(time)
    else:
        name, steps = ("dayofyear", dayofyear) if month is None else ("month", month)
        axis = _labelled(np.arange(1, 366) if steps is None else steps, name)
        when = xr.Dataset(coords={name: (axis.dims, axis.values, COORDINATES[name])})
    periods = periods_of(when, period=period)
    if periods.step == "part of a day":
        raise HeliogridError("H0 and S0 belong to whole days. Give daily or longer steps.")

    stamps = when[periods.name].variable
    sizes = {**stamps.sizes, **latitude.sizes}
    shape = tuple(sizes.values())
    like = xr.Variable(tuple(sizes), da.empty(shape, chunks=block_shape(shape)))
    fields = geometry_fields(latitude.variable, periods, stamps.dims, like, method=method, day=day)
    coords = {
        **latitude.coords,
        "lat": (latitude.dims, latitude.data, COORDINATES["lat"]),
        periods.name: stamps,
    }
    attrs = {"title": "Extraterrestrial radiation and day length", "geometry_method": method}
    return periods.label_dataset(xr.Dataset(fields, coords, attrs))


def _labelled(values: Any, name: str) -> xr.DataArray:
    if isinstance(values, xr.DataArray):
        return values
    array = np.asarray(values)
    if array.ndim > 2 or array.size == 0 or array.dtype.kind not in "fiu":
        raise HeliogridError(f"{name} must be a number, or a sequence or DataArray of numbers.")
    return xr.DataArray(array, dims=[(), (name,), ("y", "x")][array.ndim])


def _time_axis(time: Any) -> xr.Dataset:
    if isinstance(time, xr.DataArray) and calendars.is_dated(time.values):
        name = time.name or "time"
        return xr.Dataset(coords={**time.coords, name: time.variable})
    dates = np.asarray(time)
    if not calendars.is_dated(dates):
        try:
            if dates.dtype.kind in "fiu":
                raise ValueError
            dates = dates.astype("M8[s]")
        except (ValueError, TypeError) as error:
            raise HeliogridError("time must hold dates, such as '2020-06-21'.") from error
    return xr.Dataset(coords={"time": (("time",)[: dates.ndim], dates)})


def recorded_geometry(
    attrs: Mapping[Any, Any], method: str | None = None, day: str | None = None
) -> dict[str, str]:
    """The `method` and `day` of H0: those given, or those that a result records, or the usual."""
    return {
        "method": method or str(attrs.get("geometry_method", USUAL_GEOMETRY["geometry_method"])),
        "day": day or str(attrs.get("geometry_day", USUAL_GEOMETRY["geometry_day"])),
    }


def geometry_fields(
    lat: xr.Variable,
    periods: Periods,
    time_dims: tuple,
    like: xr.Variable,
    *,
    method: str = "cooper",
    day: str = "mean",
    dtype: DTypeLike = float,
) -> dict[str, xr.Variable]:
    """H0 and S0 over the dimensions of time and latitude alone, in blocks that match `like`."""
    days = solar_days(periods, day)
    which = xr.Variable(time_dims, days.which.reshape((-1,) * len(time_dims)))
    kernel = partial(
        _period_means, patterns=days.patterns, method=method_named(method), tabulate=lat.ndim > 1
    )
    fields = apply_blocks(kernel, {"lat": lat, "which": which}, {H0: dtype, S0: dtype}, like=like)
    for name, field in fields.items():
        field.attrs = {**attributes(name), "cell_methods": "time: mean"}
    return fields


def _period_means(
    lat: np.ndarray,
    which: np.ndarray,
    patterns: tuple[np.ndarray, ...],
    method: Method,
    tabulate: bool,
) -> dict[str, np.ndarray]:
    check_angle(lat)
    lat = np.clip(lat.astype(float), -90, 90)
    used = np.unique(which)
    if all(patterns[i].size == 1 for i in used):
        day = np.array([patterns[i][0] for i in which.flat]).reshape(which.shape)
        return dict(zip((H0, S0), daily_geometry(lat, day, method), strict=True))

    nodes = lat.ravel()
    tabulate &= bool(np.isfinite(lat).any())
    if tabulate:
        steps = np.arange(np.nanmin(lat) // _LATTICE, np.nanmax(lat) // _LATTICE + 2)
        nodes = np.clip(steps * _LATTICE, -90, 90)
    fields = np.empty((2, *np.broadcast_shapes(lat.shape, which.shape)))
    for i in used:
        means = (
            sum(np.stack(daily_geometry(nodes, day, method)) for day in patterns[i])
            / patterns[i].size
        )
        for k, mean in enumerate(np.asarray(means)):
            values = np.interp(lat, nodes, mean) if tabulate else mean.reshape(lat.shape)
            np.copyto(fields[k, ...], values, where=which == i)
    return {H0: fields[0], S0: fields[1]}
