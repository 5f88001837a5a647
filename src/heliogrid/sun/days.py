"""The days of the year over which the sun is averaged for each step."""

from dataclasses import dataclass

import numpy as np

from heliogrid.conventions.time.calendars import DAY, day_of_year, month_start
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError

DAY_CHOICES = ("mean", "klein", "mid", "last")

# Klein (1977): the day of each month whose H0 is nearest to the month's mean.
_KLEIN = np.array([17, 16, 16, 15, 15, 11, 17, 16, 15, 15, 14, 10])


@dataclass(frozen=True, eq=False)
class SolarDays:
    """Step i covers the days `patterns[which[i]]`. Decades of steps share few patterns."""

    patterns: tuple[np.ndarray, ...]
    which: np.ndarray


def solar_days(periods: Periods, day: str = "mean") -> SolarDays:
    """All the days of each period or, for whole months, the one `day` chosen to stand for it."""
    if day not in DAY_CHOICES:
        raise HeliogridError(f"--day '{day}' is not one of {', '.join(DAY_CHOICES)}.")
    calendar = periods.calendar
    start = periods.once.start // DAY * DAY
    count = np.maximum(periods.days, 1).astype(int)
    if day != "mean":
        of_month = {"klein": _KLEIN[periods.months % 12], "mid": 15, "last": count}[day]
        monthly = periods.spans_months(1)
        start = np.where(monthly, start + (of_month - 1) * DAY, start)
        count = np.where(monthly, 1, count)

    january = periods.months // 12 * 12
    year = month_start(january + 12, calendar) - month_start(january, calendar)
    first = day_of_year(start, calendar)
    keys = np.stack([first, count, np.where(count > 1, year, 0)], axis=1)
    _, examples, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    scale = 365 / 360 if calendar == "360_day" else 1.0
    patterns = tuple(
        scale
        * (
            first[i : i + 1]
            if count[i] == 1
            else day_of_year(start[i] + DAY * np.arange(count[i]), calendar)
        )
        for i in examples
    )
    return SolarDays(patterns, which.ravel())
