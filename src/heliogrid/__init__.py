"""Solar radiation maps from sunshine records."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from heliogrid._version import __version__
from heliogrid.errors import HeliogridError, HeliogridWarning

if TYPE_CHECKING:
    from heliogrid.calibration.comparison import compare as compare
    from heliogrid.calibration.fits import Fit as Fit
    from heliogrid.calibration.fits import FittedModel as FittedModel
    from heliogrid.calibration.fitting import fit as fit
    from heliogrid.calibration.regional import calibrate as calibrate
    from heliogrid.collectors.clearsky import clear_sky as clear_sky
    from heliogrid.collectors.tilted import tilt as tilt
    from heliogrid.estimation.radiation import estimate as estimate
    from heliogrid.gridding.stations import grid_stations as grid_stations
    from heliogrid.means.series import aggregate as aggregate
    from heliogrid.models.catalogue import list_models as list_models
    from heliogrid.models.model import Model as Model
    from heliogrid.plots.clearsky import plot_clear_sky as plot_clear_sky
    from heliogrid.plots.geometry import plot_geometry as plot_geometry
    from heliogrid.plots.maps.figure import plot_map as plot_map
    from heliogrid.plots.stations import plot_comparison as plot_comparison
    from heliogrid.plots.stations import plot_fit as plot_fit
    from heliogrid.readers.grids.opening import open_sunshine as open_sunshine
    from heliogrid.readers.inspection import inspect as inspect
    from heliogrid.readers.models import load_model as load_model
    from heliogrid.readers.records import open_radiation as open_radiation
    from heliogrid.readers.sample import sample_grid as sample_grid
    from heliogrid.readers.tables.stations import read_stations as read_stations
    from heliogrid.regions.towns import Place as Place
    from heliogrid.reports.atlas import atlas as atlas
    from heliogrid.reports.site import Site as Site
    from heliogrid.reports.site import site as site
    from heliogrid.reports.statistics import stats as stats
    from heliogrid.reports.systems.hourly import Hourly as Hourly
    from heliogrid.reports.systems.hourly import hourly as hourly
    from heliogrid.reports.systems.offgrid import OffGrid as OffGrid
    from heliogrid.reports.systems.offgrid import offgrid as offgrid
    from heliogrid.sun.geometry import solar_geometry as solar_geometry
    from heliogrid.sun.position import solar_position as solar_position
    from heliogrid.writers.dispatch import write as write
    from heliogrid.writers.gis.export import export as export

# Imported on first use, so that the command line starts without loading xarray.
_HOMES = {
    "Fit": "calibration.fits",
    "FittedModel": "calibration.fits",
    "Hourly": "reports.systems.hourly",
    "Model": "models.model",
    "OffGrid": "reports.systems.offgrid",
    "Place": "regions.towns",
    "Site": "reports.site",
    "aggregate": "means.series",
    "atlas": "reports.atlas",
    "calibrate": "calibration.regional",
    "clear_sky": "collectors.clearsky",
    "compare": "calibration.comparison",
    "estimate": "estimation.radiation",
    "export": "writers.gis.export",
    "fit": "calibration.fitting",
    "grid_stations": "gridding.stations",
    "hourly": "reports.systems.hourly",
    "inspect": "readers.inspection",
    "list_models": "models.catalogue",
    "load_model": "readers.models",
    "offgrid": "reports.systems.offgrid",
    "open_radiation": "readers.records",
    "open_sunshine": "readers.grids.opening",
    "plot_clear_sky": "plots.clearsky",
    "plot_comparison": "plots.stations",
    "plot_fit": "plots.stations",
    "plot_geometry": "plots.geometry",
    "plot_map": "plots.maps.figure",
    "read_stations": "readers.tables.stations",
    "sample_grid": "readers.sample",
    "site": "reports.site",
    "solar_geometry": "sun.geometry",
    "solar_position": "sun.position",
    "stats": "reports.statistics",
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
