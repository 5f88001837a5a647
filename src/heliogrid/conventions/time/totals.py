"""Over what time an amount was summed: its step, a day, or the steps that went into a mean."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.conventions.quantities.plausibility import Sample
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError

WHOLE = "step"
_DAYS_IN = {"dekad": 10.15, "month": 30.44, "season": 91.3, "year": 365.25}


def days_summed(periods: Periods, per: str, flag: str = "--units") -> np.ndarray:
    """For each step, the days behind an amount `per` hour, day, month and so on, or WHOLE."""
    if per in (WHOLE, periods.step):
        return periods.days
    if per in ("hour", "day"):
        return np.full(len(periods), 1 / 24 if per == "hour" else 1.0)
    count = periods.days / _DAYS_IN[per]
    if count.max() < 0.75:
        raise HeliogridError(
            f"the units are per {per}, but each step is one {periods.step}. "
            f"Check {flag} and --period."
        )
    whole = np.maximum(np.round(count), 1)
    return periods.days / np.where((np.abs(count - whole) < 0.15) | (count < 1), whole, count)


def summed_per(sample: Sample, periods: Periods, per: str) -> Sample:
    """A sample whose `days` are those of amounts `per` some time."""
    steps = replace(periods, start=sample.start, end=sample.end) if sample.start.size else periods
    return replace(sample, days=days_summed(steps, per)[:, None])


def shorter_totals(periods: Periods) -> list[str]:
    """The totals of which these steps could be means, the likeliest first."""
    longest = periods.days.max()
    rivals = [per for per in ("month", "year") if longest > 1.8 * _DAYS_IN[per]]
    return ["dekad"] * (periods.made_from == 10 * 86400) + rivals


def stated_span(field: xr.DataArray, periods: Periods) -> tuple[str | None, str]:
    """WHOLE, "day", or "mean" of something, if `cell_methods` says so; and those words."""
    methods = str(field.attrs.get("cell_methods", ""))
    stated = re.findall(rf"(?:time|{re.escape(periods.name)}): *(\w+)( within days)?", methods)
    reason = f"cell_methods is '{methods}'"
    if any(method == "sum" and not daily for method, daily in stated):
        return WHOLE, reason
    if stated and re.search(r"mean over days|sum within days", methods):
        return "day", reason
    # A bare "time: mean" is written both for means of days and for means of monthly totals.
    bare = stated and stated[0][0] == "mean" and "within years" not in methods
    return "mean" if bare else None, reason
