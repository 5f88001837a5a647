"""The day's highest or lowest air temperature, in °C."""

import re

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality.sample import Labels
from heliogrid.conventions.quality.temperature import in_celsius, judge_temperature
from heliogrid.conventions.quantities.numbers import as_numbers
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.space.axes import SUMMED_SINCE
from heliogrid.conventions.time.grid_days import gather_days
from heliogrid.errors import HeliogridError

CELSIUS = "degC"
_SCALES = {"K": r"k|kelvins?", "°C": r"c|celsius|centigrade|℃", "°F": r"f|fahrenheit"}


def scale_named(text: str) -> str:
    """One of "K", "°C" and "°F", or nothing if the text is no unit of temperature."""
    bare = re.sub(r"deg(rees?)?|[°º_ ]", "", text.lower())
    return next((name for name, spelling in _SCALES.items() if re.fullmatch(spelling, bare)), "")


def settle_temperature(
    found: Interpreted, reading: Reading, sampler: Sampler | None, *, extreme: str
) -> Interpreted:
    """Steps shorter than a day give their `extreme`, "max" or "min", over each local day."""
    field = as_numbers(found.field, reading.scale).drop_vars(SUMMED_SINCE, errors="ignore")
    text = str(reading.units or field.attrs.get("units", reading.usual_units or ""))
    found, labels = found.holding(field), Labels(scale_named(text), scale=reading.scale or 1)
    sample = sampler(found, "day_length") if sampler else None
    verdict = judge_temperature(sample, labels) if sample else None
    if not (scale := verdict.reason if verdict else labels.units):
        raise HeliogridError(
            f"'{field.name}' is in '{text}', which is no air temperature. Pass --units K or degC."
        )
    found.evidence["units"] = f"{scale}, by {'its values' if verdict else 'its units'}"
    values = (found.without(verdict.codes) if verdict else found).field.variable
    field = field.copy(deep=False, data=in_celsius(values, scale).data)
    field.attrs, field.encoding = {"units": CELSIUS}, {}
    found = found.holding(field).mended(verdict) if verdict else found.holding(field)
    return gather_days(found, extreme) if found.periods.step == "part of a day" else found
