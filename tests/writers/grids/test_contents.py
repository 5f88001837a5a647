"""What other programs find in a written grid."""

import json
from pathlib import Path

import numpy as np
import processes
import pytest
import xarray as xr
import zarr
from textbook import daily, daily_radiation

import heliogrid as hg
from heliogrid.conventions.space.projections import with_crs


@pytest.mark.parametrize("compression", ["zlib", "none"])
@pytest.mark.parametrize("name", ["h.nc", "h.zarr"])
def test_a_big_endian_lazy_array(name, compression):
    hg.write(daily(3).astype(">f4").chunk(time=1), name, compression=compression)
    np.testing.assert_array_equal(xr.load_dataset(name).sunshine, daily(3))
    hg.write(hg.estimate(daily(3).astype(">f4").chunk(time=1)), name, compression=compression)
    found = xr.load_dataset(name).global_radiation
    np.testing.assert_allclose(found, daily_radiation(daily(3)), rtol=1e-5)


@pytest.mark.parametrize("lazy", [False, True])
def test_flags_in_zarr_have_a_fill_value_that_is_no_flag(lazy):
    hours = daily(3).chunk(time=1) if lazy else daily(3)
    hg.write(hg.estimate(hours, include=["quality_flag"]), "h.zarr")
    assert json.loads(Path("h.zarr/quality_flag/.zarray").read_text())["fill_value"] < 0
    np.testing.assert_array_equal(zarr.open_array("h.zarr/quality_flag")[:], 0)


@pytest.mark.parametrize("lazy", [False, True])
def test_counts_are_kept_only_while_they_describe_the_values(lazy):
    hours = daily(62, "2019-07-01")
    hours[0, 0, 0] = -1
    result = hg.estimate(hours.chunk(time=31) if lazy else hours)
    months = hg.aggregate(result, "month")
    kept = [result, months, result.isel(time=slice(1, 5)), months.isel(lat=[3, 4])]
    found = []
    for data in [*kept, hg.aggregate(result.isel(lon=[5, 6]), "month")]:
        hg.write(data, "h.nc")
        found.append(xr.load_dataset("h.nc").attrs.get("count_valid"))
    assert found == [hours.size, hours.size, None, None, None]


@pytest.mark.parametrize("name", ["h.nc", "h.zarr"])
def test_rioxarray_sees_the_crs(name):
    import rioxarray  # noqa: F401

    result = with_crs(hg.estimate(daily(40).chunk()))
    hg.write(result, name)
    means = hg.aggregate(result, "month")
    for data in (result, means, xr.load_dataset(name)):
        assert data.rio.crs.to_epsg() == data.global_radiation.rio.crs.to_epsg() == 4326
        assert data.global_radiation.rio.resolution() == (0.5, 0.5)


def test_the_checker_cdo_and_gdal_accept_the_crs(tool, cf_problems):
    hg.write(with_crs(hg.estimate(daily(3))), "h.nc")
    assert cf_problems("h.nc") == []
    cdo = processes.run(tool("cdo"), "-s", "griddes", "h.nc")
    assert "lonlat" in cdo.out and not cdo.err
    gdal = processes.run(tool("gdalinfo"), "NETCDF:h.nc:global_radiation").out
    assert '"EPSG",4326' in gdal
