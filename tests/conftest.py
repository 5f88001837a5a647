"""Fixtures shared by the whole suite."""

import gc
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")
# The tests run side by side, so a library's own threads would only get in each other's way.
for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(threads, "1")
gc.set_threshold(50_000)  # the imported libraries are otherwise searched for cycles again and again

ROOT = Path(__file__).resolve().parent.parent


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
        command = [sys.executable, cases / "run", cases / folder]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0 and "holds" in done.stdout, done.stdout + done.stderr

    return check


@pytest.fixture(scope="session")
def tool():
    """tool("gdalinfo") is the path of an outside program."""
    return lambda name: shutil.which(name) or absent(f"{name} is not installed")


@dataclass
class Run:
    code: int
    out: str
    err: str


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
