"""Steps shorter than a day, gathered into local solar days."""

from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions.interpreted import Interpreted
from heliogrid.conventions.quality import limits
from heliogrid.conventions.quantities.variables import COMPANIONS
from heliogrid.conventions.time.calendars import DAY, HOUR, day_of_year, iso_day
from heliogrid.conventions.time.daylight import Daylight, has_extremes, noon_at, sun_at
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.spacing import around
from heliogrid.errors import HeliogridError, warn

LONGEST_STEP = 6 * HOUR
_REACH = (DAY + LONGEST_STEP) / 2
_AT_ONCE = 100_000  # values, which stay in the cache
_STEP = "_step"
_EXTREMES = {"max": np.fmax, "min": np.fmin}


def gather_days(found: Interpreted, how: str = "sum") -> Interpreted:
    """The "sum", "max" or "min" of each local mean solar day, or the "mean" of its daylight.

    A day is missing unless its values cover it, by the rule of `daylight`. The sum of a "sample"
    is of the last hour of each step, weighted by H0. Typical days give their months.
    """
    field, axes, periods = found.field, found.axes, found.periods
    if (periods.end - periods.start).max() > LONGEST_STEP:
        raise HeliogridError(
            "steps of over 6 hours cannot be put into local days. Use finer or daily data, or "
            "pass --period day if each stands for its day."
        )
    if axes.lon is None:
        raise HeliogridError("local days need a longitude. Add a coordinate named 'lon'.")
    lat, lon, dim = field[axes.lat].variable, field[axes.lon].variable, periods.name
    degrees = wrap_longitude(lon.values) if lon.chunks is None else np.array([-180, 180])
    noons = noon_at(np.array([np.nanmin(degrees), np.nanmax(degrees)]))

    if periods.typical_days:
        opens, closes = np.unique(around(periods.end, "month", periods.calendar), axis=1)
    else:
        _check_coverage(found, how)
        first = int(np.ceil((periods.start.min() - noons[0]) / DAY))
        opens = np.arange(first, int((periods.end.max() - noons[1]) // DAY) + 1) * DAY
        closes = opens + DAY
    daily = Periods(dim, opens, closes, periods.calendar)

    steps_a_day = DAY // int((periods.end - periods.start).min())
    steps_a_block = max(field.chunksizes.get(dim, [len(periods)]))
    pieces, count = [], -(-len(daily) // max(1, steps_a_block // steps_a_day))
    for part in (daily[chosen] for chosen in np.array_split(np.arange(len(daily)), count)):
        near = np.flatnonzero(
            (periods.end > part.start[0] + min(noons[1] - DAY / 2, -1))
            & (periods.start < part.end[-1] + max(noons[0] - DAY / 2, 0))
        )
        near = near if near.size else np.array([0])
        window = slice(near.min(), near.max() + 1)
        values = field.variable.isel({dim: window})
        steps = xr.Variable([_STEP if d == dim else d for d in values.dims], values.data)
        like = field.variable.isel({dim: 0}).set_dims(
            {dim: len(part), **field.isel({dim: 0}).sizes}
        )
        kernel = partial(_gather, periods=periods[window], how=how)
        edges = {"opens": xr.Variable(dim, part.start), "closes": xr.Variable(dim, part.end)}
        inputs = {"steps": steps, **edges, "lat": lat, "lon": lon}
        pieces.append(apply_blocks(kernel, inputs, {"days": field.dtype}, like=like)["days"])

    coords = {name: coord for name, coord in field.coords.items() if dim not in coord.dims}
    coords = {name: coord for name, coord in coords.items() if name not in COMPANIONS}
    joined = xr.Variable.concat(pieces, dim).transpose(*field.dims)
    result = xr.DataArray(joined, {**coords, dim: daily.dates()[0]}, name=field.name)
    return replace(found, field=daily.label_array(result.assign_attrs(field.attrs)), timing=daily)


def _check_coverage(found: Interpreted, how: str) -> None:
    """Say which days the time axis itself leaves too short, at the middle of the grid."""
    periods, name = found.periods, found.field.name
    length, brief = periods.end - periods.start, periods.end.max() - periods.start.min() < DAY
    if not brief and length.sum() == periods.end.max() - periods.start.min():
        return
    assert found.lon is not None
    lat, lon = (float(v[tuple(n // 2 for n in v.shape)].values) for v in (found.lat, found.lon))
    middle = periods.start + length // 2
    sun, from_noon = sun_at(middle, periods.calendar, lat, lon)
    days, which = np.unique((middle - from_noon) // DAY, return_inverse=True)
    shares = sun.share(sun.exposure(from_noon - length / 2, from_noon + length / 2))
    short = np.bincount(which, shares) < limits.LEAST_COVERAGE
    short = ~has_extremes(np.bincount(which, length)) if how in _EXTREMES else short
    if short.all() and (brief or np.ptp(found.lon.values) < 360 * HOUR / DAY):
        fault = "less than a day" if brief else "only part of each day"
        raise HeliogridError(
            f"'{name}' covers {fault}, and radiation is estimated for whole days. "
            "Give the files of at least one whole day together, with all its hours of daylight."
        )
    if (inner := short[1:-1]).any():
        warn(
            f"'{name}' lacks hours on {inner.sum():,} days from "
            f"{iso_day(days[1:-1][inner][0] * DAY, periods.calendar)}, which are left missing."
        )


def _gather(
    steps: np.ndarray,
    opens: np.ndarray,
    closes: np.ndarray,
    lat: np.ndarray,
    lon: np.ndarray,
    periods: Periods,
    how: str,
) -> dict[str, np.ndarray]:
    length, days = periods.end - periods.start, []
    middle = periods.start + length / 2
    batch, along = max(1, _AT_ONCE // steps[0].size), (-1, *[1] * (steps.ndim - 1))
    numbers = day_of_year((opens + closes).ravel() // 2, periods.calendar)
    for first, last, number in zip(opens.ravel(), closes.ravel(), numbers, strict=True):
        noon = first + noon_at(lon, number)
        if periods.typical_days:
            own = (periods.end >= first) & (periods.end < last)
        else:
            own = np.abs(middle - np.clip(middle, np.nanmin(noon), np.nanmax(noon))) < _REACH
        day = _Day(Daylight(lat, number), how, steps.shape[1:])
        mean_noon, chosen = first + noon_at(lon), np.flatnonzero(own)
        for at in range(0, chosen.size, batch):
            some = chosen[at : at + batch]
            centre, half = (np.reshape(each[some], along) for each in (middle, length / 2))
            today = (centre >= mean_noon - DAY / 2) & (centre < mean_noon + DAY / 2)
            centre = centre - noon
            if periods.typical_days:  # its evening hours are also those before its morning
                centre, today = (centre + DAY / 2) % DAY - DAY / 2, today | True
            day.add(steps[some], today, centre - half, centre + half)
        days.append(day.value())
    return {"days": np.concatenate(days)}


class _Day:
    """One day at many places, as its steps are added along a first axis."""

    def __init__(self, sun: Daylight, how: str, shape: tuple[int, ...]) -> None:
        self.sun, self.how = sun, how
        self.total = np.full(shape, np.nan if how in _EXTREMES else 0.0)
        self.seconds, self.weight = np.zeros((2, *shape))
        self.covered = np.zeros((2, *shape))

    def add(
        self, values: np.ndarray, today: np.ndarray, start: np.ndarray, end: np.ndarray
    ) -> None:
        known = ~np.isnan(values)
        counted = known & today
        self.seconds += (counted * (end - start)).sum(axis=0)
        if extreme := _EXTREMES.get(self.how):
            self.total = extreme(self.total, extreme.reduce(np.where(today, values, np.nan)))
            return
        if np.nanmin(np.maximum(start, -end)) < np.nanmax(self.sun.sunset):
            self.covered += (known * self.sun.weights(start, end)).sum(axis=1)
        if self.how == "mean":  # a moment more, so that polar night has a mean too
            weight = counted * (self.sun.lit(start, end) + 1e-3)
            self.weight, values = self.weight + weight.sum(axis=0), values * weight
        elif self.how == "sample":
            self.weight += (counted * self.sun.exposure(end - HOUR, end)).sum(axis=0)
        self.total += np.where(counted, values, 0).sum(axis=0, dtype=float)

    def value(self) -> np.ndarray:
        if self.how in _EXTREMES:
            return np.where(has_extremes(self.seconds), self.total, np.nan)
        factor = np.where(self.seconds > 0, self.sun.completion(self.covered), np.nan)
        if self.how == "sum":
            return self.total * factor
        weight = self.weight if self.how == "mean" else self.sun.share(self.weight)
        usable = ~np.isnan(factor) & (weight > limits.LEAST_SAMPLED * (self.how == "sample"))
        return np.divide(self.total, weight, out=np.full_like(self.total, np.nan), where=usable)
