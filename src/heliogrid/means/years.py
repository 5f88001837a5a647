"""Statistics of radiation over whole years: mean, worst month, variability, P90 and trend."""

from typing import Any

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import BLOCK_VALUES, apply_blocks, block_shape
from heliogrid.arrays.grouped_means import grouped_mean
from heliogrid.conventions.quantities.differences import as_difference, says_difference
from heliogrid.conventions.quantities.variables import MJ, bounds_of
from heliogrid.conventions.space.axes import find_time
from heliogrid.conventions.time.periods import WHOLE_YEAR, Periods
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.series import (
    aggregate,
    mean_days,
    mean_of_groups,
    monthly_means,
    twelve_months,
    typical_year,
)
from heliogrid.models.model import DEVIATIONS
from heliogrid.models.uncertainty import WITH_SCATTER, for_means

FEWEST_YEARS = 10
SIGNIFICANCE = 0.05
WORST_MONTH, TREND, P_VALUE = "worst_month", "trend", "trend_p_value"
OVER_YEARS = ("interannual_variability", "p90", TREND, P_VALUE)
"""These need FEWEST_YEARS."""
_OF_LEVEL = ("interannual_variability", "p90")
"""These mean nothing for a difference, whose mean may be zero."""
_MEANS = ("annual_mean", "worst_month_mean")
PER_DECADE = "{} (10 year)-1"

STATISTICS: dict[str, dict[str, str]] = {
    "annual_mean": {"long_name": "mean of the whole years (P50)", "units": MJ},
    "years": {"long_name": "number of whole years", "units": "1"},
    WORST_MONTH: {"long_name": "darkest calendar month, 1 to 12", "units": "1"},
    "worst_month_mean": {"long_name": "mean of the darkest calendar month", "units": MJ},
    "interannual_variability": {
        "long_name": "standard deviation of the years over their mean",
        "units": "percent",
    },
    "p90": {"long_name": "annual mean exceeded with a probability of 90 %", "units": MJ},
    TREND: {"long_name": "Theil-Sen trend per decade", "units": PER_DECADE.format(MJ)},
    P_VALUE: {"long_name": "two-sided Mann-Kendall p-value of the trend", "units": "1"},
}

_Z90 = 1.2816  # the normal distribution's 90th percentile

Fields = dict[str, xr.Variable]


def over_years(data: xr.Dataset, name: str) -> xr.Dataset:
    """The STATISTICS that a variable of a record allows, lazily, with a warning of the others.

    If its bounds are there, P90 allows for the part of its error that persists from year to year.
    """
    if find_time(data[name]) is None:
        fields, attrs = _of_undated(data[name])
        return _described(fields, data[name], attrs)
    periods = periods_of(data)
    if periods.name not in data.dims:
        data = data.expand_dims(periods.name)
    data, (lower, upper) = for_means(data), bounds_of(name)
    series = periods.label_dataset(xr.Dataset({"value": data[name]}))
    if lower in data and upper in data:
        series["error"] = (data[upper].variable - data[lower].variable) / (2 * DEVIATIONS)

    if periods.is_record and (periods.within_months or periods.step == "year"):
        fields, attrs = _of_record(series, periods)
    elif periods.within_months:
        fields, attrs = _of_climatology(series)
    else:
        fields, attrs = _of_long_steps(series, periods)

    if says_difference(data[name]):
        if left_out := [key for key in _OF_LEVEL if fields.pop(key, None) is not None]:
            warn(f"a difference has no {' and no '.join(left_out)}; left out.")
    elif "p90" in fields:
        attrs["p90_allows_for"] = _allowed_for(data, name)
    return _described(fields, data[name], attrs)


def _allowed_for(data: xr.Dataset, name: str) -> str:
    """Which errors P90 takes in, with a warning if the model's was lost on the way."""
    lower, upper = bounds_of(name)
    if lower in data and upper in data:
        scatter = WITH_SCATTER if WITH_SCATTER in data.attrs.get("interval", "") else ""
        return f"the spread of the years and the model's error{scatter}"
    if "interval" in data.attrs or lower in data or upper in data:
        warn(
            f"{lower} and {upper} are not both there, so P90 leaves out the model's error and is "
            "too high. Use the result with all its variables: a DataArray or a GeoTIFF holds one."
        )
    return "the spread of the years alone"


