"""One field for the year, for each season or for each month: what a map or a layer shows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import as_indexer
from heliogrid.conventions.choices import (
    spelled,
)
from heliogrid.conventions.quantities.variables import VARIABLES, radiation_factor
from heliogrid.conventions.space.axes import find_time
from heliogrid.conventions.time.calendars import MONTH_DAYS, MONTH_NAMES, day_of_year
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.seasons import Seasons, month_number, parse_seasons
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.coverage import days_needed, standing_months
from heliogrid.means.ratios import DENOMINATORS
from heliogrid.means.series import WHOLE_YEAR, mean_days, mean_of_groups, typical_year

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
    year_days: float | None = None
    """The days in a year, if the one period is a whole year."""

    @property
    def labels(self) -> list[str]:
        return self.field[PERIOD].values.tolist()


def summarise(field: xr.DataArray, by: str, seasons: str | Seasons | None = None) -> Summary:
    """Means weighted by days, lazily. By "step", the field's own steps are kept.

    A mean needs all its months. A record that lacks some months of the year has no annual mean:
    its own mean is given instead, and labelled with its dates. A field with no time is called
    annual only if it says so. The clearness index is mean H over mean H0.
    """
    by = spelled(by, ANNUAL)
    if seasons is not None and by != "season":
        raise HeliogridError("--seasons goes with --by season. Add that, or leave it out.")
    runs = {
        ANNUAL: {ANNUAL: range(1, 13)},
        "season": parse_seasons(seasons),
        "month": {name: (month,) for month, name in enumerate(MONTH_NAMES, 1)},
        "step": {},
    }.get(by)
    if runs is None:
        raise HeliogridError(f"--by '{by}' is not annual, season, month or step.")
    if find_time(field) is None:
        if by not in (ANNUAL, "step"):
            raise HeliogridError(f"no {by} can be made from no months. Choose another --by.")
        label = _undated_label(field)
        yearly = by == ANNUAL if label == ANNUAL else _may_be_annual(field)
        days = float(MONTH_DAYS.sum()) if yearly else None
        return Summary(_labelled(field.expand_dims(PERIOD), PERIOD, [label]), None, days)
    periods = periods_of(field)
    time, span = periods.name, periods.span() if periods.axis == "time" else None
    field = field if time in field.dims else field.expand_dims(time)
    if by == "step" or (by == ANNUAL and time == "season" and len(periods) == 1):
        return Summary(_labelled(field, time, _step_labels(field, periods)), span)

    def means(
        data: xr.Dataset, steps: Periods, groups: np.ndarray, needed: np.ndarray
    ) -> xr.DataArray:
        found = mean_of_groups(data, steps, groups, mean_days(steps), needed)
        return found[key].rename(field.name).assign_attrs(field.attrs)

    key, members = field.name or "value", {}
    data = field.to_dataset(name=key)
    if not periods.within_months or standing_months(periods)[1].any():
        typical, parts = typical_year(data, periods)
        members = {name: own for name, run in runs.items() if (own := _members(parts, run))}
    if by == ANNUAL and not members and time != "season":
        held = np.flatnonzero(periods.month_weights.any(axis=1))
        label = span or ", ".join(MONTH_NAMES[month][:3] for month in held)
        if len(periods) > 1:
            warn(f"the data does not cover a whole year, so this is its mean over {label}.")
        needed = days_needed(periods.days.sum(keepdims=True))
        mean = means(data, periods, np.zeros(len(periods), int), needed)
        return Summary(_labelled(mean, time, [label]), None)
    if not members:
        raise HeliogridError(f"no {by} can be made from {periods.describe()}. Choose another --by.")
    if by == "season" and (lacking := [name for name in runs if name not in members]):
        warn(f"the data lacks months of {', '.join(lacking)}; left out.")
    chosen = np.concatenate(list(members.values()))
    groups = np.repeat(np.arange(len(members)), list(map(len, members.values())))
    lengths = np.bincount(groups, mean_days(parts[chosen]))
    found = means(typical.isel({parts.name: as_indexer(chosen)}), parts[chosen], groups, lengths)
    year_days = float(lengths[0]) if by == ANNUAL else None
    return Summary(_labelled(found, parts.name, list(members)), span, year_days)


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


def _step_labels(field: xr.DataArray, periods: Periods) -> list[str]:
    if periods.name == "season":
        return field["season"].values.tolist()
    if periods.step == "month" and (periods.axis != "time" or periods.climatology):
        return [MONTH_NAMES[month] for month in periods.months % 12]
    if periods.axis != "time":
        return [f"day {day}" for day in day_of_year(periods.start, periods.calendar)]
    return [periods[step : step + 1].span() for step in range(len(periods))]
