"""Options for the grids that guide `grid` and `calibrate` between stations."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from heliogrid.cli import options as o
from heliogrid.cli.groups import Group
from heliogrid.cli.options import flag


@dataclass(frozen=True)
class Covariates(Group):
    heading = "Between the stations"

    covariate: list[str] | None = flag(
        "--covariate", "GRID[:VARIABLE]", "Any quantity, annual or by month. May be repeated."
    )
    elevation: o.Elevation = None

    def files(self) -> list[Any]:
        from heliogrid.gridding.covariate_sources import file_and_variable

        return [self.elevation, *(file_and_variable(each)[0] for each in self.covariate or ())]

    def stated(self) -> dict[str, Any]:
        return {"elevation": self.elevation, "covariates": self.covariate}


def weights_in(attrs: Mapping[str, Any]) -> dict[str, Any]:
    """A result's covariates for --json, if it has any."""
    if "covariates" not in attrs:
        return {}
    names, units = (attrs[key].split("\n") for key in ("covariates", "covariate_units"))
    rows = zip(names, map(float, attrs["covariate_weights"]), units, strict=True)
    return {"covariates": [dict(zip(("name", "weight", "per"), row, strict=True)) for row in rows]}


def print_weights(attrs: Mapping[str, Any], units: str) -> None:
    for each in weights_in(attrs).get("covariates", ()):
        per = "" if each["per"] == "1" else f" ({each['per']})"
        effect = f"{each['weight']:.3g} {units} for each unit of its own{per}"
        print(
            f"{each['name']} has a weight of {effect if each['weight'] else '0: it does not help'}."
        )
