"""Put names and contour values on a map where they touch neither each other nor the frame."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from shapely.affinity import rotate, translate

from heliogrid.plots.figures import INK

_HALO: Any = [withStroke(linewidth=1.6, foreground="white", alpha=0.85)]
_PADDING = 1.5  # points
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1))
_APART = 150  # points between two labels of one level


class _Haloed(Text):
    """Text with an outline reaches SVG and PDF only as shapes, so there it is drawn again as text.

    In a PNG that text would be fitted to the pixels, and miss its outline.
    """

    def draw(self, renderer: Any) -> None:
        self.set_path_effects(_HALO)
        super().draw(renderer)
        if not isinstance(renderer, RendererAgg):
            self.set_path_effects([])
            super().draw(renderer)


class Labeller:
    """Works in points, so that what fits does not depend on the resolution it is saved at."""

    def __init__(self, ax: Any) -> None:
        ax.apply_aspect()
        self.ax = ax
        self.taken: list[shapely.Geometry] = []
        self.scale = 72 / ax.figure.dpi
        self.frame = shapely.box(*ax.bbox.extents * self.scale)

    def points(self, xy: np.ndarray) -> np.ndarray:
        return self.ax.transData.transform(xy) * self.scale

    def _box(
        self, text: str, size: float, centre: np.ndarray, weight: str = "normal"
    ) -> shapely.Polygon:
        font = FontProperties(size=size, weight=weight)
        width = text_to_path.get_text_width_height_descent(text, font, False)[0]
        half = np.array([width, 1.15 * size]) / 2 + _PADDING
        return shapely.box(*(centre - half), *(centre + half))

    def _claim(self, box: shapely.Geometry) -> bool:
        free = self.frame.contains(box) and not shapely.intersects(box, self.taken).any()
        if free:
            self.taken.append(box)
        return free

    def _write(self, text: str, centre: np.ndarray, size: float, **style: Any) -> None:
        x, y = self.ax.transData.inverted().transform(centre / self.scale)
        style |= {"ha": "center", "va": "center_baseline", "rotation_mode": "anchor"}
        self.ax.add_artist(_Haloed(x, y, text, size=size, color=INK, zorder=8, **style))

    def reserve(self, xy: np.ndarray, radius: float = 2.0) -> None:
        self.taken.extend(shapely.buffer(shapely.points(self.points(xy)), radius, quad_segs=2))

    def is_free(self, xy: np.ndarray, radius: float = 2.0) -> bool:
        return not shapely.dwithin(shapely.Point(self.points(xy)), self.taken, radius).any()

    def name(
        self, text: str, xy: np.ndarray, size: float, clearance: float = 2.2, **style: Any
    ) -> bool:
        """Write beside a point, on the first side that is free."""
        point = self.points(xy)
        weight = style.get("weight", "normal")
        _, _, right, top = self._box(text, size, np.zeros(2), weight).bounds
        for side in _SIDES:
            centre = point + np.multiply(side, [right + clearance, top + clearance])
            if self._claim(self._box(text, size, centre, weight)):
                self._write(text, centre, size, **style)
                return True
        return False

    def within(self, text: str, area: shapely.Geometry, size: float) -> None:
        """Write in an area, as deep inside it as there is room."""
        shape = shapely.transform(area, self.points)
        left, bottom, right, top = shape.bounds
        x, y = np.meshgrid(np.linspace(left, right, 13), np.linspace(bottom, top, 13))
        spots = shapely.points(x.ravel(), y.ravel())
        spots = spots[shapely.contains(shape, spots)]
        box = self._box(text, size, np.zeros(2))
        for spot in spots[np.argsort(-shapely.distance(shape.boundary, spots))][:40]:
            moved = translate(box, spot.x, spot.y)
            if (moved & shape).area > 0.75 * box.area and self._claim(moved):
                self._write(text, np.array([spot.x, spot.y]), size)
                return

    def along(self, text: str, lines: Sequence[np.ndarray], size: float) -> None:
        """Write on the straightest stretches of one level's lines."""
        width = self._box(text, size, np.zeros(2)).bounds[2] * 2
        candidates = []
        for line in (shapely.LineString(self.points(line)) for line in lines):
            at = np.arange(width, line.length - width, width / 2)
            if line.length < 4 * width:
                continue
            before, centre, after = (
                shapely.get_coordinates(shapely.line_interpolate_point(line, at + shift))
                for shift in (-0.7 * width, 0, 0.7 * width)
            )
            run = after - before
            angle = (np.degrees(np.arctan2(run[:, 1], run[:, 0])) + 90) % 180 - 90
            bend = 1 - np.hypot(*run.T) / (1.4 * width)
            cost = (
                6 * bend
                + np.abs(angle) / 300
                + np.abs(at / line.length - 0.5) / 2
                - line.length / 2000
            )
            candidates += [
                each for each in zip(cost, angle, centre, bend, strict=True) if each[3] < 0.15
            ]
        placed: list[np.ndarray] = []
        for _, angle, centre, _ in sorted(candidates, key=lambda candidate: candidate[0]):
            apart = all(np.hypot(*(centre - other)) > _APART for other in placed)
            upright = self._box(text, size, centre)
            if apart and self._claim(rotate(upright, angle).envelope):
                self._write(text, centre, size, rotation=angle)
                placed.append(centre)
