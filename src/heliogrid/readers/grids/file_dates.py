"""Dates that stand only in the names of files or bands."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from heliogrid.conventions.time.calendars import GREGORIAN, parse_span
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.seasons import month_number

_YEAR = r"(?:18|19|20)\d\d"
_DATE = rf"(?<!\d)({_YEAR})[-_.]?(0[1-9]|1[0-2])(?:[-_.]?(0[1-9]|[12]\d|3[01]))?(?!\d)"


def dated(data: xr.Dataset, dates: Sequence[str]) -> xr.Dataset:
    """Put years, months or days on the time axis. A day is only a stamp; the others are bounds."""
    start, end = np.array([parse_span(date) for date in dates]).T
    periods = Periods("time", start, end, GREGORIAN)
    stamps = periods.dates()[0]
    data = data.assign_coords(time=stamps if "time" in data.dims else stamps[0])
    return data if periods.step == "day" else periods.label_dataset(data)


def when_by_name(paths: Sequence[Path]) -> list[str] | list[int] | None:
    """A date, or else a month number, for each file, if the names leave no doubt."""
    stems = [re.sub(r"(\.[a-z][a-z0-9]*)+$", "", path.name.lower()) for path in paths]
    found = [re.findall(_DATE, stem) for stem in stems]
    if all(len(dates) == 1 for dates in found):
        return ["-".join(filter(None, dates[0])) for dates in found]
    words = [re.findall(r"\d+|[^\W\d_]+", stem) for stem in stems]
    years = [[word for word in each if re.fullmatch(_YEAR, word)] for each in words]
    one_year = all(len(each) == 1 for each in years)
    # A lone number could be a version, so only what differs between the names counts.
    months = [
        [month_number(word) for word in column]
        for column in zip(*words, strict=False)
        if len(set(column)) > 1
    ]
    months = [column for column in months if all(column)]
    if len(months) == 1 and one_year:
        return [f"{year[0]}-{month}" for year, month in zip(years, months[0], strict=True)]
    if len(months) == 1:
        return [month for month in months[0] if month]
    if one_year and len(paths) > 1:
        return [year[0] for year in years]
    return None
