"""From text to cells: find the separator, and split every line by it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.files.sheet import (
    MOST_COLUMNS,
    PREAMBLE_LINES,
    Sheet,
    Source,
    check_shape,
)

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_WIDE_SPACE, _SPACE = r"[ \t]{2,}|\t", r"[ \t]+"
_HEAD = 1_000_000  # characters
_BATCH = 4_000_000  # characters; the parser takes six times the room of its text
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?|[\d:/-]+")
_MOMENT = re.compile(r"\d+[/.-]\d+[/.-]\d+ \d+:[\d:]+")
_REMARK = re.compile(r"(?<=[\d*#.-])\s+(?=[(\[]?[^\W\d]{2}[^:=]*$)")


@dataclass(frozen=True)
class Clues:
    """What helps to find a table's header."""

    score: Callable[[list[str]], float]
    """How much a row of cells looks like one."""
    line: int | None = None
    """As the user gives it; 0 for none."""
    pointed: bool = False
    """Columns were given by position, so the headings may be unknown."""


def text_sheet(text: str, source: Source, clues: Clues) -> Sheet:
    head = text[:_HEAD].split("\n")[: 5 * PREAMBLE_LINES + (clues.line or 0)]
    found, line, separator = _find_header(head[:PREAMBLE_LINES], clues.score)
    if found < 1:
        found, line, separator = _find_header(head, clues.score)
    if clues.line is not None or found < (2 if clues.pointed else 0.1):
        if shown := _by_values(head[clues.line or 0 :]):
            line, separator = shown
        elif clues.line is None and found <= 0:  # the first lines are enough to say what is wrong
            text = "\n".join(head[:-1] or head)
        line = min(clues.line, len(head)) - 1 if clues.line else line
    *preamble, first, body = (text + "\n").split("\n", line + 1)
    spaced = separator not in SEPARATORS
    if spaced:
        rows = _between_spaces([*preamble, first, *body.split("\n")], line, separator)
        separator, preamble, first, body = (
            "\t",
            rows[:line],
            rows[line],
            "\n".join(rows[line + 1 :]),
        )
    first, body = _whole_header(first, body, separator)
    # Titles are split line by line, so that a stray quote in one takes no others with it.
    writer = csv.writer(top := io.StringIO(), delimiter=separator, lineterminator="\n")
    writer.writerows(_split(each, separator) for each in (*preamble, first))
    columns = _split_cells(top.getvalue() + body, separator, source)
    width = len(_split(first, separator))
    return Sheet(source.label, "", columns, " " if spaced else separator, width)


def _split_cells(text: str, separator: str, source: Source) -> list[Column]:
    count = text.count("\n") + 1

    def width_of(sample: str) -> int:
        width = max(line.count(separator) for line in sample.split("\n")) + 1
        check_shape(count, width)
        return width

    def parse(width: int, start: int, end: int) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO((separator * width + "\n" + text[start:end]).encode(errors="replace")),
            sep=separator,
            header=None,
            dtype="category",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,  # pandas's own batches lose the spare cells of their first lines
        ).iloc[1:]

    ends = [text.find("\n", at) + 1 or len(text) for at in range(_BATCH, len(text), _BATCH)]
    cuts = sorted({0, *ends, len(text)})
    try:
        try:
            with ThreadPoolExecutor(2) as pool:
                parts = list(pool.map(partial(parse, width_of(text[:100_000])), cuts, cuts[1:]))
        except pd.errors.ParserError:  # a later block may be wider, or a cut be within quotes
            parts = [parse(width_of(text), 0, len(text))]
    except pd.errors.ParserError as error:
        if "memory" in str(error):
            raise MemoryError from error
        number = re.search(r"(line|row) (\d+)", str(error))
        line = int(number[2]) - (number[1] == "line") if number else 0
        fault = "opens a quote that never closes" if "EOF" in str(error) else "has too many cells"
        raise HeliogridError(f"line {line} {fault}. Mend that line.") from error
    lines = source.lines(sum(map(len, parts)))
    columns = (union_categoricals([part[index] for part in parts]) for index in parts[0])
    return [Column("", cleaned(each.categories), each.codes, lines) for each in columns]


def cleaned(spellings: Iterable[str]) -> np.ndarray:
    texts = np.array([text.strip() for text in spellings], object)
    # Spreadsheets mark text with a leading apostrophe, or as ="text".
    for index in np.flatnonzero(np.isin(texts.astype("U1"), ["'", "="])):
        texts[index] = re.sub(r"^'(?=[-+=@\d])|^=\"(.*)\"$", r"\1", texts[index])
    return texts


