"""Running totals, turned into the amount of each step."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.space.axes import SUMMED_SINCE
from heliogrid.conventions.time.calendars import DAY, HOUR
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.solar_days import half_day, noon_at

CERTAIN = {"stated_by": "bounds"}
"""Marks SUMMED_SINCE where bounds state it. Otherwise the values must bear it out."""

_CYCLES = (DAY, 12 * HOUR, 6 * HOUR)  # the longest that explains every fall is taken
_SIDE = 24  # places sampled along each axis


def unnested(field: xr.DataArray, periods: Periods) -> tuple[xr.DataArray, Periods]:
    """Steps that share a start each begin where the one before ends, and remember that start."""
    order = np.lexsort((periods.end, periods.start))
    field, periods = field.isel({periods.name: order}), periods[order]
    follows = np.diff(periods.start, prepend=periods.start[0] - 1) == 0
    start = np.where(follows, np.roll(periods.end, 1), periods.start)
    field = field.assign_coords({SUMMED_SINCE: (periods.name, periods.start, CERTAIN)})
    lasting = np.flatnonzero(periods.end > start)
    return field.isel({periods.name: lasting}), replace(periods, start=start)[lasting]


def of_each_step(
    found: Interpreted,
    sampler: Sampler | None,
    most: float | None,
    *,
    by_night: bool = False,
    arched: bool = False,
) -> Interpreted:
    """The field with any running totals differenced.

    `most` is what a second of full sun can add to an amount. It is None for a rate or a share,
    whose means over nested bounds are weighed by their lengths. Only heat grows `by_night` too,
    and only radiation is `arched`: it falls step by step through the afternoon.
    """
    periods, stated = found.periods, found.field.coords.get(SUMMED_SINCE)
    found = found.holding(found.field.drop_vars(SUMMED_SINCE, errors="ignore"))
    if stated is not None and stated.attrs == CERTAIN:
        found = _differenced(found, np.atleast_1d(stated.values), most is None)
        return found.noting("period", "steps that share a start are differenced")
    suspect = stated is not None or periods.step == "part of a day"
    if most is None or sampler is None or not suspect or len(periods) < 3 or found.lon is None:
        return found
    found = found.steps(np.argsort(periods.start, kind="stable"))
    runs = None if stated is None else stated.values[np.argsort(periods.start, kind="stable")]
    seen = []
    for steps in _windows(found.periods):
        window = _window(found.steps(steps), sampler, most, by_night)
        if window is None:
            return found
        seen.append(window)
        if window.overflows(window.values) > 0.05:
            break
    else:
        # Passing cloud can give sunshine that pattern for three days, but hardly for four.
        if not _are_saw_toothed(seen, 3 if arched else 8):
            return found
    for since, reason in _restarts(found.periods, runs, seen[-1]):
        if seen[-1].fits(since[steps]):
            found = _differenced(found, since, False, most)
            return found.noting("period", f"running totals {reason}, differenced")
    return found


def _are_saw_toothed(windows: list["_Window"], least: int) -> bool:
    """Whether values fall twice a day, `least` times or more, and only every sixth hour.

    That betrays overlapping totals even under cloud, when each would fit into its own step.
    """
    falls = [window.periods.start[window.falls] for window in windows]
    days = sum(window.periods.days.sum() for window in windows)
    often = sum(map(len, falls)) >= 1.5 * days and windows[0].periods.days.max() <= 3 / 24
    times = np.unique(np.concatenate(falls))
    return bool(often and times.size >= least and (np.diff(times) % (6 * HOUR) == 0).all())


def _windows(periods: Periods) -> list[np.ndarray]:
    """Some three days of steps at the start, and again further on."""
    length = min(len(periods), max(8, int(3 * DAY // np.median(periods.end - periods.start))))
    firsts = {0} | {int(share * (len(periods) - length)) for share in (0.4, 0.8)}
    return [np.arange(first, first + length) for first in sorted(firsts, reverse=True)]


@dataclass(frozen=True)
class _Window:
    """Successive steps at a few places, with the most that each could hold by itself."""

    values: np.ndarray
    room: np.ndarray
    periods: Periods

    def overflows(self, amounts: np.ndarray) -> float:
        """The share of the values with any sun whose step has no room for such an amount."""
        noise = 0.01 * self.room.max()
        sunny = int(np.count_nonzero(self.values > noise))
        return int(np.count_nonzero(amounts > self.room + noise)) / max(sunny, 1)

    @property
    def follows(self) -> np.ndarray:
        return np.concatenate([[False], self.periods.start[1:] == self.periods.end[:-1]])

    @property
    def falls(self) -> np.ndarray:
        """Which steps are below the one before, by more than packing explains."""
        before = np.roll(self.values, 1, axis=0)
        lower = self.values < 0.98 * before - 0.01 * self.room.max()
        return self.follows & (lower.sum(axis=1) > 0.01 * (before > 0).sum(axis=1))

    def fits(self, since: np.ndarray) -> bool:
        """Whether these are totals since those times: they only rise, and by possible amounts."""
        restarts = since >= self.periods.start
        unexplained = np.count_nonzero(self.falls & ~restarts)
        if unexplained > (0 if restarts[1:].any() else 1 + self.periods.days.sum() // 1.5):
            return False
        rises = np.where(self.follows[:, None], self.values - np.roll(self.values, 1, axis=0), 0)
        return self.overflows(np.where(restarts[:, None], self.values, rises)) < 0.02


def _window(found: Interpreted, sampler: Sampler, most: float, by_night: bool) -> _Window | None:
    periods = found.periods
    strides = {d: slice(None, None, -(-n // _SIDE)) for d, n in found.field.sizes.items()}
    found = found.holding(found.field.isel({**strides, periods.name: slice(None)}))
    sample = sampler(found, "day_length")
    if sample is None or not sample.whole or found.lon is None:
        return None
    places = {dim: size for dim, size in found.field.sizes.items() if dim != periods.name}
    lat, lon = (each.set_dims(places).values.ravel() for each in (found.lat, found.lon))
    length = (periods.end - periods.start)[:, None]
    from_noon = (periods.start[:, None] + length / 2 - noon_at(lon) + DAY / 2) % DAY - DAY / 2
    # An hour's slack allows for stamps that open their steps, or keep the country's clock.
    half = half_day(lat) + HOUR
    lit = np.minimum(from_noon + length / 2, half) - np.maximum(from_noon - length / 2, -half)
    lit = np.where(by_night | (half + length / 2 > DAY / 2), length, np.maximum(lit, 0))
    room = np.where(by_night | (length < DAY), lit, (sample.limit + 1) * HOUR * length / DAY)
    return _Window(sample.values, room * most, periods)


def _restarts(
    periods: Periods, runs: np.ndarray | None, window: _Window
) -> list[tuple[np.ndarray, str]]:
    """The ways in which totals may run, the likeliest first, as the time since which each does."""
    ways = [] if runs is None else [(runs, "from each forecast's start")]
    if window.falls.any():
        restart = int(window.periods.start[window.falls][0])
        ways += [
            (
                periods.start - (periods.start - restart) % cycle,
                f"that restart every {cycle // HOUR} h from {restart % cycle / HOUR:02g} UTC",
            )
            for cycle in _CYCLES
        ]
    return [*ways, (np.full(len(periods), periods.start[0] - 1), "from a forecast's start")]


def _differenced(
    found: Interpreted, since: np.ndarray, means: bool, most: float | None = None
) -> Interpreted:
    """With `most`, `since` is a guess: a total that falls has begun again, as may the first."""
    periods, field = found.periods, found.field
    if periods.name not in field.dims:
        return found if since[0] >= periods.start[0] else found.times(np.nan)
    totals = (found.times(periods.end - since) if means else found).field.variable
    follows = (periods.start == np.roll(periods.end, 1)) & (since == np.roll(since, 1))
    before = totals.shift({periods.name: 1}).where(found.along_time(follows))
    before = before.where(found.along_time(since < periods.start), 0)
    if most is not None:
        room = found.along_time((periods.end - periods.start) * most * 1.01)
        first = found.along_time(np.arange(len(periods)) == 0) & (totals <= room)
        before = before.where(~((totals < 0.9 * before) | first), 0)
    amounts = np.maximum(totals - before, 0).astype(field.dtype).transpose(*field.dims)
    if field.chunks is not None:
        amounts = amounts.chunk(field.chunksizes)
    found = found.holding(field.copy(data=amounts.data))
    return found.times(1 / (periods.end - periods.start)) if means else found
