"""A result as it is stored: CF-1.11 names, attributes and encodings, and its provenance."""

import re
from datetime import UTC, datetime
from typing import Any

import numpy as np
import xarray as xr

from heliogrid._version import __version__
from heliogrid.conventions.layout import standardise
from heliogrid.conventions.quality.counts import without_stale_counts
from heliogrid.conventions.space.axes import find_axes, find_time
from heliogrid.conventions.space.projections import WGS84, find_mapping, is_mapping, plane_axes
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.periods import CLIMATOLOGICAL, bounds_name
from heliogrid.conventions.time.stamps import decode_times

_KNOWN_STANDARD_NAMES = r"realization|projection_[xy]_coordinate|grid_l\w+|latitude|longitude"


def as_stored(result: xr.Dataset) -> xr.Dataset:
    """Everything spelled out as it goes into a file, so that no writer has more to decide."""
    data = _with_time_dimension(standardise(decode_times(without_stale_counts(result))))
    space, dated = _spatial_dims(data), find_time(data) == "time"
    bounds = bounds_name(data["time"].variable) if dated else None
    mapping = _mapping(data) if len(space) == 2 else None

    coords = _coordinates(data, space)
    fields = {name: _field(field, _dimension_order(data)) for name, field in data.items()}
    for field in fields.values():
        _describe_time(field, dated, bounds)
        _name_coordinates(field, coords)
        if mapping is not None and set(space) <= set(field.dims):
            field.attrs["grid_mapping"] = "crs"

    attrs = _provenance(data.attrs)
    if dated and space == ("station",) and {"station", "lon"} <= coords.keys():
        attrs["featureType"] = "timeSeries"
        coords["station"].attrs["cf_role"] = "timeseries_id"
    extras = {} if mapping is None else {"crs": mapping}
    if dated:
        extras |= _time_variables(data, bounds)
    # xarray opens what this attribute lists as coordinates. Arithmetic and means then leave the
    # bounds alone, and the mapping stays with each variable for rioxarray to find.
    if not_data := [name for name in extras if name != "time"]:
        attrs["coordinates"] = " ".join(not_data)

    stored = xr.Dataset({**fields, **coords, **extras}, attrs=attrs)
    stored.encoding = {key: value for key, value in result.encoding.items() if key == "averaged"}
    return stored


def _with_time_dimension(data: xr.Dataset) -> xr.Dataset:
    """One selected step is stored as an axis of length one, which every program can read."""
    scalars = [n for n in ("time", "month", "dayofyear") if n in data.coords and not data[n].ndim]
    if not scalars or find_time(data) != scalars[0]:
        return data
    bounds = [name for name in [bounds_name(data[scalars[0]].variable)] if name]
    return standardise(data.reset_coords(bounds).expand_dims(scalars[0]).set_coords(bounds))


def _spatial_dims(data: xr.Dataset) -> tuple[str, ...]:
    axes = find_axes(data)
    return axes.space if axes.is_lat_lon_grid else (plane_axes(data) or axes.space)


def _dimension_order(data: xr.Dataset) -> list[str]:
    """CF puts time first in a grid, and last in a series of stations."""
    space = _spatial_dims(data)
    timing = [str(dim) for dim in data.dims if dim == find_time(data)]
    gridded = len(space) == 2 or "lat" in data.dims
    return [*timing, *space] if gridded else [*space, *timing]


def _coordinates(data: xr.Dataset, space: tuple[str, ...]) -> dict[str, xr.Variable]:
    """The coordinates that some field has, other than dates and the grid mapping."""
    used = {dim for field in data.values() for dim in field.dims}
    coords = {}
    for name, coord in data.coords.items():
        is_time = coord.dtype.kind in "Mm" or calendars.is_dated(np.asarray(coord.values))
        if set(coord.dims) <= used and not is_time and not is_mapping(coord.variable):
            stored = _coordinate(str(name), coord.variable)
            coords[str(name)] = stored.transpose(..., *(d for d in space if d in coord.dims))
    for name, axis in (("lat", "Y"), ("lon", "X")):
        if name in data.dims:
            coords[name].attrs["axis"] = axis
    return coords


