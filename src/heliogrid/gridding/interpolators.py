"""From the stations' values to those of any place, with the help of other grids."""

from dataclasses import dataclass, field

import numpy as np

from heliogrid.arrays.sphere import same_places
from heliogrid.gridding.covariates import Covariate
from heliogrid.gridding.kriging import FEWEST_STATIONS, Kriging, choose_covariance, choose_weights
from heliogrid.gridding.network import typical


@dataclass(frozen=True)
class Steps:
    """What is known at some places, over (place, step)."""

    sites: np.ndarray
    background: np.ndarray | None
    """It is 0 in a step that it lacks."""
    months: np.ndarray
    """The share of each step in each calendar month, over (month, step)."""

    def of(self, covariate: Covariate) -> np.ndarray:
        layers = covariate(self.sites[:, 0], self.sites[:, 1])
        return np.broadcast_to(layers, (len(layers), 12)) @ self.months


@dataclass(frozen=True)
class Kriged:
    """Kriging of the stations' departures from a weighted sum of other grids."""

    kriging: Kriging
    background_weight: float = 0
    weights: dict[Covariate, float] = field(default_factory=dict)

    def drift(self, places: Steps) -> np.ndarray | float:
        parts = [weight * places.of(each) for each, weight in self.weights.items()]
        return sum(
            parts, 0.0 if places.background is None else self.background_weight * places.background
        )

    def support(self, sites: np.ndarray) -> np.ndarray:
        """The least say of any of its covariates."""
        says = [each.support(sites[:, 0], sites[:, 1]) for each in self.weights]
        return np.min([np.ones(len(sites)), *says], axis=0)

    def departures(self, values: np.ndarray, stations: Steps) -> np.ndarray:
        covered = _covered(list(self.weights), stations.sites)
        return np.where(covered[:, None], values - self.drift(stations), np.nan)

    def at(self, departures: np.ndarray, places: Steps) -> np.ndarray:
        """Values and their standard errors, along a first axis."""
        means, errors = self.kriging.at(departures, places.sites)
        return np.stack([means.T + self.drift(places), errors.T], dtype=np.float32)

    def left_out(self, values: np.ndarray, stations: Steps) -> np.ndarray:
        places = same_places(stations.sites[:, 0], stations.sites[:, 1])
        kriged = self.kriging.left_out(self.departures(values, stations), places)
        return kriged + self.drift(stations)


def _covered(covariates: list[Covariate], sites: np.ndarray) -> np.ndarray:
    covers = [each.covers(sites[:, 0], sites[:, 1]) for each in covariates]
    return np.all([np.ones(len(sites), bool), *covers], axis=0)


def can_krige(values: np.ndarray) -> bool:
    return bool(np.isfinite(values).sum(axis=0).max() >= FEWEST_STATIONS)


def krige(values: np.ndarray, stations: Steps, covariates: list[Covariate]) -> Kriged | None:
    """Choose the weights and the covariance. None if covariates are given and none helps."""
    kept = np.where(_covered(covariates, stations.sites)[:, None], values, np.nan)
    if covariates and not can_krige(kept):
        return None
    under = [] if stations.background is None else [stations.background]
    sites, columns = typical(stations.sites, [kept, *under, *map(stations.of, covariates)])
    weights = np.array([1.0] * len(under) + [0.0] * len(covariates))
    if weights.size:
        weights = choose_weights(sites, columns, weights)
    useful = {c: float(w) for c, w in zip(covariates, weights[len(under) :], strict=True) if w}
    if covariates and not useful:
        return None
    if _covered(list(useful), stations.sites).sum() > _covered(covariates, stations.sites).sum():
        return krige(values, stations, list(useful))  # a useless one kept some stations out
    covariance = choose_covariance(sites, columns[..., 0] - columns[..., 1:] @ weights)
    return Kriged(Kriging(covariance, stations.sites), weights[0] if under else 0, useful)


@dataclass(frozen=True)
class Scaled:
    """A background times one factor, for where the stations are too few to krige."""

    factor: float
    error: float

    @classmethod
    def fitted(cls, values: np.ndarray, background: np.ndarray, grid_error: float) -> "Scaled":
        """So few stations cannot show how the grid errs elsewhere, so its usual error is added."""
        both = np.isfinite(values) & (background > 0)
        if not both.any():
            return cls(np.nan, np.nan)
        factor = values[both].sum() / background[both].sum()
        misses = (values - factor * background)[both]
        return cls(float(factor), float(np.sqrt(np.mean(misses**2) + grid_error**2)))

    def at(self, background: np.ndarray) -> np.ndarray:
        values = np.where(background > 0, self.factor * background, np.nan)
        return np.stack([values, 0 * values + self.error], dtype=np.float32)


@dataclass(frozen=True)
class Interpolator:
    """Kriging with covariates where they reach, else without, else the scaled background."""

    plain: Kriged | None
    guided: Kriged | None
    scaled: Scaled | None

    @property
    def kriged(self) -> list[Kriged]:
        return [each for each in (self.plain, self.guided) if each]

    def at(self, departures: np.ndarray, places: Steps) -> np.ndarray:
        """Values and standard errors, given the `departures` for each of the `kriged`."""
        if self.plain is None:
            found = np.full((2, len(places.sites), places.months.shape[1]), np.nan, np.float32)
        elif self.guided is None:
            found = self.plain.at(departures[0], places)
        else:
            found, say = self.guided.at(departures[1], places), self.guided.support(places.sites)
            if (say < 1).any() or np.isnan(found).any():
                found = _blend(found, self.plain.at(departures[0], places), say)
        if self.scaled and places.background is not None and np.isnan(found).any():
            found = np.where(np.isnan(found), self.scaled.at(places.background), found)
        return found

    def left_out(self, values: np.ndarray, stations: Steps) -> np.ndarray:
        """Each station's values, from those of the other places."""
        if self.plain is None:
            assert stations.background is not None
            places, under = same_places(*stations.sites.T[:2]), stations.background
            others = (Scaled.fitted(values[places != p], under[places != p], 0) for p in places)
            return np.array([each.at(own)[0] for each, own in zip(others, under, strict=True)])
        found = self.plain.left_out(values, stations)
        if self.guided:
            say = self.guided.support(stations.sites)
            found = _blend(self.guided.left_out(values, stations), found, say)
        return found


def _blend(guided: np.ndarray, plain: np.ndarray, say: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(guided), plain, plain + say[:, None] * (guided - plain))
