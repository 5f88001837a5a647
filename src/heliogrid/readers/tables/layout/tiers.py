"""A header of several rows: merged cells, the headings under them, and units."""

import re
from dataclasses import dataclass, field, replace

from heliogrid.readers.tables.layout.across import Across
from heliogrid.readers.tables.layout.headers import Header
from heliogrid.readers.tables.request import NAMED, Request
from heliogrid.readers.tables.words.elements import FAMILIES, read_element, units_in
from heliogrid.readers.tables.words.headings import (
    KEY_ROLES,
    VALUE_ROLES,
    WEAK,
    Heading,
    read_heading,
)
from heliogrid.readers.tables.words.titles import read_title
from heliogrid.readers.tables.words.vocabulary import folded, phrase

Around = dict[int, list[str]]
"""The cells of the rows without values near a header, by their distance below it."""

MINUTES = phrase(r"\(?<minutes>\.?\)?")
_HOURS = phrase(r"\(?(h|<hours>)\.?\)?")


@dataclass
class Tiers:
    """A header with what the rows next to it add."""

    names: list[str]
    headings: list[Heading]
    across: Across | None
    levels: set[int] = field(default_factory=set)
    """Which of the rows around it have been taken in."""


def read_tiers(header: Header, around: Around, width: int, request: Request) -> Tiers:
    spare = width - len(header.cells)
    tiers = Tiers(header.cells + [""] * spare, header.headings + [Heading()] * spare, header.across)
    _from_above(tiers, around, request)
    for distance in sorted(distance for distance in around if distance > 0)[:2]:
        if not _is_a_tier(cells := around[distance]):
            break
        merged = _merged(header.cells + [""] * spare, cells)
        if _divides_each(tiers, merged, cells):
            _spread(tiers, merged)
            cells = cells[: min(merged)]
        else:
            tiers.levels.add(distance)
        _from_below(tiers, cells, merged)
    return tiers


def _from_above(tiers: Tiers, around: Around, request: Request) -> None:
    """Headings merged down over the header's row, and stations named over their coordinates."""
    names, over = tiers.names, around.get(-1, [])
    first = max(index for index, name in enumerate(names) if name) + 1
    rows = [cells for distance, cells in around.items() if distance < 0 and not tiers.across]
    for cells in rows if not any(h.role in VALUE_ROLES for h in tiers.headings) else ():
        if any(read_heading(cell).role in ("station", "number") for cell in cells[:first]):
            names[first : len(cells)] = cells[first:]
    for index, heading in enumerate(request.headings(over)):
        stated = over[index].endswith(":")
        if not names[index] and heading.role in (*KEY_ROLES, *VALUE_ROLES) and not stated:
            names[index], tiers.headings[index] = over[index], heading
            tiers.levels.add(-1)


def _is_a_tier(cells: list[str]) -> bool:
    if phrase(r"<station>|lat|lon|<year>\W|.*[:=]").match(folded(cells[0])):
        return False
    if any(re.fullmatch(r"[-+]?[\d.,]+", cell) for cell in cells):
        return False
    untitled = not read_title(cells[-1]) or _are_units(cells[-1])
    return sum(map(bool, cells)) > 1 or (not cells[0] and untitled)


def _are_units(text: str) -> bool:
    return any(units_in(f"({text})", family) for family in set(FAMILIES.values()))


def _merged(upper: list[str], lower: list[str]) -> dict[int, int]:
    """For each column under a heading that spans several, the column in which that is written."""
    merged: dict[int, int] = {}
    start = None
    for index, cell in enumerate(lower):
        if upper[index] or not cell:
            start = index if cell else None
        elif start is not None:
            merged |= {start: start, index: start}
    return merged


def _divides_each(tiers: Tiers, merged: dict[int, int], cells: list[str]) -> bool:
    """Whether each month, year or station has the same few columns under it."""
    starts = set(merged.values())
    groups = {tuple(cells[i] for i in merged if merged[i] == start) for start in starts}
    if len(starts) < 2 or any(map(_counts_minutes, *_with_previous(cells))):
        return False
    if tiers.across:
        return starts <= tiers.across.labels.keys()
    valued = any(read_element(cells[index]).role in VALUE_ROLES for index in merged)
    unknown = all(tiers.headings[start].role is None for start in starts)
    named = any(heading.role in VALUE_ROLES for heading in tiers.headings)
    return len(groups) == 1 and valued and unknown and not named


def _with_previous(cells: list[str]) -> tuple[list[str], list[str]]:
    return cells, ["", *cells]


def _counts_minutes(cell: str, previous: str) -> bool:
    return bool(MINUTES.fullmatch(cell) and _HOURS.fullmatch(previous))


def _spread(tiers: Tiers, merged: dict[int, int]) -> None:
    for index, start in merged.items():
        tiers.names[index], tiers.headings[index] = tiers.names[start], tiers.headings[start]
    if across := tiers.across:
        labels = across.labels | {index: across.labels[start] for index, start in merged.items()}
        tiers.across = replace(across, labels=dict(sorted(labels.items())))


def _from_below(tiers: Tiers, cells: list[str], merged: dict[int, int]) -> None:
    names, headings, upper = tiers.names, tiers.headings, list(tiers.names)
    spanning = ""
    for index, (cell, previous) in enumerate(zip(*_with_previous(cells), strict=False)):
        spanning, heading = upper[index] or spanning, headings[index]
        if not re.search(r"[\w%°]", cell):
            continue
        name = f"{spanning} {cell}".strip()
        joined, own = read_heading(name), read_heading(cell)
        # Under "Sunshine", "Morning" and "Total" are parts, and no column is the whole by itself.
        part = index in merged and heading.role in FAMILIES and heading.rank != NAMED
        part = part and bool(joined.role or not (heading.units or _are_units(cell)))
        if merged.get(index) == index - 1 and _counts_minutes(cell, previous):
            names[index], headings[index] = "minutes", Heading()
        elif joined.role and not joined.month and (heading.role is None or part):
            names[index] = name
            headings[index] = replace(joined, units=joined.units or heading.units)
        elif own.role in VALUE_ROLES and own.rank < WEAK and index in merged and not tiers.across:
            units = own.units or read_heading(spanning).units
            names[index], headings[index] = cell, replace(own, units=units)
        elif own.role in KEY_ROLES and not names[index]:
            names[index], headings[index] = cell, own
        elif (part and own.role != heading.role) or (index in merged and not names[index]):
            names[index], headings[index] = name, Heading()
        elif not heading.units and (own.role not in VALUE_ROLES or own.rank >= WEAK):
            headings[index] = replace(heading, units=cell.strip("()[]"))
