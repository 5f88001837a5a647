"""The page around a map's panels: their places, the title, the colour bar and the caption."""

import textwrap
from typing import Any

import numpy as np

from heliogrid.plots.figures import WIDTH, new_figure
from heliogrid.plots.maps.basemap import Basemap

_TALLEST = 7.6  # inches, for the panels


def lay_out(basemap: Basemap, count: int, title: str, caption: str) -> tuple[list, Any, int]:
    """Panels, a colour bar below them, a title and a caption, laid out in inches."""
    left, right, gap, heading = 0.45, 0.2, 0.08, 0.2 * (count > 1)

    def panel_width(columns: int) -> float:
        rows = -(-count // columns)
        fits_across = (WIDTH - left - right - gap * (columns - 1)) / columns
        return min(fits_across, (_TALLEST / rows - heading - gap) / basemap.aspect)

    columns = max(
        (n for n in range(1, count + 1) if count % n == 0 or count != 12), key=panel_width
    )
    width, rows = panel_width(columns), -(-count // columns)
    height = width * basemap.aspect
    across = columns * (width + gap) - gap
    page_width = max(across + left + right, 4.5)
    left += (page_width - across - left - right) / 2
    titles = textwrap.wrap(title, int(page_width * 10.5))
    captions = [
        part for line in caption.split("\n") for part in textwrap.wrap(line, int(page_width * 19))
    ]
    foot = 0.92 + 0.12 * len(captions)
    page_height = foot + rows * (height + heading + gap) + 0.12 + 0.2 * len(titles)
    figure = new_figure(page_width, page_height)
    page = np.array([page_width, page_height] * 2)

    axes = []
    for row, column in (divmod(index, columns) for index in range(count)):
        corner = left + column * (width + gap), foot + (rows - 1 - row) * (height + heading + gap)
        box = np.array([*corner, width, height]) / page
        axes.append(figure.add_axes(tuple(box), projection=basemap.projection))
    middle, bar_width = left + across / 2, min(4.6, page_width - 1)
    bar = figure.add_axes(tuple([middle - bar_width / 2, foot - 0.42, bar_width, 0.12] / page))
    figure.suptitle("\n".join(titles), x=middle / page_width, y=1 - 0.1 / page_height, size=11)
    figure.text(
        0.5,
        0.08 / page_height,
        "\n".join(captions),
        ha="center",
        va="bottom",
        size=6.5,
        color="#444444",
    )
    return axes, bar, columns
