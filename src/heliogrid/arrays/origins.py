"""Where a labelled array came from: the files behind it, and whether it has been changed since."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

_VOUCHED = "heliogrid_values"


def files_behind(data: xr.Dataset | xr.DataArray) -> tuple[str, ...]:
    """Those that its encodings name, and those that its lazy values have yet to read.

    Arithmetic drops a variable's encoding, but keeps those of its coordinates.
    """
    variables = list(data.coords.variables.values())
    variables += data.variables.values() if isinstance(data, xr.Dataset) else [data.variable]
    found = [*data.encoding.get("sources", ()), data.encoding.get("source")]
    for variable in variables:
        found += [*variable.encoding.get("sources", ()), variable.encoding.get("source")]
    for name, layer in getattr(data.__dask_graph__(), "layers", {}).items():
        if str(name).startswith("original-"):
            found += [path for array in layer.values() for path in _read_by(array)]
    return tuple(dict.fromkeys(str(path) for path in found if path))


def _read_by(array: Any) -> Iterator[Any]:
    """xarray wraps an array on disk in several others, each of which calls the next `array`."""
    while array is not None:
        yield from getattr(array, "sources", ())
        yield getattr(getattr(array, "datastore", None), "_filename", None)
        yield getattr(getattr(getattr(array, "_array", None), "store", None), "root", None)
        array = getattr(array, "array", None)


def vouched_for(result: xr.Dataset) -> xr.Dataset:
    """Mark lazy values as heliogrid's own work, which it need not check when it is handed them.

    The mark is dask's name for the values, with their units. Any operation changes that name.
    """
    result = result.copy()
    for variable in result.variables.values():
        if variable.chunks is not None:
            variable.encoding = {**variable.encoding, _VOUCHED: _mark(variable)}
    return result


def is_vouched_for(field: xr.DataArray) -> bool:
    """Whether lazy values are exactly as heliogrid returned them."""
    return field.chunks is not None and field.encoding.get(_VOUCHED) == _mark(field.variable)


def _mark(variable: xr.Variable) -> str:
    return f"{variable.data.name} in {variable.attrs.get('units')}"
