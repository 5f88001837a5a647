"""What a panel makes of the radiation on it."""

import numpy as np

from heliogrid.collectors.air import air_temperature
from heliogrid.collectors.system import NOMINAL_WARMING, POWER_PER_KELVIN
from heliogrid.sun.daily import Array
from heliogrid.sun.position import direction

_NODES = 12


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
    cells = heat / energy + NOMINAL_WARMING * irradiance
    return np.maximum(1 + POWER_PER_KELVIN * (cells - 25), 0)
