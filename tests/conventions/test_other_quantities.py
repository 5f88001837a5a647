"""Radiation, cloud and temperature through the same door as sunshine."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import MONTH_DAYS, at_centre, over_the_day, small

import heliogrid as hg
from heliogrid.conventions import Reading, interpret
from heliogrid.means.shown_variable import select_field
from heliogrid.readers.grids.opening import read_grid
from heliogrid.readers.results import open_result
from heliogrid.sun.sampling import sample_if_loaded

H = np.array([20.0, 12, 23, 18])
HOURS = pd.date_range("2019-03-01 01:00", periods=96, freq="h")
MONTHS = pd.date_range("2019", periods=12, freq="MS")
RUNNING = over_the_day(H).reshape(-1, 24).cumsum(axis=1).ravel()
FORMS = {
    "hourly energy": (small(over_the_day(H) * 1e6, HOURS, "ssrd", units="J m**-2"), H),
    "running energy": (small(RUNNING * 1e6, HOURS, "ssrd", units="J m**-2"), H),
    "hourly power": (small(over_the_day(H) / 0.0036, HOURS, "rsds", units="W m-2"), H),
    "three-hourly": (small(over_the_day(H, 3) / 0.0036, HOURS[2::3], "ghi", units="Wh/m2"), H),
    "monthly power": (small(200, MONTHS, "SIS", units="W m-2"), 17.28),
    "monthly totals": (small(5 * MONTH_DAYS, MONTHS, "ghi", units="kWh m-2"), 18),
    "stated totals": (small(5 * MONTH_DAYS, MONTHS, "ghi", units="kWh/m2/month"), 18),
    "stale sum": (small(18e6, MONTHS, "ssrd", units="J m-2", cell_methods="time: sum"), 18),
    "mean of totals": (
        small(152.083, MONTHS[:1], "ghi", units="kWh m-2").assign_attrs(frequency="yr"),
        18,
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_radiation_is_a_daily_mean_by_every_way_in(form):
    data, expected = FORMS[form]
    data.to_netcdf("h.nc")
    shown = (select_field(open_result(source), None) for source in ("h.nc", data))
    factors = {"MJ m-2 day-1": 1, "kW h m-2 day-1": 3.6, "W m-2": 0.0864}
    for field in (
        read_grid("h.nc", "radiation", Reading()).field,
        interpret(data, "radiation", sampler=sample_if_loaded).field,
        *shown,
    ):
        np.testing.assert_allclose(at_centre(field) * factors[field.units], expected, rtol=1e-4)


def test_a_mean_of_hourly_energy_is_refused_until_its_units_are_given():
    small(18e6 / 24, MONTHS, "ssrd", units="J m-2").to_netcdf("h.nc")
    with pytest.raises(hg.HeliogridError, match="J m-2/hour"):
        read_grid("h.nc", "radiation", Reading())
    found = read_grid("h.nc", "radiation", Reading(units="J m-2/hour"))
    np.testing.assert_allclose(found.field, 18, rtol=1e-5)


@pytest.mark.parametrize("form", ["running energy", "monthly totals"])
def test_lazy_radiation_that_cannot_be_sampled_is_checked_as_it_is_computed(form, no_compute):
    with no_compute():
        found = hg.open_radiation(FORMS[form][0].chunk())
    with pytest.raises(hg.HeliogridError, match="load it first"):
        found.compute()


@pytest.mark.parametrize(
    ("name", "long_name", "words"),
    [
        ("ssrdc", "", "clear-sky"),
        ("rsds", "Surface Downwelling Clear-Sky Shortwave Radiation", "clear-sky"),
        ("x", "Surface net solar radiation", "net"),
        ("strd", "Surface thermal radiation downwards", "thermal"),
        ("radiation", "diffuse radiation", "diffuse"),
        ("fdir", "", "direct"),
        ("tisr", "", "above the atmosphere"),
    ],
)
def test_other_radiation_is_not_global(name, long_name, words, refused):
    other = small(150, MONTHS, name, units="W m-2", long_name=long_name)
    other.to_netcdf("h.nc")
    refused(words, "tilt", "h.nc", "-o", "t.nc")
    refused(words, "export", "h.nc", "-o", "t.tif")
    with pytest.raises(hg.HeliogridError, match=words):
        interpret(other, "radiation")
    np.testing.assert_allclose(select_field(open_result("h.nc"), name), 150, rtol=1e-6)
    both = xr.merge([other, FORMS["monthly power"][0]], combine_attrs="drop_conflicts")
    np.testing.assert_allclose(select_field(open_result(both), None), 200, rtol=1e-6)


def test_a_result_summed_over_months_is_not_shown_as_a_daily_mean(refused):
    result = hg.estimate(small(7, pd.date_range("2019", periods=90), units="h"))
    summed = result[["global_radiation"]].resample(time="MS").sum(keep_attrs=True)
    summed.to_netcdf("h.nc")
    refused("total of each month", "export", "h.nc", "-o", "h.tif")


@pytest.mark.parametrize(("name", "long_name"), [("lcc", ""), ("cld", "High cloud cover")])
def test_one_layers_cloud_is_not_total_cloud(name, long_name):
    with pytest.raises(hg.HeliogridError, match="one layer"):
        hg.estimate(small(0.3, MONTHS, name, units="1", long_name=long_name), derive_from="cloud")


def test_only_a_low_sun_excuses_missing_direct_irradiance():
    dni = np.where(over_the_day(H) > 1e-9, 700.0, np.nan)
    dni[5::24] = dni[17::24] = 0
    dni[36] = np.nan
    small(dni, HOURS - pd.Timedelta("30min"), "DNI", units="W m-2").to_netcdf("dni.nc")
    found = hg.open_sunshine("dni.nc", derive_from="dni")
    np.testing.assert_array_equal(at_centre(found), [11, np.nan, 11, 11])


@pytest.mark.parametrize(
    ("value", "units"), [(306.15, "K"), (33, "degC"), (33, "K"), (33, ""), (91.4, "degF")]
)
def test_temperature_is_settled_to_celsius(value, units):
    data = small(value, MONTHS, "tasmax", units=units)
    found = interpret(data, "tmax", sampler=sample_if_loaded).field
    np.testing.assert_allclose(found, 33, atol=1e-4)
    if units:
        np.testing.assert_allclose(interpret(data.chunk(), "tmax").field, 33, atol=1e-4)


def test_tenths_of_a_degree_are_refused():
    with pytest.raises(hg.HeliogridError, match=r"--scale 0\.1"):
        interpret(small(330, MONTHS, "tx", units="degC"), "tmax", sampler=sample_if_loaded)


def test_files_of_each_temperature_may_be_given_together():
    for name, value in (("tasmax", 306.15), ("tasmin", 294.15)):
        for half in (0, 6):
            small(value, MONTHS[half : half + 6], name, units="K").to_netcdf(f"{half}{value}.nc")
    for quantity, expected in (("tmax", 33), ("tmin", 21)):
        found = read_grid("*.nc", quantity, Reading()).field
        np.testing.assert_allclose(at_centre(found), [expected] * 12, atol=1e-4)


def test_hourly_extremes_give_those_of_the_day():
    hourly = small(293.15 + over_the_day(H), HOURS, "mx2t", units="K")
    found = interpret(hourly, "tmax", sampler=sample_if_loaded).field
    expected = 20 + over_the_day(H).reshape(4, 24).max(axis=1)
    np.testing.assert_allclose(at_centre(found)[1:], expected[1:], atol=1e-4)


@pytest.mark.parametrize("running", [False, True])
def test_thermal_radiation_that_is_named_is_shown_as_itself(running):
    hourly = 400.0 * 3600 * (np.arange(96) % 24 + 1 if running else 1)
    found = select_field(open_result(small(hourly, HOURS, "strd", units="J m-2")), "strd")
    np.testing.assert_allclose(at_centre(found)[1:], 400 * 0.0864, rtol=1e-5)


def test_cloud_in_fractions_among_percent_is_refused_and_a_cloudless_day_is_not():
    months = small([40] * 6 + [0.4] * 6, MONTHS, "clt", units="%")
    with pytest.raises(hg.HeliogridError, match="fractions"):
        hg.estimate(months, derive_from="cloud")
    hours = small(np.repeat([40, 0.4, 40, 40], 24), HOURS, "clt", units="%")
    result = hg.estimate(hours, derive_from="cloud", include=["sunshine_fraction"])
    np.testing.assert_allclose(at_centre(result.sunshine_fraction), [0.65, 0.946, 0.65, 0.65], 1e-5)
