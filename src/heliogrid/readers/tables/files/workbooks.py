"""The sheets of workbooks, and DataFrames, with each cell as its owner sees it."""

import io
import zipfile
from array import array
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import IO, Any
from xml.parsers import expat

import numpy as np
import pandas as pd

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.files.sheet import Sheet, Source, check_shape, check_size
from heliogrid.readers.tables.files.text import cleaned
from heliogrid.readers.tables.words.vocabulary import folded

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAY_ZERO = datetime(1899, 12, 31)

_MOST_SPANNED = 25_000_000  # cells: calamine gives 32 bytes to each, empty or not
_MOST_BLANK = 20  # rows together: more say nothing more

Cells = Iterable[tuple[int, int, str]]
"""The line, the index of the column and the text of each filled cell, in order."""
Book = dict[str, Cells]


def workbook_sheets(content: bytes, source: Source, only: str | None) -> list[Sheet]:
    try:
        book = _open(content)
        names = [name for name in book if only is None or folded(name) == folded(only)]
        if not names and only is not None:
            raise HeliogridError(f"there is no sheet '{only}'. Choose from {', '.join(book)}.")
        sheets = [_sheet(book[name], source, name, len(book) > 1) for name in names]
    except (HeliogridError, MemoryError):
        raise
    except Exception as error:  # both libraries let the faults of zip and XML readers through
        raise HeliogridError(
            "this workbook cannot be read, or has a password. Save it as .xlsx or CSV."
        ) from error
    return [sheet for sheet in sheets if sheet]


def _open(content: bytes) -> Book:
    """openpyxl streams a sheet, and tells which numbers show as percent. Calamine does neither."""
    members = []
    if content.startswith(ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()))
            members = archive.namelist()
            if "content.xml" in members:
                _check_span(archive.open("content.xml"))
    if any(name.lower().endswith("workbook.xml") for name in members):
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        return {sheet.title: _xlsx_cells(sheet) for sheet in book.worksheets}
    from python_calamine import CalamineWorkbook

    other = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: _other_cells(other, name) for name in other.sheet_names}


def _xlsx_cells(sheet: Any) -> Cells:
    """openpyxl's own rows are padded out to every cell that is only formatted; its parser's not."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import WorkSheetParser

    book = sheet.parent
    with sheet._get_source() as source:
        parser = WorkSheetParser(
            source,
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        for line, cells in parser.parse():
            for cell in cells:
                value = cell["value"]
                if type(value) in (int, float) and "%" in ReadOnlyCell(sheet, **cell).number_format:
                    value = f"{100 * value:.12g}%"
                if text := _shown(value):
                    yield line, cell["column"] - 1, text


def _other_cells(book: Any, name: str) -> Cells:
    sheet = book.get_sheet_by_name(name)
    check_shape(*(sheet.end or (0, 0)))
    for line, row in enumerate(sheet.to_python(skip_empty_area=False), 1):
        for index, value in enumerate(row):
            if value != "" and (text := _shown(value)):
                yield line, index, text


def _check_span(content: IO[bytes]) -> None:
    """In OpenDocument, a few bytes may repeat a row or a cell any number of times."""
    rows = columns = widest = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal rows, columns, widest
        tag, own = tag.rpartition(":")[2], {k.rpartition(":")[2]: v for k, v in attributes.items()}
        if tag == "table":
            rows = widest = 0
        elif tag == "table-row":
            rows, columns = rows + int(own.get("number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            columns += int(own.get("number-columns-repeated", 1))
            widest = max(widest, columns) if "value-type" in own else widest
            if "value-type" in own and rows * widest > _MOST_SPANNED:
                raise HeliogridError(
                    f"a sheet spans {rows:,} rows and {widest:,} columns, over the limit of "
                    f"{_MOST_SPANNED:,} cells for .ods. Clear any stray cell, or save it as .xlsx."
                )

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(content)


def _sheet(cells: Cells, source: Source, name: str, among_others: bool) -> Sheet | None:
    """Only what is filled takes memory, so a stray cell far from the table costs little."""
    lines = array("q", [0])
    spellings: dict[int, dict[str, int]] = defaultdict(lambda: {"": 0})
    rows, codes = (defaultdict[int, array](lambda: array("i")) for _ in range(2))
    for line, index, text in cells:
        if line != lines[-1] or index not in spellings:
            check_shape(line, index + 1, cells=len(lines) * (max([index, *spellings]) + 1))
            lines.extend(range(max(lines[-1] + 1, line - _MOST_BLANK), line + 1))
        rows[index].append(len(lines) - 2)
        codes[index].append(spellings[index].setdefault(text, len(spellings[index])))
    if not spellings:
        return None
    marks = source.lines(1, name * among_others)
    marks = replace(marks, marks=marks.marks + np.array(lines[1:]) - 1)
    columns = [Column("", np.array([""], object), np.zeros(len(marks), np.int8), marks)]
    columns *= max(spellings) + 1
    for index, texts in spellings.items():
        own = np.zeros(len(marks), np.int32)
        own[rows[index]] = codes[index]
        columns[index] = Column("", cleaned(texts), own, marks)
    return Sheet(source.label, name, columns)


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


def frame_sheet(frame: pd.DataFrame, source: Source, headed: bool = True) -> Sheet:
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
        names = [
            _shown(head) * (headed and not str(head).startswith("Unnamed: ")) for head in heads
        ]
        texts = np.array([*names, "", *map(_shown, distinct)], object)
        columns.append(Column("", texts, np.r_[np.arange(depth), codes + depth + 1], lines))
    if not columns:
        raise HeliogridError("it has no columns.")
    return Sheet(source.label, "", columns)
