"""What each column of a block is: a key, a summary, or values of some element, time or station."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.cells.dates import is_year, month_of_text
from heliogrid.readers.tables.layout.across import NUMBERED, Across
from heliogrid.readers.tables.layout.headers import Header
from heliogrid.readers.tables.layout.keys import FITS, find_keys, holds
from heliogrid.readers.tables.request import NAMED, Request
from heliogrid.readers.tables.words.elements import FAMILIES, OTHER, read_element, units_in
from heliogrid.readers.tables.words.headings import (
    KEY_ROLES,
    VALUE_ROLES,
    WEAK,
    Heading,
    folded,
    read_heading,
)
from heliogrid.readers.tables.words.titles import Facts, read_title

Around = dict[int, list[str]]
"""The cells of the rows without values near a header, by their distance below it."""

_LEVELS = ("station", "number", "lat", "lon", "elevation", "year", "month", "element", "units")


@dataclass(frozen=True)
class Field:
    """A column of values."""

    index: int
    name: str
    heading: Heading = field(default_factory=Heading)
    """Without a role, if the rows or the titles give the element."""
    facts: Facts = field(default_factory=dict)

    @property
    def slot(self) -> tuple[tuple[str, str], ...]:
        return tuple(sorted(self.facts.items()))


@dataclass(frozen=True)
class Axes:
    names: list[str]
    headings: list[Heading]
    keys: dict[str, int]
    fields: list[Field]
    across: str | None
    """What the fields vary over, besides the element."""
    levels: frozenset[int] = frozenset()
    """Which of the rows around the header are part of it."""
    doubts: dict[str, str] = field(default_factory=dict)
    """By role, why an element that is not needed is left out."""


def read_axes(
    header: Header, around: Around, sample: list[Column], legend: Facts, ask: Request
) -> Axes:
    """`sample` holds some of the block's rows, and `legend` what the sheet's titles explain."""
    names, headings, levels = _whole_header(header, around, len(sample), ask)
    headings = [_explained(n, h, legend) for n, h in zip(names, headings, strict=True)]
    columns = [replace(column, name=name) for column, name in zip(sample, names, strict=True)]
    across, valued = header.across, [i for i, h in enumerate(headings) if h.role in VALUE_ROLES]
    valued = [i for i in valued if headings[i].role != "years" or not holds(columns[i], is_year)]
    plain = [i for i, heading in enumerate(headings) if heading.role == "value"]
    named = [i for i in valued if headings[i].rank < WEAK and headings[i].role != "years"]
    first = min(across.labels if across else named or plain or valued, default=len(names) - 1)
    keys = find_keys(columns, headings, across, first, ask)
    role = None
    if across:
        role = _meaning(across, keys)
        fields = [
            Field(i, names[i], across.elements.get(i, Heading()), {role: label})
            for i, label in across.labels.items()
        ]
    else:
        if plain and not named:
            best = min(headings[i].rank for i in plain)
            valued = [i for i in plain if headings[i].rank == best]
        fields = [
            Field(i, names[i], replace(h, role=None) if h.role == "value" else h)
            for i in valued
            for h in [headings[i]]
            if i not in keys.values()
        ]
        if not fields and not keys.keys() & {"station", "number", "lat"}:
            role, fields = "station", _stations(names, headings, keys)
    if role == "station" or _twins(fields):
        fields, used = _told_apart(fields, {d: r for d, r in around.items() if d not in levels})
        levels |= used
    doubts: dict[str, str] = {}
    return Axes(names, headings, keys, _best(fields, ask, doubts), role, frozenset(levels), doubts)


def _whole_header(
    header: Header, around: Around, width: int, request: Request
) -> tuple[list[str], list[Heading], set[int]]:
    """A header with what the rows next to it add: headings of merged cells, and units."""
    names = header.cells + [""] * (width - len(header.cells))
    headings = header.headings + [Heading()] * (width - len(header.cells))
    levels = set()
    above = request.headings(around.get(-1, []))
    for index, heading in enumerate(above):
        stated = around[-1][index].endswith(":")
        if not names[index] and heading.role in (*KEY_ROLES, *VALUE_ROLES) and not stated:
            names[index], headings[index] = around[-1][index], heading
            levels.add(-1)
    below = next((distance for distance in sorted(around) if distance > 0), 0)
    cells = around.get(below, [])
    second = sum(map(bool, cells)) > 1 or (cells and not cells[0] and not read_title(cells[-1]))
    second = second or bool(cells and not cells[0] and units_in(f"({cells[-1]})", "sunshine"))
    if not second or re.match(r"(?i)station|lat|lon|year\W|.*[:=]", cells[0]):
        return names, headings, levels
    if any(re.fullmatch(r"[-+]?[\d.,]+", cell) for cell in cells):
        return names, headings, levels
    spanning = ""
    for index, cell in enumerate(cells):
        spanning = header.cells[index] if any(header.cells[index : index + 1]) else spanning
        joined, own = read_heading(f"{spanning} {cell}"), read_heading(cell)
        if not re.search(r"[\w%°]", cell):
            continue
        if joined.role and not joined.month and headings[index].role is None:
            names[index], headings[index] = f"{spanning} {cell}".strip(), joined
        elif own.role in KEY_ROLES and not names[index]:
            names[index], headings[index] = cell, own
        elif not headings[index].units and (own.role not in VALUE_ROLES or own.rank >= WEAK):
            headings[index] = replace(headings[index], units=cell.strip("()[]"))
    return names, headings, levels | {below}


def _explained(name: str, heading: Heading, legend: Facts) -> Heading:
    """A heading with what a line such as "SQ = sunshine (in 0.1 hour)" says of it."""
    text = legend.get(f"legend {folded(name)}")
    if text is None or heading.role in KEY_ROLES:
        return heading
    role, rank = heading.role, heading.rank
    if (role is None or rank >= WEAK) and (meant := read_element(text).role):
        role, rank = meant, 1 if role == meant else WEAK + 2
    if role not in FAMILIES:
        return replace(heading, role=role if role != OTHER else "note")
    return replace(
        heading, role=role, rank=rank, units=heading.units or units_in(text, FAMILIES[role])
    )


def _meaning(across: Across, keys: dict[str, int]) -> str:
    """Bare numbers count the next unit of time below the finest that the rows give."""
    if across.role != NUMBERED:
        return across.role
    numbers = [int(label) for label in across.labels.values()]
    dated = "date" in keys or {"month", "day"} <= keys.keys()
    if 0 in numbers or (max(numbers) <= 24 and (dated or ("day" in keys and max(numbers) > 12))):
        return "hour"
    if max(numbers) > 31:
        return "dekad" if max(numbers) == 36 else "dayofyear"
    return "day" if max(numbers) > 12 or "month" in keys else "month"


def _stations(names: list[str], headings: list[Heading], keys: dict[str, int]) -> list[Field]:
    """Columns under unknown names beside a time may be stations; their positions will tell."""
    if not keys.keys() & FITS.keys():
        return []
    return [
        Field(index, name, Heading(units=heading.units), {"station": name})
        for index, (name, heading) in enumerate(zip(names, headings, strict=True))
        if name and heading.role is None and index > min(keys.values())
        if index not in keys.values() and not re.fullmatch(r"(?i)mean|total|average|moyenne", name)
    ]


def _twins(fields: list[Field]) -> list[Field]:
    """Fields that nothing tells apart."""
    counts = Counter((f.slot, f.heading.role, f.heading.rank) for f in fields)
    return [f for f in fields if counts[f.slot, f.heading.role, f.heading.rank] > 1]


def _told_apart(fields: list[Field], around: Around) -> tuple[list[Field], set[int]]:
    """Fields with the facts in the rows around the header. A cell spans the blanks after it."""
    used, first = set(), min((f.index for f in fields), default=0)
    for distance, cells in sorted(around.items(), key=lambda item: abs(item[0])):
        label = next((r for cell in cells[:first] if (r := read_heading(cell).role)), None)
        spans = [cell for cell in cells[first:] if cell]
        labelled = label in _LEVELS and not any(read_heading(c).role in KEY_ROLES for c in spans)
        if len(spans) < 2 or not (labelled or (abs(distance) < 3 and _twins(fields))):
            continue
        used.add(distance)
        for at, each in enumerate(fields):
            reach = [cell for cell in cells[first : each.index + 1] if cell] or [""]
            own = cells[each.index] if each.index < len(cells) else ""
            text = own if "station" in each.facts and label in ("lat", "lon") else reach[-1]
            fields[at] = _with_fact(each, label if labelled else None, text)
    return fields, used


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


def _best(fields: list[Field], request: Request, doubts: dict[str, str]) -> list[Field]:
    """Of the columns that could be one element, the surest."""
    ranks: dict[str | None, int] = {}
    for each in fields:
        role = each.heading.role
        ranks[role] = min(each.heading.rank, ranks.get(role, each.heading.rank))
    ranks = surest(ranks)
    fields = [each for each in fields if ranks.get(each.heading.role) == each.heading.rank]
    for twin in _twins(fields):
        role, others = twin.heading.role, [f for f in _twins(fields) if f.slot == twin.slot]
        first, second, *_ = (f.name for f in others if f.heading.role == role)
        if role is None and twin.facts:
            raise HeliogridError(
                f"two columns are headed '{second}', and nothing above them tells them apart. "
                "Mend the heading, or write each one's station, year or element over it."
            )
        if role is None or request.needs(role):
            role = role or "value"
            raise HeliogridError(
                f"'{first}' and '{second}' could both be the {role}. "
                f"Choose with --column {role}=NAME, or rename one."
            )
        doubts[role] = f"'{first}' and '{second}' could both be the {role}"
        return _best([each for each in fields if each.heading.role != role], request, doubts)
    return fields


def surest(ranks: dict[str | None, int]) -> dict[str | None, int]:
    """The best rank of each role, less the form of sunshine that gives way to the other."""
    hours, fraction = ranks.get("sunshine"), ranks.get("sunshine_fraction")
    if hours is None or fraction is None or hours == fraction == NAMED:
        return ranks
    if fraction == NAMED or hours == WEAK + 1:
        return {role: rank for role, rank in ranks.items() if role != "sunshine"}
    return {r: rank for r, rank in ranks.items() if r != "sunshine_fraction" or hours != NAMED}
