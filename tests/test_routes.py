"""One made-up record gives one result, interval and P90, by whichever route it goes."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import processes
import pytest
import xarray as xr
from textbook import sun

import heliogrid as hg

MODEL = ("--model", "cameroon-nigeria")
RADIATION = ["global_radiation", "global_radiation_lower", "global_radiation_upper"]
FIGURES = ["annual_mean", "worst_month_mean", "interannual_variability", "p90", "trend"]


def made_up(seed, years=11):
    """Daily sunshine at a place, saved as sun.csv and as the middle cell of sun.nc."""
    rng = np.random.default_rng(seed)
    lat, lon = round(rng.uniform(4, 13), 1), round(rng.uniform(4, 14), 1)
    first = rng.integers(1990, 2005)
    days = pd.date_range(f"{first}-01-01", f"{first + years - 1}-12-31")
    level = 6 + 2 * np.cos(days.day_of_year / 58) + rng.normal(0, 0.4, years)[days.year - first]
    hours = np.clip(level + rng.normal(0, 2, days.size), 0, 11).round(1)
    coords = {"time": days, "lat": lat + np.array([-1, 0, 1]), "lon": lon + np.array([-1, 0, 1])}
    cube = np.broadcast_to(np.asarray(hours)[:, None, None], (days.size, 3, 3))
    xr.DataArray(cube, coords, name="sunshine", attrs={"units": "h"}).to_netcdf("sun.nc")
    rows = {"station": "Here", "lat": lat, "lon": lon, "date": days, "sunshine": hours}
    pd.DataFrame(rows).to_csv("sun.csv", index=False)
    return lat, lon


@pytest.fixture
def run(cli):
    """A command that must succeed, and its JSON if it prints any."""

    def run(*arguments):
        done = cli(*arguments)
        assert done.code == 0, done.err
        assert "too wide" not in done.err and "too high" not in done.err
        return json.loads(done.out) if "--json" in arguments else None

    return run


def middle(rows):
    return [rows[len(rows) // 2][name] for name in FIGURES]


def figures(found):
    return [np.ravel(found[name])[found[name].size // 2] for name in FIGURES]


@pytest.mark.parametrize("seed", range(2))
def test_one_p90_by_every_route(run, tool, seed):
    made_up(seed)
    files = [("sun.nc", "h.nc"), ("sun.nc", "h.zarr"), ("sun.csv", "h.csv"), ("sun.csv", "s.nc")]
    found = {}
    for source, name in [*files, ("sun.csv", "h.xlsx")]:
        run("estimate", source, *MODEL, "-o", name)
        found[name] = middle(run("stats", name, "--json"))
    for source, name in files:
        run("estimate", source, *MODEL, "--aggregate", "month", "-o", f"m{name}")
        found[f"m{name}"] = middle(run("stats", f"m{name}", "--json"))
    run("estimate", "sun.csv", *MODEL, "--output-units", "kWh/m2", "-o", "kwh.csv")
    for cut in ("selindexbox,2,2,1,3", "monmean"):
        processes.run(tool("cdo"), "-s", cut, "h.nc", f"{cut[:3]}.nc")
    found |= {
        name: middle(run("stats", name, "--json")) for name in ("kwh.csv", "sel.nc", "mon.nc")
    }
    for result in (
        hg.estimate(hg.open_sunshine("sun.nc"), MODEL[1]),
        hg.estimate(hg.read_stations("sun.csv"), MODEL[1]),
        hg.read_stations("h.csv"),
        hg.read_stations("s.nc"),
    ):
        found[len(found)] = figures(hg.stats(result))
        found[len(found)] = figures(hg.stats(hg.aggregate(result, "month")))
    for route, values in found.items():
        np.testing.assert_allclose(values, found["h.nc"], atol=2e-3, err_msg=str(route))


def test_p90_is_the_spread_of_the_years_and_the_error_that_persists(run):
    made_up(2)
    run("estimate", "sun.csv", *MODEL, "-o", "days.csv")
    run("estimate", "sun.csv", *MODEL, "--aggregate", "year", "-o", "years.csv")
    days, years = pd.read_csv("days.csv", parse_dates=["date"]), pd.read_csv("years.csv")
    means = days.groupby(days.date.dt.year).global_radiation.mean()
    np.testing.assert_allclose(years.global_radiation, means, atol=1e-4)
    error = (years.global_radiation_upper - years.global_radiation_lower).mean() / 2 / 1.6449
    for name in ("days.csv", "years.csv"):
        (found,) = run("stats", name, "--json")
        expected = means.mean() - 1.2816 * np.hypot(means.std(), error)
        assert found["p90"] == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("by", ["month", "season", "year", "climatology"])
def test_a_table_has_the_means_of_a_grid(cli, cf_problems, by):
    lat, lon = made_up(3, years=3)
    for source, name in (("sun.nc", "h.nc"), ("sun.csv", "h.csv"), ("sun.csv", "s.nc")):
        assert cli("estimate", source, *MODEL, "--aggregate", by, "-o", name).code == 0
    grid = xr.load_dataset("h.nc")[RADIATION].sel(lat=lat, lon=lon).dropna("time")
    stations = xr.load_dataset("s.nc")[RADIATION].squeeze("station").dropna("time")
    np.testing.assert_allclose(pd.read_csv("h.csv")[RADIATION].T, grid.to_dataarray(), atol=1e-3)
    np.testing.assert_allclose(stations.to_dataarray(), grid.to_dataarray(), atol=1e-3)
    assert cf_problems("s.nc") == []


@pytest.mark.parametrize("variable", ["pv_yield", "tilted_radiation"])
def test_one_p90_of_what_a_plant_makes(run, variable):
    made_up(4)
    found = []
    for source, level, name in (
        ("sun.nc", "h.nc", "t.nc"),
        ("sun.csv", "h.csv", "t.csv"),
        ("sun.csv", "h.csv", "s.nc"),
    ):
        run("estimate", source, *MODEL, "-o", level)
        run("tilt", level, "--slope", "20", "-o", name)
        found.append(middle(run("stats", name, "--variable", variable, "--json")))
    found.append(figures(hg.stats("t.csv", variable=variable)))
    found.append(
        figures(hg.stats(hg.aggregate(xr.load_dataset("t.nc"), "month"), variable=variable))
    )
    np.testing.assert_allclose(found, [found[0]] * len(found), atol=2e-3)
    rows = pd.read_csv("t.csv", parse_dates=["date"])
    years = rows.groupby(rows.date.dt.year)[variable].mean()
    assert found[0][0] == pytest.approx(years.mean(), abs=1e-3)
    assert 0.85 * years.mean() < found[0][3] < years.mean() - 1.29 * years.std()


def test_site_and_tilt_print_the_means_of_the_tilted_days(run):
    lat, lon = made_up(5, years=4)
    for source, name in (("sun.nc", "h.nc"), ("sun.csv", "h.csv"), ("sun.csv", "s.nc")):
        run("estimate", source, *MODEL, "-o", name)
    run("tilt", "h.csv", "--slope", "30", "-o", "t.csv")
    rows = pd.read_csv("t.csv", parse_dates=["date"])
    expected = rows.groupby(rows.date.dt.month).tilted_radiation.mean()
    options, tables = ("--slope", "30", "--performance-ratio", "0.72", "--json"), []
    for place, name in (
        (f"{lat + 0.3},{lon}", "h.nc"),
        ("here", "h.csv"),
        (f"{lat},{lon}", "s.nc"),
    ):
        tables.append(pd.DataFrame(run("site", place, "--input", name, *options)["months"]))
        np.testing.assert_allclose(tables[-1].tilted_radiation, expected, atol=1e-3)
        np.testing.assert_allclose(tables[-1], tables[0], atol=1e-3)
    printed = pd.DataFrame(run("tilt", "h.nc", "--lat", lat + 0.3, "--lon", lon, *options))
    np.testing.assert_allclose(printed.Hd[:12] * 3.6, expected, atol=1e-3)
    np.testing.assert_allclose(printed.Ed_lower[:12], tables[0].pv_yield_lower, atol=1e-3)
    assert printed.Em.iloc[-1] == pytest.approx(rows.pv_yield.sum() / 4, rel=1e-5)


def test_a_site_in_a_table_must_be_one_of_its_stations(run, refused):
    run("estimate", "papers", "-o", "h.csv")
    refused("Did you mean", "site", "Bamemda", "--input", "h.csv")
    refused("Bamenda, Mubi", "site", "Lagos", "--input", "h.csv")
    run("site", "Yola", "--input", "h.csv", "-o", "report.pdf")
    assert Path("report.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("name", ["h.csv", "h.nc"])
def test_tilt_keeps_the_geometry_that_its_input_records(run, name):
    geometry = ("--day", "last", "--method", "fao56")
    run("estimate", "bamenda", *geometry, "-o", name)
    run("tilt", name, "--slope", "40", "-o", "recorded.csv")
    run("tilt", name, "--slope", "40", *geometry, "-o", "told.csv")
    run("tilt", name, "--slope", "40", "--day", "mean", "-o", "other.csv")
    recorded, told, other = (
        pd.read_csv(f"{n}.csv").tilted_radiation for n in ("recorded", "told", "other")
    )
    np.testing.assert_array_equal(recorded, told)
    assert (recorded - other).abs().max() > 0.3


def test_every_command_reads_a_station_time_series(run, cf_problems):
    hg.write(hg.read_stations("papers"), "measured.nc")
    assert run("fit", "measured.nc", "--json") == run("fit", "papers", "--json")
    run("compare", "measured.nc")
    hg.write(hg.read_stations("cameroon-cities"), "cities.nc")
    for source, name in (("cities.nc", "a.nc"), ("cameroon-cities", "b.nc")):
        run("grid", source, "--resolution", "1", "-o", name)
    xr.testing.assert_allclose(xr.load_dataset("a.nc"), xr.load_dataset("b.nc"))
    made_up(6, years=1)
    hg.write(hg.read_stations("sun.csv"), "stations.nc")
    run("estimate", "stations.nc", "-o", "h.nc")
    run("estimate", "stations.nc", "-o", "h.csv")
    run("inspect", "h.nc")
    result = xr.load_dataset("h.nc")
    assert (result.featureType, result.station.cf_role) == ("timeSeries", "timeseries_id")
    assert cf_problems("h.nc") == cf_problems("stations.nc") == []
    np.testing.assert_allclose(pd.read_csv("h.csv").global_radiation, result[RADIATION[0]][0], 1e-5)


@pytest.mark.parametrize(
    ("kept", "effect"),
    [(RADIATION, "too wide, and P90 too low"), (RADIATION[:1], "P90 leaves out .* too high")],
)
def test_a_dropped_part_of_the_uncertainty_is_named_with_its_effect(kept, effect):
    made_up(7)
    result = hg.estimate(hg.read_stations("sun.csv"), MODEL[1])
    with pytest.warns(hg.HeliogridWarning, match=effect):
        p90 = hg.stats(result[kept]).p90.item()
    assert (p90 < hg.stats(result).p90.item()) == ("too low" in effect)


def at(where, value):
    def spoil(values):
        values[where] = value(values[where]) if callable(value) else value
        return values

    return spoil


SPOILT = {
    "sound": lambda values: values,
    "fractions": lambda values: 0.17 + 0.75 * (values - values.min()) / np.ptp(values),
    "tenths": lambda values: values * 10,
    "a thirtieth": lambda values: values / 30,
    "monthly totals": lambda values: values * 30,
    "a slip": at(5, 61),
    "negative": at(slice(3, 5), -2),
    "codes": at(slice(None, None, 4), -999),
    "high codes": at(slice(None, None, 5), 99.9),
    "zeros": at(slice(2, 8), 0),
    "a stretch in tenths": at(slice(-11, None), lambda values: values * 10),
    "a stretch in other units": at(slice(-200, None), lambda values: values / 3.6),
}


def verdict(read):
    """The radiation that comes of the values, or None for a refusal."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hg.HeliogridWarning)
        try:
            return np.ravel(read().global_radiation)
        except hg.HeliogridError:
            return None


