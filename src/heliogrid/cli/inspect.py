"""heliogrid inspect"""

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json
from heliogrid.cli.groups import refuse_unused
from heliogrid.cli.groups.areas import Area
from heliogrid.cli.groups.reading import InputReading
from heliogrid.cli.groups.tables import is_table


def command(inputs: o.Inputs, area: Area, reading: InputReading, json: o.Json = False) -> None:
    """Show how an input is understood, and why.

    It also explains the results and the model files that heliogrid writes.
    """
    from heliogrid.readers.grids.formats import expand
    from heliogrid.readers.inspection import describe_grid, describe_own, quantity_in

    if is_table(inputs):
        refuse_unused("a table", **vars(area))
        report = reading.table(inputs).describe()
    else:
        paths = expand(inputs)
        stated = reading.of("radiation" if reading.radiation_units else "sunshine")
        report = describe_own(paths, reading.of()) or describe_grid(
            reading.grid(inputs, quantity_in(paths[0], stated), area.parsed())
        )
    if json:
        print_json(report)
        return
    evidence = report.pop("evidence")
    if "missing" in report:
        report["missing"] = f"{report['missing']:.1%}"
    width = max(10, *map(len, report))
    for key, value in report.items():
        print(f"{key:<{width}}", f"\n{'':<{width}} ".join(_lines(value)))
        if key in evidence:
            print(f"{'':<{width + 2}} evidence: {evidence[key]}")


def _lines(value: object) -> list[str]:
    if isinstance(value, dict):
        return [f"{name}: {entry}" for name, entry in value.items()]
    return [f"{value:.4g}"] if isinstance(value, float) else str(value).splitlines()
