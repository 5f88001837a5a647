"""Rebuild the bundled climatology of air temperature from CRU CL 1.0 and its cells' heights.

python scripts/make_air.py temperature_cru.nc elevation_wfdei.nc
"""

import sys

import numpy as np
import xarray as xr
from scipy.ndimage import distance_transform_edt

from heliogrid.collectors.air import CLIMATOLOGY, LAPSE_RATE

WARMING = 0.6  # kelvin since 1961-1990
WESTWARD = 6  # cells. The climate runs in belts from east to west, so the edge serves for Ghana.

air, height = xr.open_dataset(sys.argv[1]), xr.open_dataset(sys.argv[2])["elevation"]
at_sea_level = air[["tmin", "tmax"]].to_dataarray() + LAPSE_RATE * height + WARMING
values = at_sea_level.transpose("variable", "month", "lat", "lon").values
sea = np.isnan(values).any(axis=(0, 1))
rows, columns = distance_transform_edt(sea, return_distances=False, return_indices=True)
values = np.pad(values[..., rows, columns], [(0, 0), (0, 0), (0, 0), (WESTWARD, 0)], "edge")
lon = air["lon"].values[0] + 0.5 * np.arange(-WESTWARD, air.sizes["lon"])
tenths = np.rint(10 * values).astype(np.int16)
np.savez_compressed(CLIMATOLOGY, extremes=tenths, lat=air["lat"].values, lon=lon)

error = np.sqrt(((at_sea_level - at_sea_level.shift(lon=WESTWARD)) ** 2).mean())
print(f"A cell differs from the one {WESTWARD / 2:g}° east of it by {float(error):.1f} K (RMS).")
