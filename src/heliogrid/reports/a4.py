"""The furniture of a printed report: one A4 page, its heading, figures, table and notes."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle

from heliogrid._version import __version__
from heliogrid.plots.figures import COLOURS, INK, new_figure
from heliogrid.reports.phrases import unbroken

_WIDTH, _HEIGHT, _MARGIN = 8.27, 11.69, 0.7  # inches
TEXT = _WIDTH - 2 * _MARGIN
GREY, TINT, SUN = "#555555", "#fbf3e4", "#f2b447"
_ROW = 0.205


def _lines(text: str, x: float, size: float) -> list[str]:
    return textwrap.wrap(unbroken(text), int((TEXT - x) * 139 / size), max_lines=5)


class Page:
    """Places are in inches from the top left corner of the text."""

    def __init__(self) -> None:
        self.figure = new_figure(_WIDTH, _HEIGHT)

    def box(self, x: float, y: float, width: float, height: float) -> Any:
        left, bottom = _MARGIN + x, _HEIGHT - _MARGIN - y - height
        return left / _WIDTH, bottom / _HEIGHT, width / _WIDTH, height / _HEIGHT

    def write(self, x: float, y: float, text: str, size: float, **style: Any) -> Any:
        left, baseline, *_ = self.box(x, y, 0, 0)
        return self.figure.text(left, baseline, text, size=size, **{"color": INK, **style})

    def paragraph(self, x: float, y: float, text: str, size: float, **style: Any) -> float:
        """Write a few lines, and return where the next begins."""
        for line in _lines(text, x, size):
            self.write(x, y, line, size, **style)
            y += size / 54
        return y

    def shade(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        left, bottom, across, up = self.box(x, y, width, height)
        self.figure.add_artist(Rectangle((left, bottom), across, up, fc=colour, lw=0, zorder=0))

    def axes(self, x: float, y: float, width: float, height: float) -> Any:
        return self.figure.add_axes(self.box(x, y, width, height))

    def heading(self, kind: str, title: str, whereabouts: str) -> None:
        self.write(0, 0.05, kind.upper(), 8.5, color=COLOURS[1], weight="bold")
        self.write(0, 0.46, title, min(24, 720 / len(title)), weight="bold")
        self.write(0, 0.72, whereabouts, 9.5, color=GREY)

    def headlines(self, y: float, figures: list[tuple[str, str, str, str]]) -> None:
        gap = 0.12
        width = (TEXT + gap) / len(figures) - gap
        for index, (name, value, units, remark) in enumerate(figures):
            x = index * (width + gap)
            self.shade(x, y, width, 0.95, TINT)
            self.write(x + 0.12, y + 0.23, name, min(8, 270 / len(name)), color=GREY)
            size = min(17, 210 / len(value + units))
            number = self.write(x + 0.12, y + 0.56, value, size, weight="bold")
            after = number.get_window_extent().width / self.figure.dpi + 0.07
            self.write(x + 0.12 + after, y + 0.56, units, 9)
            self.write(x + 0.12, y + 0.8, remark, min(7, 270 / max(len(remark), 1)), color=GREY)

    def table(self, y: float, headings: list[str], rows: list[list[str]], worst: int) -> float:
        widths = np.cumsum(
            [max(map(len, column)) + 5 for column in zip(headings, *rows, strict=True)]
        )
        edges = (TEXT - 0.1) * widths / widths[-1]
        for number, row in enumerate([headings, *rows]):
            outer = number in (0, len(rows))
            if number == worst:
                self.shade(0, y, TEXT, _ROW, TINT)
            weight = "bold" if outer else "normal"
            self.write(0.1, y + 0.145, row[0], 8.5, weight=weight)
            for x, cell in zip(edges[1:], row[1:], strict=True):
                self.write(x, y + 0.145, cell, 8.5, weight=weight, ha="right")
            y += _ROW
            if outer or number == len(rows) - 1:
                self.shade(0, y, TEXT, 0.008, GREY)
        return y

    def notes(self, y: float, notes: dict[str, str], size: float = 7.5) -> float:
        """Under their headings, in smaller type if they would reach the footer."""
        room = _HEIGHT - 2 * _MARGIN + 0.15 - y - 0.05 * len(notes)
        while (
            size > 6 and sum(len(_lines(t, 1.05, size)) for t in notes.values()) * size > 54 * room
        ):
            size -= 0.25
        for heading, text in notes.items():
            self.write(0, y, heading, size, weight="bold")
            y = self.paragraph(1.05, y, text, size) + 0.05
        return y

    def footer(self, credit: str) -> None:
        text = f"{credit}. heliogrid {__version__}"
        self.write(0, _HEIGHT - 2 * _MARGIN + 0.25, text, 6.5, color=GREY)
