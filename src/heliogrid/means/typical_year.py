"""One field for the year, for each season or for each month: what a map or a layer shows."""

import re
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import as_indexer
from heliogrid.arrays.grouped_means import grouped_mean
from heliogrid.conventions.quantities.variables import VARIABLES, radiation_factor
from heliogrid.conventions.space.axes import find_time
from heliogrid.conventions.time.calendars import MONTH_DAYS, MONTH_NAMES, day_of_year, iso_day
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.seasons import METEOROLOGICAL, Seasons, month_number, parse_seasons
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.coverage import days_needed, days_needed_over_years, standing_months
from heliogrid.means.ratios import DENOMINATORS, denominator, ratio_of_means
from heliogrid.means.series import WHOLE_YEAR, monthly_means

PERIOD = "period"
ANNUAL = "annual"
UNDATED = "undated"
"""The label of a field that changes with time, and does not say which time it is of."""
_MEAN_YEAR = 365.25
_YEAR = tuple(range(1, 13))


@dataclass(frozen=True)
class Summary:
    field: xr.DataArray
    """Along PERIOD, whose labels are ANNUAL, the seasons' or the months' names, or dates."""
    span: str | None
    """The dates behind it, if they are known."""
    year_days: float | None = None
    """The days in a year, if the one period is a whole year."""

    @property
    def labels(self) -> list[str]:
        return self.field[PERIOD].values.tolist()


@dataclass(frozen=True)
class _Parts:
    """Means over the years of each part of the year that the record tells apart."""

    values: xr.Variable
    months: list[frozenset[int]]
    days: np.ndarray


def summarise(field: xr.DataArray, by: str, seasons: str | Seasons | None = None) -> Summary:
    """Means weighted by days, lazily. By "step", the field's own steps are kept.

    A mean needs all its months. A record that lacks some months of the year has no annual mean:
    its own mean is given instead, and labelled with its dates. A field with no time is called
    annual only if it says so. The clearness index is mean H over mean H0.
    """
    if "season" in field.coords and not field["season"].ndim:
        field = field.expand_dims("season")
    whole = (
        denominator(field, field, periods_of(field)) if by != "step" and _is_share(field) else None
    )
    if whole is None:
        return _summarise(field, by, seasons)
    summaries = []

    def mean(values: xr.Variable) -> xr.Variable:
        like = field.copy(data=values.transpose(*field.dims).data)
        summaries.append(_summarise(like, by, seasons))
        return summaries[-1].field.variable

    ratio = ratio_of_means(field.variable, whole, mean)
    return replace(summaries[0], field=summaries[0].field.copy(data=ratio.data))


def _is_share(field: xr.DataArray) -> bool:
    return field.name in DENOMINATORS and find_time(field) is not None


def _undated_label(field: xr.DataArray) -> str:
    """ANNUAL for a mean that is known to be, and for what does not change with the seasons."""
    described = f"{field.name} {field.attrs.get('long_name', '')}".lower()
    said = field.name == "p90" or re.search(r"(?<![a-z])(annual|yearly)", described)
    units = str({**VARIABLES.get(str(field.name), {}), **field.attrs}.get("units"))
    daily = radiation_factor(units) or units.endswith("day-1")
    seasonal = daily or field.name in (*DENOMINATORS, "day_length")
    return ANNUAL if said or field.attrs.get("period") == WHOLE_YEAR or not seasonal else UNDATED


def _may_be_annual(field: xr.DataArray) -> bool:
    """Other producers publish long-term means undated. Ours lose their dates only by reduction."""
    labels = [field.name, *(field.attrs.get(key) for key in ("long_name", "cell_methods"))]
    words = set(re.findall(r"[a-z]+", " ".join(map(str, labels)).lower()))
    partial = r"m(in|ax)(imum)?|month.*|season.*|djf|mam|jja|son|summer|winter|dry|wet|worst"
    stated = any(re.fullmatch(partial, word) or month_number(word) for word in words)
    ours = field.name in VARIABLES or any(
        field.attrs.get("long_name") == own.get("long_name", "") for own in VARIABLES.values()
    )
    return not (ours or stated)


def _summarise(field: xr.DataArray, by: str, seasons: str | Seasons | None) -> Summary:
    if seasons is not None and by != "season":
        raise HeliogridError("--seasons goes with --by season. Add that, or leave it out.")
    groups = {
        ANNUAL: {ANNUAL: _YEAR},
        "season": parse_seasons(seasons),
        "month": {name: (month,) for month, name in enumerate(MONTH_NAMES, 1)},
        "step": {},
    }.get(by)
    if groups is None:
        raise HeliogridError(f"--by '{by}' is not annual, season, month or step.")
    periods = periods_of(field) if find_time(field) else None
    if periods and periods.name not in field.dims:
        field = field.expand_dims(periods.name)
        field = field.assign_coords(
            {
                k: c.expand_dims(periods.name)
                for k, c in field.coords.items()
                if "period_" in str(k) and not c.ndim
            }
        )
    span = _span(periods) if periods and periods.axis == "time" else None
    if by == "step" and periods:
        steps = field.variable.transpose(periods.name, ...)
        return Summary(_labelled(field, steps, _step_labels(periods)), span)
    parts = _parts(field, periods)
    if periods is None:
        names = (
            field["season"].values.tolist() if "season" in field.dims else [_undated_label(field)]
        )
        if by == "step" or (by == ANNUAL and len(names) == 1 and names != [ANNUAL]):
            days = 365.0 if names == [UNDATED] and _may_be_annual(field) else None
            return Summary(_labelled(field, parts.values, names), span, days)

    members = {name: _members(parts, months) for name, months in groups.items()}
    lacking = [name for name, found in members.items() if not found]
    if by == ANNUAL and lacking and periods:
        label = span or ", ".join(
            MONTH_NAMES[m - 1][:3] for m in sorted(set().union(*parts.months))
        )
        if len(periods) > 1:
            warn(f"the data does not cover a whole year, so this is its mean over {label}.")
        return Summary(_labelled(field, _record_mean(field, periods), [label]), None)
    if len(lacking) == len(members):
        held = periods.describe() if periods else "no months"
        raise HeliogridError(f"no {by} can be made from {held}. Choose another --by.")
    if lacking and by == "season":
        warn(f"the data lacks months of {', '.join(lacking)}; left out.")
    members = {name: found for name, found in members.items() if found}
    means = [
        grouped_mean(
            parts.values[i],
            PERIOD,
            np.zeros(len(i), int),
            parts.days[i],
            parts.days[i].sum(keepdims=True),
        )
        for i in members.values()
    ]
    covered = float(parts.days.sum())  # one step may be the mean of many years
    year_days = None if by != ANNUAL else covered if covered < 367 else _MEAN_YEAR
    joined = xr.Variable.concat(means, PERIOD)
    return Summary(_labelled(field, joined, list(members)), span, year_days)


