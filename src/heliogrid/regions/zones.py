"""Statistics of a grid over polygons, each cell weighted by the true area that it shares."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import shapely

from heliogrid.regions.boundaries import Feature, layer
from heliogrid.regions.cells import Cells
from heliogrid.regions.region import Region, within_turn
from heliogrid.regions.vectors import areas_of

STATISTICS = ("mean", "min", "max", "covered")
_SLIVER = 1e-9
_TILE = 128  # cells along a side, at a time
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
    """Each pair of a zone and a cell that meet, by zone, with the share of the zone in the cell."""

    def __init__(self, shapes: Sequence[shapely.Geometry], cells: Cells) -> None:
        turned = np.array(shapes, object)
        far = (np.abs(shapely.bounds(turned)[:, ::2] - cells.middle) > 180).any(axis=1)
        turned[far] = [within_turn(shape, cells.middle) for shape in turned[far]]
        flat = shapely.make_valid(shapely.transform(shapely.segmentize(turned, 0.05), _equal_area))
        zone, cell, area = map(np.concatenate, zip(*_overlaps(flat, cells), strict=True))
        share = area / np.maximum(shapely.area(flat), 1e-300)[zone]
        kept = np.flatnonzero(share > _SLIVER)
        kept = kept[np.argsort(zone[kept], kind="stable")]
        self.count, self.zone, self.cell, self.share = (
            len(flat),
            zone[kept],
            cell[kept],
            share[kept],
        )

    def statistics(self, values: np.ndarray, *, classes: bool = False) -> np.ndarray:
        """STATISTICS for each zone, from one field. `covered` is the share of it that has data.

        Whole numbers that name `classes`, such as months, have no mean: the most widespread one
        stands in its place.
        """
        own = values.ravel()[self.cell].astype(float)
        zone, own, share = (each[np.isfinite(own)] for each in (self.zone, own, self.share))
        covered = np.bincount(zone, share, self.count)
        table = np.full((self.count, len(STATISTICS)), np.nan)
        table[:, 3] = np.minimum(covered, 1)
        held, first = np.unique(zone, return_index=True)
        if not held.size:
            return table
        if classes:
            spread = np.add.reduceat(share[:, None] * (own[:, None] == np.unique(own)), first)
            table[held, 0] = np.unique(own)[spread.argmax(axis=1)]
        else:
            table[held, 0] = np.add.reduceat(own * share, first) / covered[held]
        table[held, 1], table[held, 2] = (
            end.reduceat(own, first) for end in (np.minimum, np.maximum)
        )
        return table


def _overlaps(
    flat: np.ndarray, cells: Cells
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Zones, the cells that they meet, numbered row by row, and the areas that they share."""
    shape, tree = tuple(np.subtract(cells.lon.shape, 2)), shapely.STRtree(flat)
    shapely.prepare(flat)
    yield np.zeros(0, int), np.zeros(0, int), np.zeros(0)
    for top, left in product(*(range(0, size, _TILE) for size in shape)):
        ringed = np.s_[top : top + _TILE + 2, left : left + _TILE + 2]
        centres = _equal_area(
            np.stack([cells.lon[ringed], cells.lat[ringed].clip(-90, 90)], axis=-1)
        )
        if not tree.query(shapely.box(*centres.min(axis=(0, 1)), *centres.max(axis=(0, 1)))).size:
            continue
        rows, columns = np.indices(centres[2:, 2:, 0].shape).reshape(2, -1)
        rows, columns = rows + top, columns + left
        boxes = shapely.polygons(_equal_area(cells.corners(rows, columns)))
        cell, zone = tree.query(boxes)
        meeting = shapely.intersects(flat[zone], boxes[cell])
        cell, zone = cell[meeting], zone[meeting]
        shared = boxes[cell]
        partly = ~shapely.contains(flat[zone], shared)
        shared[partly] = shapely.intersection(shared[partly], flat[zone[partly]])
        yield zone, np.ravel_multi_index((rows[cell], columns[cell]), shape), shapely.area(shared)
