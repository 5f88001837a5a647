"""heliogrid grid"""

from typing import Annotated, Any

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, print_table, progress
from heliogrid.cli.groups import Without
from heliogrid.cli.groups.areas import Area
from heliogrid.cli.groups.grids import side_grid
from heliogrid.cli.groups.tables import TableReading
from heliogrid.cli.groups.writing import Writing
from heliogrid.cli.options import flag
from heliogrid.errors import naming

_SCORED = {
    "background_alone": "grid alone",
    "stations_alone": "stations alone",
    "leave_one_out": "merged",
}


def command(
    tables: o.Tables,
    output: o.Output,
    area: Area,
    reading: Annotated[TableReading, Without("radiation_units", "radiation_scale", "lat", "lon")],
    writing: Annotated[Writing, Without("output_units")],
    resolution: o.Resolution = 0.1,
    elevation: o.Elevation = None,
    background: str | None = flag(
        "--background", "GRID", "Satellite or reanalysis sunshine to merge with."
    ),
    max_distance: float = flag(
        "--max-distance", "KM", "Leave cells farther from any station missing.", default=500
    ),
    aggregate: o.Word | None = flag(
        "--aggregate", "month|climatology", "Grid these means of the records."
    ),
    json: o.Json = False,
) -> None:
    """Krige station sunshine onto a grid, with its standard error.

    Without --region, the grid covers the stations. Terrain height is built in; --elevation
    replaces it.

    \b
    heliogrid grid stations.csv --region cameroon,nigeria -o sunshine.nc
    heliogrid grid stations.csv --background satellite.nc --region cameroon -o merged.nc
    """
    import heliogrid as hg
    from heliogrid.regions.region import region_around
    from heliogrid.storage.atomic import check_output

    check_output(output, [*tables, area.region, elevation, background])
    terrain = side_grid(elevation, "elevation") if elevation else None
    stations = reading.stations(tables, "sunshine")
    with naming(stations.attrs["input_files"]), progress("Kriging"):
        grid = hg.grid_stations(
            hg.aggregate(stations, aggregate) if aggregate else stations,
            area.parsed() or region_around(stations),
            resolution=resolution,
            elevation=terrain,
            max_distance=max_distance,
            background=side_grid(background, "sunshine") if background else None,
        )
    writing.save(grid, output)
    _report(grid.attrs, json)


def _report(attrs: dict[str, Any], json: bool) -> None:
    found = {
        kind: {k.removeprefix(f"{kind}_"): v for k, v in attrs.items() if k.startswith(kind)}
        for kind in _SCORED
        if f"{kind}_rmse" in attrs
    }
    if json:
        weight = {key: attrs[key] for key in ("background_weight",) if key in attrs}
        print_json({"method": attrs["interpolation"], **found, **weight})
        return
    print(f"{attrs['stations_used']} stations; {attrs['interpolation']}")
    held_out = "Leave-one-station-out at the {stations} stations within the grid"
    if len(found) == 1:
        line = held_out + ": RMSE {rmse:.3f}, MBE {mbe:z.3f}, MAE {mae:.3f} h/day; r {r:.3f}"
        print(line.format(**found["leave_one_out"]))
        return
    print(f"The background has a weight of {attrs['background_weight']:.2f}.")
    print(held_out.format(**found["leave_one_out"]) + ", in h/day:")
    shown = ("rmse", "mbe", "mae", "r")
    print_table(
        ["", *shown], ([_SCORED[kind], *map(own.get, shown)] for kind, own in found.items())
    )
