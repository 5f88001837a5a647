"""Models whose coefficients are maps, and their form as a Dataset (see docs/formats.md)."""

from functools import cache, partial
from importlib.resources import as_file, files

import xarray as xr

from heliogrid.errors import HeliogridError
from heliogrid.models.model import Coefficient, Model
from heliogrid.models.placement import place_field

FORMAT_ATTRIBUTE = "heliogrid_model_format"
FORMAT_VERSION = 1
BUNDLED: tuple[str, ...] = ()

FIELDS = {
    "a": "intercept a of K = a + b s",
    "b": "slope b of K = a + b s",
    "lower_offset": "offset of K to the lower bound of the 90 % interval",
    "upper_offset": "offset of K to the upper bound of the 90 % interval",
    "support": "weight of the local calibration against the pooled line",
}


def mapped_model(data: xr.Dataset) -> Model:
    """The model that a calibration Dataset describes."""
    version = data.attrs.get(FORMAT_ATTRIBUTE)
    if version is None:
        raise HeliogridError("this is not a heliogrid model. Make one with `heliogrid calibrate`.")
    if str(version) != str(FORMAT_VERSION):
        raise HeliogridError(
            f"this model has format {version}, and this release reads format {FORMAT_VERSION}. "
            "Upgrade heliogrid."
        )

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
