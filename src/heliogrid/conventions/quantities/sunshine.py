"""Sunshine in any of its units, as mean hours a day, percent or a fraction."""

from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality.sample import Labels
from heliogrid.conventions.quality.sunshine import brightest, judge_sunshine, spelling
from heliogrid.conventions.quantities.numbers import as_numbers, over_hours, without_undeclared
from heliogrid.conventions.quantities.units import (
    CHOICES,
    FRACTION,
    HOURS_A_DAY,
    PERCENT,
    parse_units,
)
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.time import totals
from heliogrid.conventions.time.calendars import HOUR
from heliogrid.conventions.time.grid_days import sum_steps
from heliogrid.conventions.time.running import Accumulating, of_each_step
from heliogrid.conventions.time.totals import WHOLE
from heliogrid.errors import HeliogridError, warn

_SUMMED = Labels("h/day", per="day", insisted=True)


def settle_sunshine(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    """Mean hours a day, percent or a fraction, by whole days."""
    found = found.holding(as_numbers(found.field, reading.scale))
    stated = labels = _labels(found, reading)
    origin = "given by --units" if reading.units else "the units attribute"
    found.evidence["units"] = f"'{labels.units}', {origin}"
    rate = labels.relative or labels.per == "hour"
    found = found if labels.relative else over_hours(found, labels.scale, rate=rate)
    if found.periods.step == "part of a day":
        found = without_undeclared(found, labels.scale)
    amounts = None if rate else Accumulating("sunshine", most=1 / HOUR / labels.factor)
    stored = found = of_each_step(found, sampler, amounts)
    totals.warn_of_extremes(found.field)
    if found.periods.step == "part of a day":
        found, labels = _hours_a_day(found, labels, sampler), _SUMMED
    sample, periods = sampler(found, "day_length") if sampler else None, found.periods
    verdict = judge_sunshine(sample, labels) if sample else None
    per, reason = (verdict.per, verdict.reason) if verdict else _stated_span(found, labels)
    if not labels.relative and (periods.step != "day" or per != "day"):
        kind = {"day": "mean daily values", WHOLE: "totals", periods.step: "totals"}
        found.noting("units", f"{kind.get(per, f'means of totals for one {per}')}, since {reason}")
    days = totals.days_summed(periods, per)
    found = found.without(verdict.codes) if verdict else found
    found = found.times(
        1 if labels.relative else labels.factor / (days if np.ptp(days) else days[0])
    )
    if verdict:
        if not (rate or stated.per):
            sunniest, unit = brightest(verdict.sample, verdict.values), spelling(stated)
            totals.check_not_averaged(stored.field, stored.periods, sunniest, unit, "--units")
        found = found.mended(verdict, 1 / labels.factor if labels.relative else 1, counted=True)
    return found.holding(_described(found.field, labels))


def _labels(found: Interpreted, reading: Reading) -> Labels:
    field = found.field
    text = reading.units or field.attrs.get("units")
    units = parse_units(text)
    if units is None:
        name = f"'{field.name}'" if field.name else "the sunshine"
        fault = f"is in '{text}', which are not units of sunshine" if text else "has no units"
        raise HeliogridError(f"{name} {fault}. Pass --units (units= in Python): {CHOICES}.")
    if field.attrs.get("was_timedelta"):
        units = replace(units, factor=1.0, relative=False)
    own = text in (HOURS_A_DAY, PERCENT, FRACTION) and found.is_own
    return replace(
        units,
        insisted=reading.units is not None or own,
        span=totals.stated_span(field, found.periods),
        scale=reading.scale or 1,
    )


def _hours_a_day(found: Interpreted, labels: Labels, sampler: Sampler | None) -> Interpreted:
    """Steps shorter than a day, summed into days."""
    if labels.per not in (None, "hour", "day", WHOLE):
        raise HeliogridError(
            f"the units are per {labels.per}, but steps last under a day. Check --units."
        )
    return sum_steps(found, "sunshine", labels, sampler).times(labels.factor)


def _stated_span(found: Interpreted, labels: Labels) -> tuple[str, str]:
    """The time over which each value was summed, and why, where the values may not be read."""
    periods, (stated, reason) = found.periods, labels.span
    if labels.per:
        return labels.per, f"the units are per {labels.per}"
    if labels.relative or periods.step == "day" or stated in ("day", "mean"):
        return "day", reason
    name = f"'{found.field.name or 'sunshine'}'"
    if stated is None:
        raise HeliogridError(
            f"{name} could hold totals for each {periods.step} or mean daily values. Pass "
            "units='h/day', 'h/month' or 'h/year', or read the file with open_sunshine."
        )
    if totals.shorter_totals(periods):
        warn(
            f"{name} is read as totals for each {periods.step}, since {reason}. If it is a "
            "mean of monthly totals, pass units='h/month'."
        )
    return WHOLE, reason


def _described(field: xr.DataArray, labels: Labels) -> xr.DataArray:
    kept = {k: v for k, v in field.attrs.items() if k in ("sunshine_derivation", "input_files")}
    units = HOURS_A_DAY if not labels.relative else FRACTION if labels.factor == 1 else PERCENT
    field = field.copy(deep=False)
    field.attrs, field.encoding = {"long_name": "sunshine", "units": units, **kept}, {}
    return field
