"""The least array or battery that keeps a load's unmet share to a target, and the best slope."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from heliogrid.sun.daily import Array
from heliogrid.systems import balance, days
from heliogrid.systems.hours import Hours, Installation
from heliogrid.systems.resource import MONTH_OF_DAY, Resource, is_leap_day

LARGEST_ARRAY = 25
"""Times the array that makes just the load's energy. More would only chase the dawn and dusk."""
_BATTERY_DAYS = (1e-3, 365)  # of load: the smallest and largest that are tried
_BEYOND_LATITUDE = 30  # degrees of slope, further than any winter asks
_USUAL_EXCESS = 1.4  # over the array that makes just the load's energy: where the search begins
_FIRST_STEP = 1.05
_PINCH = 0.97  # of the size found, so that every slope leaves something unmet to compare


@dataclass(frozen=True)
class Effort:
    """How closely to search."""

    years: int
    """Of synthetic days."""
    bracket: float
    """The share of a size to which it is narrowed down, before it is interpolated."""
    slope_step: float
    rounds: int
    """Of choosing the slope and sizing again."""
    dtype: type


AT_A_PLACE = Effort(years=500, bracket=0.003, slope_step=3, rounds=2, dtype=np.float64)


def on_a_map(unmet: float) -> Effort:
    """A smaller percentage `unmet` hangs on rarer spells, and so takes more years."""
    years = 50 * round(1 / np.clip(unmet, 0.25, 1))
    return Effort(years, bracket=0.051, slope_step=15, rounds=1, dtype=np.float32)


@dataclass(frozen=True, eq=False)
class Design:
    """For each place. What is sought is None, and what no size can meet is missing."""

    kwp: Array | None
    battery: Array | None
    unmet: Array | None
    """A share of the load's energy."""
    slope: Array | None


@lru_cache(maxsize=2)
def _synthetic_order(years: int, seed: int) -> Array:
    """Days are ranked among all the Julys, so that one July is duller than another, as in life."""
    months = np.tile(MONTH_OF_DAY, years)
    kinds = months * (days.STRATA.size - 1) + days.stratum_of(days.quantiles(months, seed))
    return kinds.reshape(years, 365)


