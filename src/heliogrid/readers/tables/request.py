"""What the user asks of a table, and says about it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral

from heliogrid.conventions import Reading
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.files.sheet import MOST_COLUMNS
from heliogrid.readers.tables.words.headings import ROLES, VALUE_ROLES, Heading, read_heading
from heliogrid.readers.tables.words.vocabulary import folded

NAMED = -1
"""The rank of a heading that the user named, which is above every other."""
POINT = "Or give the layout by position, with --header-row N and --column ROLE=#N."
"""The way past any refusal about a table's layout."""
_POSITION = re.compile(r"#(\d{1,6})(?:[:-]#?(\d{1,6})(?::(\d{1,3}))?)?")
_SERIES = (
    *VALUE_ROLES,
    "value",
    "year",
    "month",
    "dekad",
    "dayofyear",
    "day",
    "hour",
    "lat",
    "lon",
)


@dataclass(frozen=True)
class Request:
    needed: tuple[str, ...] = ()
    """Quantities whose faults stop the reading."""
    optional: tuple[str, ...] = ()
    """Quantities that are left out if they cannot be read."""
    columns: Mapping[str, str] = field(default_factory=dict)
    header_row: int | None = None
    units: str | None = None
    scale: float | None = None
    radiation_units: str | None = None
    radiation_scale: float | None = None
    lat: float | None = None
    lon: float | None = None
    missing: tuple[str, ...] = ()
    date_order: str | None = None
    period: str | None = None

    def __post_init__(self) -> None:
        Reading(scale=self.scale)
        if self.radiation_scale is not None and not 0 < self.radiation_scale < float("inf"):
            raise HeliogridError(
                f"--radiation-scale is {self.radiation_scale}. Give a positive number."
            )
        if self.date_order not in (None, "dmy", "mdy"):
            raise HeliogridError(f"--date-order '{self.date_order}' is not dmy or mdy.")
        for role in set(self.columns) - set(ROLES):
            raise HeliogridError(
                f"--column: '{role}' is not a role. Use one of {', '.join(ROLES)}."
            )
        row = self.header_row
        if row is not None and not (isinstance(row, Integral) and row >= 0):
            raise HeliogridError(
                f"--header-row is {row}. Give the line of the headings, from 1; or 0 for none."
            )
        taken = [index for run in self.pointed.values() for index in run]
        if len(set(taken)) < len(taken):
            raise HeliogridError("--column gives one column two roles. Check the positions.")

    @cached_property
    def pointed(self) -> dict[str, range]:
        """The columns that the user gave by position, counted from 0."""
        return {role: _run(role, name) for role, name in self.columns.items() if is_position(name)}

    def needs(self, role: str) -> bool:
        """With nothing needed, the sunshine and radiation that are there must still be right."""
        return quantity_of(role) in (self.needed or ("sunshine", "radiation"))

    def reads(self, role: str | None) -> bool:
        return quantity_of(role or "") in (*self.needed, *self.optional)

    def named(self, texts: list[str]) -> dict[str, list[int]]:
        """For each role that the user named, the texts that spell its name most closely."""
        found = {}
        for role, name in self.columns.items():
            for spelled in (str.strip, folded, _stem) if role not in self.pointed else ():
                if matches := [i for i, text in enumerate(texts) if spelled(text) == spelled(name)]:
                    found[role] = matches
                    break
        return found

    def headings(self, texts: list[str]) -> list[Heading]:
        headings = [read_heading(text) for text in texts]
        for role, matches in self.named(texts).items():
            for index in matches:
                headings[index] = replace(headings[index], role=role, rank=NAMED, month=None)
        return headings


def is_position(name: str) -> bool:
    return bool(re.fullmatch(r"#\d[\d:#-]*", str(name).strip()))


def _run(role: str, text: str) -> range:
    found = _POSITION.fullmatch(text.strip())
    first, last, step = found.groups("") if found else ("0", "", "")
    run = range(int(first) - 1, int(last or first), int(step or 1) or 1)
    if not run or run.start < 0 or run.stop > MOST_COLUMNS:
        raise HeliogridError(
            f"'{text}' is not a column's position. Count from 1, as in --column {role}=#3."
        )
    if len(run) > (3 if role in ("lat", "lon") else MOST_COLUMNS if role in _SERIES else 1):
        raise HeliogridError(
            f"'{text}' is too many columns for the {role}. Pass --column {role}=#{first}."
        )
    return run


def quantity_of(role: str) -> str:
    return role.removesuffix("_fraction")


def _stem(text: str) -> str:
    return re.split(r" ?[(\[]", folded(text).lstrip("#@ "))[0] or text
