"""A sheet: every cell of a text file, of one sheet of a workbook or of a DataFrame."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Column, Lines

MOST_BYTES = 500_000_000
"""The largest table that is read; for a workbook, once unpacked."""
MOST_ROWS = 5_000_000
MOST_COLUMNS = 5000
MOST_CELLS = 250_000_000
MOST_VALUES = 50_000_000
"""Stations times steps, in all the tables read together."""
PREAMBLE_LINES = 200


@dataclass(frozen=True)
class Source:
    """The file that a sheet is in, and how messages call it."""

    label: str
    origins: list[str]
    among_others: bool = False

    def lines(self, count: int, sheet: str = "") -> Lines:
        origin = f"{self.label}: " * self.among_others + f"sheet '{sheet}', " * bool(sheet)
        return Lines.numbered(count, origin, self.origins)


@dataclass(frozen=True, eq=False)
class Sheet:
    file: str
    name: str
    columns: list[Column]
    separator: str = ""
    """What split a text file's lines: " " for any spaces, and "" where cells came apart."""
    width: int = MOST_COLUMNS
    """The cells that a text file's header has room for, blank ones included."""
    shared_titles: dict[int, str] = field(default_factory=dict)
    """By row, the titles of a table that stands to the left, which hold here too."""

    @property
    def lines(self) -> Lines:
        return self.columns[0].lines

    @property
    def origin(self) -> str:
        """How a message names the sheet; nothing if it is the only one."""
        return str(self.lines[0]).rpartition("line")[0].rstrip(":, ")

    @cached_property
    def filled(self) -> np.ndarray:
        """The number of filled cells in each row."""
        return sum((column.filled for column in self.columns), np.zeros(len(self.lines), np.int16))

    @cached_property
    def numeric(self) -> np.ndarray:
        return sum((column.numeric for column in self.columns), np.zeros(len(self.lines), np.int16))

    def cells(self, row: int) -> list[str]:
        """A row, up to its last filled cell."""
        cells = [column.texts[column.codes[row]] for column in self.columns]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def text(self, row: int) -> str:
        """A row as a title, with tabs between its cells."""
        text = ("  " if self.separator == " " else "\t").join(filter(None, self.cells(row)))
        if self.separator == ",":  # "Latitude: 9,2" is one statement
            text = re.sub(r"([:= ]-?\d+)\t(?=\d)", r"\1,", text)
        return text or self.shared_titles.get(row, "")


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise HeliogridError(
            f"it holds {size / 1e6:,.0f} MB, over the limit of {MOST_BYTES // 10**6} MB for a "
            "table. Split it by station or by period."
        )


def check_shape(rows: int, columns: int = 1, cells: int | None = None) -> None:
    limits = {"rows": (rows - PREAMBLE_LINES, MOST_ROWS), "columns": (columns, MOST_COLUMNS)}
    for what, (count, most) in (limits | {"cells": (cells or rows * columns, MOST_CELLS)}).items():
        if count > most:
            raise HeliogridError(f"it has over {most:,} {what}, the limit for a table. Split it.")
