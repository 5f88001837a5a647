"""A typical year on the level and on a panel: what a place's report and the atlas both show."""

from typing import Any

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.collectors.tilted import tilt
from heliogrid.conventions.layout import COORDINATES
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.calendars import MONTH_DAYS
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.intervals import GLOBAL, for_means
from heliogrid.means.typical_year import PERIOD, summarise
from heliogrid.regions.points import containing_cells
from heliogrid.regions.towns import Place

SHOWN = ("global_radiation", "diffuse_radiation", "tilted_radiation", "pv_yield")
DECIMALS = {"MJ/m2": 2, "kWh/m2": 2, "W/m2": 0, "J/cm2": 0}
"""To which radiation is printed in each of its units."""


def typical_months(radiation: xr.Dataset) -> xr.Dataset:
    """The mean of each calendar month over the record, lazily, along `month`."""
    periods, fields = periods_of(radiation), {}
    if not periods.within_months:
        raise HeliogridError(
            f"this needs days or months, not {periods.describe()}. Estimate again, with "
            "--aggregate month or climatology at most."
        )
    for name, field in for_means(radiation).data_vars.items():
        summary = summarise(periods.label_array(field), "month")
        if len(summary.labels) < 12:
            raise HeliogridError(
                f"this needs all twelve months, and it has {len(summary.labels)}. "
                "Give a record of a year or more."
            )
        fields[name] = summary.field.drop_vars(PERIOD).rename({PERIOD: "month"})
    months = {"month": ("month", np.arange(1, 13), COORDINATES["month"])}
    attrs = {**radiation.attrs, "period": summary.span or ""}
    typical, space = xr.Dataset(fields, attrs=attrs).assign_coords(months), find_axes(field).space
    others = [str(dim) for dim in typical.dims if dim not in ("month", *space)]
    if several := [dim for dim in others if typical.sizes[dim] > 1]:
        warn(f"the radiation is averaged over {', '.join(several)}.")
    typical = typical.mean(others, keep_attrs=True) if others else typical
    return typical.transpose("month", *space)


def on_panel(months: xr.Dataset, slope: Any, **settings: Any) -> xr.Dataset:
    """SHOWN, with whatever bounds are known, and `optimal_tilt` if it was sought."""
    tilted = tilt(months, slope, **settings)
    held = {**months.data_vars, **tilted.data_vars}
    names = [f"{name}{end}" for name in SHOWN for end in ("", "_lower", "_upper")]
    fields = {name: held[name].variable for name in (*names, "optimal_tilt") if name in held}
    return xr.Dataset(fields, months.coords, {**tilted.attrs, **months.attrs})


def with_annual(months: np.ndarray) -> np.ndarray:
    """Twelve months along the first axis, then the year's mean, weighted by days."""
    values = months.astype(float)
    return np.concatenate([values, np.average(values, 0, MONTH_DAYS)[None]])


def cell_of(place: Place, months: xr.Dataset, valid: np.ndarray) -> tuple[int, int] | None:
    """The row and column that hold a place, if that cell is `valid`.

    A grid of the land may miss a coast, so a town in an empty cell takes the nearest one beside it.
    """
    indices, inside = containing_cells(months, np.array([place.lat]), np.array([place.lon]))
    row, column = (int(indices[str(dim)][0]) for dim in months[GLOBAL].dims[1:])
    if inside[0] and valid[row, column]:
        return row, column
    rows, columns = np.indices(valid.shape)
    near = valid & (np.abs(rows - row) <= 1) & (np.abs(columns - column) <= 1)
    if not (inside[0] and place.is_town and near.any()):
        return None
    lat, lon = centres(months)
    east = wrap_longitude(lon - place.lon) * np.cos(np.radians(place.lat))
    nearest = np.where(near, np.hypot(lat - place.lat, east), np.inf).argmin()
    return divmod(int(nearest), valid.shape[1])


def centres(months: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The latitude and longitude of each cell, by row and column."""
    sizes = {dim: months.sizes[dim] for dim in months[GLOBAL].dims[1:]}
    lat, lon = (months[name].variable.set_dims(sizes).values for name in ("lat", "lon"))
    return lat, lon
