"""Running totals, turned into the amount of each step.

Models store sunshine and radiation summed since a forecast began, or since the last of some
regular restarts. Bounds may say so. Where they do not, the values must: they only rise, or come to
more than their own steps could hold.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality import limits
from heliogrid.conventions.space.axes import SUMMED_SINCE
from heliogrid.conventions.time.calendars import DAY, HOUR, day_of_year, to_seconds
from heliogrid.conventions.time.daylight import Daylight, true_noon
from heliogrid.conventions.time.periods import GIVEN, Periods
from heliogrid.conventions.time.step_samples import StepSample, sample_steps, windows_on
from heliogrid.errors import HeliogridError, warn

_BY_BOUNDS = {"stated_by": "bounds"}
"""Marks SUMMED_SINCE where bounds state it. Otherwise the values must bear it out."""

_RESTART_CYCLES = (DAY, 12 * HOUR, 6 * HOUR)  # the longest that explains every fall is taken
_PACKING_NOISE = 0.01  # of the fullest step: what packing may add or take away
_SLIGHT_FALL = 0.98  # a total that keeps this much of the one before has not fallen
_RESTARTED = 0.9  # one that keeps less has begun again
_FEW_PLACES = 0.01  # of those with any sun: a fall at fewer is noise
_FEW_OVERFLOWS = 0.02  # of the steps with any sun: more, after differencing, refute it
_FORECAST_DAYS = 1.5  # forecasts that are joined end to end last at least this long
_CLOCK_SLACK = 1.5 * HOUR  # twilight, and stamps that open their steps or keep the country's clock
_MIDSUMMER = 172  # day of the year
_A_MOMENT = 1  # second
# Falls that betray overlapping totals. Passing cloud can give sunshine that pattern for three
# days, but hardly for four.
_TELLING_FALLS = {"radiation": 3, "sunshine": 8, "flux": 8}
_FALLS_A_DAY = 1.5
_BUCKET = 6 * HOUR


@dataclass(frozen=True)
class Accumulating:
    """What a field's amounts are of, which limits how fast they can grow."""

    quantity: str
    """"sunshine", "radiation" on the level, or a "flux" of any kind, which may grow by night."""
    most: float
    """What a second of full sun adds, in the field's units."""


def unnested(field: xr.DataArray, periods: Periods) -> tuple[xr.DataArray, Periods]:
    """Steps whose bounds share a start, each now beginning where the one before ends.

    They remember that start as SUMMED_SINCE, by which `of_each_step` differences them.
    """
    order = np.lexsort((periods.end, periods.start))
    field, periods = field.isel({periods.name: order}), periods[order]
    continues = np.append(False, periods.start[1:] == periods.start[:-1])
    start = np.where(continues, np.roll(periods.end, 1), periods.start)
    field = field.assign_coords({SUMMED_SINCE: (periods.name, periods.start, _BY_BOUNDS)})
    length = periods.end - start
    kept = length > 0
    # ERA5-Land's hours open with 00 UTC, which is the lone total of all the day before.
    if not continues[1] and length[0] > limits.LONGEST_STEP * HOUR >= length[1:].max():
        kept[0] = False
    steps = np.flatnonzero(kept)
    return field.isel({periods.name: steps}), replace(periods, start=start)[steps]


def accumulates(found: Interpreted) -> bool:
    """Whether steps of a day or more may be totals from a forecast's start.

    They may if they lie along a forecast's lead, or are labelled as GRIB's accumulations. Only
    the first days may show it, so a reader must not cut them off beforehand.
    """
    periods, attrs = found.periods, found.field.attrs
    if periods.axis != "time" or found.lon is None or periods.evidence.startswith(GIVEN):
        return False
    if (since := found.field.coords.get(SUMMED_SINCE)) is not None:
        return since.attrs != _BY_BOUNDS and periods.step != "part of a day"
    processed = periods.made_from or "cell_methods" in attrs
    return periods.step == "day" and attrs.get("GRIB_stepType") == "accum" and not processed


