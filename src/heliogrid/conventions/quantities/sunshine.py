"""Sunshine in any of its units, as mean hours a day, percent or a fraction."""

import re

import numpy as np
import xarray as xr

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quantities import plausibility
from heliogrid.conventions.quantities.numbers import as_numbers
from heliogrid.conventions.quantities.plausibility import MOST_IMPOSSIBLE, Sample
from heliogrid.conventions.quantities.units import (
    CHOICES,
    FRACTION,
    HOURS_A_DAY,
    PERCENT,
    SunshineUnits,
    parse_units,
)
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.time import totals
from heliogrid.conventions.time.calendars import DAY, HOUR
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.running import of_each_step
from heliogrid.conventions.time.solar_days import gather_days
from heliogrid.conventions.time.totals import WHOLE
from heliogrid.errors import HeliogridError, warn


def settle_sunshine(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    """Mean hours a day, percent or a fraction, by whole days."""
    found = found.holding(as_numbers(found.field, reading.scale))
    units = _units_of(found.field, reading)
    origin = "given by --units" if reading.units else "the units attribute"
    found.evidence["units"] = f"'{reading.units or found.field.attrs['units']}', {origin}"
    rate = units.relative or units.per == "hour"
    found = of_each_step(found, sampler, None if rate else 1 / HOUR / units.factor)
    totals.warn_of_extremes(found.field)
    stored, stored_units = found, units
    if found.periods.step == "part of a day":
        found, units = _sum_steps(found, units, rate), SunshineUnits(False, 1.0, "day")
    sample, periods = sampler(found, "day_length") if sampler else None, found.periods
    per = "day"
    if not units.relative and (periods.step != "day" or units.per not in (None, "day")):
        per, reason = _span(found.field, periods, units, sample)
        kind = {"day": "mean daily values", WHOLE: "totals", periods.step: "totals"}
        found.noting("units", f"{kind.get(per, f'means of totals for one {per}')}, since {reason}")
    days = totals.days_summed(periods, per)
    if sample:
        insisted = reading.units is not None or found.field.attrs.get("units") == HOURS_A_DAY
        read = sample if per == "day" else totals.summed_per(sample, periods, per)
        plausibility.check_reading(read, units, per != "day", insisted=insisted)
        if per == "day" and not (units.relative or units.per or insisted):
            _check_means_of_hours(sample, units, found)
        if sample.telling and not (rate or stored_units.per):
            doubt = sample.brightest(units, False), _spelling(stored_units), "--units"
            totals.check_hours_not_averaged(stored.field, stored.periods, *doubt)
            totals.check_day_not_averaged(stored.field, stored.periods, *doubt)
    return found.holding(_converted(found, units, days))


def _units_of(field: xr.DataArray, reading: Reading) -> SunshineUnits:
    name = f"'{field.name}'" if field.name else "the sunshine"
    text = reading.units or field.attrs.get("units")
    units = parse_units(text)
    if units is None:
        found = f"is in '{text}', which are not units of sunshine" if text else "has no units"
        raise HeliogridError(f"{name} {found}. Pass --units (units= in Python): {CHOICES}.")
    return SunshineUnits(False, 1.0, units.per) if field.attrs.get("was_timedelta") else units


def _spelling(units: SunshineUnits) -> str:
    named = {"h": 1, "min": 1 / 60, "s": 1 / HOUR}
    return next((k for k, v in named.items() if np.isclose(v, units.factor)), f"{units.factor:g}h")


def _sum_steps(found: Interpreted, units: SunshineUnits, rate: bool) -> Interpreted:
    periods = found.periods
    if units.per not in (None, "hour", "day", WHOLE):
        raise HeliogridError(
            f"the units are per {units.per}, but steps last under a day. Check --units."
        )
    # "s/day" is how --units spells seconds, so it does not turn a step's total into a rate.
    hours = (periods.end - periods.start) / HOUR if rate else np.ones(len(periods))
    found = gather_days(found.times(hours * units.factor))
    return found.noting("units", "summed into local solar days")


def _span(
    field: xr.DataArray, periods: Periods, units: SunshineUnits, sample: Sample | None
) -> tuple[str, str]:
    """The time over which each value was summed, and why."""
    if units.per is not None:
        return units.per, f"the units are per {units.per}"
    name = f"'{field.name or 'sunshine'}'"
    stated, reason = totals.stated_span(field, periods)
    if stated == "day" or (sample is None and stated == "mean"):
        return "day", reason
    if sample is None and stated is None:
        raise HeliogridError(
            f"{name} could hold totals for each {periods.step} or mean daily values. Pass "
            "units='h/day', 'h/month' or 'h/year', or read the file with open_sunshine."
        )
    if sample is None:
        if totals.shorter_totals(periods):
            warn(
                f"{name} is read as totals for each {periods.step}, since {reason}. If it is a "
                "mean of monthly totals, pass units='h/month'."
            )
        return WHOLE, reason
    daily = sample.impossible(units, False) <= MOST_IMPOSSIBLE
    if not daily:
        _check_means_of_totals(sample, units, periods)
    elif sample.telling and (periods.days.max() >= 8 or _are_many_and_dim(sample, units)):
        if stated != WHOLE:
            return "day", f"values reach only {sample.peak:.4g}, too little for totals"
        raise HeliogridError(
            f"{name} reaches only {sample.peak:.4g}. That is too little for the totals it is said "
            f"to hold. Pass --units {_spelling(units)}/day if it holds daily means, or insist with "
            f"--units {_spelling(units)}/{periods.step}."
        )
    if stated == WHOLE:
        return WHOLE, reason
    total, reason = plausibility.are_totals(sample, units, periods.step)
    return WHOLE if total else "day", reason


def _are_many_and_dim(sample: Sample, units: SunshineUnits) -> bool:
    """A week may hold no more sun than one day could. Each of several weeks does not."""
    days = sample.days[np.isfinite(sample.values).any(axis=1)]
    return bool(days.sum() >= 28 and days.max() > 2 and sample.brightest(units, False) <= 1.05)


def _check_means_of_totals(sample: Sample, units: SunshineUnits, periods: Periods) -> None:
    """A year's mean of monthly totals keeps their labels, and would pass for a dark year."""
    for per in totals.shorter_totals(periods):
        if totals.summed_per(sample, periods, per).brightest(units, True) <= 1.05:
            unit, assumed = _spelling(units), periods.evidence.startswith("assumed")
            raise HeliogridError(
                f"'{sample.name}' reaches only {sample.peak:.4g}, little for a {periods.step}. "
                f"If it is a mean of totals for each {per}, pass --units {unit}/{per}"
                f"{f' --period {periods.step}' * assumed}; if each step's own total, "
                f"--units {unit}/{periods.step}."
            )


def _check_means_of_hours(sample: Sample, units: SunshineUnits, found: Interpreted) -> None:
    """A day's mean of hourly totals keeps their labels too, and would pass for an overcast day."""
    periods, brightest = found.periods, sample.brightest(units, False)
    known = np.isfinite(sample.values)
    if not sample.telling or (sample.values > 0).sum() < 0.8 * known.sum():
        return  # overcast days have none at all
    days, unit = sample.days[known.any(axis=1)].sum(), _spelling(units)
    averaged = bool(re.search(r"time: *mean", str(found.field.attrs.get("cell_methods"))))
    betrayed = 0 < periods.made_from < DAY and "sum" not in str(
        found.field.attrs.get("cell_methods")
    )
    hours = periods.made_from / HOUR if betrayed else 1
    doubt = f"'{sample.name}' reaches only {sample.peak:.4g}, very little for a day."
    if brightest <= 1.15 * hours / 24 and (betrayed or averaged or days >= 3):
        per = f"{hours:g}h" if hours > 1 else "h"
        mend = f"--units {unit}/{per}" if hours >= 1 else f"--scale {24 / hours:g}"
        raise HeliogridError(
            f"{doubt} If it is a mean of totals over {hours:g} h, pass {mend}; "
            f"or insist with --units {unit}/day."
        )
    long = days >= (28 if periods.step == "day" else 360)
    if (brightest <= 0.14 and days >= 3) or (brightest <= 0.27 and long):
        warn(
            f"{doubt} If it is a mean of 3- or 6-hourly totals, pass --units {unit}/3h or "
            f"{unit}/6h; or confirm with --units {unit}/day."
        )


def _converted(found: Interpreted, units: SunshineUnits, days: np.ndarray) -> xr.DataArray:
    same = (days == 1).all()
    field = found.times(1 if units.relative else units.factor / (1 if same else days)).field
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
