"""Coefficients and their interval at any place and month, as complex as the data supports."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from heliogrid.arrays.sphere import fading, in_space, nearest_distance
from heliogrid.calibration.regional.observations import (
    SEASONAL,
    SLOPE_UNIT,
    YEARLY_WAVE,
    condense,
    outlier_variance,
)
from heliogrid.gridding.process import (
    Layout,
    Matern,
    Observations,
    Posterior,
    condition,
    tune,
    weigh,
)
from heliogrid.models.model import DEVIATIONS

DAYS = (0.045, 0.40, 0.23)
"""Within a month at Navrongo and Sunyani: the deviation of K about its line, that line's slope,
and the deviation of s. They stand in for a network that has no days to show its own."""
BETWEEN_REGIONS = 0.05
"""How much a line may be off in K away from its data: about what published local fits differ by."""

_REACHES = (0.4, 1.2, 3.6)  # of the network's radius
_STRETCHES = (1, 3)
_CENTRES = 40
_TUNED_ON = 100  # stations
_SURE = 3.0  # in log likelihood: variation must be twenty times as likely as the line
_SLIGHT = 0.05


@dataclass(frozen=True)
class Surface:
    """A calibration: the pooled line, and departures from it that fade away from the sites."""

    sites: np.ndarray
    """Rows of latitude, longitude and height."""
    line: np.ndarray
    pivot: float
    """The mean of s, about which the slope turns."""
    members: list[tuple[float, Posterior]]
    """The processes that are averaged, each with its weight."""
    months: np.ndarray
    """Which calendar months have data."""
    leverage: float
    """The mean square of the slope's term."""
    month_share: float
    """How much of the variance of one value a month's mean has."""
    day_scatter: float | None
    """The deviation in K of days about their month, if the data are days."""
    outlier_variance: float
    """The mean of the stations', since a new one may be as far off as any of them."""
    far_deviation: float
    """Of a month's K about the pooled line, where there is no data."""
    weights: np.ndarray
    """Of the covariates."""
    weight_errors: np.ndarray
    trusted: np.ndarray
    """Which of them need no station near, and so hold over the whole box around the network."""

    @property
    def terms(self) -> str | None:
        layout = self.members[0][1].layout
        used = {
            "season, position": layout.varies,
            "height": layout.has_height,
            "covariates": self.weights.any(),
        }
        return ", ".join(name for name in used if used[name]) or None

    @property
    def reach(self) -> float:
        """Kilometres from a site within which the calibration holds in full."""
        points = np.unique(in_space(self.sites[:, 0], self.sites[:, 1]), axis=0)
        spacing = np.median(KDTree(points).query(points, k=2)[0][:, 1])
        return float(np.clip(max(2.5 * spacing, _radius(self.sites) / 2), 300, 800))

    def fields(self, sites: np.ndarray, covariates: np.ndarray) -> dict[str, np.ndarray]:
        """The fields of a model file by (site, month), given the covariates along a third axis."""
        level, slope, square = np.zeros((3, len(sites), 12))
        for weight, member in self.members:
            mean, covariance = member.at(sites)
            mean, (lasting, passing) = mean[..., 0], member.noise(YEARLY_WAVE)
            variance = np.einsum("pjm,mj->pm", covariance[:, :-1, :-1] @ SEASONAL.T, SEASONAL)
            variance += (
                covariance[:, -1:, -1] * self.leverage + lasting + passing * self.month_share
            )
            departure = mean[:, :-1] @ SEASONAL.T
            level += weight * departure
            slope += weight * SLOPE_UNIT * mean[:, -1:]
            square += weight * (variance + departure**2)
        points, own = (in_space(each[:, 0], each[:, 1]) for each in (sites, self.sites))
        support = np.outer(fading(nearest_distance(points, own) / self.reach - 1), self.months)
        corners = self.sites.min(axis=0), self.sites.max(axis=0)
        outside = np.linalg.norm(points - in_space(*sites.clip(*corners).T[:2]), axis=1)
        trusted = covariates * self.trusted * fading(outside / self.reach - 1)[:, None, None]
        learnt, unsure = covariates * ~self.trusted, trusted**2 @ self.weight_errors**2
        width = DEVIATIONS * np.sqrt(
            support * (square - level**2 + self.outlier_variance + unsure)
            + (1 - support) * self.far_deviation**2
        )
        used = support * bool(self.terms)
        b = self.line[1] + used * slope
        return {
            "a": self.line[0]
            + used * (level + learnt @ self.weights - slope * self.pivot)
            + trusted @ self.weights,
            "b": b,
            "lower_offset": -width,
            "upper_offset": width,
            "support": support,
            "day_scatter": self._scatter(b),
        }

    def _scatter(self, b: np.ndarray) -> np.ndarray:
        """A slope fitted to months may not be that of days, which then miss by more."""
        if self.day_scatter is not None:
            return np.full(b.shape, self.day_scatter)
        return np.hypot(DAYS[0], (b - DAYS[1]) * DAYS[2])

    @property
    def beyond(self) -> dict[str, float]:
        """The fields where there is no support."""
        width = DEVIATIONS * self.far_deviation
        line = {"a": self.line[0], "b": self.line[1], "day_scatter": self._scatter(self.line[1])}
        return {**line, "lower_offset": -width, "upper_offset": width, "support": 0.0}


