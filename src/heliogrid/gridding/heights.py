"""The height of any place, from the user's elevation grid or from the one that pvlib carries."""

import numpy as np
import xarray as xr

from heliogrid.arrays.interpolation import bilinear, into_range, within
from heliogrid.conventions import interpret, standardised
from heliogrid.conventions.layout import in_one_piece
from heliogrid.errors import HeliogridError, warn
from heliogrid.gridding.matching import around
from heliogrid.sun.atmosphere import altitude, smooth_altitude

_MOST_NODES = 2000  # along an axis


class Heights:
    """Metres at any position: pvlib's beyond the grid, and in its holes, which is 0 at sea."""

    def __init__(
        self, elevation: xr.Dataset | xr.DataArray, lat: np.ndarray, lon: np.ndarray, margin: float
    ) -> None:
        """Keep the part of the grid within `margin` degrees of the positions."""
        whole = in_one_piece(standardised(interpret(elevation, "elevation")).field)
        if (grid := around(whole, lat, lon, margin, _MOST_NODES)) is None:
            raise HeliogridError("the elevation grid lies outside the data. Check --elevation.")
        self.lat, self.lon = grid.lat.values.astype(float), grid.lon.values.astype(float)
        metres = grid.transpose("lat", "lon").values
        if np.isnan(metres).any():  # as beyond the border to which it was clipped
            metres = np.where(np.isnan(metres), altitude(self.lat[:, None], self.lon), metres)
        self.values = np.where(metres > -450, metres, 0.0)  # the sea floor is not the surface

    def covers(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        return within(self.lat, lat) & within(self.lon, into_range(lon, self.lon))

    def check_covers(self, lat: np.ndarray, lon: np.ndarray) -> None:
        inside = self.covers(lat, lon)
        if not inside.any():
            raise HeliogridError("the elevation grid holds none of the places. Check --elevation.")
        if not inside.all():
            warn(
                f"{(~inside).sum()} places lie beyond the elevation grid, and take pvlib's terrain."
            )

    def __call__(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        heights = bilinear(self.values, self.lat, self.lon, lat, into_range(lon, self.lon))
        if (beyond := ~self.covers(lat, lon)).any():
            heights[beyond] = smooth_altitude(lat[beyond], lon[beyond])
        return heights
