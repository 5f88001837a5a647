"""A sheet as blocks of values, each under a header, and the facts that their titles state."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.files.sheet import PREAMBLE_LINES, Sheet
from heliogrid.readers.tables.layout.axes import ColumnRoles, read_axes
from heliogrid.readers.tables.layout.headers import Header, Outline, is_prose, outline
from heliogrid.readers.tables.layout.keys import FITS
from heliogrid.readers.tables.layout.panels import panels
from heliogrid.readers.tables.layout.pointing import outlined
from heliogrid.readers.tables.layout.rows import Rows, sort_rows
from heliogrid.readers.tables.layout.sections import Sections, read_sections
from heliogrid.readers.tables.layout.tiers import Around
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.words.titles import Facts, read_titles

_SAMPLE = 2000  # rows from the start, and as many from throughout
_NEAR = 8  # rows


@dataclass(frozen=True, eq=False)
class Block:
    """The rows under one header, and under its repeats."""

    sheet: Sheet
    headers: list[Header]
    body: np.ndarray
    """The filled rows under them, less those that plainly state facts."""
    axes: ColumnRoles
    rows: Rows
    problem: HeliogridError | None = None
    """Why it cannot be read, which matters only if it holds what is wanted."""

    @property
    def timed(self) -> bool:
        return self.axes.across not in (None, "station") or bool(
            self.axes.keys.keys() & FITS.keys()
        )


@dataclass(frozen=True, eq=False)
class Survey:
    sheet: Sheet
    blocks: list[Block] = field(default_factory=list)
    lists: list[Block] = field(default_factory=list)
    """Blocks that give the positions of stations."""
    sections: Sections = field(default_factory=Sections)
    headless: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    """Rows of numbers that no header explains."""


def survey(sheet: Sheet, request: Request) -> list[Survey]:
    sheet, found = outlined(sheet, request)
    widest = max(found.headers, key=lambda header: len(header.cells), default=None)
    parts = panels(sheet, widest) if widest and not request.pointed else [sheet]
    if len(parts) == 1:
        return [_survey(sheet, found, request)]
    return [_survey(part, outline(part, request), request) for part in parts]


def _survey(sheet: Sheet, found: Outline, request: Request) -> Survey:
    if not found.headers:
        return Survey(sheet, headless=np.flatnonzero(found.data))
    wordy = np.flatnonzero((sheet.filled > 0) & (~found.data | (sheet.numeric < 2)))
    legend = read_titles([sheet.text(row) for row in wordy[:PREAMBLE_LINES].tolist()])
    titles = sheet.filled > 0
    titles[list(sheet.shared_titles)] = True
    blocks, lists = [], []
    told: dict[int, str] = {}
    for headers, body, around in _alike(sheet, found):
        block = _block(sheet, found, headers, body, around, legend, request)
        axes = block.axes
        titles[[header.row for header in headers]] = False
        titles[_levels(headers, axes, found)] = False
        several = found.data[body].sum() > 1
        if block.problem or block.timed or (axes.fields and several):
            blocks.append(block)
            told |= {header.row: _corner(header, axes) for header in headers}
        elif "lat" in axes.keys:
            lists.append(block := as_list(block))
            told |= _as_titles(block, block.rows.values)
        elif "element" in axes.keys:
            told |= _as_titles(block, body[found.data[body]])
        elif several:
            blocks.append(block)
        rows = block.rows
        titles[np.concatenate([rows.values, rows.summaries, rows.unplaced])] = False
    titles[list(told)] = False
    texts = {row: sheet.text(row) for row in np.flatnonzero(titles).tolist()}
    valued = np.sort(np.concatenate([wordy[:0], *(block.rows.values for block in blocks)]))
    sections = read_sections(texts | told, valued, {header.row for header in found.headers})
    return Survey(sheet, blocks, lists, sections, _headless(sheet, found, texts))


def _alike(sheet: Sheet, found: Outline) -> Iterator[tuple[list[Header], np.ndarray, Around]]:
    """Headers that are the same and have the same around them, with all the rows under them."""
    data = np.flatnonzero(found.data)
    ends = [*(header.row for header in found.headers[1:]), len(sheet.lines)]
    groups = defaultdict(list)
    for header, end in zip(found.headers, ends, strict=True):
        around = _around(sheet, header.row, data, end)
        near = tuple((distance, *cells) for distance, cells in around.items() if any(cells[2:]))
        groups[tuple(header.cells), near].append((header, np.arange(header.row + 1, end), around))
    for members in groups.values():
        headers, bodies, surroundings = zip(*members, strict=True)
        body = np.concatenate(bodies)
        yield list(headers), body[(sheet.filled[body] > 0) & ~found.worded[body]], surroundings[0]


def _block(
    sheet: Sheet,
    found: Outline,
    headers: list[Header],
    body: np.ndarray,
    around: Around,
    legend: Facts,
    request: Request,
) -> Block:
    data = body[found.data[body]]
    rows = np.union1d(data[:_SAMPLE], data[:: data.size // _SAMPLE + 1])
    sample = [column.rows(rows) for column in sheet.columns]
    try:
        axes = read_axes(headers[0], around, sample, legend, request)
    except HeliogridError as problem:
        unknown = ColumnRoles(headers[0].cells, [], {}, [], None)
        return Block(sheet, headers, body, unknown, Rows.of(data), problem)
    body = body[~np.isin(body, _levels(headers, axes, found))]
    return Block(sheet, headers, body, axes, sort_rows(sheet, body, axes))


def _levels(headers: list[Header], axes: ColumnRoles, found: Outline) -> list[int]:
    """The rows that turned out to be part of the headers."""
    rows = (header.row + distance for header in headers for distance in axes.levels)
    return [
        row
        for row in rows
        if 0 <= row < found.data.size and (row < headers[0].row or not found.data[row])
    ]


def _headless(sheet: Sheet, found: Outline, titles: dict[int, str]) -> np.ndarray:
    """The rows that were left for titles, but hold too many numbers to be, and are no prose."""
    rows = np.array([row for row, text in titles.items() if not is_prose(text)], int)
    rows = rows[(rows > found.headers[0].row) | (not found.stated)]
    most = np.where(found.data[rows], 1 + (rows > found.headers[0].row), 5)
    return rows[sheet.numeric[rows] > most]


def _around(sheet: Sheet, row: int, data: np.ndarray, end: int) -> Around:
    at = int(np.searchsorted(data, row))
    first = max(row - _NEAR, data[at - 1] + 1 if at else 0)
    last = min(row + _NEAR, end, data[at] if at < data.size else end)
    # A row of years over the months looks like values, where it is the only one.
    first -= bool(at and first == row and (at == 1 or data[at - 2] < row - 2))
    rows = (near for near in range(first, last) if near != row and sheet.filled[near])
    return {near - row: sheet.cells(near) for near in rows}


def as_list(block: Block) -> Block:
    """A block that has positions, with every row that gives one, whatever else the row holds."""
    sheet, keys = block.sheet, block.axes.keys
    body = block.body[~np.isin(block.body, block.rows.summaries)]
    placed = [sheet.columns[keys[role]].filled[body] for role in ("lat", "lon") if role in keys]
    given = (np.any(placed, axis=0) & (sheet.numeric[body] > 0)) | np.all(placed, axis=0)
    return replace(block, rows=Rows.of(body[given]))


def _as_titles(block: Block, rows: np.ndarray) -> dict[int, str]:
    """A header over one row states facts, as "Latitude: 9.2" does."""
    axes, told = block.axes, {}
    ends = np.searchsorted(
        rows, [*(header.row for header in block.headers), len(block.sheet.lines)]
    )
    for row in rows[ends[:-1][np.diff(ends) == 1]].tolist():
        cells = block.sheet.cells(row) + [""] * len(axes.names)
        given = {role: cells[index] for role, index in axes.keys.items()}
        if "element" in given:
            told[row] = f"Element: {given['element']} ({given.get('units', '')})"
            continue
        for role in ("lat", "lon"):
            parts = (given.get(role + part, "") for part in ("", "_minutes", "_seconds", "_side"))
            side = axes.headings[axes.keys[role]].units if role in given else ""
            given[role] = " ".join([*filter(None, parts), side * (side in ("s", "w", "o"))])
        labels = {"station": "Station", "lat": "Lat", "lon": "Lon", "elevation": "Elevation"}
        told[row] = "; ".join(
            f"{labels[r]}: {given[r]}" for r in labels if given.get(r, "").strip()
        )
    return told


def _corner(header: Header, axes: ColumnRoles) -> str:
    """The first cell of a series' header often names its station, year or element."""
    unknown = header.across and 0 not in header.across.labels and header.headings[0].role is None
    named = header.across and axes.keys.get("element") != 0 and header.headings[0].role
    return header.cells[0] if unknown or named in ("sunshine", "radiation", "tmax", "tmin") else ""
