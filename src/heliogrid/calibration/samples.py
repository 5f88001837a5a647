"""Pairs of sunshine and measured radiation, one row each, ready to be fitted or scored."""

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.conventions.quantities.recognition import choose_variable
from heliogrid.conventions.quantities.sunshine import Reading, settle_axes, settle_quantity
from heliogrid.conventions.quantities.variables import MJ, radiation_factor
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.estimation.radiation import apply_model
from heliogrid.models.catalogue import DEFAULT_MODEL, model_named
from heliogrid.sun.geometry import H0
from heliogrid.sun.sampling import take_sample


def settled_sunshine(data: xr.Dataset | xr.DataArray) -> xr.DataArray:
    if not isinstance(data, xr.Dataset | xr.DataArray):
        raise HeliogridError("give xarray data. Read a table with read_stations first.")
    field = settle_axes(data, Reading(), {})
    return settle_quantity(field, Reading(), {}, take_sample if field.chunks is None else None)


def by_station(field: xr.DataArray) -> xr.DataArray:
    """A field of one or more places over (station, time), in memory."""
    axes = find_axes(field)
    if not axes.space:
        name = str(field["station"].item()) if "station" in field.coords else "station"
        place = {key: ("station", [float(field[key])]) for key in (axes.lat, axes.lon) if key}
        field = field.drop_vars(["station", *place], errors="ignore")
        field = field.expand_dims(station=[name]).assign_coords(place)
    elif axes.space != ("station",) and len(axes.space) == 1:
        field = field.rename({axes.space[0]: "station"})
    time = periods_of(field).name
    field = field if time in field.dims else field.expand_dims(time)
    if set(field.dims) != {"station", time}:
        raise HeliogridError(
            f"stations must lie over station and time, not {', '.join(map(str, field.dims))}. "
            "Select along the other dimensions first."
        )
    return field.transpose("station", time).compute()


def station_pairs(stations: xr.Dataset) -> tuple[xr.DataArray, np.ndarray]:
    """The sunshine of a table, and its radiation in MJ m-2 day-1, over (station, time)."""
    sunshine = by_station(settled_sunshine(stations))
    if not isinstance(stations, xr.Dataset) or len(stations.data_vars) < 2:
        raise HeliogridError("there is no measured radiation. Give a table that has it.")
    measured = stations[choose_variable(stations, "radiation", None)[0]]
    factor = radiation_factor(str(measured.attrs.get("units", MJ)))
    if factor is None:
        raise HeliogridError(f"the radiation is in '{measured.attrs['units']}'. Give it in {MJ}.")
    return sunshine, by_station(measured).values * factor


def pair_rows(
    sunshine: xr.DataArray, radiation: np.ndarray, method: str = "cooper", day: str = "mean"
) -> pd.DataFrame:
    """The pairs that can be used, with s, K and H0. `place` and `step` index the sunshine."""
    result, _ = apply_model(
        sunshine, model_named(DEFAULT_MODEL), method=method, day=day, include=["sunshine_fraction"]
    )
    periods = periods_of(sunshine)
    if not periods.within_months:
        raise HeliogridError(f"days or months are needed, not {periods.describe()}.")
    s, h0 = result.sunshine_fraction.values, result[H0].transpose(*sunshine.dims).values
    paired = np.isfinite(sunshine.values + radiation) & (h0 > 0)
    usable = paired & np.isfinite(s) & (radiation >= 0) & (radiation <= h0)
    if dropped := int((paired & ~usable).sum()):
        warn(f"{dropped:,} of {paired.sum():,} pairs of values are impossible, and are left out.")
    if not usable.any():
        raise HeliogridError("no row has both sunshine and radiation. Check the columns and dates.")
    place, step = np.nonzero(usable)
    dated = periods.axis == "time" and not periods.climatology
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
            "radiation": radiation[usable].astype(float),
        }
    )
