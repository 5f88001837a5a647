"""Global or diffuse radiation in MJ m-2 day-1, with the rows that cannot be right."""

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.books import Books
from heliogrid.readers.tables.meaning.checks import TELLING, check_period, is_misread
from heliogrid.readers.tables.meaning.series import RADIATION_MEND, Series
from heliogrid.readers.tables.meaning.values import Sky, Values

# No clear day's K is under this, and none in kWh taken for MJ is over it.
_DIMMEST_PEAK = {"radiation": 0.25, "diffuse": 0.1}
_NEVER_DARK = 5  # MJ m-2 above the atmosphere: the thickest cloud lets some of this through
_HIGH_SUN = 20  # MJ m-2 above the atmosphere: with less, a whole winter may be dim
_FINE = 0.3  # of the day with sunshine: K is then about 0.4
_OVERCAST = 0.12  # K: a dull spell is typically over this, and under it in kWh taken for MJ
# Rows in a run, by whether they are days.
_SUNNY_RUN = {True: 10, False: 3}
_DARK_SPELL = {True: 28, False: 3}
_DARK_SEASON = {True: 90, False: 6}


def settle_radiation(series: Series, sky: Sky, sunny: np.ndarray | None, books: Books) -> Values:
    """`sunny` is each row's share of the day with sunshine, where the table gives it."""
    name, units, values = series.kind.name, series.units, series.values
    above, dimmest = sky.extraterrestrial, _DIMMEST_PEAK[series.kind.role]
    check_period(name, units.per, sky, "--radiation-units")
    # "Total" is said of a day's radiation as well as of a month's.
    if units.per == "month" or (
        units.per is None and (values > above).sum() > (values < above).sum()
    ):
        values = values / sky.days
    impossible = (values < 0) | (values > above + 1e-9)
    zero = (values == 0) & (above > _NEVER_DARK)
    values = np.where((impossible & series.coded) | zero, np.nan, values)
    impossible &= ~series.coded
    lit = np.isfinite(values) & (above > 1)
    clearness = values / np.maximum(above, 1)
    shares = sunny[lit & np.isfinite(sunny)] if sunny is not None else np.zeros(0)
    fine = shares.size and np.quantile(shares, 0.9) > _FINE
    dull = not fine and shares.size > lit.sum() / 2 and np.median(clearness[lit]) > _OVERCAST
    judged = lit.any() and (fine or (not (units.given or dull) and lit.sum() >= TELLING))
    if (judged and np.quantile(clearness[lit], 0.9) < dimmest) or is_misread(
        impossible[lit], values[lit]
    ):
        first = f", the first at {series.lines[impossible.argmax()]}" * bool(impossible.any())
        raise HeliogridError(
            f"read as {units.text}, '{name}' is typically {np.median(clearness[lit]):.2g} of the "
            f"radiation above the atmosphere, where 0.3 to 0.8 is usual, and {impossible.sum()} "
            f"values are impossible{first}. {RADIATION_MEND} Check the latitude too."
        )
    if zero.any():
        books.remark(f"{series.lines[zero]}: '{name}' is 0 by day, and is read as missing.")
    if series.kind.role == "radiation":
        changed, doubtful = _dim_runs(clearness, lit, sunny, sky)
        values = np.where(changed, np.nan, values)
        for rows, fate in ((changed, "left out"), (doubtful, "kept, as it may be a dark spell")):
            if rows.any():
                books.remark(
                    f"{series.lines[rows]}: '{name}' is far dimmer than the rest of its record, "
                    f"as if its units changed; {fate}."
                )
    return Values(values, impossible, series.lines, f"'{name}' as {units.text}, {units.origin}")


def _dim_runs(
    clearness: np.ndarray, lit: np.ndarray, sunny: np.ndarray | None, sky: Sky
) -> tuple[np.ndarray, np.ndarray]:
    """Unbroken runs of dim rows that no weather explains, and those that it only might.

    A run is in other units if the sun shone through it, or if it outlasts any dark season.
    """
    changed, doubtful = np.zeros((2, lit.size), bool)
    daily = sky.days.max() == 1
    dim = clearness < _DIMMEST_PEAK["radiation"] * (1 if daily else 0.85)
    if (lit & dim).sum() < _SUNNY_RUN[daily] or not (lit & ~dim).any():
        return changed, doubtful
    rows = np.flatnonzero(lit)
    order = sky.stations * (np.ptp(sky.months) + 1) + sky.months
    rows = rows[np.argsort(order[rows], kind="stable")]
    run = np.cumsum(~dim[rows] | (np.diff(sky.stations[rows], prepend=-1) != 0))
    rows, run = rows[dim[rows]], run[dim[rows]]
    share = np.full(rows.size, np.nan) if sunny is None else sunny[rows]
    above = sky.extraterrestrial[rows]
    belied = np.bincount(run, (share > _FINE) & (above > _NEVER_DARK))[run]
    unexplained = np.bincount(run, np.isnan(share) & (above > _HIGH_SUN))[run]
    changed[rows] = (belied >= _SUNNY_RUN[daily]) | (unexplained >= _DARK_SEASON[daily])
    doubtful[rows] = unexplained >= _DARK_SPELL[daily]
    return changed, doubtful & ~changed
