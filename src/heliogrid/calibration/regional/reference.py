"""Pair sunshine with a grid of radiation that stands in for measurements."""

from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.conventions import Interpreted, by_station, standardised
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.series import climatology, monthly_means
from heliogrid.regions.points import at_points, containing_cells

MOST_PLACES = 1500
"""A grid of sunshine is thinned to about this many cells: its neighbours tell nothing new."""


def reference_pairs(
    sunshine: Interpreted, reference: Interpreted
) -> tuple[Interpreted, np.ndarray]:
    """Monthly sunshine over (station, time), and the radiation of the cells that contain it."""
    reference, sunshine = standardised(reference), standardised(sunshine)
    if sunshine.lon is None:
        raise HeliogridError("the sunshine has no longitude. Add a lon column, or pass --lon.")
    if len(sunshine.axes.space) == 2:
        sunshine = _at_stations(sunshine, _cells(sunshine.field, reference.field))
    sunshine = by_station(sunshine)
    places = sunshine.field
    measured, inside = at_points(reference.field, places.lat.values, places.lon.values)
    if not inside.any():
        raise HeliogridError("the reference grid does not reach the sunshine. Check --reference.")
    if not inside.all():
        warn(f"{(~inside).sum()} places lie beyond the reference grid, and are left out.")
    pair = [_monthly(sunshine), _monthly(by_station(_at_stations(reference, measured)))]
    dated = all(periods.is_record for _, periods in pair)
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
    field = periods.label_array(sun["value"]).assign_attrs(sunshine.field.attrs)
    monthly = replace(sunshine, field=field, timing=periods)
    return monthly.steps(own), radiation["value"].values[:, theirs]


def _at_stations(found: Interpreted, points: xr.DataArray) -> Interpreted:
    return replace(found, field=points, axes=find_axes(points))


def _monthly(found: Interpreted) -> tuple[xr.Dataset, Periods]:
    return monthly_means(found.field.to_dataset(name="value"), found.periods)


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
