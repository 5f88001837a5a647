"""heliogrid calibrate"""

from typing import Annotated, Any

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, print_table, progress
from heliogrid.cli.groups import Without
from heliogrid.cli.groups.areas import Area
from heliogrid.cli.groups.covariates import Covariates, print_weights, weights_in
from heliogrid.cli.groups.grids import side_grid
from heliogrid.cli.groups.models import Geometry
from heliogrid.cli.groups.reading import InputReading
from heliogrid.cli.groups.tables import is_table
from heliogrid.cli.groups.writing import Writing
from heliogrid.cli.options import flag
from heliogrid.errors import naming

_RIVALS = ("calibrated", "pooled", "fao56")


def command(
    inputs: o.Inputs,
    output: o.Output,
    geometry: Geometry,
    area: Area,
    guides: Covariates,
    reading: InputReading,
    writing: Annotated[Writing, Without("output_units", "scheduler")],
    reference: str | None = flag(
        "--reference", "GRID", "Radiation to fit to, in place of measurements."
    ),
    reference_variable: str | None = flag(
        "--reference-variable", "NAME", "The reference's variable."
    ),
    sunshine: str | None = flag(
        "--sunshine", "GRID", "Sunshine for stations that have no recorder."
    ),
    json: o.Json = False,
) -> None:
    """Map coefficients over place and season, with a 90 % interval.

    \b
    heliogrid calibrate network.csv -o model.nc
    heliogrid calibrate network.csv --sunshine sunshine.nc --covariate atlas.tif -o model.nc
    heliogrid calibrate sunshine.nc --reference satellite.nc --elevation dem.nc -o model.nc
    """
    import heliogrid as hg
    from heliogrid.readers.results import holds_stations
    from heliogrid.regions.cutting import cut
    from heliogrid.storage.atomic import check_output, check_suffix

    check_suffix(output, (".nc", ".nc4"))
    check_output(output, [*inputs, reference, sunshine, *guides.files(), area.region])
    stated = {"variable": reference_variable, "radiation_units": reading.radiation_units}
    radiation = side_grid(reference, "radiation", **stated) if reference else None
    data: Any
    if is_table(inputs) or holds_stations(inputs):
        wanted = ["sunshine"] if reference else [] if sunshine else ["sunshine", "radiation"]
        data = reading.stations(inputs, *wanted)
        with naming(inputs[0]):
            data = cut(data, area.parsed()) if area.region else data
    else:
        data = reading.grid(inputs, region=area.parsed()).field
    with naming(data.attrs["input_files"]), progress("Calibrating"):
        model = hg.calibrate(
            data,
            reference=radiation,
            name=output.stem,
            sunshine_grid=sunshine,
            **guides.stated(),
            **geometry.stated,
        )
    writing.save(model, output)
    report = _report(model.attrs)
    if json:
        print_json(report)
        return
    print(model.attrs["model_formula"])
    print_weights(model.attrs, "in K")
    print(f"{report['places']} places in {report['blocks']} blocks, each held out; MJ/m²/day:")
    shown = ("rmse", "mbe", "mae", "r")
    found = report["cross_validation"]
    print_table(["model", *shown], ([name, *map(found[name].get, shown)] for name in _RIVALS))
    print(f"The 90 % interval covers {report['coverage']:.0%} of the held-out values.")


def _report(attrs: dict[str, Any]) -> dict[str, Any]:
    from heliogrid.arrays.scores import SCORES

    return {
        **{key: attrs[key] for key in ("terms", "places", "values")},
        **weights_in(attrs),
        "blocks": attrs["cv_blocks"],
        "coverage": attrs["cv_coverage"],
        "cross_validation": {
            name: {score: attrs[f"cv_{name}_{score}"] for score in SCORES} for name in _RIVALS
        },
    }
