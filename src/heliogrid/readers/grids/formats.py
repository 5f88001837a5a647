"""Find the files that were asked for, and open each by what it holds rather than by its name."""

import gzip
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import IO

import numpy as np
import xarray as xr

from heliogrid.conventions import Reading
from heliogrid.conventions.quantities.recognition import promote_coordinates
from heliogrid.errors import HeliogridError, naming
from heliogrid.readers.grids.bands import with_bands_as_time
from heliogrid.storage.inputs import matching, remember

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_HDF5 = b"\x89HDF\r\n\x1a\n"
_GZIP = b"\x1f\x8b"
_ASCII_HEADER_ENTRY = re.compile(
    rb"\b(ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value)[ \t]+(\S+)",
    re.IGNORECASE,
)
_ASCII_HEADER_BYTES = 1024  # GDAL looks no further for it
_PIECE_BYTES = 1 << 20


def expand(paths: Paths) -> list[Path]:
    """Existing files for names and glob patterns."""
    found: list[Path] = []
    for name in [paths] if isinstance(paths, str | os.PathLike) else paths:
        matches = matching(name)
        if not matches:
            raise HeliogridError(f"{name}: no such file. Check the name and the folder.")
        found += matches
    if not found:
        raise HeliogridError("no input files were given.")
    remember(found)
    return found


def format_of(path: Path) -> str | None:
    """One of "NetCDF", "Zarr", "GeoTIFF", "ESRI ASCII" and "GRIB", or None for anything else."""
    if path.is_dir():
        return "Zarr" if any((path / mark).exists() for mark in ("zarr.json", ".zgroup")) else None
    try:
        with path.open("rb") as file:
            head = file.read(256)
            if not head.startswith(_HDF5[:4]) and _has_user_block(file):
                return "NetCDF"
        if head.startswith(_GZIP):
            with naming(path), _unpacked(path) as packed:
                head = packed.read(256)
            return "ESRI ASCII" if head.lstrip().lower().startswith(b"ncols") else None
    except OSError as error:
        raise HeliogridError(f"{path}: cannot be read ({error}). Check the file.") from error
    marks = {
        "NetCDF": (b"CDF\x01", b"CDF\x02", b"CDF\x05", _HDF5[:4]),
        "GeoTIFF": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
        "GRIB": (b"GRIB",),
        "ESRI ASCII": (b"ncols", b"NCOLS", b"Ncols", b"nCols"),
    }
    return next((name for name, starts in marks.items() if head.lstrip().startswith(starts)), None)


def _has_user_block(file: IO[bytes]) -> bool:
    """An HDF5 file may begin with a block of anything, of 512 bytes or twice that, and so on."""
    for power in range(9, 21):
        file.seek(1 << power)
        if file.read(8) == _HDF5:
            # A tar archive has its first member at 512 too.
            return file.seek(257) > 0 and file.read(5) != b"ustar"
    return False


def is_gzipped(path: Path) -> bool:
    """Whatever its name: a browser may unpack a download and leave it named .gz."""
    with path.open("rb") as file:
        return file.read(len(_GZIP)) == _GZIP


@contextmanager
def _unpacked(path: Path) -> Iterator[IO[bytes] | gzip.GzipFile]:
    """A file to read, through gzip if it is packed."""
    try:
        with gzip.open(path) if is_gzipped(path) else path.open("rb") as file:
            yield file
    except EOFError as error:
        raise HeliogridError("it is cut short. Download or copy it again.") from error
    except (zlib.error, gzip.BadGzipFile) as error:
        raise HeliogridError("it is damaged. Download or copy it again.") from error


def check_ascii_grid(path: Path) -> None:
    """Refuse an ESRI ASCII grid that does not unpack to its end, or that lacks values.

    GDAL must not see such a file. On a damaged gzip stream it loops for ever, deaf to Ctrl-C. And
    after a lost line it puts every row in the wrong place, which shows only if the last is read.
    """
    state = path.stat()
    _check_ascii_grid_once(path.resolve(), state.st_size, state.st_mtime_ns)


@cache
def _check_ascii_grid_once(path: Path, size: int, modified: int) -> None:
    """A grid is opened anew for each block. `size` and `modified` tell when it has changed."""
    with _unpacked(path) as file:
        entries = _ASCII_HEADER_ENTRY.findall(file.read(_ASCII_HEADER_BYTES))
        file.seek(0)
        values = _count_words(file) - 2 * len(entries)
    header = {key.lower(): value for key, value in entries}
    rows, columns = header.get(b"nrows", b""), header.get(b"ncols", b"")
    if rows.isdigit() and columns.isdigit() and values < int(rows) * int(columns):
        raise HeliogridError(
            f"it is damaged or cut short: it holds {values:,} values for {int(rows):,} rows of "
            f"{int(columns):,}. Download or copy it again."
        )


def _count_words(file: IO[bytes] | gzip.GzipFile) -> int:
    """How many words a file holds. The zero bytes of a failed download count as blanks."""
    count, last_byte = 0, b" "
    while piece := file.read(_PIECE_BYTES):
        prints = np.frombuffer(last_byte + piece, np.uint8) > ord(" ")
        count += int(np.count_nonzero(prints[1:] & ~prints[:-1]))
        last_byte = piece[-1:]
    return count


def open_file(
    path: Path,
    quantity: str = "sunshine",
    variable: str | None = None,
    reading: Reading | None = None,
) -> xr.Dataset:
    """A file's contents, with its fields left on disk. `reading` helps to date its bands."""
    kind, reading = format_of(path), replace(reading or Reading(), variable=variable)
    if kind == "NetCDF":
        from heliogrid.readers.grids.netcdf import open_netcdf

        return with_bands_as_time(open_netcdf(path), reading)
    if kind == "Zarr":
        from heliogrid.readers.grids.zarr_stores import open_zarr

        return with_bands_as_time(open_zarr(path), reading)
    if kind == "GRIB":
        from heliogrid.readers.grids.grib import open_grib

        return promote_coordinates(open_grib(path, quantity, variable))
    if kind is not None:
        from heliogrid.readers.grids.rasters import open_raster

        return open_raster(path, reading)
    if path.is_dir():
        raise HeliogridError(f"this is a folder. Name the files in it, as in '{path}/*.nc'.")
    if path.stat().st_size == 0:
        raise HeliogridError("the file is empty. Download or copy it again.")
    raise HeliogridError(
        "this is not a grid. Give NetCDF, Zarr, GeoTIFF, ESRI ASCII or GRIB; "
        "unpack an archive first."
    )
