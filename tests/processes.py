"""The one way for a test to start another program: with a time limit, and perhaps a memory cap."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pytest

# Several times what the slowest child takes on a busy machine. It ends a hang, and times nothing.
TIMEOUT_SECONDS = 300

# Sets the cap and then becomes the command. Popen's `preexec_fn` is unsafe beside threads.
_CAPPED = """
import os, resource, sys
cap, allowed = int(sys.argv[1]), resource.getrlimit(resource.RLIMIT_AS)[1]
if allowed != resource.RLIM_INFINITY:
    cap = min(cap, allowed)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
os.execvp(sys.argv[2], sys.argv[2:])
"""


@dataclass
class Run:
    """A finished command: its exit code, standard output and standard error."""

    code: int
    out: str
    err: str


def run(*command, check=True, timeout=TIMEOUT_SECONDS, memory=None, cwd=None, env=None):
    """Run a program to its end. Whatever it started ends with it.

    The test fails after `timeout` seconds, and with `check` on any exit code but 0. `memory` caps
    the address space, in bytes. `env` is added to the environment.
    """
    words = [str(word) for word in command]
    environment = {**os.environ, "PYTHONIOENCODING": "utf-8", **(env or {})}
    launcher = []
    if memory is not None:
        _skip_unless_memory_can_be_capped()
        launcher = [sys.executable, "-S", "-c", _CAPPED, str(memory)]
        # glibc reserves 64 MB of addresses for each thread, so many cores would use up the cap.
        environment["MALLOC_ARENA_MAX"] = "2"
    with subprocess.Popen(
        [*launcher, *words],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        cwd=cwd,
        env=environment,
        start_new_session=True,
    ) as child:
        try:
            out, err = child.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            pytest.fail(f"still running after {timeout} s: {' '.join(words)}")
        finally:
            _end_with_descendants(child)
    if check and child.returncode != 0:
        pytest.fail(f"exit code {child.returncode}: {' '.join(words)}\n{out}\n{err}")
    return Run(child.returncode, out, err)


def run_python(*arguments, **options):
    """`run`, for the Python that runs the tests."""
    return run(sys.executable, *arguments, **options)


def _end_with_descendants(child):
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):  # all of them have ended
            os.killpg(child.pid, signal.SIGKILL)
    elif child.poll() is None:
        whole_tree = ["taskkill", "/F", "/T", "/PID", str(child.pid)]
        subprocess.run(whole_tree, capture_output=True, timeout=TIMEOUT_SECONDS)


def _skip_unless_memory_can_be_capped():
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on a process's address space")


@contextmanager
def spare_memory(size):
    """Within this, the process may grow by only `size` bytes. It is for a test marked `huge`."""
    import resource

    pages_in_use = int(Path("/proc/self/statm").read_text().split()[0])
    with _lowered(resource.RLIMIT_AS, pages_in_use * resource.getpagesize() + size):
        yield


@contextmanager
def file_size_limit(size):
    """Within this, no file grows beyond `size` bytes, as under `ulimit -f`. It is for a child."""
    import resource

    with _lowered(resource.RLIMIT_FSIZE, size):
        yield


@contextmanager
def _lowered(kind, limit):
    import resource

    usual, highest = resource.getrlimit(kind)
    resource.setrlimit(kind, (limit, highest))
    try:
        yield
    finally:
        resource.setrlimit(kind, (usual, highest))
