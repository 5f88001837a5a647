"""The element and units of each cell of a block, from its column, its row and its titles."""

from dataclasses import dataclass, replace

from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.layout.axes import ColumnRoles, surest
from heliogrid.readers.tables.layout.fields import Field
from heliogrid.readers.tables.request import NAMED, Request
from heliogrid.readers.tables.words.elements import FAMILIES, OTHER, read_element, units_in
from heliogrid.readers.tables.words.headings import VALUE_ROLES, WEAK, Heading
from heliogrid.readers.tables.words.titles import Facts
from heliogrid.readers.tables.words.vocabulary import folded, phrase


@dataclass(frozen=True)
class Kind:
    """All that a table says of some values."""

    role: str
    name: str
    units: str = ""
    """As their own heading, row or legend gives them."""
    titled_units: str = ""
    usual_units: str = ""
    symbol: bool = False
    """Only a letter names them."""
    assumed: bool = False
    """Nothing says that they are sunshine."""
    missing: str = ""
    trace: str = ""
    """The codes for no value and for almost none."""


def row_elements(column: Column, request: Request) -> list[Heading]:
    """For each spelling in an element column, its element. A surer spelling displaces others."""
    texts = list(column.texts)
    found = [read_element(text) for text in texts]
    for role, matches in request.named(texts).items():
        for index in matches:
            found[index] = replace(found[index], role=role, rank=NAMED)
    ranks: dict[str | None, int] = {}
    for each in found:
        ranks[each.role] = min(each.rank, ranks.get(each.role, each.rank))
    ranks = surest(ranks)
    # One code throughout says nothing against the title.
    silent = len(texts) == 1 and (texts[0].isdigit() or not texts[0])
    return [
        each
        if each.role in ranks and each.role and _is_as_sure(each.rank, ranks[each.role])
        else Heading(None if silent else OTHER)
        for each in found
    ]


def _is_as_sure(rank: int, best: int) -> bool:
    return rank == best or (best != NAMED and rank < WEAK)


def kind_of(
    each: Field, row: tuple[str, Heading, str], facts: Facts, axes: ColumnRoles, request: Request
) -> Kind:
    """`row` is what the row's element column spells, what that means, and the row's units."""
    spelt, element, row_units = row
    own = each.heading
    if own.role:
        role, source = own.role, own
        name = role if axes.across and own.rank == NAMED else each.name
    elif element.role:
        role, name, source = element.role, spelt, element
    else:
        role, source = facts.get("element") or _usual(each, axes, request), own
        name = role if role in VALUE_ROLES and axes.across else facts.get("title") or each.name
    family = FAMILIES.get(role, "")
    # One column of units beside several elements serves the one that it suits.
    suited = [f for f in ("radiation", "sunshine", "temperature") if units_in(f"({row_units})", f)]
    if own.role and family != (suited or ["radiation"])[0]:
        row_units = ""
    legend = facts.get(f"legend {folded(name)}", "")
    trace = phrase(r"(-\d+) <trace_before> <").search(legend)
    units = own.units or axes.headings[each.index].units or source.units or row_units
    told = facts.keys() & {"element", "units of sunshine", "title of the file"} or request.units
    unsaid = not (own.role or element.role or units or source.usual_units)
    return Kind(
        role,
        name,
        units,
        facts.get(f"units of {family}", ""),
        source.usual_units,
        source.rank in (WEAK, WEAK + 1),
        role == "sunshine" and not told and (unsaid or source.rank == WEAK + 1),
        facts.get("missing", ""),
        trace[1] if trace else "",
    )


def _usual(each: Field, axes: ColumnRoles, request: Request) -> str:
    """Values in a series that nothing names are sunshine, unless the user's units say otherwise."""
    if request.radiation_units and not request.reads("sunshine"):
        return "radiation"
    return "sunshine" if axes.across or each.heading.usual_units or request.units else OTHER
