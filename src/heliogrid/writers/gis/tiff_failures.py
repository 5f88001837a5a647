"""Failed writes of a TIFF, which GDAL raises, prints on standard error, or passes over."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import rasterio
import rasterio._base
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioIOError

from heliogrid.storage.failures import IncompleteFile
from heliogrid.storage.tiff_blocks import stored_blocks

# After each tile of a cloud-optimised GeoTIFF, GDAL repeats its last four bytes.
COG_TRAILER_BYTES = 4


@contextmanager
def as_os_errors() -> Iterator[None]:
    """Within this, a failure that GDAL reports is an OSError, and prints nothing."""
    set_handler = _libtiff_handler_setter()
    usual = set_handler(None) if set_handler else None
    try:
        yield
    except (RasterioIOError, CPLE_BaseError) as error:
        raise OSError(str(error.__cause__ or error)) from error
    except SystemError as error:  # rasterio's word for a GDAL call that fails and gives no reason
        raise IncompleteFile from error
    finally:
        if usual:
            set_handler(usual)


@cache
def _libtiff_handler_setter() -> Any:
    """TIFFSetErrorHandler of the libtiff that rasterio uses, or None if it cannot be found.

    libtiff's own handler prints "_tiffWriteProc: No space left on device." for each failed write,
    and GDAL has no option to stop it.
    """
    # Unix finds the function through any module that links to it. Windows needs the very library.
    in_windows_wheel = Path(rasterio.__file__).parent.with_name("rasterio.libs").glob("tiff*.dll")
    for library in (rasterio._base.__file__, *in_windows_wheel):
        with suppress(OSError, AttributeError):
            setter = ctypes.CDLL(str(library)).TIFFSetErrorHandler
            setter.argtypes = [ctypes.c_void_p]
            setter.restype = ctypes.c_void_p
            return setter
    return None


def check_whole(path: Path, descriptions: list[str], trailer: int = 0) -> None:
    """Raise IncompleteFile unless a TIFF has its bands' names, and all its blocks lie within it.

    GDAL does not report what it fails to write as it closes a file, and reads a block that was
    never written as missing values. No values are read here. `trailer` bytes follow each block.
    """
    file_size = path.stat().st_size
    with rasterio.open(path) as file:
        if [name or "" for name in file.descriptions] != descriptions:
            raise IncompleteFile
        rows, columns = slice(0, file.height), slice(0, file.width)
        for offset, size in stored_blocks(file, file.indexes, rows, columns):
            if not (offset and size and offset + size + trailer <= file_size):
                raise IncompleteFile
