"""The suite's own bounds on time, memory and cores."""

import sys
from pathlib import Path

import pytest
from conftest import HUGE_TEST_MEMORY
from processes import run_python

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it forks and locks as Linux does")

# A child that hangs, with a child of its own that holds a lock for as long as it lives.
HANGS = """
import fcntl, os, time
if os.fork() == 0:
    lock = open("lock", "w")
    fcntl.flock(lock, fcntl.LOCK_EX)
time.sleep(3600)
"""


@linux_only
def test_a_timeout_ends_the_child_and_its_own_children():
    with pytest.raises(pytest.fail.Exception, match="still running after 2 s"):
        run_python("-S", "-c", HANGS, timeout=2)
    run_python("-c", "import fcntl; fcntl.flock(open('lock', 'w'), fcntl.LOCK_EX)", timeout=60)


def test_a_child_that_fails_fails_the_test():
    with pytest.raises(pytest.fail.Exception, match="exit code 3"):
        run_python("-c", "raise SystemExit(3)")


def test_a_capped_child_cannot_swell():
    done = run_python("-c", "bytes(300_000_000)", memory=200_000_000, check=False)
    assert "MemoryError" in done.err


@pytest.mark.huge
def test_a_test_marked_huge_is_capped():
    limits = Path("/proc/self/limits").read_text()
    assert int(limits.split("Max address space")[1].split()[0]) <= HUGE_TEST_MEMORY


def test_no_more_workers_than_cores_that_may_be_used(monkeypatch, pytestconfig):
    monkeypatch.setenv("PYTEST_XDIST_AUTO_NUM_WORKERS", "64")
    monkeypatch.setattr("dask.system.CPU_COUNT", 3)
    assert pytestconfig.hook.pytest_xdist_auto_num_workers(config=pytestconfig) == 3
