"""Options for reading grids."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heliogrid.cli.console import progress
from heliogrid.cli.groups.values import ValueReading
from heliogrid.cli.options import flag

if TYPE_CHECKING:
    from heliogrid.conventions import Interpreted, Reading


@dataclass(frozen=True)
class GridReading(ValueReading):
    heading = "Reading grids"

    date: str | None = flag("--date", "DATE", "The period of an undated grid: 2015, 2018-08.")
    crs: str | None = flag("--crs", "CRS", "Of a grid that names none: EPSG:31467.")
    derive_from: str | None = flag(
        "--from", "cloud|dni", "Derive sunshine from cloud or direct irradiance."
    )
    start: str | None = flag("--start", "DATE", "First year, month or day to read.")
    end: str | None = flag("--end", "DATE", "Last year, month or day to read.")

    def of(self, quantity: str = "sunshine") -> "Reading":
        from heliogrid.conventions import Reading

        return Reading(
            variable=self.variable,
            units=self.radiation_units if quantity == "radiation" else self.units,
            scale=self.scale,
            date=self.date,
            crs=self.crs,
            period=self.period,
            derive_from=self.derive_from,
            date_order=self.date_order,
        )

    def grid(
        self, inputs: Sequence[str], quantity: str = "sunshine", region: Any = None
    ) -> "Interpreted":
        from heliogrid.readers.grids.opening import read_grid

        with progress("Opening"):
            return read_grid(inputs, quantity, self.of(quantity), region, self.start, self.end)

    def record(self, inputs: Sequence[str], region: Any = None) -> Any:
        """Radiation, or what --variable names, with its uncertainty."""
        from heliogrid.readers.records import as_record, quantity_of

        quantity = quantity_of(self.variable)
        return as_record(self.grid(inputs, quantity, region), quantity)

    def record_or_sample(self, file: Path | None) -> Any:
        """None stands for the sample grid."""
        if file is None:
            self.refuse(tuple(vars(self)), "the sample grid")
            return None
        return self.record([str(file)])


def side_grid(source: str | Path, quantity: str, **stated: Any) -> Any:
    """The field of a grid that an option names, such as --elevation."""
    return GridReading(**stated).grid([str(source)], quantity).field
