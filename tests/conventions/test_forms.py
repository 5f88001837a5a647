"""One field, saved in many ways, gives one answer."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import fao56, sun_by_month

import heliogrid as hg

LAT, LON = np.arange(-12.0, 40, 8), np.arange(-9.0, 10, 3)
H0, S0 = sun_by_month(LAT[:, None], 2020)
HOURS = np.random.default_rng(0).uniform(2, 9, (12, LAT.size, LON.size))
EDGES = pd.date_range("2020", periods=13, freq="MS")
DAYS = np.diff(EDGES).astype("m8[D]").astype(float)[:, None, None]

QUANTITIES = [
    (HOURS, {"units": "h/day"}),
    (HOURS, {"units": "hours"}),
    (HOURS * DAYS, {"units": "h"}),
    (HOURS * DAYS, {"units": "hour", "cell_methods": "time: sum"}),
    (HOURS * 60, {"units": "min day-1"}),
    (HOURS * 3600, {"units": "s", "cell_methods": "time: sum within days time: mean over days"}),
    (HOURS * DAYS * 3600, {"units": "s"}),
    (HOURS / S0 * 100, {"units": "percent"}),
    (HOURS / S0, {"units": "1"}),
    ((HOURS * 3600e9).astype("m8[ns]"), {}),
]
STAMPS = {
    "start": EDGES[:-1],
    "middle": EDGES[:-1] + pd.Timedelta("14D12h"),
    "last day": EDGES[1:] - pd.Timedelta("1D"),
    "bounded end": EDGES[1:],
    "months since": xr.Variable(
        "time", np.arange(12.0) + 240, {"units": "months since 2000-01-01"}
    ),
}


def saved(rng):
    def pick(options):
        return options[rng.integers(len(options))]

    (values, attrs), stamps = pick(QUANTITIES), pick(list(STAMPS))
    name = pick(["SDU", "sund", "sunshine"])
    coords = {"time": STAMPS[stamps], "lat": LAT, "lon": LON}
    data = xr.Dataset({name: (tuple(coords), values, attrs)}, coords)
    if stamps == "bounded end":
        data["time_bnds"] = (("time", "nv"), np.column_stack([EDGES[:-1], EDGES[1:]]))
        data.time.attrs["bounds"] = "time_bnds"
        data.time.encoding["units"] = "days since 2000-01-01"
    if pick([0, 1]):
        data = data.assign_coords(lon=data.lon % 360).sortby("lon")
    data = data.isel(lat=slice(None, None, pick([1, -1]))).transpose(
        *rng.permutation(list(coords)), ...
    )
    data = data.rename(
        pick([{}, {"lat": "latitude", "lon": "longitude"}, {"lat": "Lat", "time": "valid_time"}])
    )
    if "time_bnds" in data and "valid_time" in data:
        data.valid_time.attrs["bounds"] = "time_bnds"
    if values.dtype.kind == "f" and pick([0, 1]):
        data[name].encoding = {
            "dtype": "i2",
            "scale_factor": values.max() / 32000,
            "_FillValue": -999,
        }
    container = pick(
        [*["NETCDF4", "NETCDF3_64BIT"][: 1 + (values.dtype.kind == "f")], "zarr", "many"]
    )
    if container == "zarr":
        data.to_zarr("sun.zarr", zarr_format=pick([2, 3]))
        return "sun.zarr"
    if container != "many":
        data.to_netcdf("sun.nc", format=container)
        return "sun.nc"
    time = "time" if "time" in data.dims else "valid_time"
    for step, number in enumerate(rng.permutation(12)):
        data.isel({time: [step]}).to_netcdf(f"sun{number}.nc")
    return "sun*.nc"


@pytest.mark.parametrize("seed", range(80))
def test_every_form_gives_the_same_radiation(seed):
    hg.write(hg.estimate(hg.open_sunshine(saved(np.random.default_rng(seed)))), "h.nc")
    result = xr.load_dataset("h.nc")
    assert result.global_radiation.dims == ("time", "lat", "lon")
    np.testing.assert_allclose(result.global_radiation, fao56(HOURS, H0, S0), rtol=1e-4)
    np.testing.assert_array_equal(result.time_bnds[:, 0], EDGES[:-1])
    np.testing.assert_array_equal(result.lon, LON)
