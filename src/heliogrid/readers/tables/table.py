"""A table as it was read: its rows, and their form as a Dataset."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.conventions.layout import COORDINATES
from heliogrid.conventions.quantities.variables import MJ, attributes
from heliogrid.conventions.time.calendars import day_of_year
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError, warn
from heliogrid.readers.tables.dates import Timing
from heliogrid.readers.tables.places import Places
from heliogrid.readers.tables.values import Values

MOST_VALUES = 50_000_000
"""Stations times steps in one table."""

_FAULTS = {
    "sunshine": "sunshine is negative or well over the day's length",
    "radiation": "radiation is negative or more than reaches the top of the atmosphere",
    "years": "the number of years is negative",
}
_LINES_SHOWN = 10


@dataclass(frozen=True, eq=False)
class StationTable:
    label: str
    sources: tuple[str, ...]
    places: Places
    timing: Timing
    lines: np.ndarray
    values: dict[str, Values]

    @property
    def data(self) -> xr.Dataset:
        """Each station once, without the values that cannot be right."""
        fields = {}
        for role, read in self.values.items():
            values = np.where(read.impossible | self._conflicts(role), np.nan, read.values)
            fields[role] = values
        placed = self.places.stations.lat.notna().to_numpy()
        data = self._dataset(fields, self.places.index, np.arange(placed.size))
        return data.isel(station=placed)

    def row_by_row(self, *, possible_only: bool = False) -> tuple[xr.Dataset, np.ndarray]:
        """Every row as it stands, and its place along `station`, where repeats get their own."""
        index, count = self.places.index, len(self.places.stations)
        repeat = pd.Series(index).groupby(self._cells, sort=False).cumcount().to_numpy()
        slots, used = pd.factorize(index + count * repeat)
        fields = {
            role: np.where(read.impossible & possible_only, np.nan, read.values)
            for role, read in self.values.items()
        }
        return self._dataset(fields, slots, used % count), slots

    @property
    def _cells(self) -> np.ndarray:
        return self.places.index * len(self.timing.periods) + self.timing.steps

    def _conflicts(self, role: str) -> np.ndarray:
        """Rows of one station and time that disagree."""
        if not pd.Series(self._cells).duplicated().any():
            return np.zeros(self.lines.size, bool)
        values = pd.Series(self.values[role].values)
        groups = values.groupby(self._cells, sort=False)
        return ((groups.transform("max") > groups.transform("min")) & values.notna()).to_numpy()

    def _dataset(
        self, fields: dict[str, np.ndarray], slots: np.ndarray, which: np.ndarray
    ) -> xr.Dataset:
        periods, stations = self.timing.periods, self.places.stations.iloc[which]
        check_count(which.size, periods)
        coords: dict[str, Any] = {"station": stations.label.to_numpy(object)}
        for name in ("lat", "lon", "elevation"):
            if stations[name].notna().any():
                attrs = COORDINATES.get(name, {"long_name": "elevation", "units": "m"})
                coords[name] = ("station", stations[name].to_numpy(float), attrs)
        coords[periods.name] = (periods.name, _axis(periods), COORDINATES.get(periods.axis))
        data = xr.Dataset(coords=coords, attrs={"input_files": self.label})
        for role, values in fields.items():
            grid = np.full((which.size, len(periods)), np.nan)
            known = np.isfinite(values)
            grid[slots[known], self.timing.steps[known]] = values[known]
            name = "sunshine_fraction" if self.values[role].relative else role
            measured = {"long_name": "global radiation", "units": MJ}
            own = {"radiation": measured, "years": {"long_name": "years behind the normal"}}
            attrs = own.get(role) or attributes(name)
            field = xr.DataArray(grid, data.coords, ("station", periods.name), attrs=attrs)
            data[name] = periods.label_array(field.assign_attrs(input_files=self.label))
        data.encoding = {"sources": self.sources}
        return data

    def report(self, consequence: str) -> None:
        """Warn, by line, of the rows that cannot be right."""
        faults = {_FAULTS[role]: read.impossible for role, read in self.values.items()}
        conflicts = np.logical_or.reduce([self._conflicts(role) for role in self.values])
        faults["rows of the same station and time disagree"] = conflicts
        for fault, rows in faults.items():
            if (lines := np.unique(self.lines[rows])).size:
                more = f" and {lines.size - _LINES_SHOWN} more" * (lines.size > _LINES_SHOWN)
                listed = ", ".join(map(str, lines[:_LINES_SHOWN])) + more
                warn(f"{self.label}: line{'s' * (lines.size > 1)} {listed}: {fault}{consequence}.")
        if consequence and conflicts.mean() > 0.5 and conflicts.size > 6:
            raise HeliogridError(
                f"{self.label}: most rows share a station and time with another. Name the column "
                "that tells them apart (--column station=NAME, year=NAME or day=NAME), or sum "
                "hourly rows into days."
            )

    def describe(self) -> dict[str, Any]:
        stations = self.places.stations
        return {
            "files": f"{self.label} (table)",
            "stations": f"{len(stations)}, {stations.lat.min():g} to {stations.lat.max():g}° N",
            "period": self.timing.periods.describe(),
            **{role: read.evidence for role, read in self.values.items()},
            "missing": float(self.data.to_dataarray().isnull().mean()),
            "evidence": {"period": self.timing.evidence},
        }


def _axis(periods: Periods) -> np.ndarray:
    if periods.axis == "time":
        return periods.dates()[0]
    if periods.axis == "month":
        return periods.months % 12 + 1
    return day_of_year(periods.start, periods.calendar)


def check_count(stations: int, periods: Periods) -> None:
    if stations * len(periods) > MOST_VALUES:
        raise HeliogridError(
            f"{stations:,} stations at {len(periods):,} times is over the limit of "
            f"{MOST_VALUES:,} values. Split the table."
        )
