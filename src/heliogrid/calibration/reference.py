"""Pair sunshine with a grid of radiation that stands in for measurements."""

import numpy as np
import xarray as xr

from heliogrid.calibration.samples import by_station
from heliogrid.conventions.layout import standardise
from heliogrid.conventions.quantities.variables import radiation_factor
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.stamps import decode_times, periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.series import climatology, monthly_means
from heliogrid.regions.points import at_points, containing_cells

MOST_PLACES = 1500
"""A grid of sunshine is thinned to about this many cells: its neighbours tell nothing new."""


def reference_pairs(
    sunshine: xr.DataArray, reference: xr.DataArray
) -> tuple[xr.DataArray, np.ndarray]:
    """Monthly sunshine over (station, time), and the radiation of the cells that contain it."""
    factor = radiation_factor(str(getattr(reference, "attrs", {}).get("units", "")))
    if not isinstance(reference, xr.DataArray) or factor is None:
        raise HeliogridError(
            "the reference must be a DataArray with units of radiation, like MJ/m2."
        )
    reference, sunshine = standardise(decode_times(reference)), standardise(sunshine)
    if "lon" not in sunshine.coords:
        raise HeliogridError("the sunshine has no longitude. Add a lon column, or pass --lon.")
    if len(find_axes(sunshine).space) == 2:
        sunshine = _cells(sunshine, reference)
    sunshine = by_station(sunshine)
    measured, inside = at_points(reference, sunshine.lat.values, sunshine.lon.values)
    if not inside.any():
        raise HeliogridError("the reference grid does not reach the sunshine. Check --reference.")
    if not inside.all():
        warn(f"{(~inside).sum()} places lie beyond the reference grid, and are left out.")
    pair = [_monthly(sunshine), _monthly(by_station(measured))]
    dated = all(periods.axis == "time" and not periods.climatology for _, periods in pair)
    if dated and np.intersect1d(pair[0][1].months, pair[1][1].months).size:
        months = [periods.months for _, periods in pair]
    else:
        if dated:
            warn(
                "the sunshine and the reference share no month, so their climatologies are paired."
            )
        pair = [climatology(*each) for each in pair]
        months = [periods.months % 12 for _, periods in pair]
    _, own, theirs = np.intersect1d(months[0], months[1], return_indices=True)
    (sun, periods), (radiation, _) = pair
    if not own.size:
        raise HeliogridError("the sunshine and the reference share no month. Check --reference.")
    field = periods.label_array(sun["value"]).isel({periods.name: own})
    return field.assign_attrs(sunshine.attrs), radiation["value"].values[:, theirs] * factor


def _monthly(field: xr.DataArray) -> tuple[xr.Dataset, Periods]:
    return monthly_means(field.to_dataset(name="value"), periods_of(field))


def _cells(sunshine: xr.DataArray, reference: xr.DataArray) -> xr.DataArray:
    """Evenly spread cells of a grid that lie within the reference, as stations."""
    space = find_axes(sunshine).space
    lat, lon = (
        angle.transpose(*space).values for angle in xr.broadcast(sunshine.lat, sunshine.lon)
    )
    coarse = max(1, int(np.sqrt(lat.size / 250_000)))
    inside = containing_cells(reference, lat[::coarse, ::coarse], lon[::coarse, ::coarse])[1]
    if not inside.any():
        raise HeliogridError("the reference grid does not reach the sunshine. Check --reference.")
    stride = int(np.ceil(np.sqrt(inside.sum() / MOST_PLACES)))
    rows, columns = (stride * coarse * each for each in np.nonzero(inside[::stride, ::stride]))
    points, _ = at_points(sunshine, lat[rows, columns], lon[rows, columns])
    return points
