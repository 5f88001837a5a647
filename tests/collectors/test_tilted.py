import json

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from textbook import MONTH_DAYS, daily, rmse, sun, sun_by_month

import heliogrid as hg

LAT = np.array([-90, -70, -35, -3, 0, 6, 23, 55, 80, 90.0])


def radiation(step="month", seed=0):
    h0 = sun_by_month(LAT)[0] if step == "month" else sun(LAT, np.arange(1, 366)[:, None])[0]
    values = h0 * np.random.default_rng(seed).uniform(0.02, 0.85, h0.shape)
    return xr.DataArray(
        values, {step: np.arange(len(h0)) + 1, "lat": LAT}, attrs={"units": "MJ/m2"}
    )


def test_duffie_and_beckman_example_2_19_1(cli, shared):
    path = shared / "published/duffie_beckman_ex2_19_1.csv"
    book = pd.read_csv(path)
    albedo = ",".join(map(str, book.albedo))
    run = cli(
        "tilt",
        path,
        "--lat",
        43,
        "--slope",
        60,
        "--albedo",
        albedo,
        "--day",
        "klein",
        "--transposition",
        "liu-jordan",
        "-o",
        "t.csv",
    )
    assert run.code == 0
    np.testing.assert_allclose(pd.read_csv("t.csv").tilted_radiation, book.HT, atol=0.06)


def test_daily_diffuse_against_mannheim(shared):
    path = next((shared / "stations").glob("produkt*"))
    measured = pd.read_csv(path, sep=";", na_values=-999, skipinitialspace=True).FD_STRAHL / 100
    assert rmse(hg.tilt(hg.read_stations(path, lat=49.51)).diffuse_radiation[0], measured) <= 1.05


@pytest.mark.parametrize(
    ("step", "lat", "correlation", "share"),
    [
        ("month", 5, "erbs", 1.311 - 3.022 / 2 + 3.427 / 4 - 1.821 / 8),
        ("month", 50, "erbs", 1.391 - 3.560 / 2 + 4.189 / 4 - 2.137 / 8),
        ("month", 5, "page", 1 - 1.13 / 2),
        ("month", 5, "liu-jordan", 1.39 - 4.027 / 2 + 5.531 / 4 - 3.108 / 8),
        ("dayofyear", 5, "erbs", 1 + 0.2832 / 2 - 2.5557 / 4 + 0.8448 / 8),
        ("dayofyear", 50, "erbs", 1 - 0.2727 / 2 + 2.4495 / 4 - 11.9514 / 8 + 9.3879 / 16),
    ],
)
def test_each_time_scale_has_its_own_correlation(step, lat, correlation, share):
    half = (sun_by_month(lat)[0, 0] if step == "month" else sun(lat, 1)[0]) / 2
    found = hg.tilt(xr.DataArray(half, {step: 1, "lat": lat}), correlation=correlation)
    assert found.diffuse_radiation.item() / half == pytest.approx(share)


@pytest.mark.parametrize("step", ["month", "dayofyear"])
def test_properties_from_pole_to_pole(step):
    given, rng = radiation(step), np.random.default_rng(1)
    flat = hg.tilt(given, 0)
    np.testing.assert_allclose(flat.tilted_radiation, given, atol=1e-9)
    np.testing.assert_allclose(flat.diffuse_radiation + flat.direct_radiation, given)
    for slope, azimuth in [
        ("optimal", None),
        ("latitude", None),
        *rng.uniform(0, [90, 360], (8, 2)),
    ]:
        found = hg.tilt(given, slope, azimuth=azimuth, temperature=(5, 30), performance_ratio=0.8)
        assert found.to_dataarray().min(skipna=False) >= 0
        assert found.tilted_radiation.where(given == 0, 0).max() == 0


@pytest.mark.parametrize(("slope", "azimuth"), [(30, 180), (90, 0), (60, 10), (45, 95), (80, 300)])
def test_the_beam_on_any_plane_matches_pvlib_minute_by_minute(slope, azimuth):
    day, lat = 160, LAT[2:-1, None]
    hour = np.radians(np.arange(-179.95, 180, 0.1))
    declination = pvlib.solarposition.declination_cooper69(day)
    zenith = pvlib.solarposition.solar_zenith_analytical(np.radians(lat), hour, declination)
    bearing = pvlib.solarposition.solar_azimuth_analytical(
        np.radians(lat), hour, declination, zenith
    )
    cosine = pvlib.irradiance.aoi_projection(
        slope, azimuth, np.degrees(zenith), np.degrees(bearing)
    )
    up = zenith < np.pi / 2
    ratio = (np.maximum(cosine, 0) * up).sum(1) / (np.cos(zenith) * up).sum(1)
    given = radiation("dayofyear")[day - 1, 2:-1]
    found = hg.tilt(given, slope, azimuth=azimuth, albedo=0, transposition="liu-jordan")
    sky = found.diffuse_radiation * (1 + np.cos(np.radians(slope))) / 2
    np.testing.assert_allclose(
        found.tilted_radiation, found.direct_radiation * ratio + sky, rtol=2e-3
    )


