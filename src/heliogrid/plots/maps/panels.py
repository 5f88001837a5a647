"""One panel of a map: bands, labelled iso-lines, towns, states, stations and a scale bar."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from heliogrid.arrays.interpolation import into_range
from heliogrid.plots.figures import INK
from heliogrid.plots.labels import Labeller
from heliogrid.plots.maps.basemap import Basemap, as_path, as_segments
from heliogrid.plots.maps.scales import Scale
from heliogrid.plots.words import Words
from heliogrid.regions.boundaries import layer
from heliogrid.regions.contours import Relief
from heliogrid.regions.towns import towns
from heliogrid.regions.vectors import areas_of

_SQUARE_POINTS_A_TOWN = 9000
_TOWNS_APART = 26  # points
_MOST_NAMED_STATIONS = 80
_WIDEST_TO_SCALE = 50  # degrees: no one scale holds across more
_KM_A_DEGREE = 111.2


def draw_panel(
    ax: Any,
    basemap: Basemap,
    relief: Relief,
    scale: Scale,
    words: Words,
    stations: pd.DataFrame | None,
    *,
    scale_bar: bool = True,
) -> None:
    labeller = Labeller(ax)
    small = labeller.frame.area < 200**2
    if not relief.area.is_empty:
        fill(ax, basemap, relief, scale)
    levels = () if scale.months else scale.levels
    lines = {level: as_segments(basemap.project(relief.lines(level))) for level in levels}
    style: dict[str, Any] = {
        "color": INK,
        "linewidth": 0.25 if small else 0.45,
        "alpha": 0.8,
        "zorder": 4,
    }
    segments = [segment for level in lines.values() for segment in level]
    ax.add_collection(LineCollection(segments, transform=ax.transData, **style), autolim=False)

    if scale_bar:
        _scale_bar(labeller, basemap, relief.area)
    if stations is not None:
        _stations(labeller, basemap, stations, named=not small)
    if not small:
        said = name_towns(labeller, basemap, relief.area) if stations is None else set()
        _states(labeller, basemap, relief.area, words, said)
    for level, segments in lines.items():
        labeller.along(words.number(level), segments, 5 if small else 7)


def fill(ax: Any, basemap: Basemap, relief: Relief, scale: Scale) -> None:
    x, y = np.moveaxis(basemap.xy(np.stack([relief.cells.lon, relief.cells.lat], -1)), -1, 0)
    # Already in the map's own coordinates, so cartopy's slow reprojection is passed by.
    place: dict[str, Any] = {"transform": ax.transData, "zorder": 1}
    bands: Any
    if scale.months:
        palette = ListedColormap(scale.colours[1:-1])
        bands = Axes.pcolormesh(
            ax, x, y, relief.values, cmap=palette, vmin=0.5, vmax=12.5, rasterized=True, **place
        )
    else:
        bands = Axes.contourf(
            ax, x, y, relief.values, scale.levels, colors=scale.colours, extend="both", **place
        )
        # Edges in the bands' own colours close the hairlines that PDF viewers show between them.
        bands.set(edgecolor="face", linewidth=0.2)
    bands.set_clip_path(as_path(basemap.project(relief.area)), ax.transData)


def hatch(ax: Any, basemap: Basemap, area: shapely.Geometry) -> None:
    if not (area := areas_of(area)).is_empty:
        style: dict[str, Any] = {"fill": False, "hatch": "///", "edgecolor": "#777777", "lw": 0}
        path = as_path(basemap.project(area))
        ax.add_artist(PathPatch(path, transform=ax.transData, zorder=2, **style))


def mark(ax: Any, xy: np.ndarray, marker: str, size: float) -> None:
    style: dict[str, Any] = {
        "color": "white",
        "markeredgecolor": INK,
        "markeredgewidth": 0.6,
        "zorder": 7,
    }
    Axes.plot(ax, *np.atleast_2d(xy).T, marker, markersize=size, transform=ax.transData, **style)


def _stations(labeller: Labeller, basemap: Basemap, stations: pd.DataFrame, named: bool) -> None:
    lon = into_range(stations.lon.to_numpy(float), np.array([basemap.middle]))
    xy = basemap.xy(np.column_stack([lon, stations.lat]))
    shown = shapely.contains_xy(shapely.box(*basemap.extent), *xy.T)
    xy, names = xy[shown], stations.station[shown]
    mark(labeller.ax, xy, "^", 4.5 if named else 2.5)
    labeller.reserve(xy)
    for name, point in zip(names, xy, strict=True):
        if named and len(xy) <= _MOST_NAMED_STATIONS:
            labeller.name(" ".join(str(name).split()), point, 6.5, style="italic")


def name_towns(labeller: Labeller, basemap: Basemap, area: shapely.Geometry) -> set[str]:
    """Mark the largest towns that there is room for, and return their names."""
    points = np.array([(town.lon, town.lat) for town in towns()])
    points[:, 0] = into_range(points[:, 0], np.array([basemap.middle]))
    shapely.prepare(area)
    inside = np.flatnonzero(shapely.dwithin(area, shapely.points(points), 0.02))
    wanted = labeller.frame.area // _SQUARE_POINTS_A_TOWN
    placed: dict[str, np.ndarray] = {}
    for index in inside:
        if len(placed) >= wanted:
            break
        town, xy = towns()[index], basemap.xy(points[index])
        at = labeller.points(xy)
        apart = all(np.hypot(*(at - other)) > _TOWNS_APART for other in placed.values())
        if apart and labeller.is_free(xy) and labeller.name(town.name, xy, 7, style="italic"):
            labeller.reserve(xy[None])
            mark(labeller.ax, xy, "s" if town.capital else "o", 3.2)
            placed[town.name] = at
    return set(placed)


def _states(
    labeller: Labeller, basemap: Basemap, area: shapely.Geometry, words: Words, said: set[str]
) -> None:
    """Name each state that is mostly shown, unless a town of its name is `said` already."""
    for state in layer("states"):
        if state.name not in said and state.geometry.intersects(area):
            shown = areas_of(state.geometry & area)
            if shown.area > 0.3 * min(state.geometry.area, area.area):
                labeller.within(words.state(state.name), basemap.project(shown), 6)


def _scale_bar(labeller: Labeller, basemap: Basemap, area: shapely.Geometry) -> None:
    """A round distance along the middle parallel, in the corner where it hides least."""
    west, south, east, north = basemap.bounds
    if max(east - west, north - south) > _WIDEST_TO_SCALE:
        return
    lat, left, bottom, right, top = (south + north) / 2, *basemap.extent
    ends = basemap.xy(np.array([[basemap.middle, lat], [basemap.middle + 0.01, lat]]))
    per_km = np.hypot(*(ends[1] - ends[0])) / (0.01 * _KM_A_DEGREE * np.cos(np.radians(lat)))
    longest = (right - left) / per_km / 5
    lengths = np.array([1, 2, 5]) * 10 ** np.floor(np.log10(longest))
    km = lengths[lengths <= longest][-1]
    wide, high = 0.24 * (right - left), 26 * (top - bottom) / np.ptp(labeller.frame.bounds[1::2])
    corners = {
        f"{row} {column}": shapely.box(x, y, x + wide, y + high)
        for row, y in (("lower", bottom), ("upper", top - high))
        for column, x in (("left", left), ("right", right - wide))
    }
    data = shapely.make_valid(basemap.project(area))
    corner = min(corners, key=lambda name: round((corners[name] & data).area / wide / high, 1))
    bar = AnchoredSizeBar(
        labeller.ax.transData, km * per_km, f"{km:g} km", corner, pad=0.3, borderpad=0.6, sep=2,
        size_vertical=high / 18, color=INK, fontproperties=FontProperties(size=6.5), zorder=9,
    )  # fmt: skip
    bar.patch.set(linewidth=0, alpha=0.75)
    labeller.ax.add_artist(bar)
    labeller.taken.append(shapely.transform(corners[corner], labeller.points))
