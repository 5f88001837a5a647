"""Grids that guide the stations may be projected, as a GIS analyst's mostly are."""

import numpy as np
import pytest
import rasterio
import xarray as xr
from gridding.test_covariates import BOX, SUNSHINE, errors, gridded, hills, hours, places
from pyproj import Transformer
from textbook import rmse

import heliogrid as hg
from heliogrid.gridding.heights import Heights

CELL, WEST, NORTH = 4000, 50_000, 1_350_000
X, Y = np.meshgrid(WEST + CELL * np.arange(0.5, 230), NORTH - CELL * np.arange(0.5, 230))
LON, LAT = Transformer.from_crs(32632, 4326, always_xy=True).transform(X, Y)
UTM = xr.Dataset(coords={"lat": (("y", "x"), LAT), "lon": (("y", "x"), LON)})


def saved(name, field):
    bands = field.transpose(..., "y", "x").values.reshape(-1, *X.shape)
    place = rasterio.Affine(CELL, 0, WEST, 0, -CELL, NORTH)
    with rasterio.open(
        name, "w", "GTiff", 230, 230, len(bands), "EPSG:32632", place, "float32"
    ) as file:
        file.write(bands)
        file.units = [field.attrs.get("units", "")] * len(bands)
    return name


def test_a_covariate():
    grid = gridded(saved("rain.tif", 900 - 200 * hills(UTM)))
    assert grid.covariate_weights == pytest.approx(-1 / 200, rel=0.1)
    assert rmse(grid.sunshine - hours(grid), 0) < 0.1


def test_a_background():
    under = saved("sunshine.tif", (hours(UTM) + 1).assign_attrs(units="h/day"))
    grid = hg.grid_stations(SUNSHINE, BOX, resolution=0.2, background=under)
    assert rmse(grid.sunshine - hours(grid), 0) < 0.1


def test_elevation():
    dem = saved("dem.tif", (1000 + 800 * hills(UTM)).assign_attrs(units="m"))
    stations = errors((6 + hills(places(60))).assign_attrs(units="h/day") + 0 * SUNSHINE.month, 0.1)
    stations = stations.assign_attrs(units="h/day")
    with_it, without = (hg.grid_stations(stations, BOX, elevation=each) for each in (dem, None))
    misses = [rmse(grid.sunshine - 6 - hills(grid), 0) for grid in (with_it, without)]
    assert misses[0] < 0.6 * misses[1]


def test_land_that_an_elevation_grid_masks_is_not_at_sea_level():
    """Jos stands at about 1,200 m."""
    axes = {"lat": np.arange(3, 12, 0.1), "lon": np.arange(4, 14, 0.1)}
    dem = xr.DataArray(np.full((90, 100), 500.0), axes, name="elevation", attrs={"units": "m"})
    lat, lon = np.array([9.9, 3.2, 8]), np.array([8.9, 5, 12])
    heights = Heights(dem.where(dem.lon > 10), lat, lon, 1)
    np.testing.assert_allclose(heights(lat, lon), [1200, 0, 500], atol=100)