def _described(fields: Fields, source: xr.DataArray, attrs: dict[str, Any]) -> xr.Dataset:
    """The statistics in their usual order, in the units and at the places of their `source`."""
    ordered = {name: fields[name].copy(deep=False) for name in STATISTICS if name in fields}
    for key, field in ordered.items():
        units = STATISTICS[key]["units"].replace(MJ, source.attrs["units"])
        field.attrs = {**STATISTICS[key], "units": units}
    dims, time = set(fields["annual_mean"].dims), find_time(source)
    coords = {n: c for n, c in source.coords.items() if set(c.dims) <= dims and n != time}
    found = xr.Dataset(ordered, coords, attrs)
    if not says_difference(source):
        return found
    return found.assign(as_difference(found[[key for key in _MEANS if key in found]]))


def _of_undated(field: xr.DataArray) -> tuple[Fields, dict[str, Any]]:
    """A field with no time has only its mean."""
    known = field.attrs.get("period") == WHOLE_YEAR
    taken = "" if known else " It is taken to be a mean of whole years."
    warn(f"it has no months or years, so annual_mean is its only statistic.{taken}")
    return {"annual_mean": field.variable}, {"period": WHOLE_YEAR if known else "undated"}


def _of_long_steps(series: xr.Dataset, periods: Periods) -> tuple[Fields, dict[str, Any]]:
    """Seasons give the year's mean. They have no months, and do not add up to calendar years."""
    typical, parts = typical_year(series[["value", *series.coords]], periods)
    if ((parts.month_weights > 0).sum(axis=1) != 1).any():  # each month is in one of them
        raise HeliogridError(
            f"statistics need days, months or years, not {periods.describe()}. "
            "Give a record of a year or more."
        )
    weights = mean_days(parts)
    one_group = np.zeros(len(parts), int)
    mean = mean_of_groups(typical, parts, one_group, weights, weights.sum(keepdims=True))
    warn(f"means of a {periods.step} have no months, so annual_mean is their only statistic.")
    period = periods.span() if periods.axis == "time" else "climatology"
    return {"annual_mean": mean["value"].variable.squeeze(parts.name)}, {"period": period}


def _of_climatology(series: xr.Dataset) -> tuple[Fields, dict[str, Any]]:
    months = _calendar_months(series)
    warn(f"a climatology has no separate years, so years, {_listed(OVER_YEARS)} are left out.")
    return _of_months(months), {"period": months.attrs["period"] or "climatology"}


def _of_record(series: xr.Dataset, periods: Periods) -> tuple[Fields, dict[str, Any]]:
    time, by_month = periods.name, periods.step != "year"
    if by_month:
        series, periods = monthly_means(series, periods)
        typical = _calendar_months(series)
    numbers, year_of, steps = np.unique(
        periods.months // 12, return_inverse=True, return_counts=True
    )
    yearly = aggregate(series, "year")
    annual = yearly["value"].variable
    held = steps == (12 if by_month else 1)
    if annual.chunks is None:  # a table may run on for years with no radiation in it
        held &= annual.notnull().any([dim for dim in annual.dims if dim != time]).values
    whole = numbers[held]
    inputs = {str(name): yearly[name].variable for name in yearly.data_vars}
    names = ("annual_mean", "years", *OVER_YEARS * (whole.size >= FEWEST_YEARS))
    fields = _by_place(_of_years, inputs | {"numbers": xr.Variable(time, numbers)}, time, names)
    if by_month:
        # Where there are whole years, the months are theirs. Elsewhere they are what there is.
        counted = series["value"].variable.where(annual.notnull().isel({time: year_of}))
        months = grouped_mean(counted, time, periods.months % 12, periods.days, np.zeros(12))
        months = xr.Variable(typical.dims, months.transpose(time, ...).data)
        found = _of_months(typical.copy(data=months.fillna(typical.variable).data))
        fields["annual_mean"] = fields["annual_mean"].fillna(found["annual_mean"])
        fields = found | fields
    else:
        warn("annual means have no months, so worst_month and worst_month_mean are left out.")
    fields["years"] = fields["years"].astype(np.int16)
    first, last = (whole if whole.size else numbers)[[0, -1]]
    attrs = {"period": str(first) if first == last else f"{first} to {last}"}
    if whole.size < FEWEST_YEARS:
        warn(
            f"{_listed(OVER_YEARS)} are left out: they need {FEWEST_YEARS} whole years, and the "
            f"record has {whole.size}."
        )
    return fields, attrs


