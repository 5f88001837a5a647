"""heliogrid tilt"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, print_table
from heliogrid.cli.groups import refuse_unused
from heliogrid.cli.groups.areas import Area
from heliogrid.cli.groups.models import Geometry
from heliogrid.cli.groups.planes import Collector, Plane
from heliogrid.cli.groups.reading import InputReading, RadiationReading
from heliogrid.cli.groups.tables import is_table
from heliogrid.cli.groups.writing import Writing, is_for_rows
from heliogrid.cli.options import flag
from heliogrid.errors import HeliogridError, naming


def command(
    sources: Annotated[
        list[str], typer.Argument(metavar="INPUT...", help="Grids or tables of radiation.")
    ],
    plane: Plane,
    panel: Collector,
    geometry: Geometry,
    area: Area,
    reading: RadiationReading,
    writing: Writing,
    output: Path | None = flag(
        "--output", "FILE", "NetCDF or Zarr; for stations also CSV or xlsx.", "-o"
    ),
    slope: str = flag(
        "--slope", "DEGREES|latitude|optimal", "From the horizontal.", default="latitude"
    ),
    correlation: str | None = flag(
        "--correlation",
        "west-africa|erbs|page|liu-jordan",
        "For the diffuse fraction. Default: west-africa in its region, else erbs.",
        "--diffuse",
    ),
    json: o.Json = False,
) -> None:
    """Diffuse and tilted radiation, the best slope, and yield.

    --lat and --lon pick one site in a grid. For one site it also prints each month's output and
    irradiation, with the year's totals. The yield is a flat 0.72 of the radiation on the plane,
    unless --system or --performance-ratio says otherwise.

    \b
    heliogrid tilt radiation.nc --slope optimal -o tilted.nc
    heliogrid tilt radiation.nc --lat 10.6 --lon 14.3 --slope 15 --system roof
    """
    import heliogrid as hg
    from heliogrid.storage.atomic import check_output
    from heliogrid.writers.tables import write_table

    if output is not None:
        check_output(output, [*sources, area.region, panel.air_file])
    table = slots = None
    if is_table(sources):
        refuse_unused("a table", **vars(area))
        by_row = output is None or is_for_rows(output)
        table = reading.table(sources, "radiation", by_row=by_row)
        data, slots = table.row_by_row(possible_only=True) if by_row else (table.data, None)
    else:
        data = _grid(sources, reading, area.parsed())
    is_site = data["lat"].size == 1 and "station" in data.dims
    if output is None and not is_site:
        raise HeliogridError(
            "give -o FILE for the result, or --lat and --lon for one site's table."
        )
    if json and not is_site:
        raise HeliogridError("--json prints the table of one site. Leave it out.")
    settings = {**plane.stated, **panel.stated, **geometry.stated, "correlation": correlation}
    with naming(sources[0]):
        result = writing.converted(hg.tilt(data, slope, **settings))
    if is_site and result.pv_yield.isnull().all() and result.tilted_radiation.notnull().any():
        raise HeliogridError("--temperature has no value here. Give another, such as 22,33.")
    months = _months(result) if is_site else None
    if output is not None and slots is not None:
        writing.save_rows(result, output, table, slots)
    elif is_for_rows(output) and output and months is not None and reading.lat is not None:
        write_table(months.round(5), output)
    elif output is not None:
        writing.save(result, output)
    if json:
        print_json([] if months is None else months.to_dict("records"))
    elif months is not None:
        best = f" ({float(result.optimal_tilt.item()):.1f}°)" if "optimal_tilt" in result else ""
        described = result.attrs["plane"].replace("optimal", f"optimal{best}")
        print(f"{described}; diffuse share {result.attrs['diffuse_correlation']}")
        print(f"{result.attrs['transposition']} sky; {_yield(result.attrs)}")
        print_table(list(months), months.itertuples(index=False), 2)
        print(
            f"E: kWh per kWp; H: kWh/m² on the plane{'; C: kWh' * bool(panel.area)}. "
            f"d: a day; m: the month{'; lower, upper: 90 % interval' * ('Hd_lower' in months)}."
        )


def _yield(attrs: dict[str, Any]) -> str:
    air = f"; air: {attrs['air_temperature']}" if "air_temperature" in attrs else ""
    if "system" not in attrs:
        return f"performance ratio {attrs['performance_ratio']:g}{air}"
    return f"{attrs['system']} system, losses {attrs['system_losses_percent']:g} %{air}"


def _months(result: Any) -> Any:
    from heliogrid.reports.year import site_table

    try:
        return site_table(result).reset_index()
    except HeliogridError:  # less than a month of days
        return None


def _grid(sources: list[str], reading: InputReading, region: Any) -> Any:
    import numpy as np

    from heliogrid.conventions.space.axes import find_axes
    from heliogrid.regions.points import containing_cells
    from heliogrid.reports.places import as_station

    data = replace(reading, lat=None, lon=None).record(sources, region)
    if reading.lat is None and reading.lon is None:
        return data
    with naming(sources[0]):
        if reading.lat is None or reading.lon is None:
            raise HeliogridError("a site in a grid needs both --lat and --lon.")
        at, inside = containing_cells(data, np.array([reading.lat]), np.array([reading.lon]))
        row, column = (int(at[dim][0]) for dim in find_axes(data).space)
        site = as_station(data, (row, column)).compute()
        if not inside[0] or site.global_radiation.isnull().all():
            raise HeliogridError("there is no radiation at that site. Check --lat and --lon.")
    return site
