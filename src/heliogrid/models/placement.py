"""Put coefficients that vary with place or month onto the sunshine's own grid."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.arrays.blocks import apply_blocks
from heliogrid.arrays.interpolation import bilinear, into_range, within
from heliogrid.conventions.space.axes import Axes, find_angle
from heliogrid.errors import HeliogridError

MONTH = "_month"
"""The dimension of a coefficient's twelve values, kept apart from any axis of the sunshine."""
_CLEARLY_FINER = 0.75  # of a cell's size: grids nearer to each other lose little by interpolation


@dataclass(frozen=True, eq=False)
class Footprint:
    """Where a model is being applied."""

    sunshine: xr.DataArray
    axes: Axes

    @property
    def lat(self) -> xr.Variable:
        return self.sunshine[self.axes.lat].variable.to_base_variable()

    @property
    def lon(self) -> xr.Variable:
        if self.axes.lon is None:
            raise HeliogridError(
                "this model varies with longitude, which the sunshine lacks. "
                "Add a coordinate named 'lon', or pass --lon for a table."
            )
        return self.sunshine[self.axes.lon].variable.to_base_variable()


def place_field(field: xr.DataArray, place: Footprint, beyond: float | None = None) -> xr.Variable:
    """Match a field to the sunshine by label, or regrid it; never crop by alignment.

    Sunshine outside the field's grid is refused, unless `beyond` gives the value out there.
    """
    if "month" in field.dims:
        months = (
            field["month"].values
            if "month" in field.coords
            else np.arange(field.sizes["month"]) + 1
        )
        if sorted(months.tolist()) != list(range(1, 13)):
            raise HeliogridError("a coefficient that varies by month needs the months 1 to 12.")
        field = field.isel(month=np.argsort(months)).drop_vars("month", errors="ignore")
        field = field.rename(month=MONTH)
    lat, lon = (name if name in field.dims else None for name in _angles(field))
    for dim in field.dims:
        if dim not in (MONTH, lat, lon):
            field = _match_labels(field, dim, place.sunshine)
    if lat is None and lon is None:
        _check_same_positions(field, place)
        return field.variable.to_base_variable()

    targets = {name: getattr(place, kind) for name, kind in ((lat, "lat"), (lon, "lon")) if name}
    if all(_same_axis(field[name].values, target) for name, target in targets.items()):
        return xr.Variable(
            [targets[str(d)].dims[0] if d in targets else d for d in field.dims], field.data
        )
    return _regrid(field, lat, lon, place, beyond)


def is_finer(field: xr.DataArray, place: Footprint) -> bool:
    """Whether a field has clearly more cells than the grid onto which `place_field` puts it."""
    if len(place.axes.space) != 2 or place.lat.chunks is not None:
        return False
    for name, target in zip(_angles(field), (place.lat, place.lon), strict=True):
        steps = [np.abs(np.diff(target.values, axis=axis)) for axis in range(target.ndim)]
        cell = max((float(np.nanmedian(step)) for step in steps if step.size), default=0.0)
        own = np.abs(np.diff(field[name].values)) if name in field.dims else np.zeros(0)
        if own.size and np.median(own) < _CLEARLY_FINER * cell:
            return True
    return False


def _angles(field: xr.DataArray) -> tuple[str | None, str | None]:
    return find_angle(field, "latitude"), find_angle(field, "longitude")


def _same_axis(values: np.ndarray, target: xr.Variable) -> bool:
    is_axis = target.shape == values.shape and target.chunks is None
    return (
        is_axis and target.dims[0] != "station" and np.allclose(values, target, rtol=0, atol=1e-6)
    )


def _match_labels(field: xr.DataArray, dim: Hashable, sunshine: xr.DataArray) -> xr.DataArray:
    if dim not in sunshine.dims:
        raise HeliogridError(
            f"a coefficient varies along '{dim}', which the sunshine lacks. Let it vary with "
            "lat, lon, month or a dimension of the sunshine."
        )
    if dim in field.indexes and dim in sunshine.indexes:
        if field.indexes[dim].equals(sunshine.indexes[dim]):
            return field
        if field.indexes[dim].is_unique:
            positions = field.indexes[dim].get_indexer(sunshine.indexes[dim])
            if (positions >= 0).all():
                return field.isel({dim: positions})
    elif field.sizes[dim] == sunshine.sizes[dim]:
        return field
    raise HeliogridError(
        f"a coefficient does not cover every '{dim}' of the sunshine. Give it the same '{dim}'."
    )


def _check_same_positions(field: xr.DataArray, place: Footprint) -> None:
    name = _angles(field)[0]
    if name is None or field[name].ndim < 2 or field[name].chunks or place.lat.chunks:
        return
    if (abs(field[name].variable - place.lat) > 1e-3).any():
        raise HeliogridError(
            "a coefficient lies on a different projected grid from the sunshine. "
            "Regrid it first, or give it on latitude and longitude axes."
        )


def _regrid(
    field: xr.DataArray, lat: str | None, lon: str | None, place: Footprint, beyond: float | None
) -> xr.Variable:
    zero = xr.Variable((), 0.0)
    y, x = place.lat if lat else zero, place.lon if lon else zero
    if lon:
        field = field.assign_coords({lon: unwrap_longitude(field[lon].values)})
    for name, private in ((lat, "_row"), (lon, "_column")):
        field = (
            field.sortby(name).rename({name: private})
            if name
            else field.expand_dims({private: [0.0]})
        )
    rows, columns = field["_row"].values.astype(float), field["_column"].values.astype(float)
    if beyond is None and y.chunks is None and x.chunks is None:
        _check_covered(within(rows, y.values) | np.isnan(y.values))
        _check_covered(within(columns, into_range(x.values, columns)) | np.isnan(x.values))
    if set(field.dims) - {MONTH, "_row", "_column"}:
        raise HeliogridError(
            "a coefficient on another grid may vary only with lat, lon and month. Regrid it first."
        )
    monthly = MONTH in field.dims
    values = field.variable.astype(np.result_type(field.dtype, np.float32))
    values = xr.Variable(
        ["_whole"] * monthly + ["_row", "_column"], values.transpose(..., "_row", "_column").data
    )
    like = place.sunshine.variable
    inputs = {"values": values, "y": y, "x": x}
    if monthly:
        like = like.set_dims({MONTH: 12, **like.sizes})
        inputs["month"] = xr.Variable(MONTH, np.arange(12))
    kernel = partial(_interpolate, rows=rows, columns=columns, beyond=beyond)
    return apply_blocks(kernel, inputs, {"field": place.sunshine.dtype}, like=like)["field"]


def _check_covered(inside: np.ndarray) -> None:
    if not inside.all():
        raise HeliogridError(
            "the sunshine reaches beyond the grid of a coefficient. "
            "Cut the sunshine to that grid (--region), or extend the coefficient."
        )


def _interpolate(
    values: np.ndarray,
    y: np.ndarray,
    x: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    beyond: float | None,
    month: np.ndarray | None = None,
) -> dict[str, np.ndarray]:
    x = into_range(x, columns)
    inside = (within(rows, y) & within(columns, x)) | np.isnan(y + x)
    if beyond is None:
        _check_covered(inside)
    layers = [
        np.where(inside, bilinear(layer, rows, columns, y, x), beyond or 0).astype(values.dtype)
        for layer in values.reshape(-1, rows.size, columns.size)
    ]
    return {"field": layers[0] if month is None else np.concatenate(layers)}
