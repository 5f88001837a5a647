"""A background's whole record, brought to the level of the stations' normals.

Normals say how bright each calendar month is at a place. Only the background knows how one year
differs from the next. So its departures from its own normals are laid on the kriged ones.
"""

from functools import partial

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions.time.periods import Periods
from heliogrid.gridding.quantities import SUNSHINE, Gridded
from heliogrid.sun.geometry import geometry_fields

_NORMAL = "_normal"
_LEAST_HOURS = 0.01  # a day: a ratio to less sunshine means nothing


def keeps_own_steps(background: Periods, table: Periods) -> bool:
    """Whether the table holds monthly normals, and the background is a record of dates."""
    return background.is_record and not table.is_record and table.step == "month"


def adjusted_record(
    gridded: Gridded,
    record: xr.Variable,
    steps: Periods,
    normals: dict[str, xr.Variable],
    months: Periods,
    lat: xr.Variable,
) -> dict[str, xr.Variable]:
    """The variables of a result on the background's `steps`, lazily.

    `record` is the background at the result's cells, over time, lat and lon. `normals` has the
    same cells for the table's `months`: the "kriged" values, their "error", and the
    "background"'s own normals. All are in the form in which the quantity is kriged.
    """
    slots = np.full(12, -1)
    slots[months.months % 12] = np.arange(len(months))
    time = record.dims[:1]
    inputs = {name: xr.Variable((_NORMAL, *v.dims[1:]), v.data) for name, v in normals.items()}
    inputs |= {
        "record": record,
        "slot": xr.Variable(time, slots[steps.months % 12]),
        "ceiling": geometry_fields(lat, steps, time, record)[gridded.ceiling],
    }
    # A sunless day stays sunless, so days of sunshine are scaled. Anything else is shifted.
    kernel = partial(_adjust, gridded, gridded is SUNSHINE and steps.step == "day")
    return apply_blocks(kernel, inputs, dict.fromkeys(gridded.variables, np.float32), like=record)


def _adjust(
    gridded: Gridded,
    by_ratio: bool,
    *,
    record: np.ndarray,
    slot: np.ndarray,
    ceiling: np.ndarray,
    kriged: np.ndarray,
    error: np.ndarray,
    background: np.ndarray,
) -> dict[str, np.ndarray]:
    """Each step takes the normals of its `slot`, and is missing if the table lacks that month."""
    level, error, usual = (each[slot.ravel(), 0] for each in (kriged, error, background))
    ratio = level / np.maximum(usual, _LEAST_HOURS)
    values = record * ratio if by_ratio else record + (level - usual)
    values = np.where(slot >= 0, values, np.nan)
    error = np.where(np.isnan(values), np.nan, error)
    return dict(zip(gridded.variables, gridded.written(values, error, ceiling), strict=True))
