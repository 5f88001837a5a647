"""The equations written out again, apart from the code under test, and small inputs to use."""

import calendar

import numpy as np
import pandas as pd
import xarray as xr

MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def sun(lat, day):
    """H0 and S0 by Duffie and Beckman's equations 1.6.1a, 1.6.11 and 1.10.3."""
    phi, day = np.radians(np.asarray(lat, float)), np.asarray(day, float)
    delta = np.radians(23.45) * np.sin(2 * np.pi * (284 + day) / 365)
    omega = np.arccos(np.clip(-np.tan(phi) * np.tan(delta), -1, 1))
    shape = np.cos(phi) * np.cos(delta) * np.sin(omega) + omega * np.sin(phi) * np.sin(delta)
    h0 = 86400 * 1367e-6 / np.pi * (1 + 0.033 * np.cos(2 * np.pi * day / 365)) * shape
    return h0, omega * 24 / np.pi


def sun_over(lat, days):
    return np.mean([sun(lat, day) for day in days], axis=0)


def days_of(month, year=2001):
    first = pd.Timestamp(year, month, 1).day_of_year
    return range(first, first + calendar.monthrange(year, month)[1])


def sun_by_month(lat, year=2001):
    """H0 and S0, each with a leading axis of twelve."""
    return np.stack([sun_over(lat, days_of(month, year)) for month in range(1, 13)], axis=1)


def above_the_air(ends, lat=12.0, lon=13.0, minutes=60):
    """MJ m-2 in the steps up to `ends`, summed minute by minute under pvlib's sun."""
    import pvlib

    instants = pd.DatetimeIndex(
        np.add.outer(
            ends.values, pd.to_timedelta(0.5 + np.arange(-minutes, 0), "min").values
        ).ravel()
    )
    day = instants.day_of_year.values
    late = pvlib.solarposition.equation_of_time_spencer71(day)
    angle = np.radians((instants.hour + (instants.minute + 0.5 + late) / 60 - 12) * 15 + lon)
    declination = pvlib.solarposition.declination_cooper69(day)
    zenith = pvlib.solarposition.solar_zenith_analytical(np.radians(lat), angle.values, declination)
    flux = 1367 * (1 + 0.033 * np.cos(2 * np.pi * day / 365)) * np.maximum(np.cos(zenith), 0)
    return flux.reshape(-1, minutes).sum(axis=1) * 60e-6


def fao56(hours, h0, s0):
    """H by FAO-56's equation 35, with its default coefficients."""
    return (0.25 + 0.5 * np.minimum(hours / s0, 1)) * h0


def sunshine_under_cloud(tenths):
    """Relative sunshine by Doorenbos and Pruitt's (1977) table, for 0 to 10 tenths of cloud."""
    table = [0.95, 0.85, 0.80, 0.75, 0.65, 0.55, 0.50, 0.40, 0.30, 0.15, 0.05]
    return np.interp(tenths, range(11), table)


def rmse(estimate, measured):
    return float(np.sqrt(np.nanmean((np.asarray(estimate) - np.asarray(measured)) ** 2)))


LAT, LON = np.arange(3.25, 13, 0.5), np.arange(5.25, 15, 0.5)


def daily(days=40, start="2019-12-10", lat=LAT, lon=LON, seed=0):
    """Random daily sunshine in hours."""
    hours = np.random.default_rng(seed).uniform(1, 10, (days, len(lat), len(lon))).astype("f4")
    coords = {"time": pd.date_range(start, periods=days), "lat": lat, "lon": lon}
    return xr.DataArray(hours, coords, tuple(coords), "sunshine", {"units": "h"})


def daily_radiation(hours):
    h0, s0 = sun(hours.lat.values[:, None], hours.time.dt.dayofyear.values[:, None, None])
    return fao56(hours.values, h0, s0)


def normals(lat=LAT, lon=LON, seed=0):
    """A random monthly climatology in hours a day."""
    hours = daily(12, lat=lat, lon=lon, seed=seed).rename(time="month")
    return hours.assign_coords(month=np.arange(1, 13)).assign_attrs(units="h/day")


def field_of(function, lat=None, lon=None):
    """A result whose radiation is function(month, lat, lon), over Cameroon and Nigeria."""
    coords = {
        "month": np.arange(1, 13),
        "lat": np.arange(1.125, 14.5, 0.25) if lat is None else lat,
        "lon": np.arange(2.125, 17, 0.25) if lon is None else lon,
    }
    values = function(*np.meshgrid(*coords.values(), indexing="ij")).astype("f4")
    return xr.Dataset(
        {"global_radiation": (tuple(coords), values, {"units": "MJ m-2 day-1"})}, coords
    )


def small(values, time, name="sunshine", **attrs):
    """One value for each step, the same over 3 × 3 cells around 12° N, 13° E."""
    coords = {"time": time, "lat": [11.0, 12, 13], "lon": [12.0, 13, 14]}
    values = np.broadcast_to(np.reshape(values, (-1, 1, 1)), (len(time), 3, 3))
    return xr.DataArray(values.astype("f4"), coords, tuple(coords), name, attrs)


def bounded(field, start, end):
    """A Dataset of the field, with CF bounds."""
    data = field.to_dataset().assign(time_bnds=(("time", "nv"), np.column_stack([start, end])))
    data.time.attrs["bounds"] = "time_bnds"
    data.time.encoding["units"] = "hours since 2000-01-01"
    return data


def over_the_day(daily_amounts, hours=1):
    """Each day's amount spread from 06 to 17 UTC, as the totals of steps of so many hours."""
    course = np.sin(np.pi * np.clip((np.arange(24) - 5.5) / 11, 0, 1))
    return np.outer(daily_amounts, course / course.sum()).reshape(-1, hours).sum(axis=1)


def at_centre(field):
    return field.sel(lat=12, lon=13).values
