"""Positions along one axis of a grid: longitudes, cell edges and selections."""

import numpy as np


def wrap_longitude(lon: np.ndarray) -> np.ndarray:
    """Longitude in -180..180; values already there are left exactly as they are."""
    return np.where(np.abs(lon) <= 180, lon, (lon + 180) % 360 - 180)


def unwrap_longitude(lon: np.ndarray) -> np.ndarray:
    """Longitudes without a jump: those of a place that spans the date line run past 180."""
    lon = wrap_longitude(np.asarray(lon, dtype=float))
    known = np.unique(lon[np.isfinite(lon)])
    gaps = np.diff(known)
    if gaps.size and gaps.max() > 1.5 * max(known[0] + 360 - known[-1], gaps.min()):
        return np.where(lon <= known[gaps.argmax()], lon + 360, lon)
    return lon


def cell_edges(centres: np.ndarray) -> np.ndarray:
    """Edges halfway between ascending centres, the outer ones mirrored."""
    centres = np.asarray(centres, dtype=float)
    if centres.size < 2:
        return np.repeat(centres, 2)
    middle = (centres[:-1] + centres[1:]) / 2
    return np.concatenate([[2 * centres[0] - middle[0]], middle, [2 * centres[-1] - middle[-1]]])


def as_indexer(positions: np.ndarray) -> slice | np.ndarray:
    """A slice where one selects the same positions, since slices cost nothing to apply."""
    if not positions.size:
        return positions
    first, last = int(positions[0]), int(positions[-1])
    step = 1 if last >= first else -1
    if min(first, last) < 0 or abs(last - first) >= positions.size:
        return positions
    if (np.diff(positions) != step).any():
        return positions
    return slice(first, last + step) if step == 1 else slice(first, last - 1 if last else None, -1)
