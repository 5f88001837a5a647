"""Hidden folders for outputs in the making, and the removal of those that killed runs left."""

import contextlib
import os
import secrets
import shutil
import sys
import time
from pathlib import Path
from typing import IO

PREVIOUS = "previous"
"""The folder, within a scratch folder, where old files wait while new ones take their places."""

_PREFIX = ".heliogrid-partial-"
_LOCK = "in-use"
# Where a drive has no locks, a folder is abandoned once nothing in it has changed for this long.
_ABANDONED_AFTER_SECONDS = 86400


class Scratch:
    """A hidden folder in `parent`, locked for as long as its process lives, whatever ends that."""

    def __init__(self, parent: Path) -> None:
        _remove_abandoned(parent)
        # Not by `tempfile`. On Windows its folders are private to their owner, and a file that is
        # moved out of one stays so.
        self.folder = parent / f"{_PREFIX}{secrets.token_hex(4)}"
        self.folder.mkdir()
        try:
            self._lock = (self.folder / _LOCK).open("wb", buffering=0)
        except OSError:
            self.folder.rmdir()
            raise
        with contextlib.suppress(OSError):  # some network drives have no locks
            _take_lock(self._lock)
            self._lock.write(b"locked")

    def close(self) -> None:
        """Remove the folder, unless it holds old files that could not be put back."""
        self._lock.close()
        if _holds_old_files(self.folder):
            return
        # The netCDF library never closes a file that it failed to write. Such a file keeps its
        # space until the process ends, even once removed, unless it is emptied first.
        for file in self.folder.glob("*"):
            with contextlib.suppress(OSError):  # a folder
                os.truncate(file, 0)
        shutil.rmtree(self.folder, ignore_errors=True)


def _take_lock(file: IO[bytes]) -> None:
    """Lock a file, or raise OSError at once if another process has it."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _holds_old_files(folder: Path) -> bool:
    return any(folder.glob(f"{PREVIOUS}/*"))


def _remove_abandoned(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError):  # in use, or another user's
            if not _holds_old_files(folder) and _is_abandoned(folder):
                shutil.rmtree(folder)


def _is_abandoned(folder: Path) -> bool:
    """Whether the process that made a folder has ended. Raises OSError if it holds the lock."""
    lock = folder / _LOCK
    was_locked = lock.exists() and lock.stat().st_size > 0
    if was_locked:
        with lock.open("r+b") as file:
            _take_lock(file)
        return True
    changed = max(path.stat().st_mtime for path in (folder, *folder.rglob("*")))
    return time.time() - changed > _ABANDONED_AFTER_SECONDS
