"""The verdict on sunshine: totals or means, in which units, and which values cannot be right."""

from dataclasses import replace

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
from heliogrid.conventions.quantities.units import CHOICES, parse_units
from heliogrid.conventions.time.calendars import DAY, HOUR
from heliogrid.conventions.time.totals import WHOLE, shorter_totals
from heliogrid.errors import HeliogridError


def judge_sunshine(sample: Sample, labels: Labels) -> Verdict:
    """Mean hours a day, or a fraction if the `labels` are relative."""
    per, reason = _span(sample, labels)
    verdict = Verdict(sample, sample.daily(per, labels.factor), per, reason)
    _convert_runs(verdict, labels)
    if not verdict.screen(0, _most(sample, labels), labels.scale):
        raise HeliogridError(_misreading(verdict, labels))
    share = _share(sample, verdict.values, labels)
    if not labels.insisted:
        _check_not_dim(verdict, labels, share)
    if sample.whole:
        _leave_out_stretches(verdict, share)
    sunless = (verdict.values == 0) & (sample.limit > limits.TELLING_DAY_HOURS)
    if (dark := ~(verdict.values > 0).any(axis=0)).any():
        dark &= sample.periods.days @ sunless >= limits.DARK_SEASON_DAYS
        remark = "is always 0. If that stands for sea or for no data, the radiation is not real"
        verdict.remark(sunless & dark, f"{remark}: mask it, or clip maps with --region")
    return verdict


def brightest(sample: Sample, hours: np.ndarray) -> float:
    """The greatest relative sunshine on days long enough to tell."""
    telling = sample.limit > limits.TELLING_DAY_HOURS
    return float(np.fmax.reduce(hours[telling] / sample.limit[telling], initial=0))


def spelling(labels: Labels) -> str:
    """The unit of duration, as --units takes it."""
    named = {"h": 1, "min": 1 / 60, "s": 1 / HOUR}
    own = (name for name, factor in named.items() if np.isclose(factor, labels.factor))
    return next(own, f"{labels.factor:g}h")


def _most(sample: Sample, labels: Labels) -> np.ndarray | float:
    if labels.relative:
        return 1 + limits.SUNSHINE_SLACK_FRACTION + limits.ROUNDING
    return sample.limit + (limits.SUNSHINE_SLACK_HOURS + limits.ROUNDING)


def _share(sample: Sample, values: np.ndarray, labels: Labels) -> np.ndarray:
    return values if labels.relative else values / np.maximum(sample.limit, 1)


def _span(sample: Sample, labels: Labels) -> tuple[str, str]:
    """The time over which each value was summed, and why."""
    periods, (stated, reason) = sample.periods, labels.span
    if labels.relative or labels.per or periods.step == "day" or stated == "day":
        return labels.per or "day", f"the units are per {labels.per}" if labels.per else reason
    coded = are_codes(sample.values / labels.scale)
    sample = replace(sample, values=np.where(coded, np.nan, sample.values))
    hours, unit = sample.values * labels.factor, spelling(labels)
    over, sunny = hours > _most(sample, labels), hours > 0
    reach = f"'{sample.name}' reaches only {sample.peak:.4g}"
    # A month's total is nearly always over one day's length. That of a dull week need not be.
    monthly = periods.days.min() >= limits.TELLING_DAYS
    if over.sum() > sunny.sum() / 2 if monthly else is_misread(over, hours, sample):
        for per in shorter_totals(periods):
            # A year's mean of monthly totals keeps their labels, and would pass for a dark year.
            if brightest(sample, sample.daily(per, labels.factor)) <= limits.CLOUDLESS_SHARE:
                period = f" --period {periods.step}" * periods.evidence.startswith("assumed")
                raise HeliogridError(
                    f"{reach}, little for a {periods.step}. If it is a mean of totals for each "
                    f"{per}, pass --units {unit}/{per}{period}; if each step's own total, "
                    f"--units {unit}/{periods.step}."
                )
        if stated != WHOLE and _may_be_tenths(sample, labels):
            return "day", "nothing says otherwise"
        return WHOLE, reason if stated == WHOLE else "the values are more than a day can hold"
    telling = brightest(sample, hours) > 0 or np.unique(hours[sunny]).size >= limits.TELLING_STEPS
    # A week may hold no more sun than one day could. A dekad does not, nor each of several weeks.
    long = (
        periods.days.max() > limits.WEEK_DAYS
        or sample.days_with(~np.isnan(hours)) >= limits.TELLING_DAYS
    )
    if stated == WHOLE and telling and long:
        raise HeliogridError(
            f"{reach}. That is too little for the totals it is said to hold. Pass --units "
            f"{unit}/day if it holds daily means, or insist with --units {unit}/{periods.step}."
        )
    if stated == WHOLE:
        return WHOLE, reason
    if (telling and long) or not sunny.any():
        return "day", f"values reach only {sample.peak:.4g}, too little for totals"
    raise HeliogridError(
        f"'{sample.name}' could hold totals or mean daily values, and its values do not tell. "
        f"Pass --units {unit}/{periods.step} or {unit}/day."
    )


