"""A Gaussian process for K over space and season, seen through stations that have errors.

A station departs from the pooled line by a level, two annual harmonics and a slope. Each of those
is the sum of a part that the network shares, a part that varies smoothly in space, and the
station's own error. Each value then has noise, of which part falls with the years behind it.
Space is spanned by a few dozen centres, so the work grows only in step with the stations.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from heliogrid.arrays.sphere import EARTH_RADIUS, in_space
from heliogrid.calibration.regional.observations import TERMS, YEARLY_WAVE, Observations

# The places of the parameters. All but the last two are logarithms of standard deviations in K.
_SEASON, _HEIGHT, _CELL, _VALUE = 0, 1, 8, 9
_KIND = np.array([0, 1, 1, 1, 1, 2])  # of each term: level, season or slope
_SPACE, _OWN, _WAVE = 2 + _KIND, 5 + _KIND, [10, 11]
# The prior of each, normal with this mean and deviation, steadies the fit of a small network.
_PRIOR = np.array([[np.log(0.02)] * 10 + [0, 0], [1.0] * 10 + [0.5, 0.5]])
_BOUNDS = np.array([(np.log(2e-4), 0)] * 10 + [(-2, 2)] * 2)


class Layout:
    """The features of a place: 1, its height, and its nearness to each centre."""

    def __init__(
        self, sites: np.ndarray, centres: np.ndarray, reach: float = 1, stretch: float = 1
    ) -> None:
        """Rows of lat, lon and height. With no `centres`, nothing varies: that is the line."""
        self.reach, self.stretch, self.centres = reach, stretch, centres
        self.varies = len(centres) > 0
        self.heights = sites[:, 2].min(), sites[:, 2].max(), sites[:, 2].mean()
        self.has_height = self.varies and np.ptp(sites[:, 2]) > 0
        root = np.linalg.cholesky(self._matern(centres) + 1e-8 * np.eye(len(centres)))
        self._whiten = np.linalg.inv(root).T

    def _matern(self, sites: np.ndarray) -> np.ndarray:
        """Of smoothness 3/2. A kilometre north counts as `stretch` east, for climates in belts."""
        extra = np.sqrt(self.stretch**2 - 1) * EARTH_RADIUS * np.pi / 180
        points = (
            np.column_stack([in_space(*s.T[:2]), extra * s[:, 0]]) for s in (sites, self.centres)
        )
        distance = 3**0.5 * cdist(*points) / self.reach
        return (1 + distance) * np.exp(-distance)

    def __call__(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The features, and the share of the variance in space that the centres leave out."""
        low, high, mean = self.heights
        height = (np.clip(sites[:, 2], low, high) - mean) / 500
        near = self._matern(sites) @ self._whiten
        rest = np.maximum(1 - (near**2).sum(axis=1), 0) * self.varies
        return np.column_stack([np.ones(len(sites)), height, near]), rest

    def owners(self) -> np.ndarray:
        """The parameter that sizes each (term, feature): -1 for a free one, -2 for one unused."""
        owner = np.full((TERMS, 2 + len(self.centres)), -2)
        owner[:, 0] = np.where(_KIND == 1, _SEASON if self.varies else -2, -1)
        owner[0, 1], owner[:, 2:] = _HEIGHT if self.has_height else -2, _SPACE[:, None]
        return owner


