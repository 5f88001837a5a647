"""The one door for every quantity: where each value is, when, and what it measures."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.arrays.origins import files_behind
from heliogrid.conventions.arrangement import by_valid_time, fixed_in_time, one_version
from heliogrid.conventions.interpreted import Evidence, Interpreted, Sampler
from heliogrid.conventions.quality.limits import SEASONAL_LATITUDE
from heliogrid.conventions.quantities.numbers import without_codes
from heliogrid.conventions.quantities.recognition import (
    check_identity,
    choose_variable,
    promote_coordinates,
)
from heliogrid.conventions.quantities.table import QUANTITIES
from heliogrid.conventions.quantities.units import parse_units
from heliogrid.conventions.quantities.variables import PROVENANCE, companions
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.space.axes import Axes, check_positions, find_axes, find_time
from heliogrid.conventions.space.projections import locate
from heliogrid.conventions.time.bounds import BOUNDS, are_nested
from heliogrid.conventions.time.calendars import is_dated, to_seconds
from heliogrid.conventions.time.periods import (
    NOMINAL_JANUARY,
    STAMPED_WITHIN,
    WHOLE_YEAR,
    Periods,
    bounds_name,
)
from heliogrid.conventions.time.running import unnested
from heliogrid.conventions.time.spacing import (
    BY_UNITS,
    PICKED,
    STEPS,
    Hint,
    OpenStepError,
    says_whole_seasons,
    stated_step,
)
from heliogrid.conventions.time.stamps import check_distinct, decode_times, periods_of
from heliogrid.conventions.time.undated import with_date
from heliogrid.errors import HeliogridError, HeliogridWarning, warn

_OF_AVERAGING = ("history", "title", "long_name", "cell_methods", "GRIB_stepType")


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
    reading, known = reading or Reading(), evidence or {}

    def read(period: str | None) -> Interpreted:
        given = replace(reading, period=period)
        return _interpret(data, quantity, given, sampler, narrow, dict(known))

    try:
        return read(reading.period)
    except OpenStepError as ambiguity:
        if sampler is None or _fits(read, "month") or not _fits(read, ambiguity.longer):
            raise
        found = read(ambiguity.longer)
        found.evidence["period"] = (
            f"stamps {ambiguity.longer}s apart, and values too large for months"
        )
        return found


def _fits(read: Callable[[str], Interpreted], period: str) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HeliogridWarning)
        try:
            read(period)
        except HeliogridError:
            return False
    return True


def _interpret(
    data: xr.DataArray | xr.Dataset,
    quantity: str,
    reading: Reading,
    sampler: Sampler | None,
    narrow: Callable[[Interpreted], Interpreted] | None,
    evidence: Evidence,
) -> Interpreted:
    sources = files_behind(data)
    wanted = reading.derive_from or quantity
    if isinstance(data, xr.Dataset):
        data = decode_times(promote_coordinates(data), reading.period)
        name, why = choose_variable(data, wanted, reading.variable)
        evidence.setdefault("variable", why)
        beside = companions(wanted, name, data.variables)
        data = data.set_coords(beside.values()).rename({v: k for k, v in beside.items() if k != v})
        field = data[name]
    else:
        data = field = decode_times(fixed_in_time(data), reading.period)
    provenance = {k: v for k, v in {**field.attrs, **data.attrs}.items() if k in PROVENANCE}
    if WHOLE_YEAR in (field.attrs.get("period"), data.attrs.get("period")) and not find_time(field):
        provenance["period"] = WHOLE_YEAR
    check_identity(field, wanted, insisted=reading.variable is not None)
    if (series := by_valid_time(field, instants=_are_instants(field, wanted))) is not None:
        data = field = series
        evidence["layout"] = "forecasts over start and lead, read by valid time"
    field = locate(field, reading.crs)
    axes, periods = find_axes(field), None
    check_positions(field[axes.lat].variable, field[axes.lon].variable if axes.lon else None)
    long_term = QUANTITIES[wanted].long_term and reading.date is None and not find_time(field)
    if QUANTITIES[wanted].timed and not long_term:
        field, periods = _timed(data, field, axes, reading, evidence)
    found = Interpreted(field, axes, periods, evidence, sources, provenance)
    found = without_codes(narrow(found) if narrow else found, sampler)
    if "expver" in found.field.dims:
        found = found.holding(one_version(found.field))
        found.noting("layout", "ERA5's versions (expver) are merged")
    if found.timing is not None and found.timing.incomplete:
        found = _without_incomplete(found)
    settle = QUANTITIES[wanted].settle
    if QUANTITIES[wanted].timed and found.timing is None:
        return _long_term_mean(found, lambda dated: settle(dated, reading, sampler))
    return settle(found, reading, sampler)


def as_year(found: Interpreted, month: str = "") -> Interpreted:
    """A field with no time as one step: a common year, or a `month` of it such as "-06"."""
    field, periods = with_date(found.field, f"{NOMINAL_JANUARY // 12}{month}")
    return replace(found, field=field, timing=periods, evidence=dict(found.evidence))


def _long_term_mean(
    found: Interpreted, settle: Callable[[Interpreted], Interpreted]
) -> Interpreted:
    """Judged under the year's sun. Far from the equator, a month's map may fit only its own."""

    def read(month: str) -> Interpreted:
        return settle(as_year(found, month))

    far = found.lat.chunks is None and np.nanmax(np.abs(found.lat)) > SEASONAL_LATITUDE
    settled = read(next((month for month in ("", "-06", "-12") if far and _fits(read, month)), ""))
    settled.evidence["period"] = "it has no time axis"
    return replace(settled, field=settled.field.isel(time=0, drop=True), timing=None)


def _are_instants(field: xr.DataArray, quantity: str) -> bool:
    """Whether values are those of their stamps, and not of the time that leads up to them."""
    over_time = re.search(r"time: *(sum|mean)", str(field.attrs.get("cell_methods", "")))
    energy = re.match(r"[km]?(j|wh)", str(field.attrs.get("units", "")).lower())
    return quantity in ("cloud", "dni") and not (over_time or energy)


def _without_incomplete(found: Interpreted) -> Interpreted:
    short = np.isin(found.periods.start, found.periods.incomplete)
    if short.any():
        warn(f"{short.sum()} of the days were made from only part of a day, and are left missing.")
    kept = found.field.variable.where(found.along_time(~short))
    return found.holding(found.field.copy(data=kept.data))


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
    hint = _hint(field, time, data.attrs, reading) if time else None
    instants = _are_instants(field, reading.derive_from or "")
    if isinstance(data, xr.Dataset):
        needed = _dims_needed(data, field, time)
        data = data.drop_dims([dim for dim in data.dims if dim not in needed])
    periods = periods_of(data, period=reading.period, hint=hint, instants=instants)
    if periods.typical_days:
        periods = _typical_or_real(periods, {**data.attrs, **field.attrs}, reading.period)
    _warn_of_lost_bounds(field, periods, reading)
    evidence.setdefault("period", periods.evidence)
    coord = field[periods.name]
    if says_whole_seasons(coord.variable, {**data.attrs, **field.attrs}):
        periods = replace(periods, whole_seasons=True)
    if coord.ndim and periods.name not in field.dims:
        if coord.dims[0] in axes.space:
            raise HeliogridError(
                f"place and time both vary along '{coord.dims[0]}'. "
                "Give time a dimension of its own."
            )
        field = field.swap_dims({coord.dims[0]: periods.name})
    if periods.evidence == BOUNDS and are_nested(np.column_stack([periods.start, periods.end])):
        field, periods = unnested(field, periods)
    check_distinct(periods)
    if periods.axis not in ("time", periods.name):
        numbers = periods.undated_labels()
        attrs = {"units": "month" if periods.axis == "month" else "day of year"}
        numbered = (field[periods.name].dims, np.reshape(numbers, coord.shape), attrs)
        field = field.assign_coords({periods.name: numbered})
    return periods.label_array(field), periods


def _typical_or_real(periods: Periods, attrs: dict, period: str | None) -> Periods:
    """The hours of one day in each month are that month's means, unless something denies it."""
    labels = " ".join(str(attrs.get(key, "")) for key in _OF_AVERAGING)
    said = re.search(r"(?i)mnth|monthly|diurnal|avg[a-z]{2}\b|over (days|years)|hourmean", labels)
    if period == "day" or (not (period or said) and "GRIB_stepType" in attrs):
        return replace(periods, typical_days=False)
    if not (period or said):
        warn(
            "it holds the hours of one day in each month, which are read as that month's means by "
            "hour of day. Confirm with --period month, or pass --period day."
        )
    return replace(periods, evidence=f"{periods.evidence}; monthly means by hour of day")


