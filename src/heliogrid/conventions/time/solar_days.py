"""Steps shorter than a day, gathered into local solar days."""

from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions.interpreted import Interpreted
from heliogrid.conventions.quantities.variables import COMPANIONS
from heliogrid.conventions.time.calendars import DAY, HOUR, day_of_year
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError

LONGEST_STEP = 6 * HOUR
_SECONDS_PER_DEGREE = DAY / 360
_STEP = "_step"
_MOST_TWILIGHT = 1.5 * HOUR
_EXTREMES = {"max": np.fmax, "min": np.fmin}


def gather_days(found: Interpreted, how: str = "sum", *, twilight: float = -90) -> Interpreted:
    """The "sum", "max" or "min" of each local mean solar day, or the "mean" of its daylight.

    A day is missing unless values cover every hour in which the sun could be up, or all 24 for an
    extreme. Satellites give none for a low sun: one under `twilight` degrees then counts as 0.
    """
    field, axes, periods = found.field, found.axes, found.periods
    if periods.end.max() - periods.start.min() < DAY:
        raise HeliogridError(
            f"'{field.name}' covers less than a day, and radiation is estimated for whole days. "
            "Give the files of at least one whole day together."
        )
    if (periods.end - periods.start).max() > LONGEST_STEP:
        raise HeliogridError(
            "steps of over 6 hours cannot be put into local days. Use finer or daily data, or "
            "pass --period day if each stands for its day."
        )
    if axes.lon is None:
        raise HeliogridError("local days need a longitude. Add a coordinate named 'lon'.")
    lat, lon, dim = field[axes.lat].variable, field[axes.lon].variable, periods.name

    degrees = wrap_longitude(lon.values) if lon.chunks is None else np.array([-180, 180])
    noons = DAY / 2 - np.array([np.nanmin(degrees), np.nanmax(degrees)]) * _SECONDS_PER_DEGREE
    first = int(np.ceil((periods.start.min() - noons[0]) / DAY))
    days = np.arange(first, int((periods.end.max() - noons[1]) // DAY) + 1) * DAY

    steps_a_day = DAY // int((periods.end - periods.start).min())
    steps_a_block = max(field.chunksizes.get(dim, [len(periods)]))
    pieces = []
    for part in np.array_split(days, -(-days.size // max(1, steps_a_block // steps_a_day))):
        near = np.flatnonzero(
            (periods.end > part[0] + noons[1] - DAY / 2)
            & (periods.start < part[-1] + noons[0] + DAY / 2)
        )
        near = near if near.size else np.array([0])
        window = slice(near.min(), near.max() + 1)
        values = field.variable.isel({dim: window})
        steps = xr.Variable([_STEP if d == dim else d for d in values.dims], values.data)
        like = field.variable.isel({dim: 0}).set_dims(
            {dim: part.size, **field.isel({dim: 0}).sizes}
        )
        kernel = partial(_gather, periods=periods[window], how=how, twilight=twilight)
        inputs = {"steps": steps, "day": xr.Variable(dim, part), "lat": lat, "lon": lon}
        pieces.append(apply_blocks(kernel, inputs, {"days": field.dtype}, like=like)["days"])

    daily = Periods(dim, days, days + DAY, periods.calendar)
    coords = {name: coord for name, coord in field.coords.items() if dim not in coord.dims}
    coords = {name: coord for name, coord in coords.items() if name not in COMPANIONS}
    joined = xr.Variable.concat(pieces, dim).transpose(*field.dims)
    result = xr.DataArray(joined, {**coords, dim: daily.dates()[0]}, name=field.name)
    return replace(found, field=daily.label_array(result.assign_attrs(field.attrs)), timing=daily)


def half_day(lat: np.ndarray) -> np.ndarray:
    """Seconds in half the year's longest day, and 30 minutes for refraction and solar time."""
    cosine = np.clip(-np.tan(np.radians(np.abs(lat))) * np.tan(np.radians(23.45)), -1, 1)
    return np.minimum(np.degrees(np.arccos(cosine)) * _SECONDS_PER_DEGREE + HOUR / 2, DAY / 2)


def noon_at(lon: np.ndarray) -> np.ndarray:
    """Mean solar noon, in seconds after midnight UTC."""
    return DAY / 2 - wrap_longitude(lon) * _SECONDS_PER_DEGREE


def _sun_height(lat: np.ndarray, from_noon: np.ndarray, day: int) -> np.ndarray:
    """Degrees, to within one."""
    year = 2 * np.pi * (day - 81) / 365
    early = 60 * (9.87 * np.sin(2 * year) - 7.53 * np.cos(year) - 1.5 * np.sin(year))
    tilt, phi = np.radians(23.45) * np.sin(year), np.radians(lat)
    hour = 2 * np.pi * (from_noon + early) / DAY
    sine = np.sin(phi) * np.sin(tilt) + np.cos(phi) * np.cos(tilt) * np.cos(hour)
    return np.degrees(np.arcsin(sine))


def _gather(
    steps: np.ndarray,
    day: np.ndarray,
    lat: np.ndarray,
    lon: np.ndarray,
    periods: Periods,
    how: str,
    twilight: float,
) -> dict[str, np.ndarray]:
    start, end, extreme = periods.start, periods.end, _EXTREMES.get(how)
    half, offset = DAY / 2 if extreme else half_day(lat), noon_at(lon)
    days = []
    for midnight, number in zip(
        day.ravel(), day_of_year(day.ravel(), periods.calendar), strict=True
    ):
        noon = midnight + offset
        covered = excused = guessed = np.zeros(steps.shape[1:])
        total = np.full(steps.shape[1:], np.nan if extreme else 0.0)
        for step in np.flatnonzero(
            (end > np.nanmin(noon) - DAY / 2) & (start < np.nanmax(noon) + DAY / 2)
        ):
            lit = np.maximum(
                np.minimum(end[step], noon + half) - np.maximum(start[step], noon - half), 0
            )
            from_noon = (start[step] + end[step]) / 2 - noon
            today = (from_noon >= -DAY / 2) & (from_noon < DAY / 2)
            valid = ~np.isnan(steps[step])
            if extreme:
                total = extreme(total, np.where(today, steps[step], np.nan))
            else:
                weight = lit / (2 * half) if how == "mean" else today
                total = total + np.where(valid, steps[step], 0) * weight
            covered = covered + valid * lit
            if twilight > -90 and end[step] - start[step] <= HOUR and not valid.all():
                height = _sun_height(lat, from_noon, number)
                excused = excused + (~valid & (height < twilight)) * lit
                guessed = guessed + (~valid & (height > 0)) * lit
        excused = excused * ((guessed <= _MOST_TWILIGHT) & (covered > 0))
        days.append(np.where(covered + excused >= 2 * half - 1, total, np.nan))
    return {"days": np.concatenate(days)}
