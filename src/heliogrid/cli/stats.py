"""heliogrid stats"""

from pathlib import Path
from typing import Annotated, Any

import typer

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, print_table
from heliogrid.cli.groups.areas import Area
from heliogrid.cli.groups.reading import RadiationReading
from heliogrid.cli.groups.tables import is_table
from heliogrid.cli.groups.writing import Writing
from heliogrid.cli.options import flag
from heliogrid.errors import HeliogridError, naming

_MOST_PRINTED = 100  # cells


def command(
    inputs: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Radiation: grids, or station tables.")
    ],
    area: Area,
    reading: RadiationReading,
    writing: Writing,
    output: Path | None = flag("--output", "FILE", "NetCDF, Zarr, CSV or xlsx.", "-o"),
    json: o.Json = False,
) -> None:
    """Mean, worst month, variability, P90 and trend over years.

    Without -o it prints them, for stations or a few cells.

    \b
    heliogrid stats radiation.nc -o stats.nc
    heliogrid stats tilted.nc --variable pv_yield -o yield.nc
    heliogrid stats measured.csv -o stats.xlsx
    """
    import heliogrid as hg
    from heliogrid.readers.records import table_variable
    from heliogrid.reports.statistics import statistics_table
    from heliogrid.storage.atomic import check_output, check_suffix
    from heliogrid.writers.dispatch import GRID_FORMATS
    from heliogrid.writers.tables import TABLE_FORMATS, write_table

    if output is not None:
        check_suffix(output, (*GRID_FORMATS, *TABLE_FORMATS))
        check_output(output, [*inputs, area.region])
    data = reading.record(inputs, area.parsed())
    with naming(inputs[0]):
        name = table_variable(reading.variable)
        found = hg.stats(data, variable=name, output_units=writing.output_units)
        few = "station" in found.dims or found["annual_mean"].size <= _MOST_PRINTED
        if not (few or json or output):
            raise HeliogridError("a grid has too many cells to print. Give -o stats.nc.")
    if reading.variable and not is_table(inputs):
        found.attrs["statistics_of"] = reading.variable
    if output is not None and output.suffix.lower() in GRID_FORMATS:
        writing.save(found, output)
        if not json:
            return
    table = statistics_table(found)
    if output is not None and output.suffix.lower() in TABLE_FORMATS:
        write_table(table, output, found.encoding["sources"])
    plain = table.astype(object).where(table.notna(), float("nan"))
    if json:
        print_json(plain.to_dict("records"))
    elif output is None:
        _print(plain, found.attrs)


def _print(table: Any, attrs: dict[str, Any]) -> None:
    shown = table.drop(columns="units")
    print_table(list(shown), shown.itertuples(index=False))
    remarks = [
        f"Period: {attrs['period']}",
        *(
            f"{'Yield' if attrs.get('statistics_of') == 'pv_yield' else 'Radiation'} in {units}"
            for units in table.units[:1]
        ),
    ]
    if "trend" in table:
        remarks.append("Trend per decade")
    if "p90" in table:
        remarks.append(f"P90 allows for {attrs['p90_allows_for']}")
    print(f"{'. '.join(remarks)}.")
