"""Least squares in K for any form, with its standard errors and held-out predictions."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import least_squares
from scipy.special import stdtr

from heliogrid.models.forms import Form

_MOST_REFITS = 200  # of a form that needs a search; more groups than this share folds
_LARGEST = 10.0  # of such a form's coefficients: a flat record would send one to infinity


@dataclass(frozen=True)
class Regression:
    coefficients: np.ndarray
    standard_errors: np.ndarray
    p_values: np.ndarray
    """Two-sided, of Student's t, for each coefficient against 0."""
    held_out: np.ndarray
    """Each K as predicted without its group."""


def regress(form: Form, count: int, x: np.ndarray, k: np.ndarray, groups: np.ndarray) -> Regression:
    """Fit `count` coefficients."""
    groups = np.unique(groups, return_inverse=True)[1]
    if form.start is None:
        # By QR: the normal equations lose too many digits for a cubic.
        q, r = np.linalg.qr(np.column_stack([form.clearness(x, *unit) for unit in np.eye(count)]))
        coefficients, held_out = solve_triangular(r, q.T @ k), _held_out(q, k, groups)
    else:
        coefficients, jacobian = _search(form, x, k, np.array(form.start), 1e-13)
        r, folds, held_out = (
            np.linalg.qr(jacobian).R,
            groups % _MOST_REFITS,
            np.empty(k.size),
        )
        for unseen in (folds == fold for fold in np.unique(folds)):
            others = _search(form, x[~unseen], k[~unseen], coefficients, 1e-7)[0]
            held_out[unseen] = form.clearness(x[unseen], *others)
    freedom = k.size - count
    variance = np.sum((k - form.clearness(x, *coefficients)) ** 2) / freedom
    errors = np.sqrt(variance * (np.linalg.pinv(r) ** 2).sum(axis=1))
    with np.errstate(divide="ignore", invalid="ignore"):
        p_values = 2 * stdtr(freedom, -np.abs(coefficients / errors))
    return Regression(coefficients, errors, p_values, held_out)


def _search(
    form: Form, x: np.ndarray, k: np.ndarray, start: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    # Only a power of s may fall as sunshine rises; a negative power of ΔT has no value at 0.
    bounds = (-_LARGEST * form.needs_sun, _LARGEST)
    stops = dict.fromkeys(("ftol", "xtol", "gtol"), tolerance)
    found = least_squares(
        lambda c: form.clearness(x, *c) - k, start, bounds=bounds, x_scale="jac", **stops
    )
    return found.x, found.jac


def _held_out(q: np.ndarray, k: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Each value as predicted without its group. The columns of q are orthonormal."""
    gram = np.array([[np.bincount(groups, a * b) for a in q.T] for b in q.T]).T
    moments = np.array([np.bincount(groups, column * k) for column in q.T]).T
    rest = np.linalg.pinv(np.eye(q.shape[1]) - gram, hermitian=True, rcond=1e-12)
    weights = np.einsum("gij,gj->gi", rest, q.T @ k - moments)
    return np.einsum("ni,ni->n", q, weights[groups])
