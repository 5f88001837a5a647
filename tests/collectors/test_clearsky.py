import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

import heliogrid as hg
from heliogrid.collectors import skies

MODELS = ["eufrat", "brichambaut", "liu-jordan"]
LAT = [-90, -66, -30, 0, 4, 45, 78, 90]
TIMES = pd.date_range("2023", "2024", freq="1723min")


def level(height):
    return skies.PlaneAngles(np.sin(np.radians(height)), np.sin(np.radians(height)), 0.0, 0.2)


def test_eufrat_at_60_degrees():
    found = skies.eufrat(level(60), 365 / 4, 0, 3)
    assert tuple(found) == pytest.approx((981, 80, 930), abs=0.5)


def test_liu_and_jordan_at_30_degrees():
    assert tuple(skies.liu_jordan(level(30), "medium"))[:2] == pytest.approx((767, 95), abs=0.5)
    beams = [skies.liu_jordan(level(30), sky).dni for sky in ("very-clear", "medium", "polluted")]
    assert beams == sorted(beams, reverse=True)


def test_brichambaut_at_the_zenith_worked_by_hand():
    # On day 121 at the equator and sea level, T1 = 2.4, T2 = 1 and T3 = 0.9.
    solar = 1353 * (1 + 0.0334 * np.cos(np.radians(360 * 119 / 365)))
    expected = solar * np.exp([-4.3 / 10.3, 0.1 - np.hypot(1.1, np.log(1.9) - 2.8)])
    assert tuple(skies.brichambaut(level(90), 121, 0, 0))[:2] == pytest.approx(tuple(expected))


@pytest.mark.parametrize("model", MODELS)
def test_properties_from_pole_to_pole(model):
    height = hg.solar_position(TIMES, LAT, 86.9).height.compute()
    flat = hg.clear_sky(TIMES, LAT, 86.9, model).compute()
    np.testing.assert_allclose(flat.poa, flat.ghi, atol=1e-6)
    np.testing.assert_allclose(
        flat.dni * np.sin(np.radians(height)) + flat.dhi, flat.ghi, atol=1e-6
    )
    rng = np.random.default_rng(0)
    slope, azimuth, albedo = (
        xr.DataArray(rng.uniform(0, top, 9), dims="plane") for top in (90, 360, 1)
    )
    tilted = (
        hg.clear_sky(TIMES, LAT, 86.9, model, slope=slope, azimuth=azimuth).compute().to_dataarray()
    )
    bright = (
        hg.clear_sky(TIMES, LAT, 86.9, model, slope=90, albedo=float(albedo.max()))
        .compute()
        .to_dataarray()
    )
    for found in (tilted, bright):
        assert 0 <= found.min(skipna=False) < found.max() < 2000
        assert found.where(height <= 0, 0).max() == 0


@pytest.mark.parametrize("model", MODELS)
def test_daily_totals_are_the_sum_of_the_minutes(model):
    plane = {"slope": 40, "azimuth": 100}
    minutes = hg.clear_sky(
        pd.date_range("2024-06-21", periods=1440, freq="min"), [-40, 10, 85], 0, model, **plane
    )
    totals = hg.clear_sky("2024-06-21", [-40, 10, 85], 0, model, daily=True, **plane)
    np.testing.assert_allclose(totals.global_radiation, minutes.ghi.sum("time") * 60e-6, rtol=0.002)
    np.testing.assert_allclose(totals.tilted_radiation, minutes.poa.sum("time") * 60e-6, rtol=0.006)
    np.testing.assert_allclose(
        totals.diffuse_radiation + totals.direct_radiation, totals.global_radiation
    )


def test_defaults_are_pvlibs_turbidity_and_altitude():
    time, site = pd.DatetimeIndex(["2023-08-03 11:00"]), (7.32, 13.58)
    linke = pvlib.clearsky.lookup_linke_turbidity(time, *site).item()
    given = hg.clear_sky(
        time, *site, turbidity=linke, altitude=pvlib.location.lookup_altitude(*site)
    )
    xr.testing.assert_allclose(hg.clear_sky(time, *site), given)


def test_a_zone_sets_the_turbidity():
    beta = 4.05 - 0.5 * np.cos(np.radians(0.986)) - 0.1 * np.sin(np.radians(0.986))
    zone, given = (
        hg.clear_sky("2023-01-01 12:00", 45, 2, **each)
        for each in ({"zone": "large-city"}, {"turbidity": beta})
    )
    xr.testing.assert_allclose(zone, given)


def test_a_day_at_a_site(cli):
    assert (
        cli(
            "clearsky",
            "--lat",
            4,
            "--lon",
            15,
            "--date",
            "2024-04-15",
            "-o",
            "d.csv",
            "--plot",
            "d.svg",
        ).code
        == 0
    )
    table = pd.read_csv("d.csv", index_col="time", parse_dates=True)
    assert list(table) == ["dni", "dhi", "ghi", "poa"]
    assert table.ghi.idxmax() == pd.Timestamp("2024-04-15 11:00Z")


def test_totals_over_a_region_are_cf_and_map(cli, cf_problems):
    options = ("--region", "cameroon", "--resolution", 0.5, "--slope", "latitude")
    assert cli("clearsky", *options, "--date", "2024-02", "-o", "c.nc").code == 0
    assert xr.load_dataset("c.nc").tilted_radiation.sizes["time"] == 29
    assert cf_problems("c.nc") == []
    assert (
        cli("map", "c.nc", "--dpi", 50, "-o", "c.png").code
        == cli("export", "c.nc", "-o", "c.tif").code
        == 0
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--model", "bird"), "eufrat"),
        (("--sky", "medium"), "does not apply"),
        (("--slope", "95"), "0 to 90"),
        (("--albedo", "20"), "0 to 1"),
        (("--lat", "95"), "90"),
        (("--date", "2024-02-30"), "not a date"),
    ],
)
def test_refusals(refused, options, cause):
    refused(
        cause, "clearsky", "--lat", 4, "--lon", 9, "--date", "2024-01-01", *options, "-o", "d.csv"
    )
