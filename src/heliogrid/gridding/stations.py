"""Station sunshine onto a regular grid."""

from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from scipy.spatial.distance import cdist

from heliogrid.arrays.blocks import apply_blocks, block_shape
from heliogrid.arrays.origins import files_behind
from heliogrid.arrays.scores import scores
from heliogrid.arrays.sphere import EARTH_RADIUS, in_space, same_places
from heliogrid.conventions.layout import COORDINATES, cell_centres, standardise
from heliogrid.conventions.quantities.variables import SUNSHINE_ERROR, attributes
from heliogrid.conventions.space.projections import with_crs
from heliogrid.errors import HeliogridError, warn
from heliogrid.gridding.background import Background
from heliogrid.gridding.heights import Heights
from heliogrid.gridding.kriging import Kriging, choose_covariance
from heliogrid.gridding.network import nearby, station_hours, typical
from heliogrid.regions.region import RegionLike, parse_region
from heliogrid.sun.atmosphere import smooth_altitude
from heliogrid.sun.geometry import S0, geometry_fields

_WIDEST_BLOCK = 250
_PAIRS = 2_000_000  # of a station and a cell, at a time


def grid_stations(
    stations: xr.Dataset | xr.DataArray,
    region: RegionLike,
    *,
    resolution: float = 0.1,
    elevation: xr.DataArray | None = None,
    max_distance: float = 500,
    background: xr.Dataset | xr.DataArray | None = None,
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
    background
        Satellite or reanalysis sunshine. The stations' departures from it are kriged, so that it
        gives the pattern between them, as far as they bear it out.
    """
    if not max_distance > 0:
        raise HeliogridError(f"--max-distance is {max_distance:g}. Give kilometres above 0.")
    area = parse_region(region)
    lat, lon = cell_centres(area.bounds, resolution)
    hours, periods = station_hours(stations)
    hours, away = nearby(hours, lat, lon, max_distance)
    around = np.append(lat, hours.lat), np.append(lon, hours.lon)
    under = None if background is None else Background(background, periods, *around)
    if under:
        hours, away = nearby(_within(under, hours, lat, lon), lat, lon, max_distance)
    heights = None
    if elevation is not None:
        heights = Heights(elevation, *around, 2)
        heights.check_covers(hours.lat.values, hours.lon.values)
    sites = _sites(hours.lat.values, hours.lon.values, heights)
    west, south, east, north = area.bounds
    inside = (hours.lat >= south) & (hours.lat <= north) & ((hours.lon - west) % 360 <= east - west)
    scored = inside.values if inside.any() else away < max_distance

    values, places = hours.values.astype(float), same_places(sites[:, 0], sites[:, 1])
    kriging = _kriging(sites, values)
    attrs = _scores("leave_one_out", kriging.left_out(values, places), values, scored)
    dims, shape = (periods.name, "lat", "lon"), (len(periods), lat.size, lon.size)
    steps = block_shape((shape[0], _WIDEST_BLOCK, _WIDEST_BLOCK))[0]
    like = xr.Variable(dims, da.empty(shape, chunks=(steps, _WIDEST_BLOCK, _WIDEST_BLOCK)))
    inputs = {"lat": xr.Variable("lat", lat), "lon": xr.Variable("lon", lon)}
    departures = values
    if under:
        at_sites = xr.Variable((dims[0], "station"), da.empty(values.T.shape, chunks=(steps, -1)))
        first = under.at(hours.lat.variable, hours.lon.variable, at_sites).values.T
        weight = float(np.clip(_kriging(sites, values - first).trend(values, first), 0, 1))
        departures = values - weight * first
        kriging = _kriging(sites, departures)
        merged = kriging.left_out(departures, places) + weight * first
        attrs = {
            **{key.replace("leave_one_out", "stations_alone"): v for key, v in attrs.items()},
            **_scores(
                "background_alone", np.where(first.any(axis=0), first, np.nan), values, scored
            ),
            **_scores("leave_one_out", merged, values, scored),
            "background": under.label,
            "background_weight": weight,
        }
        inputs["first"] = weight * under.at(inputs["lat"], inputs["lon"], like)

    inputs["day_length"] = geometry_fields(inputs["lat"], periods, dims[:1], like)[S0]
    inputs["values"] = xr.Variable(("station", dims[0]), departures)
    kernel = partial(_block, kriging=kriging, sites=sites, heights=heights, limit=max_distance)
    names = ("sunshine", SUNSHINE_ERROR)
    fields = apply_blocks(kernel, inputs, dict.fromkeys(names, np.float32), like=like)
    for name, field in fields.items():
        field.attrs = attributes(name)
    fields["sunshine"].attrs |= {"cell_methods": "time: mean", "ancillary_variables": names[1]}

    attrs = {
        "title": "Sunshine duration interpolated from stations",
        "input_files": hours.attrs.get("input_files"),
        "interpolation": kriging.covariance.describe(),
        "terrain": "pvlib" if elevation is None else elevation.attrs.get("input_files", "given"),
        "stations_used": len(sites),
        "max_distance_km": max_distance,
        **attrs,
    }
    coords = {
        periods.name: hours[periods.name].variable,
        **{name: (name, axis, COORDINATES[name]) for name, axis in (("lat", lat), ("lon", lon))},
    }
    result = with_crs(standardise(periods.label_dataset(xr.Dataset(fields, coords, attrs))))
    given = (each for each in (stations, elevation, background) if each is not None)
    result.encoding = {"sources": tuple(path for each in given for path in files_behind(each))}
    return result


def _within(
    under: Background, hours: xr.DataArray, lat: np.ndarray, lon: np.ndarray
) -> xr.DataArray:
    """The stations that have a background. The region must have one throughout."""
    reached = under.covers(lat[:, None], lon)
    if not reached.all():
        raise HeliogridError(
            f"--background covers only {reached.mean():.0%} of the grid asked for. Give a "
            "--region within {:.4g},{:.4g},{:.4g},{:.4g}.".format(
                *(axis[end] for end in (0, -1) for axis in (under.columns, under.rows))
            )
        )
    covered = under.covers(hours.lat.values, hours.lon.values)
    if not covered.all():
        warn(f"{(~covered).sum()} stations lie beyond --background, and are left out.")
    return hours.isel(station=covered)


def _sites(lat: np.ndarray, lon: np.ndarray, heights: Heights | None) -> np.ndarray:
    """Stations take their height from the terrain too, so that they match the cells around them."""
    return np.column_stack([lat, lon, (heights or smooth_altitude)(lat, lon)])


def _kriging(sites: np.ndarray, values: np.ndarray) -> Kriging:
    return Kriging(choose_covariance(*typical(sites, values)), sites)


def _scores(
    prefix: str, predicted: np.ndarray, values: np.ndarray, scored: np.ndarray
) -> dict[str, Any]:
    found = scores(predicted[scored].ravel(), values[scored].ravel())
    kept = {name: found[name] for name in ("rmse", "mbe", "mae", "r")}
    return {f"{prefix}_{key}": v for key, v in {"stations": int(scored.sum()), **kept}.items()}


def _block(
    values: np.ndarray,
    lat: np.ndarray,
    lon: np.ndarray,
    day_length: np.ndarray,
    kriging: Kriging,
    sites: np.ndarray,
    heights: Heights | None,
    limit: float,
    first: np.ndarray | float = 0.0,
) -> dict[str, np.ndarray]:
    values = values[:, :, 0, 0]
    y, x = np.broadcast_arrays(lat[0], lon[0])
    targets = _sites(y.ravel(), x.ravel(), heights)
    near = _in_reach(targets, sites, np.isfinite(values), limit)
    wanted = near.any(axis=0)
    fields = np.full((2, *near.shape), np.nan, np.float32)
    fields[:, :, wanted] = kriging.at(values, targets[wanted])
    sunshine, error = np.where(near, fields, np.nan).reshape(2, -1, *y.shape)
    return {"sunshine": np.clip(sunshine + first, 0, day_length), SUNSHINE_ERROR: error}


def _in_reach(
    targets: np.ndarray, sites: np.ndarray, known: np.ndarray, limit: float
) -> np.ndarray:
    """Whether a station with a value lies within `limit` km, shaped (step, target)."""
    points, stations = (in_space(each[:, 0], each[:, 1]) for each in (targets, sites))
    chord = 2 * EARTH_RADIUS * np.sin(min(limit / (2 * EARTH_RADIUS), np.pi / 2))
    batches = np.array_split(points, -(-len(points) * len(sites) // _PAIRS))
    return np.hstack([known.T.astype("f4") @ (cdist(stations, b) <= chord) > 0 for b in batches])
