"""A quantity by row, the sky that bounds it, and what shows that part of it is misread."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.conventions.quantities.plausibility import MOST_IMPOSSIBLE
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.column import Lines
from heliogrid.readers.tables.meaning.timing import Timing
from heliogrid.readers.tables.unfolding.pieces import MOST_VALUES
from heliogrid.sun.geometry import H0, S0, geometry_fields

TELLING = 6  # rows
_FEW = 3  # rows: in a table of twelve, one slip is over 5 % and still only a slip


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
        return pd.factorize(self.stations * 100_000 + self.months // months)[0]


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


def check_period(name: str, per: str | None, sky: Sky, flag: str) -> None:
    shortest, longest = {"month": (28, 31), "year": (365, 366)}.get(per or "", (1, 366))
    if per == "hour" or sky.days.min() < shortest or sky.days.max() > longest:
        raise HeliogridError(
            f"'{name}' is said to be per {per}, which is not what a row covers. "
            f"Check {flag} and --period."
        )


def is_misread(impossible: np.ndarray, values: np.ndarray) -> bool:
    count, valid = impossible.sum(), np.isfinite(values).sum()
    return bool(count > valid / 2 or count > max(_FEW, MOST_IMPOSSIBLE * valid))


def throughout(
    stretch: np.ndarray, judged: np.ndarray, odd: np.ndarray, least: int, share: float = 1
) -> np.ndarray:
    """The judged rows of each stretch that has `least` of them, of which a `share` is odd."""
    count = np.bincount(stretch, judged)
    return (
        judged & ((count >= least) & (np.bincount(stretch, odd & judged) >= share * count))[stretch]
    )
