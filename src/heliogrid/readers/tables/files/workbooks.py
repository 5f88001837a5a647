"""The sheets of workbooks, and DataFrames, with each cell as its owner sees it."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.files.sheet import Sheet, Source, check_shape, check_size
from heliogrid.readers.tables.files.text import split_cells
from heliogrid.readers.tables.words.vocabulary import folded

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAY_ZERO = datetime(1899, 12, 31)

Book = dict[str, Iterable[list[str]]]


def workbook_sheets(content: bytes, source: Source, only: str | None) -> list[Sheet]:
    try:
        book = _open(content)
        names = [name for name in book if only is None or folded(name) == folded(only)]
        if not names and only is not None:
            raise HeliogridError(f"there is no sheet '{only}'. Choose from {', '.join(book)}.")
        texts = {name: _as_text(book[name]) for name in names}
    except (HeliogridError, MemoryError):
        raise
    except Exception as error:  # both libraries let the faults of zip and XML readers through
        raise HeliogridError(
            "this workbook cannot be read, or has a password. Save it as .xlsx or CSV."
        ) from error
    return [
        Sheet(source.label, name, split_cells(text, "\t", source, name * (len(book) > 1)))
        for name, text in texts.items()
        if text.strip()
    ]


def _open(content: bytes) -> Book:
    """openpyxl streams a sheet, and tells which numbers show as percent. Calamine does neither."""
    members = []
    if content.startswith(ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()))
            members = archive.namelist()
    if any(name.lower().endswith("workbook.xml") for name in members):
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        return {sheet.title: _xlsx_rows(sheet) for sheet in book.worksheets}
    from python_calamine import CalamineWorkbook

    other = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: _other_rows(other, name) for name in other.sheet_names}


def _xlsx_rows(sheet: Any) -> Iterator[list[str]]:
    def cell_text(cell: Any) -> str:
        if isinstance(cell.value, float | int) and "%" in cell.number_format:
            return f"{100 * cell.value:.12g}%"
        return _shown(cell.value)

    sheet.reset_dimensions()  # some writers state them wrongly
    for row in sheet.iter_rows():
        yield [cell_text(cell) for cell in row]


def _other_rows(book: Any, name: str) -> Iterator[list[str]]:
    sheet = book.get_sheet_by_name(name)
    check_shape(*(sheet.end or (0, 0)))
    for row in sheet.to_python(skip_empty_area=False):
        yield [_shown(value) for value in row]


def _as_text(rows: Iterable[list[str]]) -> str:
    writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
    for row in rows:
        while row and not row[-1]:
            row.pop()
        writer.writerow(row)
    return text.getvalue().rstrip("\n") + "\n"


def _shown(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, date) and value.year <= 1900 and value.month < 3:
        # A duration of over a day, in a cell formatted as a time of day, comes as a date.
        moment = pd.Timestamp(value).tz_localize(None)
        value = moment - _DAY_ZERO if moment > _DAY_ZERO and moment.time() != time() else value
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).split())


def frame_sheet(frame: pd.DataFrame, source: Source) -> Sheet:
    """The frame as it would be saved, with its index unless that only counts the rows."""
    check_shape(*frame.shape)
    depth, index = frame.columns.nlevels, frame.index
    fields = [(name if depth > 1 else (name,), cells) for name, cells in frame.items()]
    if any(index.names) or not (index.dtype.kind in "iu" and index.size and index[0] == 0):
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        fields[:0] = [((None,) * (depth - 1) + (level.name,), level) for level in levels]
    lines = source.lines(depth + len(frame))
    columns = []
    for heads, cells in fields:
        codes, distinct = pd.factorize(cells)
        if distinct.dtype == np.float32:
            distinct = distinct.to_numpy().astype(str)
        # read_csv calls a column with no heading "Unnamed: 3".
        names = [_shown(head) * (not str(head).startswith("Unnamed: ")) for head in heads]
        texts = np.array([*names, "", *map(_shown, distinct)], object)
        columns.append(Column("", texts, np.r_[np.arange(depth), codes + depth + 1], lines))
    if not columns:
        raise HeliogridError("it has no columns.")
    return Sheet(source.label, "", columns)
