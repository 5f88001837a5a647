"""Names that the netCDF library can open.

On Windows it reads a name in the system's code page, and so loses any that has an accent.
"""

import ctypes
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from heliogrid.errors import HeliogridError

ACCENTS_FAIL = sys.platform == "win32"


def is_unreadable(path: Path) -> bool:
    return ACCENTS_FAIL and not str(path.absolute()).isascii()


@contextmanager
def plainly_named(path: Path) -> Iterator[Path]:
    """Where to write, for the file to end up at `path`."""
    if not is_unreadable(path):
        yield path
    elif not is_unreadable(short := _short_name(path.parent) / path.name):
        yield short
    else:
        with tempfile.TemporaryDirectory(dir=_plain_folder()) as folder:
            yield Path(folder) / "partial.nc"
            shutil.move(Path(folder) / "partial.nc", path)


def _short_name(folder: Path) -> Path:
    """A folder's name in the old 8.3 form, on drives that keep one."""
    if sys.platform == "win32":
        name = ctypes.create_unicode_buffer(32768)
        with suppress(OSError):
            if ctypes.windll.kernel32.GetShortPathNameW(str(folder), name, len(name)):
                return Path(name.value)
    return folder


def _plain_folder() -> Path:
    for name in (tempfile.gettempdir(), os.environ.get("PUBLIC"), os.environ.get("PROGRAMDATA")):
        if name and not is_unreadable(folder := _short_name(Path(name))):
            return folder
    raise HeliogridError(
        "NetCDF cannot be written to a folder whose name has accents. Choose one without."
    )
