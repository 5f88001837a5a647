"""Series of monthly, seasonal, annual and climatological means, weighted by days."""

from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from heliogrid.arrays.grouped_means import grouped_mean
from heliogrid.conventions.counts import noting_means, without_stale_counts
from heliogrid.conventions.layout import COORDINATES
from heliogrid.conventions.quantities.variables import SUNSHINE_ERROR
from heliogrid.conventions.space.axes import Labelled, find_time
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.calendars import month_days, month_start
from heliogrid.conventions.time.periods import CLIMATOLOGICAL, Periods, months_of_year
from heliogrid.conventions.time.seasons import METEOROLOGICAL
from heliogrid.conventions.time.stamps import check_distinct, decode_times, periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.coverage import MONTH_RULE, days_needed, days_needed_over_years
from heliogrid.means.intervals import for_means
from heliogrid.means.ratios import denominator, ratio_of_means

CHOICES = ("month", "season", "year", "climatology")
WHOLE_YEAR = "annual mean"
"""The attribute `period` of a variable that has no time axis, and is the mean of a whole year."""


def aggregate(result: Labelled, by: str) -> Labelled:
    """Means by "month", "season" (DJF, MAM, JJA, SON), "year" or "climatology", lazily.

    A month needs 80 % of its days. A season or a year needs every one of its months. A month of
    the climatology needs half of the record's years. Other means are missing.

    A prediction interval loses the scatter of single days. Otherwise its bounds are averaged like
    any other variable, which takes the errors of one place to persist, as they largely do. The
    clearness index is mean H over mean H0, and relative sunshine mean S over mean S0.
    """
    if by not in CHOICES:
        raise HeliogridError(f"cannot aggregate by '{by}'. Choose from {', '.join(CHOICES)}.")
    if isinstance(result, xr.DataArray):
        data = result.drop_vars(SUNSHINE_ERROR, errors="ignore").to_dataset(name=result.name or "_")
        means = aggregate(data, by)
        if not means.data_vars:
            raise HeliogridError("flags cannot be averaged. Give another variable.")
        field = means[result.name or "_"].rename(result.name)
        dated = find_time(field) and field[str(find_time(field))].ndim
        return periods_of(means).label_array(field) if dated else field
    if not isinstance(result, xr.Dataset):
        raise HeliogridError("aggregate takes an xarray Dataset or DataArray.")
    result = decode_times(without_stale_counts(result))
    periods = periods_of(result)
    if by == periods.step and by in ("season", "year"):
        return result
    if "quality_flag" in result:
        warn("quality_flag is left out, since flags cannot be averaged.")
    means = for_means(result.drop_vars("quality_flag", errors="ignore"))
    means, periods = monthly_means(means, periods)
    if by == "climatology":
        means = climatology(means, periods)[0]
    elif by != "month":
        means = _longer_means(means, periods, 3 if by == "season" else 12)
    return noting_means(means, result)


def monthly_means(
    data: xr.Dataset, periods: Periods, *, quiet: bool = False
) -> tuple[xr.Dataset, Periods]:
    check_distinct(periods)
    if not periods.within_months or periods.name not in data.dims:
        raise HeliogridError(
            f"cannot make monthly means from {periods.describe()}. Leave out the aggregation."
        )
    if periods.step == "month":
        return data, periods
    months, groups = np.unique(periods.months, return_inverse=True)
    needed = days_needed(month_days(months, periods.calendar))
    if not quiet:
        _warn_of_short("month", groups, periods.days, needed)
    means = _mean(data, periods, groups, periods.days, needed)
    if periods.axis != "time":
        numbers = (months % 12 + 1).astype(np.int32)
        means = means.rename_dims({periods.name: "month"}) if periods.name != "month" else means
        return means.assign_coords(month=("month", numbers, COORDINATES["month"])), months_of_year(
            numbers
        )
    if periods.climatology:
        return _dated(means, _spanning(periods, groups))
    start, end = month_start(months, periods.calendar), month_start(months + 1, periods.calendar)
    return _dated(means, replace(periods, start=start, end=end))


