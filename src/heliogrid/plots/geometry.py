"""H0 and S0 over latitude and the year."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from heliogrid.conventions.choices import (
    Language,
)
from heliogrid.conventions.time.calendars import MONTH_DAYS, MONTH_NAMES
from heliogrid.errors import HeliogridError
from heliogrid.plots.figures import INK, WIDTH, figure_of, house_style, new_figure, numbers_in
from heliogrid.plots.labels import Labeller
from heliogrid.plots.words import Words
from heliogrid.readers.inputs import Data, as_result
from heliogrid.regions.contours import choose_levels
from heliogrid.sun.geometry import H0, S0

_MONTH_EDGES = np.cumsum([0.5, *MONTH_DAYS])
_MONTH_MIDDLES = (_MONTH_EDGES[1:] + _MONTH_EDGES[:-1]) / 2


def plot_geometry(geometry: Data, *, language: Language = "en", ax: Any = None) -> Figure:
    """Chart extraterrestrial radiation and day length by latitude and day of the year.

    Parameters
    ----------
    geometry : Dataset or path
        The result of `solar_geometry`, for two or more latitudes, and days or months.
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
    >>> hg.plot_geometry(hg.solar_geometry(range(0, 16))).savefig("geometry.png")
    """
    words, geometry = Words(language), as_result(geometry)
    when = next((name for name in ("dayofyear", "month") if name in geometry.dims), None)
    if when is None or set(geometry[H0].dims) != {when, "lat"} or min(geometry[H0].shape) < 2:
        raise HeliogridError(
            "the chart needs two or more latitudes, and days or months of the year."
        )
    geometry = geometry.sortby(["lat", when]).isel(
        lat=slice(None, None, -(-geometry.lat.size // 720))
    )
    days = (
        geometry[when].values if when == "dayofyear" else _MONTH_MIDDLES[geometry[when].values - 1]
    )
    with house_style():
        if ax is None:
            ax = new_figure(WIDTH, 6, layout="constrained").subplots(2, 1, sharex=True)
        axes, contours = np.ravel(ax), []
        for each, name, palette in zip(axes, (H0, S0), ("inferno", "viridis"), strict=False):
            values = geometry[name].transpose("lat", when).values
            grid = days, geometry.lat.values, values, choose_levels(values, None)
            shades = _light_part(palette, grid[3].size - 1)
            bands = each.contourf(
                *grid[:2], np.maximum(values, grid[3][0] + 1e-9), grid[3], colors=shades
            )
            contours.append(each.contour(*grid, colors=INK, linewidths=0.4))
            label = words.quantity(words.variable(name), geometry[name].attrs["units"])
            each.figure.colorbar(bands, ax=each, label=label, format=numbers_in(words), pad=0.02)
            each.set_xticks(_MONTH_MIDDLES, month_initials(words))
            each.set_xticks(_MONTH_EDGES, minor=True)
            each.tick_params("x", which="major", length=0, pad=5)
            each.yaxis.set_major_formatter(FuncFormatter(lambda lat, _: words.degrees(lat, "NS")))
            each.set(ylabel=words("Latitude"), xlim=(days[0], days[-1]))
        figure_of(axes[0]).draw_without_rendering()  # labels are placed on the final layout
        for each, lines in zip(axes, contours, strict=False):
            labeller = Labeller(each)
            for level, segments in zip(lines.levels, lines.allsegs, strict=True):
                labeller.along(words.number(level), [s for s in segments if len(s) > 1], 7)
    return figure_of(axes[0])


def month_initials(words: Words) -> list[str]:
    """Three letters of each month, or four where three would not tell them apart."""
    names = [words(name) for name in MONTH_NAMES]
    return [name[: 4 if name.startswith("Jui") else 3] for name in names]


def _light_part(palette: str, count: int) -> np.ndarray:
    import matplotlib as mpl

    return mpl.colormaps[palette](np.linspace(0.24, 0.97, count))
