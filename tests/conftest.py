"""Fixtures shared by the whole suite."""

import gc
import os
import re
import shutil
from functools import cache
from pathlib import Path

import pytest
from processes import TIMEOUT_SECONDS, Run, run_python

os.environ.setdefault("MPLBACKEND", "Agg")
# The tests run side by side, so a library's own threads would only get in each other's way.
for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(threads, "1")
gc.set_threshold(50_000)  # the imported libraries are otherwise searched for cycles again and again

ROOT = Path(__file__).resolve().parent.parent

HUGE_TEST_MEMORY = 4_000_000_000  # bytes of address space, of which the libraries take a quarter
_IN_CAPPED_CHILD = "HELIOGRID_TEST_IS_CAPPED"


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers():
    """Cap `-n auto` by affinity and by a container's quota. xdist may count the host's cores."""
    from dask.system import CPU_COUNT

    return min((yield), CPU_COUNT)


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    """Run a test marked `huge` in a child with capped memory.

    Should the limit that it tests ever fail, the test fails, and the machine stays usable.
    """
    if not pyfuncitem.get_closest_marker("huge") or _IN_CAPPED_CHILD in os.environ:
        return None
    done = run_python(
        *("-m", "pytest", "-q", "-p", "no:cacheprovider", pyfuncitem.nodeid),
        f"--basetemp={Path.cwd() / 'child'}",
        memory=HUGE_TEST_MEMORY,
        cwd=pyfuncitem.config.rootpath,
        env={_IN_CAPPED_CHILD: "1", "PYTEST_ADDOPTS": ""},
    )
    assert "1 passed" in done.out, done.out
    return True


def absent(reason):
    """Skip for want of something outside the project, except in CI, where it must be there."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, which is not ours to distribute."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        absent("the real data in ../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def cases_hold(shared):
    """cases_hold("grids") runs a folder of awkward inputs, each with its right answer."""

    def check(folder):
        cases = shared.parent / "cases"
        # It runs dozens of commands, each in a process of its own.
        done = run_python(cases / "run", cases / folder, timeout=2 * TIMEOUT_SECONDS)
        assert "holds" in done.out, done.out + done.err

    return check


@pytest.fixture(scope="session")
def tool():
    """tool("gdalinfo") is the path of an outside program."""
    return lambda name: shutil.which(name) or absent(f"{name} is not installed")


@cache
def commands():
    from promises import surface

    return surface.commands()


def check_mends(arguments, printed):
    """Every option that an error or a warning names is one of the command that printed it."""
    for line in re.findall(r"^(?:error|warning): .*", printed, re.MULTILINE):
        own = re.sub(r"`heliogrid [^`]*`", "", line)
        for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]*[a-z]", own):
            assert flag in commands()[arguments[0]]["flags"] or flag in arguments, line


@pytest.fixture
def cli(capsys):
    """cli("estimate", path, "-o", out) runs the command in this process."""
    from heliogrid.cli import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        done = Run(stop.value.code or 0, *capsys.readouterr())
        check_mends(arguments, done.err)
        return done

    return run


@pytest.fixture
def no_compute():
    """Within `with no_compute():`, any dask computation fails the test."""
    import dask

    def refuse(*_, **__):
        raise AssertionError("dask was asked to compute")

    return lambda: dask.config.set(scheduler=refuse)


@pytest.fixture(scope="session")
def cf_problems():
    """cf_problems(path) lists what compliance-checker's cf:1.11 suite reports, at any level."""
    from compliance_checker.suite import CheckSuite

    suite = CheckSuite()
    suite.load_all_available_checkers()

    def check(path):
        with suite.load_dataset(str(path)) as dataset:
            results, crashes = suite.run_all(dataset, ["cf:1.11"], skip_checks=[])["cf:1.11"]
        problems = [f"{name}: {crash[0]!r}" for name, crash in crashes.items()]
        while results:
            result = results.pop()
            results.extend(result.children or [])
            if result.value[0] < result.value[1]:
                problems.extend(result.msgs or [result.name])
        return problems

    return check


@pytest.fixture(autouse=True)
def mends_as_stated():
    """Tests match a mend as its message states it. test_wording.py has it in Python's words."""
    from heliogrid.errors.wording import in_flags

    with in_flags():
        yield


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    """Every test runs in an empty folder of its own."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refused(cli):
    """refused("words", *arguments): exit 2, a short message with the words, no new file."""

    def check(words, *arguments):
        before = set(Path().iterdir())
        run = cli(*arguments)
        message = run.err.splitlines()[-1] if run.err else ""
        assert (run.code, message[:7]) == (2, "error: "), run.err
        assert words in message
        assert len(message) < 600
        assert set(Path().iterdir()) == before
        return message

    return check


@pytest.fixture(scope="session")
def sample():
    """The bundled sunshine grid."""
    return ROOT / "sample_grids" / "sunshine_cameroon_nigeria.nc"
