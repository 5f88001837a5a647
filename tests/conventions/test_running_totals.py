"""Totals that run through a day or a forecast give the amount of each step."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import at_centre, bounded, over_the_day, small

import heliogrid as hg
from heliogrid.conventions import Reading
from heliogrid.readers.grids.opening import read_grid

SUN = np.array([6, 2, 0, 5.5, 4, 6.5])
START = pd.Timestamp("2019-03-01")


def ends(hours, count=None):
    return START + pd.to_timedelta(np.arange(1, (count or 144 // hours) + 1) * hours, "h")


def running(amounts, steps):
    return amounts.reshape(-1, steps).cumsum(axis=1).ravel()


def read(data, **options):
    data.to_netcdf("sun.nc")
    return at_centre(hg.open_sunshine("sun.nc", **options))


@pytest.mark.parametrize(
    ("hours", "cycle"), [(1, 24), (1, 12), (3, 24), (6, 24), (1, 144), (3, 72)]
)
def test_on_a_time_axis(hours, cycle):
    totals = running(over_the_day(SUN, hours), cycle // hours)
    data = small(totals * 3600, ends(hours), "sund", units="s")
    np.testing.assert_allclose(read(data), SUN, atol=1e-4)
    np.testing.assert_allclose(read(data, start="2019-03-04"), SUN[3:], atol=1e-4)
    assert "running totals" in hg.inspect("sun.nc")["evidence"]["period"]


def test_stamps_that_open_their_steps_do_not_make_running_totals():
    # At 135° E the steps from 18, 00 and 06 UTC hold a day's morning, midday and evening.
    hours = np.tile([2.75, 6, 2.75, 0], 6)
    data = small(hours, ends(6) + pd.Timedelta("12h"), units="h")
    data.assign_coords(lon=data.lon + 122).to_netcdf("sun.nc")
    np.testing.assert_allclose(hg.open_sunshine("sun.nc")[:, 1, 1], [11.5] * 6)


def test_a_missing_total_loses_only_its_day():
    totals = running(over_the_day(SUN), 24)
    totals[35] = np.nan
    expected = np.where(np.arange(6) == 1, np.nan, SUN)
    np.testing.assert_allclose(read(small(totals, ends(1), units="h")), expected, atol=1e-4)


@pytest.mark.parametrize("day_before", [0, 0.4, 0.9, 7])
@pytest.mark.parametrize(("hours", "bounds"), [(1, False), (3, False), (1, True)])
def test_the_total_of_the_day_before_is_no_part_of_the_first_day(day_before, hours, bounds):
    totals = [day_before, *running(over_the_day(SUN, hours), 24 // hours)]
    stamps = ends(hours).insert(0, START)
    data = small(totals, stamps, units="h")
    if bounds:
        data = bounded(data, (stamps - pd.Timedelta("1s")).floor("D"), stamps)
    np.testing.assert_allclose(read(data), SUN, atol=1e-4)


def test_a_first_total_is_its_own_if_the_sun_has_not_shone_since_the_restart():
    totals = running(over_the_day(SUN, 3), 8)
    # The first step, from 03 to 06 UTC, holds the sunrise at 20° E.
    data = small((totals + 0.5 * (np.arange(48) % 8 > 0))[1:], ends(3)[1:], units="h")
    data.assign_coords(lon=data.lon + 7).to_netcdf("sun.nc")
    np.testing.assert_allclose(hg.open_sunshine("sun.nc")[:, 1, 1], SUN + 0.5, atol=1e-4)


def forecasts(amounts, every, length, hours, summed, first=0):
    """Runs `every` so many hours, as cfgrib lays them out."""
    runs = np.arange(0, 144 - length + 1, every)
    values = np.stack([amounts[run // hours :][: length // hours] for run in runs])
    values = np.pad(values.cumsum(axis=1) if summed else values, [(0, 0), (1, 0)])
    steps = pd.to_timedelta(np.arange(0, length + 1, hours), "h")
    values = xr.DataArray(values, {"time": START + pd.to_timedelta(runs, "h"), "step": steps})
    values = values.isel(step=slice(first, None)) * small(1, [0]).isel(time=0, drop=True)
    return values.assign_coords(valid_time=values.time + values.step).rename("sund")


@pytest.mark.parametrize("summed", [True, False])
@pytest.mark.parametrize(
    ("every", "length", "hours", "first"),
    [(24, 24, 1, 1), (12, 12, 3, 0), (24, 48, 6, 0), (144, 144, 3, 0), (144, 144, 24, 1)],
)
def test_over_start_and_step(every, length, hours, first, summed):
    data = forecasts(over_the_day(SUN, hours), every, length, hours, summed, first)
    data = (data.squeeze("time") if every == 144 else data).assign_attrs(units="h")
    np.testing.assert_allclose(read(data), SUN, atol=1e-4)
    in_memory = hg.estimate(data, include=["sunshine_fraction"])
    hours_again = at_centre(in_memory.sunshine_fraction * in_memory.day_length)
    np.testing.assert_allclose(hours_again, SUN, atol=1e-4)


@pytest.mark.parametrize("attrs", [{}, {"GRIB_stepType": "accum"}])
@pytest.mark.parametrize("days", [2, 4])
def test_dull_days_of_a_forecast_are_differenced_though_each_total_fits_a_day(days, attrs):
    dull = np.array([3, 2, 0, 3.5, 1, 2])
    data = forecasts(dull, 144, 144, 24, summed=True).squeeze("time").isel(step=slice(days + 1))
    data = data.assign_attrs(units="h", **attrs)
    with pytest.warns(hg.HeliogridWarning, match="only rises"):
        np.testing.assert_allclose(read(data), dull[:days])
    np.testing.assert_allclose(read(data, start="2019-03-02", end="2019-03-02"), dull[1:2])
    np.testing.assert_allclose(read(data, period="day"), dull[:days].cumsum())


def test_dull_radiation_of_a_forecast_is_differenced():
    dull = np.array([9, 6, 8, 7, 9, 9.0])
    data = forecasts(dull * 1e6, 144, 144, 24, summed=True).squeeze("time").isel(step=slice(4))
    data.rename("ssrd").assign_attrs(units="J m-2").to_netcdf("h.nc")
    np.testing.assert_allclose(at_centre(hg.open_radiation("h.nc").global_radiation), dull[:3])


def test_one_file_for_each_run():
    data = forecasts(over_the_day(SUN, 3), 24, 24, 3, True, 1).assign_attrs(units="h")
    for run in range(6):
        data.isel(time=run).to_netcdf(f"run{run}.nc")
        data.isel(time=[run]).to_netcdf(f"kept{run}.nc")
    for pattern in ("run?.nc", "kept?.nc"):
        np.testing.assert_allclose(at_centre(hg.open_sunshine(pattern)), SUN, atol=1e-4)


def test_overlapping_three_and_six_hour_totals_and_means(cli):
    start = ends(6).repeat(2) - pd.Timedelta("6h")
    totals = running(over_the_day(SUN, 3), 2)
    data = bounded(small(totals, ends(3), units="h"), start, ends(3))
    np.testing.assert_allclose(read(data), SUN, atol=1e-4)
    watts = running(over_the_day(SUN + 12, 3), 2) * 1e6 / np.tile([10800, 21600], 24)
    bounded(small(watts, ends(3), "dswrf", units="W m-2"), start, ends(3)).to_netcdf("gfs.nc")
    found = read_grid("gfs.nc", "radiation", Reading()).field
    np.testing.assert_allclose(at_centre(found), SUN + 12, rtol=1e-5)
    assert cli("export", "gfs.nc", "--output-units", "MJ/m2", "-o", "h.tif").code == 0
    with pytest.importorskip("rasterio").open("h.tif") as raster:
        np.testing.assert_allclose(raster.read()[:, 1, 1], SUN + 12, rtol=1e-5)


@pytest.mark.parametrize("files", [1, 17])
@pytest.mark.parametrize("cycle", [6, 48])
def test_grib_totals_from_the_start_and_in_buckets(cycle, files):
    import eccodes

    totals = [0, *running(over_the_day(SUN[:2], 3), cycle // 3)]
    for step, total in enumerate(totals):
        message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
        since = max(3 * step - 1, 0) // cycle * cycle
        keys = {"dataDate": 20190301, "dataTime": 0, "stepType": "accum", "shortName": "sund"}
        for key, value in {**keys, "stepRange": f"{since}-{3 * step}"}.items():
            eccodes.codes_set(message, key, value)
        eccodes.codes_set_values(message, np.full(16 * 31, total * 3600.0))
        with Path(f"sun{step % files:02}.grib2").open("ab") as file:
            eccodes.codes_write(message, file)
    found = hg.open_sunshine("sun*.grib2").sel(lat=12, lon=12)
    np.testing.assert_allclose(
        found.sel(time=slice("2019-03-01", "2019-03-02")), SUN[:2], atol=1e-3
    )
