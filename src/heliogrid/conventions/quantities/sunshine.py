"""Interpret a field of sunshine once: where, which days, and what it measures."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from heliogrid.conventions.quantities import derived, plausibility
from heliogrid.conventions.quantities.plausibility import Sample
from heliogrid.conventions.quantities.recognition import choose_variable, holds, promote_coordinates
from heliogrid.conventions.quantities.units import (
    CHOICES,
    FRACTION,
    HOURS_A_DAY,
    PERCENT,
    SunshineUnits,
    parse_units,
)
from heliogrid.conventions.space.axes import check_positions, find_axes, find_time
from heliogrid.conventions.space.projections import locate
from heliogrid.conventions.time.calendars import DAY, HOUR, is_dated, to_seconds
from heliogrid.conventions.time.periods import Periods, bounds_name
from heliogrid.conventions.time.solar_days import gather_days
from heliogrid.conventions.time.stamps import (
    check_distinct,
    decode_times,
    periods_of,
    stated_step,
    with_date,
)
from heliogrid.errors import HeliogridError, warn

Sampler = Callable[[xr.DataArray], Sample]
Evidence = dict[str, str]


@dataclass(frozen=True)
class Reading:
    """What the user says about an input. Each entry overrides the input's own metadata."""

    variable: str | None = None
    units: str | None = None
    scale: float | None = None
    date: str | None = None
    crs: object = None
    period: str | None = None
    derive_from: str | None = None

    def __post_init__(self) -> None:
        if self.derive_from not in (None, "cloud", "dni"):
            raise HeliogridError(f"--from '{self.derive_from}' is not cloud or dni.")
        if self.scale is not None and not 0 < self.scale < np.inf:
            raise HeliogridError(f"--scale is {self.scale}. Give a positive number, such as 0.1.")


def settle_axes(
    data: xr.DataArray | xr.Dataset,
    reading: Reading,
    evidence: Evidence,
    quantity: str = "sunshine",
) -> xr.DataArray:
    """The wanted field with true positions and its periods as coordinates. Reads no values."""
    if isinstance(data, xr.Dataset):
        data = decode_times(promote_coordinates(data))
        name, evidence["variable"] = choose_variable(
            data, reading.derive_from or quantity, reading.variable
        )
        field = data[name]
    else:
        data = field = decode_times(data)
    field = locate(field, reading.crs)
    axes = find_axes(field)
    check_positions(field[axes.lat].variable, field[axes.lon].variable if axes.lon else None)
    if quantity == "elevation":
        return field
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
        data = data.drop_dims([dim for dim in data.dims if dim not in _dims_needed(data, field)])
    periods = periods_of(data, period=reading.period, hint=hint, instants=instants)
    check_distinct(periods)
    _warn_of_lost_bounds(field, periods, reading)
    evidence.setdefault("period", periods.evidence)
    if field[periods.name].ndim and periods.name not in field.dims:
        if field[periods.name].dims[0] in axes.space:
            raise HeliogridError(
                f"place and time both vary along '{field[periods.name].dims[0]}'. "
                "Give time a dimension of its own."
            )
        field = field.swap_dims({field[periods.name].dims[0]: periods.name})
    if periods.axis != "time":
        numbers = periods.months % 12 + 1 if periods.axis == "month" else field[periods.name].values
        units_text = "month" if periods.axis == "month" else "day of year"
        coord = field[periods.name]
        if periods.name != periods.axis:
            return field.assign_coords(
                {
                    periods.name: (
                        coord.dims,
                        np.reshape(numbers, coord.shape),
                        {"units": units_text},
                    )
                }
            )
    return periods.label_array(field)


def _dims_needed(data: xr.Dataset, field: xr.DataArray) -> set:
    """The field's dimensions and that of its time bounds, so that no other time axis is seen."""
    time = find_time(field)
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


def settle_quantity(
    field: xr.DataArray, reading: Reading, evidence: Evidence, sampler: Sampler | None
) -> xr.DataArray:
    """A field from `settle_axes` as mean hours a day, percent or a fraction, by whole days.

    Without a `sampler` nothing is computed, and what only values could settle is refused.
    """
    periods = periods_of(field)
    text = reading.units or field.attrs.get("units")
    field = _as_numbers(field, reading.scale)
    if reading.derive_from:
        derive = derived.from_cloud if reading.derive_from == "cloud" else derived.from_dni
        if sampler and reading.derive_from == "cloud" and reading.units is None:
            _check_cloud_units(field, str(text), sampler)
        field = derive(field, periods, str(text or ""))
        evidence["units"] = f"'{text}'; sunshine is derived {field.attrs['sunshine_derivation']}"
        settled, total = _units_of(field, Reading()), False
    else:
        settled = _units_of(field, reading)
        origin = "given by --units" if reading.units else "the units attribute"
        evidence["units"] = f"'{reading.units or field.attrs['units']}', {origin}"
        if periods.step == "part of a day":
            field, settled = _sum_steps(field, periods, settled), SunshineUnits(False, 1.0, "day")
            evidence["units"] += "; summed into local solar days"
        total = False
    periods = periods_of(field)
    sample = sampler(field) if sampler else None
    if not settled.relative and (periods.step != "day" or settled.per not in (None, "day")):
        total, reason = _are_totals(field, periods, settled, sample)
        evidence["units"] += f"; {'totals' if total else 'mean daily values'}, since {reason}"
    if sample:
        insisted = reading.units is not None or field.attrs.get("units") == HOURS_A_DAY
        plausibility.check_reading(sample, settled, total, insisted=insisted)
    return _converted(field, periods, settled, total)