def climatology(monthly: xr.Dataset, periods: Periods) -> tuple[xr.Dataset, Periods]:
    """The mean of each calendar month over the years."""
    if periods.axis != "time" or periods.climatology:
        return monthly, periods
    _, groups = np.unique(periods.months % 12, return_inverse=True)
    shortest = np.array([periods.days[groups == g].min() for g in range(groups.max() + 1)])
    needed = days_needed_over_years(np.bincount(groups), shortest)
    means = _mean(monthly, periods, groups, periods.days, needed)
    spans = _spanning(periods, groups)
    return _dated(means, spans, _stamps_in_one_year(spans))


def _stamps_in_one_year(spans: Periods) -> np.ndarray:
    """Stamps that run from January to December, if some year lies within every month's span."""
    first = calendars.month_of(spans.start, spans.calendar)
    stamps = month_start(first.max() // 12 * 12 + first % 12, spans.calendar)
    return stamps if (stamps < spans.end).all() else spans.start


def _spanning(periods: Periods, groups: np.ndarray) -> Periods:
    members = [groups == group for group in range(groups.max() + 1)]
    start = np.array([periods.start[member].min() for member in members])
    end = np.array([periods.end[member].max() for member in members])
    return replace(periods, start=start, end=end, climatology=True)


def _longer_means(monthly: xr.Dataset, periods: Periods, length: int) -> xr.Dataset:
    shift = 1 if length == 3 else 0  # December opens the next year's first season
    cyclic = periods.axis != "time" or periods.climatology
    number = (periods.months + shift) // length
    numbers, groups = np.unique(number % (12 // length) if cyclic else number, return_inverse=True)
    _warn_of_short(
        "season" if length == 3 else "year",
        groups,
        np.ones(len(periods)),
        np.full(numbers.size, length),
    )
    days = np.bincount(groups, periods.days)
    means = _mean(
        monthly,
        periods,
        groups,
        periods.days,
        np.where(np.bincount(groups) == length, days, np.inf),
    )
    if periods.axis != "time":
        means.attrs["period"] = "seasonal means" if length == 3 else WHOLE_YEAR
        if length == 12:
            annual = {name: field.assign_attrs(period=WHOLE_YEAR) for name, field in means.items()}
            return means.assign(annual).squeeze(periods.name)
        names = np.array(list(METEOROLOGICAL))[numbers]
        return means.rename_dims({periods.name: "season"}).assign_coords(
            season=("season", names, {"long_name": "season"})
        )
    if periods.climatology:
        years = (
            calendars.month_of(
                np.array([periods.start.min(), periods.end.max() - 1]), periods.calendar
            )
            // 12
        )
        first = years[0] * 12 + numbers * length - shift
        last = years[1] * 12 + numbers * length - shift
    else:
        first = last = numbers * length - shift
    start, end = month_start(first, periods.calendar), month_start(last + length, periods.calendar)
    return _dated(means, replace(periods, start=start, end=end))[0]


def _warn_of_short(kind: str, groups: np.ndarray, weights: np.ndarray, needed: np.ndarray) -> None:
    if short := np.count_nonzero(np.bincount(groups, weights) < needed):
        rule = MONTH_RULE if kind == "month" else "all of its months"
        warn(
            f"{short} of {needed.size} {kind}s are incomplete and left missing: "
            f"a {kind} needs {rule}."
        )


def _mean(
    data: xr.Dataset, periods: Periods, groups: np.ndarray, weights: np.ndarray, needed: np.ndarray
) -> xr.Dataset:
    dim, means = periods.name, {}
    mean = partial(grouped_mean, dim=dim, groups=groups, weights=weights, needed=needed)
    for name, field in data.data_vars.items():
        if dim in field.dims and field.dtype.kind in "fiub":
            field = field.astype(np.result_type(field.dtype, np.float32), copy=False)
            whole = denominator(data, field, periods)
            values = field.variable
            means[name] = mean(values) if whole is None else ratio_of_means(values, whole, mean)
    return data.drop_dims(dim).assign(means)


def _dated(
    means: xr.Dataset, periods: Periods, stamps: np.ndarray | None = None
) -> tuple[xr.Dataset, Periods]:
    methods = CLIMATOLOGICAL if periods.climatology else "time: mean"
    described = {
        name: field.assign_attrs(cell_methods=methods)
        for name, field in means.data_vars.items()
        if periods.name in field.dims
    }
    dates = calendars.to_dates(periods.start if stamps is None else stamps, periods.calendar)
    stamped = means.assign(described).assign_coords({periods.name: dates})
    return periods.label_dataset(stamped), periods
