"""Regional calibration: maps of a and b for each month, with a prediction interval."""

import numpy as np
import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.arrays.origins import files_behind
from heliogrid.arrays.sphere import same_places
from heliogrid.calibration.regional.drift import Drift
from heliogrid.calibration.regional.reference import reference_pairs
from heliogrid.calibration.regional.stand_in import pairs_with_grid
from heliogrid.calibration.regional.surfaces import Surface, fit_surface
from heliogrid.calibration.regional.validation import validate
from heliogrid.calibration.samples import pair_rows, station_pairs
from heliogrid.conventions import Interpreted
from heliogrid.conventions.choices import GeometryMethod, MonthDay
from heliogrid.conventions.layout import cell_centres
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.errors import HeliogridError, warn
from heliogrid.gridding.covariate_sources import Covariates, open_covariates
from heliogrid.gridding.covariates import covariate_attributes
from heliogrid.gridding.heights import Heights
from heliogrid.models.mapped import model_dataset
from heliogrid.readers.inputs import Data, as_labelled, read_quantity

FEWEST_PLACES = 4
_MOST_CELLS = 150  # along an axis of the saved maps; twice as many if they follow a grid
_RESOLUTIONS = (0.1, 0.25, 0.5, 1.0, 2.0)
_PAST_THE_DATA = 0.15  # of the range of s: so far beyond it, a straight line still holds
_BATCH = 1000  # cells
_LARGEST_REACH = 15  # degrees of latitude


def calibrate(
    sunshine: Data,
    *,
    reference: Data | None = None,
    elevation: Data | None = None,
    name: str = "calibrated",
    method: GeometryMethod = "cooper",
    day: MonthDay = "mean",
    sunshine_grid: Data | None = None,
    covariates: Covariates = None,
) -> xr.Dataset:
    """Fit K = a + b s with coefficients that vary with place and season, as far as that helps.

    Parameters
    ----------
    sunshine : path, pattern, DataFrame, Dataset or DataArray
        A table of four or more places with measured radiation; or, given `reference`, any
        sunshine. A table's `years` say how many stand behind each normal, and so how far it is
        trusted.
    reference : path, pattern, Dataset or DataArray, optional
        A grid of radiation, read at the cell that contains each place.
    elevation : path, Dataset or DataArray, optional
        A grid of terrain height in metres, which the coefficients may then follow.
    name : str, default "calibrated"
        Recorded in every output of the model.
    method : {"cooper", "fao56", "spencer"}, default "cooper"
        As for `solar_geometry`.
    day : {"mean", "klein", "mid", "last"}, default "mean"
        As for `solar_geometry`.
    sunshine_grid : path, pattern, Dataset or DataArray, optional
        Sunshine for the stations that measure only radiation.
    covariates : path, Dataset or DataArray, or a list of them, optional
        Grids of any quantity, annual or by month, which the intercept may follow. "FILE:NAME"
        picks a file's variable. Of a grid of radiation, only what `sunshine_grid` lacks is used.

    Returns
    -------
    xarray.Dataset
        Maps of `a`, `b` and the 90 % interval by month: pass it to `estimate`, or `write` it as
        NetCDF. The attributes `cv_*` score the whole procedure on spatial blocks that it has not
        seen. `covariate_weights` gives the K that a unit of each covariate adds, and is 0 for one
        that does not help.

    References
    ----------
    Rasmussen and Williams (2006), Gaussian Processes for Machine Learning, chapters 5 and 8.

    Examples
    --------
    >>> import heliogrid as hg
    >>> model = hg.calibrate("papers")
    >>> model.a.dims, model.places
    (('month', 'lat', 'lon'), 4)
    """
    sunshine, others = as_labelled(sunshine, "sunshine"), open_covariates(covariates)
    reference = None if reference is None else as_labelled(reference, "radiation")
    elevation = None if elevation is None else as_labelled(elevation, "elevation")
    sunshine_grid = None if sunshine_grid is None else as_labelled(sunshine_grid, "sunshine")
    found, radiation, error = _pairs(sunshine, reference, sunshine_grid)
    if found.lon is None or found.lon.isnull().any():
        raise HeliogridError("every station needs a longitude. Add a lon column.")
    rows = pair_rows(found, radiation, method, day)
    _check_plausible(rows, int(np.isfinite(found.field.values + radiation).sum()))
    at = rows.place.to_numpy(), rows.step.to_numpy()
    rows["error"] = np.broadcast_to(error, radiation.shape)[at]
    rows["years"] = 1.0 if reference is not None else _years(sunshine, found)[at]
    used, rows["place"] = np.unique(rows.place, return_inverse=True)
    lat, lon = found.lat.values[used].astype(float), unwrap_longitude(found.lon.values[used])
    if (count := same_places(lat, lon).max() + 1) < FEWEST_PLACES:
        raise HeliogridError(
            f"calibration needs {FEWEST_PLACES} or more places with sunshine and radiation, and "
            f"there are {count}. Use `heliogrid fit` instead."
        )
    heights = None
    if elevation is not None:
        heights = Heights(elevation, lat, lon, _LARGEST_REACH)
        heights.check_covers(lat, lon)
    sites = np.column_stack([lat, lon, heights(lat, lon) if heights else 0 * lat])

    drift = Drift(others, lat, lon, _LARGEST_REACH, sunshine_grid)

    daily = found.periods.step == "day"
    with threadpool_limits(1):  # the matrices are too small to gain from threads
        surface = fit_surface(sites, rows, daily, drift(lat, lon), drift.expected)
        validation = validate(sites, rows, daily, drift(lat, lon), drift.expected)
        model = _mapped(surface, heights, drift)
    against = reference.attrs.get("input_files", "a grid") if reference is not None else None
    model.attrs |= {
        "model_name": name,
        "model_source": f"calibrated on {found.field.attrs.get('input_files', 'sunshine')}"
        + (f" against {against}" if against else ""),
        "model_formula": f"K = a + b s; a and b vary with {surface.terms}"
        if surface.terms
        else "K = {:.4f} + {:.4f} s, the pooled line".format(*surface.line),
        "sunshine_fraction_range": _valid_range(rows),
        "terms": surface.terms or "none",
        "places": len(sites),
        "values": len(rows),
        "truth": "reference grid" if against else "measurements",
        "geometry_method": method,
        "geometry_day": day,
        "time_step": "day" if daily else "month",
        **covariate_attributes(drift.covariates, surface.weights),
        **validation,
    }
    if lacking := [MONTH_NAMES[month] for month in np.flatnonzero(~surface.months)]:
        model.attrs["months_without_data"] = ", ".join(lacking)
        warn(
            f"there is no data for {', '.join(lacking)}. In those months the model falls back to "
            "its pooled line, with a wider interval."
        )
    inputs = (sunshine, reference, elevation, sunshine_grid, *others)
    given = (each for each in inputs if each is not None)
    model.encoding = {"sources": tuple(path for each in given for path in files_behind(each))}
    return model


