"""Solar radiation maps from sunshine records."""

from importlib import import_module
from typing import Any

from heliogrid._version import __version__
from heliogrid.errors import HeliogridError, HeliogridWarning

# Imported on first use, so that the command line starts without loading xarray.
_HOMES = {
    "Model": "models.model",
    "aggregate": "aggregation",
    "calibrate": "calibration.regional",
    "clear_sky": "collectors.clearsky",
    "compare": "calibration.comparison",
    "estimate": "radiation",
    "export": "writers.export",
    "fit": "calibration.fitting",
    "grid_stations": "calibration.gridding",
    "inspect": "readers.inspection",
    "list_models": "models.catalogue",
    "load_model": "readers.models",
    "open_sunshine": "readers.sunshine",
    "plot_comparison": "plots.stations",
    "plot_fit": "plots.stations",
    "plot_geometry": "plots.geometry",
    "plot_map": "plots.maps",
    "read_stations": "readers.stations",
    "solar_geometry": "sun.geometry",
    "solar_position": "sun.position",
    "tilt": "collectors.tilted",
    "write": "writers.dispatch",
}

__all__ = ["HeliogridError", "HeliogridWarning", "__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'heliogrid' has no attribute {name!r}")
    return getattr(import_module(f"heliogrid.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
