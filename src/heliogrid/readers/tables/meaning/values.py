"""A quantity by row, and the sky that bounds it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Lines
from heliogrid.readers.tables.files.sheet import MOST_VALUES
from heliogrid.readers.tables.meaning.timing import Timing
from heliogrid.sun.geometry import H0, S0, geometry_fields


@dataclass(frozen=True)
class Sky:
    """For each row: its period's days, their length and their extraterrestrial radiation."""

    days: np.ndarray
    day_length: np.ndarray
    extraterrestrial: np.ndarray
    stations: np.ndarray
    months: np.ndarray
    """Counted as 12 × year + (0 to 11)."""

    def __getitem__(self, rows: np.ndarray) -> "Sky":
        return Sky(*(field[rows] for field in vars(self).values()))

    def stretches(self, months: int) -> np.ndarray:
        """Which month or year, of which station, each row lies in."""
        time = self.months // months - self.months.min() // months
        stretch = self.stations * (time.max() + 1) + time
        return stretch if stretch.max() < stretch.size else pd.factorize(stretch)[0]


@dataclass(frozen=True)
class Values:
    values: np.ndarray
    impossible: np.ndarray
    lines: Lines
    evidence: str
    relative: bool = False


def sky_of(lat: np.ndarray, stations: np.ndarray, timing: Timing) -> Sky:
    periods, steps = timing.periods, timing.steps
    check_count(lat.size, periods)
    like = xr.Variable(("station", "step"), np.broadcast_to(0.0, (lat.size, len(periods))))
    fields = geometry_fields(xr.Variable("station", lat), periods, ("step",), like)
    length, above = (fields[name].values[stations, steps] for name in (S0, H0))
    return Sky(periods.days[steps], length, above, stations, periods.months[steps])


def check_count(stations: int, periods: Periods) -> None:
    if stations * len(periods) > MOST_VALUES:
        raise HeliogridError(
            f"{stations:,} stations at {len(periods):,} times is over the limit of "
            f"{MOST_VALUES:,} values. Split the table."
        )
