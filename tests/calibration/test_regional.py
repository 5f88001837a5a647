import json
import runpy

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT
from textbook import daily, field_of, normals, sun, sun_by_month

import heliogrid as hg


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


def test_refusals(refused, sample):
    refused("heliogrid fit", "calibrate", "onne", "-o", "m.nc")
    refused("--reference", "calibrate", sample, "-o", "m.nc")
    hg.write(field_of(lambda month, lat, lon: 5 + 0 * lat), "kwh.nc")
    refused("--radiation-units", "calibrate", sample, "--reference", "kwh.nc", "-o", "m.nc")
    refused("not a heliogrid model", "estimate", sample, "--model", "kwh.nc", "-o", "h.nc")
