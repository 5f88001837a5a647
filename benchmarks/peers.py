"""Other ways to do the same job, each run as a process: peers.py NAME INPUT OUTPUT [zlib]."""

import sys


def _direct(sunshine, output, compressed):
    """FAO-56 written directly in xarray and dask."""
    import numpy as np

    day, lat = sunshine.time.dt.dayofyear, np.radians(sunshine.lat)
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + day) / 365)
    sunset = np.arccos((-np.tan(declination) * np.tan(lat)).clip(-1, 1))
    shape = np.sin(sunset) * np.cos(lat) * np.cos(declination) + sunset * np.sin(lat) * np.sin(
        declination
    )
    h0 = (shape * 86400e-6 * 1367 / np.pi * (1 + 0.033 * np.cos(2 * np.pi * day / 365))).astype(
        "f4"
    )
    s0 = (24 / np.pi * sunset).astype("f4")
    radiation = ((0.25 + 0.5 * (sunshine / s0).clip(0, 1)) * h0).rename("global_radiation")
    packing = {"zlib": True, "complevel": 1, "chunksizes": (1, *sunshine.shape[1:])}
    radiation.to_netcdf(output, encoding={radiation.name: packing if compressed else {}})


def xarray(source, output, compressed=None):
    import xarray as xr

    _direct(xr.open_dataset(source, chunks={"time": "auto"}).SDU, output, compressed)


def mfdataset(source, output, compressed=None):
    import xarray as xr

    _direct(xr.open_mfdataset(source).SDU, output, compressed)


def cut(source, output, compressed=None):
    import xarray as xr

    two_countries = {"lat": slice(1, 14.5), "lon": slice(2, 17)}
    _direct(xr.open_mfdataset(source).SDU.sel(two_countries), output, compressed)


def cluster():
    """Not a peer: two worker processes of one thread each, which run until the input ends."""
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as workers:
        print(workers.scheduler_address, flush=True)
        sys.stdin.read()


def release(commit, *arguments):
    """heliogrid as it was at a commit that inputs.py has unpacked."""
    import runpy

    sys.path.insert(0, f"{commit}/src")
    sys.argv = ["heliogrid", *arguments]
    runpy.run_module("heliogrid", run_name="__main__")


def pyet(source, output):
    import numpy as np
    import pyet
    import xarray as xr

    sunshine = xr.open_dataset(source).SDU
    lat = np.radians(sunshine.lat).broadcast_like(sunshine[0]).drop_vars("time", errors="ignore")
    pyet.calc_rad_sol_in(sunshine, lat).astype("f4").rename("global_radiation").to_netcdf(output)


def copy(source, output):
    """The floor: every value read and written, and nothing computed."""
    import netCDF4

    with netCDF4.Dataset(source) as given, netCDF4.Dataset(output, "w") as made:
        given.set_auto_maskandscale(False)
        sunshine = given["SDU"]
        for name, size in zip(sunshine.dimensions, sunshine.shape, strict=True):
            made.createDimension(name, size)
        target = made.createVariable(
            "SDU", "f4", sunshine.dimensions, chunksizes=sunshine.chunking()
        )
        for start in range(0, len(sunshine), 30):
            target[start : start + 30] = sunshine[start : start + 30]


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
