"""The stations that bear on a grid, each place once."""

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.arrays.sphere import in_space, nearest_distance, same_places
from heliogrid.conventions import by_station, interpret, standardised
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError, warn
from heliogrid.gridding.kriging import FEWEST_STATIONS
from heliogrid.gridding.matching import in_hours
from heliogrid.sun.sampling import sample_if_loaded

MOST_STATIONS = 3000
_REACH = 1500  # km from the region: a station beyond adds nothing
_FOR_COVARIANCE = (120, 60)  # stations and steps
_ONE_PLACE = 3.0  # km: a position rounded to minutes strays this far


def station_hours(stations: xr.Dataset | xr.DataArray) -> tuple[xr.DataArray, Periods]:
    """Hours a day over (station, time), for the stations that have a position and a value."""
    sunshine = standardised(by_station(interpret(stations, "sunshine", sampler=sample_if_loaded)))
    if sunshine.lon is None:
        raise HeliogridError("the stations have no longitude. Add a lon column.")
    hours = in_hours(sunshine)
    known, placed = np.isfinite(hours.values).any(axis=1), hours.lon.notnull().values
    for lost, lacking in ((~known, "sunshine value"), (known & ~placed, "longitude")):
        if lost.any():
            names = hours["station"].values[lost].astype(str)
            listed = ", ".join(names[:5]) + ", …" * (names.size > 5)
            warn(f"{names.size} stations have no {lacking}, and are left out: {listed}.")
    return _merged(hours.isel(station=known & placed)), sunshine.periods


def _merged(hours: xr.DataArray) -> xr.DataArray:
    """One station under two names, or in two periods, is not two witnesses."""
    place = same_places(hours.lat.values, hours.lon.values, _ONE_PLACE)
    first = np.unique(place, return_index=True)[1]
    if first.size == place.size:
        return hours
    again = np.setdiff1d(np.arange(place.size), first)
    example = " and ".join(hours["station"].values[[first[place[again[0]]], again[0]]].astype(str))
    warn(
        f"{again.size} stations lie within {_ONE_PLACE:g} km of another, as {example} do. "
        "Each such place is given the mean of its stations."
    )
    return hours.isel(station=first).copy(
        data=pd.DataFrame(hours.values).groupby(place).mean().to_numpy()
    )


def nearby(
    hours: xr.DataArray, lat: np.ndarray, lon: np.ndarray, max_distance: float
) -> tuple[xr.DataArray, np.ndarray]:
    """The stations that bear on a grid, nearest first, and their distances from it."""
    nodes = in_space(lat[:: -(-lat.size // 200), None], lon[:: -(-lon.size // 200)]).reshape(-1, 3)
    away = nearest_distance(in_space(hours.lat.values, hours.lon.values), nodes)
    order = np.argsort(away.round(-2), kind="stable")
    order = order[away[order] < max(_REACH, max_distance)]
    if away.size and away.min() > max_distance:
        raise HeliogridError(
            f"the nearest station is {away.min():.0f} km from the region. Check --region."
        )
    if not FEWEST_STATIONS <= order.size <= MOST_STATIONS:
        raise HeliogridError(
            f"kriging needs {FEWEST_STATIONS} to {MOST_STATIONS:,} stations with sunshine in or "
            f"near the region, and there are {order.size:,}. Change the table or --region."
        )
    return hours.isel(station=order), away[order]


def typical(sites: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best-observed steps at the nearest stations, their few gaps filled with means."""
    stations, steps = _FOR_COVARIANCE
    counts = np.isfinite(values).sum(axis=0)
    if counts.max() < FEWEST_STATIONS:
        raise HeliogridError(
            f"no time has sunshine at {FEWEST_STATIONS} stations together. "
            "Grid their normals: pass --aggregate climatology."
        )
    full = np.flatnonzero(counts >= 0.8 * counts.max())
    values = values[:, full[np.linspace(0, full.size - 1, min(steps, full.size)).astype(int)]]
    anomalies = values - np.nanmean(values, axis=0)
    covered = np.isfinite(values).mean(axis=1)
    chosen = np.flatnonzero(covered >= min(0.5, np.sort(covered)[-FEWEST_STATIONS]))[:stations]
    usual = np.nanmean(anomalies[chosen], axis=1, keepdims=True)
    return sites[chosen], np.where(np.isnan(anomalies[chosen]), usual, anomalies[chosen])
