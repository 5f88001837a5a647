"""All the sheets of an input as long rows, with every cell accounted for."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import KEYS, TITLES, Audit, listing
from heliogrid.readers.tables.files.sheet import Sheet
from heliogrid.readers.tables.layout.blocks import Block, Survey, as_list, survey
from heliogrid.readers.tables.layout.headers import outline
from heliogrid.readers.tables.layout.pointing import likely_header
from heliogrid.readers.tables.request import Request, quantity_of
from heliogrid.readers.tables.unfolding.accounts import has_yearly_sums, without_broken_rows
from heliogrid.readers.tables.unfolding.context import complete, station_key
from heliogrid.readers.tables.unfolding.filling import ORDER, row_keys
from heliogrid.readers.tables.unfolding.pieces import LongBlock, unfold
from heliogrid.readers.tables.words.headings import TIME_ROLES, VALUE_ROLES

_STRAY = 6  # numbers: a title seldom has as many


@dataclass(frozen=True)
class LongRows:
    pieces: list[LongBlock]
    lists: list[LongBlock]
    """The lists of stations that were found among the sheets."""


def station_lists(sheets: list[Sheet], request: Request, strict: bool) -> list[LongBlock]:
    """Whatever gives positions, be it a list of stations or a table of their values."""
    surveys = [each for sheet in sheets for each in survey(sheet, request)]
    blocks = [block for each in surveys for block in (*each.lists, *each.blocks)]
    if strict:
        _check_named(surveys, request)
    placed = [as_list(block) for block in blocks if "lat" in block.axes.keys]
    for block in blocks if not placed else ():
        if block.problem:
            raise block.problem
    if not placed:
        raise HeliogridError(
            f"found no lat column among {_headings(surveys)}. Name it with --column lat=NAME."
        )
    if not any(block.rows.values.size for block in placed):
        raise HeliogridError("there are no rows below the header. Check the file.")
    return [_of_stations(block) for block in placed if block.rows.values.size]


def long_rows(
    sheets: list[Sheet], given: list[LongBlock], request: Request, audit: Audit
) -> LongRows:
    """`given` are the user's lists of stations."""
    surveys = [each for sheet in sheets for each in survey(sheet, request)]
    _check_named(surveys, request, {role for each in given for role in each.keys})
    lists = [
        _of_stations(block) for each in surveys for block in each.lists if block.rows.values.size
    ]
    listed = {
        station_key(text)
        for each in (*given, *lists)
        for role in each.keys.keys() & {"station", "number"}
        for text in each.keys[role].texts
    }
    complete(surveys, listed, request)
    pieces = []
    for each in surveys:
        audit.total += int(each.sheet.numeric.sum())
        entered = sum(audit.counts.values())
        pieces += _pieces(each, listed, request, audit)
        audit.enter(TITLES, each.sheet.numeric.sum() + entered - sum(audit.counts.values()))
    found = {quantity_of(measure.kind.role) for piece in pieces for measure in piece.measures}
    lacking = [role for role in request.needed if role not in found]
    if lacking or not found - {"years"}:
        _refuse_lack((*lacking, "sunshine")[0], surveys, audit)
    if all(piece.keys.keys() & {*TIME_ROLES, ORDER} - {"year"} == {ORDER} for piece in pieces):
        pieces = [replace(each, keys=each.keys | {"month": each.keys[ORDER]}) for each in pieces]
        audit.remark(
            "it has no month column; its twelve rows are taken for January to December. "
            "If they are not, add one."
        )
    used = {piece.file for piece in (*pieces, *lists)}
    for file in {sheet.file for sheet in sheets} - used:
        audit.remark(f"{file}: it holds none of the values that are wanted; left out.")
    return LongRows(pieces, lists)


