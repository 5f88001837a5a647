"""Radiation in any of its units and steps, as a daily mean in MJ m-2."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality.limits import (
    BRIGHTEST_DAY,
    CLOUDLESS,
    FULL_SUN,
    MOST_IMPOSSIBLE_IN_BLOCK,
)
from heliogrid.conventions.quality.radiation import (
    ANY_PART,
    FLAG,
    GLOBAL_PART,
    clearness,
    is_possible,
    judge_radiation,
)
from heliogrid.conventions.quality.sample import Labels, Verdict
from heliogrid.conventions.quantities.numbers import as_numbers, over_hours, without_undeclared
from heliogrid.conventions.quantities.units import parse_radiation_units
from heliogrid.conventions.quantities.variables import MJ, bounds_of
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
    name: str = "global_radiation",
) -> Interpreted:
    """The bounds that it carries under this `name` are converted with it."""
    found = found.holding(as_numbers(found.field, reading.scale))
    stated = labels = _labels(found, reading)
    found.evidence["units"] = f"'{labels.units}'"
    found = over_hours(found, labels.scale, rate=labels.per is not None)
    checked = part != ANY_PART
    amounts = Accumulating("radiation" if checked else "flux", FULL_SUN / labels.factor)
    if found.periods.step == "part of a day" or not checked:
        found = without_undeclared(found, labels.scale)
    stored = found = of_each_step(found, sampler, None if labels.per else amounts)
    if found.periods.step == "part of a day":
        found = sum_steps(found, "radiation", labels, sampler if checked else None)
        labels = replace(labels, per="day")
    elif labels.power and re.search(_BY_DAYLIGHT, str(found.field.attrs.get("long_name")).lower()):
        found = _over_whole_days(found)
    sample = sampler(found, "extraterrestrial_radiation") if sampler else None
    if sample and checked and not stated.per:
        k = clearness(sample, sample.daily("day", labels.factor)).max(initial=0)
        totals.check_not_averaged(stored.field, stored.periods, k / CLOUDLESS, labels.units, FLAG)
    verdict = judge_radiation(sample, labels, part) if sample else None
    per = labels.per or (totals.WHOLE if labels.span[0] == totals.WHOLE else "day")
    per, reason = (verdict.per, verdict.reason) if verdict else (per, labels.span[1])
    if reason and not labels.per and found.periods.step != "day":
        kind = "mean daily values" if per == "day" else "totals"
        found.noting("units", f"{kind}, since {reason}")
    factors = labels.factor / totals.days_summed(found.periods, per, FLAG)
    found = found.times(factors)
    if checked:
        totals.warn_of_extremes(stored.field)
        found = _screened(found, verdict, labels.units)
    field = found.field.copy(deep=False)
    for bound in set(bounds_of(name)) & set(field.coords):
        values = found.holding(field[bound]).times(factors * labels.scale).field
        field.coords[bound] = values.dims, values.data, {"units": MJ}
    field.attrs = {"units": MJ}
    field.encoding = {STORED_PER: found.periods.step if per == totals.WHOLE else per}
    return found.holding(field)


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


def _screened(found: Interpreted, verdict: Verdict | None, units: str) -> Interpreted:
    """Without its impossible values. Those beyond the sample go as they are computed."""
    field = found.field
    if verdict is None:
        if field.chunks is None or units == MJ:
            return found
        guarded = field.data.map_blocks(partial(_guarded, units=units), meta=field.data._meta)
        return found.holding(field.copy(data=guarded))
    sample, faulty = verdict.sample, verdict.mended or verdict.impossible.any()
    if not sample.whole and sample.limits_of and (faulty or not found.is_own):
        verdict.remark(verdict.impossible, "is impossible, and is left missing")
        kept = field.variable.where(is_possible(field.variable, sample.limits_of(found)))
        found = found.holding(field.copy(data=kept.data))
    return found.mended(verdict)


def _guarded(block: np.ndarray, units: str) -> np.ndarray:
    """Lazy data could not be sampled, so each block is checked as it is computed."""
    if (block > BRIGHTEST_DAY).sum() > MOST_IMPOSSIBLE_IN_BLOCK * np.isfinite(block).sum():
        raise HeliogridError(
            f"read as '{units}', the radiation reaches {np.nanmax(block):.3g} MJ m-2 a day. If it "
            "holds totals or running totals, load it first, so that its values can tell."
        )
    return np.where((block < 0) | (block > BRIGHTEST_DAY), np.nan, block)


def settle_yield(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    """Only heliogrid's own is read, and it has no other units."""
    return found.holding(as_numbers(found.field, reading.scale))
