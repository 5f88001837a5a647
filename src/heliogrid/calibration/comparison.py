"""Every model scored against a table's measured radiation."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.arrays.scores import scores
from heliogrid.calibration.samples import pair_rows, predictors_in, station_pairs
from heliogrid.conventions import Interpreted
from heliogrid.conventions.choices import (
    GeometryMethod,
    MonthDay,
)
from heliogrid.errors import HeliogridError
from heliogrid.estimation.radiation import apply_model, choose_model
from heliogrid.models.catalogue import PUBLISHED, list_models
from heliogrid.models.model import Model
from heliogrid.readers.inputs import Data, as_stations


def compare(
    stations: Data,
    models: Iterable[Model] | Mapping[str, Model] = (),
    *,
    method: GeometryMethod | None = None,
    day: MonthDay | None = None,
) -> pd.DataFrame:
    """Rank the catalogue's models and your own against measured radiation.

    Temperature models take part if the table has Tmax and Tmin.

    Parameters
    ----------
    stations : path, pattern, DataFrame or Dataset
        Daily or monthly sunshine beside measured radiation.
    models : sequence of Model, or dict by name, default ()
        Your own, to rank beside the catalogue.
    method, day : str, optional
        As for `solar_geometry`. By default each model keeps its own.

    Returns
    -------
    pandas.DataFrame
        A row for each model, best RMSE first: its scores, with errors in MJ m-2 day-1, the number
        `n` of values, and how many of them lie `outside` its valid range.

    Examples
    --------
    >>> import heliogrid as hg
    >>> round(float(hg.compare("onne").rmse["fao56"]), 3)
    2.038
    """
    table, stations = {}, as_stations(stations)
    for name, (rows, estimated, outside) in trials(stations, models, method, day).items():
        found = scores(estimated, rows.radiation.to_numpy())
        table[name] = {**found, "n": len(rows), "outside": outside}
    ranking = pd.DataFrame.from_dict(table, orient="index").rename_axis("model")
    return ranking.sort_values("rmse", kind="stable")


def trials(
    stations: xr.Dataset,
    models: Iterable[Model] | Mapping[str, Model],
    method: str | None,
    day: str | None,
) -> dict[str, tuple[pd.DataFrame, np.ndarray, int]]:
    """For each model, the rows that it can estimate, its estimates, and how many are outside."""
    paired: dict[str, tuple[Interpreted, pd.DataFrame]] = {}
    for kind in predictors_in(stations):
        found, radiation = station_pairs(stations, kind)
        try:
            rows = pair_rows(found, radiation, method, day)
        except HeliogridError:
            if paired:  # temperatures that are of no use do not stop the sunshine's ranking
                continue
            raise
        used = np.zeros(radiation.shape, bool)
        used[rows.place, rows.step] = True
        paired[kind] = found.holding(found.field.where(used)), rows
    located = found.lon is not None and bool(found.lon.notnull().all())
    results = {}
    for name, model in _entrants(models, located, set(paired)).items():
        found, rows = paired[model.predictor]
        result, counts = apply_model(found, model, method=method, day=day)
        outside = max(counts["outside_model_range"], counts["far_from_calibration"])
        results[name] = rows, result.global_radiation.values[rows.place, rows.step], outside
    return results


def _entrants(
    models: Iterable[Model] | Mapping[str, Model], located: bool, predictors: set[str]
) -> dict[str, Model]:
    """The catalogue, less what the table cannot feed or place, and `models`."""
    catalogue = list_models() if located else PUBLISHED.values()
    chosen = {model.name: model for model in catalogue if model.predictor in predictors}
    given = [models] if isinstance(models, Model | str) else models
    pairs = given.items() if isinstance(given, Mapping) else ((None, model) for model in given)
    for name, each in pairs:
        model = choose_model(each, None)
        name = name or model.name
        if model.predictor not in predictors:
            raise HeliogridError(
                f"'{name}' needs {model.predictor}, which the table lacks. Leave it out."
            )
        if chosen.setdefault(name, model) is not model and not isinstance(each, str):
            raise HeliogridError(f"two models are named '{name}'. Rename one.")
    return chosen
