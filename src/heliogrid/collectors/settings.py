"""Settings that may be one number, twelve monthly ones, or a field."""

from typing import Any

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions import Interpreted
from heliogrid.errors import HeliogridError
from heliogrid.models.placement import MONTH, Footprint, place_field
from heliogrid.sun.position import bounded

ALBEDOS = {"greenery": 0.3, "clear-soil": 0.6, "snow": 0.85}
"""The middles of the 2020 Cameroon paper's ranges."""


def by_month(value: Any, name: str, limits: tuple[float, float], place: Footprint) -> xr.Variable:
    """A setting on the places of a field, and along MONTH if it varies by month."""
    if name == "albedo" and isinstance(value, str):
        value = ALBEDOS.get(value.lower(), value)
    if not isinstance(value, xr.DataArray) and np.ndim(value):
        if np.size(value) not in (1, 12):
            raise HeliogridError(f"--{name} has {np.size(value)} values. Give one, or twelve.")
        value = (
            xr.DataArray(np.array(value, float), dims="month") if np.size(value) > 1 else value[0]
        )
    checked = bounded(value, name, *limits)
    return place_field(value, place) if isinstance(value, xr.DataArray) else checked


def setting(value: Any, name: str, limits: tuple[float, float], found: Interpreted) -> xr.Variable:
    """A setting on the places and steps of a field."""
    return by_step(by_month(value, name, limits, Footprint(found.field, found.axes)), found)


def by_step(placed: xr.Variable, found: Interpreted) -> xr.Variable:
    """What `by_month` gives, on the steps of the field."""
    if MONTH not in placed.dims:
        return placed
    inputs = {"monthly": placed, "month": found.along_time(found.periods.months % 12)}
    return apply_blocks(_of_month, inputs, {"value": float}, like=found.field.variable)["value"]


def _of_month(monthly: np.ndarray, month: np.ndarray) -> dict[str, np.ndarray]:
    return {"value": of_month(monthly, month)}


def of_month(monthly: np.ndarray, month: np.ndarray) -> np.ndarray:
    """Each step's value, from twelve along a leading axis. Months count from 0."""
    if month.size == 1:
        return monthly[month.item()]
    return np.take_along_axis(monthly, month[None], 0)[0]


def choice(value: str, name: str, options: Any) -> Any:
    key = str(value).lower().replace(" ", "-").replace("_", "-")
    if key not in options:
        raise HeliogridError(f"--{name} '{value}' is not one of {', '.join(options)}.")
    return key


def describe_plane(slope: Any, azimuth: Any) -> str:
    def degrees(angle: Any) -> str:
        if isinstance(angle, str) and angle.isalpha():
            return angle
        return "varying" if np.ndim(angle) else f"{float(angle):g}°"

    return f"slope {degrees(slope)}, azimuth {'equator' if azimuth is None else degrees(azimuth)}"
