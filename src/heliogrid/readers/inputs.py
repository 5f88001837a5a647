"""The one way in for whatever a public function is given."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from heliogrid.arrays.origins import is_vouched_for
from heliogrid.conventions import Interpreted, Reading, interpret
from heliogrid.conventions.interpreted import Sampler
from heliogrid.conventions.quantities.differences import says_difference
from heliogrid.conventions.quantities.variables import MJ, OF_RADIATION, ON_PLANE, as_dataset
from heliogrid.errors import HeliogridError, naming, warn
from heliogrid.readers.guards import guarded
from heliogrid.readers.stale_labels import INFERRED, marked_if_difference, refreshed, with_latitude
from heliogrid.sun.sampling import is_sampled_whole, sample_if_loaded

_Name: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = xr.Dataset | xr.DataArray | pd.DataFrame | _Name | Sequence[_Name]
"""A Dataset, a DataArray or a DataFrame; or a file, a pattern, or several of either."""

_OF_TABLES = ("variable", "units", "scale", "period", "date_order")


def read_quantity(source: Data, quantity: str, reading: Reading | None = None) -> Interpreted:
    """One quantity, in its standard units, at known places. It may not be a difference."""
    return require_absolute(read_any_series(source, quantity, reading))


def admit(
    data: xr.Dataset | xr.DataArray,
    quantity: str,
    reading: Reading | None = None,
    sampler: Sampler = sample_if_loaded,
) -> Interpreted:
    """The door for data in memory: labels are refreshed, then checked against the values.

    Every such input comes through here, heliogrid's own results too, since xarray keeps labels
    that an operation has made untrue. With the usual `sampler`, lazy values are not computed now,
    but checked when they are. Lazy values that heliogrid made, and nobody has changed, pass.
    """
    reading, data = reading or Reading(), refreshed(data)
    if quantity not in OF_RADIATION:
        return interpret(data, quantity, reading, sampler=sampler)
    fields = list(data.values()) if isinstance(data, xr.Dataset) else [data]
    unchanged = reading.units is None and all(map(is_vouched_for, fields))
    may_compute = sampler is not sample_if_loaded or not any(field.chunks for field in fields)
    if isinstance(data, xr.Dataset) and may_compute and not unchanged:
        data = marked_if_difference(data)
    reading = replace(reading, usual_units=MJ)
    sampler = sample_if_loaded if unchanged else sampler
    found = interpret(with_latitude(data), quantity, reading, sampler=sampler)
    sampled = sampler is not sample_if_loaded
    all_seen = unchanged or (sampled and is_sampled_whole(found.field))
    if all_seen or quantity not in ("radiation", "radiation_as_given"):
        return found
    return guarded(found, sampled=sampled, mend=quantity == "radiation")


def require_absolute(found: Interpreted) -> Interpreted:
    """Refuse what only statistics, maps and layers can use: a difference, or an area's mean."""
    if found.field.attrs.get("units") == MJ and says_difference(found.field):
        raise HeliogridError(
            "this is a difference between two records, and not radiation. Use each record by "
            "itself, and subtract the results."
        )
    if found.lat.attrs.get("comment") == INFERRED:
        if found.lat.isnull():
            raise HeliogridError(
                "no latitude among the coordinates. For an area's mean, add its middle, as with "
                "assign_coords(lat=9, lon=12) in xarray."
            )
        warn(
            f"an area's mean has no position. Its sun is that of latitude {float(found.lat):g}°, "
            "which is used. Work on the grid, and take the area's mean afterwards, to be exact."
        )
    return found


def read_any_series(source: Data, quantity: str, reading: Reading | None = None) -> Interpreted:
    """One quantity, in its standard units. A grid stays lazy, and is sampled only in a file."""
    reading = reading or Reading()
    if isinstance(source, xr.Dataset | xr.DataArray):
        return admit(source, quantity, reading)
    from heliogrid.readers.grids.opening import read_grid
    from heliogrid.readers.tables.files.opening import holds_tables
    from heliogrid.readers.tables.stations import read_table

    given: Any = _checked(source)
    if not holds_tables(given):
        return read_grid(given, quantity, reading)
    role = "radiation" if quantity == "flux" else quantity
    stated = {key: value for key, value in vars(reading).items() if value is not None}
    for key in sorted(stated.keys() - set(_OF_TABLES)):
        flag = "from" if key == "derive_from" else key
        raise HeliogridError(f"--{flag} does not apply to a table. Leave it out.")
    if (name := stated.pop("variable", None)) and role not in ON_PLANE:
        stated["columns"] = {role: name}
    for key in {"units", "scale"} & stated.keys() if "radiation" in role else ():
        stated[f"radiation_{key}"] = stated.pop(key)
    wanted = ("tmax", "tmin") if role in ("tmax", "tmin") else (role,)
    table = read_table(given, wanted=wanted, **stated)
    with naming(table.label):
        return admit(table.data, role)


def is_grid_file(source: Data) -> bool:
    """Whether a source names files of grids, and not tables or data in memory."""
    from heliogrid.readers.tables.files.opening import holds_tables

    return not isinstance(source, xr.Dataset | xr.DataArray) and not holds_tables(_checked(source))


def as_stations(source: Data) -> xr.Dataset:
    """All that stations have measured, for what needs several quantities side by side."""
    from heliogrid.readers.tables.stations import read_stations

    if isinstance(source, xr.DataArray):
        return as_dataset(source)
    return source if isinstance(source, xr.Dataset) else read_stations(_checked(source))


def as_labelled(source: Data, quantity: str) -> xr.Dataset | xr.DataArray:
    """All of a table, or one quantity of a grid, for what interprets it along with others."""
    from heliogrid.readers.tables.files.opening import holds_tables

    if isinstance(source, xr.Dataset | xr.DataArray):
        return source
    given: Any = _checked(source)
    return as_stations(given) if holds_tables(given) else read_quantity(given, quantity).field


def as_result(source: Data) -> xr.Dataset | xr.DataArray:
    """Every variable, for what works on them all alike."""
    if isinstance(source, xr.Dataset | xr.DataArray):
        return refreshed(source)
    from heliogrid.readers.results import open_result
    from heliogrid.readers.tables.files.opening import holds_tables

    given: Any = _checked(source)
    return as_stations(given) if holds_tables(given) else open_result(given)


def _checked(source: Any) -> Any:
    names = source if isinstance(source, list | tuple) and source else [source]
    if not all(isinstance(name, str | os.PathLike | pd.DataFrame) for name in names):
        raise HeliogridError(
            f"this {type(source).__name__} has no places or dates. Give an xarray DataArray or "
            "Dataset, a DataFrame, or the name of a file."
        )
    return source
