"""Rebuild the bundled model `published-stations` from the papers' seven linear fits.

python scripts/make_published_stations.py

A fit with a high intercept has a low slope, so a and b share their weights: the inverse square of
distance. Each place then gets a mean of the published lines, and each station its own.
"""

from pathlib import Path

import numpy as np
import xarray as xr

import heliogrid as hg
from heliogrid.arrays.sphere import fading, in_space
from heliogrid.conventions.layout import cell_centres
from heliogrid.models.catalogue import PUBLISHED
from heliogrid.models.mapped import model_dataset

OUT = Path(__file__).parent.parent / "src" / "heliogrid" / "data" / "models"
REACH = 500  # km


def build() -> xr.Dataset:
    fits = {}
    for table in ("cameroon-cities", "onne", "mubi"):
        stations = hg.read_stations(table)
        for name, lat, lon in zip(
            *(stations[k].values for k in ("station", "lat", "lon")), strict=True
        ):
            fits[lat, lon] = PUBLISHED.get(name.lower()) or PUBLISHED[f"{name.lower()}-linear"]
    lines = np.array([model.numbers for model in fits.values()])
    ranges = np.array([model.fraction_range for model in fits.values()])

    lat, lon = cell_centres((-2.5, -5.5, 23, 19.5), 0.1)
    cells = in_space(lat[:, None], lon)[:, :, None]
    distance = np.linalg.norm(cells - in_space(*np.array(list(fits)).T), axis=-1)
    weights = 1 / np.maximum(distance, 1) ** 2
    local = weights @ lines / weights.sum(axis=-1, keepdims=True)
    support, mean = fading(distance.min(axis=-1) / REACH - 1), lines.mean(axis=0)
    a, b = np.moveaxis(mean + support[..., None] * (local - mean), -1, 0)
    fields = {"a": a, "b": b, "support": support}
    model = model_dataset(lat, lon, fields, {"a": mean[0], "b": mean[1], "support": 0})
    return model.assign_attrs(
        model_name="published-stations",
        model_source="the linear fits of Afungchui and Ngwa (2013), Akpabio and Etuk (2003) "
        "and Ogbaka et al. (2020)",
        model_formula="K = a + b s; a and b interpolated between seven stations",
        sunshine_fraction_range=np.array([ranges.min(), ranges.max()]),
        command="scripts/make_published_stations.py",
    )


if __name__ == "__main__":
    hg.write(build(), OUT / "published-stations.nc")