def _hint(field: xr.DataArray, time: str, attrs: dict, reading: Reading) -> Hint | None:
    """What the labels say of the step. Hours a month may come in longer steps."""
    hint = stated_step(field[time].variable, {**attrs, **field.attrs})
    units = parse_units(reading.units or field.attrs.get("units"))
    if units is None or units.per not in STEPS[1:]:
        return hint
    if reading.units is None:
        return str(units.per), f"the units are per {units.per}"
    longer = hint and hint[0] in STEPS[STEPS.index(units.per) + 1 :] and field[time].size > 1
    longer = longer or hint == (units.per, PICKED)
    return hint if longer else (str(units.per), BY_UNITS)


def _dims_needed(data: xr.Dataset, field: xr.DataArray, time: str | None) -> set:
    """The field's dimensions and that of its time bounds, so that no other time axis is seen."""
    bounds = bounds_name(field[time].variable) if time else None
    return {*field.dims, *(data[bounds].dims if bounds in data.variables else ())}


def _warn_of_lost_bounds(field: xr.DataArray, periods: Periods, reading: Reading) -> None:
    time = field[periods.name].variable
    if periods.evidence.startswith(BOUNDS) or reading.period or not bounds_name(time):
        return
    if STAMPED_WITHIN.items() <= time.attrs.items():  # so no stamp ends its period
        return
    if is_dated(time.values) and (to_seconds(np.atleast_1d(time.values))[0] == periods.start).all():
        warn(
            f"'{periods.name}' names bounds ({bounds_name(time)}) that did not come with it, so "
            f"each stamp is read as the start of its {periods.step}. If stamps end their periods, "
            "pass the whole Dataset or use open_sunshine."
        )
