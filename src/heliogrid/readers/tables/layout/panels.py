"""Tables that stand side by side on one sheet."""

from dataclasses import replace
from itertools import pairwise

from heliogrid.readers.tables.files.sheet import Sheet
from heliogrid.readers.tables.layout.headers import Header
from heliogrid.readers.tables.words.headings import TIME_ROLES, VALUE_ROLES


def panels(sheet: Sheet, header: Header) -> list[Sheet]:
    """A sheet for each table, where the header starts again further right; else the sheet."""
    cells, roles = header.cells, [heading.role for heading in header.headings]
    first = next((i for i, role in enumerate(roles[:-1]) if role in TIME_ROLES), None)
    if first is None:
        return [sheet]
    # "Year" may come again after the months, but then heads their total, and nothing follows.
    starts = [
        index
        for index in range(first, len(cells) - 1)
        if cells[index] == cells[first]
        and (cells[index + 1] == cells[first + 1] or roles[index + 1] in VALUE_ROLES)
    ]
    if len(starts) < 2 or min(b - a for a, b in pairwise(starts)) < 2:
        return [sheet]
    while starts[0] and cells[starts[0] - 1] and len({cells[i - 1] for i in starts}) == 1:
        starts = [index - 1 for index in starts]
    shared = sheet.columns[: starts[0]]
    left, *others = (
        replace(sheet, columns=[*shared, *sheet.columns[start:end]])
        for start, end in pairwise([*starts, len(sheet.columns)])
    )
    titles = {row: left.text(row) for row in range(header.row)}
    return [left, *(replace(other, shared_titles=titles) for other in others)]
