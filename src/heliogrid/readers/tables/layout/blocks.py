"""A sheet as blocks of values, each under a header, and the facts that their titles state."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.files.sheet import PREAMBLE_LINES, Sheet
from heliogrid.readers.tables.layout.axes import Axes, read_axes
from heliogrid.readers.tables.layout.headers import Header, Outline, is_note, outline
from heliogrid.readers.tables.layout.keys import FITS
from heliogrid.readers.tables.layout.panels import panels
from heliogrid.readers.tables.layout.rows import Rows, sort_rows
from heliogrid.readers.tables.layout.sections import Sections, read_sections
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.words.titles import read_titles

_SAMPLE = 3000  # rows
_NEAR = 8  # rows


@dataclass(frozen=True, eq=False)
class Block:
    """The rows under one header, and under its repeats."""

    sheet: Sheet
    headers: list[Header]
    axes: Axes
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
    found = outline(sheet, request)
    widest = max(found.headers, key=lambda header: len(header.cells), default=None)
    parts = panels(sheet, widest) if widest else [sheet]
    if len(parts) == 1:
        return [_survey(sheet, found, request)]
    return [_survey(part, outline(part, request), request) for part in parts]


def _survey(sheet: Sheet, found: Outline, request: Request) -> Survey:
    data, starts = np.flatnonzero(found.data), [header.row for header in found.headers]
    if not starts:
        return Survey(sheet, headless=data)
    wordy = np.flatnonzero((sheet.filled > 0) & (~found.data | (sheet.numeric < 2)))
    legend = read_titles([sheet.text(row) for row in wordy[:PREAMBLE_LINES].tolist()])
    # Headers that are alike, and have alike around them, are read once.
    alike: dict[object, list[tuple[Header, int]]] = defaultdict(list)
    surroundings = {}
    for header, end in zip(found.headers, [*starts[1:], len(sheet.lines)], strict=True):
        surroundings[header.row] = around = _around(sheet, header.row, data, end)
        near = [(distance, *cells) for distance, cells in around.items() if any(cells[2:])]
        alike[tuple(header.cells), tuple(near)].append((header, end))

    titles = sheet.filled > 0
    titles[list(sheet.shared_titles)] = True
    titles[starts] = False
    blocks, lists = [], []
    told: dict[int, str] = {}
    for members in alike.values():
        headers = [header for header, _ in members]
        body = np.concatenate([np.arange(header.row + 1, end) for header, end in members])
        body = body[(sheet.filled[body] > 0) & ~found.worded[body]]
        sample = body[found.data[body]][:_SAMPLE]
        columns = [column.rows(sample) for column in sheet.columns]
        try:
            axes = read_axes(headers[0], surroundings[headers[0].row], columns, legend, request)
        except HeliogridError as problem:
            axes, rows = Axes(headers[0].cells, [], {}, [], None), body[found.data[body]]
            blocks.append(
                Block(sheet, headers, axes, Rows(rows, rows, rows[:0], rows[:0]), problem)
            )
            titles[rows] = False
            continue
        levels = [header.row + distance for header in headers for distance in axes.levels]
        levels = [row for row in levels if 0 <= row < titles.size and not found.data[row]]
        titles[levels] = False
        body = body[~np.isin(body, levels)]
        block = Block(sheet, headers, axes, sort_rows(sheet, body, axes))
        if block.timed or (axes.fields and sample.size > 1):
            blocks.append(block)
        elif "lat" in axes.keys:
            block = Block(sheet, headers, axes, _listed(sheet, body, axes))
            lists.append(block)
            told |= _as_titles(block)
        else:
            rows = sample if "element" in axes.keys else sample[:0]
            told |= _as_titles(Block(sheet, headers, axes, Rows(rows, rows, rows[:0], rows[:0])))
            if "element" not in axes.keys and sample.size > 1:
                blocks.append(block)
            else:
                continue
        for rows in (block.rows.values, block.rows.summaries, block.rows.unplaced):
            titles[rows] = False
    titles[list(told)] = False
    many = sheet.numeric >= np.where(
        found.data, np.where(np.arange(titles.size) < starts[0], 2, 3), 6
    )
    stray = [row for row in np.flatnonzero(titles & many).tolist() if not is_note(sheet.text(row))]
    texts = {row: sheet.text(row) for row in np.flatnonzero(titles).tolist()} | told
    texts |= {
        header.row: _corner(header, block.axes) for block in blocks for header in block.headers
    }
    valued = np.sort(np.concatenate([starts[:0], *(block.rows.values for block in blocks)]))
    return Survey(
        sheet, blocks, lists, read_sections(texts, valued, set(starts)), np.array(stray, int)
    )


def _around(sheet: Sheet, row: int, data: np.ndarray, end: int) -> dict[int, list[str]]:
    at = int(np.searchsorted(data, row))
    first = max(row - _NEAR, data[at - 1] + 1 if at else 0)
    last = min(row + _NEAR, end, data[at] if at < data.size else end)
    # A row of years over the months looks like values, where it is the only one.
    first -= bool(at and first == row and (at == 1 or data[at - 2] < row - 2))
    rows = (near for near in range(first, last) if near != row and sheet.filled[near])
    return {near - row: sheet.cells(near) for near in rows}


def _listed(sheet: Sheet, body: np.ndarray, axes: Axes) -> Rows:
    """The rows of a list of stations: those with a coordinate, or a name among others."""
    placed = [sheet.columns[axes.keys[r]].filled[body] for r in ("lat", "lon") if r in axes.keys]
    rows = body[np.logical_or.reduce(placed) & (sheet.numeric[body] > 0)]
    rows = rows if rows.size else body[np.logical_and.reduce(placed)]
    return Rows(rows, rows, rows[:0], rows[:0])


def _as_titles(block: Block) -> dict[int, str]:
    """A header over one row states facts, as "Latitude: 9.2" does."""
    rows, axes, told = block.rows.values, block.axes, {}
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


def _corner(header: Header, axes: Axes) -> str:
    """The first cell of a series' header often names its station, year or element."""
    unknown = header.across and 0 not in header.across.labels and header.headings[0].role is None
    named = header.across and axes.keys.get("element") != 0 and header.headings[0].role
    return header.cells[0] if unknown or named in ("sunshine", "radiation", "tmax", "tmin") else ""
