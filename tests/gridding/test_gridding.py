import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import rmse

import heliogrid as hg
from heliogrid.gridding import kriging


def network(function, count=30, west=5):
    lat, lon = np.random.default_rng(0).uniform([4, west], [12, west + 8], (count, 2)).T
    hours = function(np.arange(1, 13), lat[:, None], lon[:, None]) * np.ones(12)
    coords = {
        "month": np.arange(1, 13),
        "lat": ("station", lat),
        "lon": ("station", (lon + 180) % 360 - 180),
    }
    return xr.Dataset({"sunshine": (("station", "month"), hours, {"units": "h/day"})}, coords)


def smooth(month, lat, lon):
    return 3 + 0.3 * lat + np.sin(month / 2) * np.cos(lon / 5)


@pytest.mark.parametrize("west", [5, 176])
def test_a_smooth_field_is_recovered_despite_gaps_and_the_date_line(west):
    stations = network(smooth, west=west)
    stations.sunshine[:3, 4] = np.nan
    grid = hg.grid_stations(stations, (west + 1, 5, west + 7, 11), resolution=0.5).compute()
    expected = smooth(grid.month, grid.lat, grid.lon % 360)
    assert rmse(grid.sunshine, expected.transpose(*grid.sunshine.dims)) < 0.05


def test_the_error_grows_with_distance_until_cells_are_masked():
    grid = hg.grid_stations(network(smooth), (5, 4, 25, 12), resolution=1, max_distance=400)
    row = grid.sel(month=1, lat=8.5).compute()
    assert row.sunshine_standard_error.sel(lon=15.5) > 2 * row.sunshine_standard_error.sel(lon=9.5)
    assert row.sunshine.sel(lon=slice(17.5, None)).isnull().all()


def test_sunshine_that_follows_height_needs_the_elevation():
    def height(lat, lon):
        return 1000 + 900 * np.sin(3 * lat) * np.cos(3 * lon)

    fine = xr.Dataset(coords={"lat": np.arange(3, 13, 0.05), "lon": np.arange(4, 14, 0.05)})
    stations = network(lambda month, lat, lon: 8 - height(lat, lon) / 500)
    errors = [
        hg.grid_stations(stations, (5, 4, 13, 12), elevation=given).attrs["leave_one_out_rmse"]
        for given in (None, height(fine.lat, fine.lon))
    ]
    assert errors[1] < errors[0] / 3


def test_the_quick_leave_one_out_equals_leaving_out():
    stations = network(smooth, 12)
    sites = np.column_stack([stations.lat, stations.lon, np.zeros(12)])
    values = stations.sunshine.values + np.random.default_rng(1).normal(0, 0.2, (12, 12))
    covariance = kriging.choose_covariance(sites, values)
    slow = kriging.krige(covariance, sites[1:], values[1:], sites[:1])[0]
    np.testing.assert_allclose(kriging.left_out(covariance, sites, values)[:1], slow, atol=1e-3)


def test_the_sample_grid_is_what_the_command_makes(cli, shared, sample, cf_problems):
    table = shared / "stations/wmo_1961_1990_west_africa.csv"
    report = json.loads(cli("grid", table, "--region", "2,1,17,14.5", "-o", "s.nc", "--json").out)
    assert report["leave_one_out"]["stations"] == 35
    assert report["leave_one_out"]["rmse"] <= 0.60
    xr.testing.assert_allclose(xr.load_dataset("s.nc"), xr.load_dataset(sample), atol=0.02)
    assert cf_problems("s.nc") == []


def test_daily_records_keep_their_days_or_are_aggregated(cli, cf_problems):
    rows = (
        network(smooth, 8)
        .isel(month=0, drop=True)
        .expand_dims(date=pd.date_range("2020-01-01", "2020-02-29"))
    )
    rows.to_dataframe().to_csv("t.csv")
    for options, steps in (
        ((), 60),
        (("--aggregate", "month"), 2),
        (("--aggregate", "climatology"), 2),
    ):
        assert cli("grid", "t.csv", "--resolution", "1", *options, "-o", "s.nc").code == 0
        assert hg.open_sunshine("s.nc").sizes["time"] == steps
        assert cf_problems("s.nc") == []


def test_refusals(refused):
    refused("there are 1", "grid", "onne", "--region", "nigeria", "-o", "s.nc")
    refused("km from the region", "grid", "cameroon-cities", "--region", "peru", "-o", "s.nc")
    refused("limit", "grid", "cameroon-cities", "--resolution", "0.000001", "-o", "s.nc")
