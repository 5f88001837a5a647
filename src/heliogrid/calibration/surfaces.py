"""Coefficients a and b as smooth functions of place and month, as complex as the data supports."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.linalg import solve
from scipy.spatial import KDTree
from sklearn.cluster import KMeans
from sklearn.kernel_approximation import Nystroem

from heliogrid.arrays.sphere import in_space, nearest_distance

INNER_BLOCKS = 20
_PENALTIES = (1e-2, 1e-3, 1e-4, 1e-1)  # of ridge regression, for each row
_CENTRES = 40
_SURE = 1.645  # standard errors: a gain that chance gives one time in twenty

_PHASE = 2 * np.pi * (np.arange(12) + 0.5) / 12
_HARMONICS = np.column_stack([wave(n * _PHASE) for n in (1, 2) for wave in (np.cos, np.sin)])


def spatial_blocks(sites: np.ndarray, most: int) -> np.ndarray:
    """A block for each site, neighbours together. `sites` are rows of lat, lon and height."""
    points = in_space(sites[:, 0], sites[:, 1])
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    if len(distinct) <= most:
        return which.ravel()
    return KMeans(most, n_init=1, random_state=0).fit(distinct).labels_[which.ravel()]


@dataclass(frozen=True)
class Terms:
    """What may make the coefficients depart from the pooled line, besides the season."""

    latitude: bool = False
    height: bool = False
    pattern: float = 0.0
    """The width of a smooth pattern in space, as a share of the network's size; 0 for none."""

    def describe(self) -> str:
        names = {"latitude": self.latitude, "height": self.height, "position": self.pattern}
        return ", ".join(["season", *(name for name, used in names.items() if used)])


