"""The light on a panel through a day, and its yield: `hours` and `system`, summed by tables."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from heliogrid.arrays.slabs import part, slabs
from heliogrid.collectors.hours import diffuse_transmittances, noon_bias, peaked_parts, sky_view
from heliogrid.collectors.planes.isotropic import step_ratios
from heliogrid.collectors.planes.tables import Days, Sums, look_up
from heliogrid.collectors.settings import of_month
from heliogrid.collectors.system import System
from heliogrid.sun.daily import Array, Method

_WH_IN_MJ = 1e6 / 3600
# The cells' warming changes little with the day's shape, so that of an equinox serves for it.
_PEAKED = {"hay-davies": float(noon_bias(np.array(90.0))), "liu-jordan": 0.0}
_NAMES = ("tilted_radiation", "pv_yield")
_OUTWARD = {"_lower": np.minimum, "_upper": np.maximum}


class Sources(NamedTuple):
    """A day's radiation on the level by where it comes from, before any plane is chosen."""

    plain: Array
    peaked: Array
    """From the sun and the sky around it, in the two shapes of `Sums`."""
    dome: Array
    ground: Array
    """What the ground reflects."""


def sources(
    direct: Array,
    diffuse: Array,
    extraterrestrial: Array,
    day_length: Array,
    albedo: Array,
    transposition: str,
) -> Sources:
    """Hay and Davies (1980) send the share direct/extraterrestrial of the diffuse with the beam."""
    ground = albedo * (direct + diffuse)
    if transposition == "liu-jordan":
        return Sources(direct, direct * 0, diffuse, ground)
    # Twilight, beyond what reaches the top of the air, comes from no one direction.
    sunlit = np.minimum(diffuse, extraterrestrial - direct)
    gain = sunlit / np.where(extraterrestrial > 0, extraterrestrial, 1)
    bias = noon_bias(7.5 * day_length.astype(float)).astype(direct.dtype)
    peaked = peaked_parts(direct, sunlit, bias)[0]
    dome, gain = diffuse - gain * direct, gain + 1
    return Sources((direct - peaked) * gain, peaked * gain, dome, ground)


@dataclass(frozen=True, eq=False)
class Panel:
    """A kernel: `tilted_radiation` and `pv_yield` of one block, with each of some `ends`."""

    transposition: str
    system: System
    patterns: tuple[Array, ...]
    method: Method
    ends: tuple[str, ...]
    """Suffixes: "" for the radiation itself, then "_lower" and "_upper" if it has an interval."""

    def __call__(
        self, lat: Array, which: Array, slope: Array, facing: Array, month: Array, **given: Array
    ) -> dict[str, Array]:
        """`given` has the `direct` and `diffuse` of each end, the other arguments of `sources`,
        and for a heated system the air's `coolest` and `warmest`. Some may lead with twelve months.
        """
        dtype, rank = given["direct"].dtype, lat.ndim
        shape = np.broadcast_shapes(given["direct"].shape, slope.shape, facing.shape)
        isotropic, heated = self.transposition == "liu-jordan", self.system.heated
        if isotropic:
            ratio = step_ratios(lat, slope, facing, which, self.patterns, self.method)
            given["ratio"] = ratio.astype(dtype)
        slope = slope.astype(dtype)
        if heated or not isotropic:
            heat = _PEAKED[self.transposition] if heated else None
            days = Days.of(self.patterns, self.method)
            sums_of = look_up(days, which, lat, facing, slope, heat)
        given["sky_view"] = sky_view(slope)
        if self.system.mounting:
            passing = (each.astype(dtype) for each in diffuse_transmittances(slope))
            given["of_dome"], given["of_ground"] = passing
        results = {name: np.empty(shape, dtype) for name in self.names}
        for slab in slabs(shape):
            own = {name: part(values, slab) for name, values in given.items()}
            own |= {k: of_month(v, part(month, slab)) for k, v in own.items() if v.ndim > rank}
            sums = sums_of(slab) if heated or not isotropic else Sums(own["ratio"], own["ratio"])
            sums = sums._replace(plain=own["ratio"]) if isotropic else sums
            found = {end: self._day(own, end, sums) for end in self.ends}
            for end, pair in found.items():
                for name, value, middle in zip(_NAMES, pair, found[""], strict=True):
                    # A plane that faces away from the sun can gain from a cloudier sky.
                    results[name + end][slab] = _OUTWARD[end](value, middle) if end else value
        return results

    @property
    def names(self) -> list[str]:
        return [name + end for end in self.ends for name in _NAMES]

    def _day(self, own: dict[str, Array], end: str, sums: Sums) -> tuple[Array, Array]:
        sky = {name: own[name] for name in ("extraterrestrial", "day_length", "albedo")}
        plain, peaked, dome, ground = sources(
            own["direct" + end], own["diffuse" + end], **sky, transposition=self.transposition
        )
        from_sun = plain * sums.plain + peaked * sums.peaked
        dome, ground = dome * own["sky_view"], ground * (1 - own["sky_view"])
        tilted = from_sun + dome + ground
        if not self.system.heated:
            return tilted, tilted * (self.system.kept / 3.6)
        if self.system.mounting:
            from_sun = plain * sums.plain_transmitted + peaked * sums.peaked_transmitted
            dome, ground = dome * own["of_dome"], ground * own["of_ground"]
        used = from_sun + dome + ground
        # The air and the irradiance, as means over the hours weighted by the light that is used.
        u = from_sun / np.maximum(used, 1e-20)
        g = 1 - u
        course = u * sums.uc + g * sums.gc
        air = (own["warmest"] * (1 + course) + own["coolest"] * (1 - course)) / 2
        peak = u * (u * sums.uu + 2 * g * sums.ug) + g * g * sums.gg
        cells = air + (float(self.system.warming()) * _WH_IN_MJ) * tilted * peak
        return tilted, self.system.output(used * _WH_IN_MJ, cells)