def of_each_step(
    found: Interpreted, sampler: Sampler | None, amounts: Accumulating | None
) -> Interpreted:
    """The field with any running totals differenced.

    `amounts` is None for a rate or a share. Those run only where bounds say so, as means.
    """
    stated = found.field.coords.get(SUMMED_SINCE)
    in_days = accumulates(found)
    found = found.holding(found.field.drop_vars(SUMMED_SINCE, errors="ignore"))
    since = None if stated is None else np.atleast_1d(stated.values)
    if stated is not None and stated.attrs == _BY_BOUNDS:
        found = _by_bounds(found, np.atleast_1d(stated.values), means=amounts is None)
        return found.noting("period", "steps that share a start are differenced")
    may_run = in_days or since is not None or found.periods.step == "part of a day"
    if amounts is None or not may_run:
        return found

    order = np.argsort(found.periods.start, kind="stable")
    found, since = found.steps(order), None if since is None else since[order]
    if in_days and since is None:
        return _of_stamped_days(found, sampler, amounts)
    if len(found.periods) < 2:
        return found
    windows = _windows(found, sampler, amounts)
    if (witness := _showing_totals(windows)) is not None:
        for restarts, reason in _possible_restarts(found.periods, since, witness):
            if witness.fits(restarts[witness.positions]):
                found = _differenced(found, restarts, amounts)
                return found.noting("period", f"running totals {reason}, differenced")
    elif in_days and since is not None and _rise_through_each_run(windows, since):
        _warn_of_rising(found)
        found = _differenced(found, since, amounts)
        return found.noting("period", "running totals from each forecast's start, differenced")
    return found


# The evidence of the values


