"""NetCDF 3 and 4 files."""

import mmap
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from heliogrid.arrays.locks import HDF5_LOCK
from heliogrid.arrays.slabs import in_slabs
from heliogrid.conventions.quantities.numbers import MISSING_CODES, missing_codes, numbers_in
from heliogrid.conventions.quantities.recognition import promote_coordinates
from heliogrid.errors import HeliogridError
from heliogrid.readers.grids import hdf5_chunks
from heliogrid.readers.grids.lazy import DiskArray, check_axes, with_coordinates_loaded
from heliogrid.storage.native_names import is_unreadable

_SMALL = 1 << 20
_DAMAGED = "it is damaged or cut short ({}). Download or copy it again."


class NetCDFArray(DiskArray):
    """A variable, unpacked to floats with NaN for its fill values."""

    def __init__(self, path: Path, variable: netCDF4.Variable) -> None:
        attrs, stored = variable.__dict__, variable.dtype.newbyteorder("=")
        self.path, self.name, self.shape = str(path.resolve()), variable.name, variable.shape
        self.is_hdf5 = variable.group().data_model.startswith("NETCDF4")
        self.dtype, self.is_float = np.result_type(stored, np.float32), stored.kind == "f"
        self.sources = (self.path,)
        self.scale = (numbers_in(attrs.get("scale_factor", [])) or [1.0])[0]
        self.offset = (numbers_in(attrs.get("add_offset", [])) or [0.0])[0]
        self.unsigned = str(attrs.get("_Unsigned", "")).lower() == "true" and stored.kind == "i"
        self.fills = missing_codes(attrs, stored)
        if "_FillValue" not in attrs and stored.itemsize > 1:
            self.fills.append(stored.type(netCDF4.default_fillvals[stored.str[1:]]))
        if stored == np.int64:
            self.fills.append(np.iinfo(np.int64).min)  # a missing timedelta

    def read(self, box: tuple[slice, ...]) -> np.ndarray:
        mask = self._mask if self.is_float else None
        stored = hdf5_chunks.read_box(self.path, self.name, box, mask) if self.is_hdf5 else None
        masked = stored is not None and self.is_float
        stored = self.read_plainly(box) if stored is None else stored
        if masked and (self.scale, self.offset) == (1, 0):
            return stored.astype(self.dtype, copy=False)
        return in_slabs(self._unpacked, self.dtype, stored=stored)["values"]

    def _unpacked(self, stored: np.ndarray) -> dict[str, np.ndarray]:
        numbers = stored.view(stored.dtype.str.replace("i", "u")) if self.unsigned else stored
        values = numbers.astype(self.dtype, copy=False)
        self._mask(values, stored)
        if (self.scale, self.offset) != (1, 0):
            values *= self.scale
            values += self.offset
            # Packing leaves a true 0 up to half a step away, perhaps below zero.
            np.copyto(
                values,
                0,
                where=np.abs(values) <= abs(self.scale) * 0.501 * (stored.dtype.kind != "f"),
            )
        return {"values": values}

    def _mask(self, values: np.ndarray, stored: np.ndarray | None = None) -> None:
        for fill in self.fills:
            if (missing := (values if stored is None else stored) == fill).any():
                np.copyto(values, np.nan, where=missing)

    def read_plainly(self, box: tuple[slice, ...]) -> np.ndarray:
        try:
            with raw_file(Path(self.path)) as file:
                return file[self.name][box]
        except HeliogridError as error:
            raise HeliogridError(f"{self.path}: cannot read '{self.name}': {error}") from error


@contextmanager
def raw_file(path: Path) -> Iterator[netCDF4.Dataset]:
    """A file whose values come as stored, with the library's faults put into plain words."""
    try:
        with HDF5_LOCK, _opened(path) as file:
            file.set_auto_maskandscale(False)
            if file.data_model.startswith("NETCDF3"):
                _check_length(path, file)
            yield file
    except (OSError, RuntimeError) as error:
        raise HeliogridError(_DAMAGED.format(getattr(error, "strerror", error))) from error