def _radius(sites: np.ndarray) -> float:
    return max(float(np.sqrt(in_space(sites[:, 0], sites[:, 1]).var(axis=0).sum())), 10.0)


def _spread_out(sites: np.ndarray, most: int) -> np.ndarray:
    """Sites that cover the network, each as far as can be from those before it."""
    points = in_space(sites[:, 0], sites[:, 1])
    chosen, away = [0], np.full(len(sites), np.inf)
    while len(chosen) < most:
        away = np.minimum(away, np.linalg.norm(points - points[chosen[-1]], axis=1))
        if away.max() < 1:
            break
        chosen.append(int(away.argmax()))
    return np.array(chosen)


def fit_surface(
    sites: np.ndarray, rows: pd.DataFrame, daily: bool, covariates: np.ndarray, expected: np.ndarray
) -> Surface:
    """`rows` are as for `condense`, with the `year` of each; their places index the `sites`.

    `covariates` are over (site, month, covariate), with the weight `expected` of each.
    """
    s, k = rows.s.to_numpy(), rows.k.to_numpy()
    line, pivot = np.polynomial.polynomial.polyfit(s, k, 1), float(s.mean())
    seen = condense(rows, len(sites), line, pivot)
    few = np.arange(len(sites)) if len(sites) <= _TUNED_ON else _spread_out(sites, _TUNED_ON)
    centres = sites[_spread_out(sites, _CENTRES)]
    layouts = [
        Layout(centres, Matern(reach * _radius(sites), stretch), sites[:, 2])
        for stretch, reach in product(_STRETCHES, _REACHES)
    ]

    def search(left: Observations) -> Posterior:
        return tune(layouts[1], sites[few], left[few])

    weights = errors = np.zeros(expected.size)
    if expected.size:
        columns = np.zeros((*seen.values.shape, expected.size))
        columns[:, :12, 0] = covariates
        weights, errors = weigh(sites, seen, columns, expected, search)
        drift = (covariates @ weights)[rows.place, rows.month - 1]
        seen = condense(rows.assign(k=k - drift), len(sites), line, pivot)
    plain, tuned = tune(Layout(sites[:0], Matern()), sites[few], seen[few]), list[Posterior]()
    for layout in layouts:
        tuned.append(tune(layout, sites[few], seen[few], (tuned or [plain])[-1]))
    costs = np.array([each.cost for each in tuned])
    if tuned[costs.argmin()].likelihood < plain.likelihood + _SURE:
        tuned, costs = [plain], np.zeros(1)
    odds = np.exp(costs.min() - costs)
    odds[odds < _SLIGHT] = 0
    members = [
        (share, condition(each.layout, each.layout(sites), seen, each.parameters))
        for share, each in zip(odds / odds.sum(), tuned, strict=True)
        if share
    ]

    residual = pd.Series(k - line[0] - line[1] * s, rows.index)
    day_scatter, month_share = None, float((1 / rows.years).mean())
    if daily:
        months = residual.groupby([rows.place, rows.year, rows.month])
        day_scatter = float(np.sqrt(np.nan_to_num(months.var().mean(), nan=DAYS[0] ** 2)))
        one_day = float(members[0][1].noise(YEARLY_WAVE)[1].mean())
        month_share = max(1 - day_scatter**2 / one_day, 1 / 30)
        residual = months.mean()
    near = np.mean([member.at(sites[few])[1][:, 0, 0] for _, member in members])
    far = float(np.sqrt(max((residual**2).mean(), near) + BETWEEN_REGIONS**2))
    leverage, known = float(SLOPE_UNIT**2 * s.var()), np.isin(np.arange(1, 13), rows.month)
    return Surface(
        sites,
        line,
        pivot,
        members,
        known,
        leverage,
        month_share,
        day_scatter,
        float(outlier_variance(seen).mean()),
        far,
        weights,
        errors,
        weights * expected > 0,
    )
