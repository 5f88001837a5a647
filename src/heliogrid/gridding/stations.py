"""Station sunshine or radiation onto a regular grid."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_limits

from heliogrid.arrays.blocks import apply_blocks, block_shape
from heliogrid.arrays.origins import files_behind, vouched_for
from heliogrid.arrays.scores import scores
from heliogrid.arrays.sphere import EARTH_RADIUS, in_space
from heliogrid.conventions.layout import COORDINATES, cell_centres, standardise
from heliogrid.conventions.quantities.variables import (
    DAY_SCATTER,
    attributes,
    with_provenance_on_variables,
)
from heliogrid.conventions.space.projections import with_crs
from heliogrid.conventions.time.periods import Periods
from heliogrid.errors import HeliogridError, warn
from heliogrid.gridding.adjusted import adjusted_record, keeps_own_steps
from heliogrid.gridding.background import Background
from heliogrid.gridding.covariate_sources import Covariates, open_covariates
from heliogrid.gridding.covariates import Covariate, covariate_attributes
from heliogrid.gridding.heights import Heights
from heliogrid.gridding.interpolators import Interpolator, Scaled, Steps, can_krige, krige
from heliogrid.gridding.kriging import FEWEST_STATIONS
from heliogrid.gridding.network import REACH, nearby, station_values
from heliogrid.gridding.quantities import RADIATION, Gridded, gridded_as
from heliogrid.models.uncertainty import WITH_SCATTER
from heliogrid.readers.inputs import Data, as_labelled
from heliogrid.regions.region import RegionLike, parse_region
from heliogrid.sun.atmosphere import smooth_altitude
from heliogrid.sun.geometry import geometry_fields

_WIDEST_BLOCK = 250
_PAIRS = 2_000_000  # of a station and a cell, at a time
_USUAL_DISTANCE = 500
_OF_NORMALS = (
    "The steps and their departures from the normals are the background's. The error stated is "
    "that of the normals, and leaves out the background's own in single steps."
)
_MOST_PASSING = 0.9  # of the variance: a few stations cannot show that no error persists


def grid_stations(
    stations: Data,
    region: RegionLike,
    *,
    resolution: float = 0.1,
    elevation: Data | None = None,
    max_distance: float | None = None,
    background: Data | None = None,
    covariates: Covariates = None,
    quantity: Literal["sunshine", "radiation"] = "sunshine",
) -> xr.Dataset:
    """Krige station sunshine or radiation onto the cells of a region's bounding box, lazily.

    Parameters
    ----------
    stations : path, pattern, DataFrame, Dataset or DataArray
        Days, months or normals at 4 to 3,000 stations. With a `background`, one is enough.
    region : str, path or (W, S, E, N)
        Countries or states joined by commas, a vector file, or a box in degrees.
    resolution : float, default 0.1
        The size of a cell in degrees.
    elevation : path, Dataset or DataArray, optional
        Terrain height in metres, in place of the 5-minute grid that pvlib carries. Height counts
        only as far as the stations show that it matters.
    max_distance : float, optional
        Cells farther than this many kilometres from any station with a value are missing. The
        default is 500, or no limit for radiation with a background.
    background : path, pattern, Dataset or DataArray, optional
        A satellite's or reanalysis's record of the same quantity. The stations' departures from it
        are kriged, so that it gives the pattern between them, unless they contradict it. With
        fewer than four stations it is multiplied by one factor. If the stations give normals, the
        result has the background's own steps, and its change from year to year.
    covariates : path, Dataset or DataArray, or a list of them, optional
        Grids of any quantity, annual or by month. "FILE:NAME" picks a file's variable.
    quantity : {"sunshine", "radiation"}, default "sunshine"
        Radiation is kriged as the clearness index K.

    Returns
    -------
    xarray.Dataset
        For each step of the table, `sunshine` and `sunshine_standard_error` in hours a day, or
        `global_radiation` and its 90 % interval in MJ m-2 day-1. The attributes `leave_one_out_*`
        score each station in the box as kriged from the rest. `covariate_weights` gives what a
        unit of each covariate adds, and is 0 for one that does not help.

    References
    ----------
    Rasmussen and Williams (2006), Gaussian Processes for Machine Learning, sections 2.7 and 5.4.

    Examples
    --------
    >>> import heliogrid as hg
    >>> grid = hg.grid_stations("cameroon-cities", (9, 3, 14, 8), resolution=0.5)
    >>> grid.sunshine.shape
    (12, 10, 10)
    """
    gridded, area = gridded_as(quantity), parse_region(region)
    stations, others = as_labelled(stations, quantity), open_covariates(covariates)
    elevation = None if elevation is None else as_labelled(elevation, "elevation")
    background = None if background is None else as_labelled(background, quantity)
    if max_distance is None and (background is None or gridded is not RADIATION):
        max_distance = _USUAL_DISTANCE
    if max_distance is not None and not max_distance > 0:
        raise HeliogridError(f"--max-distance is {max_distance:g}. Give kilometres above 0.")
    lat, lon = cell_centres(area.bounds, resolution)
    reach, fewest = max_distance or REACH, FEWEST_STATIONS if background is None else 1
    table, periods = station_values(stations, gridded)
    table, away = nearby(table, lat, lon, reach, fewest)
    around = np.append(lat, table.lat), np.append(lon, table.lon)
    under = None if background is None else Background(background, gridded, periods, *around)
    if under:
        table, away = nearby(_within(under, table, lat, lon), lat, lon, reach, fewest)
    where, heights = (table.lat.values, table.lon.values), None
    if elevation is not None:
        heights = Heights(elevation, *around, 2)
        heights.check_covers(*where)
    guides = [Covariate(each, *around, 0).about(*where) for each in others]
    west, south, east, north = area.bounds
    inside = (table.lat >= south) & (table.lat <= north) & ((table.lon - west) % 360 <= east - west)
    scored = inside.values if inside.any() else away < reach

    dims, shape = (periods.name, "lat", "lon"), (len(periods), lat.size, lon.size)
    like = _template(dims, shape)
    steps = like.data.chunksize[0]
    inputs = {"lat": xr.Variable("lat", lat), "lon": xr.Variable("lon", lon)}
    values, first = table.values.astype(float), None
    if under:
        at_sites = xr.Variable((dims[0], "station"), da.empty(values.T.shape, chunks=(steps, -1)))
        first = under.at(table.lat.variable, table.lon.variable, at_sites).values.T
        inputs["background"] = under.at(inputs["lat"], inputs["lon"], like)
    known = Steps(_sites(*where, heights), first, periods.month_weights)
    with threadpool_limits(1):  # the matrices are too small to gain from threads
        method = _choose(values, known, [g for g in guides if g.serves(*where, lat, lon)], gridded)
        left_out = _left_out(method, values, known)

    own = table.transpose(periods.name, ...).variable
    ceiling = geometry_fields(table.lat.variable, periods, dims[:1], own)[gridded.ceiling].values.T
    scale = ceiling if gridded is RADIATION else 1
    attrs = {
        "title": gridded.title,
        "input_files": table.attrs.get("input_files"),
        "terrain": "pvlib" if elevation is None else elevation.attrs.get("input_files", "given"),
        "stations_used": len(values),
        **({"max_distance_km": max_distance} if max_distance else {}),
        **({"background": under.label} if under else {}),
        **_described(method, guides),
    }
    for name, found in left_out.items():
        attrs |= _scores(name, found * scale, values * scale, scored)
    names, share = gridded.variables, 0.0
    if gridded is RADIATION:
        share = _share_of_days(left_out["leave_one_out"] - values, periods)
        names += (DAY_SCATTER,) * (share > 0)
        attrs["interval"] = "90 %, from the error of interpolation" + WITH_SCATTER * (share > 0)

    inputs["ceiling"] = geometry_fields(inputs["lat"], periods, dims[:1], like)[gridded.ceiling]
    inputs["months"] = xr.Variable(("_month", dims[0]), known.months)
    layers = [values, *(each.departures(values, known) for each in method.kriged)]
    inputs["values"] = xr.Variable(("_layer", "station", dims[0]), np.stack(layers))
    kernel = partial(_block, gridded, method, known.sites, heights, max_distance, share)
    time = table[periods.name].variable
    if under and keeps_own_steps(under.periods, periods):
        normals = apply_blocks(kernel, inputs, {"kriged": float, "error": float}, like=like)
        normals["background"] = inputs["background"]
        like = _template(("time", "lat", "lon"), (len(under.periods), *shape[1:]))
        record = under.record(inputs["lat"], inputs["lon"], like)
        fields = adjusted_record(gridded, record, under.periods, normals, periods, inputs["lat"])
        periods, time = under.periods, xr.Variable("time", under.periods.usual_stamps())
        attrs["comment"] = _OF_NORMALS
    else:
        fields = apply_blocks(kernel, inputs, dict.fromkeys(names, np.float32), like=like)
    for name, field in fields.items():
        field.attrs = attributes(name)
    fields[names[0]].attrs |= {"cell_methods": "time: mean"}
    fields[names[0]].attrs |= {"ancillary_variables": " ".join(gridded.variables[1:])}
    coords = {
        periods.name: time,
        **{name: (name, axis, COORDINATES[name]) for name, axis in (("lat", lat), ("lon", lon))},
    }
    result = periods.label_dataset(xr.Dataset(fields, coords, attrs))
    result = with_crs(standardise(with_provenance_on_variables(result)))
    given = (e for e in (stations, elevation, background, *others) if e is not None)
    result.encoding = {"sources": tuple(path for each in given for path in files_behind(each))}
    return vouched_for(result)


def _template(dims: tuple[str, ...], shape: tuple[int, ...]) -> xr.Variable:
    """An empty grid over time, lat and lon, in the blocks in which the result is computed."""
    steps = block_shape((shape[0], _WIDEST_BLOCK, _WIDEST_BLOCK))[0]
    return xr.Variable(dims, da.empty(shape, chunks=(steps, _WIDEST_BLOCK, _WIDEST_BLOCK)))


def _choose(
    values: np.ndarray, known: Steps, covariates: list[Covariate], gridded: Gridded
) -> Interpolator:
    scaled = None
    if known.background is not None:
        scaled = Scaled.fitted(values, known.background, gridded.grid_error)
        if np.isnan(scaled.factor):
            raise HeliogridError("--background has no value where and when the stations have.")
        counts = np.isfinite(values).sum(axis=0)
        few = (counts < FEWEST_STATIONS - 1) | (not can_krige(values))
        if few.any():
            some = "" if few.all() else f" in {few.sum()} of the {few.size} steps"
            warn(
                f"there are too few stations to krige{some}, so the background is multiplied by "
                f"one factor, {scaled.factor:.3f}."
            )
        if few.all():
            return Interpolator(None, None, scaled)
    guided = krige(values, known, covariates) if covariates else None
    return Interpolator(krige(values, known, []), guided, scaled)


def _left_out(method: Interpolator, values: np.ndarray, known: Steps) -> dict[str, np.ndarray]:
    """The stations' values as they are foretold without them, and by each source alone."""
    found, bare = {}, replace(known, background=None)
    if known.background is not None:
        found["background_alone"] = np.where(known.background.any(axis=0), known.background, np.nan)
        alone = krige(values, bare, []) if method.plain else None
    else:
        alone = method.plain if method.guided else None
    if alone:
        found["stations_alone"] = alone.left_out(values, bare)
    return found | {"leave_one_out": method.left_out(values, known)}