@dataclass(frozen=True)
class Posterior:
    layout: Layout
    parameters: np.ndarray
    weights: np.ndarray
    covariance: np.ndarray
    cost: float
    """Minus the logarithm of the likelihood times the prior."""
    gradient: np.ndarray

    @property
    def likelihood(self) -> float:
        """Its logarithm, without the prior."""
        return float((((self.parameters - _PRIOR[0]) / _PRIOR[1]) ** 2).sum() / 2 - self.cost)

    def at(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and covariance of the terms that a new station would show at each site."""
        features, rest = self.layout(sites)
        unseen = _own_variance(np.exp(2 * self.parameters), rest)[:, None] * np.eye(TERMS)
        return features @ self.weights.T, _sandwich(features, self.covariance) + unseen

    @property
    def noise(self) -> tuple[np.ndarray, np.ndarray]:
        """By month, the variance that a station keeps from year to year, and that of one value."""
        return _noise(self.parameters)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return (matrices @ vectors[..., None])[..., 0]


def _noise(parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    season = np.exp(YEARLY_WAVE @ parameters[_WAVE])
    return season * np.exp(2 * parameters[_CELL]), season * np.exp(2 * parameters[_VALUE])


def _own_variance(variances: np.ndarray, rest: np.ndarray) -> np.ndarray:
    return variances[_OWN] + rest[:, None] * variances[_SPACE]


def _sandwich(features: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The covariance of the terms at each site, from that of the weights."""
    count = features.shape[1]
    blocks = covariance.reshape(TERMS, count, TERMS, count).transpose(1, 0, 2, 3)
    half = (features @ blocks.reshape(count, -1)).reshape(-1, TERMS**2, count)
    return (half @ features[..., None]).reshape(-1, TERMS, TERMS)


def tune(
    layout: Layout, sites: np.ndarray, seen: Observations, start: np.ndarray = _PRIOR[0]
) -> Posterior:
    """The likeliest sizes of the parts."""
    features, tried = layout(sites), []

    def cost(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        tried.append(condition(layout, features, seen, parameters))
        # From 0, since the search stops on a relative change and long records cost thousands.
        return tried[-1].cost - tried[0].cost, tried[-1].gradient

    options = {"ftol": 1e-4, "gtol": 0.1}
    minimize(cost, start, jac=True, method="L-BFGS-B", bounds=_BOUNDS, options=options)
    return min(tried, key=lambda each: each.cost)


def condition(
    layout: Layout,
    placed: tuple[np.ndarray, np.ndarray],
    seen: Observations,
    parameters: np.ndarray,
) -> Posterior:
    """The process given the observations at `placed`, which is the layout of their sites."""
    (features, rest), variances, z = placed, np.exp(2 * parameters), seen.terms
    made, month = seen.share > 0, np.arange(z.shape[1]) % 12
    by_cell, by_value = _noise(parameters)
    lasting, passing = by_cell[month] * (np.arange(month.size) < 12), by_value[month] * seen.share
    # Half of a grid's error in sunshine is taken to last all year, and half to be the month's.
    noise = np.where(made, lasting + passing + seen.doubt / 2, 1)
    precision = made / noise
    own = _own_variance(variances, rest)
    own[:, 0] += seen.doubt.sum(axis=1) / np.maximum(made[:, :12].sum(axis=1), 1) / 2
    own[:, 0] += seen.suspicion

    # Each station's own error is integrated out, by Woodbury's identity.
    weighted = (z * precision[..., None]).mT
    gram, moments = weighted @ z, _times(weighted, seen.departures)
    inflation = np.eye(TERMS) + gram * own[:, None]
    inverse = np.linalg.inv(inflation)
    told, pull = inverse @ gram, _times(inverse, moments)

    owner, count = layout.owners(), features.shape[1]
    scale = np.append(np.exp(parameters), [0, 1])[owner].ravel()
    joint = (told.reshape(-1, TERMS**2, 1) * features[:, None]).reshape(len(z), -1).T @ features
    joint = joint.reshape(TERMS, TERMS, count, count).transpose(0, 2, 1, 3).reshape(scale.size, -1)
    factor = np.linalg.cholesky(np.eye(scale.size) + scale[:, None] * joint * scale)
    root = dtrtri(factor, lower=True)[0]
    unit_covariance = root.T @ root
    target = scale * (pull.T @ features).ravel()
    unit = unit_covariance @ target
    weights = (scale * unit).reshape(TERMS, count)
    covariance = scale[:, None] * unit_covariance * scale

    scatter, freedom = seen.scatter.sum(axis=0) / by_value, seen.freedom.sum(axis=0)
    off_prior = (parameters - _PRIOR[0]) / _PRIOR[1]
    misfit = (precision * seen.departures**2).sum() - (moments * own * pull).sum() - target @ unit
    volume = np.log(noise).sum() + np.linalg.slogdet(inflation)[1].sum()
    volume += 2 * np.log(np.diag(factor)).sum() + freedom @ np.log(by_value)
    cost = (misfit + scatter.sum() + volume + off_prior @ off_prior) / 2

    # The gradient, from the expected square of each part (Fisher's identity).
    shared, spread = features @ weights.T, _sandwich(features, covariance)
    left = pull - _times(told, shared)
    by_own = np.einsum("pjj->pj", told - told @ spread @ told) - left**2
    kept = np.eye(TERMS) - own[..., None] * told
    whole = kept @ spread @ kept.mT + kept * own[:, None]
    residual = seen.departures - _times(z, shared + own * left)
    by_noise = precision - precision**2 * (residual**2 + ((z @ whole) * z).sum(axis=-1))
    of_cell, of_value = (
        np.bincount(month, (by_noise * part).sum(axis=0)) for part in (lasting, passing)
    )
    of_value += freedom - scatter
    gradient, sized = off_prior / _PRIOR[1], owner.ravel() >= 0
    np.add.at(gradient, owner.ravel()[sized], (1 - unit**2 - np.diag(unit_covariance))[sized])
    np.add.at(gradient, _OWN, by_own.sum(axis=0) * variances[_OWN])
    np.add.at(gradient, _SPACE, rest @ by_own * variances[_SPACE])
    gradient[[_CELL, _VALUE]] += of_cell.sum(), of_value.sum()
    gradient[_WAVE] += (of_cell + of_value) @ YEARLY_WAVE / 2
    return Posterior(layout, parameters, weights, covariance, float(cost), gradient)