def _split(line: str, separator: str) -> list[str]:
    if separator not in SEPARATORS:
        line, separator = re.sub(separator, "\t", line.strip()), "\t"
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _find_header(lines: list[str], score: Callable[[list[str]], float]) -> tuple[float, int, str]:
    """The score, index and separator of the line that looks most like a header."""
    candidates = []
    for separator in (*SEPARATORS, _WIDE_SPACE, _SPACE):
        rows = [_split(line, separator)[: MOST_COLUMNS + 1] for line in lines]
        counts = [sum(bool(_NUMBER.fullmatch(cell)) for cell in row[:40]) for row in rows]
        for index, cells in enumerate(rows):
            # Rows of values need no scoring, unless they are the first or could number the days.
            after_values = index and counts[index] and counts[index - 1] >= counts[index]
            like_last = index > 1 and _shape(lines[index]) == _shape(lines[index - 1])
            if len(cells) < 2 or after_values or like_last:
                continue
            found = score(cells)
            below = range(index + 1, min(index + 7, len(rows)))
            fitting = sum(counts[i] > 0 and _fits(rows[i], len(cells)) for i in below)
            # The words of a title can look like headings, but no rows of as many cells follow.
            if separator in SEPARATORS:
                candidates.append((found + 0.5 * (found > 0 < fitting), 6, index, separator))
            elif fitting:
                candidates.append((found - 0.25, fitting, index, separator))
    found, _, index, separator = max(candidates, key=lambda c: c[:2], default=(0, 0, 0, ","))
    return found, index, separator


def _fits(cells: list[str], width: int) -> bool:
    """Whether a row has so many cells, before any remark that follows its last number."""
    return len(cells) == width or (
        len(cells) > width
        and bool(_REMARK.match(" ".join(cells[width - 1 :]), len(cells[width - 1])))
        and sum(bool(_NUMBER.fullmatch(cell)) for cell in cells[:width]) > width / 2
    )


def _by_values(lines: list[str]) -> tuple[int, str] | None:
    """The separator that yields most numbers, and the first line that has the usual cells."""

    def numbers(cells: list[str]) -> int:
        return sum(bool(_NUMBER.fullmatch(c)) + 2 * bool(_MOMENT.fullmatch(c)) for c in cells[:40])

    splits = {
        separator: [_split(line, separator) for line in lines[: 2 * PREAMBLE_LINES]]
        for separator in (*SEPARATORS, _WIDE_SPACE, _SPACE)
    }
    separator = max(splits, key=lambda s: sum(numbers(row) for row in splits[s] if len(row) > 1))
    widths = Counter(len(row) for row in splits[separator] if len(row) > 1 and numbers(row))
    if not widths:
        return None
    usual = max(widths, key=lambda width: (widths[width], width))
    return [len(row) for row in splits[separator]].index(usual), separator


def _shape(line: str) -> str:
    return re.sub(r"\d+", "0", line)


def _between_spaces(lines: list[str], header: int, spaces: str) -> list[str]:
    """Lines with tabs between their cells. A blank cell shows only where columns line up."""
    cell = re.compile(r"\S+" if spaces == _SPACE else r"\S+(?: \S+)*")
    heads = [found.span() for found in cell.finditer(lines[header].expandtabs())]

    def aligned(line: str) -> list[str]:
        cells = [""] * len(heads)
        for found in cell.finditer(line.expandtabs()):
            under = [i for i, (a, b) in enumerate(heads) if a < found.end() and found.start() < b]
            if len(under) != 1 or cells[under[0]]:
                return []
            cells[under[0]] = found[0]
        return cells

    def without_remark(line: str) -> str:
        """Words beyond the last heading belong to no column."""
        end = heads[-1][1]
        gaps = _REMARK.finditer(line) if len(line) > end else ()
        return line[: next((gap.start() for gap in gaps if gap.end() > end), None)]

    split = str.split if spaces == _SPACE else cell.findall
    rows, tabs = ["\t".join(split(line)) for line in lines], len(heads) - 1
    first = map(without_remark, lines[header + 1 : header + 50] if heads else ())
    whole = [line for line in first if len(split(line)) == len(heads)]
    lined_up = bool(whole) and all(map(aligned, whole))
    for index in range(header + 1, len(rows)):
        line, row = lines[index], rows[index]
        if lined_up and (bare := without_remark(line)) != line:
            line, row = bare, "\t".join(split(bare))
            rows[index] = row
        if not row or row.count("\t") == tabs:
            continue
        words = line.split()
        if len(words) > len(heads):  # a mark may stand apart from its value
            words = re.sub(r"(?<=\d) ([*#])(?!\S)", r"\1", line).split()
        if lined_up and _NUMBER.fullmatch(words[-1].rstrip("*#")) and (placed := aligned(line)):
            rows[index] = "\t".join(text or "-" * (i > 1) for i, text in enumerate(placed))
        elif lined_up and index <= header + 2 and len(words) > 1 and (placed := aligned(line)):
            rows[index] = "\t".join(placed)  # units, under their headings
        elif len(words) == len(heads):
            rows[index] = "\t".join(words)
    return rows


def _whole_header(first: str, body: str, separator: str) -> tuple[str, str]:
    """A heading may hold a line break; the lines it took are left blank."""
    taken = 0
    while first.count('"') % 2 and re.search(rf'(^|[{separator}])"[^"]*$', first) and taken < 30:
        more, _, body = body.partition("\n")
        first, taken = f"{first} {more}", taken + 1
    return first, "\n" * taken + body
