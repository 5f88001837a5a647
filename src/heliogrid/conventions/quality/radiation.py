"""The verdict on radiation: totals or means, in which units, and which values cannot be right."""

import shlex
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from heliogrid.conventions.quality import limits
from heliogrid.conventions.quality.sample import (
    Labels,
    Sample,
    Verdict,
    advice,
    are_codes,
    in_runs,
    is_misread,
    scales,
    shortest_run,
)
from heliogrid.conventions.quantities.energies import parse_energy
from heliogrid.conventions.quantities.variables import RADIATION_UNITS
from heliogrid.conventions.time.totals import DAYS_IN, WHOLE, shorter_totals
from heliogrid.errors import HeliogridError

FLAG = "--radiation-units"
GLOBAL_PART, DIFFUSE_PART, ANY_PART = "global", "diffuse", "any"
"""H0 bounds the first two. Any other flux, as on a slope or of heat, has only a rough bound."""

_RARER_UNITS = ("Wh/m2", "kJ/m2", "J/m2", "cal/cm2", "kW/m2")


def judge_radiation(
    sample: Sample, labels: Labels, part: str = GLOBAL_PART, sunny: np.ndarray | None = None
) -> Verdict:
    """MJ m-2 day-1. `sunny` is each value's relative sunshine, where that is known."""
    sunny = np.full((1, 1), np.nan) if sunny is None else sunny
    per, reason = _span(sample, labels, part, sunny)
    verdict = Verdict(sample, sample.daily(per, labels.factor), per, reason)
    if part == ANY_PART:
        known = verdict.values[np.isfinite(verdict.values)]
        if known.size and (usual := np.median(known)) > limits.BRIGHTEST_FLUX:
            raise HeliogridError(
                f"read as '{labels.units}', it is typically {usual:.3g} MJ m-2 a day, more than "
                "any sky gives. If it was summed over time, take means or mend its units attribute."
            )
        return verdict
    zero = (verdict.values == 0) & (sample.limit > limits.NEVER_DARK)
    verdict.mend(zero, "is 0 by day, and is read as missing")
    possible = verdict.screen(0, _most(sample.limit), labels.scale)
    if not possible or _is_too_dim(sample, verdict.values, labels, part, sunny):
        return _dull_or_misread(verdict, labels, part, sunny)
    if part == GLOBAL_PART and sample.whole:
        _leave_out_dim_runs(verdict, sunny)
    return verdict


def is_possible(values: Any, above: Any) -> Any:
    """The rule for single values, for those that no sample holds. `above` is their H0."""
    return (values <= _most(above)) & (
        (values > 0) | ((values == 0) & (above <= limits.NEVER_DARK))
    )


def clearness(sample: Sample, values: np.ndarray) -> np.ndarray:
    """K of the values that have one."""
    lit = (values > 0) & (sample.limit > limits.TWILIGHT_RADIATION)
    return values[lit] / sample.limit[lit]


def _most(above: Any) -> Any:
    """Where the latitude is unknown, so is H0, and only the brightest day on Earth bounds it."""
    above = np.where(np.isnan(above), limits.BRIGHTEST_DAY, above)
    return np.maximum(above, limits.TWILIGHT_RADIATION) * (1 + limits.ROUNDING)


def _is_too_dim(
    sample: Sample, values: np.ndarray, labels: Labels, part: str, sunny: np.ndarray
) -> bool:
    """Whether even the brighter values are darker than any sky would leave them."""
    if not (k := clearness(sample, values)).size:
        return False
    lit = (values > 0) & (sample.limit > limits.TWILIGHT_RADIATION)
    k = k / (limits.DIFFUSE_SHARE if part == DIFFUSE_PART else 1)
    long = sample.days_with(lit) >= limits.TELLING_DAYS
    shares = np.broadcast_to(sunny, lit.shape)[lit & ~np.isnan(sunny)]
    fine = shares.size and np.quantile(shares, limits.BRIGHTER) > limits.SUNNY_SHARE
    dull = not fine and shares.size > k.size / 2 and np.median(k) > limits.OVERCAST
    several = np.count_nonzero(lit.any(axis=1)) >= limits.TELLING_STEPS
    telling = several and (long or sample.limit[lit].min() > limits.HIGH_SUN)
    if fine or (telling and not (labels.insisted or dull)):
        return bool(np.quantile(k, limits.BRIGHTER) < limits.DIMMEST_CLEAR_DAY)
    least = limits.DIMMEST_PEAKS[2 if k.size > limits.TELLING_VALUES else int(long)]
    enough = long or k.size >= limits.FEWEST_VALUES
    return bool(enough and not dull and np.quantile(k, limits.BRIGHTEST) < least)


