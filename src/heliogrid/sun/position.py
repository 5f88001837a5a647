"""Where the sun stands at an instant. Azimuths are compass bearings: 180 is south."""

from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks, block_shape
from heliogrid.conventions.layout import COORDINATES, INSTANT
from heliogrid.conventions.space.axes import check_angle
from heliogrid.conventions.time import calendars
from heliogrid.errors import HeliogridError
from heliogrid.sun.daily import Array, arccosd, cosd, sind, spencer_declination

_DESCRIBED = {
    "equation_of_time": {"long_name": "true less mean solar time", "units": "min"},
    "solar_time": {"long_name": "true solar time", "units": "h"},
    "hour_angle": {"long_name": "hour angle, negative before noon", "units": "degree"},
    "declination": {"long_name": "declination of the sun", "units": "degree"},
    "height": {"standard_name": "solar_elevation_angle", "units": "degree"},
    "azimuth": {"standard_name": "solar_azimuth_angle", "units": "degree"},
    "incidence": {"long_name": "angle between the sun and the plane's normal", "units": "degree"},
    "air_mass": {"long_name": "relative air mass at sea level; missing at night", "units": "1"},
}


def solar_position(
    time: Any, lat: Any, lon: Any, *, slope: Any = 0.0, azimuth: Any = None
) -> xr.Dataset:
    """Compute the sun's position, without refraction.

    Parameters
    ----------
    time : date or sequence of dates
        Instants, in UTC unless they carry a time zone.
    lat, lon : float, sequence or DataArray
        Degrees north and east: a place, the axes of a grid, or any fields.
    slope : float, "latitude" or DataArray, default 0
        Degrees from the horizontal, of the plane for `incidence`.
    azimuth : float or DataArray, optional
        The compass bearing that the plane faces, in degrees. By default, the equator.

    Returns
    -------
    xarray.Dataset
        `equation_of_time` (min), `solar_time` (h), `hour_angle`, `declination`, `height`,
        `azimuth` and `incidence` (degrees), and `air_mass`, lazily.

    References
    ----------
    Duffie and Beckman, Solar Engineering of Thermal Processes, chapter 1.

    Examples
    --------
    In June the noon sun stands north of Douala:

    >>> import heliogrid as hg
    >>> sun = hg.solar_position("2024-06-21 11:23", 4.06, 9.71)
    >>> round(float(sun.height)), bool(abs(sun.azimuth - 180) > 170)
    (71, True)
    """
    frame = space_and_time(time, lat, lon)
    inputs = {**sun_inputs(frame), **plane_inputs(frame["lat"].variable, slope, azimuth)}
    like = template(frame, inputs)
    fields = apply_blocks(_position, inputs, dict.fromkeys(_DESCRIBED, float), like=like)
    for name, field in fields.items():
        field.attrs = {
            "long_name": f"{name} of the sun",
            "cell_methods": INSTANT,
            **_DESCRIBED[name],
        }
    return frame.assign(fields).assign_attrs(title="Position of the sun")


def space_and_time(time: Any, lat: Any, lon: Any) -> xr.Dataset:
    """The coordinates `time`, `lat` and `lon`, from whatever stands for them."""
    coords: dict[Any, Any] = {}
    for name, given in (("time", time), ("lat", lat), ("lon", lon)):
        values = _instants(given) if name == "time" else np.asarray(given)
        if name != "time":
            if values.dtype.kind not in "fiu" or (values.ndim == 0 and np.isnan(values)):
                raise HeliogridError(f"{name} must hold degrees, as numbers.")
            check_angle(np.atleast_1d(values), name, 90 if name == "lat" else 360)
        if isinstance(given, xr.DataArray):
            coords = {**{dim: given[dim] for dim in given.dims if dim in given.coords}, **coords}
        dims = getattr(given, "dims", [(), (name,), ("y", "x")][min(values.ndim, 2)])
        coords[name] = xr.Variable(dims, values, COORDINATES.get(name))
    return xr.Dataset(coords={name: getattr(c, "variable", c) for name, c in coords.items()})


def _instants(time: Any) -> np.ndarray:
    values = np.asarray(time)
    if calendars.is_dated(values):
        return values
    try:
        if values.dtype.kind in "fiu":
            raise ValueError
        stamps = pd.to_datetime(values.ravel(), utc=True, format="ISO8601")
    except (ValueError, TypeError) as error:
        raise HeliogridError("time must hold instants, such as '2020-06-21 12:00'.") from error
    return stamps.tz_localize(None).to_numpy().reshape(values.shape)


