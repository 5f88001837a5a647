"""The air's temperature over a year or more, from a grid or a station table."""

import os
import re
from typing import Any

import pandas as pd
import xarray as xr

from heliogrid.arrays.origins import files_behind
from heliogrid.conventions import Reading, standardised
from heliogrid.conventions.quantities.recognition import holds
from heliogrid.conventions.quantities.temperature import CELSIUS, scale_named
from heliogrid.conventions.space.axes import find_time
from heliogrid.conventions.time.stamps import decode_times, periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.readers.inputs import read_quantity

EXTREMES = ("tmin", "tmax")

_MEAN_NAMES = ("t2m", "tas", "tmp", "tavg", "t2")
_USUAL_RANGE = 10.0  # kelvin from a day's lowest to its highest
_MEND = "Give --temperature a grid of tmin and tmax, in K or °C, over a year or more."


def open_air(temperature: Any) -> Any:
    """A file, a pattern or a Dataset as a lazy Dataset of `tmin` and `tmax` in °C.

    Anything else, such as a pair of numbers, is returned as it is.
    """
    if not isinstance(temperature, str | os.PathLike | xr.Dataset | pd.DataFrame):
        return temperature
    try:
        sole = _sole_temperature(temperature)
        reading = Reading(None if sole is None else str(sole.name))
        found = [standardised(read_quantity(temperature, each, reading)) for each in EXTREMES]
    except HeliogridError as error:
        # The options that would mend it are those of the radiation, and do not reach this file.
        cause = re.sub(r"(?<=\.) [A-Z][^.]*--.*", "", error.statement)
        raise HeliogridError(f"{cause} {_MEND}") from error
    margin = 0 if sole is None or _within_days(sole) else _USUAL_RANGE / 2
    if margin:
        warn(f"'{reading.variable}' is a mean, so the air at 14 h is taken as {margin:g} K warmer.")
    fields = [found[0].field - margin, found[1].field + margin]
    both = xr.Dataset(
        {name: f.assign_attrs(units=CELSIUS) for name, f in zip(EXTREMES, fields, strict=True)}
    )
    named = [temperature] if isinstance(temperature, str | os.PathLike) else []
    files = [file for each in found for file in each.sources or files_behind(each.field)]
    both.encoding = {"sources": tuple(files or map(str, named))}
    return both


def _sole_temperature(source: Any) -> xr.DataArray | None:
    """The variable of a grid that holds one temperature and no extremes, such as ERA5's t2m."""
    from heliogrid.readers.grids.formats import expand, format_of, open_file

    if not isinstance(source, xr.Dataset):
        if isinstance(source, pd.DataFrame) or not format_of(first := expand(source)[0]):
            return None
        source = open_file(first, "tmax")
    if any(holds(field, extreme) for field in source.values() for extreme in EXTREMES):
        return None
    found = [field for field in source.values() if scale_named(str(field.attrs.get("units", "")))]
    found = [field for field in found if str(field.name).lower() in _MEAN_NAMES] or found
    return found[0] if len(found) == 1 else None


def _within_days(field: xr.DataArray) -> bool:
    """Whether it has several steps a day, which show the day's lowest and highest themselves."""
    time = find_time(field := decode_times(field))
    return bool(time) and field[time].size > 1 and periods_of(field).step == "part of a day"
