"""heliogrid hourly"""

from contextlib import nullcontext

from heliogrid.cli import options as o
from heliogrid.cli.console import note, print_json
from heliogrid.cli.groups.places import CONTEXT_SETTINGS as CONTEXT_SETTINGS
from heliogrid.cli.groups.places import HourOptions, Place, Slope, Source, place_named
from heliogrid.cli.groups.planes import Plane, YieldOptions
from heliogrid.cli.groups.reading import RadiationReading
from heliogrid.cli.options import flag
from heliogrid.errors import naming


def command(
    place: Place,
    output: o.Output,
    hours: HourOptions,
    plane: Plane,
    panel: YieldOptions,
    reading: RadiationReading,
    source: Source = None,
    slope: Slope = "optimal",
    years: int | None = flag("--years", "N", "For a table. Default: 1, or all of a daily record."),
    json: o.Json = False,
) -> None:
    """A year of synthetic hours, for SAM, HOMER, PVsyst or pvlib.

    From monthly means it makes days with West Africa's spread and dull spells. From a daily record
    it keeps the real days. Write a weather file (.epw), a table (.csv) or HOMER's list (.txt).

    \b
    heliogrid hourly Maroua -o maroua.epw
    heliogrid hourly Port Harcourt --years 10 --slope 10 -o hours.csv
    heliogrid hourly Yola --input days.csv -o homer.txt
    """
    import heliogrid as hg
    from heliogrid.reports.systems.hourly import OF_ONE_YEAR, check_hours

    name, settings = place_named(place, "hourly"), {**vars(hours), **plane.stated, **panel.stated}
    if check_hours(output, years, [source, panel.air_file]) in OF_ONE_YEAR and years is None:
        years = 1
    settings["slope"] = slope
    with naming(source) if source else nullcontext():
        found = hg.hourly(name, reading.record_or_sample(source), years=years, **settings)
    found.save(output)
    facts = found.to_dict()
    note(f"{facts['note']} Source: {facts['source']}.")
    if json:
        print_json(facts)
