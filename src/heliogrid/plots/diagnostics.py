"""How a fit misses: measured beside estimated, and the residuals."""

from typing import Any

import numpy as np
import pandas as pd

from heliogrid.calibration.fits import Fit, estimated_by
from heliogrid.conventions.quantities.variables import MJ
from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.errors import HeliogridError
from heliogrid.models.forms import SUNSHINE
from heliogrid.plots.figures import COLOURS, INK, WIDTH, new_figure, numbers_in
from heliogrid.plots.words import Words

_MOST_POINTS = 20_000


def two_charts(ax: Any, words: Words) -> tuple[Any, Any]:
    if ax is None:
        ax = new_figure(WIDTH, 3.5, layout="constrained").subplots(1, 2)
    if np.size(ax) != 2:
        raise HeliogridError("this figure has two charts. Give two axes.")
    left, right = np.ravel(ax)
    for each in (left, right):
        each.xaxis.set_major_formatter(numbers_in(words))
        each.yaxis.set_major_formatter(numbers_in(words))
        each.grid(color="#e6e6e6", linewidth=0.5)
        each.set(axisbelow=True, ymargin=0.15)
    return left, right


def by_month(ax: Any, words: Words) -> None:
    ax.set_xlim(0.5, 12.5)
    ax.set_xticks(range(1, 13), [words(name)[0] for name in MONTH_NAMES])


def points(ax: Any, x: pd.Series, y: pd.Series, colour: str) -> None:
    step, many = -(-len(x) // _MOST_POINTS), len(x) > 1000
    style = {"ms": 1.2, "alpha": 0.15, "rasterized": True} if many else {"ms": 3.5, "alpha": 0.7}
    ax.plot(x.iloc[::step], y.iloc[::step], "o", color=colour, markeredgewidth=0, **style)


def predictor_label(predictor: str, words: Words) -> str:
    if predictor == SUNSHINE:
        return words.variable("sunshine_fraction")
    return words.quantity(words("Range of temperature"), "°C")


def _name(fit: Fit, words: Words) -> str:
    names = fit._rows.station.unique()
    return str(names[0]) if len(names) == 1 else words("All stations")


def _months(bars: Any, scatter: Any, fit: Fit, words: Words) -> None:
    rows = fit._rows
    series = {"Measured": rows.radiation, "Estimated": estimated_by(fit.pooled, rows)}
    for side, (label, values), colour in zip((-0.2, 0.2), series.items(), COLOURS, strict=False):
        means = values.groupby(rows.month).mean()
        bars.bar(means.index + side, means, 0.4, color=colour, label=words(label))
    by_month(bars, words)
    bars.set(title=_name(fit, words), ylabel=words.quantity(words.variable("global_radiation"), MJ))
    bars.legend(fontsize=7, ncols=2, loc="upper center")
    points(scatter, series["Measured"], series["Estimated"], COLOURS[0])
    ends = [min(map(min, series.values())), max(map(max, series.values()))]
    scatter.plot(ends, ends, color=INK, lw=0.8)
    shown = (
        f"{name} {words.number(fit.pooled.scores[name.lower()], '.2f')}" for name in ("MBE", "RMSE")
    )
    xlabel, ylabel = (words.quantity(words(label), MJ) for label in series)
    scatter.set(
        title=words.mark("list_mark").join(shown),
        xlabel=xlabel,
        ylabel=ylabel,
        ymargin=0.05,
    )


def _residuals(scatter: Any, cycle: Any, fit: Fit, words: Words) -> None:
    rows = fit._rows
    errors = estimated_by(fit.pooled, rows) - rows.radiation
    points(scatter, rows.s, errors, COLOURS[0])
    scatter.set(title=_name(fit, words), xlabel=predictor_label(fit.pooled.predictor, words))
    monthly = errors.groupby(rows.month).agg(["mean", "std"])
    cycle.errorbar(
        monthly.index,
        monthly["mean"],
        monthly["std"].fillna(0),
        fmt="o",
        ms=3.5,
        lw=0.8,
        color=COLOURS[0],
    )
    by_month(cycle, words)
    cycle.set_title(
        words("Mean and standard deviation" if monthly["std"].notna().any() else "By month")
    )
    for each in (scatter, cycle):
        each.axhline(0, color=INK, lw=0.8)
        each.set_ylabel(words.quantity(words("Estimated − measured"), MJ))


DIAGNOSTICS = {"months": _months, "residuals": _residuals}
