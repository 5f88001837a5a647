"""Steps that have numbers or names in place of dates, and the date that the user gives them."""

import re

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.arrays.axis import as_indexer
from heliogrid.conventions.space.axes import (
    DAY_AXES,
    MONTH_AXES,
    PERIOD_END,
    PERIOD_START,
    SEASON,
    Labelled,
    find_time,
)
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.calendars import DAY, GREGORIAN, HOUR, month_of, month_start
from heliogrid.conventions.time.periods import (
    Periods,
    days_of_year,
    months_of_year,
    seasons_of_year,
)
from heliogrid.conventions.time.spacing import around
from heliogrid.errors import HeliogridError

_YEARS = (1700, 2250)
_DIGITS = {4: "%Y", 6: "%Y%m", 7: "%Y%j", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M"}


def from_numbers(data: Labelled, name: str, period: str | None) -> Labelled:
    """Dates that are written as 2017, 201701, 20170131, "2017-01-31", 2017031 or 2017.042.

    A thirteenth month is the year's own mean, as NASA POWER gives it, and is left out.
    """
    time = data[name].variable
    values = np.atleast_1d(time.values)
    if not values.size or pd.isna(values).any():
        return data
    if values.dtype.kind == "f" and (values % 1).any():
        if values.min() < _YEARS[0] or values.max() > _YEARS[1]:
            return data
        dates = calendars.to_dates(from_decimal_years(values), GREGORIAN).reshape(time.shape)
        return data.assign_coords({name: (time.dims, dates)})
    texts = (values.astype(np.int64) if values.dtype.kind == "f" else values).astype(str)
    texts = pd.Index(texts).str.replace(r"(?<=\d)[-_/:T ](?=\d)", "", regex=True)
    size = int(texts.str.len().max())
    numbered = texts.tolist() == [str(month) for month in range(1, 14)]
    if numbered and (name.lower() in MONTH_AXES or period == "month"):
        return data.isel({time.dims[0]: slice(12)})
    kept = ~texts.str.fullmatch(r"\d{4}13")
    dates = pd.to_datetime(
        texts[kept].str[:12], format=_DIGITS.get(min(size, 12), "-"), errors="coerce"
    )
    if not (dates.size and dates.year.isin(range(*_YEARS)).all()) or texts.str.len().min() < size:
        return data
    data = data if kept.all() else data.isel({time.dims[0]: np.flatnonzero(kept)})
    stamps = dates.to_numpy("M8[ns]")
    data = data.assign_coords({name: (time.dims, stamps.reshape(data[name].shape))})
    if size > 6:
        return data
    edges = around(calendars.to_seconds(stamps)[0], "year" if size == 4 else "month", GREGORIAN)
    return data.assign_coords(Periods(name, *edges, GREGORIAN).label_array(data[name]).coords)


def from_decimal_years(values: np.ndarray) -> np.ndarray:
    """Seconds since 1970."""
    halves = np.round(values * 24.0)  # of months, whose starts or middles are usually meant
    if np.abs(values * 24.0 - halves).max() < 0.15:
        return calendars.decode(halves / 24 - 1900.0, "years since 1900-01-01", None)[0]
    start, end = (month_start((values.astype(int) + n) * 12, GREGORIAN) for n in (0, 1))
    return start + np.round(values % 1.0 * (end - start) / HOUR).astype(np.int64) * HOUR


def undated_periods(name: str, values: np.ndarray, units: str, period: str | None) -> Periods:
    if name == SEASON:
        return seasons_of_year(values)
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
    """Date a field of one step, or the days, dekads, months or years that `date` opens."""
    start, end = calendars.parse_span(date)
    name = find_time(field) or ("band" if "band" in field.dims else None)
    dim = field[name].dims[0] if name and field[name].ndim else None
    count = field.sizes[dim] if dim else 1
    edges = np.array([start, end])
    if count > 1:
        dated = calendars.is_dated(field[name].values)
        stamps = calendars.to_seconds(field[name].values)[0] if dated else None
        edges = _parts_of(start, end, count) if stamps is None else _beside(start, end, stamps)
        if edges.size != count + 1:
            raise HeliogridError(
                f"--date dates one grid, or its undated days, dekads or months, but there are "
                f"{count} steps. To select dates, use --start and --end."
            )
        if count == 12 and not dated and str(name).lower() in MONTH_AXES:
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


def _beside(start: int, end: int, stamps: np.ndarray) -> np.ndarray:
    """Edges from `start`, if each stamp lies in its step, or opens or closes it."""
    first, after = month_of(np.array([start, end]), GREGORIAN)
    counts = np.arange(stamps.size + 1)
    successive = month_start(first + (after - first) * counts, GREGORIAN)
    successive = start + DAY * counts if end - start == DAY else successive
    for edges in (successive, _parts_of(start, end, stamps.size)):
        if (
            edges.size == counts.size
            and (np.abs(stamps - stamps.clip(edges[:-1], edges[1:])) <= DAY).all()
        ):
            return edges
    return counts[:0]


def _parts_of(start: int, end: int, count: int) -> np.ndarray:
    """The edges of `count` steps: twelve months from `start`, or the span's days or dekads."""
    if count == 12 and end - start > DAY:
        return month_start(month_of(np.array([start]), GREGORIAN) + np.arange(13), GREGORIAN)
    days = np.arange(start, end + 1, DAY)
    return days if days.size == count + 1 else np.unique(around(days, "dekad", GREGORIAN)[0])
