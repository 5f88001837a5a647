"""Radiation in any of its units and steps, as a daily mean in MJ m-2."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality.limits import CLOUDLESS, FULL_SUN
from heliogrid.conventions.quality.operations import (
    check_not_brightened,
    check_not_dimmed,
    check_not_summed,
    checked_amount,
    is_difference,
)
from heliogrid.conventions.quality.radiation import (
    ANY_PART,
    FLAG,
    GLOBAL_PART,
    clearness,
    judge_radiation,
)
from heliogrid.conventions.quality.sample import Labels, Sample, Verdict
from heliogrid.conventions.quantities.differences import as_difference, says_difference
from heliogrid.conventions.quantities.numbers import as_numbers, over_hours, without_undeclared
from heliogrid.conventions.quantities.units import parse_radiation_units
from heliogrid.conventions.quantities.variables import (
    COMPANIONS,
    DAY_SCATTER,
    GLOBAL,
    MJ,
    bounds_of,
)
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.time import totals
from heliogrid.conventions.time.calendars import DAY, day_of_year
from heliogrid.conventions.time.daylight import Daylight
from heliogrid.conventions.time.grid_days import sum_steps
from heliogrid.conventions.time.running import Accumulating, of_each_step
from heliogrid.errors import HeliogridError

STORED_PER = "stored_per"
"""In the encoding of a field: the time over which its values had been summed."""

_BY_DAYLIGHT = r"day(light|time) (average|mean)|(over|during) (the )?daylight"


def settle_radiation(
    found: Interpreted,
    reading: Reading,
    sampler: Sampler | None,
    *,
    part: str = GLOBAL_PART,
    name: str | None = GLOBAL,
) -> Interpreted:
    """Radiation as a daily mean in MJ m-2, with its labels checked against its values.

    `name` is heliogrid's for it, if it has one, and its bounds are converted with it. A difference
    of two records is converted too, and described as one. No sun limits its values.
    """
    found = found.holding(as_numbers(found.field, reading.scale))
    stated = _labels(found, reading)
    found.evidence["units"] = f"'{stated.units}'"
    difference = says_difference(found.field)
    limited = part != ANY_PART and not difference
    stored = _amounts_of_steps(found, stated, sampler, limited)
    found, labels = _whole_days(stored, stated, sampler if limited else None)

    sample = sampler(found, "extraterrestrial_radiation") if sampler else None
    is_daily_mean = labels.per == "day" or found.periods.step == "day"
    if sample and is_daily_mean and not difference and (name or labels.estimated):
        difference = is_difference(sample, labels)
    verdict = None
    if sample and limited and not difference:
        if not stated.per:
            k = clearness(sample, sample.daily("day", labels.factor)).max(initial=0)
            sunniest = k / CLOUDLESS
            totals.check_not_averaged(stored.field, stored.periods, sunniest, labels.units, FLAG)
        verdict = _judge_global(sample, labels)
    elif sample:
        verdict = _judge_any(sample, labels, None if difference else name)

    per = _summed_over(found, labels, verdict)
    factors = labels.factor / totals.days_summed(found.periods, per, FLAG)
    found = found.times(factors)
    if limited and not difference:
        totals.warn_of_extremes(stored.field)
        found = _without_impossible(found, verdict)
    if difference:
        field = as_difference(found.field.drop_vars(COMPANIONS, errors="ignore"))
        field.attrs = {"long_name": field.attrs.get("long_name", field.name), "units": MJ}
    else:
        field = _with_converted_bounds(found, name or GLOBAL, factors * labels.scale, labels)
        field.attrs = {"units": MJ}
    field.encoding = {STORED_PER: found.periods.step if per == totals.WHOLE else per}
    return found.holding(field)


def _amounts_of_steps(
    found: Interpreted, labels: Labels, sampler: Sampler | None, limited: bool
) -> Interpreted:
    """Each step's own value: with any axis of hours folded in, and running totals differenced."""
    found = over_hours(found, labels.scale, rate=labels.per is not None)
    if found.periods.step == "part of a day" or not limited:
        found = without_undeclared(found, labels.scale)
    amounts = Accumulating("radiation" if limited else "flux", FULL_SUN / labels.factor)
    return of_each_step(found, sampler, None if labels.per else amounts)


def _whole_days(
    found: Interpreted, labels: Labels, sampler: Sampler | None
) -> tuple[Interpreted, Labels]:
    """Values that stand for all 24 hours of their days, and the labels that then describe them."""
    if found.periods.step == "part of a day":
        return sum_steps(found, "radiation", labels, sampler), replace(labels, per="day")
    if labels.power and re.search(_BY_DAYLIGHT, str(found.field.attrs.get("long_name")).lower()):
        return _over_whole_days(found), labels
    return found, labels


