import json
import runpy

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT
from sklearn.cluster import KMeans
from textbook import daily, field_of, normals, sun, sun_by_month

import heliogrid as hg
from heliogrid.arrays.sphere import in_space
from heliogrid.calibration.regional.validation import spatial_blocks


def network(intercept, count=25, noise=0.01, seed=0):
    rng = np.random.default_rng(seed)
    lat, lon = rng.uniform([3, 5], [13, 15], (count, 2)).T
    s, (h0, _) = rng.uniform(0.2, 0.8, (count, 12)), sun_by_month(lat)
    k = intercept(np.arange(1, 13), lat[:, None]) + 0.5 * s + rng.normal(0, noise, s.shape)
    dims, coords = (
        ("station", "month"),
        {"month": np.arange(1, 13), "lat": ("station", lat), "lon": ("station", lon)},
    )
    return xr.Dataset(
        {"sunshine_fraction": (dims, s, {"units": "1"}), "radiation": (dims, k * h0.T)}, coords
    )


def varying(month, lat):
    return 0.15 + 0.01 * lat + 0.04 * np.cos(month * np.pi / 6)


@pytest.fixture(scope="module")
def model():
    return hg.calibrate(network(varying))


def test_variation_is_found_and_its_interval_holds_at_new_stations(model):
    new = network(varying, 200, seed=1)
    result = hg.estimate(new, model)
    error = (result.global_radiation - new.radiation) / result.extraterrestrial_radiation
    assert float(error.std()) < 0.0115
    inside = (new.radiation >= result.global_radiation_lower) & (
        new.radiation <= result.global_radiation_upper
    )
    assert 0.85 < float(inside.mean()) < 0.95


def test_without_variation_it_is_the_pooled_line():
    stations = network(lambda month, lat: 0.2, noise=0.03)
    found = hg.calibrate(stations)
    assert found.attrs["terms"] == "none"
    for field, expected in zip(
        (found.a, found.b), hg.fit(stations).pooled.coefficients, strict=True
    ):
        np.testing.assert_allclose(field, expected, atol=1e-5)


def test_far_away_it_relaxes_to_the_pooled_line_and_says_so(model):
    sunshine = normals(np.array([25.0, -40]), np.array([10.0, 100])) / 2 + 2
    with pytest.warns(hg.HeliogridWarning, match="48 far from"):
        far = hg.estimate(sunshine, model, units="h/day")
    line = hg.estimate(sunshine, hg.fit(network(varying)).pooled, units="h/day")
    np.testing.assert_allclose(far.global_radiation, line.global_radiation, rtol=1e-5)


def test_the_file_is_cf_and_applies_lazily(model, cf_problems, no_compute, cli):
    hg.write(model, "m.nc")
    assert cf_problems("m.nc") == []
    loaded = hg.load_model("m.nc")
    with no_compute():
        lazy = hg.estimate(daily().chunk(time=9, lat=8), loaded)
    xr.testing.assert_allclose(lazy.compute(), hg.estimate(daily(), model))
    assert (
        cli(
            "map", "m.nc", "--variable", "b", "--region", "nigeria", "--dpi", 50, "-o", "b.png"
        ).code
        == 0
    )


def test_daily_records():
    rng, days = np.random.default_rng(0), pd.date_range("2020", periods=366)
    lat, s = np.linspace(3, 13, 8), rng.uniform(0, 1, (8, 366))
    k = 0.15 + 0.01 * lat[:, None] + 0.5 * s + rng.normal(0, 0.02, s.shape)
    radiation = k * sun(lat[:, None], days.day_of_year)[0]
    dims, coords = (
        ("station", "time"),
        {"time": days, "lat": ("station", lat), "lon": ("station", lat)},
    )
    found = hg.calibrate(
        xr.Dataset({"sunshine": (dims, s, {"units": "1"}), "radiation": (dims, radiation)}, coords)
    )
    at = found.sel(lat=6, lon=6, method="nearest")
    np.testing.assert_allclose([at.a, at.b], [[0.21] * 12, [0.5] * 12], atol=0.006)


