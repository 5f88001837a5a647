"""What all figures share."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from heliogrid.plots.words import Words

WIDTH = 7.2
"""Inches: two columns of a journal."""
INK = "#222222"
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
"""Okabe and Ito's, which colour-blind readers tell apart."""

_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "legend.frameon": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    # Users' names are text, whatever dollar signs they hold.
    "text.parse_math": False,
    "text.usetex": False,
}


class NotebookFigure(Figure):
    """Shows itself in a notebook without pyplot, which would keep every figure alive."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png", dpi=110)
        return image.getvalue()


@contextmanager
def house_style() -> Iterator[None]:
    with mpl.rc_context(_STYLE):
        yield


def new_figure(width: float, height: float, **options: Any) -> Figure:
    figure = NotebookFigure((width, height), dpi=150, **options)
    FigureCanvasAgg(figure)
    return figure


def figure_of(ax: Any) -> Figure:
    return ax.figure.figure  # through a subfigure, if it lies in one


def numbers_in(words: Words) -> FuncFormatter:
    return FuncFormatter(lambda value, _: words.number(value))
