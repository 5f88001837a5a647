"""Over what time an amount was summed: its step, a day, or the steps that went into a mean."""

import re

import numpy as np
import xarray as xr

from heliogrid.conventions.quality import limits
from heliogrid.conventions.time.calendars import DAY, HOUR
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError, warn

WHOLE = "step"
DAYS_IN = {"dekad": 10.15, "month": 30.44, "season": 91.3, "year": 365.25}


def days_summed(periods: Periods, per: str, flag: str = "--units") -> np.ndarray:
    """For each step, the days behind an amount `per` hour, day, month and so on, or WHOLE."""
    if per in (WHOLE, periods.step):
        return periods.days
    if per in ("hour", "day"):
        return np.full(len(periods), 1 / 24 if per == "hour" else 1.0)
    count = periods.days / DAYS_IN[per]
    if count.max() < 0.75:
        raise HeliogridError(
            f"the units are per {per}, but each step is one {periods.step}. "
            f"Check {flag} and --period."
        )
    whole = np.maximum(np.round(count), 1)
    return periods.days / np.where((np.abs(count - whole) < 0.15) | (count < 1), whole, count)


def shorter_totals(periods: Periods) -> list[str]:
    """The totals of which these steps could be means, the likeliest first."""
    longest = periods.days.max()
    if periods.whole_seasons and longest < 100:
        return []
    rivals = [per for per in ("month", "year") if longest > 1.8 * DAYS_IN[per]]
    return ["dekad", *rivals] if periods.made_from == 10 * DAY else rivals


def check_not_averaged(
    field: xr.DataArray, periods: Periods, brightness: float, unit: str, flag: str
) -> None:
    """Means of totals keep the totals' labels, and pass for dull weather.

    `brightness` is that of the sunniest day, where a cloudless one has 1.
    """
    if brightness > 0:
        _check_hours(field, periods, brightness, unit, flag)
        _check_days(field, periods, brightness, unit, flag)


def _check_days(
    field: xr.DataArray, periods: Periods, brightness: float, unit: str, flag: str
) -> None:
    """A day's mean of running totals is about half its total."""
    averaged = 0 < periods.made_from < DAY and stated_span(field, periods)[0] == "mean"
    if periods.step != "day" or not averaged:
        return
    ambiguity = (
        f"'{field.name}' is each day's mean of amounts {periods.made_from / HOUR:g} h apart. If "
        "those were running totals, as in ERA5-Land, give the original file. If it has since been "
        f"made a day's total, pass {flag} '{unit}/day'."
    )
    if brightness < limits.RUNNING_MEAN_SHARE:
        raise HeliogridError(ambiguity)
    warn(ambiguity)


def _check_hours(
    field: xr.DataArray, periods: Periods, brightness: float, unit: str, flag: str
) -> None:
    """Steps of several hours that are too dim are refused if their labels say "mean" too."""
    if periods.step != "part of a day":
        return
    step, source = float(np.median(periods.end - periods.start)), periods.made_from or HOUR
    doubt = doubt_of_totals(field.name, step, brightness, unit, flag, source)
    if doubt is None:
        return
    long = periods.days.sum() >= limits.TELLING_RUN_DAYS
    if stated_span(field, periods)[0] == "mean" or (long and periods.made_from):
        raise HeliogridError(doubt)
    if long or periods.made_from:
        warn(doubt)


def doubt_of_totals(
    name: object, step: float, brightness: float, unit: str, flag: str, source: int = HOUR
) -> str | None:
    """What to say if totals over `step` seconds may be means of totals over `source` seconds.

    Three hours' mean of hourly totals never gives over a third of a cloudless day's.
    """
    count = step / source
    if count < 2 or not 0 < brightness <= limits.AVERAGED_SLACK / count:
        return None
    mend = f"{flag} '{unit}/{source / HOUR:g}h'" if source % HOUR == 0 else "the original file"
    return (
        f"'{name}' is dim enough to hold means of totals over {source / HOUR:g} h. If so, "
        f"pass {mend}; if each step's own total, {flag} '{unit}/{WHOLE}'."
    )


def warn_of_extremes(field: xr.DataArray) -> None:
    if found := re.search(r"time: *(maximum|minimum)", str(field.attrs.get("cell_methods"))):
        warn(
            f"'{field.name}' holds each step's {found[1]}, by its cell_methods, and is read as "
            "its mean or total. If it is neither, give the file that it was made from."
        )


def stated_span(field: xr.DataArray, periods: Periods) -> tuple[str | None, str]:
    """WHOLE, "day", or "mean" of something, if `cell_methods` says so; and those words."""
    methods = str(field.attrs.get("cell_methods", ""))
    stated = re.findall(rf"(?:time|{re.escape(periods.name)}): *(\w+)( within days)?", methods)
    reason = f"cell_methods is '{methods}'"
    if any(method == "sum" and not daily for method, daily in stated):
        return WHOLE, reason
    if stated and re.search(r"mean over days|sum within days", methods):
        return "day", reason
    # A bare "time: mean" is written both for means of days and for means of monthly totals.
    bare = stated and stated[0][0] == "mean" and "within years" not in methods
    return "mean" if bare else None, reason
