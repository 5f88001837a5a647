"""Sunshine derived from cloud cover or from direct normal irradiance."""

import re

import numpy as np
import xarray as xr

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality.limits import FULL_SUN, WHOLE_SKY
from heliogrid.conventions.quality.sample import Sample, in_runs, shortest_run
from heliogrid.conventions.quantities.numbers import as_numbers, without_undeclared
from heliogrid.conventions.quantities.sunshine import settle_sunshine
from heliogrid.conventions.quantities.units import (
    FRACTION,
    HOURS_A_DAY,
    parse_radiation_units,
    parse_units,
)
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.time.calendars import DAY, HOUR
from heliogrid.conventions.time.grid_days import gather_days
from heliogrid.conventions.time.running import Accumulating, of_each_step
from heliogrid.errors import HeliogridError

# Doorenbos and Pruitt (1977): relative sunshine for 0 to 10 tenths of cloud.
_SUNSHINE_UNDER_CLOUD = [0.95, 0.85, 0.80, 0.75, 0.65, 0.55, 0.50, 0.40, 0.30, 0.15, 0.05]
_TENTHS = {
    r"o[ck]tas?|eighths?|1/8": 1.25,
    r"tenths?": 1.0,
}

SUNSHINE_THRESHOLD = 120
"""W m-2 of direct normal irradiance above which the sun is said to shine (WMO)."""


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


def from_cloud(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    """Relative sunshine by Doorenbos and Pruitt's table, interpolated linearly."""
    cloud, units = as_numbers(found.field, reading.scale), _units(found, reading)
    factor = tenths_of_cloud(units)
    doubted = reading.units is None and factor < 1
    sample = sampler(found.holding(cloud), "day_length") if sampler and doubted else None
    if sample and 0 < sample.peak <= WHOLE_SKY:
        raise HeliogridError(
            f"'{cloud.name}' is said to be in percent but never exceeds 1. "
            "Pass --units fraction, or insist with --units %."
        )
    if sample and _has_fractions(sample):
        raise HeliogridError(
            f"'{cloud.name}' is said to be in percent, but some of its steps seem to hold "
            "fractions. Run those files separately with --units fraction, or insist with --units %."
        )
    stored = without_undeclared(found.holding(cloud), reading.scale or 1)
    found = of_each_step(stored, sampler, None).times(factor)
    if found.periods.step == "part of a day":
        found = gather_days(found, "mean")
    tenths = found.field
    fraction = xr.apply_ufunc(
        _look_up, tenths.variable, dask="parallelized", output_dtypes=[tenths.dtype]
    )
    derivation = "from cloud cover, by the table of Doorenbos and Pruitt (1977)"
    found = found.holding(tenths.copy(data=fraction.data))
    try:
        return _as_sunshine(found, FRACTION, units, derivation, sampler)
    except HeliogridError as error:
        sample = sampler(stored, "day_length") if sampler else None
        if sample is None or sample.peak * factor <= 10 * WHOLE_SKY:
            raise
        raise HeliogridError(
            f"'{cloud.name}' is in '{units}' but reaches {sample.peak:.4g}, more than the whole "
            "sky. Pass --units %, okta or tenths, or --scale; and give means, not sums."
        ) from error


def _has_fractions(sample: Sample) -> bool:
    """Whether a run of steps has cloud, yet stays under 1 %, at most of its places."""
    odd, usual = (sample.values > 0) & (sample.values <= WHOLE_SKY), sample.values > WHOLE_SKY
    runs = in_runs(odd, usual) >= shortest_run(sample.periods)
    return bool((runs.sum(axis=1) > (odd | usual).sum(axis=1) / 2).any())


def _look_up(tenths: np.ndarray) -> np.ndarray:
    fraction = np.interp(tenths, np.arange(11), _SUNSHINE_UNDER_CLOUD)
    # Impossible cloud becomes impossible sunshine, to be counted with the rest.
    return np.where(np.abs(tenths - 5) > 10 * WHOLE_SKY - 5, -1, fraction).astype(tenths.dtype)


def from_dni(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    """Hours a day with direct normal irradiance above the WMO's threshold."""
    dni, units = as_numbers(found.field, reading.scale), _units(found, reading)
    seconds = found.periods.end - found.periods.start
    if seconds.max() > HOUR:
        raise HeliogridError(
            f"--from dni needs hourly or finer steps, but these last {seconds.max() / HOUR:g} h. "
            "Use the hourly product."
        )
    if (labels := parse_radiation_units(units)) is None:
        raise HeliogridError(f"direct irradiance is in '{units}'. Pass --units W/m2 or J/m2.")
    found = without_undeclared(found.holding(dni), reading.scale or 1)
    amounts = None if labels.power else Accumulating("sunshine", FULL_SUN / labels.factor)
    found = of_each_step(found, sampler, amounts)
    dni, step = found.field, found.along_time(found.periods.end - found.periods.start)
    threshold = SUNSHINE_THRESHOLD * (DAY if labels.power else step) / (labels.factor * 1e6)
    hours = (dni.variable > threshold) * (step / HOUR).astype(dni.dtype)
    sunny = dni.copy(data=hours.where(dni.variable.notnull()).transpose(*dni.dims).data)
    derivation = f"from direct normal irradiance (dni) above {SUNSHINE_THRESHOLD} W m-2"
    found = gather_days(found.holding(sunny), "sunshine")
    return _as_sunshine(found, HOURS_A_DAY, units, derivation, sampler)


def _units(found: Interpreted, reading: Reading) -> str:
    return str(reading.units or found.field.attrs.get("units", ""))


def _as_sunshine(
    found: Interpreted, units: str, origin: str, derivation: str, sampler: Sampler | None
) -> Interpreted:
    found.field.attrs = {"units": units, "sunshine_derivation": derivation}
    found = settle_sunshine(found, Reading(units=units), sampler)
    found.evidence["units"] = f"'{origin}'; sunshine is derived {derivation}"
    return found
