"""Put right what xarray's operations leave untrue in a result, before anything reads it.

Selecting, averaging and subtracting keep attributes that no longer hold, and drop coordinates
that are still needed. A Dataset from `estimate` carries a witness of what was done to it: its
H0 and S0 went through the same operations, and their true values are known.
"""

import math
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions.layout import COORDINATES
from heliogrid.conventions.quality.limits import EQUATOR_H0, USUAL_CLEARNESS
from heliogrid.conventions.quantities.differences import as_difference
from heliogrid.conventions.quantities.variables import GLOBAL, radiation_factor
from heliogrid.conventions.space.axes import PERIOD_START, Labelled, find_angle, find_time
from heliogrid.conventions.space.projections import plane_axes
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.periods import WHOLE_YEAR, Periods, common_year
from heliogrid.conventions.time.stamps import decode_times, periods_of
from heliogrid.sun.geometry import H0, S0, geometry_fields, recorded_geometry

INFERRED = "inferred from the sun of an area's mean"
"""The comment on a latitude that the data had lost."""

_BOUNDS = ("time_bnds", "climatology_bnds")
_MOST_COMPARED = 24  # values along each axis of H0 and S0
_SAME_SUN = 0.002  # leap years and single precision move a year's mean H0 and S0 by less
_NO_SUN = 0.1  # hours: the day's length at one time, less that at the same time of other years
_POLAR_CIRCLE = 66.0
_TRIED_LATITUDES = np.arange(-89.75, 90, 0.25)


def refreshed(data: Any) -> Any:
    """A Dataset or a DataArray, without the labels of time that an operation has made untrue."""
    if isinstance(data, xr.Dataset):
        data = data.drop_vars([name for name in _BOUNDS if _are_spoilt(data, name)])
        if _has_sun(data) and find_time(data[S0]) is None and _is_mean_of_years(data):
            data = data.assign({n: f.assign_attrs(period=WHOLE_YEAR) for n, f in data.items()})
            data = data.assign_attrs(period=WHOLE_YEAR)
    return _without_nominal_year(data)


def _are_spoilt(data: xr.Dataset, name: str) -> bool:
    """Whether time bounds that were held as data have been averaged away or broadcast."""
    if name not in data.variables:
        return False
    time = find_time(data.drop_vars(name))
    if time is None or (data[time].dtype.kind in "iu" and "units" not in data[time].attrs):
        return True
    return data[name].ndim != data[time].ndim + 1 or data[name].dtype.kind == "m"


def _without_nominal_year(data: Labelled) -> Labelled:
    """A climatology that has lost its bounds is of unknown years, and not of its stamps' year.

    A DataArray has no room for the bounds, and a difference of two climatologies drops them.
    """
    if "time" not in data.coords or PERIOD_START in data.coords:
        return data
    named = {**data["time"].encoding, **data["time"].attrs}.get("climatology")
    if named is None or (isinstance(data, xr.Dataset) and named in data.variables):
        return data
    stamps = decode_times(data)["time"]
    if not stamps.size or not calendars.is_dated(stamps.values):
        return data
    months = np.atleast_1d(stamps.dt.month.values)
    if np.unique(months).size < months.size or (months.size > 1 and np.diff(months).min() > 1):
        return data  # days, or seasons
    numbers = (stamps.dims, months.reshape(stamps.shape), COORDINATES["month"])
    data = data.drop_vars("month", errors="ignore").assign_coords(time=numbers)
    return data.rename(time="month")


def _has_sun(data: xr.Dataset) -> bool:
    """Whether it holds H0 and S0, with H0 in known units."""
    if H0 not in data or S0 not in data or not data[S0].size:
        return False
    return radiation_factor(str(data[H0].attrs.get("units", ""))) is not None


def _stride(size: int) -> int:
    return max(math.ceil(size / _MOST_COMPARED), 1)


def _thinned(data: Labelled) -> Labelled:
    return data.isel({d: slice(None, None, _stride(n)) for d, n in data.sizes.items()})


def _some_sun(data: xr.Dataset) -> xr.Dataset:
    """A few values of H0 in MJ m-2 day-1 and of S0. They never depend on the sunshine's values."""
    sun = _thinned(data[[H0, S0]]).compute()
    return sun.assign({H0: sun[H0] * (radiation_factor(data[H0].attrs["units"]) or 1)})


