"""Accumulations, turned into the amount of each step: running totals, and parts of their steps."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality import limits
from heliogrid.conventions.space.axes import SUMMED_SINCE
from heliogrid.conventions.time.calendars import DAY, HOUR, to_seconds
from heliogrid.conventions.time.daylight import Daylight, noon_at, sun_at
from heliogrid.conventions.time.periods import GIVEN, Periods
from heliogrid.errors import HeliogridError, warn

CERTAIN = {"stated_by": "bounds"}
"""Marks SUMMED_SINCE where bounds state it. Otherwise the values must bear it out."""

_CYCLES = (DAY, 12 * HOUR, 6 * HOUR)  # the longest that explains every fall is taken
_NOISE = 0.01  # of the fullest step: what packing may add or take away
_CLEAREST = limits.CLEAREST_K * limits.SOLAR_CONSTANT / limits.FULL_SUN
_MIDSUMMER = 172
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
    if most is not None and sampler is not None and stated is None and accumulates(found):
        return _of_each_day(found, sampler, most, arched)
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
        if window.overflows(window.values) > limits.MOST_IMPOSSIBLE:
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


def accumulates(found: Interpreted) -> bool:
    """Whether days' values are labelled as GRIB's accumulations, which end at their stamps."""
    periods, attrs = found.periods, found.field.attrs
    settled = periods.evidence.startswith(GIVEN) or periods.made_from or "cell_methods" in attrs
    daily = periods.step == "day" and periods.axis == "time" and found.lon is not None
    return attrs.get("GRIB_stepType") == "accum" and daily and not settled


def _of_each_day(found: Interpreted, sampler: Sampler, most: float, arched: bool) -> Interpreted:
    """Days that only rise run from a forecast's start. Others may stop before the day is over."""
    found = found.steps(np.argsort(found.periods.start, kind="stable"))
    periods, name = found.periods, found.field.name
    clock = to_seconds(np.atleast_1d(found.time.values))[0] % DAY
    seen = [_window(found.steps(steps), sampler, most, False) for steps in _windows(periods)]
    if not all(seen):
        return found
    windows = [window for window in seen if window]
    first = windows[-1]
    begins = not (first.values[0] > 0).any()
    telling = begins or len(periods) > limits.TELLING_STEPS or first.overflows(first.values)
    rises = (first.values[-1] > first.values[0]).any() and first.follows[1:].all()
    if len(periods) > 2 and telling and rises and all(window.only_rises for window in windows):
        warn(
            f"'{name}' only rises, so it is read as totals from a forecast's start, up to each "
            "stamp. If each is one day's own, pass --period day."
        )
        found = found.later(-DAY * int(clock[0] <= DAY / 2))
        periods = found.periods
        field = found.field.assign_coords({periods.name: periods.dates()[0]})
        found = found.holding(periods.label_array(field))
        found = _differenced(found, np.full(len(periods), periods.start[0] - 1), False, most)
        found.noting("period", "running totals from a forecast's start, differenced")
        return found.steps(np.arange(int(begins), len(periods)))
    if clock[0] and not (np.ptp(clock) or clock[0] % HOUR):
        _check_whole_days(windows, int(clock[0]), most, arched, str(name))
    return found


def _check_whole_days(
    windows: list["_Window"], clock: int, most: float, arched: bool, name: str
) -> None:
    """Refuse totals that the sun from midnight UTC up to their stamps could have given alone."""
    for window in windows:
        sun, until = window.sun_at(window.periods.start + clock)
        of = sun.exposure if arched else sun.lit
        part = of(until - clock, until) + of(until - clock + DAY, until + DAY)
        if part.sum() >= limits.LEAST_COVERAGE * of(-DAY, DAY).sum():
            return
        if (window.values > part * most * (_CLEAREST if arched else limits.CLOUDLESS_SHARE)).any():
            return
    raise HeliogridError(
        f"'{name}' is accumulated only up to {clock // HOUR:02}:00 UTC of each day, which is not "
        "the whole day. Give all its hours. If each value is a whole day's, pass --period day."
    )


