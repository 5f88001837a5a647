"""The one rule for how much a mean may lack and still stand."""

import numpy as np

from heliogrid.conventions.time.calendars import month_days
from heliogrid.conventions.time.periods import Periods

_SHARE_OF_DAYS = 0.8
_SHARE_OF_YEARS = 0.5
MONTH_RULE = f"{_SHARE_OF_DAYS:.0%} of its days"


def days_needed(days: np.ndarray) -> np.ndarray:
    """The days with a value that a month, or any other span of so many `days`, needs."""
    return _SHARE_OF_DAYS * days


def days_needed_over_years(years: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Likewise for a part of the year of so many `days`, averaged over a record of `years`."""
    return _SHARE_OF_YEARS * years * days


def standing_months(steps: Periods) -> tuple[np.ndarray, np.ndarray]:
    """The months that steps fall in, and whether the steps cover enough of each."""
    months, groups = np.unique(steps.months, return_inverse=True)
    needed = days_needed(month_days(months, steps.calendar))
    return months, np.bincount(groups, steps.days) >= needed
