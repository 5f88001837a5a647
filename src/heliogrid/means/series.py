"""Means over time, weighted by days: series of months, seasons and years, and a typical year."""

from dataclasses import replace
from functools import partial
from typing import overload

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import as_indexer
from heliogrid.arrays.grouped_means import grouped_mean
from heliogrid.arrays.origins import is_vouched_for, vouched_for
from heliogrid.conventions.choices import (
    Mean,
)
from heliogrid.conventions.layout import COORDINATES
from heliogrid.conventions.quality.counts import noting_means, without_stale_counts
from heliogrid.conventions.quantities.variables import DAY_SCATTER, as_dataset
from heliogrid.conventions.space.axes import find_angle, find_time
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.calendars import month_days, month_start
from heliogrid.conventions.time.coverage import (
    MONTH_RULE,
    days_needed,
    days_needed_over_years,
    standing_months,
)
from heliogrid.conventions.time.periods import (
    CLIMATOLOGICAL,
    NOMINAL_JANUARY,
    WHOLE_YEAR,
    Periods,
    months_of_year,
)
from heliogrid.conventions.time.seasons import METEOROLOGICAL
from heliogrid.conventions.time.spacing import MONTHS_IN
from heliogrid.conventions.time.stamps import check_distinct, decode_times, periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.ratios import denominator, ratio_of_means
from heliogrid.models.uncertainty import for_means
from heliogrid.readers.inputs import Data, as_result
from heliogrid.readers.stale_labels import with_latitude

CHOICES = ("month", "season", "year", "climatology")


@overload
def aggregate(result: xr.DataArray, by: Mean) -> xr.DataArray: ...  # type: ignore[overload-overlap]
@overload
def aggregate(result: Data, by: Mean) -> xr.Dataset: ...
def aggregate(result: Data, by: Mean) -> xr.Dataset | xr.DataArray:
    """Average over months, seasons or years, weighted by days.

    A month needs 80 % of its days. A season or a year needs every one of its months. A month of
    the climatology needs half of the record's years. Other means are missing.

    A prediction interval loses the scatter of single days. Otherwise its bounds are averaged like
    any other variable, which takes the errors of one place to persist, as they largely do. The
    clearness index is mean H over mean H0, and relative sunshine mean S over mean S0.

    Parameters
    ----------
    result : path, Dataset, DataArray or DataFrame
        Daily means of any quantity, on a grid or at stations.
    by : {"month", "season", "year", "annual", "climatology"}
        The seasons are DJF, MAM, JJA and SON. "annual" is "year". A climatology is each calendar
        month's mean over the years.

    Returns
    -------
    xarray.Dataset or xarray.DataArray
        The same variables in the same units, lazily if the input is lazy. A DataArray gives one.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.aggregate(hg.estimate("yola"), "season").season.values.tolist()
    ['DJF', 'MAM', 'JJA', 'SON']
    """
    result, by = as_result(result), "year" if by == "annual" else by
    if by not in CHOICES:
        raise HeliogridError(f"cannot aggregate by '{by}'. Choose from {', '.join(CHOICES)}.")
    if isinstance(result, xr.DataArray):
        name = result.name or "value"
        means = aggregate(as_dataset(result), by)
        if name not in means:
            raise HeliogridError("flags cannot be averaged. Give another variable.")
        field = means.set_coords([other for other in means if other != name])[name].rename(
            result.name
        )
        dated = find_time(field) and field[str(find_time(field))].ndim
        return periods_of(means).label_array(field) if dated else field
    unchanged = all(map(is_vouched_for, result.values()))
    result = decode_times(without_stale_counts(result))
    periods = periods_of(result)
    if by == periods.step and by in ("season", "year"):
        return result
    if "quality_flag" in result:
        warn("quality_flag is left out, since flags cannot be averaged.")
    means = result.drop_vars("quality_flag", errors="ignore")
    if DAY_SCATTER in means and find_angle(means, "latitude") is None:  # an area's mean
        means = for_means(with_latitude(means)).drop_vars("lat", errors="ignore")
    else:
        means = for_means(means)
    if by == "climatology" and periods.within_months:
        means = typical_year(means, periods, quiet=False)[0]
    else:
        means, periods = monthly_means(means, periods)
        means = means if by == "month" else _longer_means(means, periods, MONTHS_IN[by])
    means = noting_means(means, result)
    return vouched_for(means) if unchanged else means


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
    means = mean_of_groups(data, periods, groups, periods.days, needed)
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


