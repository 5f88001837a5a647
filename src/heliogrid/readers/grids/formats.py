"""Find the files that were asked for, and open each by what it holds rather than by its name."""

import gzip
import os
import zlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import IO

import xarray as xr

from heliogrid.conventions import Reading
from heliogrid.conventions.quantities.recognition import promote_coordinates
from heliogrid.errors import HeliogridError
from heliogrid.readers.grids.bands import with_bands_as_time
from heliogrid.storage.inputs import matching, remember

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_HDF5 = b"\x89HDF\r\n\x1a\n"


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
        if head.startswith(b"\x1f\x8b"):
            with gzip.open(path) as packed:
                head = packed.read(256)
            return "ESRI ASCII" if head.lstrip().lower().startswith(b"ncols") else None
    except (OSError, EOFError, zlib.error) as error:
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
