"""The diffuse share of daily and of monthly radiation, from the clearness index K."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from heliogrid.sun.daily import Array

_SHORT_DAY = 81.4  # the sunset hour angle that parts Erbs's seasons


def erbs_daily(k: Array, sunset: Array) -> Array:
    """Erbs, Klein and Duffie (1982), for one day."""
    short = np.where(k >= 0.715, 0.143, polyval(k, (1, -0.2727, 2.4495, -11.9514, 9.3879)))
    long = np.where(k >= 0.722, 0.175, polyval(k, (1, 0.2832, -2.5557, 0.8448)))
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


CORRELATIONS = {
    "day": {"erbs": erbs_daily},
    "month": {"erbs": erbs_monthly, "page": page, "liu-jordan": liu_jordan},
}
_CLEAREST_MONTH = 0.8  # beyond it the monthly cubics fall to nothing


def direct_part(
    radiation: Array, extraterrestrial: Array, day_length: Array, step: str, correlation: str
) -> Array:
    """The rest of the radiation is diffuse. Twilight, beyond H0, is all diffuse."""
    radiation = np.where(radiation < 0, np.nan, radiation)
    sunlit = np.minimum(radiation, extraterrestrial)
    k = sunlit / np.where(extraterrestrial > 0, extraterrestrial, 1)
    k = np.minimum(k, _CLEAREST_MONTH) if step == "month" else k
    return sunlit * (1 - np.clip(CORRELATIONS[step][correlation](k, 7.5 * day_length), 0, 1))
