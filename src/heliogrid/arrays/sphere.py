"""True distances: places as points in space, in kilometres."""

import numpy as np
from scipy.spatial import KDTree

EARTH_RADIUS = 6371.0


def in_space(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """x, y and z along a new last axis. Under 2,000 km, a chord is within 0.5 % of the arc."""
    north, east = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return EARTH_RADIUS * np.stack(unit, axis=-1).astype(float)


def nearest_distance(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The great-circle distance from each of `points` to the nearest of `others`."""
    chord = KDTree(others).query(points)[0]
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS), 1))
