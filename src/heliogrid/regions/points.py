"""A grid's values at given places: stations, or the cells of another grid."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.arrays.blocks import BLOCK_VALUES
from heliogrid.arrays.interpolation import bilinear, containing, into_range, within
from heliogrid.conventions.layout import COORDINATES, cell_centres
from heliogrid.conventions.space.axes import Labelled, find_axes
from heliogrid.conventions.space.projections import crs_of, find_mapping, plane_axes
from heliogrid.errors import HeliogridError
from heliogrid.regions.cells import CELL_SIZE, with_neighbours


def containing_cells(
    data: xr.Dataset | xr.DataArray, lat: np.ndarray, lon: np.ndarray
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The indices of the cell of a standard grid that holds each place, and whether one does.

    A place on the edge between two cells belongs to the one north or east of it.
    """
    axes = find_axes(data)
    if len(axes.space) != 2:
        raise HeliogridError("this is not a grid over latitude and longitude. Give one that is.")
    plane, crs = plane_axes(data), None if axes.is_lat_lon_grid else crs_of(data)
    if axes.is_lat_lon_grid:
        nodes = unwrap_longitude(data["lon"].values)
        along = {"lat": (data["lat"].values, lat), "lon": (nodes, into_range(lon, np.sort(nodes)))}
    elif plane and crs:
        from pyproj import Transformer

        x, y = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(lon, lat)
        along = {name: (data[name].values, to) for name, to in zip(plane, (y, x), strict=True)}
    else:
        return _nearest_cells(data, lat, lon)
    indices, inside = {}, np.ones(lat.shape, bool)
    for name, (nodes, targets) in along.items():
        order = np.argsort(nodes)
        indices[name] = order[containing(nodes[order], targets + edge_slack(nodes))]
        if nodes.size > 1:
            inside &= within(nodes[order], targets)
        else:
            inside &= np.abs(targets - nodes[0]) <= np.ptp(with_neighbours(data, name)) / 4 + 1e-5
    return indices, inside


def edge_slack(centres: np.ndarray) -> float:
    """How far short of an edge a place is still on it: 0.1 is inexact, the more so in float32."""
    step = np.ptp(centres) / max(centres.size - 1, 1)
    return float(max(1e-4 * step, 2e-7 * np.abs(centres).max()))


def _nearest_cells(
    data: xr.Dataset | xr.DataArray, lat: np.ndarray, lon: np.ndarray
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    from scipy.spatial import KDTree

    from heliogrid.arrays.sphere import in_space

    centres = np.nan_to_num(
        in_space(data["lat"].values, data["lon"].transpose(*data["lat"].dims).values)
    )
    steps = (np.linalg.norm(np.diff(centres, axis=axis), axis=-1) for axis in (0, 1))
    diagonal = np.hypot(*(np.median(step) for step in steps))
    distance, nearest = KDTree(centres.reshape(-1, 3)).query(np.nan_to_num(in_space(lat, lon)))
    indices = np.unravel_index(nearest, centres.shape[:2])
    inside = (distance <= 0.55 * diagonal) & np.isfinite(lat + lon)
    return dict(zip(map(str, data["lat"].dims), indices, strict=True)), inside


def at_points(data: Labelled, lat: np.ndarray, lon: np.ndarray) -> tuple[Labelled, np.ndarray]:
    """The containing cells along a dimension `station`, lazily.

    A place beyond the grid, or with no position, is missing.
    """
    indices: dict[str, np.ndarray]
    indices, inside = containing_cells(data, lat, lon)
    sizes: list[str] = [CELL_SIZE.format(dim) for dim in indices]
    stale = [name for name in ("lat", "lon", *indices, *sizes, find_mapping(data)) if name]
    plain = data.drop_vars(stale, errors="ignore")
    picked = plain.isel({name: xr.Variable("station", index) for name, index in indices.items()})
    if not inside.all():
        picked = picked.where(xr.DataArray(inside, dims="station"))
    place = {"lat": lat, "lon": lon}
    return picked.assign_coords(
        {k: ("station", v, COORDINATES[k]) for k, v in place.items()}
    ), inside


def on_grid_of(field: xr.DataArray, target: xr.DataArray) -> np.ndarray:
    """A field's values at the centres of another grid's cells; NaN beyond its own."""
    sizes = {dim: target.sizes[dim] for dim in find_axes(target).space}
    lat, lon = (target[name].variable.set_dims(sizes).values for name in ("lat", "lon"))
    indices, inside = containing_cells(field, lat, lon)
    if find_axes(field).is_lat_lon_grid:
        nodes = field["lat"].values, field["lon"].values
        return np.where(
            inside, bilinear(field.values, *nodes, lat, into_range(lon, nodes[1])), np.nan
        )
    rows, columns = (indices[str(dim)] for dim in field.dims[-2:])
    return np.where(inside, field.values[..., rows, columns], np.nan)


def in_degrees(data: Labelled, most: float = np.inf) -> Labelled:
    """Any grid as an even one of latitude and longitude, lazily if it is lazy.

    Each new cell takes the value of the old one that contains it. The new cells are half as large
    as the old, unless that makes over `most` along an axis.
    """
    lat, lon = data["lat"].values, unwrap_longitude(data["lon"].values)
    spacing = max(np.nanmedian(np.abs(np.diff(lat, axis=axis))) for axis in range(lat.ndim))
    west, east, south, north = np.nanmin(lon), np.nanmax(lon), np.nanmin(lat), np.nanmax(lat)
    size = float(f"{max(spacing / 2, (east - west) / most, (north - south) / most):.1g}")
    y, x = cell_centres((west - spacing, south - spacing, east + spacing, north + spacing), size)
    cells, inside = containing_cells(data, *np.meshgrid(y, x, indexing="ij"))
    space = list(find_axes(data).space)
    rows, columns = (cells[dim] for dim in space)

    def copied(field: xr.DataArray) -> xr.DataArray:
        if not set(space) <= set(field.dims):
            return field
        dtype = np.result_type(field.dtype, np.float32)
        if field.chunks is not None:
            steps = dict.fromkeys(field.dims, max(1, BLOCK_VALUES // inside.size))
            field = field.chunk(steps | dict.fromkeys(space, -1))
        return xr.apply_ufunc(
            lambda old: np.where(inside, old[..., rows, columns].astype(dtype), np.nan),
            field,
            input_core_dims=[space],
            output_core_dims=[["_y", "_x"]],
            dask="parallelized",
            output_dtypes=[dtype],
            dask_gufunc_kwargs={"output_sizes": {"_y": y.size, "_x": x.size}},
            keep_attrs=True,
        )

    placed: list[Hashable] = [
        name for name, coord in data.coords.items() if set(space) & set(coord.dims)
    ]
    bare = data.drop_vars([*placed, find_mapping(data) or ""], errors="ignore")
    moved = bare.map(copied, keep_attrs=True) if isinstance(bare, xr.Dataset) else copied(bare)
    axes = {name: (name, values, COORDINATES[name]) for name, values in (("lat", y), ("lon", x))}
    return moved.rename({"_y": "lat", "_x": "lon"}).assign_coords(axes)
