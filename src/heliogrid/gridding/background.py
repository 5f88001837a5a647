"""A satellite or reanalysis grid, from which the stations' departures are kriged."""

from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.arrays.interpolation import bilinear, into_range, within
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError
from heliogrid.gridding.matching import around, filled, on_steps, open_grid
from heliogrid.gridding.quantities import Gridded

_MARGIN = 1.0  # degrees


class Background:
    """Its values at any place. A hole, such as the sea, takes the nearest value."""

    def __init__(
        self,
        grid: xr.Dataset | xr.DataArray,
        quantity: Gridded,
        periods: Periods,
        lat: np.ndarray,
        lon: np.ndarray,
    ) -> None:
        """Keep the part of the grid around the positions."""
        found = open_grid(grid, "--background", quantity)
        self.label = str(found.field.attrs.get("input_files", "a grid"))
        if (field := around(found.field, lat, lon, _MARGIN)) is None:
            raise HeliogridError("--background lies outside the region. Check them both.")
        found = replace(found, field=field, axes=find_axes(field))
        self.rows, self.columns = (field[name].values.astype(float) for name in ("lat", "lon"))
        self.periods, self._grid, self._quantity = found.periods, found, quantity
        self._on_table = self._on(periods)

    def _on(self, periods: Periods) -> xr.Variable:
        values = on_steps(self._grid, periods, "--background", self._quantity)[0].value
        values = values.transpose("lat", "lon", periods.name)
        return xr.Variable(("_row", "_column", periods.name), values.data)

    def covers(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        return within(self.rows, lat) & within(self.columns, into_range(lon, self.columns))

    def at(self, lat: xr.Variable, lon: xr.Variable, like: xr.Variable) -> xr.Variable:
        """On the table's steps, over the dimensions of `like`, which begin with time.

        A step with no values is 0. It then adds nothing, and the stations speak alone.
        """
        return self._sampled(self._on_table, lat, lon, like, empty=0)

    def record(self, lat: xr.Variable, lon: xr.Variable, like: xr.Variable) -> xr.Variable:
        """The same on its own steps. One with no values is missing."""
        return self._sampled(self._on(self.periods), lat, lon, like, empty=np.nan)

    def _sampled(
        self,
        values: xr.Variable,
        lat: xr.Variable,
        lon: xr.Variable,
        like: xr.Variable,
        empty: float,
    ) -> xr.Variable:
        kernel = partial(_sample, rows=self.rows, columns=self.columns, empty=empty)
        inputs = {"values": values, "lat": lat, "lon": lon}
        return apply_blocks(kernel, inputs, {"value": float}, like=like)["value"]


def _sample(
    values: np.ndarray,
    lat: np.ndarray,
    lon: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    empty: float,
) -> dict[str, np.ndarray]:
    lon, steps = into_range(lon, columns), []
    for layer in np.moveaxis(values.reshape(rows.size, columns.size, -1), -1, 0):
        layer = filled(layer, np.isnan(layer))
        steps.append(bilinear(np.nan_to_num(layer, nan=empty), rows, columns, lat, lon))
    return {"value": np.concatenate(steps)}
