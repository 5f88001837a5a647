from pathlib import Path

import numpy as np
import pytest
import rasterio
import xarray as xr
from textbook import LAT, LON, daily, normals

import heliogrid as hg
from heliogrid.readers.grids import hdf5_chunks


def raster(path, bands, driver="GTiff", crs="EPSG:4326"):
    transform = rasterio.Affine(0.5, 0, 5, 0, -0.5, 13)
    with rasterio.open(
        path, "w", driver, 20, 20, len(bands), crs, transform, "float32", -9999
    ) as file:
        file.write(bands.fillna(-9999).values[:, ::-1])


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    np.testing.assert_allclose([found.lat, found.lon], [LAT, LON])


def test_geotiff_of_twelve_bands():
    hours = normals().where(lambda values: values > 2)
    raster("sun.tif", hours)
    assert_same(hg.open_sunshine("sun.tif", units="h/day"), hours)


@pytest.mark.parametrize("name", ["sun_{}.tif", "sun_2018-{:02}.tif"])
def test_one_geotiff_a_month(name):
    for month in range(1, 13):
        raster(name.format(month), normals()[[month - 1]])
    assert_same(hg.open_sunshine("sun_*.tif", units="h/day"), normals())


def test_esri_ascii():
    raster("sun.asc", normals()[:1] * 31, "AAIGrid", None)
    assert_same(
        hg.open_sunshine("sun.asc", units="h/month", date="2018-08", crs="EPSG:4326"), normals()[:1]
    )


def test_grib_accumulations_make_days():
    import eccodes

    with Path("sun.grib2").open("wb") as file:
        for start in range(0, 48, 6):
            message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
            keys = {"dataDate": 20200301, "dataTime": 0, "stepType": "accum", "shortName": "sund"}
            for key, value in {**keys, "stepRange": f"{start}-{start + 6}"}.items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, np.full(16 * 31, 7200.0 * (start % 24 in (6, 12))))
            eccodes.codes_write(message, file)
    hours = hg.open_sunshine("sun.grib2").sel(lat=10, lon=0)
    np.testing.assert_allclose(hours.sel(time=slice("2020-03-01", "2020-03-02")), [4, 4])


def test_a_station_dimension():
    hours = daily(5).isel(lat=xr.Variable("site", [4, 1]), lon=xr.Variable("site", [0, 7]))
    hours.assign_coords(site=["=a", "b"]).to_netcdf("sun.nc")
    hg.write(hg.estimate(hg.open_sunshine("sun.nc")), "h.nc")
    found = xr.load_dataset("h.nc")
    assert found.site.values.tolist() == ["=a", "b"]
    np.testing.assert_allclose(found.global_radiation.T, hg.estimate(hours).global_radiation)


def test_overlapping_files_are_refused(refused):
    daily(10).to_netcdf("a.nc")
    daily(10, "2019-12-19").to_netcdf("b.nc")
    refused("b.nc: it overlaps a.nc", "estimate", "*.nc", "-o", "h.nc")


def test_files_on_other_grids_are_refused(refused):
    daily(2).to_netcdf("a.nc")
    daily(2, "2019-12-12", LAT + 1).to_netcdf("b.nc")
    refused("grid differs", "estimate", "a.nc", "b.nc", "-o", "h.nc")


@pytest.mark.parametrize(
    ("region", "expected"),
    [("-10,0,10,20", [-7.5, -2.5, 2.5, 7.5]), ("172,0,-172,20", [-177.5, -172.5, 172.5, 177.5])],
)
def test_regions_across_greenwich_and_the_date_line(region, expected):
    hours = daily(lon=np.arange(2.5, 360, 5))
    hours.to_netcdf("sun.nc")
    found = hg.open_sunshine("sun.nc", region=region, start="2020-01")
    assert found.lon.values.tolist() == expected
    np.testing.assert_array_equal(found, hours.sel(lon=np.mod(expected, 360), time="2020-01"))


@pytest.mark.parametrize(
    "encoding",
    [
        {"zlib": True, "chunksizes": (1, 50, 60)},
        {"zlib": True, "shuffle": False, "chunksizes": (4, 17, 23)},
        {
            "zlib": True,
            "dtype": "i2",
            "scale_factor": 0.001,
            "_FillValue": -1,
            "chunksizes": (3, 50, 31),
        },
        {"chunksizes": (2, 30, 30)},
        {"contiguous": True},
        {"zlib": True, "fletcher32": True},
    ],
)
def test_direct_chunk_reads_agree_with_the_netcdf_library(encoding, monkeypatch):
    hours = daily(9, lat=np.linspace(0, 9, 50), lon=np.linspace(0, 9, 60)).where(lambda v: v > 2)
    hours.to_netcdf("sun.nc", encoding={"sunshine": encoding})
    covered = hdf5_chunks.read_box("sun.nc", "sunshine", (slice(0, 1),) * 3) is not None
    assert covered == ("fletcher32" not in encoding)
    fast = hg.open_sunshine("sun.nc", region="1,2,8,7").values
    monkeypatch.setattr(hdf5_chunks, "read_box", lambda *_: None)
    np.testing.assert_array_equal(fast, hg.open_sunshine("sun.nc", region="1,2,8,7"))
    np.testing.assert_allclose(fast, hours.sel(lat=slice(2, 7), lon=slice(1, 8)), atol=1e-3)
