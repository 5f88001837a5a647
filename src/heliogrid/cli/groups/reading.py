"""Options of a command that reads either grids or a table."""

import inspect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from heliogrid.cli.groups import Without, refuse_unused
from heliogrid.cli.groups.grids import GridReading
from heliogrid.cli.groups.tables import TableReading, is_table

if TYPE_CHECKING:
    from heliogrid.conventions import Interpreted
    from heliogrid.readers.tables.table import StationTable


@dataclass(frozen=True)
class InputReading(TableReading, GridReading):
    """Each kind of input refuses the options of the other."""

    def grid(
        self, inputs: Sequence[str], quantity: str = "sunshine", region: Any = None
    ) -> "Interpreted":
        self.refuse(tuple(inspect.get_annotations(TableReading)), "a grid")
        return super().grid(inputs, quantity, region)

    def table(self, inputs: Sequence[str], *wanted: str, **how: Any) -> "StationTable":
        self.refuse(tuple(inspect.get_annotations(GridReading)), "a table")
        return super().table(inputs, *wanted, **how)

    def record(self, inputs: Sequence[str], region: Any = None) -> Any:
        if not is_table(inputs):
            return super().record(inputs, region)
        from heliogrid.readers.records import open_radiation, table_variable

        refuse_unused("a table", region=region)
        name = table_variable(self.variable)
        reading = replace(self, variable=None) if name else self
        return open_radiation(reading.table(inputs, name or "radiation").data, variable=name)


RadiationReading = Annotated[InputReading, Without("units", "derive_from")]
