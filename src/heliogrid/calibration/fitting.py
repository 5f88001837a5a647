"""A form for K fitted by least squares, to each station and to all together."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.arrays.scores import scores
from heliogrid.arrays.sphere import same_places
from heliogrid.calibration.fits import Fit, FittedModel
from heliogrid.calibration.regression import regress
from heliogrid.calibration.samples import pair_rows, predictors_in, station_pairs
from heliogrid.conventions import Interpreted
from heliogrid.conventions.choices import (
    GeometryMethod,
    MonthDay,
)
from heliogrid.errors import HeliogridError, warn
from heliogrid.models.forms import FORMS, POLYNOMIAL, SUNSHINE, FormName, form_named
from heliogrid.models.model import Model, clearness
from heliogrid.readers.inputs import Data, as_stations

DEGREES = {1: "linear", 2: "quadratic", 3: "cubic"}
_NARROWEST = 0.01  # in s: a slope over less than this is noise


def fit(
    stations: Data,
    degree: int = 1,
    *,
    method: GeometryMethod = "cooper",
    day: MonthDay = "mean",
    form: FormName | Literal["all"] = "polynomial",
) -> Fit:
    """Fit Ångström-Prescott coefficients, or another form of K = H/H0, by least squares.

    Each station gets a fit of its own, and all together a pooled one. A station with too few
    values for its own still counts in the pooled fit.

    Parameters
    ----------
    stations : path, pattern, DataFrame or Dataset
        Daily or monthly sunshine, or Tmax and Tmin, beside measured radiation.
    degree : {1, 2, 3}, default 1
        Of the polynomial in s = S/S0.
    method : {"cooper", "fao56", "spencer"}, default "cooper"
        As for `solar_geometry`.
    day : {"mean", "klein", "mid", "last"}, default "mean"
        As for `solar_geometry`.
    form : str, default "polynomial"
        "polynomial", "log", "exp" or "power" of s; "hargreaves" or "bristow-campbell" of the
        range of temperature; or "all", for the best by cross-validated error, with a `ranking`.

    Returns
    -------
    Fit
        The models with their standard errors and scores. Give it to `estimate` or `write`.

    References
    ----------
    Ångström (1924), Prescott (1940), Bristow and Campbell (1984), Allen et al. (1998).

    Examples
    --------
    >>> import heliogrid as hg
    >>> [round(c, 3) for c in hg.fit("onne").pooled.coefficients]
    [0.24, 0.36]
    """
    if degree not in DEGREES:
        raise HeliogridError(f"--degree is {degree}. Use 1, 2 or 3.")
    if form != POLYNOMIAL and degree != 1:
        raise HeliogridError(f"--degree is for polynomials, not --form {form}. Leave one out.")
    stations, chosen = as_stations(stations), str(form)
    kinds = predictors_in(stations) if form == "all" else [form_named(form, "all").predictor]
    paired = {kind: _rows(stations, kind, method, day) for kind in kinds}
    ranking = None
    if form == "all":
        ranking, chosen, degree = _ranked({kind: rows for kind, (_, rows) in paired.items()})
    found, rows = paired[FORMS[chosen].predictor]
    origin: dict[str, Any] = {
        "source": f"least squares on {stations.attrs.get('input_files', 'station records')}",
        "method": method,
        "day": day,
        "step": "day" if found.periods.step == "day" else "month",
    }
    kind = _label(chosen, degree)
    pooled = replace(_fit_rows(rows, chosen, degree), name=f"pooled {kind} fit", **origin)
    fitted, failed = {}, {}
    for name, own in rows.groupby("station", observed=True, sort=False):
        try:
            model = pooled if len(own) == len(rows) else _fit_rows(own, chosen, degree)
            fitted[name] = replace(model, name=f"{name} {kind} fit", **origin)
        except HeliogridError as error:
            failed[name] = error
    if failed:
        name, reason = next(iter(failed.items()))
        others = f" and {len(failed) - 1} more" * (len(failed) > 1)
        warn(f"{name}{others}: only in the pooled fit, since {reason}")
    if pooled.n_sunless:
        warn(
            f"{pooled.n_sunless:,} of {len(rows):,} rows have no sunshine, where the {chosen} form "
            f"has no value. They get their mean K, {pooled.sunless:.3f}, and the rest are fitted."
        )
    sources = tuple(stations.encoding.get("sources", ()))
    return Fit(pooled, fitted, method, day, rows, sources, found.periods, ranking)


def _rows(
    stations: xr.Dataset, predictor: str, method: str, day: str
) -> tuple[Interpreted, pd.DataFrame]:
    found, radiation = station_pairs(stations, predictor)
    rows = pair_rows(found, radiation, method, day)
    rows["station"] = pd.Categorical(found.field["station"].values.astype(str))[
        rows.place.to_numpy()
    ]
    lon = np.nan * found.lat if found.lon is None else found.lon
    rows["place"] = same_places(found.lat.values, lon.values)[rows.place]
    return found, rows


def _label(form: str, degree: int) -> str:
    return DEGREES[degree] if form == POLYNOMIAL else form


def _ranked(paired: dict[str, pd.DataFrame]) -> tuple[pd.DataFrame, str, int]:
    """Every form that the rows allow, and the form and degree of the best."""
    entries = [(name, d) for name in FORMS for d in (DEGREES if name == POLYNOMIAL else [1])]
    models, refusals = {}, {}
    for form, degree in (entry for entry in entries if FORMS[entry[0]].predictor in paired):
        try:
            models[form, degree] = _fit_rows(paired[FORMS[form].predictor], form, degree)
        except HeliogridError as error:
            refusals[_label(form, degree)] = error
    if not models:
        raise next(iter(refusals.values()))
    for label, reason in refusals.items():
        warn(f"the {label} form is not ranked, since {reason}")
    order = sorted(
        models,
        key=lambda key: np.nan_to_num(models[key].cross_validated_scores["rmse"], nan=np.inf),
    )
    table: dict[str, dict[str, Any]] = {
        _label(*key): {
            "formula": models[key].describe(),
            "n": models[key].n,
            "r2_clearness": models[key].r2_clearness,
            "rmse": models[key].scores["rmse"],
            "cross_validated_rmse": models[key].cross_validated_scores["rmse"],
        }
        for key in order
    }
    return pd.DataFrame.from_dict(table, orient="index").rename_axis("form"), *order[0]


def _fit_rows(rows: pd.DataFrame, form: str, degree: int) -> FittedModel:
    x, k, h0, measured = (rows[key].to_numpy() for key in ("s", "k", "h0", "radiation"))
    count = degree + 1 if form == POLYNOMIAL else len(FORMS[form].letters)
    lit = (x > 0) | (not FORMS[form].needs_sun)
    _check_enough(rows[lit], form, degree, count)
    held_out, groups = _folds(rows[lit])
    found = regress(FORMS[form], count, x[lit], k[lit], groups)
    rule: dict[str, Any] = {
        "form": form,
        "fraction_range": (float(x[lit].min()), float(x.max())),
        "sunless": None if lit.all() else float(k[~lit].mean()),
    }
    fitted = clearness(Model("", found.coefficients.tolist(), **rule), x)
    unseen = fitted.copy()
    unseen[lit] = found.held_out
    if (sunless := int((~lit).sum())) > 1:
        unseen[~lit] = (k[~lit].sum() - k[~lit]) / (sunless - 1)
    return FittedModel(
        "",
        found.coefficients.tolist(),
        n=k.size,
        standard_errors=tuple(found.standard_errors.tolist()),
        scores=scores(np.clip(fitted, 0, 1) * h0, measured),
        cross_validated_scores=scores(np.clip(unseen, 0, 1) * h0, measured),
        held_out=held_out,
        r2_clearness=scores(fitted[lit], k[lit])["r2"],
        p_values=tuple(found.p_values.tolist()),
        n_sunless=sunless,
        **rule,
    )


def _check_enough(rows: pd.DataFrame, form: str, degree: int, count: int) -> None:
    kind, what = _label(form, degree), FORMS[form].predictor
    simpler = "lower --degree" if degree > 1 else "choose another --form"
    if len(rows) <= count:
        raise HeliogridError(
            f"a {kind} fit needs at least {count + 1} rows with {what} and radiation, and "
            f"there are only {len(rows)}. Add rows{f' or {simpler}' * (count > 2)}."
        )
    if rows.radiation.nunique() == 1:
        raise HeliogridError(
            "the radiation is constant, so nothing can be fitted. Check its column."
        )
    what = what if what == SUNSHINE else "range of temperature"
    if rows.sunshine.nunique() == 1 or np.ptp(rows.s) < _NARROWEST:
        raise HeliogridError(
            f"the {what} is constant, so no slope can be fitted. Check its column."
        )
    if (distinct := min(rows.sunshine.nunique(), rows.s.round(6).nunique())) < count:
        raise HeliogridError(
            f"the {what} takes only {distinct} values, too few for a {kind} fit. "
            f"{simpler.capitalize()}."
        )


def _folds(rows: pd.DataFrame) -> tuple[str, np.ndarray]:
    """The largest units of which there are three or more, since their errors are not shared."""
    for kind, column in (("station", "place"), ("year", "year")):
        groups, distinct = pd.factorize(rows[column])
        if distinct.size > 2:
            return kind, groups
    return "row", np.arange(len(rows))