def sun_inputs(frame: xr.Dataset) -> dict[str, xr.Variable]:
    """Latitude, longitude, the day of the year and the hour in UTC."""
    time = frame["time"].variable
    seconds, calendar = calendars.to_seconds(np.atleast_1d(time.values))
    day = calendars.day_of_year(seconds, calendar) * (365 / 360 if calendar == "360_day" else 1)
    hour = seconds % calendars.DAY / calendars.HOUR
    return {
        "day": xr.Variable(time.dims, day.reshape(time.shape)),
        "hour": xr.Variable(time.dims, hour.reshape(time.shape)),
        **{name: frame[name].variable.to_base_variable().astype(float) for name in ("lat", "lon")},
    }


def plane_inputs(lat: xr.Variable, slope: Any, azimuth: Any) -> dict[str, xr.Variable]:
    """A plane's slope, which may be "latitude", and its azimuth, by default the equator's."""
    lat = lat.to_base_variable()
    equator = (lat >= 0) * 180.0
    return {
        "slope": abs(lat)
        if isinstance(slope, str) and slope == "latitude"
        else bounded(slope, "slope", 0, 90),
        "facing": equator if azimuth is None else bounded(azimuth, "azimuth", 0, 360),
    }


def bounded(value: Any, name: str, low: float, high: float) -> xr.Variable:
    """A number or a DataArray that must lie in a range; lazy ones are taken on trust."""
    try:
        field = (
            value.variable.to_base_variable()
            if isinstance(value, xr.DataArray)
            else xr.Variable((), float(value))
        )
    except (TypeError, ValueError):
        field = xr.Variable((), np.nan)
    wrong = field.chunks is None and ((field < low) | (field > high)).any()
    if wrong or (field.ndim == 0 and np.isnan(field.values)):
        given = f"is {value}" if field.ndim == 0 else "is out of range"
        raise HeliogridError(f"--{name} {given}. Give a number from {low:g} to {high:g}.")
    return field


def template(frame: xr.Dataset, inputs: dict[str, xr.Variable], shrink: int = 16) -> xr.Variable:
    """An empty lazy field over every input, in small blocks since each needs many temporaries."""
    sizes: dict[Any, int] = {}
    for item in (frame["time"].variable, *inputs.values()):
        for dim, size in item.sizes.items():
            if sizes.setdefault(dim, size) != size:
                raise HeliogridError(f"the arguments differ in their length along '{dim}'.")
    sizes = {dim: size for dim, size in sizes.items() if not str(dim).startswith("_")}
    shape = tuple(sizes.values())
    return xr.Variable(tuple(sizes), da.empty(shape, chunks=block_shape((*shape, shrink))[:-1]))


def solar_clock(day: Array, hour: Array, lon: Array) -> tuple[Array, Array, Array]:
    """The equation of time (min), true solar time (h) and declination, after Spencer (1971)."""
    from pvlib.solarposition import equation_of_time_spencer71

    moment = day + (hour - 12) / 24
    equation = equation_of_time_spencer71(moment)
    return equation, (hour + lon / 15 + equation / 60) % 24, spencer_declination(moment)


def direction(lat: Array, declination: Array, hour_angle: Array) -> tuple[Array, Array, Array]:
    """The east, north and up parts of the unit vector to the sun."""
    meridian = cosd(declination) * cosd(hour_angle)
    return (
        -cosd(declination) * sind(hour_angle),
        sind(declination) * cosd(lat) - meridian * sind(lat),
        sind(declination) * sind(lat) + meridian * cosd(lat),
    )


def cos_incidence(sun: tuple[Array, Array, Array], slope: Array, facing: Array) -> Array:
    east, north, up = sun
    return sind(slope) * sind(facing) * east + sind(slope) * cosd(facing) * north + cosd(slope) * up


def _position(
    day: Array, hour: Array, lat: Array, lon: Array, slope: Array, facing: Array
) -> dict[str, Array]:
    from pvlib.atmosphere import get_relative_airmass

    equation, solar_time, declination = solar_clock(day, hour, lon)
    hour_angle = 15 * (solar_time - 12)
    east, north, up = sun = direction(lat, declination, hour_angle)
    # By arctan2, since pvlib's analytical azimuth is south at noon even where the sun is north.
    azimuth, zenith = np.degrees(np.arctan2(east, north)) % 360, arccosd(up)
    incidence = arccosd(cos_incidence(sun, slope, facing))
    fields = (
        equation,
        solar_time,
        hour_angle,
        declination,
        90 - zenith,
        azimuth,
        incidence,
        get_relative_airmass(zenith),
    )
    return dict(zip(_DESCRIBED, np.broadcast_arrays(*fields), strict=True))
