"""Sunshine derived from cloud cover or from direct normal irradiance."""

import re

import numpy as np
import xarray as xr

from heliogrid.conventions.quantities.units import FRACTION, HOURS_A_DAY
from heliogrid.conventions.quantities.variables import radiation_factor
from heliogrid.conventions.time.calendars import HOUR
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.solar_days import gather_days
from heliogrid.errors import HeliogridError

# Doorenbos and Pruitt (1977): relative sunshine for 0 to 10 tenths of cloud.
_SUNSHINE_UNDER_CLOUD = [0.95, 0.85, 0.80, 0.75, 0.65, 0.55, 0.50, 0.40, 0.30, 0.15, 0.05]
_TENTHS = {
    r"%|percent": 0.1,
    r"1|fraction|\(?0 ?- ?1\)?": 10.0,
    r"o[ck]tas?": 1.25,
    r"tenths?": 1.0,
}

SUNSHINE_THRESHOLD = 120
"""W m-2 of direct normal irradiance above which the sun is said to shine (WMO)."""


def tenths_of_cloud(units: str) -> float:
    """Tenths of the sky in one of `units`."""
    for spelling, tenths in _TENTHS.items():
        if re.fullmatch(spelling, units.strip().lower()):
            return tenths
    raise HeliogridError(
        f"cloud cover is in '{units}'. Pass --units with %, fraction, okta or tenths."
    )


def from_cloud(cloud: xr.DataArray, periods: Periods, units: str) -> xr.DataArray:
    """Relative sunshine by Doorenbos and Pruitt's table, interpolated linearly."""
    tenths = cloud.copy(data=cloud.data * tenths_of_cloud(units))
    if periods.step == "part of a day":
        tenths = gather_days(tenths, periods, mean=True)
    fraction = xr.apply_ufunc(
        _look_up, tenths.variable, dask="parallelized", output_dtypes=[tenths.dtype]
    )
    derivation = "from cloud cover, by the table of Doorenbos and Pruitt (1977)"
    return _derived(tenths.copy(data=fraction.data), FRACTION, derivation)


def _look_up(tenths: np.ndarray) -> np.ndarray:
    fraction = np.interp(tenths, np.arange(11), _SUNSHINE_UNDER_CLOUD)
    # Impossible cloud becomes impossible sunshine, to be counted with the rest.
    return np.where((tenths < -0.01) | (tenths > 10.01), -1, fraction).astype(tenths.dtype)


def from_dni(dni: xr.DataArray, periods: Periods, units: str) -> xr.DataArray:
    """Hours a day with direct normal irradiance above the WMO's threshold."""
    seconds = periods.end - periods.start
    if seconds.max() > HOUR:
        raise HeliogridError(
            f"--from dni needs hourly or finer steps, but these last {seconds.max() / HOUR:g} h. "
            "Use the hourly product."
        )
    megajoules = radiation_factor(units)
    if megajoules is None:
        raise HeliogridError(f"direct irradiance is in '{units}'. Pass --units W/m2 or J/m2.")
    step = xr.Variable(dni[periods.name].dims, seconds.reshape(dni[periods.name].shape))
    is_power = megajoules == radiation_factor("W/m2")
    threshold = SUNSHINE_THRESHOLD * (1 if is_power else step / (megajoules * 1e6))
    hours = (dni.variable > threshold) * (step / HOUR).astype(dni.dtype)
    sunny = dni.copy(data=hours.where(dni.variable.notnull()).transpose(*dni.dims).data)
    derivation = f"from direct normal irradiance (dni) above {SUNSHINE_THRESHOLD} W m-2"
    return _derived(gather_days(sunny, periods), HOURS_A_DAY, derivation)


def _derived(field: xr.DataArray, units: str, derivation: str) -> xr.DataArray:
    field.attrs = {"units": units, "sunshine_derivation": derivation}
    return field
