"""How an input is understood, and why."""

from collections.abc import Iterator
from contextlib import suppress
from inspect import signature
from pathlib import Path
from typing import Any, cast

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.conventions import Interpreted, Reading
from heliogrid.conventions.interpretation import as_year
from heliogrid.conventions.quantities.recognition import holds
from heliogrid.conventions.quantities.table import QUANTITIES
from heliogrid.conventions.quantities.units import parse_radiation_units
from heliogrid.conventions.space.axes import Axes, find_angle, find_axes
from heliogrid.conventions.space.projections import crs_of
from heliogrid.conventions.time.stamps import report_gaps
from heliogrid.errors import HeliogridError
from heliogrid.readers.grids.formats import Paths, expand, format_of, open_file
from heliogrid.readers.grids.opening import read_grid, words_of
from heliogrid.readers.own_files import describe_dataset, describe_fit, open_own
from heliogrid.readers.tables.files.opening import Tables, holds_tables
from heliogrid.readers.tables.stations import read_stations, read_table
from heliogrid.sun.sampling import take_sample

_READ = ("sunshine", "radiation", "tmax", "tmin")
_UNITS = {
    "%": "percent of day length",
    "1": "fraction of day length",
    "h day-1": "hours a day",
    "MJ m-2 day-1": "MJ/m² a day",
    "degC": "°C",
}


def inspect(paths: Paths | Tables, **options: Any) -> dict[str, Any]:
    """Explain how an input is understood, and why.

    Files without sunshine are read for their radiation or temperature. heliogrid's own results
    and models are explained from their attributes.

    Parameters
    ----------
    paths : path, pattern or DataFrame, or several
        Grids, station tables, a result or a model file.
    **options
        Those of `open_sunshine` for a grid, or of `read_stations` for a table.

    Returns
    -------
    dict
        For a grid, its variable, units, period, cells and missing share, with the `evidence` for
        each. For a table, its layout, stations and period, what became of each cell, and a few
        rows as they were understood.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.inspect("onne")["period"]
    '12 months of a climatology'
    """
    paths = list(paths) if isinstance(paths, Iterator) else paths
    if holds_tables(cast(Tables, paths)):
        if unused := sorted(options.keys() - signature(read_stations).parameters.keys()):
            raise HeliogridError(f"{unused[0]} does not apply to a table. Leave it out.")
        return read_table(cast(Tables, paths), **options).describe()
    cuts = [options.pop(key, None) for key in ("region", "start", "end")]
    found, reading = expand(cast(Paths, paths)), Reading(**options)
    return describe_own(found, reading) or describe_grid(
        read_grid(found, quantity_in(found[0], reading), reading, *cuts)
    )


def quantity_in(path: Path, reading: Reading) -> str:
    """Sunshine, unless the file or the variable named is plainly something else that is read."""
    if reading.derive_from:
        return "sunshine"
    if parse_radiation_units(reading.units or ""):
        return "radiation"
    for quantity in _READ if format_of(path) == "GRIB" else _READ[:1]:
        with suppress(HeliogridError):  # which reading it will report
            data = open_file(path, quantity, reading.variable, reading)
            break
    else:
        return "sunshine"
    fields = [f for name, f in data.data_vars.items() if reading.variable in (None, name)]
    named = words_of(path) if len(fields) == 1 and not reading.units else []
    held = (q for each in (fields, named) for q in _READ if any(holds(f, q) for f in each))
    flux = len(fields) == 1 and parse_radiation_units(str(fields[0].attrs.get("units")))
    return next(held, "radiation" if flux else "sunshine")


def describe_own(paths: list[Path], reading: Reading) -> dict[str, Any] | None:
    """The report on one of heliogrid's own files, if this is one."""
    path = paths[0]
    if len(paths) == 1 and path.suffix.lower() == ".json":
        return {"files": f"{path.name} (JSON)", **describe_fit(path), "evidence": {}}
    data = open_own(path, reading) if len(paths) == 1 else None
    if data is None:
        return None
    report = {"files": f"{path.name} ({format_of(path)})", **describe_dataset(data)}
    if find_angle(data, "latitude"):
        axes = find_axes(data)
        report["grid"] = _describe_cells(data, axes, {dim: data.sizes[dim] for dim in axes.space})[
            0
        ]
    return {**report, "evidence": {"kind": "its attributes"}}


def describe_grid(found: Interpreted) -> dict[str, Any]:
    if long_term := found.timing is None:
        found = as_year(found)
    field, periods, evidence = found.field, found.periods, dict(found.evidence)
    sample = take_sample(found)
    variable, evidence["variable"] = evidence["variable"].split(": ", 1)
    sizes = {dim: size for dim, size in field.sizes.items() if dim != periods.name}
    grid, evidence["grid"] = _describe_cells(field, found.axes, sizes)
    read = f"{'all' if sample.whole else 'a sample of'} {sample.values.size:,} values"
    reasons = {
        "period": (evidence.pop("dates", None), evidence.pop("layout", None), evidence["period"]),
        "missing": (read, evidence.get("missing")),
    }
    evidence |= {key: "; ".join(filter(None, texts)) for key, texts in reasons.items()}
    return {
        "files": f"{field.attrs['input_files']} ({format_of(Path(found.sources[0]))})",
        "quantity": QUANTITIES[str(field.name)].label,
        "variable": variable,
        "units": _UNITS[field.attrs["units"]],
        "period": "a long-term mean" if long_term else periods.describe(),
        "gaps": report_gaps(periods) or "none",
        "grid": grid,
        "missing": float(np.isnan(sample.values).mean()),
        "evidence": evidence,
    }


def _describe_cells(field: xr.DataArray | xr.Dataset, axes: Axes, sizes: dict) -> tuple[str, str]:
    cells, lat = " × ".join(f"{size} {dim}" for dim, size in sizes.items()), field[axes.lat]
    text = f"{cells or 'one point'}, {np.nanmin(lat):.6g} to {np.nanmax(lat):.6g}° N"
    if axes.lon:
        lon = unwrap_longitude(field[axes.lon].values)
        text += f", {np.nanmin(lon):.6g} to {np.nanmax(lon):.6g}° E"
    if axes.is_lat_lon_grid:
        return text, "latitude and longitude axes"
    if len(axes.space) < 2:
        return text, "a position for each point"
    crs = crs_of(field)
    method = crs.coordinate_operation.method_name if crs and crs.coordinate_operation else None
    return text, f"projected ({method})" if method else "two-dimensional latitude and longitude"
