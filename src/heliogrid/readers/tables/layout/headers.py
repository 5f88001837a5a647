"""Which rows of a sheet are headers, and which hold values or state facts."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.cells.dates import INITIALS
from heliogrid.readers.tables.cells.numbers import is_mark
from heliogrid.readers.tables.files.sheet import Sheet
from heliogrid.readers.tables.layout.across import Across, find_across
from heliogrid.readers.tables.request import NAMED, Request
from heliogrid.readers.tables.words.headings import (
    KEY_ROLES,
    TIME_ROLES,
    VALUE_ROLES,
    WEAK,
    Heading,
    read_heading,
)
from heliogrid.readers.tables.words.titles import is_label
from heliogrid.readers.tables.words.vocabulary import phrase

_NUMBER = re.compile(r"(?i)[-+(]?\d[\d.,:/ -]*([a-z*%)]|[ht][\d: ]+z?)?")
_NOTE = phrase(r"#(?![^\W_])|(source|fonte|fuente|not[ae]s?|n\.?b\.?) ?:")
_MOST_WORDS = 5000  # a column with more different words than this holds names, not headings
_ALSO_UNITS = phrase("(?-i:mm|hr|<hour>)")
_COUNTED = re.compile(r"[-+−.,(\[<]?\d")
_UNITS = phrase(r"[(\[]?(mm|h|<hours>|(1/10+|0[.,]0?1) ?[a-z°].*)[)\]]?")
_FIRST_ROWS = 40


@dataclass(frozen=True)
class Header:
    row: int
    cells: list[str]
    headings: list[Heading]
    across: Across | None = None

    @cached_property
    def roles(self) -> set[str]:
        series = self.across.labels if self.across else ()
        return {h.role for i, h in enumerate(self.headings) if h.role and i not in series}

    @property
    def timed(self) -> bool:
        return bool(self.across or self.roles & set(TIME_ROLES))

    @property
    def score(self) -> float:
        known = {h.role: h.rank for h in self.headings if h.role in self.roles - {"note", "flag"}}
        weights = (2 if rank == NAMED else 0.5 if rank >= WEAK else 1 for rank in known.values())
        return sum(weights) + 3 * bool(self.across)

    def resembles(self, other: "Header") -> bool:
        return 2 * sum(map(str.__eq__, self.cells, other.cells)) >= len(other.cells)


@dataclass(frozen=True)
class Outline:
    headers: list[Header]
    data: np.ndarray
    """The rows that look like values, before their columns are known."""
    worded: np.ndarray
    """The rows that state facts or make notes, whatever numbers they hold."""
    stated: bool = False
    """The first header is known, and all above it is title."""


def header_score(cells: list[str], request: Request) -> float:
    """How much a row looks like a header; a little, if it only begins with a label."""
    header = read_header(0, cells, request)
    return max(header.score, 0.4) if header else 0.4 * (read_heading(cells[0]).role in KEY_ROLES)


def read_header(row: int, cells: list[str], request: Request) -> Header | None:
    if not any(cells[1:]):
        return None
    headings = request.headings(cells)
    header = Header(row, cells, headings, find_across(cells, headings))
    series = header.across.labels if header.across else {}
    others = [c for i, c in enumerate(cells) if i not in series and headings[i].rank != NAMED]
    stray = sum(bool(_NUMBER.fullmatch(cell)) for cell in others)
    if header.across:
        return header if stray <= (len(series) > 11) else None
    if stray > (header.score >= 3) * len(cells) // 4 or sum(map(is_mark, others)) > len(cells) / 3:
        return None
    # A title may alternate labels and facts: "Station:, Kano, Month:, May".
    for cell, heading, following in zip(cells, headings, headings[1:], strict=False):
        stated = following.month if heading.role == "month" else cell.endswith(":")
        if stated and following.role is None:
            return None
    first = next(heading for cell, heading in zip(cells, headings, strict=True) if cell)
    valued = header.roles & {*VALUE_ROLES, "value"} and (
        first.role not in (*VALUE_ROLES, "element") or not cells[0] or header.score > 2
    )
    facts = {"lat", "lon"} <= header.roles or {"element", "units"} <= header.roles
    placed = header.roles & {"lat", "lon"} and header.score > 1
    # Names beside an empty corner may be stations, over dates that have no heading.
    cornered = not cells[0] and len(cells) > 2 and all(c[:1].isalpha() for c in cells[1:])
    return header if header.timed or valued or facts or placed or cornered else None


def outline(sheet: Sheet, request: Request, stated: Header | None = None) -> Outline:
    worded = _worded(sheet)
    found: dict[int, Header] = {}
    known: dict[tuple[str, ...], Header | None] = {}
    for row in _candidates(sheet, request).tolist():
        cells = sheet.cells(row)
        if (key := tuple(cells)) not in known:
            known[key] = read_header(row, cells, request)
        if header := _of_stations(sheet, row, cells, request) or known[key]:
            found[row] = replace(header, row=row)
    data = (sheet.numeric > 0) & (sheet.filled > (sheet.filled.max() > 1)) & ~worded
    if stated:
        again = {row: h for row, h in found.items() if row > stated.row and h.resembles(stated)}
        found, data[: stated.row] = {stated.row: stated} | again, False
    sure = [row for row, header in found.items() if stated or header.score >= 1]
    for row in [row + below for row in sure for below in (1, 2)]:
        if row < data.size and sheet.numeric[row] < 12 and _gives_units(sheet.cells(row)):
            data[row] = False
            found.pop(row, None)
    data[list(found)] = False
    if stated:
        return Outline(list(found.values()), data, worded, stated=True)
    # Of the headers above the same values, the best is theirs.
    rows = np.flatnonzero(data)
    best: dict[int, Header] = {}
    for row, header in found.items():
        below = int(np.searchsorted(rows, row))
        if below == rows.size and best and below not in best:
            break
        if below == rows.size or _heads(header, sheet, rows[below], first=not best):
            rivals = [header, best.get(below, header)]
            best[below] = max(rivals, key=_merit)
    return Outline(list(best.values()), data, worded)


def _merit(header: Header) -> tuple[bool, int, float]:
    """Of two series, one over the other, the finer heads the columns."""
    return header.timed, len(header.across.labels) if header.across else 0, header.score


def _gives_units(cells: list[str]) -> bool:
    """Under a header, "mm" is no month and "1/10 h" no value."""
    telling = [cell for cell in cells if _COUNTED.match(cell) or read_heading(cell).role]
    return bool(telling) and all(map(_UNITS.fullmatch, telling))


def _heads(header: Header, sheet: Sheet, row: int, first: bool) -> bool:
    """Whether a header is wide enough for the values below it."""
    if header.across or (first and header.score >= 2):
        return True
    filled = sum(map(bool, header.cells))
    reach = max(i for i, c in enumerate(sheet.columns) if c.numeric[row])
    wide = 2 * filled >= sheet.numeric[row] and (header.score >= 2 or reach <= len(header.cells))
    return bool(wide and (first or (filled > 1 and header.score >= 1)))


def _of_stations(sheet: Sheet, row: int, cells: list[str], request: Request) -> Header | None:
    """Stations as columns, with their coordinates in the next row, as CDT keeps them."""
    if len(cells) < 2 or row + 1 == len(sheet.lines) or not sheet.numeric[row + 1]:
        return None
    below, headings = sheet.cells(row + 1), request.headings(cells)
    roles = [read_heading(cell).role for cell in below]
    if roles[0] not in ("lat", "lon", "elevation") or any(roles[1:]):
        return None
    if not len(cells) / 2 < len(below) <= len(cells):
        return None
    if headings[0].role not in (None, "station", "number") or any(
        h.role not in (None, "note") for h in headings[1:3]
    ):
        return None
    return Header(row, cells, [h if h.role == "note" else Heading() for h in headings])


def is_note(text: str) -> bool:
    return bool(_NOTE.match(text))


def is_prose(text: str) -> bool:
    """A legend's commas cut it into cells that begin with digits, but few are numbers alone."""
    cells = re.split(r"\t|  ", text)
    wordy = sum(bool(re.search(r"[^\W\d]{2}|=|\d [a-z]", cell)) for cell in cells)
    return is_note(text) or wordy > len(cells) / 2


