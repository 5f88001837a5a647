"""Options that choose the model and its geometry."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from heliogrid.cli.groups import Group
from heliogrid.cli.groups.tables import TableReading
from heliogrid.cli.options import flag, numbers_of
from heliogrid.errors import HeliogridError, warn

if TYPE_CHECKING:
    from heliogrid.models.model import Model


@dataclass(frozen=True)
class Geometry(Group):
    heading = "Model"

    method: str | None = flag(
        "--method", "cooper|fao56|spencer", "For H0 and S0. Default: the model's, or cooper."
    )
    day: str | None = flag(
        "--day",
        "mean|klein|mid|last",
        "The day that stands for a month. Default: the model's, or mean, which uses all.",
    )

    @property
    def stated(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class ModelChoice(Group):
    heading = "Model"

    model: str | None = flag(
        "--model",
        "NAME|FILE",
        "See `heliogrid models`; or a file from fit or calibrate. Default: fao56.",
    )
    coefficients: str | None = flag(
        "--coefficients", "A,B[,C,D]", "Your own, for K = A + B s + C s² + D s³."
    )
    station: str | None = flag("--station", "NAME", "Use this station's fit from the model file.")

    def load(self) -> "Model":
        from heliogrid.estimation import choose_model
        from heliogrid.readers.models import load_model

        named = self.model or self.station
        model = load_model(self.model or "fao56", station=self.station) if named else None
        return choose_model(model, numbers_of(self.coefficients, "--coefficients"))


def measured(reading: TableReading, tables: Sequence[str], predictor: str | None) -> Any:
    """A table's radiation with one predictor, or with all that it holds."""
    from heliogrid.estimation.predictors import EXTREMES

    if predictor == "temperature":
        return reading.stations(tables, *EXTREMES, "radiation")
    if predictor is not None:
        return reading.stations(tables, "sunshine", "radiation")
    try:
        return reading.stations(tables, "sunshine", "radiation", optional=EXTREMES)
    except HeliogridError as refusal:
        try:
            stations = reading.stations(tables, *EXTREMES, "radiation")
        except HeliogridError:
            raise refusal from None
        warn(f"only temperature is used, since {refusal}")
        return stations
