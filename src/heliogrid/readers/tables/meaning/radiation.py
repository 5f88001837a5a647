"""Global or diffuse radiation in MJ m-2 day-1, with the rows that cannot be right."""

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.books import Books
from heliogrid.readers.tables.meaning.checks import TELLING, check_period, is_misread, throughout
from heliogrid.readers.tables.meaning.series import RADIATION_MEND, Series
from heliogrid.readers.tables.meaning.values import Sky, Values

# No clear day's K is under this, and none in kWh taken for MJ is over it.
_DIMMEST_PEAK = {"radiation": 0.25, "diffuse": 0.1}
_NEVER_DARK = 5  # MJ m-2 above the atmosphere: the thickest cloud lets some of this through
_HIGH_SUN = 20  # MJ m-2 above the atmosphere: no month with as much is dim throughout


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
    fine = shares.size and np.quantile(shares, 0.9) > 0.3
    judged = lit.any() and (fine or (not units.given and lit.sum() >= TELLING))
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
    daily, high, dim = sky.days.max() == 1, lit & (above > _HIGH_SUN), clearness < 0.85 * dimmest
    if series.kind.role == "radiation" and (high & dim).sum() >= TELLING and (high & ~dim).any():
        changed = throughout(sky.stretches(1 if daily else 12), high, dim, 20 if daily else TELLING)
        if changed.any():
            values = np.where(changed, np.nan, values)
            books.remark(
                f"{series.lines[changed]}: '{name}' is far dimmer than the rest of its record, as "
                "if its units changed; left out."
            )
    return Values(values, impossible, series.lines, f"'{name}' as {units.text}, {units.origin}")
