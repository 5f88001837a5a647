"""Sunshine from a grid, for the stations that measure radiation but have no recorder."""

from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.calibration.samples import measured_radiation
from heliogrid.conventions import Interpreted, by_station
from heliogrid.conventions.quantities.recognition import holds
from heliogrid.conventions.quantities.units import HOURS_A_DAY
from heliogrid.conventions.space.axes import find_axes
from heliogrid.errors import HeliogridError, warn
from heliogrid.gridding.matching import on_steps, open_grid
from heliogrid.gridding.quantities import SUNSHINE, in_hours
from heliogrid.readers.inputs import read_quantity
from heliogrid.regions.points import at_points
from heliogrid.sun.geometry import S0, geometry_fields

_FEWEST_COMPARED = 3  # stations with a recorder, for them to say how good the grid is


def pairs_with_grid(
    stations: xr.Dataset, grid: xr.Dataset | xr.DataArray
) -> tuple[Interpreted, np.ndarray, np.ndarray]:
    """Sunshine and radiation over (station, time), and the standard error of each s."""
    measured = measured_radiation(stations)
    if measured.lon is None:
        raise HeliogridError("every station needs a longitude. Add a lon column.")
    radiation = measured.field.values
    recorded = np.full(radiation.shape, np.nan)
    if any(holds(field, "sunshine") for field in stations.data_vars.values()):
        recorded = in_hours(by_station(read_quantity(stations, "sunshine"))).values

    found = open_grid(grid, "--sunshine", SUNSHINE)
    points, _ = at_points(found.field, measured.lat.values, measured.lon.values)
    found = replace(found, field=points.compute(), axes=find_axes(points))
    matched, used = on_steps(found, measured.periods, "--sunshine", SUNSHINE)
    if measured.periods.step == "day" != used.step:
        raise HeliogridError(
            "the table holds days, which --sunshine does not. Give a daily grid of the same "
            "years, or the table's monthly means."
        )
    matched = matched.transpose("station", measured.periods.name)
    hours = matched.value.values.astype(float)
    error = np.nan_to_num(matched.error.values) if "error" in matched else None

    misses = hours - recorded
    if np.isfinite(misses).any(axis=1).sum() >= _FEWEST_COMPARED:
        hours -= np.nanmean(misses)
        error = np.maximum(np.nanstd(misses), 0 if error is None else error)
    like = measured.field.variable
    day_length = geometry_fields(measured.lat, measured.periods, like.dims[1:], like)[S0].values
    wanting = np.isnan(recorded)
    hours = np.where(wanting, np.clip(hours, 0, day_length), recorded)
    if lost := int((np.isnan(hours).all(axis=1) & np.isfinite(radiation).any(axis=1)).sum()):
        warn(f"--sunshine has no value at {lost} stations that lack their own; they are left out.")
    label = f"{stations.attrs.get('input_files', 'stations')}, with sunshine from a grid"
    field = measured.field.copy(data=hours).rename("sunshine")
    field.attrs = {"units": HOURS_A_DAY, "input_files": label}
    error = wanting * (SUNSHINE.grid_error if error is None else error) / np.maximum(day_length, 1)
    return measured.holding(field), radiation, error
