"""Global radiation in any of its units, as a daily mean in MJ m-2."""

import numpy as np

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quantities.numbers import as_numbers
from heliogrid.conventions.quantities.plausibility import MOST_IMPOSSIBLE, Sample
from heliogrid.conventions.quantities.variables import MJ, radiation_factor
from heliogrid.conventions.reading import Reading
from heliogrid.errors import HeliogridError


def settle_radiation(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    field = as_numbers(found.field, reading.scale)
    units = reading.units or str(field.attrs.get("units", reading.usual_units or ""))
    factor = radiation_factor(units)
    if factor is None:
        raise HeliogridError(
            f"'{units}' are not known units of daily radiation. "
            "Pass --radiation-units MJ/m2, kWh/m2, J/cm2 or W/m2."
        )
    field = field.copy(deep=False, data=field.data if factor == 1 else field.data * factor)
    field.attrs, field.encoding = {"units": MJ}, {}
    found = found.holding(field)
    if sampler and (sample := sampler(found, "extraterrestrial_radiation")):
        _check_clearness(sample, units)
    return found


def _check_clearness(sample: Sample, units: str) -> None:
    lit = np.isfinite(sample.values) & (sample.limit > 1)
    clearness = sample.values[lit] / sample.limit[lit]
    too_dim = clearness.size > 100 and np.quantile(clearness, 0.99) < 0.2
    if too_dim or (clearness > 1).sum() > MOST_IMPOSSIBLE * clearness.size:
        raise HeliogridError(
            f"read as '{units}' a day, it is typically {np.median(clearness):.2g} of the radiation "
            "above the atmosphere, where 0.3 to 0.8 is usual. Pass --radiation-units."
        )
