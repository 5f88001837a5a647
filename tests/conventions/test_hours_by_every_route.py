"""A record of hours gives the same days and the same warnings as a grid and as a table."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import above_the_air

import heliogrid as hg

PLACES = {
    "Sahel": (12.0, 13.0, "2019-03-01"),
    "Andes": (-15.0, -70.0, "2019-07-01"),
    "England in winter": (52.0, 0.0, "2019-11-05"),
    "Australia": (-25.0, 135.0, "2019-12-28"),
    "polar day": (78.0, 15.0, "2019-06-10"),
}
DAYS = 8
HOUR = pd.Timedelta("1h")
# Units, and the minutes up to its stamp that a value is of, if not of its whole step.
FORMS = {
    "instants": ("W/m2", 1),
    "means": ("W/m2", None),
    "totals": ("MJ/m2", None),
    "picked hours": ("MJ/m2", 60),
}


def record(place, form, step, phase, clearness=0.6):
    """Values every `step` hours under a sky of one clearness, and the true daily radiation."""
    lat, lon, start = PLACES[place]
    units, minutes = FORMS[form]
    minutes = minutes or 60 * step
    stamps = pd.date_range(start, periods=DAYS * 24 // step, freq=step * HOUR) + phase * HOUR
    values = clearness * above_the_air(stamps, lat, lon, minutes)
    values /= minutes * 60e-6 if units == "W/m2" else 1
    dates = pd.date_range(start, periods=DAYS + 2) - pd.Timedelta("1D")
    midnights = dates + pd.Timedelta("1D") - pd.Timedelta(minutes=4 * lon)
    truth = pd.Series(clearness * above_the_air(midnights, lat, lon, 1440), dates)
    return pd.Series(values, stamps), units, truth


def with_warnings(read):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        days = read().to_series()
    said = (str(each.message) for each in caught if each.category is hg.HeliogridWarning)
    return days, [re.sub(r"^(.*?(\.nc|\.csv|lines? [^:]*): )+", "", text).lower() for text in said]


def as_grid(series, units, lat, lon, name="ghi", **attrs):
    coords = {"time": series.index.values, "lat": [lat], "lon": [lon]}
    values = series.values[:, None, None]
    xr.DataArray(values, coords, tuple(coords), name, {"units": units, **attrs}).to_netcdf("in.nc")
    if name == "sunshine":
        return with_warnings(lambda: hg.open_sunshine("in.nc")[:, 0, 0])
    return with_warnings(lambda: hg.open_radiation("in.nc").global_radiation[:, 0, 0])


def as_table(series, units, lat, lon, name="ghi"):
    time = series.index.strftime("%F %R")
    pd.DataFrame({"time": time, f"{name} ({units})": series.values}).to_csv("in.csv", index=False)
    variable = "sunshine" if name == "sunshine" else "radiation"
    days, said = with_warnings(lambda: hg.read_stations("in.csv", lat=lat, lon=lon)[variable][0])
    return days, [text.replace(f"{name} ({units.lower()})", name) for text in said]


ROUTES = pytest.mark.parametrize("route", [as_grid, as_table])


def assert_true_days(days, truth, rtol, least=DAYS - 2):
    days = days.dropna()
    assert len(days) >= least
    np.testing.assert_allclose(days, truth[days.index], rtol=rtol)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("step", [1, 3, 6])
def test_a_grid_and_a_table_agree(step, form, place):
    random = np.random.default_rng([step, len(form), len(place)])
    lat, lon, _ = PLACES[place]
    for phase in random.permutation(step)[:3]:
        series, units, truth = record(place, form, step, phase, random.uniform(0.5, 0.7))
        gaps = random.choice(np.arange(24 // step, len(series) - 24 // step), 2, replace=False)
        blank = series.mask(np.isin(np.arange(len(series)), gaps))
        for given in (series, blank, blank.dropna()):
            grid, grid_said = as_grid(given, units, lat, lon)
            table, table_said = as_table(given, units, lat, lon)
            np.testing.assert_array_equal(table.index, grid.index)
            np.testing.assert_allclose(table, grid, rtol=1e-6)
            assert table_said == grid_said
            assert_true_days(grid, truth, rtol=0.05, least=DAYS - 4)


@ROUTES
@pytest.mark.parametrize("phase", range(6))
def test_six_hourly_instants_are_weighted_by_h0_and_means_are_summed(route, phase):
    instants, units, truth = record("Sahel", "instants", 6, phase)
    days, said = route(instants, units, 12.0, 13.0)
    assert_true_days(days, truth, rtol=0.02)
    assert len(said) == 1 and "one hour in every 6" in said[0]

    means = record("Sahel", "means", 6, phase)[0]
    for stamped in (means, means.shift(-6, "h")):
        days, said = route(stamped, units, 12.0, 13.0)
        assert_true_days(days, truth, rtol=0.005)
        assert not said


@pytest.mark.parametrize("phase", range(6))
@pytest.mark.parametrize(("ahead", "lon"), [(1, 13.0), (1, None), (0, None)])
@pytest.mark.parametrize("form", FORMS)
def test_a_table_may_keep_local_time_and_lack_a_longitude(form, ahead, lon, phase):
    series, units, truth = record("Sahel", form, 6, phase)
    days, said = as_table(series.shift(ahead, "h"), units, 12.0, lon)
    if any("could be instants" in text for text in said):
        # Two equal values a day are of 09:00 and 15:00, or of the morning and the afternoon.
        assert phase == {"instants": 2, "means": 5}[form]
    else:
        assert_true_days(days, truth, rtol=0.02)
        assert bool(said) == (form in ("instants", "picked hours"))


def test_each_station_keeps_its_own_clock_and_step():
    tables, truths = [], {}
    for place, form, step, ahead in (("Sahel", "instants", 6, 0), ("Andes", "means", 1, -5)):
        series, _, truths[place] = record(place, form, step, 0)
        lat, lon, _ = PLACES[place]
        time = (series.index + ahead * HOUR).strftime("%F %R")
        columns = {"station": place, "lat": lat, "lon": lon, "time": time}
        tables.append(pd.DataFrame({**columns, "GHI (W/m2)": series.values}))
    found = hg.read_stations(pd.concat(tables).sample(frac=1, random_state=0)).radiation
    for place, truth in truths.items():
        assert_true_days(found.sel(station=place).to_series(), truth, rtol=0.02)


def test_diffuse_radiation_is_sampled_as_the_global_beside_it():
    series, _, truth = record("Sahel", "picked hours", 3, 0)
    columns = {"GHI (MJ/m2)": series.values, "Diffuse (MJ/m2)": series.values * 0.3}
    table = pd.DataFrame({"time": series.index.strftime("%F %R"), **columns})
    diffuse = hg.read_stations(table, lat=12, lon=13).diffuse[0].to_series()
    assert_true_days(diffuse, 0.3 * truth, rtol=0.02)


@ROUTES
def test_values_that_may_be_means_or_instants_get_a_warning(route):
    # At 09:00 and 15:00 of an equinox, with nothing at 03:00 or 21:00, both are two equal values.
    stamps = pd.date_range("2019-03-17 03:00", periods=32, freq="6h")
    means = 0.6 * above_the_air(stamps + 3 * HOUR, 0.0, 1.9, 360) / 0.0216
    _, said = route(pd.Series(means, stamps), "W/m2", 0.0, 1.9)
    assert len(said) == 1 and re.search("could be instants.* 1[01] % off", said[0])


def test_cell_methods_say_whether_values_are_means_or_instants():
    stamps = pd.date_range("2019-03-17 03:00", periods=32, freq="6h")
    truth = 0.6 * above_the_air(pd.date_range("2019-03-18", periods=8), 0.0, 1.9, 1440)
    means = 0.6 * above_the_air(stamps + 3 * HOUR, 0.0, 1.9, 360) / 0.0216
    instants = 0.6 * above_the_air(stamps, 0.0, 1.9, 1) / 60e-6
    for values, method in ((means, "mean"), (instants, "point")):
        series = pd.Series(values, stamps)
        days, said = as_grid(series, "W/m2", 0.0, 1.9, cell_methods=f"time: {method}")
        np.testing.assert_allclose(days, truth, rtol=0.01)
        assert bool(said) == (method == "point")


@ROUTES
def test_means_of_hourly_totals_are_doubted_and_can_be_named(route):
    totals, _, truth = record("Sahel", "totals", 3, 0, clearness=0.75)
    _, said = route(totals / 3, "MJ/m2", 12.0, 13.0)
    assert any("dim enough to hold means" in text for text in said)
    assert_true_days(route(totals / 3, "MJ/m2/h", 12.0, 13.0)[0], truth, rtol=0.005)


@ROUTES
@pytest.mark.parametrize("lat", [70.0, 78.0, 88.0])
@pytest.mark.parametrize("absent", [(0,), (23, 0), (22, 23, 0, 1)])
def test_the_midnight_sun_is_made_up_or_its_day_is_missing(route, lat, absent):
    ends = pd.date_range("2019-06-15 00:00", periods=24 * 6, freq="h")  # solar days at 15° E
    full = pd.Series(0.6 * above_the_air(ends, lat, 15.0), ends)
    kept = ~(ends.hour.isin(absent) & (ends > "2019-06-17 12:00") & (ends < "2019-06-18 12:00"))
    by_day = full.values.reshape(6, 24)
    lacking = 1 - (by_day * kept.reshape(6, 24)).sum(axis=1) / by_day.sum(axis=1)
    days, said = route(full[kept], "MJ/m2", lat, 15.0)
    np.testing.assert_allclose(days, np.where(lacking > 0.07, np.nan, by_day.sum(axis=1)), 2e-3)
    assert bool(said) == (lacking > 0.07).any()

    # Two hours are over 7 % of the time for which the sun could shine.
    hours, _ = route(pd.Series(0.5, ends)[kept], "h", lat, 15.0, "sunshine")
    np.testing.assert_allclose(
        hours, np.where(kept.reshape(6, 24).sum(axis=1) < 23, np.nan, 12), 1e-5
    )


@pytest.mark.parametrize("ahead", [0, 2])
def test_a_local_tables_extremes_are_those_of_its_dates(ahead):
    series, *_ = record("Sahel", "means", 1, 0)
    time = series.index
    air = np.random.default_rng(0).uniform(15, 35, len(time)).round(1)
    columns = {"GHI (W/m2)": np.roll(series.values, ahead), "Tmax": air}
    table = pd.DataFrame({"time": time.strftime("%F %R"), **columns})
    found = hg.read_stations(table, lat=12, lon=13).tmax[0]
    np.testing.assert_allclose(found, air.reshape(DAYS, 24).max(axis=1))


def test_repeated_rows_count_once_and_a_stray_one_for_its_own_minutes():
    series, units, truth = record("Sahel", "means", 1, 0)
    stray = pd.Series(series["2019-03-03 12:00"], [pd.Timestamp("2019-03-03 11:40")])
    days, _ = as_table(pd.concat([series, series[30:40], stray]), units, 12.0, 13.0)
    assert_true_days(days, truth, rtol=0.005)
    disputed = pd.concat([series, series[["2019-03-03 12:00"]] / 2])
    assert np.isnan(as_table(disputed, units, 12.0, 13.0)[0]["2019-03-03"])
