"""heliogrid geometry"""

from typing import Annotated

import typer

from heliogrid.cli import options as o
from heliogrid.cli.console import command_line, progress


def command(
    output: o.Output,
    region: o.Region = "cameroon,nigeria",
    resolution: o.Resolution = 0.1,
    monthly: Annotated[
        bool, typer.Option("--monthly", help="Twelve monthly means, not 365 days.")
    ] = False,
    method: o.Method = "cooper",
    day: o.Day = "mean",
    plot: o.Plot = None,
    language: o.Language = "en",
    output_units: o.OutputUnits = "MJ/m2",
    compression: o.Compression = "zlib",
    scheduler: o.Scheduler = None,
) -> None:
    """Extraterrestrial radiation H0 and day length S0 over a region's latitudes.

    Neither depends on longitude, so the file has the dimensions (dayofyear, lat). An output
    ending in .png, .pdf or .svg is the chart of both.
    """
    import heliogrid as hg
    from heliogrid.conventions.layout import cell_centres
    from heliogrid.conventions.quantities.variables import convert_radiation
    from heliogrid.plots.saving import FIGURE_SUFFIXES, check_figure, save
    from heliogrid.regions.region import parse_region
    from heliogrid.storage.atomic import check_output

    check_output(output, [region])
    check_figure(plot, [region])
    lat, _ = cell_centres(parse_region(region or "cameroon,nigeria").bounds, resolution)
    geometry = hg.solar_geometry(
        lat, month=range(1, 13) if monthly else None, method=method, day=day
    )
    geometry = convert_radiation(geometry, output_units).assign_attrs(command=command_line())
    charts = [path for path in (plot, output) if path and path.suffix.lower() in FIGURE_SUFFIXES]
    figure = hg.plot_geometry(geometry, language=language) if charts else None
    if output not in charts:
        with progress(f"Writing {output.name}") as report:
            hg.write(
                geometry, output, compression=compression, scheduler=scheduler, progress=report
            )
    for path in charts:
        save(figure, path)
