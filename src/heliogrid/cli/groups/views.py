"""Options that choose what a map or a layer shows."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heliogrid.cli import options as o
from heliogrid.cli.groups import Group
from heliogrid.cli.groups.grids import GridReading
from heliogrid.cli.options import flag, numbers_of

_READING = ("units", "radiation_units", "period", "scale", "date", "crs")


@dataclass(frozen=True)
class View(Group):
    heading = "What to show"

    region: o.Region = None
    layer: o.Layer = None
    variable: str | None = flag("--variable", "NAME", "The variable to show.")
    by: str | None = flag(
        "--by",
        "annual|year|season|month|step",
        "Default: annual, the long-term mean; every step for .tif, and month for --points.",
    )
    radiation_units: str | None = flag(
        "--radiation-units", "UNITS", "Of another program's radiation, if its own mislead."
    )
    units: str | None = flag("--units", "UNITS", "Of its sunshine, likewise.")
    period: str | None = flag("--period", "STEP", "What one of its steps covers, likewise.")
    scale: float | None = flag("--scale", "FACTOR", "Multiply its stored values by this.")
    date: str | None = flag("--date", "DATE", "Its period, if it is undated: 2015, 2018-08.")
    crs: str | None = flag("--crs", "CRS", "Its projection, if it names none: EPSG:31467.")
    seasons: str | None = flag("--seasons", "SEASONS", "Your own, as in dry=nov-mar,wet=apr-oct.")
    levels: str | None = flag(
        "--levels", "STEP|A,B,...", "The step between contours, or the levels."
    )
    output_units: str | None = flag(
        "--output-units", "UNITS", "Of radiation: MJ/m2, kWh/m2, J/cm2, W/m2."
    )
    per: str = flag("--per", "day|year", "Mean daily values, or the year's total.", default="day")

    def source(self, file: Path) -> Any:
        """The file, or what it holds if the user says how to read that."""
        given = {name: value for name in _READING if (value := getattr(self, name)) is not None}
        if not given:
            return file
        from heliogrid.readers.inspection import quantity_in
        from heliogrid.readers.results import as_sunshine_result

        reading = GridReading(variable=self.variable, **given)
        if quantity_in(file, reading.of()) == "sunshine" and self.radiation_units is None:
            return as_sunshine_result(reading.grid([str(file)]).field)
        return reading.record([str(file)])

    @property
    def stated(self) -> dict[str, Any]:
        stated = {**vars(self), "levels": numbers_of(self.levels, "--levels")}
        if {stated.pop(name) for name in _READING} != {None}:
            stated["variable"] = None  # `source` has picked it
        return stated
