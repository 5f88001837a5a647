"""The limits of possible sunshine, and what a sample of values says about how to read them."""

from dataclasses import dataclass, field

import numpy as np

from heliogrid.conventions.quantities.units import CHOICES, SunshineUnits
from heliogrid.errors import HeliogridError, warn

EXCESS_HOURS = 1.0
"""Sunshine up to this far above the day's length is read as the day's length."""
EXCESS_FRACTION = 0.1
MOST_IMPOSSIBLE = 0.05
"""A larger share of impossible values means that the input is being misread."""

# Mean daily values taken for monthly totals give a fraction under 1/28 everywhere.
_DIMMEST_TOTAL = 1.1 / 28
_SHORTEST_TELLING_DAY = 7.0


@dataclass(frozen=True)
class Sample:
    """Stored values shaped (step, place), with each step's days."""

    name: str
    values: np.ndarray
    limit: np.ndarray
    """The most that each could be: the day's length, for sunshine."""
    days: np.ndarray
    whole: bool
    """The sample is the entire input."""
    start: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))
    end: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))
    """Of each step, in seconds, where they are known."""

    @property
    def peak(self) -> float:
        return float(self.values[np.isfinite(self.values)].max(initial=0))

    def hours(self, units: SunshineUnits, total: bool) -> np.ndarray:
        if units.relative:
            return self.values * units.factor * self.limit
        return self.values * units.factor / (self.days if total else 1)

    def impossible(self, units: SunshineUnits, total: bool) -> float:
        """The share of the valid values that this reading makes impossible."""
        if units.relative:
            beyond = self.values * units.factor > 1 + EXCESS_FRACTION + 1e-6
        else:
            beyond = self.hours(units, total) > self.limit + EXCESS_HOURS + 1e-5
        valid = int(np.count_nonzero(~np.isnan(self.values + self.limit)))
        return int(np.count_nonzero(beyond | (self.values < 0))) / max(valid, 1)

    def dim_as_totals(self, units: SunshineUnits) -> bool:
        hours = self.hours(units, True)
        return not (hours > _DIMMEST_TOTAL * self.limit + EXCESS_HOURS / 28).any()

    def brightest(self, units: SunshineUnits, total: bool) -> float:
        """The greatest relative sunshine on days long enough to tell, by this reading."""
        telling = np.isfinite(self.values) & (self.limit > _SHORTEST_TELLING_DAY)
        return float((self.hours(units, total)[telling] / self.limit[telling]).max(initial=0))

    def has_part_under(self, ceiling: np.ndarray | float) -> bool:
        """Whether steps in a row have sun, yet stay under `ceiling` while others are far above."""
        known = np.isfinite(self.values) & (self.limit > _SHORTEST_TELLING_DAY)
        shares = np.where(known, self.values / np.where(known, ceiling, 1), 0)
        count = np.maximum(known.sum(axis=1), 1)
        low = (shares.max(axis=1) <= 1) & ((shares > 0.05).sum(axis=1) > 0.75 * count)
        if not low.any() or low.all() or np.median((shares.sum(axis=1) / count)[~low]) < 8:
            return False
        # A week may be overcast or cloudless. Ten days at a hundredth of the rest are not.
        step_days = np.median(self.end - self.start) / 86400 if self.start.size else 30
        needed = max(3, round(10 / step_days))
        return bool((np.convolve(low, np.ones(needed), "full") >= needed).any())

    @property
    def telling(self) -> bool:
        """Whether there is sun on days long enough that a total would exceed a day's length."""
        return bool(((self.values > 0) & (self.limit > _SHORTEST_TELLING_DAY)).any())


def are_totals(sample: Sample, units: SunshineUnits, step: str) -> tuple[bool, str]:
    """Tell totals over each step from mean daily values, where the metadata does not."""
    if sample.impossible(units, False) > MOST_IMPOSSIBLE and not sample.dim_as_totals(units):
        return True, f"values reach {sample.peak:.4g}, more than a day can hold"
    if sample.telling and sample.dim_as_totals(units):
        return False, f"values reach only {sample.peak:.4g}, too little for a {step}'s total"
    raise HeliogridError(
        f"'{sample.name}' could hold totals or mean daily values, and its values do not tell. "
        "Pass --units h/month, h/year or h/day."
    )


