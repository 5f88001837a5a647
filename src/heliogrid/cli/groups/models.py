"""Options that choose the model and its geometry."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from heliogrid.cli.groups import Group
from heliogrid.cli.options import numbers_of, option

if TYPE_CHECKING:
    from heliogrid.models.model import Model


@dataclass(frozen=True)
class Geometry(Group):
    heading = "Model"

    method: Annotated[
        str, option("--method", "cooper|fao56|spencer", "Formulas for H0 and S0.")
    ] = "cooper"
    day: Annotated[
        str,
        option("--day", "mean|klein|mid|last", "The day that stands for a month; mean uses all."),
    ] = "mean"

    @property
    def stated(self) -> dict[str, Any]:
        return {"method": self.method, "day": self.day}


@dataclass(frozen=True)
class ModelChoice(Group):
    heading = "Model"

    model: Annotated[
        str | None,
        option(
            "--model",
            "NAME|FILE",
            "See `heliogrid models`; or a file from fit or calibrate. Default: fao56.",
        ),
    ] = None
    coefficients: Annotated[
        str | None,
        option("--coefficients", "A,B[,C,D]", "Your own, for K = A + B s + C s² + D s³."),
    ] = None
    station: Annotated[
        str | None, option("--station", "NAME", "Use this station's fit from the model file.")
    ] = None

    def load(self) -> "Model":
        from heliogrid.estimation import choose_model
        from heliogrid.readers.models import load_model

        named = self.model or self.station
        model = load_model(self.model or "fao56", station=self.station) if named else None
        return choose_model(model, numbers_of(self.coefficients, "--coefficients"))