@pytest.mark.parametrize("step", ["D", "MS"])
@pytest.mark.parametrize(("quantity", "units"), [("sunshine", "h"), ("radiation", "MJ/m2")])
@pytest.mark.parametrize("fault", SPOILT)
def test_a_grid_and_a_table_get_the_same_verdict(step, quantity, units, fault):
    rng = np.random.default_rng(list(SPOILT).index(fault))
    lat, dates = rng.uniform(-30, 30), pd.date_range("2019-01-01", "2020-12-31", freq=step)
    above, length = sun(lat, dates.day_of_year.values + 14 * (step == "MS"))
    sound = (length if quantity == "sunshine" else above) * rng.uniform(0.35, 0.7, dates.size)
    values = SPOILT[fault](sound.copy())
    coords = {"time": dates, "lat": [lat], "lon": [10.0]}
    grid = xr.DataArray(values[:, None, None], coords, name=quantity, attrs={"units": units})
    frame = pd.DataFrame({"date": dates, "lat": lat, "lon": 10, f"{quantity} ({units})": values})
    use = hg.estimate if quantity == "sunshine" else hg.tilt
    of_grid, of_table = verdict(lambda: use(grid)), verdict(lambda: use(hg.read_stations(frame)))
    assert (of_grid is None) == (of_table is None)
    if fault in ("sound", "a slip", "negative", "codes", "high codes"):
        assert np.array_equal(np.isnan(of_grid), values != sound)
    if fault in ("fractions", "a thirtieth"):
        assert of_grid is None
    if of_grid is not None:
        np.testing.assert_allclose(of_grid, of_table, rtol=1e-5)
