"""A block as long rows, one for each place and time."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import KEYS, VALUES, Audit
from heliogrid.readers.tables.cells.column import ROW, Column, Lines, combinations, end_to_end
from heliogrid.readers.tables.cells.numbers import whole_number
from heliogrid.readers.tables.files.sheet import MOST_VALUES
from heliogrid.readers.tables.layout.blocks import Block
from heliogrid.readers.tables.layout.fields import Field
from heliogrid.readers.tables.layout.sections import Sections
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.unfolding.accounts import account_for_the_rest
from heliogrid.readers.tables.unfolding.context import UNNAMED
from heliogrid.readers.tables.unfolding.filling import row_keys, title_keys, with_turn_of_year
from heliogrid.readers.tables.unfolding.kinds import Kind, kind_of, row_elements
from heliogrid.readers.tables.words.headings import POSITION_ROLES, TIME_ROLES, Heading
from heliogrid.readers.tables.words.titles import Facts


@dataclass(frozen=True)
class Measure:
    """Cells of one kind."""

    kind: Kind
    rows: np.ndarray
    """Which of the long rows the cells belong to."""
    cells: Column


@dataclass(frozen=True)
class LongBlock:
    """The long rows of one block, still as text."""

    lines: Lines
    keys: dict[str, Column]
    units: dict[str, str]
    """What the headings of the keys say of their units."""
    measures: list[Measure]
    file: str = ""
    unfolded: bool = False


def unfold(block: Block, sections: Sections, request: Request, audit: Audit) -> LongBlock | None:
    """The block's values of the elements that are read, or None if it has none."""
    axes, sheet, rows = block.axes, block.sheet, block.rows.values
    keys, section = row_keys(block), sections.of(rows)
    cells = _sort_cells(block, keys, section, sections.facts, request, audit)
    account_for_the_rest(block, bool(cells), audit)
    audit.enter(KEYS, sum(sheet.columns[i].numeric[rows].sum() for i in axes.keys.values()))
    for role, ambiguity in axes.ambiguities.items():
        if request.reads(role):
            audit.remark(f"{ambiguity}, which is left out. Choose with --column {role}=NAME.")
    if not cells:
        return None
    used = np.zeros(rows.size, bool)
    for _, _, among in cells:
        used[among] = True
    slots = {slot: n for n, slot in enumerate(dict.fromkeys(each.slot for _, each, _ in cells))}
    place, count = np.cumsum(used, dtype=ROW) - 1, int(used.sum())
    if count * len(slots) > MOST_VALUES:
        raise HeliogridError(f"it unfolds to over the limit of {MOST_VALUES:,} values. Split it.")
    row = np.repeat(np.flatnonzero(used), len(slots))
    lines, whole = sheet.lines[rows[row]], count * len(slots) == rows.size and len(slots) == 1
    long = {role: key if whole else key.rows(row) for role, key in keys.items()}
    for role in {role for slot in slots for role, _ in slot}:
        texts = [dict(slot).get(role, "") for slot in slots]
        long[role] = Column.of(role, texts, np.tile(np.arange(len(slots)), count), lines)
    long |= title_keys(long, section[row], sections.facts, lines)
    if axes.across == "month":
        long = with_turn_of_year(long, len(slots), audit)

    parts = defaultdict(list)
    for kind, each, among in cells:
        column = sheet.columns[each.index].rows(rows[among], kind.name)
        if each.minutes:
            column = _as_clock(column, sheet.columns[each.minutes].rows(rows[among]))
        column = _unflagged(block, each, column, among)
        parts[kind].append((place[among] * len(slots) + slots[each.slot], column))
    measures = [
        Measure(kind, end_to_end([at for at, _ in own]), Column.joined([c for _, c in own]))
        for kind, own in parts.items()
    ]
    audit.layouts[_layout(block, long.keys() - keys.keys())] += len(block.headers)
    units = {role: axes.headings[index].units for role, index in axes.keys.items()}
    unfolded = len(slots) > 1 or "element" in keys or np.ptp(section) > 0
    return LongBlock(lines, long, units, measures, sheet.file, bool(unfolded))


