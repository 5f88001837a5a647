"""The air around a panel: its temperature by month and by hour, and its wind."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.arrays.blocks import apply_blocks
from heliogrid.arrays.interpolation import bilinear, into_range, within
from heliogrid.arrays.origins import files_behind
from heliogrid.collectors.settings import by_month
from heliogrid.conventions.space.axes import find_axes
from heliogrid.errors import HeliogridError, naming, warn
from heliogrid.means.series import twelve_months
from heliogrid.models.placement import MONTH, Footprint, place_field
from heliogrid.readers.air import EXTREMES, open_air
from heliogrid.regions.points import containing_cells
from heliogrid.sun.atmosphere import smooth_altitude
from heliogrid.sun.daily import Array, sind

WIND_SPEED = 2.0
"""m/s at 10 m, day and night. The mean of CRU CL 1.0 over the region is 1.9."""
LAPSE_RATE = 0.0065
"""Kelvin by which the air cools in each metre of height."""
LIMITS = (-90, 60)
"""°C."""
CLIMATOLOGY = Path(__file__).parent.parent / "data" / "air" / "sea_level_temperature.npz"
BUNDLED, GIVEN = "the bundled climatology", "as given"

_REACH = 1.0  # degrees from a station
_COAST = 2  # cells
_EXTENT = "the bundled climatology (1° S to 16° N, 3° W to 19° E)"
_MEND = "Give the day's lowest and highest in °C, as in --temperature 22,33, or a grid of them"


def air_temperature(solar_time: Array, coolest: Array, warmest: Array) -> Array:
    """The 2020 Cameroon paper's daily curve†, warmest at 14 h of solar time."""
    return (warmest + coolest) / 2 + (warmest - coolest) / 2 * sind(15 * (solar_time - 8))


@cache
def _climatology() -> dict[str, Array]:
    with np.load(CLIMATOLOGY) as stored:
        return {**stored, "extremes": stored["extremes"] / np.float32(10)}


def is_known(lat: Any, lon: Any) -> Array:
    """Whether the bundled climatology covers some places."""
    rows, columns = _climatology()["lat"], _climatology()["lon"]
    return within(rows, np.asarray(lat)) & within(columns, into_range(np.asarray(lon), columns))


def air_on(place: Footprint, temperature: Any = None) -> tuple[xr.Variable, xr.Variable]:
    """The day's lowest and highest in °C on the places of a field, by MONTH if they vary.

    `temperature` is a pair of settings, or what `open_air` reads. The default is the
    bundled climatology. They are lazy if the field is.
    """
    if temperature is None:
        return _usual(place)
    if isinstance(temperature := open_air(temperature), xr.Dataset):
        with naming("--temperature"):
            months = twelve_months(temperature).drop_vars("days")
        near = _of_cells if len(find_axes(months).space) == 2 else _of_stations
        temperature = near(months[list(EXTREMES)].to_dataarray(), place)
    if isinstance(temperature, str) or not hasattr(temperature, "__len__") or len(temperature) != 2:
        raise HeliogridError(f"--temperature is not a pair of temperatures. {_MEND}.")
    coolest, warmest = (by_month(each, "temperature", LIMITS, place) for each in temperature)
    if coolest.chunks is None and warmest.chunks is None and (coolest > warmest).any():
        raise HeliogridError("--temperature gives the highest first. Give the lowest first.")
    return coolest, warmest


def describe_air(temperature: Any) -> str:
    """Where the air's temperature came from, for the attribute `air_temperature`."""
    if temperature is None:
        return BUNDLED
    if isinstance(temperature, xr.Dataset):
        files = sorted({Path(file).name for file in files_behind(temperature)})
        return ", ".join(files[:2]) + ", …" * (len(files) > 2) or GIVEN
    if any(np.ndim(each) for each in temperature):
        return GIVEN
    return f"{float(temperature[0]):g} to {float(temperature[1]):g} °C"


def _positions(place: Footprint) -> tuple[xr.Variable, xr.Variable]:
    """Latitude and longitude, where the latter may be missing."""
    return place.lat, place.lon if place.axes.lon else xr.Variable((), np.nan)


def _check_covered(inside: Array, place: Footprint, source: str) -> None:
    """A few places may lack a temperature, and so a yield. Many mean that another is needed."""
    if inside.all():
        return
    lat, lon = _positions(place)
    if lon.isnull().all():
        raise HeliogridError(
            "the air's temperature is not known without a longitude. Give --lon, or the day's "
            "lowest and highest in °C, as in --temperature 22,33."
        )
    where = f"{(~inside).sum():,} of the {inside.size:,} places"
    where = f"{lat.values.item():g},{lon.values.item():g}" if inside.size == 1 else where
    cause = f"the air's temperature is not known at {where}, outside {source}"
    if inside.mean() < 0.5:
        raise HeliogridError(f"{cause}. {_MEND}.")
    warn(f"{cause}, so their yield is missing. {_MEND}.")


