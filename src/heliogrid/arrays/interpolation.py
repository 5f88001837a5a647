"""Values of a latitude-longitude grid at other positions."""

import numpy as np

from heliogrid.arrays.axis import cell_edges


def into_range(lon: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Longitudes shifted by whole turns to lie as near as can be to ascending `nodes`."""
    middle = (nodes[0] + nodes[-1]) / 2
    return lon - 360 * np.round((lon - middle) / 360)


def within(nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Whether points lie in the cells around ascending `nodes`."""
    edges = cell_edges(nodes)
    return (points >= edges[0] - 1e-5) & (points <= edges[-1] + 1e-5)


def containing(nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The index of the cell that holds each point; one on an edge goes to the higher cell."""
    return np.searchsorted(cell_edges(nodes)[1:-1], points, side="right")


def _neighbours(nodes: np.ndarray, points: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    position = np.interp(np.nan_to_num(points), nodes, np.arange(nodes.size))
    below = position.astype(int)
    above = np.minimum(below + 1, nodes.size - 1)
    return [(below, 1 - (position - below)), (above, position - below)]


def bilinear(
    values: np.ndarray, rows: np.ndarray, columns: np.ndarray, y: np.ndarray, x: np.ndarray
) -> np.ndarray:
    """Interpolate `values` (..., rows, columns) to the points (y, x), which broadcast.

    Missing neighbours are passed over, so that a coast keeps its values, but a point in a missing
    cell is missing. Beyond the outermost centres the edge's value holds.
    """
    total = weights = np.zeros(())
    for row, across in _neighbours(rows, y):
        for column, along in _neighbours(columns, x):
            corner = values[..., row, column]
            weight = (across * along).astype(values.dtype) * ~np.isnan(corner)
            total = total + np.nan_to_num(corner) * weight
            weights = weights + weight
    hole = np.isnan(values[..., containing(rows, y), containing(columns, x)]) | np.isnan(y + x)
    return np.where(hole, np.nan, total / np.maximum(weights, 1e-12))
