"""heliogrid geometry"""

from typing import Annotated

import typer

from heliogrid.cli import options as o
from heliogrid.cli.groups.models import Geometry
from heliogrid.cli.groups.writing import Figure, Writing


def command(
    output: o.Output,
    formulas: Geometry,
    figure: Figure,
    writing: Writing,
    region: o.Region = "cameroon,nigeria",
    resolution: o.Resolution = 0.1,
    monthly: Annotated[
        bool, typer.Option("--monthly", help="Twelve monthly means, not 365 days.")
    ] = False,
) -> None:
    """Extraterrestrial radiation H0 and day length S0.

    Neither depends on longitude, so the file has the dimensions (dayofyear, lat) over a region's
    latitudes. An output ending in .png, .pdf or .svg is the chart of both.
    """
    import heliogrid as hg
    from heliogrid.conventions.layout import cell_centres
    from heliogrid.plots.saving import FIGURE_SUFFIXES, check_figure, save
    from heliogrid.regions.region import parse_region
    from heliogrid.storage.atomic import check_output

    check_output(output, [region])
    check_figure(figure.plot, [region])
    lat, _ = cell_centres(parse_region(region or "cameroon,nigeria").bounds, resolution)
    months = range(1, 13) if monthly else None
    geometry = writing.converted(hg.solar_geometry(lat, month=months, **formulas.stated))
    charts = [p for p in (figure.plot, output) if p and p.suffix.lower() in FIGURE_SUFFIXES]
    chart = hg.plot_geometry(geometry, language=figure.language) if charts else None
    if output not in charts:
        writing.save(geometry, output)
    for path in charts:
        save(chart, path)
