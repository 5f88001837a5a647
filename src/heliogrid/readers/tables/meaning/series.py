"""Cells of one kind as numbers in standard units, before their periods are known."""

import re
from dataclasses import dataclass, replace

import numpy as np

from heliogrid.conventions.quantities.units import CHOICES, SunshineUnits, parse_units
from heliogrid.conventions.quantities.variables import RADIATION_UNITS, radiation_factor
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.books import Books
from heliogrid.readers.tables.cells.column import Lines
from heliogrid.readers.tables.cells.numbers import is_clock, is_flagged, numbers
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.unfolding.kinds import Kind
from heliogrid.readers.tables.unfolding.pieces import Measure
from heliogrid.readers.tables.words.elements import FAMILIES, WATT_HOURS, units_in

RADIATION_MEND = (
    f"Pass --radiation-units {', '.join(RADIATION_UNITS)}, with /month added for totals."
)
_HIGH_CODES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 32767)
_CELSIUS = {"degC": (1, 0), "0.1 degC": (0.1, 0), "degF": (5 / 9, -160 / 9), "K": (1, -273.15)}
_MOST_HOURS = 744  # in a month
_TELLING_MINUTES = 30  # values


@dataclass(frozen=True)
class Units:
    text: str
    origin: str = "by default"
    factor: float = 1
    per: str | None = None
    """The time over which the values were summed; "rate" if they are means whatever it is."""
    relative: bool = False

    @property
    def given(self) -> bool:
        return self.origin.startswith("given")


@dataclass(frozen=True)
class Series:
    kind: Kind
    units: Units
    rows: np.ndarray
    lines: Lines
    values: np.ndarray
    """Hours or a fraction, MJ m-2, or °C."""
    coded: np.ndarray
    """Written as 99.9 or the like, which means missing where it cannot be a value."""

    def only(self, keep: np.ndarray) -> "Series":
        rows, values, coded = self.rows[keep], self.values[keep], self.coded[keep]
        return replace(self, rows=rows, lines=self.lines[keep], values=values, coded=coded)


def read_series(measure: Measure, request: Request, books: Books) -> Series:
    kind, cells = measure.kind, measure.cells
    family = FAMILIES.get(kind.role)
    missing = (*request.missing, *filter(None, [kind.missing]))
    least = -88 if family == "temperature" else -9
    stored = numbers(cells, missing, duration=kind.role == "sunshine", least=least)
    if kind.trace:
        stored[stored == float(kind.trace)] = 0
    spelt = [text for text in cells.texts[cells.numeric_texts] if not text[-1].isdigit()]
    if flagged := {text for text in spelt if is_flagged(text) and text not in missing}:
        lines = cells.lines[cells.each(flagged.__contains__)]
        books.remark(f"{lines}: values with a flag, such as {min(flagged)}, are read without it.")
    coded, units = np.isin(stored, _HIGH_CODES), Units("")
    if family == "sunshine":
        if any(text.endswith("%") for text in spelt):
            kind = replace(kind, units="%")
        elif any(map(is_clock, cells.texts[:200])):
            kind = replace(
                kind, units=kind.units if _in_hours(kind.units) else "h", titled_units=""
            )
        stored, units = _sunshine(kind, stored, coded, request)
    elif family == "radiation":
        units = _radiation(kind, request)
    elif family == "temperature":
        text = units_in(f"({kind.units})", family) or kind.titled_units
        size, zero = _CELSIUS[text or "degC"]
        units = Units(text or "degC", "from the table" if text else "by default", per="rate")
        stored = stored * size + zero
    return Series(kind, units, measure.rows, cells.lines, stored * units.factor, coded)


def _in_hours(text: str) -> bool:
    units = parse_units(text)
    return units is not None and not units.relative and units.factor == 1


def _respelled(text: str) -> str:
    text = re.sub(r"(?i)^(in|en) |\.$|^[-sn]$|^[sn]/[sn][0o]?$", "", text)
    return text if not text or parse_units(text) else units_in(f"({text})", "sunshine") or text


