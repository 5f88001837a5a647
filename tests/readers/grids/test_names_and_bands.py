"""Time that stands only in the names of files, or in the names and tags of bands."""

import numpy as np
import pandas as pd
import processes
import pytest
import rasterio
from textbook import at_centre, small

import heliogrid as hg
from heliogrid.conventions import Reading
from heliogrid.readers.grids.file_dates import when_by_name

JULY_FIRST = np.roll(np.arange(1, 13), 6)
AS_TEXT = sorted(range(1, 13), key=str)


def raster(path, values, names=None):
    transform = rasterio.Affine(1, 0, 11.5, 0, -1, 13.5)
    with rasterio.open(
        path, "w", "GTiff", 3, 3, len(values), "EPSG:4326", transform, "float32"
    ) as f:
        f.write(small(values, range(len(values))).values)
        f.descriptions = names or [None] * len(values)


def read(path, **options):
    return hg.open_sunshine(path, units="h/day", **options)


@pytest.mark.parametrize(
    ("names", "stated", "expected"),
    [
        ("s_2019031 s_2019032", {"period": "dekad"}, "2019-03-d1 2019-03-d2"),
        ("s_2019031 s_2019032", {"period": "day"}, "2019-01-31 2019-02-01"),
        (
            "s_2019031 s_2019032 s_2019033 s_2019041",
            {},
            "2019-03-d1 2019-03-d2 2019-03-d3 2019-04-d1",
        ),
        ("s_2019033 s_2019034", {}, "2019-02-02 2019-02-03"),
        ("s_2019-03-dk1 s_2019-03-dk2", {}, "2019-03-d1 2019-03-d2"),
        ("s_2019_dek08 s_2019_dek36", {}, "2019-3-d2 2019-12-d3"),
        ("s_12_03_2019 s_13_03_2019", {}, "2019-03-12 2019-03-13"),
        ("s_03122019 s_03132019", {}, "2019-03-12 2019-03-13"),
        ("s_01.03.2019 s_02.03.2019", {"date_order": "mdy"}, "2019-01-03 2019-02-03"),
        ("s_01mar2019 s_02mar2019", {}, "2019-3-01 2019-3-02"),
        ("s_032019 s_042019", {}, "2019-3 2019-4"),
        ("s_jul_2018 s_jul_2019", {}, "2018-7 2019-7"),
        ("s_07_juillet_2018 s_08_aout_2018", {}, "2018-7 2018-8"),
        ("s_2019_3_9 s_2019_3_10", {}, "2019-3-9 2019-3-10"),
        ("s_20190301 s_20190302", {}, "2019-03-01 2019-03-02"),
        ("s_v02_2018 s_v02_2019", {}, "2018 2019"),
        ("s_1991-2020_01 s_1991-2020_02", {}, "1 2"),
        ("s_day1 s_day2", {}, ""),
    ],
)
def test_names(names, stated, expected):
    assert list(map(str, when_by_name(names.split(), Reading(**stated)) or [])) == expected.split()


@pytest.mark.parametrize(
    ("names", "option"),
    [
        ("s_2019031 s_2019032", "--period dekad"),
        ("s.2019.03.1 s.2019.03.2", "--period dekad"),
        ("s_01_03_2019 s_02_03_2019", "--date-order"),
        ("s_2009-10 s_2010-11", "--period year"),
        ("s_07_2018 s_07_2019", "--period month"),
    ],
)
def test_names_that_can_be_read_in_two_ways(names, option):
    with pytest.raises(hg.HeliogridError, match=option):
        when_by_name(names.split(), Reading())


def test_the_order_of_dates_reaches_the_reader():
    for day in (1, 2):
        raster(f"sun_0{day}_03_2019.tif", [day + 4])
    found = read("sun_*.tif", date_order="dmy")
    assert found.time.dt.dayofyear.values.tolist() == [60, 61]
    assert hg.inspect("sun_*.tif", units="h", date_order="dmy")["evidence"]["period"].startswith(
        "the names of the files"
    )


@pytest.mark.parametrize(
    ("months", "name"),
    [
        (AS_TEXT, "sun_{}".format),
        (AS_TEXT, str),
        (AS_TEXT, lambda month: f"{month - 1}_sun"),
        (JULY_FIRST, lambda month: f"sun {pd.Timestamp(2001, month, 1):%b}"),
        (JULY_FIRST, lambda month: f"X{2018 + (month < 7)}.{month:02}.01"),
    ],
)
def test_bands_are_the_months_that_their_names_say(months, name):
    raster("sun.tif", np.array(months) / 2, [name(month) for month in months])
    found = read("sun.tif")
    number = found.month if "month" in found.dims else found.time.dt.month
    np.testing.assert_array_equal(at_centre(found), number / 2)


def test_unnamed_bands_are_dated_from_the_first():
    raster("sun.tif", JULY_FIRST / 2)
    found = read("sun.tif", date="2018-07")
    np.testing.assert_array_equal(at_centre(found), found.time.dt.month / 2)
    raster("dekads.tif", [6] * 36)
    with pytest.raises(hg.HeliogridError, match="--date"):
        read("dekads.tif")
    assert read("dekads.tif", date="2019").time.dt.day.values.tolist() == [1, 11, 21] * 12


def test_named_months_keep_their_order_under_a_date():
    raster("sun.tif", JULY_FIRST / 2, [f"sun_{month}" for month in JULY_FIRST])
    np.testing.assert_array_equal(at_centre(read("sun.tif", date="2019")), np.arange(1, 13) / 2)


def test_through_gdal_and_rioxarray(tool):
    import rioxarray

    time = pd.date_range("2018-07", periods=12, freq="MS")
    data = small(JULY_FIRST / 2, time, units="h")
    data.lat.attrs["units"], data.lon.attrs["units"] = "degrees_north", "degrees_east"
    data.to_netcdf("sun.nc")
    translate = [tool("gdal_translate"), "-q", "-a_srs", "EPSG:4326"]
    processes.run(*translate, "sun.nc", "tagged.tif")
    np.testing.assert_array_equal(read("tagged.tif").time, time)
    raster("plain.tif", np.arange(1, 13) / 2)
    processes.run(*translate, "plain.tif", "bands.nc")
    rioxarray.open_rasterio("plain.tif").to_netcdf("rio.nc")
    for name in ("bands.nc", "rio.nc"):
        np.testing.assert_array_equal(at_centre(read(name)), np.arange(1, 13) / 2)