def check_reading(sample: Sample, units: SunshineUnits, total: bool, *, insisted: bool) -> None:
    """Refuse a reading that the values contradict. Only `insisted` units may give dim values."""
    share = sample.impossible(units, total)
    # Part of a record may hold more than its share of faults; writing then counts them all.
    if share > (MOST_IMPOSSIBLE if sample.whole else 0.5):
        raise HeliogridError(_likely_cause(sample, units, total, share))
    if not insisted and (doubt := _too_dim(sample, units, total)):
        raise HeliogridError(f"'{sample.name}' reaches only {sample.peak:.4g}. {doubt}")
    if not insisted:
        _check_one_scale(sample, units, total)
    lit_days = (sample.days * ((sample.values == 0) & (sample.limit > 4))).sum(axis=0)
    always_zero = np.count_nonzero((lit_days >= 90) & ~(sample.values > 0).any(axis=0))
    if always_zero:
        warn(
            f"{always_zero} {'' if sample.whole else 'sampled '}cells of '{sample.name}' are 0 "
            "wherever they are not missing. If 0 stands for sea or for no data, their radiation "
            "is not real: mask them, or clip maps with --region."
        )


def _check_one_scale(sample: Sample, units: SunshineUnits, total: bool) -> None:
    """Files joined into one series may have the same label and different meanings."""
    if units.relative and units.factor < 1 and sample.has_part_under(1 + EXCESS_FRACTION):
        part, rest = "fractions", "percent"
    elif total and sample.days.min() > 20 and sample.has_part_under(sample.limit / units.factor):
        part, rest = "daily means", "totals"
    else:
        return
    raise HeliogridError(
        f"some steps of '{sample.name}' seem to hold {part} and the rest {rest}. "
        "Run those files separately, or insist with --units."
    )


def _too_dim(sample: Sample, units: SunshineUnits, total: bool) -> str | None:
    if not sample.telling:
        return None
    if total and sample.dim_as_totals(units):
        return (
            "That is too little for the totals it is said to hold. Pass --units h/day if it holds "
            "daily means, or insist with --units h/month or h/year."
        )
    if units.relative and units.factor < 1 and sample.peak <= 1 + EXCESS_FRACTION:
        return "It is said to be in percent. Pass --units fraction, or insist with --units %."
    if not units.relative and units.factor < 0.1 and sample.peak <= 24 and sample.values.size > 9:
        return (
            "If it is in hours, pass --units h/day; if a mean of hourly values, min/h or s/h; "
            "or insist with --units min/day or s/day."
        )
    return None


def _likely_cause(sample: Sample, units: SunshineUnits, total: bool, share: float) -> str:
    name, peak = f"'{sample.name}'", sample.peak
    negative = sample.values[sample.values < 0]
    if negative.size > share * np.count_nonzero(~np.isnan(sample.values)) / 2:
        return (
            f"{share:.0%} of {name} is impossible, with values like {negative[0]:g}. If that "
            "means missing, declare it as the _FillValue; else check the units and scale."
        )
    if units.relative and units.factor < 1:
        mend = (
            "If it holds tenths of a percent, pass --scale 0.1"
            if peak <= 1100
            else "Check --units and --scale"
        )
        return f"{name} is in percent but reaches {peak:.5g}. {mend}."
    if units.relative:
        return (
            f"{name} is read as a fraction but reaches {peak:.5g}. "
            "Pass --units % if it is in percent, or --units h/day if in hours."
        )
    read_as = "totals" if total else "daily values"
    return (
        f"{share:.0%} of {name} is longer than the day when read as {read_as}: it reaches "
        f"{peak:.5g}. Check the units (--units {CHOICES}), the period (--period) and the scale "
        "(--scale 0.1 for tenths)."
    )
