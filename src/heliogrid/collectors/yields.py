"""What a panel makes of the radiation on it."""

import numpy as np

from heliogrid.sun.daily import Array, sind
from heliogrid.sun.position import direction

PERFORMANCE_RATIO = 0.72
"""Output over irradiation in table 1 of the 2020 Cameroon paper, all losses included."""
POWER_PER_KELVIN = -0.004
"""Of crystalline silicon, from its rating at 25 °C."""
WARMING = (45 - 20) / 800
"""Kelvin above the air for each W m-2: a nominal operating cell temperature of 45 °C."""

_NODES = 12


def air_temperature(solar_time: Array, coolest: Array, warmest: Array) -> Array:
    """The paper's daily curve†, warmest at 14 h."""
    return (warmest + coolest) / 2 + (warmest - coolest) / 2 * sind(15 * (solar_time - 8))


def heat_factor(
    tilted: Array, lat: Array, declination: Array, day_length: Array, coolest: Array, warmest: Array
) -> Array:
    """Output at the cells' temperature over that at 25 °C, through a day.

    The day's `tilted` radiation (MJ m-2) is spread over the hours as the sine of the sun's height.
    """
    energy = heat = squares = np.zeros(())
    for node, weight in zip(*np.polynomial.legendre.leggauss(_NODES), strict=True):
        hours = node * day_length / 2
        shape = np.maximum(direction(lat, declination, 15 * hours)[2], 1e-9)
        energy = energy + weight * shape
        squares = squares + weight * shape**2
        heat = heat + weight * shape * air_temperature(12 + hours, coolest, warmest)
    irradiance = tilted * 1e6 / (np.maximum(day_length, 1) * 1800) * squares / energy**2
    return np.maximum(1 + POWER_PER_KELVIN * (heat / energy + WARMING * irradiance - 25), 0)
