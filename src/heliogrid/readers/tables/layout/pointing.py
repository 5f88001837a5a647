"""The header of a sheet where the user has pointed at its line or at its columns."""

from dataclasses import replace

import numpy as np

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.files.sheet import PREAMBLE_LINES, Sheet
from heliogrid.readers.tables.layout.across import NUMBERED, Across, find_across
from heliogrid.readers.tables.layout.headers import Header, Outline, is_prose, outline
from heliogrid.readers.tables.layout.keys import ANGLE_PARTS, FITS
from heliogrid.readers.tables.request import NAMED, Request
from heliogrid.readers.tables.words.headings import VALUE_ROLES, WEAK, Heading

_WHOLE_SERIES = (12, 24, 28, 29, 30, 31, 36, 365, 366)  # columns
_TIERS = 3  # rows


def outlined(sheet: Sheet, request: Request) -> tuple[Sheet, Outline]:
    """The outline as the user gives it, or else as found. A sheet with no header gains one."""
    sheet, number = _padded(sheet, request), request.header_row
    found = outline(sheet, request)
    if number:
        found = outline(sheet, request, _header(sheet, _row_of(sheet, number), request))
    elif number == 0 or not found.headers:
        row = likely_header(sheet, found, request) if number is None else None
        if row is not None:
            header = _header(sheet, row, request)
            valued = any(h.role in VALUE_ROLES and h.rank < WEAK for h in header.headings)
            found = outline(sheet, request, header) if valued or request.pointed else found
        elif number == 0 or request.pointed:
            sheet, header = _with_header(sheet, _first_values(sheet, found, request), request)
            found = outline(sheet, request, header)
    if not request.pointed:
        return sheet, found
    # Other tables on the sheet, such as a list of stations, keep their own headings.
    ends = [*(header.row for header in found.headers[1:]), len(sheet.lines)]
    sizes = [sheet.numeric[h.row : end].sum() for h, end in zip(found.headers, ends, strict=True)]
    main = found.headers[int(np.argmax(sizes))]
    headers = [_pointed(sheet, h, request) if h.resembles(main) else h for h in found.headers]
    return sheet, replace(found, headers=headers)


def _padded(sheet: Sheet, request: Request) -> Sheet:
    """A run of days may end in columns that are blank throughout."""
    count = len(sheet.columns)
    reach = max((run[-1] + 1 for run in request.pointed.values() if run[0] < count), default=0)
    if reach <= count:
        return sheet
    blank = Column("", np.array([""], object), np.zeros(len(sheet.lines), np.int8), sheet.lines)
    return replace(sheet, columns=sheet.columns + [blank] * (reach - count))


def likely_header(sheet: Sheet, found: Outline, request: Request) -> int | None:
    """The row of words that stands over the values, whatever its language."""
    first = _first_values(sheet, found, request)
    above = np.flatnonzero(sheet.filled[:first])[-_TIERS:]
    wide = 2 * sheet.filled[above] > max(sheet.filled[first], 2)
    above = above[wide & (2 * sheet.numeric[above] < sheet.filled[above])]
    return int(above[sheet.filled[above].argmax()]) if above.size else None


