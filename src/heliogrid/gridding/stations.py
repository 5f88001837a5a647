"""Station sunshine onto a regular grid."""

from collections.abc import Iterator
from functools import partial

import dask.array as da
import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks, block_shape
from heliogrid.arrays.scores import scores
from heliogrid.arrays.sphere import in_space, nearest_distance
from heliogrid.conventions import by_station, interpret, standardised
from heliogrid.conventions.layout import COORDINATES, cell_centres, standardise
from heliogrid.conventions.quantities.variables import attributes, sources_of
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError, warn
from heliogrid.estimation.radiation import apply_model
from heliogrid.gridding.heights import Heights
from heliogrid.gridding.kriging import Covariance, choose_covariance, krige, left_out
from heliogrid.models.catalogue import DEFAULT_MODEL, model_named
from heliogrid.regions.region import RegionLike, parse_region
from heliogrid.sun.atmosphere import smooth_altitude
from heliogrid.sun.geometry import S0, geometry_fields
from heliogrid.sun.sampling import sample_if_loaded

FEWEST_STATIONS = 4
MOST_STATIONS = 3000
_REACH = 1500  # km from the region: a station beyond adds nothing
_FOR_COVARIANCE = (120, 60)  # stations and steps
_WIDEST_BLOCK = 250


def grid_stations(
    stations: xr.Dataset | xr.DataArray,
    region: RegionLike,
    *,
    resolution: float = 0.1,
    elevation: xr.DataArray | None = None,
    max_distance: float = 500,
) -> xr.Dataset:
    """Krige station sunshine onto the cells that cover a region's bounding box, lazily.

    The result holds `sunshine` and `sunshine_standard_error` in hours a day for each step of the
    table. Its attributes `leave_one_out_*` score each station in that box as kriged from the rest.

    Parameters
    ----------
    resolution
        Degrees.
    elevation
        Terrain height, in place of the 5-minute grid that pvlib carries. Height counts only as
        far as the stations show that it matters.
    max_distance
        Cells farther than this many kilometres from any station with a value are missing.
    """
    if not max_distance > 0:
        raise HeliogridError(f"--max-distance is {max_distance:g}. Give kilometres above 0.")
    area = parse_region(region)
    lat, lon = cell_centres(area.bounds, resolution)
    hours, periods = _hours(stations)
    hours, away = _nearby(hours, lat, lon, max_distance)
    heights = None
    if elevation is not None:
        heights = Heights(elevation, np.append(lat, hours.lat), np.append(lon, hours.lon), 2)
        heights.check_covers(hours.lat.values, hours.lon.values)
    sites = _sites(hours.lat.values, hours.lon.values, heights)
    covariance = choose_covariance(*_typical(sites, hours.values))

    dims, shape = (periods.name, "lat", "lon"), (len(periods), lat.size, lon.size)
    blocks = (
        block_shape((shape[0], _WIDEST_BLOCK, _WIDEST_BLOCK))[0],
        _WIDEST_BLOCK,
        _WIDEST_BLOCK,
    )
    like = xr.Variable(dims, da.empty(shape, chunks=blocks))
    inputs = {"lat": xr.Variable("lat", lat), "lon": xr.Variable("lon", lon)}
    inputs["day_length"] = geometry_fields(inputs["lat"], periods, dims[:1], like)[S0]
    inputs["values"] = hours.variable.to_base_variable()
    kernel = partial(
        _block, covariance=covariance, sites=sites, heights=heights, limit=max_distance
    )
    names = ("sunshine", "sunshine_standard_error")
    fields = apply_blocks(kernel, inputs, dict.fromkeys(names, np.float32), like=like)
    for name, field in fields.items():
        field.attrs = attributes(name)
    fields["sunshine"].attrs |= {"cell_methods": "time: mean", "ancillary_variables": names[1]}

    west, south, east, north = area.bounds
    inside = (hours.lat >= south) & (hours.lat <= north) & ((hours.lon - west) % 360 <= east - west)
    scored = inside.values if inside.any() else away < max_distance
    attrs = {
        "title": "Sunshine duration interpolated from stations",
        "input_files": hours.attrs.get("input_files"),
        "interpolation": covariance.describe(),
        "terrain": "pvlib" if elevation is None else elevation.attrs.get("input_files", "given"),
        "stations_used": len(sites),
        "max_distance_km": max_distance,
        **_validation(covariance, sites, hours.values, scored),
    }
    coords = {
        periods.name: hours[periods.name].variable,
        **{name: (name, axis, COORDINATES[name]) for name, axis in (("lat", lat), ("lon", lon))},
    }
    result = standardise(periods.label_dataset(xr.Dataset(fields, coords, attrs)))
    result.encoding = {"sources": sources_of(stations)}
    return result


