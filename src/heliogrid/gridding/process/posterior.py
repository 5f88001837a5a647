"""A Gaussian process over space, seen through stations that have errors.

A station is described by a few terms: its level, and perhaps its seasons and a slope. Each is the
sum of a part that the network shares, a part that varies smoothly in space, and the station's own
error. Each value then has noise, of which part falls with the years behind it.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.optimize import minimize

from heliogrid.gridding.process.layout import Layout
from heliogrid.gridding.process.observations import SEASON, Observations

USUAL_SIZE = 0.02
"""The standard deviation expected of each part. It suits K; other quantities are scaled to it."""

# The places of the parameters. All but the last two are logarithms of standard deviations, and
# _SPACE and _OWN each open three, one for each kind of term.
_SEASON, _HEIGHT, _SPACE, _OWN, _LASTING, _VALUE, _WAVE = 0, 1, 2, 5, 8, 9, [10, 11]
_FREE, _UNUSED = -1, -2
# The prior of each, normal with this mean and deviation, steadies the fit of a small network.
_PRIOR = np.array([[np.log(USUAL_SIZE)] * 10 + [0, 0], [1.0] * 10 + [0.5, 0.5]])
_BOUNDS = np.array([(np.log(2e-4), 0)] * 10 + [(-2, 2)] * 2)


@dataclass(frozen=True)
class Posterior:
    layout: Layout
    kinds: np.ndarray
    parameters: np.ndarray
    weights: np.ndarray
    """By term, feature and field."""
    covariance: np.ndarray
    products: np.ndarray
    """The product of each pair of fields, through the inverse of their covariance."""
    cost: float
    """Minus the logarithm of the likelihood times the prior."""
    gradient: np.ndarray
    curvature: np.ndarray
    """Roughly, the second derivative of the cost in each parameter."""

    @property
    def likelihood(self) -> float:
        """Its logarithm, without the prior."""
        return float((((self.parameters - _PRIOR[0]) / _PRIOR[1]) ** 2).sum() / 2 - self.cost)

    def at(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean (site, term, field) and covariance of the terms of a new station at each."""
        features, rest = self.layout(sites)
        unseen = _own_variance(self.parameters, self.kinds, rest)[:, None] * np.eye(self.kinds.size)
        return _spread(features, self.weights), _sandwich(features, self.covariance) + unseen

    def noise(self, wave: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The variance that a station keeps from year to year, and that of one value."""
        return _noise(self.parameters, wave)

    @property
    def sill_and_nugget(self) -> tuple[float, float]:
        """The variance of the level in space, and that of a station's single value about it."""
        variances = np.exp(2 * self.parameters)
        return variances[_SPACE], variances[_OWN] + variances[_VALUE]


def _noise(parameters: np.ndarray, wave: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    season = np.exp(wave @ parameters[_WAVE])
    return season * np.exp(2 * parameters[_LASTING]), season * np.exp(2 * parameters[_VALUE])


def _own_variance(parameters: np.ndarray, kinds: np.ndarray, rest: np.ndarray) -> np.ndarray:
    variances = np.exp(2 * parameters)
    return variances[_OWN + kinds] + rest[:, None] * variances[_SPACE + kinds]


def _owners(layout: Layout, kinds: np.ndarray) -> np.ndarray:
    """The parameter that sizes each (term, feature)."""
    owner = np.full((kinds.size, 2 + len(layout.centres)), _UNUSED)
    owner[:, 0] = np.where(kinds == SEASON, _SEASON if layout.varies else _UNUSED, _FREE)
    owner[0, 1], owner[:, 2:] = _HEIGHT if layout.has_height else _UNUSED, _SPACE + kinds[:, None]
    return owner.ravel()


_pairs = cache(np.triu_indices)


def _spread(features: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return (features @ weights).transpose(1, 0, 2)


def _sandwich(features: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The covariance of the terms at each site, from that of the weights."""
    count = features.shape[1]
    terms = len(covariance) // count
    blocks = covariance.reshape(terms, count, terms, count)
    rows, columns = _pairs(terms)
    found = np.empty((len(features), terms, terms))
    halves = np.einsum("kpf,pf->pk", features @ blocks[rows, :, columns], features)
    found[:, rows, columns] = found[:, columns, rows] = halves
    return found


def _gathered(features: np.ndarray, told: np.ndarray) -> np.ndarray:
    """What all the stations tell of the weights, from what each tells of its terms."""
    terms, count = told.shape[1], features.shape[1]
    rows, columns = _pairs(terms)
    halves = (told[:, rows, columns].T[:, None] * features.T) @ features
    joint = np.empty((terms, count, terms, count))
    joint[rows, :, columns] = joint[columns, :, rows] = halves
    return joint.reshape(terms * count, -1)


def tune(
    layout: Layout, sites: np.ndarray, seen: Observations, start: Posterior | None = None
) -> Posterior:
    """The likeliest sizes of the parts, searched for from those of `start`."""
    features, first = layout(sites), start.parameters if start else _PRIOR[0]
    tried = [condition(layout, features, seen, first)]
    # Noise is known a hundred times better than the rest. In these units all are alike.
    unit = tried[0].curvature ** -0.5

    def cost(step: np.ndarray) -> tuple[float, np.ndarray]:
        if step.any():
            tried.append(condition(layout, features, seen, first + unit * step))
        found = tried[-1 if step.any() else 0]
        # From 0, since the search stops on a relative change and long records cost thousands.
        return found.cost - tried[0].cost, unit * found.gradient

    bounds, options = (_BOUNDS - first[:, None]) / unit[:, None], {"ftol": 1e-4, "gtol": 0.2}
    minimize(cost, 0 * first, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return min(tried, key=lambda each: each.cost)


def condition(
    layout: Layout,
    placed: tuple[np.ndarray, np.ndarray],
    seen: Observations,
    parameters: np.ndarray,
) -> Posterior:
    """The process given the observations at `placed`, which is the layout of their sites."""
    (features, rest), z, y, kinds = placed, seen.terms, seen.values, seen.kinds
    made, fields, identity = seen.share > 0, y.shape[-1], np.eye(kinds.size)
    by_station, by_value = _noise(parameters, seen.wave)
    lasting, passing = by_station * seen.lasting, by_value * seen.share
    noise = np.where(made, lasting + passing + seen.known_noise, 1)
    precision = made / noise
    own = _own_variance(parameters, kinds, rest)
    own[:, 0] += seen.known_own

    # Each station's own error is integrated out, by Woodbury's identity.
    weighted = (z * precision[..., None]).mT
    gram, moments = weighted @ z, weighted @ y
    inflation = identity + gram * own[:, None]
    inverse = np.linalg.inv(inflation)
    told, pull = inverse @ gram, inverse @ moments

    owner = _owners(layout, kinds)
    scale = np.append(np.exp(parameters), [0, 1])[owner]
    scales, joint = np.outer(scale, scale), _gathered(features, told)
    joint *= scales
    joint.flat[:: scale.size + 1] += 1
    factor = dpotrf(joint.T, overwrite_a=True)[0]
    half = dpotri(factor)[0]
    unit_covariance = half + half.T
    unit_covariance.flat[:: scale.size + 1] /= 2
    target = scale[:, None] * (features.T @ pull.transpose(1, 0, 2)).reshape(scale.size, -1)
    unit = unit_covariance @ target
    weights = (scale[:, None] * unit).reshape(kinds.size, -1, fields)
    covariance = unit_covariance * scales

    both = [0, 1], [0, 1]
    products = np.tensordot(precision[..., None] * y, y, both) - target.T @ unit
    products -= np.tensordot(own[..., None] * moments, pull, both)
    scatter, freedom = seen.scatter.sum(axis=0) / by_value, seen.freedom.sum(axis=0)
    off_prior = (parameters - _PRIOR[0]) / _PRIOR[1]
    volume = np.log(noise).sum() + np.linalg.slogdet(inflation)[1].sum()
    volume = fields * (volume + 2 * np.log(np.diag(factor)).sum()) + freedom @ np.log(by_value)
    cost = (np.trace(products) + scatter.sum() + volume + off_prior @ off_prior) / 2

    # The gradient, from the expected square of each part (Fisher's identity).
    shared, spread = _spread(features, weights), _sandwich(features, covariance)
    left = pull - told @ shared
    unknown = np.einsum("pjj->pj", told - told @ spread @ told)
    by_own = fields * unknown - (left**2).sum(axis=-1)
    kept = identity - own[..., None] * told
    whole = kept @ spread @ kept.mT + kept * own[:, None]
    squares = ((y - z @ (shared + own[..., None] * left)) ** 2).sum(axis=-1)
    left_over = precision - precision**2 * np.einsum("poj,poj->po", z @ whole, z)
    by_noise, learnt = fields * left_over - precision**2 * squares, 1 - np.diag(unit_covariance)
    variances, sized = np.exp(2 * parameters), owner >= 0
    of_own, of_rest = variances[_OWN + kinds], rest[:, None] * variances[_SPACE + kinds]

    def by_parameter(*parts: np.ndarray, wave: np.ndarray) -> np.ndarray:
        """Sums of what the weights, own errors, the rest of space and the two noises give."""
        places = np.concatenate([owner[sized], _OWN + kinds, _SPACE + kinds, [_LASTING, _VALUE]])
        sums = [parts[0][sized], *(each.sum(axis=0) for each in parts[1:3])]
        sums.append([each.sum() for each in parts[3:]])
        return np.append(np.bincount(places, np.concatenate(sums)), sum(parts[3:]) @ wave)

    gradient = off_prior / _PRIOR[1] + by_parameter(
        fields * learnt - (unit**2).sum(axis=1),
        by_own * of_own,
        by_own * of_rest,
        (by_noise * lasting).sum(axis=0),
        (by_noise * passing).sum(axis=0) + freedom - scatter,
        wave=seen.wave / 2,
    )
    curvature = _PRIOR[1] ** -2 + 2 * fields * by_parameter(
        learnt**2,
        (unknown * of_own) ** 2,
        (unknown * of_rest) ** 2,
        (left_over**2 * lasting * noise).sum(axis=0),
        (left_over**2 * passing * noise).sum(axis=0) + freedom,
        wave=seen.wave**2 / 4,
    )
    return Posterior(
        layout, kinds, parameters, weights, covariance, products, float(cost), gradient, curvature
    )
