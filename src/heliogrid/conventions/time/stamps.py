"""From time stamps, and bounds if there are any, to the periods they stand for."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions.space.axes import (
    DAY_AXES,
    MONTH_AXES,
    PERIOD_END,
    PERIOD_START,
    YEAR_AXES,
    Labelled,
    counts_time,
    find_time,
)
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.calendars import DAY, GREGORIAN, HOUR, month_of, month_start
from heliogrid.conventions.time.periods import Periods, bounds_name, days_of_year, months_of_year
from heliogrid.errors import HeliogridError, warn

STEPS = ("day", "month", "year")

_STATED_STEPS = {
    "day": r"p1d|pt24h|p0+-0+-01t.*|1?day|daily",
    "month": r"p1m|p0+-01-0+t.*|1?mon(th(ly)?)?",
    "year": r"p1y|p0*1-0+-0+t.*|1?yr|year(ly)?|ann(ual)?",
    "part of a day": r"pt\d+[hm]|\d*hr?|hourly|subhr",
}


def decode_times(data: Labelled) -> Labelled:
    """Turn a time coordinate that is still numbers, and its bounds, into dates or months."""
    name = find_time(data)
    if name is None or calendars.is_dated(data[name].values):
        return data
    time = data[name].variable
    attrs = {key: value for key, value in time.attrs.items() if key not in ("units", "calendar")}
    if counts_time(time):
        calendar = time.attrs.get("calendar")
        decoded = {}
        for key in (name, bounds_name(time)):
            if key is not None and key in data.coords and not calendars.is_dated(data[key].values):
                # Bounds should share the stamps' units, but xarray often gives them their own.
                units = (data[key] if counts_time(data[key]) else time).attrs["units"]
                dates = calendars.to_dates(*calendars.decode(data[key].values, units, calendar))
                decoded[key] = xr.Variable(data[key].dims, dates, attrs if key == name else {})
        decoded[name].encoding["units"] = time.attrs["units"]
        return data.assign_coords(decoded)
    if name.lower() in YEAR_AXES and time.dtype.kind in "iu" and time.values.min() > 1000:
        dates = calendars.to_dates(month_start(time.values * 12, GREGORIAN), GREGORIAN)
        return data.assign_coords(
            {name: xr.Variable(time.dims, dates, encoding={"units": "years"})}
        )
    return data


def stated_step(time: xr.Variable, attrs: Mapping[str, Any]) -> tuple[str, str] | None:
    """The step that a file's metadata claims, and where it does so."""
    for key in ("time_coverage_resolution", "time_coverage_duration", "frequency"):
        for step, pattern in _STATED_STEPS.items():
            if re.fullmatch(pattern, str(attrs.get(key, "")).lower()):
                return step, f"{key} is {attrs[key]}"
    words = {"daily": "day", "monthly": "month", "yearly": "year", "annual": "year"}
    long_name = str(attrs.get("long_name", "")).lower()
    if (found := re.search("|".join(words), long_name)) and "mean daily" not in long_name:
        return words[found[0]], f"long_name says {found[0]}"
    counted = str(time.encoding.get("units", "")).lower()
    return next(((s, f"time is counted in {s}s") for s in STEPS[1:] if counted.startswith(s)), None)


