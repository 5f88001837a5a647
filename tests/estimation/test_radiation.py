"""Radiation from sunshine. Expected values are from `textbook.py` unless a test names a source."""

import itertools

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import (
    LAT,
    daily,
    daily_radiation,
    fao56,
    normals,
    rmse,
    sun,
    sun_by_month,
    sunshine_under_cloud,
)

import heliogrid as hg


def test_fao56_example_10():
    """Allen et al. (1998), FAO-56, example 10: Rio de Janeiro in May, printed to one decimal."""
    rio = xr.DataArray(7.1, {"lat": -22.9, "dayofyear": 135}, attrs={"units": "h"})
    assert float(hg.estimate(rio, method="fao56").global_radiation) == pytest.approx(14.5, abs=0.05)


@pytest.mark.parametrize("order", list(itertools.permutations(("time", "lat", "lon"))))
@pytest.mark.parametrize("lazy", [False, True])
def test_equal_sized_dimensions_in_any_order(order, lazy):
    hours = daily(20)
    given = (
        hours.transpose(*order).chunk(dict.fromkeys(order, 7)) if lazy else hours.transpose(*order)
    )
    before = given.copy(deep=True)
    result = hg.estimate(given)
    assert (result.global_radiation.dims, result.global_radiation.dtype) == (order, np.float32)
    assert set(result.day_length.dims) == {"time", "lat"}
    np.testing.assert_allclose(
        result.global_radiation.transpose(*hours.dims), daily_radiation(hours), rtol=1e-5
    )
    xr.testing.assert_identical(given, before)


def test_other_names_extra_dimensions_and_a_scalar_latitude():
    hours = daily(5)
    members = xr.concat([hours, hours], "number").rename(lat="latitude", time="valid_time")
    result = hg.estimate(members).global_radiation
    assert result.dims == members.dims
    np.testing.assert_allclose(result[1], daily_radiation(hours), rtol=1e-5)
    point = hg.estimate(hours.isel(lat=3, lon=0)).global_radiation
    np.testing.assert_allclose(point, daily_radiation(hours)[:, 3, 0], rtol=1e-5)


@pytest.mark.parametrize(("units", "factor"), [("%", 100), ("fraction", 1)])
def test_relative_sunshine(units, factor):
    hours, (h0, s0) = normals(), sun_by_month(LAT[:, None])
    result = hg.estimate(hours / s0 * factor, units=units)
    np.testing.assert_allclose(result.global_radiation, fao56(hours, h0, s0), rtol=1e-5)


@pytest.mark.parametrize(
    ("units", "joules_per_m2"), [("kWh/m2", 1000 * 3600), ("J/cm2", 100**2), ("W/m2", 24 * 3600)]
)
def test_output_units(units, joules_per_m2):
    """By the definitions of the units. A watt is kept up for a day."""
    result = hg.estimate(daily(2), output_units=units)
    np.testing.assert_allclose(
        result.global_radiation * joules_per_m2 / 1e6, daily_radiation(daily(2)), rtol=1e-5
    )


@pytest.mark.huge
@pytest.mark.parametrize("model", ["tiwari", "cameroon-nigeria"])
@pytest.mark.parametrize("projected", [False, True])
def test_forty_years_of_the_globe_build_without_computing(no_compute, projected, model):
    time = pd.date_range("1983", "2023", inclusive="left")
    lat, lon = np.arange(3600) * 0.05 - 89.975, np.arange(7200) * 0.05 - 179.975
    values = da.zeros((time.size, 3600, 7200), chunks=(30, 1800, 1800), dtype="f4")
    dims, coords = ("time", "lat", "lon"), {"time": time, "lat": lat, "lon": lon}
    if projected:
        dims = ("time", "y", "x")
        for name, axis in (("lat", lat[:, None]), ("lon", lon[None])):
            coords[name] = (dims[1:], axis + da.zeros((3600, 7200), chunks=1800))
    with no_compute():
        result = hg.estimate(xr.DataArray(values, coords, dims, attrs={"units": "h"}), model)
    assert result.global_radiation.chunks == values.chunks
    assert result.day_length.ndim == 2 + projected


