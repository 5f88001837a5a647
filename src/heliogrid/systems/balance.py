"""The energy balance of an array, a battery and a load, hour by hour.

Each hour the array serves the load first. A surplus charges the battery, less the loss of the round
trip, and what does not fit is spilled. A deficit is drawn from the battery, and the rest is unmet.

What a span of hours does to a battery follows exactly from two runs, one begun empty and one begun
full. So each kind of day is balanced once, and years are then run a day at a time.
"""

from math import isqrt
from typing import NamedTuple

import numpy as np

from heliogrid.sun.daily import Array


class Span(NamedTuple):
    """What some hours do, in kWh, whatever charge they begin with."""

    lowest: Array
    """The charge at the end, if begun empty."""
    highest: Array
    """The charge at the end, if begun full."""
    needed: Array
    """The charge at the start that makes the unmet energy least."""
    unmet: Array
    """That least."""

    def run(self, charge: Array) -> tuple[Array, Array]:
        """The charge at the end and the energy unmet, from the charge at the start."""
        used = np.minimum(charge, self.needed)
        end = np.minimum(self.lowest + (charge - used), self.highest)
        return end, self.unmet + (self.needed - used)

    def at(self, index: Array | int) -> "Span":
        return Span(*(part[index] for part in self))


class Ledger(NamedTuple):
    """For each day of a run, in kWh."""

    made: Array
    load: Array
    unmet: Array
    spilled: Array


def stored(made: Array, load: Array, round_trip: float) -> Array:
    """What an hour would add to a battery with no limits."""
    surplus = made - load
    return np.minimum(surplus, surplus * round_trip)


def whole_days(made: Array, load: Array, battery: Array, round_trip: float) -> Span:
    """Days, from hours along the first axis."""
    shape = (2, *np.broadcast_shapes(made.shape[1:], load.shape[1:], battery.shape))
    charge, unmet = np.zeros((2, *shape), made.dtype)
    charge[1] = battery
    for hour in range(len(made)):
        charge += stored(made[hour], load[hour], round_trip)
        unmet -= np.minimum(charge, 0)
        np.minimum(np.maximum(charge, 0, out=charge), battery, out=charge)
    return _from_runs(charge, unmet)


def joined(spans: Span, order: Array) -> Span:
    """For each row of `order`, the spans that it names, one after another."""
    parts = np.stack(spans)
    lowest, highest, needed, unmet = parts.take(order[:, 0], axis=1)
    charge, lacking = np.stack([lowest, highest]), np.stack([needed, 0 * needed])
    used, next_span = np.empty_like(charge), np.empty((4, *needed.shape), parts.dtype)
    # This is `Span.run` with no new arrays, since a map spends most of its time here.
    for column in np.ascontiguousarray(order.T[1:]):
        lowest, highest, needed, least = parts.take(column, 1, next_span, "clip")
        np.minimum(charge, needed, out=used)
        charge -= used
        charge += lowest
        np.minimum(charge, highest, out=charge)
        used -= needed
        lacking -= used
        unmet += least
    return _from_runs(charge, lacking + unmet)


def _whole(years: Span) -> Span:
    """Joined in two stages, each of few steps."""
    count = len(years.lowest)
    rows = max(n for n in range(1, isqrt(count) + 1) if count % n == 0)
    return joined(joined(years, np.arange(count).reshape(rows, -1)), np.arange(rows)[None]).at(0)


def _from_runs(charge: Array, unmet: Array) -> Span:
    return Span(charge[0], charge[1], unmet[0] - unmet[1], unmet[1])


def _steady(run: Span) -> Array:
    """The charge that a run both begins and ends with, so that it borrows no energy."""
    return np.where(run.lowest >= run.needed, run.highest, run.lowest)


def unmet_energy(days: Span, order: Array) -> Array:
    """Over a run of days, whose `order` has a row for each year."""
    whole = _whole(joined(days, order))
    return whole.run(_steady(whole))[1]


def ledger(made: Array, load: Array, order: Array, battery: Array, round_trip: float) -> Ledger:
    """Each day's account, shaped as `order`, from hours shaped (hour, kind of day)."""
    days = whole_days(made, load, battery, round_trip)
    years = joined(days, order)
    starts = [_steady(_whole(years))]
    for year in range(len(order) - 1):
        starts.append(years.at(year).run(starts[-1])[0])
    charge, gains = np.stack(starts), stored(made, load, round_trip).sum(axis=0)
    unmet, spilled = np.empty((2, *order.shape))
    for day, kinds in enumerate(order.T):
        end, unmet[:, day] = days.at(kinds).run(charge)
        spilled[:, day] = (charge + gains[kinds] + unmet[:, day] - end) / round_trip
        charge = end
    return Ledger(made.sum(axis=0)[order], load.sum(axis=0)[order], unmet, spilled.clip(0))
