"""The air's temperature from a file."""

import os
from typing import Any

import xarray as xr

from heliogrid.conventions import Reading
from heliogrid.readers.grids.opening import read_grid


def open_air(temperature: Any) -> Any:
    """A file, or a glob, of the day's lowest and highest as a Dataset. Anything else is kept."""
    if not isinstance(temperature, str | os.PathLike):
        return temperature
    low, high = (read_grid(temperature, extreme, Reading()) for extreme in ("tmin", "tmax"))
    data = xr.Dataset({"tmin": low.field, "tmax": high.field})
    data.encoding = {"sources": (*low.sources, *high.sources)}
    return data
