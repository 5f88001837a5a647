"""A record of radiation from whatever holds one: grids, tables, or data in memory."""

import xarray as xr

from heliogrid.conventions import Reading, standardised
from heliogrid.conventions.choices import DateOrder, Step
from heliogrid.conventions.quantities.variables import ON_PLANE
from heliogrid.conventions.record import as_record, quantity_of
from heliogrid.readers.inputs import Data, read_quantity


def open_radiation(
    source: Data,
    *,
    variable: str | None = None,
    radiation_units: str | None = None,
    scale: float | None = None,
    date: str | None = None,
    crs: object = None,
    period: Step | None = None,
    date_order: DateOrder | None = None,
) -> xr.Dataset:
    """Read radiation as daily means in MJ m-2 day-1, with its uncertainty.

    Every function that takes radiation reads it this way. Call it yourself where an input does not
    say, or misstates, what it holds.

    Parameters
    ----------
    source : path, pattern, Dataset, DataArray or DataFrame
        A result of heliogrid, another producer's grid, or a station table.
    variable : str, optional
        The variable or column to read. By default it is the global radiation.
    radiation_units : str, optional
        "MJ/m2", "kWh/m2", "J/cm2" or "W/m2", with "/month" added for monthly totals. By default
        they are those that the input states.
    scale : float, optional
        A factor for the stored values, such as 0.1 for tenths.
    date, crs, period, date_order : optional
        As for `open_sunshine`.

    Returns
    -------
    xarray.Dataset
        `global_radiation`, or the `tilted_radiation` or `pv_yield` that was named, with its bounds
        and `day_scatter` if it has them. It is lazy if the input is a grid file or is lazy.

    Examples
    --------
    >>> import heliogrid as hg
    >>> float(hg.open_radiation("onne").global_radiation.sel(station="Onne", month=1))
    11.23
    """
    quantity = quantity_of(variable)
    name = None if isinstance(source, xr.DataArray) else variable
    reading = Reading(name, radiation_units, scale, date, crs, period, date_order=date_order)
    return as_record(standardised(read_quantity(source, quantity, reading)), quantity)


def table_variable(variable: str | None) -> str | None:
    """What a table's Dataset calls it. Any other column that is named is read as the radiation."""
    return variable if variable in ON_PLANE else None
