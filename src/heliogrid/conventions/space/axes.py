"""Which coordinates are latitude, longitude and time, whatever a file calls them."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import xarray as xr

from heliogrid.conventions.time.calendars import is_dated
from heliogrid.conventions.time.seasons import METEOROLOGICAL
from heliogrid.errors import HeliogridError

Labelled = TypeVar("Labelled", xr.DataArray, xr.Dataset)

PERIOD_START, PERIOD_END = "period_start", "period_end"
SUMMED_SINCE = "summed_since"
"""A coordinate of steps that may be running totals: where each began, in seconds since 1970."""
MONTH_AXES = ("month", "months", "mon", "month_number", "mois")
DAY_AXES = ("dayofyear", "doy", "day_of_year")
HOUR_AXES = ("hour", "hours", "hour_of_day", "hod")
YEAR_AXES = ("year", "years")
SEASON = "season"
"""The axis of DJF, MAM, JJA and SON, as `aggregate` and xarray's `groupby` name it."""

_SPELLINGS = {
    "latitude": (r"(g\d_|nav_|x|station_)?lat(itude)?s?(_\d+)?", r"degrees?[_ ]?n(orth)?"),
    "longitude": (r"(g\d_|nav_|x|station_)?long?(itude)?s?(_\d+)?", r"degrees?[_ ]?e(ast)?"),
}
_NOT_TIME = (PERIOD_START, PERIOD_END, SUMMED_SINCE, "reftime", "forecast_reference_time")


@dataclass(frozen=True)
class Axes:
    """Names of the coordinates that place a labelled array. Only latitude is required."""

    lat: str
    lon: str | None
    space: tuple[str, ...]
    """The dimensions along which place varies: (y, x), (station,) or none."""

    @property
    def is_lat_lon_grid(self) -> bool:
        return self.space == (self.lat, self.lon)


def find_axes(data: xr.DataArray | xr.Dataset) -> Axes:
    lat, lon = find_angle(data, "latitude"), find_angle(data, "longitude")
    if lat is None:
        raise HeliogridError(
            f"no latitude among the coordinates ({', '.join(map(str, data.coords)) or 'none'}). "
            "Add one named 'lat', or give the grid's projection with --crs (crs= in Python)."
        )
    dims = [*data[lat].dims, *(data[lon].dims if lon else ())]
    return Axes(lat, lon, tuple(map(str, dict.fromkeys(dims))))


def find_angle(data: xr.DataArray | xr.Dataset, kind: str) -> str | None:
    """The coordinate that holds true "latitude" or "longitude", and not a rotated one."""
    names, units = _SPELLINGS[kind]

    def evidence(name: Hashable) -> int:
        attrs = data[name].attrs
        standard = str(attrs.get("standard_name", "")).lower()
        described = f"{standard} {attrs.get('long_name', '')} {name}".lower()
        in_degrees = bool(re.fullmatch(units, str(attrs.get("units", "")).lower()))
        # CDO calls the axes of any grid with a mapping projected, and leaves their units.
        projected = "projection" in described and not in_degrees
        if projected or re.search(r"grid_l|rotated|rlat|rlon|bnds|bounds|vertices", described):
            return 0
        return (standard == kind) + in_degrees + 2 * bool(re.fullmatch(names, str(name).lower()))

    numeric = [name for name, coord in data.coords.items() if coord.dtype.kind in "fiu"]
    best = max(numeric, key=evidence, default=None)
    return str(best) if best is not None and evidence(best) else None


def counts_time(variable: xr.Variable | xr.DataArray) -> bool:
    """Whether a variable holds times that are still numbers with units."""
    return bool(re.search(r"\ssince\s|^day as", str(variable.attrs.get("units", "")).lower()))


def find_time(data: xr.DataArray | xr.Dataset) -> str | None:
    """The coordinate that says when: dates if there are any, else months, days or the like."""
    bounds = {
        stated.get(key)
        for coord in data.coords.variables.values()
        for stated in (coord.attrs, coord.encoding)
        for key in ("bounds", "climatology")
    }

    def rank(name: Hashable) -> tuple[bool, bool, bool, bool] | None:
        coord, lower = data[name], str(name).lower()
        if coord.ndim > 1 or lower in _NOT_TIME or name in bounds:
            return None
        dated = counts_time(coord) or (coord.dtype.kind in "MO" and is_dated(coord.values))
        named = lower in (*MONTH_AXES, *DAY_AXES, *YEAR_AXES, "time", "t", "date")
        named |= name == SEASON and set(np.ravel(coord.values)) <= set(METEOROLOGICAL)
        if not (dated or named or coord.attrs.get("axis") == "T"):
            return None
        return coord.ndim == 1, dated, lower == "valid_time", lower not in (*YEAR_AXES, SEASON)

    ranks = {str(name): found for name in data.coords if (found := rank(name))}
    return max(ranks, key=lambda name: ranks[name], default=None)


def check_positions(lat: xr.Variable, lon: xr.Variable | None = None) -> None:
    """Refuse positions that are not on Earth. Lazy ones are left to the block that uses them."""
    for name, angle, limit in (("latitude", lat, 90), ("longitude", lon, 720)):
        if angle is None:
            continue
        if str(angle.attrs.get("units", "")).lower().startswith("rad"):
            raise HeliogridError(f"{name} is in radians. Convert it to degrees.")
        if angle.chunks is None:
            check_angle(angle.values, name, limit)


def check_angle(values: np.ndarray, name: str = "latitude", limit: float = 90) -> None:
    beyond = np.abs(values) > limit + 1e-4
    if beyond.any():
        raise HeliogridError(
            f"{name} reaches {values[beyond].flat[0]:g}, beyond {limit}°. Check that latitude and "
            f"longitude are not swapped{'; for a projected grid, give --crs' * (values.size > 1)}."
        )
