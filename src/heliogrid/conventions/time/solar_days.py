"""Steps shorter than a day, added up into local solar days. Grids and tables both do it here.

A step belongs to the local mean solar day that holds its middle, and is never split. A day stands
if its steps cover nearly all of its H0, so the night and a low sun may be absent.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from heliogrid.conventions.quality import limits
from heliogrid.conventions.time.calendars import DAY, HOUR, day_of_year, iso_day
from heliogrid.conventions.time.daylight import Daylight, mean_noon, true_noon
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.spacing import around
from heliogrid.errors import HeliogridError

_AT_ONCE = 100_000  # values, which stay in the cache
_EXTREMES = {"max": np.fmax, "min": np.fmin}
_A_MOMENT = 1e-3  # seconds of weight for a dark step, so that polar night has a mean too


@dataclass(frozen=True)
class DayRule:
    """How the values of a day's steps make the day's."""

    how: str
    """The sum of "radiation" or of "sunshine", the "mean" over daylight, or "max" or "min"."""
    sampled: int | None = None
    """If radiation was measured only in the middle of each step: for how many seconds."""


def check_step(name: object, periods: Periods, mend: str) -> None:
    if (periods.end - periods.start).max() > limits.LONGEST_STEP * HOUR:
        raise HeliogridError(
            f"the steps of '{name}' are over {limits.LONGEST_STEP} hours, and cannot be put into "
            f"local days. {mend}"
        )


def day_of_each(periods: Periods, lon: float) -> np.ndarray:
    """The start of the date that each step belongs to at one place; for typical days, the month."""
    if periods.typical_days:
        return around(periods.end, "month", periods.calendar)[0]
    middle = (periods.start + periods.end) / 2
    return ((middle - mean_noon(lon) + DAY / 2) // DAY).astype(np.int64) * DAY


def days_spanned(periods: Periods, west: float, east: float) -> Periods:
    """The days whose noon a record spans at some longitude. Typical days give their months."""
    if periods.typical_days:
        start, end = np.unique(around(periods.end, "month", periods.calendar), axis=1)
    else:
        first = int(np.ceil((periods.start.min() - mean_noon(west)) / DAY))
        last = int(np.floor((periods.end.max() - mean_noon(east)) / DAY))
        start = np.arange(first, last + 1) * DAY
        end = start + DAY
    return Periods(periods.name, start, end, periods.calendar)


def steps_near(periods: Periods, days: Periods, lon: Any) -> tuple[np.ndarray, np.ndarray]:
    """For each day, the range of ordered steps that may belong to it at some of the longitudes."""
    if periods.typical_days:
        return np.searchsorted(periods.end, days.start), np.searchsorted(periods.end, days.end)
    middle = (periods.start + periods.end) / 2
    midnight = mean_noon(lon) - DAY / 2
    first = np.searchsorted(middle, days.start + np.nanmin(midnight))
    return first, np.searchsorted(middle, days.end + np.nanmax(midnight))


def daily_values(
    amounts: np.ndarray, periods: Periods, days: Periods, lat: Any, lon: Any, rule: DayRule
) -> np.ndarray:
    """Each day's value, or NaN where its steps cover too little of it.

    `amounts` is shaped (step, places...) in order of time, and the result (day, places...).
    `lat` and `lon` broadcast against that result.
    """
    result = np.full((len(days), *amounts.shape[1:]), np.nan)
    if not len(days) or np.isnan(lon).all():
        return result
    first, stop = steps_near(periods, days, lon)
    steps_a_day = max(int((stop - first).max()), 1)
    day_number = day_of_year((days.start + days.end) // 2, days.calendar)
    # A station's days are taken by the thousand, and a large grid's steps one by one.
    steps_at_once = max(1, _AT_ONCE // amounts[0].size)
    days_at_once = max(1, steps_at_once // steps_a_day)
    over_places = (..., *[None] * (result.ndim - 1))

    for at in range(0, len(days), days_at_once):
        some = slice(at, at + days_at_once)
        date, number = days.start[some][over_places], day_number[some][over_places]
        sums = _DaySums(Daylight(lat, number), rule, result[some].shape)
        for nth in range(0, steps_a_day, steps_at_once):
            step = first[some] + np.arange(nth, min(nth + steps_at_once, steps_a_day))[:, None]
            own = (step < stop[some])[over_places]
            step = np.minimum(step, len(periods) - 1)
            start, end = (edge[step][over_places] - date for edge in (periods.start, periods.end))
            if not periods.typical_days:
                since_noon = (start + end) / 2 - mean_noon(lon)
                own = own & (since_noon >= -DAY / 2) & (since_noon < DAY / 2)
            noon = true_noon(lon, number)
            sums.add(amounts[step], own, start - noon, end - noon)
        result[some] = sums.value()
    return result


class _DaySums:
    """Some days at some places, while their steps are being added along a first axis."""

    def __init__(self, sun: Daylight, rule: DayRule, shape: tuple[int, ...]) -> None:
        self.sun, self.rule = sun, rule
        self.total = np.full(shape, np.nan if rule.how in _EXTREMES else 0.0)
        # Of the steps that have a value: their length, their exposure, and its high part.
        self.seconds, self.exposure, self.high_exposure = np.zeros((3, *shape))
        # What divides the total: the daylight behind a mean, or the exposure behind a sample.
        self.weight = np.zeros(shape)

    def add(self, values: np.ndarray, own: np.ndarray, start: np.ndarray, end: np.ndarray) -> None:
        """Count the values that are a day's `own`. Times are seconds from its true noon."""
        counted = own & ~np.isnan(values)

        def summed(of_each_step: np.ndarray) -> np.ndarray:
            return np.where(counted, of_each_step, 0).sum(axis=0, dtype=float)

        self.seconds += summed(end - start)
        if extreme := _EXTREMES.get(self.rule.how):
            self.total = extreme(self.total, extreme.reduce(np.where(own, values, np.nan)))
            return
        if self._has_sun(start, end):
            self.exposure += summed(self.sun.exposure(start, end))
            self.high_exposure += summed(self.sun.high_exposure(start, end))
        if self.rule.how == "mean":
            daylight = self.sun.lit(start, end) + _A_MOMENT
            self.weight += summed(daylight)
            values = values * daylight
        elif sampled := self.rule.sampled:
            middle = (start + end) / 2
            seen = self.sun.exposure(middle - sampled / 2, middle + sampled / 2)
            self.weight += summed(seen * (end - start) / sampled)
        self.total += summed(values)

    def _has_sun(self, start: np.ndarray, end: np.ndarray) -> bool:
        """False if these steps are surely of the night everywhere, which spares a grid work."""
        from_noon = np.abs((start + end) / 2 % DAY - DAY / 2)
        nearest = DAY / 2 - from_noon - (end - start) / 2
        return bool((nearest < np.fmax.reduce(self.sun.sunset, axis=None)).any())

    def value(self) -> np.ndarray:
        if self.rule.how in _EXTREMES:
            stands = self.seconds >= limits.LEAST_HOURS_FOR_EXTREMES * HOUR
            return np.where(stands, self.total, np.nan)
        coverage, divisor = self._coverage_and_divisor()
        stands = (self.seconds > 0) & (coverage >= limits.LEAST_COVERAGE) & (divisor > 0)
        return np.divide(self.total, divisor, out=np.full_like(self.total, np.nan), where=stands)

    def _coverage_and_divisor(self) -> tuple[np.ndarray, np.ndarray]:
        """How much of each day its steps cover, and what makes the day's value of their total."""
        sun, coverage = self.sun, self.sun.share(self.exposure)
        if self.rule.how == "mean":
            return coverage, self.weight
        if self.rule.sampled:  # the day is taken to be as clear as its samples
            sampled = sun.share(self.weight)
            return coverage, np.where(sampled > limits.LEAST_SAMPLED, sampled, 0)

        # What is lacking under a high sun is made up in proportion. Dawn and dusk count as nothing.
        lacking = np.maximum(sun.high_exposure(-DAY / 2, DAY / 2) - self.high_exposure, 0)
        held = np.round(coverage / sun.share(self.exposure + lacking), 6)
        if self.rule.how == "sunshine":
            # The midnight sun gives little radiation, but as much sunshine as the sun at noon.
            of_the_time = np.minimum(np.round(self.seconds / DAY, 6), 1)
            coverage = np.where(sun.never_sets, of_the_time, coverage)
            held = np.where(sun.never_sets, of_the_time, held)
        return coverage, held


def days_with_gaps(periods: Periods, known: np.ndarray, lon: float) -> np.ndarray:
    """The days that have some of their values, but for those that the record's ends merely cut.

    Any of these that is missing deserves a warning. `known` tells which steps have a value.
    """
    day = day_of_each(periods, lon)
    days = np.unique(day[known])
    if periods.typical_days:
        return days
    after_gap = np.append(False, (periods.start[1:] > periods.end[:-1]) & (day[1:] == day[:-1]))
    cut = [edge for edge in day[[0, -1]] if not (after_gap | ~known)[day == edge].any()]
    return days[~np.isin(days, cut)]


def lacking_hours(name: object, days: np.ndarray, calendar: str) -> str:
    """The warning for days that are missing because of gaps."""
    first = iso_day(days.min(), calendar)
    return f"{days.size:,} of the days lack some hours of '{name}', from {first}; left missing."


def no_whole_day(name: object, *, brief: bool) -> HeliogridError:
    fault = "less than a day" if brief else "only part of each day"
    return HeliogridError(
        f"'{name}' covers {fault}, and radiation is estimated for whole days. "
        "Give the files of at least one whole day together, with all its hours of daylight."
    )
