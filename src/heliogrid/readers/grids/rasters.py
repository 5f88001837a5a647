"""GeoTIFF and ESRI ASCII grids."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import xarray as xr

from heliogrid.conventions import Reading
from heliogrid.conventions.quantities.variables import PROVENANCE
from heliogrid.errors import HeliogridError, naming
from heliogrid.readers.grids.bands import label_bands
from heliogrid.readers.grids.formats import check_ascii_grid, format_of, is_gzipped
from heliogrid.readers.grids.lazy import DiskArray, check_axes
from heliogrid.storage.tiff_blocks import has_damaged_block

_KEPT_TAGS = ("units", "long_name", "standard_name", "cell_methods")
_DAMAGED = "it is damaged or cut short. Download or copy it again."


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """The raster in GDAL's hands. Whatever shows it to be damaged is a HeliogridError."""
    name = str(path)
    if format_of(path) == "ESRI ASCII":
        check_ascii_grid(path)
        name = f"/vsigzip/{path}" if is_gzipped(path) else name
    try:
        with warnings.catch_warnings(), rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(name) as raster:
                yield raster
    except rasterio.errors.RasterioError as error:
        raise HeliogridError(_DAMAGED) from error


class RasterArray(DiskArray):
    """The bands of a raster, unpacked to floats with NaN where there is no data."""

    def __init__(self, path: Path, raster: Any) -> None:
        self.path = path.resolve()
        self.sources = (str(self.path),)
        self.shape = (raster.count, *raster.shape)
        self.dtype = np.dtype("f8" if raster.dtypes[0] == "float64" else "f4")

    def read(self, box: tuple[slice, ...]) -> np.ndarray:
        bands, rows, columns = box
        with naming(self.path), _opened(self.path) as raster:
            window = (rows.start, rows.stop), (columns.start, columns.stop)
            stored = raster.read(raster.indexes[bands], window=window, masked=True)
            if has_damaged_block(self.path, raster, raster.indexes[bands], rows, columns):
                raise HeliogridError(_DAMAGED)
            scale, offset = (
                np.array(f[bands], self.dtype)[:, None, None]
                for f in (raster.scales, raster.offsets)
            )
        return stored.astype(self.dtype).filled(np.nan) * scale + offset


def open_raster(path: Path, reading: Reading) -> xr.Dataset:
    """One variable over (y, x), and over months or dates if it has several bands."""
    with _opened(path) as raster:
        grid = raster.transform
        if grid.is_identity or grid.b or grid.d:
            raise HeliogridError("it is not georeferenced north up. Warp it first, with gdalwarp.")
        check_axes({"y": raster.height, "x": raster.width})
        coords: dict[str, Any] = {
            "y": np.round(grid.f + grid.e * (np.arange(raster.height) + 0.5), 10),
            "x": np.round(grid.c + grid.a * (np.arange(raster.width) + 0.5), 10),
        }
        if raster.crs:
            coords["crs"] = ((), 0, {"crs_wkt": raster.crs.to_wkt()})
        shared, *bands = (
            {key.lower(): value for key, value in raster.tags(index).items()}
            for index in (0, *raster.indexes)
        )
        for band, description in zip(bands, raster.descriptions, strict=True):
            band["description"] = description or band.get("description")
        # GDAL keeps the attributes of a NetCDF variable under its name.
        prefix = f"{bands[0].get('netcdf_varname', '')}#".lower()
        tags = {key.removeprefix(prefix): value for key, value in {**shared, **bands[0]}.items()}
        kept = (*_KEPT_TAGS, *(PROVENANCE if "heliogrid_version" in tags else ()))
        attrs = {key: tags[key] for key in kept if key in tags}
        attrs |= {"units": raster.units[0]} if raster.units[0] else {}
        field = RasterArray(path, raster).variable(("band", "y", "x"), attrs)
    return label_bands(xr.Dataset({"band_data": field}, coords), bands, shared, reading)
