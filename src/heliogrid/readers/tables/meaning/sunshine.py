"""Sunshine as hours a day or a fraction, with the rows that cannot be right."""

import numpy as np

from heliogrid.conventions.quantities.plausibility import (
    EXCESS_FRACTION,
    EXCESS_HOURS,
    MOST_IMPOSSIBLE,
)
from heliogrid.conventions.quantities.units import CHOICES
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.books import Books
from heliogrid.readers.tables.meaning.checks import TELLING, check_period, is_misread, throughout
from heliogrid.readers.tables.meaning.series import Series
from heliogrid.readers.tables.meaning.values import Sky, Values

_LONGEST_DAY = 25  # hours: no day has more, and no month of a record so few throughout
_LONG_DAY = 9  # hours: on shorter days, a month's total may be no more than one day's length
_DIM = 0.11  # of the day's length: what cloudless days come to, if hours are taken for tenths
_RUN = 3  # rows


def settle_sunshine(series: Series, sky: Sky, books: Books) -> Values:
    name, units, values = series.kind.name, series.units, series.values
    known = values[np.isfinite(values) & ~series.coded]
    per = units.per
    if not units.relative:
        long = known.size and sky.days.min() > 1 and np.median(known) > _LONGEST_DAY
        # Whole numbers that stay under ten days' lengths are likelier tenths or percent.
        tenfold = np.nan_to_num(values * ~series.coded) > 10 * (sky.day_length + EXCESS_HOURS)
        typical = known.size > 9 and not (known % 1).any() and sky.day_length.min() > _LONG_DAY
        plain = units.given or (units.text and (tenfold.any() or not typical))
        long = long and (plain or tenfold.sum() > MOST_IMPOSSIBLE * known.size)
        check_period(name, per, sky, "--units")
        per = per or ("period" if long else "day")
        values = _daily(series, sky, per != "day", books) if sky.days.min() > 1 else values
    if series.kind.symbol and not units.relative:
        _check_symbol(series, values, sky)
    limit = 1 + EXCESS_FRACTION if units.relative else sky.day_length + EXCESS_HOURS
    impossible = (values < 0) | (values > limit + 1e-6)
    values = np.where(impossible & series.coded, np.nan, values)
    impossible &= ~series.coded
    kind = "percent" if units.text.startswith(("%", "p")) else "a fraction"
    each = "month" if per == "period" and sky.days.min() >= 28 >= sky.days.max() - 3 else per
    reading = (
        kind if units.relative else f"{units.text or 'hours'}{'' if units.per else f' a {each}'}"
    )
    stored = known / units.factor
    if is_misread(impossible, values):
        raise HeliogridError(
            f"{impossible.sum() / np.isfinite(values).sum():.0%} of '{name}' is negative or longer "
            f"than the day when read as {reading}: it runs from {stored.min():g} to "
            f"{stored.max():g}, and is first so at {series.lines[impossible.argmax()]}. "
            f"Pass --units {CHOICES}; or --scale, or --missing CODE."
        )
    share = values if units.relative else values / np.maximum(sky.day_length, 1)
    if not units.given and known.size >= TELLING and known.max() > 0:
        fraction_like = not units.relative and known.max() <= 1 and sky.day_length.max() > 7
        tenths = units.text.startswith("0.") and sky.day_length.min() > _LONG_DAY
        if fraction_like or np.nanmax(share) < (_DIM if tenths else 0.04):
            raise HeliogridError(
                f"'{name}' reaches only {stored.max():g}, too little for {reading}. "
                f"Say what it holds with --units {CHOICES}."
            )
    if (changed := _in_other_units(share, impossible, sky)).any():
        books.remark(
            f"{series.lines[changed]}: '{name}' is out of scale with the rest of its record, as "
            "if its units changed; left out."
        )
        values, impossible = np.where(changed, np.nan, values), impossible & ~changed
    evidence = f"'{name}' as {reading}, {units.origin}"
    return Values(values, impossible, series.lines, evidence, units.relative)


def _daily(series: Series, sky: Sky, totals: bool, books: Books) -> np.ndarray:
    """Mean daily hours, from totals or means, or from a record that changes between them."""
    values, limit = series.values, sky.day_length + EXCESS_HOURS
    usual, other = (values / sky.days, values) if totals else (values, values / sky.days)
    if totals:
        odd = (values > 0) & (values <= limit) & (sky.day_length > _LONG_DAY)
    else:
        odd = (values > _LONGEST_DAY) & (other <= limit) & ~series.coded
    if odd.sum() < _RUN:
        return usual
    order = np.lexsort((sky.months, sky.stations))
    order = order[values[order] > 0]
    run = np.zeros(values.size, int)
    run[order] = np.cumsum(np.diff(2 * sky.stations[order] + odd[order], prepend=-1) != 0)
    odd &= np.bincount(run)[run] >= _RUN
    daily, turned = usual.copy(), np.zeros(values.size, bool)
    for station in np.unique(sky.stations[odd]) if not series.units.given else ():
        own, rest = odd & (sky.stations == station), ~odd & (values > 0) & ~series.coded
        near = rest & (sky.stations == station)
        # Read the other way, they must look like the rest; tenths would come out a third as large.
        level = np.median(usual[near if near.sum() >= _RUN else rest]) if rest.any() else np.inf
        turned |= own & (0.55 < np.median(other[own]) / level < 1.8)
    daily[turned] = other[turned]
    name, kinds = series.kind.name, ["hours a day", "totals"]
    if turned.any():
        books.remark(
            f"{series.lines[turned]}: '{name}' is read as {kinds[not totals]} here, and as "
            f"{kinds[totals]} elsewhere, as its size shows."
        )
    if totals and (doubtful := odd & ~turned).any():
        daily[doubtful] = np.nan
        books.remark(f"{series.lines[doubtful]}: '{name}' is too little for totals; left out.")
    return daily


def _in_other_units(share: np.ndarray, impossible: np.ndarray, sky: Sky) -> np.ndarray:
    """Months that are mostly impossible, and years that are never bright, among sound ones."""
    judged, daily = np.isfinite(share), sky.days.max() == 1
    changed = np.zeros(share.size, bool)
    if impossible.sum() >= TELLING:
        changed |= throughout(sky.stretches(1 if daily else 12), judged, impossible, TELLING, 0.5)
    lit, dim = judged & (sky.day_length > _LONG_DAY), share < _DIM
    if (lit & dim).sum() >= TELLING and (lit & ~dim).any():
        changed |= throughout(sky.stretches(12), lit, dim, 60 if daily else TELLING)
    return changed


def _check_symbol(series: Series, values: np.ndarray, sky: Sky) -> None:
    """N is also written for the day's length, and n for a count."""
    known = np.isfinite(values)
    if known.sum() < _RUN:
        return
    stored = series.values[known]
    counts = (stored % 1 == 0).all() and sky.days.min() > 1 and stored.max() <= 31
    lengths = (np.abs(values - sky.day_length)[known] < 0.5).mean() > 0.9
    if lengths or counts or (np.diff(stored) == 1).all():
        meant = "the day's length" if lengths else "a count"
        raise HeliogridError(
            f"'{series.kind.name}' looks like {meant}, not the sunshine. Name the sunshine's "
            "column with --column sunshine=NAME."
        )
