"""heliogrid site"""

import textwrap
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from heliogrid.cli import options as o
from heliogrid.cli.console import note, print_json, print_table
from heliogrid.cli.groups.places import CONTEXT_SETTINGS as CONTEXT_SETTINGS
from heliogrid.cli.groups.places import Place, Slope, Source, place_named
from heliogrid.cli.groups.planes import Plane, YieldOptions
from heliogrid.cli.groups.reading import RadiationReading
from heliogrid.cli.options import flag
from heliogrid.errors import naming


def command(
    place: Place,
    plane: Plane,
    panel: YieldOptions,
    reading: RadiationReading,
    source: Source = None,
    slope: Slope = "optimal",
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

    name, words = place_named(place, "site"), Phrases(language)
    if output is not None:
        check_report(output, [source, panel.air_file])
    settings = {**plane.stated, **panel.stated}
    with naming(source) if source else nullcontext():
        found = hg.site(
            name,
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

    where = site_text.whereabouts(site.place, words)
    print(f"{site.place.name}, {where}" if site.place.is_town else where, end="\n\n")
    print_table(*site_text.table(site, words))
    print(f"\n{textwrap.fill(site_text.table_note(site, words), 80)}\n")
    for name, value, units, remark in site_text.headlines(site, words):
        print(words.entry(name, f"{value} {units}".strip()) + f". {remark}" * bool(remark))
    print()
    for heading, text in words.notes(site.attrs, site.units).items():
        print(textwrap.fill(words.entry(heading, text), 80, subsequent_indent="  "))
