"""Writes that the disk refuses: keeping them from libraries that mishandle them, and naming them.

Python reports every failed write. Compiled libraries may crash, give another cause, or say nothing.
So a writer does one of three things, the first that its library allows:

1. It renders in memory, and Python writes the bytes.
2. It hands the library a `ShieldedFile`.
3. It reads back what the library wrote, and raises `IncompleteFile` if any is lacking.
"""

import errno
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from heliogrid.errors import HeliogridError

_OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# A library that fails may give some space back, so the disk is tried with more than a byte.
_TRIAL_BYTES = 1 << 20


class IncompleteFile(OSError):
    """A library's file is not whole, and the library has not said why."""

    def __init__(self) -> None:
        super().__init__("the disk took only part of it")


class ShieldedFile(io.FileIO):
    """A file whose writes all seem to succeed, so that a library can finish in good order.

    The first failure is kept and later writes are dropped. `check` raises it, as does leaving the
    `with` block.
    """

    _failure: OSError | None = None

    def write(self, data: Any) -> int:
        whole = rest = memoryview(data).cast("B")
        with self._keeping_failure():
            while rest and self._failure is None:
                rest = rest[super().write(rest) :]  # the system may take only a part
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        with self._keeping_failure():
            super().truncate(size)
        return self.tell() if size is None else size

    def check(self) -> None:
        """Raise the error of the write that failed, if one has."""
        if self._failure is not None:
            raise OSError(self._failure.errno, self._failure.strerror, os.fspath(self.name))

    def __exit__(self, *_: object) -> None:
        self.close()
        self.check()

    @contextmanager
    def _keeping_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._failure = self._failure or error


def is_out_of_room(error: BaseException) -> bool:
    """Whether this is a full disk, a quota or a limit on the size of a file."""
    return isinstance(error, OSError) and error.errno in _OUT_OF_ROOM


def not_written(name: object, error: OSError) -> HeliogridError:
    """The one line that tells of a failed write."""
    from_system = error.errno is not None and error.errno > 0  # netCDF's own codes are negative
    cause = os.strerror(error.errno or 0) if from_system else " ".join(str(error).split())
    return HeliogridError(
        f"{name}: could not be written ({cause}). Free some space or choose another place."
    )


@contextmanager
def explaining_failure(name: object, scratch_folder: Path) -> Iterator[None]:
    """Turn a failed write of the output `name` into a HeliogridError that gives the true cause.

    The netCDF library, for one, calls a full disk "Permission denied" or "HDF error". So after any
    error the disk itself is asked. An error that is not about writing is left as it is.
    """
    try:
        yield
    except HeliogridError:
        raise
    except Exception as error:
        cause = _refusal_of_more(scratch_folder) or error
        if not isinstance(cause, OSError):
            raise
        raise not_written(name, cause) from error


def _refusal_of_more(scratch_folder: Path) -> OSError | None:
    """The system's answer if the largest unfinished file has no room to grow, or else None."""
    try:
        files = [path for path in scratch_folder.rglob("*") if path.is_file()]
        largest = max(files, key=lambda path: path.stat().st_size, default=scratch_folder / "trial")
        with largest.open("ab") as file:
            file.write(bytes(_TRIAL_BYTES))
    except OSError as error:
        return error if is_out_of_room(error) else None
    return None
