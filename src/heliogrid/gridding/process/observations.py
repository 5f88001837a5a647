"""What stations have seen, in the form that the process takes."""

from dataclasses import dataclass, replace

import numpy as np

LEVEL, SEASON, SLOPE = range(3)
"""The kinds of term. Terms of one kind vary by the same amount, and the first is the level."""

_OF_ALL_STATIONS = ("kinds", "wave")


@dataclass(frozen=True)
class Observations:
    """Arrays over (station, observation). One with no `share` of noise was not made."""

    values: np.ndarray
    """With a last axis of fields, which are alike but independent, as the days of a record are."""
    terms: np.ndarray
    """What each term contributes, along a last axis."""
    kinds: np.ndarray
    """The kind of each term."""
    share: np.ndarray
    """The share that it has of the variance of a single value."""
    lasting: np.ndarray
    """1 if it also has the noise that a station keeps from year to year."""
    wave: np.ndarray
    """By observation, the cosine and sine of its time of year, which noise may follow."""
    known_noise: np.ndarray
    known_own: np.ndarray
    """Variance known beforehand: of each observation, and by station of its own level."""
    scatter: np.ndarray
    freedom: np.ndarray
    """The sum of squares of the single values behind it, and its degrees of freedom."""

    @classmethod
    def of_fields(cls, values: np.ndarray) -> "Observations":
        """`values` (station, field), each a level that is seen once."""
        one = np.ones((len(values), 1))
        return cls(
            values[:, None],
            one[..., None],
            np.array([LEVEL]),
            share=one,
            lasting=0 * one,
            wave=np.zeros((1, 2)),
            known_noise=0 * one,
            known_own=np.zeros(len(values)),
            scatter=0 * one,
            freedom=0 * one,
        )

    def __getitem__(self, stations: np.ndarray) -> "Observations":
        own = {k: v[stations] for k, v in vars(self).items() if k not in _OF_ALL_STATIONS}
        return replace(self, **own)
