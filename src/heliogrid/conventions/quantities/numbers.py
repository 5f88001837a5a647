"""Stored values as floating-point numbers, with NaN for the codes that mean missing."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality.limits import LOWEST_VALUE, MOST_IMPOSSIBLE
from heliogrid.conventions.quality.sample import are_codes
from heliogrid.conventions.space.axes import HOUR_AXES
from heliogrid.errors import HeliogridError

MISSING_CODES = ("_FillValue", "missing_value")
_MOST_CODES = 4


def as_numbers(field: xr.DataArray, scale: float | None) -> xr.DataArray:
    if field.dtype.kind == "m":
        field = field.copy(data=field.data / np.timedelta64(1, "h"))
        field = field.assign_attrs(units="h", was_timedelta=True)
    elif field.dtype.kind not in "fiu":
        raise HeliogridError(f"'{field.name}' holds {field.dtype} values. Convert it to numbers.")
    elif field.dtype not in (np.float32, np.float64):
        field = field.copy(data=field.data.astype(np.result_type(field.dtype, np.float32)))
    return field if scale is None else field.copy(data=field.data * float(scale))


def numbers_in(attribute: Any) -> list[float]:
    """The numbers of an attribute, also where it is text such as "-999.f" or "0, 100"."""
    if np.asarray(attribute).dtype.kind in "fiu":
        return np.ravel(attribute).tolist()
    return [float(text) for text in re.findall(r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?", str(attribute))]


def missing_codes(attrs: Mapping[str, Any], stored: np.dtype) -> list[Any]:
    """The stored values that mean missing, whatever the type in which they are declared."""
    codes = [code for key in MISSING_CODES for code in numbers_in(attrs.get(key, []))]
    codes = [code for code in codes if np.isfinite(code)]
    if stored.kind == "f":
        with np.errstate(over="ignore"):
            # -999.9 is not the same number in single and in double precision.
            single = [np.float32(code) for code in codes]
            return list({stored.type(c) for c in (*codes, *single, *map(str, single))})
    scale, offset = _packing(attrs)
    if np.asarray(attrs.get("missing_value", 0)).dtype.kind not in "iu" and scale:
        unpacked = numbers_in(attrs["missing_value"])
        codes += [round((code - offset) / scale) for code in unpacked if code < 0]
    if str(attrs.get("_Unsigned", "")).lower() == "true" and stored.kind == "i":
        codes += [code - 256**stored.itemsize for code in codes]
    limits = np.iinfo(stored)
    return list({stored.type(c) for c in codes if c % 1 == 0 and limits.min <= c <= limits.max})


def _packing(attrs: Mapping[str, Any]) -> tuple[float, float]:
    scale, offset = (numbers_in(attrs.get(key, [])) for key in ("scale_factor", "add_offset"))
    return (scale or [1.0])[0], (offset or [0.0])[0]


def without_codes(found: Interpreted, sampler: Sampler | None) -> Interpreted:
    """Mask what the attributes still declare missing, or outside the valid range."""
    field = found.field
    if field.dtype.kind not in "fiu":
        return found
    field = found.without(np.array(missing_codes(field.attrs, field.dtype))).field
    if {"scale_factor", "add_offset"} & field.attrs.keys():  # opened without decoding
        scale, offset = _packing(field.attrs)
        field = field.copy(data=field.data * np.float32(scale) + np.float32(offset))
    found, (low, high) = found.holding(field), _valid_range(field)
    if (low, high) == (-np.inf, np.inf):
        return found
    sample = sampler(found, "day_length") if sampler and found.timing is not None else None
    if sample is not None:
        outside = sample.values[(sample.values < low) | (sample.values > high)]
        known = np.count_nonzero(~np.isnan(sample.values))
        # Sums and changes of units keep the range of what they were made from. Codes are few.
        varied = outside.size > MOST_IMPOSSIBLE * known and np.unique(outside).size > _MOST_CODES
        if varied or outside.size == known > 0:
            return found.noting("missing", "the valid range is stale, and is not applied")
    valid = field.variable.where((field.variable >= low) & (field.variable <= high))
    reason = f"values outside the valid range, {low:.4g} to {high:.4g}, are missing"
    return found.holding(field.copy(data=valid.data)).noting("missing", reason)


def over_hours(found: Interpreted, scale: float, *, rate: bool) -> Interpreted:
    """Means by hour of day along an axis of their own, as the day's mean `rate` or its total."""
    dim = next((dim for dim in found.field.dims if str(dim).lower() in HOUR_AXES), None)
    if dim is None or found.field.sizes[dim] == 1:
        return found
    hours = found.field[dim].values
    spacing = np.diff(np.sort(hours)) if hours.dtype.kind in "fiu" else np.zeros(1)
    if not np.allclose(spacing * hours.size, 24):
        raise HeliogridError(f"'{dim}' does not run evenly through 24 hours. Give the whole day.")
    field = without_undeclared(found, scale).field
    daily = (field.mean if rate else field.sum)([dim], skipna=False, keep_attrs=True)
    return found.holding(daily).noting("units", f"{'averaged' if rate else 'summed'} over '{dim}'")


def without_undeclared(found: Interpreted, scale: float) -> Interpreted:
    """Mask codes such as -999 that no verdict will see, as in the hours that are summed to days."""
    data, masked = found.field.data, partial(_masked, scale=scale)
    data = masked(data) if found.field.chunks is None else data.map_blocks(masked, meta=data._meta)
    return found.holding(found.field.copy(data=data))


def _masked(values: np.ndarray, scale: float) -> np.ndarray:
    coded = np.asarray(values < LOWEST_VALUE * scale)
    if not coded.any():
        return values
    coded[coded] = are_codes(values[coded] / scale)
    return np.where(coded, np.nan, values)


def _valid_range(field: xr.DataArray) -> tuple[float, float]:
    """In unpacked values. CF states it in the packed type, and many files in the unpacked one."""
    attrs, stored = field.attrs, np.dtype(field.encoding.get("dtype", field.dtype))
    stated = [attrs[key] for key in ("valid_range", "valid_min", "valid_max") if key in attrs]
    ends = numbers_in(attrs.get("valid_range", []))
    if len(ends) != 2:
        ends = [
            (numbers_in(attrs.get(key, [])) or [end])[0]
            for key, end in (("valid_min", -np.inf), ("valid_max", np.inf))
        ]
    if not ends[0] < ends[1]:
        return -np.inf, np.inf
    scale, offset = _packing({**field.encoding, **attrs})
    packed = stored.kind in "iu" and (scale, offset) != (1, 0)
    if packed and stated and np.asarray(stated[0]).dtype.kind in "iu":
        ends = sorted(end * scale + offset for end in ends)
    slack = abs(scale) / 2 if packed else 0.0
    return ends[0] - slack - 1e-6 * abs(ends[0]), ends[1] + slack + 1e-6 * abs(ends[1])
