"""heliogrid inspect"""

from typing import Any

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json


def command(
    inputs: o.Inputs,
    region: o.Region = None,
    start: o.Start = None,
    end: o.End = None,
    variable: o.Variable = None,
    units: o.Units = None,
    scale: o.Scale = None,
    date: o.Date = None,
    crs: o.Crs = None,
    period: o.Period = None,
    derive_from: o.Source = None,
    column: o.Column = None,
    radiation_units: o.RadiationUnits = None,
    lat: o.Lat = None,
    lon: o.Lon = None,
    missing: o.Missing = None,
    date_order: o.DateOrder = None,
    json: o.Json = False,
) -> None:
    """Show how an input is understood, and the evidence for each reading."""
    given = dict(locals())
    import heliogrid as hg
    from heliogrid.cli.inputs import grid_options, table_of

    table = table_of(inputs, given, unused=("region", "start", "end"), wanted=())
    report: dict[str, Any] = (
        table.describe() if table else hg.inspect(inputs, **grid_options(given))
    )
    if json:
        print_json(report)
        return
    evidence = report.pop("evidence")
    report["missing"] = f"{report['missing']:.1%}"
    for key, value in report.items():
        print(f"{key:<10} {value}")
        if key in evidence:
            print(f"{'':<12} evidence: {evidence[key]}")
