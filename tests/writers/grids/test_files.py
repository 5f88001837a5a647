"""What is written follows CF, and opens in other programs."""

import numpy as np
import pandas as pd
import processes
import pytest
import xarray as xr
from textbook import daily, daily_radiation, normals

import heliogrid as hg
from heliogrid.arrays import blocks

EVERYTHING = ["sunshine_fraction", "clearness_index", "quality_flag"]
KINDS = {
    "daily": lambda: hg.estimate(daily().chunk(time=7), "cameroon-nigeria", include=EVERYTHING),
    "months of no year": lambda: hg.estimate(normals(), output_units="kWh/m2"),
    "360 days": lambda: hg.estimate(
        daily(5).assign_coords(time=xr.date_range("2050", periods=5, calendar="360_day"))
    ),
    "ensemble": lambda: hg.estimate(daily(3).expand_dims(number=[0, 1]), output_units="W/m2"),
    "point": lambda: hg.estimate(daily().isel(lat=0, lon=0), output_units="J/cm2"),
    "one day": lambda: hg.estimate(daily().isel(time=0)),
    "stations": lambda: hg.estimate(hg.read_stations("papers")),
    "geometry": lambda: hg.solar_geometry([4.0, 8.0]),
    "position": lambda: hg.solar_position(
        pd.date_range("2024", periods=5, freq="h"), [4, 5], [9, 10]
    ),
    "clear instants": lambda: hg.clear_sky(
        pd.date_range("2024", periods=5, freq="h"), [4, 5], [9, 10]
    ),
    "tilted months": lambda: hg.tilt(hg.estimate(normals()), "optimal"),
    **{
        f"dated {by}": lambda by=by: hg.aggregate(hg.estimate(daily(800)), by)
        for by in ("month", "season", "year", "climatology")
    },
    **{
        f"undated {by}": lambda by=by: hg.aggregate(hg.estimate(normals()), by)
        for by in ("season", "year")
    },
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_file_passes_the_cf_checker(kind, cf_problems):
    hg.write(KINDS[kind](), "r.nc")
    assert cf_problems("r.nc") == []


def test_instants_stay_instants():
    time = pd.date_range("2024-03-01 06:00", periods=5, freq="h")
    hg.write(hg.clear_sky(time, 4, 9), "r.nc")
    np.testing.assert_array_equal(xr.load_dataset("r.nc").time, time)


@pytest.mark.parametrize("name", ["r.nc", "r.zarr"])
@pytest.mark.parametrize("compression", ["zlib", "none"])
def test_lazy_and_plain_writing_agree(name, compression):
    hours = daily(11, lat=np.linspace(13, 0, 150), lon=np.linspace(0, 15, 130))
    hours[3, :4, 0] = -1
    uneven = hours.chunk(time=(4, 1, 6), lat=(100, 50)).transpose("lon", "time", "lat")
    hg.write(hg.estimate(uneven, include=EVERYTHING), name, compression=compression)
    hg.write(hg.estimate(hours, include=EVERYTHING), "plain.nc")
    lazy, plain = xr.load_dataset(name), xr.load_dataset("plain.nc")
    xr.testing.assert_equal(lazy, plain)
    assert lazy.count_impossible == plain.count_impossible == 4


def test_provenance(cli):
    daily().to_netcdf("sun.nc")
    cli("estimate", "sun.nc", "--model", "page", "-o", "r.nc")
    result = xr.load_dataset("r.nc")
    assert result.Conventions == "CF-1.11"
    assert result.model_coefficients.tolist() == [0.23, 0.48]
    assert "Page" in result.model_source and hg.__version__ in result.source
    assert result.history.endswith("heliogrid estimate sun.nc --model page -o r.nc")
    assert result[result.global_radiation.grid_mapping].grid_mapping_name == "latitude_longitude"


def test_directly_written_chunks_open_in_ncdump_cdo_and_gdal(cli, tool, monkeypatch):
    def output(*command):
        return processes.run(tool(command[0]), *command[1:]).out

    monkeypatch.setattr(blocks, "BLOCK_VALUES", 50_000)
    hours = daily(7, lat=np.arange(150) / 10, lon=np.arange(130) / 10)
    hours.to_netcdf("sun.nc")
    cli("estimate", "sun.nc", "-o", "r.nc")
    expected = daily_radiation(hours)
    assert "_DeflateLevel = 1" in output("ncdump", "-hs", "r.nc")
    dumped = output("ncdump", "-v", "global_radiation", "r.nc").rsplit("=")[-1].strip(" ;}\n")
    np.testing.assert_allclose(np.array(dumped.split(","), float), expected.ravel(), rtol=1e-5)
    peaks = output("cdo", "-s", "output", "-fldmax", "-selname,global_radiation", "r.nc")
    np.testing.assert_allclose(np.array(peaks.split(), float), expected.max(axis=(1, 2)), rtol=1e-5)
    point = output(
        "gdallocationinfo", "-valonly", "-wgs84", "NETCDF:r.nc:global_radiation", "9", "4"
    )
    np.testing.assert_allclose(np.array(point.split(), float), expected[:, 40, 90], rtol=1e-5)
