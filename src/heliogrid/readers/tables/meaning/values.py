"""A quantity by row, and the sky that bounds it."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Lines
from heliogrid.readers.tables.files.sheet import MOST_VALUES
from heliogrid.sun.geometry import geometry_fields

Sky = dict[str, np.ndarray]
"""S0 and H0, each over (step, station)."""


@dataclass(frozen=True)
class Values:
    values: np.ndarray
    impossible: np.ndarray
    lines: Lines
    evidence: str
    relative: bool = False


def sky_of(lat: np.ndarray, periods: Periods, **geometry: str) -> Sky:
    check_count(lat.size, periods)
    like = xr.Variable(("step", "station"), np.broadcast_to(0.0, (len(periods), lat.size)))
    fields = geometry_fields(xr.Variable("station", lat), periods, ("step",), like, **geometry)
    return {name: field.transpose(*like.dims).values for name, field in fields.items()}


def has_repeats(cells: np.ndarray) -> bool:
    """Whether any of these positions in a grid of stations and steps comes twice."""
    taken = np.zeros(cells.max(initial=0) + 1, bool)
    taken[cells] = True
    return bool(np.count_nonzero(taken) < cells.size)


def check_count(stations: int, periods: Periods) -> None:
    if stations * len(periods) > MOST_VALUES:
        raise HeliogridError(
            f"{stations:,} stations at {len(periods):,} times is over the limit of "
            f"{MOST_VALUES:,} values. Split the table."
        )
