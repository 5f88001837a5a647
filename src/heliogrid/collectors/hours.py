"""A day's radiation spread over its hours, and the light of an instant on a plane."""

from typing import Literal, NamedTuple

import numpy as np

from heliogrid.sun.daily import Array, cosd, sunset_hour_angle
from heliogrid.sun.position import cos_incidence, direction

Transposition = Literal["hay-davies", "liu-jordan"]
TRANSPOSITIONS = ("hay-davies", "liu-jordan")

_SHORTEST_DAY = 0.01  # radians of hour angle, below which a day's shape is lost in rounding


class Light(NamedTuple):
    """On a plane, in the units of the irradiance that it came from."""

    incident: Array
    transmitted: Array
    """What a module's glass does not reflect."""


def noon_bias(sunset: Array) -> Array:
    """The part of a day's global radiation that goes as the square of the sine of the sun's height.

    The rest goes as that sine, like the light above the air. This is the shape of Collares-Pereira
    and Rabl (1979), rt = (a + b cos ω) rd, scaled to sum to 1. `sunset` is in degrees.
    """
    angle = np.maximum(np.radians(sunset), _SHORTEST_DAY)
    sin, cos, season = np.sin(angle), np.cos(angle), np.sin(angle - np.pi / 3)
    a, b = 0.409 + 0.5016 * season, 0.6609 - 0.4767 * season
    mean_cos = (angle - sin * cos) / (2 * (sin - angle * cos))  # of ω, weighted by rd
    return b * (mean_cos - cos) / (a + b * mean_cos)


def peaked_parts(direct: Array, diffuse: Array, bias: Array) -> tuple[Array, Array]:
    """How much of a day's direct, and of its diffuse, makes up the `noon_bias` of their sum.

    The direct supplies it, so that the diffuse has Liu and Jordan's shape rd. Only on a dull day
    does the diffuse make up the rest: otherwise the beam would be negative at both ends of the day.
    """
    peaked = bias * (direct + diffuse)
    of_direct = np.minimum(direct, peaked)
    return of_direct, peaked - of_direct


def spread(
    radiation: Array,
    diffuse: Array,
    lat: Array,
    declination: Array,
    hour_angle: Array,
    transposition: Transposition = "hay-davies",
) -> tuple[Array, Array]:
    """The global and the diffuse radiation in each of the equal steps of a day.

    The last axis of `hour_angle` (degrees) holds the middles of the steps, and the other arguments
    broadcast against it. The steps add up to the day's `radiation` and `diffuse`, in their units,
    and the diffuse of a step never exceeds its global. Liu and Jordan's transposition takes the
    air to be equally clear all day, so for it both have the shape rd.
    """
    height = direction(lat, declination, hour_angle)[2]
    highest = height.max(axis=-1, keepdims=True)
    # A day too short to reach the middle of any step has its light around noon.
    height = np.where(highest > 0, np.maximum(height, 0), height == highest)
    plain, peaked = (each / each.sum(axis=-1, keepdims=True) for each in (height, height**2))
    bias = noon_bias(sunset_hour_angle(lat, declination)) * (transposition == "hay-davies")
    of_direct, of_diffuse = peaked_parts(radiation - diffuse, diffuse, bias)
    sky = (diffuse - of_diffuse) * plain + of_diffuse * peaked
    return sky + (radiation - diffuse - of_direct) * plain + of_direct * peaked, sky


def light_on_plane(
    ghi: Array,
    dni: Array,
    dhi: Array,
    sun: tuple[Array, Array, Array],
    dni_extra: Array,
    slope: Array,
    facing: Array,
    albedo: Array,
    transposition: Transposition = "hay-davies",
) -> Light:
    """The light on a plane at some instants, under Hay and Davies's sky or an isotropic one.

    `sun` is what `sun.position.direction` gives, and `dni_extra` the normal irradiance above the
    air. `slope` and `facing`, a compass bearing, are in degrees.
    """
    from pvlib.irradiance import haydavies

    cosine = np.where(sun[2] > 0, np.maximum(cos_incidence(sun, slope, facing), 0), 0)
    beam_ratio = cosine / np.where(sun[2] > 0, sun[2], 1)
    # With no beam to show how clear the air is, their sky is isotropic.
    clear = np.minimum(dni, dni_extra) * (transposition == "hay-davies")
    sky, dome = (
        haydavies(slope, facing, dhi, clear, dni_extra, projection_ratio=ratio)
        for ratio in (beam_ratio, 0.0)
    )
    from_sun, ground = dni * cosine + sky - dome, albedo * ghi * (1 - sky_view(slope))
    of_dome, of_ground = diffuse_transmittances(slope)
    return Light(
        from_sun + dome + ground,
        from_sun * beam_transmittance(cosine) + dome * of_dome + ground * of_ground,
    )


def sky_view(slope: Array) -> Array:
    """The share of a plane's view that is sky. The rest is ground."""
    return (1 + cosd(slope)) / 2


def beam_transmittance(cosine: Array) -> Array:
    """Of a module's glass, over that at normal incidence (Martín and Ruiz, 2001)."""
    from pvlib.iam import martin_ruiz

    return martin_ruiz(np.degrees(np.arccos(np.clip(cosine, 0, 1))))


def diffuse_transmittances(slope: Array) -> tuple[Array, Array]:
    """The same for isotropic light from the sky, and from the ground."""
    from pvlib.iam import martin_ruiz_diffuse

    found = martin_ruiz_diffuse(np.asarray(slope, float))
    return (found["sky"], found["ground"]) if isinstance(found, dict) else tuple(found)
