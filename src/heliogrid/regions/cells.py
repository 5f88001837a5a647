"""The shapes of a grid's cells in longitude and latitude, for any projection."""

from dataclasses import dataclass

import numpy as np
import shapely
import xarray as xr

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.conventions.space.axes import find_axes
from heliogrid.errors import HeliogridError

CELL_SIZE = "{}_cell_size"
"""Of a dimension: the scalar coordinate that recalls its spacing once it is cut to one cell."""


def with_neighbours(data: xr.Dataset | xr.DataArray, dim: str) -> np.ndarray:
    """The centres along a dimension. A lone one whose size is known gets one on either side."""
    centres, size = data[dim].values, data.coords.get(CELL_SIZE.format(dim))
    if centres.size > 1 or size is None:
        return centres
    return centres + float(size) * np.array([-1, 0, 1])


def _ringed(centres: np.ndarray) -> np.ndarray:
    return np.pad(centres.astype(float), 1, "reflect", reflect_type="odd")


@dataclass(frozen=True, eq=False)
class Cells:
    """Centres of the cells, shaped (row, column), with one more ring of them all round."""

    lon: np.ndarray
    lat: np.ndarray

    @classmethod
    def of(cls, field: xr.DataArray) -> "Cells":
        axes = find_axes(field)
        sizes = {dim: field.sizes[dim] for dim in axes.space}
        if axes.is_lat_lon_grid and 1 in sizes.values():
            lines = [with_neighbours(field, dim) for dim in ("lon", "lat")]
            if min(map(len, lines)) > 1:
                wide = (
                    line if sizes[dim] == 1 else _ringed(line)
                    for dim, line in zip(("lon", "lat"), lines, strict=True)
                )
                return cls(*np.meshgrid(*wide))
        lon, lat = (field[name].variable.set_dims(sizes).values for name in ("lon", "lat"))
        if min(lon.shape) < 2 or not np.isfinite(lon + lat).all():
            raise HeliogridError(
                "areas need a grid of at least 2 by 2 cells, all on Earth. Check --region."
            )
        if lon.max() - lon.min() > 180 and field["lon"].ndim > 1:
            lon = unwrap_longitude(lon)
        return cls(_ringed(lon), _ringed(lat))

    @property
    def middle(self) -> float:
        return float(self.lon.min() + self.lon.max()) / 2

    def locate(self, positions: np.ndarray) -> np.ndarray:
        """Rows of (lon, lat) for rows of (column, row), counted from the first cell's corner."""
        from scipy.ndimage import map_coordinates

        index = positions.T[::-1] + 0.5
        lon, lat = (map_coordinates(each, index, order=1) for each in (self.lon, self.lat))
        return np.column_stack([lon, np.clip(lat, -90, 90)])

    def corners(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The four corners of some cells, shaped (cell, corner, lon or lat)."""
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
        positions = np.column_stack([columns, rows])[:, None] + square
        return self.locate(positions.reshape(-1, 2)).reshape(-1, 4, 2)

    def outline(self, mask: np.ndarray) -> shapely.Geometry:
        """The area of the cells where `mask` is true."""
        changes = np.diff(np.pad(mask, ((0, 0), (1, 1))).astype(np.int8), axis=1)
        (rows, first), (_, after) = np.nonzero(changes == 1), np.nonzero(changes == -1)
        whole = shapely.union_all(shapely.box(first, rows, after, rows + 1))
        return shapely.make_valid(shapely.transform(shapely.segmentize(whole, 1), self.locate))