def _described(method: Interpolator, covariates: list[Covariate]) -> dict[str, Any]:
    best = method.guided or method.plain
    weights = np.array([best.weights.get(each, 0.0) if best else 0.0 for each in covariates])
    attrs = covariate_attributes(covariates, weights)
    if best:
        attrs["interpolation"] = f"ordinary kriging; {best.kriging.covariance.matern.describe()}"
        return attrs | ({"background_weight": best.background_weight} if method.scaled else {})
    assert method.scaled
    factor = method.scaled.factor
    described = f"too few to krige, so the background times one factor, {factor:.3f}"
    return attrs | {"interpolation": described, "background_factor": factor}


def _share_of_days(misses: np.ndarray, periods: Periods) -> float:
    """Of the variance of the misses of single days, the share that averages out over a month."""
    if periods.step != "day" or not np.isfinite(misses).any():
        return 0.0
    months = pd.DataFrame(misses.T).groupby(periods.months).var().to_numpy()
    within = np.nanmean(months) if np.isfinite(months).any() else 0
    return float(min(within / max(np.nanmean(misses**2), 1e-12), _MOST_PASSING))


def _within(
    under: Background, table: xr.DataArray, lat: np.ndarray, lon: np.ndarray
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
    covered = under.covers(table.lat.values, table.lon.values)
    if not covered.any():
        raise HeliogridError("no station lies within --background. Give a grid that holds them.")
    if not covered.all():
        warn(f"{(~covered).sum()} stations lie beyond --background, and are left out.")
    return table.isel(station=covered)


def _sites(lat: np.ndarray, lon: np.ndarray, heights: Heights | None) -> np.ndarray:
    """Stations take their height from the terrain too, so that they match the cells around them."""
    return np.column_stack([lat, lon, (heights or smooth_altitude)(lat, lon)])


def _scores(
    prefix: str, predicted: np.ndarray, values: np.ndarray, scored: np.ndarray
) -> dict[str, Any]:
    found = scores(predicted[scored].ravel(), values[scored].ravel())
    kept = {name: found[name] for name in ("rmse", "mbe", "mae", "r")}
    return {f"{prefix}_{key}": v for key, v in {"stations": int(scored.sum()), **kept}.items()}


def _block(
    gridded: Gridded,
    method: Interpolator,
    sites: np.ndarray,
    heights: Heights | None,
    limit: float | None,
    share_of_days: float,
    *,
    values: np.ndarray,
    months: np.ndarray,
    lat: np.ndarray,
    lon: np.ndarray,
    ceiling: np.ndarray,
    background: np.ndarray | None = None,
) -> dict[str, np.ndarray]:
    """`values` are the stations' own, and then their departures for each kriging."""
    values, (y, x) = values[..., 0, 0], np.broadcast_arrays(lat[0], lon[0])
    targets = _sites(y.ravel(), x.ravel(), heights)
    near = np.ones((values.shape[-1], y.size), bool)
    if limit:
        near = _in_reach(targets, sites, np.isfinite(values[0]), limit)
    wanted = near.any(axis=0)
    under = None if background is None else background.reshape(near.shape).T[wanted]
    fields = np.full((2, *near.shape), np.nan, np.float32)
    fields[:, :, wanted] = method.at(
        values[1:], Steps(targets[wanted], under, months[..., 0, 0])
    ).mT
    middle, error = np.where(near, fields, np.nan).reshape(2, -1, *y.shape)
    if method.guided:
        middle = _eased(middle, np.fmin.reduce(values[0], initial=gridded.knee)[:, None, None])
    found = dict(zip(gridded.variables, gridded.written(middle, error, ceiling), strict=True))
    found |= {"kriged": middle, "error": error}
    return found | ({DAY_SCATTER: error * share_of_days**0.5} if share_of_days else {})


def _eased(values: np.ndarray, knee: np.ndarray) -> np.ndarray:
    """Below the `knee` values fall in proportion, where a covariate would take them down to 0."""
    below = np.minimum(values - knee, 0) / np.maximum(knee, 1e-6)
    return np.where(values < knee, knee * np.exp(below), values)


def _in_reach(
    targets: np.ndarray, sites: np.ndarray, known: np.ndarray, limit: float
) -> np.ndarray:
    """Whether a station with a value lies within `limit` km, shaped (step, target)."""
    points, stations = (in_space(each[:, 0], each[:, 1]) for each in (targets, sites))
    chord = 2 * EARTH_RADIUS * np.sin(min(limit / (2 * EARTH_RADIUS), np.pi / 2))
    batches = np.array_split(points, -(-len(points) * len(sites) // _PAIRS))
    return np.hstack([known.T.astype("f4") @ (cdist(stations, b) <= chord) > 0 for b in batches])
