"""The radiation behind a report, with its interval and what is known of its origin."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr

from heliogrid.conventions import Interpreted, Reading, interpret, standardise, standardised
from heliogrid.conventions.quantities.variables import DAY_SCATTER, MJ, PROVENANCE, sources_of
from heliogrid.errors import HeliogridWarning
from heliogrid.estimation.radiation import estimate
from heliogrid.means.intervals import BOUNDS, GLOBAL
from heliogrid.readers.grids.formats import open_file
from heliogrid.readers.grids.opening import open_sunshine, read_grid
from heliogrid.readers.results import Result
from heliogrid.readers.sample import sample_grid

SAMPLE_MODEL = "cameroon-nigeria"
SAMPLE_REGION = "cameroon,nigeria"


def sample_sunshine() -> xr.DataArray:
    return open_sunshine(sample_grid())


def from_sample(sunshine: xr.DataArray) -> xr.Dataset:
    """Radiation from the sample grid, or from a part of it."""
    return open_radiation(estimate(sunshine.compute(), SAMPLE_MODEL))


def open_radiation(source: Result) -> xr.Dataset:
    """GLOBAL and any BOUNDS, in MJ m-2 day-1 and the standard layout, as lazy as they came."""
    if not isinstance(source, xr.Dataset | xr.DataArray):
        return from_files(lambda name: read_grid(source, "radiation", Reading(variable=name)))

    def read(name: str | None) -> Interpreted:
        usual = Reading(variable=name, usual_units=MJ)
        return standardised(interpret(source, "radiation", usual))

    data = joined(read(None), read, list(getattr(source, "data_vars", ())), source.attrs)
    data = _with_scatter(data, source)
    data.encoding = {"sources": sources_of(source)}
    return data


def from_files(
    read: Callable[[str | None], Interpreted], variable: str | None = None
) -> xr.Dataset:
    """Likewise from grid files. `read` takes a variable's name, or None for it to be found."""
    found = read(variable)
    first = open_file(Path(found.sources[0]), "radiation", variable)
    attrs = {**(first.attrs if "heliogrid_version" in first.attrs else {}), **found.field.attrs}
    attrs["radiation_file"] = Path(found.sources[0]).name
    return _with_scatter(joined(found, read, list(first.data_vars), attrs, variable), first)


def _with_scatter(data: xr.Dataset, source: xr.Dataset | xr.DataArray) -> xr.Dataset:
    """The data with the DAY_SCATTER of its source, at the places that it kept."""
    if BOUNDS[0] not in data or DAY_SCATTER not in getattr(source, "data_vars", ()):
        return data
    scatter = source[DAY_SCATTER]
    scatter = standardise(scatter) if scatter.ndim > 1 else scatter
    kept = {dim: data[dim].values for dim in scatter.dims if dim in data.indexes}
    return data.assign({DAY_SCATTER: scatter.sel(kept).variable})


def joined(
    found: Interpreted,
    read: Callable[[str], Interpreted],
    held: list[Any],
    attrs: dict[Any, Any],
    variable: str | None = None,
) -> xr.Dataset:
    """A field, and its bounds if they are among the variables `held` beside it."""
    fields = {GLOBAL: found.field.drop_attrs(deep=False).assign_attrs(units=MJ)}
    names = [bound.replace(GLOBAL, variable or GLOBAL) for bound in BOUNDS]
    if all(name in held for name in names):
        with warnings.catch_warnings():  # they would repeat those about the field itself
            warnings.simplefilter("ignore", HeliogridWarning)
            fields |= {bound: read(name).field for bound, name in zip(BOUNDS, names, strict=True)}
    kept = {
        key: value
        for key, value in attrs.items()
        if key in (*PROVENANCE, "radiation_file") or str(key).startswith("model_")
    }
    data = found.periods.label_dataset(xr.Dataset(fields, attrs=kept))
    data.encoding = {"sources": found.sources}
    return data
