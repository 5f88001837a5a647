"""Iso-radiation maps: one panel for the year, or one for each season or month."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import numpy as np
import shapely
import xarray as xr
from matplotlib.figure import Figure

from heliogrid._version import __version__
from heliogrid.conventions.quantities.variables import radiation_factor
from heliogrid.conventions.time.seasons import Seasons
from heliogrid.errors import HeliogridError
from heliogrid.means.shown_variable import in_units, select_field
from heliogrid.means.typical_year import ANNUAL, PERIOD, Summary, summarise
from heliogrid.plots.basemap import Basemap, projection_for
from heliogrid.plots.figures import figure_of, house_style
from heliogrid.plots.page import colour_bar, lay_out
from heliogrid.plots.panels import Scale, draw_panel
from heliogrid.plots.words import Words
from heliogrid.readers.results import Result, open_result
from heliogrid.readers.sites import Sites, read_sites
from heliogrid.regions.cells import Cells
from heliogrid.regions.contours import Canvas, Levels, choose_levels
from heliogrid.regions.cutting import cut_whole
from heliogrid.regions.points import on_grid_of
from heliogrid.regions.region import Region, RegionLike, parse_region

_MOST_CELLS = 600  # along a side: finer grids are averaged, since print cannot show them


def plot_map(
    result: Result,
    *,
    region: RegionLike | None = None,
    variable: str | None = None,
    by: str | None = None,
    seasons: str | Seasons | None = None,
    minus: Result | None = None,
    output_units: str | None = None,
    per: str = "day",
    levels: Levels = None,
    stations: Sites | None = None,
    title: str | None = None,
    language: str = "en",
    ax: Any = None,
) -> Figure:
    """Map a result, or a file, as filled bands with labelled iso-lines, clipped to a region.

    Parameters
    ----------
    region
        Country names, (W, S, E, N) or a vector file.
    variable
        Any gridded variable, "interval_width" or "clearness_index". The default is the main one.
    by
        "annual" (the default), "season" or "month". Means are weighted by days.
    seasons
        Your own: "dry=nov-mar,wet=apr-oct", or a mapping of names to month numbers.
    minus
        Another result, to map the difference.
    output_units, per
        "MJ/m2", "kWh/m2", "J/cm2" or "W/m2", and "day" or "year".
    levels
        The step between contours, or the levels themselves.
    stations
        A table of places to mark, in place of the towns.
    language
        "en" or "fr".
    ax
        Axes to draw on, cartopy's or ordinary, one for each panel.
    """
    words, by = Words(language), by or ("season" if seasons else ANNUAL)
    if by == "step":
        raise HeliogridError("a map is --by annual, season or month.")
    area = parse_region(region) if region is not None else None
    sites = read_sites(stations) if stations is not None else None
    sources = [open_result(each) for each in (result, minus) if each is not None]
    summary = in_units(_summary(sources, variable, area, by, seasons), output_units, per)
    field = _thinned(summary.field).compute()
    values = field.values
    canvas = Canvas(Cells.of(field), area, np.isfinite(values).any(axis=0))
    reliefs = [canvas.relief(layer) for layer in values]
    shown = area.near(canvas.cells.middle) if area else shapely.union_all([r.area for r in reliefs])
    scale = _scale(field, values[:, canvas.touched], levels, minus is not None)

    name = words.variable(field.name, field.attrs.get("long_name", ""))
    name = name if minus is None else words.entry("Difference", name[:1].lower() + name[1:])
    if "(clear sky)" in str(sources[0].attrs.get("model_name")) and minus is None:
        name = f"{name}, {words('Clear sky').lower()}"
    yearly = "year" in str(field.attrs.get("units"))
    period = _period(summary, by, yearly, words)
    place = words.listed(area.countries) if area else ""
    title = title if title is not None else ", ".join(filter(None, [name, place]))
    caption = _caption(sources, period, words)
    with house_style():
        if ax is None:
            basemap = Basemap(shown, area, projection_for(shown.bounds))
            axes, bar, columns = lay_out(basemap, len(reliefs), title, caption)
        else:
            axes, bar, columns = list(np.ravel(np.asarray(ax, object))), None, 1
            if len(axes) != len(reliefs):
                raise HeliogridError(f"this map has {len(reliefs)} panels. Give as many axes.")
            basemap = Basemap(shown, area, getattr(axes[0], "projection", None))
        label = words.quantity(name, str(field.attrs.get("units", "")))
        colour_bar(axes, bar, scale, values[:, canvas.touched], label, words)
        for index, (each, relief) in enumerate(zip(axes, reliefs, strict=True)):
            basemap.draw(each, 1 if len(axes) == 1 else 0.6)
            lowest = ax is not None or index + columns >= len(axes)
            basemap.graticule(each, words, 8 if len(axes) == 1 else 4, index % columns == 0, lowest)
            if by != ANNUAL or ax is not None:
                each.set_title(title if by == ANNUAL else words(summary.labels[index]), pad=3, y=1)
            draw_panel(each, basemap, relief, scale, words, sites)
    return figure_of(axes[0])


def _summary(
    sources: list[xr.Dataset], variable: str | None, area: Region | None, by: str, seasons: Any
) -> Summary:
    def of(data: xr.Dataset, name: Any) -> Summary:
        field = select_field(data, name)
        return summarise(cut_whole(field, area, 3), by, seasons)

    first = of(sources[0], variable)
    if len(sources) == 1:
        return first
    second = of(
        sources[1], variable or (first.field.name if first.field.name in sources[1] else None)
    )
    units = [str(each.field.attrs.get("units")) for each in (first, second)]
    own, other = map(radiation_factor, units)
    if first.labels != second.labels or not (units[0] == units[1] or (own and other)):
        raise HeliogridError(
            f"cannot subtract {', '.join(second.labels)} in '{units[1]}' from "
            f"{', '.join(first.labels)} in '{units[0]}'. Give files of one quantity and period."
        )
    subtracted = on_grid_of(second.field.compute(), first.field) * (
        other / own if own and other else 1
    )
    return replace(first, field=first.field.copy(data=first.field.data - subtracted))


def _thinned(field: xr.DataArray) -> xr.DataArray:
    factor = -(-max(field.shape[1:]) // _MOST_CELLS)
    windows = {dim: factor for dim in field.dims if dim != PERIOD and field.sizes[dim] > 2 * factor}
    if factor == 1:
        return field
    return field.coarsen(windows, boundary="pad").mean(keep_attrs=True)


def _scale(field: xr.DataArray, values: np.ndarray, levels: Levels, difference: bool) -> Scale:
    chosen = choose_levels(values, levels, centred=difference)
    solar = radiation_factor(str(field.attrs.get("units", "")).replace("year", "day"))
    # The darkest ends are left out, since lines and names are drawn over them.
    palette, low, high = (
        ("RdBu_r", 0.06, 0.94)
        if difference
        else ("inferno", 0.33, 0.97)
        if solar
        else ("viridis", 0.27, 0.98)
    )
    shades = np.linspace(low, high, chosen.size - 1) if chosen.size > 2 else [0.7]
    stated = levels is not None and np.size(levels) > 1
    ends = (low - 0.1, high + 0.1) if stated else (shades[0], shades[-1])
    return Scale(chosen, mpl.colormaps[palette](np.clip([ends[0], *shades, ends[1]], 0, 1)))


def _period(summary: Summary, by: str, yearly: bool, words: Words) -> str:
    if by == ANNUAL and summary.labels != [ANNUAL]:
        return words.dates(summary.labels[0])
    kind = {"season": "seasonal means", "month": "monthly means"}.get(by, "annual mean")
    span = words.dates(summary.span) if summary.span else words("climatology")
    return f"{words('annual total' if yearly else kind)}, {span}"


def _caption(sources: list[xr.Dataset], period: str, words: Words) -> str:
    def joined(texts: Iterable[str]) -> str:
        return f" {words('minus')} ".join(filter(None, dict.fromkeys(texts)))

    entries = {
        "Model": joined(words.model(data.attrs) for data in sources),
        "Period": period,
        "Source": joined(str(data.attrs.get("input_files") or "") for data in sources),
    }
    found = [words.entry(key, text) for key, text in entries.items() if text]
    credit = f"{words.entry('Boundaries', 'Natural Earth')}. heliogrid {__version__}"
    return f"{'. '.join(found)}.\n{credit}"
