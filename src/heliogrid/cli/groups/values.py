"""Reading options that grids and tables share."""

from dataclasses import dataclass

from heliogrid.cli.groups import Group
from heliogrid.cli.options import flag


@dataclass(frozen=True)
class ValueReading(Group):
    heading = "Reading"

    variable: str | None = flag("--variable", "NAME", "The variable to read.")
    units: str | None = flag(
        "--units", "UNITS", "Of sunshine: h/day, h/month, h/year, h/h, min/day, s/day, %, fraction."
    )
    radiation_units: str | None = flag(
        "--radiation-units", "UNITS", "Of measured radiation: MJ/m2, kWh/m2, J/cm2, W/m2."
    )
    scale: float | None = flag("--scale", "FACTOR", "Multiply stored values by this.")
    period: str | None = flag(
        "--period", "STEP", "What one step covers: day, dekad, month, season or year."
    )
    date_order: str | None = flag(
        "--date-order", "dmy|mdy", "Of dates in tables and in file names."
    )
