"""The verdict on air temperature: its scale, and which values cannot be right."""

from typing import Any

import numpy as np

from heliogrid.conventions.quality.limits import AIR_TEMPERATURES, FEWEST_VALUES, LEAST_KELVIN
from heliogrid.conventions.quality.sample import Labels, Sample, Verdict
from heliogrid.errors import HeliogridError

_FREEZING = 273.15


def in_celsius(values: Any, scale: str) -> Any:
    if scale == "°F":
        return (values - 32) / 1.8
    # Values that were converted under a stale label stay as they are.
    in_kelvin = scale == "K" and values >= LEAST_KELVIN
    return values - values.dtype.type(_FREEZING) * in_kelvin


def judge_temperature(sample: Sample, labels: Labels) -> Verdict:
    """°C. The `labels` name "°C", "K", "°F" or nothing, and the verdict's `reason` the scale."""
    stated, known = labels.units, sample.values[~np.isnan(sample.values)]
    # Whole numbers around 300 are likelier tenths of a degree.
    may_be_kelvin = not stated and ((known % 1).any() or np.unique(known).size < FEWEST_VALUES)
    for scale in [stated or "°C", *["K"] * bool(may_be_kelvin)]:
        verdict = Verdict(sample, in_celsius(sample.values, scale), reason=scale)
        if not verdict.screen(*AIR_TEMPERATURES, labels.scale):
            continue
        if scale == "K" and not stated:
            remark = "has no units, and is read as K. For tenths of a °C pass --scale 0.1"
            verdict.remarks.append(f"'{sample.name}' {remark}.")
        elif scale == "K" and known.size and known.max() <= AIR_TEMPERATURES[1]:
            remark = "is said to be in K, but its values are in °C and are read so"
            verdict.remarks.append(f"'{sample.name}' {remark}.")
        return verdict
    mend = "Give its units in its heading: (°F), (K) or (0.1 °C)"
    raise HeliogridError(
        f"read as {stated or '°C'}, '{sample.name}' runs from {known.min():.4g} to "
        f"{known.max():.4g}, which is no air temperature. "
        f"{mend if sample.lines else 'Pass --units K, degF or degC, or --scale 0.1 for tenths'}."
    )