class Design:
    """The regressors of `terms`, scaled to a network and held to the range that it covers."""

    def __init__(self, sites: np.ndarray, terms: Terms) -> None:
        self.terms = terms
        self.low, self.high, self.mean = sites.min(axis=0), sites.max(axis=0), sites.mean(axis=0)
        self.scale = np.maximum(sites.std(axis=0), [1, 1, 100])
        if terms.pattern:
            points = in_space(sites[:, 0], sites[:, 1])
            width = terms.pattern * max(np.sqrt(points.var(axis=0).sum()), 1)
            count = min(_CENTRES, len(points))
            self.basis = Nystroem(gamma=0.5 / width**2, n_components=count, random_state=0)
            self.basis.fit(points)

    def __call__(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Regressors of a and of b, shaped (site, month, term). The first of each is constant."""
        lat, _, height = ((np.clip(sites, self.low, self.high) - self.mean) / self.scale).T
        ones = np.ones((len(sites), 1))
        steady, seasonal, sloped = [ones], [ones], [ones]
        if self.terms.latitude:
            for group in (steady, seasonal, sloped):
                group.append(lat[:, None])
        if self.terms.height:
            steady.append(height[:, None])
        if self.terms.pattern:
            bumps = self.basis.transform(in_space(sites[:, 0], sites[:, 1]))
            steady.append(bumps)
            seasonal.append(bumps / 2)
        waves = np.einsum("pj,mh->pmjh", np.hstack(seasonal), _HARMONICS).reshape(
            len(sites), 12, -1
        )
        of_a, of_b = (np.hstack(group)[:, None].repeat(12, axis=1) for group in (steady, sloped))
        return np.concatenate([of_a, waves], axis=2), of_b


@dataclass(frozen=True)
class Surface:
    """A calibration: the pooled line, and departures from it that fade away from the sites."""

    sites: np.ndarray
    line: np.ndarray
    pivot: float
    """The mean of s, about which the slope turns."""
    design: Design | None
    weights: np.ndarray
    offsets: np.ndarray
    line_offsets: np.ndarray
    """The 5th and 95th percentile of held-out errors in K, here and for the pooled line."""

    @property
    def reach(self) -> float:
        """Kilometres from a site within which the calibration holds in full."""
        points = np.unique(in_space(self.sites[:, 0], self.sites[:, 1]), axis=0)
        spacing = np.median(KDTree(points).query(points, k=2)[0][:, 1])
        return float(np.clip(2.5 * spacing, 300, 800))

    def fields(self, sites: np.ndarray) -> dict[str, np.ndarray]:
        """a and b, shaped (site, month); the support and the interval's offsets for each site."""
        points, own = (in_space(each[:, 0], each[:, 1]) for each in (sites, self.sites))
        support = fading(nearest_distance(points, own), self.reach)
        a, b = (np.full((len(sites), 12), term) for term in self.line)
        if self.design is not None:
            local_a, local_b = _coefficients(self.design(sites), self.weights, self.pivot)
            a, b = a + support[:, None] * (local_a - a), b + support[:, None] * (local_b - b)
        lower, upper = np.outer(self.offsets, support) + np.outer(self.line_offsets, 1 - support)
        return {"a": a, "b": b, "lower_offset": lower, "upper_offset": upper, "support": support}


def fading(distance: np.ndarray, reach: float) -> np.ndarray:
    """1 within `reach`, falling smoothly to 0 at twice that."""
    return (1 + np.cos(np.pi * np.clip(distance / reach - 1, 0, 1))) / 2


def choose_surface(sites: np.ndarray, rows: pd.DataFrame, with_height: bool) -> Surface:
    """The terms and penalty with the least error in held-out blocks, if they beat the line's."""
    blocks = spatial_blocks(sites, INNER_BLOCKS)
    pivot = float(rows.s.mean())
    cells = _condensed(rows)
    constant = (np.ones((len(sites), 12, 1)),) * 2
    (line_weights, line_errors), *_ = _cross_validate(constant, cells, blocks, pivot, (0.0,))
    line = np.array([line_weights[0] - pivot * line_weights[1], line_weights[1]])
    line_loss = _loss(cells, line_errors, blocks)
    line_offsets = _percentiles(rows, *line_errors)
    best = Surface(sites, line, pivot, None, line_weights, line_offsets, line_offsets)

    ladder = [Terms()] + [
        Terms(True, height, pattern)
        for pattern, height in product((0, 1, 0.5), (False, True)[: 1 + with_height])
    ]
    trials = [
        (_loss(cells, held_out, blocks), design, weights, held_out)
        for design in (Design(sites, terms) for terms in ladder)
        for weights, held_out in _cross_validate(design(sites), cells, blocks, pivot, _PENALTIES)
    ]
    loss, design, weights, held_out = min(trials, key=lambda trial: trial[0].sum())
    gain = line_loss - loss
    if gain.mean() <= max(_SURE * gain.std(ddof=1) / np.sqrt(gain.size), 1e-9):
        return best
    return replace(best, design=design, weights=weights, offsets=_percentiles(rows, *held_out))


def _condensed(rows: pd.DataFrame) -> pd.DataFrame:
    """Two weighted rows for each place and month, which give the same least squares as all."""
    groups = rows.assign(ss=rows.s**2, sk=rows.s * rows.k).groupby(["place", "month"])
    if groups.ngroups * 2 > len(rows):
        return rows.assign(weight=1.0)
    mean = (
        groups[["s", "k", "ss", "sk", "h0"]].mean().assign(weight=groups.size() / 2).reset_index()
    )
    spread = np.sqrt(np.maximum(mean.ss - mean.s**2, 1e-12))
    rise = (mean.sk - mean.s * mean.k) / spread
    return pd.concat([mean.assign(s=mean.s + i * spread, k=mean.k + i * rise) for i in (-1, 1)])


def _coefficients(
    regressors: tuple[np.ndarray, np.ndarray], weights: np.ndarray, pivot: float
) -> tuple[np.ndarray, np.ndarray]:
    of_a, of_b = regressors
    b = of_b @ weights[of_a.shape[2] :]
    return of_a @ weights[: of_a.shape[2]] - pivot * b, b


def _cross_validate(
    regressors: tuple[np.ndarray, np.ndarray],
    cells: pd.DataFrame,
    blocks: np.ndarray,
    pivot: float,
    penalties: tuple[float, ...],
) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each penalty, the weights from all blocks, and each site's a and b from the others."""
    of_a, of_b = regressors
    at = cells.place.to_numpy(), cells.month.to_numpy() - 1
    root = np.sqrt(cells.weight.to_numpy())[:, None]
    x = root * np.hstack([of_a[at], of_b[at] * (cells.s.to_numpy()[:, None] - pivot)])
    y = root[:, 0] * cells.k.to_numpy()
    members = [blocks[at[0]] == block for block in range(blocks.max() + 1)]
    # A fold's normal equations are those of the whole less those of its block.
    parts = [(x[member].T @ x[member], x[member].T @ y[member]) for member in members]
    gram, moments = (sum(part[i] for part in parts) for i in (0, 1))
    shrunk = np.ones(x.shape[1])
    shrunk[[0, of_a.shape[2]]] = 0
    found = []
    for penalty in penalties:
        ridge = gram + np.diag((penalty * shrunk + 1e-10) * cells.weight.sum())
        held_out = np.empty((2, *of_a.shape[:2]))
        for block, (own_gram, own_moments) in enumerate(parts):
            weights = solve(ridge - own_gram, moments - own_moments, assume_a="pos")
            own = blocks == block
            held_out[:, own] = _coefficients((of_a[own], of_b[own]), weights, pivot)
        found.append((solve(ridge, moments, assume_a="pos"), held_out))
    return found


def clearness(rows: pd.DataFrame, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """K for each row, from coefficients shaped (site, month)."""
    at = rows.place.to_numpy(), rows.month.to_numpy() - 1
    return a[at] + b[at] * rows.s.to_numpy()


def _loss(cells: pd.DataFrame, coefficients: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Each block's sum of squared errors in radiation."""
    errors = (clearness(cells, *coefficients) - cells.k) * cells.h0
    return np.bincount(blocks[cells.place], cells.weight * errors**2)


def _percentiles(rows: pd.DataFrame, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    lower, upper = np.quantile(rows.k.to_numpy() - clearness(rows, a, b), [0.05, 0.95])
    return np.array([min(lower, 0), max(upper, 0)])
