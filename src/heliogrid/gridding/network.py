"""The stations that bear on a grid, each place once."""

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.arrays.sphere import in_space, nearest_distance, same_places
from heliogrid.conventions import by_station, standardised
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError, warn
from heliogrid.gridding.kriging import FEWEST_STATIONS
from heliogrid.gridding.quantities import Gridded
from heliogrid.readers.inputs import read_quantity

MOST_STATIONS = 3000
REACH = 1500  # km from the region: a station beyond adds nothing
_FOR_COVARIANCE = (120, 60)  # stations and steps
_ONE_PLACE = 3.0  # km: a position rounded to minutes strays this far


def station_values(
    stations: xr.Dataset | xr.DataArray, quantity: Gridded
) -> tuple[xr.DataArray, Periods]:
    """What is kriged, over (station, time), for the stations that have a position and a value."""
    found = read_quantity(stations, quantity.name)
    found = standardised(by_station(found))
    if found.lon is None:
        raise HeliogridError("the stations have no longitude. Add a lon column.")
    values = quantity.kriged(found)
    known, placed = np.isfinite(values.values).any(axis=1), values.lon.notnull().values
    for lost, lacking in ((~known, f"{quantity.name} value"), (known & ~placed, "longitude")):
        if lost.any():
            names = values["station"].values[lost].astype(str)
            listed = ", ".join(names[:5]) + ", …" * (names.size > 5)
            warn(f"{names.size} stations have no {lacking}, and are left out: {listed}.")
    return _merged(values.isel(station=known & placed)), found.periods


def _merged(values: xr.DataArray) -> xr.DataArray:
    """One station under two names, or in two periods, is not two witnesses."""
    place = same_places(values.lat.values, values.lon.values, _ONE_PLACE)
    first = np.unique(place, return_index=True)[1]
    if first.size == place.size:
        return values
    again = np.setdiff1d(np.arange(place.size), first)
    example = " and ".join(values["station"].values[[first[place[again[0]]], again[0]]].astype(str))
    warn(
        f"{again.size} stations lie within {_ONE_PLACE:g} km of another, as {example} do. "
        "Each such place is given the mean of its stations."
    )
    return values.isel(station=first).copy(
        data=pd.DataFrame(values.values).groupby(place).mean().to_numpy()
    )


def nearby(
    values: xr.DataArray, lat: np.ndarray, lon: np.ndarray, max_distance: float, fewest: int
) -> tuple[xr.DataArray, np.ndarray]:
    """The stations that bear on a grid, nearest first, and their distances from it."""
    nodes = in_space(lat[:: -(-lat.size // 200), None], lon[:: -(-lon.size // 200)]).reshape(-1, 3)
    away = nearest_distance(in_space(values.lat.values, values.lon.values), nodes)
    order = np.argsort(away.round(-2), kind="stable")
    order = order[away[order] < max(REACH, max_distance)]
    if away.size and away.min() > max_distance:
        raise HeliogridError(
            f"the nearest station is {away.min():.0f} km from the region. Check --region."
        )
    if not fewest <= order.size <= MOST_STATIONS:
        raise HeliogridError(
            f"this needs {fewest} to {MOST_STATIONS:,} stations with values in or near the "
            f"region, and there are {order.size:,}. Change the table or --region"
            + ", or correct a satellite's grid with --background GRID" * (0 < order.size < fewest)
            + "."
        )
    return values.isel(station=order), away[order]


def typical(sites: np.ndarray, columns: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The best-observed steps at the nearest stations, as anomalies over (station, step, column).

    The first column has the gaps. All are filled alike, with the station's mean.
    """
    (stations, steps), known = _FOR_COVARIANCE, np.isfinite(columns[0])
    counts = known.sum(axis=0)
    if counts.max() < FEWEST_STATIONS:
        raise HeliogridError(
            f"no time has values at {FEWEST_STATIONS} stations together. "
            "Grid their normals: pass --aggregate climatology."
        )
    full = np.flatnonzero(counts >= 0.8 * counts.max())
    full = full[np.linspace(0, full.size - 1, min(steps, full.size)).astype(int)]
    values = np.stack([np.where(known[:, full], each[:, full], np.nan) for each in columns], -1)
    anomalies, covered = values - np.nanmean(values, axis=0), known[:, full].mean(axis=1)
    chosen = np.flatnonzero(covered >= min(0.5, np.sort(covered)[-FEWEST_STATIONS]))[:stations]
    usual = np.nanmean(anomalies[chosen], axis=1, keepdims=True)
    return sites[chosen], np.where(np.isnan(anomalies[chosen]), usual, anomalies[chosen])
