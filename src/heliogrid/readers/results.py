"""Open files that heliogrid wrote, and the grids that serve as references."""

import os

import xarray as xr

from heliogrid.conventions.layout import standardise
from heliogrid.conventions.stamps import decode_times
from heliogrid.conventions.sunshine import Reading
from heliogrid.conventions.variables import MJ, as_dataset, radiation_factor
from heliogrid.errors import HeliogridError, naming
from heliogrid.readers.formats import Paths, expand, open_file
from heliogrid.readers.lazy import in_blocks
from heliogrid.readers.sunshine import describe_files, open_grid

Result = xr.Dataset | xr.DataArray | str | os.PathLike[str]

_METRES = {"m": 1.0, "meter": 1.0, "metre": 1.0, "km": 1000.0, "ft": 0.3048, "m2s-2": 1 / 9.80665}


def open_result(source: Result) -> xr.Dataset:
    """A result in the standard layout, whether it is in memory or, lazily, in a file."""
    if isinstance(source, xr.DataArray):
        source = as_dataset(source)
    if isinstance(source, xr.Dataset):
        return standardise(decode_times(source))
    path, *others = expand(source)
    with naming(source):
        if others:
            raise HeliogridError("this matches several files. Name one.")
        data = standardise(decode_times(open_file(path, "radiation")))
        data = data.assign(
            {
                name: in_blocks(field).variable
                for name, field in data.data_vars.items()
                if field.ndim
            }
        )
    data.encoding = {"sources": (str(path.resolve()),)}
    return data


def open_radiation(
    source: Paths | xr.DataArray, *, variable: str | None = None, units: str | None = None
) -> xr.DataArray:
    """A grid of global radiation in MJ m-2 day-1, from any usual unit."""
    field, label = _open(source, variable, "radiation")
    text = units or str(field.attrs.get("units", ""))
    factor = radiation_factor(text)
    if factor is None:
        raise HeliogridError(
            f"{label}: '{text}' are not known units of daily radiation. "
            "Pass --radiation-units MJ/m2, kWh/m2, J/cm2 or W/m2."
        )
    field = field.copy(data=field.data * factor)
    field.attrs = {"units": MJ, "input_files": label}
    return field


def open_elevation(source: Paths | xr.DataArray) -> xr.DataArray:
    """A latitude-longitude grid of elevation in metres."""
    field, label = _open(source, None, "elevation")
    field = field.squeeze([dim for dim, size in field.sizes.items() if size == 1], drop=True)
    text = str(field.attrs.get("units", "m"))
    factor = _METRES.get(text.lower().replace("*", "").replace(" ", "").removesuffix("s"))
    if set(field.dims) != {"lat", "lon"} or factor is None:
        raise HeliogridError(
            f"{label}: this is not a grid of heights over latitude and longitude (it is in "
            f"'{text}', over {', '.join(map(str, field.dims))}). Give one in metres."
        )
    field = field.copy(data=field.data * factor).transpose("lat", "lon")
    field.attrs = {"units": "m", "input_files": label}
    return field


def _open(
    source: Paths | xr.DataArray, variable: str | None, quantity: str
) -> tuple[xr.DataArray, str]:
    if isinstance(source, xr.DataArray):
        return standardise(decode_times(source)), source.attrs.get(
            "input_files", f"the {quantity} grid"
        )
    paths = expand(source)
    return in_blocks(*open_grid(paths, Reading(variable), {}, quantity)), describe_files(paths)
