"""The days that each step of a time axis covers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions.space.axes import PERIOD_END, PERIOD_START, SEASON
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.calendars import DAY, month_of, month_start
from heliogrid.conventions.time.seasons import METEOROLOGICAL
from heliogrid.conventions.time.spacing import MONTHS_IN, around

TIME_STEP = "time_step"
"""The column that says of a table's dates that they open seasons or years."""
CLIMATOLOGICAL = "time: mean within years time: mean over years"
STAMPED_WITHIN = {"comment": "each time stamp lies within its period"}
"""Said of periods where it is so, in order that stamps changed later can be told."""
MADE_FROM = "source_step_seconds"
"""Keeps `Periods.made_from` on bounds that were widened, and so no longer show it."""
WHOLE_YEAR = "annual mean"
"""The attribute `period` of a field with no time that is the mean of whole years."""
GIVEN = "given by --period"
NO_TIME = (
    "there is no time, month or dayofyear coordinate. If it is of one year, month or day, pass "
    "--date, such as 2015 or 2018-08. A long-term mean of radiation can be mapped and exported, "
    "but this needs days or months."
)
NOMINAL_JANUARY = 2001 * 12
"""Months and days of unknown years are placed in this common year."""


@dataclass(frozen=True, eq=False)
class Periods:
    """Each step runs from `start` up to `end`, in seconds since 1970 on `calendar`."""

    name: str
    """The coordinate, which is also the dimension unless it is a scalar."""
    start: np.ndarray
    end: np.ndarray
    calendar: str
    axis: str = "time"
    """"time" for dates; "month", "dayofyear" or "season" when the years are unknown."""
    climatology: bool = False
    """Each step is one part of the year, averaged over the years from its start to its end."""
    evidence: str = ""
    made_from: int = 0
    """The seconds in each of the shorter steps that a tool combined, if the bounds betray them."""
    whole_seasons: bool = False
    """The file says that it holds seasons, so its amounts are not means of monthly totals."""
    incomplete: tuple[int, ...] = ()
    """The starts of the steps for which that tool had too few."""
    typical_days: bool = False
    """The steps make one day in each month, and are its means by hour of day."""

    def __len__(self) -> int:
        return self.start.size

    def __getitem__(self, index: Any) -> "Periods":
        return replace(self, start=self.start[index], end=self.end[index])

    @property
    def is_record(self) -> bool:
        """Whether each step is of dates of its own, and not a mean over several years."""
        return self.axis == "time" and not self.climatology

    @cached_property
    def once(self) -> "Periods":
        """The periods as they fall in a single year: a common one, for a climatology."""
        if not self.climatology:
            return self
        start, end = (self._in_nominal_year(edge) for edge in (self.start, self.end))
        year = np.diff(month_start([NOMINAL_JANUARY, NOMINAL_JANUARY + 12], self.calendar))[0]
        length = (end - start) % year
        leap_day = (length == 0) & (self._into_month(self.start) != self._into_month(self.end))
        length = np.where(leap_day, DAY, np.where(length == 0, year, length))
        return replace(self, start=start, end=start + length, climatology=False)

    def _into_month(self, seconds: np.ndarray) -> np.ndarray:
        return seconds - month_start(month_of(seconds, self.calendar), self.calendar)

    def _in_nominal_year(self, seconds: np.ndarray) -> np.ndarray:
        months = NOMINAL_JANUARY + month_of(seconds, self.calendar) % 12
        return month_start(months, self.calendar) + self._into_month(seconds)

    @cached_property
    def days(self) -> np.ndarray:
        return (self.once.end - self.once.start) / DAY

    @cached_property
    def months(self) -> np.ndarray:
        """The month in which each step starts, counted as 12 × year + (0 to 11)."""
        return month_of(self.once.start, self.calendar)

    @cached_property
    def within_months(self) -> bool:
        return bool((self.once.end <= month_start(self.months + 1, self.calendar)).all())

    def spans_months(self, count: int) -> np.ndarray:
        """Which steps are exactly `count` whole months."""
        return (self.once.start == month_start(self.months, self.calendar)) & (
            self.once.end == month_start(self.months + count, self.calendar)
        )

    @cached_property
    def step(self) -> str:
        """One of "part of a day", "day", "dekad", "month", "season", "year" and "period"."""
        if (self.days < 1).any():
            return "part of a day"
        if (self.days == 1).all():
            return "day"
        if self.days.max() < 12:
            start, end = around(self.once.start, "dekad", self.calendar)
            if (start == self.once.start).all() and (end == self.once.end).all():
                return "dekad"
        whole = (name for name, count in MONTHS_IN.items() if self.spans_months(count).all())
        return next(whole, "period")

    @cached_property
    def month_weights(self) -> np.ndarray:
        """The share of each step's days in each calendar month, shaped (12, steps)."""
        weights = np.zeros((12, len(self)), np.float32)
        if self.within_months:
            weights[self.months % 12, np.arange(len(self))] = 1
            return weights
        for step, (start, end) in enumerate(zip(self.once.start, self.once.end, strict=True)):
            months = month_of(np.arange(start, end, DAY), self.calendar) % 12
            weights[:, step] = np.bincount(months, minlength=12) / months.size
        return weights

    def describe(self) -> str:
        if self.axis != "time":
            return (
                f"{len(self)} {self.step}s of a climatology"
                if len(self) > 1
                else f"one {self.step} of a climatology"
            )
        first, last = (
            calendars.iso_day(edge, self.calendar)
            for edge in (self.start.min(), self.end.max() - 1)
        )
        kind = "climatological " if self.climatology else ""
        return (
            f"{len(self)} {kind}step{'s' * (len(self) > 1)} of one {self.step}, {first} to {last}"
        )

    def span(self) -> str:
        """The first and last year, month or day, whichever the steps begin and end on."""
        start, end = int(self.start.min()), int(self.end.max())
        edges = [calendars.iso_day(edge, self.calendar) for edge in (start, end)]
        tails = {4: "-01-01", 7: "-01", 10: ""}
        size = next(n for n, tail in tails.items() if all(e.endswith(tail) for e in edges))
        first, last = edges[0][:size], calendars.iso_day(end - 1, self.calendar)[:size]
        return first if first == last else f"{first} to {last}"

    def columns(self) -> dict[str, np.ndarray]:
        """Each step as the columns of a table say it."""
        if self.step == "month":
            year = {"year": self.months // 12} if self.is_record else {}
            return {**year, "month": self.months % 12 + 1}
        if self.axis == SEASON:
            return {SEASON: self.undated_labels()}
        if self.axis == "dayofyear":
            return {"dayofyear": calendars.day_of_year(self.start, self.calendar)}
        if self.calendar == calendars.GREGORIAN:
            days = self.start.astype("M8[s]").astype("M8[D]").astype(str)
        else:
            days = np.array([calendars.iso_day(start, self.calendar) for start in self.start])
        longer = {TIME_STEP: np.full(len(self), self.step)} if self.step in MONTHS_IN else {}
        return {"date": days, **longer}

    def undated_labels(self) -> np.ndarray:
        """The coordinate of steps whose years are unknown: their months, days or seasons."""
        if self.axis == SEASON:
            opened_by = {months[0]: name for name, months in METEOROLOGICAL.items()}
            return np.array([opened_by[month] for month in self.months % 12 + 1])
        if self.axis == "month":
            return (self.months % 12 + 1).astype(np.int32)
        return calendars.day_of_year(self.start, self.calendar).astype(np.int32)

    def usual_stamps(self) -> np.ndarray:
        """The dates that heliogrid gives the steps: each one's start.

        Every climatology is stamped in the same common year, whichever years it is of. xarray
        aligns by stamps, so it can then subtract one climatology from another.
        """
        if not self.has_nominal_stamps:
            return self.dates()[0]
        new_year = month_start(NOMINAL_JANUARY + 12, self.calendar)
        year = new_year - month_start(NOMINAL_JANUARY, self.calendar)
        ends_next_year = self.once.end > new_year  # as DJF does, which is to come first
        return calendars.to_dates(self.once.start - year * ends_next_year, self.calendar)

    @property
    def has_nominal_stamps(self) -> bool:
        """Whether it is stamped in a common year. That has no room for a climatology of days."""
        return self.climatology and self.step != "day"

    def dates(self) -> tuple[np.ndarray, np.ndarray]:
        both = calendars.to_dates(np.stack([self.start, self.end]), self.calendar)
        return both[0], both[1]

    def label_array(self, field: xr.DataArray) -> xr.DataArray:
        """Carry the periods on a DataArray, which has no room for a bounds variable."""
        if self.axis != "time":
            return field
        time = field[self.name].variable
        start, end = (dates.reshape(time.shape) for dates in self.dates())
        return field.assign_coords(
            {
                self.name: self._stamps(time, None),
                PERIOD_START: (time.dims, start, self._mark(time)),
                PERIOD_END: (time.dims, end),
            }
        )

    def label_dataset(self, data: xr.Dataset) -> xr.Dataset:
        """Carry the periods on a Dataset, as CF bounds."""
        if self.axis != "time":
            return data
        time = data[self.name].variable
        name = "climatology_bnds" if self.climatology else f"{self.name}_bnds"
        stale = [PERIOD_START, PERIOD_END, bounds_name(time) or name]
        bounds = np.stack(self.dates(), axis=-1).reshape(*time.shape, 2)
        mark = self._mark(time)
        return data.drop_vars(stale, errors="ignore").assign_coords(
            {self.name: self._stamps(time, name), name: ((*time.dims, "bnds"), bounds, mark)}
        )

    def _hold(self, time: xr.Variable) -> bool:
        """Whether each stamp lies within its period. A climatology's are only nominal."""
        stamps = calendars.to_seconds(time.values.ravel())[0]
        return not self.climatology and bool(((stamps >= self.start) & (stamps < self.end)).all())

    def _mark(self, time: xr.Variable) -> dict[str, str]:
        source = {MADE_FROM: str(self.made_from)} if 0 < self.made_from < DAY else {}
        return {**(STAMPED_WITHIN if self._hold(time) else {}), **source}

    def _stamps(self, time: xr.Variable, bounds: str | None) -> xr.Variable:
        attrs = {"standard_name": "time", "long_name": "time", "axis": "T"}
        if self._hold(time):
            attrs |= STAMPED_WITHIN
        if self.climatology or bounds:
            attrs["climatology" if self.climatology else "bounds"] = bounds or "climatology_bnds"
        return xr.Variable(time.dims, time.values, attrs)


def bounds_name(time: xr.Variable) -> str | None:
    """The variable that a time coordinate names as its bounds."""
    stated = {**time.encoding, **time.attrs}
    return stated.get("climatology") or stated.get("bounds")


def common_year() -> Periods:
    """One year of 365 days, for a long-term mean that has no dates."""
    start, end = month_start([[NOMINAL_JANUARY], [NOMINAL_JANUARY + 12]], "noleap")
    return Periods("time", start, end, "noleap")


def months_of_year(months: np.ndarray, name: str = "month") -> Periods:
    """The months numbered 1 to 12 of an unknown year."""
    first = NOMINAL_JANUARY + np.asarray(months, dtype=int) - 1
    start, end = month_start(first, "noleap"), month_start(first + 1, "noleap")
    return Periods(name, start, end, "noleap", "month", evidence="the axis numbers months")


def seasons_of_year(names: np.ndarray) -> Periods:
    """The seasons DJF, MAM, JJA and SON of an unknown year, which opens with December."""
    first = NOMINAL_JANUARY + np.array([METEOROLOGICAL[name][0] % 12 - 1 for name in names])
    start, end = month_start([first, first + 3], "noleap")
    return Periods(SEASON, start, end, "noleap", SEASON, evidence="the axis names seasons")


def days_of_year(days: np.ndarray, name: str = "dayofyear") -> Periods:
    """The days numbered 1 to 366 of an unknown year."""
    calendar = "all_leap" if days.max() > 365 else "noleap"
    start = month_start(NOMINAL_JANUARY, calendar) + (days.astype(np.int64) - 1) * DAY
    return Periods(
        name, start, start + DAY, calendar, "dayofyear", evidence="the axis numbers days"
    )
