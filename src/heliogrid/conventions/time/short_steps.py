"""What time each value of a short step is of, judged by the sun. Grids and tables both ask here.

Six-hourly W m-2 may be means up to their stamps, means from them on, or instants. Three-hourly
MJ m-2 may be totals of three hours, or of one hour in three. Labels seldom say, but each puts the
light at other times of day. `place_steps` tries each, and takes that which the sun bears out.
"""

from dataclasses import dataclass, replace

import numpy as np

from heliogrid.conventions.quality import limits
from heliogrid.conventions.quality.radiation import FLAG
from heliogrid.conventions.quality.sample import Labels
from heliogrid.conventions.time.calendars import HOUR
from heliogrid.conventions.time.diurnal_cycle import DiurnalCycle
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.step_samples import StepSample
from heliogrid.conventions.time.totals import WHOLE, days_summed
from heliogrid.errors import HeliogridError

_INSTANT = 60  # seconds


@dataclass(frozen=True)
class ShortSteps:
    """What the labels and stamps of a record of "radiation" or "sunshine" say of its steps."""

    name: str
    quantity: str
    labels: Labels
    step: int
    """Seconds in the usual step."""
    centred: bool
    """Stamps are in the middle of their periods. Otherwise they are at the end."""
    stated: str | None = None
    """What labels say the values are of: "instants", whole "steps", or "combined" shorter ones."""

    @property
    def is_rate(self) -> bool:
        """Whether a value must be multiplied by its step's length to give an amount."""
        if self.quantity == "sunshine":
            # "s/day" is how --units spells seconds, so it does not make a rate of a step's total.
            return self.labels.relative or self.labels.per == "hour"
        return self.labels.per not in (None, WHOLE)

    @property
    def needs_placing(self) -> bool:
        """Under an hour, or an hour between stated bounds, no other placement would matter."""
        if self.stated == "combined":
            return False
        return self.step >= (limits.SHORTEST_PICKED * HOUR if self.stated == "steps" else HOUR)

    def to_amounts(self, periods: Periods, placement: "Placement | None" = None) -> np.ndarray:
        """For each step, what turns its value into the step's amount, in the same unit."""
        if self.is_rate:
            per = "hour" if self.quantity == "sunshine" else str(self.labels.per)
            return periods.days / days_summed(periods, per, FLAG)
        if placement and placement.sampled:
            return (periods.end - periods.start) / placement.sampled
        return np.ones(len(periods))

    @property
    def brightest_hour(self) -> float:
        """The value that an hour of the fullest overhead sun would have."""
        most = limits.FULL_SUN * HOUR if self.quantity == "radiation" else 1
        if self.labels.power:  # whose factor is that of a whole day
            most *= 24
        return most / self.labels.factor


@dataclass(frozen=True)
class Placement:
    """Where in time a record's values lie, against the periods that its stamps gave."""

    description: str
    later: int = 0
    """Seconds by which to move the periods."""
    sampled: int | None = None
    """If values are of only the middle of each moved period: of how many seconds."""
    handicap: float = 0
    """By how much it must fit better than the stamps' own reading, to be taken instead."""

    def move(self, periods: Periods) -> Periods:
        return replace(periods, start=periods.start + self.later, end=periods.end + self.later)


@dataclass(frozen=True, eq=False)
class Clocks:
    """The clocks that stamps may keep. A grid's is UTC; a table's must be found.

    A clock that is an hour ahead of UTC shows the sun as UTC does 15° further west, so each is
    given as the degrees by which it moves the place `east`.
    """

    east: np.ndarray
    handicap: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "Clocks":
        return Clocks(self.east[chosen], self.handicap[chosen])


UTC = Clocks(east=np.zeros(1), handicap=np.zeros(1))


@dataclass(frozen=True)
class Placed:
    """The answer of `place_steps`."""

    placement: Placement
    east: float | None = None
    """The clock that fits, as in `Clocks`. None if there was no light to judge by."""
    warning: str | None = None


def usual_step(periods: Periods) -> int:
    """The length of the steps that fill most of a record's time."""
    lengths = np.sort(periods.end - periods.start)
    return int(lengths[np.searchsorted(np.cumsum(lengths), lengths.sum() / 2)])


def place_steps(steps: ShortSteps, sample: StepSample | None, clocks: Clocks = UTC) -> Placed:
    """The placement, and the clock, under which the sun best explains the light.

    With no `sample`, or a dark one, the labels decide alone.
    """
    cycle = DiurnalCycle.of(sample, steps.step) if sample else None
    placements = _placements(steps, cycle)
    if sample is None and placements[0].sampled:  # unread, it may not follow H0 at all
        raise HeliogridError(
            f"'{steps.name}' holds instants {steps.step / HOUR:g} h apart, which do not give a "
            "day's total. Use means or finer steps."
        )
    if cycle is None:
        return Placed(placements[0], warning=_sampling_warning(steps, placements[0]))

    # A clock whose handicap alone exceeds the score of a usual one cannot win, and is not tried.
    fits = _fits(steps, placements, cycle, clocks[clocks.handicap < limits.ODD_CLOCK])
    if fits.scores.min() + limits.CLOSE_FIT >= limits.ODD_CLOCK and clocks.east.size > 1:
        fits = _fits(steps, placements, cycle, clocks)
    best, clock = np.unravel_index(fits.scores.argmin(), fits.scores.shape)
    warning = _sampling_warning(steps, placements[best])
    if warning is None and steps.labels.power and steps.stated is None:
        warning = _doubt_of_means(steps, placements, fits)
    return Placed(placements[best], float(fits.clocks.east[clock]), warning)


