"""Cells of one kind as numbers, with what the table and the user say of their units."""

import re
from dataclasses import dataclass, replace

import numpy as np

from heliogrid.conventions.quality.sample import Labels, are_codes
from heliogrid.conventions.quantities.temperature import scale_named
from heliogrid.conventions.quantities.units import CHOICES, parse_radiation_units, parse_units
from heliogrid.conventions.quantities.variables import RADIATION_UNITS
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import Audit
from heliogrid.readers.tables.cells.column import Lines
from heliogrid.readers.tables.cells.numbers import is_clock, is_flagged, numbers
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.unfolding.kinds import Kind
from heliogrid.readers.tables.unfolding.pieces import Measure
from heliogrid.readers.tables.words.elements import FAMILIES, WATT_HOURS, units_in
from heliogrid.readers.tables.words.vocabulary import folded, phrase, units_in_english

_MOST_HOURS = 744  # in a month
_TELLING_MINUTES = 30  # values
_SPELLINGS = {
    r"m ?sq\.?|sq\.? ?m": "m2",
    r"(?<=ley)s": "",
    r"(\W|per)*(month|mo)\W*1?$": "/month",
}


@dataclass(frozen=True)
class Series:
    kind: Kind
    labels: Labels
    rows: np.ndarray
    lines: Lines
    values: np.ndarray
    """As they are written, times the labels' scale."""
    summed_from: tuple[int, Labels] | None = None
    """For days made of shorter totals: the seconds in each of those, and their labels."""

    @property
    def coded(self) -> np.ndarray:
        """Written as 99.9 or the like, which means missing where it cannot be a value."""
        return are_codes(self.values / self.labels.scale)

    @property
    def origin(self) -> str:
        kind = self.kind
        if self.labels.insisted:
            return f"given by --{'radiation-' * (FAMILIES[kind.role] == 'radiation')}units"
        return (
            "from the table"
            if kind.units or kind.titled_units or kind.usual_units
            else "by default"
        )

    def only(self, keep: np.ndarray) -> "Series":
        return replace(self, rows=self.rows[keep], lines=self.lines[keep], values=self.values[keep])


def read_series(measure: Measure, request: Request, audit: Audit) -> Series:
    kind, cells = measure.kind, measure.cells
    family = FAMILIES.get(kind.role)
    missing = (*request.missing, *filter(None, [kind.missing]))
    least = -88 if family == "temperature" else -9
    stored = numbers(
        cells, missing, duration=kind.role == "sunshine", least=least, remark=audit.remark
    )
    if kind.trace:
        stored[stored == float(kind.trace)] = 0
    words = [text for text in cells.texts[~cells.numeric_texts] if text and text not in missing]
    if family == "sunshine" and (nil := [t for t in words if phrase("<nil>").fullmatch(folded(t))]):
        audit.remark(
            f"{cells.listed(cells.each(nil.__contains__))} may mean no sunshine or no record; left "
            f"missing. Write 0 for no sunshine, or pass --missing {nil[0]}."
        )
    spelt = words + [text for text in cells.texts[cells.numeric_texts] if not text[-1].isdigit()]
    if flagged := {text for text in spelt if is_flagged(text) and text not in missing}:
        lines = cells.lines[cells.each(flagged.__contains__)]
        audit.remark(f"{lines}: values with a flag, such as {min(flagged)}, are read without it.")
    labels = Labels("")
    if family == "sunshine":
        if any(re.fullmatch(r"[\d.,]+ ?%", text) for text in spelt):
            kind = replace(kind, units="%")
        elif any(map(is_clock, cells.texts[:200])):
            kind = replace(
                kind, units=kind.units if _in_hours(kind.units) else "h", titled_units=""
            )
        stored, labels = _sunshine(kind, stored, request)
    elif family == "radiation":
        labels = _radiation(kind, request)
    elif family == "temperature":
        text = units_in(f"({kind.units})", family) or kind.titled_units
        tenths = text.startswith("0.1")
        labels = Labels(scale_named(text.removeprefix("0.1")), scale=0.1 if tenths else 1)
    return Series(kind, labels, measure.rows, cells.lines, stored * labels.scale)


def _in_hours(text: str) -> bool:
    units = parse_units(text)
    return units is not None and not units.relative and units.factor == 1


def _respelled(text: str) -> str:
    text = re.sub(r"(?i)^(in|en) |\.$|^[-sn]$|^[sn]/[sn][0o]?$", "", text)
    return text if not text or parse_units(text) else units_in(f"({text})", "sunshine") or text


def _sunshine(kind: Kind, stored: np.ndarray, request: Request) -> tuple[np.ndarray, Labels]:
    fraction = kind.role != "sunshine"
    known = stored[np.isfinite(stored) & ~are_codes(stored)]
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
        return _from_minutes(kind, stored), Labels("hours.minutes", insisted=bool(request.units))
    parsed = parse_units(text) if text else Labels("", relative=fraction)
    if parsed is None:
        raise HeliogridError(
            f"'{text}' are not known units for '{kind.name}'. Pass --units {CHOICES}."
        )
    if request.scale and not request.units and re.match(r"0?\.\d", text):
        parsed = replace(parsed, units="h", factor=1)  # the user's scale is the table's, said again
    if not request.units and parsed.factor == 1 and not parsed.relative:
        _check_decimal(kind, known)
    return stored, replace(parsed, insisted=bool(request.units), scale=request.scale or 1)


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


def _radiation(kind: Kind, request: Request) -> Labels:
    stated = re.sub(r"(?i)^(in|e[nm]) ", "", kind.units or kind.titled_units or kind.usual_units)
    text = request.radiation_units or stated
    if units_in(text, "radiation") == "ml" and not request.radiation_scale:
        raise HeliogridError(
            f"'{kind.name}' is in ml of a Gunn-Bellani distillator, which needs its own factor. "
            "Pass --radiation-scale with the MJ/m2 that one ml stands for."
        )
    text = "MJ/m2" if units_in(text, "radiation") == "ml" else text
    size = re.match(r"0\.0?1 ?", text)
    plain = WATT_HOURS.sub("Wh", units_in_english(text[size.end() if size else 0 :]) or "MJ/m2/day")
    for written, usual in _SPELLINGS.items():
        plain = re.sub(f"(?i){written}", usual, plain)
    if (labels := parse_radiation_units(plain)) is None:
        raise HeliogridError(
            f"'{text}' are not known units for '{kind.name}'. Pass --radiation-units "
            f"{', '.join(RADIATION_UNITS)}, with /month added for totals."
        )
    return replace(
        labels,
        units=text or "MJ/m2",
        factor=labels.factor * (float(size[0]) if size and not request.radiation_scale else 1),
        insisted=bool(request.radiation_units),
        scale=request.radiation_scale or 1,
        scale_flag="--radiation-scale",
    )