def _members(parts: _Parts, months: object) -> list[int]:
    wanted = frozenset(months)  # type: ignore[call-overload]
    found = [i for i, own in enumerate(parts.months) if own <= wanted]
    return found if frozenset().union(*(parts.months[i] for i in found)) == wanted else []


def _parts(field: xr.DataArray, periods: Periods | None) -> _Parts:
    if periods is None:
        seasonal = "season" in field.dims
        runs = [METEOROLOGICAL[name] for name in field["season"].values] if seasonal else [_YEAR]
        values = (
            field.variable.transpose("season", ...)
            if seasonal
            else field.variable.set_dims((PERIOD, *field.dims))
        )
        days = np.array([MONTH_DAYS[np.array(run) - 1].sum() for run in runs], float)
        return _Parts(_along_period(values), [frozenset(run) for run in runs], days)
    if periods.within_months:
        stands = standing_months(periods)[1] if periods.step != "month" else np.ones(len(periods))
        whole = np.flatnonzero(stands)
        monthly, periods = monthly_means(field.to_dataset(name="value"), periods, quiet=True)
        field, periods = monthly["value"].isel({periods.name: whole}), periods[whole]
        if not whole.size:
            return _Parts(field.variable, [], np.zeros(0))
    elif periods.days.min() > 27:
        # A record may open and close with part of a season, which is no part of the year.
        held = (periods.month_weights > 0).astype(int)
        sizes = held.sum(axis=0)
        within = (held.T @ held == sizes[:, None]) & (sizes > sizes[:, None])
        whole = np.flatnonzero(~within.any(axis=1))
        field, periods = field.isel({periods.name: as_indexer(whole)}), periods[whole]
    patterns, groups = np.unique(periods.month_weights > 0, axis=1, return_inverse=True)
    groups = groups.ravel()
    counts, total = np.bincount(groups), np.bincount(groups, periods.days)
    # Two years hold three winters, of which the first and last cannot be whole.
    seasonal = periods.step == "season" and counts.size == 4
    years = np.minimum(counts, len(periods) // 4) if seasonal else counts
    # One day's slack lets half of the years be the common ones.
    needed = days_needed_over_years(years, total / counts - 1)
    values = grouped_mean(field.variable, periods.name, groups, periods.days, needed)
    months = [frozenset((np.flatnonzero(pattern) + 1).tolist()) for pattern in patterns.T]
    return _Parts(_along_period(values.transpose(periods.name, ...)), months, total / counts)


def _record_mean(field: xr.DataArray, periods: Periods) -> xr.Variable:
    needed = days_needed(periods.days.sum(keepdims=True))
    mean = grouped_mean(
        field.variable, periods.name, np.zeros(len(periods), int), periods.days, needed
    )
    return mean.transpose(periods.name, ...)


def _along_period(values: xr.Variable) -> xr.Variable:
    return xr.Variable((PERIOD, *values.dims[1:]), values.data)


def _labelled(field: xr.DataArray, values: xr.Variable, labels: list[str]) -> xr.DataArray:
    values = _along_period(values)
    coords = {
        name: coord.variable
        for name, coord in field.coords.items()
        if set(coord.dims) <= set(values.dims) and (coord.ndim or coord.dtype.kind not in "MO")
    }
    coords[PERIOD] = xr.Variable(PERIOD, np.array(labels, object))
    return xr.DataArray(values, coords, name=field.name, attrs=field.attrs)


def _span(periods: Periods) -> str:
    """The first and last year, month or day, whichever the record begins and ends on."""
    start, end = int(periods.start.min()), int(periods.end.max())
    edges = [iso_day(edge, periods.calendar) for edge in (start, end)]
    length = next(
        size
        for size, tail in ((4, "-01-01"), (7, "-01"), (10, ""))
        if all(e.endswith(tail) for e in edges)
    )
    first, last = edges[0][:length], iso_day(end - 1, periods.calendar)[:length]
    return first if first == last else f"{first} to {last}"


def _step_labels(periods: Periods) -> list[str]:
    if periods.step == "month" and (periods.axis != "time" or periods.climatology):
        return [MONTH_NAMES[month] for month in periods.months % 12]
    if periods.axis != "time":
        return [f"day {day}" for day in day_of_year(periods.start, periods.calendar)]
    return [_span(periods[step : step + 1]) for step in range(len(periods))]
