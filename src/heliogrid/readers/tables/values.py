"""A table's sunshine and radiation in standard units, with the rows that cannot be right."""

import re
from dataclasses import dataclass

import numpy as np

from heliogrid.conventions.quantities.plausibility import (
    EXCESS_FRACTION,
    EXCESS_HOURS,
    MOST_IMPOSSIBLE,
)
from heliogrid.conventions.quantities.units import CHOICES, SunshineUnits, parse_units
from heliogrid.conventions.quantities.variables import RADIATION_UNITS, radiation_factor
from heliogrid.errors import HeliogridError

_FEW = 3  # rows: in a table of twelve, one slip is over 5 % and still only a slip
_TELLING = 6  # rows
# No clear day's K is under this, and none in kWh taken for MJ is over it.
_DIMMEST_PEAK = 0.25
_HIGH_CODES = (99, 99.9, 99.99, 999, 999.9, 9999, 9999.9, 99999)


@dataclass(frozen=True)
class Sky:
    """For each row: the days in its period, their length and their extraterrestrial radiation."""

    days: np.ndarray
    day_length: np.ndarray
    extraterrestrial: np.ndarray


@dataclass(frozen=True)
class Values:
    values: np.ndarray
    impossible: np.ndarray
    evidence: str
    relative: bool = False


def read_sunshine(
    name: str, stored: np.ndarray, stated: str, given: str | None, sky: Sky, relative: bool
) -> Values:
    """Hours a day or a fraction. `stated` units are the table's; `given` ones are the user's."""
    text = given or re.sub(r"(?i)^(in|en) |\.$|^[-s]$|^[sn]/[sn][0o]?$", "", stated)
    units = parse_units(text) if text else SunshineUnits(relative, 1.0, "day")
    if units is None:
        raise HeliogridError(f"'{text}' are not known units for '{name}'. Pass --units {CHOICES}.")
    known = stored[np.isfinite(stored) & ~np.isin(stored, _HIGH_CODES)]
    values, per = stored * units.factor, units.per
    if not units.relative:
        # No day has over 24 hours, and no month of a record has so few throughout.
        long = known.size and np.median(known) * units.factor > 25
        per = per or ("month" if long and sky.days.min() > 1 else "day")
        _check_period(name, per, sky, "--units")
        values = values / (1 if per == "day" else sky.days)
    limit = 1 + EXCESS_FRACTION if units.relative else sky.day_length + EXCESS_HOURS
    impossible = (values < 0) | (values > limit + 1e-6)
    coded = impossible & np.isin(stored, _HIGH_CODES)
    values, impossible = np.where(coded, np.nan, values), impossible & ~coded
    kind = ("a fraction" if units.factor == 1 else "percent") if units.relative else None
    reading = kind or f"{text or 'hours'}{'' if text and units.per else f' a {per}'}"
    if _misread(impossible, values):
        raise HeliogridError(
            f"{impossible.sum() / np.isfinite(values).sum():.0%} of '{name}' is negative or longer "
            f"than the day when read as {reading}: it runs from {known.min():g} to "
            f"{known.max():g}. Pass --units {CHOICES}; or --scale, or --missing CODE."
        )
    share = values if units.relative else values / np.maximum(sky.day_length, 1)
    if given is None and known.size >= _TELLING and known.max() > 0:
        fraction_like = not units.relative and known.max() <= 1 and sky.day_length.max() > 7
        if fraction_like or np.nanmax(share) < 0.04:
            raise HeliogridError(
                f"'{name}' reaches only {known.max():g}, too little for {reading}. "
                f"Say what it holds with --units {CHOICES}."
            )
    origin = "given by --units" if given else "from the table" if text else "by default"
    return Values(values, impossible, f"'{name}' as {reading}, {origin}", units.relative)


def read_radiation(
    name: str, stored: np.ndarray, stated: str, given: str | None, sky: Sky, sunny: bool
) -> Values:
    """MJ m-2 day-1. `sunny` says that the table's sunshine shows some fine weather."""
    text = given or re.sub(r"(?i)^(in|en) ", "", stated) or "MJ/m2"
    energy = re.sub(r"(?i)(\W|per|par)*(month|mois|mo)\W*1?$", "", text)
    factor = radiation_factor(re.sub(r"(?i)m ?sq\.?|sq\.? ?m", "m2", energy))
    mend = f"Pass --radiation-units {', '.join(RADIATION_UNITS)}, with /month added for totals."
    if factor is None:
        raise HeliogridError(f"'{text}' are not known units for '{name}'. {mend}")
    _check_period(name, "day" if energy == text else "month", sky, "--radiation-units")
    values = stored * factor / (1 if energy == text else sky.days)
    impossible = (values < 0) | (values > sky.extraterrestrial + 1e-9)
    coded = impossible & np.isin(stored, _HIGH_CODES)
    values, impossible = np.where(coded, np.nan, values), impossible & ~coded
    lit = np.isfinite(values) & (sky.extraterrestrial > 1)
    clearness = values[lit] / sky.extraterrestrial[lit]
    judged = sunny or (given is None and clearness.size >= _TELLING)
    dim = judged and clearness.size and np.quantile(clearness, 0.9) < _DIMMEST_PEAK
    if dim or _misread(impossible[lit], values[lit]):
        raise HeliogridError(
            f"read as {text}, '{name}' is typically {np.median(clearness):.2g} of the radiation "
            f"above the atmosphere, where 0.3 to 0.8 is usual, and {impossible.sum()} values are "
            f"impossible. {mend} Check the latitude too."
        )
    origin = "given by --radiation-units" if given else "from the table" if stated else "by default"
    return Values(values, impossible, f"'{name}' as {text}, {origin}")


def _check_period(name: str, per: str, sky: Sky, flag: str) -> None:
    shortest, longest = {"month": (28, 31), "year": (365, 366)}.get(per, (1, 366))
    if per == "hour" or sky.days.min() < shortest or sky.days.max() > longest:
        raise HeliogridError(
            f"'{name}' is said to be per {per}, which is not what a row covers. "
            f"Check {flag} and --period."
        )


def _misread(impossible: np.ndarray, values: np.ndarray) -> bool:
    count, valid = impossible.sum(), np.isfinite(values).sum()
    return bool(count > valid / 2 or count > max(_FEW, MOST_IMPOSSIBLE * valid))
