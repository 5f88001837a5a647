"""GeoTIFF and ESRI ASCII grids."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import xarray as xr

from heliogrid.conventions.time.seasons import month_number
from heliogrid.errors import HeliogridError, naming
from heliogrid.readers.grids.file_dates import dated
from heliogrid.readers.grids.lazy import DiskArray


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    name = f"/vsigzip/{path}" if path.suffix.lower() == ".gz" else path
    try:
        with warnings.catch_warnings(), rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(name) as raster:
                yield raster
    except rasterio.errors.RasterioError as error:
        raise HeliogridError("it is damaged or cut short. Download or copy it again.") from error


class RasterArray(DiskArray):
    """The bands of a raster, unpacked to floats with NaN where there is no data."""

    def __init__(self, path: Path, raster: Any) -> None:
        self.path = path.resolve()
        self.shape = (raster.count, *raster.shape)
        self.dtype = np.dtype("f8" if raster.dtypes[0] == "float64" else "f4")

    def read(self, box: tuple[slice, ...]) -> np.ndarray:
        bands, rows, columns = box
        with naming(self.path), _opened(self.path) as raster:
            window = (rows.start, rows.stop), (columns.start, columns.stop)
            stored = raster.read(raster.indexes[bands], window=window, masked=True)
            scale, offset = (
                np.array(f[bands], self.dtype)[:, None, None]
                for f in (raster.scales, raster.offsets)
            )
        return stored.astype(self.dtype).filled(np.nan) * scale + offset


def open_raster(path: Path) -> xr.Dataset:
    """One variable over (y, x), and over months or dates if it has several bands."""
    with _opened(path) as raster:
        grid = raster.transform
        if grid.is_identity or grid.b or grid.d:
            raise HeliogridError("it is not georeferenced north up. Warp it first, with gdalwarp.")
        coords: dict[str, Any] = {
            "y": np.round(grid.f + grid.e * (np.arange(raster.height) + 0.5), 10),
            "x": np.round(grid.c + grid.a * (np.arange(raster.width) + 0.5), 10),
        }
        if raster.crs:
            coords["crs"] = ((), 0, {"crs_wkt": raster.crs.to_wkt()})
        tags = {key.lower(): value for key, value in {**raster.tags(), **raster.tags(1)}.items()}
        units = raster.units[0] or tags.get("units")
        field = RasterArray(path, raster).variable(
            ("band", "y", "x"), {"units": units} if units else {}
        )
        labels = [text or "" for text in raster.descriptions]
    return _label_bands(xr.Dataset({"band_data": field}, coords), labels)


def _label_bands(data: xr.Dataset, labels: list[str]) -> xr.Dataset:
    if all(re.fullmatch(r"\d{4}(-\d\d){0,2}", label) for label in labels):
        return dated(data.rename(band="time"), labels)
    months = [month_number(label) for label in labels]
    if all(months) and not any(label.isdigit() for label in labels):
        return data.rename(band="month").assign_coords(month=months)
    if len(labels) == 12:
        return data.rename(band="month").assign_coords(month=np.arange(1, 13))
    if len(labels) == 1:
        return data.isel(band=0)
    raise HeliogridError(
        f"its {len(labels)} bands do not say when they are. Give 12 bands from January to "
        "December, one file a month, or bands described by dates such as 2018-08."
    )