@contextmanager
def _opened(path: Path) -> Iterator[netCDF4.Dataset]:
    """The library is handed the file's bytes, mapped into memory, and not its name.

    By name, HDF5 shares its state with any other handle on the file, such as xarray's, and the
    process crashes once either has read text and closed. On Windows a name with accents fails.
    """
    with ExitStack() as stack:
        raw = stack.enter_context(path.open("rb"))
        classic = raw.read(3) == b"CDF"
        if classic and not is_unreadable(path):
            yield stack.enter_context(netCDF4.Dataset(path))
            return
        image: Any = mmap.mmap(raw.fileno(), 0, access=mmap.ACCESS_READ)
        stack.callback(_unmap, image)
        if classic and len(image) < _SMALL:
            image = image[:] + bytes(_SMALL)  # the library reads on past a short file's header
        yield stack.enter_context(netCDF4.Dataset("image", memory=image))


def _unmap(image: mmap.mmap) -> None:
    with suppress(BufferError):  # the library keeps hold of a file that it failed to open
        image.close()


def _check_length(path: Path, file: netCDF4.Dataset) -> None:
    """The library reads the lost end of a classic file as zeros, so check it by its header."""

    def padded(size: int) -> int:
        return -(-size // 4) * 4

    def listing(attrs: dict[str, Any]) -> int:
        sizes = (len(v) if isinstance(v, str) else np.asarray(v).nbytes for v in attrs.values())
        return 8 + sum(12 + padded(len(name)) for name in attrs) + sum(map(padded, sizes))

    least = 24 + listing(file.__dict__) + sum(8 + padded(len(name)) for name in file.dimensions)
    for name, variable in file.variables.items():
        least += 20 + padded(len(name)) + 4 * variable.ndim + listing(variable.__dict__)
        least += int(variable.size) * variable.dtype.itemsize
    if (size := path.stat().st_size) < least:
        raise HeliogridError(_DAMAGED.format(f"{size:,} bytes of {least:,}"))


def open_netcdf(path: Path) -> xr.Dataset:
    """Coordinates in memory, with times still as numbers; fields left on disk."""
    with raw_file(path) as file:
        check_axes(
            {name: each.size for name, each in file.dimensions.items() if name in file.variables}
        )
        arrays = {
            name: NetCDFArray(path, variable)
            for name, variable in file.variables.items()
            if variable.ndim and np.dtype(variable.dtype).kind in "fiu"
        }
        try:
            store = xr.backends.NetCDF4DataStore(file, lock=False)  # raw_file holds it
            # Not by open_dataset, which would import every engine that is installed.
            variables, attrs = store.load()
            data = promote_coordinates(decoded(xr.Dataset(dict(variables), attrs=dict(attrs))))
            fields = {
                name: arrays[str(name)].variable(field.dims, field.attrs, field.encoding)
                for name, field in data.data_vars.items()
                if name in arrays
            }
            data = with_coordinates_loaded(data, fields)
        except HeliogridError:
            raise
        except ValueError as error:
            raise HeliogridError(_DAMAGED.format(str(error).splitlines()[0])) from error
    for variable in data.variables.values():
        variable.encoding["source"] = str(path.resolve())
    return data


def decoded(raw: xr.Dataset) -> xr.Dataset:
    """Unpacked and masked by xarray, once codes and factors are numbers of the right type."""
    for variable in raw.variables.values():
        attrs = variable.attrs
        for key in {"scale_factor", "add_offset"} & attrs.keys():
            if isinstance(attrs[key], str):
                attrs[key] = (numbers_in(attrs[key]) or [float(key == "scale_factor")])[0]
        if variable.dtype.kind in "fiu" and set(MISSING_CODES) & attrs.keys():
            codes = missing_codes(attrs, variable.dtype)
            variable.attrs = {key: attrs[key] for key in attrs if key not in MISSING_CODES}
            variable.attrs |= {"missing_value": np.array(codes)} if codes else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)  # about several codes
        data = xr.decode_cf(raw, decode_times=False, decode_timedelta=False)
    for variable in data.variables.values():
        variable.encoding.pop("missing_value", None)  # xarray could not write several again
    return data
