"""Files that a release saved still open. Those in released/ are never to be made again."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from promises.surface import SECOND, THIRD
from textbook import daily, daily_radiation

import heliogrid as hg

SAVED = Path(__file__).parent / "released"


@pytest.mark.parametrize(
    ("name", "a", "b"),
    [
        ("fit_1.json", 0.2401, 0.3595),
        ("calibration_1.nc", 0.2, 0.5),
        ("calibration_2.nc", 0.2, 0.5),
    ],
)
def test_lines(name, a, b):
    onne = hg.read_stations("onne")
    found = hg.estimate(onne, hg.load_model(SAVED / name), include=["clearness_index"])
    np.testing.assert_allclose(found.clearness_index, a + b * onne.sunshine_fraction, atol=1e-4)


@pytest.mark.parametrize("name", ["radiation_1.nc", "radiation_1.zarr"])
def test_results(name, cli):
    expected = daily_radiation(daily(2))
    hg.write(hg.tilt(xr.open_dataset(SAVED / name), 0), "library.nc")
    assert cli("tilt", SAVED / name, "--slope", "0", "-o", "command.nc").code == 0
    for path in ("library.nc", "command.nc"):
        np.testing.assert_allclose(xr.load_dataset(path).tilted_radiation, expected, rtol=1e-5)
    corner = daily(2)[0, 0, 0]
    site = pd.DataFrame({"station": ["corner"], "lat": [corner.lat], "lon": [corner.lon]})
    hg.export(SAVED / name, "site.csv", points=site.astype({"lat": float, "lon": float}), by="step")
    np.testing.assert_allclose(pd.read_csv("site.csv").global_radiation, expected[:, 0, 0], 1e-5)


def test_a_fit_of_format_2():
    onne = hg.read_stations("onne")
    found = hg.estimate(onne, hg.load_model(SAVED / "fit_2.json"), include=["clearness_index"])
    np.testing.assert_allclose(found.clearness_index, 0.7 * onne.sunshine_fraction**0.4, atol=1e-4)


ENDS = ("", "_lower", "_upper")


@pytest.mark.parametrize("name", ["days.nc", "days.zarr"])
def test_days_keep_their_interval_and_their_means_lose_the_scatter(name, cli):
    saved = xr.load_dataset(SECOND / name)
    assert cli("tilt", SECOND / name, "--slope", "0", "-o", "level.nc").code == 0
    level = xr.load_dataset("level.nc")
    for end in ENDS:
        np.testing.assert_allclose(
            level[f"tilted_radiation{end}"], saved[f"global_radiation{end}"], rtol=1e-5
        )
    np.testing.assert_allclose(level.day_scatter, saved.day_scatter)
    # months.nc is that release's own monthly means of the same sunshine.
    means = hg.aggregate(saved, "month")
    months = xr.load_dataset(SECOND / "months.nc").sel(time=means.time)
    for end in ENDS:
        name = f"global_radiation{end}"
        np.testing.assert_allclose(means[name], months[name], atol=0.01)


def test_statistics_open_and_are_found_again(cli):
    saved, table = xr.load_dataset(SECOND / "stats.nc"), pd.read_csv(SECOND / "stats.csv")
    found = hg.stats(SECOND / "months.nc")
    sites = table[["lat", "lon"]].assign(station=list("abcd"))
    for name in saved.data_vars:
        np.testing.assert_allclose(found[name], saved[name], rtol=1e-5, atol=1e-5)
        hg.export(SECOND / "stats.nc", "out.csv", variable=name, points=sites, by="annual")
        np.testing.assert_allclose(pd.read_csv("out.csv")[name], table[name], atol=1e-4)
    report = json.loads(cli("inspect", SECOND / "stats.nc", "--json").out)
    assert set(saved.data_vars) <= set(report["variables"])


@pytest.mark.parametrize("name", ["days.csv", "days_kwh.xlsx", "normals.csv", "tilted.csv"])
def test_tables_of_results(name, cli):
    read = pd.read_excel if name.endswith("xlsx") else pd.read_csv
    saved, size = read(SECOND / name), 3.6 if "kwh" in name else 1
    stated = ["--radiation-units", "kWh/m2"] * ("kwh" in name)
    assert cli("tilt", SECOND / name, *stated, "--slope", "0", "-o", "level.csv").code == 0
    level = pd.read_csv("level.csv")
    assert level.station.tolist() == saved.station.tolist()
    for end in ENDS:
        np.testing.assert_allclose(
            level[f"tilted_radiation{end}"], size * saved[f"global_radiation{end}"], atol=1e-3
        )


def test_a_station_series_opens_whole(cli):
    saved = xr.load_dataset(THIRD / "stations.nc")
    assert cli("tilt", THIRD / "stations.nc", "--slope", "0", "-o", "level.nc").code == 0
    for level in (xr.load_dataset("level.nc"), hg.tilt(saved, 0)):
        assert level.station.values.tolist() == ["Ngaoundéré", "Kano"]
        np.testing.assert_array_equal(level.time, saved.time)
        np.testing.assert_allclose(level.day_scatter, saved.day_scatter)
        for end in ENDS:
            np.testing.assert_allclose(
                level[f"tilted_radiation{end}"], saved[f"global_radiation{end}"], rtol=1e-5
            )
    # sunshine.csv is the table that it was made from.
    again = hg.estimate(THIRD / "sunshine.csv", "cameroon-nigeria")
    np.testing.assert_allclose(again.global_radiation, saved.global_radiation, rtol=1e-5)


def test_an_off_grid_map_opens_whole(cli):
    saved = xr.load_dataset(THIRD / "offgrid.nc")
    cell = saved.isel(lat=2, lon=7)
    site = pd.DataFrame({"station": ["a"], "lat": [float(cell.lat)], "lon": [float(cell.lon)]})
    for name in ("kwp", "kwp_at_lower_bound", "slope"):
        hg.export(THIRD / "offgrid.nc", "site.csv", variable=name, points=site)
        np.testing.assert_allclose(pd.read_csv("site.csv")[name], cell[name], atol=1e-4)
    assert cli("map", THIRD / "offgrid.nc", "--dpi", "40", "-o", "sizes.png").code == 0
    report = json.loads(cli("inspect", THIRD / "offgrid.nc", "--json").out)
    assert {"kwp", "kwp_at_lower_bound", "slope"} <= set(report["variables"])


def unpacked(name):
    """The hourly files are kept compressed, byte for byte."""
    Path(name).write_bytes(gzip.decompress((THIRD / f"{name}.gz").read_bytes()))
    return name


def test_hourly_files_open_whole(cli):
    table = pd.read_csv(unpacked("hours.csv"))
    weather, place = pvlib.iotools.read_epw(unpacked("hours.epw"))
    np.testing.assert_allclose(weather.ghi, table.ghi, atol=0.6)
    np.testing.assert_allclose(np.loadtxt(unpacked("hours.txt")) * 1000, table.ghi, atol=0.11)
    stated = ["--lat", place["latitude"], "--lon", place["longitude"], "--radiation-units", "W/m2"]
    assert cli("tilt", "hours.csv", *stated, "--slope", "0", "-o", "days.csv").code == 0
    days = table.ghi.to_numpy().reshape(365, 24).sum(axis=1) * 3600 / 1e6
    np.testing.assert_allclose(pd.read_csv("days.csv").global_radiation, days, atol=1e-3)
