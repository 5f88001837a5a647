"""Sums over the hours of a day that depend on nothing but the latitude, the day and the plane."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from heliogrid.arrays.slabs import Slab, part
from heliogrid.collectors.air import air_temperature
from heliogrid.collectors.hours import beam_transmittance
from heliogrid.sun.daily import Array, Method, cosd, sind, sunset_hour_angle
from heliogrid.sun.position import direction

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)  # from sunrise to sunset
_BATCH = 150_000  # cosines at a time, which stay in the processor's cache


class Sums(NamedTuple):
    """A beam is `plain` if it goes as the sine of the sun's height, and `peaked` as its square.

    The first two are such a beam on the plane over that on the level. The rest serve a system that
    feels heat. In them u and g, each summing to 1 over the hours, are the shapes in time of the
    light from the sun and of that from the sky and the ground. c is the air's course from -1 to 1.
    """

    plain: Array
    peaked: Array
    plain_transmitted: Array = np.zeros(())
    peaked_transmitted: Array = np.zeros(())
    uc: Array = np.zeros(())
    gc: Array = np.zeros(())
    uu: Array = np.zeros(())
    ug: Array = np.zeros(())
    gg: Array = np.zeros(())


@dataclass(frozen=True, eq=False)
class Days:
    """For each pattern of days, the declinations that stand for it and their weights."""

    declinations: Array
    weights: Array

    @classmethod
    def of(cls, patterns: tuple[Array, ...], method: Method) -> "Days":
        """A run of days is its first, middle and last, weighted to be exact for a cubic."""
        count = np.array([pattern.size for pattern in patterns])
        if (count == 1).all():
            return cls(method.declination(np.array(patterns)), np.ones((count.size, 1)))
        declinations = [
            np.interp(np.linspace(0, days.size - 1, 3), range(days.size), method.declination(days))
            for days in patterns
        ]
        end = (count + 1) / (6 * np.maximum(count - 1, 1))
        return cls(np.array(declinations), np.stack([end, 1 - 2 * end, end], axis=1))


def tabulate(
    days: Days, which: Array, lat: Array, facing: Array, slopes: Array, heat: float | None = None
) -> Array:
    """The `Sums` by field, case and slope, in the precision of `slopes`.

    Each case has a pattern of days (`which`), a `lat`, a `facing` and a row of `slopes`. The
    sums for heat are added if `heat` is given: it is the share of the light that is peaked.
    """
    table = np.empty((2 if heat is None else len(Sums._fields), *slopes.shape), slopes.dtype)
    size = max(_BATCH // (slopes.shape[1] * days.weights.shape[1] * _NODES.size), 1)
    for start in range(0, lat.size, size):
        batch = slice(start, start + size)
        path = _path(days, which[batch], lat[batch], facing[batch], slopes.dtype)
        table[:, batch] = _sums(path, slopes[batch], heat)
    return table


def _path(days: Days, which: Array, lat: Array, facing: Array, dtype: np.dtype) -> list[Array]:
    """By case and node: the sun's parts upward and toward `facing`, its hours, and solar time."""
    lat, facing = lat[:, None, None], facing[:, None, None].astype(dtype)
    declination, share = days.declinations[which, :, None], days.weights[which, :, None]
    sunset = sunset_hour_angle(lat, declination).astype(dtype)
    angle = sunset * _NODES.astype(dtype)
    east, north, up = direction(lat.astype(dtype), declination.astype(dtype), angle)
    hours = (share * sunset / 15).astype(dtype) * _WEIGHTS.astype(dtype)
    path = np.maximum(up, 0), sind(facing) * east + cosd(facing) * north, hours, 12 + angle / 15
    return [each.reshape(len(lat), -1) for each in path]


def _sums(path: list[Array], slopes: Array, heat: float | None) -> list[Array]:
    up, toward, hours, time = path
    cosine = np.stack([cosd(slopes), sind(slopes)], axis=2) @ np.stack([up, toward], axis=1)
    np.maximum(cosine, 0, out=cosine)
    # The normal irradiance of a plain and of a peaked beam that each bring 1 to the level.
    normal = np.stack([_over(up**n, hours * up ** (n + 1)) for n in (0, 1)], axis=2)
    beams = normal * hours[..., None]
    sums = list(np.moveaxis(cosine @ beams, 2, 0))
    if heat is None:
        return sums
    passing = cosine * beam_transmittance(cosine)
    shape = ((1 - heat) * normal[..., 0] + heat * normal[..., 1])[:, None]
    # The cells are warmed by all that falls on them, but make power of what the glass lets through.
    u, warming = (_over(each, each * hours[:, None]) for each in (passing * shape, cosine * shape))
    g = up[:, None] * shape
    c = air_temperature(time, np.array(-1, up.dtype), np.array(1, up.dtype))[:, None]
    products = ((u, c), (g, c), (u, warming), (u, g), (g, g))
    sums += list(np.moveaxis(passing @ beams, 2, 0))
    sums += [((a * b) @ hours[..., None])[..., 0] for a, b in products]
    return list(np.broadcast_arrays(*sums))


def _over(values: Array, terms: Array) -> Array:
    """Values over the sum of some terms along the last axis, or 0 where no light comes."""
    total = terms.sum(axis=-1, keepdims=True)
    return values / np.where(total > 1e-12, total, np.inf)


def look_up(
    days: Days, which: Array, lat: Array, facing: Array, slope: Array, heat: float | None
) -> Callable[[Slab], Sums]:
    """The `Sums` of any slab of a block, whose arguments broadcast against each other.

    They are read between whole degrees of slope, so that cells with slopes of their own can share
    one table. A few cases are read in the same way, and so give the same numbers.
    """
    cases, cells = np.broadcast(which, lat, facing), np.broadcast(which, lat, facing, slope)
    known = slope[~np.isnan(slope)]
    first, last = (int(known.min()), int(known.max()) + 1) if known.size else (0, 1)
    below = np.nan_to_num(np.floor(slope), nan=first)
    # Exact for a cosine of incidence, which is a sinusoid in the slope.
    one = sind(np.ones((), slope.dtype))
    lower, upper = sind(below + 1 - slope) / one, sind(slope - below) / one

    def table_of(degrees: Array, shape: tuple[int, ...]) -> Array:
        flat = [np.broadcast_to(each, shape).ravel() for each in (which, lat, facing)]
        slopes = np.broadcast_to(degrees, (*shape, degrees.shape[-1])).reshape(flat[0].size, -1)
        table = tabulate(days, flat[0], flat[1], flat[2], slopes, heat)
        return table.reshape(len(table), *shape, -1)

    degrees = np.arange(first, last + 1, dtype=slope.dtype)
    if 4 * cells.size <= max(degrees.size, 4) * cases.size:
        pairs = table_of(np.stack([below, below + 1], axis=-1), cells.shape)
        own = pairs[..., 0] * lower + pairs[..., 1] * upper
        return lambda slab: Sums(*part(own, slab))

    table = [sums.ravel() for sums in table_of(degrees, cases.shape)]
    rows = degrees.size * np.arange(cases.size).reshape(cases.shape)
    column = below.astype(np.intp) - first

    def between(slab: Slab) -> Sums:
        at = part(rows, slab) + part(column, slab)
        before, after = part(lower, slab), part(upper, slab)
        return Sums(*(sums.take(at) * before + sums[1:].take(at) * after for sums in table))

    return between
