"""The quick algebra against a plain Gaussian process over every single value."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal, norm

from heliogrid.arrays.sphere import in_space
from heliogrid.calibration.regional.observations import condense
from heliogrid.gridding.process import Layout, Matern, Observations, condition

RNG = np.random.default_rng(0)
SITES = RNG.uniform([3, 5, 0], [13, 15, 1500], (6, 3))
ROWS = pd.DataFrame(
    {
        "place": RNG.integers(0, 6, 150),
        "month": RNG.integers(1, 13, 150),
        "s": RNG.uniform(0.2, 0.8, 150),
        "k": RNG.normal(0, 0.05, 150),
        "years": RNG.integers(1, 9, 150).astype(float),
        "error": 0.0,
    }
)
TRIED = [np.r_[np.log(RNG.uniform(0.01, 0.05, 10)), RNG.normal(0, 0.3, 2)] for _ in range(2)]


def quick(parameters, centres=6):
    layout = Layout(SITES[:centres], Matern(600), SITES[:, 2])
    return condition(layout, layout(SITES), condense(ROWS, 6, np.zeros(2), 0.5), parameters)


def plain(parameters):
    season, height, *space, cell, value = np.exp(2 * parameters[:10])
    place, phase = ROWS.place.to_numpy(), (ROWS.month.to_numpy() - 0.5) * np.pi / 6
    apart = phase[:, None] - phase
    up, s = (SITES[place, 2] - SITES[:, 2].mean()) / 500, 3 * (ROWS.s.to_numpy() - 0.5)
    kinds = [1, (2 * np.cos(apart) + np.cos(2 * apart)) / 3, np.outer(s, s)]
    points = in_space(*SITES[place, :2].T)
    distance = 3**0.5 * np.linalg.norm(points[:, None] - points, axis=-1) / 600
    near, same = (1 + distance) * np.exp(-distance), place[:, None] == place
    noisy = np.exp(parameters[10] * np.cos(phase) + parameters[11] * np.sin(phase))
    covariance = 1 + season * kinds[1] + kinds[2] + height * np.outer(up, up)
    covariance += sum((space[i] * near + space[3 + i] * same) * kinds[i] for i in range(3))
    covariance += cell * noisy * (same & (apart == 0)) + np.diag(value * noisy / ROWS.years)
    prior = norm.logpdf(parameters, [np.log(0.02)] * 10 + [0, 0], [1] * 10 + [0.5] * 2).sum()
    return -multivariate_normal(cov=covariance).logpdf(ROWS.k) - prior


def test_the_likelihood_is_that_of_the_plain_process():
    first, second = TRIED
    assert quick(first).cost - quick(second).cost == pytest.approx(
        plain(first) - plain(second), abs=1e-3
    )


@pytest.mark.parametrize("centres", [0, 3, 6])
def test_the_gradient_matches_differences(centres):
    expected = approx_fprime(TRIED[0], lambda tried: quick(tried, centres).cost, 1e-6)
    np.testing.assert_allclose(quick(TRIED[0], centres).gradient, expected, atol=0.01, rtol=1e-3)


def test_many_fields_are_independent_draws_of_one_process():
    values, layout = RNG.normal(0, 0.05, (6, 5)), Layout(SITES, Matern(600, smoothness=0.5))

    def fields(parameters):
        return condition(layout, layout(SITES), Observations.of_fields(values), parameters)

    def each_alone(parameters):
        variances, points = np.exp(2 * parameters), in_space(*SITES[:, :2].T)
        near = np.exp(-np.linalg.norm(points[:, None] - points, axis=-1) / 600)
        covariance = 1 + variances[2] * near + (variances[5] + variances[9]) * np.eye(6)
        return multivariate_normal(cov=covariance).logpdf(values.T).sum()

    first, second = TRIED
    assert fields(first).likelihood - fields(second).likelihood == pytest.approx(
        each_alone(first) - each_alone(second), abs=1e-3
    )
    expected = approx_fprime(first, lambda tried: fields(tried).cost, 1e-6)
    np.testing.assert_allclose(fields(first).gradient, expected, atol=0.01, rtol=1e-3)
