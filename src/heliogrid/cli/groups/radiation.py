"""Options for reading grids of radiation, with their interval."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from heliogrid.cli.groups import Without
from heliogrid.cli.groups.grids import GridReading

RadiationReading = Annotated[GridReading, Without("units", "derive_from")]


def radiation_in(inputs: Sequence[str], reading: GridReading, region: Any = None) -> Any:
    from heliogrid.reports.radiation import from_files

    def read(name: str | None) -> Any:
        return replace(reading, variable=name).grid(inputs, "radiation", region)

    return from_files(read, reading.variable)


def radiation_or_sample(file: Path | None, reading: GridReading) -> Any:
    """None stands for the sample grid."""
    if file is None:
        reading.refuse(tuple(vars(reading)), "the sample grid")
        return None
    return radiation_in([str(file)], reading)
