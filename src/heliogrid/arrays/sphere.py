"""True distances: places as points in space, in kilometres."""

import numpy as np
from scipy.spatial import KDTree

EARTH_RADIUS = 6371.0
NEIGHBOURS = 10.0
"""Stations this near may be one station under two names, so they are held out together."""


def in_space(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """x, y and z along a new last axis. Under 2,000 km, a chord is within 0.5 % of the arc."""
    north, east = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return EARTH_RADIUS * np.stack(unit, axis=-1).astype(float)


def nearest_distance(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The great-circle distance from each of `points` to the nearest of `others`."""
    chord = KDTree(others).query(points)[0]
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS), 1))


def same_places(lat: np.ndarray, lon: np.ndarray, radius: float = NEIGHBOURS) -> np.ndarray:
    """A number for each place, shared by those within `radius` of the first of them.

    A place with no position has a number of its own.
    """
    known = np.flatnonzero(np.isfinite(lat + lon))
    first = np.arange(lat.size)
    points = in_space(lat[known], lon[known])
    taken = np.zeros(known.size, bool)
    for index, near in enumerate(KDTree(points).query_ball_point(points, radius)):
        if not taken[index]:
            free = np.array(near)[~taken[near]]
            first[known[free]], taken[free] = known[index], True
    return np.unique(first, return_inverse=True)[1]


def fading(way: np.ndarray) -> np.ndarray:
    """1 up to 0, falling smoothly to 0 at 1."""
    return (1 + np.cos(np.pi * np.clip(way, 0, 1))) / 2
