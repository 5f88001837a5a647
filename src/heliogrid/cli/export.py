"""heliogrid export"""

from typing import Annotated

import typer

from heliogrid.cli import options as o
from heliogrid.cli.console import progress
from heliogrid.errors import naming


def command(
    file: o.Result,
    output: o.Output,
    contours: Annotated[
        bool, typer.Option("--contours", help="Iso-lines and bands, as .gpkg or .geojson.")
    ] = False,
    zones: Annotated[
        str | None, o.option("--zones", "states|FILE", "Statistics by area, as .csv or .gpkg.")
    ] = None,
    points: Annotated[
        str | None, o.option("--points", "FILE", "Values at these sites, as .csv or .gpkg.")
    ] = None,
    region: o.Region = None,
    variable: o.Variable = None,
    by: Annotated[
        str | None,
        o.option(
            "--by",
            "annual|season|month|step",
            "Default: every step for .tif, month for --points, else annual.",
        ),
    ] = None,
    seasons: o.Seasons = None,
    levels: o.Levels = None,
    column: o.Column = None,
    output_units: o.ShownUnits = None,
    per: o.Per = "day",
) -> None:
    """Write a GIS layer: a cloud-optimised GeoTIFF, contours, or values by zone or site.

    \b
    heliogrid export radiation.nc -o radiation.tif
    heliogrid export radiation.nc --contours --region nigeria -o contours.gpkg
    heliogrid export radiation.nc --zones states -o states.csv
    """
    import heliogrid as hg
    from heliogrid.cli.inputs import numbers_of, table_options

    with naming(file), progress(f"Writing {output.name}") as report:
        hg.export(
            file,
            output,
            contours=contours,
            zones=zones,
            points=points,
            variable=variable,
            by=by,
            seasons=seasons,
            region=region,
            levels=numbers_of(levels, "--levels"),
            columns=table_options({"column": column})["columns"],
            output_units=output_units,
            per=per,
            progress=report,
        )
