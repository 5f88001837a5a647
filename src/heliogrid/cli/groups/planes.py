"""Options that describe a tilted plane and what stands on it."""

import re
from dataclasses import dataclass
from typing import Any

from heliogrid.cli.groups import Group
from heliogrid.cli.options import flag, numbers_of


@dataclass(frozen=True)
class SurfaceOptions(Group):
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
        return {**vars(self), "albedo": albedo}


@dataclass(frozen=True)
class Plane(SurfaceOptions):
    transposition: str = flag(
        "--transposition",
        "hay-davies|liu-jordan",
        "The sky: brighter around the sun, or isotropic.",
        default="hay-davies",
    )


@dataclass(frozen=True)
class YieldOptions(Group):
    heading = "Yield"

    system: str | None = flag(
        "--system", "ground|roof", "Yield from the light, the air and this mounting."
    )
    losses: float | None = flag(
        "--losses", "PERCENT", "Of a system: all but heat and reflection. Default: 14."
    )
    temperature: str | None = flag(
        "--temperature",
        "TMIN,TMAX|GRID",
        "The day's lowest and highest, in °C. Default: the region's climatology.",
    )
    performance_ratio: float | None = flag(
        "--performance-ratio", "RATIO", "Yield as a flat share of the light, such as 0.72."
    )

    @property
    def air_file(self) -> str | None:
        """The grid of temperature, if that is what was given."""
        is_numbers = self.temperature is None or re.fullmatch(r"[-+\d.,;\s]*", self.temperature)
        return None if is_numbers else self.temperature

    @property
    def stated(self) -> dict[str, Any]:
        from heliogrid.readers.air import open_air

        air = open_air(self.air_file or numbers_of(self.temperature, "--temperature"))
        return {**vars(self), "temperature": air}


@dataclass(frozen=True)
class Collector(YieldOptions):
    area: float | None = flag("--area", "M2", "Of a collector.")
    efficiency: float | None = flag("--efficiency", "FRACTION", "Of that collector.")
