"""The day's highest or lowest air temperature, in °C."""

import re

import numpy as np
import xarray as xr

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quantities.numbers import as_numbers
from heliogrid.conventions.quantities.plausibility import MOST_IMPOSSIBLE
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.space.axes import SUMMED_SINCE
from heliogrid.conventions.time.solar_days import gather_days
from heliogrid.errors import HeliogridError, warn

CELSIUS = "degC"
_FREEZING = 273.15
_COLDEST, _HOTTEST = -95, 65
_SCALES = {"K": r"k|kelvins?", "°C": r"c|celsius|centigrade|℃", "°F": r"f|fahrenheit"}


def settle_temperature(
    found: Interpreted, reading: Reading, sampler: Sampler | None, *, extreme: str
) -> Interpreted:
    """Steps shorter than a day give their `extreme`, "max" or "min", over each local day."""
    field = as_numbers(found.field, reading.scale).drop_vars(SUMMED_SINCE, errors="ignore")
    text = str(reading.units or field.attrs.get("units", reading.usual_units or ""))
    bare = re.sub(r"deg(rees?)?|[°º_ ]", "", text.lower())
    scale = next((name for name, spelling in _SCALES.items() if re.fullmatch(spelling, bare)), None)
    found = found.holding(field)
    sample = sampler(found, "day_length") if sampler else None
    values = sample.values[np.isfinite(sample.values)] if sample else np.zeros(0)
    scale = _witnessed(scale, text, values, str(field.name))
    found.evidence["units"] = f"{scale}, by {'its values' if values.size else 'its units'}"
    field = field.copy(deep=False, data=_in_celsius(field.variable, scale).data)
    field.attrs, field.encoding = {"units": CELSIUS}, {}
    found = found.holding(field)
    return gather_days(found, extreme) if found.periods.step == "part of a day" else found


def _in_celsius(values: xr.Variable, scale: str) -> xr.Variable:
    if scale == "°F":
        return (values - 32) / 1.8
    # No air is at 150 K or 150 °C, so values converted under a stale label stay as they are.
    return values.where(values < 150, values - _FREEZING) if scale == "K" else values


def _witnessed(scale: str | None, text: str, values: np.ndarray, name: str) -> str:
    def fits(celsius: np.ndarray) -> bool:
        return bool(((celsius < _COLDEST) | (celsius > _HOTTEST)).mean() <= MOST_IMPOSSIBLE)

    if not values.size and scale:
        return scale
    readings = {"°C": values, "K": values - _FREEZING, "°F": (values - 32) / 1.8}
    fitting = [key for key, celsius in readings.items() if values.size and fits(celsius)]
    if scale in fitting:
        return str(scale)
    if fitting[:1] == ["°C"] and scale in (None, "K"):
        if scale:
            warn(f"'{name}' is said to be in K, but its values are in °C and are read so.")
        return "°C"
    if fitting == ["K"] and not text:
        warn(f"'{name}' has no units, and is read as K. For tenths of a °C pass --scale 0.1.")
        return "K"
    span = f" and runs from {values.min():.4g} to {values.max():.4g}" if values.size else ""
    raise HeliogridError(
        f"'{name}' is in '{text}'{span}, which is no air temperature. "
        "Pass --units K or degC, or --scale 0.1 for tenths."
    )
