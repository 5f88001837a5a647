"""heliogrid grid"""

from typing import Annotated

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, progress
from heliogrid.cli.groups import Without
from heliogrid.cli.groups.grids import side_grid
from heliogrid.cli.groups.tables import TableReading
from heliogrid.cli.groups.writing import Writing
from heliogrid.errors import naming


def command(
    table: o.Table,
    output: o.Output,
    reading: Annotated[TableReading, Without("radiation_units", "lat", "lon")],
    writing: Annotated[Writing, Without("output_units")],
    region: o.Region = None,
    resolution: o.Resolution = 0.1,
    elevation: o.Elevation = None,
    max_distance: Annotated[
        float, o.option("--max-distance", "KM", "Leave cells farther from any station missing.")
    ] = 500,
    aggregate: Annotated[
        str | None, o.option("--aggregate", "month|climatology", "Grid these means of the records.")
    ] = None,
    json: o.Json = False,
) -> None:
    """Krige station sunshine onto a grid, with its standard error.

    Without --region, the grid covers the stations. Terrain height is built in; --elevation
    replaces it.

    \b
    heliogrid grid stations.csv --region cameroon,nigeria -o sunshine.nc
    """
    import heliogrid as hg
    from heliogrid.regions.region import parse_region, region_around
    from heliogrid.storage.atomic import check_output

    check_output(output, [table, region, elevation])
    area = parse_region(region) if region else None
    terrain = side_grid(elevation, "elevation") if elevation else None
    stations = reading.table([table], "sunshine").data
    with naming(table), progress("Kriging"):
        grid = hg.grid_stations(
            hg.aggregate(stations, aggregate) if aggregate else stations,
            area or region_around(stations),
            resolution=resolution,
            elevation=terrain,
            max_distance=max_distance,
        )
    writing.save(grid, output)
    prefix = "leave_one_out_"
    found = {k.removeprefix(prefix): v for k, v in grid.attrs.items() if k.startswith(prefix)}
    if json:
        print_json({"method": grid.attrs["interpolation"], "leave_one_out": found})
        return
    print(f"{grid.attrs['stations_used']} stations; {grid.attrs['interpolation']}")
    print(
        "Leave-one-station-out at the {stations} stations within the grid: RMSE {rmse:.3f}, "
        "MBE {mbe:z.3f}, MAE {mae:.3f} h/day; r {r:.3f}".format(**found)
    )
