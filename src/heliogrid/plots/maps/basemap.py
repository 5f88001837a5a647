"""The frame of a map: its projection, land, borders, states and graticule."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from heliogrid.plots.figures import INK
from heliogrid.plots.words import Words
from heliogrid.regions.boundaries import countries_around, layer
from heliogrid.regions.region import Region, within_turn
from heliogrid.regions.vectors import areas_of

Bounds = tuple[float, float, float, float]

_SEA, _LAND = "#e4edf3", "#f3f2ee"
_MARGIN = 0.035


def projection_for(bounds: Bounds) -> ccrs.Projection:
    """Plain degrees in the tropics and for the world; elsewhere, equal area about the middle."""
    west, south, east, north = bounds
    middle = (south + north) / 2
    if abs(middle) < 20 or east - west > 100:
        return ccrs.PlateCarree(180 if east > 181 else 0)
    return ccrs.LambertAzimuthalEqualArea((west + east) / 2, middle)


def as_path(polygons: shapely.Geometry) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygons)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))


def as_segments(lines: shapely.Geometry) -> list[np.ndarray]:
    parts = shapely.get_parts(shapely.get_parts(lines))
    return [shapely.get_coordinates(part) for part in parts if part.length > 0]


class Basemap:
    """Shared by a figure's panels. With no `projection`, it draws degrees on ordinary axes."""

    def __init__(self, shown: shapely.Geometry, region: Region | None, projection: Any) -> None:
        self.region, self.projection = region, projection
        west, south, east, north = self.bounds = shown.bounds
        self.middle = (west + east) / 2
        self.is_degrees = projection is None or isinstance(projection, ccrs.PlateCarree)
        self.shift = 0.0
        if projection is not None and self.is_degrees:
            moved = projection.transform_point(self.middle, 0, projection.as_geodetic())[0]
            self.shift = round(moved - self.middle, 6)
        left, bottom, right, top = self.project(shown).bounds
        pad = (
            _MARGIN
            * max(right - left, top - bottom)
            * (shown.area < 0.8 * shown.envelope.area or not self.is_degrees)
        )
        self.extent = left - pad, bottom - pad, right + pad, top + pad
        reach = max(east - west, north - south) * (0.05 if self.is_degrees else 0.6)
        wide = min(reach if self.is_degrees else 2 * reach, 179.9 - (east - west) / 2)
        self.window = shapely.box(
            west - wide, max(south - reach, -90), east + wide, min(north + reach, 90)
        )

    @property
    def aspect(self) -> float:
        left, bottom, right, top = self.extent
        return (top - bottom) / (right - left)

    def xy(self, points: np.ndarray) -> np.ndarray:
        """Map coordinates for an array whose last axis is (lon, lat)."""
        if self.is_degrees:
            return points + np.array([self.shift, 0])
        lon, lat = points[..., 0], np.clip(points[..., 1], -90, 90)
        return self.projection.transform_points(
            self.projection.as_geodetic(), np.atleast_1d(lon), np.atleast_1d(lat)
        )[..., :2].reshape(points.shape)

    def project(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(
            shape if self.is_degrees else shapely.segmentize(shape, 0.25), self.xy
        )

    def _near(self, shapes: Iterable[shapely.Geometry]) -> list[shapely.Geometry]:
        turned = (within_turn(shape, self.middle) for shape in shapes)
        return [shape for shape in turned if shape.intersects(self.window)]

    def _lines(self, shapes: Iterable[shapely.Geometry]) -> list[np.ndarray]:
        edges = shapely.union_all([shape.boundary & self.window for shape in shapes])
        return as_segments(self.project(shapely.line_merge(edges) if edges.length else edges))

    @cached_property
    def _layers(self) -> dict[str, Any]:
        countries = self._near(each.geometry for each in countries_around(self.window.bounds))
        named = self.region is not None and not self.region.is_box
        outline = [within_turn(self.region.geometry, self.middle)] if self.region and named else []
        own_countries = self._near(
            each.geometry
            for each in countries_around(self.bounds)
            if self.region and len(self.region.countries) > 1 and each.name in self.region.countries
        )
        states = [
            state
            for state in layer("states")
            if not (self.region and self.region.countries)
            or self.region.states
            or state.properties["country"] in self.region.countries
        ]
        has_states, inner = bool(self.region and self.region.states), []
        for country in layer("countries_10m") if self.window.area < 2500 else ():
            own = self._near(s.geometry for s in states if s.properties["country"] == country.name)
            # The states' outer edges come from another edition, and would double the border.
            edges = shapely.union_all([shape.boundary for shape in own])
            inner.append(edges & country.geometry.buffer(-0.01) if own else edges)
        return {
            "land": as_path(self.project(areas_of(shapely.union_all(countries) & self.window))),
            "states": [part for lines in inner for part in as_segments(self.project(lines))],
            "borders": self._lines(countries),
            "outline": self._lines(own_countries + outline * (not own_countries or has_states)),
        }

    def draw(self, ax: Any, weight: float) -> None:
        """`weight` scales the lines for small panels."""
        left, bottom, right, top = self.extent
        ax.set(xlim=(left, right), ylim=(bottom, top), facecolor=_SEA, aspect="equal")
        ax.set_autoscale_on(False)
        ax.add_artist(
            PathPatch(self._layers["land"], facecolor=_LAND, lw=0, zorder=0, transform=ax.transData)
        )
        styles: dict[str, dict[str, Any]] = {
            "states": {"color": "white", "linewidth": 0.45 * weight, "alpha": 0.65, "zorder": 3},
            "borders": {"color": "#555555", "linewidth": 0.6 * weight, "zorder": 5},
            "outline": {"color": INK, "linewidth": 0.9 * weight, "zorder": 6},
        }
        for name, style in styles.items():
            ax.add_collection(
                LineCollection(self._layers[name], transform=ax.transData, **style), autolim=False
            )

    def graticule(self, ax: Any, words: Words, count: int, left: bool, bottom: bool) -> None:
        """About `count` lines each way, labelled on the sides that are asked for."""
        west, south, east, north = self.window.bounds
        span = max(self.bounds[2] - self.bounds[0], self.bounds[3] - self.bounds[1])
        step = np.diff(MaxNLocator(count, steps=[1, 2, 3, 5, 10]).tick_values(0, span))[0]
        across = step * (1 if self.is_degrees or np.abs(self.bounds[1::2]).max() < 65 else 2)
        lon = np.arange(np.ceil(west / across), east / across) * across
        lat = np.arange(np.ceil(south / step), north / step) * step
        x0, y0, x1, y1 = self.extent
        meridians = [(x, [(x, south), (x, north)]) for x in lon]
        parallels = [(y, [(west, y), (east, y)]) for y in lat]
        rules = (
            (ax.xaxis, "EW", meridians, [(x0, y0), (x1, y0)]),
            (ax.yaxis, "NS", parallels, [(x0, y0), (x0, y1)]),
        )
        segments = []
        for index, (axis, sides, lines, edge) in enumerate(rules):
            ticks = {}
            for value, ends in lines:
                line = self.project(shapely.LineString(ends))
                segments.append(shapely.get_coordinates(line))
                crossing = shapely.get_coordinates(line & shapely.LineString(edge))
                if len(crossing):
                    ticks[crossing[0, index]] = words.degrees(value, sides)
            axis.set_visible(True)
            axis.set_ticks(list(ticks))
            axis.set_major_formatter(FuncFormatter(lambda at, _, ticks=ticks: ticks.get(at, "")))
        style: dict[str, Any] = {
            "color": INK,
            "linewidth": 0.3,
            "alpha": 0.35,
            "linestyle": (0, (1, 3)),
            "zorder": 4,
        }
        ax.add_collection(LineCollection(segments, transform=ax.transData, **style), autolim=False)
        ax.tick_params(length=2, pad=2, labelsize=7, labelleft=left, labelbottom=bottom)
