"""The quick algebra against a plain Gaussian process over every single value."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal, norm

from heliogrid.arrays.sphere import in_space
from heliogrid.calibration.regional.observations import condense
from heliogrid.calibration.regional.process import Layout, condition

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
    layout = Layout(SITES, SITES[:centres], 600)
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