def test_a_dated_grid_against_a_reference_in_other_units(cli):
    hours = daily(90, "2019-01-01", np.arange(4.5, 10), np.arange(6.5, 12))
    hours.to_netcdf("sun.nc")
    truth = hg.estimate(hours, coefficients=(0.2, 0.6), output_units="W/m2")
    hg.write(hg.aggregate(truth, "month"), "ref.nc")
    assert cli("calibrate", "sun.nc", "--reference", "ref.nc", "-o", "m.nc").code == 0
    found = xr.load_dataset("m.nc").sel(lat=7, lon=9, month=2, method="nearest")
    assert (float(found.a), float(found.b)) == pytest.approx((0.2, 0.6), abs=0.005)


@pytest.mark.parametrize(
    ("sunshine", "fao56", "target"),
    [
        ("stations/wmo_1961_1990_west_africa.csv", 1.46, 0.95),
        ("grids/sunshine_biome4.nc", 1.49, 1.05),
    ],
)
def test_held_out_blocks_against_sse(cli, shared, sunshine, fao56, target):
    options = ("--reference", shared / "grids/radiation_nasa_sse.nc", "--region", "2,1,17,14.5")
    report = json.loads(cli("calibrate", shared / sunshine, *options, "-o", "m.nc", "--json").out)
    errors = {name: found["rmse"] for name, found in report["cross_validation"].items()}
    assert errors["fao56"] == pytest.approx(fao56, abs=0.005)
    assert errors["calibrated"] < target < errors["pooled"]


@pytest.mark.parametrize("name", ["cameroon-nigeria", "published-stations"])
def test_the_scripts_rebuild_the_bundled_models(shared, name):
    build = runpy.run_path(ROOT / "scripts" / f"make_{name.replace('-', '_')}.py")["build"]
    rebuilt = build(shared) if name == "cameroon-nigeria" else build()
    bundled = xr.load_dataset(ROOT / "src/heliogrid/data/models" / f"{name}.nc")
    np.testing.assert_allclose([rebuilt.a, rebuilt.b], [bundled.a, bundled.b], atol=0.005)


def covered(result, measured):
    inside = (measured >= result.global_radiation_lower) & (
        measured <= result.global_radiation_upper
    )
    return float(inside.mean())


def test_months_without_data_fall_back_to_the_line_and_say_so(model):
    spring = network(varying).sel(month=slice(1, 5))
    with pytest.warns(hg.HeliogridWarning, match="no data for June, July"):
        found = hg.calibrate(spring)
    line = hg.fit(spring).pooled.coefficients
    np.testing.assert_allclose(found.a.sel(month=slice(6, 12)), line[0], atol=1e-6)
    new = network(varying, 100, seed=1).sel(month=slice(6, 12))
    with pytest.warns(hg.HeliogridWarning, match="700 far from"):
        assert covered(hg.estimate(new, found), new.radiation) > 0.85
    at = found.upper_offset.sel(lat=8, lon=10, method="nearest")
    assert at.sel(month=8) > 3 * at.sel(month=3)


def test_a_short_record_counts_for_less():
    stations, rng = network(varying, noise=0), np.random.default_rng(3)
    years = xr.ones_like(stations.radiation).where(
        xr.DataArray(np.arange(25) % 2, dims="station"), 25
    )
    stations["radiation"] += rng.normal(0, 2, years.shape) / np.sqrt(years)
    new = network(varying, 100, noise=0, seed=1)
    errors = [
        float((hg.estimate(new, hg.calibrate(table)).global_radiation - new.radiation).std())
        for table in (stations, stations.assign(years=years))
    ]
    assert errors[1] < 0.75 * errors[0]


def test_a_station_that_reads_low_does_not_drag_the_map_down():
    stations, rng = network(varying), np.random.default_rng(4)
    stations["radiation"] += xr.DataArray(np.r_[-2.5, rng.normal(0, 0.7, 24)], dims="station")
    at = network(varying, noise=0).isel(station=[0])
    miss = hg.estimate(at, hg.calibrate(stations)).global_radiation - at.radiation
    assert abs(float(miss.mean())) < 1