def _listed(names: tuple[str, ...]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}"


def _calendar_months(series: xr.Dataset) -> xr.DataArray:
    months = twelve_months(series[["value", *series.coords]])
    return months["value"].transpose("month", ...).assign_attrs(period=months.attrs["period"])


def _of_months(months: xr.DataArray) -> Fields:
    names = ("annual_mean", WORST_MONTH, "worst_month_mean")
    inputs = {"months": months.variable, "days": months["days"].variable}
    return _by_place(_darkest, inputs, "month", names)


def _darkest(months: np.ndarray, days: np.ndarray) -> dict[str, np.ndarray]:
    lowest = months.min(axis=0)
    return {
        "annual_mean": np.average(months, axis=0, weights=days.ravel()),
        WORST_MONTH: np.where(np.isnan(lowest), np.nan, months.argmin(axis=0) + 1),
        "worst_month_mean": lowest,
    }


def _by_place(kernel: Any, inputs: Fields, along: str, names: tuple[str, ...]) -> Fields:
    """Run a kernel on all the steps of a few places at a time."""
    first = next(iter(inputs.values())).transpose(along, ...)
    like = first[0]
    if like.chunks is not None:
        tile = block_shape(first.shape, [len(first), *[1] * like.ndim])[1:]
        like = like.chunk(dict(zip(like.dims, map(min, tile, like.data.chunksize), strict=True)))
    return apply_blocks(kernel, inputs, dict.fromkeys(names, first.dtype), like=like)


def _of_years(
    value: np.ndarray, numbers: np.ndarray, error: np.ndarray | None = None
) -> dict[str, np.ndarray]:
    """The arrays have a leading axis of years, whose `numbers` may have gaps."""
    values = value.astype(float)
    count, mean = np.isfinite(values).sum(axis=0), _mean(values)
    deviation = np.sqrt(np.nansum((values - mean) ** 2, axis=0) / np.maximum(count - 1, 1))
    sigma = deviation if error is None else np.hypot(deviation, _mean(error))
    flat, enough = values.reshape(len(values), -1), count >= FEWEST_YEARS
    trend = np.full((2, flat.shape[1]), np.nan)
    places = np.flatnonzero(enough)
    for batch in np.array_split(places, 1 + places.size * len(values) ** 2 // BLOCK_VALUES):
        if batch.size:
            series = flat[:, batch].T
            trend[:, batch] = 10 * theil_sen(numbers.ravel(), series), mann_kendall(series)
    return {
        "years": count,
        "annual_mean": mean,
        "interannual_variability": 100 * deviation / np.where(enough & (mean > 0), mean, np.nan),
        "p90": np.where(enough, mean - _Z90 * sigma, np.nan),
        TREND: trend[0].reshape(mean.shape),
        P_VALUE: trend[1].reshape(mean.shape),
    }


def _mean(values: np.ndarray) -> np.ndarray:
    count = np.isfinite(values).sum(axis=0)
    return np.nansum(values, axis=0) / np.where(count, count, np.nan)


def theil_sen(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The median of the slopes between all pairs of points (Sen, 1968), for each row of `y`."""
    earlier, later = np.triu_indices(x.size, 1)
    slopes = np.sort((y[:, later] - y[:, earlier]) / (x[later] - x[earlier]))  # NaN goes last
    count = np.isfinite(slopes).sum(axis=1, keepdims=True)
    return np.take_along_axis(slopes, np.hstack([(count - 1) // 2, count // 2]), 1).mean(axis=1)


def mann_kendall(y: np.ndarray) -> np.ndarray:
    """The two-sided p-value of no trend in each row, corrected for ties and continuity."""
    from scipy.special import erfc

    earlier, later = np.triu_indices(y.shape[1], 1)
    score = np.nansum(np.sign(y[:, later] - y[:, earlier]), axis=1)
    n, ties = np.isfinite(y).sum(axis=1), (y[:, :, None] == y[:, None]).sum(axis=2)
    # Each of t equal values adds (t − 1)(2t + 5), which makes the usual t (t − 1)(2t + 5).
    tied = (np.maximum(ties - 1, 0) * (2 * ties + 5)).sum(axis=1)
    variance = (n * (n - 1) * (2 * n + 5) - tied) / 18
    return erfc(np.maximum(np.abs(score) - 1, 0) / np.sqrt(2 * np.maximum(variance, 1)))
