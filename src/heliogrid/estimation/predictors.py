"""What a model estimates from: sunshine, or the day's range of temperature."""

from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.conventions import Interpreted, Reading
from heliogrid.errors import HeliogridError
from heliogrid.models.forms import SUNSHINE
from heliogrid.readers.inputs import Data, read_quantity

EXTREMES = ("tmax", "tmin")


def predictor_of(data: Data, kind: str, reading: Reading | None = None) -> Interpreted:
    """The "sunshine" or the range of "temperature" in the caller's data."""
    if kind == SUNSHINE:
        return read_quantity(data, kind, reading)
    if isinstance(data, xr.DataArray):
        raise HeliogridError("a temperature model needs a Dataset that holds both Tmax and Tmin.")
    return temperature_range(*(read_quantity(data, end, reading) for end in EXTREMES))


def temperature_range(warmest: Interpreted, coolest: Interpreted) -> Interpreted:
    """Tmax less Tmin, which must share their places and days."""
    ours, theirs = warmest.periods, coolest.periods
    if not (np.array_equal(ours.start, theirs.start) and np.array_equal(ours.end, theirs.end)):
        raise HeliogridError(
            f"Tmax has {ours.describe()}, and Tmin {theirs.describe()}. "
            "Give both for the same days, or cut them with --start and --end."
        )
    pairs = [(warmest.lat, coolest.lat), (warmest.lon, coolest.lon)]
    if dict(warmest.field.sizes) != dict(coolest.field.sizes) or not all(
        _same(*pair) for pair in pairs
    ):
        raise HeliogridError("Tmax and Tmin lie on different grids. Regrid one to the other.")
    spread = (warmest.field.variable - coolest.field.variable).transpose(*warmest.field.dims)
    field = warmest.field.copy(deep=False, data=spread.data).rename("temperature range")
    files = dict.fromkeys(e.provenance.get("input_files") for e in (warmest, coolest))
    field.attrs = {"units": "K"} | (
        {"input_files": ", ".join(filter(None, files))} if any(files) else {}
    )
    sources = tuple(dict.fromkeys(warmest.sources + coolest.sources))
    return replace(warmest, field=field, sources=sources)


def _same(first: xr.Variable | None, second: xr.Variable | None) -> bool:
    if first is None or second is None or first.chunks or second.chunks:
        return (first is None) == (second is None)
    return first.shape == second.shape and np.allclose(first, second, atol=1e-4, equal_nan=True)