def test_impossible_values():
    """The hour of slack and the flags are those of "Impossible values" in docs/conventions.md."""
    hours = daily(1)
    h0, s0 = sun(LAT[0], hours.time.dt.dayofyear.item())
    hours[0, 0, :4] = [np.nan, s0 + 0.9, s0 + 1.1, -0.1]
    with pytest.warns(hg.HeliogridWarning) as caught:
        result = hg.estimate(hours, include=["quality_flag"])
    assert len(caught) == 1
    np.testing.assert_allclose(
        result.global_radiation[0, 0, :4], [np.nan, fao56(s0, h0, s0), np.nan, np.nan], rtol=1e-6
    )
    assert result.quality_flag[0, 0, :5].values.tolist() == [1, 2, 4, 4, 0]
    assert (result.attrs["count_read_as_day_length"], result.attrs["count_impossible"]) == (1, 2)


def test_over_five_percent_impossible_names_the_likely_cause():
    """One day of the ten is impossible. The limit of 5 % is that of docs/conventions.md."""
    hours = daily(10)
    hours[0] = 60 + np.arange(hours[0].size).reshape(hours[0].shape)
    with pytest.raises(hg.HeliogridError, match=r"10%.*--scale.*--units"):
        hg.estimate(hours)


def test_polar_night_is_zero_and_missing_stays_missing():
    """In December the sun does not rise at 80° N, so H0 is 0."""
    hours = daily(3, lat=np.array([80.0, 90.0])) * 0
    hours[0, 0, 0] = np.nan
    result = hg.estimate(hours, units="h/day").global_radiation
    np.testing.assert_array_equal(result, hours)


def test_lazy_monthly_hours_need_their_units_said():
    hours = normals().assign_attrs(units="h").chunk()
    with pytest.raises(hg.HeliogridError, match="units='h/day'"):
        hg.estimate(hours)


def test_biome4_cell_by_cell_and_against_sse(cli, shared):
    source = shared / "grids/sunshine_biome4.nc"
    assert cli("estimate", source, "-o", "h.nc").code == 0
    radiation = xr.load_dataset("h.nc").global_radiation
    expected = monthly_radiation(xr.load_dataarray(source) / 100)
    np.testing.assert_allclose(radiation, expected, rtol=1e-5)
    # The figure in docs/inputs.md, which the textbook's values must bear out.
    assert error_against_sse(expected, shared) == pytest.approx(1.49, abs=0.005)


def test_the_cloud_route_costs_twice_the_error(cli, shared):
    source = shared / "grids/cloud_cru.nc"
    assert cli("estimate", source, "--from", "cloud", "-o", "h.nc").code == 0
    result = xr.load_dataset("h.nc")
    assert "Doorenbos" in result.attrs["sunshine_derivation"]
    percent = xr.load_dataarray(source)
    expected = monthly_radiation(percent.copy(data=sunshine_under_cloud(percent / 10)))
    np.testing.assert_allclose(result.global_radiation, expected, rtol=1e-5)
    # The figure in docs/inputs.md, which the textbook's values must bear out.
    assert error_against_sse(expected, shared) == pytest.approx(3.0, abs=0.1)


def monthly_radiation(relative_sunshine):
    """The textbook's H for a climatology over (month, lat, lon)."""
    h0, s0 = sun_by_month(relative_sunshine.lat.values[:, None])
    return fao56(relative_sunshine * s0, h0, s0)


def error_against_sse(radiation, shared):
    """RMSE in MJ/m²/day against NASA SSE 6.0, which is in kWh, over Cameroon and Nigeria."""
    box = radiation.sel(lat=slice(1, 14.5), lon=slice(2, 17))
    sse = xr.load_dataarray(shared / "grids/radiation_nasa_sse.nc") * 3.6
    return rmse(box, sse.sel(lat=box.lat, lon=box.lon, method="nearest"))


@pytest.mark.parametrize("units", ["h", "%"])
@pytest.mark.parametrize("odd", [5, np.nan, -1, 12.6, 30])
def test_the_short_way_for_a_line_gives_what_the_long_way_gives(units, odd):
    """A property: asking for the flags takes the general kernel, and must change no value."""
    hours = daily(4, lat=np.linspace(-20, 15, 300), lon=np.linspace(0, 30, 300))
    hours[1, -3:, :5] = odd
    sunshine = (hours * (1 if units == "h" else 8)).assign_attrs(units=units)
    short, long = hg.estimate(sunshine), hg.estimate(sunshine, include=["quality_flag"])
    np.testing.assert_allclose(short.global_radiation, long.global_radiation, rtol=1e-6)
    counts = [{k: v for k, v in each.attrs.items() if "count" in k} for each in (short, long)]
    assert counts[0] == counts[1]
