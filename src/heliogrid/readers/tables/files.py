"""From the bytes of a CSV, text or xlsx file to its header and its cells, all still text."""

import codecs
import csv
import io
import os
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from heliogrid.errors import HeliogridError, warn
from heliogrid.readers.grids.formats import expand
from heliogrid.readers.tables.headers import folded, read_heading
from heliogrid.readers.tables.papers import is_paper, paper_bytes

MOST_BYTES = 500_000_000
"""The largest table that is read; for a workbook, once unpacked."""
MOST_ROWS = 5_000_000
_MOST_COLUMNS = 1000
_PREAMBLE_LINES = 200

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_WIDE_SPACE, _SPACE = r"[ \t]{2,}|\t", r"[ \t]+"
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Sheet:
    label: str
    sources: tuple[str, ...]
    preamble: list[str]
    header: list[str]
    cells: pd.DataFrame
    """Categories of text, with columns numbered from 0 and rows by their line in the file."""


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise HeliogridError(
            f"it holds {size / 1e6:,.0f} MB, over the limit of {MOST_BYTES // 10**6} MB for a "
            "table. Split it by station or by period."
        )


def _content(path: str | os.PathLike[str]) -> tuple[bytes, str, tuple[str, ...]]:
    if is_paper(path):
        return paper_bytes(path), str(path).lower(), ()
    file, *others = expand(path)
    if others or not file.is_file():
        raise HeliogridError("this is not one file. Name a single table.")
    _check_size(file.stat().st_size)
    try:
        return file.read_bytes(), file.name, (str(file.resolve()),)
    except OSError as error:
        raise HeliogridError(f"cannot be read ({error.strerror}). Check the file.") from error


def open_sheet(path: str | os.PathLike[str], names: Iterable[str]) -> Sheet:
    """Find the table in a file. `names` are headings that the user expects."""
    content, label, sources = _content(path)
    expected = {folded(name) for name in names}
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise HeliogridError("this is an old or protected Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        text = _workbook_text(content, expected, label)
    else:
        text = _decode(content, label).replace("\r\r\n", "\n").replace("\r\n", "\n")
        text = text.replace("\r", "\n").rstrip("\x1a")
    if not text.strip():
        raise HeliogridError("the file is empty. Save or copy it again.")
    if text.count("\n") > MOST_ROWS + _PREAMBLE_LINES:
        raise HeliogridError(f"it has over {MOST_ROWS:,} rows, the limit for a table. Split it.")
    _, line, separator = _find_header(text, expected)
    *preamble, first, body = (text + "\n").split("\n", line + 1)
    if separator not in _SEPARATORS:
        first, body = (_with_tabs(part, separator) for part in (first, body))
        _check_no_gaps(first, body, line + 2)
        separator = "\t"
    header, body = _whole_header(first, body, separator)
    return Sheet(label, sources, preamble, header, _cells(body, separator, len(header), line + 2))


def _decode(content: bytes, label: str) -> str:
    head = content[:4000]
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # General detectors do badly on a few accents among numbers, so count likely letters.
        encoding = max(
            _CODE_PAGES,
            key=lambda page: len(
                re.findall("[éèêàâçôûîïëüöäñóíáÉ°²]", content[:200_000].decode(page, "replace"))
            ),
        )
        lenient = content.decode("utf-8", "replace")
        stray = lenient.count("\ufffd")
        encoding = "utf-8" if len(content) - len(lenient) > stray else encoding
        text = content.decode(encoding, "replace")
        if "\0" not in text:
            warn(f"{label}: it is not valid UTF-8, and is read as {encoding}. Check the accents.")
    if "\0" in text:
        raise HeliogridError("this is not a table. Give CSV, text or xlsx.")
    return text.replace("\ufeff", "")


def _workbook_text(content: bytes, expected: set[str], label: str) -> str:
    """The first sheet that holds a station table, as tab-separated text."""
    import openpyxl

    texts = {}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_size(sum(member.file_size for member in archive.infolist()))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers state them wrongly
            rows = ([_shown(cell) for cell in row] for row in sheet.iter_rows())
            csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n").writerows(rows)
            texts[sheet.title] = text.getvalue()
    except HeliogridError:
        raise
    except Exception as error:  # openpyxl lets the faults of zip and XML readers through
        raise HeliogridError("this workbook cannot be read. Save it as .xlsx or CSV.") from error
    scores = {title: _find_header(text, expected)[0] for title, text in texts.items()}
    tables = [title for title, score in scores.items() if score >= max(3, *scores.values()) - 1]
    if len(tables) > 1:
        warn(f"{label}: {len(tables)} sheets hold tables; only the first, '{tables[0]}', is read.")
    return texts[tables[0]] if tables else next(iter(texts.values()), "")


def _shown(cell: object) -> str:
    value = getattr(cell, "value", None)
    if isinstance(value, float | int) and "%" in getattr(cell, "number_format", ""):
        return f"{100 * value:.12g}%"
    return "" if value is None else " ".join(str(value).split())


def _with_tabs(text: str, spaces: str) -> str:
    return re.sub(spaces, "\t", re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text))