def holds_last_hours(
    found: Interpreted, sampler: Sampler | None, most: float, *, arched: bool, hourly: bool
) -> bool:
    """Whether hourly values were picked every few hours, so that each is of its step's last hour.

    They then come near that hour's sun and never pass it. Unless their units are `hourly`, there
    must also be a step, at dusk, in which values of whole steps would have passed it.
    """
    periods, peak, telling = found.periods, 0.0, hourly
    for window in _of_several_hours(found, sampler, most):
        sun, until = window.sun_at(window.periods.end)
        of = sun.exposure if arched else sun.lit
        room = (of(until - HOUR, until) + limits.HOUR_SLACK * HOUR) * most
        if (window.values > room).any():
            return False
        peak = np.fmax.reduce(window.values / room, axis=None, initial=peak)
        whole = of(until - window.periods.days[:, None] * DAY, until) * ~np.isnan(window.values)
        beyond = limits.TELLING_EXCESS * room * whole.sum()
        telling |= bool((whole * np.nansum(window.values) > beyond).any())
    return bool(telling and peak > limits.BRIGHT_HOUR and periods.days.sum() >= 2)


def placed_by_sun(found: Interpreted, sampler: Sampler | None) -> Interpreted:
    """Stamps are taken to end their steps, but open them if the light then comes a step early."""
    periods, pull = found.periods, 0j
    for window in _of_several_hours(found, sampler, 1):
        from_noon = window.sun_at((window.periods.start + window.periods.end) // 2)[1]
        pull += np.nansum(window.values * np.exp(2j * np.pi * from_noon / DAY))
    step, early = int(np.median(periods.end - periods.start)), -np.angle(pull) / (2 * np.pi) * DAY
    if abs(early - step) > step / 3:
        return found
    return found.later(step).noting("period", "but the sun shows that they open it")


def _of_several_hours(found: Interpreted, sampler: Sampler | None, most: float) -> list["_Window"]:
    """Windows on steps of two hours or more, which no tool's bounds have explained."""
    periods = found.periods
    if not sampler or periods.made_from or found.lon is None or periods.days.min() < 2 / 24:
        return []
    if not found.time.ndim:
        return []
    seen = (_window(found.steps(steps), sampler, most, False) for steps in _windows(periods))
    return [window for window in seen if window]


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
    lat: np.ndarray
    lon: np.ndarray

    def sun_at(self, instants: np.ndarray) -> tuple[Daylight, np.ndarray]:
        return sun_at(instants[:, None], self.periods.calendar, self.lat, self.lon)

    @property
    def only_rises(self) -> bool:
        rises = np.diff(self.values, axis=0)
        return bool((rises > 0).any() and not (rises < -_NOISE * self.room.max() / 10).any())

    def overflows(self, amounts: np.ndarray) -> float:
        """The share of the values with any sun whose step has no room for such an amount."""
        noise = _NOISE * self.room.max()
        sunny = int(np.count_nonzero(self.values > noise))
        return int(np.count_nonzero(amounts > self.room + noise)) / max(sunny, 1)

    @property
    def follows(self) -> np.ndarray:
        return np.concatenate([[False], self.periods.start[1:] == self.periods.end[:-1]])

    @property
    def falls(self) -> np.ndarray:
        """Which steps are below the one before, by more than packing explains."""
        before = np.roll(self.values, 1, axis=0)
        lower = self.values < 0.98 * before - _NOISE * self.room.max()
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
    # The slack allows for twilight, and stamps that open their steps or keep the country's clock.
    half = Daylight(np.abs(lat), _MIDSUMMER).sunset + 1.5 * HOUR
    lit = np.minimum(from_noon + length / 2, half) - np.maximum(from_noon - length / 2, -half)
    lit = np.where(by_night | (half + length / 2 > DAY / 2), length, np.maximum(lit, 0))
    room = np.where(by_night | (length < DAY), lit, (sample.limit + 1) * HOUR * length / DAY)
    return _Window(sample.values, room * most, periods, lat, lon)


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
