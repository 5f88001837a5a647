"""What can be gridded: the form in which each quantity is kriged, and how it is written."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr

from heliogrid.conventions import Interpreted
from heliogrid.conventions.quantities.variables import GLOBAL, SUNSHINE_ERROR, bounds_of
from heliogrid.errors import HeliogridError
from heliogrid.estimation import apply_model
from heliogrid.models.catalogue import DEFAULT_MODEL, model_named
from heliogrid.models.model import DEVIATIONS
from heliogrid.sun.geometry import H0, S0, geometry_fields

_DARK = 0.5  # MJ m-2 a day above the atmosphere: under this, K is twilight and says nothing


@dataclass(frozen=True)
class Gridded:
    name: Literal["sunshine", "radiation"]
    title: str
    units: str
    """Of its values and scores, as they are printed."""
    kriged_units: str
    kriged: Callable[[Interpreted], xr.DataArray]
    """The values that are kriged."""
    ceiling: str
    """The part of the geometry that it cannot exceed."""
    variables: tuple[str, ...]
    written: Callable[[np.ndarray, np.ndarray, np.ndarray], tuple[np.ndarray, ...]]
    """Those variables, from kriged values, their standard error and the ceiling."""
    grid_error: float
    """The usual standard error of a satellite's or a reanalysis's kriged values."""
    knee: float
    """Under this and under every station, a covariate's pull is eased."""


def in_hours(sunshine: Interpreted) -> xr.DataArray:
    """Hours a day, with what is impossible left missing."""
    result, _ = apply_model(sunshine, model_named(DEFAULT_MODEL), include=["sunshine_fraction"])
    hours = (result.sunshine_fraction * result[S0]).transpose(*sunshine.field.dims)
    return sunshine.field.copy(data=hours.data)


def _clearness(radiation: Interpreted) -> xr.DataArray:
    values = radiation.field.variable
    above = geometry_fields(radiation.lat, radiation.periods, radiation.time.dims, values)[H0]
    k = values / above.where(above > _DARK)
    return radiation.field.copy(data=k.where((k >= 0) & (k <= 1)).transpose(*values.dims).data)


def _sunshine(hours: np.ndarray, error: np.ndarray, longest: np.ndarray) -> tuple[np.ndarray, ...]:
    return np.clip(hours, 0, longest), error


def _radiation(k: np.ndarray, error: np.ndarray, above: np.ndarray) -> tuple[np.ndarray, ...]:
    levels = (k, k - DEVIATIONS * error, k + DEVIATIONS * error)
    return tuple(np.where(above > 0, np.clip(level, 0, 1) * above, 0) for level in levels)


SUNSHINE = Gridded(
    "sunshine",
    "Sunshine duration interpolated from stations",
    units="h/day",
    kriged_units="h/day",
    kriged=in_hours,
    ceiling=S0,
    variables=("sunshine", SUNSHINE_ERROR),
    written=_sunshine,
    grid_error=1.0,
    knee=2.0,
)
RADIATION = Gridded(
    "radiation",
    "Global solar radiation interpolated from stations",
    units="MJ/m²/day",
    kriged_units="in K",
    kriged=_clearness,
    ceiling=H0,
    variables=(GLOBAL, *bounds_of(GLOBAL)),
    written=_radiation,
    grid_error=0.05,
    knee=0.1,
)


def gridded_as(quantity: str) -> Gridded:
    for each in (SUNSHINE, RADIATION):
        if each.name == quantity:
            return each
    raise HeliogridError(
        f"cannot grid '{quantity}'. Pass --quantity sunshine or --quantity radiation."
    )
