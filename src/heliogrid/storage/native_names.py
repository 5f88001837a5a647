"""Names that the netCDF library can open.

On Windows it reads a name in the system's code page, and so loses any that has an accent.
"""

import ctypes
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from heliogrid.errors import HeliogridError
from heliogrid.storage.scratch import Scratch

ACCENTS_FAIL = sys.platform == "win32"


def is_unreadable(path: Path) -> bool:
    """Whether the netCDF library would fail to find this path."""
    return ACCENTS_FAIL and not str(path.absolute()).isascii()


@contextmanager
def plainly_named(path: Path) -> Iterator[Path]:
    """Where to write, for the file to end up at `path`."""
    if not is_unreadable(path):
        yield path
    elif not is_unreadable(short := _short_name(path.parent) / path.name):
        yield short
    else:
        with closing(Scratch(_plain_folder())) as scratch:
            yield scratch.folder / "partial.nc"
            # A copy takes the permissions of its new folder, where a moved file would keep its own.
            shutil.copyfile(scratch.folder / "partial.nc", path)


def _short_name(folder: Path) -> Path:
    """A folder's name in the old 8.3 form, on drives that keep one."""
    if sys.platform == "win32":
        name = ctypes.create_unicode_buffer(32768)
        with suppress(OSError):
            if ctypes.windll.kernel32.GetShortPathNameW(str(folder), name, len(name)):
                return Path(name.value)
    return folder


def _plain_folder() -> Path:
    """A folder for temporary files whose name has no accents."""
    for name in (tempfile.gettempdir(), os.environ.get("PUBLIC"), os.environ.get("PROGRAMDATA")):
        if name and not is_unreadable(folder := _short_name(Path(name))):
            return folder
    raise HeliogridError(
        "NetCDF cannot be written to a folder whose name has accents. Choose one without."
    )