def _first_values(sheet: Sheet, found: Outline, request: Request) -> int:
    """The first row that begins as the middle one does, and has the times that were pointed at."""
    rows = np.flatnonzero(found.data)
    if not rows.size:
        return int(np.flatnonzero(sheet.filled).max(initial=0))
    key = next(column for column in sheet.columns if column.numeric[rows[rows.size // 2]])
    times = {r: run[0] for r, run in request.pointed.items() if r in FITS and len(run) == 1}
    for row in rows[key.numeric[rows]][:PREAMBLE_LINES].tolist():
        cells = dict(enumerate(sheet.cells(row)))
        texts = {role: cells.get(index, "") for role, index in times.items()}
        short_year = texts.get("year", "").isdigit()
        timed = all(FITS[r](text) or (r == "year" and short_year) for r, text in texts.items())
        if timed and (times or not is_prose(sheet.text(row))):
            return row
    return int(rows[0])


def _row_of(sheet: Sheet, number: int) -> int:
    rows = np.flatnonzero((sheet.lines.numbers == number) & (sheet.filled > 0))
    if not rows.size:
        raise HeliogridError(
            f"{_within(sheet)}line {number} holds nothing. Count --header-row from 1, with the "
            "blank lines."
        )
    return int(rows[0])


def _within(sheet: Sheet) -> str:
    return f"{sheet.origin}: " * bool(sheet.origin)


def _header(sheet: Sheet, row: int, request: Request) -> Header:
    cells = sheet.cells(row)
    headings = request.headings(cells)
    return Header(row, cells, headings, find_across(cells, headings))


def _with_header(sheet: Sheet, row: int, request: Request) -> tuple[Sheet, Header]:
    """With a row of the columns' positions before `row`."""
    reach = max((run[-1] + 1 for run in request.pointed.values()), default=0)
    filled = max((i + 1 for i, c in enumerate(sheet.columns) if c.filled[row:].any()), default=1)
    names = [f"#{index + 1}" for index in range(min(filled, max(sheet.width, reach)))]
    lines = sheet.lines[np.insert(np.arange(len(sheet.lines)), row, row)]
    columns = [
        replace(
            column,
            texts=np.append(column.texts, "".join(names[index : index + 1])),
            codes=np.insert(column.codes.astype(np.int32), row, column.texts.size),
            lines=lines,
        )
        for index, column in enumerate(sheet.columns)
    ]
    return replace(sheet, columns=columns), Header(row, names, [Heading()] * len(names))


def _pointed(sheet: Sheet, header: Header, request: Request) -> Header:
    reach = max(run[-1] + 1 for run in request.pointed.values())
    if reach > (count := len(sheet.columns)):
        raise HeliogridError(
            f"{_within(sheet)}there is no column #{reach}. Count --column from 1"
            + (", or choose with --sheet." if sheet.name else f" to {count}.")
        )
    spare = reach - len(header.cells)
    cells, headings = header.cells + [""] * spare, header.headings + [Heading()] * spare
    series = []
    for role, run in request.pointed.items():
        if len(run) > 1 and role not in ("lat", "lon"):
            series.append(_across(header, role, _without_flags(sheet, header.row, run)))
            continue
        for index, part in zip(run, ANGLE_PARTS, strict=False):
            headings[index] = replace(headings[index], role=role + part, rank=NAMED, month=None)
    for index in (index for run in request.pointed.values() for index in run):
        cells[index] = cells[index] or f"#{index + 1}"
    across = None if request.pointed.keys() & {*VALUE_ROLES, "value"} else header.across
    if series:
        labels = {index: label for each in series for index, label in each.labels.items()}
        elements = {index: own for each in series for index, own in each.elements.items()}
        across = Across(series[0].role, dict(sorted(labels.items())), elements, pointed=True)
    return Header(header.row, cells, headings, across)


def _without_flags(sheet: Sheet, row: int, run: range) -> range:
    """Every second or third column of a run, if those between hold no numbers."""
    numeric = {index for index in run if sheet.columns[index].numeric[row + 1 :].any()}
    apart = (run[::step] for step in (3, 2) if len(numeric) > 2 and numeric <= set(run[::step]))
    return next(apart, run)


def _across(header: Header, role: str, run: range) -> Across:
    """The run's own headings date it if they can. Otherwise it is counted from 1."""
    elements = dict.fromkeys(run, Heading(role, rank=NAMED)) if role in VALUE_ROLES else {}
    own = header.across
    if own and own.labels.keys() >= set(run):
        meant = role if role in FITS and own.role == NUMBERED else own.role
        return Across(meant, {index: own.labels[index] for index in run}, elements)
    if role == "year" or (role not in FITS and len(run) not in _WHOLE_SERIES):
        raise HeliogridError(
            f"no headings say what the {len(run)} columns from #{run[0] + 1} are. If they are days "
            f"or months from the first, pass --column day=#{run[0] + 1}:{run[-1] + 1} or month=."
        )
    labels = {index: str(number) for number, index in enumerate(run, 1)}
    return Across(role if role in FITS else NUMBERED, labels, elements)
