"""CF NetCDF and Zarr, written block by block."""
