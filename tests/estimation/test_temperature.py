"""Temperature models on grids."""

import numpy as np
import pytest
import xarray as xr
from textbook import daily, sun

import heliogrid as hg


@pytest.fixture
def extremes():
    spread = daily() + 3
    coolest = (daily(seed=1) + 290).assign_attrs(units="K")
    warmest = (coolest - 273.15 + spread).assign_attrs(units="degC")
    return xr.Dataset({"tasmax": warmest, "tasmin": coolest})


def expected():
    spread = daily() + 3
    h0 = sun(spread.lat.values[:, None], spread.time.dt.dayofyear.values[:, None, None])[0]
    return 0.16 * np.sqrt(spread.values) * h0


def test_lazily_from_kelvin_and_celsius(extremes, no_compute):
    with no_compute():
        result = hg.estimate(extremes.chunk(time=10), "hargreaves")
    np.testing.assert_allclose(result.global_radiation, expected(), rtol=1e-4)


@pytest.mark.parametrize("inputs", [["both.nc"], ["tasmin.nc", "tasmax.nc"], ["tas*.nc"]])
def test_from_one_file_or_two(cli, extremes, inputs, cf_problems):
    extremes.to_netcdf("both.nc")
    for name, field in extremes.items():
        field.to_netcdf(f"{name}.nc")
    assert cli("estimate", *inputs, "--model", "hargreaves", "-o", "h.nc").code == 0
    np.testing.assert_allclose(xr.load_dataset("h.nc").global_radiation, expected(), rtol=1e-4)
    assert cf_problems("h.nc") == []


def test_tmax_below_tmin_is_impossible(extremes, refused):
    extremes.tasmax[0, 0, 0] = 10
    with pytest.warns(hg.HeliogridWarning, match="temperature.* 1 impossible"):
        assert hg.estimate(extremes, "hargreaves").global_radiation.isnull().sum() == 1
    extremes.rename(tasmax="tasmin", tasmin="tasmax").to_netcdf("swapped.nc")
    refused("Tmax below Tmin", "estimate", "swapped.nc", "--model", "hargreaves", "-o", "h.nc")


def test_both_must_cover_the_same_days(extremes, refused):
    extremes.tasmax.to_netcdf("x.nc")
    extremes.tasmin[1:].to_netcdf("n.nc")
    refused("same days", "estimate", "x.nc", "n.nc", "--model", "hargreaves", "-o", "h.nc")
