"""A table as it was read: its rows, and their form as a Dataset."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.conventions.layout import COORDINATES
from heliogrid.conventions.quantities.variables import MJ, attributes
from heliogrid.conventions.time.calendars import day_of_year
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError, warn
from heliogrid.readers.tables.audit import Audit, listing
from heliogrid.readers.tables.cells.column import Lines
from heliogrid.readers.tables.meaning.places import Places
from heliogrid.readers.tables.meaning.timing import Timing
from heliogrid.readers.tables.meaning.values import Values, check_count, has_repeats
from heliogrid.readers.tables.request import POINT

_BEYOND_THE_SKY = "is negative or more than reaches the top of the atmosphere"
_TEMPERATURE = "a temperature is beyond any on Earth, or tmax is below tmin"
_FAULTS = {
    "sunshine": "sunshine is negative or well over the day's length",
    "radiation": f"radiation {_BEYOND_THE_SKY}",
    "diffuse": f"diffuse radiation {_BEYOND_THE_SKY}",
    "tmax": _TEMPERATURE,
    "tmin": _TEMPERATURE,
}
_ATTRIBUTES = {
    "radiation": {"long_name": "global radiation", "units": MJ},
    "diffuse": {"long_name": "diffuse radiation", "units": MJ},
    "tmax": {"long_name": "daily maximum air temperature", "units": "degC"},
    "tmin": {"long_name": "daily minimum air temperature", "units": "degC"},
    "years": {"long_name": "years behind the normal"},
}
_FEW_CONFLICTS = 6  # rows
_ROWS_SHOWN = 5
_INDENT = "\n" + " " * 11


@dataclass(frozen=True, eq=False)
class StationTable:
    label: str
    sources: tuple[str, ...]
    places: Places
    timing: Timing
    values: dict[str, Values]
    audit: Audit
    unfolded: bool = False
    """Its rows were put together from columns or blocks, and are not simply the file's."""
    recorded: dict[str, str] = field(default_factory=dict)
    """What a table of results says of how it was made."""

    @property
    def data(self) -> xr.Dataset:
        """Each station once, without the values that cannot be right."""
        fields = {}
        for role, read in self.values.items():
            values = np.where(read.impossible | self._conflicts(role), np.nan, read.values)
            fields[role] = values
        placed = self.places.stations.lat.notna().to_numpy()
        data = self._dataset(fields, self.places.index, np.arange(placed.size))
        return data if placed.all() else data.isel(station=placed)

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

    @cached_property
    def _cells(self) -> np.ndarray:
        return self.places.index.astype(int) * len(self.timing.periods) + self.timing.steps

    @cached_property
    def _repeats(self) -> bool:
        return has_repeats(self._cells)

    def _conflicts(self, role: str) -> np.ndarray:
        """Rows of one station and time that disagree."""
        if not self._repeats:
            return np.zeros(self._cells.size, bool)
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
        data = xr.Dataset(coords=coords, attrs={"input_files": self.label, **self.recorded})
        for role, values in fields.items():
            grid = np.full((which.size, len(periods)), np.nan)
            known = np.isfinite(values)
            grid[slots[known], self.timing.steps[known]] = values[known]
            name = "sunshine_fraction" if self.values[role].relative else role
            attrs = _ATTRIBUTES.get(role) or attributes(name)
            array = xr.DataArray(grid, data.coords, ("station", periods.name), attrs=attrs)
            data[name] = periods.label_array(array.assign_attrs(input_files=self.label))
        data.encoding = {"sources": self.sources}
        return data

    def report(self, by_row: bool) -> None:
        """Warn, by line, of the rows that cannot be right. Many repeats mean a misread layout."""
        faults: dict[str, list] = {}
        for role, read in self.values.items():
            faults.setdefault(_FAULTS.get(role, f"{role} is negative"), []).append(
                read.lines[read.impossible]
            )
        for role, read in self.values.items():
            conflicts = self._conflicts(role)
            # Row by row, the months of several years need no year to be estimated.
            free = by_row and self.timing.periods.axis != "time"
            most = 0.25 if self.unfolded else 1 if free else 0.5
            many = conflicts.sum() > max(_FEW_CONFLICTS, most * np.isfinite(read.values).sum())
            if many and role in (*list(self.values)[:1], "radiation"):
                first = conflicts & (self._cells == self._cells[conflicts.argmax()])
                raise HeliogridError(
                    f"many values share a station and time with another, as at {_both(read, first)}"
                    ". Name the column that tells them apart (--column station=NAME, year=NAME, "
                    "day=NAME or element=NAME), give each block a title, or choose with --sheet. "
                    + POINT
                )
            faults.setdefault("rows of the same station and time disagree", []).append(
                read.lines[conflicts]
            )
        remarks = list(self.audit.remarks)
        for fault, parts in faults.items():
            if len(lines := Lines.joined(parts)):
                remarks.append(f"{lines}: {fault}{'' if by_row else '; left out'}.")
        for remark in remarks:
            named = any(remark.startswith(f"{file}: ") for file in self.audit.files)
            warn(remark if named else f"{self.label}: {remark}")

    def describe(self) -> dict[str, Any]:
        stations, audit = self.places.stations, self.audit
        layouts = [text + f" ({n} blocks)" * (n > 1) for text, n in audit.layouts.items()]
        counts = [f"{count:,} {entry}" for entry, count in audit.counts.items() if count]
        ignored = [f"{name[:30]} ({count:,})" for name, count in audit.ignored.items()]
        names = listing(list(stations.label), 8)
        return {
            "files": f"{self.label} (table)",
            "layout": _INDENT.join(layouts),
            "stations": f"{len(stations)}, {stations.lat.min():g} to {stations.lat.max():g}° N",
            "names": names,
            "period": self.timing.periods.describe(),
            **{role: read.evidence for role, read in self.values.items()},
            "missing": float(self.data.to_dataarray().isnull().mean()),
            "cells": f"{audit.total:,} with numbers: {', '.join(counts)}",
            "ignored": listing(ignored, 25) or "none",
            "rows": self._first_rows().replace("\n", _INDENT),
            "evidence": {"period": self.timing.evidence},
        }

    def keys(self, rows: np.ndarray | slice = slice(None)) -> dict[str, np.ndarray]:
        """The place and time of rows, as the columns of a table."""
        stations, periods = self.places.stations, self.timing.periods
        index, steps = self.places.index[rows], self.timing.steps[rows]
        names = stations["name"].where(stations["name"] != "", stations.label)
        columns = {"station": names.to_numpy()[index]}
        for name in ("lat", "lon", "elevation"):
            if stations[name].notna().any():
                columns[name] = stations[name].round(6).to_numpy()[index]
        return columns | {name: each[steps] for name, each in periods.columns().items()}

    def _first_rows(self) -> str:
        """A few rows that hold values, from the start and from the end."""
        valued = np.flatnonzero(np.any([np.isfinite(v.values) for v in self.values.values()], 0))
        rows = np.unique(np.r_[valued[: _ROWS_SHOWN - 1], valued[-1:]])
        values = {role: read.values[rows].round(3) for role, read in self.values.items()}
        return pd.DataFrame(self.keys(rows) | values).to_string(index=False, na_rep="")


def _both(read: Values, rows: np.ndarray) -> str:
    first, *_, last = np.flatnonzero(rows)
    return " and ".join(dict.fromkeys(str(read.lines[row]) for row in (first, last)))


def _axis(periods: Periods) -> np.ndarray:
    if periods.axis == "time":
        return periods.dates()[0]
    if periods.axis == "month":
        return periods.months % 12 + 1
    return day_of_year(periods.start, periods.calendar)
