"""Models whose coefficients are maps, and their form as a Dataset (see docs/formats.md)."""

from functools import cache
from importlib.resources import as_file, files
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions.layout import COORDINATES, standardise
from heliogrid.conventions.quantities.variables import DAY_SCATTER, VARIABLES
from heliogrid.errors import HeliogridError
from heliogrid.models.maps import CoefficientMap
from heliogrid.models.model import Coefficient, Model

FORMAT_ATTRIBUTE = "heliogrid_model_format"
FORMATS = (1, 2)
BUNDLED = ("cameroon-nigeria", "cameroon-nigeria-34", "cameroon-nigeria-sse", "published-stations")

FIELDS = {
    "a": "intercept a of K = a + b s",
    "b": "slope b of K = a + b s",
    "lower_offset": "offset of K to the lower bound of the 90 % interval",
    "upper_offset": "offset of K to the upper bound of the 90 % interval",
    "day_scatter": VARIABLES[DAY_SCATTER]["long_name"],
    "support": "weight of the local calibration against the pooled line",
}


def model_dataset(
    lat: np.ndarray, lon: np.ndarray, fields: dict[str, np.ndarray], beyond: dict[str, float]
) -> xr.Dataset:
    """FIELDS shaped (lat, lon) or (lat, lon, month), with the value of each `beyond` the grid."""
    axes = {"month": np.arange(1, 13), "lat": lat, "lon": lon}
    variables = {
        name: xr.Variable(
            ("lat", "lon", "month")[: values.ndim],
            values.astype(np.float32),
            {"long_name": FIELDS[name], "units": "1", "value_beyond_grid": float(beyond[name])},
        ).transpose(..., "lat", "lon")
        for name, values in fields.items()
    }
    used = {dim for variable in variables.values() for dim in variable.dims}
    coords = {name: (name, axis, COORDINATES[name]) for name, axis in axes.items() if name in used}
    version = 2 if "day_scatter" in fields else 1
    attrs = {"title": "Ångström-Prescott coefficients", FORMAT_ATTRIBUTE: version}
    return standardise(xr.Dataset(variables, coords, attrs))


def check_format(version: object) -> None:
    if version is None:
        raise HeliogridError("this is not a heliogrid model. Make one with `heliogrid calibrate`.")
    if str(version) not in map(str, FORMATS):
        raise HeliogridError(
            f"this model has format {version}, and this release reads up to {FORMATS[-1]}. "
            "Upgrade heliogrid."
        )


def mapped_model(data: xr.Dataset) -> Model:
    """The model that a calibration Dataset describes."""
    check_format(data.attrs.get(FORMAT_ATTRIBUTE))

    def field(name: str) -> Coefficient:
        return CoefficientMap(data[name], float(data[name].attrs["value_beyond_grid"]))

    widens = str(data.attrs[FORMAT_ATTRIBUTE]) != "1"
    try:
        low, high = data.attrs["sunshine_fraction_range"]
        return Model(
            str(data.attrs["model_name"]),
            (field("a"), field("b")),
            source=str(data.attrs["model_source"]),
            fraction_range=(float(low), float(high)),
            formula=str(data.attrs["model_formula"]),
            interval=(field("lower_offset"), field("upper_offset"))
            if "lower_offset" in data
            else None,
            support=field("support"),
            method=data.attrs.get("geometry_method"),
            day=data.attrs.get("geometry_day"),
            step=data.attrs.get("time_step"),
            day_scatter=field("day_scatter") if widens else None,
            notes=_notes(data.attrs)
            | {k: v for k, v in data.attrs.items() if k == "acknowledgement"},
        )
    except KeyError as error:
        raise HeliogridError(
            f"this model lacks {error}. Make it again with `heliogrid calibrate`."
        ) from error


def _notes(attrs: dict[str, Any]) -> dict[str, Any]:
    """The held-out error, where it was scored against measurements of months."""
    if (attrs.get("truth"), attrs.get("time_step")) != ("measurements", "month"):
        return {}
    rmse, places, coverage = (attrs[key] for key in ("cv_calibrated_rmse", "places", "cv_coverage"))
    accuracy = (
        f"Held out from its {places} stations, it missed measured monthly means by RMSE "
        f"{rmse:.1f} MJ/m2/day, and its 90 % interval covered {100 * coverage:.0f} % of them."
    )
    known = {"model_rmse": rmse, "model_places": places, "model_coverage": coverage}
    return {**known, "model_accuracy": accuracy}


@cache
def bundled_dataset(name: str) -> xr.Dataset:
    with as_file(files("heliogrid") / "data" / "models" / f"{name}.nc") as path:
        return xr.load_dataset(path, engine="netcdf4").assign_attrs(model_name=name)


def bundled_model(name: str) -> Model:
    return mapped_model(bundled_dataset(name))
