"""Sunshine derived from cloud cover or from direct irradiance."""

import re

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality.limits import (
    FULL_SUN,
    GRAZING_SUN,
    MOST_IMPOSSIBLE,
    TWILIGHT_SLACK,
    WHOLE_SKY,
)
from heliogrid.conventions.quality.sample import Sample, in_runs, shortest_run
from heliogrid.conventions.quantities.direct import HORIZONTAL, plane_of
from heliogrid.conventions.quantities.numbers import as_numbers, without_undeclared
from heliogrid.conventions.quantities.sunshine import settle_sunshine
from heliogrid.conventions.quantities.units import (
    FRACTION,
    HOURS_A_DAY,
    parse_radiation_units,
    parse_units,
)
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.time.bounds import BOUNDS
from heliogrid.conventions.time.calendars import DAY, HOUR, day_of_year
from heliogrid.conventions.time.daylight import Daylight, true_noon
from heliogrid.conventions.time.grid_days import gather_days
from heliogrid.conventions.time.running import Accumulating, of_each_step
from heliogrid.conventions.time.step_samples import sample_record
from heliogrid.errors import HeliogridError

# Doorenbos and Pruitt (1977): relative sunshine for 0 to 10 tenths of cloud.
_SUNSHINE_UNDER_CLOUD = [0.95, 0.85, 0.80, 0.75, 0.65, 0.55, 0.50, 0.40, 0.30, 0.15, 0.05]
_TENTHS = {
    r"o[ck]tas?|eighths?|1/8": 1.25,
    r"tenths?": 1.0,
}

SUNSHINE_THRESHOLD = 120
"""W m-2 of direct normal irradiance above which the sun is said to shine (WMO)."""


# From cloud