def _words(column: Column) -> np.ndarray:
    words = np.flatnonzero(~column.numeric_texts & (column.texts != ""))
    return words if words.size <= _MOST_WORDS else words[:0]


def _worded(sheet: Sheet) -> np.ndarray:
    found, open_rows = np.zeros(len(sheet.lines), bool), sheet.filled > 0
    for column in sheet.columns[:20]:
        opens, places = np.zeros((2, column.texts.size), bool)
        for index in _words(column):
            text = column.texts[index]
            opens[index] = is_label(text) or is_note(text)
            places[index] = opens[index] and read_heading(text).role == "lat"
        if opens.any():
            found |= (opens[column.codes] & open_rows) | places[column.codes]
        open_rows &= ~column.filled
    return found


def _candidates(sheet: Sheet, request: Request) -> np.ndarray:
    """The few rows worth reading as headers, found without reading every row."""
    keys, named, months, steps, years = np.zeros((5, len(sheet.lines)), np.int16)
    previous = np.full(len(sheet.lines), -9, np.int16)
    for column in sheet.columns:
        words = _words(column)
        tallies = np.zeros((3, column.texts.size), np.int16)
        texts = list(column.texts[words])
        for index, text, heading in zip(words, texts, request.headings(texts), strict=True):
            month = bool(heading.month) or text.lower() in set(INITIALS)
            key = heading.role in KEY_ROLES and not _ALSO_UNITS.fullmatch(text)
            tallies[:, index] = key, bool(heading.role), month
        for total, tally in zip((keys, named, months), tallies, strict=True):
            if np.count_nonzero(tally[column.codes[_FIRST_ROWS:]]):
                total += tally[column.codes]
        short = column.texts.astype("U5")
        whole = np.char.isdecimal(short) & (np.char.str_len(short) < 5)
        if not whole.any():
            continue
        number = np.full(short.size, -9, np.int16)
        number[whole] = short[whole].astype(np.int16)
        number = number[column.codes]
        steps += number == previous + 1
        years += (number >= 1800) & (number <= 2100)
        previous = number
    numeric = sheet.numeric
    likely = ((named > 0) & (numeric == 0)) | (keys > 1) | ((months > 2) & (numeric < 2))
    likely |= (
        (steps > 6)
        | ((keys > 0) & (steps > 1))
        | ((years == numeric) & (years > 0))
        | ((keys > 0) & (numeric > 5))
    )
    likely[:_FIRST_ROWS] = True
    return np.flatnonzero(likely & (sheet.filled > 0))