def _typical(sample: Sample, values: np.ndarray, labels: Labels) -> float:
    """The median K of a reading, or NaN if it leaves too much impossible."""
    values = np.where(are_codes(sample.values / labels.scale), np.nan, values)
    k, over = clearness(sample, values), values > _most(sample.limit)
    return np.nan if is_misread(over, values, sample) or not k.size else float(np.median(k))


def _span(sample: Sample, labels: Labels, part: str, sunny: np.ndarray) -> tuple[str, str]:
    """The time over which an energy was summed, and why."""
    periods, (stated, reason) = sample.periods, labels.span
    if labels.per or periods.step == "day":
        return labels.per or "day", ""
    label = WHOLE if stated == WHOLE else "day"
    reason = reason if stated else "nothing says otherwise"
    # Watts a square metre, taken for a month's megajoules, come to just under the usual K.
    unlabelled = stated != WHOLE and part == GLOBAL_PART and sample.limit.min() > limits.HIGH_SUN

    def fits(values: np.ndarray, total: bool) -> bool:
        least = limits.USUAL_CLEARNESS[0] * (total and unlabelled)
        bright = _typical(sample, values, labels) >= least
        return bright and not _is_too_dim(sample, values, labels, part, sunny)

    spans = ["day", WHOLE, *shorter_totals(periods)]
    fitting = [per for per in spans if fits(sample.daily(per, labels.factor), per != "day")]
    months = np.maximum(np.round(periods.days / DAYS_IN["month"]), 1)[:, None]
    if (
        fitting in ([], ["month"])
        and months.min() > 1
        and fits(sample.values * labels.factor / months, False)
    ):
        raise HeliogridError(
            f"'{sample.name}' could be a mean of monthly totals, or a sum of each month's daily "
            f"mean. Pass {FLAG} '{labels.units}/month' for the first; else take means, not sums."
        )
    if len(fitting) == 1 and fitting != [label]:
        return fitting[0], f"only amounts for a {fitting[0]} are possible under this sun"
    if len(fitting) > 1 and "day" not in fitting and part != ANY_PART:
        raise HeliogridError(
            f"'{sample.name}' could hold totals for each {periods.step} or for a {fitting[-1]}. "
            f"Pass {FLAG} '{labels.units}/step' or '{labels.units}/{fitting[-1]}'."
        )
    return label, reason


def _dull_or_misread(verdict: Verdict, labels: Labels, part: str, sunny: np.ndarray) -> Verdict:
    """Dim values stand, with a warning, if a dark sky could give them and no other units fit."""
    sample, step = verdict.sample, verdict.sample.periods.step
    fitting, unlikely = _mends(sample, labels, verdict.per, part)
    units, insisted = labels.units or "MJ/m2", replace(labels, insisted=True)
    spans = [verdict.per, *[WHOLE] * (not labels.per and step != "day")]
    dull = next((per for per in spans if _passes(sample, insisted, per, part, sunny)), None)
    per = dull if dull and not fitting else verdict.per
    wrong, k = verdict.impossible, clearness(sample, sample.daily(per, labels.factor))
    low, high = limits.USUAL_CLEARNESS
    ambiguity = (
        f"read as {units} a {step if per == WHOLE else per}, '{sample.name}' is typically "
        f"{np.median(k) if k.size else 0:.2g} of the radiation above the atmosphere, where {low} "
        f"to {high} is usual"
    )
    check = f"Check its units ({FLAG}), its scale and the latitude."
    if dull and not fitting:
        verdict = judge_radiation(sample, replace(insisted, per=dull), part, sunny)
        verdict.remarks.append(f"{ambiguity}. {check}")
        return verdict
    if wrong.any():
        ambiguity += f", and {wrong.sum():,} values are impossible ({sample.where(wrong)})"
    own = f"{units}/{step}" if dull == WHOLE and not labels.per else units
    insist = f" If the sky was so dark, insist with {FLAG} '{own}'." * bool(dull)
    raise HeliogridError(f"{ambiguity}. {advice(fitting or unlikely, check)}{insist}")