def _usual(place: Footprint) -> tuple[xr.Variable, xr.Variable]:
    lat, lon = _positions(place)
    if lat.chunks is None and lon.chunks is None:
        _check_covered(xr.apply_ufunc(is_known, lat, lon).values, place, _EXTENT)
    like = place.sunshine.variable
    like = like.set_dims({MONTH: 12, **like.sizes})
    inputs = {"month": xr.Variable(MONTH, np.arange(12)), "lat": lat, "lon": lon}
    air = apply_blocks(_on_terrain, inputs, dict.fromkeys(EXTREMES, np.float32), like=like)
    return air["tmin"], air["tmax"]


def _on_terrain(month: Array, lat: Array, lon: Array) -> dict[str, Array]:
    """The climatology at the terrain's height. The first axis is that of the twelve months."""
    bundled = _climatology()
    rows, columns, lat, lon = bundled["lat"], bundled["lon"], lat[0], lon[0]
    # Held within the region, so that the terrain of a whole continent is not read.
    y = np.clip(lat, rows[0] - 1, rows[-1] + 1)
    x = np.clip(into_range(lon, columns), columns[0] - 1, columns[-1] + 1)
    height = smooth_altitude(np.atleast_1d(y), np.atleast_1d(x)).reshape(np.broadcast(y, x).shape)
    cooling = np.where(is_known(lat, lon), LAPSE_RATE * height, np.nan).astype(np.float32)
    return {
        name: np.stack([bilinear(layer, rows, columns, y, x) - cooling for layer in months])
        for name, months in zip(EXTREMES, bundled["extremes"], strict=True)
    }


def _of_stations(months: xr.DataArray, place: Footprint) -> list[xr.DataArray]:
    """One station serves for every place. Of several, each place takes the nearest."""
    if months.size == 24:
        return list(months.squeeze(drop=True).reset_coords(drop=True))
    lat, lon = xr.broadcast(*(xr.DataArray(each) for each in _positions(place)))
    stations = months["lat"].values, months["lon"].values if "lon" in months.coords else np.nan
    east = np.nan_to_num(wrap_longitude(lon.values[..., None] - stations[1]))
    apart = np.nan_to_num(np.hypot(lat.values[..., None] - stations[0], east), nan=np.inf)
    inside = apart.min(axis=-1) <= _REACH
    _check_covered(inside, place, f"{_REACH:g}° around the stations of --temperature")
    nearest = {months["lat"].dims[0]: apart.argmin(axis=-1)}
    return _picked(months, nearest, xr.Variable(lat.dims, inside))


def _picked(months: xr.DataArray, at: dict[Any, Array], inside: xr.Variable) -> list[xr.DataArray]:
    indices = {dim: xr.Variable(inside.dims, i.reshape(inside.shape)) for dim, i in at.items()}
    return [xr.DataArray(each.variable.isel(indices).where(inside)) for each in months]


def _of_cells(months: xr.DataArray, place: Footprint) -> list[xr.DataArray]:
    """A grid is interpolated. If it is projected, each place takes its cell."""
    axes = find_axes(months)
    lat, lon = xr.broadcast(*(xr.DataArray(each) for each in _positions(place)))
    cells, inside = containing_cells(months, lat.values.ravel(), lon.values.ravel())
    _check_covered(inside, place, "the grid of --temperature")
    space = list(axes.space)
    months = xr.apply_ufunc(
        _past_the_coast,
        months if months.chunks is None else months.chunk(-1),
        input_core_dims=[space],
        output_core_dims=[space],
        dask="parallelized",
        output_dtypes=[months.dtype],
    )
    if not axes.is_lat_lon_grid:
        return _picked(months, cells, xr.Variable(lat.dims, inside.reshape(lat.shape)))
    placed = (place_field(each, place, beyond=np.nan) for each in months)
    return [xr.DataArray(each).rename({MONTH: "month"}) for each in placed]


def _past_the_coast(layers: Array) -> Array:
    """A grid of the land may miss a coastal town, so its edge is carried a little way out."""
    from scipy.ndimage import distance_transform_edt

    sea = np.isnan(layers).all(axis=tuple(range(layers.ndim - 2)))
    distance, (rows, columns) = distance_transform_edt(sea, return_indices=True)
    return np.where(distance <= _COAST, layers[..., rows, columns], np.nan)
