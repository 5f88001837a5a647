"""The step that time stamps stand for, judged by their spacing and by the file's labels."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.calendars import DAY, month_of, month_start
from heliogrid.errors import HeliogridError, warn

STEPS = ("day", "dekad", "month", "season", "year")
MONTHS_IN = {"month": 1, "season": 3, "year": 12}

Hint = tuple[str, str]
"""A step, and the evidence for it."""

BY_UNITS = "that is what --units is per"
PICKED = "its history says that months were picked out"

_STATED_STEPS = {
    "day": r"p1d|pt24h|p0+-0+-01t.*|1?day|daily",
    "dekad": r"de[ck]ad(al)?",
    "month": r"p1m|p0+-01-0+t.*|1?mon(th(ly)?)?",
    "season": r"p3m|sem|seas(on(al)?)?",
    "year": r"p1y|p0*1-0+-0+t.*|1?yr|year(ly)?|ann(ual)?",
    "part of a day": r"pt\d+[hm]|\d*hr?|hourly|subhr",
}
_WORDS = {"daily": "day", "dekad": "dekad", "monthly": "month", "yearly": "year", "annual": "year"}


class OpenStepError(HeliogridError):
    """Stamps and labels leave open whether each step is a month or the `longer` step."""

    longer = "year"


def stated_step(time: xr.Variable, attrs: Mapping[str, Any]) -> Hint | None:
    """The step that a file's metadata claims, and where it does so."""
    history = str(attrs.get("history", ""))
    if re.search(r"cdo .*\by?seas(mean|avg|sum)\b", history):  # after which labels are stale
        return "season", "its history says that CDO made seasons"
    hint = _labelled_step(time, attrs)
    picked = re.search(r"cdo .*\b(selmon(th)?,|splitmon|select,month)", history)
    return ("month", PICKED) if picked and hint and hint[0] == "month" else hint


def says_whole_seasons(time: xr.Variable, attrs: Mapping[str, Any]) -> bool:
    """Whether the labels or the history show that seasons were summed, and nothing averaged."""
    history, name = (str(attrs.get(key, "")).lower() for key in ("history", "long_name"))
    if re.search(r"mean|avg|average", f"{history} {name}"):
        return False
    labelled = (_labelled_step(time, attrs) or [""])[0] == "season" or "seasonal" in name
    return labelled or "seassum" in history


def _labelled_step(time: xr.Variable, attrs: Mapping[str, Any]) -> Hint | None:
    for key in ("time_coverage_resolution", "time_coverage_duration", "frequency"):
        for step, pattern in _STATED_STEPS.items():
            if re.fullmatch(pattern, str(attrs.get(key, "")).lower()):
                return step, f"{key} is {attrs[key]}"
    long_name = str(attrs.get("long_name", "")).lower()
    if (found := re.search("|".join(_WORDS), long_name)) and "mean daily" not in long_name:
        return _WORDS[found[0]], f"long_name says {found[0]}"
    counted = str(time.encoding.get("units", "")).lower()
    units = (step for step in ("month", "year") if counted.startswith(step))
    return next(((step, f"time is counted in {step}s") for step in units), None)