def test_two_gross_outliers_side_by_side_do_not_make_a_climate():
    stations = network(lambda month, lat: 0.2)
    stations.lat.values[:2], stations.lon.values[:2] = (8, 8.4), (10, 10.2)
    stations.radiation[:2] += 5
    between = hg.calibrate(stations).sel(lat=8.2, lon=10.1, method="nearest")
    assert float((between.a + between.b / 2).mean()) == pytest.approx(0.45, abs=0.02)


def test_the_interval_widens_away_from_the_stations_and_in_the_noisy_season():
    stations = network(varying, noise=0.003)
    noisy = 0.5 * (1 + np.cos((stations.month - 8) * np.pi / 6)) ** 2
    stations["radiation"] += noisy.values * np.random.default_rng(5).normal(0, 0.5, (25, 12))
    width = hg.calibrate(stations).upper_offset.sel(lon=10, method="nearest")
    among, beside, far = (width.sel(lat=lat, method="nearest") for lat in (8, 15, 18))
    assert among.mean() < beside.mean() < far.mean()
    assert among.sel(month=8) > 2 * among.sel(month=2)


def test_stations_without_a_recorder_take_their_sunshine_from_a_grid(cli):
    grid = normals(np.arange(2.5, 14), np.arange(4.5, 16))
    grid.to_dataset(name="sunshine").to_netcdf("sun.nc")
    places = network(varying, 8)
    hours = grid.sel(lat=places.lat, lon=places.lon, method="nearest")
    truth = hg.estimate(
        hours.assign_coords(lat=places.lat, lon=places.lon), coefficients=(0.2, 0.6)
    )
    rows = truth.global_radiation.rename("radiation").to_dataframe()[["lat", "lon", "radiation"]]
    rows.to_csv("bare.csv")
    rows.assign(sunshine=hours.where(hours.station < 2).to_series()).to_csv("some.csv")
    for table in ("bare.csv", "some.csv"):
        run = cli("calibrate", table, "--sunshine", "sun.nc", "-o", "m.nc", "--json")
        assert json.loads(run.out)["places"] == 8
        at = xr.load_dataset("m.nc").sel(lat=8, lon=10, method="nearest")
        np.testing.assert_allclose([at.a, at.b], [[0.2] * 12, [0.6] * 12], atol=0.002)


def test_one_station_under_two_names_is_held_out_whole():
    once = network(lambda month, lat: 0.2 + 0.05 * np.sin(40 * lat), 5)
    twice = xr.concat([once, once.assign_coords(lat=once.lat + 0.01)], "station")
    assert hg.calibrate(twice).cv_blocks == 5
    scores = [hg.fit(table).pooled.cross_validated_scores["rmse"] for table in (once, twice)]
    assert scores[1] == pytest.approx(scores[0], rel=0.01)


def test_refusals(refused, sample):
    refused("heliogrid fit", "calibrate", "onne", "-o", "m.nc")
    refused("--reference", "calibrate", sample, "-o", "m.nc")
    hg.write(field_of(lambda month, lat, lon: 5 + 0 * lat), "kwh.nc")
    refused("--radiation-units", "calibrate", sample, "--reference", "kwh.nc", "-o", "m.nc")
    refused("not a heliogrid model", "estimate", sample, "--model", "kwh.nc", "-o", "h.nc")


@pytest.mark.parametrize("count", [20, 43, 100])
def test_the_held_out_blocks_are_scikit_learns_clusters(count):
    lat, lon = np.random.default_rng(count).uniform([-5, -10], [15, 25], (count, 2)).T
    expected = KMeans(10, n_init=1, random_state=0).fit(in_space(lat, lon)).labels_
    np.testing.assert_array_equal(spatial_blocks(np.column_stack([lat, lon])), expected)