def _hours(stations: xr.Dataset | xr.DataArray) -> tuple[xr.DataArray, Periods]:
    sunshine = standardised(by_station(interpret(stations, "sunshine", sampler=sample_if_loaded)))
    if sunshine.lon is None:
        raise HeliogridError("the stations have no longitude. Add a lon column.")
    result, _ = apply_model(sunshine, model_named(DEFAULT_MODEL), include=["sunshine_fraction"])
    hours = sunshine.field.copy(data=(result.sunshine_fraction * result[S0]).values)
    known = np.isfinite(hours.values).any(axis=1)
    if lost := int((known & hours.lon.isnull().values).sum()):
        warn(f"{lost} stations have no longitude, and are left out.")
    return hours.isel(station=known & hours.lon.notnull().values), sunshine.periods


def _nearby(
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


def _sites(lat: np.ndarray, lon: np.ndarray, heights: Heights | None) -> np.ndarray:
    """Stations take their height from the terrain too, so that they match the cells around them."""
    return np.column_stack([lat, lon, (heights or smooth_altitude)(lat, lon)])


def _typical(sites: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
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


def _networks(values: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each set of stations that report together, and the steps at which they do."""
    patterns, which = np.unique(np.isfinite(values), axis=1, return_inverse=True)
    for index, present in enumerate(patterns.T):
        if present.sum() >= FEWEST_STATIONS - 1:
            yield np.flatnonzero(present), np.flatnonzero(which.ravel() == index)


def _validation(
    covariance: Covariance, sites: np.ndarray, values: np.ndarray, scored: np.ndarray
) -> dict[str, float]:
    predicted = np.full(values.shape, np.nan)
    for present, steps in _networks(values):
        cells = np.ix_(present, steps)
        predicted[cells] = left_out(covariance, sites[present], values[cells])
    found = scores(predicted[scored].ravel(), values[scored].ravel())
    kept = {name: found[name] for name in ("rmse", "mbe", "mae", "r")}
    return {f"leave_one_out_{k}": v for k, v in {"stations": int(scored.sum()), **kept}.items()}


def _block(
    values: np.ndarray,
    lat: np.ndarray,
    lon: np.ndarray,
    day_length: np.ndarray,
    covariance: Covariance,
    sites: np.ndarray,
    heights: Heights | None,
    limit: float,
) -> dict[str, np.ndarray]:
    values = values[:, :, 0, 0]
    y, x = np.broadcast_arrays(lat[0], lon[0])
    targets = _sites(y.ravel(), x.ravel(), heights)
    points, stations = (in_space(each[:, 0], each[:, 1]) for each in (targets, sites))
    sunshine, error = np.full((2, values.shape[1], y.size), np.nan, np.float32)
    for present, steps in _networks(values):
        near = np.flatnonzero(nearest_distance(points, stations[present]) <= limit)
        if near.size:
            mean, spread = krige(
                covariance, sites[present], values[np.ix_(present, steps)], targets[near]
            )
            sunshine[np.ix_(steps, near)], error[np.ix_(steps, near)] = mean.T, spread
    return {
        "sunshine": np.clip(sunshine.reshape(-1, *y.shape), 0, day_length),
        "sunshine_standard_error": error.reshape(-1, *y.shape),
    }
