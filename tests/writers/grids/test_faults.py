"""Whatever goes wrong midway, an existing output stays as it was."""

import signal
from pathlib import Path

import h5py
import numpy as np
import processes
import pytest
from textbook import daily

import heliogrid as hg

# The command, in small blocks, with something done to it at the third one.
SABOTAGED = """
import itertools, os, resource, signal, sys
from heliogrid.cli import main
from heliogrid.arrays import blocks
from heliogrid.estimation.kernel import Clearness
signal.signal(signal.SIGINT, signal.default_int_handler)
blocks.BLOCK_VALUES = 50_000
calls, kernel = itertools.count(), Clearness.__call__
def sabotaged(*arguments, **options):
    if next(calls) == 2:
        {}
    return kernel(*arguments, **options)
Clearness.__call__ = sabotaged
main()
"""


@pytest.fixture(autouse=True)
def files(in_scratch_folder):
    hours = daily(60, lat=np.arange(150) / 10, lon=np.arange(130) / 10)
    hours.to_netcdf("sun.nc", encoding={"sunshine": {"zlib": True, "chunksizes": (1, 150, 130)}})
    Path("h.nc").write_text("precious")


def sabotage(action, output="h.nc"):
    command = ["-c", SABOTAGED.format(action), "estimate", "sun.nc", "-o", output]
    run = processes.run_python(*command, check=False)
    assert Path("h.nc").read_text() == "precious"
    assert "Traceback" not in run.err
    return run


def names():
    return sorted(path.name for path in Path().iterdir())


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("output", ["h.nc", "h.zarr"])
def test_interruption(name, output):
    run = sabotage(f"os.kill(os.getpid(), signal.{name})", output)
    assert (run.code, run.err) == (
        130,
        "error: interrupted. No unfinished output was kept.\n",
    )
    assert names() == ["h.nc", "sun.nc"]


def test_sigkill_leaves_no_output_and_the_next_run_clears_up():
    assert sabotage("os.kill(os.getpid(), signal.SIGKILL)").code == -signal.SIGKILL
    assert [path for path in Path().rglob("*") if "h.nc" in path.name] == [Path("h.nc")]
    assert len(names()) == 3
    hg.write(daily(1), "next.nc")
    assert names() == ["h.nc", "next.nc", "sun.nc"]


@pytest.mark.parametrize("output", ["h.nc", "h.zarr", "h.tif"])
def test_the_disk_refuses_more(output):
    run = sabotage("resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))", output)
    assert run.code == 2
    assert run.err.startswith(f"error: {output}: could not be written (File too large)")
    assert run.err.count("\n") == 1
    assert names() == ["h.nc", "sun.nc"]


def test_a_full_disk_is_named():
    run = sabotage("raise OSError(28, 'No space left on device')")
    assert (run.code, names()) == (2, ["h.nc", "sun.nc"])
    assert "No space left" in run.err


def test_a_corrupt_chunk_midway():
    with h5py.File("sun.nc") as file:
        chunk = file["sunshine"].id.get_chunk_info_by_coord((55, 0, 0))
    with Path("sun.nc").open("r+b") as file:
        file.seek(chunk.byte_offset + chunk.size // 2)
        file.write(bytes(64))
    run = sabotage("pass")
    assert (run.code, names()) == (2, ["h.nc", "sun.nc"])
    assert "sun.nc: cannot read 'sunshine': it is damaged" in run.err