def _pairs(
    data: xr.Dataset | xr.DataArray,
    reference: xr.Dataset | xr.DataArray | None,
    grid: xr.Dataset | xr.DataArray | None,
) -> tuple[Interpreted, np.ndarray, np.ndarray | float]:
    """Sunshine and radiation over (station, time), and the standard error of s."""
    if reference is not None and grid is not None:
        raise HeliogridError("--sunshine is for measured radiation. Leave out it or --reference.")
    if reference is not None:
        sunshine = read_quantity(data, "sunshine")
        radiation = read_quantity(reference, "radiation")
        return *reference_pairs(sunshine, radiation), 0.0
    if not isinstance(data, xr.Dataset) or len(find_axes(data).space) == 2:
        raise HeliogridError("there is no radiation to calibrate against. Pass --reference GRID.")
    if grid is not None:
        return pairs_with_grid(data, grid)
    sunshine, measured = station_pairs(data)
    sunless = np.isnan(sunshine.field.values).all(axis=1) & np.isfinite(measured).any(axis=1)
    if sunless.any():
        warn(
            f"{sunless.sum()} stations have radiation but no sunshine, and are left out. "
            "--sunshine GRID lets them take part."
        )
    return sunshine, measured, 0.0


def _years(table: xr.Dataset | xr.DataArray, found: Interpreted) -> np.ndarray:
    """The years behind each value. One that is not stated counts as the usual number."""
    if not isinstance(table, xr.Dataset) or "years" not in table.variables:
        return np.ones(found.field.shape)
    stated = table["years"].variable
    stated = xr.Variable(
        ["station" if d not in found.field.dims else d for d in stated.dims], stated.values
    )
    years = stated.set_dims(found.field.sizes).values.astype(float)
    known = years > 0
    return np.where(known, years, np.median(years[known]) if known.any() else 1)


def _valid_range(rows: pd.DataFrame) -> np.ndarray:
    fitted = np.array([np.floor(rows.s.min() * 100), np.ceil(rows.s.max() * 100)]) / 100
    return (fitted + _PAST_THE_DATA * np.ptp(fitted) * np.array([-1, 1])).clip(0, 1).round(2)


def _check_plausible(rows: pd.DataFrame, paired: int) -> None:
    if rows.k.quantile(0.9) < 0.25 or len(rows) < 0.7 * paired:
        raise HeliogridError(
            "the radiation is far too small or too large for its units. Pass --radiation-units."
        )
    if np.ptp(rows.s) < 0.01 or rows.sunshine.nunique() == 1:
        raise HeliogridError("the sunshine is constant, so no slope can be fitted. Check it.")


def _mapped(surface: Surface, heights: Heights | None, drift: Drift) -> xr.Dataset:
    """The surface on a grid that reaches to where it has become the pooled line."""
    (south, west, _), (north, east, _) = surface.sites.min(axis=0), surface.sites.max(axis=0)
    margin = 2 * surface.reach / 111
    south, north = max(south - margin, -90), min(north + margin, 90)
    margin /= max(np.cos(np.radians(max(abs(south), abs(north)))), 0.05)
    west, east = (west - margin, east + margin) if east - west + 2 * margin < 355 else (-180, 180)
    finest, cell = 0.25, max(north - south, east - west) / _MOST_CELLS
    followed = [each.lat for each, w in zip(drift.covariates, surface.weights, strict=True) if w]
    followed += [heights.lat] if heights and surface.terms else []
    if followed:
        finest, cell = min(np.ptp(lat[:2]) for lat in followed) / 2, cell / 2
    resolution = next(
        (size for size in _RESOLUTIONS if size >= max(finest, cell)), _RESOLUTIONS[-1]
    )
    lat, lon = cell_centres((west, south, east, north), resolution)
    y, x = np.meshgrid(lat, lon, indexing="ij")
    sites = np.stack([y, x, heights(y, x) if heights else np.zeros(y.shape)], axis=-1)
    parts = np.array_split(sites.reshape(-1, 3), -(-y.size // _BATCH))
    found = [surface.fields(part, drift(part[:, 0], part[:, 1])) for part in parts]
    fields = {name: np.vstack([f[name] for f in found]).reshape(*y.shape, 12) for name in found[0]}
    fields["day_scatter"] = fields["day_scatter"][..., surface.months.argmax()]
    if surface.months.all():
        fields["support"] = fields["support"][..., 0]
    return model_dataset(lat, lon, fields, surface.beyond)