def _split(line: str, separator: str) -> list[str]:
    if separator not in _SEPARATORS:
        line, separator = _with_tabs(line, separator), "\t"
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _find_header(text: str, expected: set[str]) -> tuple[int, int, str]:
    """The score, index and separator of the line that names the most roles."""
    lines = text[:1_000_000].split("\n")[:_PREAMBLE_LINES]

    def score(index: int, separator: str) -> int:
        cells = _split(lines[index], separator)[:_MOST_COLUMNS]
        if len(cells) < 2:
            return -1
        headings = [read_heading(cell[:200]) for cell in cells]
        roles = {heading.role for heading in headings} - {None}
        months = {heading.month for heading in headings} - {None}
        named = len(months) == 12 or sum(
            not cell[0].isdigit() for cell, h in zip(cells, headings, strict=True) if h.month
        ) > 2  # fmt: skip
        found = len(roles) + len(expected & set(map(folded, cells))) + 3 * named
        if separator in _SEPARATORS:
            return found
        # The words of a title can look like headings, but no row of as many cells follows them.
        below = (len(_split(line, separator)) for line in lines[index + 1 : index + 4])
        return found - 1 if len(cells) in below else -1

    candidates = (
        (score(index, separator), index, separator)
        for index in range(len(lines))
        for separator in (*_SEPARATORS, _WIDE_SPACE, _SPACE)
    )
    return max(candidates, key=lambda candidate: candidate[0])


def _check_no_gaps(header: str, body: str, first_line: int) -> None:
    """Between spaces, a blank cell would shift those after it into the wrong column."""
    width = header.count("\t")
    for number, line in enumerate(body.split("\n"), first_line):
        if 0 < line.count("\t") != width and re.search(r"\t-?[\d.,]+$", line):
            if re.match(r"(?i)ann|total|mean|moy|average|year", line):
                continue
            raise HeliogridError(
                f"line {number} has {line.count(chr(9)) + 1} cells between spaces, and the header "
                f"{width + 1}. Write NA in empty cells, or save the table as CSV."
            )


def _whole_header(first: str, body: str, separator: str) -> tuple[list[str], str]:
    """A heading may hold a line break; the lines it took are left blank."""
    taken = 0
    while first.count('"') % 2 and re.search(rf'(^|[{separator}])"[^"]*$', first) and taken < 30:
        more, _, body = body.partition("\n")
        first, taken = f"{first} {more}", taken + 1
    header = _split(first, separator)
    if not 0 < len(header) <= _MOST_COLUMNS:
        raise HeliogridError(f"found no header of up to {_MOST_COLUMNS} columns. Add one.")
    return header, "\n" * taken + body


def _cells(body: str, separator: str, width: int, first_line: int) -> pd.DataFrame:
    # Spare columns take trailing separators, and show rows that have a cell too many.
    longest = max(line.count(separator) for line in body[:100_000].split("\n")) + 1
    columns = min(max(width, longest), _MOST_COLUMNS) + 1
    try:
        cells = pd.read_csv(
            io.BytesIO((separator * (columns - 1) + "\n" + body).encode()),
            sep=separator,
            header=None,
            dtype="category",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        ).iloc[1:]
    except pd.errors.ParserError as error:
        number = re.search(r"(line|row) (\d+)", str(error))
        line = int(number[2]) + first_line - (2 if number[1] == "line" else 1) if number else 0
        fault = "opens a quote that never closes" if "EOF" in str(error) else "has too many cells"
        raise HeliogridError(f"line {line} {fault}. Mend that line.") from error
    cells.index = pd.RangeIndex(first_line, first_line + len(cells))
    for spare in range(width, columns):
        texts = cells[spare].cat.categories
        filled = np.asarray(texts.str.contains(r"\d"))[cells[spare].cat.codes]
        notes = cells[0].cat.categories.str.match(r"\s*(#|(?i:source|note))")
        filled &= ~np.asarray(notes)[cells[0].cat.codes]
        if filled.any():
            raise HeliogridError(
                f"line {cells.index[filled][0]} has more cells than the header's {width}. If a "
                f"number or name holds one of the {_SEPARATORS[separator]} that separate the "
                "cells, put it in quotes."
            )
    return cells.iloc[:, :width]
