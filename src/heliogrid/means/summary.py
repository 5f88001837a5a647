"""One field for the year, for each season or for each month: what a map or a layer shows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import as_indexer
from heliogrid.conventions.quantities.variables import VARIABLES, radiation_factor
from heliogrid.conventions.space.axes import SEASON, find_time
from heliogrid.conventions.time.calendars import MONTH_DAYS, MONTH_NAMES, day_of_year
from heliogrid.conventions.time.coverage import days_needed, standing_months
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.seasons import Seasons, month_number, parse_seasons
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.ratios import DENOMINATORS
from heliogrid.means.series import WHOLE_YEAR, aggregate, mean_days, mean_of_groups, typical_year

PERIOD = "period"
ANNUAL = "annual"
UNDATED = "undated"
"""The label of a field that changes with time, and does not say which time it is of."""


@dataclass(frozen=True)
class Summary:
    field: xr.DataArray
    """Along PERIOD, whose labels are ANNUAL, the seasons' or the months' names, or dates."""
    span: str | None
    """The dates behind it, if they are known."""
    year_days: np.ndarray | None = None
    """The days in each period, if they are whole years."""

    @property
    def labels(self) -> list[str]:
        return self.field[PERIOD].values.tolist()


def summarise(field: xr.DataArray, by: str, seasons: str | Seasons | None = None) -> Summary:
    """Means weighted by days, lazily. The clearness index is mean H over mean H0.

    "annual", "season" and "month" are long-term means. "year" gives each calendar year, as
    `aggregate` does, and "step" keeps the field's own steps. A mean needs all its months.
    """
    if by not in (ANNUAL, "year", "season", "month", "step"):
        raise HeliogridError(f"--by '{by}' is not annual, year, season, month or step.")
    if seasons is not None and by != "season":
        raise HeliogridError("--seasons goes with --by season. Add that, or leave it out.")
    if find_time(field) is None:
        return _undated(field, ANNUAL if by == "year" else by)
    periods = periods_of(field)
    field = field if periods.name in field.dims else field.expand_dims(periods.name)
    if by == "year" and (years := _each_year(field, periods)):
        return years
    by = ANNUAL if by == "year" else by
    one_season = periods.axis == SEASON and len(periods) == 1
    if by == "step" or (by == ANNUAL and one_season):
        return Summary(_labelled(field, periods.name, _step_labels(periods)), _span(periods))
    return _long_term_means(field, periods, by, seasons)


def _span(periods: Periods) -> str | None:
    return periods.span() if periods.axis == "time" else None


def _undated(field: xr.DataArray, by: str) -> Summary:
    """A field with no time, which is called annual only if it says so."""
    if by not in (ANNUAL, "step"):
        raise HeliogridError(f"no {by} can be made from no months. Choose another --by.")
    label = _undated_label(field)
    yearly = by == ANNUAL if label == ANNUAL else _may_be_annual(field)
    days = MONTH_DAYS.sum(keepdims=True).astype(float) if yearly else None
    return Summary(_labelled(field.expand_dims(PERIOD), PERIOD, [label]), None, days)


def _each_year(field: xr.DataArray, periods: Periods) -> Summary | None:
    """The mean of each whole calendar year. None if the record has no separate, whole years."""
    if not periods.is_record:
        return None
    if periods.step == "year":
        whole = np.arange(len(periods))
    elif periods.within_months:
        months, stands = standing_months(periods)
        year_of_month = np.unique(months // 12, return_inverse=True)[1]
        whole = np.flatnonzero(np.bincount(year_of_month, stands) == 12)
    else:
        return None
    if not whole.size:
        return None
    means = aggregate(field, "year").isel({periods.name: as_indexer(whole)})
    years = periods_of(means)
    means = _labelled(means.assign_attrs(field.attrs), periods.name, _step_labels(years))
    return Summary(means, years.span(), years.days)


def _long_term_means(
    field: xr.DataArray, periods: Periods, by: str, seasons: str | Seasons | None
) -> Summary:
    """The typical year's mean, seasons or months, as far as the record has their months."""
    runs = {
        ANNUAL: {ANNUAL: range(1, 13)},
        "season": parse_seasons(seasons),
        "month": {name: (month,) for month, name in enumerate(MONTH_NAMES, 1)},
    }[by]
    members = {}
    if not periods.within_months or standing_months(periods)[1].any():
        typical, parts = typical_year(_as_dataset(field), periods)
        members = {name: own for name, run in runs.items() if (own := _members(parts, run))}
    if by == ANNUAL and not members and periods.axis != SEASON:
        return _mean_of_record(field, periods)
    if not members:
        raise HeliogridError(f"no {by} can be made from {periods.describe()}. Choose another --by.")
    if by == "season" and (lacking := [name for name in runs if name not in members]):
        warn(f"the data lacks months of {', '.join(lacking)}; left out.")

    chosen = np.concatenate(list(members.values()))
    groups = np.repeat(np.arange(len(members)), list(map(len, members.values())))
    steps, weights = typical.isel({parts.name: as_indexer(chosen)}), mean_days(parts[chosen])
    lengths = np.bincount(groups, weights)
    means = _as_field(mean_of_groups(steps, parts[chosen], groups, weights, lengths), field)
    year_days = lengths if by == ANNUAL else None
    return Summary(_labelled(means, parts.name, list(members)), _span(periods), year_days)


def _mean_of_record(field: xr.DataArray, periods: Periods) -> Summary:
    """A record that lacks some months has no annual mean. Its own is labelled with its dates."""
    held = np.flatnonzero(periods.month_weights.any(axis=1))
    label = _span(periods) or ", ".join(MONTH_NAMES[month][:3] for month in held)
    if len(periods) > 1:
        warn(f"the data does not cover a whole year, so this is its mean over {label}.")
    one_group, needed = np.zeros(len(periods), int), days_needed(periods.days.sum(keepdims=True))
    mean = mean_of_groups(_as_dataset(field), periods, one_group, mean_days(periods), needed)
    return Summary(_labelled(_as_field(mean, field), periods.name, [label]), None)


def _as_dataset(field: xr.DataArray) -> xr.Dataset:
    return field.to_dataset(name=field.name or "value")


def _as_field(means: xr.Dataset, field: xr.DataArray) -> xr.DataArray:
    return means[field.name or "value"].rename(field.name).assign_attrs(field.attrs)


def _members(parts: Periods, months: Sequence[int]) -> list[int]:
    """The parts of the year that make up some months, or none if they cannot."""
    wanted, held = np.isin(np.arange(1, 13), months), parts.month_weights > 0
    inside = ~held[~wanted].any(axis=0)
    return np.flatnonzero(inside).tolist() if held[wanted][:, inside].any(axis=1).all() else []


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


def _labelled(field: xr.DataArray, time: str, labels: list[str]) -> xr.DataArray:
    stale = [
        name
        for name, coord in field.coords.items()
        if time in coord.dims or (not coord.ndim and coord.dtype.kind in "MO")
    ]
    field = field.drop_vars(stale).transpose(time, ...)
    field = field if time == PERIOD else field.rename({time: PERIOD})
    return field.assign_coords({PERIOD: np.array(labels, object)})


def _step_labels(periods: Periods) -> list[str]:
    if periods.axis == SEASON:
        return periods.undated_labels().tolist()
    if periods.step == "month" and not periods.is_record:
        return [MONTH_NAMES[month] for month in periods.months % 12]
    if periods.axis != "time":
        return [f"day {day}" for day in day_of_year(periods.start, periods.calendar)]
    return [periods[step : step + 1].span() for step in range(len(periods))]
