"""A record of radiation from whatever holds one: grids, tables, or data in memory."""

from typing import TypeAlias

import pandas as pd
import xarray as xr

from heliogrid.conventions import Reading, interpret, standardised
from heliogrid.conventions.quantities.variables import MJ, ON_PLANE
from heliogrid.conventions.record import as_record, quantity_of
from heliogrid.readers.grids.opening import read_grid
from heliogrid.readers.results import Result
from heliogrid.readers.tables.files.opening import holds_tables
from heliogrid.readers.tables.stations import read_table
from heliogrid.sun.sampling import sample_if_loaded

Record: TypeAlias = Result | pd.DataFrame


def open_record(source: Record, variable: str | None = None) -> xr.Dataset:
    """Global radiation, or another `variable`, with its uncertainty and in the standard layout."""
    quantity = quantity_of(variable)
    if not isinstance(source, xr.Dataset | xr.DataArray):
        if not isinstance(source, pd.DataFrame) and not holds_tables(source):
            return as_record(read_grid(source, quantity, Reading(variable)), quantity)
        named = variable in (None, *ON_PLANE)
        columns = {} if named else {"radiation": str(variable)}
        wanted = table_variable(variable) or "radiation"
        source = read_table(source, wanted=(wanted,), columns=columns).data
        return open_record(source, table_variable(variable))
    reading = Reading(variable if isinstance(source, xr.Dataset) else None, usual_units=MJ)
    found = interpret(source, quantity, reading, sampler=sample_if_loaded)
    return as_record(standardised(found), quantity)


def table_variable(variable: str | None) -> str | None:
    """What a table's Dataset calls it. Any other column that is named is read as the radiation."""
    return variable if variable in ON_PLANE else None
