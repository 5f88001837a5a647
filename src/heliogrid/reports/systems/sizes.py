"""The array that an off-grid system needs, in every cell of a region."""

from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr

from heliogrid.arrays.origins import files_behind
from heliogrid.conventions.quantities.variables import GLOBAL, PROVENANCE, attributes
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.space.projections import with_crs
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.readers.inputs import Data
from heliogrid.readers.records import read_record
from heliogrid.regions.cutting import cut_whole, masked
from heliogrid.regions.region import Region
from heliogrid.reports.sample import from_sample, sample_sunshine
from heliogrid.reports.systems import text
from heliogrid.reports.systems.options import PanelOptions
from heliogrid.reports.systems.request import SizingRequest
from heliogrid.reports.systems.sized import out_of_reach
from heliogrid.systems import days
from heliogrid.systems.hours import Installation
from heliogrid.systems.resource import Resource, resource_of
from heliogrid.systems.sizing import on_a_map

_MOST_READ = 5_000_000  # values of the record in memory at once
_MOST_HOURS = 800_000  # in a block of cells
_NO_CELLS = "no cell there has radiation for a whole year. Check --region."
_NAMES = ("kwp", "kwp_at_lower_bound", "slope")


def size_map(
    radiation: Data | None,
    region: Region | None,
    request: SizingRequest,
    options: PanelOptions,
    progress: Callable[[int, int], None] | None,
) -> xr.Dataset:
    if request.kwp is not None:
        raise HeliogridError("a map is of the array needed. Leave out --kwp, or give a place.")
    if radiation is None:
        record = from_sample(cut_whole(sample_sunshine(), region, 2))
    else:
        record = read_record(radiation)
    if len(space := find_axes(record).space) != 2:
        raise HeliogridError("a map needs a grid. Name a station as the place, or give a grid.")
    wanted = _cells(record, region)
    inputs, options = files_behind(record), options.opened()
    record = record.sel({dim: wanted[dim] for dim in space})
    inside = wanted.notnull().values.ravel()
    lat, lon = (wanted[n].variable.set_dims(wanted.sizes).values.ravel() for n in ("lat", "lon"))
    if not inside.any():
        raise HeliogridError(_NO_CELLS)
    panel = options.install(lat[inside].astype(float), lon[inside].astype(float))
    found = np.full((len(_NAMES), inside.size), np.nan, np.float32)
    place, sized, real, bounded = np.cumsum(inside) - 1, 0, False, False
    example = None
    if panel.system.heated:
        inside[inside] = np.isfinite(panel.air).all(axis=(0, 1))
    for cells, resource in _blocks(record, inside, request):
        found[:, cells] = _sizes(resource, panel.at(place[cells]), request, options)
        sized, real = sized + cells.size, resource.dates is not None
        bounded = resource.lower is not None
        for failed in np.flatnonzero(np.isnan(found[0, cells]))[:1]:
            example = resource.at(np.array([failed])), panel.at(place[cells[[failed]]])
        if progress is not None:
            progress(int(place[cells[-1]]) + 1, int(place[-1]) + 1)
    if not sized:
        raise HeliogridError(_NO_CELLS)
    if example is not None:
        _out_of_reach(int(np.isfinite(found[0]).sum()), sized, *example, request, options)
    fields = {
        name: wanted.copy(data=values.reshape(wanted.shape)).assign_attrs(attributes(name))
        for name, values in zip(_NAMES, found, strict=True)
        if bounded or name != "kwp_at_lower_bound"
    }
    attrs = {key: record.attrs[key] for key in PROVENANCE if key in record.attrs}
    attrs |= text.map_attributes(request, panel, options, real)
    result = with_crs(xr.Dataset(fields, attrs=attrs))
    files = [*inputs, *options.files, *filter(None, [request.load.file])]
    result.encoding = {"sources": tuple(map(str, files))}
    return result


def _cells(record: xr.Dataset, region: Region | None) -> xr.DataArray:
    """A field that is missing outside the region."""
    space, field = find_axes(record).space, record[GLOBAL]
    field = field.isel({dim: 0 for dim in field.dims if dim not in space}, drop=True)
    field = field.transpose(*space)
    ones = xr.DataArray(np.ones(field.shape, np.float32), field.coords, field.dims)
    return ones if region is None else masked(ones, region)


def _blocks(
    record: xr.Dataset, inside: np.ndarray, request: SizingRequest
) -> Iterator[tuple[np.ndarray, Resource]]:
    """The cells that have a year of radiation, a few at a time, with their flat indices."""
    rows, columns = find_axes(record).space
    width = record.sizes[columns]
    height = max(_MOST_READ // (width * len(periods_of(record))), 1)
    for top in range(0, record.sizes[rows], height):
        within = inside[top * width : (top + height) * width]
        if not within.any():
            continue
        strip = resource_of(record.isel({rows: slice(top, top + height)}).compute())
        cells = np.flatnonzero(within & np.isfinite(strip.months).all(axis=0))
        kinds = 12 * (days.STRATA.size - 1) if strip.dates is None else strip.dates.size
        loads = len(np.unique(request.load.hours, axis=0)) if strip.dates is None else 1
        size = max(_MOST_HOURS // (24 * kinds * min(loads, 6)), 1)
        for first in range(0, cells.size, size):
            block = cells[first : first + size]
            yield block + top * width, strip.at(block)


def _sizes(
    resource: Resource, panel: Installation, request: SizingRequest, options: PanelOptions
) -> np.ndarray:
    trial = request.trial(resource, panel, on_a_map(request.unmet))
    asked = request.design(options.plane(resource.lat)[0], resource.lat.size)
    found = trial.solve(asked)
    lower = trial.at_lower_bound(asked, found) or found
    sizes = np.array([found.kwp, lower.kwp, found.slope], float)
    return np.where(np.isnan(sizes[0]), np.nan, sizes)


def _out_of_reach(
    reached: int,
    cells: int,
    resource: Resource,
    panel: Installation,
    request: SizingRequest,
    options: PanelOptions,
) -> None:
    """Say what would do in one of the cells that no array serves."""
    slope = options.plane(resource.lat)[0]
    trial = request.trial(resource, panel, on_a_map(request.unmet))
    cause = out_of_reach(trial, trial.power(abs(resource.lat) if slope is None else slope), request)
    cause = f"At {resource.lat[0]:.2f},{resource.lon[0]:.2f}, {cause}"
    if not reached:
        raise HeliogridError(f"no cell can meet the target. {cause}")
    warn(f"{cells - reached:,} of {cells:,} cells cannot meet the target, and are missing. {cause}")
