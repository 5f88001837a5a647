"""A place's report on one A4 page: headline figures, a chart, a locator map and the table."""

import textwrap
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle

from heliogrid._version import __version__
from heliogrid.plots.figures import COLOURS, INK, house_style, new_figure, numbers_in
from heliogrid.plots.labels import Labeller
from heliogrid.plots.maps.basemap import Basemap, as_path
from heliogrid.plots.maps.panels import name_towns
from heliogrid.regions.boundaries import layer
from heliogrid.regions.vectors import areas_of
from heliogrid.reports import site_text
from heliogrid.reports.phrases import Phrases, unbroken
from heliogrid.reports.year import SiteYear

_WIDTH, _HEIGHT, _MARGIN = 8.27, 11.69, 0.7  # inches
_TEXT = _WIDTH - 2 * _MARGIN
_GREY, _TINT, _SUN = "#555555", "#fbf3e4", "#f2b447"
_ROW = 0.205


class _Page:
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
        for line in textwrap.wrap(unbroken(text), int((_TEXT - x) * 139 / size), max_lines=5):
            self.write(x, y, line, size, **style)
            y += size / 54
        return y

    def shade(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        left, bottom, across, up = self.box(x, y, width, height)
        self.figure.add_artist(Rectangle((left, bottom), across, up, fc=colour, lw=0, zorder=0))

    def axes(self, x: float, y: float, width: float, height: float) -> Any:
        return self.figure.add_axes(self.box(x, y, width, height))


def draw_page(site: SiteYear, words: Phrases) -> Figure:
    with house_style():
        page, place = _Page(), site.place
        title = place.name if place.is_town else words.position(place.lat, place.lon)
        page.write(0, 0.05, words.say("report").upper(), 8.5, color=COLOURS[1], weight="bold")
        page.write(0, 0.46, title, min(24, 720 / len(title)), weight="bold")
        page.write(0, 0.72, site_text.whereabouts(site, words) * place.is_town, 9.5, color=_GREY)
        _headlines(page, 0.92, site_text.headlines(site, words))
        _chart(page.axes(0.42, 2.42, 3.95, 2.1), site, words)
        if np.isfinite(place.lon):
            _locator(page.axes(_TEXT - 2.3, 2.22, 2.3, 2.3), site)
        y = _table(page, 5.05, *site_text.table(site, words), site.worst_month)
        y = page.paragraph(0, y + 0.2, site_text.table_note(site, words), 7.5, color=_GREY) + 0.12
        for heading, text in words.notes(site.attrs, site.units).items():
            page.write(0, y, heading, 7.5, weight="bold")
            y = page.paragraph(1.05, y, text, 7.5) + 0.05
        credit = f"{words.credit}. heliogrid {__version__}"
        page.write(0, _HEIGHT - 2 * _MARGIN + 0.25, credit, 6.5, color=_GREY)
    return page.figure


def _headlines(page: _Page, y: float, figures: list[tuple[str, str, str, str]]) -> None:
    gap = 0.12
    width = (_TEXT + gap) / len(figures) - gap
    for index, (name, value, units, remark) in enumerate(figures):
        x = index * (width + gap)
        page.shade(x, y, width, 0.95, _TINT)
        page.write(x + 0.12, y + 0.23, name, min(8, 270 / len(name)), color=_GREY)
        size = min(17, 210 / len(value + units))
        number = page.write(x + 0.12, y + 0.56, value, size, weight="bold")
        after = number.get_window_extent().width / page.figure.dpi + 0.07
        page.write(x + 0.12 + after, y + 0.56, units, 9)
        page.write(x + 0.12, y + 0.8, remark, min(7, 270 / max(len(remark), 1)), color=_GREY)


def _chart(ax: Any, site: SiteYear, words: Phrases) -> None:
    months, x = site.table.iloc[:12], np.arange(12)
    level = months["global_radiation"]
    ax.bar(x, level, 0.72, color=_SUN, label=words.say("global_radiation_short"))
    diffuse = words.say("diffuse_radiation_short")
    ax.bar(x, months["diffuse_radiation"], 0.72, color="#b9791c", label=diffuse)
    if "global_radiation_lower" in months:
        ends = months["global_radiation_lower"], months["global_radiation_upper"]
        middle, half = (ends[0] + ends[1]) / 2, (ends[1] - ends[0]) / 2
        style = {"fmt": "none", "color": INK, "lw": 0.7, "capsize": 2, "capthick": 0.7}
        ax.errorbar(x, middle, half, label=words.say("interval"), **style)
    tilted = words.say("tilted_radiation_short")
    ax.plot(x, months["tilted_radiation"], "o-", color=COLOURS[0], ms=3.5, lw=1.3, label=tilted)
    ax.set_xticks(x, [name.rstrip(".") for name in words.short_months], size=7)
    ax.set(ylabel=words.daily(site.units), xlim=(-0.6, 11.6), axisbelow=True)
    ax.yaxis.set_major_formatter(numbers_in(words))
    ax.grid(axis="y", color="#dddddd", lw=0.5)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.tick_params(length=0)
    spacing = {"columnspacing": 1.1, "handlelength": 1.2, "handletextpad": 0.5, "borderpad": 0}
    ax.legend(loc="lower left", bbox_to_anchor=(-0.02, 1.01), ncols=4, fontsize=7.5, **spacing)


def _locator(ax: Any, site: SiteYear) -> None:
    """The place within its country, with its state shaded."""
    point = shapely.Point((site.place.lon + 180) % 360 - 180, site.place.lat)
    own = [state for state in layer("states") if shapely.dwithin(state.geometry, point, 0.03)]
    own.sort(key=lambda state: (state.name != site.place.state, state.geometry.distance(point)))
    country = [
        state.geometry
        for state in layer("states")
        if own and state.properties["country"] == own[0].properties["country"]
    ]
    west, south, east, north = shapely.total_bounds(country or [point.buffer(5)])
    half = max(east - west, north - south) / 2 + 0.5
    window = shapely.Point((west + east) / 2, (south + north) / 2).buffer(half).envelope
    basemap = Basemap(window, None, None)
    basemap.draw(ax, 0.8)
    ax.set(xticks=[], yticks=[])
    for shapes, colour in ((country, "#e6dcc6"), ([state.geometry for state in own[:1]], _SUN)):
        if shapes:
            ax.add_artist(PathPatch(as_path(areas_of(shapely.union_all(shapes))), fc=colour, lw=0))
    labeller, xy = Labeller(ax), shapely.get_coordinates(point)
    ax.plot(*xy.T, "o", color=COLOURS[1], mec="white", ms=7, zorder=9)
    if site.place.is_town:
        labeller.name(site.place.name, xy[0], 8, weight="bold", clearance=6)
    labeller.reserve(xy, 5)
    name_towns(labeller, basemap, shapely.union_all(country) if country else window)


def _table(page: _Page, y: float, headings: list[str], rows: list[list[str]], worst: int) -> float:
    widths = np.cumsum([max(map(len, column)) + 5 for column in zip(headings, *rows, strict=True)])
    edges = (_TEXT - 0.1) * widths / widths[-1]
    for number, row in enumerate([headings, *rows]):
        outer = number in (0, len(rows))
        if number == worst:
            page.shade(0, y, _TEXT, _ROW, _TINT)
        weight = "bold" if outer else "normal"
        page.write(0.1, y + 0.145, row[0], 8.5, weight=weight)
        for x, cell in zip(edges[1:], row[1:], strict=True):
            page.write(x, y + 0.145, cell, 8.5, weight=weight, ha="right")
        y += _ROW
        if outer or number == len(rows) - 1:
            page.shade(0, y, _TEXT, 0.008, _GREY)
    return y
