"""Gridded sunshine in hours a day, on the steps of a station table."""

import numpy as np
import xarray as xr

from heliogrid.conventions import Interpreted, interpret, standardised
from heliogrid.conventions.layout import in_one_piece
from heliogrid.conventions.quantities.variables import SUNSHINE_ERROR
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError, warn
from heliogrid.estimation import apply_model
from heliogrid.means.series import climatology, monthly_means
from heliogrid.models.catalogue import DEFAULT_MODEL, model_named
from heliogrid.sun.geometry import S0
from heliogrid.sun.sampling import take_sample


def in_hours(sunshine: Interpreted) -> xr.DataArray:
    """Hours a day, with what is impossible left missing."""
    result, _ = apply_model(sunshine, model_named(DEFAULT_MODEL), include=["sunshine_fraction"])
    hours = (result.sunshine_fraction * result[S0]).transpose(*sunshine.field.dims)
    return sunshine.field.copy(data=hours.data)


def open_grid(grid: xr.Dataset | xr.DataArray, flag: str) -> Interpreted:
    found = standardised(interpret(grid, "sunshine", sampler=take_sample))
    if len(found.axes.space) != 2 or set(found.field.dims) - {
        *found.axes.space,
        found.periods.name,
    }:
        raise HeliogridError(f"{flag} must be a grid of sunshine over time and place alone.")
    return found.holding(in_one_piece(found.field))


def on_steps(grid: Interpreted, wanted: Periods, flag: str) -> tuple[xr.Dataset, Periods]:
    """The grid's `hours`, and their `error` if it has one, along the `wanted` steps, lazily.

    Days are matched with days and months with months. Where the years are not shared, the grid's
    normal for the month stands in. The periods returned are those of the grid that were used.
    """
    if not (wanted.within_months and grid.periods.within_months):
        raise HeliogridError(f"{flag} and the table must both hold days or months.")
    data, own = in_hours(grid).to_dataset(name="hours"), grid.periods
    if SUNSHINE_ERROR in data.coords:
        data = data.reset_coords(SUNSHINE_ERROR).rename({SUNSHINE_ERROR: "error"})
    data = data if own.name in data.dims else data.expand_dims(own.name)
    dated = all(each.axis == "time" and not each.climatology for each in (own, wanted))
    if dated and own.step == wanted.step and np.isin(wanted.start, own.start).any():
        keys = own.start, wanted.start
    else:
        data, own = monthly_means(data, own, quiet=True)
        keys = own.months, wanted.months
        if not (dated and np.isin(wanted.months, own.months).any()):
            if dated:
                warn(f"{flag} shares no month with the table, so its normals are used.")
            data, own = climatology(data, own)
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
