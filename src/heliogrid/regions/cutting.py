"""Cut a grid down to a region without reading its values."""

from collections.abc import Sequence

import numpy as np
import shapely
import xarray as xr

from heliogrid.arrays.axis import as_indexer, unwrap_longitude
from heliogrid.arrays.interpolation import into_range
from heliogrid.conventions.layout import in_one_piece
from heliogrid.conventions.space.axes import Labelled, find_axes
from heliogrid.errors import HeliogridError
from heliogrid.regions.cells import CELL_SIZE, Cells
from heliogrid.regions.region import Region


def cut(data: Labelled, region: Region, margin: float = 0.0) -> Labelled:
    """The part of a standard grid, or the stations, in a region.

    A box keeps the cells whose centres it holds. Any other region keeps every cell that reaches
    into its bounding box. `margin` adds that many cells all round.
    """
    axes = find_axes(data)
    if axes.lon is None:
        raise HeliogridError("there is no longitude to cut by. Leave out --region.")
    west, south, east, north = region.bounds
    lat = data[axes.lat].values.astype(float)
    lon = into_range(data[axes.lon].values.astype(float), np.array([west, east]))
    if len(axes.space) < 2:
        keep = shapely.intersects_xy(region.geometry, lon, lat)
        selection = {dim: np.flatnonzero(keep) for dim in axes.space}
        found = bool(keep.any())
    else:
        reach = margin + (0 if region.is_box else 0.5)
        tall, wide = (float(data.coords.get(CELL_SIZE.format(dim), 0)) for dim in ("lat", "lon"))
        rows = _inside(lat, south, north, reach, tall)
        columns = _inside(lon, west, east, reach, wide)
        if not axes.is_lat_lon_grid:
            both = rows & columns
            if not both.any():  # a region smaller than a cell, among rows that run aslant
                both = _inside(lat, south, north, 1) & _inside(lon, west, east, 1)
            rows, columns = _filled(both.any(axis=1)), _filled(both.any(axis=0))
        selection = dict(zip(axes.space, map(np.flatnonzero, (rows, columns)), strict=True))
        found = bool(rows.any() and columns.any())
    if not found:
        span = unwrap_longitude(lon)
        raise HeliogridError(
            f"the region '{region.name}' lies outside the data, which covers {np.nanmin(lat):.4g} "
            f"to {np.nanmax(lat):.4g}° N and {np.nanmin(span):.4g} to {np.nanmax(span):.4g}° E. "
            "Check --region; a box is W,S,E,N."
        )
    part = data.isel({dim: as_indexer(positions) for dim, positions in selection.items()})
    return part.assign_coords(_lone_sizes(data, selection)) if len(axes.space) == 2 else part


def _lone_sizes(data: Labelled, selection: dict[str, np.ndarray]) -> dict[str, xr.Variable]:
    """The spacing of each dimension that is cut to one cell, whose centre alone cannot tell it."""
    sizes = {}
    for dim, positions in selection.items():
        if positions.size == 1 < data.sizes[dim] and dim in data.coords:
            steps = np.abs(np.diff(data[dim].values.astype(float)))
            size = steps[max(positions[0] - 1, 0) : positions[0] + 1].min()
            units = "degree" if dim in ("lat", "lon") else data[dim].attrs.get("units", "1")
            attrs = {"long_name": "size of the cell", "units": units}
            sizes[CELL_SIZE.format(dim)] = xr.Variable((), size, attrs)
    return sizes


def cut_whole(data: Labelled, region: Region | None, margin: float = 0.0) -> Labelled:
    """Like `cut`, but a part that spans the date line comes in one piece."""
    return in_one_piece(cut(data, region, margin) if region else data)


def cut_around(data: Labelled, shapes: Sequence[shapely.Geometry]) -> Labelled:
    """The part of a grid that some shapes may reach."""
    window = shapely.box(*shapely.total_bounds(shapes))
    try:
        return cut_whole(data, Region("zones", window), margin=2)
    except HeliogridError as error:
        raise HeliogridError("no zone lies within the grid. Check --zones.") from error


def masked(field: xr.DataArray, region: Region) -> xr.DataArray:
    """The part of a grid in a region, with those cells missing that lie wholly outside it."""
    if region.is_box:
        return cut_whole(field, region)
    field = cut_whole(field, region, margin=1)  # so that even one cell's shape is known
    cells = Cells.of(field)
    shape = region.near(cells.middle)
    inside = shapely.intersects_xy(shape, cells.lon[1:-1, 1:-1], cells.lat[1:-1, 1:-1])
    rest = np.nonzero(~inside)
    shapely.prepare(shape)
    inside[rest] = shapely.intersects(shape, shapely.polygons(cells.corners(*rest)))
    return cut_whole(field.where(xr.DataArray(inside, dims=find_axes(field).space)), region)


def _inside(
    centres: np.ndarray, low: float, high: float, reach: float, lone: float = 0
) -> np.ndarray:
    """`lone` is the size of the cell, if there is only one."""
    steps = [np.abs(np.diff(centres, axis=axis)) for axis in range(centres.ndim)]
    cell = max((float(np.nanmedian(step)) for step in steps if step.size), default=lone)
    # A box between centres gets the cells that it enters, or failing that those that it touches.
    for slack in (reach * cell + 1e-5, cell / 2 - 1e-5, cell / 2 + 1e-5):
        inside = (centres >= low - slack) & (centres <= high + slack)
        if inside.any():
            break
    return inside


def _filled(mask: np.ndarray) -> np.ndarray:
    """True from the first true entry to the last."""
    return np.maximum.accumulate(mask) & np.maximum.accumulate(mask[::-1])[::-1]
