"""heliogrid estimate"""

from pathlib import Path
from typing import Annotated, Any

from heliogrid.cli import options as o
from heliogrid.cli.console import command_line, progress
from heliogrid.errors import naming


def command(
    inputs: o.Inputs,
    output: o.Output,
    model: Annotated[
        str | None,
        o.option(
            "--model",
            "NAME|FILE",
            "See `heliogrid models`; or a file from fit or calibrate. Default: fao56.",
        ),
    ] = None,
    coefficients: Annotated[
        str | None,
        o.option("--coefficients", "A,B[,C,D]", "Your own, for K = A + B s + C s² + D s³."),
    ] = None,
    station: Annotated[
        str | None, o.option("--station", "NAME", "Use this station's fit from the model file.")
    ] = None,
    region: o.Region = None,
    start: o.Start = None,
    end: o.End = None,
    aggregate: Annotated[
        str | None,
        o.option("--aggregate", "month|season|year|climatology", "Write means, weighted by days."),
    ] = None,
    include: Annotated[
        list[str] | None,
        o.option(
            "--include", "NAME", "Also write sunshine_fraction, clearness_index or quality_flag."
        ),
    ] = None,
    method: o.Method = "cooper",
    day: o.Day = "mean",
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
    output_units: o.OutputUnits = "MJ/m2",
    compression: o.Compression = "zlib",
    scheduler: o.Scheduler = None,
) -> None:
    """Radiation from sunshine: grids to NetCDF or Zarr, a station table to CSV.

    \b
    heliogrid estimate "SDU*.nc" --region cameroon --aggregate month -o radiation.nc
    heliogrid estimate stations.csv --model fit.json -o radiation.csv
    """
    given = dict(locals())
    import heliogrid as hg
    from heliogrid.cli.inputs import grid_options, numbers_of, table_of
    from heliogrid.estimation.radiation import choose_model
    from heliogrid.storage.atomic import check_output

    check_output(output, [*inputs, model, region])
    chosen = choose_model(
        hg.load_model(model or "fao56", station=station) if model or station else None,
        numbers_of(coefficients, "--coefficients"),
    )
    extras = [name.strip() for entry in include or [] for name in entry.split(",")]
    settings: dict[str, Any] = {
        "method": method,
        "day": day,
        "include": extras,
        "output_units": output_units,
    }
    table = table_of(
        inputs,
        given,
        unused=("region", "start", "end", "aggregate"),
        wanted=("sunshine",),
        by_row=True,
    )
    if table is not None:
        from heliogrid.writers.tables import write_rows

        with naming(table.label):
            rows, slots = table.row_by_row()
            result = hg.estimate(rows, chosen, **settings)
        write_rows(table, slots, result, output)
        return

    sunshine = hg.open_sunshine(inputs, **grid_options(given))
    with naming(sunshine.attrs["input_files"]):
        result = hg.estimate(sunshine, chosen, **settings)
        if aggregate is not None:
            result = hg.aggregate(result, aggregate)
    result.attrs["command"] = command_line()
    with progress(f"Writing {Path(output).name}") as report:
        hg.write(result, output, compression=compression, scheduler=scheduler, progress=report)
