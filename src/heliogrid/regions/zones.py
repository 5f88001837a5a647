"""Statistics of a grid over polygons, each cell weighted by the true area that it shares."""

from collections.abc import Sequence

import numpy as np
import shapely

from heliogrid.regions.boundaries import Feature, layer
from heliogrid.regions.cells import Cells
from heliogrid.regions.region import Region, within_turn
from heliogrid.regions.vectors import areas_of

STATISTICS = ("mean", "min", "max", "covered")
_SLIVER = 1e-9
_BATCH = 100_000  # cells
_MISFIT = 0.03  # degrees: half the width of the strips between two drawings of one border


def states_in(region: Region | None) -> list[Feature]:
    """The bundled states by country and name, or their parts within a region."""
    states = sorted(layer("states"), key=lambda state: (state.properties["country"], state.name))
    if region is None or not (region.countries or region.states):
        return parts_within(states, region)
    return [
        state
        for state in states
        if state.name in region.states or state.properties["country"] in region.countries
    ]


def parts_within(zones: Sequence[Feature], region: Region | None) -> list[Feature]:
    """The part of each zone that lies in a region.

    Two maps never draw a border alike, so a thin strip of a neighbour along it is not a part.
    """
    if region is None:
        return list(zones)
    middle, parts = (region.bounds[0] + region.bounds[2]) / 2, []
    for zone in zones:
        part = areas_of(within_turn(zone.geometry, middle) & region.geometry)
        small = part.area < 0.1 * min(zone.geometry.area, region.geometry.area)
        strip = small and not region.is_box and part.buffer(-_MISFIT).is_empty
        if part.area > _SLIVER * zone.geometry.area and not strip:
            parts.append(Feature(part, zone.properties))
    return parts


def _equal_area(points: np.ndarray) -> np.ndarray:
    """Longitude against the sine of latitude, in which areas are true on a sphere."""
    return np.stack([points[..., 0], np.sin(np.radians(points[..., 1]))], axis=-1)


class Zones:
    def __init__(self, shapes: Sequence[shapely.Geometry], cells: Cells) -> None:
        self.shares = [_shares(within_turn(shape, cells.middle), cells) for shape in shapes]

    def statistics(self, values: np.ndarray, *, classes: bool = False) -> np.ndarray:
        """STATISTICS for each zone, from one field. `covered` is the share of it that has data.

        Whole numbers that name `classes`, such as months, have no mean: the most widespread one
        stands in its place.
        """
        table = np.full((len(self.shares), len(STATISTICS)), np.nan)
        for row, (index, shares) in zip(table, self.shares, strict=True):
            own = values.ravel()[index].astype(float)
            own, shares = own[np.isfinite(own)], shares[np.isfinite(own)]
            row[3] = min(shares.sum(), 1)
            if own.size:
                row[:3] = np.average(own, weights=shares), own.min(), own.max()
                row[0] = np.bincount(own.astype(int), shares).argmax() if classes else row[0]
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