@dataclass(frozen=True, eq=False)
class _Window:
    """A few days of successive steps, at a few places."""

    sample: StepSample
    positions: np.ndarray
    """Where in the record the steps stand."""
    amounts: Accumulating

    @property
    def values(self) -> np.ndarray:
        return self.sample.values

    @property
    def periods(self) -> Periods:
        return self.sample.periods

    @cached_property
    def room(self) -> np.ndarray:
        """The most that each step could hold by itself."""
        start, end = self.periods.start[:, None], self.periods.end[:, None]
        if self.amounts.quantity == "flux":
            return np.broadcast_to((end - start) * self.amounts.most, self.values.shape)
        sun, middle = self.sample.sun_at((self.periods.start + self.periods.end) // 2)
        of_days = (2 * sun.sunset + limits.SUNSHINE_SLACK_HOURS * HOUR) * (end - start) / DAY
        # Shorter steps are allowed the year's longest day, so that only the deep night has no room.
        reach = Daylight(np.abs(self.sample.lat), _MIDSUMMER).sunset + _CLOCK_SLACK
        half = (end - start) / 2
        lit = np.minimum(middle + half, reach) - np.maximum(middle - half, -reach)
        of_hours = np.where(reach + half > DAY / 2, end - start, np.maximum(lit, 0))
        return np.where(end - start < DAY, of_hours, of_days) * self.amounts.most

    @cached_property
    def noise(self) -> float:
        return _PACKING_NOISE * float(np.fmax.reduce(self.room, axis=None))

    @cached_property
    def follows(self) -> np.ndarray:
        """Which steps begin where the one before ends."""
        return np.append(False, self.periods.start[1:] == self.periods.end[:-1])

    @cached_property
    def rises(self) -> np.ndarray:
        """Each value less the one before, or 0 after a gap."""
        return np.where(self.follows[:, None], self.values - np.roll(self.values, 1, axis=0), 0)

    @cached_property
    def falls(self) -> np.ndarray:
        """Which steps are below the one before, by more than packing explains."""
        before = np.roll(self.values, 1, axis=0)
        lower = self.values < _SLIGHT_FALL * before - self.noise
        return self.follows & (lower.sum(axis=1) > _FEW_PLACES * (before > 0).sum(axis=1))

    def only_rises(self, steps: np.ndarray | slice = slice(None)) -> bool:
        """Whether values rise into some of these steps, and nowhere fall in the least."""
        rises = self.rises[steps]
        return bool((rises > 0).any() and not (rises < -self.noise / 10).any())

    def overflows(self, amounts: np.ndarray) -> float:
        """The share of the steps with any sun that have no room for these amounts."""
        sunny = int(np.count_nonzero(self.values > self.noise))
        return int(np.count_nonzero(amounts > self.room + self.noise)) / max(sunny, 1)

    @property
    def is_overfull(self) -> bool:
        return self.overflows(self.values) > limits.MOST_IMPOSSIBLE

    def a_step_later(self) -> "_Window":
        start, end = self.periods.end, 2 * self.periods.end - self.periods.start
        periods = replace(self.periods, start=start, end=end)
        return replace(self, sample=replace(self.sample, periods=periods))

    def fits(self, since: np.ndarray) -> bool:
        """Whether these are totals since those times: they only rise, and by possible amounts."""
        restarts = since >= self.periods.start
        # With no restart known, the record may still be several forecasts joined end to end.
        joins = 0 if restarts[1:].any() else 1 + self.periods.days.sum() // _FORECAST_DAYS
        if np.count_nonzero(self.falls & ~restarts) > joins:
            return False
        own = np.where(restarts[:, None], self.values, self.rises)
        return self.overflows(own) < _FEW_OVERFLOWS


def _windows(found: Interpreted, sampler: Sampler | None, amounts: Accumulating) -> list[_Window]:
    """Windows on the record, in order of time. There are none if its values may not be read."""
    windows = []
    for positions in windows_on(found.periods):
        if (sample := sample_steps(found.steps(positions), sampler)) is None:
            return []
        windows.append(_Window(sample, positions, amounts))
    return windows


def _showing_totals(windows: list[_Window]) -> _Window | None:
    """A window whose values cannot be their own steps', if there is one.

    The last are tried first, since totals have grown most there. Stamps that open their steps
    also put light where there is no room for it, but that is mended by moving them.
    """
    if not windows or len(windows[0].periods) < limits.FEWEST_VALUES:
        return None
    for window in reversed(windows):
        if window.is_overfull and window.a_step_later().is_overfull:
            return window
    return windows[0] if _are_saw_toothed(windows) else None


def _are_saw_toothed(windows: list[_Window]) -> bool:
    """Whether values fall about twice a day, and only every sixth hour.

    That betrays overlapping 3- and 6-hour totals even under cloud, when each would fit into its
    own step.
    """
    if windows[-1].periods.days.max() * DAY > _BUCKET / 2:
        return False
    falls = np.concatenate([window.periods.start[window.falls] for window in windows])
    often = falls.size >= _FALLS_A_DAY * sum(window.periods.days.sum() for window in windows)
    times = np.unique(falls)  # windows may overlap
    enough = times.size >= _TELLING_FALLS[windows[0].amounts.quantity]
    return bool(often and enough and (np.diff(times) % _BUCKET == 0).all())


def _rise_through_each_run(windows: list[_Window], since: np.ndarray) -> bool:
    """Whether the days of each forecast only rise. A few dull ones do so without overflowing."""
    return bool(windows) and all(
        window.only_rises(since[window.positions] < window.periods.start) for window in windows
    )


def _possible_restarts(
    periods: Periods, runs: np.ndarray | None, window: _Window
) -> list[tuple[np.ndarray, str]]:
    """The ways in which totals may run, the likeliest first, as the time since which each does."""
    ways = [] if runs is None else [(runs, "from each forecast's start")]
    if window.falls.any():
        restart = int(window.periods.start[window.falls][0])
        for cycle in _RESTART_CYCLES:
            since = periods.start - (periods.start - restart) % cycle
            reason = f"that restart every {cycle // HOUR} h from {restart % cycle / HOUR:02g} UTC"
            ways.append((since, reason))
    return [*ways, (_from_the_outset(periods), "from a forecast's start")]


def _from_the_outset(periods: Periods) -> np.ndarray:
    """The start of totals that never restart: not known, but no later than the first step's."""
    return np.full(len(periods), periods.start[0] - _A_MOMENT)


# Days with nothing but their stamps


def _of_stamped_days(
    found: Interpreted, sampler: Sampler | None, amounts: Accumulating
) -> Interpreted:
    """GRIB's accumulations, one a day, on a plain axis of time.

    Those that only rise run from a forecast's start. Others may stop before their day is over.
    """
    if not (windows := _windows(found, sampler, amounts)):
        return found
    periods, first = found.periods, windows[0]
    clock = to_seconds(np.atleast_1d(found.time.values))[0] % DAY
    opens_with_nothing = not (first.values[0] > 0).any()  # as a forecast's lead 0 does
    too_many_for_chance = len(periods) > limits.TELLING_STEPS
    telling = opens_with_nothing or too_many_for_chance or first.overflows(first.values) > 0
    rising = first.follows[1:].all() and all(window.only_rises() for window in windows)
    if len(periods) >= limits.FEWEST_VALUES and telling and rising:
        _warn_of_rising(found)
        if clock[0] <= DAY / 2:  # a total up to the morning is mostly of the day before
            found = _a_day_earlier(found)
        found = _differenced(found, _from_the_outset(found.periods), amounts)
        found.noting("period", "running totals from a forecast's start, differenced")
        return found.steps(np.arange(1 if opens_with_nothing else 0, len(periods)))

    at_one_whole_hour = clock[0] > 0 and clock[0] % HOUR == 0 and np.ptp(clock) == 0
    if at_one_whole_hour and all(_stops_early(window, int(clock[0])) for window in windows):
        raise HeliogridError(
            f"'{found.field.name}' is accumulated only up to {clock[0] // HOUR:02}:00 UTC of each "
            "day, which is not the whole day. Give all its hours. If each value is a whole day's, "
            "pass --period day."
        )
    return found


def _warn_of_rising(found: Interpreted) -> None:
    warn(
        f"'{found.field.name}' only rises, so it is read as accumulated from a forecast's start, "
        "up to each stamp. If each value is one day's own, pass --period day."
    )


def _a_day_earlier(found: Interpreted) -> Interpreted:
    found = found.later(-DAY)
    periods = found.periods
    field = found.field.assign_coords({periods.name: periods.dates()[0]})
    return found.holding(periods.label_array(field))


def _stops_early(window: _Window, clock: int) -> bool:
    """Whether the sun from midnight UTC to `clock` is not the whole day's, yet explains all."""
    sun, until = window.sample.sun_at(window.periods.start + clock)
    if window.amounts.quantity == "radiation":
        so_far, whole_day = sun.exposure(until - clock, until), sun.daily_exposure
        clearest = limits.CLEAREST_K * limits.SOLAR_CONSTANT / limits.FULL_SUN
    else:
        so_far, whole_day = sun.lit(until - clock, until), 2 * sun.sunset
        clearest = limits.CLOUDLESS_SHARE
    if so_far.sum() >= limits.LEAST_COVERAGE * whole_day.sum():
        return False
    return not (window.values > so_far * clearest * window.amounts.most).any()


# Differencing


def _by_bounds(found: Interpreted, since: np.ndarray, *, means: bool) -> Interpreted:
    """Each step's own amount, or its own mean, where bounds state since when values run."""
    periods = found.periods
    if periods.name not in found.field.dims:
        return found if since[0] >= periods.start[0] else found.times(np.nan)
    if not means:
        return _less(found, _total_before(found, since))
    totals = found.times(periods.end - since)
    return _less(totals, _total_before(totals, since)).times(1 / (periods.end - periods.start))


def _differenced(found: Interpreted, since: np.ndarray, amounts: Accumulating) -> Interpreted:
    """Each step's own amount, where `since` was inferred. A total that falls has begun again."""
    totals, before = found.field.variable, _total_before(found, since)
    is_first = found.along_time(np.arange(len(found.periods)) == 0)
    first_is_own = totals <= _most_of_its_own(found, int(since[0]), amounts)
    begins = (totals < _RESTARTED * before) | (is_first & first_is_own)
    return _less(found, before.where(~begins, 0))


def _most_of_its_own(found: Interpreted, since: int, amounts: Accumulating) -> xr.Variable:
    """At each place, the greatest first total of a record that can be the first step's own.

    No step before it is there to be taken off. If the sun has shone between `since` and the
    step's start, any of the total may be from then: ERA5-Land's 00 UTC is all of the day before.
    """
    assert found.lon is not None
    start, end = int(found.periods.start[0]), int(found.periods.end[0])
    places = {**found.lat.sizes, **found.lon.sizes}
    lat, lon = (angle.set_dims(places).values for angle in (found.lat, found.lon))
    if amounts.quantity == "flux":
        earlier, own = np.full(lat.shape, start - since), np.full(lat.shape, end - start)
    else:
        day = day_of_year(np.array([start]), found.periods.calendar)[0]
        sun, noon = Daylight(lat, day), true_noon(lon, day)
        earlier = sun.lit(since - noon, start - noon)
        near = sun.lit(start - _CLOCK_SLACK - noon, end + _CLOCK_SLACK - noon)
        own = np.minimum(near, end - start)
    seconds = np.where(earlier > 2 * _A_MOMENT, 0, own * (1 + _PACKING_NOISE))
    return xr.Variable(tuple(places), seconds * amounts.most)


def _total_before(found: Interpreted, since: np.ndarray) -> xr.Variable:
    """What each total had reached when its step began: 0 at a restart, and NaN after a gap."""
    periods = found.periods
    continues = (periods.start == np.roll(periods.end, 1)) & (since == np.roll(since, 1))
    before = found.field.variable.shift({periods.name: 1}).where(found.along_time(continues))
    return before.where(found.along_time(since < periods.start), 0)


def _less(found: Interpreted, before: xr.Variable) -> Interpreted:
    field = found.field
    amounts = (field.variable - before).clip(min=0).astype(field.dtype).transpose(*field.dims)
    if field.chunks is not None:
        amounts = amounts.chunk(field.chunksizes)
    return found.holding(field.copy(data=amounts.data))
