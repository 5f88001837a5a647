"""Time bounds as a witness: true ones, those that tools make from stamps, and stale ones."""

from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.conventions.space.axes import PERIOD_END, PERIOD_START
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.calendars import DAY, HOUR, month_of, month_start
from heliogrid.conventions.time.periods import STAMPED_WITHIN, Periods, bounds_name
from heliogrid.conventions.time.spacing import MONTHS_IN, STEPS, around
from heliogrid.errors import HeliogridError, warn

BOUNDS = "time bounds"
_OF_STAMPS = "time bounds, which are the first and last stamp of what was averaged or summed"
_MONTH = 27 * DAY
_YEAR = 12 * 30.4 * DAY
_ENOUGH = 0.8 * DAY


def stated_bounds(data: xr.DataArray | xr.Dataset, time: xr.Variable) -> np.ndarray | None:
    """Seconds shaped (step, 2), unless there are none or they are not on the stamps' calendar."""
    if PERIOD_START in data.coords and PERIOD_END in data.coords:
        dates = np.stack([data[PERIOD_START].values, data[PERIOD_END].values], axis=-1)
    elif isinstance(data, xr.Dataset) and (name := bounds_name(time)) in data.variables:
        bounds = data[name].variable
        if not set(time.dims) <= set(bounds.dims):
            return None
        dates = bounds.transpose(*time.dims, ...).values
        if not calendars.is_dated(dates):  # xarray leaves climatology bounds as numbers
            stated = {**time.encoding, **bounds.attrs}
            decoded = calendars.decode(dates, stated.get("units", ""), stated.get("calendar"))
            dates = calendars.to_dates(*decoded)
    else:
        return None
    if dates.size != 2 * time.size or xr.Variable("edge", dates.ravel()).isnull().any():
        return None
    seconds, calendar = calendars.to_seconds(dates.reshape(-1, 2))
    if not calendars.agree(calendar, calendars.to_seconds(time.values.ravel()[:1])[1]):
        return None
    return np.sort(seconds, axis=1)


def marks_of(data: xr.DataArray | xr.Dataset, time: xr.Variable) -> dict:
    """The attributes of the stated bounds."""
    return data[PERIOD_START if PERIOD_START in data.coords else str(bounds_name(time))].attrs


def are_outdated(data: xr.DataArray | xr.Dataset, time: xr.Variable, bounds: np.ndarray) -> bool:
    """Whether the stamps, or the bounds, were changed after heliogrid had put them side by side.

    xarray's `resample` averages bounds that it holds as data, and `assign_coords` leaves them.
    """
    marks = (marks_of(data, time), time.attrs)
    marked = any(STAMPED_WITHIN.items() <= attrs.items() for attrs in marks)
    saved = "heliogrid_version" in data.attrs and "climatology" not in time.attrs
    stamps = calendars.to_seconds(time.values.ravel())[0]
    return (marked or saved) and bool(((stamps < bounds[:, 0]) | (stamps >= bounds[:, 1])).any())


def are_nested(bounds: np.ndarray) -> bool:
    """Whether steps share a start and differ in their ends, as running totals do."""
    return np.unique(bounds[:, 0]).size < np.unique(bounds[:, 1]).size == len(bounds)


