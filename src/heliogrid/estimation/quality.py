"""Flags and counts for values that cannot be taken as they stand."""

from collections import Counter

import numpy as np

from heliogrid.conventions.quantities.plausibility import MOST_IMPOSSIBLE
from heliogrid.conventions.quantities.units import CHOICES
from heliogrid.errors import HeliogridError, warn

COUNTED_TASKS = "heliogrid_estimate"
"""Tasks of this name return counts beside their blocks, which the writers collect."""

FLAGS = {
    "missing": 1,
    "read_as_day_length": 2,
    "impossible": 4,
    "outside_model_range": 8,
    "far_from_calibration": 16,
}
_REPORTS = {
    "read_as_day_length": "slightly above the day's length, read as the day's length",
    "impossible": "impossible, left missing",
    "outside_model_range": "outside the model's valid range",
    "far_from_calibration": "far from the model's data, where it relaxes to its pooled line",
}


def flag_attributes() -> dict[str, object]:
    return {"flag_masks": np.array(list(FLAGS.values()), np.int8), "flag_meanings": " ".join(FLAGS)}


def settle_counts(counts: Counter[str], source: str | None = None) -> dict[str, int]:
    """Refuse a misread input, warn once about the rest, and give the attributes to keep."""
    valid, prefix = counts["valid"], f"{source}: " if source else ""
    if counts["impossible"] > MOST_IMPOSSIBLE * valid:
        raise HeliogridError(
            f"{prefix}{counts['impossible'] / valid:.0%} of the sunshine values are negative or "
            f"longer than the day. Check the units (--units {CHOICES}), the period (--period) "
            "and the scale (--scale)."
        )
    found = [f"{counts[name]:,} {text}" for name, text in _REPORTS.items() if counts[name]]
    if found:
        warn(f"{prefix}of {valid:,} sunshine values, {'; '.join(found)}.")
    elif not valid:
        warn(f"{prefix}every sunshine value is missing, and so is the radiation.")
    return {f"count_{name}": counts[name] for name in ("valid", *_REPORTS)}
