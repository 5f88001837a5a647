"""A network's departures from the pooled line, condensed to a few numbers for each station."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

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
TERMS = 6
_GROSS = 0.08  # in K, about 15 %: a smaller departure is never suspect


@dataclass(frozen=True)
class Observations:
    """Arrays over (station, observation). One with no `share` of noise was not made.

    Each calendar month gives its mean and, if it has several values, their slope on s. With the
    `scatter` left about that slope, these say all that the values do.
    """

    terms: np.ndarray
    """What each of the TERMS contributes, along a last axis."""
    departures: np.ndarray
    share: np.ndarray
    """The share that it has of the variance of a single year's value."""
    doubt: np.ndarray
    """The variance that comes from sunshine taken from a grid."""
    scatter: np.ndarray
    freedom: np.ndarray
    """The sum of squares about the slope, and its degrees of freedom, by station and month."""
    suspicion: np.ndarray
    """By station, more variance for the own error of one that lies far from all the rest."""

    def __getitem__(self, stations: np.ndarray) -> "Observations":
        return replace(self, **{name: values[stations] for name, values in vars(self).items()})


def condense(rows: pd.DataFrame, stations: int, line: np.ndarray, pivot: float) -> Observations:
    """`rows` have a place, month, s, k, the `years` behind each, and the `error` of s."""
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
    terms = np.zeros((stations, 24, TERMS))
    terms[:, :12, :-1], terms[..., -1] = SEASONAL, np.hstack([mean_s, spread])
    doubt = total((line[1] * rows.error.to_numpy()) ** 2) * share
    kept = slice(None if sloped.any() else 12)
    return Observations(
        terms[:, kept],
        np.hstack([mean_y, rise])[:, kept],
        np.hstack([share, sloped])[:, kept],
        np.hstack([doubt, 0 * doubt])[:, kept],
        np.maximum(total(y * y) - rise**2, 0),
        np.maximum(np.rint(total(1 / years)) - 1 - sloped, 0),
        _suspicion(mean_y.sum(axis=1) / np.maximum((weight > 0).sum(axis=1), 1)),
    )


def _suspicion(levels: np.ndarray) -> np.ndarray:
    """Two summits, or two faulty instruments, side by side must not pass for a region's climate."""
    off = np.abs(levels - np.median(levels))
    usual = max(3 * 1.4826 * float(np.median(off)), _GROSS)  # three robust deviations
    return np.maximum(off**2 - usual**2, 0)
