"""Scores of a calibration on blocks of stations that it was chosen and fitted without."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

from heliogrid.arrays.scores import scores
from heliogrid.arrays.sphere import in_space, same_places
from heliogrid.calibration.regional.surfaces import fit_surface
from heliogrid.models.catalogue import PUBLISHED
from heliogrid.models.model import DEVIATIONS

BLOCKS = 10
_MOST_THREADS = 4


def spatial_blocks(sites: np.ndarray) -> np.ndarray:
    """A block for each site, neighbours together. Stations at one place are never parted."""
    place = same_places(sites[:, 0], sites[:, 1])
    first = np.unique(place, return_index=True)[1]
    if first.size <= BLOCKS:
        return place
    points = in_space(sites[first, 0], sites[first, 1])
    return KMeans(BLOCKS, n_init=1, random_state=0).fit(points).labels_[place]


def validate(
    sites: np.ndarray, rows: pd.DataFrame, daily: bool, covariates: np.ndarray, expected: np.ndarray
) -> dict[str, Any]:
    blocks = spatial_blocks(sites)
    k, line, width = np.empty((3, len(rows)))

    def hold_out(block: int) -> None:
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

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        list(pool.map(hold_out, np.unique(blocks)))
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
