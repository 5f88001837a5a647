"""Sunshine in any of its units, as mean hours a day, percent or a fraction."""

import re

import numpy as np
import xarray as xr

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quantities import plausibility
from heliogrid.conventions.quantities.numbers import as_numbers
from heliogrid.conventions.quantities.plausibility import Sample
from heliogrid.conventions.quantities.units import (
    CHOICES,
    FRACTION,
    HOURS_A_DAY,
    PERCENT,
    SunshineUnits,
    parse_units,
)
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.time.calendars import HOUR
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.solar_days import gather_days
from heliogrid.errors import HeliogridError


def settle_sunshine(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    """Mean hours a day, percent or a fraction, by whole days."""
    found = found.holding(as_numbers(found.field, reading.scale))
    units, total = _units_of(found.field, reading), False
    origin = "given by --units" if reading.units else "the units attribute"
    found.evidence["units"] = f"'{reading.units or found.field.attrs['units']}', {origin}"
    if found.periods.step == "part of a day":
        found, units = _sum_steps(found, units), SunshineUnits(False, 1.0, "day")
        found.evidence["units"] += "; summed into local solar days"
    sample = sampler(found, "day_length") if sampler else None
    if not units.relative and (found.periods.step != "day" or units.per not in (None, "day")):
        total, reason = _are_totals(found.field, found.periods, units, sample)
        found.evidence["units"] += f"; {'totals' if total else 'mean daily values'}, since {reason}"
    if sample:
        insisted = reading.units is not None or found.field.attrs.get("units") == HOURS_A_DAY
        plausibility.check_reading(sample, units, total, insisted=insisted)
    return found.holding(_converted(found, units, total))


def _units_of(field: xr.DataArray, reading: Reading) -> SunshineUnits:
    name = f"'{field.name}'" if field.name else "the sunshine"
    text = reading.units or field.attrs.get("units")
    units = parse_units(text)
    if units is None:
        found = f"is in '{text}', which are not units of sunshine" if text else "has no units"
        raise HeliogridError(f"{name} {found}. Pass --units (units= in Python): {CHOICES}.")
    return SunshineUnits(False, 1.0, units.per) if field.attrs.get("was_timedelta") else units


def _times(found: Interpreted, factors: np.ndarray) -> xr.DataArray:
    """The field times one number for each step."""
    field = found.field
    return field.copy(data=(field.variable * found.along_time(factors.astype(field.dtype))).data)


def _sum_steps(found: Interpreted, units: SunshineUnits) -> Interpreted:
    periods = found.periods
    if units.per in ("month", "year"):
        raise HeliogridError(
            f"the units are per {units.per}, but steps last under a day. Check --units."
        )
    # "s/day" is how --units spells seconds, so it does not turn a step's total into a rate.
    rate = units.relative or units.per == "hour"
    hours = (periods.end - periods.start) / HOUR if rate else np.ones(len(periods))
    return gather_days(found.holding(_times(found, hours * units.factor)))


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


def _converted(found: Interpreted, units: SunshineUnits, total: bool) -> xr.DataArray:
    field = found.field
    if total:
        field = _times(found, units.factor / found.periods.days)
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
