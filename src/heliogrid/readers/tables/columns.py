"""Give each column its role, drop rows that hold no data, and unfold months that lie in columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from heliogrid.conventions.time.seasons import month_number
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells import Column, is_missing, numbers
from heliogrid.readers.tables.files import Sheet
from heliogrid.readers.tables.headers import (
    ROLES,
    VALUE_ROLES,
    Heading,
    folded,
    is_summary,
    is_total,
    read_heading,
)

_TIME_ROLES = ("date", "month", "dayofyear", "day")


@dataclass(frozen=True)
class LongTable:
    """One row for each place and time."""

    columns: dict[str, Column]
    units: dict[str, str]
    """What the table says of each role's units."""


def _headings(sheet: Sheet, chosen: Mapping[str, str]) -> list[Heading]:
    headings = [read_heading(name) for name in sheet.header]
    for role, name in chosen.items():
        index = _index_of(role, name, sheet.header)
        headings[index] = Heading(role, headings[index].units, rank=-1)
    return headings


def place_columns(sheet: Sheet, chosen: Mapping[str, str]) -> LongTable:
    """Only the columns that say where, and the rows in which they say anything."""
    headings = [h if h.role not in _TIME_ROLES else Heading() for h in _headings(sheet, chosen)]
    places = _best_columns(headings, sheet.header, ("place",))
    for role in {"lat", "lon"} - places.keys():
        raise HeliogridError(
            f"found no {role} column among {_listing(sheet.header)}. "
            f"Name it with --column {role}=NAME."
        )
    columns = {role: Column.of(sheet.header[i], sheet.cells[i]) for role, i in places.items()}
    keep = columns["lat"].each(bool) | columns["lon"].each(bool)
    if not keep.any():
        raise HeliogridError("there are no rows below the header. Check the file.")
    return LongTable(
        {role: column.rows(keep) for role, column in columns.items()},
        {role: headings[i].units for role, i in places.items()},
    )


def assign_roles(sheet: Sheet, chosen: Mapping[str, str], wanted: tuple[str, ...]) -> LongTable:
    everything = [Column.of(name, sheet.cells[i]) for i, name in enumerate(sheet.header)]
    headings = _headings(sheet, chosen)
    months = [i for i, heading in enumerate(headings) if heading.month]
    wide = len(months) > 2
    places = _best_columns(headings, sheet.header, wanted)
    if wide:
        places = {role: i for role, i in places.items() if role not in (*_TIME_ROLES, *VALUE_ROLES)}
        # After the months, "Year" heads their total.
        if places.get("year", -1) > months[-1] and "year" not in chosen:
            del places["year"]
    values = months if wide else [places[role] for role in VALUE_ROLES if role in places]
    _check_found(wanted, {*places, *(VALUE_ROLES if wide else ())}, sheet.header)

    units = {role: headings[i].units or _legend(sheet, i) for role, i in places.items()}
    keep, second_line = _data_rows(everything, places, values, wide)
    units = {role: units[role] or second_line.get(i, "") for role, i in places.items()}
    if not keep.any():
        raise HeliogridError("there are no rows below the header. Check the file.")
    everything = [column.rows(keep) for column in everything]
    spans = everything[places["date"]].texts if "date" in places else [""]
    if all(re.fullmatch(r"\d{4}\D+\d{4}", text) for text in spans):
        places["span"] = places.pop("date")
    table = LongTable({role: everything[i] for role, i in places.items()}, units)
    return _unfolded(table, everything, headings, sheet.preamble, wanted) if wide else table


def _index_of(role: str, name: str, header: list[str]) -> int:
    if role not in ROLES:
        raise HeliogridError(f"--column: '{role}' is not a role. Use one of {', '.join(ROLES)}.")
    for spelled in (str.strip, folded, lambda text: re.split(r" ?[(\[]", folded(text))[0]):
        matches = [i for i, text in enumerate(header) if spelled(text) == spelled(name)]
        if len(matches) > 1:
            raise HeliogridError(f"{len(matches)} columns are named '{name}'. Rename one.")
        if matches:
            return matches[0]
    raise HeliogridError(f"there is no column '{name}'. The columns are {_listing(header)}.")


