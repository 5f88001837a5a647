"""Zarr stores."""

import warnings
from pathlib import Path

import numpy as np
import xarray as xr
import zarr

from heliogrid.conventions.quantities.recognition import promote_coordinates
from heliogrid.errors import HeliogridError
from heliogrid.readers.grids.lazy import DiskArray, check_axes, with_coordinates_loaded
from heliogrid.readers.grids.netcdf import decoded


class ZarrArray(DiskArray):
    """A variable whose faults name their store."""

    def __init__(self, path: Path, variable: xr.Variable) -> None:
        self.path, self.stored, self.sources = path, variable, (str(path.resolve()),)
        self.shape, self.dtype = variable.shape, variable.dtype

    def read(self, box: tuple[slice, ...]) -> np.ndarray:
        try:
            return self.stored[box].values
        except Exception as error:  # each codec raises an error of its own
            raise HeliogridError(
                f"{self.path}: a chunk is damaged ({error}). Copy it again."
            ) from error


def open_zarr(path: Path) -> xr.Dataset:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # about unconsolidated metadata
            arrays = zarr.open_group(path.resolve(), mode="r").arrays()
            check_axes({name: array.size for name, array in arrays if array.ndim == 1})
            data = xr.open_dataset(path.resolve(), engine="zarr", decode_cf=False, cache=False)
        data = promote_coordinates(decoded(data))
        fields = {
            name: ZarrArray(path, field.variable).variable(field.dims, field.attrs, field.encoding)
            for name, field in data.data_vars.items()
            if field.ndim
        }
        return with_coordinates_loaded(data, fields)
    except HeliogridError:
        raise
    except Exception as error:
        raise HeliogridError(
            f"this Zarr store cannot be opened ({error}). Copy it again."
        ) from error
