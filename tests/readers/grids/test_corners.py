"""The less usual parts of CF, and of producers' own layouts."""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import processes
import pyproj
import pytest
import xarray as xr
from textbook import MONTH_DAYS, at_centre, over_the_day, small

import heliogrid as hg

DAYS = pd.date_range("2019-03-01", periods=4)
MONTHS = pd.date_range("2019", periods=12, freq="MS")


def stored(values, dtype, **attrs):
    """A file whose attributes are exactly these, which xarray would not write."""
    data = small(0, DAYS, units="h").astype(dtype) + np.array(values, dtype)[:, None, None]
    data.assign_attrs(units="h").to_netcdf("sun.nc", encoding={"sunshine": {"_FillValue": None}})
    with netCDF4.Dataset("sun.nc", "a") as file:
        for key, value in attrs.items():
            file["sunshine"].setncattr(key, value)
    return at_centre(hg.open_sunshine("sun.nc"))


@pytest.mark.parametrize(
    ("values", "dtype", "attrs"),
    [
        ([6, 7, -999, 8], "f4", {"missing_value": "-999.f"}),
        ([6, 7, -999.9, 8], "f4", {"missing_value": -999.9}),
        ([6, 7, -999.9, 8], "f8", {"missing_value": np.float32(-999.9)}),
        ([6, 7, np.nan, 8], "f4", {"missing_value": "NA"}),
        ([6, 7, -1, 8], "i2", {"missing_value": [1e20, -1]}),
        ([60, 70, -990, 80], "i2", {"missing_value": -99.0, "scale_factor": 0.1}),
        ([6, 7, 12.5, 8], "f4", {"valid_range": [0.0, 12.0]}),
        ([6, 7, 99, 8], "f4", {"valid_max": "24"}),
        ([60, 70, 125, 80], "i2", {"valid_range": np.int16([0, 120]), "scale_factor": 0.1}),
        ([60, 70, 125, 80], "i2", {"valid_range": [0.0, 12.0], "scale_factor": 0.1}),
    ],
)
def test_codes_for_missing(values, dtype, attrs):
    np.testing.assert_allclose(stored(values, dtype, **attrs), [6, 7, np.nan, 8], rtol=1e-6)


def test_a_valid_range_left_from_daily_values_does_not_empty_their_totals():
    small(7 * MONTH_DAYS, MONTHS, units="h", valid_range=[0.0, 24]).to_netcdf("sun.nc")
    np.testing.assert_allclose(hg.open_sunshine("sun.nc"), 7, rtol=1e-6)
    assert "stale" in hg.inspect("sun.nc")["evidence"]["missing"]


def test_a_valid_range_holds_in_memory_and_in_zarr():
    data = small([50, 101, 50, 50], DAYS, units="%", valid_range=[0, 100])
    data.to_zarr("sun.zarr", zarr_format=2)
    for source in (data, hg.open_sunshine("sun.zarr")):
        missing = np.isnan(at_centre(hg.estimate(source).global_radiation))
        assert missing.tolist() == [False, True, False, False]


@pytest.mark.parametrize("zone", ["+01:00", "+1:00", "+0530", "-6:00"])
def test_months_begin_by_the_clock_of_their_time_zone(zone):
    units = {"units": f"days since 2019-01-01 00:00:00 {zone}"}
    time = xr.Variable("time", (MONTHS - MONTHS[0]).days, units)
    small(7, MONTHS, units="h/day").assign_coords(time=time).to_netcdf("sun.nc")
    np.testing.assert_array_equal(hg.open_sunshine("sun.nc").period_start, MONTHS)
    if zone == "+01:00":
        result = hg.estimate(xr.load_dataset("sun.nc"))
        np.testing.assert_array_equal(result.time_bnds[:, 0], MONTHS)


def test_hours_in_a_time_zone_are_moved_to_utc():
    time = xr.Variable(
        "time", np.arange(1, 49) + 9, {"units": "hours since 2019-03-01 0:00 +09:00"}
    )
    small(over_the_day([6, 3]), time.values, units="h").assign_coords(time=time).to_netcdf("sun.nc")
    np.testing.assert_allclose(at_centre(hg.open_sunshine("sun.nc")), [6, 3], rtol=1e-6)


