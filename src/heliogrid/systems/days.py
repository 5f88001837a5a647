"""Synthetic days: how the clearness index K spreads about its month's mean, and runs in spells.

As in Graham, Hollands and Unny (1988), a Gaussian autoregression gives each day a rank, and the
month's distribution turns the rank into K. The figures here are West Africa's.
"""

from functools import cache

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.special import betainc, betaincinv

from heliogrid.sun.daily import Array

PERSISTENCE = 0.15
"""Of the Gaussian series. It leaves K a lag-one correlation near 0.1 about each month's mean."""
HUMID, SAHEL, CLEAR = 0.10, 0.14, 0.06
"""The deviation of K in a cloudy month of a humid climate, in one of the Sahel, and in a clear."""
_CLOUDY_TO_CLEAR = (0.55, 0.63)  # the month's mean K
_HUMID_TO_SAHEL = (0.54, 0.68)  # the mean K of the year's clearest month
_LEAST_CONCENTRATION = 2.5  # under it a beta distribution has days of two kinds and none between

STRATA = np.array([0, 0.4, 1.2, 2.5, 4.5, 7, 10, 14, 19, 25, 33, 43, 55, 70, 85, 100]) / 100
"""The quantiles that part a month's kinds of day. The dull ones, which size a system, are finer."""
_TABLE_MEANS = np.linspace(0, 1, 101)
_TABLE_CLEAREST = np.linspace(*_HUMID_TO_SAHEL, 8)


def deviation(mean: Array, clearest: Array) -> Array:
    """The standard deviation of daily K, from the means of its month and of the clearest month."""
    cloudy = np.interp(clearest, _HUMID_TO_SAHEL, (HUMID, SAHEL))
    return cloudy + (CLEAR - cloudy) * np.interp(mean, _CLOUDY_TO_CLEAR, (0, 1))


def brightest(mean: Array) -> Array:
    """K of a month's clearest day. It is near the mean, which skews the days toward dull ones."""
    return np.maximum(0.47 + 0.43 * mean, mean + 0.02 * (1 - mean))


def _beta(mean: Array, clearest: Array) -> tuple[Array, Array, Array, Array]:
    """The two shapes, the lowest value and the width of the month's beta distribution."""
    mean = np.clip(mean, 1e-3, 1 - 1e-3)
    lowest = mean / 10
    width = brightest(mean) - lowest
    centre, variance = (mean - lowest) / width, (deviation(mean, clearest) / width) ** 2
    concentration = np.maximum(centre * (1 - centre) / variance - 1, _LEAST_CONCENTRATION)
    return centre * concentration, (1 - centre) * concentration, lowest, width


def quantiles(groups: Array, seed: int) -> Array:
    """For a run of days, each one's place from 0 to 1 among those of its group, such as a month.

    They are ranks, so a group has its share of dull days whatever the seed, which sets their order.
    """
    random = np.random.default_rng(seed)
    noise = random.standard_normal(groups.size + 11)
    series = np.convolve(noise, PERSISTENCE ** np.arange(12), "valid")
    counts, order = np.bincount(groups), np.lexsort((series, groups))
    ranks = np.empty(groups.size)
    ranks[order] = np.arange(groups.size) - (counts.cumsum() - counts)[groups[order]]
    return (ranks + random.uniform(0.01, 0.99, groups.size)) / counts[groups]


def clearness(quantile: Array, mean: Array, clearest: Array) -> Array:
    """K of the day at a `quantile` of its month."""
    a, b, lowest, width = _beta(mean, clearest)
    return lowest + width * betaincinv(a, b, quantile)


def with_means(k: Array, mean: Array, weights: Array, groups: Array) -> Array:
    """Days dulled, or drawn toward the brightest, until each group has its weighted `mean`."""
    total = np.maximum(np.bincount(groups, weights), 1e-12)
    found, top = (np.bincount(groups, weights * k) / total)[groups], brightest(mean)
    duller = k * mean / np.maximum(found, 1e-12)
    return np.where(found > mean, duller, top - (top - k) * (top - mean) / (top - found + 1e-12))


@cache
def _table() -> Array:
    """The mean K of each stratum over that of its month."""
    a, b, lowest, width = _beta(_TABLE_MEANS[:, None, None], _TABLE_CLEAREST[:, None])
    below = a / (a + b) * betainc(a + 1, b, betaincinv(a, b, STRATA))
    levels = lowest + width * np.diff(below) / np.diff(STRATA)
    return levels / (levels @ np.diff(STRATA))[..., None]


def kinds_of_day(means: Array) -> Array:
    """Each stratum's radiation over its month's, as (month, stratum, place), from monthly K."""
    row, column = (
        np.interp(values, nodes, np.arange(nodes.size))
        for values, nodes in ((means, _TABLE_MEANS), (means.max(axis=0), _TABLE_CLEAREST))
    )
    strata = np.moveaxis(_table(), -1, 0)
    at = np.broadcast_arrays(row, column)
    return np.stack([map_coordinates(each, at, order=1, mode="nearest") for each in strata], 1)


def stratum_of(quantile: Array) -> Array:
    return np.searchsorted(STRATA, quantile) - 1
