"""Radiation in any of its units and steps, as a daily mean in MJ m-2."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quantities.numbers import as_numbers
from heliogrid.conventions.quantities.plausibility import MOST_IMPOSSIBLE, Sample
from heliogrid.conventions.quantities.units import parse_radiation_units
from heliogrid.conventions.quantities.variables import MJ
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.time import totals
from heliogrid.conventions.time.calendars import HOUR
from heliogrid.conventions.time.running import of_each_step
from heliogrid.conventions.time.solar_days import gather_days
from heliogrid.errors import HeliogridError

_FLAG = "--radiation-units"
_FULL_SUN = 1.5e-3  # MJ m-2 in a second
_BRIGHTEST_DAY = 50.0  # MJ m-2, above H0 anywhere
_CLOUDLESS = 0.78  # of H0
_TWILIGHT = 2.0  # degrees


def settle_radiation(
    found: Interpreted, reading: Reading, sampler: Sampler | None, *, checked: bool = True
) -> Interpreted:
    """Only global radiation is `checked` against the radiation above the atmosphere."""
    found = found.holding(as_numbers(found.field, reading.scale))
    text = reading.units or str(found.field.attrs.get("units", reading.usual_units or ""))
    units = parse_radiation_units(text)
    if units is None:
        raise HeliogridError(
            f"'{text}' are not known units of daily radiation. "
            f"Pass {_FLAG} MJ/m2, kWh/m2, J/cm2 or W/m2."
        )
    factor, per = units
    found.evidence["units"] = f"'{text}'"
    most = None if per else _FULL_SUN / factor
    found = of_each_step(found, sampler, most, by_night=not checked, arched=checked)
    found = found.times(factor)
    stored, amounts = found, per is None
    if found.periods.step == "part of a day":
        found, per = _sum_steps(found, per), "day"
    sample = sampler(found, "extraterrestrial_radiation") if sampler else None
    if per is None and found.periods.step != "day":
        per, reason = _span(found, sample, text, checked)
        found.noting(
            "units", f"{'mean daily values' if per == 'day' else 'totals'}, since {reason}"
        )
    days = totals.days_summed(found.periods, per or "day", _FLAG)
    if sample and checked:
        _check_clearness(sample, found, per or "day", text)
        if amounts and (clearness := _clearness(sample)).size:
            doubt = float(clearness.max()) / _CLOUDLESS, text, _FLAG
            totals.check_hours_not_averaged(stored.field, stored.periods, *doubt)
            totals.check_day_not_averaged(stored.field, stored.periods, *doubt)
    elif sample:
        _check_size(totals.summed_per(sample, found.periods, per or "day"), text)
    if checked:
        totals.warn_of_extremes(found.field)
    field = found.times(1 / days).field.copy(deep=False)
    if checked and sample is None and field.chunks is not None and text != MJ:
        field.data = field.data.map_blocks(partial(_guarded, units=text), meta=field.data._meta)
    field.attrs, field.encoding = {"units": MJ}, {}
    return found.holding(field)


def _sum_steps(found: Interpreted, per: str | None) -> Interpreted:
    periods = found.periods
    if "point" in str(found.field.attrs.get("cell_methods")) and periods.days.max() > 3 / 24:
        raise HeliogridError(
            "instants over 3 hours apart do not give a day's radiation. Use means or finer steps."
        )
    if per is not None:
        found = found.times(periods.days / totals.days_summed(periods, per, _FLAG))
    found = gather_days(found, twilight=_TWILIGHT)
    return found.noting("units", "summed into local solar days")


def _clearness(sample: Sample) -> np.ndarray:
    lit = np.isfinite(sample.values) & (sample.limit > 1)
    return (sample.values / sample.days)[lit] / sample.limit[lit]


def _is_possible(sample: Sample) -> bool:
    """Whether the values stay under H0, and are not all far darker than any sky."""
    clearness = _clearness(sample)
    if not clearness.size:
        return True
    # A few days may all be overcast. Months, or many places and days, are not.
    long = clearness.size > 100 or (sample.end - sample.start).sum() > 27 * 24 * HOUR
    dimmest = 0.2 if clearness.size > 100 else 0.1 if long else 0.04 * (clearness.size > 2)
    too_bright = (clearness > 1).sum() > MOST_IMPOSSIBLE * clearness.size
    return not too_bright and np.quantile(clearness, 0.99) >= dimmest


def _span(found: Interpreted, sample: Sample | None, units: str, checked: bool) -> tuple[str, str]:
    """The time over which an energy was summed, where its units do not say."""
    periods = found.periods
    stated, reason = totals.stated_span(found.field, periods)
    label = totals.WHOLE if stated == totals.WHOLE else "day"
    reason = reason if stated else "nothing says otherwise"
    if sample is None or not _clearness(sample).size:
        return label, reason
    spans = ["day", totals.WHOLE, *totals.shorter_totals(periods)]
    fitting = [per for per in spans if _is_possible(totals.summed_per(sample, periods, per))]
    months = np.maximum(np.round(sample.days / 30.44), 1)
    if fitting == ["month"] and _is_possible(replace(sample, days=months)):
        raise HeliogridError(
            f"'{found.field.name}' could be a mean of monthly totals, or a sum of each month's "
            f"daily mean. Pass {_FLAG} '{units}/month' for the first; else take means, not sums."
        )
    if len(fitting) == 1 and fitting != [label] and (checked or fitting != ["day"] or stated):
        return fitting[0], f"only amounts for a {fitting[0]} are possible under this sun"
    if len(fitting) > 1 and "day" not in fitting and checked:
        raise HeliogridError(
            f"'{found.field.name}' could hold totals for each {periods.step} or for a "
            f"{fitting[-1]}. Pass {_FLAG} '{units}/step' or '{units}/{fitting[-1]}'."
        )
    return label, reason


def _check_clearness(sample: Sample, found: Interpreted, per: str, units: str) -> None:
    read = totals.summed_per(sample, found.periods, per)
    if _is_possible(read):
        return
    energy = re.sub(r"\s*(/|per )?\s*(day|d)(\W*1)?$", "", units)
    rivals = [
        other
        for other in ("hour", totals.WHOLE)
        if _is_possible(totals.summed_per(sample, found.periods, other))
    ]
    named = found.periods.step if rivals == [totals.WHOLE] else "".join(rivals[:1])
    is_power = parse_radiation_units(units) == parse_radiation_units("W/m2")
    mend = f" '{energy}/{named}' if it is that of one {named}" if rivals else ""
    if is_power and totals.WHOLE in rivals:
        mend = f" 'W/m2/{totals.WHOLE}' if it is a sum of daily means"
    elif is_power:
        summed = _is_possible(replace(read, days=read.days * 24))
        mend = " Wh/m2/day if it is a sum of hourly means" if summed else ""
    raise HeliogridError(
        f"read as '{units}' a {per}, it is typically {np.median(_clearness(read)):.2g} of the "
        f"radiation above the atmosphere, where 0.3 to 0.8 is usual. Mend its units attribute, "
        f"or pass {_FLAG}{mend}."
    )


def _check_size(sample: Sample, units: str) -> None:
    """No flux, of sunlight or of heat, averages twice the brightest day's."""
    daily = (sample.values / sample.days)[np.isfinite(sample.values)]
    if daily.size and (usual := np.median(daily)) > 2 * _BRIGHTEST_DAY:
        raise HeliogridError(
            f"read as '{units}', it is typically {usual:.3g} MJ m-2 a day, more than any sky "
            "gives. If it was summed over time, take means instead or mend its units attribute."
        )


def _guarded(block: np.ndarray, units: str) -> np.ndarray:
    """Lazy data could not be sampled, so each block is checked as it is computed."""
    if (block > _BRIGHTEST_DAY).sum() > 0.2 * np.isfinite(block).sum():
        raise HeliogridError(
            f"read as '{units}', the radiation reaches {np.nanmax(block):.3g} MJ m-2 a day. If it "
            "holds totals or running totals, load it first, so that its values can tell."
        )
    return block
