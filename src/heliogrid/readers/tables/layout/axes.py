"""What each column of a block is: a key, a summary, or values of some element, time or station."""

import re
from dataclasses import dataclass, field, replace

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.cells.dates import is_year
from heliogrid.readers.tables.cells.evidence import holds, holds_codes, holds_decimals
from heliogrid.readers.tables.layout.across import NUMBERED, Across
from heliogrid.readers.tables.layout.fields import Field, told_apart, twins, with_minutes
from heliogrid.readers.tables.layout.headers import Header
from heliogrid.readers.tables.layout.keys import FITS, confirmed, find_keys
from heliogrid.readers.tables.layout.tiers import Around, read_tiers
from heliogrid.readers.tables.request import NAMED, Request
from heliogrid.readers.tables.words.elements import (
    FAMILIES,
    OTHER,
    is_mention,
    read_element,
    units_in,
)
from heliogrid.readers.tables.words.headings import KEY_ROLES, VALUE_ROLES, WEAK, Heading
from heliogrid.readers.tables.words.titles import Facts
from heliogrid.readers.tables.words.vocabulary import folded, phrase


@dataclass(frozen=True)
class ColumnRoles:
    names: list[str]
    headings: list[Heading]
    keys: dict[str, int]
    fields: list[Field]
    across: str | None
    """What the fields vary over, besides the element."""
    levels: frozenset[int] = frozenset()
    """Which of the rows around the header are part of it."""
    ambiguities: dict[str, str] = field(default_factory=dict)
    """By role, why an element that is not needed is left out."""


def read_axes(
    header: Header, around: Around, sample: list[Column], legend: Facts, ask: Request
) -> ColumnRoles:
    """`sample` holds some of the block's rows, and `legend` what the sheet's titles explain."""
    tiers = read_tiers(header, around, len(sample), ask)
    names, levels = tiers.names, tiers.levels
    headings = [_explained(n, h, legend) for n, h in zip(names, tiers.headings, strict=True)]
    columns = [replace(column, name=name) for column, name in zip(sample, names, strict=True)]
    headings = confirmed(columns, headings, tiers.across)
    across, valued = tiers.across, [i for i, h in enumerate(headings) if h.role in VALUE_ROLES]
    valued = [i for i in valued if headings[i].role != "years" or not holds(columns[i], is_year)]
    plain = [i for i, heading in enumerate(headings) if heading.role == "value"]
    named = [i for i in valued if headings[i].rank < WEAK and headings[i].role != "years"]
    first = min(across.labels if across else named or plain or valued, default=len(names) - 1)
    keys = find_keys(columns, headings, across, first, ask)
    role = None
    if across:
        role = _meaning(across, keys)
        fields = [
            Field(i, names[i], across.elements.get(i, Heading()), {role: label})
            for i, label in across.labels.items()
        ]
    else:
        if plain and not named:
            best = min(headings[i].rank for i in plain)
            valued = [i for i in plain if headings[i].rank == best]
        fields = [
            Field(i, names[i], replace(h, role=None) if h.role == "value" else h)
            for i in valued
            for h in [headings[i]]
            if i not in keys.values()
        ]
        if not fields and not keys.keys() & {"station", "number", "lat"}:
            role, fields = "station", _stations(names, headings, keys)
    fields = with_minutes(fields, columns, headings)
    if role == "station" or twins(fields):
        rest = {distance: cells for distance, cells in around.items() if distance not in levels}
        if across and -1 in levels:  # only the headings of its keys have been taken
            rest[-1] = [""] * first + around[-1][first:]
        fields, used = told_apart(fields, rest)
        levels |= used
    fields = _without_codes(fields, columns)
    ambiguities: dict[str, str] = {}
    return ColumnRoles(
        names, headings, keys, _best(fields, ask, ambiguities), role, frozenset(levels), ambiguities
    )


def _explained(name: str, heading: Heading, legend: Facts) -> Heading:
    """A heading with what a line such as "SQ = sunshine (in 0.1 hour)" says of it."""
    text = legend.get(f"legend {folded(name)}")
    if text is None or heading.role in KEY_ROLES:
        return heading
    role, rank = heading.role, heading.rank
    if (role is None or rank >= WEAK) and (meant := read_element(text).role):
        role, rank = meant, 1 if role == meant else WEAK + 2
    if role not in FAMILIES:
        return replace(heading, role=role if role != OTHER else "note")
    return replace(
        heading, role=role, rank=rank, units=heading.units or units_in(text, FAMILIES[role])
    )


