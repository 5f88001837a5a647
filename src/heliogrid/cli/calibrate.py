"""heliogrid calibrate"""

from typing import Annotated, Any

from heliogrid.cli import options as o
from heliogrid.cli.console import command_line, print_json, print_table, progress
from heliogrid.errors import naming

_RIVALS = ("calibrated", "pooled", "fao56")


def command(
    inputs: o.Inputs,
    output: o.Output,
    reference: Annotated[
        str | None,
        o.option("--reference", "GRID", "Radiation to fit to, in place of measurements."),
    ] = None,
    reference_variable: Annotated[
        str | None, o.option("--reference-variable", "NAME", "The reference's variable.")
    ] = None,
    elevation: o.Elevation = None,
    region: o.Region = None,
    start: o.Start = None,
    end: o.End = None,
    method: o.Method = "cooper",
    day: o.Day = "mean",
    json: o.Json = False,
    variable: o.Variable = None,
    units: o.Units = None,
    scale: o.Scale = None,
    date: o.Date = None,
    crs: o.Crs = None,
    period: o.Period = None,
    derive_from: o.Source = None,
    column: o.Column = None,
    radiation_units: o.RadiationUnits = None,
    missing: o.Missing = None,
    date_order: o.DateOrder = None,
    compression: o.Compression = "zlib",
) -> None:
    """Fit coefficients that vary with place and season, with a 90 % prediction interval.

    \b
    heliogrid calibrate network.csv -o model.nc
    heliogrid calibrate sunshine.nc --reference satellite.nc --elevation dem.nc -o model.nc
    """
    given = dict(locals())
    import heliogrid as hg
    from heliogrid.cli.inputs import grid_options, table_of
    from heliogrid.readers.results import open_elevation, open_radiation
    from heliogrid.regions.cutting import cut
    from heliogrid.regions.region import parse_region
    from heliogrid.storage.atomic import check_output, check_suffix

    check_suffix(output, (".nc", ".nc4"))
    check_output(output, [*inputs, reference, elevation, region])
    radiation = None
    if reference is not None:
        radiation = open_radiation(reference, variable=reference_variable, units=radiation_units)
    terrain = open_elevation(elevation) if elevation else None
    wanted = ("sunshine",) if reference else ("sunshine", "radiation")
    table = table_of(inputs, given, unused=("start", "end"), wanted=wanted)
    sunshine: Any = table.data if table else hg.open_sunshine(inputs, **grid_options(given))
    area = parse_region(region) if table and region else None
    with naming(sunshine.attrs["input_files"]), progress("Calibrating"):
        model = hg.calibrate(
            cut(sunshine, area) if area else sunshine,
            reference=radiation,
            elevation=terrain,
            name=output.stem,
            method=method,
            day=day,
        )
    hg.write(model.assign_attrs(command=command_line()), output, compression=compression)
    report = _report(model.attrs)
    if json:
        print_json(report)
        return
    print(model.attrs["model_formula"])
    print(f"{report['places']} places in {report['blocks']} blocks, each held out; MJ/m²/day:")
    shown = ("rmse", "mbe", "mae", "r")
    found = report["cross_validation"]
    print_table(["model", *shown], ([name, *map(found[name].get, shown)] for name in _RIVALS))
    print(f"The 90 % interval covers {report['coverage']:.0%} of the held-out values.")


def _report(attrs: dict[str, Any]) -> dict[str, Any]:
    from heliogrid.arrays.scores import SCORES

    return {
        **{key: attrs[key] for key in ("terms", "places", "values")},
        "blocks": attrs["cv_blocks"],
        "coverage": attrs["cv_coverage"],
        "cross_validation": {
            name: {score: attrs[f"cv_{name}_{score}"] for score in SCORES} for name in _RIVALS
        },
    }
