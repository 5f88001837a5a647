"""A real scheduler and two worker processes on loopback."""

import os
import signal

import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from textbook import daily

import heliogrid as hg
from heliogrid.arrays import blocks


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as started:
        yield started


@pytest.fixture(autouse=True)
def local(in_scratch_folder, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 20_000)
    hours = daily(90, "2020-01-01", np.linspace(3, 12, 60), np.linspace(5, 14, 70))
    hours[50, 0, :3] = 20
    hours.to_netcdf("sun.nc", encoding={"sunshine": {"zlib": True, "chunksizes": (1, 60, 70)}})
    hg.write(hg.estimate(hg.open_sunshine("sun.nc"), "cameroon-nigeria"), "local.nc")


def assert_as_local(name):
    found, expected = xr.load_dataset(name), xr.load_dataset("local.nc")
    xr.testing.assert_equal(found, expected)
    assert (found.count_impossible, found.count_valid) == (3, 90 * 60 * 70)


@pytest.mark.parametrize("name", ["h.nc", "h.zarr"])
def test_the_scheduler_option(cli, cluster, name):
    before = cluster.scheduler.n_tasks
    run = cli(
        "estimate",
        "sun.nc",
        "--model",
        "cameroon-nigeria",
        "--scheduler",
        cluster.scheduler_address,
        "-o",
        name,
    )
    assert run.code == 0, run.err
    assert cluster.scheduler.n_tasks > before + 20
    assert_as_local(name)


@pytest.mark.parametrize("name", ["h.nc", "h.zarr"])
def test_an_active_client_outlives_a_killed_worker(cluster, name):
    with Client(cluster) as client:
        client.wait_for_workers(2, timeout=60)
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(done, total):
            if victims and 0 < done < total:
                os.kill(victims.pop(), signal.SIGKILL)

        hg.write(
            hg.estimate(hg.open_sunshine("sun.nc"), "cameroon-nigeria"), name, progress=kill_one
        )
    assert not victims
    assert_as_local(name)
