"""What widens a model's interval: steps shorter than a month, and uncertain sunshine."""

import numpy as np
import xarray as xr

from heliogrid.conventions import Interpreted
from heliogrid.conventions.quantities.units import parse_units
from heliogrid.conventions.quantities.variables import SUNSHINE_ERROR
from heliogrid.errors import HeliogridError
from heliogrid.models.model import DEVIATIONS
from heliogrid.models.uncertainty import WITH_SCATTER, scatter_share


def widening(found: Interpreted) -> dict[str, xr.Variable]:
    """How far the bounds lie in units of `day_scatter`, and in hours of the sunshine's `error`."""
    inputs, dtype = {}, found.field.dtype
    share = scatter_share(found.periods.days)
    if share.any():
        scatters = (DEVIATIONS * np.sqrt(share)).astype(dtype)
        inputs["scatters"] = (
            found.along_time(scatters) if np.ptp(share) else xr.Variable((), scatters[0])
        )
    if SUNSHINE_ERROR in found.field.coords:
        error = found.field[SUNSHINE_ERROR]
        units = parse_units(error.attrs.get("units", "h/day"))
        if units is None or units.relative or units.per not in (None, "day"):
            raise HeliogridError(
                f"{SUNSHINE_ERROR} is in '{error.attrs['units']}'. Give it in h/day, or drop it."
            )
        hours = error.variable.to_base_variable().fillna(0) * (DEVIATIONS * units.factor)
        inputs["error"] = hours.astype(dtype)
    return inputs


def describe_interval(found: Interpreted) -> str:
    scatters = WITH_SCATTER * bool(scatter_share(found.periods.days).any())
    gridded = " and the sunshine's standard error" * (SUNSHINE_ERROR in found.field.coords)
    return f"90 %, from the model's error{scatters}{gridded}"
