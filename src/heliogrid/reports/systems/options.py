"""What `hourly` and `offgrid` both make of a place and of the options for its panel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.arrays.origins import files_behind
from heliogrid.collectors.air import air_on
from heliogrid.collectors.hours import TRANSPOSITIONS
from heliogrid.collectors.settings import by_month, choice
from heliogrid.collectors.system import choose_system
from heliogrid.collectors.tilted import describe_yield
from heliogrid.conventions.space.axes import find_axes
from heliogrid.errors import HeliogridError, warn
from heliogrid.models.placement import MONTH, Footprint
from heliogrid.readers.air import open_air
from heliogrid.readers.inputs import Data
from heliogrid.regions.towns import Place
from heliogrid.reports.places import record_at
from heliogrid.reports.systems.words import SystemPhrases
from heliogrid.reports.year import usual_mounting
from heliogrid.sun.daily import Array
from heliogrid.sun.position import plane_inputs
from heliogrid.systems.hours import Installation, clock_of
from heliogrid.systems.resource import Resource, resource_of, usual_months


def whole_number(value: Any, name: str, low: int, high: int) -> int:
    if not (isinstance(value, Integral) and low <= int(value) <= high):
        raise HeliogridError(f"--{name} is {value}. Give a whole number from {low} to {high:,}.")
    return int(value)


@dataclass(frozen=True)
class PanelOptions:
    """As the user gave them."""

    slope: Any
    azimuth: float | None
    albedo: Any
    transposition: str
    system: str | None
    losses: float | None
    temperature: Any
    performance_ratio: float | None
    utc_offset: float | None

    def opened(self) -> "PanelOptions":
        return replace(self, temperature=open_air(self.temperature))

    @property
    def files(self) -> tuple[str, ...]:
        return files_behind(self.temperature) if isinstance(self.temperature, xr.Dataset) else ()

    def plane(self, lat: Array) -> tuple[Array | None, Array]:
        """The slope, or None for the best, and the bearing that is faced."""
        best = isinstance(self.slope, str) and self.slope == "optimal"
        angles = plane_inputs(xr.Variable("place", lat), 0 if best else self.slope, self.azimuth)
        slope, facing = (np.broadcast_to(each.values, lat.shape) for each in angles.values())
        return None if best else slope, facing

    def install(self, lat: Array, lon: Array) -> Installation:
        """As in `site`: on the ground where the air is known, and with a flat ratio elsewhere."""
        points = xr.DataArray(
            0 * lat, {"lat": ("station", lat), "lon": ("station", lon)}, "station"
        )
        sites, sizes = Footprint(points, find_axes(points)), {MONTH: 12, "station": lat.size}
        usual = usual_mounting(points.to_dataset(name="points"), self.temperature)
        yields = self.system, self.losses, self.performance_ratio, self.temperature
        system = choose_system(*yields, usual=usual)
        air = np.full((2, *sizes.values()), np.nan)
        if usual or system.heated:
            air[:] = [each.set_dims(sizes).values for each in air_on(sites, self.temperature)]
        if system.heated and np.isnan(air).any(axis=(0, 1)).all():
            raise HeliogridError("--temperature has no value here. Give another, such as 22,33.")
        albedo = by_month(self.albedo, "albedo", (0, 1), sites).set_dims(sizes).values
        sky: Any = choice(self.transposition, "transposition", TRANSPOSITIONS)
        clock = clock_of(lat, lon, self.utc_offset)
        return Installation(system, sky, self.plane(lat)[1], clock, albedo, air)

    def described(self, panel: Installation) -> dict[str, Any]:
        """The attributes that `tilt` would give the yield."""
        yields = describe_yield(panel.system, self.temperature)
        return {"transposition": panel.transposition, **yields}


@dataclass(frozen=True, eq=False)
class Setting:
    """One place, with its sun and its panel."""

    place: Place
    record: xr.Dataset
    resource: Resource
    panel: Installation
    options: PanelOptions
    attrs: dict[str, Any]
    """Of the radiation."""

    @property
    def files(self) -> tuple[str, ...]:
        return (*files_behind(self.record), *self.options.files)


def setting_at(
    place: str | Sequence[float], radiation: Data | None, options: PanelOptions
) -> Setting:
    """The radiation and the air are those of the place's cell. The sun and clock are its own."""
    where, record = record_at(place, radiation, usual_months)
    cell, options = resource_of(record), options.opened()
    resource = replace(cell, lat=np.array([where.lat]), lon=np.array([where.lon]))
    clock = clock_of(resource.lat, resource.lon, options.utc_offset)
    panel = replace(options, utc_offset=clock[0]).install(cell.lat, cell.lon)
    if absent := SystemPhrases("en").absent_months(resource):
        warn(absent)
    return Setting(where, record, resource, panel, options, usual_months(record).attrs)