def _passes(sample: Sample, labels: Labels, per: str, part: str, sunny: np.ndarray) -> bool:
    values = sample.daily(per, labels.factor)
    least = limits.DIMMEST_PEAKS[1] * (limits.DIFFUSE_SHARE if part == DIFFUSE_PART else 1)
    possible = _typical(sample, values, labels) > least
    return possible and not _is_too_dim(sample, values, labels, part, sunny)


def _mends(sample: Sample, labels: Labels, per: str, part: str) -> tuple[list[str], list[str]]:
    """The options under which the values are of a usual sky: the likely ones, and the others."""
    step, low, high = sample.periods.step, *limits.USUAL_CLEARNESS
    low *= limits.DIFFUSE_SHARE if part == DIFFUSE_PART else 1

    def fits(per: str, factor: float) -> bool:
        values = sample.daily(per, factor)
        if not low <= _typical(sample, values, labels) <= high:
            return False
        fine = np.quantile(clearness(sample, values), limits.BRIGHTER) < limits.CLEAREST_K
        return fine and not _is_too_dim(sample, values, labels, part, np.full((1, 1), np.nan))

    sums = {"Wh/m2/day": " for a sum of hourly means"}
    sums[f"W/m2/{WHOLE}"] = " for a sum of daily means"

    def by_units(spellings: Iterable[str]) -> list[str]:
        readings = {parse_energy(text): text for text in spellings}
        return [
            f"{FLAG} {shlex.quote(text)}" + (sums.get(text, "") if labels.power else "")
            for units, text in readings.items()
            if units and fits(units.per or "day", units.factor)
        ]

    own = "Wh/m2/day" if labels.power else f"{labels.units}/hour"  # of a sum or mean of hours
    whole = f"W/m2/{WHOLE}" if labels.power else f"{labels.units}/{step}"
    totals = [f"kWh/m2/{step}", whole] * (step != "day")
    usual, rare = by_units([*RADIATION_UNITS, own, *totals]), by_units(_RARER_UNITS)
    scaled = [option for option, size in scales(labels).items() if fits(per, labels.factor * size)]
    # A lost scale factor leaves whole numbers, and a grid that has one has not lost its units too.
    stored = sample.values[np.isfinite(sample.values)] / labels.scale
    if not np.allclose(stored, stored.round(), rtol=limits.ROUNDING / 10, atol=0):
        return usual or rare, scaled
    stated = labels.insisted or sample.lines is None
    return (scaled if stated and scaled else scaled + usual) or rare, []


def _leave_out_dim_runs(verdict: Verdict, sunny: np.ndarray) -> None:
    """A run is in other units if the sun shone through it, or if it outlasts any dark season."""
    sample, above = verdict.sample, verdict.sample.limit
    daily, days = sample.periods.step == "day", np.median(sample.periods.days)
    lit = ~np.isnan(verdict.values) & (above > limits.TWILIGHT_RADIATION)
    dim = lit & (
        verdict.values < above * (limits.DIMMEST_CLEAR_DAY if daily else limits.DIMMEST_MONTH)
    )
    if not shortest_run(sample.periods) <= np.count_nonzero(dim) < np.count_nonzero(lit):
        return
    k = verdict.values / np.maximum(above, limits.TWILIGHT_RADIATION)
    if np.median(k[dim]) > limits.LIKE_THE_REST[0] * np.median(k[lit & ~dim]):
        return
    belied = in_runs(dim, lit & ~dim, (sunny > limits.SUNNY_SHARE) & (above > limits.NEVER_DARK))
    unexplained = in_runs(dim, lit & ~dim, np.isnan(sunny) & (above > limits.HIGH_SUN))
    season = (
        limits.DARK_SEASON_DAYS if daily else limits.DARK_SEASON_MONTHS * DAYS_IN["month"]
    ) / days
    changed = (belied >= shortest_run(sample.periods)) | (unexplained >= max(round(season), 2))
    spell = unexplained >= max(limits.TELLING_DAYS / days, limits.SHORTEST_RUN)
    remark = "is far dimmer than the rest of its record, as if its units changed"
    verdict.mend(changed, f"{remark}; left out")
    verdict.remark(spell & ~changed, f"{remark}; kept, as it may be a dark spell")