def _meaning(across: Across, keys: dict[str, int]) -> str:
    """Bare numbers count the next unit of time below the finest that the rows give."""
    if across.role != NUMBERED:
        return across.role
    numbers = [int(label) for label in across.labels.values()]
    dated = "date" in keys or {"month", "day"} <= keys.keys()
    if 0 in numbers or (max(numbers) <= 24 and (dated or ("day" in keys and max(numbers) > 12))):
        return "hour"
    if max(numbers) > 31:
        return "dekad" if max(numbers) == 36 else "dayofyear"
    return "day" if max(numbers) > 12 or "month" in keys else "month"


def _stations(names: list[str], headings: list[Heading], keys: dict[str, int]) -> list[Field]:
    """Columns under unknown names beside a time may be stations; their positions will tell."""
    if not keys.keys() & FITS.keys():
        return []
    return [
        _of_station(index, name, heading)
        for index, (name, heading) in enumerate(zip(names, headings, strict=True))
        if name and heading.role is None and index > min(keys.values())
        if index not in keys.values() and not phrase("<mean>|<total>").fullmatch(folded(name))
    ]


def _of_station(index: int, name: str, heading: Heading) -> Field:
    """A station's heading may name its element too, as Kano_sunshine does."""
    words = re.sub(r"\(.*\)", "", name).replace("_", " ").split()
    for element, rest in ((words[-1:], words[:-1]), (words[:1], words[1:])):
        if rest and is_mention(element[0]):
            meant = replace(read_element(element[0]), units=heading.units)
            return Field(index, name, meant, {"station": " ".join(rest)})
    return Field(index, name, Heading(units=heading.units), {"station": name})


def _without_codes(fields: list[Field], columns: list[Column]) -> list[Field]:
    """A heading may stand over its values and again over their flags."""
    alike = twins(fields)
    decimal = {(each.slot, each.name) for each in alike if holds_decimals(columns[each.index])}
    codes = {
        each.index
        for each in alike
        if holds_codes(columns[each.index], beside_decimals=(each.slot, each.name) in decimal)
    }
    valued = {(each.slot, each.heading.role) for each in alike if each.index not in codes}
    return [f for f in fields if f.index not in codes or (f.slot, f.heading.role) not in valued]


def _best(fields: list[Field], request: Request, ambiguities: dict[str, str]) -> list[Field]:
    """Of the columns that could be one element, the surest."""
    ranks: dict[str | None, int] = {}
    for each in fields:
        role = each.heading.role
        ranks[role] = min(each.heading.rank, ranks.get(role, each.heading.rank))
    ranks = surest(ranks)
    fields = [each for each in fields if ranks.get(each.heading.role) == each.heading.rank]
    for twin in twins(fields):
        role, others = twin.heading.role, [f for f in twins(fields) if f.slot == twin.slot]
        first, second, *_ = (f.name for f in others if f.heading.role == role)
        if role is None and twin.facts:
            raise HeliogridError(
                f"two columns are headed '{second}', and nothing above them tells them apart. "
                "Mend the heading, or write each one's station, year or element over it."
            )
        if role is None or request.needs(role):
            role = role or "value"
            raise HeliogridError(
                f"'{first}' and '{second}' could both be the {role}. "
                f"Choose with --column {role}=NAME, or rename one."
            )
        ambiguities[role] = f"'{first}' and '{second}' could both be the {role}"
        return _best([each for each in fields if each.heading.role != role], request, ambiguities)
    return fields


def surest(ranks: dict[str | None, int]) -> dict[str | None, int]:
    """The best rank of each role, less the form of sunshine that gives way to the other."""
    hours, fraction = ranks.get("sunshine"), ranks.get("sunshine_fraction")
    if hours is None or fraction is None or hours == fraction == NAMED:
        return ranks
    if fraction == NAMED or hours == WEAK + 1:
        return {role: rank for role, rank in ranks.items() if role != "sunshine"}
    return {r: rank for r, rank in ranks.items() if r != "sunshine_fraction" or hours != NAMED}
