"""The two usual charts of a station: K against s, and the annual cycle."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from numpy.polynomial.polynomial import polyval

from heliogrid.calibration.comparison import compare, entrants
from heliogrid.calibration.fitting import Fit
from heliogrid.calibration.samples import pair_rows, station_pairs
from heliogrid.conventions.quantities.variables import MJ
from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.errors import HeliogridError
from heliogrid.estimation.radiation import apply_model
from heliogrid.models.catalogue import DEFAULT_MODEL, is_model_name
from heliogrid.models.model import Model
from heliogrid.plots.figures import (
    COLOURS,
    INK,
    WIDTH,
    figure_of,
    house_style,
    new_figure,
    numbers_in,
)
from heliogrid.plots.words import Words

_MOST_POINTS = 20_000
_BEST_SHOWN = 3


def plot_fit(fit: Fit, *, language: str = "en", ax: Any = None) -> Figure:
    """K against s with the fitted curves, beside the measured and fitted annual cycle.

    Up to six stations are told apart by colour. `ax` takes two axes.
    """
    words, rows = Words(language), fit._rows
    apart = 1 < len(fit.stations) <= len(COLOURS)
    with house_style():
        scatter, cycle = _axes(ax, words)
        legend = []
        if not apart:
            _points(scatter, rows, COLOURS[0])
            _cycle(cycle, rows, rows.radiation, INK, "o")
            _cycle(cycle, rows, _radiation(rows, fit.pooled), COLOURS[1], "-")
        for colour, (name, model) in zip(
            COLOURS, fit.stations.items() if apart else (), strict=False
        ):
            own = rows[rows.station == name]
            _points(scatter, own, colour)
            legend.append((_curve(scatter, model, colour), name))
            _cycle(cycle, own, own.radiation, colour, "o")
            _cycle(cycle, own, _radiation(own, model), colour, "-")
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
    stations: xr.Dataset,
    models: Iterable[Model] | Mapping[str, Model] = (),
    *,
    method: str | None = None,
    day: str | None = None,
    language: str = "en",
    ax: Any = None,
) -> Figure:
    """The same two charts for the three best models of `compare`, your own, and fao56."""
    words = Words(language)
    models = models if isinstance(models, Mapping | Model) else list(models)
    rmse = compare(stations, models, method=method, day=day).rmse
    sunshine, radiation = station_pairs(stations)
    rows, known = pair_rows(sunshine, radiation, method, day), entrants(sunshine, models)
    own = [name for name in rmse.index if not is_model_name(name)]
    chosen = list(dict.fromkeys([*rmse.index[:_BEST_SHOWN], DEFAULT_MODEL, *own]))[: len(COLOURS)]
    with house_style():
        scatter, cycle = _axes(ax, words)
        _points(scatter, rows, INK)
        legend = [(_cycle(cycle, rows, rows.radiation, INK, "o"), words("Measured"))]
        for colour, name in zip(COLOURS, rmse[chosen].sort_values().index, strict=False):
            result, _ = apply_model(sunshine, known[name], method=method, day=day)
            estimate = result.global_radiation.values[rows.place, rows.step]
            # A model that varies with place or month has no one curve, so its K is binned by s.
            bins = (
                rows.assign(k=estimate / rows.h0).groupby((rows.s * 40).round())[["s", "k"]].mean()
            )
            scatter.plot(bins.s, bins.k, color=colour, lw=1.2)
            label = f"{name} (RMSE {words.number(rmse[name], '.2f')})"
            legend.append((_cycle(cycle, rows, estimate, colour, "-"), label))
        _legend(scatter, legend)
        names = sunshine.field["station"].values
        scatter.set_title(str(names[0]) if names.size == 1 else words("All stations"))
    return figure_of(scatter)


def _axes(ax: Any, words: Words) -> tuple[Any, Any]:
    if ax is None:
        ax = new_figure(WIDTH, 3.5, layout="constrained").subplots(1, 2)
    if np.size(ax) != 2:
        raise HeliogridError("this figure has two charts. Give two axes.")
    scatter, cycle = np.ravel(ax)
    scatter.set(
        xlabel=words.variable("sunshine_fraction"), ylabel=words.variable("clearness_index")
    )
    cycle.set(title=words("Mean annual cycle"), xlim=(0.5, 12.5))
    cycle.set_ylabel(words.quantity(words.variable("global_radiation"), MJ))
    cycle.set_xticks(range(1, 13), [words(name)[0] for name in MONTH_NAMES])
    for axis in (scatter.xaxis, scatter.yaxis, cycle.yaxis):
        axis.set_major_formatter(numbers_in(words))
    for each in (scatter, cycle):
        each.grid(color="#e6e6e6", linewidth=0.5)
        each.set(axisbelow=True, ymargin=0.15)
    return scatter, cycle


def _points(ax: Any, rows: pd.DataFrame, colour: str) -> None:
    rows, many = rows.iloc[:: -(-len(rows) // _MOST_POINTS)], len(rows) > 1000
    style = {"ms": 1.2, "alpha": 0.15, "rasterized": True} if many else {"ms": 3.5, "alpha": 0.7}
    ax.plot(rows.s, rows.k, "o", color=colour, markeredgewidth=0, **style)


def _curve(ax: Any, model: Model, colour: str, style: str = "-") -> Any:
    s = np.linspace(*model.fraction_range, 100)
    return ax.plot(s, polyval(s, np.array(model.numbers)), style, color=colour, lw=1.3)[0]


def _radiation(rows: pd.DataFrame, model: Model) -> np.ndarray:
    return np.clip(polyval(rows.s.to_numpy(), np.array(model.numbers)), 0, 1) * rows.h0.to_numpy()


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
    terms = zip(model.numbers or (), ("", " s", " s²", " s³"), strict=False)
    return "K = " + " + ".join(words.number(c, ".3f") + power for c, power in terms).replace(
        "+ −", "− "
    )
