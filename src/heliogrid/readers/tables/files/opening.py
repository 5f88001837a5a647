"""Open whatever holds tables, within the limits."""

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, TypeAlias

import pandas as pd

from heliogrid.errors import HeliogridError, naming
from heliogrid.readers.grids.formats import expand, format_of
from heliogrid.readers.tables.files.encodings import decode
from heliogrid.readers.tables.files.forms import respelled
from heliogrid.readers.tables.files.sheet import MOST_BYTES, Sheet, Source, check_shape, check_size
from heliogrid.readers.tables.files.text import Clues, text_sheet
from heliogrid.readers.tables.files.workbooks import OLE, ZIP, frame_sheet, workbook_sheets
from heliogrid.readers.tables.papers import is_paper, paper_bytes

Table: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Tables: TypeAlias = Table | Sequence[Table]

_SUFFIXES = (
    *(".csv", ".txt", ".tsv", ".dat", ".prn", ".tab", ".pen", ".wth"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
)
_OTHER_SUFFIXES = re.compile(r"(?i)\.(nc4?|cdf|h5|hdf5?|tiff?|gri?b\d?|(geo)?json)")
_GZIP = b"\x1f\x8b"


@dataclass(frozen=True)
class Input:
    """Tables, with their patterns expanded."""

    tables: list[Table]

    @classmethod
    def of(cls, given: Tables) -> "Input":
        tables: list[Table] = []
        for table in [given] if isinstance(given, str | os.PathLike | pd.DataFrame) else given:
            if isinstance(table, pd.DataFrame) or is_paper(table):
                tables.append(table)
            else:
                tables += expand(table)
        if not tables:
            raise HeliogridError("no tables were given.")
        return cls(tables)

    @property
    def label(self) -> str:
        others = len(self.tables) - 1
        return _label(self.tables[0]) + f" and {others} more" * bool(others)

    @property
    def name(self) -> str:
        """How an error names them: a single file as it was given."""
        first, *others = self.tables
        return self.label if others or not isinstance(first, Path) else str(first)

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(str(table.resolve()) for table in self.tables if isinstance(table, Path))

    def sheets(self, clues: Clues, only: str | None = None, named: bool = False) -> list[Sheet]:
        """Messages name the file of each line if there are several, or if `named`."""
        origins: list[str] = []
        sheets, several = [], named or len(self.tables) > 1
        labels = [_label(table) for table in self.tables]
        for table, label in zip(self.tables, labels, strict=True):
            if isinstance(table, Path) and labels.count(label) > 1:
                label = f"{table.resolve().parent.name}/{label}"
            with naming(label if several else self.name):
                found = _sheets(table, Source(label, origins, several), clues, only)
                if not found:
                    raise HeliogridError("the file is empty. Save or copy it again.")
            sheets += found
        if only is not None and not any(sheet.name for sheet in sheets):
            raise HeliogridError("--sheet applies to workbooks, and this is none. Leave it out.")
        return sheets


def holds_tables(given: Tables) -> bool:
    """Whether an input is of tables rather than grids, by the first that it names."""
    first = given if isinstance(given, str | os.PathLike | pd.DataFrame) else next(iter(given), "")
    if isinstance(first, pd.DataFrame) or is_paper(first):
        return True
    try:
        path = expand(first)[0]
    except HeliogridError:  # whichever reader comes next will say that it is not there
        return Path(first).suffix.lower() in _SUFFIXES
    if not path.is_file() or format_of(path):
        return False
    return path.suffix.lower() in _SUFFIXES or (
        not _OTHER_SUFFIXES.fullmatch(path.suffix) and _looks_like_a_table(path)
    )


def _open(path: Path) -> IO[bytes] | gzip.GzipFile:
    with path.open("rb") as file:
        packed = file.read(2) == _GZIP
    return gzip.open(path) if packed else path.open("rb")


def _looks_like_a_table(path: Path) -> bool:
    """Lines of text with digits in them, and neither markup nor a grid's header."""
    try:
        with _open(path) as file:
            head = file.read(20_000)
    except (OSError, EOFError, zlib.error):
        return False
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        head = head.decode("utf-16", "replace").encode()
    other = re.search(rb"(?i)[\0-\x08]|\A\s*[<{]|\bcellsize\s", head)
    return not other and bool(re.search(rb"[\r\n].*\d", head))


def holds_grids(given: Tables) -> bool:
    """Whether it is known to be in a format of grids. A file of any other name may be a table."""
    if isinstance(given, pd.DataFrame):
        return False
    first = given if isinstance(given, str | os.PathLike) else next(iter(given), "")
    return isinstance(first, str | os.PathLike) and Path(first).suffix.lower() in (
        ".nc",
        ".nc4",
        ".zarr",
    )


def _label(table: Table) -> str:
    if isinstance(table, pd.DataFrame):
        return "DataFrame"
    return table.name if isinstance(table, Path) else str(table).lower()


def _sheets(table: Table, source: Source, clues: Clues, only: str | None) -> list[Sheet]:
    if isinstance(table, pd.DataFrame):
        return [frame_sheet(table, source, headed=clues.line != 0)]
    content = paper_bytes(table) if is_paper(table) else _content(Path(table))
    if content.startswith((ZIP, OLE)):
        return workbook_sheets(content, source, only)
    text = respelled(decode(content, source.label))
    del content
    return [text_sheet(text, source, clues)] if text and not text.isspace() else []


def _content(path: Path) -> bytes:
    """The limits are checked before the file is held in memory."""
    if not path.is_file():
        raise HeliogridError("this is not a file. Name a table, or several with a pattern.")
    check_size(path.stat().st_size)
    try:
        with _open(path) as file:
            if not file.read(4).startswith((ZIP, OLE)):
                rows = 0
                for piece in iter(partial(file.read, 2**22), b""):
                    rows += piece.count(b"\n") or piece.count(b"\r")
                    check_shape(rows)
                    check_size(file.tell())
            file.seek(0)
            return file.read(MOST_BYTES) if isinstance(file, gzip.GzipFile) else file.read()
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise HeliogridError("it is cut short or damaged. Download it again.") from error
    except OSError as error:
        raise HeliogridError(f"cannot be read ({error.strerror}). Check the file.") from error
