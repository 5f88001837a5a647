"""The one rule for whether parts of a day make a day: they must hold nearly all of its H0."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.conventions.quality import limits
from heliogrid.conventions.time.calendars import DAY, HOUR, day_of_year

_TURN = 2 * np.pi / DAY  # radians of hour angle in a second
_NO_SUN = 1e-9


@dataclass(frozen=True, eq=False)
class Daylight:
    """The sun's course at some latitudes on some days of the year, to within a degree.

    Times are seconds from the sun's own noon. All arguments broadcast against each other.
    """

    lat: Any
    day: Any

    @cached_property
    def _sines(self) -> tuple[Any, Any]:
        """The sine of the sun's height is the first, plus the second times cos(hour angle)."""
        declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + self.day) / 365)
        lat = np.radians(self.lat)
        return np.sin(lat) * np.sin(declination), np.cos(lat) * np.cos(declination)

    def _sinks_to(self, height: float) -> Any:
        steady, swing = self._sines
        return np.arccos(np.clip((np.sin(np.radians(height)) - steady) / swing, -1, 1)) / _TURN

    @cached_property
    def sunset(self) -> Any:
        return self._sinks_to(0)

    @cached_property
    def _low(self) -> Any:
        return self._sinks_to(limits.LOW_SUN)

    def _zenith_seconds(self, start: Any, end: Any, until: Any) -> Any:
        steady, swing = self._sines
        # Sines are taken before times and latitudes are broadcast against each other.
        limit = np.sin(until * _TURN)
        first_sine, last_sine = (
            np.where(np.abs(edge) < until, np.sin(edge * _TURN), np.sign(edge) * limit)
            for edge in (start, end)
        )
        lasting = np.clip(end, -until, until) - np.clip(start, -until, until)
        return steady * lasting + swing / _TURN * (last_sine - first_sine)

    def exposure(self, start: Any, end: Any) -> Any:
        """H0 between two times, as the seconds for which an overhead sun would give it."""
        return self._zenith_seconds(start, end, self.sunset)

    def lit(self, start: Any, end: Any) -> Any:
        """The seconds between two times for which the sun is up."""
        return np.clip(end, -self.sunset, self.sunset) - np.clip(start, -self.sunset, self.sunset)

    def weights(self, start: Any, end: Any) -> np.ndarray:
        """A step's `exposure`, and the part of it under a high sun, along a new first axis."""
        return np.stack([self.exposure(start, end), self._zenith_seconds(start, end, self._low)])

    def share(self, exposure: Any) -> Any:
        """Of the day's H0. In polar night nothing is lacking."""
        return (exposure + _NO_SUN) / (self.exposure(-DAY, DAY) + _NO_SUN)

    def completion(self, covered: np.ndarray) -> Any:
        """The factor that makes a day's total of steps whose `weights` sum to `covered`.

        It is NaN if they hold too little of the day's H0. What they lack under a high sun is made
        up in proportion, and what they lack under a low one counts as nothing.
        """
        lacking = np.maximum(self._zenith_seconds(-DAY, DAY, self._low) - covered[1], 0)
        factor = np.round(1 + lacking / (covered[0] + _NO_SUN), 6)
        return np.where(self.share(covered[0]) >= limits.LEAST_COVERAGE, factor, np.nan)


def has_extremes(seconds: Any) -> Any:
    """Whether steps that last so long in all hold a day's highest and lowest temperature."""
    return seconds >= limits.LEAST_HOURS_FOR_EXTREMES * HOUR


def noon_at(lon: Any, day: Any = None) -> Any:
    """Seconds after midnight UTC of the sun's noon on a day of the year, or else of mean noon."""
    noon = DAY / 2 - wrap_longitude(lon) * DAY / 360
    if day is None:
        return noon
    year = 2 * np.pi * (day - 81) / 365
    return noon - 60 * (9.87 * np.sin(2 * year) - 7.53 * np.cos(year) - 1.5 * np.sin(year))


def sun_at(seconds: np.ndarray, calendar: str, lat: Any, lon: Any) -> tuple[Daylight, np.ndarray]:
    """The sun of some instants in UTC, and how long after its nearest noon each is."""
    day = day_of_year(seconds, calendar)
    return Daylight(lat, day), (seconds - noon_at(lon, day) + DAY / 2) % DAY - DAY / 2