def _sort_cells(
    block: Block,
    keys: dict[str, Column],
    section: np.ndarray,
    facts: list[Facts],
    request: Request,
    audit: Audit,
) -> list[tuple[Kind, Field, np.ndarray]]:
    """The cells to read: for each kind and column, which of the block's rows."""
    rows, element, units = block.rows.values, keys.get("element"), keys.get("units")
    if not rows.size:
        return []
    told = ("element", "title", "units", "missing", "legend")
    codes, used = pd.factorize(section)
    relevant = [str(sorted(i for i in facts[n].items() if i[0].startswith(told))) for n in used]
    alike = np.unique(relevant, return_inverse=True)[1][codes]
    group, firsts = combinations(alike, *(key.codes for key in (element, units) if key))
    meanings = row_elements(element, request) if element else []
    order = np.argsort(group, kind="stable")
    found = []
    for first, among in zip(firsts, np.split(order, np.cumsum(np.bincount(group))), strict=False):
        code = element.codes[first] if element else 0
        spelt, meant = (element.texts[code], meanings[code]) if element else ("", Heading())
        said = (spelt, meant, units.texts[units.codes[first]] if units else "")
        for each in block.axes.fields:
            kind = kind_of(each, said, facts[section[first]], block.axes, request)
            own = [each.index, each.minutes] if each.minutes else [each.index]
            count = sum(block.sheet.columns[index].numeric[rows[among]].sum() for index in own)
            if request.reads(kind.role):
                found.append((kind, each, among))
                audit.enter(VALUES, count)
                continue
            where = block.sheet.origin or "the block"
            audit.ignore(where if kind.role == UNNAMED else kind.name, count)
            if kind.role == UNNAMED:
                audit.remark(
                    f"{block.sheet.lines[rows[first]]}: no title says what these values are, as "
                    "others' do; they are left out. Give them a title, or choose with --sheet."
                )
    return found


def _as_clock(hours: Column, minutes: Column) -> Column:
    """Hours and their minutes as 7:30. Either may be left blank for none."""

    def clock(row: int) -> str:
        whole, part = hours.texts[hours.codes[row]], minutes.texts[minutes.codes[row]]
        if whole_number(part) is None or (whole and whole_number(whole) is None):
            return whole
        return f"{whole_number(whole) or 0}:{whole_number(part):02}"

    codes, firsts = combinations(hours.codes, minutes.codes)
    return Column.of(hours.name, list(map(clock, firsts)), codes, hours.lines)


def _unflagged(block: Block, each: Field, cells: Column, among: np.ndarray) -> Column:
    """Cells without those that a column of flags beside them marks as missing."""
    names, beside = block.axes.names, each.index + 1
    if beside >= len(names) or block.axes.headings[beside].role != "flag":
        return cells
    flags = block.sheet.columns[beside].rows(block.rows.values[among])
    codes = np.where(flags.each("M".__eq__), cells.texts.size, cells.codes)
    blanked = replace(cells, texts=np.append(cells.texts, ""), codes=codes)
    return blanked.rows(np.arange(codes.size))


def _layout(block: Block, told: set[str]) -> str:
    axes = block.axes
    down = [role for role in ("station", "element", *TIME_ROLES) if role in axes.keys]
    across = {role for each in axes.fields for role in each.facts} - {*POSITION_ROLES, "number"}
    titled = [role for role in ("station", "guess", "year", "month") if role in told - across]
    parts: dict[str, list[str]] = {
        "down": down,
        "across": sorted(across) or ["element"],
        "from titles or names": ["station" if role == "guess" else role for role in titled],
    }
    return "; ".join(f"{', '.join(roles)} {way}" for way, roles in parts.items() if roles)
