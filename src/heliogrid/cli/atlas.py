"""heliogrid atlas"""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from heliogrid.cli import options as o
from heliogrid.cli.console import note, progress
from heliogrid.cli.groups import Without
from heliogrid.cli.groups.grids import GridReading
from heliogrid.cli.groups.planes import Plane, YieldOptions
from heliogrid.cli.options import flag
from heliogrid.errors import naming


def command(
    output: o.Output,
    reading: Annotated[GridReading, Without("units", "derive_from")],
    plane: Annotated[Plane, Without("azimuth", "albedo")],
    panel: YieldOptions,
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="Radiation. Default: made from the sample grid."),
    ] = None,
    region: o.Region = None,
    layer: o.Layer = None,
    title: str | None = flag("--title", "TEXT", "Your own title."),
    output_units: o.OutputUnits = "MJ/m2",
    language: o.Language = "en",
) -> None:
    """Write an atlas that opens in a browser, with no connection.

    It is one HTML file. --language and --output-units are those that it opens in. Its yield is
    that of `site`.

    \b
    heliogrid atlas -o atlas.html
    heliogrid atlas radiation.nc --region cameroon --language fr -o atlas.html
    """
    import heliogrid as hg
    from heliogrid.reports.sample import SAMPLE_MODEL

    settings = {"transposition": plane.transposition, **panel.stated}
    with naming(file) if file else nullcontext(), progress(f"Writing {output.name}"):
        hg.atlas(
            reading.record_or_sample(file),
            output,
            region=region,
            layer=layer,
            title=title,
            output_units=output_units,
            language=language,
            **settings,
        )
    if file is None:
        note(f"This is the sample grid with the model {SAMPLE_MODEL}. Give a FILE for your own.")
