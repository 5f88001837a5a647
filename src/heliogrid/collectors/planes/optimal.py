"""The slope that gathers most in a year."""

import numpy as np

from heliogrid.collectors.hours import sky_view
from heliogrid.collectors.planes.isotropic import beam_ratio
from heliogrid.collectors.planes.tables import Days, tabulate
from heliogrid.sun.daily import Array, Method

_SLOPES = np.arange(91.0)
_MOST_LATITUDES = 400  # in a block; more are rounded to _LATTICE
_LATTICE = 0.05


def optimal_slope(
    lat: Array,
    facing: Array,
    months: tuple[Array, ...],
    weights: Array,
    method: Method,
    transposition: str,
    **light: Array,
) -> Array:
    """`light` holds the `Sources`, each with a leading axis of twelve months of `weights` days.

    The year's radiation at every slope is one product of matrices for each latitude: its cells by
    their light, times the light by what each slope makes of it.
    """
    shape = np.broadcast_shapes(light["ground"].shape[1:], lat.shape, facing.shape)
    if np.unique(lat).size > _MOST_LATITUDES:
        lat = np.round(lat / _LATTICE) * _LATTICE
    planes, which = np.unique(np.nan_to_num(lat + 1j * facing), return_inverse=True)
    which = np.broadcast_to(which.reshape(np.broadcast(lat, facing).shape), shape).ravel()
    beams = _beam_ratios(planes.real, planes.imag, months, method, transposition) * weights[:, None]
    views = np.stack([sky_view(_SLOPES), 1 - sky_view(_SLOPES)])

    by_cell = {k: np.broadcast_to(v, (12, *shape)).reshape(12, -1) for k, v in light.items()}
    terms = np.vstack(
        [by_cell[name] for name in ("plain", "peaked")[: len(beams)]]
        + [weights @ by_cell[name] for name in ("dome", "ground")]
    )
    best = np.empty(which.size)
    groups = np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1])
    for plane, cells in enumerate(groups):
        best[cells] = _top(terms[:, cells].T @ np.vstack([*beams[:, plane], views]))
    return np.where(np.isnan(lat + facing), np.nan, best.reshape(shape))


def _beam_ratios(
    lat: Array, facing: Array, months: tuple[Array, ...], method: Method, transposition: str
) -> Array:
    """By the shape of the beam, plane, month and slope."""
    if transposition == "liu-jordan":
        ratios = [beam_ratio(lat[:, None], _SLOPES, facing[:, None], d, method) for d in months]
        return np.stack(ratios, axis=1)[None]
    slopes = np.broadcast_to(_SLOPES, (12 * lat.size, _SLOPES.size))
    which = np.tile(np.arange(12), lat.size)
    table = tabulate(Days.of(months, method), which, lat.repeat(12), facing.repeat(12), slopes)
    return table.reshape(2, lat.size, 12, -1)


def _top(yearly: Array) -> Array:
    """Of a parabola through each cell's best whole degree and its neighbours."""
    best = yearly.argmax(axis=1)
    middle = np.clip(best, 1, _SLOPES.size - 2)
    before, at, after = (yearly[np.arange(best.size), middle + i] for i in (-1, 0, 1))
    bend = before - 2 * at + after
    top = np.where(bend < 0, middle + (before - after) / (2 * np.minimum(bend, -1e-300)), best)
    return np.where(np.isnan(at), np.nan, np.clip(top, 0, 90))
