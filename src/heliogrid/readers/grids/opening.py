"""Open sunshine grids as their producers ship them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import as_indexer
from heliogrid.conventions.layout import standardise
from heliogrid.conventions.quantities.sunshine import (
    Evidence,
    Reading,
    settle_axes,
    settle_quantity,
)
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.calendars import DAY, parse_span
from heliogrid.conventions.time.stamps import periods_of, report_gaps
from heliogrid.errors import HeliogridError, naming, warn
from heliogrid.readers.grids.formats import Paths, expand
from heliogrid.readers.grids.lazy import in_blocks
from heliogrid.readers.grids.series import open_series
from heliogrid.sun.sampling import take_sample

if TYPE_CHECKING:
    from heliogrid.regions.region import RegionLike


def open_sunshine(
    paths: Paths,
    *,
    variable: str | None = None,
    units: str | None = None,
    scale: float | None = None,
    date: str | None = None,
    crs: object = None,
    period: str | None = None,
    derive_from: str | None = None,
    region: "RegionLike | None" = None,
    start: str | None = None,
    end: str | None = None,
) -> xr.DataArray:
    """Sunshine from NetCDF, Zarr, GeoTIFF, ESRI ASCII or GRIB, as a lazy DataArray.

    It comes as mean hours a day, percent or a fraction, with ascending axes named time (or month),
    lat and lon, and with each step's period_start and period_end. Only a sample is read, to check
    the units. What the files leave open is an error that names the option to give.

    Parameters
    ----------
    paths
        A file, a glob pattern, or several of either, in any order.
    variable
        The variable to read, if its name and description do not single it out.
    units
        "h/day", "h/month", "h/year", "min/day", "s/day", "%" or "fraction".
    scale
        A factor for the stored values, such as 0.1 for tenths.
    date
        The period of an undated grid: "2015", "2018-08" or "2018-08-15".
    crs
        The coordinate reference system of a grid that names none, such as "EPSG:31467".
    period
        "day", "month" or "year": what a time stamp without bounds covers.
    derive_from
        "cloud" or "dni", to derive sunshine from cloud cover or direct normal irradiance.
    region
        Country names, (W, S, E, N) or a vector file. The grid is cut to its bounding box.
    start, end
        The first and last year, month or day to keep.
    """
    reading = Reading(variable, units, scale, date, crs, period, derive_from)
    return read_sunshine(expand(paths), reading, {}, region, start, end)


def describe_files(paths: Sequence[Path]) -> str:
    return paths[0].name + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")


def open_grid(
    paths: Sequence[Path], reading: Reading, evidence: Evidence, quantity: str
) -> tuple[xr.DataArray, dict]:
    """A standard field that is still on disk, and the sizes of its stored chunks."""
    wanted = reading.derive_from or quantity
    data = open_series(
        paths,
        wanted,
        reading.variable,
        evidence,
        by_name=reading.date is None and quantity != "elevation",
    )
    name, why = str(next(iter(data.data_vars))), evidence["variable"]
    with naming(describe_files(paths)):
        field = settle_axes(data, replace(reading, variable=name), evidence, quantity)
        evidence["variable"] = f"{name}: {why}"
        standard = standardise(field)
    stored = data[name].encoding.get("preferred_chunks", {})
    return standard, {
        new: stored.get(old, 1) for old, new in zip(field.dims, standard.dims, strict=True)
    }


def read_sunshine(
    paths: Sequence[Path],
    reading: Reading,
    evidence: Evidence,
    region: "RegionLike | None" = None,
    start: str | None = None,
    end: str | None = None,
) -> xr.DataArray:
    """`open_sunshine`, noting the evidence for each reading."""
    field, stored = open_grid(paths, reading, evidence, "sunshine")
    label = describe_files(paths)
    if region is not None:
        from heliogrid.regions.cutting import cut
        from heliogrid.regions.region import parse_region

        area = parse_region(region)
        with naming(label):
            field = cut(field, area)
    with naming(label):
        # A local day takes in hours of the days on either side.
        margin = DAY if periods_of(field).step == "part of a day" else 0
        field = in_blocks(_between(field, start, end, margin), stored)
        if gaps := report_gaps(periods_of(field)):
            warn(f"{label}: {gaps}")
        field = _between(settle_quantity(field, reading, evidence, take_sample), start, end)
    space = find_axes(field).space
    field = field.transpose(..., *space).assign_attrs(input_files=label).rename("sunshine")
    field.encoding = {"sources": tuple(str(path.resolve()) for path in paths)}
    return field


def _between(
    field: xr.DataArray, start: str | None, end: str | None, margin: int = 0
) -> xr.DataArray:
    if start is None and end is None:
        return field
    periods = periods_of(field)
    if periods.axis != "time" or periods.climatology:
        raise HeliogridError("a climatology has no dates to select. Leave out --start and --end.")
    keep = np.ones(len(periods), bool)
    if start is not None:
        keep &= periods.end > parse_span(start, periods.calendar)[0] - margin
    if end is not None:
        keep &= periods.start < parse_span(end, periods.calendar)[1] + margin
    if not keep.any():
        raise HeliogridError(
            f"nothing lies between --start and --end: it has {periods.describe()}."
        )
    return field.isel(time=as_indexer(np.flatnonzero(keep))) if "time" in field.dims else field
