"""Daily radiation on a tilted plane under an isotropic sky (Liu and Jordan, 1963)."""

import numpy as np

from heliogrid.sun.daily import Array, Method, cosd, sind, sunset_hour_angle

_SLOPES = np.arange(91.0)
_MOST_LATITUDES = 400  # in a block; more are rounded to _LATTICE for the search
_LATTICE = 0.05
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


def isotropic(direct: Array, diffuse: Array, reflected: Array, ratio: Array, slope: Array) -> Array:
    """`reflected` is the ground's albedo times the global radiation."""
    sky_view = (1 + cosd(slope)) / 2
    return direct * ratio + diffuse * sky_view + reflected * (1 - sky_view)


def optimal_slope(
    direct: Array,
    diffuse: Array,
    reflected: Array,
    lat: Array,
    facing: Array,
    months: tuple[Array, ...],
    weights: Array,
    method: Method,
) -> Array:
    """The slope that gathers most in a year. The radiation has a leading axis of twelve months."""
    shape = np.broadcast_shapes(direct.shape[1:], reflected.shape[1:], lat.shape, facing.shape)
    if np.unique(lat).size > _MOST_LATITUDES:
        lat = np.round(lat / _LATTICE) * _LATTICE
    planes, which = np.unique(np.nan_to_num(lat + 1j * facing), return_inverse=True)
    which = which.reshape(np.broadcast_shapes(lat.shape, facing.shape))
    ratios = np.array(
        [beam_ratio(planes.real, _SLOPES[:, None], planes.imag, days, method) for days in months]
    )
    diffuse, reflected = (np.tensordot(weights, each, 1) for each in (diffuse, reflected))
    yearly = np.empty((_SLOPES.size, *shape))
    for index, slope in enumerate(_SLOPES):
        beam = np.tensordot(weights, direct * ratios[:, index][:, which], 1)
        yearly[index] = isotropic(beam, diffuse, reflected, np.ones(()), np.asarray(slope))
    # The top of a parabola through the best whole degree and its neighbours.
    best = yearly.argmax(axis=0)
    middle = np.clip(best, 1, _SLOPES.size - 2)
    before, at, after = (np.take_along_axis(yearly, (middle + i)[None], 0)[0] for i in (-1, 0, 1))
    bend = before - 2 * at + after
    top = np.where(bend < 0, middle + (before - after) / (2 * np.minimum(bend, -1e-300)), best)
    return np.where(np.isnan(at + lat), np.nan, np.clip(top, 0, 90))
