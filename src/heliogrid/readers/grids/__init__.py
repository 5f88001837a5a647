"""NetCDF, Zarr, GeoTIFF, ESRI ASCII and GRIB, opened lazily."""
