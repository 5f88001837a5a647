"""Options that describe a tilted plane and what stands on it."""

from dataclasses import dataclass
from typing import Annotated, Any

from heliogrid.cli.groups import Group
from heliogrid.cli.options import numbers_of, option


@dataclass(frozen=True)
class Plane(Group):
    heading = "Plane"

    azimuth: Annotated[
        float | None,
        option("--azimuth", "DEGREES", "Bearing faced; 180 is south. Default: the equator."),
    ] = None
    albedo: Annotated[
        str,
        option("--albedo", "VALUE", "One, twelve joined by commas, or greenery, clear-soil, snow."),
    ] = "0.2"

    @property
    def stated(self) -> dict[str, Any]:
        albedo = self.albedo if self.albedo[:1].isalpha() else numbers_of(self.albedo, "--albedo")
        return {"azimuth": self.azimuth, "albedo": albedo}


@dataclass(frozen=True)
class Panel(Group):
    heading = "Yield"

    performance_ratio: Annotated[
        float | None, option("--performance-ratio", "RATIO", "For pv_yield. Default: 0.72.")
    ] = None
    temperature: Annotated[
        str | None, option("--temperature", "TMIN,TMAX", "Of the air in °C, to correct for heat.")
    ] = None
    area: Annotated[float | None, option("--area", "M2", "Of a collector.")] = None
    efficiency: Annotated[
        float | None, option("--efficiency", "FRACTION", "Of that collector.")
    ] = None

    @property
    def stated(self) -> dict[str, Any]:
        return {**vars(self), "temperature": numbers_of(self.temperature, "--temperature")}
