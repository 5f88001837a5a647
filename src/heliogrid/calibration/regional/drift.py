"""The covariates that a calibration's intercept may follow."""

import numpy as np
import xarray as xr

from heliogrid.gridding.covariates import Covariate
from heliogrid.gridding.matching import open_grid
from heliogrid.gridding.quantities import SUNSHINE, in_hours
from heliogrid.sun.geometry import S0

_AGREEMENT = 0.7  # the correlation over the map at which a grid of K plainly knows the sunshine


class Drift:
    """Their departures from the network's mean, which fade to 0 where they have no values.

    A grid of radiation that agrees with the grid of sunshine is split in two. The part that
    follows the sunshine is dropped, since `estimate` will meet it in any user's own sunshine. What
    remains is a satellite's word on the air itself, and is `expected` to count in full.
    """

    def __init__(
        self,
        grids: list[xr.DataArray],
        lat: np.ndarray,
        lon: np.ndarray,
        margin: float,
        sunshine: xr.Dataset | xr.DataArray | None,
    ) -> None:
        self.covariates: list[Covariate] = []
        self.expected, self._used = np.zeros((2, len(grids)))
        box = [np.linspace(axis.min(), axis.max(), 100) for axis in (lat, lon)]
        for index, grid in enumerate(grids):
            found = Covariate(grid, lat, lon, margin)
            self._used[index] = found.serves(lat, lon, *box)
            # Two satellites that each counted in full would count twice.
            first = self._used[index] and found.is_clearness and not self.expected.any()
            if first and sunshine is not None:
                hours = in_hours(open_grid(sunshine, "--sunshine", SUNSHINE))
                self.expected[index] = _take_out(Covariate(hours, lat, lon, margin), found)
            self.covariates.append(found.about(lat, lon, bounded=not self.expected[index]))

    def __call__(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        """Over (place, month, covariate)."""
        values = np.zeros((lat.size, 12, len(self.covariates)))
        for index in np.flatnonzero(self._used):
            each = self.covariates[index]
            values[..., index] = each(lat, lon) * each.support(lat, lon)[:, None]
        return values


def _take_out(hours: Covariate, clearness: Covariate) -> bool:
    """Leave of K what a line on relative sunshine does not explain, if it explains much."""
    y, x = np.meshgrid(clearness.lat, clearness.lon, indexing="ij")
    both = clearness.known & hours.covers(y.ravel(), x.ravel()).reshape(y.shape)
    if hours.lacking.any() or clearness.lacking.any() or both.sum() < 3:
        return False
    layers = len(clearness.layers)
    months = np.broadcast_to(hours(y[both], x[both]).T, (12, both.sum()))
    day_length = np.broadcast_to(clearness.geometry(S0, layers), clearness.layers.shape)
    s = months.reshape(layers, -1, both.sum()).mean(axis=1) / day_length[:, both].clip(1)
    s, k = (each - each.mean(axis=1, keepdims=True) for each in (s, clearness.layers[:, both]))
    if (s * k).sum() <= _AGREEMENT * np.sqrt((s * s).sum() * (k * k).sum()):
        return False
    remainder = np.full(clearness.layers.shape, np.nan)
    remainder[:, both] = k - s * (s * k).sum() / (s * s).sum()
    clearness.hold(remainder)
    return True