def _sunshine(
    kind: Kind, stored: np.ndarray, coded: np.ndarray, request: Request
) -> tuple[np.ndarray, Units]:
    fraction = kind.role != "sunshine"
    known = stored[np.isfinite(stored) & ~coded]
    own, titled = _respelled(kind.units), _respelled(kind.titled_units)
    if kind.units.lower() == "s" and known.max(initial=0) > _MOST_HOURS:
        own = "s"  # seconds, where it could have been the symbol for sunshine
    titled = titled if not fraction or titled == "%" else ""
    if titled == "%" and known.max(initial=0) < (1.2 if fraction else 25):
        titled = ""  # the title speaks of another column
    # "To tenths of an hour" is said of 7.5 as well as of 75.
    if titled == "0.1 h" and (known % 1).any() and known.max() < 25:
        titled = "h"
    if titled == "0.1 h" and _in_hours(own) and not (request.units or request.scale):
        raise HeliogridError(
            f"'{kind.name}' is in hours by its heading, and in tenths by the title. "
            "Pass --units h/day, with --scale 0.1 for tenths."
        )
    text = request.units or own or titled or kind.usual_units
    if text == "h.mm":
        return _from_minutes(kind, stored), Units("hours.minutes", "from the table")
    parsed = parse_units(text) if text else SunshineUnits(fraction, 1.0, None)
    if parsed is None:
        raise HeliogridError(
            f"'{text}' are not known units for '{kind.name}'. Pass --units {CHOICES}."
        )
    factor = parsed.factor
    if request.scale and not request.units and re.match(r"0?\.\d", text):
        factor, text = 1, "h"  # the user's scale is the table's, said again
    if not request.units and factor == 1 and not parsed.relative:
        _check_decimal(kind, known)
    origin = "given by --units" if request.units else "from the table" if text else "by default"
    return stored, Units(text, origin, factor * (request.scale or 1), parsed.per, parsed.relative)


def _from_minutes(kind: Kind, stored: np.ndarray) -> np.ndarray:
    minutes = np.round(stored % 1 * 100)
    if np.mean(minutes >= 60) > 0.05:
        raise HeliogridError(
            f"'{kind.name}' is said to be in hours and minutes, but has over 59 after the point. "
            "Pass --units h/day if it is in decimal hours."
        )
    return np.where(minutes >= 60, np.nan, stored // 1 + minutes / 60)


def _check_decimal(kind: Kind, known: np.ndarray) -> None:
    """Of many decimal hours, four in ten end in .60 to .99; of hours and minutes, none."""
    hundredths = np.unique(known[:5000]) % 1 * 100
    whole = np.abs(hundredths - np.round(hundredths)).max(initial=0) < 1e-6
    if whole and np.count_nonzero(hundredths) >= _TELLING_MINUTES and hundredths.max() < 59.5:
        raise HeliogridError(
            f"'{kind.name}' never has more than 59 after the point, so 7.30 may mean 7 h 30. "
            "Pass --units h.mm if so, or --units h/day."
        )


def _radiation(kind: Kind, request: Request) -> Units:
    stated = re.sub(r"(?i)^(in|en) ", "", kind.units or kind.titled_units or kind.usual_units)
    text = request.radiation_units or stated
    if units_in(text, "radiation") == "ml" and not request.radiation_scale:
        raise HeliogridError(
            f"'{kind.name}' is in ml of a Gunn-Bellani distillator, which needs its own factor. "
            "Pass --radiation-scale with the MJ/m2 that one ml stands for."
        )
    total, text = text.endswith(" total"), text.removesuffix(" total")
    text = "MJ/m2" if units_in(text, "radiation") == "ml" else text or "MJ/m2"
    energy = re.sub(r"(?i)(\W|per|par)*(month|mois|mo)\W*1?$", "", text)
    size = re.match(r"0\.0?1 ?", energy)
    plain = re.sub(r"(?i)m ?sq\.?|sq\.? ?m", "m2", energy[size.end() if size else 0 :])
    plain = WATT_HOURS.sub("Wh", plain)
    factor = radiation_factor(plain) or radiation_factor(re.sub(r"(?i)(?<=ley)s", "", plain))
    if factor is None:
        raise HeliogridError(f"'{text}' are not known units for '{kind.name}'. {RADIATION_MEND}")
    rate = factor == RADIATION_UNITS["W/m2"][1]
    factor *= request.radiation_scale or 1
    factor *= float(size[0]) if size and not request.radiation_scale else 1
    origin = "from the table" if stated else "by default"
    per = "month" if energy != text else "rate" if rate else None if total else "day"
    return Units(
        text, "given by --radiation-units" if request.radiation_units else origin, factor, per
    )
