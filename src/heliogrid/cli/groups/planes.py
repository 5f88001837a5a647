"""Options that describe a tilted plane and what stands on it."""

from dataclasses import dataclass
from typing import Any

from heliogrid.cli.groups import Group
from heliogrid.cli.options import flag, numbers_of


@dataclass(frozen=True)
class Plane(Group):
    heading = "Plane"

    azimuth: float | None = flag(
        "--azimuth", "DEGREES", "Bearing faced; 180 is south. Default: the equator."
    )
    albedo: str = flag(
        "--albedo",
        "VALUE",
        "One, twelve joined by commas, or greenery, clear-soil, snow.",
        default="0.2",
    )

    @property
    def stated(self) -> dict[str, Any]:
        albedo = self.albedo if self.albedo[:1].isalpha() else numbers_of(self.albedo, "--albedo")
        return {"azimuth": self.azimuth, "albedo": albedo}


@dataclass(frozen=True)
class Panel(Group):
    heading = "Yield"

    performance_ratio: float | None = flag(
        "--performance-ratio", "RATIO", "For pv_yield. Default: 0.72."
    )
    temperature: str | None = flag(
        "--temperature", "TMIN,TMAX", "Of the air in °C, to correct for heat."
    )
    area: float | None = flag("--area", "M2", "Of a collector.")
    efficiency: float | None = flag("--efficiency", "FRACTION", "Of that collector.")

    @property
    def stated(self) -> dict[str, Any]:
        return {**vars(self), "temperature": numbers_of(self.temperature, "--temperature")}
