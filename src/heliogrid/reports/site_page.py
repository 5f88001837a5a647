"""A place's report on one A4 page: headline figures, a chart, a locator map and the table."""

from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from heliogrid.plots.figures import COLOURS, INK, house_style, numbers_in
from heliogrid.plots.labels import Labeller
from heliogrid.plots.maps.basemap import Basemap, as_path
from heliogrid.plots.maps.panels import name_towns
from heliogrid.regions.boundaries import layer
from heliogrid.regions.vectors import areas_of
from heliogrid.reports import site_text
from heliogrid.reports.a4 import GREY, SUN, TEXT, Page
from heliogrid.reports.phrases import Phrases
from heliogrid.reports.year import SiteYear


def draw_page(site: SiteYear, words: Phrases) -> Figure:
    with house_style():
        page, place = Page(), site.place
        title = place.name if place.is_town else words.position(place.lat, place.lon)
        where = site_text.whereabouts(place, words) * place.is_town
        page.heading(words.say("report"), title, where)
        page.headlines(0.92, site_text.headlines(site, words))
        _chart(page.axes(0.42, 2.42, 3.95, 2.1), site, words)
        if np.isfinite(place.lon):
            _locator(page.axes(TEXT - 2.3, 2.22, 2.3, 2.3), site)
        y = page.table(5.05, *site_text.table(site, words), site.worst_month)
        y = page.paragraph(0, y + 0.2, site_text.table_note(site, words), 7.5, color=GREY) + 0.12
        page.notes(y, words.notes(site.attrs, site.units))
        page.footer(words.credit)
    return page.figure


def _chart(ax: Any, site: SiteYear, words: Phrases) -> None:
    months, x = site.table.iloc[:12], np.arange(12)
    level = months["global_radiation"]
    ax.bar(x, level, 0.72, color=SUN, label=words.say("global_radiation_short"))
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
    for shapes, colour in ((country, "#e6dcc6"), ([state.geometry for state in own[:1]], SUN)):
        if shapes:
            ax.add_artist(PathPatch(as_path(areas_of(shapely.union_all(shapes))), fc=colour, lw=0))
    labeller, xy = Labeller(ax), shapely.get_coordinates(point)
    ax.plot(*xy.T, "o", color=COLOURS[1], mec="white", ms=7, zorder=9)
    if site.place.is_town:
        labeller.name(site.place.name, xy[0], 8, weight="bold", clearance=6)
    labeller.reserve(xy, 5)
    name_towns(labeller, basemap, shapely.union_all(country) if country else window)
