"""Producers' own ways with dates, units, names and fill values, and files of absurd extent."""

import itertools
import json
import re
import shlex
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from textbook import MONTH_DAYS, at_centre, small, sun, sun_by_month

import heliogrid as hg
from heliogrid.conventions import Reading
from heliogrid.conventions.quantities.units import parse_radiation_units
from heliogrid.readers.grids.opening import read_grid

MONTHS = pd.date_range("2019", periods=12, freq="MS")
H = sun_by_month(12)[0] * np.linspace(0.5, 0.65, 12)
POWER = [*range(201901, 201914)]


def radiation(data, **options):
    data.to_netcdf("h.nc")
    return hg.open_radiation("h.nc", **options)


@pytest.mark.parametrize(
    ("written", "udunits"),
    [
        ("kW m-2", "kW m-2"),
        ("kW-hr/m^2/day", "kW h m-2 day-1"),
        ("W-hr m-2 day-1", "W h m-2 day-1"),
        ("W m**-2 s", "J m-2"),
        ("J s-1 m-2", "W m-2"),
        ("MJ/day/m²", "MJ m-2 day-1"),
        ("mj m⁻² d⁻¹", "MJ m-2 day-1"),
        ("MJm-2day-1", "MJ m-2 day-1"),
        ("kWh/(m2.day)", "kW h m-2 day-1"),
        ("mW/cm2", "mW cm-2"),
        ("MWh/m2", "MW h m-2"),
        ("Watts per square metre", "W m-2"),
        ("kilowatt hours per sq. m per day", "kW h m-2 day-1"),
        ("cal/cm2/min", "thermochemical_calorie cm-2 min-1"),
        ("Langleys/day", "langley day-1"),
        ("0.1 W/m2", "0.1 W m-2"),
    ],
)
def test_units_of_radiation_agree_with_udunits(written, udunits):
    from cf_units import Unit

    unit, found = Unit(udunits), parse_radiation_units(written)
    daily = unit.is_convertible("W m-2")
    assert found.factor == pytest.approx(unit.convert(1, "MJ m-2" + " day-1" * daily), rel=1e-9)
    assert found.per == ("day" if daily else None)


@pytest.mark.parametrize("text", ["kW h kW-1 day-1", "kW h day-1", "m", "W", "J/kg", "mm/day", ""])
def test_other_units_are_not_radiation(text):
    assert parse_radiation_units(text) is None


@pytest.mark.parametrize(
    "stamps",
    [
        MONTHS.strftime("%Y%m%d").astype(int),
        MONTHS.strftime("%Y%m%d").astype(float),
        MONTHS.strftime("%Y%m").astype(int),
        MONTHS.strftime("%Y%j").astype(int),
        MONTHS.strftime("%Y%m%d%H").astype(int),
        MONTHS.strftime("%Y-%m"),
        np.round(2019 + np.arange(12) / 12, 3),
        np.round(2019 + np.arange(0.5, 12) / 12, 3),
        POWER,
    ],
)
def test_dates_written_as_numbers(stamps):
    data = small([*H, H.mean()][: len(stamps)], np.asarray(stamps), "ghi", units="MJ/m2/day")
    found = radiation(data)
    np.testing.assert_allclose(at_centre(found.global_radiation), H, rtol=1e-5)
    np.testing.assert_array_equal(found.time_bnds[:, 0], MONTHS)
    np.testing.assert_array_equal(radiation(data, date="2019").time_bnds[:, 0], MONTHS)


def test_a_climatologys_thirteenth_month_is_the_year():
    data = small([*H, H.mean()], np.arange(1, 14), "ghi", units="MJ/m2/day")
    for found in (radiation(data, period="month"), radiation(data.rename(time="month"))):
        np.testing.assert_allclose(at_centre(found.global_radiation), H, rtol=1e-5)


@pytest.mark.parametrize(("ahead", "first"), [("1h", 0), ("2h", 3), ("5h30min", 0), ("9h", 1)])
def test_a_local_midnight_in_utc_opens_its_month(ahead, first):
    stamps = MONTHS[first:] - pd.Timedelta(ahead)
    small(7 * MONTH_DAYS[first:], stamps, units="h").to_netcdf("sun.nc")
    with pytest.warns(hg.HeliogridWarning, match=f"first step is read as 2019-0{first + 1}"):
        np.testing.assert_allclose(hg.open_sunshine("sun.nc"), 7, rtol=1e-5)


def test_a_tables_local_midnight_in_utc_opens_its_month():
    stamps = (MONTHS - pd.Timedelta("1h")).strftime("%FT%TZ")
    with pytest.warns(hg.HeliogridWarning, match="first step is read as 2019-01"):
        found = hg.read_stations(pd.DataFrame({"time": stamps, "sunshine": 7 * MONTH_DAYS}), lat=12)
    np.testing.assert_allclose(found.sunshine, 7)
    np.testing.assert_array_equal(found.time, MONTHS)


