"""The verdict on radiation: totals or means, in which units, and which values cannot be right."""

import re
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
from heliogrid.conventions.quantities.variables import RADIATION_UNITS
from heliogrid.conventions.time.totals import WHOLE, shorter_totals
from heliogrid.errors import HeliogridError

FLAG = "--radiation-units"
GLOBAL_PART, DIFFUSE_PART, ANY_PART = "global", "diffuse", "any"
"""H0 bounds the first two. Any other flux, as on a slope or of heat, has only a rough bound."""


def judge_radiation(
    sample: Sample, labels: Labels, part: str = GLOBAL_PART, sunny: np.ndarray | None = None
) -> Verdict:
    """MJ m-2 day-1. `sunny` is each value's relative sunshine, where that is known."""
    sunny = np.full((1, 1), np.nan) if sunny is None else sunny
    per, reason = _span(sample, labels, part, sunny)
    verdict = Verdict(sample, sample.daily(per, labels.factor), per, reason)
    if part == ANY_PART:
        known = verdict.values[np.isfinite(verdict.values)]
        if known.size and (usual := np.median(known)) > 2 * limits.BRIGHTEST_DAY:
            raise HeliogridError(
                f"read as '{labels.units}', it is typically {usual:.3g} MJ m-2 a day, more than "
                "any sky gives. If it was summed over time, take means or mend its units attribute."
            )
        return verdict
    zero = (verdict.values == 0) & (sample.limit > limits.NEVER_DARK)
    verdict.mend(zero, "is 0 by day, and is read as missing")
    possible = verdict.screen(0, _most(sample.limit), labels.scale)
    if not possible or _is_too_dim(sample, verdict.values, labels, part, sunny):
        raise HeliogridError(_misreading(verdict, labels, part))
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
    return np.maximum(above, limits.TWILIGHT_RADIATION) * (1 + 1e-5)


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
    fine = shares.size and np.quantile(shares, 0.9) > limits.SUNNY_SHARE
    dull = not fine and shares.size > k.size / 2 and np.median(k) > limits.OVERCAST
    several = np.count_nonzero(lit.any(axis=1)) >= limits.TELLING_STEPS
    telling = several and (long or sample.limit[lit].min() > limits.HIGH_SUN)
    if fine or (telling and not (labels.insisted or dull)):
        return bool(np.quantile(k, 0.9) < limits.DIMMEST_CLEAR_DAY)
    least = limits.DIMMEST_PEAKS[2 if k.size > limits.TELLING_VALUES else int(long)]
    return bool((long or k.size > 2) and not dull and np.quantile(k, 0.99) < least)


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
    months = np.maximum(np.round(periods.days / 30.44), 1)[:, None]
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


def _misreading(verdict: Verdict, labels: Labels, part: str) -> str:
    sample, step, per = verdict.sample, verdict.sample.periods.step, verdict.per
    energy = re.sub(r"\s*(/|per )?\s*(day|d|month)(\W*1)?$", "", labels.units or "MJ/m2")
    rivals = {option: (per, labels.factor * size) for option, size in scales(labels).items()}
    rivals |= {f"{FLAG} {units}": ("day", size) for units, (_, size) in RADIATION_UNITS.items()}
    if step != "day":
        rivals |= {f"{FLAG} kWh/m2/{step}": (WHOLE, RADIATION_UNITS["kWh/m2"][1])}
    if labels.factor == RADIATION_UNITS["W/m2"][1]:
        rivals[f"{FLAG} 'W/m2/{WHOLE}' for a sum of daily means"] = WHOLE, labels.factor
        rivals[f"{FLAG} Wh/m2/day for a sum of hourly means"] = "day", labels.factor / 24
    else:
        rivals[f"{FLAG} '{energy}/hour'"] = "hour", labels.factor
        rivals[f"{FLAG} '{energy}/{step}'"] = WHOLE, labels.factor
    low, high = limits.USUAL_CLEARNESS
    least = low * (limits.DIFFUSE_SHARE if part == DIFFUSE_PART else 1)
    fitting = [
        option
        for option, reading in rivals.items()
        if least <= _typical(sample, sample.daily(*reading), labels) <= high
    ]
    wrong, k = verdict.impossible, clearness(sample, verdict.values)
    faults = (
        f", and {wrong.sum():,} values are impossible ({sample.where(wrong)})"
        if wrong.any()
        else ""
    )
    return (
        f"read as {labels.units or 'MJ/m2'} a {step if per == WHOLE else per}, '{sample.name}' is "
        f"typically {np.median(k) if k.size else 0:.2g} of the radiation above the atmosphere, "
        f"where {low} to {high} is usual{faults}. "
        + advice(fitting, f"Check its units ({FLAG}), its scale and the latitude.")
    )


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
    belied = in_runs(dim, lit & ~dim, (sunny > limits.SUNNY_SHARE) & (above > limits.NEVER_DARK))
    unexplained = in_runs(dim, lit & ~dim, np.isnan(sunny) & (above > limits.HIGH_SUN))
    season = limits.DARK_SEASON_DAYS * (1 if daily else 2) / days
    changed = (belied >= shortest_run(sample.periods)) | (unexplained >= max(round(season), 2))
    spell = unexplained >= max(limits.TELLING_DAYS / days, limits.SHORTEST_RUN)
    remark = "is far dimmer than the rest of its record, as if its units changed"
    verdict.mend(changed, f"{remark}; left out")
    verdict.remark(spell & ~changed, f"{remark}; kept, as it may be a dark spell")
