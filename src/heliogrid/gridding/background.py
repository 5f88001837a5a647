"""A satellite or reanalysis grid, from which the stations' departures are kriged."""

from functools import partial

import numpy as np
import xarray as xr
from scipy.ndimage import distance_transform_edt

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.arrays.interpolation import bilinear, into_range, within
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError
from heliogrid.gridding.matching import on_steps, open_grid

_MARGIN = 1.0  # degrees


class Background:
    """Its hours a day on the table's steps. A hole, such as the sea, takes the nearest value."""

    def __init__(
        self, grid: xr.Dataset | xr.DataArray, periods: Periods, lat: np.ndarray, lon: np.ndarray
    ) -> None:
        """Keep the part of the grid around the positions."""
        found = open_grid(grid, "--background")
        if not found.axes.is_lat_lon_grid:
            raise HeliogridError(
                "--background is projected. Warp it to latitude and longitude first, with gdalwarp."
            )
        field = found.field
        self.label = str(field.attrs.get("input_files", "a grid"))
        for name, wanted in (("lat", lat), ("lon", into_range(lon, field.lon.values))):
            nodes = field[name].values
            margin = max(_MARGIN, 2 * np.ptp(nodes[:2]))
            near = np.flatnonzero((nodes > wanted.min() - margin) & (nodes < wanted.max() + margin))
            if near.size < 2:
                raise HeliogridError("--background lies outside the region. Check them both.")
            field = field.isel({name: slice(near[0], near[-1] + 1)})
        hours = on_steps(found.holding(field), periods, "--background")[0].hours
        self.rows, self.columns = (hours[name].values.astype(float) for name in ("lat", "lon"))
        hours = hours.transpose("lat", "lon", periods.name)
        self.values = xr.Variable(("_row", "_column", periods.name), hours.data)

    def covers(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        return within(self.rows, lat) & within(self.columns, into_range(lon, self.columns))

    def at(self, lat: xr.Variable, lon: xr.Variable, like: xr.Variable) -> xr.Variable:
        """Over the dimensions of `like`, which begin with time."""
        kernel = partial(_sample, rows=self.rows, columns=self.columns)
        inputs = {"values": self.values, "lat": lat, "lon": lon}
        return apply_blocks(kernel, inputs, {"hours": float}, like=like)["hours"]


def _sample(
    values: np.ndarray, lat: np.ndarray, lon: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> dict[str, np.ndarray]:
    lon, steps = into_range(lon, columns), []
    for layer in np.moveaxis(values.reshape(rows.size, columns.size, -1), -1, 0):
        if (holes := np.isnan(layer)).any() and not holes.all():
            layer = layer[
                tuple(distance_transform_edt(holes, return_distances=False, return_indices=True))
            ]
        # A step with no values adds nothing, which leaves the stations to speak alone.
        steps.append(bilinear(np.nan_to_num(layer), rows, columns, lat, lon))
    return {"hours": np.concatenate(steps)}
