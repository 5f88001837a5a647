"""Steps that have numbers or names in place of dates, and the date that the user gives them."""

import re

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import as_indexer
from heliogrid.conventions.space.axes import (
    DAY_AXES,
    MONTH_AXES,
    PERIOD_END,
    PERIOD_START,
    find_time,
)
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.calendars import DAY, GREGORIAN, month_of, month_start
from heliogrid.conventions.time.periods import Periods, days_of_year, months_of_year
from heliogrid.conventions.time.spacing import around
from heliogrid.errors import HeliogridError


def undated_periods(name: str, values: np.ndarray, units: str, period: str | None) -> Periods:
    lower, units = name.lower(), units.lower()
    if values.dtype.kind in "OUS":
        short = [month[:3].lower() for month in calendars.MONTH_NAMES]
        words = [str(value)[:3].lower() for value in values]
        if all(word in short for word in words):
            return months_of_year(np.array([short.index(word) + 1 for word in words]), name)
    elif values.dtype.kind in "iuf":
        monthly = lower in MONTH_AXES or units.startswith("month") or period == "month"
        if monthly or lower in DAY_AXES or re.match(r"day.of.(the.)?year", units):
            last = 12 if monthly else 366
            if not np.isin(values, np.arange(1, last + 1)).all():
                raise HeliogridError(
                    f"'{name}' runs from {values.min():g} to {values.max():g}. "
                    f"Number its steps with whole numbers from 1 to {last}."
                )
            return months_of_year(values, name) if monthly else days_of_year(values, name)
    raise HeliogridError(
        f"'{name}' holds no dates. Give it units such as 'days since 2000-01-01', or pass "
        "--date, or --period month if it numbers the months 1 to 12."
    )


def with_date(field: xr.DataArray, date: object) -> tuple[xr.DataArray, Periods]:
    """Date a field of one step, or the undated days, dekads or months that `date` opens."""
    start, end = calendars.parse_span(date)
    name = find_time(field) or ("band" if "band" in field.dims else None)
    dim = field[name].dims[0] if name and field[name].ndim else None
    count = field.sizes[dim] if dim else 1
    edges = np.array([start, end])
    if count > 1:
        edges = (
            _parts_of(start, end, count) if not calendars.is_dated(field[name].values) else edges
        )
        if edges.size != count + 1:
            raise HeliogridError(
                f"--date dates one grid, or its undated days, dekads or months, but there are "
                f"{count} steps. To select dates, use --start and --end."
            )
        if count == 12 and str(name).lower() in MONTH_AXES:
            named = undated_periods(str(name), field[name].values, "", None).months
            in_turn = (named - month_of(edges[:1], GREGORIAN)) % 12
            field = field.isel({dim: as_indexer(np.argsort(in_turn))})
    field = field.drop_vars([name or "time", PERIOD_START, PERIOD_END], errors="ignore")
    if dim is None:
        field = field.expand_dims("time")
    elif dim != "time":
        field = field.rename({dim: "time"})
    periods = Periods("time", edges[:-1], edges[1:], GREGORIAN)
    return periods.label_array(field.assign_coords(time=periods.dates()[0])), periods


def _parts_of(start: int, end: int, count: int) -> np.ndarray:
    """The edges of `count` steps: twelve months from `start`, or the span's days or dekads."""
    if count == 12 and end - start > DAY:
        return month_start(month_of(np.array([start]), GREGORIAN) + np.arange(13), GREGORIAN)
    days = np.arange(start, end + 1, DAY)
    return days if days.size == count + 1 else np.unique(around(days, "dekad", GREGORIAN)[0])
