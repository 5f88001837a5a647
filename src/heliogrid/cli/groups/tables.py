"""Options for reading station tables."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any

from heliogrid.cli.console import progress
from heliogrid.cli.groups.values import ValueReading
from heliogrid.cli.options import flag, option
from heliogrid.errors import HeliogridError

if TYPE_CHECKING:
    from heliogrid.readers.tables.table import StationTable

Column = Annotated[
    list[str] | None,
    option(
        "--column",
        "ROLE=NAME",
        "The column for a role: a heading, #3, or #5:35 across; may be repeated.",
    ),
]


@dataclass(frozen=True)
class TableReading(ValueReading):
    heading = "Reading tables"

    column: Column = None
    header_row: int | None = flag(
        "--header-row", "N", "The line of the headings; 0 if there are none."
    )
    lat: float | None = flag("--lat", "DEGREES", "Latitude of the one station.")
    lon: float | None = flag("--lon", "DEGREES", "Longitude of the one station.")
    missing: list[str] | None = flag(
        "--missing", "CODE", "A table's code for a missing value; may be repeated."
    )
    positions: str | None = flag(
        "--positions", "FILE", "The stations' positions, joined by name or number."
    )
    sheet: str | None = flag("--sheet", "NAME", "One sheet of a workbook; by default, all.")
    radiation_scale: float | None = flag(
        "--radiation-scale", "FACTOR", "Multiply measured radiation, as for Gunn-Bellani."
    )

    def table(
        self,
        inputs: Sequence[str],
        *wanted: str,
        by_row: bool = False,
        optional: tuple[str, ...] = (),
    ) -> "StationTable":
        """The `wanted` quantities, or all. --variable names the column of the first."""
        from heliogrid.readers.tables.stations import read_table

        columns = {(*wanted, "sunshine")[0]: self.variable} if self.variable else {}
        names = {field.name for field in fields(TableReading)} - {"variable", "column"}
        stated = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        stated |= {"columns": columns | columns_of(self.column), "optional": optional}
        with progress("Reading"):
            return read_table(list(inputs), wanted=wanted, by_row=by_row, **stated)

    def stations(self, inputs: Sequence[str], *wanted: str, optional: tuple[str, ...] = ()) -> Any:
        """A table's Dataset, or a station time series in NetCDF."""
        from heliogrid.readers.tables.files.opening import holds_grids
        from heliogrid.readers.tables.stations import open_stations

        if not holds_grids(inputs):
            return self.table(inputs, *wanted, optional=optional).data
        self.refuse(tuple(field.name for field in fields(TableReading)), "a station time series")
        return open_stations(list(inputs))


def columns_of(entries: list[str] | None) -> dict[str, str]:
    columns = {}
    for entry in entries or []:
        role, equals, name = entry.partition("=")
        if not equals:
            raise HeliogridError(
                f"--column '{entry}' is not ROLE=NAME, such as sunshine=SD_STRAHL."
            )
        columns[role.strip().lower()] = name
    return columns


def is_table(inputs: Sequence[str]) -> bool:
    from heliogrid.readers.tables.files.opening import holds_tables

    return holds_tables(inputs)