def _field(field: xr.DataArray, order: list[str]) -> xr.Variable:
    """A variable in the file's order of dimensions, naming no other variable yet."""
    variable = field.variable.to_base_variable()
    variable = variable.transpose(..., *(dim for dim in order if dim in field.dims))
    if not variable.dtype.isnative:  # blocks go into the file as the bytes that they are
        variable = variable.astype(variable.dtype.newbyteorder("="))
    names_others = ("grid_mapping", "coordinates")
    variable.attrs = {key: value for key, value in field.attrs.items() if key not in names_others}
    variable.encoding = {"_FillValue": np.nan if field.dtype.kind == "f" else None}
    return variable


def _describe_time(field: xr.Variable, dated: bool, bounds: str | None) -> None:
    """CF allows `cell_methods` to speak of time only where there is a coordinate of dates."""
    if not dated:
        field.attrs.pop("cell_methods", None)
    elif bounds == "climatology_bnds" and "time" in field.dims:
        field.attrs["cell_methods"] = CLIMATOLOGICAL


def _name_coordinates(field: xr.Variable, coords: dict[str, xr.Variable]) -> None:
    auxiliary = [
        name
        for name, coord in coords.items()
        if coord.dims != (name,) and set(coord.dims) <= set(field.dims)
    ]
    if auxiliary:
        field.attrs["coordinates"] = " ".join(auxiliary)


def _mapping(data: xr.Dataset) -> xr.Variable | None:
    name = find_mapping(data)
    if find_axes(data).is_lat_lon_grid:
        return xr.Variable((), np.int32(0), WGS84)
    understood = name is not None and "crs_wkt" in data[name].attrs
    if not understood:
        return None
    attrs = dict(data[name].attrs)
    if "azimuth_of_central_line" in attrs:  # the name under which CF checkers look for it
        attrs["azimuth"] = attrs["azimuth_of_central_line"]
    return xr.Variable((), np.int32(0), attrs)


def _coordinate(name: str, coord: xr.Variable) -> xr.Variable:
    attrs = {key: coord.attrs[key] for key in ("long_name", "units") if key in coord.attrs}
    if re.fullmatch(_KNOWN_STANDARD_NAMES, str(coord.attrs.get("standard_name", ""))):
        attrs |= {key: coord.attrs[key] for key in ("standard_name", "axis") if key in coord.attrs}
    attrs.setdefault("long_name", name.replace("_", " "))
    if coord.dtype.kind in "OSU":
        # As characters, labels may share their dimension's name without being a CF coordinate.
        encoding = {"dtype": "S1", "char_dim_name": f"{name}_length"}
        return xr.Variable(coord.dims, coord.values.astype(str).astype(object), attrs, encoding)
    has_gaps = coord.dims != (name,) and bool(coord.isnull().any())
    return xr.Variable(
        coord.dims, coord.values, attrs, {"_FillValue": np.nan if has_gaps else None}
    )


def _time_variables(data: xr.Dataset, bounds: str | None) -> dict[str, xr.Variable]:
    stamps, calendar = calendars.to_seconds(data["time"].values)
    # Instants are not whole fractions of a day, and would come back a few nanoseconds off.
    unit, size = ("days", calendars.DAY) if bounds else ("seconds", 1)
    attrs = {"standard_name": "time", "long_name": "time", "axis": "T", **data["time"].attrs}
    attrs |= {"units": f"{unit} since 1970-01-01 00:00:00", "calendar": calendar}
    if calendar in (calendars.GREGORIAN, "standard", "julian"):
        attrs["units_metadata"] = "leap_seconds: none"
    unfilled = {"_FillValue": None}
    variables = {"time": xr.Variable("time", stamps / size, attrs, unfilled)}
    if bounds:
        edges, _ = calendars.to_seconds(data[bounds].transpose("time", ...).values)
        variables[bounds] = xr.Variable(("time", "bnds"), edges / size, {}, unfilled)
    return variables


def _provenance(attrs: dict[Any, Any]) -> dict[str, Any]:
    """The file's global attributes, with one more line of history."""
    of_layout = ("featureType", "coordinates")
    kept = {k: v for k, v in attrs.items() if v is not None and k not in of_layout}
    line = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {kept.pop('command', 'heliogrid.write')}"
    return {
        "title": "Solar radiation",
        **kept,
        "Conventions": "CF-1.11",
        "source": f"heliogrid {__version__}",
        "heliogrid_version": __version__,
        "history": "\n".join(filter(None, [kept.get("history"), line])),
    }
