"""Every model scored against a table's measured radiation."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.arrays.scores import scores
from heliogrid.calibration.samples import pair_rows, station_pairs
from heliogrid.conventions import Interpreted
from heliogrid.errors import HeliogridError
from heliogrid.estimation.radiation import apply_model, choose_model
from heliogrid.models.catalogue import PUBLISHED, list_models
from heliogrid.models.model import Model


def compare(
    stations: xr.Dataset,
    models: Iterable[Model] | Mapping[str, Model] = (),
    *,
    method: str | None = None,
    day: str | None = None,
) -> pd.DataFrame:
    """Score the catalogue and your own `models` on a table from `read_stations`, best RMSE first.

    There is one row for each model: its scores in MJ m-2 day-1, the number `n` of values, and how
    many of them lie `outside` its valid range. Each keeps its own geometry unless `method` or
    `day` is given.

    Examples
    --------
    >>> import heliogrid as hg
    >>> round(float(hg.compare(hg.read_stations("onne")).rmse["fao56"]), 3)
    2.038
    """
    sunshine, radiation = station_pairs(stations)
    rows = pair_rows(sunshine, radiation, method, day)
    used = np.zeros(radiation.shape, bool)
    used[rows.place, rows.step] = True
    sunshine = sunshine.holding(sunshine.field.where(used))
    table = {}
    for name, model in entrants(sunshine, models).items():
        result, counts = apply_model(sunshine, model, method=method, day=day)
        outside = max(counts["outside_model_range"], counts["far_from_calibration"])
        found = scores(result.global_radiation.values[used], radiation[used])
        table[name] = {**found, "n": len(rows), "outside": outside}
    ranking = pd.DataFrame.from_dict(table, orient="index").rename_axis("model")
    return ranking.sort_values("rmse", kind="stable")


def entrants(
    sunshine: Interpreted, models: Iterable[Model] | Mapping[str, Model]
) -> dict[str, Model]:
    """The catalogue, less the maps if there is no longitude to read them at, and `models`."""
    located = sunshine.lon is not None and bool(sunshine.lon.notnull().all())
    chosen = {model.name: model for model in list_models()} if located else dict(PUBLISHED)
    given = [models] if isinstance(models, Model | str) else models
    pairs = given.items() if isinstance(given, Mapping) else ((None, model) for model in given)
    for name, each in pairs:
        model = choose_model(each, None)
        if chosen.setdefault(name or model.name, model) is not model and not isinstance(each, str):
            raise HeliogridError(f"two models are named '{name or model.name}'. Rename one.")
    return chosen
