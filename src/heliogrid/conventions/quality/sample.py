"""What a reader hands to quality control, and what it gets back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heliogrid.conventions.quality import limits
from heliogrid.conventions.time.calendars import iso_day
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.totals import days_summed

_PACKINGS = {"tenths": 0.1, "hundredths": 0.01, "thousandths": 0.001}


@dataclass(frozen=True)
class Labels:
    """What an input, or its user, says of its values."""

    units: str
    """As they are spelled. Empty if nothing states them."""
    factor: float = 1.0
    """Hours, the fraction or MJ m-2 in one unit."""
    per: str | None = None
    """The time over which an amount was summed, if the units say."""
    relative: bool = False
    insisted: bool = False
    """The user gave the units, or heliogrid did. They stand unless they are impossible."""
    estimated: bool = False
    """A model made the values, so they are never as dark as a measured day can be."""
    span: tuple[str | None, str] = (None, "")
    """What other labels say of `per`, as `totals.stated_span` gives it."""
    scale: float = 1.0
    """By which the values have been multiplied."""
    scale_flag: str = "--scale"
    power: bool = False
    """A rate of radiation, such as W m-2. Its `factor` is that of a whole day."""


@dataclass(frozen=True, eq=False)
class Sample:
    """Values in their stated units, shaped (step, place)."""

    name: str
    values: np.ndarray
    limit: np.ndarray
    """The most that each could be: S0 for sunshine, and H0 for radiation."""
    periods: Periods
    whole: bool = True
    """It is the entire input."""
    lines: Callable[[np.ndarray], object] | None = None
    """For a table, the lines on which some of the values stand."""

    @property
    def peak(self) -> float:
        return float(np.fmax.reduce(self.values, axis=None, initial=0))

    def daily(self, per: str, factor: float = 1.0) -> np.ndarray:
        """Mean daily values, if these are amounts `per` some time."""
        factors = factor / days_summed(self.periods, per)[:, None]
        return self.values * factors.astype(self.values.dtype)

    def days_with(self, chosen: np.ndarray) -> float:
        return float(self.periods.days[chosen.any(axis=1)].sum())

    def first_step(self, steps: np.ndarray) -> str:
        """The date or number of the first of some steps, for a message."""
        step, periods = steps.argmax(), self.periods
        dated = periods.axis == "time"
        return iso_day(periods.start[step], periods.calendar) if dated else f"step {step + 1}"

    def where(self, chosen: np.ndarray) -> str:
        """Where some of the values came from, for a message."""
        if self.lines is not None:
            return str(self.lines(chosen))
        count, first = chosen.sum(), self.first_step(np.asarray(chosen.any(axis=1)))
        return f"{count:,} {'sampled ' * (not self.whole)}value{'s' * int(count > 1)} from {first}"


@dataclass(eq=False)
class Verdict:
    """A sample as it is to be read."""

    sample: Sample
    values: np.ndarray
    """Daily means in standard units: hours or a fraction, MJ m-2, or °C."""
    per: str = "day"
    reason: str = ""
    impossible: np.ndarray = field(default_factory=lambda: np.zeros((1, 1), bool))
    """Those of the values that cannot be right. The reader reports them."""
    codes: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """Those of the sample's values that turned out to mean missing."""
    mended: bool = False
    """Some values were converted apart from the rest, or left out."""
    remarks: list[str] = field(default_factory=list)

    def mend(self, chosen: np.ndarray, remark: str, values: Any = np.nan) -> None:
        """Leave some values out, or put others in their place, and say so."""
        if chosen.any():
            self.values, self.mended = np.where(chosen, values, self.values), True
            self.impossible = self.impossible & ~chosen
            self.remark(chosen, remark)

    def remark(self, chosen: np.ndarray, remark: str) -> None:
        if remark and chosen.any():
            self.remarks.append(f"{self.sample.where(chosen)}: '{self.sample.name}' {remark}.")

    def screen(self, least: float, most: Any, scale: float) -> bool:
        """Mark what is out of range, and leave out codes. False if too much is impossible."""
        self.impossible = (self.values < least) | (self.values > most)
        if self.impossible.any():
            coded = self.impossible & are_codes(self.sample.values / scale)
            negative = self.impossible & (self.sample.values < 0) & ~coded
            # A few are counted as impossible, as they are in a grid that no sample has seen. In a
            # table, -1 may stand for a trace.
            many = self.sample.lines is None and is_misread(negative, self.values, self.sample)
            if many and least == 0 and _is_one_code(self.sample.values, negative):
                coded |= negative
            self.codes = np.unique(self.sample.values[coded])
            told = f"holds {', '.join(f'{c / scale:g}' for c in self.codes[:3])}, read as missing"
            # In a table such codes are the rule. A grid should have declared them.
            self.mend(coded, told * (self.sample.lines is None))
        return not is_misread(self.impossible, self.values, self.sample)


def _is_one_code(stored: np.ndarray, chosen: np.ndarray) -> bool:
    """A whole number, such as -1, that stands again and again where no other does."""
    odd = stored[chosen]
    repeated = odd.size >= limits.FEWEST_VALUES and (odd == odd[0]).all()
    return bool(repeated and odd[0] % 1 == 0 and (stored > 0).any())


def are_codes(stored: np.ndarray) -> np.ndarray:
    coded = np.abs(stored) >= np.abs(limits.MISSING_CODES).min()
    large = stored[coded].astype(float)
    coded[coded] = np.isin(large.round(2), limits.MISSING_CODES) | (np.abs(large) > limits.HUGE)
    return coded


def is_misread(impossible: np.ndarray, values: np.ndarray, sample: Sample) -> bool:
    """Whether so many values are impossible that the others cannot be trusted either."""
    count, valid = np.count_nonzero(impossible), np.count_nonzero(~np.isnan(values))
    if count <= limits.MOST_IMPOSSIBLE * valid or count > limits.MOST_IMPOSSIBLE_IN_PART * valid:
        return bool(count > limits.MOST_IMPOSSIBLE * valid)
    slips = max(np.unique(sample.values[impossible]).size, impossible.sum(axis=0).max())
    return sample.whole and bool(slips > limits.MOST_SLIPS)


def advice(fitting: list[str], otherwise: str) -> str:
    """The options under which the values pass. An option that would not help is not offered."""
    if len(fitting) > 1:
        return f"The values fit {', and '.join(fitting)}. Pass the one that is true."
    return f"The values fit {fitting[0]}. Pass that if it is true." if fitting else otherwise


def scales(labels: Labels) -> dict[str, float]:
    """The options that undo a lost scale factor, and the factor by which each changes values."""
    sizes = {} if labels.units.startswith("0.") else _PACKINGS
    return {
        f"{labels.scale_flag} {labels.scale * size:g} for {name}": size
        for name, size in sizes.items()
    }


def in_runs(odd: np.ndarray, usual: np.ndarray, counted: np.ndarray | None = None) -> np.ndarray:
    """For each odd value, how many are `counted` in its run, which a usual value ends."""
    run = (np.cumsum(usual, axis=0) + np.arange(odd.shape[1]) * (len(odd) + 1))[odd]
    lengths = np.zeros(odd.shape, np.int32)
    lengths[odd] = np.bincount(run, None if counted is None else counted[odd])[run]
    return lengths


def shortest_run(periods: Periods) -> int:
    return max(limits.SHORTEST_RUN, round(limits.SHORTEST_RUN_DAYS / np.median(periods.days)))