def _may_be_tenths(sample: Sample, labels: Labels) -> bool:
    """Months that stay under ten days' lengths are likelier tenths or percent than totals."""
    known = sample.values[~np.isnan(sample.values)]
    tenfold = np.count_nonzero(sample.values * labels.factor > 10 * _most(sample, labels))
    if labels.insisted or sample.periods.step != "month":
        return False
    if not labels.units:
        return bool(tenfold <= limits.MOST_IMPOSSIBLE * known.size)
    counted = np.unique(known).size > limits.TELLING_STEPS and not (known % 1).any()
    return bool(counted and not tenfold and sample.limit.min() > limits.LONG_DAY_HOURS)


def _convert_runs(verdict: Verdict, labels: Labels) -> None:
    """Files or years that were joined may have one label and two meanings."""
    sample, values, totals = verdict.sample, verdict.values, verdict.per != "day"
    stored, long_day = sample.values * labels.factor, sample.limit > limits.LONG_DAY_HOURS
    if labels.relative and labels.factor < 1:
        other, kinds = sample.values, ("fractions", "percent")
        odd = long_day & (other > 0) & (other <= _most(sample, labels))
    elif labels.relative or sample.periods.days.min() < limits.TELLING_DAYS:
        return
    elif totals:
        other, kinds = stored, ("hours a day", "totals")
        odd = long_day & (other > 0) & (other <= _most(sample, labels))
    else:
        other, kinds = sample.daily(WHOLE, labels.factor), ("totals", "hours a day")
        odd = (stored > DAY / HOUR + limits.SUNSHINE_SLACK_HOURS) & (other <= _most(sample, labels))
    if np.count_nonzero(odd) < limits.SHORTEST_RUN:
        return
    known = (values > 0) & ~are_codes(sample.values / labels.scale)
    odd &= known & (in_runs(odd, known & ~odd) >= shortest_run(sample.periods))
    rest = known & ~odd
    if not (odd.any() and rest.any()) or (labels.insisted and not (totals and sample.whole)):
        return
    if not sample.whole:
        if (odd.sum(axis=1) > known.sum(axis=1) / 2).any():
            raise HeliogridError(
                f"some steps of '{sample.name}' seem to hold {kinds[0]} and the rest {kinds[1]}. "
                "Run those files separately, or insist with --units."
            )
        return
    own = values.sum(axis=0, where=rest) / np.maximum(rest.sum(axis=0), 1)
    level = np.where(rest.sum(axis=0) >= limits.SHORTEST_RUN, own, values[rest].mean())
    ratio = other.sum(axis=0, where=odd) / np.maximum(odd.sum(axis=0), 1) / level
    low, high = limits.LIKE_THE_REST
    alike = odd & (ratio > low) & (ratio < high) & (not labels.insisted)
    remark = f"is read as {kinds[0]} here, and as {kinds[1]} elsewhere, as its size shows"
    verdict.mend(alike, remark, other)
    if totals or labels.relative:
        verdict.mend(odd & ~alike, f"is too little for {kinds[1]}; left out")


def reading_of(labels: Labels, per: str, step: str) -> str:
    """In words, as "hours a month"."""
    if labels.relative:
        return "a fraction" if labels.factor == 1 else "percent"
    each = "" if labels.per else f" a {step if per == WHOLE else per}"
    return f"{labels.units or 'hours'}{each}"


def _mends(verdict: Verdict, labels: Labels) -> str:
    sample = verdict.sample
    rivals = {
        option: replace(labels, factor=labels.factor * size, per=verdict.per)
        for option, size in scales(labels).items()
    }
    spelled = ["h/day", "min/day", "s/day", "%", "fraction"]
    for text in spelled + [f"h/{sample.periods.step}"] * (sample.periods.step != "day"):
        if units := parse_units(text):
            rivals[f"--units {text}"] = units
    fitting, coded = [], np.isin(sample.values, verdict.codes)
    for option, rival in rivals.items():
        values = np.where(coded, np.nan, sample.daily(rival.per or "day", rival.factor))
        over = (values < 0) | (values > _most(sample, rival))
        share = _share(sample, values, rival)[~over]
        sunny = np.fmax.reduce(share, initial=0) >= limits.SUNNY_SHARE
        fitting += [option] * bool(sunny and not is_misread(over, values, sample))
    return advice(fitting, f"Check the units (--units {CHOICES}), --period and --scale.")


def _misreading(verdict: Verdict, labels: Labels) -> str:
    sample, wrong = verdict.sample, verdict.impossible
    known = sample.values[~np.isnan(verdict.values)]
    mend = _mends(verdict, labels)
    if np.unique(sample.values[wrong]).size == 1 < np.unique(known).size:
        declare = "--missing" if sample.lines else "the _FillValue"
        mend = f"If {sample.values[wrong][0]:g} means missing, give it as {declare}."
    return (
        f"{wrong.sum() / known.size:.0%} of '{sample.name}' is negative or longer than the day "
        f"when read as {reading_of(labels, verdict.per, sample.periods.step)}: it runs from "
        f"{known.min():.5g} and reaches {known.max():.5g} ({sample.where(wrong)}). {mend}"
    )


