"""heliogrid inspect"""

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json
from heliogrid.cli.groups import refuse_unused
from heliogrid.cli.groups.reading import Reading
from heliogrid.cli.groups.tables import is_table


def command(
    inputs: o.Inputs, reading: Reading, region: o.Region = None, json: o.Json = False
) -> None:
    """Show how an input is understood, and why."""
    from heliogrid.readers.inspection import describe_grid

    if is_table(inputs):
        refuse_unused("a table", region=region)
        report = reading.table(inputs).describe()
    else:
        report = describe_grid(reading.grid(inputs, region=region))
    if json:
        print_json(report)
        return
    evidence = report.pop("evidence")
    report["missing"] = f"{report['missing']:.1%}"
    for key, value in report.items():
        print(f"{key:<10} {value}")
        if key in evidence:
            print(f"{'':<12} evidence: {evidence[key]}")
