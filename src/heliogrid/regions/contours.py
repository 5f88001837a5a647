"""Iso-lines and bands that reach a region's border, and leave the holes in the data open."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from contourpy import ContourGenerator, contour_generator
from scipy import ndimage

from heliogrid.errors import HeliogridError
from heliogrid.regions.boundaries import countries_around
from heliogrid.regions.cells import Cells
from heliogrid.regions.region import Region, within_turn
from heliogrid.regions.vectors import areas_of

Levels = float | Sequence[float] | None

MOST_LEVELS = 100
_FRINGE = 0.21  # degrees, and from one to three cells
_AROUND = np.ones((3, 3), bool)


@dataclass(frozen=True, eq=False)
class Relief:
    """A field to contour: `values` at the centres of `cells` with no gaps, shown within `area`."""

    cells: Cells
    values: np.ndarray
    area: shapely.Geometry

    @cached_property
    def _generator(self) -> ContourGenerator:
        return contour_generator(
            self.cells.lon,
            self.cells.lat,
            self.values,
            line_type="Separate",
            fill_type="OuterOffset",
        )

    def lines(self, level: float) -> shapely.MultiLineString:
        found = [shapely.LineString(line) for line in self._generator.lines(level)]
        parts = shapely.get_parts(shapely.MultiLineString(found) & self.area)
        kept = shapely.MultiLineString([part for part in parts if part.length > 0])
        return shapely.MultiLineString(list(shapely.get_parts(shapely.line_merge(kept))))

    def band(self, low: float, high: float) -> shapely.Geometry:
        """Where the field is above `low` and up to `high`."""
        polygons = []
        for points, offsets in zip(*self._generator.filled(low, high), strict=True):
            outer, *holes = np.split(points, offsets[1:-1])
            polygons.append(areas_of(shapely.Polygon(outer, holes)))
        return areas_of(shapely.union_all(polygons) & self.area)


class Canvas:
    """Where the fields of one grid are shown.

    Colour never passes `limit`. Within `reach` it is also carried across the missing cells that
    straddle the border, so that a coarse coastline leaves no ragged fringe.
    """

    def __init__(self, cells: Cells, region: Region | None, ever_valid: np.ndarray) -> None:
        self.cells = cells
        self._areas: dict[bytes, shapely.Geometry] = {}
        bounds = cells.lon.min(), cells.lat.min(), cells.lon.max(), cells.lat.max()
        self.limit = self.reach = region.near(cells.middle) if region else shapely.box(*bounds)
        if region is None or region.is_box:
            self._follow_coast(ever_valid)
        inside = self._holds(self.limit)
        rim = ndimage.binary_dilation(inside, _AROUND) & ~inside
        touched = inside | self._meets(self.limit, rim if inside.any() else ~rim)
        self.touched = touched if (touched & ever_valid).any() else rim
        """The cells whose values are shown."""
        if not (self.touched & ever_valid).any():
            raise HeliogridError("there are no values to show. Check --region and --by.")
        self._reached = self._holds(self.reach)

    def _holds(self, shape: shapely.Geometry) -> np.ndarray:
        shapely.prepare(shape)
        return shapely.intersects_xy(shape, self.cells.lon[1:-1, 1:-1], self.cells.lat[1:-1, 1:-1])

    def _meets(self, shape: shapely.Geometry, candidates: np.ndarray) -> np.ndarray:
        shapely.prepare(shape)
        found, at = np.zeros_like(candidates), np.nonzero(candidates)
        found[at] = shapely.intersects(shape, shapely.polygons(self.cells.corners(*at)))
        return found

    def _follow_coast(self, valid: np.ndarray) -> None:
        """Data for the land alone stops at the coast, and fills the countries that it covers."""
        self.reach = shapely.Polygon()
        if valid.all():
            return
        turned = (
            within_turn(c.geometry, self.cells.middle) for c in countries_around(self.limit.bounds)
        )
        countries = [shape for shape in turned if shape.intersects(self.limit)]
        land = areas_of(shapely.union_all(countries) & self.limit)
        on_land = self._holds(land)
        at_sea = self._holds(self.limit) & ~on_land
        if (
            at_sea.any()
            and on_land.any()
            and valid[at_sea].mean() < min(0.6, valid[on_land].mean() - 0.1)
        ):
            covered = [c for c in countries if valid[own := self._holds(c)].sum() > 0.5 * own.sum()]
            self.limit, self.reach = land, areas_of(shapely.union_all(covered) & land)

    def relief(self, values: np.ndarray) -> Relief:
        missing = np.isnan(values)
        nearest = ndimage.distance_transform_edt(
            missing, return_distances=False, return_indices=True
        )
        if (key := missing.tobytes()) not in self._areas:
            area = areas_of(self.cells.outline(~missing) & self.limit)
            if (fringe := self._fringe(missing)).any():
                area = areas_of(area | areas_of(self.cells.outline(~missing | fringe) & self.reach))
            self._areas[key] = area
        filled = np.nan_to_num(values[tuple(nearest)].astype(float))
        return Relief(self.cells, np.pad(filled, 1, "edge"), self._areas[key])

    def _fringe(self, missing: np.ndarray) -> np.ndarray:
        """Missing cells on the border, beside data, in a gap that lies mostly beyond the border."""
        gaps, count = ndimage.label(missing, _AROUND)
        beyond = np.bincount(gaps[~self._reached], minlength=count + 1) >= 0.5 * np.bincount(
            gaps.ravel()
        )
        open_ended = np.isin(np.arange(count + 1), [*gaps[[0, -1]].flat, *gaps[:, [0, -1]].flat])
        cell = np.hypot(*(np.ptp(each[:2, 0]) for each in (self.cells.lon, self.cells.lat)))
        near = ndimage.binary_dilation(~missing, _AROUND, int(np.clip(_FRINGE / cell, 1, 3)))
        return self._meets(self.reach.boundary, missing & near & (beyond & open_ended)[gaps])


def choose_levels(values: np.ndarray, levels: Levels, *, centred: bool = False) -> np.ndarray:
    """Round levels that span the values, or those a step apart, or the very ones given."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if centred:
        low, high = -max(-low, high), max(-low, high)
    if levels is not None and np.size(levels) > 1:
        given = np.unique(np.asarray(levels, float))
        if np.isfinite(given).all() and 1 < given.size <= MOST_LEVELS:
            return given
        step = np.nan
    elif levels is None:
        # Closer levels would contour the rounding of a constant field.
        least = max((high - low) / 14, abs(high) * 1e-3, 1e-4)
        steps = np.array([1, 2, 2.5, 5, 10]) * 10 ** np.floor(np.log10(least))
        step = steps[steps >= least][0]
    else:
        step = float(np.ravel(levels)[0])
    if not (0 < step < np.inf and (high - low) / step <= MOST_LEVELS):
        raise HeliogridError(
            f"--levels must be a step, or a list, that gives 2 to {MOST_LEVELS} levels from "
            f"{low:.4g} to {high:.4g}."
        )
    first, last = np.floor(low / step), np.ceil(high / step)
    return np.round(np.arange(first - (first == last), last + 1 + (first == last)) * step, 10) + 0.0
