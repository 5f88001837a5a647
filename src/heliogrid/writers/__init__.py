"""NetCDF, Zarr, GeoTIFF, vectors and tables."""