def test_the_360_calendar_of_monthly_totals_counts_real_months():
    attrs = {"units": "months since 1960-01-01", "calendar": "360"}
    time = xr.Variable("time", 708.5 + np.arange(12), attrs)
    small(7 * MONTH_DAYS, MONTHS, units="h").assign_coords(time=time).to_netcdf("sun.nc")
    np.testing.assert_allclose(hg.open_sunshine("sun.nc"), 7, rtol=1e-6)


def projected(crs, size, units, mapping, /, **others):
    """The position found for a grid whose middle is at 12° N, 13° E."""
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(13, 12)
    data = small(7, DAYS, units="h", grid_mapping="own").rename(lat="y", lon="x").to_dataset()
    for name, middle in (("x", x), ("y", y)):
        data[name] = (name, (middle + np.array([-5e3, 0, 5e3])) / size, {"units": units})
    mappings = {name: ((), 0, attrs) for name, attrs in {**others, "own": mapping}.items()}
    data.assign(mappings).to_netcdf("sun.nc")
    middle = hg.open_sunshine("sun.nc")[0, 1, 1]
    return float(middle.lat), float(middle.lon)


def parameters(crs):
    return {key: value for key, value in pyproj.CRS(crs).to_cf().items() if key != "crs_wkt"}


@pytest.mark.parametrize("easting", [500, 500_000])
def test_a_false_easting_in_kilometres_or_metres(easting):
    mapping = {**parameters(32633), "false_easting": easting}
    assert projected(32633, 1000, "km", mapping) == pytest.approx((12, 13))


def test_geostationary_axes_in_radians():
    crs = "+proj=geos +h=35785831 +lon_0=0 +sweep=y +ellps=WGS84"
    assert projected(crs, 35785831, "rad", parameters(crs)) == pytest.approx((12, 13))


def test_the_variables_own_mapping_among_several():
    others = {"a_utm": parameters(32631), "crs": parameters(4326)}
    assert projected(32633, 1, "m", parameters(32633), **others) == pytest.approx((12, 13))


def test_wrf_files_with_times_as_text():
    time = pd.date_range("2019-03-01", periods=48, freq="h")
    dni = small(700 * (over_the_day([1, 1]) > 1e-9), time)
    dims = ("Time", "south_north", "west_east")
    lat, lon = (
        each.transpose(*dni.dims).values for each in xr.broadcast(dni, dni.lat, dni.lon)[1:]
    )
    data = xr.Dataset(
        {
            "Times": ("Time", time.strftime("%Y-%m-%d_%H:%M:%S").values.astype("S19")),
            "SWDDNI": (dims, dni.values, {"units": "W m-2"}),
            "XLAT": (dims, lat, {"units": "degree_north"}),
            "XLONG": (dims, lon, {"units": "degree_east"}),
        }
    )
    for day in (0, 1):
        data.isel(Time=slice(24 * day, 24 * day + 24)).to_netcdf(f"wrfout_{day}")
    found = hg.open_sunshine("wrfout_*", derive_from="dni")
    np.testing.assert_array_equal(found[:, 1, 1], [11, 11])
    assert float(found.lat[1, 1]) == 12


def test_era5s_versions_are_merged():
    final = small(np.where(np.arange(12) < 10, 0.0, np.nan), MONTHS, "tcc", units="(0 - 1)")
    both = xr.concat([final * 0 + 0.5, final], pd.Index([5, 1], name="expver"))
    both[0, 9:] = 1
    both.assign_attrs(units="(0 - 1)").to_netcdf("era5.nc")
    found = hg.open_sunshine("era5.nc", derive_from="cloud")
    np.testing.assert_allclose(at_centre(found), [0.95] * 10 + [0.05] * 2, rtol=1e-6)


def test_an_hdf5_user_block():
    small(7, DAYS, units="h").to_netcdf("plain.nc")
    Path("sun.nc").write_bytes(b"A header".ljust(1024, b"\0") + Path("plain.nc").read_bytes())
    np.testing.assert_array_equal(hg.open_sunshine("sun.nc"), 7)


def test_a_file_with_text_that_is_also_open_in_xarray():
    small(7, DAYS, units="h").assign_coords(expver=("time", ["0001"] * 4)).to_netcdf("era5.nc")
    program = (
        "import xarray as xr, heliogrid as hg; held = xr.open_dataset('era5.nc');"
        "print(sum(float(hg.open_sunshine('era5.nc').mean()) for _ in range(3)), held.load().sizes)"
    )
    assert processes.run_python("-c", program).out[:4] == "21.0"
