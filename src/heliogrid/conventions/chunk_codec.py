"""HDF5's shuffle and deflate filters, run outside HDF5's lock so that threads can share them."""

import numpy as np
from isal import isal_zlib
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

HDF5_LOCK = NETCDF4_PYTHON_LOCK
"""xarray's own lock, since netCDF4 and h5py may share one HDF5 library that is not thread-safe."""

_LEVEL = 1


def deflate(chunk: np.ndarray) -> bytes:
    """A chunk as HDF5 stores it with shuffle and zlib."""
    planes = np.ascontiguousarray(chunk).reshape(-1).view(np.uint8).reshape(-1, chunk.itemsize).T
    return isal_zlib.compress(np.ascontiguousarray(planes), _LEVEL)


def inflate(stored: bytes, out: np.ndarray, *, deflated: bool, shuffled: bool) -> None:
    """Undo a chunk's filters into the contiguous array `out`. zlib's checksum is verified."""
    if deflated:
        stored = isal_zlib.decompress(stored, bufsize=out.nbytes + 1)
    source, target = np.frombuffer(stored, np.uint8), out.reshape(-1).view(np.uint8)
    if shuffled:
        for byte, plane in enumerate(source.reshape(out.itemsize, out.size)):
            target[byte :: out.itemsize] = plane
    else:
        target[:] = source.reshape(target.shape)
