"""From time stamps, and bounds if there are any, to the periods they stand for."""

from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.conventions.space.axes import (
    Labelled,
    counts_time,
    find_time,
)
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.bounds import (
    are_outdated,
    as_given,
    from_bounds,
    marks_of,
    stated_bounds,
)
from heliogrid.conventions.time.calendars import DAY, HOUR, month_of, month_start
from heliogrid.conventions.time.periods import GIVEN, MADE_FROM, NO_TIME, Periods, bounds_name
from heliogrid.conventions.time.spacing import (
    STEPS,
    Hint,
    around,
    infer_step,
    opening_month,
    stated_step,
)
from heliogrid.conventions.time.undated import from_numbers, undated_periods
from heliogrid.errors import HeliogridError, warn


def decode_times(data: Labelled, period: str | None = None) -> Labelled:
    """Turn a time coordinate that is still numbers, and its bounds, into dates or months."""
    name = find_time(data)
    if name is None or calendars.is_dated(data[name].values):
        return data
    time = data[name].variable
    if name in data.indexes and getattr(zoned := data.indexes[name], "tz", None) is not None:
        clock = {"units": f"seconds since 1970-01-01 00:00 {zoned[0]:%z}"}
        in_utc = xr.Variable(time.dims, zoned.tz_convert(None).values, time.attrs, clock)
        return data.assign_coords({name: in_utc})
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
    return from_numbers(data, name, period)


def periods_of(
    data: xr.DataArray | xr.Dataset,
    *,
    period: str | None = None,
    hint: Hint | None = None,
    instants: bool = False,
) -> Periods:
    """Settle which days each step covers. `period` wins over bounds, and they over the stamps.

    A `hint` (step, evidence) counts only where the stamps leave the step open. Stamps less than a
    day apart end their steps, unless they are `instants`, which stand in the middle.
    """
    if period not in (None, *STEPS):
        raise HeliogridError(f"--period '{period}' is not one of {', '.join(STEPS)}.")
    name = find_time(data)
    if name is None:
        raise HeliogridError(NO_TIME)
    time = data[name].variable
    values = np.atleast_1d(time.values)
    if values.size == 0:
        raise HeliogridError(
            f"'{name}' has no steps. Check the file or the selection. xarray subtracts only at "
            "dates that both sides have, so take the mean or climatology of each side first."
        )
    if not calendars.is_dated(values):
        return undated_periods(name, values, str(time.attrs.get("units", "")), period)
    stamps, calendar = calendars.to_seconds(values)
    bounds = stated_bounds(data, time)
    if bounds is not None and are_outdated(data, time, bounds):
        former = Periods(name, bounds[:, 0], bounds[:, 1], calendar).step
        bounds, hint = None, (former, "the stamps, which were changed after opening")
        hint = hint if former in STEPS else None
    typical = period in (None, "day", "month") and _are_daily_cycles(stamps, period)
    if typical:  # their bounds may be those of the whole month
        period, bounds = None, bounds if bounds is None or np.ptp(bounds[0]) < DAY else None
    ahead = _clock_ahead(time, stamps, period)
    if not ahead and bounds is None:
        ahead = local_midnight(stamps, calendar, "pass --date {}")
    stamps = stamps + ahead
    if bounds is not None and (bounds[:, 1] > bounds[:, 0]).mean() > 0.3:
        climatology = "climatology" in {**time.encoding, **time.attrs}
        start, end = (bounds + ahead).T
        stated = Periods(name, start, end, calendar, climatology=climatology, evidence=GIVEN)
        stated = replace(stated, made_from=int(marks_of(data, time).get(MADE_FROM, 0)))
        found = as_given(stated, stamps, period) if period else from_bounds(stated, stamps)
    else:
        found = None
    if found is None:
        fields = data.data_vars.values() if isinstance(data, xr.Dataset) else ()
        labels = next((field.attrs for field in fields if field.ndim > 1), {})
        hint = hint or stated_step(time, {**data.attrs, **labels})
        found = _from_stamps(name, stamps, calendar, period, hint, instants)
    local = f"; dates are those of the clock at UTC{ahead / HOUR:+g}" if ahead else ""
    return replace(found, evidence=found.evidence + local, typical_days=typical)


