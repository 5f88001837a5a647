"""heliogrid demo"""

from pathlib import Path
from typing import Annotated

import typer

from heliogrid.cli.console import command_line, progress
from heliogrid.errors import HeliogridError

REGION = "cameroon,nigeria"


def command(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write.")] = Path(
        "heliogrid-demo"
    ),
) -> None:
    """The whole job on a bundled grid of Cameroon and Nigeria."""
    import shutil

    import heliogrid as hg
    from heliogrid.plots.saving import save
    from heliogrid.storage.atomic import atomic_path, together

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise HeliogridError(
            f"{folder}: cannot make this folder ({error.strerror}). Name another."
        ) from error
    sunshine = hg.open_sunshine(hg.sample_grid()).compute()
    result = hg.estimate(sunshine, "cameroon-nigeria").assign_attrs(command=command_line())

    def copy_sample(path: Path) -> None:
        with atomic_path(path) as scratch:
            shutil.copyfile(hg.sample_grid(), scratch)

    steps = {
        "sunshine.nc": copy_sample,
        "radiation.nc": lambda path: hg.write(result, path),
        "annual.png": lambda path: save(hg.plot_map(result, region=REGION), path),
        "monthly.png": lambda path: save(hg.plot_map(result, region=REGION, by="month"), path),
        "interval.png": lambda path: save(
            hg.plot_map(result, region=REGION, variable="interval_width"), path
        ),
        "atlas.html": lambda path: hg.atlas(result, path, region=REGION),
        "radiation.tif": lambda path: hg.export(result, path),
        "contours.gpkg": lambda path: hg.export(result, path, contours=True, region=REGION),
        "states.csv": lambda path: hg.export(result, path, zones="states"),
    }
    with progress("Demo") as report, together():
        for done, (name, step) in enumerate(steps.items()):
            report(done, len(steps))
            step(folder / name)
    print(*(folder / name for name in steps), sep="\n")