def _pieces(each: Survey, listed: set[str], request: Request, audit: Audit) -> list[LongBlock]:
    sheet, pieces = each.sheet, []
    for block in each.lists:
        audit.enter(KEYS, sheet.numeric[block.rows.values].sum())
    for block in each.blocks:
        facts = [each.sections.facts[i] for i in np.unique(each.sections.of(block.rows.values))]
        if block.problem and any(request.reads(f.get("element") or "sunshine") for f in facts):
            raise block.problem
        if block.axes.across == "station" and not _are_stations(block, facts, listed):
            alone = len(block.axes.fields) == 1 and any(f.get("element") for f in facts)
            fields = [replace(block.axes.fields[0], facts={})] if alone else []
            block = replace(block, axes=replace(block.axes, across=None, fields=fields))
        if piece := unfold(without_broken_rows(block, audit), each.sections, request, audit):
            pieces.append(_in_hours(piece) if has_yearly_sums(block) else piece)
    stray = each.headless[sheet.numeric[each.headless] > 1]
    count = int(sheet.numeric[stray].sum())
    if count >= _STRAY and pieces and stray.size > 1:
        raise HeliogridError(
            f"{sheet.lines[stray]}: these numbers have no header that says what they "
            "are. Add one, or remove them."
        )
    if count >= _STRAY:
        audit.ignore(sheet.origin or "rows with no header", count)
        audit.remark(f"{sheet.lines[stray]}: no header says what these numbers are; left out.")
    for block in each.blocks if sheet.origin else ():
        if block.timed and not block.axes.fields and not block.problem and block.rows.values.size:
            names = listing(block.axes.names, 8)
            audit.remark(f"{sheet.origin}: no element is known among {names}; left out.")
    return pieces


def _are_stations(block: Block, facts: list[dict[str, str]], listed: set[str]) -> bool:
    fields = block.axes.fields
    if any("lat" in each.facts or station_key(each.facts["station"]) in listed for each in fields):
        return True
    return len(fields) == 1 and not block.headers[0].roles and any("lat" in f for f in facts)


def _in_hours(piece: LongBlock) -> LongBlock:
    measures = [
        replace(each, kind=replace(each.kind, usual_units="h"))
        if each.kind.role == "sunshine"
        else each
        for each in piece.measures
    ]
    return replace(piece, measures=measures)


def _of_stations(block: Block) -> LongBlock:
    units = {role: block.axes.headings[index].units for role, index in block.axes.keys.items()}
    lines = block.sheet.lines[block.rows.values]
    return LongBlock(lines, row_keys(block), units, [], block.sheet.file)


def _headings(surveys: list[Survey]) -> str:
    blocks = [block for each in surveys for block in (*each.blocks, *each.lists)]
    if blocks:
        return listing(list(dict.fromkeys(name for block in blocks for name in block.axes.names)))
    sheet, row = surveys[0].sheet, _words_over(surveys[0].sheet)
    return listing(sheet.cells(int(np.argmax(sheet.filled[:50])) if row is None else row))


def _words_over(sheet: Sheet) -> int | None:
    return likely_header(sheet, outline(sheet, Request()), Request())


def _check_named(surveys: list[Survey], request: Request, elsewhere: Collection[str] = ()) -> None:
    """Each name that the user gave is a heading, an element in a column of them, or a title."""
    found = {*elsewhere, *request.pointed}
    for each in surveys if request.columns else ():
        texts = [each.sheet.name, *(facts.get("title", "") for facts in each.sections.facts)]
        for block in (*each.blocks, *each.lists):
            texts += block.axes.names
            if "element" in block.axes.keys:
                texts += list(each.sheet.columns[block.axes.keys["element"]].texts)
        found |= request.named(texts).keys()
    for role in request.columns.keys() - found:
        raise HeliogridError(
            f"there is no column '{request.columns[role]}'. The columns are {_headings(surveys)}."
        )


def _refuse_lack(role: str, surveys: list[Survey], audit: Audit) -> NoReturn:
    blocks = [block for each in surveys for block in each.blocks]
    roles = {heading.role for block in blocks for heading in block.axes.headings}
    if blocks and not any(block.rows.values.size for block in blocks):
        valued = roles & set(VALUE_ROLES) or any(block.headers[0].across for block in blocks)
        if valued:
            raise HeliogridError("there are no rows below the header. Check the file.")
    if any(b.axes.across not in (None, "station") or "element" in b.axes.keys for b in blocks):
        names = {name for block in blocks for name in block.axes.names}
        held = listing([name for name in audit.ignored if name not in names], 8)
        raise HeliogridError(
            f"found no {role}: by its titles and labels, it holds {held or 'something else'}. "
            f"If one of those is the {role}, pass --column '{role}=NAME'."
        )
    if not blocks and all(s.headless.size and _words_over(s.sheet) is None for s in surveys):
        raise HeliogridError(
            f"it has no header. Pass --header-row 0 and give its columns by position, as in "
            f"--column date=#1 --column {role}=#2, or {role}=#5:35 for days across."
        )
    stations = any(block.axes.across == "station" for block in blocks)
    raise HeliogridError(
        f"found no {role} column among {_headings(surveys)}. Name it with --column {role}=NAME"
        + ("; or, if these are stations, give their --positions." if stations else ".")
    )