def _placements(steps: ShortSteps, cycle: DiurnalCycle | None) -> list[Placement]:
    """The ways in which values may lie about their stamps. The first is the labels' own."""
    step = steps.step
    to_centre = 0 if steps.centred else step // 2  # moves a period's middle onto its stamp
    whole = [Placement("of whole steps")]
    if not steps.needs_placing:
        return whole

    others = {
        "of the steps that end at their stamps": to_centre - step // 2,
        "of the steps around their stamps": to_centre,
        "of the steps that open at their stamps": to_centre + step // 2,
    }
    whole += [
        Placement(description, later, handicap=limits.OTHER_STAMPING)
        for description, later in others.items()
        if later
    ]
    if not _may_be_sampled(steps, cycle):
        return whole

    usual, rarer = limits.SAMPLED, limits.SAMPLED + limits.RARER_SAMPLE
    instants = Placement("instants", to_centre, _INSTANT, usual)
    around = Placement("of the hour around each stamp", to_centre, HOUR, rarer)
    before = Placement("of the hour up to each stamp", to_centre - HOUR // 2, HOUR, usual)
    after = Placement("of the hour from each stamp on", to_centre + HOUR // 2, HOUR, rarer)
    if not steps.labels.power:
        return [*whole, before, around, after]
    if steps.stated == "instants":
        return [replace(instants, handicap=0)]
    return [*whole, instants, replace(before, handicap=rarer), after]


def _may_be_sampled(steps: ShortSteps, cycle: DiurnalCycle | None) -> bool:
    """Whether values could be of a small part of each step, and the day's total would show it."""
    if steps.step < limits.SHORTEST_PICKED * HOUR:
        return False
    sparse = steps.step > limits.DENSE_INSTANTS * HOUR
    if steps.quantity == "sunshine":
        return sparse and steps.labels.per == "hour"
    if steps.labels.power:
        few_by_day = cycle is not None and cycle.day_length < limits.FEWEST_INSTANTS * steps.step
        return sparse or few_by_day
    if steps.labels.per is None:  # a mistake would multiply the days, so one day cannot tell
        return cycle is not None and cycle.days >= limits.TELLING_PICKED_DAYS
    return steps.labels.per == "hour"


@dataclass(frozen=True, eq=False)
class _Fits:
    """Each placement under each clock, as arrays shaped (placement, clock)."""

    clocks: Clocks
    scores: np.ndarray
    """The misfit, with both handicaps. It is infinite for what is ruled out."""
    exposure: np.ndarray
    """The sun that each finds behind the values. A day's total is in inverse proportion to it."""


def _fits(
    steps: ShortSteps, placements: list[Placement], cycle: DiurnalCycle, clocks: Clocks
) -> _Fits:
    middle = np.array([each.later for each in placements]) - cycle.slot_length / 2
    seconds = np.array([each.sampled or cycle.slot_length for each in placements])
    sun = cycle.sun_between(middle - seconds / 2, middle + seconds / 2, clocks.east)
    handicap = np.add.outer([each.handicap for each in placements], clocks.handicap)
    scores = cycle.misfit(sun, steps.quantity) + handicap

    # Values of one hour never pass that hour's sun. Totals of several hours in dull weather may
    # not either, so amounts must also come near it.
    sampled = np.array([each.sampled is not None for each in placements])
    if sampled.any() and not sampled.all():
        brightness = cycle.brightness(sun, steps.quantity) / steps.brightest_hour
        least = 0 if steps.is_rate else limits.BRIGHT_HOUR
        scores[sampled[:, None] & ((brightness <= least) | (brightness > 1))] = np.inf
        if not steps.is_rate and _too_dim_for_totals(steps, cycle):
            scores[~sampled] += limits.DIM_TOTALS
    return _Fits(clocks, scores, sun.cos_zenith.sum(axis=(-3, -2, -1)))


def _too_dim_for_totals(steps: ShortSteps, cycle: DiurnalCycle) -> bool:
    """Whether, as totals of whole steps, these would be long days with never a bright spell."""
    if cycle.day_length < limits.LONG_DAY_HOURS * HOUR:
        return False
    overhead_sun = limits.SOLAR_CONSTANT * steps.step / steps.labels.factor
    return bool(cycle.bright.max() < limits.OVERCAST * overhead_sun)


def _sampling_warning(steps: ShortSteps, placement: Placement) -> str | None:
    """Radiation follows H0 closely enough to be made up from a sample. Sunshine does not."""
    if placement.sampled is None:
        return None
    sampled = f"'{steps.name}' holds only one hour in every {steps.step / HOUR:g}"
    if steps.quantity == "sunshine":
        raise HeliogridError(
            f"{sampled}, which does not give a day's sunshine. Give all its hours."
        )
    warning = (
        f"{sampled}. Each day is made up from those hours, weighted by H0. Give all hours for a "
        "surer result."
    )
    if steps.is_rate:
        return warning
    return f"{warning} If each is its step's total, pass {FLAG} '{steps.labels.units}/{WHOLE}'."


def _doubt_of_means(steps: ShortSteps, placements: list[Placement], fits: _Fits) -> str | None:
    """A warning, if samples fit nearly as well as the means that won, and give other days."""
    sampled = np.array([each.sampled is not None for each in placements])
    rivals = sampled[:, None] & (fits.scores < fits.scores.min() + limits.CLOSE_FIT)
    taken = fits.exposure.flat[fits.scores.argmin()]
    if not (rivals.any() and taken > 0):
        return None
    error = np.abs(fits.exposure[rivals] / taken - 1).max()
    if error < limits.NEGLIGIBLE_ERROR:
        return None
    return (
        f"'{steps.name}' is read as means over {steps.step / HOUR:g} h, but could be instants. If "
        f"so, its days are about {100 * error:.0f} % off. Give all hours for a surer result."
    )
