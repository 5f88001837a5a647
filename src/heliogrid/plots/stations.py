"""The two usual charts of a station: K against s, and the annual cycle."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from heliogrid.arrays.scores import scores
from heliogrid.calibration.comparison import trials
from heliogrid.calibration.fits import Fit, estimated_by
from heliogrid.calibration.samples import predictors_in
from heliogrid.conventions.choices import (
    GeometryMethod,
    Language,
    MonthDay,
)
from heliogrid.conventions.quantities.variables import MJ
from heliogrid.errors import HeliogridError
from heliogrid.models.catalogue import DEFAULT_MODEL, is_model_name
from heliogrid.models.forms import SUNSHINE, written
from heliogrid.models.model import Model, clearness
from heliogrid.plots.diagnostics import DIAGNOSTICS, by_month, points, predictor_label, two_charts
from heliogrid.plots.figures import (
    COLOURS,
    INK,
    figure_of,
    house_style,
)
from heliogrid.plots.words import Words
from heliogrid.readers.inputs import Data, as_stations

_BEST_SHOWN = 3


def plot_fit(
    fit: Fit,
    *,
    language: Language = "en",
    ax: Any = None,
    kind: Literal["regression", "months", "residuals"] = "regression",
) -> Figure:
    """Draw a fit as two charts.

    Parameters
    ----------
    fit : Fit
        The result of `fit`. Up to six stations are told apart by colour.
    language : {"en", "fr"}, default "en"
        Of the labels.
    ax : two matplotlib Axes, optional
        To draw on. By default a new figure is made.
    kind : {"regression", "months", "residuals"}, default "regression"
        K against s with the fitted curves, beside the annual cycle; measured and estimated
        radiation by month, and against each other; or the errors against s and by month.

    Returns
    -------
    matplotlib.figure.Figure
        Save it with its `savefig`.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.plot_fit(hg.fit("onne")).savefig("onne.png")
    """
    if kind not in ("regression", *DIAGNOSTICS):
        raise HeliogridError(f"kind '{kind}' is not regression, {' or '.join(DIAGNOSTICS)}.")
    if kind in DIAGNOSTICS:
        with house_style():
            left, right = two_charts(ax, Words(language))
            DIAGNOSTICS[kind](left, right, fit, Words(language))
        return figure_of(left)
    words, rows = Words(language), fit._rows
    apart = 1 < len(fit.stations) <= len(COLOURS)
    with house_style():
        scatter, cycle = _axes(ax, words, fit.pooled.predictor)
        legend = []
        if not apart:
            points(scatter, rows.s, rows.k, COLOURS[0])
            _cycle(cycle, rows, rows.radiation, INK, "o")
            _cycle(cycle, rows, estimated_by(fit.pooled, rows), COLOURS[1], "-")
        for colour, (name, model) in zip(
            COLOURS, fit.stations.items() if apart else (), strict=False
        ):
            own = rows[rows.station == name]
            points(scatter, own.s, own.k, colour)
            legend.append((_curve(scatter, model, colour), name))
            _cycle(cycle, own, own.radiation, colour, "o")
            _cycle(cycle, own, estimated_by(model, own), colour, "-")
        pooled = _curve(scatter, fit.pooled, INK if apart else COLOURS[1], "--" if apart else "-")
        legend.append(
            (pooled, words("All stations") if rows.place.nunique() > 1 else rows.station.iloc[0])
        )
        _legend(scatter, legend)
        rmse = words.number(fit.pooled.scores["rmse"], ".2f")
        scatter.set_title(f"{_formula(fit.pooled, words)}\nn = {fit.pooled.n}, RMSE {rmse}")
        keys = [
            cycle.plot([], [], style, color=INK if apart or style == "o" else COLOURS[1], ms=3.5)[0]
            for style in "o-"
        ]
        _legend(cycle, list(zip(keys, map(words, ("Measured", "Fitted")), strict=True)))
    return figure_of(scatter)


def plot_comparison(
    stations: Data,
    models: Iterable[Model] | Mapping[str, Model] = (),
    *,
    method: GeometryMethod | None = None,
    day: MonthDay | None = None,
    language: Language = "en",
    ax: Any = None,
) -> Figure:
    """Draw the three best models of `compare`, your own and fao56 against measured radiation.

    Parameters
    ----------
    stations, models, method, day : optional
        As for `compare`.
    language : {"en", "fr"}, default "en"
        Of the labels.
    ax : two matplotlib Axes, optional
        To draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        Save it with its `savefig`.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.plot_comparison("onne").savefig("models.png")
    """
    words, stations = Words(language), as_stations(stations)
    tried = trials(stations, models, method, day)
    errors = {
        name: scores(h, rows.radiation.to_numpy())["rmse"] for name, (rows, h, _) in tried.items()
    }
    rmse = pd.Series(errors).sort_values(kind="stable")
    rows = next(iter(tried.values()))[0]
    predictor = predictors_in(stations)[0]
    own = [name for name in rmse.index if not is_model_name(name)]
    chosen = list(dict.fromkeys([*rmse.index[:_BEST_SHOWN], *{DEFAULT_MODEL} & set(tried), *own]))[
        : len(COLOURS)
    ]
    with house_style():
        scatter, cycle = _axes(ax, words, predictor)
        points(scatter, rows.s, rows.k, INK)
        legend = [(_cycle(cycle, rows, rows.radiation, INK, "o"), words("Measured"))]
        for colour, name in zip(COLOURS, rmse[chosen].sort_values().index, strict=False):
            used, estimate, _ = tried[name]
            # A model that varies with place or month has no one curve, so its K is binned by s.
            both = rows[["place", "step", "s"]].merge(
                used[["place", "step"]].assign(k=estimate / used.h0)
            )
            bins = both.groupby((both.s * (40 if predictor == SUNSHINE else 2)).round())[
                ["s", "k"]
            ].mean()
            scatter.plot(bins.s, bins.k, color=colour, lw=1.2)
            label = f"{name} (RMSE {words.number(rmse[name], '.2f')})"
            legend.append((_cycle(cycle, used, estimate, colour, "-"), label))
        _legend(scatter, legend)
        names = np.atleast_1d(
            stations["station"].values if "station" in stations.coords else "station"
        )
        scatter.set_title(str(names[0]) if names.size == 1 else words("All stations"))
    return figure_of(scatter)


def _axes(ax: Any, words: Words, predictor: str) -> tuple[Any, Any]:
    scatter, cycle = two_charts(ax, words)
    scatter.set(xlabel=predictor_label(predictor, words), ylabel=words.variable("clearness_index"))
    cycle.set_title(words("Mean annual cycle"))
    cycle.set_ylabel(words.quantity(words.variable("global_radiation"), MJ))
    by_month(cycle, words)
    return scatter, cycle


def _curve(ax: Any, model: Model, colour: str, style: str = "-") -> Any:
    s = np.linspace(*model.fraction_range, 100)
    return ax.plot(s, clearness(model, s), style, color=colour, lw=1.3)[0]


def _cycle(ax: Any, rows: pd.DataFrame, values: Any, colour: str, style: str) -> Any:
    means = (
        pd.Series(np.asarray(values)).groupby(rows.month.to_numpy()).mean().reindex(range(1, 13))
    )
    return ax.plot(
        means.index, means, style, color=colour, ms=3.5, lw=1.3, zorder=2 + (style == "o")
    )[0]


def _legend(ax: Any, entries: list[tuple[Any, str]]) -> None:
    # Labels are set afterwards, since matplotlib drops those that begin with an underscore.
    legend = ax.legend(
        [handle for handle, _ in entries],
        [text.lstrip("_") or " " for _, text in entries],
        fontsize=7,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)


def _formula(model: Model, words: Words) -> str:
    return written(model.form, [words.number(c, ".3f") for c in model.numbers or ()])
