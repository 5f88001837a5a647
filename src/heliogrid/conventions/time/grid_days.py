"""A grid of steps shorter than a day, handed block by block to the rule that makes days."""

from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality.sample import Labels
from heliogrid.conventions.quantities.variables import COMPANIONS
from heliogrid.conventions.time import solar_days
from heliogrid.conventions.time.bounds import BOUNDS
from heliogrid.conventions.time.calendars import DAY, to_seconds
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.short_steps import ShortSteps, place_steps, usual_step
from heliogrid.conventions.time.solar_days import DayRule
from heliogrid.conventions.time.step_samples import StepSample, sample_record
from heliogrid.errors import HeliogridError, warn

_STEP = "_step"
_ONE_TIME_ZONE = 15  # degrees of longitude


def sum_steps(
    found: Interpreted, quantity: str, labels: Labels, sampler: Sampler | None
) -> Interpreted:
    """Daily amounts of "radiation" or "sunshine", in the units of `labels.factor`."""
    found = _in_order(found)
    steps = _described(found, quantity, labels)
    sample = sample_record(found, sampler) if steps.needs_placing else None
    placed = place_steps(steps, sample)
    if placed.warning:
        warn(placed.warning)
    placement = placed.placement
    blank = _blank_steps(sample, found.periods)
    found = found.times(steps.to_amounts(found.periods, placement)).later(placement.later)
    found = gather_days(found, quantity, sampled=placement.sampled, blank=blank)
    if placement.later or placement.sampled:
        found.noting("period", f"but the sun shows that the values are {placement.description}")
    how = "weighted by H0" if placement.sampled else "summed"
    return found.noting("units", f"{how} into local solar days")


def _described(found: Interpreted, quantity: str, labels: Labels) -> ShortSteps:
    periods = found.periods
    stamps = to_seconds(np.atleast_1d(found.time.values))[0]
    centred = bool(((stamps > periods.start) & (stamps < periods.end)).all())
    methods = str(found.field.attrs.get("cell_methods", ""))
    stated = None
    if "time: point" in methods:
        stated = "instants"
    elif periods.made_from:
        stated = "combined"
    elif periods.evidence.startswith(BOUNDS) or labels.span[0]:
        stated = "steps"
    name = str(found.field.name or quantity)
    return ShortSteps(name, quantity, labels, usual_step(periods), centred, stated)


def _blank_steps(sample: StepSample | None, periods: Periods) -> np.ndarray | None:
    """Which steps have no value anywhere, if the sample has seen them all."""
    if sample is None or len(sample.periods) < len(periods) or np.isnan(sample.values).all():
        return None
    return np.isnan(sample.values).all(axis=1)


def gather_days(
    found: Interpreted, how: str, *, sampled: int | None = None, blank: np.ndarray | None = None
) -> Interpreted:
    """A field by local solar days, lazily. `how` and `sampled` are as in `DayRule`.

    Days that lack steps, or have steps known to be `blank`, are reported before anything is read.
    """
    found, rule = _in_order(found), DayRule(how, sampled)
    field, periods, time = found.field, found.periods, found.periods.name
    days = solar_days.days_spanned(periods, *_west_and_east(found))
    _report_short_days(found, days, rule, np.ones(len(periods), bool) if blank is None else ~blank)

    steps_a_day = DAY // int((periods.end - periods.start).min())
    steps_a_block = max(field.chunksizes.get(time, [len(periods)]))
    blocks = int(np.ceil(len(days) / max(1, steps_a_block // steps_a_day)))
    pieces = [
        _block_of_days(found, days[chosen], rule)
        for chosen in np.array_split(np.arange(len(days)), blocks)
    ]
    coords = {
        name: coord
        for name, coord in field.coords.items()
        if time not in coord.dims and name not in COMPANIONS
    }
    values = xr.Variable.concat(pieces, time).transpose(*field.dims)
    daily = xr.DataArray(values, {**coords, time: days.dates()[0]}, name=field.name)
    return replace(found, field=days.label_array(daily.assign_attrs(field.attrs)), timing=days)


def _in_order(found: Interpreted) -> Interpreted:
    """The field in order of time, once it is seen to be one that can be put into days."""
    mend = "Use finer or daily data, or pass --period day if each stands for its day."
    solar_days.check_step(found.field.name, found.periods, mend)
    if found.lon is None:
        raise HeliogridError("local days need a longitude. Add a coordinate named 'lon'.")
    return found.steps(np.argsort(found.periods.start, kind="stable"))


def _west_and_east(found: Interpreted) -> tuple[float, float]:
    """The extreme longitudes. Lazy ones are not computed for this, and could be any."""
    lon = found.lon
    if lon is None or lon.chunks is not None:
        return -180, 180
    degrees = wrap_longitude(lon.values)
    return np.nanmin(degrees), np.nanmax(degrees)


def _block_of_days(found: Interpreted, days: Periods, rule: DayRule) -> xr.Variable:
    """Some days of a field, made from only those steps that can belong to them."""
    assert found.lon is not None
    field, periods, time = found.field.variable, found.periods, found.periods.name
    first, stop = solar_days.steps_near(periods, days, np.array(_west_and_east(found)))
    begin = min(first[0], len(periods) - 1)  # in a gap, any step will do to give the shape
    near = slice(begin, max(stop[-1], begin + 1))
    steps = field.isel({time: near})
    inputs = {
        "amounts": xr.Variable([_STEP if dim == time else dim for dim in steps.dims], steps.data),
        "day": xr.Variable(time, np.arange(len(days))),
        "lat": found.lat,
        "lon": found.lon,
    }
    one_step = field.isel({time: 0})
    like = one_step.set_dims({time: len(days), **one_step.sizes})
    kernel = partial(_kernel, periods=periods[near], days=days, rule=rule)
    return apply_blocks(kernel, inputs, {"days": field.dtype}, like=like)["days"]


def _kernel(
    amounts: np.ndarray,
    day: np.ndarray,
    lat: np.ndarray,
    lon: np.ndarray,
    periods: Periods,
    days: Periods,
    rule: DayRule,
) -> dict[str, np.ndarray]:
    steps = amounts[:, 0]  # they come first, and the axis of days then has a length of one
    return {"days": solar_days.daily_values(steps, periods, days[day.ravel()], lat, lon, rule)}


def _report_short_days(found: Interpreted, days: Periods, rule: DayRule, known: np.ndarray) -> None:
    """Warn of the days that gaps leave missing at the middle of the grid, or refuse if all are."""
    assert found.lon is not None
    periods, name = found.periods, found.field.name
    span = periods.end.max() - periods.start.min()
    brief = span < DAY
    if not len(days):
        raise solar_days.no_whole_day(name, brief=True)
    unbroken = known.all() and (periods.end - periods.start).sum() == span
    if unbroken and not brief:
        return
    lat, lon = (_at_middle(angle) for angle in (found.lat, found.lon))
    if np.isnan(lat + lon):  # off the Earth, as the corners of a satellite's view are
        return
    ones = np.where(known, 1.0, np.nan)
    short = np.isnan(solar_days.daily_values(ones, periods, days, lat, lon, rule))
    if short.all() and (brief or np.ptp(found.lon.values) < _ONE_TIME_ZONE):
        raise solar_days.no_whole_day(name, brief=brief)
    lacking = np.intersect1d(days.start[short], solar_days.days_with_gaps(periods, known, lon))
    if lacking.size:
        warn(solar_days.lacking_hours(name, lacking, periods.calendar))


def _at_middle(angle: xr.Variable) -> float:
    return float(angle[tuple(size // 2 for size in angle.shape)].values)