def _listing(header: list[str]) -> str:
    return ", ".join(name[:30] for name in header[:30] if name) + ", …" * (len(header) > 30)


def _is_wanted(role: str, wanted: tuple[str, ...]) -> bool:
    return not wanted or role.removesuffix("_fraction") in wanted


def _best_columns(
    headings: list[Heading], header: list[str], wanted: tuple[str, ...]
) -> dict[str, int]:
    places = {}
    for role in dict.fromkeys(h.role for h in headings if h.role and not h.month):
        if role in VALUE_ROLES and not _is_wanted(role, wanted):
            continue
        ranks = {i: h.rank for i, h in enumerate(headings) if h.role == role and not h.month}
        first, *rivals = (i for i, rank in ranks.items() if rank == min(ranks.values()))
        if rivals and role in (*VALUE_ROLES, "lat", "lon", "date", "month"):
            raise HeliogridError(
                f"'{header[first]}' and '{header[rivals[0]]}' could both be the {role}. "
                f"Choose with --column {role}=NAME, or rename one."
            )
        places[role] = first
    if {"sunshine", "sunshine_fraction"} <= places.keys():
        hours, fraction = (headings[places[role]].rank for role in VALUE_ROLES[:2])
        if min(hours, fraction) < 0 <= max(hours, fraction):  # the user chose one
            del places["sunshine" if hours > fraction else "sunshine_fraction"]
    return places


def _check_found(wanted: tuple[str, ...], found: set[str], header: list[str]) -> None:
    found = {role.removesuffix("_fraction") for role in found}
    lacking = [role for role in wanted if role not in found]
    if lacking or not found & set(VALUE_ROLES):
        role = lacking[0] if lacking else "sunshine"
        raise HeliogridError(
            f"found no {role} column among {_listing(header)}. Name it with --column {role}=NAME."
        )


def _legend(sheet: Sheet, index: int) -> str:
    """The units in a line of the preamble such as "sun: - Sunshine duration (hours)"."""
    pattern = rf"\W*{re.escape(folded(sheet.header[index]))} ?[:=].*\((.*)\)\W*"
    found = (re.fullmatch(pattern, folded(line)) for line in sheet.preamble)
    return next((match[1] for match in found if match), "")


def _data_rows(
    columns: list[Column], places: dict[str, int], values: list[int], wide: bool
) -> tuple[np.ndarray, dict[int, str]]:
    """Which rows hold data, and the units that a second line of the header gives."""

    def any_of(indices: list[int], test: object) -> np.ndarray:
        found = (columns[i].each(test) for i in indices)  # type: ignore[arg-type]
        return np.logical_or.reduce([np.zeros(columns[0].codes.size, bool), *found])

    def has_digit(text: str) -> bool:
        return any(map(str.isdigit, text))

    times = [places[role] for role in (*_TIME_ROLES, "year") if role in places][:2]
    labels = [places[role] for role in ("station", "year") if role in places] or [0]
    valued = any_of(values, lambda text: text[:1].isdigit() or has_digit(text))
    if wide:
        placed = any_of([places[role] for role in ("lat",) if role in places], has_digit)
        keep = (valued | placed) & ~any_of(
            [places[role] for role in ("year",) if role in places], is_summary
        )
    else:
        timed = any_of(times[:1], lambda text: not is_missing(text))
        alone = sum(column.each(bool).astype(np.int16) for column in columns[:8]) < 2
        sentence = any_of(times[:1], lambda text: len(re.findall(r"[^\W\d]", text)) > 12)
        summary = any_of(times, is_summary) | (~timed & any_of([0, *labels], is_summary))
        keep = (valued | (timed & ~sentence & ~(alone & ~any_of(times, has_digit)))) & ~summary
        keep &= ~any_of(times[:1], lambda text: bool(re.fullmatch(r"[-=:_ ]{3,}", text))) | valued
    keep &= ~any_of([0, *labels], is_total)
    keep &= ~columns[0].each(lambda text: text.startswith("#") and not text[1:2].isalnum())
    if values:
        repeated = columns[values[0]]
        keep &= ~repeated.each(repeated.name.__eq__) | repeated.name.isdigit()

    filled = np.flatnonzero(any_of(values, bool))[:1]
    second = {i: str(c.texts[c.codes[row]]) for i, c in enumerate(columns) for row in filled}
    spelled = [second[i] for i in values if second.get(i)]
    wordy = all(re.match(r"[(\[]?([^\W\d]|%)", t) and not is_missing(t) for t in spelled)
    if (
        spelled
        and wordy
        and not any(has_digit(second[i]) or month_number(second[i]) for i in times)
    ):
        keep[filled] = False
        return keep, {i: text.strip("()[]") for i, text in second.items()}
    return keep, {}


