"""The sun's daily course as plain array formulas. Angles are in degrees."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from heliogrid.conventions.time.daylight import cooper_declination
from heliogrid.errors import HeliogridError

Array = np.ndarray


def sind(angle: ArrayLike) -> Array:
    return np.sin(np.radians(angle))


def cosd(angle: ArrayLike) -> Array:
    return np.cos(np.radians(angle))


def tand(angle: ArrayLike) -> Array:
    return np.tan(np.radians(angle))


def arccosd(cosine: ArrayLike) -> Array:
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def fao56_declination(day: Array) -> Array:
    """Allen et al. (1998), equation 24."""
    return np.degrees(0.409 * np.sin(2 * np.pi * day / 365 - 1.39))


def spencer_declination(day: Array) -> Array:
    """Spencer (1971)."""
    b = 360 * (day - 1) / 365
    return np.degrees(
        0.006918
        - 0.399912 * cosd(b)
        + 0.070257 * sind(b)
        - 0.006758 * cosd(2 * b)
        + 0.000907 * sind(2 * b)
        - 0.002697 * cosd(3 * b)
        + 0.00148 * sind(3 * b)
    )


def simple_eccentricity(day: Array) -> Array:
    """The square of mean over actual distance to the sun; Duffie and Beckman, equation 1.4.1a."""
    return 1 + 0.033 * cosd(360 * day / 365)


def spencer_eccentricity(day: Array) -> Array:
    """Spencer (1971)."""
    b = 360 * (day - 1) / 365
    return (
        1.000110
        + 0.034221 * cosd(b)
        + 0.001280 * sind(b)
        + 0.000719 * cosd(2 * b)
        + 0.000077 * sind(2 * b)
    )


@dataclass(frozen=True)
class Method:
    declination: Callable[[Array], Array]
    eccentricity: Callable[[Array], Array]
    solar_constant: float
    """W m-2."""


METHODS = {
    "cooper": Method(cooper_declination, simple_eccentricity, 1367.0),
    "fao56": Method(fao56_declination, simple_eccentricity, 0.0820e6 / 60),
    "spencer": Method(spencer_declination, spencer_eccentricity, 1367.0),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise HeliogridError(f"unknown method '{name}'. Use one of {', '.join(METHODS)}.")
    return METHODS[name]


def sunset_hour_angle(lat: Array, declination: Array) -> Array:
    """Hour angle of sunset: 0 in polar night, 180 in polar day."""
    return arccosd(-tand(lat) * tand(declination))


def daily_geometry(lat: Array, day: Array, method: Method) -> tuple[Array, Array]:
    """Extraterrestrial radiation H0 (MJ m-2 day-1) and day length S0 (h) on a day of the year."""
    declination = method.declination(day)
    sunset = sunset_hour_angle(lat, declination)
    at_equinox = 86400e-6 / np.pi * method.solar_constant * method.eccentricity(day)
    radiation = at_equinox * (
        cosd(lat) * cosd(declination) * sind(sunset)
        + np.radians(sunset) * sind(lat) * sind(declination)
    )
    return np.maximum(radiation, 0), 2 * sunset / 15
