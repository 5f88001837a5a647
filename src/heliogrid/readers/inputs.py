"""The one way in for whatever a public function is given."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from heliogrid.conventions import Interpreted, Reading, interpret
from heliogrid.conventions.quantities.variables import MJ, ON_PLANE, as_dataset
from heliogrid.errors import HeliogridError, naming
from heliogrid.sun.sampling import sample_if_loaded

_Name: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = xr.Dataset | xr.DataArray | pd.DataFrame | _Name | Sequence[_Name]
"""A Dataset, a DataArray or a DataFrame; or a file, a pattern, or several of either."""

_OF_TABLES = ("variable", "units", "scale", "period", "date_order")


def read_quantity(source: Data, quantity: str, reading: Reading | None = None) -> Interpreted:
    """One quantity, in its standard units. A grid stays lazy, and is sampled only in a file."""
    reading = reading or Reading()
    if isinstance(source, xr.Dataset | xr.DataArray):
        reading = replace(reading, usual_units=MJ) if "radiation" in quantity else reading
        return interpret(source, quantity, reading, sampler=sample_if_loaded)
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
        return read_quantity(table.data, role)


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
        return source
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
