"""Any grid as an even one of latitude and longitude, for what can work with no other."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.arrays.blocks import BLOCK_VALUES
from heliogrid.conventions.layout import COORDINATES, cell_centres
from heliogrid.conventions.space.axes import Labelled, find_axes
from heliogrid.conventions.space.projections import find_mapping
from heliogrid.regions.points import containing_cells


def in_degrees(data: Labelled, most: float = np.inf) -> Labelled:
    """Each new cell takes the value of the old one that contains it, lazily if that is lazy.

    The new cells are half as large as the old, unless that makes over `most` along an axis.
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
