"""The clocks that a station's rows may keep. A table seldom states its time zone."""

import numpy as np

from heliogrid.conventions.quality import limits
from heliogrid.conventions.time.calendars import DAY, HOUR
from heliogrid.conventions.time.daylight import mean_noon
from heliogrid.conventions.time.short_steps import Clocks

_DEGREES_A_SECOND = 360 / DAY
_LOCAL_NOONS = (11 * HOUR, 14 * HOUR)  # by civil clocks, most of which run ahead of the sun
_ZONE_STEP = HOUR // 2
_NOON_STEP = 120  # seconds: with no longitude, the sun is placed to half a degree
_ROUGH_NOON_STEP = 600
_TIE_BREAK = 1e-5  # of misfit for each hour
_CALENDAR_DAYS_WITHIN = 3 * HOUR  # of 12:00, a clock's noon makes it a local one


def possible_clocks(lon: float, step: int) -> Clocks:
    """Every clock that a station may keep, each handicapped by how unusual it is."""
    return _any_noon(step) if np.isnan(lon) else _time_zones(lon)


def _time_zones(lon: float) -> Clocks:
    """UTC is preferred, so that a table reads as a grid does unless its light says otherwise."""
    ahead = np.arange(0, DAY, _ZONE_STEP)
    noon = (mean_noon(lon) + ahead) % DAY
    handicap = np.where(_is_local(noon) & (ahead % HOUR == 0), limits.LOCAL_CLOCK, limits.ODD_CLOCK)
    handicap[ahead == 0] = 0
    return Clocks(east=-ahead * _DEGREES_A_SECOND, handicap=handicap + _tie_break(noon))


def _any_noon(step: int) -> Clocks:
    """With no longitude a station counts as being at 0°, and a noon near 12:00 is preferred."""
    noon = np.arange(0, DAY, _NOON_STEP)
    if step <= HOUR:  # which hardly need the sun's exact place, and have more slots to try
        noon = noon[_is_local(noon) | (noon % _ROUGH_NOON_STEP == 0)]
    handicap = np.where(_is_local(noon), 0, limits.ODD_CLOCK)
    return Clocks(east=(DAY / 2 - noon) * _DEGREES_A_SECOND, handicap=handicap + _tie_break(noon))


def _is_local(noon: np.ndarray) -> np.ndarray:
    return (noon >= _LOCAL_NOONS[0]) & (noon <= _LOCAL_NOONS[1])


def _tie_break(noon: np.ndarray) -> np.ndarray:
    """Of clocks that fit alike, that with its noon nearest 12:00 is taken."""
    return _TIE_BREAK * np.abs(noon - DAY / 2) / HOUR


def only_clock(east: float) -> Clocks:
    """A clock that another of the station's columns has shown."""
    return Clocks(east=np.array([east]), handicap=np.zeros(1))


def keeps_local_time(lon: float) -> bool:
    """Whether stamps that show the sun as UTC does at `lon` have noon near 12:00."""
    return bool(abs(mean_noon(lon) - DAY / 2) < _CALENDAR_DAYS_WITHIN)
