"""heliogrid grid"""

from typing import Any

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, print_table, progress
from heliogrid.cli.groups import refuse_unused
from heliogrid.cli.groups.areas import Area
from heliogrid.cli.groups.covariates import Covariates, print_weights, weights_in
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
    guides: Covariates,
    reading: TableReading,
    writing: Writing,
    quantity: str = flag("--quantity", "sunshine|radiation", "What to grid.", default="sunshine"),
    resolution: o.Resolution = 0.1,
    background: str | None = flag(
        "--background", "GRID", "A satellite's or reanalysis's record of it, to correct."
    ),
    max_distance: float | None = flag(
        "--max-distance",
        "KM",
        "Leave cells farther from any station missing. 500, but none for corrected radiation.",
    ),
    aggregate: o.Word | None = flag(
        "--aggregate", "month|climatology", "Grid these means of the records."
    ),
    json: o.Json = False,
) -> None:
    """Krige station sunshine or radiation onto a grid, with its error.

    Without --region, the grid covers the stations. Terrain height is built in; --elevation
    replaces it.

    \b
    heliogrid grid stations.csv --region cameroon,nigeria -o sunshine.nc
    heliogrid grid stations.csv --covariate atlas.tif --region cameroon -o sunshine.nc
    heliogrid grid stations.csv --quantity radiation --background era5.nc -o radiation.nc
    """
    import heliogrid as hg
    from heliogrid.gridding.quantities import gridded_as
    from heliogrid.regions.region import region_around
    from heliogrid.storage.atomic import check_output

    gridded = gridded_as(quantity)
    if quantity == "sunshine":
        reading.refuse(("radiation_units", "radiation_scale"), "sunshine")
        refuse_unused("sunshine", output_units=writing.output_units != Writing.output_units or None)
    else:
        reading.refuse(("units",), "radiation, which has --radiation-units")
    check_output(output, [*tables, area.region, *guides.files(), background])
    stations = reading.stations(tables, quantity)
    with naming(stations.attrs["input_files"]), progress("Kriging"):
        grid = hg.grid_stations(
            hg.aggregate(stations, aggregate) if aggregate else stations,
            area.parsed() or region_around(stations),
            resolution=resolution,
            max_distance=max_distance,
            background=background,
            quantity=gridded.name,
            **guides.stated(),
        )
    writing.save(writing.converted(grid), output)
    _report(grid.attrs, gridded, json)


def _report(attrs: dict[str, Any], gridded: Any, json: bool) -> None:
    found = {
        kind: {k.removeprefix(f"{kind}_"): v for k, v in attrs.items() if k.startswith(kind)}
        for kind in _SCORED
        if f"{kind}_rmse" in attrs
    }
    if json:
        under = {
            key: attrs[key] for key in ("background_weight", "background_factor") if key in attrs
        }
        print_json({"method": attrs["interpolation"], **found, **under, **weights_in(attrs)})
        return
    count = attrs["stations_used"]
    print(f"{count} station{'s' * (count > 1)}; {attrs['interpolation']}")
    if "background_weight" in attrs:
        print(f"The background has a weight of {attrs['background_weight']:.2f}.")
    print_weights(attrs, gridded.kriged_units)
    held_out = "Leave-one-station-out at the {stations} stations within the grid"
    if len(found) == 1:
        line = held_out + ": RMSE {rmse:.3f}, MBE {mbe:z.3f}, MAE {mae:.3f} {0}; r {r:.3f}"
        print(line.format(gridded.units, **found["leave_one_out"]))
        return
    print(held_out.format(**found["leave_one_out"]) + f", in {gridded.units}:")
    shown = ("rmse", "mbe", "mae", "r")
    print_table(
        ["", *shown], ([_SCORED[kind], *map(own.get, shown)] for kind, own in found.items())
    )
