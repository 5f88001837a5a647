"""Open what is to be mapped or exported: a result, or another program's grid."""

import os
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from heliogrid.arrays.origins import files_behind
from heliogrid.conventions.arrangement import by_valid_time, fixed_in_time, one_version
from heliogrid.conventions.layout import FOREIGN, standardise
from heliogrid.conventions.quantities.recognition import holds
from heliogrid.conventions.quantities.units import HOURS_A_DAY
from heliogrid.conventions.quantities.variables import as_dataset
from heliogrid.conventions.space.axes import find_angle
from heliogrid.conventions.space.projections import find_mapping, locate, plane_axes
from heliogrid.conventions.time.stamps import decode_times
from heliogrid.errors import HeliogridError, naming
from heliogrid.models.mapped import BUNDLED, bundled_dataset
from heliogrid.readers.grids.formats import expand, open_file
from heliogrid.readers.grids.lazy import in_blocks
from heliogrid.readers.grids.opening import open_sunshine
from heliogrid.readers.stale_labels import refreshed, with_latitude

Result = xr.Dataset | xr.DataArray | str | os.PathLike[str]


def open_result(source: Result) -> xr.Dataset:
    """A result in the standard layout, whether it is in memory or, lazily, in a file."""
    if isinstance(source, xr.DataArray):
        source = as_dataset(source)
    if isinstance(source, xr.Dataset):
        data = _standard(_arranged(source))
        data.encoding = {**data.encoding, "sources": files_behind(source)}
        return data
    if str(source).lower() in BUNDLED and not Path(source).exists():
        return bundled_dataset(str(source).lower())
    path, *others = expand(source)
    with naming(source):
        if others:
            raise HeliogridError("this matches several files. Name one.")
        data = open_file(path, "radiation")
        if foreign := "heliogrid_version" not in data.attrs:
            data = _foreign(path, data)
        data = _standard(data)
        data = data.assign(
            {
                name: in_blocks(field).variable
                for name, field in data.data_vars.items()
                if field.ndim and field.chunks is None
            }
        )
    data.encoding = {"sources": (str(path.resolve()),), FOREIGN: foreign}
    return data


def _standard(data: xr.Dataset) -> xr.Dataset:
    return standardise(decode_times(with_latitude(refreshed(data))))


def holds_stations(paths: Sequence[str]) -> bool:
    """Whether a file is a time series of stations, and not a grid."""
    first = expand(paths)[0]
    with naming(first):
        data = open_file(first, "sunshine")
    return "station" in data.dims or data.attrs.get("featureType") == "timeSeries"


def as_sunshine_result(sunshine: xr.DataArray) -> xr.Dataset:
    name = "sunshine" if sunshine.attrs["units"] == HOURS_A_DAY else "sunshine_fraction"
    return as_dataset(sunshine.rename(name)).assign_attrs(input_files=sunshine.attrs["input_files"])


def _foreign(path: Path, data: xr.Dataset) -> xr.Dataset:
    """Another program's sunshine is interpreted as `estimate` would; other fields are located."""
    fields = list(data.data_vars.values())
    if any(holds(f, "sunshine") for f in fields) and not any(holds(f, "radiation") for f in fields):
        return as_sunshine_result(open_sunshine(path))
    return _arranged(data).assign_attrs({"input_files": path.name, **data.attrs})


def _arranged(data: xr.Dataset) -> xr.Dataset:
    """Other programs' fields, located and over one axis of time."""
    data = fixed_in_time(data)
    series = {name: by_valid_time(field) for name, field in data.data_vars.items()}
    if forecasts := {name: field for name, field in series.items() if field is not None}:
        data = xr.Dataset(forecasts, attrs=data.attrs)
    if "expver" in data.dims:
        merged = {
            name: one_version(field if field.chunks else in_blocks(field))
            for name, field in data.data_vars.items()
            if "expver" in field.dims
        }
        data = data.drop_dims("expver").assign(merged)
    gridded = [name for name, field in data.data_vars.items() if field.ndim > 1]
    if gridded and find_angle(data, "latitude") is None:
        located = {name: locate(data[name]) for name in gridded}
        data = data.drop_dims(plane_axes(data) or []).drop_vars(find_mapping(data) or [])
        data = data.assign(located)
    return data
