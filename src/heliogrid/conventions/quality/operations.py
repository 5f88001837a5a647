"""Tests for what everyday arithmetic does to radiation while leaving its labels.

xarray keeps `units` and `long_name` through `H / 3.6`, `H.resample(time="YS").sum()` and `a - b`.
Only the values, beside the radiation above the atmosphere, can show that they are no longer true.
"""

import numpy as np
import xarray as xr

from heliogrid.conventions.quality import limits
from heliogrid.conventions.quality.radiation import FLAG, clearness
from heliogrid.conventions.quality.sample import Labels, Sample, are_codes, in_runs
from heliogrid.conventions.quantities.differences import as_difference
from heliogrid.conventions.time.totals import WHOLE
from heliogrid.errors import HeliogridError, warn

_CEILINGS = {
    **dict.fromkeys(("sunshine", "day_length", "pv_yield"), limits.MOST_DAILY_HOURS),
    **dict.fromkeys(("sunshine_fraction", "clearness_index"), 100.0),  # either may be in percent
}


def has_negatives(values: np.ndarray, *, computed: bool) -> bool:
    """Whether values go below zero as a difference does, and not as faults or codes do.

    They do so often, and by more than rounding. Unless heliogrid `computed` them, they must also
    do so by varying amounts, since -1 may be a producer's code.
    """
    known = values[np.isfinite(values)]
    known = known[~are_codes(known)]
    negative = known[known < -limits.NEGLIGIBLE * np.abs(known).max(initial=0)]
    often = negative.size > limits.LEAST_NEGATIVE * known.size
    return often and (computed or np.unique(negative).size >= limits.FEWEST_VALUES)


def is_difference(sample: Sample, labels: Labels) -> bool:
    """Whether daily means of radiation are really a difference between two records.

    They are if many are negative, and all are of a size that the sun could explain. An estimate
    that is far too small for any units is one too, such as one model less a slightly darker one.
    """
    daily = sample.daily("day", labels.factor)
    if has_negatives(sample.values / labels.scale, computed=labels.estimated):
        sizes = np.abs(daily[np.isfinite(daily) & ~are_codes(sample.values / labels.scale)])
        return bool(sizes.max() < limits.BRIGHTEST_DAY)
    high_sun = sample.limit > limits.NEVER_DARK
    k = daily[high_sun] / sample.limit[high_sun]
    k = k[np.isfinite(k)]
    if not (labels.estimated and k.size and np.median(k) < limits.DIFFERENCE_K):
        return False
    warn(
        f"'{sample.name}' is far too small for radiation in {labels.units}, so it is taken for a "
        "difference of two results. If it is something else, give it a name and units of its own."
    )
    return True


def check_not_summed(sample: Sample, labels: Labels) -> None:
    """Refuse a result that was summed over its steps, and still has the units of one day."""
    days = sample.periods.days.min()
    k = clearness(sample, sample.daily(WHOLE, labels.factor))
    low, high = limits.USUAL_CLEARNESS
    if days > limits.WEEK_DAYS and k.size and low < np.median(k) < high:
        units = "W/m2" if labels.power else labels.units.removesuffix(" day-1")
        raise HeliogridError(
            f"'{sample.name}' is labelled as a daily mean but holds the total of each "
            f"{sample.periods.step}. Take means instead of sums, or pass {FLAG} '{units}/{WHOLE}'."
        )


def _dim_steps(values: np.ndarray, above: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which steps are dim at every place, and which have any sunlit value to judge by.

    Both arrays are in MJ m-2 day-1, shaped (step, place). A step is dim if it is nowhere brighter
    than a cloudless day in kWh taken for MJ. A place that is not known has the equator's sun.
    """
    above = np.where(np.isnan(above), limits.EQUATOR_H0, above)
    lit = (values > 0) & (above > limits.NEVER_DARK)
    bright = lit & (values > limits.CLOUDLESS_IN_KWH * above)
    judged = np.asarray(lit.any(axis=1))
    return judged & ~bright.any(axis=1), judged


def _dim_days(values: np.ndarray, above: np.ndarray, days: np.ndarray) -> float:
    """The length in days of the longest run of dim steps, counting only those of a high sun."""
    dim, judged = _dim_steps(values, above)
    high_sun = ~(above < limits.HIGH_SUN).all(axis=1)
    runs = in_runs(dim[:, None], (judged & ~dim)[:, None], (days * high_sun)[:, None])
    return float(runs.max(initial=0))


def is_dimmed(values: np.ndarray, above: np.ndarray, days: np.ndarray, estimated: bool) -> bool:
    """Whether radiation is dim for longer than weather explains, as if it were in kWh.

    A measured record may be dim for up to a season, if it has brighter steps too. A model's
    estimate is never dim for a month, nor throughout.
    """
    lasting = _dim_days(values, above, days)
    dim, judged = _dim_steps(values, above)
    throughout = bool(dim.any() and (dim == judged).all())
    if np.isnan(above).all():  # an area's mean may be of a dark winter far from the equator
        return lasting >= limits.YEAR_DAYS
    if estimated:
        return throughout or lasting >= limits.TELLING_DAYS
    return lasting >= (limits.TELLING_DAYS if throughout else limits.DARK_SEASON_DAYS)


def check_not_dimmed(sample: Sample, daily: np.ndarray, labels: Labels, *, refuse: bool) -> None:
    """Warn of radiation that `is_dimmed`, or `refuse` it if that outlasts any dark season."""
    days = sample.periods.days
    if not is_dimmed(daily, sample.limit, days, labels.estimated):
        return
    dim, judged = _dim_steps(daily, sample.limit)
    fault = f"'{sample.name}' is labelled {labels.units}, but is about 3.6 times too dim"
    if (dim == judged).all():
        message = f"{fault}. If it was converted to kWh, pass {FLAG} kWh/m2."
    else:
        first = sample.first_step(dim)
        message = f"{fault} in {dim.sum():,} steps from {first}. Give all its years in one unit."
    if refuse and _dim_days(daily, sample.limit, days) >= limits.DARK_SEASON_DAYS:
        raise HeliogridError(message)
    warn(message)


def check_not_brightened(
    sample: Sample, daily: np.ndarray, labels: Labels, *, refuse: bool
) -> None:
    """Warn of steps whose global radiation is mostly above H0, or `refuse` them."""
    above = np.where(np.isnan(sample.limit), limits.BRIGHTEST_DAY, sample.limit)
    lit = (daily > 0) & (above > limits.NEVER_DARK)
    bright = np.sum(lit & (daily > above), axis=1) > np.sum(lit, axis=1) / 2
    if not bright.any():
        return
    message = (
        f"'{sample.name}' is labelled {labels.units}, but is more than reaches the top of the "
        f"atmosphere in {bright.sum():,} of {bright.size:,} steps, from "
        f"{sample.first_step(bright)}. Check that all its steps are in one unit ({FLAG})."
    )
    if refuse:
        raise HeliogridError(message)
    warn(message)


def checked_amount(field: xr.DataArray, sampled: np.ndarray) -> xr.DataArray:
    """Another variable of a result, such as the yield, judged by some of its values.

    None can be negative unless it is a difference, nor pass its ceiling unless it was summed.
    """
    if has_negatives(sampled, computed=True):
        return as_difference(field)
    known = sampled[np.isfinite(sampled)]
    if known.size and np.median(known) > _CEILINGS.get(str(field.name), np.inf):
        raise HeliogridError(
            f"'{field.name}' is typically {np.median(known):.4g}, more than one day can hold. "
            "If it was summed over time, take means instead of sums."
        )
    return field
