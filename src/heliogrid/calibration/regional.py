"""Regional calibration: maps of a and b for each month, with a prediction interval."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from sklearn.model_selection import LeaveOneGroupOut
from threadpoolctl import threadpool_limits

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.arrays.scores import scores
from heliogrid.calibration.reference import reference_pairs
from heliogrid.calibration.samples import pair_rows, station_pairs
from heliogrid.calibration.surfaces import Surface, choose_surface, clearness, spatial_blocks
from heliogrid.conventions import interpret
from heliogrid.conventions.layout import cell_centres
from heliogrid.conventions.quantities.variables import sources_of
from heliogrid.conventions.space.axes import find_axes
from heliogrid.errors import HeliogridError
from heliogrid.gridding.heights import Heights
from heliogrid.models.catalogue import PUBLISHED
from heliogrid.models.mapped import model_dataset
from heliogrid.sun.sampling import sample_if_loaded

FEWEST_PLACES = 4
OUTER_BLOCKS = 10
_MOST_CELLS = 300  # along an axis of the saved maps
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
) -> xr.Dataset:
    """Fit K = a + b s with coefficients that vary with place and season, as far as that helps.

    The result is a model: pass it to `estimate`, or `write` it as NetCDF. Its attributes `cv_*`
    score the whole procedure on spatial blocks that it has not seen.

    Parameters
    ----------
    sunshine
        A table from `read_stations` with measured radiation; or, given `reference`, any sunshine.
    reference
        A grid of radiation, read at the cell that contains each place.
    elevation
        A grid of terrain height, which the coefficients may then follow.
    method, day
        As for `solar_geometry`.
    """
    if reference is not None:
        found, radiation = reference_pairs(
            interpret(sunshine, "sunshine", sampler=sample_if_loaded),
            interpret(reference, "radiation"),
        )
    elif isinstance(sunshine, xr.Dataset) and len(find_axes(sunshine).space) < 2:
        found, radiation = station_pairs(sunshine)
    else:
        raise HeliogridError("there is no radiation to calibrate against. Pass --reference GRID.")
    field, axes = found.field, found.axes
    if axes.lon is None or field[axes.lon].isnull().any():
        raise HeliogridError("every station needs a longitude. Add a lon column.")
    rows = pair_rows(found, radiation, method, day)
    _check_plausible(rows, int(np.isfinite(field.values + radiation).sum()))
    used, rows["place"] = np.unique(rows.place, return_inverse=True)
    lat, lon = field[axes.lat].values[used], unwrap_longitude(field[axes.lon].values[used])
    if (count := len(set(zip(lat, lon, strict=True)))) < FEWEST_PLACES:
        raise HeliogridError(
            f"calibration needs {FEWEST_PLACES} or more places with sunshine and radiation, and "
            f"there are {count}. Use `heliogrid fit` instead."
        )
    heights = None
    if elevation is not None:
        heights = Heights(elevation, lat, lon, _LARGEST_REACH)
        heights.check_covers(lat, lon)
    sites = np.column_stack([lat, lon, heights(lat, lon) if heights else 0 * lat])

    with threadpool_limits(1):  # the matrices are too small to gain from threads
        surface = choose_surface(sites, rows, heights is not None)
        validation = _validate(sites, rows, heights is not None)
        model = _mapped(surface, heights)
    against = reference.attrs.get("input_files", "a grid") if reference is not None else None
    terms = surface.design.terms.describe() if surface.design else None
    model.attrs |= {
        "model_name": name,
        "model_source": f"calibrated on {field.attrs.get('input_files', 'sunshine')}"
        + (f" against {against}" if against else ""),
        "model_formula": f"K = a + b s; a and b vary with {terms}"
        if terms
        else "K = {:.4f} + {:.4f} s, the pooled line".format(*surface.line),
        "sunshine_fraction_range": _valid_range(rows),
        "terms": terms or "none",
        "places": len(sites),
        "values": len(rows),
        "geometry_method": method,
        "geometry_day": day,
        **validation,
    }
    given = (each for each in (sunshine, reference, elevation) if each is not None)
    model.encoding = {"sources": tuple(path for each in given for path in sources_of(each))}
    return model


def _valid_range(rows: pd.DataFrame) -> np.ndarray:
    return np.array([np.floor(rows.s.min() * 100), np.ceil(rows.s.max() * 100)]) / 100


def _check_plausible(rows: pd.DataFrame, paired: int) -> None:
    if rows.k.quantile(0.9) < 0.25 or len(rows) < 0.7 * paired:
        raise HeliogridError(
            "the radiation is far too small or too large for its units. Pass --radiation-units."
        )
    if np.ptp(rows.s) < 0.01 or rows.sunshine.nunique() == 1:
        raise HeliogridError("the sunshine is constant, so no slope can be fitted. Check it.")


def _validate(sites: np.ndarray, rows: pd.DataFrame, with_height: bool) -> dict[str, Any]:
    """Scores on each block of a calibration that is chosen and fitted without it."""
    blocks = spatial_blocks(sites, OUTER_BLOCKS)
    k, line, lower, upper = np.empty((4, len(rows)))
    for train, _ in LeaveOneGroupOut().split(sites, groups=blocks):
        unseen = ~rows.place.isin(train).to_numpy()
        seen, held = rows[~unseen], rows[unseen]
        surface = choose_surface(
            sites[train], seen.assign(place=np.searchsorted(train, seen.place)), with_height
        )
        fields = surface.fields(sites)
        k[unseen] = clearness(held, fields["a"], fields["b"])
        line[unseen] = np.polynomial.polynomial.polyval(held.s, surface.line)
        lower[unseen], upper[unseen] = (
            fields[f"{end}_offset"][held.place] for end in ("lower", "upper")
        )
    fao56 = np.polynomial.polynomial.polyval(
        rows.s.to_numpy(), np.array(PUBLISHED["fao56"].numbers)
    )
    error = rows.k - k
    attrs: dict[str, Any] = {
        "cv_blocks": int(blocks.max() + 1),
        "cv_coverage": float(((error >= lower) & (error <= upper)).mean()),
    }
    for label, estimate in (("calibrated", k), ("pooled", line), ("fao56", fao56)):
        found = scores(np.clip(estimate, 0, 1) * rows.h0.to_numpy(), rows.radiation.to_numpy())
        attrs |= {f"cv_{label}_{score}": value for score, value in found.items()}
    return attrs


def _mapped(surface: Surface, heights: Heights | None) -> xr.Dataset:
    """The surface on a grid that reaches to where it has become the pooled line."""
    (south, west, _), (north, east, _) = surface.sites.min(axis=0), surface.sites.max(axis=0)
    margin = 2 * surface.reach / 111
    south, north = max(south - margin, -90), min(north + margin, 90)
    margin /= max(np.cos(np.radians(max(abs(south), abs(north)))), 0.05)
    west, east = (west - margin, east + margin) if east - west + 2 * margin < 355 else (-180, 180)
    follows_height = surface.design is not None and surface.design.terms.height
    finest = np.ptp(heights.lat[:2]) / 2 if heights and follows_height else 0.25
    coarsest = max(finest, max(north - south, east - west) / _MOST_CELLS)
    resolution = next((size for size in _RESOLUTIONS if size >= coarsest), _RESOLUTIONS[-1])
    lat, lon = cell_centres((west, south, east, north), resolution)
    y, x = np.meshgrid(lat, lon, indexing="ij")
    sites = np.stack([y, x, heights(y, x) if heights else np.zeros(y.shape)], axis=-1)
    rows = [surface.fields(row) for row in sites]
    fields = {name: np.stack([row[name] for row in rows]) for name in rows[0]}
    beyond = dict(zip(fields, [*surface.line, *surface.line_offsets, 0.0], strict=True))
    return model_dataset(lat, lon, fields, beyond)
