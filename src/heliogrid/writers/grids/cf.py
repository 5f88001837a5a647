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
    data = standardise(decode_times(without_stale_counts(result)))
    scalars = [n for n in ("time", "month", "dayofyear") if n in data.coords and not data[n].ndim]
    if scalars:
        named = bounds_name(data[scalars[0]].variable)
        data = data.reset_coords([named] if named else []).expand_dims(scalars[:1])
        data = standardise(data.set_coords([named] if named else []))
    axes, time = find_axes(data), find_time(data)
    timing = [dim for dim in (time, "season") if dim in data.dims]
    gridded = len(axes.space) == 2 or "lat" in data.dims
    space = axes.space if axes.is_lat_lon_grid else (plane_axes(data) or axes.space)
    bounds = bounds_name(data["time"].variable) if time == "time" else None
    order = [*timing, *space] if gridded else [*space, *timing]

    mapping = _mapping(data)
    coords = {
        str(name): _coordinate(str(name), coord.variable)
        for name, coord in data.coords.items()
        if name not in ("time", bounds)
        and not is_mapping(coord.variable)
        and set(coord.dims) <= {dim for field in data.data_vars.values() for dim in field.dims}
        and coord.dtype.kind not in "Mm"
        and not calendars.is_dated(np.asarray(coord.values))
    }
    coords = {
        name: coord.transpose(..., *(d for d in space if d in coord.dims))
        for name, coord in coords.items()
    }
    for name, axis in (("lat", "Y"), ("lon", "X")):
        if name in data.dims:
            coords[name].attrs["axis"] = axis
    fields = {}
    for key, field in data.data_vars.items():
        variable = field.variable.to_base_variable().transpose(
            ..., *(d for d in order if d in field.dims)
        )
        if not variable.dtype.isnative:  # blocks go into the file as the bytes that they are
            variable = variable.astype(variable.dtype.newbyteorder("="))
        variable.attrs = {
            k: v for k, v in field.attrs.items() if k not in ("grid_mapping", "coordinates")
        }
        if time != "time":
            variable.attrs.pop("cell_methods", None)
        elif bounds == "climatology_bnds" and "time" in field.dims:
            variable.attrs["cell_methods"] = CLIMATOLOGICAL
        if auxiliary := [
            n for n, c in coords.items() if c.dims != (n,) and set(c.dims) <= set(field.dims)
        ]:
            variable.attrs["coordinates"] = " ".join(auxiliary)
        if mapping is not None and len(space) == 2 and set(space) <= set(field.dims):
            variable.attrs["grid_mapping"] = "crs"
        variable.encoding = {"_FillValue": np.nan if field.dtype.kind == "f" else None}
        fields[key] = variable
    extras = {"crs": mapping} if mapping is not None and len(space) == 2 else {}
    # xarray then opens it as a coordinate, which stays with each variable for rioxarray to find.
    attrs = _provenance(data.attrs) | ({"coordinates": "crs"} if extras else {})
    attrs.pop("featureType", None)
    if time == "time" and space == ("station",) and {"station", "lon"} <= coords.keys():
        attrs["featureType"], coords["station"].attrs["cf_role"] = "timeSeries", "timeseries_id"
    if time == "time":
        extras |= _time_variables(data, bounds)
    stored = xr.Dataset({**fields, **coords, **extras}, attrs=attrs)
    stored.encoding = {key: value for key, value in result.encoding.items() if key == "averaged"}
    return stored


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
    kept = {key: value for key, value in attrs.items() if value is not None}
    line = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {kept.pop('command', 'heliogrid.write')}"
    return {
        "title": "Solar radiation",
        **kept,
        "Conventions": "CF-1.11",
        "source": f"heliogrid {__version__}",
        "heliogrid_version": __version__,
        "history": "\n".join(filter(None, [kept.get("history"), line])),
    }
