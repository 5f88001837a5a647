"""The lock under which any HDF5 library is called."""

from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

HDF5_LOCK = NETCDF4_PYTHON_LOCK
"""xarray's own lock, since netCDF4 and h5py may share one HDF5 library that is not thread-safe."""