def _judge_global(sample: Sample, labels: Labels) -> Verdict:
    """The usual verdict, and the tests for arithmetic that has left the labels untrue.

    Those tests come first for an estimate, since no weather can explain what they find there.
    """
    if labels.estimated and labels.per == "day":
        check_not_summed(sample, labels)
        check_not_dimmed(sample, sample.daily("day", labels.factor), labels, refuse=True)
        return judge_radiation(sample, labels)
    verdict = judge_radiation(sample, labels)
    if not verdict.remarks:
        check_not_dimmed(sample, verdict.values, labels, refuse=False)
    return verdict


def _judge_any(sample: Sample, labels: Labels, name: str | None) -> Verdict:
    """The verdict on radiation that H0 does not bound, which leaves every value as it is.

    One of heliogrid's own variables is still tested for arithmetic. What that finds is an error
    in an estimate of global radiation, and else a warning: a wall in the shade is truly dim.
    """
    refuse = name == GLOBAL and labels.estimated
    if name and labels.per == "day":
        check_not_summed(sample, labels)
    verdict = judge_radiation(sample, labels, ANY_PART)
    if name == GLOBAL:
        check_not_brightened(sample, verdict.values, labels, refuse=refuse)
    if name:
        check_not_dimmed(sample, verdict.values, labels, refuse=refuse)
    return verdict


def _summed_over(found: Interpreted, labels: Labels, verdict: Verdict | None) -> str:
    """The time over which the stored values were summed: by the verdict, or else by the labels."""
    stated, reason = labels.span
    per = labels.per or (totals.WHOLE if stated == totals.WHOLE else "day")
    if verdict:
        per, reason = verdict.per, verdict.reason
    if reason and not labels.per and found.periods.step != "day":
        kind = "mean daily values" if per == "day" else "totals"
        found.noting("units", f"{kind}, since {reason}")
    return per


def _without_impossible(found: Interpreted, verdict: Verdict | None) -> Interpreted:
    """Less the impossible values of the sample. The others go as their blocks are computed."""
    if verdict is None:
        return found
    if not verdict.sample.whole:
        verdict.remark(verdict.impossible, "is impossible, and is left missing")
    return found.mended(verdict)


def _with_converted_bounds(
    found: Interpreted, name: str, factors: np.ndarray, labels: Labels
) -> xr.DataArray:
    """The field, with its bounds in MJ m-2 day-1 too.

    If the bounds state other units than the field is read in, someone has scaled the result by
    hand. Nothing tells whether `day_scatter` was scaled with it, so that is left out.
    """
    field = found.field.copy(deep=False)
    for bound in set(bounds_of(name)) & set(field.coords):
        own = parse_radiation_units(str(field[bound].attrs.get("units", "")))
        if found.is_own and own and (own.factor, own.per) != (labels.factor, labels.per):
            field = field.drop_vars(DAY_SCATTER, errors="ignore")
        values = found.holding(field[bound]).times(factors).field
        field.coords[bound] = values.dims, values.data, {"units": MJ}
    return field


def _labels(found: Interpreted, reading: Reading) -> Labels:
    text = reading.units or str(found.field.attrs.get("units", reading.usual_units or ""))
    if (labels := parse_radiation_units(text)) is None:
        raise HeliogridError(
            (f"'{text}' are not known units of radiation. " if text else "it states no units. ")
            + f"Pass {FLAG} MJ/m2, kWh/m2, J/cm2 or W/m2, with /month or /year for totals."
        )
    return replace(
        labels,
        insisted=reading.units is not None or found.is_own,
        estimated=reading.units is None and "model_name" in found.provenance,
        span=totals.stated_span(found.field, found.periods),
        scale=reading.scale or 1,
    )


def _over_whole_days(found: Interpreted) -> Interpreted:
    """A mean over the hours of daylight, as Daymet's is, spread over all 24."""
    periods, values = found.periods.once, found.field.variable
    day = found.along_time(day_of_year((periods.start + periods.end) // 2, periods.calendar))
    inputs = {"values": values, "lat": found.lat, "day": day}
    spread = apply_blocks(_spread, inputs, {"daily": values.dtype}, like=values)["daily"]
    found = found.holding(found.field.copy(data=spread.data))
    return found.noting("units", "a mean over daylight, by its long_name, spread over the day")


def _spread(values: np.ndarray, lat: np.ndarray, day: np.ndarray) -> dict[str, np.ndarray]:
    return {"daily": values * (2 * Daylight(lat, day).sunset / DAY)}


def settle_yield(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    """Only heliogrid's own is read, and it has no other units."""
    found = found.holding(as_numbers(found.field, reading.scale))
    sample = sampler(found, "day_length") if sampler else None
    return found.holding(checked_amount(found.field, sample.values)) if sample else found
