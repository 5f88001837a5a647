"""The one Gaussian process, behind both `grid` and `calibrate`."""

from heliogrid.gridding.process.layout import Layout, Matern
from heliogrid.gridding.process.observations import Observations
from heliogrid.gridding.process.posterior import USUAL_SIZE, Posterior, condition, tune
from heliogrid.gridding.process.weights import weigh

__all__ = [
    "USUAL_SIZE",
    "Layout",
    "Matern",
    "Observations",
    "Posterior",
    "condition",
    "tune",
    "weigh",
]
