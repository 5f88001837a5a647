"""The air around a panel: its temperature by month and by hour, and its wind."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.arrays.interpolation import bilinear, into_range, within
from heliogrid.collectors.settings import by_month
from heliogrid.conventions import Reading, interpret, standardised
from heliogrid.conventions.space.axes import find_axes
from heliogrid.errors import HeliogridError
from heliogrid.means.series import twelve_months
from heliogrid.models.placement import MONTH, Place
from heliogrid.sun.atmosphere import smooth_altitude
from heliogrid.sun.daily import Array, sind
from heliogrid.sun.sampling import sample_if_loaded

WIND_SPEED = 2.0
"""m/s at 10 m, day and night. The mean of CRU CL 1.0 over the region is 1.9."""
LAPSE_RATE = 0.0065
"""Kelvin by which the air cools in each metre of height."""
LIMITS = (-90, 60)
"""°C."""
CLIMATOLOGY = Path(__file__).parent.parent / "data" / "air" / "sea_level_temperature.npz"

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


def usual_air(lat: Array, lon: Array) -> Array:
    """The bundled climatology at the terrain's height, in °C, and missing where it is not known.

    Its leading axes are the day's lowest and highest, and the twelve months.
    """
    bundled = _climatology()
    rows, columns = bundled["lat"], bundled["lon"]
    # Held within the region, so that the terrain of a whole continent is not read.
    y = np.clip(lat, rows[0] - 1, rows[-1] + 1)
    x = np.clip(into_range(lon, columns), columns[0] - 1, columns[-1] + 1)
    cooling = np.where(is_known(lat, lon), LAPSE_RATE * smooth_altitude(y, x), np.nan)
    layers = bundled["extremes"].reshape(24, rows.size, columns.size)
    air = np.empty((24, *cooling.shape), np.float32)
    for index, layer in enumerate(layers):
        air[index] = bilinear(layer, rows, columns, y, x) - cooling
    return air.reshape(2, 12, *cooling.shape)


def unknown_air(where: str) -> str:
    """What to tell a user whose place the climatology does not cover."""
    return (
        f"the air's temperature is not known {where}: the bundled climatology covers 1° S to "
        f"16° N and 3° W to 19° E. {_MEND}."
    )


def extremes(temperature: Any) -> tuple[Any, Any]:
    """The user's `temperature` as a pair of settings: the day's lowest and its highest.

    It is such a pair already, or a Dataset of both over a year or more, which gives its months.
    """
    if isinstance(temperature, xr.Dataset):
        return _months_of(temperature, "tmin"), _months_of(temperature, "tmax")
    if isinstance(temperature, str) or not hasattr(temperature, "__len__") or len(temperature) != 2:
        raise HeliogridError(f"--temperature is not a pair of temperatures. {_MEND}.")
    return temperature[0], temperature[1]


def _months_of(data: xr.Dataset, extreme: str) -> xr.DataArray:
    found = standardised(interpret(data, extreme, Reading(), sampler=sample_if_loaded))
    months = twelve_months(found.periods.label_dataset(found.field.to_dataset(name=extreme)))
    return months[extreme].drop_vars("days")


def check_order(coolest: xr.Variable, warmest: xr.Variable) -> None:
    if coolest.chunks is None and warmest.chunks is None and (coolest > warmest).any():
        raise HeliogridError("--temperature gives the highest first. Give the lowest first.")


def monthly_air(lat: float, lon: float, temperature: Any = None) -> tuple[Array, Array]:
    """The day's lowest and highest air temperature at a place in each of twelve months, in °C.

    They come from `temperature`, as `extremes` takes it, or else from the bundled climatology.
    """
    if temperature is None:
        if not is_known(lat, lon):
            raise HeliogridError(unknown_air(f"at {lat:g},{lon:g}"))
        coolest, warmest = usual_air(np.array([lat]), np.array([lon]))[..., 0].astype(float)
        return coolest, warmest
    point = xr.DataArray([0.0], {"lat": ("station", [lat]), "lon": ("station", [lon])}, "station")
    place = Place(point, find_axes(point))
    low, high = (by_month(e, "temperature", LIMITS, place).compute() for e in extremes(temperature))
    check_order(low, high)
    if np.isnan(low + high).any():
        raise HeliogridError(f"--temperature has no value at {lat:g},{lon:g}. {_MEND}.")
    coolest, warmest = (e.set_dims({MONTH: 12, "station": 1}).values[:, 0] for e in (low, high))
    return coolest, warmest
