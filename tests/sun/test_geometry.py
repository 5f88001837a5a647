import cftime
import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from textbook import days_of, sun, sun_over

import heliogrid as hg

MONTHS = range(1, 13)


def both(geometry):
    return geometry.extraterrestrial_radiation.values, geometry.day_length.values


@pytest.mark.parametrize(
    ("lat", "day", "expected"), [(-20, 246, (32.2, 11.7)), (-22.9, 135, (25.1, 10.9))]
)
def test_fao56_examples_8_9_and_10(lat, day, expected):
    assert both(hg.solar_geometry(lat, day, method="fao56")) == pytest.approx(expected, abs=0.05)


def test_monthly_means_match_duffie_and_beckman_table_1_10_1(shared):
    table = pd.read_csv(shared / "published/duffie_beckman_table1_10_1_H0.csv", index_col=0)
    h0, _ = both(hg.solar_geometry(table.index.values, month=MONTHS))
    np.testing.assert_allclose(h0.T, table, atol=0.06)


@pytest.mark.parametrize(("name", "which"), [("fao56_table2_6_Ra", 0), ("fao56_table2_7_N", 1)])
def test_mid_month_values_match_fao56_tables(shared, name, which):
    table = pd.read_csv(shared / f"published/{name}.csv", index_col=0).loc[:20]
    found = both(hg.solar_geometry(table.index.values, month=MONTHS, method="fao56", day="mid"))
    np.testing.assert_allclose(found[which].T, table, atol=0.11)


def test_last_days_match_the_bamenda_table(shared):
    table = pd.read_csv(shared / "published/bamenda.csv")
    h0, s0 = both(hg.solar_geometry(5.96, month=MONTHS, day="last"))
    np.testing.assert_allclose(h0, table.printed_h0, atol=0.002)
    np.testing.assert_allclose(s0, table.printed_s0, atol=0.0001)


def test_monthly_means_match_the_onne_table(shared):
    table = pd.read_csv(shared / "published/onne.csv")
    h0, _ = both(hg.solar_geometry(4.7667, month=MONTHS))
    np.testing.assert_allclose(h0, table.printed_h0, atol=0.3)


def test_spencer_matches_pvlib():
    days = np.arange(1, 366)
    declination = pvlib.solarposition.declination_spencer71(days)
    normal = pvlib.irradiance.get_extra_radiation(days, 1367, "spencer")
    h0, _ = both(hg.solar_geometry(0, method="spencer"))
    np.testing.assert_allclose(h0, 0.0864 / np.pi * normal * np.cos(declination), rtol=1e-6)


def test_default_is_lazy_over_day_and_latitude(no_compute):
    with no_compute():
        geometry = hg.solar_geometry(lat=[4.0, 8.0, 12.0])
    assert geometry.day_length.sizes == {"dayofyear": 365, "lat": 3}
    assert geometry.day_length.chunks and geometry.extraterrestrial_radiation.chunks


def test_pole_to_pole():
    lat = np.linspace(-90, 90, 37)
    h0, s0 = both(hg.solar_geometry(lat))
    expected = sun(lat, np.arange(1, 366)[:, None])
    np.testing.assert_allclose(h0, expected[0], atol=1e-9)
    np.testing.assert_allclose(s0[:, 1:-1], expected[1][:, 1:-1], atol=1e-9)
    assert (s0[171, -1], s0[171, 0], h0[171, 0]) == (24, 0, 0)
    np.testing.assert_allclose((s0 + s0[:, ::-1])[:, 1:-1], 24)


def test_the_stamps_day_is_4_percent_off_the_months_mean_at_13_north():
    mean, _ = both(hg.solar_geometry(13, time=pd.date_range("2001", periods=12, freq="MS")))
    first = sun(13, [days_of(month)[0] for month in MONTHS])[0]
    assert np.abs(first / mean - 1).max() == pytest.approx(0.044, abs=0.003)


@pytest.mark.parametrize(
    ("calendar", "days"),
    [
        ("standard", np.arange(61, 92)),
        ("julian", np.arange(61, 92)),
        ("all_leap", np.arange(61, 92)),
        ("noleap", np.arange(60, 91)),
        ("360_day", np.arange(61, 91) * 365 / 360),
    ],
)
def test_march_2004_on_every_calendar(calendar, days):
    time = [cftime.datetime(2004, month, 15, calendar=calendar) for month in (2, 3, 4)]
    h0, s0 = both(hg.solar_geometry(50, time=time))
    assert (h0[1], s0[1]) == pytest.approx(tuple(sun_over(50, days)))


def test_any_period_between_bounds():
    bounds = np.array([["2019-12-20", "2020-01-10"]], "M8[ns]")
    time = xr.Dataset(
        coords={"time": ("time", bounds[:, 0], {"bounds": "b"}), "b": (("time", "n"), bounds)}
    )
    h0, _ = both(hg.solar_geometry(-35, time=time))
    assert h0 == pytest.approx(sun_over(-35, [*range(354, 366), *range(1, 10)])[0])


@pytest.mark.parametrize(
    "arguments", [{"lat": 91}, {"lat": 5, "dayofyear": 0}, {"lat": 5, "method": "x"}, {"lat": "a"}]
)
def test_bad_arguments(arguments):
    with pytest.raises(hg.HeliogridError):
        hg.solar_geometry(**arguments)
