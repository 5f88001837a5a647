"""Pairs of sunshine and measured radiation, one row each, ready to be fitted or scored."""

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.conventions import Interpreted, by_station
from heliogrid.conventions.quantities.recognition import holds
from heliogrid.errors import HeliogridError, warn
from heliogrid.estimation.predictors import EXTREMES, predictor_of
from heliogrid.estimation.radiation import apply_model
from heliogrid.models.catalogue import DEFAULT_MODEL, model_named
from heliogrid.models.forms import SUNSHINE, TEMPERATURE
from heliogrid.readers.inputs import read_quantity
from heliogrid.sun.geometry import H0, S0


def predictors_in(stations: xr.Dataset) -> list[str]:
    """What a table offers to estimate from. With nothing, it is sunshine that it lacks."""
    fields = stations.data_vars.values() if isinstance(stations, xr.Dataset) else ()
    held = {
        name
        for name in (SUNSHINE, *EXTREMES)
        for f in fields
        if holds(f, name) and f.notnull().any()
    }
    if not held >= set(EXTREMES):
        return [SUNSHINE]
    return [SUNSHINE] * (SUNSHINE in held) + [TEMPERATURE]


def station_pairs(
    stations: xr.Dataset, predictor: str = SUNSHINE
) -> tuple[Interpreted, np.ndarray]:
    """The predictor in a table, and its radiation in MJ m-2 day-1, over (station, time)."""
    sunshine = by_station(predictor_of(stations, predictor))
    if not isinstance(stations, xr.Dataset) or len(stations.data_vars) < 2:
        raise HeliogridError("there is no measured radiation. Give a table that has it.")
    return sunshine, measured_radiation(stations).field.values


def measured_radiation(stations: xr.Dataset) -> Interpreted:
    return by_station(read_quantity(stations, "radiation"))


def pair_rows(
    found: Interpreted, radiation: np.ndarray, method: str | None = None, day: str | None = None
) -> pd.DataFrame:
    """The pairs that can be used, with s, K and H0. `place` and `step` index the field.

    For a range of temperature, `s` and `sunshine` both hold that range.
    """
    sunny = found.field.attrs["units"] != "K"
    result, _ = apply_model(
        found,
        model_named(DEFAULT_MODEL if sunny else "hargreaves"),
        method=method,
        day=day,
        include=["sunshine_fraction"] * sunny,
    )
    sunshine, periods = found.field, found.periods
    if not periods.within_months:
        raise HeliogridError(f"days or months are needed, not {periods.describe()}.")
    s = (result.sunshine_fraction if sunny else sunshine.where(result.global_radiation >= 0)).values
    h0, s0 = (result[name].transpose(*sunshine.dims).values for name in (H0, S0))
    paired = np.isfinite(sunshine.values + radiation) & (h0 > 0)
    usable = paired & np.isfinite(s) & (radiation >= 0) & (radiation <= h0)
    if dropped := int((paired & ~usable).sum()):
        warn(f"{dropped:,} of {paired.sum():,} pairs of values are impossible, and are left out.")
    if not usable.any():
        raise HeliogridError(
            f"no row has both {SUNSHINE if sunny else TEMPERATURE} and radiation. "
            "Check the columns and dates."
        )
    place, step = np.nonzero(usable)
    dated = periods.is_record
    return pd.DataFrame(
        {
            "place": place,
            "step": step,
            "year": (periods.months // 12)[step] * dated,
            "month": (periods.months % 12 + 1)[step],
            "sunshine": sunshine.values[usable],
            "s": s[usable].astype(float),
            "k": radiation[usable] / h0[usable],
            "h0": h0[usable].astype(float),
            "s0": s0[usable].astype(float),
            "radiation": radiation[usable].astype(float),
        }
    )
