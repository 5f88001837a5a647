"""Headings that run across a table as a series: months, days, years, hours or dates."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from heliogrid.readers.tables.cells.dates import is_date, is_year, month_of_text
from heliogrid.readers.tables.words.elements import FAMILIES
from heliogrid.readers.tables.words.headings import (
    KEY_ROLES,
    VALUE_ROLES,
    WEAK,
    Heading,
    is_summary,
    read_heading,
)
from heliogrid.readers.tables.words.vocabulary import INITIALS, folded, phrase

NUMBERED = "numbered"
"""Bare numbers from 1 are months, days or hours: the rows will tell."""

_ROMAN = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"]
_NUMBERED = re.compile(r"([a-z][a-z _]*?[ _.-]?)?(\d{1,4})(?:[.,]0+|st|nd|rd|th|er)?")
_HOURS = re.compile(
    r"\d\d?(?:[:h]\d\d(?::00)?|h| ?[ap]m)|(\d{1,4}|\d\d?[:h]\d*) ?(?:-|to|a) ?[\d:h]+"
)
_PREFIXES = {
    r"d|j|dd|<day>": "day",
    r"dek|dekad|decade": "dekad",
    r"m|<month>": "month",
    r"h|hh|hr|<hour>": "hour",
    r"|x|v|val|y|yr|an|<value>|<year>": NUMBERED,
}


@dataclass(frozen=True)
class Across:
    role: str
    labels: dict[int, str]
    """For each column of the series, its month, day, year, hour or date."""
    elements: dict[int, Heading] = field(default_factory=dict)
    """For those whose heading names an element too, as sun_jan does."""
    pointed: bool = False
    """The user gave its columns."""


def find_across(cells: list[str], headings: list[Heading]) -> Across | None:
    roles = [heading.role for heading in headings if heading.rank < WEAK and not heading.month]
    finders = (_months, _numbered, _times)
    return next(filter(None, (find(cells, headings, roles) for find in finders)), None)


def _months(cells: list[str], headings: list[Heading], roles: list[str | None]) -> Across | None:
    free = [
        cell[:1].isalpha()
        and (len(cell) == 1 or not (heading.role or is_summary(cell) or cell[-1].isdigit()))
        for cell, heading in zip(cells, headings, strict=True)
    ]
    # Twelve headings with the months' initials are the months, however they go on.
    initials = "".join(folded(c)[:1] if ok else " " for c, ok in zip(cells, free, strict=True))
    months: dict[int, int] = {}
    for first in range(12):
        for found in re.finditer("".join((INITIALS * 2)[first : first + 12]), initials):
            if found.start() not in months and found.end() - 1 not in months:
                months |= {found.start() + i: (first + i) % 12 + 1 for i in range(12)}
    words = [folded(cell) for cell in cells]
    if set(_ROMAN) <= set(words):
        months = {i: _ROMAN.index(word) + 1 for i, word in enumerate(words) if word in _ROMAN}
    months |= {index: heading.month for index, heading in enumerate(headings) if heading.month}
    alone = not set(roles) & {"month", *VALUE_ROLES}
    if len(months) < (1 if alone and "day" in roles else 2 if alone and "year" in roles else 3):
        return None
    for index in (i for i, ok in enumerate(free) if ok and i not in months):
        before, after = months.get(index - 1, 0), months.get(index + 1, 0)
        between = before and after and (after - before) % 12 == 2
        month = before % 12 + 1 if between else month_of_text(cells[index])
        if month and month not in months.values():
            months[index] = month
    # "Jui" may be June or July, and only its neighbours say which.
    for index in (i for i, word in enumerate(words) if word.rstrip(".") in ("ju", "jui")):
        months.setdefault(index, 6 if months.get(index - 1) == 5 else 7)
    elements = {i: h for i, h in enumerate(headings) if h.month and (h.role or h.units)}
    return Across("month", {i: str(months[i]) for i in sorted(months)}, elements)


def _numbered(cells: list[str], headings: list[Heading], roles: list[str | None]) -> Across | None:
    series: dict[str, dict[int, int]] = defaultdict(dict)
    for index, cell in enumerate(cells):
        if headings[index].rank >= 0 and (found := _NUMBERED.fullmatch(folded(cell))):
            series[(found[1] or "").strip(" _.-")][index] = int(found[2])
    keyed = bool(set(roles) & set(KEY_ROLES))
    role = None
    labels: dict[int, str] = {}
    elements: dict[int, Heading] = {}
    for prefix, numbers in series.items():
        meant = next((r for words, r in _PREFIXES.items() if phrase(words).fullmatch(prefix)), None)
        element = read_heading(prefix)
        if meant is None and element.role not in VALUE_ROLES:
            continue
        years = {index: number for index, number in numbers.items() if is_year(str(number))}
        counts = {index: number for index, number in numbers.items() if number < 367}
        if _is_run(list(counts.values()), keyed or bool(prefix)):
            dekads = meant == "day" and list(counts.values()) == [1, 2, 3] and prefix == "d"
            own, numbers = "dekad" if dekads else meant or NUMBERED, counts
        elif len(years) == len(numbers) and _are_years(years, cells, headings, roles):
            own = "year"
        else:
            continue
        if "dekad" in (role, own) and role not in (None, own):  # the days' subtotals
            if own == "dekad":
                continue
            labels, elements = {}, {}
        role = own
        labels |= {index: str(number) for index, number in numbers.items()}
        elements |= {} if meant else dict.fromkeys(numbers, element)
    # Beside a column that names its element, a few numbered ones are something else.
    named = [i for i, h in enumerate(headings) if h.role in FAMILIES and h.rank < WEAK and i]
    if role is None or (named and len(labels) < 12 and (role != "year" or named[0] < min(labels))):
        return None
    return Across(role, dict(sorted(labels.items())), elements)


def _is_run(numbers: list[int], expected: bool) -> bool:
    steps = sum(after == before + 1 for before, after in pairwise(numbers))
    if len(numbers) < 3 or steps < 0.75 * (len(numbers) - 1):
        return False
    if expected:
        return numbers[0] <= 1 or steps > 6
    return numbers[0] <= 1 and steps == len(numbers) - 1 and numbers[-1] >= 12


def _are_years(
    years: dict[int, int], cells: list[str], headings: list[Heading], roles: list[str | None]
) -> bool:
    """A row of values may all lie near 2000 too, and a title may give one year."""
    first, steps = min(years), {after - before for before, after in pairwise(years.values())}
    if len(years) == 1:
        return first > 0 and headings[first - 1].role == "month" and "year" not in roles
    if set(roles) & set(KEY_ROLES) - {"elevation"}:
        return True
    listed = list(years.values())
    cycle = list(dict.fromkeys(listed))
    again = len(cycle) < len(listed) and listed == sorted(cycle) * (len(listed) // len(cycle))
    cornered = first > 0 and not any(cells[:first]) and (min(steps) >= 0 or max(steps) < 0 or again)
    return cornered or (steps == {1} and len(years) > 3)


def _times(cells: list[str], headings: list[Heading], roles: list[str | None]) -> Across | None:
    keyed = not cells[0] or bool(set(roles) & set(KEY_ROLES))
    hours = {i: cell for i, cell in enumerate(cells) if _HOURS.fullmatch(folded(cell))}
    dates = {i: cell for i, cell in enumerate(cells) if keyed and len(cell) > 5 and is_date(cell)}
    if len(dates) > 2:
        return Across("date", dates)
    return Across("hour", hours) if len(hours) > 5 and set(roles) & {"date", "day"} else None
