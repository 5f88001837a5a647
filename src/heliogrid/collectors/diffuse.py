"""The diffuse fraction of daily and of monthly radiation, from the clearness index K."""

from typing import Literal

import numpy as np

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.sun.daily import Array

Correlation = Literal["west-africa", "erbs", "page", "liu-jordan"]

_SHORT_DAY = 81.4  # the sunset hour angle that parts Erbs's seasons


def polyval(k: Array, terms: tuple[float, ...]) -> Array:
    """Lowest power first. Unlike numpy's, it keeps float32."""
    total = k * terms[-1]
    for term in terms[-2:0:-1]:
        total += term
        total *= k
    return total + terms[0]


def erbs_daily(k: Array, sunset: Array) -> Array:
    """Erbs, Klein and Duffie (1982), for one day."""
    long = np.where(k >= 0.722, 0.175, polyval(k, (1, 0.2832, -2.5557, 0.8448)))
    if (sunset > _SHORT_DAY).all():
        return long
    short = np.where(k >= 0.715, 0.143, polyval(k, (1, -0.2727, 2.4495, -11.9514, 9.3879)))
    return np.where(sunset <= _SHORT_DAY, short, long)


def erbs_monthly(k: Array, sunset: Array) -> Array:
    """Erbs, Klein and Duffie (1982), for a month's mean; fitted for K from 0.3 to 0.8."""
    short = polyval(k, (1.391, -3.560, 4.189, -2.137))
    return np.where(sunset <= _SHORT_DAY, short, polyval(k, (1.311, -3.022, 3.427, -1.821)))


def page(k: Array, sunset: Array) -> Array:
    """Page (1961), for a month's mean."""
    return 1 - 1.13 * k


def liu_jordan(k: Array, sunset: Array) -> Array:
    """Liu and Jordan (1960), for a month's mean."""
    return polyval(k, (1.39, -4.027, 5.531, -3.108))


def west_africa_monthly(k: Array) -> Array:
    """A line through the monthly means at six stations, from Bumbuna to Bauchi."""
    return 1.149 - 1.115 * k


def west_africa_daily(erbs: Array, lat: Array) -> Array:
    """Erbs's share, with part of the beam scattered by dust. Fitted at Navrongo and Sunyani."""
    return erbs + 0.131 * dustiness(lat) * (1 - erbs)


def dustiness(lat: Array) -> Array:
    """From 0 on the Guinea coast to 1 at Navrongo, the station nearest to the Sahara."""
    return np.clip((lat - 5) / 6, 0, 1)


CORRELATIONS = {
    "day": {"erbs": erbs_daily},
    "month": {"erbs": erbs_monthly, "page": page, "liu-jordan": liu_jordan},
}
REGIONAL = "west-africa"
REGION = (-18.0, 0.0, 20.0, 16.0)
"""W, S, E, N of where the regional share holds in full."""
_FADE = 5.0  # degrees
_CLEAREST_MONTH = 0.8  # beyond it the monthly cubics fall to nothing


def regional_weight(lat: Array, lon: Array) -> Array:
    """1 within REGION, falling smoothly to 0 outside it."""
    west, south, east, north = REGION
    lon = wrap_longitude(lon)
    outside = np.hypot(lat - np.clip(lat, south, north), lon - np.clip(lon, west, east))
    return (1 + np.cos(np.pi * np.fmin(outside / _FADE, 1))) / 2


def split(
    radiation: Array,
    extraterrestrial: Array,
    day_length: Array,
    step: str,
    correlation: str,
    regional: Array | None = None,
    lat: Array | None = None,
) -> dict[str, Array]:
    """The diffuse and direct parts. Twilight, beyond H0, is all diffuse.

    `regional` is the weight of the West African share against that of the `correlation`.
    """
    radiation = np.where(radiation < 0, np.nan, radiation)
    sunlit = np.minimum(radiation, extraterrestrial)
    k = sunlit / np.where(extraterrestrial > 0, extraterrestrial, 1)
    k = np.minimum(k, _CLEAREST_MONTH) if step == "month" else k
    sunset = 7.5 * day_length
    share = np.clip(CORRELATIONS[step][correlation](k, sunset), 0, 1)
    if regional is not None and lat is not None:
        own = west_africa_monthly(k) if step == "month" else west_africa_daily(share, lat)
        share = share + regional * (np.clip(own, 0, 1) - share)
    direct = sunlit * (1 - share)
    return {"diffuse_radiation": radiation - direct, "direct_radiation": direct}
