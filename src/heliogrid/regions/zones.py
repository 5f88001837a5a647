"""Statistics of a grid over polygons, each cell weighted by the true area that it shares."""

from collections.abc import Sequence

import numpy as np
import shapely

from heliogrid.regions.cells import Cells
from heliogrid.regions.region import within_turn

STATISTICS = ("mean", "min", "max", "covered")
_SLIVER = 1e-9
_BATCH = 100_000  # cells


def _equal_area(points: np.ndarray) -> np.ndarray:
    """Longitude against the sine of latitude, in which areas are true on a sphere."""
    return np.stack([points[..., 0], np.sin(np.radians(points[..., 1]))], axis=-1)


class Zones:
    def __init__(self, shapes: Sequence[shapely.Geometry], cells: Cells) -> None:
        self.shares = [_shares(within_turn(shape, cells.middle), cells) for shape in shapes]

    def statistics(self, values: np.ndarray) -> np.ndarray:
        """STATISTICS for each zone, from one field. `covered` is the share of it that has data."""
        table = np.full((len(self.shares), len(STATISTICS)), np.nan)
        for row, (index, shares) in zip(table, self.shares, strict=True):
            own = values.ravel()[index].astype(float)
            own, shares = own[np.isfinite(own)], shares[np.isfinite(own)]
            row[3] = min(shares.sum(), 1)
            if own.size:
                row[:3] = np.average(own, weights=shares), own.min(), own.max()
        return table


def _shares(shape: shapely.Geometry, cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """The cells that a shape meets, numbered row by row, and the share of it in each."""
    if shape.area == 0:
        return np.zeros(0, int), np.zeros(0)
    west, south, east, north = shape.bounds
    near = np.ones(np.subtract(cells.lon.shape, 2), bool)
    for centres, low, high in ((cells.lon, west, east), (cells.lat, south, north)):
        reach = np.abs(np.diff(centres[:, 0])).max() + np.abs(np.diff(centres[0])).max()
        near &= (centres[1:-1, 1:-1] > low - reach) & (centres[1:-1, 1:-1] < high + reach)
    flat = shapely.make_valid(shapely.transform(shapely.segmentize(shape, 0.05), _equal_area))
    shapely.prepare(flat)
    index, areas = np.flatnonzero(near), []
    for batch in np.array_split(index, index.size // _BATCH + 1):
        boxes = shapely.polygons(_equal_area(cells.corners(*np.unravel_index(batch, near.shape))))
        meeting = shapely.intersects(flat, boxes)
        partly = meeting & ~shapely.contains(flat, boxes)
        boxes[partly] = shapely.intersection(boxes[partly], flat)
        areas.append(shapely.area(boxes) * meeting)
    shares = np.concatenate(areas) / flat.area
    return index[shares > _SLIVER], shares[shares > _SLIVER]
