"""Iso-radiation maps: one panel for the year, or one for each season or month."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import shapely
import xarray as xr
from matplotlib.figure import Figure

from heliogrid._version import __version__
from heliogrid.conventions.choices import (
    Language,
    OutputUnits,
    Per,
)
from heliogrid.conventions.quantities.differences import (
    DIFFERENCE_OF,
    as_difference,
    says_difference,
)
from heliogrid.conventions.quantities.variables import radiation_factor
from heliogrid.conventions.time.seasons import Seasons
from heliogrid.errors import HeliogridError
from heliogrid.means.shown_variable import in_units, select_field
from heliogrid.means.summary import ANNUAL, PERIOD, Summary, summarise
from heliogrid.means.years import P_VALUE, SIGNIFICANCE, TREND, WORST_MONTH
from heliogrid.plots.figures import figure_of, house_style
from heliogrid.plots.maps.basemap import Basemap, projection_for
from heliogrid.plots.maps.page import lay_out
from heliogrid.plots.maps.panels import draw_panel, hatch
from heliogrid.plots.maps.scales import choose_scale, colour_bar
from heliogrid.plots.words import Words
from heliogrid.readers.results import Result, open_result
from heliogrid.readers.sites import Sites, read_sites
from heliogrid.regions.cells import Cells
from heliogrid.regions.contours import Canvas, Levels
from heliogrid.regions.cutting import cut_whole
from heliogrid.regions.points import on_grid_of
from heliogrid.regions.region import Region, RegionLike, region_and_layer

_MOST_PANELS = 48
_MOST_CELLS = 600  # along a side: finer grids are averaged, since print cannot show them


def plot_map(
    result: Result,
    *,
    region: RegionLike | None = None,
    variable: str | None = None,
    by: Literal["annual", "year", "season", "month"] | None = None,
    seasons: str | Seasons | None = None,
    minus: Result | None = None,
    output_units: OutputUnits | None = None,
    per: Per = "day",
    levels: Levels = None,
    stations: Sites | None = None,
    title: str | None = None,
    cmap: str | None = None,
    layer: str | None = None,
    language: Language = "en",
    ax: Any = None,
) -> Figure:
    """Draw a map of filled bands with labelled iso-lines, clipped to a region.

    Parameters
    ----------
    result : path, Dataset or DataArray
        A grid: a result of heliogrid, or another producer's. A difference of two results, or an
        anomaly, is drawn on a diverging scale.
    region : str, sequence, path or geometry, optional
        Names of countries or states, (W, S, E, N) in degrees, a vector file, or a shapely
        geometry or anything else with `__geo_interface__`. By default, the whole grid.
    variable : str, optional
        Any gridded variable, "interval_width" or "clearness_index". By default, the main one.
    by : {"annual", "year", "season", "month"}, default "annual"
        The long-term mean, or a panel for each year, season or month. Means are weighted by days.
    seasons : str or dict, optional
        Your own: "dry=nov-mar,wet=apr-oct", or names with their month numbers.
    minus : path, Dataset or DataArray, optional
        Another result, to map the difference.
    output_units : {"MJ/m2", "kWh/m2", "J/cm2", "W/m2"}, optional
        Of radiation. By default, those of the result.
    per : {"day", "year", "annual"}, default "day"
        Daily means, or the year's total.
    levels : float or sequence, optional
        The step between contours, or the levels themselves, in the units shown.
    stations : path, DataFrame or Dataset, optional
        Places to mark, in place of the towns.
    title : str, optional
        By default, the variable and the region.
    cmap : str, optional
        The name of a matplotlib colour map.
    layer : str, optional
        Of the vector file of `stations`, or else of `region`.
    language : {"en", "fr"}, default "en"
        Of the labels.
    ax : matplotlib Axes or several, optional
        To draw on, cartopy's or ordinary, one for each panel. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        Save it with its `savefig`.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.plot_map(hg.estimate(hg.sample_grid()), region="cameroon").savefig("cameroon.png")
    """
    words, by = Words(language), by or ("season" if seasons else "annual")
    if str(by) == "step":
        raise HeliogridError("a map is --by annual, year, season or month.")
    area, layer = region_and_layer(region, layer, stations)
    sites = read_sites(stations, layer=layer) if stations is not None else None
    sources = [open_result(each) for each in (result, minus) if each is not None]
    summary = in_units(
        _summary(sources, variable, area, by, seasons),
        output_units,
        "year" if per == "annual" else per,
    )
    if len(summary.labels) > _MOST_PANELS:
        raise HeliogridError(f"a page holds {_MOST_PANELS} years at most. Select some first.")
    if by == "year" and len(summary.labels) == 1:
        by = "annual"
    difference = says_difference(summary.field)
    field = _thinned(summary.field).compute()
    values = field.values
    canvas = Canvas(Cells.of(field), area, np.isfinite(values).any(axis=0))
    reliefs = [canvas.relief(each) for each in values]
    shown = area.near(canvas.cells.middle) if area else shapely.union_all([r.area for r in reliefs])
    scale = choose_scale(field, values[:, canvas.touched], levels, cmap)
    unsure = _insignificant(sources, field, area, canvas)

    name = _name(field, sources[0], words)
    period = _period(summary, by, "year" in str(field.attrs.get("units")), words)
    if "annual_mean" in sources[0] and "period" in sources[0].attrs:  # statistics over years
        period = words(words.dates(sources[0].attrs["period"]))
    place = words.listed([*area.countries, *map(words.state, area.states)]) if area else ""
    title = title if title is not None else ", ".join(filter(None, [name, place]))
    # The user's own subtraction keeps the model and the source of one side at most.
    caption = _caption(sources, period, words, traced=minus is not None or not difference)
    if unsure is not None:
        threshold = words.number(SIGNIFICANCE)
        caption = f"{words('Hatched where not significant')} (p ≥ {threshold}).\n{caption}"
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
            draw_panel(each, basemap, relief, scale, words, sites, scale_bar=index == 0)
            if unsure is not None:
                hatch(each, basemap, unsure & relief.area)
    return figure_of(axes[0])


def _summary(
    sources: list[xr.Dataset], variable: str | None, area: Region | None, by: str, seasons: Any
) -> Summary:
    def of(data: xr.Dataset, name: Any) -> Summary:
        field = select_field(data, name, averaged=True)
        summary = summarise(cut_whole(field, area, 3), by, seasons)
        if says_difference(field) and "climatology_bnds" in data.coords:
            return replace(summary, span=None)  # those are the years of one side at most
        return summary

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
    field = as_difference(first.field.copy(data=first.field.data - subtracted))
    spans = dict.fromkeys(each.span or "climatology" for each in (first, second))
    span = first.span if len(spans) == 1 else " minus ".join(spans)
    return replace(first, field=field, span=span)


def _name(field: xr.DataArray, source: xr.Dataset, words: Words) -> str:
    """What is shown, for the title and the colour bar."""
    long_name = str(field.attrs.get("long_name", ""))
    name = words.variable(field.name, long_name.removeprefix(DIFFERENCE_OF))
    if long_name.startswith(DIFFERENCE_OF):
        return words.entry("Difference", name[:1].lower() + name[1:])
    if says_difference(field):  # the user's own word for it is kept
        described = says_difference(field.rename(None))
        return words.variable(None, long_name if described else str(field.name).replace("_", " "))
    if "(clear sky)" in str(source.attrs.get("model_name")):
        return f"{name}, {words('Clear sky').lower()}"
    return name


def _insignificant(
    sources: list[xr.Dataset], field: xr.DataArray, area: Region | None, canvas: Canvas
) -> shapely.Geometry | None:
    """On a map of a trend, the cells where chance could well explain it."""
    if field.name != TREND or len(sources) > 1 or P_VALUE not in sources[0]:
        return None
    p_values = _thinned(_summary(sources, P_VALUE, area, ANNUAL, None).field).values[0]
    return canvas.cells.outline(~(p_values < SIGNIFICANCE))


def _thinned(field: xr.DataArray) -> xr.DataArray:
    factor = -(-max(field.shape[1:]) // _MOST_CELLS)
    windows = {dim: factor for dim in field.dims if dim != PERIOD and field.sizes[dim] > 2 * factor}
    if factor == 1:
        return field
    if field.name == WORST_MONTH:  # months have no mean
        return field.isel({dim: slice(factor // 2, None, factor) for dim in windows})
    return field.coarsen(windows, boundary="pad").mean(keep_attrs=True)


def _period(summary: Summary, by: str, yearly: bool, words: Words) -> str:
    if (
        by == ANNUAL
        and summary.labels != [ANNUAL]
        and (summary.year_days is None or not summary.span)
    ):
        return words.dates(summary.labels[0])
    kind = {"season": "seasonal means", "month": "monthly means"}.get(by, "annual mean")
    span = words.dates(summary.span) if summary.span else words("climatology")
    return f"{words('annual total' if yearly else kind)}, {span}"


def _caption(sources: list[xr.Dataset], period: str, words: Words, *, traced: bool) -> str:
    """The period and the credits, and if the values can be `traced`, their model and source."""

    def joined(texts: Iterable[str]) -> str:
        return f" {words('minus')} ".join(filter(None, dict.fromkeys(texts)))

    entries = {
        "Model": joined(words.model(data.attrs) for data in sources),
        "Period": period,
        "Source": joined(str(data.attrs.get("input_files") or "") for data in sources),
    }
    entries = entries if traced else {"Period": period}
    found = [words.entry(key, text) for key, text in entries.items() if text]
    credits = dict.fromkeys(str(data.attrs.get("acknowledgement", "")) for data in sources)
    lines = [". ".join(found), *filter(None, credits), f"{words.credit}. heliogrid {__version__}"]
    return ".\n".join(lines)
