"""heliogrid estimate"""

from dataclasses import replace

from heliogrid.cli import options as o
from heliogrid.cli.groups import refuse_unused
from heliogrid.cli.groups.areas import Area
from heliogrid.cli.groups.models import Geometry, ModelChoice
from heliogrid.cli.groups.reading import InputReading
from heliogrid.cli.groups.tables import is_table
from heliogrid.cli.groups.writing import Writing, is_for_rows
from heliogrid.cli.options import flag
from heliogrid.errors import naming


def command(
    inputs: o.Inputs,
    output: o.Output,
    model: ModelChoice,
    geometry: Geometry,
    area: Area,
    reading: InputReading,
    writing: Writing,
    aggregate: o.Word | None = flag(
        "--aggregate", "month|season|year|climatology", "Write means, weighted by days."
    ),
    include: list[str] | None = flag(
        "--include", "NAME", "Also write sunshine_fraction, clearness_index or quality_flag."
    ),
) -> None:
    """Radiation from sunshine grids or a station table.

    The result is NetCDF or Zarr, and for stations also CSV or xlsx. A temperature model reads Tmax
    and Tmin from one file or two; --variable TMAX,TMIN names them in grids.

    \b
    heliogrid estimate "SDU*.nc" --region cameroon --aggregate month -o radiation.nc
    heliogrid estimate stations.csv --model fit.json -o radiation.csv
    """
    import heliogrid as hg
    from heliogrid.estimation import radiation_of
    from heliogrid.estimation.predictors import EXTREMES, predictor_of, temperature_range
    from heliogrid.storage.atomic import check_output

    check_output(output, [*inputs, model.model, area.region])
    chosen = model.load()
    extras = [name.strip() for entry in include or [] for name in entry.split(",")]
    quantities = ["sunshine"] if chosen.predictor == "sunshine" else EXTREMES
    slots = None
    if is_table(inputs):
        refuse_unused("a table", **vars(area))
        by_row = aggregate is None and is_for_rows(output)
        table = reading.table(inputs, *quantities, by_row=by_row)
        with naming(table.label):
            data, slots = table.row_by_row() if by_row else (table.data, None)
            found = predictor_of(data, chosen.predictor, None)
    elif chosen.predictor == "sunshine":
        found = reading.grid(inputs, region=area.parsed())
    else:
        names = (reading.variable or ",").partition(",")[::2]
        readings = (replace(reading, variable=name or None) for name in names)
        extremes = [
            each.grid(inputs, end, area.region)
            for each, end in zip(readings, EXTREMES, strict=True)
        ]
        with naming(extremes[0].field.attrs["input_files"]):
            found = temperature_range(*extremes)
    with naming(found.field.attrs["input_files"]):
        result = writing.converted(radiation_of(found, chosen, include=extras, **geometry.stated))
        if aggregate is not None:
            result = hg.aggregate(result, aggregate)
    if slots is None:
        writing.save(result, output)
    else:
        writing.save_rows(result, output, table, slots)
