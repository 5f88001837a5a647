"""One panel of a map: bands, labelled iso-lines, towns and stations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from heliogrid.arrays.interpolation import into_range
from heliogrid.plots.basemap import Basemap, as_path, as_segments
from heliogrid.plots.figures import INK
from heliogrid.plots.labels import Labeller
from heliogrid.plots.words import Words
from heliogrid.regions.boundaries import layer
from heliogrid.regions.contours import Relief

_SQUARE_POINTS_A_TOWN = 7000
_TOWNS_APART = 26  # points
_MOST_NAMED_STATIONS = 80


@dataclass(frozen=True)
class Scale:
    levels: np.ndarray
    colours: np.ndarray
    """One for each band, and one more at either end for values beyond the levels."""


def draw_panel(
    ax: Any,
    basemap: Basemap,
    relief: Relief,
    scale: Scale,
    words: Words,
    stations: pd.DataFrame | None,
) -> None:
    labeller = Labeller(ax)
    small = labeller.frame.area < 200**2
    if not relief.area.is_empty:
        x, y = np.moveaxis(basemap.xy(np.stack([relief.cells.lon, relief.cells.lat], -1)), -1, 0)
        # Already in the map's own coordinates, so cartopy's slow reprojection is passed by.
        bands = Axes.contourf(
            ax, x, y, relief.values, scale.levels, colors=scale.colours, extend="both",
            transform=ax.transData, zorder=1,
        )  # fmt: skip
        # Edges in the bands' own colours close the hairlines that PDF viewers show between them.
        bands.set(edgecolor="face", linewidth=0.2)
        bands.set_clip_path(as_path(basemap.project(relief.area)), ax.transData)
    lines = {level: as_segments(basemap.project(relief.lines(level))) for level in scale.levels}
    style: dict[str, Any] = {
        "color": INK,
        "linewidth": 0.25 if small else 0.45,
        "alpha": 0.8,
        "zorder": 4,
    }
    segments = [segment for level in lines.values() for segment in level]
    ax.add_collection(LineCollection(segments, transform=ax.transData, **style), autolim=False)

    if stations is not None:
        _stations(labeller, basemap, stations, named=not small)
    elif not small:
        _towns(labeller, basemap, relief.area)
    for level, segments in lines.items():
        labeller.along(words.number(level), segments, 5 if small else 7)


def _mark(ax: Any, xy: np.ndarray, marker: str, size: float) -> None:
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
    _mark(labeller.ax, xy, "^", 4.5 if named else 2.5)
    labeller.reserve(xy)
    for name, point in zip(names, xy, strict=True):
        if named and len(xy) <= _MOST_NAMED_STATIONS:
            labeller.name(" ".join(str(name).split()), point, 6.5, style="italic")


def _towns(labeller: Labeller, basemap: Basemap, area: shapely.Geometry) -> None:
    towns = sorted(
        layer("towns"),
        key=lambda town: (-town.properties["capital"], -town.properties["population"]),
    )
    points = shapely.get_coordinates([town.geometry for town in towns])
    points[:, 0] = into_range(points[:, 0], np.array([basemap.middle]))
    shapely.prepare(area)
    inside = np.flatnonzero(shapely.dwithin(area, shapely.points(points), 0.02))
    wanted = labeller.frame.area // _SQUARE_POINTS_A_TOWN
    placed: list[np.ndarray] = []
    for index in inside:
        xy = basemap.xy(points[index])
        apart = all(np.hypot(*(labeller.points(xy) - other)) > _TOWNS_APART for other in placed)
        room = len(placed) < wanted and apart and labeller.is_free(xy)
        if room and labeller.name(towns[index].name, xy, 7, style="italic"):
            labeller.reserve(xy[None])
            _mark(labeller.ax, xy, "s" if towns[index].properties["capital"] else "o", 3.2)
            placed.append(labeller.points(xy))
