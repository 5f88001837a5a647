"""Days as clock hours: their light on the level, and what a panel makes of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.collectors import diffuse
from heliogrid.collectors.air import air_temperature
from heliogrid.collectors.hours import Light, Transposition, light_on_plane, spread
from heliogrid.collectors.system import System
from heliogrid.errors import HeliogridError
from heliogrid.regions.boundaries import layer
from heliogrid.sun.daily import METHODS, Array
from heliogrid.sun.position import direction, solar_clock
from heliogrid.systems import days
from heliogrid.systems.resource import (
    Resource,
    clearness_of,
    day_of_year,
    extraterrestrial,
    month_of,
    monthly_extraterrestrial,
)

_WATTS = 1e6 / 3600  # W m-2 in an hour's MJ m-2
_MEAN_DAYS = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344])  # Klein (1977)
_COAST = 0.1  # degrees, by which a place may lie outside the bundled outlines


def clock_of(lat: Array, lon: Array, stated: float | None = None) -> Array:
    """Hours ahead of UTC: 1 in Cameroon and Nigeria, and elsewhere the longitude's nearest hour."""
    if stated is not None:
        if not (-12 <= stated <= 14 and stated * 4 == round(stated * 4)):
            raise HeliogridError(
                f"--utc-offset is {stated:g}. Give whole or quarter hours from -12 to 14."
            )
        return np.full(lat.shape, float(stated))
    lon = wrap_longitude(np.nan_to_num(lon))
    states = shapely.STRtree([state.geometry for state in layer("states")])
    clock = np.floor(lon / 15 + 0.5)
    unsure = np.flatnonzero(clock != 1)
    points = shapely.points(lon[unsure], lat[unsure])
    clock[unsure[states.query(points, "dwithin", _COAST)[0]]] = 1
    return clock


@dataclass(frozen=True, eq=False)
class Installation:
    """A panel at some places, but for its slope. The last axis of every array is the place."""

    system: System
    transposition: Transposition
    facing: Array
    utc_offset: Array
    albedo: Array
    """By month."""
    air: Array
    """The day's lowest and highest in °C, by month. Missing if the system does without."""

    def at(self, places: Array | slice) -> "Installation":
        arrays: dict = {k: each for k, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(self, **{name: each[..., places] for name, each in arrays.items()})


class Hours:
    """Means over each clock hour, as (date, kind of day, place, hour) unless the hour is first.

    The sun is that of the hour's middle. A place with no longitude keeps mean solar time.
    """

    def __init__(
        self, resource: Resource, panel: Installation, day: Array, month: Array, parts: Array
    ) -> None:
        """`parts` are the global and diffuse radiation of each date, kind of day and place."""
        self.panel, self.month = panel, month
        day, lat, offset = (
            day[:, None, None, None],
            resource.lat[:, None],
            panel.utc_offset[:, None],
        )
        lon = np.where(np.isnan(resource.lon[:, None]), 15 * offset, resource.lon[:, None])
        _, noon, declination = solar_clock(day, 12 - offset, lon)
        self.solar_time = noon + np.arange(24) - 11.5
        angle = 15 * (self.solar_time - 12)
        self.sun = direction(lat, declination, angle)
        self.dni_extra = METHODS["cooper"].solar_constant * METHODS["cooper"].eccentricity(day)
        total, sky = parts[..., None] * _WATTS
        # The work is halved by leaving out the hours that are dark at every date and place.
        self._lit = np.flatnonzero((self.sun[2] > 0).any(axis=(0, 1, 2)))
        ghi, dhi = spread(total, sky, lat, declination, angle[..., self._lit], panel.transposition)
        self._sun: Any = tuple(each[..., self._lit] for each in self.sun)
        height = np.maximum(self._sun[2], 0)
        ghi = np.minimum(ghi, self.dni_extra * height)
        dhi = np.minimum(dhi, ghi)
        self._level = ghi, (ghi - dhi) / np.maximum(height, 1e-9), dhi

    @classmethod
    def of_dates(cls, resource: Resource, panel: Installation, seed: int) -> "Hours":
        """Of a record's days, with synthetic ones in its gaps."""
        assert resource.dates is not None and resource.days is not None
        day, month = day_of_year(resource.dates), month_of(resource.dates)
        radiation = resource.filled(seed)
        sky = _diffuse(resource, radiation, *extraterrestrial(resource.lat, day), "day")
        if np.isnan(resource.days).all():
            members = np.arange(12)[:, None] == month
            means = members @ sky / members.sum(axis=1)[:, None]
            sky = _with_monthly_diffuse(resource, radiation, sky, means, month)
        return cls(resource, panel, day, month, np.stack([radiation, sky])[:, :, None])

    @classmethod
    def of_kinds(cls, resource: Resource, panel: Installation) -> "Hours":
        """Of each month's kinds of synthetic day, under the sun of its mean day."""
        above, length = monthly_extraterrestrial(resource.lat)
        shares = days.kinds_of_day(clearness_of(resource.months, above))
        radiation, month = shares * resource.months[:, None], np.arange(12)
        sky = _diffuse(resource, radiation, above[:, None], length[:, None], "day")
        means = np.diff(days.STRATA) @ sky
        sky = _with_monthly_diffuse(resource, radiation, sky, means, month[:, None])
        return cls(resource, panel, _MEAN_DAYS, month, np.stack([radiation, sky]))

    @cached_property
    def air(self) -> Array:
        """In °C."""
        return air_temperature(self.solar_time, *self.panel.air[:, self.month, None, :, None])

    def _light(self, slope: Array) -> Light:
        plane = slope[:, None], self.panel.facing[:, None]
        albedo, model = self.panel.albedo[self.month, None, :, None], self.panel.transposition
        return light_on_plane(*self._level, self._sun, self.dni_extra, *plane, albedo, model)

    def _all_day(self, lit: Array) -> Array:
        values = np.zeros((24, *lit.shape[:-1]), lit.dtype)
        values[self._lit] = np.moveaxis(lit, -1, 0)
        return values

    def on_level(self) -> dict[str, Array]:
        """W m-2 under pvlib's names, with the hour first."""
        return dict(zip(("ghi", "dni", "dhi"), map(self._all_day, self._level), strict=True))

    def on_plane(self, slope: Array) -> Array:
        """W m-2, with the hour first."""
        return self._all_day(self._light(slope).incident)

    def power(self, slope: Array) -> Array:
        """kW/kWp, with the hour first."""
        return self._all_day(self.panel.system.power(self._light(slope), self.air[..., self._lit]))


def _diffuse(resource: Resource, radiation: Array, above: Array, length: Array, step: str) -> Array:
    regional = np.nan_to_num(diffuse.regional_weight(resource.lat, resource.lon))
    parts = diffuse.split(radiation, above, length, step, "erbs", regional, resource.lat)
    return parts["diffuse_radiation"]


def _with_monthly_diffuse(
    resource: Resource, radiation: Array, sky: Array, means: Array, month: Array
) -> Array:
    """The days' diffuse, moved until its monthly `means` are those that `site` gives."""
    total = resource.months
    wanted = _diffuse(resource, total, *monthly_extraterrestrial(resource.lat), "month")
    of_sky = np.minimum(wanted / np.maximum(means, 1e-9), 1)[month]
    of_beam = np.minimum((total - wanted) / np.maximum(total - means, 1e-9), 1)[month]
    return sky * of_sky + (radiation - sky) * (1 - of_beam)