def _are_daily_cycles(stamps: np.ndarray, period: str | None) -> bool:
    """Whether the stamps run through one day in each month."""
    stamps = np.sort(stamps)
    gaps = np.diff(stamps)
    days = np.split(stamps, np.flatnonzero(gaps >= DAY) + 1)
    monthly = (gaps[gaps >= DAY] >= 27 * DAY).all() and (len(days) > 1 or period == "month")
    return bool(monthly) and all(day.size > 3 and np.ptp(day) < DAY for day in days)


def local_midnight(stamps: np.ndarray, calendar: str, mend: str) -> int:
    """Seconds ahead of UTC of the clock by which these stamps open months, or else 0.

    Such a stamp may be a month's last hour instead, but records seldom open with December.
    """
    ahead = -stamps % DAY
    if stamps.size < 2 or not ((ahead >= HOUR) & (ahead < DAY / 2) & (ahead % 900 == 0)).all():
        return 0
    months = month_of(stamps + ahead, calendar)
    if (stamps + ahead != month_start(months, calendar)).any() or np.ptp(ahead) > HOUR:
        return 0
    new_year = months.min() % 12 == 0 and (months % 12).any()
    opens = new_year or not np.isin(ahead, np.array([1, 3, 6]) * HOUR).all()
    size = 7 if (months % 12).any() else 4
    before, after = (calendars.iso_day(stamps.min() + d, calendar)[:size] for d in (0, DAY))
    taken, other = (after, before) if opens else (before, after)
    warn(
        f"the stamps are the start of a month at UTC+{ahead.max() / HOUR:g}, and the end of one in "
        f"UTC. The first step is read as {taken}. If it is {other}, {mend.format(other)}."
    )
    return int(ahead.max()) if opens else 0


def _clock_ahead(time: xr.Variable, stamps: np.ndarray, period: str | None) -> int:
    """Days and months begin by the clock of the units' time zone. Hours stay in UTC."""
    ahead = calendars.zone_offset(time.encoding.get("units", ""))
    if not ahead or (stamps % DAY == 0).all():
        return 0
    return ahead if period or np.diff(np.sort(stamps)).min(initial=DAY) >= 20 * HOUR else 0


def _from_stamps(
    name: str,
    stamps: np.ndarray,
    calendar: str,
    period: str | None,
    hint: Hint | None,
    instants: bool,
) -> Periods:
    gaps = np.diff(np.sort(stamps))
    if period is None and gaps.size and 0 < gaps.min() < 20 * HOUR:
        return short_periods(name, stamps, int(gaps.min()), calendar, instants=instants)
    kind, evidence = (period, GIVEN) if period else infer_step(stamps, calendar, hint)
    if kind == "part of a day":
        return Periods(name, stamps - HOUR, stamps, calendar, evidence=evidence)
    quarters = kind == "season" and (month_of(stamps + DAY, calendar) % 3 == 0).all()
    closing = quarters and (month_of(stamps, calendar) % 3 == 2).all()
    opening = opening_month(stamps, calendar, kind) if period or closing else None
    return Periods(name, *around(stamps, kind, calendar, opening), calendar, evidence=evidence)


def short_periods(
    name: str, stamps: np.ndarray, step: int, calendar: str, *, instants: bool = False
) -> Periods:
    """Stamps `step` seconds apart end their steps, unless they are instants or fall mid-step."""
    centred = instants or (stamps % step == step // 2).all()
    end = stamps + step // 2 * centred
    evidence = f"stamps {step / 60:g} min apart, at the {'middle' if centred else 'end'} of a step"
    return Periods(name, end - _lengths(stamps, step, centred), end, calendar, evidence=evidence)


def _lengths(stamps: np.ndarray, step: int, centred: bool) -> np.ndarray | int:
    """Stamps may drift, and a forecast's steps lengthen. Any other gap is missing data."""
    gaps = np.diff(stamps, prepend=stamps[0] - step)
    lasting = np.count_nonzero(gaps == gaps[-1]) > 3
    if not centred and lasting and (np.diff(gaps) >= 0).all():
        return gaps
    return np.where((gaps > 0) & (gaps < 1.5 * step), gaps, step)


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
    # Whether a day can do without some hours is for its sun to say.
    gaps = np.flatnonzero(skipped >= (DAY if periods.step == "part of a day" else 1))
    if not periods.is_record or periods.typical_days or not gaps.size:
        return None
    first = calendars.iso_day(periods.end[gaps[0]], periods.calendar)
    return (
        f"the time axis has {gaps.size} gap{'s' * (gaps.size > 1)}, "
        f"{skipped[gaps].sum() / DAY:.6g} days missing in all; the first begins on {first}."
    )
