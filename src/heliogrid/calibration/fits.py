"""The result of `fit`: models with the record of their fit, and the tables that papers print."""

from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from heliogrid.conventions.time.periods import Periods
from heliogrid.models.forms import FORMS, RANGE_KEYS, SUNSHINE, written
from heliogrid.models.model import Model, clearness


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FittedModel(Model):
    """A `Model` with the record of its fit.

    Attributes
    ----------
    n : int
        The rows that were fitted.
    standard_errors, p_values : tuple of float
        Of the coefficients, in their order.
    scores, cross_validated_scores : dict
        Of the radiation, with errors in MJ m-2 day-1.
    held_out : {"station", "year", "row"}
        What each fold of the cross-validation left out.
    r2_clearness : float
        Of the regression itself. The scores' r is of H, which the shared H0 flatters.
    n_sunless : int
        The rows with no sunshine, where the form has no value. They give `sunless`.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.fit("onne").pooled.held_out
    'row'
    """

    n: int
    standard_errors: tuple[float, ...]
    scores: dict[str, float]
    cross_validated_scores: dict[str, float]
    held_out: str
    r2_clearness: float = np.nan
    p_values: tuple[float, ...] = ()
    n_sunless: int = 0

    def to_dict(self) -> dict[str, Any]:
        sunless = {"n_sunless": self.n_sunless, "sunless_clearness": self.sunless}
        return {
            "form": self.form,
            "coefficients": list(self.coefficients),
            "standard_errors": list(self.standard_errors),
            "p_values": list(self.p_values),
            "r2_clearness": self.r2_clearness,
            "n": self.n,
            **(sunless if FORMS[self.form].needs_sun else {}),
            RANGE_KEYS[self.predictor]: list(self.fraction_range),
            "scores": self.scores,
            "cross_validated_scores": self.cross_validated_scores,
            "held_out": self.held_out,
        }


@dataclass(frozen=True, eq=False)
class Fit:
    """What `fit` returns. `summary()` and `table()` give the tables that papers print.

    Attributes
    ----------
    pooled : FittedModel
        The fit to all the stations together.
    stations : dict of FittedModel
        Each station's own, by name.
    method, day : str
        The geometry that was used, as for `solar_geometry`.
    ranking : pandas.DataFrame or None
        Every form by its cross-validated error, if the form was "all".

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.fit("papers").summary().index.tolist()
    ['Bamenda', 'Mubi', 'Onne', 'Yola', 'pooled']
    """

    pooled: FittedModel
    stations: dict[str, FittedModel]
    method: str
    day: str
    _rows: pd.DataFrame = field(repr=False)
    _sources: tuple[str, ...] = field(repr=False)
    _periods: Periods = field(repr=False)
    ranking: pd.DataFrame | None = None

    def to_dict(self) -> dict[str, Any]:
        stations = {name: model.to_dict() for name, model in self.stations.items()}
        ranked = (
            {}
            if self.ranking is None
            else {"ranking": self.ranking.reset_index().to_dict("records")}
        )
        return {"pooled": self.pooled.to_dict(), "stations": stations, **ranked}

    def summary(self) -> pd.DataFrame:
        """A row for each station, and for all pooled: the regression, then the errors in H."""
        models = [*self.stations.items(), *[("pooled", self.pooled)] * (len(self.stations) != 1)]
        names = pd.Index([name for name, _ in models], name="station")
        return pd.DataFrame([_summary(model) for _, model in models], names)

    def table(self) -> pd.DataFrame:
        """Each row that was fitted, with the pooled model's estimate and error in MJ m-2 day-1.

        With several stations, the estimate of each station's own fit follows.
        """
        rows, model = self._rows, self.pooled
        estimated = estimated_by(model, rows)
        columns = {
            "station": rows.station.astype(str),
            **self._times(),
            "s" if model.predictor == SUNSHINE else "delta_T": rows.s,
            **{name: rows[name.lower()] for name in ("K", "H0", "S0")},
            "measured": rows.radiation,
            "estimated": estimated,
            "error": estimated - rows.radiation,
        }
        if len(self.stations) > 1:
            groups = dict(list(rows.groupby("station", observed=True)))
            own = (estimated_by(each, groups[name]) for name, each in self.stations.items())
            columns["estimated_by_station"] = pd.concat(own)
        return pd.DataFrame(columns, rows.index)

    def _times(self) -> dict[str, Any]:
        return {name: each[self._rows.step] for name, each in self._periods.columns().items()}

    def heading(self) -> str:
        """The formula, with letters for the coefficients."""
        return written(
            self.pooled.form, list(FORMS[self.pooled.form].letters[: len(self.pooled.coefficients)])
        )

    def __repr__(self) -> str:
        return f"{self.heading()}\n{self.summary().T.to_string(float_format='{:.4g}'.format)}"

    def _repr_html_(self) -> str:
        tables = [self.summary(), *([] if self.ranking is None else [self.ranking])]
        shown = (table.to_html(float_format="{:.4g}".format) for table in tables)
        return f"<p>{escape(self.heading())}; errors in MJ/m²/day</p>{''.join(shown)}"


def estimated_by(model: Model, rows: pd.DataFrame) -> pd.Series:
    return np.clip(clearness(model, rows.s.to_numpy()), 0, 1) * rows.h0


def _summary(model: FittedModel) -> dict[str, Any]:
    terms = zip(
        FORMS[model.form].letters,
        model.coefficients,
        model.standard_errors,
        model.p_values,
        strict=False,
    )
    row: dict[str, Any] = {"n": model.n}
    for letter, value, error, p_value in terms:
        row |= {letter: value, f"SE({letter})": error, f"p({letter})": p_value}
    return row | {
        "R² of K": model.r2_clearness,
        "r of K": np.sqrt(model.r2_clearness) if model.r2_clearness >= 0 else np.nan,
        "r of H": model.scores["r"],
        "MBE": model.scores["mbe"],
        "RMSE": model.scores["rmse"],
        "CV RMSE": model.cross_validated_scores["rmse"],
    }
