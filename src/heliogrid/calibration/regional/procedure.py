"""Regional calibration: maps of a and b for each month, with a prediction interval."""

import numpy as np
import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.arrays.origins import files_behind
from heliogrid.arrays.sphere import same_places
from heliogrid.calibration.regional.reference import reference_pairs
from heliogrid.calibration.regional.stand_in import pairs_with_grid
from heliogrid.calibration.regional.surfaces import Surface, fit_surface
from heliogrid.calibration.regional.validation import validate
from heliogrid.calibration.samples import pair_rows, station_pairs
from heliogrid.conventions import Interpreted, interpret
from heliogrid.conventions.layout import cell_centres
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.errors import HeliogridError, warn
from heliogrid.gridding.heights import Heights
from heliogrid.models.mapped import model_dataset
from heliogrid.sun.sampling import sample_if_loaded

FEWEST_PLACES = 4
_MOST_CELLS = 150  # along an axis of the saved maps; twice as many if they follow the terrain
_RESOLUTIONS = (0.1, 0.25, 0.5, 1.0, 2.0)
_LARGEST_REACH = 15  # degrees of latitude


def calibrate(
    sunshine: xr.Dataset | xr.DataArray,
    *,
    reference: xr.DataArray | None = None,
    elevation: xr.DataArray | None = None,
    name: str = "calibrated",
    method: str = "cooper",
    day: str = "mean",
    sunshine_grid: xr.Dataset | xr.DataArray | None = None,
) -> xr.Dataset:
    """Fit K = a + b s with coefficients that vary with place and season, as far as that helps.

    The result is a model: pass it to `estimate`, or `write` it as NetCDF. Its attributes `cv_*`
    score the whole procedure on spatial blocks that it has not seen.

    Parameters
    ----------
    sunshine
        A table from `read_stations` with measured radiation; or, given `reference`, any sunshine.
        A table's `years` say how many stand behind each normal, and so how far it is trusted.
    reference
        A grid of radiation, read at the cell that contains each place.
    elevation
        A grid of terrain height, which the coefficients may then follow.
    method, day
        As for `solar_geometry`.
    sunshine_grid
        Sunshine for the stations that measure only radiation.
    """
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

    daily = found.periods.step == "day"
    with threadpool_limits(1):  # the matrices are too small to gain from threads
        surface = fit_surface(sites, rows, daily)
        validation = validate(sites, rows, daily)
        model = _mapped(surface, heights)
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
        **validation,
    }
    if lacking := [MONTH_NAMES[month] for month in np.flatnonzero(~surface.months)]:
        model.attrs["months_without_data"] = ", ".join(lacking)
        warn(
            f"there is no data for {', '.join(lacking)}. In those months the model falls back to "
            "its pooled line, with a wider interval."
        )
    given = (each for each in (sunshine, reference, elevation, sunshine_grid) if each is not None)
    model.encoding = {"sources": tuple(path for each in given for path in files_behind(each))}
    return model


def _pairs(
    data: xr.Dataset | xr.DataArray,
    reference: xr.DataArray | None,
    grid: xr.Dataset | xr.DataArray | None,
) -> tuple[Interpreted, np.ndarray, np.ndarray | float]:
    """Sunshine and radiation over (station, time), and the standard error of s."""
    if reference is not None and grid is not None:
        raise HeliogridError("--sunshine is for measured radiation. Leave out it or --reference.")
    if reference is not None:
        sunshine = interpret(data, "sunshine", sampler=sample_if_loaded)
        radiation = interpret(reference, "radiation", sampler=sample_if_loaded)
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
    return np.array([np.floor(rows.s.min() * 100), np.ceil(rows.s.max() * 100)]) / 100


def _check_plausible(rows: pd.DataFrame, paired: int) -> None:
    if rows.k.quantile(0.9) < 0.25 or len(rows) < 0.7 * paired:
        raise HeliogridError(
            "the radiation is far too small or too large for its units. Pass --radiation-units."
        )
    if np.ptp(rows.s) < 0.01 or rows.sunshine.nunique() == 1:
        raise HeliogridError("the sunshine is constant, so no slope can be fitted. Check it.")


def _mapped(surface: Surface, heights: Heights | None) -> xr.Dataset:
    """The surface on a grid that reaches to where it has become the pooled line."""
    (south, west, _), (north, east, _) = surface.sites.min(axis=0), surface.sites.max(axis=0)
    margin = 2 * surface.reach / 111
    south, north = max(south - margin, -90), min(north + margin, 90)
    margin /= max(np.cos(np.radians(max(abs(south), abs(north)))), 0.05)
    west, east = (west - margin, east + margin) if east - west + 2 * margin < 355 else (-180, 180)
    finest, cell = 0.25, max(north - south, east - west) / _MOST_CELLS
    if heights and surface.terms:
        finest, cell = np.ptp(heights.lat[:2]) / 2, cell / 2
    resolution = next(
        (size for size in _RESOLUTIONS if size >= max(finest, cell)), _RESOLUTIONS[-1]
    )
    lat, lon = cell_centres((west, south, east, north), resolution)
    y, x = np.meshgrid(lat, lon, indexing="ij")
    sites = np.stack([y, x, heights(y, x) if heights else np.zeros(y.shape)], axis=-1)
    rows = [surface.fields(row) for row in sites]
    fields = {name: np.stack([row[name] for row in rows]) for name in rows[0]}
    fields["day_scatter"] = fields["day_scatter"][..., surface.months.argmax()]
    if surface.months.all():
        fields["support"] = fields["support"][..., 0]
    return model_dataset(lat, lon, fields, surface.beyond)
