"""Ordinary kriging of many fields that share one covariance, chosen by maximum likelihood."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Kernel, Matern, WhiteKernel
from threadpoolctl import threadpool_limits

from heliogrid.arrays.sphere import EARTH_RADIUS, in_space

FEWEST_STATIONS = 4

_SMOOTHNESS = (0.5, 1.5)
_STRETCHES = (1, 1.5, 2, 3)
_CLIMBS = (0, 100, 300)
# A prior on each field's mean that is so wide as to leave it free, which makes kriging ordinary.
_FREE_MEAN = ConstantKernel(1e3, "fixed")
_BATCH = 500_000  # pairs of a station and a target


@dataclass(frozen=True)
class Covariance:
    """A Matérn covariance with a nugget, over distance with two adjustments."""

    kernel: Kernel
    stretch: float
    """A kilometre north counts as this many east, since climates lie in belts."""
    climb: float
    """A kilometre up counts as this many along."""

    def coordinates(self, sites: np.ndarray) -> np.ndarray:
        """`sites` are rows of latitude, longitude and height in metres."""
        lat, lon, height = sites.T
        north = np.sqrt(self.stretch**2 - 1) * EARTH_RADIUS * np.radians(lat)
        return np.column_stack([in_space(lat, lon), north, self.climb * height / 1000])

    def describe(self) -> str:
        matern = self.kernel.k1.k1.k2
        return (
            f"ordinary kriging; Matern covariance of smoothness {matern.nu:g} and range "
            f"{matern.length_scale:.0f} km; 1 km north counts as {self.stretch:g} km, "
            f"1 km of height as {self.climb:g} km"
        )


def choose_covariance(sites: np.ndarray, values: np.ndarray) -> Covariance:
    """The likeliest covariance for `values` (site, field), which have no gaps."""
    anomalies = values - values.mean(axis=0)
    variance = max(float(anomalies.var()), 1e-6)
    candidates = []
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore", ConvergenceWarning)  # a bound reached is an answer too
        for nu, stretch, climb in product(_SMOOTHNESS, _STRETCHES, _CLIMBS):
            signal = ConstantKernel(variance, (variance / 100, variance * 100))
            nugget = WhiteKernel(variance / 10, (variance / 1e4, variance * 10))
            start = Covariance(
                signal * Matern(1e3, (50, 1e4), nu) + nugget + _FREE_MEAN, stretch, climb
            )
            process = GaussianProcessRegressor(start.kernel).fit(
                start.coordinates(sites), anomalies
            )
            found = Covariance(process.kernel_, stretch, climb)
            candidates.append((process.log_marginal_likelihood_value_, found))
    return max(candidates, key=lambda candidate: candidate[0])[1]


class Kriging:
    """Kriging of `values` (site, field) with gaps.

    The covariance of all sites is inverted once. A field's missing sites are then taken out of
    that inverse, which costs far less than inverting afresh.
    """

    def __init__(self, covariance: Covariance, sites: np.ndarray) -> None:
        self.covariance, self.points = covariance, covariance.coordinates(sites)
        matrix = covariance.kernel(self.points)
        self.precision = cho_solve(cho_factor(matrix), np.eye(len(sites)))

    def _networks(self, values: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Each set of absent sites, the fields that lack them, and their inverse root."""
        patterns, which = np.unique(np.isnan(values), axis=1, return_inverse=True)
        for index, lacking in enumerate(patterns.T):
            if (~lacking).sum() >= FEWEST_STATIONS - 1:
                absent = np.flatnonzero(lacking)
                root = np.linalg.inv(np.linalg.cholesky(self.precision[np.ix_(absent, absent)]))
                yield absent, np.flatnonzero(which.ravel() == index), root

    def _weights(self, values: np.ndarray, absent: np.ndarray, root: np.ndarray) -> np.ndarray:
        weights = self.precision @ np.nan_to_num(values - np.nanmean(values, axis=0))
        return weights - self.precision[:, absent] @ (root.T @ (root @ weights[absent]))

    def at(self, values: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The fields and their standard errors, shaped (field, target)."""
        networks = list(self._networks(values))
        weights, levels = np.zeros(values.shape), np.full(values.shape[1], np.nan)
        for absent, fields, root in networks:
            weights[:, fields] = self._weights(values[:, fields], absent, root)
            levels[fields] = np.nanmean(values[:, fields], axis=0)
        means, errors = np.full((2, values.shape[1], len(targets)), np.nan, np.float32)
        size = max(_BATCH // len(self.points), 1)
        for part in (slice(start, start + size) for start in range(0, len(targets), size)):
            points = self.covariance.coordinates(targets[part])
            cross = self.covariance.kernel(self.points, points)
            gains = self.precision @ cross
            variance = self.covariance.kernel.diag(points) - np.einsum("st,st->t", cross, gains)
            means[:, part] = weights.T @ cross + levels[:, None]
            for absent, fields, root in networks:
                lost = root @ gains[absent]
                errors[fields, part] = np.sqrt(
                    np.maximum(variance + np.einsum("st,st->t", lost, lost), 0)
                )
        return means, errors

    def left_out(self, values: np.ndarray, places: np.ndarray) -> np.ndarray:
        """Each site's values as kriged from those of the other `places`, in closed form."""
        predicted = np.full(values.shape, np.nan)
        shared = [np.flatnonzero(places == p) for p in np.flatnonzero(np.bincount(places) > 1)]
        for absent, fields, root in self._networks(values):
            own = values[:, fields]
            weights, lost = self._weights(own, absent, root), root @ self.precision[absent]
            diagonal = np.diag(self.precision) - (lost**2).sum(axis=0)
            diagonal[absent] = 1
            misses = weights / diagonal[:, None]
            for group in (np.setdiff1d(members, absent) for members in shared):
                block = self.precision[np.ix_(group, group)] - lost[:, group].T @ lost[:, group]
                misses[group] = np.linalg.solve(block, weights[group])
            predicted[:, fields] = own - misses
        return predicted

    def trend(self, values: np.ndarray, covariate: np.ndarray) -> float:
        """The generalised least-squares slope of the values on a covariate."""
        covariate, sums = np.where(np.isnan(values), np.nan, covariate), np.zeros(2)
        for absent, fields, root in self._networks(values):
            weights = self._weights(covariate[:, fields], absent, root)
            for index, each in enumerate((values[:, fields], covariate[:, fields])):
                sums[index] += np.nansum(weights * (each - np.nanmean(each, axis=0)))
        return float(sums[0] / sums[1]) if sums[1] > 1e-9 else 1.0
