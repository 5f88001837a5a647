"""heliogrid export"""

from typing import Annotated, Any

import typer

from heliogrid.cli import options as o
from heliogrid.cli.console import progress
from heliogrid.cli.groups.tables import Column, columns_of
from heliogrid.cli.groups.views import View
from heliogrid.cli.options import flag
from heliogrid.errors import naming


def command(
    file: o.Result,
    output: o.Output,
    view: View,
    contours: Annotated[
        bool, typer.Option("--contours", help="Iso-lines and bands, as .gpkg or .geojson.")
    ] = False,
    zones: str | None = flag(
        "--zones", "states|FILE", "Statistics by area: .csv, .xlsx, .gpkg or .shp."
    ),
    points: str | None = flag("--points", "FILE", "Values at sites: .csv, .xlsx, .gpkg or .shp."),
    column: Column = None,
) -> None:
    """Write a GeoTIFF, contours, or values by zone or site.

    \b
    heliogrid export radiation.nc -o radiation.tif
    heliogrid export radiation.nc --contours --region nigeria -o contours.gpkg
    heliogrid export radiation.nc --zones states -o states.csv
    """
    import heliogrid as hg

    kind: dict[str, Any] = {"contours": contours, "zones": zones, "points": points}
    with naming(file), progress(f"Writing {output.name}") as report:
        hg.export(
            view.source(file),
            output,
            columns=columns_of(column),
            progress=report,
            **kind,
            **view.stated,
        )