def periods_of(
    data: xr.DataArray | xr.Dataset,
    *,
    period: str | None = None,
    hint: tuple[str, str] | None = None,
    instants: bool = False,
) -> Periods:
    """Settle which days each step covers. Bounds win over `period`, and that over the stamps.

    A `hint` (step, evidence) counts only where the stamps leave the step open. Stamps less than a
    day apart end their steps, unless they are `instants`, which stand in the middle.
    """
    if period not in (None, *STEPS):
        raise HeliogridError(f"--period '{period}' is not one of {', '.join(STEPS)}.")
    name = find_time(data)
    if name is None and "season" in data.dims:
        raise HeliogridError("these are means of seasons. Give days or months instead.")
    if name is None:
        raise HeliogridError(
            "there is no time, month or dayofyear coordinate. Give the period with --date "
            "(date= in Python), such as 2015 or 2018-08."
        )
    time = data[name].variable
    values = np.atleast_1d(time.values)
    if values.size == 0:
        raise HeliogridError(f"'{name}' has no steps. Check the file or the selection.")
    if not calendars.is_dated(values):
        return _undated(name, values, str(time.attrs.get("units", "")), period)
    stamps, calendar = calendars.to_seconds(values)
    bounds = stated_bounds(data, time)
    if bounds is not None:
        climatology = "climatology" in {**time.encoding, **time.attrs}
        return _from_bounds(name, bounds, calendar, climatology)

    gaps = np.diff(np.sort(stamps))
    if period is None and gaps.size and 0 < gaps.min() < 20 * HOUR:
        step = int(gaps.min())
        centred = instants or (stamps % step == step // 2).all()
        end = stamps + step // 2 * centred
        evidence = (
            f"stamps {step / 60:g} min apart, at the {'middle' if centred else 'end'} of a step"
        )
        return Periods(name, end - step, end, calendar, evidence=evidence)
    months = month_of(stamps, calendar)
    step_name, evidence = (
        (period, "given by --period")
        if period
        else _infer_step(stamps, months, calendar, hint or stated_step(time, data.attrs))
    )
    if step_name == "part of a day":
        return Periods(name, stamps - HOUR, stamps, calendar, evidence=evidence)
    if step_name == "day":
        start = stamps // DAY * DAY
        return Periods(name, start, start + DAY, calendar, evidence=evidence)
    first, count = (months, 1) if step_name == "month" else (months // 12 * 12, 12)
    start, end = month_start(first, calendar), month_start(first + count, calendar)
    return Periods(name, start, end, calendar, evidence=evidence)


def stated_bounds(data: xr.DataArray | xr.Dataset, time: xr.Variable) -> np.ndarray | None:
    if PERIOD_START in data.coords and PERIOD_END in data.coords:
        dates = np.stack([data[PERIOD_START].values, data[PERIOD_END].values], axis=-1)
    elif isinstance(data, xr.Dataset) and (name := bounds_name(time)) in data.variables:
        bounds = data[name].variable
        dates = bounds.transpose(*time.dims, ...).values
        if not calendars.is_dated(dates):  # xarray leaves climatology bounds as numbers
            stated = {**time.encoding, **bounds.attrs}
            decoded = calendars.decode(dates, stated.get("units", ""), stated.get("calendar"))
            dates = calendars.to_dates(*decoded)
    else:
        return None
    seconds = np.sort(calendars.to_seconds(dates.reshape(-1, 2))[0], axis=1)
    return seconds if (seconds[:, 1] > seconds[:, 0]).all() else None


def _from_bounds(name: str, bounds: np.ndarray, calendar: str, climatology: bool) -> Periods:
    start, end = bounds.T
    if (end - start).max() < 20 * HOUR:
        return Periods(name, start, end, calendar, evidence="time bounds")
    # Tools that average stamped days give the first and last stamp as bounds: 1 to 31 January.
    first, after = month_of(start, calendar), month_of(end + DAY, calendar)
    whole = (
        (start - month_start(first, calendar) < DAY)
        & (end + DAY - month_start(after, calendar) < DAY)
        & (after > first)
    ).all()
    if whole:
        start, end = month_start(first, calendar), month_start(after, calendar)
    else:
        start, end = ((edge + DAY // 2 - 1) // DAY * DAY for edge in (start, end))
        end = np.maximum(end, start + DAY)
    # Multi-year means written by CDO have ordinary bounds, which then overlap by years.
    climatology |= start.size > 1 and bool(end.min() - start.max() > DAY * 27)
    return Periods(name, start, end, calendar, climatology=climatology, evidence="time bounds")


def _infer_step(
    stamps: np.ndarray, months: np.ndarray, calendar: str, hint: tuple[str, str] | None
) -> tuple[str, str]:
    days_apart = np.diff(np.unique(stamps // DAY))
    if days_apart.size and days_apart.min() < 27:
        if days_apart.min() > 4 and days_apart.size > 5 and np.ptp(days_apart) < 4:
            _assume("day", f"the stamps are about {np.median(days_apart):.0f} days apart")
        return "day", "stamps on separate days"

    day = (stamps - month_start(months, calendar)) // DAY + 1
    places = {
        "start": day == 1,
        "middle": (day >= 14) & (day <= 17),
        "end": day == calendars.month_days(months, calendar),
    }
    place = next((name for name, there in places.items() if there.all()), None)
    months_apart = np.diff(np.unique(months))
    if place and months_apart.size and months_apart.min() == 1:
        return "month", f"stamps at the {place} of successive months"
    if hint:
        return hint
    if months_apart.size > 1 and months_apart.min() == 1 and np.ptp(day) < 8:
        return _assume("month", "there is one stamp a month, at neither its start, middle nor end")
    if months_apart.size == 0:
        if place:
            return _assume("day", f"the only stamp is at the {place} of a month")
        return "day", "a single stamp within a month"
    month = months[0] % 12 + 1
    stands_for_year = (month, place) in ((1, "start"), (12, "end")) or (
        month == 7 and day.max() <= 2
    )
    if (months_apart % 12 == 0).all() and stands_for_year:
        return _assume("year", "the stamps are whole years apart")
    if place:
        return _assume("month", f"the stamps are at the {place} of months that do not follow on")
    return "day", "stamps on separate days"


def _assume(step: str, reason: str) -> tuple[str, str]:
    warn(
        f"there are no time bounds and {reason}, so each step is read as one {step}. "
        "Confirm or change this with --period day|month|year (period= in Python)."
    )
    return step, f"assumed, since {reason}"


def _undated(name: str, values: np.ndarray, units: str, period: str | None) -> Periods:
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
    """Date a field of one step, or one of twelve months, with a year, month or day."""
    start, end = calendars.parse_span(date)
    name = find_time(field)
    dim = field[name].dims[0] if name and field[name].ndim else None
    count = field.sizes[dim] if dim else 1
    if count == 1:
        edges = np.array([start, end])
    elif count == 12 and end - start > 360 * DAY and not calendars.is_dated(field[name].values):
        edges = month_start(month_of(np.array([start]), GREGORIAN) + np.arange(13), GREGORIAN)
    else:
        raise HeliogridError(
            f"--date dates one grid, or twelve undated months, but there are {count} steps. "
            "To select dates, use --start and --end."
        )
    field = field.drop_vars([name or "time", PERIOD_START, PERIOD_END], errors="ignore")
    if dim is None:
        field = field.expand_dims("time")
    elif dim != "time":
        field = field.rename({dim: "time"})
    periods = Periods("time", edges[:-1], edges[1:], GREGORIAN)
    return periods.label_array(field.assign_coords(time=periods.dates()[0])), periods


def check_distinct(periods: Periods) -> None:
    """Refuse steps that cover the same time twice."""
    once = periods.once
    order = np.argsort(once.start, kind="stable")
    clash = np.flatnonzero(once.start[order][1:] < once.end[order][:-1])
    if clash.size:
        when = calendars.iso_day(periods.start[order][clash[0] + 1], periods.calendar)
        where = f" on {when}" if periods.axis == "time" else ""
        raise HeliogridError(
            f"two steps of '{periods.name}' overlap{where}. Remove one, or check --period."
        )


def report_gaps(periods: Periods) -> str | None:
    """A sentence on the time that an ordered axis skips, if it skips any."""
    skipped = periods.start[1:] - periods.end[:-1]
    gaps = np.flatnonzero(skipped > 0)
    if periods.axis != "time" or periods.climatology or not gaps.size:
        return None
    first = calendars.iso_day(periods.end[gaps[0]], periods.calendar)
    return (
        f"the time axis has {gaps.size} gap{'s' * (gaps.size > 1)}, "
        f"{skipped[gaps].sum() / DAY:.6g} days missing in all; the first begins on {first}."
    )
