"""Covariates: grids of any quantity, from files or from memory."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import xarray as xr

from heliogrid.conventions import Reading
from heliogrid.conventions.quantities.recognition import holds, promote_coordinates
from heliogrid.errors import HeliogridError, naming
from heliogrid.readers.grids.formats import expand, open_file
from heliogrid.readers.grids.opening import read_grid

_Grid: TypeAlias = xr.DataArray | xr.Dataset | str | os.PathLike[str]
Covariates: TypeAlias = _Grid | Sequence[_Grid] | None


def file_and_variable(source: str) -> tuple[str, str | None]:
    """The parts of FILE or FILE:VARIABLE. A drive's letter is no file."""
    file, _, variable = source.rpartition(":")
    named = Path(file).suffix and not Path(source).exists()
    return (file, variable) if named else (source, None)


def open_covariates(sources: Covariates) -> list[xr.DataArray]:
    """Grids of any quantity, lazily, each with whom to credit as its `acknowledgement`."""
    given: Any = sources if isinstance(sources, list | tuple) else [sources]
    return [_opened(each) for each in given if each is not None]


def _opened(source: object) -> xr.DataArray:
    if isinstance(source, xr.DataArray):
        return source
    if isinstance(source, xr.Dataset):
        return _chosen(source, None)
    if not isinstance(source, str | os.PathLike):
        raise HeliogridError("a covariate must be a DataArray, a Dataset or the name of a file.")
    file, variable = file_and_variable(os.fspath(source))
    first = expand(file)[0]
    with naming(first):
        chosen = _chosen(open_file(first, "covariate", variable), variable)
    field = read_grid(file, "covariate", Reading(variable=str(chosen.name))).field
    label = field.attrs["input_files"] + f":{variable}" * bool(variable)
    return field.assign_attrs(input_files=label, acknowledgement=chosen.attrs["acknowledgement"])


def _chosen(data: xr.Dataset, variable: str | None) -> xr.DataArray:
    """The variable named, or the only grid, or else the radiation or the sunshine."""
    data = promote_coordinates(data)
    names = [str(name) for name, field in data.data_vars.items() if field.ndim > 1]
    known = [[n for n in names if holds(data[n], kind) > 1] for kind in ("radiation", "sunshine")]
    choices = [[name for name in names if name == variable]] if variable else [names, *known]
    if not (chosen := [each[0] for each in choices if len(each) == 1]):
        raise HeliogridError(
            f"it holds {', '.join(names)}. Name one after the file and a colon, as FILE:{names[0]}."
            if names
            else "it holds no grid. Give --covariate a grid over latitude and longitude."
        )
    # A licence is the sign that its source asks to be named.
    stated = "; ".join(str(data.attrs[key]) for key in ("source", "license") if key in data.attrs)
    credit = data.attrs.get("acknowledgement", stated * ("license" in data.attrs))
    return data[chosen[0]].assign_attrs(acknowledgement=credit)
