"""The radiation that a report shows if it is given none."""

import xarray as xr

from heliogrid.estimation.radiation import estimate
from heliogrid.readers.grids.opening import open_sunshine
from heliogrid.readers.records import open_radiation
from heliogrid.readers.sample import sample_grid

SAMPLE_MODEL = "cameroon-nigeria"
SAMPLE_REGION = "cameroon,nigeria"


def sample_sunshine() -> xr.DataArray:
    return open_sunshine(sample_grid())


def from_sample(sunshine: xr.DataArray) -> xr.Dataset:
    """Radiation from the sample grid, or from a part of it."""
    return open_radiation(estimate(sunshine.compute(), SAMPLE_MODEL))
