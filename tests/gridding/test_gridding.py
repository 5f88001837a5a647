import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from sklearn.gaussian_process import GaussianProcessRegressor, kernels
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


def test_one_inverse_serves_every_pattern_of_gaps():
    """Against scikit-learn's process, fitted afresh to the stations that are there."""
    stations, rng = network(smooth, 14), np.random.default_rng(1)
    sites = np.column_stack([stations.lat, stations.lon, np.zeros(14)])
    values = stations.sunshine.values + rng.normal(0, 0.2, (14, 12))
    covariance = kriging.choose_covariance(sites, values - values.mean(axis=0))
    values[rng.random(values.shape) < 0.25] = np.nan
    places, targets = np.r_[0, 0, 1:13], sites + 0.3
    quick = kriging.Kriging(covariance, sites)

    matern, sill = covariance.matern, covariance.sill
    kernel = sill * kernels.Matern(matern.reach, nu=matern.smoothness) + 1e5 * sill
    kernel += kernels.WhiteKernel(covariance.nugget)

    def slow(step, used, at):
        used = used & np.isfinite(values[:, step])
        level = values[used, step].mean()
        process = GaussianProcessRegressor(kernel, optimizer=None)
        process.fit(matern.points(sites[used]), values[used, step] - level)
        mean, error = process.predict(matern.points(at), return_std=True)
        return mean + level, error

    found, left_out = np.array(quick.at(values, targets)), quick.left_out(values, places)
    for step in range(12):
        np.testing.assert_allclose(found[:, step], slow(step, True, targets), atol=1e-4)
        for site in np.flatnonzero(np.isfinite(values[:, step])):
            expected = slow(step, places != places[site], sites[[site]])[0]
            assert left_out[site, step] == pytest.approx(expected[0], abs=1e-3)


@pytest.mark.parametrize("shift", [0, 0.05])
def test_a_station_under_two_names_does_not_flatter_the_score(shift):
    once = network(smooth)
    once["sunshine"] += np.random.default_rng(2).normal(0, 0.5, (30, 12))
    twice = xr.concat([once, once.assign_coords(lat=once.lat + shift)], "station")
    honest, doubled = (
        hg.grid_stations(table, (5, 4, 13, 12.1)).attrs["leave_one_out_rmse"]
        for table in (once, twice)
    )
    assert doubled > 0.95 * honest > 0.45


def test_normals_are_judged_by_each_stations_own_record(cli):
    months = pd.date_range("1981", "2010-12", freq="MS")
    table = network(smooth, 6).sel(month=xr.DataArray(months.month, {"date": months}))
    table = table.drop_vars("month").assign_coords(station=list("ABCDEF"))
    table.sunshine[0, 36:] = table.sunshine[1, :-24] = np.nan
    table.to_dataframe().dropna().to_csv("t.csv")
    run = cli("grid", "t.csv", "--aggregate", "climatology", "--resolution", 0.2, "-o", "s.nc")
    assert run.out.startswith("6 stations")
    short = network(smooth, 6).isel(station=0)
    cell = xr.load_dataset("s.nc").sunshine.sel(lat=short.lat, lon=short.lon, method="nearest")
    np.testing.assert_allclose(cell, short.sunshine, atol=0.1)


def rugged(month, lat, lon):
    return 6 + np.sin(2 * lat) * np.cos(2 * lon) * (1 + month / 12)


def satellite(function):
    axes = xr.Dataset(
        coords={
            "month": np.arange(1, 13),
            "lat": np.arange(3, 13, 0.1),
            "lon": np.arange(4, 14, 0.1),
        }
    )
    return function(axes.month, axes.lat, axes.lon).rename("sunshine").assign_attrs(units="h/day")


def test_a_background_gives_the_pattern_and_the_stations_the_level(cli, cf_problems):
    network(rugged).to_dataframe().to_csv("t.csv")
    biased = satellite(lambda month, lat, lon: rugged(month, lat, lon) + 0.1 * lat)
    biased.where(biased.lon > 4.5).to_netcdf("sat.nc")
    options = ("--region", "6,5,12,11", "--resolution", 0.25, "--background", "sat.nc")
    report = json.loads(cli("grid", "t.csv", *options, "-o", "s.nc", "--json").out)
    assert report["background_alone"]["mbe"] == pytest.approx(0.8, abs=0.1)
    assert report["leave_one_out"]["rmse"] < 0.05 < 0.5 < report["stations_alone"]["rmse"]
    grid = xr.load_dataset("s.nc")
    assert rmse(grid.sunshine - rugged(grid.month, grid.lat, grid.lon), 0) < 0.05
    assert cf_problems("s.nc") == []
    assert "stations alone" in cli("grid", "t.csv", *options, "-o", "s.nc").out


def test_a_background_that_the_stations_contradict_is_ignored():
    grid = hg.grid_stations(network(smooth), (6, 5, 12, 11), background=satellite(rugged))
    assert grid.background_weight < 0.02
    assert grid.leave_one_out_rmse < 1.1 * grid.stations_alone_rmse
    with pytest.raises(hg.HeliogridError, match="covers only"):
        hg.grid_stations(network(smooth), (6, 5, 20, 11), background=satellite(rugged))


def test_a_daily_background_is_matched_day_by_day_and_lazily():
    days = pd.date_range("2020-01-01", periods=12)
    stations, under = (
        each.rename(month="time").assign_coords(time=days)
        for each in (network(rugged), satellite(rugged))
    )
    grid = hg.grid_stations(
        stations.isel(time=[7, 8, 9]),
        (6, 5, 12, 11),
        resolution=0.5,
        background=under.chunk(time=5),
    )
    assert grid.sunshine.chunks
    assert rmse(grid.sunshine - rugged(grid.time.dt.day, grid.lat, grid.lon), 0) < 0.03


def test_the_wmo_normals_alone_and_with_biome4(cli, shared):
    table = shared / "stations/wmo_1961_1990_west_africa.csv"
    options = ("--region", "2,1,17,14.5", "--background", shared / "grids/sunshine_biome4.nc")
    report = json.loads(cli("grid", table, *options, "--resolution", 1, "-o", "s.nc", "--json").out)
    merged, alone = (report[kind]["rmse"] for kind in ("leave_one_out", "stations_alone"))
    assert report["leave_one_out"]["stations"] == 35 and alone <= 0.60
    assert merged < min(1.03 * alone, report["background_alone"]["rmse"])


def test_the_sample_is_what_the_command_makes_and_honours_its_stations(
    cli, shared, sample, cf_problems
):
    table = shared / "ground/sunshine_normals.csv"
    atlas = ("--covariate", shared / "grids/radiation_global_solar_atlas.nc")
    run = cli("grid", table, "--region", "2,1,17,14.5", *atlas, "-o", "s.nc")
    assert run.code == 0 and "does not cover" not in run.err
    grid = xr.load_dataset(sample)
    np.testing.assert_allclose(xr.load_dataset("s.nc").sunshine, grid.sunshine, atol=0.02)
    assert cf_problems("s.nc") == []
    rows = pd.read_csv(table).query("1 < lat < 14.5 and 2 < lon < 17").dropna(subset="sunshine")
    cells = {name: xr.DataArray(rows[name].to_numpy()) for name in ("month", "lat", "lon")}
    misses = grid.sunshine.sel(cells, method="nearest").values - rows.sunshine
    years = misses.groupby([rows.station, rows.period]).agg(["mean", "size"]).query("size > 10")
    assert len(years) > 50 and years["mean"].abs().max() <= 0.6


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
