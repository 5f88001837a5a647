"""Grids of any quantity that may tell the pattern between stations."""

from collections.abc import Sequence
from copy import copy
from typing import Any, Self

import numpy as np
import xarray as xr
from scipy.ndimage import binary_erosion, gaussian_filter

from heliogrid.arrays.interpolation import bilinear, containing, into_range, within
from heliogrid.arrays.sphere import fading, in_space, nearest_distance
from heliogrid.conventions import interpret, standardise
from heliogrid.conventions.layout import in_one_piece
from heliogrid.conventions.quantities.variables import radiation_factor
from heliogrid.conventions.space.axes import find_time
from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, naming, warn
from heliogrid.gridding.kriging import FEWEST_STATIONS
from heliogrid.gridding.matching import around, filled
from heliogrid.sun.atmosphere import altitude
from heliogrid.sun.geometry import H0, solar_geometry

_FADE = 200.0  # km beyond its values, over which a covariate loses its say
_COVERED = 0.95  # of its say: a station this near, as on a coast, has a value
_MOST_NODES = 1000  # along an axis
_BEYOND = 0.25  # of its range at the stations: how far outside that range a covariate is followed
_NOTABLE = 0.01  # of the land
_USUAL_CLEARNESS = (0.25, 0.8)


class Covariate:
    """One layer or twelve, which go on smoothly into holes and past the edge as their say fades.

    Radiation is taken as K, since the sun's own pattern says nothing of the sky.
    """

    def __init__(
        self, field: xr.DataArray, lat: np.ndarray, lon: np.ndarray, margin: float
    ) -> None:
        """Keep the part of the grid within `margin` degrees of the positions."""
        self.label = str(field.attrs.get("input_files") or field.name or "the covariate")
        self.credit = str(field.attrs.get("acknowledgement", ""))
        with naming(self.label):
            near = around(_on_axes(field), lat, lon, margin + _FADE / 111, _MOST_NODES)
            layers = np.full((1, 2, 2), np.nan) if near is None else _layers(near)
        axes = (np.arange(2.0) if near is None else near[name].values for name in ("lat", "lon"))
        self.lat, self.lon = (axis.astype(float) for axis in axes)
        self.is_clearness, self.units = False, str(field.attrs.get("units", ""))
        factor = radiation_factor(self.units)
        if factor and np.isfinite(layers).any():
            above = self.geometry(H0, len(layers)).clip(1)
            k = layers * factor / above
            if _USUAL_CLEARNESS[0] < np.nanmedian(k) < _USUAL_CLEARNESS[1]:
                layers, self.is_clearness, self.units = k, True, "K"
        self.lacking = np.isnan(layers).all(axis=(1, 2))
        layers = np.where(self.lacking[:, None, None] & ~self.lacking.all(), 0, layers)
        self.hold(layers)

    def geometry(self, name: str, layers: int) -> np.ndarray:
        """H0 or S0, ready to broadcast against one layer or twelve."""
        months = solar_geometry(self.lat, month=range(1, 13))[name].transpose("month", ...).values
        return months.reshape(layers, -1, self.lat.size, 1).mean(axis=1)

    def hold(self, layers: np.ndarray) -> None:
        """Take these as its values, on the same nodes."""
        self.known = np.isfinite(layers).all(axis=0)
        self.layers = np.nan_to_num(filled(layers, ~self.known)).astype(np.float32)
        for _ in range(3):  # the nearest value alone leaves seams
            self.layers = np.where(self.known, self.layers, gaussian_filter(self.layers, (0, 2, 2)))
        rows, columns = np.nonzero(self.known & ~binary_erosion(self.known))
        self._edge = in_space(self.lat[rows], self.lon[columns])

    def __call__(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        """Over (place, layer)."""
        return bilinear(self.layers, self.lat, self.lon, lat, into_range(lon, self.lon)).T

    def support(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        """Its say at each place: 1 where it has a value, and 0 far from any."""
        lon = into_range(lon, self.lon)
        found = self.known[containing(self.lat, lat), containing(self.lon, lon)]
        found = (found & within(self.lat, lat) & within(self.lon, lon)).astype(float)
        if self.known.any() and (beyond := found == 0).any():
            corner = 111 / 2 * np.hypot(np.ptp(self.lat[:2]), np.ptp(self.lon[:2]))
            away = nearest_distance(in_space(lat[beyond], lon[beyond]), self._edge)
            found[beyond] = fading((away - corner) / _FADE)
        return found

    def covers(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        return self.support(lat, lon) > _COVERED

    def about(self, lat: np.ndarray, lon: np.ndarray, *, bounded: bool = True) -> Self:
        """Its departures from its mean at some stations, not far beyond what they have seen."""
        covered = self.covers(lat, lon)
        if not covered.any():
            return self
        seen, found = self(lat[covered], lon[covered])[..., None, None], copy(self)
        slack = _BEYOND * np.ptp(seen, axis=0) if bounded else np.inf
        found.layers = self.layers.clip(seen.min(axis=0) - slack, seen.max(axis=0) + slack)
        found.layers = found.layers - seen.mean(axis=0)
        return found

    def serves(self, lat: np.ndarray, lon: np.ndarray, y: np.ndarray, x: np.ndarray) -> bool:
        """Whether enough stations have it. Say what it lacks of them and of the map's axes."""
        covered = self.covers(lat, lon)
        if covered.sum() < FEWEST_STATIONS:
            warn(
                f"{self.label} covers only {covered.sum()} of the {covered.size} stations, too few "
                "to learn its weight, so it is not used. Give a --covariate that covers the region."
            )
            return False
        y, x = (each.ravel() for each in np.meshgrid(*(a[:: a.size // 100 + 1] for a in (y, x))))
        land = altitude(y, x) != 0
        land = land if land.any() else ~land
        bare = 1 - self.covers(y[land], x[land]).mean()
        lacks = {
            f"{bare:.0%} of the land": bare > _NOTABLE,
            f"{(~covered).sum()} of the {covered.size} stations": not covered.all(),
        }
        if any(lacks.values()):
            warn(
                f"{self.label} does not cover {' and '.join(k for k in lacks if lacks[k])}. There "
                f"the map does without it, and the change is spread over {_FADE:.0f} km."
            )
        if self.lacking.any():
            months = ", ".join(MONTH_NAMES[month] for month in np.flatnonzero(self.lacking))
            warn(f"{self.label} has no values for {months}. In those the map does without it.")
        return True


def covariate_attributes(covariates: Sequence[Covariate], weights: np.ndarray) -> dict[str, Any]:
    """What a result records of them, one to a line. Only those that count are credited."""
    if not covariates:
        return {}
    credits = [
        each.credit for each, w in zip(covariates, weights, strict=True) if w and each.credit
    ]
    return {
        "covariates": "\n".join(each.label for each in covariates),
        "covariate_units": "\n".join(each.units or "1" for each in covariates),
        "covariate_weights": weights,
        **({"acknowledgement": "\n".join(dict.fromkeys(credits))} if credits else {}),
    }


def _on_axes(field: xr.DataArray) -> xr.DataArray:
    found = interpret(field, "covariate")
    if len(found.axes.space) != 2:
        raise HeliogridError("a covariate must be a grid. Make one with `heliogrid grid`.")
    time = find_time(found.field)
    lone = time is not None and found.field[time].size == 1
    field = found.field.squeeze(drop=True)  # a single step stands for the whole year
    return in_one_piece(standardise(field.drop_vars(str(time), errors="ignore") if lone else field))


def _layers(field: xr.DataArray) -> np.ndarray:
    """Over (layer, lat, lon): its one layer, or its mean in each calendar month."""
    periods = periods_of(field) if find_time(field) else None
    if others := set(field.dims) - {"lat", "lon", periods and periods.name}:
        raise HeliogridError(
            f"a covariate may vary with place and time, but not with '{others.pop()}'. Choose one."
        )
    field = field.transpose(..., "lat", "lon").astype(np.float32)
    values = field.variable.where(np.isfinite(field.variable))
    if periods is None:
        return values.values[None]
    months, which = np.unique(periods.month_weights > 0, axis=0, return_inverse=True)
    means = [
        values[steps].mean(periods.name).values if steps.any() else np.full(field.shape[1:], np.nan)
        for steps in months
    ]
    return np.stack(means)[which.ravel() if len(means) > 1 else [0]]