def test_a_months_last_hour_stays_in_it_unless_the_date_is_given():
    small(7 * MONTH_DAYS, MONTHS.shift(1) - pd.Timedelta("1h"), units="h").to_netcdf("sun.nc")
    with pytest.warns(hg.HeliogridWarning, match="pass --date 2019-02|date="):
        np.testing.assert_allclose(hg.open_sunshine("sun.nc"), 7, rtol=1e-5)
    np.testing.assert_array_equal(hg.open_sunshine("sun.nc", date="2019-02").time, MONTHS.shift(1))
    with pytest.raises(hg.HeliogridError, match="12 steps"):
        hg.open_sunshine("sun.nc", date="2019-06")


def test_radiation_is_known_by_its_description_and_units():
    named = small(H / 0.0864, MONTHS, "FSR", units="W/M2", long_name="AVAILABLE SOLAR RADIATION")
    net = named.rename("FDR").assign_attrs(long_name="NET SOLAR RADIATION") / 2
    found = radiation(xr.Dataset({"FSR": named, "FDR": net.assign_attrs(long_name="NET SOLAR")}))
    np.testing.assert_allclose(at_centre(found.global_radiation), H, rtol=1e-5)
    assert hg.inspect("h.nc")["variable"] == "FSR"


def test_a_mean_over_daylight_is_spread_over_the_day():
    h0, s0 = sun(12, np.arange(1, 366))
    days, name = pd.date_range("2019", periods=365), "daylight average incident shortwave radiation"
    data = small(0.5 * h0 / s0 / 0.0036, days, "srad", units="W/m2", long_name=name)
    np.testing.assert_allclose(at_centre(radiation(data).global_radiation), 0.5 * h0, rtol=1e-4)


def test_a_cell_that_is_always_overcast_is_kept():
    cloud = small(0.4, pd.date_range("2019", periods=365), "clt", units="FRACTION OF SKY")
    cloud[:, 1, 1] = 1.00001
    assert hg.estimate(cloud, derive_from="cloud").global_radiation.notnull().all()
    with pytest.raises(hg.HeliogridError, match="never exceeds 1"):
        hg.estimate(cloud[:2].assign_attrs(units="%"), derive_from="cloud")


def test_the_whole_skys_cloud_is_picked_from_among_gribs_layers():
    import eccodes

    kinds = {"atmosphere": 50.0, "isobaricInhPa": 90.0}
    with Path("gfs.grib2").open("wb") as file:
        for day, (level, cloud) in itertools.product((20190304, 20190305), kinds.items()):
            message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
            keys = {"centre": "kwbc", "dataDate": day, "parameterCategory": 6}
            for key, value in {**keys, "parameterNumber": 1, "typeOfLevel": level}.items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, np.full(16 * 31, cloud))
            eccodes.codes_write(message, file)
    np.testing.assert_allclose(hg.open_sunshine("gfs.grib2", derive_from="cloud"), 0.55, rtol=1e-5)


def test_heights_with_no_units_must_fit_on_earth():
    heights = small(9500, MONTHS[:1], "data").isel(time=0, drop=True)
    heights.to_netcdf("feet.nc")
    with pytest.raises(hg.HeliogridError, match="too high for metres"):
        read_grid("feet.nc", "elevation", Reading())
    heights.assign_attrs(long_name="relief", units="ft").rename("rose").to_netcdf("feet.nc")
    np.testing.assert_allclose(read_grid("feet.nc", "elevation", Reading()).field, 2895.6)


