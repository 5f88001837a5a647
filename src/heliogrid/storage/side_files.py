"""The files that lie beside an output and belong to it."""

import os
from pathlib import Path

SHAPEFILE = ".shp"
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
"""Beside the shapes: their index, their fields, their CRS and the fields' encoding."""

# What other programs work out from a file, and then trust over the file itself.
# These follow its whole name, as in h.tif.ovr: GDAL's statistics, overviews and mask,
_GDAL_CACHES = (".aux.xml", ".ovr", ".ovr.aux.xml", ".msk")
# and SQLite's journals, which would be played into a new GeoPackage.
_SQLITE_JOURNALS = ("-wal", "-shm", "-journal")
# These take the place of .shp: the spatial indexes of QGIS and ArcGIS.
_SHAPEFILE_INDEXES = (".qix", ".sbn", ".sbx")


def parts_of(path: Path) -> list[Path]:
    """The other files without which this one is not whole."""
    is_shapefile = path.suffix.lower() == SHAPEFILE
    return [path.with_suffix(suffix) for suffix in SHAPEFILE_PARTS] if is_shapefile else []


def written_for(path: Path) -> list[Path]:
    """Every file that an output of this name may write: itself, its parts and its QGIS style."""
    is_geotiff = path.suffix.lower() in (".tif", ".tiff")
    return [path, path.with_suffix(".qml")] if is_geotiff else [path, *parts_of(path)]


def derived_from(path: Path) -> list[Path]:
    """The files that other programs have made from this one, which are untrue of a new one."""
    names = [path.name + ending for ending in _GDAL_CACHES]
    if path.suffix.lower() == ".gpkg":
        names += [path.name + ending for ending in _SQLITE_JOURNALS]
    if path.suffix.lower() == SHAPEFILE:
        names += [path.stem + suffix for suffix in _SHAPEFILE_INDEXES]
    # `os.path` answers no, where `Path` would raise, for a name that its ending makes too long.
    return [file for file in map(path.with_name, names) if os.path.isfile(file)]  # noqa: PTH113
