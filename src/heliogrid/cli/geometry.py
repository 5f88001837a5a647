"""heliogrid geometry"""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, print_table
from heliogrid.cli.groups import refuse_unused
from heliogrid.cli.groups.areas import Area
from heliogrid.cli.groups.models import Geometry
from heliogrid.cli.groups.writing import Figure, Writing
from heliogrid.cli.options import flag
from heliogrid.errors import HeliogridError


def command(
    formulas: Geometry,
    figure: Figure,
    area: Area,
    writing: Writing,
    output: Path | None = flag("--output", "FILE", "A grid or a chart; a table with --lat.", "-o"),
    lat: float | None = flag("--lat", "DEGREES", "A table for this place.", min=-90, max=90),
    by: str | None = flag("--by", "day|month", "365 days, or twelve monthly means."),
    resolution: o.Resolution = 0.1,
    monthly: Annotated[bool, typer.Option("--monthly", help="The same as --by month.")] = False,
    json: o.Json = False,
) -> None:
    """Extraterrestrial radiation H0 and day length S0.

    With --lat it is a table for one place, printed or saved as CSV or xlsx. Otherwise it is a file
    with the dimensions (dayofyear, lat) over a region's latitudes, by default those of Cameroon and
    Nigeria. An output ending in .png, .pdf or .svg is the chart of both.

    \b
    heliogrid geometry --lat 5.96 --by month
    heliogrid geometry --region nigeria -o geometry.nc
    """
    import heliogrid as hg
    from heliogrid.conventions.layout import cell_centres
    from heliogrid.plots.saving import FIGURE_SUFFIXES, check_figure, save
    from heliogrid.regions.region import parse_region
    from heliogrid.storage.atomic import check_distinct, check_output, together

    if by not in (None, "day", "month") or (monthly and by == "day"):
        raise HeliogridError(f"--by '{by}' is not day or month, or contradicts --monthly.")
    if output is not None:
        check_output(output, [area.region])
    check_figure(figure.plot, [area.region])
    check_distinct(output, figure.plot)
    charts = [p for p in (figure.plot, output) if p and p.suffix.lower() in FIGURE_SUFFIXES]
    latitudes: Any = [lat]
    if lat is not None:
        if charts or math.isnan(lat):
            raise HeliogridError("--lat takes a number and gives a table. Charts are by --region.")
        refuse_unused("one latitude", **vars(area))
    elif output is None or json:
        raise HeliogridError("give -o FILE for a region, or --lat DEGREES for one place's table.")
    else:
        latitudes, _ = cell_centres(
            (area.parsed() or parse_region("cameroon,nigeria")).bounds, resolution
        )
    months = range(1, 13) if monthly or by == "month" else None
    geometry = writing.converted(hg.solar_geometry(latitudes, month=months, **formulas.stated))
    if lat is not None:
        _tabulate(geometry, output, writing, json)
        return
    chart = hg.plot_geometry(geometry, language=figure.language) if charts else None
    with together():
        if output is not None and output not in charts:
            writing.save(geometry, output)
        for path in charts:
            save(chart, path)


def _tabulate(geometry: Any, output: Path | None, writing: Writing, json: bool) -> None:
    from heliogrid.conventions.quantities.variables import MJ
    from heliogrid.writers.dispatch import GRID_FORMATS
    from heliogrid.writers.tables import write_table

    table = geometry.isel(lat=0, drop=True).to_dataframe().reset_index().round(5)
    units = geometry.extraterrestrial_radiation.attrs["units"]
    named = table if units == MJ else table.assign(radiation_units=units)
    if output is not None and output.suffix.lower() in GRID_FORMATS:
        writing.save(geometry, output)
    elif output is not None:
        write_table(named, output)
    if json:
        print_json(named.to_dict("records"))
    elif output is None:
        header = [table.columns[0], f"H0 ({units})", "S0 (h)"]
        print_table(header, table.itertuples(index=False))
