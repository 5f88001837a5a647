"""The sun's course through a day, as far as is needed to make days of shorter steps.

It is good to about a degree, which is enough to weigh one hour against another. H0 and S0
themselves are computed in `sun/`, by the method that the user chooses.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.conventions.quality import limits
from heliogrid.conventions.time.calendars import DAY, day_of_year

_RADIANS_A_SECOND = 2 * np.pi / DAY  # of hour angle
_NO_SUN = 1e-9  # seconds, added to both sides of a ratio so that polar night does not give 0/0


def cooper_declination(day: np.ndarray) -> np.ndarray:
    """The sun's declination in degrees on a day of the year; Cooper (1969)."""
    return 23.45 * np.sin(np.radians(360 * (284 + day) / 365))


def mean_noon(lon: Any) -> Any:
    """Seconds from midnight UTC to 12:00 in local mean solar time."""
    return DAY / 2 - wrap_longitude(lon) * DAY / 360


def true_noon(lon: Any, day: Any) -> Any:
    """Seconds from midnight UTC to when the sun is highest, on a day of the year."""
    b = 2 * np.pi * (day - 81) / 365
    equation_of_time = 9.87 * np.sin(2 * b) - 7.53 * np.cos(b) - 1.5 * np.sin(b)  # minutes
    return mean_noon(lon) - 60 * equation_of_time


@dataclass(frozen=True, eq=False)
class Daylight:
    """The sun at some latitudes on some days of the year.

    Times are seconds from true noon. The day repeats, so a step may run across midnight, as it
    must in polar day. All arguments broadcast against each other.
    """

    lat: Any
    day: Any

    @cached_property
    def sunset(self) -> Any:
        """Seconds from noon to sunset: 0 in polar night, and half a day in polar day."""
        return self._sinks_to(0)

    @cached_property
    def never_sets(self) -> Any:
        steady, swing = self._cos_zenith_terms
        return steady >= swing

    def lit(self, start: Any, end: Any) -> Any:
        """The seconds between two times for which the sun is up."""
        return _seconds_around_noon(start, end, self.sunset)

    def exposure(self, start: Any, end: Any) -> Any:
        """The integral of cos(zenith) between two times, while the sun is up.

        It is H0 over that time, as the seconds for which an overhead sun would give as much.
        """
        return self._integral(start, end, self.sunset)

    def high_exposure(self, start: Any, end: Any) -> Any:
        """The part of `exposure` that is not of dawn or dusk, when the sun is under LOW_SUN.

        Polar day has neither, so there it is all of it.
        """
        return self._integral(start, end, self._dusk)

    @cached_property
    def daily_exposure(self) -> Any:
        return self.exposure(-DAY / 2, DAY / 2)

    def share(self, exposure: Any) -> Any:
        """An exposure as a share of the whole day's. In polar night nothing can be lacking."""
        return (exposure + _NO_SUN) / (self.daily_exposure + _NO_SUN)

    @cached_property
    def _cos_zenith_terms(self) -> tuple[Any, Any]:
        """cos(zenith) = steady + swing × cos(hour angle)."""
        lat, declination = np.radians(self.lat), np.radians(cooper_declination(self.day))
        return np.sin(lat) * np.sin(declination), np.cos(lat) * np.cos(declination)

    @cached_property
    def _dusk(self) -> Any:
        return np.where(self.never_sets, self.sunset, self._sinks_to(limits.LOW_SUN))

    def _sinks_to(self, height: float) -> Any:
        """Seconds from noon until the sun is down to a height in degrees."""
        steady, swing = self._cos_zenith_terms
        cos_hour_angle = (np.sin(np.radians(height)) - steady) / swing
        return np.arccos(np.clip(cos_hour_angle, -1, 1)) / _RADIANS_A_SECOND

    def _integral(self, start: Any, end: Any, reach: Any) -> Any:
        """Of cos(zenith) between two times, over what lies within `reach` seconds of a noon."""
        steady, swing = self._cos_zenith_terms
        sine_at_reach = np.sin(reach * _RADIANS_A_SECOND)

        def since_noon(time: Any) -> Any:
            days, rest = _from_nearest_noon(time)
            # Times vary with longitude and `reach` with latitude. Taking the sine of each before
            # they are broadcast together makes a grid several times faster.
            sine = np.sin(rest * _RADIANS_A_SECOND)
            sine = np.where(np.abs(rest) < reach, sine, np.sign(rest) * sine_at_reach)
            return sine + 2 * days * sine_at_reach if days.any() else sine

        seconds = _seconds_around_noon(start, end, reach)
        return steady * seconds + swing / _RADIANS_A_SECOND * (since_noon(end) - since_noon(start))


def _from_nearest_noon(time: Any) -> tuple[Any, Any]:
    """A time as whole days, and the seconds from that day's noon."""
    days = np.rint(time / DAY)
    return days, time - days * DAY


def _seconds_around_noon(start: Any, end: Any, reach: Any) -> Any:
    """How much of the time from `start` to `end` lies within `reach` seconds of a noon."""

    def since_noon(time: Any) -> Any:
        days, rest = _from_nearest_noon(time)
        seconds = np.minimum(np.maximum(rest, -reach), reach)
        return seconds + 2 * days * reach if days.any() else seconds

    return since_noon(end) - since_noon(start)


def sun_at(seconds: np.ndarray, calendar: str, lat: Any, lon: Any) -> tuple[Daylight, np.ndarray]:
    """The sun of some instants in UTC, and how long after its nearest noon each is."""
    day = day_of_year(seconds, calendar)
    return Daylight(lat, day), _from_nearest_noon(seconds - true_noon(lon, day))[1]
