"""A clear day's course of irradiance."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from heliogrid.conventions.choices import (
    Language,
)
from heliogrid.errors import HeliogridError
from heliogrid.plots.figures import COLOURS, WIDTH, figure_of, house_style, new_figure
from heliogrid.plots.words import Words
from heliogrid.readers.inputs import Data, as_result

_CURVES = {
    "ghi": ("Global horizontal", "-"),
    "dni": ("Direct normal", "--"),
    "dhi": ("Diffuse horizontal", ":"),
    "poa": ("Global on the plane", "-."),
}


def plot_clear_sky(sky: Data, *, language: Language = "en", ax: Any = None) -> Figure:
    """Chart a clear day's irradiance against the hours of UTC.

    Parameters
    ----------
    sky : Dataset or path
        The result of `clear_sky` at one place.
    language : {"en", "fr"}, default "en"
        Of the labels.
    ax : matplotlib Axes, optional
        To draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        Save it with its `savefig`.

    Examples
    --------
    >>> import heliogrid as hg
    >>> import pandas as pd
    >>> hours = pd.date_range("2024-03-21", periods=24, freq="h")
    >>> hg.plot_clear_sky(hg.clear_sky(hours, 10.6, 14.3)).savefig("maroua.png")
    """
    words, sky = Words(language), as_result(sky)
    if "ghi" not in sky or sky.ghi.dims != ("time",):
        raise HeliogridError("the chart needs irradiance at one place over time.")
    day = sky.time.values[0].astype("M8[D]")
    hours = (sky.time.values - day) / np.timedelta64(1, "h")
    sky = sky.compute()
    with house_style():
        ax = ax or new_figure(WIDTH, 3.8, layout="constrained").subplots()
        for colour, (name, (label, style)) in zip(COLOURS, _CURVES.items(), strict=False):
            if name != "poa" or "plane" in sky.attrs:
                ax.plot(hours, sky[name], style, color=colour, lw=1.5, label=words(label))
        place = f"{words.degrees(float(sky.lat), 'NS')} {words.degrees(float(sky.lon), 'EW')}"
        ax.set(
            title=f"{words('Clear sky')}, {place}, {day}\n"
            f"{words.entry('Model', words.model(sky.attrs))}",
            xlabel=words("Time (UTC)"),
            ylabel=words.quantity(words("Irradiance"), "W m-2"),
            xticks=np.arange(0, hours.max() + 1, 3),
            xlim=(np.floor(hours.min()), np.ceil(hours.max())),
            ylim=(0, None),
        )
        ax.grid(color="#e6e6e6", linewidth=0.5)
        ax.legend()
    return figure_of(ax)
