"""Other grids, cut to the stations' surroundings and put on the steps of their table."""

import numpy as np
import shapely
import xarray as xr
from scipy.ndimage import distance_transform_edt

from heliogrid.arrays.interpolation import into_range
from heliogrid.conventions import Interpreted, standardised
from heliogrid.conventions.layout import in_one_piece
from heliogrid.conventions.quantities.variables import SUNSHINE_ERROR
from heliogrid.conventions.space.axes import find_axes, find_time
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError, warn
from heliogrid.gridding.quantities import Gridded
from heliogrid.means.series import climatology, monthly_means
from heliogrid.readers.inputs import admit, require_absolute
from heliogrid.regions.cutting import cut_around
from heliogrid.regions.points import in_degrees
from heliogrid.sun.sampling import take_sample

_MOST_PROJECTED = 2000  # cells along an axis


def open_grid(grid: xr.Dataset | xr.DataArray, flag: str, quantity: Gridded) -> Interpreted:
    if find_time(grid) is None:
        raise HeliogridError(f"{flag} has no days or months. Give a long-term mean as --covariate.")
    found = standardised(require_absolute(admit(grid, quantity.name, sampler=take_sample)))
    space = found.axes.space
    if len(space) != 2 or set(found.field.dims) - {*space, found.periods.name}:
        raise HeliogridError(f"{flag} must be a grid of {quantity.name} over time and place alone.")
    return found.holding(in_one_piece(found.field))


def around(
    field: xr.DataArray, lat: np.ndarray, lon: np.ndarray, margin: float, most: float = np.inf
) -> xr.DataArray | None:
    """The part of a grid within `margin` degrees, or two cells, of some positions; None if none.

    An axis of more than `most` nodes is thinned, so that a fine grid is never read whole. A
    projected grid is copied to latitude and longitude.
    """
    if not (axes := find_axes(field)).is_lat_lon_grid:
        strides = {dim: field.sizes[dim] // _MOST_PROJECTED + 1 for dim in axes.space}
        field = field.isel({dim: slice(None, None, stride) for dim, stride in strides.items()})
        corners = shapely.box(lon.min(), lat.min(), lon.max(), lat.max())
        try:
            field = cut_around(field, [corners.buffer(margin)])
        except HeliogridError:
            return None
        field = in_degrees(field, min(most, _MOST_PROJECTED))
    for name, wanted in (("lat", lat), ("lon", into_range(lon, field.lon.values))):
        nodes = field[name].values
        wide = max(margin, 2 * np.ptp(nodes[:2]))
        near = np.flatnonzero((nodes > wanted.min() - wide) & (nodes < wanted.max() + wide))
        if near.size < 2:
            return None
        field = field.isel({name: slice(near[0], near[-1] + 1, int(near.size / most) + 1)})
    return field


def filled(layers: np.ndarray, holes: np.ndarray) -> np.ndarray:
    """Layers in which the `holes` of the last two axes take the nearest value."""
    if holes.all() or not holes.any():
        return layers
    rows, columns = distance_transform_edt(holes, return_distances=False, return_indices=True)
    return layers[..., rows, columns]


def on_steps(
    grid: Interpreted, wanted: Periods, flag: str, quantity: Gridded
) -> tuple[xr.Dataset, Periods]:
    """The grid's `value`, and its `error` if it has one, along the `wanted` steps, lazily.

    Days are matched with days and months with months. Where the years are not shared, the grid's
    normal for the month stands in. The periods returned are those of the grid that were used.
    """
    if not (wanted.within_months and grid.periods.within_months):
        raise HeliogridError(f"{flag} and the table must both hold days or months.")
    data, own = quantity.kriged(grid).to_dataset(name="value"), grid.periods
    if SUNSHINE_ERROR in data.coords:
        data = data.reset_coords(SUNSHINE_ERROR).rename({SUNSHINE_ERROR: "error"})
    data = data if own.name in data.dims else data.expand_dims(own.name)
    dated = own.is_record and wanted.is_record
    if dated and own.step == wanted.step and np.isin(wanted.start, own.start).any():
        keys = own.start, wanted.start
    else:
        data, own = monthly_means(data, own, quiet=True)
        keys = own.months, wanted.months
        if not (dated and np.isin(wanted.months, own.months).any()):
            if dated:
                warn(f"{flag} shares no month with the table, so its normals are used.")
            data, own = climatology(*_in_years_of(wanted, data, own))
            keys = own.months % 12, wanted.months % 12
    order = np.argsort(keys[0])
    index = order[np.searchsorted(keys[0], keys[1], sorter=order).clip(max=order.size - 1)]
    held = keys[0][index] == keys[1]
    if not held.any():
        raise HeliogridError(f"{flag} holds none of the table's months. Give a grid that does.")
    if not held.all():
        warn(f"{flag} lacks {(~held).sum()} of the table's {held.size} steps.")
    data = data.drop_vars([name for name, c in data.coords.items() if own.name in c.dims])
    data = data.isel({own.name: index}).where(xr.DataArray(held, dims=own.name))
    return data.rename_dims({own.name: wanted.name} if own.name != wanted.name else {}), own


def _in_years_of(normals: Periods, data: xr.Dataset, own: Periods) -> tuple[xr.Dataset, Periods]:
    """A grid's months in the years of the table's normals, if those are known and it has them."""
    if not (normals.climatology and own.is_record):
        return data, own
    shared = np.flatnonzero((own.start >= normals.start.min()) & (own.end <= normals.end.max()))
    if np.unique(own.months[shared] % 12).size < 12:
        return data, own
    return data.isel({own.name: shared}), own[shared]
