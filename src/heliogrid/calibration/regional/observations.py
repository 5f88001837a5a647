"""A network's departures from the pooled line, condensed to a few numbers for each station."""

from dataclasses import replace

import numpy as np
import pandas as pd

from heliogrid.gridding.process.observations import LEVEL, SEASON, SLOPE, Observations

_PHASE = 2 * np.pi * (np.arange(12) + 0.5) / 12
YEARLY_WAVE = np.column_stack([np.cos(_PHASE), np.sin(_PHASE)])
SEASONAL = np.column_stack(
    [
        np.ones(12),
        YEARLY_WAVE * (2 / 3) ** 0.5,
        np.cos(2 * _PHASE) / 3**0.5,
        np.sin(2 * _PHASE) / 3**0.5,
    ]
)
"""By month: a level and two annual harmonics, which together have a variance of 1."""
SLOPE_UNIT = 3.0
"""The sixth term is this times s less its mean, which makes it about as large as the others."""
_KINDS = np.array([LEVEL, *[SEASON] * 4, SLOPE])
_GROSS = 0.08  # in K, about 15 %: a smaller departure is never an outlier


def condense(rows: pd.DataFrame, stations: int, line: np.ndarray, pivot: float) -> Observations:
    """`rows` have a place, month, s, k, the `years` behind each, and the `error` of s.

    Each calendar month gives its mean and, if it has several values, their slope on s. With the
    scatter left about that slope, these say all that the values do.
    """
    cell = rows.place.to_numpy() * 12 + rows.month.to_numpy() - 1
    s, years = SLOPE_UNIT * (rows.s.to_numpy() - pivot), rows.years.to_numpy()
    y = rows.k.to_numpy() - line[0] - line[1] * rows.s.to_numpy()

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(cell, values * years, stations * 12).reshape(stations, 12)

    weight = total(np.ones(cell.size))
    share = np.divide(1, weight, np.zeros(weight.shape), where=weight > 0)
    mean_s, mean_y = total(s) * share, total(y) * share
    s, y = s - mean_s.ravel()[cell], y - mean_y.ravel()[cell]
    spread = np.sqrt(total(s * s))
    sloped = spread > 1e-6
    rise = total(s * y) / np.where(sloped, spread, np.inf)
    terms = np.zeros((stations, 24, _KINDS.size))
    terms[:, :12, :-1], terms[..., -1] = SEASONAL, np.hstack([mean_s, spread])
    # Half of a grid's error in sunshine is taken to last all year, and half to be the month's.
    gridded = total((line[1] * rows.error.to_numpy()) ** 2) * share / 2
    months = np.maximum((weight > 0).sum(axis=1), 1)
    kept, none = slice(None if sloped.any() else 12), np.zeros(weight.shape)

    def joined(of_means: np.ndarray, of_slopes: np.ndarray = none) -> np.ndarray:
        return np.hstack([of_means, of_slopes])[:, kept]

    seen = Observations(
        joined(mean_y, rise)[..., None],
        terms[:, kept],
        _KINDS,
        share=joined(share, sloped),
        lasting=joined(none + 1),
        wave=np.vstack([YEARLY_WAVE] * 2)[kept],
        known_noise=joined(gridded),
        known_own=gridded.sum(axis=1) / months,
        scatter=joined(np.maximum(total(y * y) - rise**2, 0)),
        freedom=joined(np.maximum(np.rint(total(1 / years)) - 1 - sloped, 0)),
    )
    return replace(seen, known_own=seen.known_own + outlier_variance(seen))


def outlier_variance(seen: Observations) -> np.ndarray:
    """More variance for the own error of a station that lies far from all the rest.

    Two summits, or two faulty instruments, side by side must not pass for a region's climate.
    """
    months = np.maximum((seen.share[:, :12] > 0).sum(axis=1), 1)
    levels = seen.values[:, :12, 0].sum(axis=1) / months
    off = np.abs(levels - np.median(levels))
    usual = max(3 * 1.4826 * float(np.median(off)), _GROSS)  # three robust deviations
    return np.maximum(off**2 - usual**2, 0)
