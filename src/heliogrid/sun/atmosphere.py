"""Terrain height and Linke turbidity anywhere, from the 5-minute grids that pvlib carries."""

from importlib.util import find_spec
from pathlib import Path

import h5py
import numpy as np

from heliogrid.arrays.locks import HDF5_LOCK

_PER_DEGREE = 12
_ROWS, _COLUMNS = 180 * _PER_DEGREE, 360 * _PER_DEGREE
_MARGIN = 8  # cells, for smoothing


def _window(
    file: str, name: str, lat: np.ndarray, lon: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The part of a grid around some points, and their rows and columns in it.

    pvlib's own functions look up one point a call, which is too slow for a map.
    """
    lat, lon = np.broadcast_arrays(np.nan_to_num(lat), np.nan_to_num(lon))
    rows = np.clip((90 - lat) * _PER_DEGREE - 0.5, 0, _ROWS - 1)
    columns = np.clip((lon + 180) % 360 * _PER_DEGREE - 0.5, 0, _COLUMNS - 1)
    box = tuple(
        slice(max(int(i.min()) - _MARGIN, 0), int(i.max()) + _MARGIN) for i in (rows, columns)
    )
    folder = Path(str(find_spec("pvlib").origin)).parent  # type: ignore[union-attr]
    with HDF5_LOCK, h5py.File(folder / "data" / file, "r") as grids:
        values = grids[name][box]
    # Rounded as pvlib rounds, so that a point on an edge gets the same cell.
    return (
        values,
        np.stack([rows - box[0].start, columns - box[1].start]),
        np.stack([np.rint(rows) - box[0].start, np.rint(columns) - box[1].start]).astype(int),
    )


def _metres(stored: np.ndarray) -> np.ndarray:
    return np.where(stored == 255, 0.0, stored * 28.0 - 450)


def altitude(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Metres above sea level; 0 at sea."""
    stored, _, nearest = _window("Altitude.h5", "Altitude", lat, lon)
    return _metres(stored[tuple(nearest)])


def smooth_altitude(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Metres above sea level, averaged over about 10 km around, without steps between cells."""
    from scipy.ndimage import gaussian_filter, map_coordinates

    stored, position, _ = _window("Altitude.h5", "Altitude", lat, lon)
    return map_coordinates(gaussian_filter(_metres(stored), 1), position, order=1, mode="nearest")


def linke_turbidity(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Monthly means, with a leading axis of twelve."""
    stored, _, nearest = _window("LinkeTurbidities.h5", "LinkeTurbidity", lat, lon)
    return np.moveaxis(stored[tuple(nearest)] / 20, -1, 0)
