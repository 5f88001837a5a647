"""How much each covariate counts: what is expected of it, unless the stations show otherwise."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from heliogrid.gridding.process.observations import Observations
from heliogrid.gridding.process.posterior import Posterior, condition

_CONFIDENCE = 0.995  # one-sided, so that one useless covariate in a hundred gets a weight
_ROUNDS = 2  # the covariance depends on the weights, and they on it


def weigh(
    sites: np.ndarray,
    seen: Observations,
    covariates: np.ndarray,
    expected: np.ndarray,
    search: Callable[[Observations], Posterior],
) -> tuple[np.ndarray, np.ndarray]:
    """Weights by generalised least squares, and their standard errors.

    `covariates` are shaped as the values, with one more axis. `expected` is 1 for one that
    estimates the quantity itself, whose weight then lies from 0 to 1, and else 0. `search` finds
    the process that suits some observations.
    """
    columns = np.concatenate([seen.values[..., None], covariates], axis=-1)
    stacked = replace(seen, values=columns.reshape(*columns.shape[:2], -1))
    weights, count = expected.astype(float), int((seen.share > 0).sum())
    for _ in range(_ROUNDS):
        found = search(replace(seen, values=seen.values - covariates @ weights))
        products = condition(found.layout, found.layout(sites), stacked, found.parameters).products
        products = products.reshape(columns.shape[2:] * 2)
        free = np.ones(expected.size, bool)
        weights, errors = _solve(products, expected.astype(float), free, count)
    first_errors = errors
    while free.any():
        # The least sure weight is fixed at what was expected, or at 0, and the rest solved again.
        freedom = len(sites) - 1 - free.sum()
        margin = stdtrit(freedom, _CONFIDENCE) * errors if freedom > 0 else np.inf
        held = np.where(expected > 0, weights.clip(0, 1), weights)
        usual = np.where(expected - weights <= margin, expected, 0)
        sureness = np.where(free, abs(held - usual) / margin, np.inf)
        if sureness.min() > 1:
            break
        index = sureness.argmin()
        weights[index], free[index] = usual[index], False
        weights, errors = _solve(products, weights, free, count)
    return weights, np.where(free, errors, first_errors)


def _solve(
    products: np.ndarray, weights: np.ndarray, free: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """`products` are over (field, column, field, column), and the first column is the values."""
    total = np.einsum("fifj->ij", products)
    normal = total[1:, 1:][np.ix_(free, free)]
    # The ridge lets a covariate be constant, or be given twice.
    inverse = np.linalg.inv(normal + np.diag(1e-8 * np.diag(normal) + 1e-12))
    weights, errors = weights.copy(), np.ones(weights.size)
    weights[free] += inverse @ (total[1:, 0] - total[1:, 1:] @ weights)[free]
    # A station that is odd in one field is odd in all, so twelve months are not twelve witnesses.
    mix = np.append(1, -weights)
    residual = np.einsum("i,figj,j->fg", mix, products, mix) / count
    repeated = np.einsum("figi,fg->i", products, residual)[1:] / np.diag(total)[1:].clip(1e-12)
    errors[free] = np.sqrt(np.diag(inverse) * repeated[free].clip(1))
    return weights, errors
