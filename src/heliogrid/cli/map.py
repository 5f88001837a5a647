"""heliogrid map"""

from pathlib import Path
from typing import Annotated

from heliogrid.cli import options as o
from heliogrid.cli.console import progress
from heliogrid.errors import naming


def command(
    file: o.Result,
    output: o.Output,
    region: o.Region = None,
    variable: o.Variable = None,
    by: Annotated[
        str | None, o.option("--by", "annual|season|month", "One panel (default), four or twelve.")
    ] = None,
    seasons: o.Seasons = None,
    minus: Annotated[
        Path | None, o.option("--minus", "FILE", "Map the difference from this file.")
    ] = None,
    output_units: o.ShownUnits = None,
    per: o.Per = "day",
    levels: o.Levels = None,
    stations: Annotated[
        str | None, o.option("--stations", "TABLE", "Mark these places instead of towns.")
    ] = None,
    title: Annotated[str | None, o.option("--title", "TEXT", "Your own title.")] = None,
    language: o.Language = "en",
    dpi: Annotated[
        int, o.option("--dpi", "NUMBER", "Resolution of a PNG.", min=30, max=1200)
    ] = 300,
) -> None:
    """Draw an iso-radiation map, or one of any other variable, as PNG, PDF or SVG.

    \b
    heliogrid map radiation.nc --region cameroon,nigeria -o annual.png
    heliogrid map radiation.nc --region cameroon --seasons dry=nov-mar,wet=apr-oct -o seasons.pdf
    """
    import heliogrid as hg
    from heliogrid.cli.inputs import numbers_of
    from heliogrid.plots.saving import check_figure, save

    check_figure(output, [file, minus, stations, region])
    with naming(file), progress("Drawing"):
        figure = hg.plot_map(
            file,
            region=region,
            variable=variable,
            by=by,
            seasons=seasons,
            minus=minus,
            output_units=output_units,
            per=per,
            levels=numbers_of(levels, "--levels"),
            stations=stations,
            title=title,
            language=language,
        )
    save(figure, output, dpi)