def typical_year(
    data: xr.Dataset, periods: Periods, *, quiet: bool = True
) -> tuple[xr.Dataset, Periods]:
    """The mean over the years of each month, or of each longer part of the year that is held.

    A record may open and close with part of a month or a season, which is left out.
    """
    if periods.within_months:
        whole = standing_months(periods)[1] if periods.step != "month" else np.ones(len(periods))
        data, periods = monthly_means(data, periods, quiet=quiet)
    else:
        held = (periods.month_weights > 0).astype(int)
        sizes = held.sum(axis=0)
        within = (held.T @ held == sizes[:, None]) & (sizes > sizes[:, None])
        whole = ~within.any(axis=1) | (periods.days.min() < calendars.MONTH_DAYS.min())
    if not whole.any():
        raise HeliogridError(f"no month has {MONTH_RULE}. Give a longer record.")
    kept = np.flatnonzero(whole)
    return climatology(data.isel({periods.name: as_indexer(kept)}), periods[kept])


def climatology(data: xr.Dataset, periods: Periods) -> tuple[xr.Dataset, Periods]:
    """The mean over the years of the steps that cover the same months."""
    if not periods.is_record:
        return data, periods
    months = 2 ** np.arange(12) @ (periods.month_weights > 0)
    groups = np.unique(periods.months % 12 * 2**12 + months, return_inverse=True)[1]
    counts = np.bincount(groups)
    shortest = np.array([periods.days[groups == group].min() for group in range(counts.size)])
    # Two years hold three winters, of which the first and last cannot be whole.
    years = np.minimum(counts, len(periods) // counts.size) if periods.step == "season" else counts
    needed = days_needed_over_years(years, shortest)
    if "station" in data.dims and not any(field.chunks for field in data.values()):
        means = _by_own_years(data, periods, groups, shortest)
    else:
        means = mean_of_groups(data, periods, groups, periods.days, needed)
    spans = _spanning(periods, groups)
    return _dated(means, spans)


def _by_own_years(
    stations: xr.Dataset, periods: Periods, groups: np.ndarray, shortest: np.ndarray
) -> xr.Dataset:
    """Stations open and close, so each needs half of its own years, and not of the network's."""
    time, means = (
        periods.name,
        mean_of_groups(stations, periods, groups, periods.days, 0 * shortest),
    )
    members = groups[:, None] == np.arange(shortest.size)
    for name in (name for name, field in means.items() if time in field.dims):
        known = stations[name].notnull().transpose(..., time)
        begun, unended = (
            np.maximum.accumulate(known.values[..., ::s], -1)[..., ::s] for s in (1, -1)
        )
        needed = days_needed_over_years((begun & unended).astype(int) @ members, shortest)
        enough = known.values @ (members * periods.days[:, None]) >= needed
        means[name] = means[name].copy(
            data=means[name].variable.where(xr.Variable(known.dims, enough)).data
        )
    return means


def mean_days(periods: Periods) -> np.ndarray:
    """The length of each step. In a climatology, February has its share of the leap days.

    These are the weights of every mean over a year, and they add up to the length of that year.
    """
    days = periods.days.copy()
    for step in np.flatnonzero((periods.month_weights[1] > 0) & periods.climatology):
        edges = np.array([periods.start[step], periods.end[step] - 1])
        first, last = calendars.month_of(edges, periods.calendar)
        februaries = np.append(
            np.arange(first + (1 - first) % 12, last + 1, 12), NOMINAL_JANUARY + 1
        )
        *lengths, nominal = month_days(februaries, periods.calendar)
        days[step] += np.mean(lengths) - nominal
    return days


def typical_months(data: xr.Dataset) -> xr.Dataset:
    """The months of the `typical_year` along `month`, lazily, with the `days` of each."""
    periods = periods_of(data)
    _check_within_months(periods)
    span = periods.span() if periods.axis == "time" else ""
    means, parts = typical_year(for_means(data), periods)
    means = means.drop_vars([name for name, c in means.coords.items() if parts.name in c.dims])
    means = means if parts.name == "month" else means.rename_dims({parts.name: "month"})
    numbers = ("month", parts.months % 12 + 1, COORDINATES["month"])
    means = means.assign_coords(month=numbers, days=("month", mean_days(parts)))
    return means.isel(month=as_indexer(np.argsort(numbers[1]))).assign_attrs(period=span)


def twelve_months(data: xr.Dataset) -> xr.Dataset:
    """`typical_months`, for what needs them all."""
    check_every_month(periods_of(data))
    return typical_months(data)


def check_every_month(periods: Periods) -> None:
    _check_within_months(periods)
    months, stands = standing_months(periods)
    if (count := np.unique(months[stands] % 12).size) < 12:
        raise HeliogridError(
            f"this needs all twelve months, and it has {count}. Give a record of a year or more."
        )


def _check_within_months(periods: Periods) -> None:
    if not periods.within_months:
        raise HeliogridError(
            f"this needs days or months, not {periods.describe()}. Use "
            "`heliogrid estimate --aggregate month` at most."
        )


def over_the_year(months: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Twelve months along the first axis, then the year's mean."""
    values = months.astype(float)
    return np.concatenate([values, np.average(values, 0, days)[None]])


def _spanning(periods: Periods, groups: np.ndarray) -> Periods:
    members = [groups == group for group in range(groups.max() + 1)]
    start = np.array([periods.start[member].min() for member in members])
    end = np.array([periods.end[member].max() for member in members])
    return replace(periods, start=start, end=end, climatology=True)


def _longer_means(monthly: xr.Dataset, periods: Periods, length: int) -> xr.Dataset:
    shift = 1 if length == 3 else 0  # December opens the next year's first season
    cyclic = not periods.is_record
    number = (periods.months + shift) // length
    numbers, groups = np.unique(number % (12 // length) if cyclic else number, return_inverse=True)
    _warn_of_short(
        "season" if length == 3 else "year",
        groups,
        np.ones(len(periods)),
        np.full(numbers.size, length),
    )
    weights = mean_days(periods)
    days = np.bincount(groups, weights)
    means = mean_of_groups(
        monthly,
        periods,
        groups,
        weights,
        np.where(np.bincount(groups) == length, days, np.inf),
    )
    if periods.axis != "time":
        means.attrs["period"] = "seasonal means" if length == 3 else WHOLE_YEAR
        if length == 12:
            annual = {name: field.assign_attrs(period=WHOLE_YEAR) for name, field in means.items()}
            return means.assign(annual).squeeze(periods.name)
        names = np.array(list(METEOROLOGICAL))[numbers]
        return means.rename_dims({periods.name: "season"}).assign_coords(
            season=("season", names, COORDINATES["season"])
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


def mean_of_groups(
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


def _dated(means: xr.Dataset, periods: Periods) -> tuple[xr.Dataset, Periods]:
    methods = CLIMATOLOGICAL if periods.climatology else "time: mean"
    described = {
        name: field.assign_attrs(cell_methods=methods)
        for name, field in means.data_vars.items()
        if periods.name in field.dims
    }
    stamped = means.assign(described).assign_coords({periods.name: periods.usual_stamps()})
    return periods.label_dataset(stamped), periods
