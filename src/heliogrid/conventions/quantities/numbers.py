"""Stored values as floating-point numbers."""

import numpy as np
import xarray as xr

from heliogrid.errors import HeliogridError


def as_numbers(field: xr.DataArray, scale: float | None) -> xr.DataArray:
    if field.dtype.kind == "m":
        field = field.copy(data=field.data / np.timedelta64(1, "h"))
        field = field.assign_attrs(units="h", was_timedelta=True)
    elif field.dtype.kind not in "fiu":
        raise HeliogridError(f"'{field.name}' holds {field.dtype} values. Convert it to numbers.")
    elif field.dtype not in (np.float32, np.float64):
        field = field.copy(data=field.data.astype(np.result_type(field.dtype, np.float32)))
    return field if scale is None else field.copy(data=field.data * float(scale))
