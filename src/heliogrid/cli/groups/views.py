"""Options that choose what a map or a layer shows."""

from dataclasses import dataclass
from typing import Annotated, Any

from heliogrid.cli import options as o
from heliogrid.cli.groups import Group
from heliogrid.cli.options import numbers_of, option


@dataclass(frozen=True)
class View(Group):
    heading = "What to show"

    region: o.Region = None
    layer: o.Layer = None
    variable: Annotated[str | None, option("--variable", "NAME", "The variable to show.")] = None
    by: Annotated[
        str | None,
        option(
            "--by",
            "annual|season|month|step",
            "Default: annual; every step for .tif, and month for --points.",
        ),
    ] = None
    seasons: Annotated[
        str | None, option("--seasons", "SEASONS", "Your own, as in dry=nov-mar,wet=apr-oct.")
    ] = None
    levels: Annotated[
        str | None, option("--levels", "STEP|A,B,...", "The step between contours, or the levels.")
    ] = None
    output_units: Annotated[
        str | None, option("--output-units", "UNITS", "Of radiation: MJ/m2, kWh/m2, J/cm2, W/m2.")
    ] = None
    per: Annotated[str, option("--per", "day|year", "Mean daily values, or the year's total.")] = (
        "day"
    )

    @property
    def stated(self) -> dict[str, Any]:
        return {**vars(self), "levels": numbers_of(self.levels, "--levels")}