@pytest.mark.parametrize(
    ("lazy", "sky"), [(False, "hay-davies"), (True, "hay-davies"), (True, "liu-jordan")]
)
def test_no_slope_beats_the_optimal_one(lazy, sky, no_compute):
    def yearly(result):
        return MONTH_DAYS @ result.tilted_radiation.values

    with no_compute():
        given = radiation().chunk(month=5, lat=4) if lazy else radiation()
        best = hg.tilt(given, "optimal", transposition=sky)
    tried = np.array([yearly(hg.tilt(radiation(), s, transposition=sky)) for s in range(0, 91, 3)])
    assert (yearly(best) >= tried.max(axis=0) - 1e-3).all()
    np.testing.assert_allclose(best.optimal_tilt, 3 * tried.argmax(axis=0), atol=1.6)


def test_yield_and_collector_output():
    found = hg.tilt(
        radiation(), 20, performance_ratio=0.8, area=2, efficiency=0.768, output_units="kWh/m2"
    )
    np.testing.assert_allclose(found.pv_yield, 0.8 * found.tilted_radiation)
    np.testing.assert_allclose(found.collector_output, 1.536 * found.tilted_radiation)


def test_heat_against_pvlib_through_an_equatorial_day():
    hour = np.arange(6.005, 18, 0.01)
    irradiance = np.sin(np.pi * (hour - 6) / 12) * 20e6 / 3600 * np.pi / 24
    air = 28 + 6 * np.sin(np.pi * (hour - 8) / 12)
    power = pvlib.pvsystem.pvwatts_dc(
        irradiance, pvlib.temperature.ross(irradiance, air, 45), 1, -0.004
    )
    given = xr.DataArray(20.0, {"lat": 0, "dayofyear": 81})
    found = hg.tilt(given, 0, temperature=(22, 34), performance_ratio=1, transposition="liu-jordan")
    assert found.pv_yield.item() == pytest.approx(power.sum() * 0.01, rel=1e-4)


def test_the_site_table_adds_up(cli):
    rows = json.loads(cli("tilt", "onne", "--slope", 0, "--json").out)
    measured = hg.read_stations("onne").radiation.values[0] / 3.6
    np.testing.assert_allclose([row["Hd"] for row in rows[:12]], measured)
    assert rows[1]["Em"] == pytest.approx(28 * 0.72 * measured[1])
    assert rows[12]["Hd"] == pytest.approx(MONTH_DAYS @ measured / 365)
    assert rows[13]["Hm"] == pytest.approx(MONTH_DAYS @ measured)
    assert "Total for the year" in cli("tilt", "onne").out


def test_grid_output_is_cf_keeps_its_model_and_maps(cli, cf_problems):
    hg.write(hg.estimate(daily(365, "2019-01-01"), "page", output_units="kWh/m2"), "h.nc")
    assert (
        cli(
            "tilt", "h.nc", "--slope", "optimal", "--area", 2, "--efficiency", 0.2, "-o", "t.nc"
        ).code
        == 0
    )
    found = xr.load_dataset("t.nc")
    assert (found.model_name, found.optimal_tilt.dims) == ("page", ("lat", "lon"))
    np.testing.assert_allclose(
        found.global_radiation,
        hg.estimate(daily(365, "2019-01-01"), "page").global_radiation,
        rtol=1e-5,
    )
    assert cf_problems("t.nc") == []
    assert cli("map", "t.nc", "--dpi", 50, "-o", "t.png").code == 0
    assert cli("export", "t.nc", "--variable", "pv_yield", "--per", "year", "-o", "t.tif").code == 0
    assert "Yearly average" in cli("tilt", "h.nc", "--lat", 9, "--lon", 9).out


def test_refusals(refused, sample):
    hg.write(hg.estimate(daily()), "h.nc")
    refused("twelve months", "tilt", "h.nc", "--slope", "optimal", "-o", "t.nc")
    refused("for months", "tilt", "h.nc", "--correlation", "page", "-o", "t.nc")
    refused("0 to 90", "tilt", "h.nc", "--slope", "steep", "-o", "t.nc")
    refused("0 to 360", "tilt", "h.nc", "--azimuth", "-4", "-o", "t.nc")
    refused("--efficiency", "tilt", "h.nc", "--area", "2", "-o", "t.nc")
    refused("no global radiation", "tilt", sample, "-o", "t.nc")
    refused("--radiation-units", "tilt", "h.nc", "--radiation-units", "kWh/m2", "-o", "t.nc")


@pytest.mark.parametrize("azimuth", [None, 100])
@pytest.mark.parametrize("step", ["month", "dayofyear"])
@pytest.mark.parametrize("sky", ["hay-davies", "liu-jordan"])
def test_slopes_read_from_a_table_equal_slopes_worked_out(sky, step, azimuth):
    given = radiation(step).expand_dims(lon=np.arange(60.0), axis=-1).astype("f4")
    slopes = given[0].drop_vars(step).copy(data=np.random.default_rng(0).uniform(0, 20, (10, 60)))
    plane = {"azimuth": azimuth, "transposition": sky}
    whole = hg.tilt(given.chunk(lat=1), slopes, **plane).tilted_radiation
    alone = hg.tilt(given[..., :3], slopes[:, :3], **plane).tilted_radiation
    np.testing.assert_allclose(whole[..., :3], alone, rtol=3e-6, atol=1e-6)