def _true_sun(lat: xr.Variable, periods: Periods, data: xr.Dataset) -> dict[str, xr.Variable]:
    """H0 and S0 by the result's own geometry, along a dimension "step" and those of `lat`."""
    like = lat.set_dims({"step": len(periods), **lat.sizes})
    return geometry_fields(lat, periods, ("step",), like, **recorded_geometry(data.attrs))


def _annual_sun(lat: xr.Variable, data: xr.Dataset) -> dict[str, xr.Variable]:
    return {
        name: values.squeeze("step") for name, values in _true_sun(lat, common_year(), data).items()
    }


def _is_mean_of_years(data: xr.Dataset) -> bool:
    """Whether a result with no time has the mean sun of whole years, as after `mean("time")`.

    Its H0 and S0 must both be the year's, times one factor, which allows for `result * 0.9`.
    """
    lat = find_angle(data, "latitude")
    if lat is None:
        return False
    sun = _some_sun(data)
    true = _annual_sun(sun[lat].variable.to_base_variable(), data)
    factors = np.concatenate([(sun[name].variable / true[name]).values.ravel() for name in true])
    factors = factors[np.isfinite(factors)]
    return bool(factors.size and np.ptp(factors) < _SAME_SUN * factors.min())


def marked_if_difference(data: xr.Dataset) -> xr.Dataset:
    """A Dataset described as a difference, if its H0 and S0 have cancelled or gone negative."""
    if GLOBAL not in data or not _has_sun(data):
        return data
    sun = _some_sun(data)
    lat = find_angle(sun, "latitude")
    if lat is not None:  # in polar night they are truly nothing
        sun = sun.where(abs(sun[lat].fillna(0)) < _POLAR_CIRCLE)
    cancelled = abs(sun[S0]).max() < _NO_SUN
    subtracted = cancelled or sun[S0].min() < 0 or sun[H0].min() < 0
    return as_difference(data) if subtracted and _is_small(data[GLOBAL]) else data


def _is_small(radiation: xr.DataArray) -> bool:
    """Whether it is under any usual sky's radiation. CDO can spoil H0 and S0 alone, in a cut."""
    factor = radiation_factor(str(radiation.attrs.get("units"))) or 1
    values = _thinned(radiation).values * factor
    return not np.nanmedian(np.abs(values)) > USUAL_CLEARNESS[0] * EQUATOR_H0


def with_latitude(data: Any) -> Any:
    """An area's mean, with a latitude in place of the one that it has lost.

    That is the latitude whose sun it carries. With no sun to go by it is NaN.
    """
    fields = list(data.values()) if isinstance(data, xr.Dataset) else [data]
    is_series = all(field.ndim <= 1 + bool(find_time(field)) for field in fields)
    if not is_series or find_angle(data, "latitude") or plane_axes(data):
        return data
    lat = np.nan
    if isinstance(data, xr.Dataset) and _has_sun(data):
        lat = _latitude_of_sun(decode_times(data))
    return data.assign_coords(lat=((), lat, {**COORDINATES["lat"], "comment": INFERRED}))


def _latitude_of_sun(data: xr.Dataset) -> float:
    """The latitude at which H0 over S0 is most like the Dataset's. Scaling leaves that ratio."""
    tried, time = xr.Variable("tried", _TRIED_LATITUDES), find_time(data[S0])
    if time is None:
        sun, true = _some_sun(data).mean(), _annual_sun(tried, data)
    else:
        periods = periods_of(data)
        steps = np.arange(0, len(periods), _stride(len(periods)))
        chosen = data if time in data.dims else data[[H0, S0]].expand_dims(time)
        sun = _some_sun(chosen[[H0, S0]].isel({time: steps}))
        sun = sun.mean([dim for dim in sun.dims if dim != time]).rename({time: "step"})
        true = _true_sun(tried, periods[steps], data)
    if not (sun[S0] > _NO_SUN).any() or (sun[S0] < 0).any():
        return np.nan  # a difference
    stored, expected = sun[H0].variable / sun[S0].variable, true[H0] / true[S0].clip(_NO_SUN)
    misses = abs(expected - stored).transpose("tried", ...).values.reshape(tried.size, -1)
    return float(_TRIED_LATITUDES[np.nansum(misses, axis=1).argmin()])
