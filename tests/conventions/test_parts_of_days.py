"""Hours make a day by one rule, in grids and in tables: they must hold nearly all of its H0."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import MONTH_DAYS, above_the_air, at_centre, over_the_day, small, sun

import heliogrid as hg
from heliogrid.conventions import interpret
from heliogrid.conventions.time.daylight import Daylight

MONTHS = pd.date_range("2019", periods=12, freq="MS")
K = 0.6


def hours(start="2019-03-01", days=6, lat=12.0):
    ends = pd.date_range(f"{start} 01:00", periods=24 * days, freq="h")
    return pd.Series(K * above_the_air(ends, lat), ends)


def by_grid(series, lat=12.0, **attrs):
    data = small(series.values, series.index, "ssrd", **{"units": "MJ m-2", **attrs})
    return data.assign_coords(lat=data.lat + lat - 12)


def radiation(data, **options):
    data.to_netcdf("h.nc")
    return hg.open_radiation("h.nc", **options).global_radiation[:, 1, 1]


def by_table(series, lat=12.0):
    table = pd.DataFrame({"time": series.index.strftime("%F %R"), "GHI (MJ/m2)": series.values})
    return hg.read_stations(table, lat=lat).radiation[0]


ROUTES = {"grid": lambda series, lat=12.0: radiation(by_grid(series, lat)), "table": by_table}


@pytest.mark.parametrize("lat", [-40, 0, 12, 66, 80])
def test_a_days_exposure_is_its_h0(lat):
    day = np.arange(1, 366)
    flux = 1367e-6 * (1 + 0.033 * np.cos(2 * np.pi * day / 365))
    course = Daylight(lat, day)
    np.testing.assert_allclose(course.exposure(-43200, 43200) * flux, sun(lat, day)[0], atol=1e-6)
    np.testing.assert_allclose(course.lit(-43200, 43200) / 3600, sun(lat, day)[1], atol=1e-6)


@pytest.mark.filterwarnings("ignore::heliogrid.HeliogridWarning")
@pytest.mark.parametrize("route", ROUTES)
def test_an_outage_is_missing_and_an_early_hour_is_made_up(route):
    full = hours()
    series, hour, day = full.copy(), full.index.hour, full.index.day
    series[(day == 2) & (full > 0)] = -999  # and its night holds zeros
    series[(day == 3) & (hour == 12)] = np.nan
    series[(day == 4) & (hour == 7)] = -999
    expected = full.values.reshape(6, 24).sum(axis=1) * [1, np.nan, np.nan, 1, 1, 1]
    np.testing.assert_allclose(ROUTES[route](series)[:6], expected, rtol=0.015)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(("lat", "start"), [(12.0, "2019-12-05"), (52.0, "2019-12-05")])
def test_days_that_have_their_own_daylight_stand(route, lat, start, recwarn):
    full = hours(start, lat=lat)
    found = ROUTES[route](full[full > 0], lat)
    np.testing.assert_allclose(found, full.values.reshape(6, 24).sum(axis=1), rtol=1e-3)
    assert not [each for each in recwarn if each.category is hg.HeliogridWarning]


@pytest.mark.parametrize("lat", [12.0, 50.0])
def test_a_satellite_may_miss_the_sun_under_four_degrees(lat):
    ends = pd.date_range("2019-01-10 00:30", periods=48 * 4, freq="30min")
    watts = pd.Series(K * above_the_air(ends, lat, minutes=30) / 1800e-6, ends)
    low = (watts > 0) & (watts < K * 1410 * np.sin(np.radians(4)))
    found = radiation(by_grid(watts.mask(low), lat, units="W m-2"))
    np.testing.assert_allclose(found, K * sun(lat, np.arange(10, 14))[0], rtol=0.03)


@pytest.mark.parametrize("route", ROUTES)
def test_stamps_may_drift(route):
    full = hours()
    drifting = full.set_axis(full.index + pd.to_timedelta(np.arange(144) // 30, "min"))
    expected = full.values.reshape(6, 24).sum(axis=1)
    np.testing.assert_allclose(ROUTES[route](drifting)[:6], expected, rtol=3e-3)


@pytest.mark.parametrize("route", ROUTES)
def test_mornings_alone_are_refused(route):
    full = hours()
    with pytest.raises(hg.HeliogridError, match="only part of each day"):
        ROUTES[route](full[full.index.hour.isin(range(6, 12))])


@pytest.mark.parametrize("every", [3, 6])
@pytest.mark.parametrize("units", [None, "MJ/m2/1h"])
def test_hours_picked_out_are_weighted_by_h0(every, units):
    full = hours()
    with pytest.warns(hg.HeliogridWarning, match=f"one hour in every {every}"):
        found = radiation(by_grid(full[every - 1 :: every]), radiation_units=units)
    np.testing.assert_allclose(found, full.values.reshape(6, 24).sum(axis=1), rtol=0.01)


def test_unlabelled_instants_six_hours_apart_are_not_taken_for_means():
    stamps = pd.date_range("2019-03-01 06:00", periods=24, freq="6h")
    watts = pd.Series(K * above_the_air(stamps, minutes=1) / 60e-6, stamps)
    with pytest.warns(hg.HeliogridWarning, match="one hour in every 6"):
        found = radiation(by_grid(watts, units="W m-2"))
    np.testing.assert_allclose(found[1:5], K * sun(12, np.arange(61, 65))[0], rtol=0.02)


@pytest.mark.parametrize("every", [3, 6])
def test_a_table_tells_picked_hours_from_dull_totals(every):
    full = hours()
    expected = full.values.reshape(6, 24).sum(axis=1)
    with pytest.warns(hg.HeliogridWarning, match=f"one hour in every {every}"):
        np.testing.assert_allclose(by_table(full[every - 1 :: every]), expected, rtol=0.01)
    totals = full.rolling(every).sum()[every - 1 :: every]
    np.testing.assert_allclose(by_table(totals / 2), expected / 2, rtol=1e-4)


@pytest.mark.parametrize("every", [3, 6])
def test_dull_totals_and_means_of_hours_are_not_taken_for_picked_ones(every):
    full = hours()
    totals = full.rolling(every).sum()[every - 1 :: every]
    expected = full.values.reshape(6, 24).sum(axis=1)
    np.testing.assert_allclose(radiation(by_grid(totals / 2)), expected / 2, rtol=1e-4)
    means = radiation(by_grid(totals / every), radiation_units="MJ/m2/1h")
    np.testing.assert_allclose(means, expected, rtol=1e-4)


def test_dull_totals_of_a_short_day_are_not_taken_for_picked_hours():
    full = hours("2019-12-10", lat=60.0) / 4.5
    found = radiation(by_grid(full.rolling(3).sum()[2::3] * 1e6, 60.0, units="J m-2"))
    np.testing.assert_allclose(found, full.values.reshape(6, 24).sum(axis=1), rtol=1e-4)


def test_stamps_that_open_their_steps_do_not_make_a_day_of_its_morning():
    full = hours()[:-9]
    totals = full.rolling(3).sum()[2::3]
    found = radiation(by_grid(totals.shift(-3, "h")))
    np.testing.assert_allclose(found, [*full.values[:120].reshape(5, 24).sum(axis=1), np.nan], 1e-4)


def test_cells_off_the_earth_do_not_hide_what_the_others_show():
    full = hours()
    grid = by_grid(full[5::6]).rename(lat="y", lon="x")
    lat, lon = (angle.values.copy() for angle in xr.broadcast(grid.y, grid.x))
    lat[0, 0] = lon[0, 0] = np.nan
    grid = grid.drop_vars(["y", "x"]).assign_coords(lat=(("y", "x"), lat), lon=(("y", "x"), lon))
    found = radiation(grid.where(grid.lat.notnull()))
    np.testing.assert_allclose(found, full.values.reshape(6, 24).sum(axis=1), rtol=0.01)


def test_sparse_instants_of_thermal_radiation_are_not_weighted_by_h0():
    stamps = pd.date_range("2019-03-01", periods=12, freq="6h")
    heat = small(400, stamps, "strd", units="W m-2", cell_methods="time: point")
    with pytest.raises(hg.HeliogridError, match="instants 6 h apart"):
        interpret(heat, "flux")


def test_sunshine_of_one_hour_in_six_is_refused():
    full = hours()
    lit = (full > 0.2) * 0.9
    small(lit.values[5::6], full.index[5::6], units="h/h").to_netcdf("sun.nc")
    with pytest.raises(hg.HeliogridError, match="one hour in every 6"):
        hg.open_sunshine("sun.nc")


def test_daily_accumulations_that_only_rise_are_running_totals():
    days = pd.date_range("2019-03-01", periods=5)
    small([0, 3, 6, 9, 12], days, units="h", GRIB_stepType="accum").to_netcdf("sun.nc")
    with pytest.warns(hg.HeliogridWarning, match="only rises"):
        found = hg.open_sunshine("sun.nc")
    np.testing.assert_allclose(at_centre(found), [3] * 4)
    np.testing.assert_array_equal(found.period_start, days[:4])
    with pytest.warns(hg.HeliogridWarning, match="only rises"):
        later = hg.open_sunshine("sun.nc", start="2019-03-03", end="2019-03-03")
    np.testing.assert_allclose(at_centre(later), [3])
    np.testing.assert_allclose(at_centre(hg.open_sunshine("sun.nc", period="day"))[-1], 12)


def test_an_accumulation_up_to_noon_is_not_a_day():
    running = hours().values.reshape(6, 24).cumsum(axis=1) * [[1], [0.8], [1.1], [1], [0.7], [1]]

    def at(hour, column):
        stamps = pd.date_range(f"2019-03-01 {hour}:00", periods=6)
        return by_grid(pd.Series(running[:, column], stamps), GRIB_stepType="accum")

    with pytest.raises(hg.HeliogridError, match="only up to 12:00 UTC"):
        radiation(at(12, 11))
    for whole in (at(23, 22), at(12, 23)):
        np.testing.assert_allclose(radiation(whole), running[:, -1], rtol=1e-5)


def typical_days(first=1):
    means = 18 + np.arange(12) / 4
    stamps = MONTHS.repeat(24) + pd.to_timedelta(np.tile(np.arange(24) + first, 12), "h")
    return means, pd.Series(
        np.roll(over_the_day(means).reshape(12, 24), 1 - first, 1).ravel(), stamps
    )


@pytest.mark.parametrize("first", [0, 1])
def test_monthly_means_by_hour_of_day_give_months(first, cli):
    means, series = typical_days(first)
    data = by_grid(series, GRIB_stepType="avgas")
    found = radiation(data)
    np.testing.assert_allclose(found, means, rtol=1e-5)
    np.testing.assert_array_equal(found.time, MONTHS)
    assert cli("export", "h.nc", "--points", write_site(), "-o", "h.csv").code == 0
    np.testing.assert_allclose(
        pd.read_csv("h.csv").select_dtypes("number").iloc[:, -1], means, rtol=1e-3
    )
    with pytest.warns(hg.HeliogridWarning, match="means by hour of day"):
        np.testing.assert_allclose(radiation(by_grid(series)), means, rtol=1e-5)
    assert radiation(by_grid(series), period="day").size > 300


def write_site():
    pd.DataFrame({"name": ["Maiduguri"], "lat": [12], "lon": [13]}).to_csv("site.csv", index=False)
    return "site.csv"


@pytest.mark.parametrize(("units", "factor"), [("W/m2", 1 / 0.0036), ("MJ/m2", 1)])
def test_hours_of_day_may_have_an_axis_of_their_own(units, factor):
    means, series = typical_days()
    course = xr.DataArray(series.values.reshape(12, 24), {"time": MONTHS, "hour": range(24)})
    data = (course * factor * small(1, MONTHS)).rename("ghi").assign_attrs(units=units)
    np.testing.assert_allclose(radiation(data), means, rtol=1e-5)
    with pytest.raises(hg.HeliogridError, match="24 hours"):
        radiation(data.isel(hour=slice(12)))


def test_typical_days_wrap_round_midnight_utc():
    means, series = typical_days()
    shifted = pd.Series(np.roll(series.values.reshape(12, 24), -9, 1).ravel(), series.index)
    data = by_grid(shifted, GRIB_stepType="avgas")
    np.testing.assert_allclose(radiation(data.assign_coords(lon=data.lon + 135)), means, rtol=1e-5)


@pytest.mark.parametrize("keys", ["month", "year and month", "date"])
def test_a_tables_monthly_means_by_hour_of_day_give_months(keys):
    means, series = typical_days(0)
    when = series.index
    columns = {"year": when.year} if keys == "year and month" else {}
    columns |= {"month": when.month, "hour": when.hour}
    columns = {"time": when.strftime("%F %R")} if keys == "date" else columns
    table = pd.DataFrame({**columns, "GHI (kW/m2)": series.values / 3.6})
    np.testing.assert_allclose(hg.read_stations(table, lat=12).radiation[0], means, rtol=1e-5)


def test_a_tables_monthly_totals_by_hour_of_day():
    totals = over_the_day(6 * MONTH_DAYS)
    table = pd.DataFrame({"month": np.arange(1, 13).repeat(24), "hour": np.tile(range(24), 12)})
    found = hg.read_stations(table.assign(sunshine=totals), lat=12, units="h/month")
    np.testing.assert_allclose(found.sunshine, 6, rtol=1e-5)
