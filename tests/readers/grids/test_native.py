"""Producers' own files, against values worked out from the raw numbers."""

import gzip
import json

import netCDF4
import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr
from textbook import days_of, fao56, sun, sun_by_month, sun_over


@pytest.fixture
def native(shared):
    return lambda start: next((shared / "native").glob(f"{start}*"))


@pytest.fixture
def estimated(cli, cf_problems):
    def run(path, *options):
        done = cli("estimate", path, *options, "-o", "h.nc")
        assert done.code == 0, done.err
        assert cf_problems("h.nc") == []
        return xr.load_dataset("h.nc"), done.err

    return run


def raw(path, *names):
    with netCDF4.Dataset(path) as file:
        return [np.ma.filled(file[name][:].astype(float), np.nan) for name in names]


def test_cmsaf_monthly_total(native, estimated):
    total, lat = raw(native("SDUms"), "SDU", "lat")
    result, _ = estimated(native("SDUms"))
    expected = fao56(total / 31, *sun_over(lat[:, None], days_of(8, 2018)))
    np.testing.assert_allclose(result.global_radiation, expected, rtol=1e-5)
    np.testing.assert_array_equal(result.time_bnds[0], pd.to_datetime(["2018-08", "2018-09"]))


def test_cmsaf_daily_pixel(native, estimated):
    hours, lat = (each.ravel() for each in raw(native("CMSAF"), "SDU", "lat"))
    h0, s0 = sun(lat, pd.date_range("1983", "2015-12-31").day_of_year)
    result, warnings = estimated(native("CMSAF"))
    expected = np.where(hours > s0 + 1, np.nan, fao56(hours, h0, s0))
    np.testing.assert_allclose(result.global_radiation.squeeze(), expected, rtol=1e-5)
    assert int(result.global_radiation.isnull().sum()) == 86 + 14
    assert result.attrs["count_impossible"] == 14
    assert "14 impossible" in warnings


def test_haduk_totals_of_a_leap_year(native, estimated):
    total, lat = raw(native("sun_had"), "sun", "latitude")
    lengths = np.array([len(days_of(month, 2004)) for month in range(1, 13)])[:, None, None]
    result, _ = estimated(native("sun_had"))
    np.testing.assert_allclose(
        result.global_radiation, fao56(total / lengths, *sun_by_month(lat, 2004)), rtol=1e-5
    )
    assert result[result.global_radiation.grid_mapping].grid_mapping_name == "transverse_mercator"


def test_meteoswiss_percent(native, estimated):
    percent, lat = raw(native("SrelM"), "SrelM", "lat")
    result, _ = estimated(native("SrelM"))
    np.testing.assert_allclose(
        result.global_radiation, (0.25 + percent / 200) * sun_over(lat, days_of(5))[0], rtol=1e-5
    )


def test_dwd_needs_units_date_and_crs(native, estimated, refused):
    path = native("grids_germany")
    refused("--crs", "estimate", path, "-o", "h.nc")
    result, _ = estimated(path, "--units", "h/year", "--date", "2015", "--crs", "EPSG:31467")
    with gzip.open(path, "rt") as file:
        total = np.loadtxt(file, skiprows=6)[400, 300]
    x, y = 3280414.711633467 + 300.5 * 1000, 5237500.62890625 + (866 - 400.5) * 1000
    lat = pyproj.Transformer.from_crs(31467, 4326, always_xy=True).transform(x, y)[1]
    found = result.global_radiation.sel(x=x, y=y, method="nearest").item()
    assert found == pytest.approx(fao56(total / 365, *sun_over(lat, range(1, 366))), rel=1e-5)


def test_biome4_as_published_holds_tenths(native, estimated, refused):
    path = native("biome4")
    refused("--scale 0.1", "estimate", path, "-o", "h.nc")
    result, warnings = estimated(path, "--scale", "0.1")
    assert "is always 0" in warnings
    tenths, lat = raw(path, "sun", "lat")
    expected = ((0.25 + tenths / 2000) * sun_by_month(lat[:, None])[0])[:, np.argsort(lat)]
    np.testing.assert_allclose(result.global_radiation, expected, rtol=1e-5)


def test_gfs_is_less_than_a_day(native, refused):
    refused("less than a day", "estimate", native("gfs"), "-o", "h.nc")


def test_era5_layout(native, estimated, refused):
    refused("tp (Total precipitation)", "estimate", native("data_stream"), "-o", "h.nc")
    data = xr.load_dataset(native("data_stream"))
    data["sund"] = (data.tp * 0 + 18000).drop_attrs(deep=False).assign_attrs(units="s")
    data.drop_vars("tp").to_netcdf("sun.nc")
    result, _ = estimated("sun.nc")
    first = pd.Timestamp(data.valid_time.values[0])
    expected = fao56(5, *sun_over(np.sort(data.latitude), days_of(first.month, first.year)))
    np.testing.assert_allclose(result.global_radiation[0, :, 0], expected, rtol=1e-5)


def test_cordex_layout(native, estimated, refused):
    refused("tas (Near-Surface", "estimate", native("tas_"), "-o", "h.nc")
    data = xr.load_dataset(native("tas_"), decode_times=False).rename(tas="sund")
    data.sund[:] = 18000
    data.sund.attrs |= {
        "units": "s",
        "standard_name": "duration_of_sunshine",
        "long_name": "Sunshine",
    }
    data.to_netcdf("sun.nc")
    result, _ = estimated("sun.nc")
    np.testing.assert_allclose(
        result.global_radiation[40], fao56(5, *sun(data.lat.values, 41)), rtol=1e-5
    )


def test_inspect_gives_its_evidence(native, cli):
    report = json.loads(cli("inspect", native("SDUms"), "--json").out)
    assert (report["variable"], report["units"]) == ("SDU", "hours a day")
    assert "2018-08-01 to 2018-08-31" in report["period"]
    assert "time_coverage" in report["evidence"]["period"]
    assert "totals" in report["evidence"]["units"]
    assert report["missing"] == pytest.approx(np.isnan(raw(native("SDUms"), "SDU")[0]).mean())
    assert "evidence:" in cli("inspect", native("SDUms")).out
