"""Polynomials for K fitted by least squares, to each station and to all together."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.linalg import solve_triangular

from heliogrid.arrays.scores import scores
from heliogrid.arrays.sphere import same_places
from heliogrid.calibration.samples import pair_rows, station_pairs
from heliogrid.errors import HeliogridError, warn
from heliogrid.models.model import Model

DEGREES = {1: "linear", 2: "quadratic", 3: "cubic"}
_NARROWEST = 0.01  # in s: a slope over less than this is noise


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedModel(Model):
    """A Model with the record of its fit. Scores are of radiation, in MJ m-2 day-1."""

    n: int
    standard_errors: tuple[float, ...]
    scores: dict[str, float]
    cross_validated_scores: dict[str, float]
    held_out: str
    """What each fold of the cross-validation left out: "station", "year" or "row"."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "coefficients": list(self.coefficients),
            "standard_errors": list(self.standard_errors),
            "n": self.n,
            "sunshine_fraction_range": list(self.fraction_range),
            "scores": self.scores,
            "cross_validated_scores": self.cross_validated_scores,
            "held_out": self.held_out,
        }


@dataclass(frozen=True, eq=False)
class Fit:
    """The `pooled` model and those of the `stations` by name, each ready for `estimate`."""

    pooled: FittedModel
    stations: dict[str, FittedModel]
    method: str
    day: str
    _rows: pd.DataFrame = field(repr=False)
    _sources: tuple[str, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        stations = {name: model.to_dict() for name, model in self.stations.items()}
        return {"pooled": self.pooled.to_dict(), "stations": stations}


def fit(stations: xr.Dataset, degree: int = 1, *, method: str = "cooper", day: str = "mean") -> Fit:
    """Fit K = H/H0 as a polynomial in s = S/S0 to a table from `read_stations`.

    `degree` is 1, 2 or 3; `method` and `day` are as for `solar_geometry`. A station with too few
    values for a fit of its own still counts in the pooled one.

    Examples
    --------
    >>> import heliogrid as hg
    >>> [round(c, 3) for c in hg.fit(hg.read_stations("onne")).pooled.coefficients]
    [0.24, 0.36]
    """
    if degree not in DEGREES:
        raise HeliogridError(f"--degree is {degree}. Use 1, 2 or 3.")
    sunshine, radiation = station_pairs(stations)
    rows = pair_rows(sunshine, radiation, method, day)
    rows["station"] = pd.Categorical(sunshine.field["station"].values.astype(str))[
        rows.place.to_numpy()
    ]
    lon = np.nan * sunshine.lat if sunshine.lon is None else sunshine.lon
    rows["place"] = same_places(sunshine.lat.values, lon.values)[rows.place]
    origin = {
        "source": f"least squares on {stations.attrs.get('input_files', 'station records')}",
        "method": method,
        "day": day,
        "step": "day" if sunshine.periods.step == "day" else "month",
    }
    pooled = _fit_rows(rows, degree, f"pooled {DEGREES[degree]} fit", origin)
    fitted, failed = {}, {}
    for name, own in rows.groupby("station", observed=True, sort=False):
        try:
            fitted[name] = _fit_rows(own, degree, f"{name} {DEGREES[degree]} fit", origin)
        except HeliogridError as error:
            failed[name] = error
    if failed:
        name, reason = next(iter(failed.items()))
        others = f" and {len(failed) - 1} more" * (len(failed) > 1)
        warn(f"{name}{others}: only in the pooled fit, since {reason}")
    return Fit(pooled, fitted, method, day, rows, tuple(stations.encoding.get("sources", ())))


def _fit_rows(rows: pd.DataFrame, degree: int, name: str, origin: dict[str, Any]) -> FittedModel:
    _check_enough(rows, degree)
    s, k, h0, measured = (rows[key].to_numpy() for key in ("s", "k", "h0", "radiation"))
    # By QR: the normal equations lose too many digits for a cubic.
    q, r = np.linalg.qr(np.vander(s, degree + 1, increasing=True))
    inverse = solve_triangular(r, np.eye(degree + 1))
    fitted = q @ (q.T @ k)
    variance = np.sum((k - fitted) ** 2) / (k.size - degree - 1)
    held_out, groups = _folds(rows)
    return FittedModel(
        name,
        (inverse @ (q.T @ k)).tolist(),
        fraction_range=(float(s.min()), float(s.max())),
        n=k.size,
        standard_errors=tuple(np.sqrt(variance * (inverse**2).sum(axis=1)).tolist()),
        scores=scores(np.clip(fitted, 0, 1) * h0, measured),
        cross_validated_scores=scores(np.clip(_held_out(q, k, groups), 0, 1) * h0, measured),
        held_out=held_out,
        **origin,
    )


def _check_enough(rows: pd.DataFrame, degree: int) -> None:
    kind = DEGREES[degree]
    if len(rows) < degree + 2:
        raise HeliogridError(
            f"a {kind} fit needs at least {degree + 2} rows with sunshine and radiation, and "
            f"there are only {len(rows)}. Add rows{' or lower --degree' * (degree > 1)}."
        )
    if rows.radiation.nunique() == 1:
        raise HeliogridError(
            "the radiation is constant, so nothing can be fitted. Check its column."
        )
    if rows.sunshine.nunique() == 1 or np.ptp(rows.s) < _NARROWEST:
        raise HeliogridError(
            "the sunshine is constant, so no slope can be fitted. Check its column."
        )
    if (distinct := min(rows.sunshine.nunique(), rows.s.round(6).nunique())) <= degree:
        raise HeliogridError(
            f"the sunshine takes only {distinct} values, too few for a {kind} fit. Lower --degree."
        )


def _folds(rows: pd.DataFrame) -> tuple[str, np.ndarray]:
    """The largest units of which there are three or more, since their errors are not shared."""
    for kind, column in (("station", "place"), ("year", "year")):
        groups, distinct = pd.factorize(rows[column])
        if distinct.size > 2:
            return kind, groups
    return "row", np.arange(len(rows))


def _held_out(q: np.ndarray, k: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Each value as predicted without its group. The columns of q are orthonormal."""
    gram = np.array([[np.bincount(groups, a * b) for a in q.T] for b in q.T]).T
    moments = np.array([np.bincount(groups, column * k) for column in q.T]).T
    rest = np.linalg.pinv(np.eye(q.shape[1]) - gram, hermitian=True, rcond=1e-12)
    weights = np.einsum("gij,gj->gi", rest, q.T @ k - moments)
    return np.einsum("ni,ni->n", q, weights[groups])
