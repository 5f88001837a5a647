"""Bands as time, by their tags, their names or their number."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions import Reading
from heliogrid.conventions.quantities.numbers import numbers_in
from heliogrid.conventions.space.axes import find_time
from heliogrid.conventions.time.seasons import month_number
from heliogrid.errors import HeliogridError, warn
from heliogrid.readers.grids.file_dates import dated, when_by_name
from heliogrid.readers.grids.lazy import Joined

Tags = Mapping[str, Any]
"""With keys in lower case."""

EVIDENCE = "band_evidence"
"""The key in a Dataset's encoding that says how its bands were dated."""

_NAMING_TAGS = ("description", "date", "time", "month", "name", "long_name")


def label_bands(
    data: xr.Dataset, bands: Sequence[Tags], shared: Tags, reading: Reading
) -> xr.Dataset:
    """Turn the dimension `band` into time or month."""
    data = data.drop_vars("band", errors="ignore")
    data, evidence = _tagged(data, bands, shared) or _named(data, bands, reading)
    data.encoding[EVIDENCE] = evidence
    return data


def _tagged(data: xr.Dataset, bands: Sequence[Tags], shared: Tags) -> tuple[xr.Dataset, str] | None:
    """GDAL keeps the time axis of NetCDF and GRIB in tags."""
    for key in bands[0]:
        values = [numbers_in(band.get(key, "")) for band in bands]
        axis = key.removeprefix("netcdf_dim_")
        if not all(values) or (axis == key != "grib_valid_time"):
            continue
        attrs = {k: shared[f"{axis}#{k}"] for k in ("units", "calendar") if f"{axis}#{k}" in shared}
        if key == "grib_valid_time":
            axis, attrs = "time", {"units": "seconds since 1970-01-01"}
        coords = {axis: (axis, [numbers[0] for numbers in values], attrs)}
        known = "units" in attrs or axis != "time"
        if known and find_time(xr.Dataset(coords=coords)) == axis:
            return data.rename(band=axis).assign_coords(coords), f"the bands' tag {key.upper()}"
    return None


def _named(data: xr.Dataset, bands: Sequence[Tags], reading: Reading) -> tuple[xr.Dataset, str]:
    count, unread = len(bands), None
    for key in _NAMING_TAGS:
        labels = [str(band.get(key) or "") for band in bands]
        if len(set(labels)) < count or not all(labels):
            continue
        whens: Any = labels if all(re.fullmatch(r"\d{4}", text) for text in labels) else None
        whens = whens or when_by_name(labels, reading) or _from_zero(labels)
        if count == 1 and not whens and (month := _month_named(labels[0])):
            whens = [month]
        if whens and isinstance(whens[0], str):
            return dated(data.rename(band="time"), whens), "the names of the bands"
        # Bands 1 to 5 need not be January to May.
        if whens and (count == 12 or any(map(_month_named, labels))):
            return data.rename(band="month").assign_coords(month=whens), "the names of the bands"
        unread = unread or labels[0]
    if count == 1:
        return data.isel(band=0), ""
    if count == 12:
        if unread and reading.date is None:
            warn(f"bands named like '{unread}' are read as January to December, in their order.")
        months = data.rename(band="month").assign_coords(month=np.arange(1, 13))
        return data if reading.date else months, "twelve bands, taken as January to December"
    if reading.date is not None:
        return data, ""
    raise HeliogridError(
        f"its {count} bands do not say when they are. Give 12 bands from January to December, "
        "one file a month, or bands described by dates such as 2018-08. For the days or dekads "
        "of one year or month, pass --date."
    )


def _month_named(label: str) -> int | None:
    months = {month_number(word) for word in re.findall(r"[^\W\d_]+", label)} - {None}
    return months.pop() if len(months) == 1 else None


def _from_zero(labels: list[str]) -> list[int] | None:
    """Twelve bands numbered 0 to 11, in any order."""
    for column in zip(*(re.findall(r"\d+", label) for label in labels), strict=False):
        if sorted(map(int, column)) == list(range(12)):
            return [int(number) + 1 for number in column]
    return None


def with_bands_as_time(data: xr.Dataset, reading: Reading) -> xr.Dataset:
    """A raster saved as NetCDF: by GDAL as Band1, Band2 and so on, or by rioxarray along `band`."""
    numbered = {
        int(found[1]): field
        for name, field in data.data_vars.items()
        if (found := re.fullmatch(r"band_?(\d+)", str(name).lower())) and field.ndim == 2
    }
    if find_time(data) or reading.variable in {field.name for field in numbered.values()}:
        return data
    if len(numbered) > 1:
        fields = [numbered[number] for number in sorted(numbered)]
        first, bands = fields[0], [_lower(field.attrs) for field in fields]
        joined = Joined([field.variable for field in fields], [1] * len(fields), None, first)
        attrs = {key: value for key, value in first.attrs.items() if key != "long_name"}
        stack = joined.variable(("band", *first.dims), attrs, first.encoding)
        data = data.drop_vars([str(field.name) for field in fields]).assign(band_data=stack)
    elif "band" in data.dims:
        field = next(field for field in data.data_vars.values() if "band" in field.dims)
        names = np.atleast_1d(field.attrs.get("long_name", ""))
        names = names if names.size == field.sizes["band"] else data["band"].values
        bands = [{"description": name} for name in names]
    else:
        return data
    return label_bands(data, bands, _lower(data.attrs), reading)


def _lower(attrs: Mapping[Any, Any]) -> Tags:
    return {str(key).lower().removeprefix("gdal_"): value for key, value in attrs.items()}
