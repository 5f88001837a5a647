"""The keys of every row: those written only once, and those that titles give."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import Audit
from heliogrid.readers.tables.cells.column import Column, Lines, combinations, last_given
from heliogrid.readers.tables.cells.dates import INITIALS
from heliogrid.readers.tables.cells.numbers import is_ditto, whole_number
from heliogrid.readers.tables.layout.blocks import Block
from heliogrid.readers.tables.unfolding.context import check_year
from heliogrid.readers.tables.words.headings import POSITION_ROLES, TIME_ROLES
from heliogrid.readers.tables.words.titles import Facts

ORDER = "order"
"""The key that counts twelve rows, which are the months if nothing else gives a time."""
_FROM_TITLES = ("station", "number", "guess", "span", *POSITION_ROLES)
_DAILY = {"day", "dayofyear", "dekad"}


def row_keys(block: Block) -> dict[str, Column]:
    """The keys of each row of values, with those written only on their first row filled in."""
    rows, axes = block.rows, block.axes
    own = {role: block.sheet.columns[index] for role, index in axes.keys.items()}
    wanted = np.searchsorted(rows.keyed, rows.values)
    given = {role: _written(column)[rows.keyed] for role, column in own.items()}

    def changes(role: str) -> np.ndarray:
        codes = own[role].codes[rows.keyed]
        return given[role] & (codes != np.roll(codes[last_given(given[role])], 1))

    keys = {}
    for role, column in own.items():
        source = rows.values
        if not given[role].all() and role not in ("units", "statistic"):
            # A new position ends a name, and a new name ends a position.
            ends = ["lat"] if role in ("station", "number") else ["station", "number"]
            ends = [] if role in (*TIME_ROLES, "element") else ends
            fresh = np.logical_or.reduce([given[role], *(changes(r) for r in ends if r in own)])
            source = rows.keyed[last_given(fresh)[wanted]]
            if not given[role][0] and given[role].any() and wanted.size:
                whole = [own[r].codes[rows.keyed] for r in own if given[r].all()]
                if (centred := _centred(given[role], whole)) is not None:
                    source = rows.keyed[centred[wanted]]
                elif role == "station" and "lat" not in own and 0 < given[role].mean() < 0.5:
                    raise HeliogridError(
                        f"{column.lines[rows.values[0]]} has no station, though later rows do. "
                        "Write each station's name on the first of its rows."
                    )
        filled = column.rows(source, axes.names[axes.keys[role]])
        keys[role] = replace(filled, lines=column.lines[rows.values])
    if "month" in keys:
        keys["month"] = _from_initials(keys["month"])
    elif rows.values.size % 12 == 0 and (order := _in_twelves(block, keys)):
        keys[ORDER] = order
    return keys


def _in_twelves(block: Block, keys: dict[str, Column]) -> Column | None:
    """Twelve rows to each station or year, and no unread column that might name them otherwise."""
    rows, axes = block.rows.values, block.axes
    if not rows.size or axes.across or keys.keys() & set(TIME_ROLES) - {"year"}:
        return None
    group = combinations(np.zeros(rows.size), *(key.codes for key in keys.values()))[0]
    if not np.array_equal(group, np.arange(rows.size) // 12):
        return None
    read = {*axes.keys.values(), *(each.index for each in axes.fields)}
    for column in (c.rows(rows[:12]) for i, c in enumerate(block.sheet.columns) if i not in read):
        counted = sorted(whole_number(text) or 0 for text in column.texts)
        plain = all(re.fullmatch(r"-?\d{1,4}([.,]\d+)?", text) for text in column.texts)
        if column.texts.size == 12 and (not plain or set(np.diff(counted)) == {1}):
            return None
    months = [str(number) for number in range(1, 13)]
    return Column.of("month", months, np.arange(rows.size) % 12, block.sheet.lines[rows])


def _written(column: Column) -> np.ndarray:
    """The rows that give a key, and neither a blank nor a ditto mark."""
    written = column.texts != ""
    for index in np.flatnonzero(written & ~column.numeric_texts):
        written[index] = not is_ditto(column.texts[index])
    return written[column.codes]


def _centred(given: np.ndarray, others: list[np.ndarray]) -> np.ndarray | None:
    """The row that holds each row's key, where one stands halfway down each run of the others."""
    if not others:
        return None
    codes = combinations(*others)[0]
    run = np.cumsum(codes == codes[0]) - 1
    holders = np.flatnonzero(given)
    return holders[run] if np.array_equal(run[holders], np.arange(run[-1] + 1)) else None


def _from_initials(months: Column) -> Column:
    """J, F, M… name the months only by their order."""
    if not all(text.lower() in set(INITIALS) for text in months.texts):
        return months
    spelt = "".join(months.each(str.lower, object))
    if spelt != (INITIALS * len(spelt))[: len(spelt)]:
        return months
    numbers = [str(number) for number in range(1, 13)]
    return Column.of(months.name, numbers, np.arange(len(spelt)) % 12, months.lines)


def with_turn_of_year(long: dict[str, Column], width: int, audit: Audit) -> dict[str, Column]:
    """A row from July to June, `width` long rows, runs into the next year if headed 2015/16."""
    months, years = long["month"], long.get("year") or long.get("span")
    order = months.rows(np.arange(width)).each(int, int)
    if years is None or width > 12 or np.count_nonzero(np.diff(order) < 0) != 1 or order[0] == 1:
        return long
    seasons = [re.fullmatch(r"(\d{4}) ?[-/] ?(\d\d)?(\d\d)", text) for text in years.texts]
    starts = [
        int(found[1]) for found in seasons if found and (int(found[1]) + 1) % 100 == int(found[3])
    ]
    if len(starts) < len(seasons):
        if "year" in long:
            audit.remark(
                f"{years.lines[0]}: the months run past December, and are all read as of the "
                "row's year. If they run into the next, write the year as 2015/16."
            )
        return long
    later = np.resize(order < order[0], years.codes.size)
    texts = [str(start + turned) for start in starts for turned in (0, 1)]
    dated = Column.of(years.name, texts, 2 * years.codes.astype(int) + later, years.lines)
    return {role: key for role, key in long.items() if role != "span"} | {"year": dated}


def title_keys(
    long: dict[str, Column], section: np.ndarray, facts: list[Facts], lines: Lines
) -> dict[str, Column]:
    """The keys that the rows and columns lack, where titles give them."""
    codes, used = pd.factorize(section)
    own = [facts[index] for index in used]
    roles = {role: role for role in _FROM_TITLES}
    # Titles place one station at a time.
    if any(_several(long.get(role), codes) for role in ("station", "number", "lat")):
        roles = {"span": "span"}
    daily = bool(long.keys() & _DAILY)
    if "year" not in long and "span" not in long:
        roles["year"] = "loose year" if daily or "date" in long else "year"
    if not long.keys() & {"month", "date", "dayofyear"} and daily:
        roles["month"] = "loose month"
    found = {}
    for role, fact in roles.items():
        texts = [each.get(fact, "") for each in own]
        if any(texts) and not (role in long and long[role].filled.any()):
            found[role] = Column.of(f"the title's {role}", texts, codes, lines)
    if "year" in found and "date" not in long:
        for each in own:
            check_year(each)
    return found


def _several(key: Column | None, section: np.ndarray) -> bool:
    if key is None or key.texts.size < 2:
        return False
    return combinations(section, key.codes)[1].size > combinations(section)[1].size
