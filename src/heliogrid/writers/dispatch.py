"""Write a result in the format that its file name asks for."""

import os
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import xarray as xr

from heliogrid.arrays.origins import files_behind
from heliogrid.conventions.quantities.differences import says_difference
from heliogrid.conventions.quantities.variables import as_dataset
from heliogrid.conventions.space.axes import find_axes
from heliogrid.errors import HeliogridError, warn
from heliogrid.readers.inputs import as_result
from heliogrid.readers.stale_labels import refreshed, with_latitude
from heliogrid.storage.atomic import PathLike, atomic_path, check_suffix
from heliogrid.writers.grids.cf import as_stored
from heliogrid.writers.grids.streaming import Progress, connected

GRID_FORMATS = {".nc": "netcdf", ".nc4": "netcdf", ".zarr": "zarr_stores"}
"""For each suffix, the module of `writers.grids` whose `write_grid` is imported when needed."""
_RASTERS = (".tif", ".tiff")


def write(
    result: Any,
    path: PathLike,
    *,
    compression: Literal["zlib", "none"] = "zlib",
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> None:
    """Save a result in the format that the file's name asks for.

    Lazy data is computed here, in one pass and in bounded memory. Impossible sunshine is counted
    on the way, reported in one warning and kept in the attributes. The file appears whole or not
    at all, and never replaces an input.

    Parameters
    ----------
    result : Dataset, DataArray, Fit, path or DataFrame
        What another function returned, the ranking of `compare` too. A file or a table is read
        and converted. A result whose values belie its labels is written, with a warning.
    path : path
        CF NetCDF (.nc), Zarr (.zarr) or GeoTIFF (.tif); for stations also a table (.csv, .xlsx);
        for a fit, .json; for a ranking, .csv, .xlsx, .md or .tex.
    compression : {"zlib", "none"}, default "zlib"
        Of NetCDF and Zarr.
    scheduler : str, optional
        The address of a dask.distributed scheduler. An active Client is used without it.
    progress : callable, optional
        Called with (done, total) as the work goes on.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.write(hg.estimate("yola"), "yola.csv")
    >>> hg.read_stations("yola.csv").radiation.shape
    (1, 12)
    """
    if _is_ranking(result):
        from heliogrid.writers.tables import write_table

        write_table(result.reset_index(drop=result.index.name is None).round(5), path)
        return
    if isinstance(result, str | os.PathLike | pd.DataFrame):
        result = as_result(result)
    if not isinstance(result, xr.Dataset | xr.DataArray):
        from heliogrid.writers.fit_files import write_fit

        check_suffix(path, (".json",))
        write_fit(result, path)
        return
    result = as_dataset(result) if isinstance(result, xr.DataArray) else result
    if Path(path).suffix.lower() not in _RASTERS:  # which `export` checks
        result = _with_true_labels(result)
    save(result, path, compression=compression, scheduler=scheduler, progress=progress)


def _is_ranking(result: Any) -> bool:
    """Whether it is a table with a row for each model, as `compare` returns."""
    if not isinstance(result, pd.DataFrame):
        return False
    return result.index.name == "model" or {"model", "rmse"} <= set(result.columns)


def _with_true_labels(result: xr.Dataset) -> xr.Dataset:
    """A result as the door leaves it. Nothing is lost if that refuses it, but the user is told."""
    from heliogrid.means.shown_variable import checked_result
    from heliogrid.models.uncertainty import with_true_interval

    result = with_latitude(refreshed(result))
    try:
        result = checked_result(result)
    except HeliogridError as error:
        warn(f"{error.statement} It is written as it is.")
        return result
    return result if any(map(says_difference, result.values())) else with_true_interval(result)


def save(
    result: xr.Dataset,
    path: PathLike,
    *,
    compression: str = "zlib",
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> None:
    """`write` for a result that heliogrid has just made, and that needs no check."""
    if compression not in ("zlib", "none"):
        raise HeliogridError(f"--compression '{compression}' is not zlib or none.")
    if len(find_axes(result).space) < 2:
        from heliogrid.writers.tables import TABLE_FORMATS, write_rows

        if check_suffix(path, (*GRID_FORMATS, *TABLE_FORMATS)) in TABLE_FORMATS:
            write_rows(result, path)
            return
    suffix = check_suffix(path, (*GRID_FORMATS, *_RASTERS))
    with connected(scheduler):
        if suffix in _RASTERS:
            from heliogrid.writers.gis.export import export

            export(result, path, progress=progress)
            return
        writer = import_module(f"heliogrid.writers.grids.{GRID_FORMATS[suffix]}").write_grid
        with atomic_path(path, files_behind(result)) as scratch:
            writer(as_stored(result), scratch, compression == "zlib", progress)
