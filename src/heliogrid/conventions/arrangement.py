"""Producers' own layouts, brought to one axis of time: forecasts, WRF and ERA5's versions."""

import re

import numpy as np
import xarray as xr

from heliogrid.conventions.space.axes import (
    PERIOD_END,
    PERIOD_START,
    SUMMED_SINCE,
    Labelled,
    counts_time,
    find_angle,
    find_time,
)
from heliogrid.conventions.time import calendars
from heliogrid.errors import HeliogridError

_LEADS = r"step|lead_?time(_hour)?|forecast_(period|hour|time)"
_STARTS = ("time", "forecast_reference_time", "reftime", "forecast_initial_time", "init_time")


def fixed_in_time(data: Labelled) -> Labelled:
    """WRF repeats the positions at every step, and may give its times only as text."""
    if find_time(data) is None or "Times" in data.coords:
        data = _dated_by_text(data)
    time = find_time(data)
    along = data[time].dims if time else ()
    for kind in ("latitude", "longitude"):
        name = find_angle(data, kind)
        if name and along and data[name].ndim == 3 and along[0] in data[name].dims:
            first, last = (data[name].variable.isel({along[0]: i}).compute() for i in (0, -1))
            if first.equals(last):
                data = data.assign_coords({name: first})
    return data


def _dated_by_text(data: Labelled) -> Labelled:
    for name, coord in data.coords.items():
        if coord.dtype.kind in "OSU" and coord.ndim == 1 and str(name).lower() == "times":
            try:
                dates = np.char.replace(coord.values.astype(str), "_", "T").astype("M8[ns]")
            except ValueError:
                continue
            return data.drop_vars([name, "XTIME"], errors="ignore").assign_coords(
                time=(coord.dims, dates)
            )
    return data


def by_valid_time(field: xr.DataArray, *, instants: bool = False) -> xr.DataArray | None:
    """A forecast over its start and its lead, as one series. None for any other field.

    Where runs overlap the shortest lead is kept. Unless values are `instants`, each covers the
    time since the lead before.
    """
    lead = next((str(n) for n in field.dims if re.fullmatch(_LEADS, str(n).lower())), None)
    run = next((name for name in _STARTS if name in field.coords), None)
    if lead is None or run is None or lead not in field.coords or PERIOD_START in field.coords:
        return None
    if lead in field[run].dims or not (counts_time(field[run]) or _is_dated(field[run])):
        return None
    starts, calendar = _instants(field[run])
    leads = _seconds(field[lead])
    in_order = np.sort(leads)
    first = max(2 * in_order[0] - in_order[1], 0) if leads.size > 1 else 0
    if leads.size == 1 and starts.size > 1:
        first = max(leads[0] - np.diff(np.sort(starts)).min(), 0)
    earlier = np.append(first, in_order)[np.searchsorted(in_order, leads)]

    runs, steps = (each.ravel() for each in np.indices((starts.size, leads.size)))
    order = np.argsort(leads[steps], kind="stable")
    order = order if instants else order[leads[steps[order]] > 0]
    if not order.size:
        raise HeliogridError("it holds only the start of a forecast. Give its later steps too.")
    order = order[np.unique((starts[runs] + leads[steps])[order], return_index=True)[1]]
    runs, steps = runs[order], steps[order]

    dims = [*field[run].dims, lead]
    values = (
        field.variable if field.variable._in_memory else field.variable.chunk(_by_run(field, dims))
    )
    flat = values.stack(valid_time=dims).transpose("valid_time", ...)[order]
    coords = {
        name: coord.variable
        for name, coord in field.coords.items()
        if name not in (run, "valid_time") and not set(dims) & set(coord.dims)
    }
    ends = calendars.to_dates(starts[runs] + leads[steps], calendar)
    coords["valid_time"] = xr.Variable("valid_time", ends)
    if not instants:
        opening = calendars.to_dates(starts[runs] + earlier[steps], calendar)
        edges = {PERIOD_START: opening, PERIOD_END: ends, SUMMED_SINCE: starts[runs]}
        coords |= {name: xr.Variable("valid_time", each) for name, each in edges.items()}
    series = xr.DataArray(flat, coords, name=field.name, attrs=field.attrs)
    series.encoding = field.encoding
    return series


def _by_run(field: xr.DataArray, dims: list) -> dict:
    if field.chunks is not None:
        return {dims[-1]: -1}
    return {dim: -1 if dim == dims[-1] else "auto" for dim in field.dims}


def _is_dated(coord: xr.DataArray) -> bool:
    return calendars.is_dated(coord.values)


def _instants(coord: xr.DataArray) -> tuple[np.ndarray, str]:
    values = np.atleast_1d(coord.values)
    if _is_dated(coord):
        return calendars.to_seconds(values)
    return calendars.decode(values, coord.attrs["units"], coord.attrs.get("calendar"))


def _seconds(lead: xr.DataArray) -> np.ndarray:
    if lead.dtype.kind == "m":
        return lead.values.astype("m8[s]").astype(np.int64)
    units = str(lead.attrs.get("units", "hours"))
    return calendars.decode(lead.values, f"{units} since 1970-01-01", None)[0]


def one_version(field: xr.DataArray) -> xr.DataArray:
    """ERA5 keeps final and provisional values under separate `expver`. The final ones win."""
    versions = field.sortby("expver") if "expver" in field.coords else field
    merged = versions.isel(expver=0, drop=True)
    values = merged.variable
    for index in range(1, field.sizes["expver"]):
        values = values.fillna(versions.variable.isel(expver=index))
    return merged.copy(data=values.data)
