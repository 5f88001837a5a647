"""Scores of a calibration on blocks of stations that it was chosen and fitted without."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.vq import kmeans2
from scipy.spatial.distance import cdist

from heliogrid.arrays.scores import scores
from heliogrid.arrays.sphere import in_space, same_places
from heliogrid.calibration.regional.surfaces import fit_surface
from heliogrid.models.catalogue import PUBLISHED
from heliogrid.models.model import DEVIATIONS

BLOCKS = 10
_TRIALS = 4  # for each seed: 2 + ln(BLOCKS)


def spatial_blocks(sites: np.ndarray) -> np.ndarray:
    """A block for each site, neighbours together. Stations at one place are never parted."""
    place = same_places(sites[:, 0], sites[:, 1])
    first = np.unique(place, return_index=True)[1]
    if first.size <= BLOCKS:
        return place
    points = in_space(sites[first, 0], sites[first, 1])
    return kmeans2(points, _seeds(points), iter=100, minit="matrix")[1][place]


def _seeds(points: np.ndarray) -> np.ndarray:
    """Greedy k-means++ (Arthur and Vassilvitskii, 2007), which scipy lacks.

    Other draws would give other blocks, and so move the scores that users have quoted.
    """
    random = np.random.RandomState(0)
    chosen = [int(random.uniform() * len(points))]
    away = cdist(points[chosen], points, "sqeuclidean")[0]
    while len(chosen) < BLOCKS:
        tried = np.searchsorted(away.cumsum(), random.uniform(size=_TRIALS) * away.sum())
        left = np.minimum(away, cdist(points[tried], points, "sqeuclidean"))
        best = left.sum(axis=1).argmin()
        chosen, away = [*chosen, tried[best]], left[best]
    return points[chosen]


def validate(
    sites: np.ndarray, rows: pd.DataFrame, daily: bool, covariates: np.ndarray, expected: np.ndarray
) -> dict[str, Any]:
    blocks = spatial_blocks(sites)
    k, line, width = np.empty((3, len(rows)))
    for block in np.unique(blocks):
        train, unseen = np.flatnonzero(blocks != block), blocks[rows.place] == block
        seen, held = rows[~unseen], rows[unseen]
        seen = seen.assign(place=np.searchsorted(train, seen.place))
        surface = fit_surface(sites[train], seen, daily, covariates[train], expected)
        at = held.place.to_numpy(), held.month.to_numpy() - 1
        fields = {name: values[at] for name, values in surface.fields(sites, covariates).items()}
        k[unseen] = fields["a"] + fields["b"] * held.s
        line[unseen] = np.polynomial.polynomial.polyval(held.s, surface.line)
        further = np.hypot(fields["day_scatter"] * daily, fields["b"] * held.error)
        width[unseen] = np.hypot(fields["upper_offset"], DEVIATIONS * further)
    attrs: dict[str, Any] = {
        "cv_blocks": int(blocks.max() + 1),
        "cv_coverage": float((abs(rows.k - k) <= width).mean()),
    }
    fao56 = np.polynomial.polynomial.polyval(
        rows.s.to_numpy(), np.array(PUBLISHED["fao56"].numbers)
    )
    for label, estimate in (("calibrated", k), ("pooled", line), ("fao56", fao56)):
        found = scores(np.clip(estimate, 0, 1) * rows.h0.to_numpy(), rows.radiation.to_numpy())
        attrs |= {f"cv_{label}_{score}": value for score, value in found.items()}
    return attrs
