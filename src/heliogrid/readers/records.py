"""A record of radiation from whatever holds one: grids, tables, or data in memory."""

from typing import TYPE_CHECKING, Any

import xarray as xr

from heliogrid.arrays.origins import vouched_for
from heliogrid.conventions import Interpreted, Reading, standardised
from heliogrid.conventions.choices import DateOrder, Step
from heliogrid.conventions.quantities.differences import as_difference, says_difference
from heliogrid.conventions.quantities.variables import (
    GLOBAL,
    ON_PLANE,
    as_dataset,
    attributes,
    convert_radiation,
    with_provenance_on_variables,
)
from heliogrid.conventions.time.periods import WHOLE_YEAR
from heliogrid.models.uncertainty import with_true_interval
from heliogrid.readers.grids.opening import part_of, read_grid
from heliogrid.readers.inputs import Data, is_grid_file, read_any_series, read_quantity

if TYPE_CHECKING:
    from heliogrid.regions.region import RegionLike


def open_radiation(
    source: Data,
    *,
    variable: str | None = None,
    radiation_units: str | None = None,
    scale: float | None = None,
    date: str | None = None,
    crs: object = None,
    period: Step | None = None,
    region: "RegionLike | None" = None,
    start: str | None = None,
    end: str | None = None,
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
    date, crs, period, region, start, end, date_order : optional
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
    if is_grid_file(source):  # which is cut before any of it is read
        files: Any = source
        return as_record(read_grid(files, quantity, reading, region, start, end), quantity)
    found = standardised(read_any_series(source, quantity, reading))
    return as_record(part_of(found, region, start, end), quantity)


def read_record(source: Data) -> xr.Dataset:
    """Global radiation at known places, for what plans with it. A difference is refused."""
    return as_record(standardised(read_quantity(source, "radiation")))


def quantity_of(variable: str | None) -> str:
    """The quantity as which a variable of a result is read."""
    parts = ("diffuse_radiation", "direct_radiation")
    return str(variable) if variable in ON_PLANE else "flux" if variable in parts else "radiation"


def as_record(found: Interpreted, quantity: str = "radiation") -> xr.Dataset:
    """A record: daily means over known periods, with their uncertainty and their provenance.

    It holds radiation in MJ m-2 day-1, or yield, and is as lazy as it came.
    """
    name = quantity if quantity in ON_PLANE else GLOBAL
    field = found.field.rename(name).drop_attrs(deep=False).assign_attrs(attributes(name))
    record = convert_radiation(as_dataset(field), "MJ/m2").assign_attrs(found.provenance)
    record = record[[name, *(other for other in record.data_vars if other != name)]]
    if found.timing is not None:
        record = found.periods.label_dataset(record)
    elif is_annual(found):
        record[name].attrs["period"] = record.attrs["period"] = WHOLE_YEAR
    if says_difference(found.field):
        record = as_difference(record[[name, *record.coords]])
        record.attrs.pop("interval", None)
    record = with_provenance_on_variables(with_true_interval(record))
    record.encoding = {"sources": found.sources}
    return vouched_for(record)


def is_annual(found: Interpreted) -> bool:
    """Whether a field with no time is a long-term mean, as other producers' undated grids are.

    An estimate has lost its dates by some reduction, so it is one only if it is known to be.
    """
    return found.provenance.get("period") == WHOLE_YEAR or "model_name" not in found.provenance


def table_variable(variable: str | None) -> str | None:
    """What a table's Dataset calls it. Any other column that is named is read as the radiation."""
    return variable if variable in ON_PLANE else None
