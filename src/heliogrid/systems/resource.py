"""What a record says of the sun at some places: twelve months and, if it has them, real days."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from heliogrid.conventions.layout import COORDINATES
from heliogrid.conventions.quantities.variables import GLOBAL, bounds_of
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.stamps import check_distinct, periods_of
from heliogrid.errors import warn
from heliogrid.means.series import twelve_months
from heliogrid.models.uncertainty import for_means
from heliogrid.sun.daily import METHODS, Array, daily_geometry
from heliogrid.systems import days

FIRST_YEAR = 2001
"""Synthetic years are dated from this one, and have no leap days."""
MONTH_OF_DAY = np.repeat(np.arange(12), calendars.MONTH_DAYS)
FEWEST_DAYS = 10
"""That give a month of a daily record a mean, from which to fill its gaps."""
MOST_ABSENT = 2
"""Months with no such mean in any year, which are drawn between their neighbours."""

_LOWER = bounds_of(GLOBAL)[0]


def month_of(dates: Array) -> Array:
    """From 0 to 11."""
    return dates.astype("M8[M]").astype(int) % 12


def day_of_year(dates: Array) -> Array:
    return (dates - dates.astype("M8[Y]")).astype(int) + 1


def is_leap_day(dates: Array) -> Array:
    return (month_of(dates) == 1) & (day_of_year(dates) == 60)


def extraterrestrial(lat: Array, day: Array) -> tuple[Array, Array]:
    """H0 and the day's length, as (day, place)."""
    return daily_geometry(lat, day[:, None], METHODS["cooper"])


def monthly_extraterrestrial(lat: Array) -> tuple[Array, Array]:
    """Their means, as (month, place)."""
    shares = (np.arange(12)[:, None] == MONTH_OF_DAY) / calendars.MONTH_DAYS[:, None]
    lats, which = np.unique(lat, return_inverse=True)
    above, length = extraterrestrial(lats, np.arange(1, 366))
    return (shares @ above)[:, which], (shares @ length)[:, which]


def clearness_of(radiation: Array, above: Array) -> Array:
    return np.minimum(radiation / np.maximum(above, 1e-9), 1)


@dataclass(frozen=True, eq=False)
class Resource:
    """Global radiation in MJ/m²/day. The last axis of every array is the place."""

    lat: Array
    lon: Array
    months: Array
    lower: Array | None = None
    """The months at the lower bound of their interval."""
    dates: Array | None = None
    """Of a daily record, extended to whole years."""
    days: Array | None = None
    """On those dates. Gaps are missing."""

    def at(self, places: Array | slice) -> "Resource":
        held = {name: each for name, each in vars(self).items() if each is not None}
        return replace(self, **{k: each[..., places] for k, each in held.items() if k != "dates"})

    def at_lower_bound(self) -> "Resource":
        """Each month dimmed to its lower bound, and its days in proportion."""
        assert self.lower is not None
        dimmed = replace(self, months=self.lower, lower=None)
        if self.dates is None:
            return dimmed
        ratio = self.lower / np.maximum(self.months, 1e-9)
        return replace(dimmed, days=self.days * ratio[month_of(self.dates)])

    def as_gaps(self, years: int) -> "Resource":
        """Years of which no day is known, so that all are synthetic."""
        dates = np.arange(f"{FIRST_YEAR}", f"{FIRST_YEAR + years}", dtype="M8[D]")
        dates = dates[~is_leap_day(dates)]
        return replace(self, dates=dates, days=np.full((dates.size, self.lat.size), np.nan))

    def filled(self, seed: int) -> Array:
        """The days, with synthetic ones in the gaps.

        Those of a month have the mean of its known days or, if these are few, its usual mean.
        """
        assert self.dates is not None and self.days is not None
        filled, months = self.days.copy(), month_of(self.dates)
        groups = np.unique(self.dates.astype("M8[M]"), return_inverse=True)[1]
        quantile = days.quantiles(groups, seed)
        above = extraterrestrial(self.lat, day_of_year(self.dates))[0]
        clearest = clearness_of(self.months, monthly_extraterrestrial(self.lat)[0]).max(axis=0)
        for place in np.flatnonzero(np.isnan(filled).any(axis=0)):
            gaps = np.isnan(own := filled[:, place])
            known = np.bincount(groups, ~gaps)
            found = np.bincount(groups, np.nan_to_num(own)) / np.maximum(known, 1)
            wanted = np.where(
                known[groups] < FEWEST_DAYS, self.months[months, place], found[groups]
            )
            group, h0 = groups[gaps], above[gaps, place]
            usual = np.bincount(group, h0)[group] / np.bincount(group)[group]
            mean = clearness_of(wanted[gaps], usual)
            k = days.clearness(quantile[gaps], mean, clearest[place])
            own[gaps] = days.with_means(k, mean, h0, group) * h0
        return filled


