"""Options for reading radiation, with their interval."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from heliogrid.cli.groups import Without
from heliogrid.cli.groups.grids import GridReading
from heliogrid.cli.groups.tables import TableReading

RadiationReading = Annotated[GridReading, Without("units", "derive_from")]


def radiation_in(inputs: Sequence[str], reading: GridReading, region: Any = None) -> Any:
    from heliogrid.reports.radiation import from_files

    def read(name: str | None) -> Any:
        return replace(reading, variable=name).grid(inputs, "radiation", region)

    return from_files(read, reading.variable)


def with_bounds(
    data: Any,
    inputs: Sequence[str],
    reading: TableReading,
    shaped: Callable[[Any], Any],
    by_row: bool = False,
) -> Any:
    """A table's radiation, with the interval that `estimate` may have written beside it."""
    from heliogrid.means.intervals import BOUNDS, GLOBAL
    from heliogrid.readers.grids.formats import expand
    from heliogrid.readers.tables.papers import is_paper

    named = reading.variable not in (None, GLOBAL) or reading.column
    if named or any(map(is_paper, inputs)):
        return data
    if not all(set(BOUNDS) <= _first_row(path) for path in expand(inputs)):
        return data
    with warnings.catch_warnings(action="ignore"):  # they would repeat those about the radiation
        stated = (replace(reading, variable=name) for name in BOUNDS)
        tables = [shaped(each.table(inputs, "radiation", by_row=by_row)) for each in stated]
    return data.assign({name: each["radiation"] for name, each in zip(BOUNDS, tables, strict=True)})


def _first_row(path: Path) -> set[str]:
    if path.suffix.lower() == ".xlsx":
        import pandas as pd

        return set(pd.read_excel(path, nrows=0, engine="calamine").columns)
    with path.open(errors="replace") as file:
        return set(re.findall(r"\w+", file.readline(1000)))


def radiation_or_sample(file: Path | None, reading: GridReading) -> Any:
    """None stands for the sample grid."""
    if file is None:
        reading.refuse(tuple(vars(reading)), "the sample grid")
        return None
    return radiation_in([str(file)], reading)