def zone_mean(cli, *arguments):
    ring = [[11.5, 10.5], [14.5, 10.5], [14.5, 13.5], [11.5, 13.5], [11.5, 10.5]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    zone = {"type": "Feature", "properties": {"name": "Borno"}, "geometry": shape}
    Path("zone.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [zone]}))
    run = cli("export", *arguments, "--zones", "zone.geojson", "-o", "zones.csv")
    assert run.code == 0, run.err
    return pd.read_csv("zones.csv")["mean"].item()


@pytest.mark.parametrize(
    ("name", "dated", "fill"),
    [
        *((name, True, -999) for name in ("ghi", "global_radiation", "dni")),
        *(("ghi", dated, 0) for dated in (True, False)),
        ("ghi", False, -9999),
        *(("ghi", True, fill) for fill in (-1, 1e20, -3.4e38, 65535)),
    ],
)
def test_undeclared_fill_values_stay_out_of_zone_means(name, dated, fill, cli):
    data = small(20, MONTHS, name, units="MJ m-2 day-1")
    data[:, 0, 0] = fill
    (data if dated else data.isel(time=0, drop=True)).to_netcdf("h.nc")
    assert zone_mean(cli, "h.nc", *["--variable", name] * (name == "dni")) == pytest.approx(20)


def geotiff(path, values):
    values = np.broadcast_to(np.reshape(values, (-1, 1, 1)), (np.size(values), 3, 3)).astype("i2")
    values[:, 0, 0] = -9999
    grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(1, 0, 11.5, 0, -1, 13.5)}
    with rasterio.open(path, "w", "GTiff", 3, 3, len(values), dtype="int16", **grid) as raster:
        raster.write(values)


def test_radiation_with_no_time_is_a_long_term_mean(cli, refused):
    geotiff("GHI.tif", 2190)
    assert zone_mean(cli, "GHI.tif") == 2190
    refused("--radiation-units", "export", "GHI.tif", "--output-units", "MJ/m2", "-o", "h.tif")
    refused("--radiation-units", "inspect", "GHI.tif")
    for units in ("kWh/m2", "kWh/m2/year"):
        given = ("GHI.tif", "--radiation-units", units)
        assert zone_mean(cli, *given) == pytest.approx(21.6)
        assert "long-term mean" in cli("inspect", *given).out
    assert zone_mean(cli, *given, "--output-units", "kWh/m2/year") == pytest.approx(2190)
    refused("needs days or months", "tilt", *given, "-o", "t.nc")


def test_a_winters_undated_map_far_north_is_kept():
    data = small(1.5, MONTHS[:1], "ghi", units="MJ/m2/day").isel(time=0, drop=True)
    data = data.interp(lon=np.linspace(12, 14, 50)).assign_coords(lat=[54.0, 55, 56])
    np.testing.assert_allclose(radiation(data).global_radiation, 1.5)


def test_the_global_solar_atlas_is_inspected_and_exported(shared, cli):
    path = shared / "grids" / "radiation_global_solar_atlas.nc"
    assert hg.inspect(path)["period"] == "a long-term mean"
    stored = xr.load_dataset(path).GHI.sel(lat=slice(10.5, 13.5), lon=slice(11.5, 14.5)).mean()
    assert zone_mean(cli, path, "--per", "year") == pytest.approx(365 * float(stored), rel=1e-3)
    assert pd.read_csv("zones.csv").period.item() == "annual"


@pytest.mark.parametrize(
    ("values", "units"),
    [
        (np.round(H / 0.00864), "W/m2"),
        (np.round(H * 100), "MJ/m2"),
        (H / 0.0864, "MJ/m2"),
        (H / 3.6, "MJ/m2"),
        (H * 1e6 / 24, "J/m2"),
    ],
)
def test_every_mend_that_is_offered_gives_the_right_answer(values, units, cli, refused):
    small(values, MONTHS, "ghi", units=units).to_netcdf("h.nc")
    message = refused("The values fit", "export", "h.nc", "-o", "h.tif")
    for mend in re.findall(r"--[a-z-]+ (?:'[^']*'|\S*\w)", message.split("If the sky")[0]):
        found = zone_mean(cli, "h.nc", *shlex.split(mend), "--output-units", "MJ/m2")
        assert found == pytest.approx(np.average(H, weights=MONTH_DAYS), rel=1e-3), mend


@pytest.mark.parametrize(("units", "factor"), [("W/m2", 1 / 0.0864), ("kWh/m2", MONTH_DAYS / 3.6)])
def test_a_dark_record_that_fits_no_other_units_stands(units, factor):
    with pytest.warns(hg.HeliogridWarning, match="is usual"):
        found = radiation(small(H / 3 * factor, MONTHS, "ghi", units=units))
    np.testing.assert_allclose(at_centre(found.global_radiation), H / 3, rtol=1e-5)


@pytest.mark.huge
@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ((2, 200_000_000, 10), "axis 'lat'"),
        ((2, 200_000, 200_000), "cells"),
        ((20_000, 10_000, 10_000), "values"),
    ],
)
def test_a_huge_declared_extent_is_refused_before_it_is_allocated(sizes, words, refused):
    with netCDF4.Dataset("huge.nc", "w") as file:
        for name, size in zip(("time", "lat", "lon"), sizes, strict=True):
            file.createDimension(name, size)
            axis = file.createVariable(name, "f8", name, zlib=True)
            if size < 1e6:
                axis[:] = np.arange(size) if name == "time" else np.linspace(0, 20, size)
        file["time"].units = "days since 1970-01-01"
        file.createVariable("sunshine", "f4", file.dimensions, chunksizes=(1, 10, 10)).units = "h"
    assert words in refused("over the limit of", "estimate", "huge.nc", "-o", "h.nc")
