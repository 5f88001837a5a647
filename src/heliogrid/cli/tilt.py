"""heliogrid tilt"""

from pathlib import Path
from typing import Annotated, Any

import typer

from heliogrid.cli import options as o
from heliogrid.cli.console import command_line, print_json, print_table, progress
from heliogrid.errors import HeliogridError, naming


def command(
    source: Annotated[
        str, typer.Argument(metavar="INPUT", help="Output of estimate, or a table with radiation.")
    ],
    output: Annotated[
        Path | None,
        o.option("--output", "FILE", "NetCDF or Zarr for a grid, CSV for a table.", "-o"),
    ] = None,
    slope: Annotated[
        str, o.option("--slope", "DEGREES|latitude|optimal", "From the horizontal.")
    ] = "latitude",
    azimuth: o.Azimuth = None,
    albedo: o.Albedo = "0.2",
    correlation: Annotated[
        str,
        o.option("--correlation", "erbs|page|liu-jordan", "For the diffuse share.", "--diffuse"),
    ] = "erbs",
    performance_ratio: Annotated[
        float | None, o.option("--performance-ratio", "RATIO", "For pv_yield. Default: 0.72.")
    ] = None,
    temperature: Annotated[
        str | None, o.option("--temperature", "TMIN,TMAX", "Of the air in °C, to correct for heat.")
    ] = None,
    area: Annotated[float | None, o.option("--area", "M2", "Of a collector.")] = None,
    efficiency: Annotated[
        float | None, o.option("--efficiency", "FRACTION", "Of that collector.")
    ] = None,
    region: o.Region = None,
    lat: Annotated[
        float | None, o.option("--lat", "DEGREES", "Of a table's station, or a site in a grid.")
    ] = None,
    lon: Annotated[float | None, o.option("--lon", "DEGREES", "Likewise.")] = None,
    method: o.Method = "cooper",
    day: o.Day = "mean",
    json: o.Json = False,
    variable: o.Variable = None,
    column: o.Column = None,
    radiation_units: o.RadiationUnits = None,
    missing: o.Missing = None,
    date_order: o.DateOrder = None,
    period: o.Period = None,
    output_units: o.OutputUnits = "MJ/m2",
    compression: o.Compression = "zlib",
    scheduler: o.Scheduler = None,
) -> None:
    """Diffuse, direct and tilted radiation, the best slope, and photovoltaic yield.

    For one site it also prints each month's output and irradiation, with the year's totals.

    \b
    heliogrid tilt radiation.nc --slope optimal -o tilted.nc
    heliogrid tilt radiation.nc --lat 10.6 --lon 14.3 --slope 15
    """
    given = dict(locals())
    import heliogrid as hg
    from heliogrid.cli.inputs import albedo_of, numbers_of, table_of
    from heliogrid.storage.atomic import check_output
    from heliogrid.writers.tables import write_csv, write_rows

    if output is not None:
        check_output(output, [source, region])
    named = {
        **given,
        "variable": None,
        "column": [*(column or []), *[f"radiation={variable}"] * bool(variable)],
    }
    table = table_of([source], named, unused=("region",), wanted=("radiation",), by_row=True)
    data, slots = table.row_by_row(possible_only=True) if table else (_grid(given), None)
    is_site = data["lat"].size == 1 and "station" in data.dims
    if output is None and not is_site:
        raise HeliogridError(
            "give -o FILE for the result, or --lat and --lon for one site's table."
        )
    if json and not is_site:
        raise HeliogridError("--json prints the table of one site. Leave it out.")
    with naming(source):
        result = hg.tilt(
            data,
            slope,
            azimuth=azimuth,
            albedo=albedo_of(albedo),
            correlation=correlation,
            performance_ratio=performance_ratio,
            temperature=numbers_of(temperature, "--temperature"),
            area=area,
            efficiency=efficiency,
            method=method,
            day=day,
            output_units=output_units,
        ).assign_attrs(command=command_line())
    months = _months(result) if is_site else None
    if output is not None and table is not None and slots is not None:
        write_rows(table, slots, result, output)
    elif output is not None and months is not None and output.suffix.lower() == ".csv":
        write_csv(months.round(5), output)
    elif output is not None:
        with progress(f"Writing {output.name}") as report:
            hg.write(result, output, compression=compression, scheduler=scheduler, progress=report)
    if json:
        print_json([] if months is None else months.to_dict("records"))
    elif months is not None:
        best = f" ({float(result.optimal_tilt.item()):.1f}°)" if "optimal_tilt" in result else ""
        print(result.attrs["plane"].replace("optimal", f"optimal{best}"))
        print_table(list(months), months.itertuples(index=False), 2)
        print(
            f"E: kWh per kWp; H: kWh/m² on the plane{'; C: kWh' * bool(area)}. "
            "d: a day; m: the month."
        )


def _months(result: Any) -> Any:
    from heliogrid.collectors.site_table import site_table

    try:
        return site_table(result).reset_index()
    except HeliogridError:  # less than a month of days
        return None


def _grid(given: dict[str, Any]) -> Any:
    import numpy as np

    from heliogrid.cli.inputs import refuse_unused
    from heliogrid.readers.results import open_radiation
    from heliogrid.regions.cutting import cut
    from heliogrid.regions.points import at_points
    from heliogrid.regions.region import parse_region

    refuse_unused(given, ("column", "missing", "date_order"), "a grid")
    field = open_radiation(
        given["source"],
        variable=given["variable"],
        units=given["radiation_units"],
        period=given["period"],
    )
    with naming(given["source"]):
        if given["region"]:
            field = cut(field, parse_region(given["region"]))
        if given["lat"] is None and given["lon"] is None:
            return field
        if given["lat"] is None or given["lon"] is None:
            raise HeliogridError("a site in a grid needs both --lat and --lon.")
        site = at_points(field, np.array([given["lat"]]), np.array([given["lon"]]))[0].compute()
        if site.isnull().all():
            raise HeliogridError("there is no radiation at that site. Check --lat and --lon.")
    return site
