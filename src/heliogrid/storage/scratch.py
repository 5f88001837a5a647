"""Hidden folders for outputs in the making, and the removal of those that killed runs left."""

import contextlib
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import IO

PREVIOUS = "previous"
"""The name under which an old store waits while a new one takes its place."""

_PREFIX = ".heliogrid-partial-"
_LOCK = "in-use"
_A_DAY = 86400


class Scratch:
    """A folder whose lock is held for as long as its process lives, whatever ends that."""

    def __init__(self, parent: Path) -> None:
        _remove_abandoned(parent)
        self.folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
        self._lock = (self.folder / _LOCK).open("wb", buffering=0)
        with contextlib.suppress(OSError):  # some network drives have no locks
            _take(self._lock)
            self._lock.write(b"locked")

    def remove(self) -> None:
        self._lock.close()
        shutil.rmtree(self.folder, ignore_errors=True)


def _take(file: IO[bytes]) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove_abandoned(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError):  # in use, or another user's
            if not (folder / PREVIOUS).exists() and _is_abandoned(folder):
                shutil.rmtree(folder)


def _is_abandoned(folder: Path) -> bool:
    lock = folder / _LOCK
    if lock.exists() and lock.stat().st_size:
        with lock.open("r+b") as file:
            _take(file)
        return True
    changed = max(path.stat().st_mtime for path in (folder, *folder.rglob("*")))
    return time.time() - changed > _A_DAY
