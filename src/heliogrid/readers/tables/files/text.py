"""From text to cells: find the separator, and split every line by it."""

import csv
import io
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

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
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?|[\d:/-]+")

Scorer = Callable[[list[str]], float]
"""How much a row of cells looks like a header."""


def text_sheet(text: str, source: Source, score: Scorer) -> Sheet:
    head = text[:_HEAD].split("\n")[: 5 * PREAMBLE_LINES]
    found, line, separator = _find_header(head[:PREAMBLE_LINES], score)
    if found < 1:
        found, line, separator = _find_header(head, score)
    if found <= 0:  # the first lines are enough to say what is wrong
        text = "\n".join(head[:-1] or head)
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
    columns = split_cells(top.getvalue() + body, separator, source)
    width = len(_split(first, separator))
    return Sheet(source.label, "", columns, " " if spaced else separator, width)


def split_cells(text: str, separator: str, source: Source, sheet: str = "") -> list[Column]:
    count = text.count("\n") + 1

    def parse(sample: str) -> pd.DataFrame:
        width = max(line.count(separator) for line in sample.split("\n")) + 1
        check_shape(count, width)
        return pd.read_csv(
            io.BytesIO((separator * width + "\n" + text).encode(errors="replace")),
            sep=separator,
            header=None,
            dtype="category",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        ).iloc[1:]

    try:
        try:
            cells = parse(text[:100_000])
        except pd.errors.ParserError:  # a later block may be wider
            cells = parse(text)
    except pd.errors.ParserError as error:
        if "memory" in str(error):
            raise MemoryError from error
        number = re.search(r"(line|row) (\d+)", str(error))
        line = int(number[2]) - (number[1] == "line") if number else 0
        fault = "opens a quote that never closes" if "EOF" in str(error) else "has too many cells"
        raise HeliogridError(f"line {line} {fault}. Mend that line.") from error
    lines = source.lines(len(cells), sheet)
    return [
        Column("", _cleaned(column.cat.categories), column.cat.codes.to_numpy(), lines)
        for _, column in cells.items()
    ]


def _cleaned(spellings: pd.Index) -> np.ndarray:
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


def _find_header(lines: list[str], score: Scorer) -> tuple[float, int, str]:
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
            fitting = sum(counts[i] > 0 and len(rows[i]) == len(cells) for i in below)
            # The words of a title can look like headings, but no rows of as many cells follow.
            if separator in SEPARATORS:
                candidates.append((found + 0.5 * (found > 0 < fitting), 6, index, separator))
            elif fitting:
                candidates.append((found - 0.25, fitting, index, separator))
    found, _, index, separator = max(candidates, key=lambda c: c[:2], default=(0, 0, 0, ","))
    return found, index, separator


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

    split = str.split if spaces == _SPACE else cell.findall
    rows, tabs = ["\t".join(split(line)) for line in lines], len(heads) - 1
    whole = [i for i in range(header, min(header + 50, len(rows))) if rows[i].count("\t") == tabs]
    lined_up = len(whole) > 1 and all(aligned(lines[i]) for i in whole)
    for index in [i for i, row in enumerate(rows) if row.count("\t") != tabs and row]:
        words = lines[index].split()
        if index < header:
            continue
        if lined_up and _NUMBER.fullmatch(words[-1]) and (placed := aligned(lines[index])):
            rows[index] = "\t".join(text or "-" * (i > 1) for i, text in enumerate(placed))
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
