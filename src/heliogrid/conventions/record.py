"""A record: daily means over known periods, with their uncertainty and their provenance."""

import xarray as xr

from heliogrid.conventions.interpreted import Interpreted
from heliogrid.conventions.quantities.variables import (
    GLOBAL,
    ON_PLANE,
    as_dataset,
    attributes,
    convert_radiation,
)
from heliogrid.conventions.time.periods import WHOLE_YEAR


def quantity_of(variable: str | None) -> str:
    """The quantity as which a variable of a result is read."""
    parts = ("diffuse_radiation", "direct_radiation")
    return str(variable) if variable in ON_PLANE else "flux" if variable in parts else "radiation"


def as_record(found: Interpreted, quantity: str = "radiation") -> xr.Dataset:
    """Radiation in MJ m-2 day-1, or yield, beside whatever it carries. It is as lazy as it came."""
    name = quantity if quantity in ON_PLANE else GLOBAL
    field = found.field.rename(name).drop_attrs(deep=False).assign_attrs(attributes(name))
    record = convert_radiation(as_dataset(field), "MJ/m2")
    record = record[[name, *(other for other in record.data_vars if other != name)]]
    if found.timing is None:
        record[name].attrs["period"] = record.attrs["period"] = WHOLE_YEAR
    else:
        record = found.periods.label_dataset(record)
    record = record.assign_attrs(found.provenance)
    record.encoding = {"sources": found.sources}
    return record
