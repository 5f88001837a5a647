"""The cells of a block that are neither keys nor values. None may be left over."""

from dataclasses import replace

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import SUMMARIES, Audit
from heliogrid.readers.tables.cells.column import Column, are_few
from heliogrid.readers.tables.cells.numbers import is_mark
from heliogrid.readers.tables.files.text import SEPARATORS
from heliogrid.readers.tables.layout.blocks import Block
from heliogrid.readers.tables.layout.rows import adds_up, as_numbers
from heliogrid.readers.tables.words.headings import is_summary

_SAMPLE = 500  # rows


def account_for_the_rest(block: Block, read: bool, audit: Audit) -> None:
    """Only a block that is `read` is refused for what is left over."""
    sheet, axes, rows = block.sheet, block.axes, block.rows
    audit.enter(SUMMARIES, sheet.numeric[rows.summaries].sum())
    audit.ignore("rows without keys", sheet.numeric[rows.unplaced].sum())
    if read and rows.unplaced.size:
        raise HeliogridError(
            f"{sheet.lines[rows.unplaced]}: these values have no date or station of their own, and "
            "are not the mean or total of those above. Label them, or remove them."
        )
    if read:
        _check_widths(block)
    known = {*axes.keys.values(), *(each.index for each in axes.fields)}
    known |= {each.minutes for each in axes.fields if each.minutes}
    for index, column in enumerate(sheet.columns):
        numeric = (
            rows.values[column.numeric[rows.values]] if index not in known else rows.values[:0]
        )
        if not numeric.size:
            continue
        name = axes.names[index] if index < len(axes.names) else ""
        if axes.across and (is_summary(name) or (not name and _sums_rows(block, column))):
            audit.enter(SUMMARIES, numeric.size)
            continue
        audit.ignore(name or f"column {index + 1}", numeric.size)
        if not read or (not name and _counts_rows(column, numeric)):
            continue
        if _breaks_the_series(block, index, name):
            raise HeliogridError(
                f"{sheet.lines[numeric[0]]}: column {index + 1}, headed '{name[:40]}', lies among "
                f"the {axes.across}s but is not one of them. Mend its heading, or remove it."
            )
        if not name:
            audit.remark(f"{sheet.lines[numeric]}: column {index + 1} has no heading; left out.")


def has_yearly_sums(block: Block) -> bool:
    """Whether a column adds the months up, as it would for totals and never for shares."""
    axes, rows = block.axes, block.rows.values[:_SAMPLE]
    last = max(each.index for each in axes.fields)
    after = [i for i, name in enumerate(axes.names) if i > last and is_summary(name)]
    if axes.across != "month" or not after:
        return False
    columns = [block.sheet.columns[i] for i in (*(f.index for f in axes.fields), after[0])]
    *months, year = as_numbers(columns, rows)
    ratio = year / np.maximum(np.sum(months, axis=0), 1e-9)
    ratio = ratio[np.isfinite(ratio)]
    return bool(ratio.size and abs(np.median(ratio) - 1) < 0.01)


def without_broken_rows(block: Block, audit: Audit) -> Block:
    """A few rows with no keys, or with too many or too few cells, are left out and listed."""
    sheet, rows = block.sheet, block.rows
    if not block.axes.fields:
        return block
    broken = np.union1d(rows.unplaced, _misshapen(block))
    if not broken.size or not are_few(broken.size, rows.values.size):
        return block
    audit.ignore("broken rows", sheet.numeric[broken].sum())
    audit.remark(f"{sheet.lines[broken]}: no date, or cells that do not fit the header; left out.")
    kept = rows.values[~np.isin(rows.values, broken)]
    return replace(block, rows=replace(rows, values=kept, unplaced=broken[:0]))


def _misshapen(block: Block) -> np.ndarray:
    """A separator within a cell, or a blank between spaces, shifts the cells after it."""
    sheet, rows = block.sheet, block.rows.values
    width = len(block.headers[0].cells)
    odd = np.zeros(rows.size, bool)
    if sheet.separator == " ":  # words after the last column are a remark
        odd = ~sheet.columns[width - 1].filled[rows]
        for column in sheet.columns[width : width + 1]:
            odd |= column.each(lambda text: is_mark(text) or any(map(str.isdigit, text[:2])))[rows]
        return rows[odd & (sheet.numeric[rows] > 1)]
    remarked = np.zeros(rows.size, bool)
    for column in sheet.columns[max(width, sheet.width) :]:
        if (numeric := column.numeric[rows] & ~remarked).any() and not _sums_rows(block, column):
            odd |= numeric
        remarked |= column.each(lambda text: text[:1].isalpha() and not is_mark(text))[rows]
    return rows[odd]


def _check_widths(block: Block) -> None:
    sheet, odd, width = block.sheet, _misshapen(block), len(block.headers[0].cells)
    if odd.size and sheet.separator == " ":
        raise HeliogridError(
            f"{sheet.lines[odd[0]]} has {sheet.filled[odd[0]]} cells between spaces, and the "
            f"header {width}. Write NA in empty cells, or save the table as CSV."
        )
    if odd.size:
        raise HeliogridError(
            f"{sheet.lines[odd[0]]} has more cells than the header's {width}. If a number or "
            f"name holds one of the {SEPARATORS[sheet.separator]} that separate the cells, "
            "put it in quotes."
        )


def _sums_rows(block: Block, column: Column) -> bool:
    rows = block.rows.values[:_SAMPLE]
    parts = as_numbers([block.sheet.columns[each.index] for each in block.axes.fields], rows)
    return adds_up(parts, as_numbers([column], rows)[0])


def _counts_rows(column: Column, rows: np.ndarray) -> bool:
    counted = as_numbers([column], rows[:_SAMPLE])[0]
    return bool((counted % 1 == 0).all() and (np.diff(counted) > 0).all() and counted.size > 1)


def _breaks_the_series(block: Block, index: int, name: str) -> bool:
    """Whether a column stands where a month, day or year is lacking, or would extend them."""
    axes = block.axes
    if (across := block.headers[0].across) and across.pointed:
        return False
    labels = {each.index: each.facts.get(str(axes.across), "") for each in axes.fields}
    if axes.across in (None, "station") or (name and axes.headings[index].role):
        return False
    before, after = labels.get(index - 1, ""), labels.get(index + 1, "")
    if before.isdigit() and after.isdigit():
        return (int(after) - int(before)) % (12 if axes.across == "month" else 400) != 1
    size = {"month": 12, "day": 31}.get(str(axes.across), 0)
    whole = len(set(labels.values())) >= size
    # Beside eleven months, a column of numbers is the twelfth under some other name.
    return bool(before or after) and (not name or (not whole and len(labels) >= 0.75 * size))
