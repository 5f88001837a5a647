"""The one door for every quantity: where each value is, when, and what it measures."""

import re
from collections.abc import Callable

import numpy as np
import xarray as xr

from heliogrid.conventions.interpreted import Evidence, Interpreted, Sampler
from heliogrid.conventions.quantities.recognition import (
    check_identity,
    choose_variable,
    promote_coordinates,
)
from heliogrid.conventions.quantities.table import QUANTITIES
from heliogrid.conventions.quantities.units import parse_units
from heliogrid.conventions.quantities.variables import SUNSHINE_ERROR, sources_of
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.space.axes import Axes, check_positions, find_axes, find_time
from heliogrid.conventions.space.projections import locate
from heliogrid.conventions.time.calendars import is_dated, to_seconds
from heliogrid.conventions.time.periods import Periods, bounds_name
from heliogrid.conventions.time.stamps import (
    check_distinct,
    decode_times,
    periods_of,
    stated_step,
    with_date,
)
from heliogrid.errors import HeliogridError, warn


def interpret(
    data: xr.DataArray | xr.Dataset,
    quantity: str,
    reading: Reading | None = None,
    *,
    sampler: Sampler | None = None,
    narrow: Callable[[Interpreted], Interpreted] | None = None,
    evidence: Evidence | None = None,
) -> Interpreted:
    """One of QUANTITIES in its standard units, by whole days, with its axes and periods.

    Parameters
    ----------
    sampler
        Lets the values be witnesses. Without it nothing is computed, and what only values could
        settle is refused.
    narrow
        Cuts the field down once its places and times are known, before any value is read.
    evidence
        What a reader has settled already.
    """
    if not isinstance(data, xr.DataArray | xr.Dataset):
        raise HeliogridError(
            f"{quantity} must be an xarray DataArray or Dataset. Read files with open_sunshine "
            "or read_stations."
        )
    reading, evidence, sources = reading or Reading(), dict(evidence or {}), sources_of(data)
    wanted = reading.derive_from or quantity
    if isinstance(data, xr.Dataset):
        data = decode_times(promote_coordinates(data))
        name, why = choose_variable(data, wanted, reading.variable)
        evidence.setdefault("variable", why)
        if wanted == "sunshine" and SUNSHINE_ERROR in data.data_vars and name != SUNSHINE_ERROR:
            data = data.set_coords(SUNSHINE_ERROR)
        field = data[name]
    else:
        data = field = decode_times(data)
    field = locate(field, reading.crs)
    axes, periods = find_axes(field), None
    check_positions(field[axes.lat].variable, field[axes.lon].variable if axes.lon else None)
    if QUANTITIES[wanted].timed:
        field, periods = _timed(data, field, axes, reading, evidence)
    check_identity(field, wanted)
    found = Interpreted(field, axes, periods, evidence, sources)
    return QUANTITIES[wanted].settle(narrow(found) if narrow else found, reading, sampler)


def _timed(
    data: xr.DataArray | xr.Dataset,
    field: xr.DataArray,
    axes: Axes,
    reading: Reading,
    evidence: Evidence,
) -> tuple[xr.DataArray, Periods]:
    """The field with its periods as coordinates, and time as a dimension of its own."""
    if reading.date is not None:
        evidence["period"] = "given by --date"
        return with_date(field, reading.date)

    time = find_time(field)
    units = parse_units(reading.units or field.attrs.get("units"))
    hint = stated_step(field[time].variable, {**data.attrs, **field.attrs}) if time else None
    if units and units.per in ("month", "year"):
        hint = units.per, f"the units are per {units.per}"
    accumulated = re.search(r"time: *(sum|mean)", str(field.attrs.get("cell_methods", "")))
    instants = reading.derive_from is not None and not accumulated
    if isinstance(data, xr.Dataset):
        needed = _dims_needed(data, field, time)
        data = data.drop_dims([dim for dim in data.dims if dim not in needed])
    periods = periods_of(data, period=reading.period, hint=hint, instants=instants)
    check_distinct(periods)
    _warn_of_lost_bounds(field, periods, reading)
    evidence.setdefault("period", periods.evidence)
    coord = field[periods.name]
    if coord.ndim and periods.name not in field.dims:
        if coord.dims[0] in axes.space:
            raise HeliogridError(
                f"place and time both vary along '{coord.dims[0]}'. "
                "Give time a dimension of its own."
            )
        field = field.swap_dims({coord.dims[0]: periods.name})
    if periods.axis not in ("time", periods.name):
        numbers = periods.months % 12 + 1 if periods.axis == "month" else coord.values
        attrs = {"units": "month" if periods.axis == "month" else "day of year"}
        numbered = (field[periods.name].dims, np.reshape(numbers, coord.shape), attrs)
        field = field.assign_coords({periods.name: numbered})
    return periods.label_array(field), periods


def _dims_needed(data: xr.Dataset, field: xr.DataArray, time: str | None) -> set:
    """The field's dimensions and that of its time bounds, so that no other time axis is seen."""
    bounds = bounds_name(field[time].variable) if time else None
    return {*field.dims, *(data[bounds].dims if bounds in data.variables else ())}


def _warn_of_lost_bounds(field: xr.DataArray, periods: Periods, reading: Reading) -> None:
    time = field[periods.name].variable
    if periods.evidence == "time bounds" or reading.period or not bounds_name(time):
        return
    if is_dated(time.values) and (to_seconds(np.atleast_1d(time.values))[0] == periods.start).all():
        warn(
            f"'{periods.name}' names bounds ({bounds_name(time)}) that did not come with it, so "
            f"each stamp is read as the start of its {periods.step}. If stamps end their periods, "
            "pass the whole Dataset or use open_sunshine."
        )