def from_cloud(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    """Relative sunshine by Doorenbos and Pruitt's table, interpolated linearly.

    Steps shorter than a day are first averaged over the daylight, as night's cloud hides no sun.
    """
    found, units = found.holding(as_numbers(found.field, reading.scale)), _units(found, reading)
    to_tenths = tenths_of_cloud(units)
    in_percent = to_tenths < 1
    if in_percent and reading.units is None and sampler:
        _check_percent(found, sampler)
    stored = without_undeclared(found, reading.scale or 1)
    found = of_each_step(stored, sampler, None).times(to_tenths)
    if found.periods.step == "part of a day":
        found = gather_days(found, "mean")
    tenths = found.field
    fraction = xr.apply_ufunc(
        _look_up, tenths.variable, dask="parallelized", output_dtypes=[tenths.dtype]
    )
    found = found.holding(tenths.copy(data=fraction.data))
    derivation = "from cloud cover, by the table of Doorenbos and Pruitt (1977)"
    try:
        return _as_sunshine(found, FRACTION, units, derivation, sampler)
    except HeliogridError as error:  # which speaks of sunshine, where the fault may be the cloud's
        sample = sampler(stored, "day_length") if sampler else None
        if sample is None or sample.peak * to_tenths <= 10 * WHOLE_SKY:
            raise
        raise HeliogridError(
            f"'{tenths.name}' is in '{units}' but reaches {sample.peak:.4g}, more than the whole "
            "sky. Pass --units %, okta or tenths, or --scale; and give means, not sums."
        ) from error


def tenths_of_cloud(units: str) -> float:
    """Tenths of the sky in one of `units`."""
    if (share := parse_units(units)) and share.relative:
        return 10 * share.factor
    for spelling, tenths in _TENTHS.items():
        if re.fullmatch(spelling, units.strip().lower()):
            return tenths
    raise HeliogridError(
        f"cloud cover is in '{units}'. Pass --units with %, fraction, okta or tenths."
    )


def _check_percent(cloud: Interpreted, sampler: Sampler) -> None:
    """Refuse fractions that are labelled as percent. They would pass for a cloudless sky."""
    if (sample := sampler(cloud, "day_length")) is None:
        return
    if 0 < sample.peak <= WHOLE_SKY:
        raise HeliogridError(
            f"'{cloud.field.name}' is said to be in percent but never exceeds 1. "
            "Pass --units fraction, or insist with --units %."
        )
    if _has_run_of_fractions(sample):
        raise HeliogridError(
            f"'{cloud.field.name}' is said to be in percent, but some of its steps seem to hold "
            "fractions. Run those files separately with --units fraction, or insist with --units %."
        )


def _has_run_of_fractions(sample: Sample) -> bool:
    """Whether a run of steps has cloud, yet stays under 1 %, at most of its places."""
    cloudy, over_one = sample.values > 0, sample.values > WHOLE_SKY
    in_long_run = in_runs(cloudy & ~over_one, over_one) >= shortest_run(sample.periods)
    return bool((in_long_run.sum(axis=1) > cloudy.sum(axis=1) / 2).any())


def _look_up(tenths: np.ndarray) -> np.ndarray:
    fraction = np.interp(tenths, np.arange(11), _SUNSHINE_UNDER_CLOUD)
    slack = 10 * (WHOLE_SKY - 1)
    impossible = (tenths < -slack) | (tenths > 10 + slack)
    # Impossible cloud becomes impossible sunshine, to be counted with the rest.
    return np.where(impossible, -1, fraction).astype(tenths.dtype)


# From direct irradiance


def from_dni(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    """Hours a day with direct normal irradiance above the WMO's threshold.

    Direct irradiance on the horizontal, such as ERA5's `fdir`, is first turned to face the sun.
    """
    units, horizontal = _units(found, reading), plane_of(found.field) == HORIZONTAL
    found = _mean_irradiance(found, reading, sampler)
    derivation = f"from direct normal irradiance (dni) above {SUNSHINE_THRESHOLD} W m-2"
    if horizontal:
        _check_horizontal(found, sampler)
        sunny = _sunny_hours_of_horizontal(found)
        derivation += (
            f", found by dividing direct horizontal irradiance ({found.field.name}) by each "
            "step's mean cosine of the solar zenith angle"
        )
    else:
        sunny = _sunny_hours_of_normal(found)
    found = gather_days(found.holding(found.field.copy(data=sunny.data)), "sunshine")
    return _as_sunshine(found, HOURS_A_DAY, units, derivation, sampler)


def _mean_irradiance(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    """Each step's own mean in W m-2, from a power, an energy or a running total of energy."""
    longest = (found.periods.end - found.periods.start).max()
    if longest > HOUR:
        raise HeliogridError(
            f"--from dni needs hourly or finer steps, but these last {longest / HOUR:g} h. "
            "Use the hourly product."
        )
    units = _units(found, reading)
    if (labels := parse_radiation_units(units)) is None:
        raise HeliogridError(f"direct irradiance is in '{units}'. Pass --units W/m2 or J/m2.")
    found = found.holding(as_numbers(found.field, reading.scale))
    found = without_undeclared(found, reading.scale or 1)
    joules = labels.factor * 1e6
    if labels.power:
        return of_each_step(_with_means_before_stamps(found), sampler, None).times(joules / DAY)
    # Unlike radiation on the level, the beam does not fade through the afternoon.
    found = of_each_step(found, sampler, Accumulating("sunshine", FULL_SUN / labels.factor))
    seconds = HOUR if labels.per == "hour" else found.periods.end - found.periods.start
    return found.times(joules / seconds)


def _with_means_before_stamps(found: Interpreted) -> Interpreted:
    """Move ECMWF's mean rates, such as `avg_sdirswrf`, back to the steps that end at their stamps.

    With neither bounds nor cell_methods they were taken for instants, half a step too late.
    """
    periods, attrs = found.periods, found.field.attrs
    described = re.match(r"(?i)(time.)?mean surface", str(attrs.get("long_name", "")))
    averaged = described or attrs.get("GRIB_stepType") == "avg"
    step = int(np.median(periods.end - periods.start))
    around_whole_steps = (periods.end % step == step // 2).all()
    if averaged and around_whole_steps and not periods.evidence.startswith(BOUNDS):
        return found.later(-step // 2).noting("period", "but means end at their stamps")
    return found


def _sunny_hours_of_normal(found: Interpreted) -> xr.Variable:
    """A step counts as wholly sunny or not at all."""
    dni = found.field.variable
    hours = found.along_time((found.periods.end - found.periods.start) / HOUR).astype(dni.dtype)
    return hours.where(dni > SUNSHINE_THRESHOLD, 0).where(dni.notnull()).transpose(*dni.dims)


def _check_horizontal(found: Interpreted, sampler: Sampler | None) -> None:
    """Refuse light that the horizontal could not have received when the stamps say it did."""
    if (sample := sample_record(found, sampler)) is None:
        return
    sun, start = sample.sun_at(sample.periods.start)
    seconds = (sample.periods.end - sample.periods.start)[:, None]
    cos_zenith = sun.exposure(start, start + seconds) / seconds
    excess = np.maximum(sample.values - FULL_SUN * 1e6 * (cos_zenith + TWILIGHT_SLACK), 0)
    if np.nansum(excess) > MOST_IMPOSSIBLE * np.nansum(np.abs(sample.values)):
        raise HeliogridError(
            f"'{found.field.name}' is direct irradiance on the horizontal by its labels, but is "
            "brighter than the sun's height allows. Check --units, and that its times are UTC. "
            "If it faces the sun, name it dni."
        )


def _sunny_hours_of_horizontal(found: Interpreted) -> xr.Variable:
    if found.lon is None:
        raise HeliogridError(
            "direct irradiance on the horizontal needs a longitude, to place the sun. "
            "Add a coordinate named 'lon'."
        )
    periods, direct = found.periods, found.field.variable
    inputs = {
        "direct": direct,
        "start": found.along_time(periods.start % DAY),
        "seconds": found.along_time(periods.end - periods.start),
        "day": found.along_time(day_of_year(periods.start, periods.calendar)),
        "lat": found.lat,
        "lon": found.lon,
    }
    return apply_blocks(_sunny_hours, inputs, {"hours": direct.dtype}, like=direct)["hours"]


def _sunny_hours(
    direct: np.ndarray,
    start: np.ndarray,
    seconds: np.ndarray,
    day: np.ndarray,
    lat: np.ndarray,
    lon: np.ndarray,
) -> dict[str, np.ndarray]:
    """Hours of sunshine in steps that have a mean `direct` irradiance on the horizontal.

        DNI = direct / mean cos(zenith)

    Both means are taken over the part of the step for which the sun is up, and only that part can
    be sunny. A sun under GRAZING_SUN counts as that high, so that noise is not divided by nothing.
    """
    sun, since_noon = Daylight(lat, day), start - true_noon(lon, day)
    lit = sun.lit(since_noon, since_noon + seconds)
    exposure = sun.exposure(since_noon, since_noon + seconds)
    exposure = np.maximum(exposure, lit * np.sin(np.radians(GRAZING_SUN)))
    sunny = direct * seconds > SUNSHINE_THRESHOLD * exposure
    hours = np.where(sunny, lit / HOUR, 0)
    return {"hours": np.where(np.isnan(direct), np.nan, hours)}


# Either way


def _units(found: Interpreted, reading: Reading) -> str:
    return str(reading.units or found.field.attrs.get("units", ""))


def _as_sunshine(
    found: Interpreted, units: str, origin: str, derivation: str, sampler: Sampler | None
) -> Interpreted:
    """Check derived sunshine as any other, and record how it came from the `origin` units."""
    found.field.attrs = {"units": units, "sunshine_derivation": derivation}
    found = settle_sunshine(found, Reading(units=units), sampler)
    found.evidence["units"] = f"'{origin}'; sunshine is derived {derivation}"
    return found
