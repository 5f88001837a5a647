"""How places resemble each other. Sites are rows of latitude, longitude and height in metres."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.spatial.distance import cdist

from heliogrid.arrays.sphere import EARTH_RADIUS, in_space


@dataclass(frozen=True)
class Matern:
    """A correlation that falls with distance."""

    reach: float = 1
    """Its range in kilometres."""
    stretch: float = 1
    """A kilometre north counts as this many east, since climates lie in belts."""
    climb: float = 0
    """A kilometre up counts as this many along."""
    smoothness: float = 1.5
    """0.5 or 1.5."""

    def points(self, sites: np.ndarray) -> np.ndarray:
        """Coordinates in which plain distance is what counts."""
        lat, lon, height = sites.T
        north = np.sqrt(self.stretch**2 - 1) * EARTH_RADIUS * np.radians(lat)
        return np.column_stack([in_space(lat, lon), north, self.climb * height / 1000])

    def __call__(self, sites: np.ndarray, others: np.ndarray) -> np.ndarray:
        scale = np.sqrt(2 * self.smoothness) / self.reach
        distance = cdist(scale * self.points(sites), scale * self.points(others))
        return np.exp(-distance) * (1 + distance if self.smoothness > 1 else 1)

    def describe(self) -> str:
        return (
            f"Matern covariance of smoothness {self.smoothness:g} and range {self.reach:.0f} km; "
            f"1 km north counts as {self.stretch:g} km, 1 km of height as {self.climb:g} km"
        )


class Layout:
    """The features of a place: 1, its height, and its nearness to each centre.

    With every station as a centre the process is exact. With a few dozen, the work grows only in
    step with the stations. With none, nothing varies in space.
    """

    def __init__(
        self, centres: np.ndarray, matern: Matern, heights: np.ndarray | None = None
    ) -> None:
        """Given the stations' `heights`, the level may follow height within their range."""
        self.centres, self.matern, self.varies = centres, matern, len(centres) > 0
        heights = np.zeros(1) if heights is None else heights
        self.heights = heights.min(), heights.max(), heights.mean()
        self.has_height = self.varies and np.ptp(heights) > 0
        root = np.linalg.cholesky(matern(centres, centres) + 1e-8 * np.eye(len(centres)))
        self._whiten = dtrtri(root, lower=True)[0].T if self.varies else root

    def __call__(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The features, and the share of the variance in space that the centres leave out."""
        low, high, mean = self.heights
        height = (np.clip(sites[:, 2], low, high) - mean) / 500
        near = self.matern(sites, self.centres) @ self._whiten
        rest = np.maximum(1 - (near**2).sum(axis=1), 0) * self.varies
        return np.column_stack([np.ones(len(sites)), height, near]), rest
