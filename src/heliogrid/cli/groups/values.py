"""Reading options that grids and tables share."""

from dataclasses import dataclass
from typing import Annotated

from heliogrid.cli.groups import Group
from heliogrid.cli.options import option


@dataclass(frozen=True)
class ValueReading(Group):
    heading = "Reading"

    variable: Annotated[str | None, option("--variable", "NAME", "The variable to read.")] = None
    units: Annotated[
        str | None,
        option(
            "--units",
            "UNITS",
            "Of sunshine: h/day, h/month, h/year, h/h, min/day, s/day, %, fraction.",
        ),
    ] = None
    radiation_units: Annotated[
        str | None,
        option("--radiation-units", "UNITS", "Of measured radiation: MJ/m2, kWh/m2, J/cm2, W/m2."),
    ] = None
    scale: Annotated[
        float | None, option("--scale", "FACTOR", "Multiply stored values by this.")
    ] = None
    period: Annotated[
        str | None,
        option("--period", "STEP", "What one step covers: day, dekad, month, season or year."),
    ] = None
    date_order: Annotated[
        str | None, option("--date-order", "dmy|mdy", "Of dates in tables and in file names.")
    ] = None
