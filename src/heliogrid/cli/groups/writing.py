"""Options for writing results and figures."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heliogrid.cli import options as o
from heliogrid.cli.console import command_line, progress
from heliogrid.cli.groups import Group
from heliogrid.cli.options import flag


@dataclass(frozen=True)
class Writing(Group):
    heading = "Writing"

    output_units: o.Word = flag(
        "--output-units",
        "UNITS",
        "Of radiation written: MJ/m2, kWh/m2, J/cm2, W/m2.",
        default="MJ/m2",
    )
    compression: o.Word = flag(
        "--compression", "zlib|none", "Of NetCDF and Zarr output.", default="zlib"
    )
    scheduler: str | None = flag(
        "--scheduler", "ADDRESS", "Run on this dask.distributed scheduler."
    )

    def converted(self, result: Any) -> Any:
        from heliogrid.conventions.quantities.variables import convert_radiation

        return convert_radiation(result, self.output_units)

    def save(self, result: Any, path: Path) -> None:
        from heliogrid.writers.dispatch import save

        result = result.assign_attrs(command=command_line())
        with progress(f"Writing {path.name}") as report:
            save(
                result,
                path,
                compression=self.compression,
                scheduler=self.scheduler,
                progress=report,
            )

    def save_rows(self, result: Any, path: Path, table: Any, slots: Any) -> None:
        """A result of `row_by_row`, with one row for each of the table's."""
        from heliogrid.writers.tables import write_rows

        at = {"station": slots, table.timing.periods.name: table.timing.steps}
        write_rows(result, path, table.keys(), at)


def is_for_rows(path: Path | None) -> bool:
    from heliogrid.writers.tables import TABLE_FORMATS

    return path is not None and path.suffix.lower() in TABLE_FORMATS


@dataclass(frozen=True)
class Figure(Group):
    heading = "Figure"

    plot: Path | None = flag("--plot", "FILE", "Also draw a figure: PNG, PDF or SVG.")
    language: o.Language = "en"
