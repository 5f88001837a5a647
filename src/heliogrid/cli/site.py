"""heliogrid site"""

import textwrap
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer

from heliogrid.cli import options as o
from heliogrid.cli.console import note, print_json, print_table
from heliogrid.cli.groups.planes import Panel, Plane
from heliogrid.cli.groups.reading import RadiationReading
from heliogrid.cli.options import flag
from heliogrid.errors import HeliogridError, naming

# A southern latitude begins with a minus sign, as an option does.
CONTEXT_SETTINGS = {"ignore_unknown_options": True}


def command(
    place: Annotated[
        list[str], typer.Argument(metavar="PLACE", help="A town, a station, or LAT,LON.")
    ],
    plane: Plane,
    panel: Panel,
    reading: RadiationReading,
    source: Path | None = flag(
        "--input", "FILE", "A grid or table of radiation. Default: from the sample grid."
    ),
    slope: str = flag(
        "--slope", "DEGREES|latitude|optimal", "From the horizontal.", default="optimal"
    ),
    kwp: float | None = flag("--kwp", "KW", "A plant's peak power."),
    output: Path | None = flag(
        "--output", "FILE", "A report (.pdf) or a table (.csv, .xlsx).", "-o"
    ),
    output_units: o.OutputUnits = "MJ/m2",
    language: o.Language = "en",
    json: o.Json = False,
) -> None:
    """One place's months and year, best slope and yield.

    The yield is that of --system ground where the air's temperature is known, and elsewhere a flat
    0.72 of the radiation on the plane.

    \b
    heliogrid site Maroua
    heliogrid site Port Harcourt --kwp 5 -o report.pdf
    heliogrid site 10.59,14.32 --input radiation.nc --slope 15 -o months.csv
    """
    import heliogrid as hg
    from heliogrid.reports.phrases import Phrases
    from heliogrid.reports.site import check_report

    if stray := [word for word in place if word[:1] == "-" and word.lstrip("-")[:1].isalpha()]:
        raise HeliogridError(f"there is no option {stray[0]}. See `heliogrid site --help`.")
    words = Phrases(language)
    if output is not None:
        check_report(output, [source, panel.air_file])
    settings = {**plane.stated, **panel.stated}
    with naming(source) if source else nullcontext():
        found = hg.site(
            " ".join(place),
            reading.record_or_sample(source),
            slope=slope,
            kwp=kwp,
            output_units=output_units,
            **settings,
        )
    if output is not None:
        found.save(output, language=language)
    if json:
        print_json(found.to_dict())
    elif output is None:
        _print(found, words)
    elif source is None:
        note(words.entry(words.say("source"), f"{words.source(found.attrs)}."))


def _print(site: Any, words: Any) -> None:
    from heliogrid.reports import site_text

    where = site_text.whereabouts(site, words)
    print(f"{site.place.name}, {where}" if site.place.is_town else where, end="\n\n")
    print_table(*site_text.table(site, words))
    print(f"\n{textwrap.fill(site_text.table_note(site, words), 80)}\n")
    for name, value, units, remark in site_text.headlines(site, words):
        print(words.entry(name, f"{value} {units}".strip()) + f". {remark}" * bool(remark))
    print()
    for heading, text in words.notes(site.attrs, site.units).items():
        print(textwrap.fill(words.entry(heading, text), 80, subsequent_indent="  "))