def _as_numbers(field: xr.DataArray, scale: float | None) -> xr.DataArray:
    if field.dtype.kind == "m":
        field = field.copy(data=field.data / np.timedelta64(1, "h"))
        field = field.assign_attrs(units="h", was_timedelta=True)
    elif field.dtype.kind not in "fiu":
        raise HeliogridError(f"'{field.name}' holds {field.dtype} values. Convert it to numbers.")
    elif field.dtype not in (np.float32, np.float64):
        field = field.copy(data=field.data.astype(np.result_type(field.dtype, np.float32)))
    return field if scale is None else field.copy(data=field.data * float(scale))


def _check_cloud_units(field: xr.DataArray, units: str, sampler: Sampler) -> None:
    if derived.tenths_of_cloud(units) < 1 and 0 < sampler(field).peak <= 1:
        raise HeliogridError(
            f"'{field.name}' is said to be in percent but never exceeds 1. "
            "Pass --units fraction, or insist with --units %."
        )


def _units_of(field: xr.DataArray, reading: Reading) -> SunshineUnits:
    name = f"'{field.name}'" if field.name else "the sunshine"
    if (
        holds(field, "cloud")
        and not holds(field, "sunshine")
        and "sunshine_derivation" not in field.attrs
    ):
        raise HeliogridError(
            f"{name} is cloud cover. Pass --from cloud to derive sunshine from it."
        )
    text = reading.units or field.attrs.get("units")
    units = parse_units(text)
    if units is None:
        found = f"is in '{text}', which are not units of sunshine" if text else "has no units"
        raise HeliogridError(f"{name} {found}. Pass --units (units= in Python): {CHOICES}.")
    return SunshineUnits(False, 1.0, units.per) if field.attrs.get("was_timedelta") else units


def _along_time(field: xr.DataArray, periods: Periods, values: np.ndarray) -> xr.DataArray:
    """The field times one number for each step."""
    time = field[periods.name]
    factor = xr.Variable(time.dims, values.astype(field.dtype).reshape(time.shape))
    return field.copy(data=(field.variable * factor).data)


def _sum_steps(field: xr.DataArray, periods: Periods, units: SunshineUnits) -> xr.DataArray:
    if units.per in ("month", "year"):
        raise HeliogridError(
            f"the units are per {units.per}, but steps last under a day. Check --units."
        )
    # "s/day" is how --units spells seconds, so it does not turn a step's total into a rate.
    rate = units.relative or units.per == "hour"
    hours = (periods.end - periods.start) / HOUR if rate else np.ones(len(periods))
    return gather_days(_along_time(field, periods, hours * units.factor), periods)


def _are_totals(
    field: xr.DataArray, periods: Periods, units: SunshineUnits, sample: Sample | None
) -> tuple[bool, str]:
    if units.per in ("day", periods.step):
        return units.per != "day", f"the units are per {units.per}"
    if units.per is not None:
        raise HeliogridError(
            f"the units are per {units.per}, but each step is one {periods.step}. "
            "Check --units and --period."
        )
    methods = str(field.attrs.get("cell_methods", ""))
    stated = re.findall(rf"(?:time|{re.escape(periods.name)}): *(\w+)( within days)?", methods)
    if stated and any(method == "sum" and not daily for method, daily in stated):
        return True, f"cell_methods is '{methods}'"
    if stated and re.search(r"mean over days|sum within days", methods):
        return False, f"cell_methods is '{methods}'"
    # A bare "time: mean" is written both for means of days and for means of monthly totals.
    if sample is not None:
        return plausibility.are_totals(sample, units, periods.step)
    if stated and stated[0][0] == "mean" and "within years" not in methods:
        return False, f"cell_methods is '{methods}'"
    raise HeliogridError(
        f"'{field.name or 'sunshine'}' could hold totals for each {periods.step} or mean daily "
        "values. Pass units='h/day', 'h/month' or 'h/year', or read the file with open_sunshine."
    )


def _converted(
    field: xr.DataArray, periods: Periods, units: SunshineUnits, total: bool
) -> xr.DataArray:
    if total:
        field = _along_time(
            field, periods, units.factor * DAY / (periods.once.end - periods.once.start)
        )
    elif not units.relative and units.factor != 1:
        field = field.copy(data=field.data * units.factor)
    kept = {
        key: field.attrs[key]
        for key in ("sunshine_derivation", "input_files")
        if key in field.attrs
    }
    field = field.copy(deep=False)
    spelling = HOURS_A_DAY if not units.relative else FRACTION if units.factor == 1 else PERCENT
    field.attrs = {"long_name": "sunshine", "units": spelling, **kept}
    field.encoding = {}
    return field
