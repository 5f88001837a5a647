"""Ordinary kriging: the process, tuned on a few fields, then applied to many that have gaps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import inv

from heliogrid.gridding.process import (
    USUAL_SIZE,
    Layout,
    Matern,
    Observations,
    Posterior,
    tune,
    weigh,
)

FEWEST_STATIONS = 4

_CHOICES: dict[str, list[float]] = {
    "reach": [50 * 2**power for power in range(9)],
    "stretch": [1, 1.5, 2, 3],
    "climb": [0, 100, 300],
}
_STARTS = (Matern(1600, 2, 100, 1.5), Matern(3200, 2, 100, 0.5))
_BATCH = 500_000  # pairs of a station and a target


@dataclass(frozen=True)
class Covariance:
    matern: Matern
    sill: float
    nugget: float

    def __call__(self, sites: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Between different stations, in units of the sill, with a last row for the free mean.

        A constant then changes nothing, so the sill is taken off, lest it swamp small variances.
        """
        return np.vstack([self.matern(sites, others) - 1, np.ones(len(others))])


def choose_covariance(sites: np.ndarray, anomalies: np.ndarray) -> Covariance:
    """The likeliest covariance for `anomalies` (site, field), which have no gaps."""
    scale = _scale(anomalies)
    found = _search(sites, Observations.of_fields(anomalies / scale))
    return Covariance(found.layout.matern, *(scale**2 * part for part in found.sill_and_nugget))


def choose_weights(sites: np.ndarray, columns: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """For anomalies over (site, field, column): the weight in the first column of each other."""
    columns = columns / _scale(columns[..., 0])
    seen, covariates = Observations.of_fields(columns[..., 0]), columns[:, None, :, 1:]
    return weigh(sites, seen, covariates, expected, lambda left: _search(sites, left))[0]


def _scale(anomalies: np.ndarray) -> float:
    """What makes the variation in space, and the nugget, about as large as the process expects."""
    return max(float(anomalies.std()), 1e-6) / (2 * USUAL_SIZE)


def _search(sites: np.ndarray, seen: Observations) -> Posterior:
    """For each smoothness, step to a likelier neighbour for as long as there is one."""
    tried: dict[Matern, Posterior] = {}

    def likelier(best: Posterior) -> Posterior | None:
        for matern in _neighbours(best.layout.matern):
            if matern not in tried:
                tried[matern] = tune(Layout(sites, matern), sites, seen, best)
                if tried[matern].cost < best.cost:
                    return tried[matern]
        return None

    for start in _STARTS:
        best = tried[start] = tune(Layout(sites, start), sites, seen)
        while better := likelier(best):
            best = better
    return min(tried.values(), key=lambda each: each.cost)


def _neighbours(matern: Matern) -> Iterator[Matern]:
    for name, choices in _CHOICES.items():
        at = choices.index(getattr(matern, name))
        for value in choices[max(at - 1, 0) : at + 2]:
            yield replace(matern, **{name: value})


class Kriging:
    """Kriging of `values` (site, field) with gaps.

    The covariance of all sites is inverted once. A field's missing sites are then taken out of
    that inverse, which costs far less than inverting afresh.
    """

    def __init__(self, covariance: Covariance, sites: np.ndarray) -> None:
        self.covariance, self.sites = covariance, sites
        self.nugget, mean = covariance.nugget / covariance.sill, np.append(np.ones(len(sites)), 0)
        matrix = np.column_stack([covariance(sites, sites), mean]) + np.diag(self.nugget * mean)
        self.precision = inv(matrix)

    def _networks(self, values: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Each set of absent sites, the fields that lack them, and their inverse root."""
        patterns, which = np.unique(np.isnan(values), axis=1, return_inverse=True)
        for index, lacking in enumerate(patterns.T):
            if (~lacking).sum() >= FEWEST_STATIONS - 1:
                absent = np.flatnonzero(lacking)
                root = np.linalg.inv(np.linalg.cholesky(self.precision[np.ix_(absent, absent)]))
                yield absent, np.flatnonzero(which.ravel() == index), root

    def _weights(self, values: np.ndarray, absent: np.ndarray, root: np.ndarray) -> np.ndarray:
        weights = self.precision[:, :-1] @ np.nan_to_num(values)
        return weights - self.precision[:, absent] @ (root.T @ (root @ weights[absent]))

    def at(self, values: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The fields and their standard errors, shaped (field, target)."""
        networks = list(self._networks(values))
        weights = np.full((len(self.precision), values.shape[1]), np.nan)
        for absent, fields, root in networks:
            weights[:, fields] = self._weights(values[:, fields], absent, root)
        means, errors = np.full((2, values.shape[1], len(targets)), np.nan, np.float32)
        size = max(_BATCH // len(self.sites), 1)
        for part in (slice(start, start + size) for start in range(0, len(targets), size)):
            cross = self.covariance(self.sites, targets[part])
            gains = self.precision @ cross
            variance = self.nugget - np.einsum("st,st->t", cross, gains)
            means[:, part] = weights.T @ cross
            for absent, fields, root in networks:
                lost = root @ gains[absent]
                errors[fields, part] = np.sqrt(
                    self.covariance.sill
                    * np.maximum(variance + np.einsum("st,st->t", lost, lost), 0)
                )
        return means, errors

    def left_out(self, values: np.ndarray, places: np.ndarray) -> np.ndarray:
        """Each site's values as kriged from those of the other `places`, in closed form."""
        predicted = np.full(values.shape, np.nan)
        shared = [np.flatnonzero(places == p) for p in np.flatnonzero(np.bincount(places) > 1)]
        for absent, fields, root in self._networks(values):
            own = values[:, fields]
            weights, lost = self._weights(own, absent, root), root @ self.precision[absent]
            diagonal = (np.diag(self.precision) - (lost**2).sum(axis=0))[:-1]
            diagonal[absent] = 1
            misses = weights[:-1] / diagonal[:, None]
            for group in (np.setdiff1d(members, absent) for members in shared):
                if group.size + absent.size == len(values):  # no other place is left
                    misses[group] = np.nan
                    continue
                block = self.precision[np.ix_(group, group)] - lost[:, group].T @ lost[:, group]
                misses[group] = np.linalg.solve(block, weights[group])
            predicted[:, fields] = own - misses
        return predicted
