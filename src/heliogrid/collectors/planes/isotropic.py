"""Liu and Jordan (1963): the beam's ratio in closed form, for air that is equally clear all day."""

import numpy as np

from heliogrid.collectors.air import air_temperature
from heliogrid.collectors.system import NOMINAL_WARMING, POWER_PER_KELVIN
from heliogrid.sun.daily import Array, Method, cosd, sind, sunset_hour_angle
from heliogrid.sun.position import direction

_NODES = 12
_SMOOTH = 1e-5  # a fourth difference, which keeps a cubic within the rounding of float32


def lit_integral(lat: Array, declination: Array, slope: Array, facing: Array) -> Array:
    """The cosine of incidence summed over the hour angles, in radians, that light the plane."""
    tipped_north = sind(slope) * cosd(facing)
    steady = sind(declination) * (sind(lat) * cosd(slope) + cosd(lat) * tipped_north)
    at_noon = cosd(declination) * (cosd(lat) * cosd(slope) - sind(lat) * tipped_north)
    westward = -cosd(declination) * sind(slope) * sind(facing)
    # cos θ = steady + swing cos(ω − peak), which is positive within `half` of the peak.
    swing, peak = np.hypot(at_noon, westward), np.arctan2(westward, at_noon)
    half = np.arccos(np.clip(-steady / np.maximum(swing, 1e-15), -1, 1))
    sunset = np.radians(sunset_hour_angle(lat, declination))
    total = np.zeros(())
    # A plane that faces the pole is lit twice, in the morning and in the evening.
    for centre in (peak, peak - np.copysign(2 * np.pi, peak)):
        first, last = (np.clip(centre + side * half, -sunset, sunset) for side in (-1, 1))
        total = (
            total + steady * (last - first) + swing * (np.sin(last - peak) - np.sin(first - peak))
        )
    return np.maximum(total, 0)


def beam_ratio(lat: Array, slope: Array, facing: Array, days: Array, method: Method) -> Array:
    """Rb: sunlight on the plane over that on the level, above the air, through some days."""
    flat = np.zeros(())
    tilted, level = (
        sum(
            method.eccentricity(day) * lit_integral(lat, method.declination(day), *plane)
            for day in days
        )
        for plane in ((slope, facing), (flat, flat))
    )
    return tilted / np.where(level > 0, level, np.inf)


def step_ratios(
    lat: Array,
    slope: Array,
    facing: Array,
    which: Array,
    patterns: tuple[Array, ...],
    method: Method,
) -> Array:
    """Rb of each step, whose days are `patterns[which]`."""
    if (nodes := _table_of_slopes(lat, slope, facing)) is not None:
        degrees = nodes.reshape(-1, *[1] * lat.ndim)
        table = step_ratios(lat[None], degrees, facing[None], which[None], patterns, method)
        # Where a plane starts or stops being lit the ratio has a corner, which a cubic would miss.
        if not (np.abs(np.diff(table, 4, axis=0)) > _SMOOTH).any():
            return _between_degrees(table, slope - nodes[0])
    used = np.unique(which)
    if all(patterns[i].size == 1 for i in used):
        day = np.array([patterns[i][0] for i in which.flat]).reshape(1, *which.shape)
        return beam_ratio(lat, slope, facing, day, method)
    ratio = np.empty(np.broadcast_shapes(lat.shape, slope.shape, facing.shape, which.shape))
    for i in used:
        np.copyto(ratio, beam_ratio(lat, slope, facing, patterns[i], method), where=which == i)
    return ratio


def _table_of_slopes(lat: Array, slope: Array, facing: Array) -> Array | None:
    """Whole degrees around the slopes, if those are far fewer than a latitude's cells."""
    planes, cells = np.broadcast(lat, facing).size, np.broadcast(lat, facing, slope).size
    if cells < 8 * planes or slope.ndim != lat.ndim or np.isnan(slope).all():
        return None
    first = max(np.floor(np.nanmin(slope)) - 1, 0)
    nodes = np.arange(first, max(np.floor(np.nanmax(slope)) + 3, first + 5))
    return nodes if 2 * nodes.size * planes < cells else None


def _between_degrees(table: Array, position: Array) -> Array:
    """A cubic through the four nearest entries along the table's first axis."""
    first = np.clip(np.nan_to_num(position).astype(int) - 1, 0, len(table) - 4)
    t, table = (position - first).astype(np.float32), table.astype(np.float32)
    weights = (
        (1 - t) * (t - 2) * (t - 3) / 6,
        t * (t - 2) * (t - 3) / 2,
        t * (1 - t) * (t - 3) / 2,
        t * (t - 1) * (t - 2) / 6,
    )
    total = np.zeros((), np.float32)
    for offset, weight in enumerate(weights):
        total = total + weight * np.take_along_axis(table, (first + offset)[None], 0)[0]
    return np.maximum(total, 0)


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
