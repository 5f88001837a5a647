"""heliogrid map"""

from pathlib import Path
from typing import Any

from heliogrid.cli import options as o
from heliogrid.cli.console import progress
from heliogrid.cli.groups.views import View
from heliogrid.cli.options import flag
from heliogrid.errors import naming


def command(
    file: o.Result,
    output: o.Output,
    view: View,
    minus: Path | None = flag("--minus", "FILE", "Map the difference from this file."),
    stations: str | None = flag("--stations", "TABLE", "Mark these places instead of towns."),
    title: str | None = flag("--title", "TEXT", "Your own title."),
    cmap: str | None = flag("--cmap", "NAME", "A matplotlib colour map, such as cividis."),
    language: o.Language = "en",
    dpi: int = flag("--dpi", "NUMBER", "Resolution of a PNG.", min=30, max=1200, default=300),
) -> None:
    """Draw an iso-radiation map, or one of any other variable.

    It is saved as PNG, PDF or SVG.

    \b
    heliogrid map radiation.nc --region cameroon,nigeria -o annual.png
    heliogrid map radiation.nc --region cameroon --seasons dry=nov-mar,wet=apr-oct -o seasons.pdf
    """
    import heliogrid as hg
    from heliogrid.plots.saving import check_figure, save

    check_figure(output, [file, minus, stations, view.region])
    with naming(file), progress("Drawing"):
        style: dict[str, Any] = {"title": title, "cmap": cmap, "language": language}
        figure = hg.plot_map(
            view.source(file), minus=minus, stations=stations, **style, **view.stated
        )
    save(figure, output, dpi)
