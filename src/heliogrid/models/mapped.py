"""Models whose coefficients are maps, and their form as a Dataset (see docs/formats.md)."""

from functools import cache, partial
from importlib.resources import as_file, files

import numpy as np
import xarray as xr

from heliogrid.conventions.layout import COORDINATES, standardise
from heliogrid.errors import HeliogridError
from heliogrid.models.model import Coefficient, Model
from heliogrid.models.placement import place_field

FORMAT_ATTRIBUTE = "heliogrid_model_format"
FORMAT_VERSION = 1
BUNDLED = ("cameroon-nigeria", "published-stations")

FIELDS = {
    "a": "intercept a of K = a + b s",
    "b": "slope b of K = a + b s",
    "lower_offset": "offset of K to the lower bound of the 90 % interval",
    "upper_offset": "offset of K to the upper bound of the 90 % interval",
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
    attrs = {"title": "Ångström-Prescott coefficients", FORMAT_ATTRIBUTE: FORMAT_VERSION}
    return standardise(xr.Dataset(variables, coords, attrs))


def check_format(version: object) -> None:
    if version is None:
        raise HeliogridError("this is not a heliogrid model. Make one with `heliogrid calibrate`.")
    if str(version) != str(FORMAT_VERSION):
        raise HeliogridError(
            f"this model has format {version}, and this release reads format {FORMAT_VERSION}. "
            "Upgrade heliogrid."
        )


def mapped_model(data: xr.Dataset) -> Model:
    """The model that a calibration Dataset describes."""
    check_format(data.attrs.get(FORMAT_ATTRIBUTE))

    def field(name: str) -> Coefficient:
        return partial(place_field, data[name], beyond=float(data[name].attrs["value_beyond_grid"]))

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
        )
    except KeyError as error:
        raise HeliogridError(
            f"this model lacks {error}. Make it again with `heliogrid calibrate`."
        ) from error


@cache
def bundled_dataset(name: str) -> xr.Dataset:
    with as_file(files("heliogrid") / "data" / "models" / f"{name}.nc") as path:
        return xr.load_dataset(path, engine="netcdf4")


def bundled_model(name: str) -> Model:
    return mapped_model(bundled_dataset(name))
