"""Settings for a process that runs one command and exits. The library never applies them."""

import atexit
import contextlib
import ctypes
import gc
import os
import signal
import sys

# glibc's mallopt parameters.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def prepare_process(*, local: bool) -> None:
    signal.signal(signal.SIGTERM, _interrupt)
    # Imports make many objects that live to the end. Searching them for cycles, and again on the
    # way out, takes a third of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # dask runs the threads here. Those of BLAS would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.platform == "linux":
        # Reuse the memory of finished blocks, instead of faulting in fresh pages for each.
        with contextlib.suppress(AttributeError, OSError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_MMAP_THRESHOLD, 32 << 20)
            mallopt(_TRIM_THRESHOLD, 64 << 20)
            mallopt(_ARENA_MAX, 1)  # else each thread keeps the most that it ever held
    if local:
        # dask imports this wherever it is installed, only to ask whether a client is running.
        sys.modules.setdefault("distributed", None)  # type: ignore[arg-type]
    _import_dask_alone()


def _interrupt(*_: object) -> None:
    """Clean up as after Ctrl-C."""
    raise KeyboardInterrupt


def _import_dask_alone() -> None:
    """dask loads scipy's transforms and notebook templates if it can. No command uses them."""
    hidden = [name for name in ("scipy", "jinja2") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        import dask.array  # noqa: F401
    finally:
        for name in hidden:
            del sys.modules[name]
