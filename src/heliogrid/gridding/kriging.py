"""Ordinary kriging of many fields that share one covariance, chosen by maximum likelihood."""

import warnings
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_solve
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Kernel, Matern, WhiteKernel
from threadpoolctl import threadpool_limits

from heliogrid.arrays.sphere import EARTH_RADIUS, in_space

_SMOOTHNESS = (0.5, 1.5)
_STRETCHES = (1, 1.5, 2, 3)
_CLIMBS = (0, 100, 300)
# A prior on each field's mean that is so wide as to leave it free, which makes kriging ordinary.
_FREE_MEAN = ConstantKernel(1e3, "fixed")
_BATCH = 2_000_000  # pairs of a station and a target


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


def _process(
    covariance: Covariance, sites: np.ndarray, values: np.ndarray
) -> GaussianProcessRegressor:
    process = GaussianProcessRegressor(covariance.kernel, optimizer=None)
    return process.fit(covariance.coordinates(sites), values - values.mean(axis=0))


def krige(
    covariance: Covariance, sites: np.ndarray, values: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The fields at the targets, shaped (target, field), and each target's standard error."""
    process = _process(covariance, sites, values)
    means, errors = [], []
    for batch in np.array_split(targets, -(-len(targets) * len(sites) // _BATCH)):
        mean, error = process.predict(covariance.coordinates(batch), return_std=True)
        means.append(mean.reshape(len(batch), -1))
        errors.append(error.reshape(len(batch), -1)[:, 0])
    return np.concatenate(means) + values.mean(axis=0), np.concatenate(errors)


def left_out(covariance: Covariance, sites: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each site's values as kriged from the other sites, in closed form."""
    process = _process(covariance, sites, values)
    precision = np.diag(cho_solve((process.L_, True), np.eye(len(sites))))
    return values - process.alpha_.reshape(values.shape) / precision[:, None]