def around(
    instants: np.ndarray, step: str, calendar: str, opening: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The start and end of the day, dekad, month, season or year that holds each instant.

    `opening` is a month, 0 to 11, with which one season or year begins.
    """
    if step == "day":
        return instants // DAY * DAY, instants // DAY * DAY + DAY
    months = month_of(instants, calendar)
    if step == "dekad":
        first = month_start(months, calendar)
        third = np.minimum((instants - first) // (10 * DAY), 2)
        start = first + third * 10 * DAY
        return start, np.where(third == 2, month_start(months + 1, calendar), start + 10 * DAY)
    count = MONTHS_IN[step]
    opening = (11 if step == "season" else 0) if opening is None else opening
    first = months - (months - opening) % count
    return month_start(first, calendar), month_start(first + count, calendar)


def opening_month(stamps: np.ndarray, calendar: str, step: str) -> int | None:
    """The month, 0 to 11, at whose edge all stamps stand, if that opens a quarter or a year."""
    months, place = month_of(stamps, calendar), _place_in_month(stamps, calendar)
    edges = np.unique((months + (place == "end")) % MONTHS_IN.get(step, 1))
    if stamps.size < 2 or edges.size > 1 or place not in ("start", "end"):
        return None
    # Tools also stamp a season with its last month, and a calendar year with 1 July.
    usual = edges[0] != 0 if step == "season" else (edges[0], place) == (6, "start")
    return None if usual else int(edges[0])


def _place_in_month(stamps: np.ndarray, calendar: str) -> str | None:
    months = month_of(stamps, calendar)
    day = (stamps - month_start(months, calendar)) // DAY + 1
    places = {
        "start": day == 1,
        "middle": (day >= 14) & (day <= 17),
        "end": day == calendars.month_days(months, calendar),
    }
    return next((name for name, there in places.items() if there.all()), None)


def infer_step(stamps: np.ndarray, calendar: str, hint: Hint | None) -> Hint:
    """The step of stamps that are a day or more apart, and why."""
    days_apart = np.diff(np.unique(stamps // DAY))
    if days_apart.size and days_apart.min() < 27:
        return _within_months(stamps, days_apart, calendar, hint)

    months, place = month_of(stamps, calendar), _place_in_month(stamps, calendar)
    months_apart = np.diff(np.unique(months))
    if place and months_apart.size and months_apart.min() == 1:
        return "month", f"stamps at the {place} of successive months"
    day = (stamps - month_start(months, calendar)) // DAY + 1
    if hint and hint[1] == PICKED:
        return hint
    if longer := _longer_step(int(months[0]) % 12 + 1, int(day.max()), months_apart, place):
        # Resampling leaves the labels of the steps that went into it.
        if hint and hint[0] == "month" and hint[1] != BY_UNITS:
            if months[0] % 12 == 6:  # resampling does not stamp a year with its middle
                return _assume("month", f"{hint[1]}, though the stamps are years apart")
            error = OpenStepError(
                f"the stamps are whole {longer}s apart, but {hint[1]}. Pass --period {longer} if "
                f"each stands for a {longer}, or --period month."
            )
            error.longer = longer
            raise error
        if hint and hint[0] == longer:
            return hint
        return _assume(longer, f"the stamps are whole {longer}s apart")
    if hint and hint[0] == "month" and months_apart.size > 2 and (months_apart == 3).all():
        return _assume("month", f"{hint[1]}, though the stamps are seasons apart")
    if hint and not (hint[0] in ("day", "part of a day") and place and months_apart.size > 1):
        return hint
    if months_apart.size > 1 and months_apart.min() == 1 and np.ptp(day) < 8:
        return _assume("month", "there is one stamp a month, at neither its start, middle nor end")
    if months_apart.size == 0:
        if place:
            return _assume("day", f"the only stamp is at the {place} of a month")
        return "day", "a single stamp within a month"
    if place:
        return _assume("month", f"the stamps are at the {place} of months that do not follow on")
    return "day", "stamps on separate days"


def _longer_step(month: int, day: int, months_apart: np.ndarray, place: str | None) -> str | None:
    if not months_apart.size:
        return None
    opens_year = (month, place) in ((1, "start"), (12, "end")) or (month == 7 and day <= 2)
    if (months_apart % 12 == 0).all():
        return "year" if opens_year else None
    opens_season = (month % 3, place) in ((0, "start"), (2, "end"), (0, "end"))
    return "season" if opens_season and (months_apart == 3).all() else None


def _within_months(
    stamps: np.ndarray, days_apart: np.ndarray, calendar: str, hint: Hint | None
) -> Hint:
    start, end = around(np.unique(stamps), "dekad", calendar)
    into, left = (np.unique(stamps) - start) // DAY, (end - 1 - np.unique(stamps)) // DAY
    alike = (into == 0).all() or (left == 0).all() or np.isin(into, (3, 4, 5)).all()
    if alike and 7 <= days_apart.min() <= 11:
        if hint and hint[0] == "dekad":
            return hint
        if days_apart.size > 2 and (start[1:] == end[:-1]).mean() > 0.8:
            return "dekad", "stamps at the same place in successive dekads"
        if days_apart.size > 1:
            return _assume("dekad", "the stamps are ten days apart")
    if days_apart.min() > 4 and days_apart.size > 1 and np.ptp(days_apart) < 4:
        return _assume("day", f"the stamps are about {np.median(days_apart):.0f} days apart")
    return "day", "stamps on separate days"


def _assume(step: str, reason: str) -> Hint:
    warn(
        f"there are no time bounds and {reason}, so each step is read as one {step}. "
        f"Confirm or change this with --period {'|'.join(STEPS)} (period= in Python)."
    )
    return step, f"assumed, since {reason}"