class Trial:
    """The years through which systems at some places must carry a load."""

    def __init__(
        self,
        resource: Resource,
        panel: Installation,
        load: Array,
        round_trip: float,
        seed: int,
        effort: Effort,
    ) -> None:
        """`load` is in kW, as (day of a common year, hour)."""
        if resource.dates is None:
            self.hours = Hours.of_kinds(resource, panel)
            suns, first = _synthetic_order(effort.years, seed), 0
        else:
            self.hours = Hours.of_dates(resource, panel, seed)
            suns = np.flatnonzero(~is_leap_day(resource.dates)).reshape(-1, 365)
            start = resource.dates[0]
            into = (start - start.astype("M8[M]")).astype(int)
            first = np.searchsorted(MONTH_OF_DAY, self.hours.month[0]) + into
        calendar = (first + np.arange(365)) % 365
        self.months = MONTH_OF_DAY[calendar]
        # A kind of day is a sun and a load that come together.
        shapes, which = np.unique(load, axis=0, return_inverse=True)
        kinds, order = np.unique(suns * len(shapes) + which.ravel()[calendar], return_inverse=True)
        self._suns, self.order = kinds // len(shapes), order.reshape(suns.shape)
        self.load: Array = shapes[kinds % len(shapes)].T[..., None].astype(effort.dtype)
        self.daily_load, self.lat = float(load.sum() / 365), resource.lat
        self.round_trip, self.effort, self._resource = round_trip, effort, resource
        self._with = lambda other: Trial(other, panel, load, round_trip, seed, effort)

    def power(self, slope: Array) -> Array:
        """kW/kWp as (hour, kind of day, place)."""
        power: Array = self.hours.power(slope).astype(self.effort.dtype, copy=False)
        return power.reshape(24, -1, power.shape[-1])[:, self._suns]

    def daily_yield(self, power: Array) -> Array:
        return np.bincount(self.order.ravel()) @ power.sum(axis=0) / self.order.size

    def unmet(self, power: Array, kwp: Array, battery: Array) -> Array:
        kwp, battery = (np.asarray(size, power.dtype) for size in (kwp, battery))
        spans = balance.whole_days(power * kwp, self.load, battery, self.round_trip)
        return balance.unmet_energy(spans, self.order) / (self.daily_load * self.order.size)

    def ledger(self, power: Array, kwp: float, battery: float) -> balance.Ledger:
        """Of the first place."""
        made, load = power[..., 0] * kwp, self.load[..., 0]
        return balance.ledger(made, load, self.order, np.asarray(battery), self.round_trip)

    def bare_array(self, power: Array) -> Array:
        """The kWp that make just the load's energy over the years."""
        return self.daily_load / np.maximum(self.daily_yield(power), 1e-6)

    def array(
        self, power: Array, battery: Array, target: Array, near: Array | None = None
    ) -> Array:
        """Missing if none will do. `near` is a guess."""
        bare = self.bare_array(power) * np.ones(np.shape(battery))
        span, usual = (bare * (1 - target), bare * LARGEST_ARRAY), bare * _USUAL_EXCESS
        guess = usual if near is None else np.where(np.isnan(near), span[1], near)
        return self._least(lambda kwp: self.unmet(power, kwp, battery), guess, *span, target)

    def battery(self, power: Array, kwp: Array, target: Array) -> Array:
        """Missing if none will do."""
        guess = np.full(np.shape(kwp), self.daily_load)
        low, high = (guess * count for count in _BATTERY_DAYS)
        least = self._least(lambda size: self.unmet(power, kwp, size), guess, low, high, target)
        return np.where(self.unmet(power, kwp, 0 * low) <= target, 0, least)

    def _least(
        self, unmet: Callable[[Array], Array], size: Array, low: Array, high: Array, target: Array
    ) -> Array:
        """By widening steps from a guess, then by bisection, and last along the chord.

        The unmet share is convex in either size, so the chord's answer meets the target.
        """
        at_low, at_high = np.full((2, *low.shape), np.nan)
        size, step = size.clip(low, high), _FIRST_STEP
        while (high > low * (1 + self.effort.bracket)).any():
            met = (found := unmet(size)) <= target
            low, at_low = np.where(met, low, size), np.where(met, at_low, found)
            high, at_high = np.where(met, size, high), np.where(met, found, at_high)
            size, step = np.sqrt(low * high).clip(size / step, size * step), min(step**2, 1e6)
        at_high = unmet(high) if np.isnan(at_high).any() else at_high
        spare = np.nan_to_num((target - at_high) / np.maximum(at_low - at_high, 1e-30))
        return np.where(at_high <= target, high - (high - low) * spare.clip(0, 1), np.nan)

    def solve(self, asked: Design, near: Array | None = None) -> Design:
        """The third of array, battery and unmet share, at the best slope unless one is given.

        The slope that leaves least unmet with the sizes found is also the one that needs least.
        """
        if asked.slope is not None:
            return self._sized(asked, asked.slope, near)
        found = self._sized(asked, np.abs(self.lat), near)
        for _ in range(self.effort.rounds):
            if ((slope := self._best_slope(asked, found)) == found.slope).all():
                break
            found = self._sized(asked, slope, found.kwp)
        return found

    def at_lower_bound(self, asked: Design, found: Design) -> Design | None:
        """The same again, at the slope found, if the radiation has an interval."""
        if (resource := self._resource).lower is None:
            return None
        dimmed = self._with(resource.at_lower_bound())
        near = (
            found.kwp * resource.months.sum(axis=0) / np.maximum(resource.lower.sum(axis=0), 1e-9)
        )
        return dimmed.solve(replace(asked, slope=found.slope), near)

    def _sized(self, asked: Design, slope: Array, near: Array | None) -> Design:
        power, asked = self.power(slope), replace(asked, slope=slope)
        match asked:
            case Design(None, np.ndarray() as battery, np.ndarray() as target):
                return replace(asked, kwp=self.array(power, battery, target, near))
            case Design(np.ndarray() as kwp, None, np.ndarray() as target):
                return replace(asked, battery=self.battery(power, kwp, target))
            case Design(np.ndarray() as kwp, np.ndarray() as battery, None):
                return replace(asked, unmet=self.unmet(power, kwp, battery))
        raise AssertionError("two of the three are given")

    def _best_slope(self, asked: Design, found: Design) -> Array:
        assert found.kwp is not None and found.battery is not None
        # Where nothing would do, another slope still may.
        kwp = np.nan_to_num(found.kwp, nan=self.daily_load) * (_PINCH if asked.kwp is None else 1)
        battery = np.nan_to_num(found.battery, nan=self.daily_load * _BATTERY_DAYS[1])
        battery = battery * (_PINCH if asked.battery is None else 1)
        step = self.effort.slope_step
        slopes = np.arange(0, min(np.abs(self.lat).max() + _BEYOND_LATITUDE, 90) + 1e-9, step)
        costs = []
        for slope in slopes:
            power = self.power(np.full(self.lat.shape, slope))
            # Among slopes that leave nothing unmet, the best gathers most.
            tie = 1e-9 * self.bare_array(power) / self.daily_load
            costs.append(np.log(self.unmet(power, kwp, battery) + tie))
        return np.round(_lowest(np.array(costs)) * step)


def _lowest(costs: Array) -> Array:
    """Where a parabola through the least along the first axis, and its neighbours, is lowest."""
    best = costs.argmin(axis=0)
    middle = best.clip(1, len(costs) - 2)
    before, at, after = (np.take_along_axis(costs, (middle + i)[None], 0)[0] for i in (-1, 0, 1))
    bend = before - 2 * at + after
    top = np.where(bend > 0, middle + (before - after) / (2 * np.maximum(bend, 1e-30)), best)
    return top.clip(0, len(costs) - 1)