def from_bounds(stated: Periods, stamps: np.ndarray) -> Periods:
    """The periods that bounds mean. `stated` holds them as they were written."""
    start, end, calendar = stated.start, stated.end, stated.calendar
    if are_nested(np.column_stack([start, end])):
        return replace(stated, evidence=BOUNDS)
    if _overlap_by_years(stated):
        return _over_years(stated)
    _check_stamps(stated, stamps)
    length, gap = end - start, _usual_gap(stated)
    if 12 * HOUR < length.max() < DAY:
        # The day of most of its stamps. A day at either end of the record may have few of them.
        first, last = around((start + end) // 2, "day", calendar)
        source = gap or int(DAY - length.max())
        source *= source > 60  # a day may also be said to end at 23:59:59
        short = tuple(first[length + source < _ENOUGH].tolist())
        return replace(
            stated, start=first, end=last, evidence=_OF_STAMPS, made_from=source, incomplete=short
        )
    if length.max() < DAY:
        return _parts_of_days(stated, stamps, gap)
    return _days_or_months(stated, stamps, gap)


def _parts_of_days(stated: Periods, stamps: np.ndarray, gap: int) -> Periods:
    """Hours made from shorter steps without bounds are each short by one of those steps."""
    length = stated.end - stated.start
    inside = ((stamps > stated.start) & (stamps < stated.end)).mean() > 0.5
    if gap <= 0 or (length % gap).any() or not inside or length.max() == gap > HOUR / 2:
        return replace(stated, evidence=BOUNDS)
    start, end = stated.start - gap // 2, stated.end + gap - gap // 2
    return replace(stated, start=start, end=end, evidence=_OF_STAMPS, made_from=gap)


def _days_or_months(stated: Periods, stamps: np.ndarray, gap: int) -> Periods:
    """Bounds of a day or more: widened if they are stamps, and else taken to whole days."""
    start, end, calendar = stated.start, stated.end, stated.calendar
    length = end - start
    first, last = month_of(start, calendar), month_of(end, calendar)
    into = np.stack([start - month_start(first, calendar), end - month_start(last, calendar)])
    if (into[0] < DAY).all() and (into[1] // DAY == 20).all() and (first == last).all():
        return _whole_months(stated, first, last + 1, 10 * DAY)
    inside = (into >= 13 * DAY).all() and (last > first).any()
    if inside and (_MONTH <= gap <= 32 * DAY or (len(stated) == 1 and (last - first) % 12 == 11)):
        return _whole_months(stated, first, last + 1, 30 * DAY)
    alike = (into < DAY).all() and (into == into.flat[0]).all()
    if alike and (step := _lacking_last_month(stated, stamps, gap)):
        warn(
            f"the time bounds stop a month short of whole {step}s, as CDO writes them for months "
            f"that had no bounds, so the last month is counted in. Confirm with --period {step}."
        )
        return _whole_months(stated, first, last + 1, 30 * DAY)
    after = month_of(end + DAY, calendar)
    whole = (into[0] < DAY) & (end + DAY - month_start(after, calendar) < DAY) & (after > first)
    if whole.all() and (end < month_start(after, calendar)).all():
        return _whole_months(stated, first, after, int(month_start(after[0], calendar) - end[0]))
    if 0 < gap <= DAY and length.max() > 2 * DAY:  # 1 to 31 January, and a last month cut short
        start, end = start // DAY * DAY, np.minimum(_nearest_day(end + gap), end // DAY * DAY + DAY)
        end = np.where(whole, month_start(after, calendar), np.maximum(end, start + DAY))
        short = tuple(start[length + gap < _ENOUGH].tolist())
        return replace(stated, start=start, end=end, evidence=_OF_STAMPS, incomplete=short)
    if whole.all():
        start, end = month_start(first, calendar), month_start(after, calendar)
    else:
        start, end = _nearest_day(start), _nearest_day(end)
    return replace(stated, start=start, end=np.maximum(end, start + DAY), evidence=BOUNDS)


def _nearest_day(seconds: np.ndarray) -> np.ndarray:
    return (seconds + DAY // 2 - 1) // DAY * DAY


def _usual_gap(stated: Periods) -> int:
    """The time between steps. Bounds made of stamps leave one of the original steps there."""
    gaps = np.sort(stated.start)[1:] - np.sort(stated.end)[:-1]
    return int(np.sort(gaps)[(gaps.size - 1) // 2]) if gaps.size else 0


def _whole_months(stated: Periods, first: np.ndarray, after: np.ndarray, source: int) -> Periods:
    start, end = (month_start(months, stated.calendar) for months in (first, after))
    made_from = source if source > DAY else 0
    return replace(stated, start=start, end=end, evidence=_OF_STAMPS, made_from=made_from)


def _lacking_last_month(stated: Periods, stamps: np.ndarray, gap: int) -> str | None:
    """1 January to 1 December is the stamps of twelve months, unless 1 June is its middle one."""
    first = month_of(stated.start, stated.calendar)
    months = (month_of(stated.end, stated.calendar) - first).max()
    if _MONTH <= gap <= 32 * DAY:
        return "year" if months % 12 == 11 else "season" if months == 2 else None
    odd = stamps[0] // DAY == month_start(first + months // 2, stated.calendar)[0] // DAY
    whole = len(stated) == 1 and first[0] % 12 == 0 and months % 12 == 11
    return "year" if whole and not odd else None


def _check_stamps(stated: Periods, stamps: np.ndarray) -> None:
    """Bounds win over stray stamps, and over those that are under the same sun."""
    outside = np.maximum(stated.start - stamps, stamps - stated.end)
    if stated.climatology or (outside <= DAY).all():
        return
    step = int(outside.argmax())
    stamp, start = (
        calendars.iso_day(each[step], stated.calendar) for each in (stamps, stated.start)
    )
    fault = f"the stamp {stamp} lies outside its time bounds, which begin on {start}"
    mend = f"Pass --period {'|'.join(STEPS)} to go by the stamps"
    into = (_into_year(stamps, stated.calendar) - _into_year(stated.start, stated.calendar)) % _YEAR
    same_sun = (into <= stated.end - stated.start + 3 * DAY) | (into >= _YEAR - 3 * DAY)
    if same_sun.mean() < 0.75:
        raise HeliogridError(
            f"{fault}, so one of them is stale. {mend}, or correct them to go by the bounds."
        )
    warn(f"{fault}. The bounds are used. {mend}.")


def _overlap_by_years(stated: Periods) -> bool:
    """Means over years written by CDO have ordinary bounds, which then overlap."""
    order = np.argsort(stated.start)
    overlaps = stated.end[order][:-1] - stated.start[order][1:]
    return bool(overlaps.size and np.median(overlaps) > _MONTH)


def _over_years(stated: Periods) -> Periods:
    """Steps that are each one part of the year, from the first year of it to the last."""
    start, end = _nearest_day(stated.start), _nearest_day(stated.end)
    true = replace(stated, start=start, end=end, climatology=True, evidence=BOUNDS)
    spacing = np.median(np.diff(np.sort(_into_year(stated.start, stated.calendar)))) / DAY
    sizes = {"day": 1, "dekad": 10, "month": 30.4, "season": 91}
    step = next((name for name, days in sizes.items() if abs(spacing / days - 1) < 0.15), None)
    if step is None or true.step == step:
        return true
    return replace(_parts_of_years(stated, step), evidence=_OF_STAMPS)


def _parts_of_years(stated: Periods, step: str) -> Periods:
    """The day, month or season in which each step starts, until its last return."""
    calendar = stated.calendar
    first = around(stated.start, step, calendar)[0]
    months = month_of(first, calendar)
    years = (month_of(stated.end, calendar) - months) // 12
    last = month_start(months + 12 * years, calendar) + first - month_start(months, calendar)
    return replace(stated, start=first, end=around(last, step, calendar)[1], climatology=True)


def _into_year(seconds: np.ndarray, calendar: str) -> np.ndarray:
    months = month_of(seconds, calendar)
    return months % 12 * 30.4 * DAY + seconds - month_start(months, calendar)


def as_given(stated: Periods, stamps: np.ndarray, step: str) -> Periods | None:
    """Periods of the user's `step`, placed by the bounds. None if those are of no help."""
    start, end, calendar = stated.start, stated.end, stated.calendar
    if stated.climatology or _overlap_by_years(stated):
        return _parts_of_years(stated, step)
    if (np.maximum(start - stamps, stamps - end) > DAY).any():
        return None
    count, months = MONTHS_IN.get(step, 0), month_of(start + DAY // 2, calendar)
    fills = count > 1 and count - 1.5 < np.median(end - start) / (30.4 * DAY) < count + 0.5
    opening = int(months[np.argmax(end - start)]) % 12 if fills else None
    usual = max(count * 31, 11 if step == "dekad" else 1) * DAY
    within = np.where(end - start <= usual, (start + end) // 2, np.clip(stamps, start, end - 1))
    first, last = around(within, step, calendar, opening)
    if fills and len(stated) > 1:  # a record may begin or end in the course of a season or year
        early, late = int(start.argmin()), int(start.argmax())
        if start[early] - first[early] - (start - first).min() > _MONTH:
            first[early] = month_start(month_of(start[[early]], calendar), calendar)[0]
        if (missing := last[late] - end[late] - (last - end).min()) > _MONTH:
            last[late] = around(np.array([last[late] - missing + 5 * DAY]), "month", calendar)[0][0]
    return replace(stated, start=first, end=last)