def _check_not_dim(verdict: Verdict, labels: Labels, share: np.ndarray) -> None:
    """Refuse units under which no day is bright, where cloud would not explain that."""
    sample, periods, unit = verdict.sample, verdict.sample.periods, spelling(labels)
    known = ~np.isnan(share) & ~verdict.impossible & (sample.limit > limits.TELLING_DAY_HOURS)
    most = float(share.max(initial=0, where=known))
    if not 0 < most < limits.SUNNY_SHARE:
        return
    peak, days = float(sample.values.max(initial=0, where=known)), sample.days_with(known)
    steps = np.count_nonzero(known.any(axis=1))
    faint = np.count_nonzero(share[known]) >= limits.MOSTLY_SUNNY * known.sum()
    many = steps >= limits.TELLING_STEPS and (faint or days >= limits.TELLING_DAYS)
    reading = reading_of(labels, verdict.per, periods.step)
    ambiguity = f"'{sample.name}' reaches only {peak:.4g}, too little for {reading}."
    mend = _mends(verdict, labels)
    # A day's mean of hourly totals keeps their labels, and would pass for an overcast day.
    of_hours = faint and not (labels.relative or labels.per) and verdict.per == "day"
    averaged = 0 < periods.made_from < DAY and labels.span[0] != WHOLE
    hours = periods.made_from / HOUR if averaged else 1
    some_days, full = days >= limits.FEWEST_VALUES, 1 + limits.SUNSHINE_SLACK_FRACTION
    as_dim = of_hours and most <= limits.AVERAGED_SLACK * hours / 24
    if as_dim and (averaged or labels.span[0] or some_days):
        per = f"{hours:g}h" if hours > 1 else "h"
        option = f"--units {unit}/{per}" if hours >= 1 else f"--scale {24 / hours:g}"
        mend = f"If it is a mean of totals over {hours:g} h, pass {option}. {mend}"
    elif not (
        (
            labels.factor != 1
            and peak <= (full if labels.relative else 24)
            and known.sum() >= limits.FEW_VALUES
        )
        or (labels.relative and labels.factor < 1 and peak <= full)
        or (most <= limits.DIMMEST_SHARE and (many or verdict.per != "day"))
        or (many and peak <= 1 and not labels.relative)
        or (many and most < limits.DIM_SHARE and labels.units.startswith("0."))
    ):
        long = days >= (limits.TELLING_DAYS if periods.step == "day" else limits.YEAR_DAYS)
        if of_hours and some_days and most <= full * limits.COARSE_HOURS[int(long)] / 24:
            verdict.remarks.append(
                f"'{sample.name}' reaches only {peak:.4g}, very little for a day. If it is a mean "
                f"of 3- or 6-hourly totals, pass --units {unit}/3h or {unit}/6h; or confirm with "
                f"--units {unit}/day."
            )
        return
    own = "fraction" if labels.factor == 1 else "%"
    own = own if labels.relative else f"{unit}/{verdict.per}"
    raise HeliogridError(f"{ambiguity} {mend} Or insist with --units {own}.")


def _leave_out_stretches(verdict: Verdict, share: np.ndarray) -> None:
    """Months that are mostly impossible, and years that are never bright, among sound ones."""
    sample, known = verdict.sample, ~np.isnan(share)
    daily, months = sample.periods.step == "day", sample.periods.months
    remark = "is out of scale with the rest of its record, as if its units changed; left out"
    if np.count_nonzero(verdict.impossible) >= limits.TELLING_STEPS:
        count, wrong = _counts(months if daily else months // 12, known, verdict.impossible)
        verdict.mend(known & (count >= limits.TELLING_STEPS) & (2 * wrong >= count), remark)
    lit = known & (sample.limit > limits.LONG_DAY_HOURS)
    dim = lit & (share < limits.DIM_SHARE)
    if limits.TELLING_STEPS <= np.count_nonzero(dim) < np.count_nonzero(lit):
        least = limits.SUNLESS_DAYS if daily else limits.TELLING_STEPS
        count, wrong = _counts(months // 12, lit, dim)
        # A station may have units of its own. A grid's cell has not, and may lie under cloud.
        odd = (share > 0).any(axis=0) if sample.lines else ~(lit & ~dim).any(axis=1)[:, None]
        verdict.mend(lit & (count >= least) & (wrong == count) & odd, remark)


def _counts(stretch: np.ndarray, *chosen: np.ndarray) -> list[np.ndarray]:
    """For each value, how many are chosen at its place in the stretch of its step."""
    opens = np.diff(stretch, prepend=-1) != 0
    sums = (np.add.reduceat(each, np.flatnonzero(opens), dtype=np.int16) for each in chosen)
    return [each[np.cumsum(opens) - 1] for each in sums]
