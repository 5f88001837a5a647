import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import LAT, daily, daily_radiation, fao56, normals, sun, sun_by_month, sun_over

import heliogrid as hg


def through_file(data, **options):
    data.to_netcdf("sun.nc")
    return hg.estimate(hg.open_sunshine("sun.nc", **options)).global_radiation.compute()


def test_a_day_stamped_at_its_end_belongs_to_the_day_before():
    hours = daily(5, "2020-03-01")
    bounds = np.column_stack([hours.time, hours.time + np.timedelta64(1, "D")])
    data = hours.to_dataset().assign_coords(time=("time", bounds[:, 1], {"bounds": "b"}))
    result = through_file(data.assign(b=(("time", "n"), bounds)))
    np.testing.assert_allclose(result, daily_radiation(hours), rtol=1e-5)
    np.testing.assert_array_equal(result.time, hours.time)


def test_missing_days_are_reported_and_the_rest_stay_days():
    hours = daily(40).drop_isel(time=[3, 4, 20])
    with pytest.warns(hg.HeliogridWarning, match="2 gaps, 3 days"):
        np.testing.assert_allclose(through_file(hours), daily_radiation(hours), rtol=1e-5)


def test_missing_months():
    hours = (
        normals()
        .rename(month="time")
        .assign_coords(time=pd.date_range("2001", periods=12, freq="MS"))
    )
    kept = [0, 1, 5, 11]
    expected = fao56(hours, *sun_by_month(LAT[:, None]))[kept]
    np.testing.assert_allclose(through_file(hours[kept]), expected, rtol=1e-5)


def test_years_since_with_yearly_totals():
    hours = daily(2).assign_coords(time=("time", [1, 2], {"units": "years since 2000-01-01"}))
    expected = fao56(hours, *sun_over(LAT[:, None], range(1, 366)))
    np.testing.assert_allclose(
        through_file((hours * 365).assign_attrs(units="h")), expected, rtol=1e-5
    )


def test_a_cf_climatology_keeps_its_years():
    starts = pd.date_range("1991", periods=12, freq="MS")
    bounds = np.column_stack([starts, pd.date_range("2020-02", periods=12, freq="MS")])
    data = normals().rename(month="time").to_dataset().assign(spans=(("time", "n"), bounds))
    data = data.assign_coords(time=("time", starts, {"climatology": "spans"}))
    data.time.encoding = data.spans.encoding = {"units": "days since 1990-01-01"}
    result = through_file(data)
    np.testing.assert_allclose(result, fao56(normals(), *sun_by_month(LAT[:, None])), rtol=1e-5)
    assert "climatology" in result.time.attrs


def test_a_360_day_calendar():
    time = xr.date_range("2050-12-20", periods=11, calendar="360_day")
    hours = daily(11).assign_coords(time=time)
    geometry = sun(LAT[:, None], np.arange(350, 361)[:, None, None] * 365 / 360)
    np.testing.assert_allclose(through_file(hours), fao56(hours, *geometry), rtol=1e-5)


def hourly(values_by_local_hour, units, name, days=3):
    """The same local course of the day at three longitudes, stamped at the end of each UTC hour."""
    time, lon = (
        pd.date_range("2020-03-01 01:00", periods=24 * days, freq="h"),
        np.array([-150.0, 0, 135]),
    )
    local = (time.hour.values[:, None, None] - 1 + lon // 15).astype(int) % 24
    coords = {"time": time, "lat": [5.0], "lon": lon}
    return xr.DataArray(
        values_by_local_hour(local) * 1.0, coords, tuple(coords), name, {"units": units}
    )


def test_hours_are_summed_into_local_days_and_an_incomplete_one_is_missing():
    seconds = hourly(lambda hour: 3600 * ((hour >= 8) & (hour < 15)), "s", "sund")
    seconds[36, 0, 1] = np.nan
    seconds.to_netcdf("sun.nc")
    hours = hg.open_sunshine("sun.nc").sel(time=slice("2020-03-01", "2020-03-03"))
    np.testing.assert_array_equal(hours[:, 0], [[7, 7, np.nan], [7, np.nan, 7], [np.nan, 7, 7]])


def test_sunshine_from_direct_irradiance():
    hourly(
        lambda hour: np.where((hour >= 9) & (hour < 15), 121, 119 * (hour == 8)), "W m-2", "DNI"
    ).to_netcdf("dni.nc")
    hours = hg.open_sunshine("dni.nc", derive_from="dni", start="2020-03-02", end="2020-03-02")
    np.testing.assert_array_equal(hours, [[[6, 6, 6]]])
    assert "120 W" in hg.estimate(hours).attrs["sunshine_derivation"]


def test_sunshine_from_cloud_follows_doorenbos_and_pruitt():
    cloud = daily(2, lon=np.arange(5.0)).rename("tcc") * 0 + [0, 0.1, 0.45, 0.9, 1]
    result = hg.estimate(
        cloud, derive_from="cloud", units="fraction", include=["sunshine_fraction"]
    )
    np.testing.assert_allclose(
        result.sunshine_fraction[0, 0], [0.95, 0.85, 0.6, 0.15, 0.05], rtol=1e-6
    )