def _unfolded(
    table: LongTable,
    columns: list[Column],
    headings: list[Heading],
    preamble: list[str],
    wanted: tuple[str, ...],
) -> LongTable:
    """One row for each month of each row. The quantity is named by a column, or is sunshine."""
    months = [i for i, heading in enumerate(headings) if heading.month]
    count = columns[0].codes.size
    of_row = [_titled(preamble)] * count
    for index, column in enumerate(columns):
        named = [read_heading(text) for text in column.texts] if index not in months else []
        if any(each.role in VALUE_ROLES and each.rank < 2 for each in named):
            of_row = [named[code] for code in column.codes]
    if "units" in table.columns:
        given = table.columns["units"].each(str, object)
        of_row = [replace(h, units=h.units or text) for h, text in zip(of_row, given, strict=True)]

    row = np.repeat(np.arange(count), len(months))
    lines = columns[0].lines[row]
    long = {
        role: Column(column.name, column.texts, column.codes[row], lines)
        for role, column in table.columns.items()
        if role != "units"
    }
    month_texts = np.array([str(headings[i].month) for i in months], object)
    long["month"] = Column("month", month_texts, np.tile(np.arange(len(months)), count), lines)
    texts = np.concatenate([[""], *(columns[i].texts for i in months)])
    offsets = np.cumsum([1, *(columns[i].texts.size for i in months)])
    codes = np.stack([columns[i].codes + n for i, n in zip(months, offsets, strict=False)], axis=1)
    by_column = np.array([headings[i].role or "" for i in months])
    roles = np.where(by_column != "", by_column, np.array([[h.role or ""] for h in of_row]))
    units = dict(table.units)
    for role in (r for r in VALUE_ROLES if _is_wanted(r, wanted) and (roles == r).any()):
        held = np.where(roles == role, codes, 0).ravel()
        long[role] = Column(role, texts, held, lines).rows(np.ones(held.size, bool))
        stated = {h.units for h in of_row if h.role == role}
        stated |= {headings[i].units for i in months if headings[i].role in (role, None)}
        if len(stated - {""}) > 1:
            raise HeliogridError(f"the {role} comes in several units. Convert it to one.")
        units[role] = max(stated)
    if units.get("sunshine") == "" and _sums_to_a_year(columns, months):
        units["sunshine"] = "h"
    used = np.isin(roles, [r for r in VALUE_ROLES if _is_wanted(r, wanted)]).ravel()
    if not used.any():
        raise HeliogridError(f"found no {wanted[0]} among the months. Label its rows or columns.")
    return LongTable({role: column.rows(used) for role, column in long.items()}, units)


def _titled(preamble: list[str]) -> Heading:
    """The quantity and units that the title of a table of months gives."""
    title = folded(" ".join(preamble))
    bracketed = re.findall(r"\(([^()]*)\)", title)
    energy = next((text for text in bracketed if re.search(r"m\W*2", text)), None)
    if energy or (re.search("radiation|rayonnement", title) and not re.search("sun|sol.il", title)):
        return Heading("radiation", energy or "")
    spelled = (text for text in bracketed if re.match(r"%|h\b|hours|heures|min", text))
    return Heading("sunshine", next(spelled, ""))


def _sums_to_a_year(columns: list[Column], months: list[int]) -> bool:
    """Whether an annual column adds the months up, as it would for totals and never for shares."""
    annual = [column for column in columns[months[-1] + 1 :] if is_summary(column.name)]
    try:
        ratio = numbers(annual[0]) / np.maximum(sum(numbers(columns[i]) for i in months), 1e-9)
    except (IndexError, HeliogridError):
        return False
    ratio = ratio[np.isfinite(ratio)]
    return bool(ratio.size and abs(np.median(ratio) - 1) < 0.01)
