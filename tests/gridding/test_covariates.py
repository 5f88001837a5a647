"""Covariates in `grid` and `calibrate`, and gridded radiation, on fields whose truth is known."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import rmse, sun, sun_by_month

import heliogrid as hg

BOX, MONTHS = (6, 5, 12, 11), np.arange(1, 13)
AXES = xr.Dataset(coords={"lat": np.arange(3.05, 13, 0.1), "lon": np.arange(4.05, 14, 0.1)})
MONTH = xr.DataArray(MONTHS, {"month": MONTHS})


def places(count=30, seed=0):
    """At the centres of cells, where a grid's value is exact."""
    rows, columns = np.random.default_rng(seed).integers(10, 90, (2, count))
    lat, lon = ("station", AXES.lat.values[rows]), ("station", AXES.lon.values[columns])
    return xr.Dataset(coords={"station": [f"S{i}" for i in range(count)], "lat": lat, "lon": lon})


def hills(at):
    return np.sin(2 * at.lat) * np.cos(2 * at.lon)


def hours(at):
    return (4 + 0.2 * at.lat + np.sin(MONTH / 2) + hills(at)).assign_attrs(units="h/day")


def above(at):
    return xr.DataArray(sun_by_month(at.lat.values)[0], dims=("month", *at.lat.dims))


def errors(field, size, seed=1):
    """Most of a station's error lasts all year."""
    rng = np.random.default_rng(seed)
    lasting = xr.DataArray(rng.normal(0, size, field.station.size), dims="station")
    return (field + lasting + rng.normal(0, size / 3, field.shape)).assign_attrs(field.attrs)


def noise(seed):
    return hills(AXES).copy(data=np.random.default_rng(seed).normal(5, 0.5, (100, 100)))


SUNSHINE = errors(hours(places()), 0.1).rename("sunshine")
RAIN = (900 - 200 * hills(AXES)).rename("rain").assign_attrs(units="mm")


def gridded(covariates=None, stations=SUNSHINE):
    return hg.grid_stations(stations, BOX, resolution=0.2, covariates=covariates).compute()


@pytest.fixture(scope="module")
def plain():
    return gridded()


def test_the_weight_is_learnt_printed_and_credited(cli, refused, cf_problems, plain):
    SUNSHINE.to_dataframe().to_csv("t.csv")
    attrs = {"source": "A rain office", "license": "CC BY 4.0"}
    xr.Dataset({"rain": RAIN, "wind": noise(0)}, attrs=attrs).to_netcdf("c.nc")
    command = ("grid", "t.csv", "--region", "6,5,12,11", "--resolution", 0.2, "-o", "s.nc")
    refused("FILE:rain", *command, "--covariate", "c.nc")
    both = ("--covariate", "c.nc:wind", "--covariate", "c.nc:rain")
    wind, rain = json.loads(cli(*command, *both, "--json").out)["covariates"]
    assert wind["weight"] == 0 and rain["weight"] == pytest.approx(-1 / 200, rel=0.1)
    grid = xr.load_dataset("s.nc")
    assert rmse(grid.sunshine - hours(grid), 0) < 0.1 < 0.3 < rmse(plain.sunshine - hours(grid), 0)
    assert hg.estimate("s.nc").acknowledgement == "A rain office; CC BY 4.0"
    assert cf_problems("s.nc") == []
    assert "c.nc:wind has a weight of 0:" in cli(*command, *both).out


@pytest.mark.parametrize("seed", range(4))
def test_noise_gets_no_weight_and_changes_nothing(plain, seed):
    grid = gridded([noise(seed), 0 * RAIN])
    assert not grid.covariate_weights.any()
    xr.testing.assert_equal(grid, plain)


def test_a_covariate_by_month_or_by_date():
    def wet(at):
        return hills(at) * np.cos(MONTH * np.pi / 6)

    stations = errors((6 + wet(places())).assign_attrs(units="h/day"), 0.05)
    dates = pd.date_range("2019", "2020-12", freq="MS")
    dated = wet(AXES).sel(month=xr.DataArray(dates.month, {"time": dates})).drop_vars("month")
    for covariate in (wet(AXES), dated):
        grid = gridded(covariate, stations)
        assert rmse(grid.sunshine - 6 - wet(grid), 0) < 0.05


@pytest.mark.parametrize("part", [RAIN.sel(lon=slice(0, 9)), RAIN.where(RAIN.lon < 9)])
def test_where_it_ends_the_map_falls_back_without_a_step(plain, part):
    with pytest.warns(hg.HeliogridWarning, match=r"rain does not cover 4\d% of the land"):
        grid = gridded(part)
    within, beyond = grid.sel(lon=slice(0, 9)), {"lon": slice(11, None)}
    assert rmse(within.sunshine - hours(within), 0) < 0.12
    xr.testing.assert_allclose(grid.sel(beyond), plain.sel(beyond))
    assert abs(grid.sunshine.diff("lon")).max() < 1.2 * abs(hours(grid).diff("lon")).max()


def test_one_that_lies_elsewhere_is_left_out(plain):
    with pytest.warns(hg.HeliogridWarning, match="covers only 0 of the"):
        xr.testing.assert_equal(gridded(RAIN.assign_coords(lon=RAIN.lon + 60)), plain)


def network(clearness, count=10, size=0.01):
    at = places(count, seed=3)
    radiation = (errors(clearness(at), size) * above(at)).assign_attrs(units="MJ/m2")
    return xr.Dataset({"sunshine": hours(at), "radiation": radiation})


def by_sunshine(at):
    day_length = xr.DataArray(sun_by_month(at.lat.values)[1], dims=("month", *at.lat.dims))
    return 0.25 + 0.5 * hours(at) / day_length