def resource_of(record: xr.Dataset) -> Resource:
    """Of every place of a record, in the order of its rows. Some may have missing months."""
    months = usual_months(record)
    lat = _by_place(record["lat"].variable, record)
    lon = _by_place(record["lon"].variable, record) if "lon" in record.coords else lat * np.nan
    lower = _by_place(months[_LOWER].variable, record, "month") if _LOWER in months else None
    found = Resource(lat, lon, _by_place(months[GLOBAL].variable, record, "month"), lower)
    if others := _other_dims(record):
        warn(f"the radiation is averaged over {', '.join(others)}.")
    if not has_real_days(periods := periods_of(record)):
        return found
    values = _by_place(record[GLOBAL].variable, record, periods.name)
    dates, valid = _gregorian(periods)
    valid &= np.isfinite(values).any(axis=1)
    if not valid.any():
        return found
    whole = _whole_years(dates[valid])
    daily = np.full((whole.size, lat.size), np.nan)
    daily[np.searchsorted(whole, dates[valid])] = values[valid]
    return replace(found, dates=whole, days=daily)


def has_real_days(periods: Periods) -> bool:
    """The days of a climatology are means, which have lost their spells."""
    return periods.step == "day" and periods.is_record


def usual_months(record: xr.Dataset) -> xr.Dataset:
    """`twelve_months`, but a daily record may have wide gaps, since they will be filled."""
    if not has_real_days(periods := periods_of(record)):
        return twelve_months(record)
    check_distinct(periods)
    names = [name for name in (GLOBAL, _LOWER) if name in record]
    means, time, month = for_means(record), periods.name, periods.months % 12
    above = monthly_extraterrestrial(_by_place(record["lat"].variable, record))[0]
    sizes = {dim: record.sizes[dim] for dim in find_axes(record).space}
    months = {}
    for name in names:
        values = _by_place(means[name].variable, record, time)
        members = (np.arange(12)[:, None] == month).astype(float)
        known = members @ np.isfinite(values)
        found = members @ np.nan_to_num(values) / np.where(known >= FEWEST_DAYS, known, np.nan)
        months[name] = (("month", *sizes), _bridged(found, above).reshape(12, *sizes.values()))
    placed = {name: each.variable for name, each in record.coords.items() if time not in each.dims}
    placed["month"] = xr.Variable("month", np.arange(1, 13), COORDINATES["month"])
    return xr.Dataset(months, placed, means.attrs)


def _bridged(months: Array, above: Array) -> Array:
    """With absent months drawn between their neighbours, unless they may be the hardest."""
    absent = np.isnan(months)
    for place in np.flatnonzero(np.isin(absent.sum(axis=0), range(1, MOST_ABSENT + 1))):
        own, lacking = months[:, place], absent[:, place]
        if not lacking[(np.nanargmin(own) + np.array([-1, 1])) % 12].any():
            k = clearness_of(own, above[:, place])[~lacking]
            between = np.interp(np.arange(12), np.flatnonzero(~lacking), k, period=12)
            own[lacking] = (between * above[:, place])[lacking]
    return months


def _other_dims(record: xr.Dataset) -> list[str]:
    usual = (periods_of(record).name, *find_axes(record).space)
    return [str(dim) for dim, size in record[GLOBAL].sizes.items() if dim not in usual and size > 1]


def _by_place(values: xr.Variable, record: xr.Dataset, *leading: str) -> Array:
    sizes = {dim: values.sizes[dim] for dim in leading}
    sizes |= {dim: record.sizes[dim] for dim in find_axes(record).space}
    others = [dim for dim in values.dims if dim not in sizes]
    values = values.to_base_variable()
    array = (values.mean(others) if others else values).set_dims(sizes).values
    return array.astype(float).reshape(*array.shape[: len(leading)], -1)


def _gregorian(periods: Periods) -> tuple[Array, Array]:
    """Each step's date, and whether there is such a date: a model's calendar has a 30 February."""
    middle = (periods.start + periods.end) // 2
    months = calendars.month_of(middle, periods.calendar)
    day = (middle - calendars.month_start(months, periods.calendar)) // calendars.DAY
    first = (months - 12 * 1970).astype("M8[M]")
    dates = first.astype("M8[D]") + day.astype(int)
    return dates, dates.astype("M8[M]") == first


def _whole_years(dates: Array) -> Array:
    """The fewest whole years that hold some dates, so that every season has the same weight.

    Years that hold none of them are left out.
    """
    first, last = dates.min(), dates.max()
    spans = []
    for start in (first.astype("M8[Y]"), first.astype("M8[M]"), first):
        month = start.astype("M8[M]")
        into = start - month.astype("M8[D]")
        into = np.minimum(into, np.timedelta64(27 if month_of(start) == 1 else 30, "D"))
        years = (last - into).astype("M8[M]") - month
        years = years.astype(int) // 12 + 1
        spans.append((years, *((month + 12 * n).astype("M8[D]") + into for n in (0, years))))
    _, start, end = min(spans, key=lambda span: span[0])
    whole = np.arange(start, end)
    year = (np.cumsum(~is_leap_day(whole)) - 1) // 365
    return whole[np.isin(year, year[np.searchsorted(whole, dates)])]
