"""A coefficient on a grid of its own, interpolated only where and when it is needed."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.arrays.blocks import apply_blocks
from heliogrid.arrays.interpolation import bilinear, into_range, within
from heliogrid.models.placement import Footprint, place_field


@dataclass(frozen=True, eq=False)
class Nodes:
    """The ascending axes of a map, and its value beyond them."""

    rows: np.ndarray
    columns: np.ndarray
    beyond: float

    def interpolate(self, layer: np.ndarray, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        """One layer at positions shaped (1, row, column), either of which may be a single line."""
        lon = into_range(lon, self.columns)
        down, across = within(self.rows, lat), within(self.columns, lon)
        if lat.shape[2] > 1 or lon.shape[1] > 1 or np.isnan(layer.sum() + lat.sum() + lon.sum()):
            inside = (down & across) | np.isnan(lat + lon)
            values = bilinear(layer, self.rows, self.columns, lat, lon)
            return np.where(inside, values, self.beyond).astype(layer.dtype)
        if not (down.any() and across.any()):
            return np.full((1, 1, 1), self.beyond, layer.dtype)
        # On latitude and longitude axes it goes along one and then the other.
        wide = _blend(layer.T, self.columns, lon.ravel()).T
        wide[:, ~across.ravel()] = self.beyond
        values = _blend(np.ascontiguousarray(wide), self.rows, lat.ravel())
        values[~down.ravel()] = self.beyond
        return values[None]


def _blend(lines: np.ndarray, nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    position = np.interp(points, nodes, np.arange(nodes.size))
    below = position.astype(int)
    values, rise = lines[below], lines[np.minimum(below + 1, nodes.size - 1)]
    rise -= values
    rise *= (position - below).astype(lines.dtype)[:, None]
    values += rise
    return values


def _whole_layer(
    nodes: Nodes, layer: np.ndarray, lat: np.ndarray, lon: np.ndarray
) -> dict[str, np.ndarray]:
    return {
        "field": np.broadcast_to(
            nodes.interpolate(layer, lat[None], lon[None])[0], (lat.size, lon.size)
        )
    }


@dataclass(frozen=True, eq=False)
class CoefficientMap:
    field: xr.DataArray
    beyond: float

    def __call__(self, place: Footprint) -> xr.Variable:
        unplaced = self.unplaced() if place.axes.is_lat_lon_grid else None
        if unplaced is None or len(unplaced[1]) > 1:
            return place_field(self.field, place, self.beyond)
        kernel = partial(_whole_layer, unplaced[0], unplaced[1][0])
        like = place.sunshine.variable.transpose(..., *place.axes.space)
        return apply_blocks(
            kernel, {"lat": place.lat, "lon": place.lon}, {"field": like.dtype}, like=like
        )["field"]

    def unplaced(self) -> tuple[Nodes, np.ndarray] | None:
        """Its nodes and its one or twelve layers, if it is laid out as `calibrate` writes it."""
        field, months = self.field, self.field.coords.get("month", np.arange(1, 13))
        if set(field.dims) - {"month"} != {"lat", "lon"} or not np.array_equal(
            months, range(1, 13)
        ):
            return None
        field = field.assign_coords(lon=unwrap_longitude(field["lon"].values)).sortby(
            ["lat", "lon"]
        )
        nodes = Nodes(field["lat"].values.astype(float), field["lon"].values, self.beyond)
        values = field.transpose(..., "lat", "lon").values
        return nodes, values.reshape(-1, *values.shape[-2:])