def test_the_intercept_follows_a_covariate_but_not_noise():
    def dusty(at):
        return by_sunshine(at) + 0.04 * np.sin(3 * at.lon)

    dust = np.sin(3 * AXES.lon) + 0 * AXES.lat
    model = hg.calibrate(network(dusty, 16, 0.005), covariates=[dust, noise(0)])
    np.testing.assert_allclose(model.covariate_weights, [0.04, 0], rtol=0.15)
    new = places(100)
    k = hg.estimate(hours(new), model).global_radiation / above(new)
    assert rmse(k - dusty(new), 0) < 0.008


def test_hills_that_are_in_the_sunshine_are_not_counted_again():
    """The satellite sees the hills' cloud, and a clear patch of air where no station stands."""

    def truth(at):
        return by_sunshine(at) + 0.04 * np.exp(-((at.lat - 7) ** 2 + (at.lon - 5) ** 2) / 0.5)

    satellite = (truth(AXES) * above(AXES)).mean("month").assign_attrs(units="MJ/m2")
    model = hg.calibrate(network(truth), sunshine_grid=hours(AXES), covariates=satellite)
    assert model.covariate_weights == 1
    misses = hg.estimate(hours(AXES), model).global_radiation / above(AXES) - truth(AXES)
    assert abs(misses - misses.mean()).mean("month").sel(lat=slice(5, 11)).max() < 0.012


def satellite():
    return ((by_sunshine(AXES) + 0.005 * AXES.lat) * above(AXES) / 3.6).assign_attrs(units="kWh/m2")


def test_stations_correct_a_satellites_radiation(cli, cf_problems):
    network(by_sunshine, 20, 0.003).radiation.to_dataframe().to_csv("t.csv")
    satellite().rename("ghi").to_netcdf("sat.nc")
    options = ("--quantity", "radiation", "--background", "sat.nc", "--region", "6,5,12,11")
    report = json.loads(cli("grid", "t.csv", *options, "-o", "h.nc", "--json").out)
    assert report["leave_one_out"]["rmse"] < 0.2 < 1 < report["background_alone"]["rmse"]
    grid = xr.load_dataset("h.nc")
    truth = by_sunshine(grid) * above(grid)
    assert rmse(grid.global_radiation - truth, 0) < 0.15 and cf_problems("h.nc") == []
    assert (
        (grid.global_radiation_lower < truth) & (truth < grid.global_radiation_upper)
    ).mean() > 0.9
    assert cli("site", "8,9", "--input", "h.nc").code == 0


@pytest.mark.parametrize("count", [1, 3])
def test_too_few_stations_give_one_factor(count):
    at, under = places(count), satellite()
    stations = 0.9 * 3.6 * under.sel(lat=at.lat, lon=at.lon).drop_attrs()
    with pytest.warns(hg.HeliogridWarning, match="too few stations to krige.*factor, 0.900"):
        grid = hg.grid_stations(stations, BOX, quantity="radiation", background=under).compute()
    expected = 0.9 * 3.6 * under.sel(lat=grid.lat, lon=grid.lon, method="nearest")
    np.testing.assert_allclose(grid.global_radiation, expected.transpose("month", ...), rtol=1e-4)
    with pytest.raises(hg.HeliogridError, match="correct a satellite's grid"):
        hg.grid_stations(stations, BOX, quantity="radiation")


def test_the_interval_of_days_narrows_in_their_mean():
    at, days = places(12), pd.date_range("2021", "2021-02-28")
    k = np.random.default_rng(0).normal(0.5, 0.05, (12, days.size))
    radiation = k * sun(at.lat.values[:, None], days.day_of_year)[0]
    stations = at.assign(radiation=(("station", "time"), radiation)).assign_coords(time=days)
    grid = hg.grid_stations(stations, BOX, resolution=1, quantity="radiation").compute()
    widths = [
        float((each.global_radiation_upper - each.global_radiation_lower).mean())
        for each in (grid, hg.aggregate(grid, "month"))
    ]
    assert widths[0] == pytest.approx(2 * 1.645 * 0.05 * 33.5, rel=0.2)
    assert widths[1] < widths[0] / 2


def test_refusals(refused):
    refused("--quantity radiation", "grid", "papers", "--quantity", "rain", "-o", "s.nc")
    RAIN.copy(data=5 + 0 * RAIN).rename("ghi").assign_attrs(units="kWh/m2/day").to_netcdf("year.nc")
    corrected = ("--quantity", "radiation", "--background", "year.nc")
    refused("long-term mean as --covariate", "grid", "papers", *corrected, "-o", "s.nc")
    refused("--output-units", "grid", "papers", "--output-units", "W/m2", "-o", "s.nc")


def test_the_demos_map_holds_the_hills_and_credits_the_atlas(shared, sample, cli):
    with_hills = hg.estimate(hg.open_sunshine(sample).compute(), "cameroon-nigeria")
    year = with_hills.global_radiation.mean("month")
    atlas, height = (
        xr.load_dataarray(shared / "grids" / name).interp(lat=year.lat, lon=year.lon)
        for name in ("radiation_global_solar_atlas.nc", "elevation_wfdei.nc")
    )
    less = year - 3.6 * atlas
    assert abs(less.where(height > 900).mean() - less.where(height < 500).mean()) < 0.8
    mountain, douala = (year.sel(lat=4.2, lon=lon, method="nearest") for lon in (9.15, 9.7))
    assert mountain < douala - 1
    run = cli("site", "Bamenda")
    assert "Global Solar Atlas" in run.out and "warning" not in run.err
