"""What a photovoltaic system makes of the light on its plane."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from heliogrid.collectors.air import WIND_SPEED
from heliogrid.collectors.hours import Light
from heliogrid.collectors.settings import choice
from heliogrid.errors import HeliogridError, warn
from heliogrid.sun.daily import Array
from heliogrid.sun.position import bounded

Mounting = Literal["ground", "roof"]

MOUNTINGS = {"ground": "open_rack_glass_polymer", "roof": "close_mount_glass_glass"}
"""pvlib's names for them in Sandia's model of cell temperature (King et al., 2004)."""
LOSSES = 14.0
"""Percent lost to all but heat and reflection, the inverter included, as in PVGIS."""
PERFORMANCE_RATIO = 0.72
"""Output over irradiation in table 1 of the 2020 Cameroon paper, all losses included."""
POWER_PER_KELVIN = -0.004
"""Of crystalline silicon, from its rating at 25 °C."""
NOMINAL_WARMING = (45 - 20) / 800
"""Kelvin above the air for each W m-2: a nominal operating cell temperature of 45 °C."""


@dataclass(frozen=True)
class System:
    """Modules on a mounting or, with none, a flat performance ratio."""

    mounting: str | None
    kept: float
    """The share of the output that the losses leave, or the flat ratio."""
    heated: bool
    """Whether the output depends on the air's temperature. With a mounting it always does."""

    @property
    def losses(self) -> float:
        """In percent."""
        return round(100 * (1 - self.kept), 10)

    def warming(self, wind: Array | float = WIND_SPEED) -> Any:
        """Kelvin by which each W m-2 on the plane lifts the cells above the air."""
        if self.mounting is None:
            return NOMINAL_WARMING
        from pvlib.temperature import TEMPERATURE_MODEL_PARAMETERS, sapm_cell

        coefficients = TEMPERATURE_MODEL_PARAMETERS["sapm"][MOUNTINGS[self.mounting]]
        return sapm_cell(1.0, 0.0, wind, **coefficients)

    def output(self, light: Array, cells: Array) -> Array:
        """PVWatts (Dobos, 2014): kW/kWp from the W m-2 that reach cells at some °C."""
        from pvlib.pvsystem import pvwatts_dc

        return np.maximum(pvwatts_dc(light, cells, self.kept, POWER_PER_KELVIN), 0)

    def power(
        self, light: Light, air: Array | None = None, wind: Array | float = WIND_SPEED
    ) -> Array:
        """kW/kWp from the light on the plane (W m-2), the air (°C) and the wind at 10 m (m/s).

        A system that is not `heated` needs no air.
        """
        if not self.heated:
            return light.incident * (self.kept / 1000)
        cells = air + self.warming(wind) * light.incident
        return self.output(light.transmitted if self.mounting else light.incident, cells)


def choose_system(
    system: str | None = None,
    losses: float | None = None,
    performance_ratio: float | None = None,
    temperature: Any = None,
    *,
    usual: Mounting | None = None,
) -> System:
    """The system that some options describe.

    `usual` is the mounting where they name neither a system nor a ratio; without one, the ratio is
    0.72. Losses alone mean a system on the ground. A `temperature` corrects a flat ratio for heat.
    """
    if performance_ratio is not None and system is not None:
        raise HeliogridError(
            f"--system {system} and --performance-ratio both set the yield. Give one: "
            "--losses 14 sets the losses of a system."
        )
    if performance_ratio is not None and losses is not None:
        raise HeliogridError(
            "--performance-ratio includes the losses. Leave it out, or leave out --losses."
        )
    if performance_ratio is not None:
        ratio = float(bounded(performance_ratio, "performance-ratio", 0, 1))
        return System(None, ratio, heated=temperature is not None)
    if system is None and losses is None and usual is None:
        if temperature is not None:
            warn(
                "the default performance ratio allows for heat already. "
                "Give one that does not, or --system ground."
            )
        return System(None, PERFORMANCE_RATIO, heated=temperature is not None)
    mounting = (usual or "ground") if system is None else choice(system, "system", MOUNTINGS)
    percent = float(bounded(LOSSES if losses is None else losses, "losses", 0, 100))
    if 0 < percent < 1:
        warn(f"--losses is in percent, so {percent:g} is almost none. The usual figure is 14.")
    return System(mounting, 1 - percent / 100, heated=True)
