"""Columns of values, and what tells one from another."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.cells.dates import is_year, month_of_text
from heliogrid.readers.tables.cells.evidence import holds
from heliogrid.readers.tables.cells.numbers import whole_number
from heliogrid.readers.tables.layout.tiers import MINUTES, Around
from heliogrid.readers.tables.words.elements import (
    OTHER,
    read_element,
)
from heliogrid.readers.tables.words.headings import KEY_ROLES, WEAK, Heading, read_heading
from heliogrid.readers.tables.words.titles import Facts, read_title
from heliogrid.readers.tables.words.vocabulary import folded, phrase

_LEVELS = ("station", "number", "lat", "lon", "elevation", "year", "month", "element", "units")
# What one period's value may be divided into or shown beside. The first three stand for it.
_ASPECTS = (
    "<value>|obs|<hours>",
    "<mean>",
    "<total>",
    "%|flags?|qc?|<part_of_day>|max|min|sd",
)


@dataclass(frozen=True)
class Field:
    """A column of values."""

    index: int
    name: str
    heading: Heading = field(default_factory=Heading)
    """Without a role, if the rows or the titles give the element."""
    facts: Facts = field(default_factory=dict)
    minutes: int | None = None
    """The column of its minutes, if it holds only the whole hours."""

    @property
    def slot(self) -> tuple[tuple[str, str], ...]:
        return tuple(sorted(self.facts.items()))


def with_minutes(
    fields: list[Field], columns: list[Column], headings: list[Heading]
) -> list[Field]:
    """Whole hours in one column may have their minutes in the next."""

    def is_paired(each: Field) -> bool:
        own, beside = headings[each.index], each.index + 1
        if beside == len(columns) or each.heading.role not in (None, "sunshine"):
            return False
        name, other = columns[beside].name, headings[beside]
        hours = own.usual_units == "h" or own.units.lower().startswith("h")
        hours = hours and not any(column.name.lower().startswith("max") for column in columns)
        bare = MINUTES.fullmatch(name) and (hours or name.lower().rstrip(".") != "min")
        return bool(
            (bare or (other.role == "sunshine" and MINUTES.fullmatch(other.units)))
            and holds(columns[each.index], lambda text: whole_number(text) is not None)
            and holds(columns[beside], lambda text: whole_number(text) in range(60))
        )

    fields = [replace(f, minutes=f.index + 1) if is_paired(f) else f for f in fields]
    taken = {each.minutes for each in fields}
    return [each for each in fields if each.index not in taken]


def twins(fields: list[Field]) -> list[Field]:
    """Fields that nothing tells apart."""
    counts = Counter((f.slot, f.heading.role, f.heading.rank) for f in fields)
    return [f for f in fields if counts[f.slot, f.heading.role, f.heading.rank] > 1]


def told_apart(fields: list[Field], around: Around) -> tuple[list[Field], set[int]]:
    """Fields with the facts in the rows around the header. A cell spans the blanks after it."""
    used, first = set(), min((f.index for f in fields), default=0)
    for distance, cells in sorted(around.items(), key=lambda item: abs(item[0])):
        label = next((r for cell in cells[:first] if (r := read_heading(cell).role)), None)
        spans = [cell for cell in cells[first:] if cell]
        labelled = label in _LEVELS and not any(read_heading(c).role in KEY_ROLES for c in spans)
        if len(spans) < 2 or not (labelled or (abs(distance) < 3 and twins(fields))):
            continue
        used.add(distance)
        if not labelled and (surest := _the_value_among(spans)) is not None:
            fields = [_as_aspect(each, cells, surest) for each in fields]
            continue
        if not labelled and len({read_element(cell).role for cell in spans} - {None}) > 1:
            label, labelled = "element", True  # which tells n and H from the names of stations
        for at, each in enumerate(fields):
            reach = [cell for cell in cells[first : each.index + 1] if cell] or [""]
            own = cells[each.index] if each.index < len(cells) else ""
            text = own if "station" in each.facts and label in ("lat", "lon") else reach[-1]
            fields[at] = _with_fact(each, label if labelled else None, text)
    return fields, used


def _the_value_among(labels: list[str]) -> set[str] | None:
    """Of labels such as Morning, Afternoon and Total, those over the value itself."""
    found = [
        {label for label in labels if phrase(rf"\(?({words})\.?\)?").fullmatch(folded(label))}
        for words in _ASPECTS
    ]
    return next(filter(None, found[:-1]), set()) if set().union(*found) == set(labels) else None


def _as_aspect(each: Field, cells: list[str], surest: set[str]) -> Field:
    label = "".join(cells[each.index : each.index + 1])
    return each if label in surest else replace(each, name=label, heading=Heading(OTHER))


def _with_fact(each: Field, role: str | None, text: str) -> Field:
    element = read_element(text)
    if role == "units":
        return replace(each, heading=replace(each.heading, units=text))
    if role == "element" or (role is None and element.role and element.rank != WEAK):
        return replace(each, name=text, heading=replace(element, role=element.role or OTHER))
    if role is None and not re.search("[:=]", text):
        role = "year" if is_year(text) else "month" if month_of_text(text) else "station"
    stated = {role: text} if role else {k: v for k, v in read_title(text).items() if k in _LEVELS}
    return replace(each, facts=each.facts | stated)
