"""heliogrid offgrid"""

import textwrap
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from heliogrid.cli import options as o
from heliogrid.cli.console import note, print_json, print_table, progress
from heliogrid.cli.groups import Group
from heliogrid.cli.groups.areas import Area
from heliogrid.cli.groups.places import CONTEXT_SETTINGS as CONTEXT_SETTINGS
from heliogrid.cli.groups.places import HourOptions, Slope, Source, place_named
from heliogrid.cli.groups.planes import Plane, YieldOptions
from heliogrid.cli.groups.reading import RadiationReading
from heliogrid.cli.groups.writing import Writing
from heliogrid.cli.options import flag
from heliogrid.errors import HeliogridError, naming


@dataclass(frozen=True)
class Sizes(Group):
    heading = "Load and sizes"

    load: str | None = flag(
        "--load", "KWH|FILE", "A day's, or a table of hour,load in kW: 24 or 8,760 rows. Required."
    )
    battery: float | None = flag("--battery", "KWH", "Usable. Default without --kwp: a day's load.")
    kwp: float | None = flag("--kwp", "KW", "The array's peak power.")
    unmet: float | None = flag(
        "--unmet", "PERCENT", "Of the load's energy that may go unserved. Default: 1."
    )
    round_trip: float = flag(
        "--round-trip", "FRACTION", "Of its charge that the battery returns.", default=0.85
    )


def command(
    sizes: Sizes,
    hours: HourOptions,
    plane: Plane,
    panel: YieldOptions,
    reading: RadiationReading,
    area: Area,
    place: Annotated[
        list[str] | None, typer.Argument(metavar="[PLACE]", help="A town, a station, or LAT,LON.")
    ] = None,
    source: Source = None,
    slope: Slope = "optimal",
    output: Path | None = flag(
        "--output", "FILE", "A report (.pdf) or a table (.csv, .xlsx); for a region, .nc.", "-o"
    ),
    language: o.Language = "en",
    json: o.Json = False,
) -> None:
    """The array and battery that carry a load through the rains.

    Given two of --battery, --kwp and --unmet, it finds the third. With --region in place of a
    PLACE, it maps the array needed. The optimal slope is here the one that needs the least.

    \b
    heliogrid offgrid Maroua --load 10 --battery 10
    heliogrid offgrid Buea --load clinic.csv --kwp 6 --language fr -o rapport.pdf
    heliogrid offgrid --region cameroon --load 10 --battery 10 -o sizes.nc
    """
    import heliogrid as hg
    from heliogrid.readers.loads import read_load
    from heliogrid.reports.site import check_report
    from heliogrid.reports.systems import text
    from heliogrid.reports.systems.words import SystemPhrases

    name, words = place_named(place or [], "offgrid") or None, SystemPhrases(language)
    if sizes.load is None:
        raise HeliogridError("no load is given. Give the kWh used in a day, as in --load 10")
    load, region = read_load(sizes.load), area.parsed()
    inputs = [source, panel.air_file, load.file]
    if name is None and (region or source):
        _check_map(output, json, inputs)
    elif output is not None and name is not None and region is None:
        check_report(output, inputs)
    settings = {**vars(sizes), "load": load, **vars(hours), **plane.stated, **panel.stated}
    settings["slope"] = slope
    with (
        naming(source) if source else nullcontext(),
        nullcontext() if name else progress("Sizing") as report,
    ):
        record = reading.record_or_sample(source)
        found = hg.offgrid(name, record, region=region, progress=report, **settings)
    if output is not None and name is None:
        Writing().save(found, output)
        note(f"{found.attrs['comment']} Source: {words.source(found.attrs)}.")
        return
    if output is not None:
        found.save(output, language=language)
    if json:
        print_json(found.to_dict())
    elif output is None:
        _print(found, words)
    else:
        note(text.answer(found, words))


def _check_map(output: Path | None, json: bool, inputs: list[Any]) -> None:
    from heliogrid.storage.atomic import check_output, check_suffix
    from heliogrid.writers.dispatch import GRID_FORMATS

    if output is None or json:
        raise HeliogridError(
            "a map is written to a file, and prints nothing. Give -o sizes.nc without --json, "
            "or name a place."
        )
    check_suffix(output, (*GRID_FORMATS, ".tif", ".tiff"))
    check_output(output, inputs)


def _print(found: Any, words: Any) -> None:
    from heliogrid.reports.systems import text

    print(", ".join(filter(None, text.heading(found, words))), end="\n\n")
    print(textwrap.fill(text.answer(found, words), 80), end="\n\n")
    for name, value, units, remark in text.headlines(found, words):
        print(f"{words.entry(name, f'{value} {units}'.strip())}. {remark}")
    print(textwrap.fill(text.remarks(found, words), 80), end="\n\n")
    print_table(*text.table(found, words))
    print(f"\n{words.say('pairs', words.percent(found.request.unmet))}")
    print_table(*text.pairs(found, words))
    print()
    for heading, entry in text.notes(found, words).items():
        print(textwrap.fill(words.entry(heading, entry), 80, subsequent_indent="  "))
