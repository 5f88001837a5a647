"""The tables behind the GIS layers: contours, zonal statistics and values at points."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from heliogrid.arrays.blocks import BLOCK_VALUES
from heliogrid.conventions.quantities.differences import says_difference
from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.summary import PERIOD
from heliogrid.means.years import WORST_MONTH
from heliogrid.regions.boundaries import Feature
from heliogrid.regions.cells import Cells
from heliogrid.regions.contours import Canvas, Levels, choose_levels
from heliogrid.regions.region import Region
from heliogrid.regions.zones import STATISTICS, Zones
from heliogrid.writers.tables import rounded

_MOST_CONTOURED = 400  # periods


def _described(frame: pd.DataFrame, field: xr.DataArray) -> pd.DataFrame:
    return frame.assign(variable=str(field.name), **_units(field))


def _units(field: xr.DataArray) -> dict[str, str]:
    """The column of units, and one more if the values are differences."""
    kind = {"kind": "difference"} if says_difference(field) else {}
    return {"units": str(field.attrs.get("units", "")), **kind}


def _periods(field: xr.DataArray) -> Iterator[tuple[str, np.ndarray]]:
    """Each period's label and values, a few of them in memory at a time."""
    batch = max(12, 4 * BLOCK_VALUES * field.sizes[PERIOD] // field.size)
    for start in range(0, field.sizes[PERIOD], batch):
        part = field.isel({PERIOD: slice(start, start + batch)})
        yield from zip(part[PERIOD].values, part.values, strict=True)


def contour_layers(
    field: xr.DataArray, region: Region | None, levels: Levels
) -> dict[str, pd.DataFrame]:
    if field.name == WORST_MONTH:
        raise HeliogridError("months have no contours. Write a .tif, or --zones.")
    if field.sizes[PERIOD] > _MOST_CONTOURED:
        raise HeliogridError(
            f"{field.sizes[PERIOD]:,} steps are too many to contour. Pass --by month."
        )
    values = field.values
    canvas = Canvas(Cells.of(field), region, np.isfinite(values).any(axis=0))
    chosen = choose_levels(values[:, canvas.touched], levels)
    # Cells beyond the border may pull the field past the outer levels; those bands stay open.
    beyond = 2 * float(np.nanmax(np.abs(values))) + np.abs(chosen).max() + 1
    names = (
        [np.nan, *chosen, np.nan] if levels is not None and np.size(levels) > 1 else list(chosen)
    )
    edges = [-beyond, *names[1:-1], beyond]
    lines, bands = [], []
    for label, layer in zip(field[PERIOD].values, values, strict=True):
        relief = canvas.relief(layer)
        lines += [(label, level, relief.lines(level)) for level in edges[1:-1]]
        bands += [
            (label, *named, relief.band(*pair))
            for named, pair in zip(pairwise(names), pairwise(edges), strict=True)
        ]
    layers = {
        "isolines": pd.DataFrame(lines, columns=[PERIOD, "level", "geometry"]),
        "bands": pd.DataFrame(bands, columns=[PERIOD, "lower", "upper", "geometry"]),
    }
    return {
        name: _described(frame[~shapely.is_empty(frame.geometry.to_numpy())], field)
        for name, frame in layers.items()
    }


def zone_table(field: xr.DataArray, features: Sequence[Feature]) -> pd.DataFrame:
    zones = Zones([feature.geometry for feature in features], Cells.of(field))
    identity = pd.DataFrame([feature.properties for feature in features])
    identity = identity.rename(columns={"name": "zone"})
    identity = identity[[name for name in ("zone", "country") if name in identity]]
    identity["geometry"] = [feature.geometry for feature in features]
    classes = field.name == WORST_MONTH
    labels, tables = zip(
        *((label, zones.statistics(v, classes=classes)) for label, v in _periods(field)),
        strict=True,
    )
    table = identity.loc[identity.index.repeat(len(labels))].reset_index(drop=True)
    table[PERIOD] = np.tile(np.array(labels, object), len(features))
    table[list(STATISTICS)] = rounded(np.stack(tables, axis=1).reshape(-1, len(STATISTICS)))
    if table["mean"].isna().all():
        raise HeliogridError("no zone has any value. Check that --zones lie within the grid.")
    ranks = table.groupby(PERIOD)["mean"].rank(method="min", ascending=False).astype("Int64")
    return _described(table, field).assign(**({} if classes else {"rank": ranks}))


def point_table(field: xr.DataArray, sites: pd.DataFrame, inside: np.ndarray) -> pd.DataFrame:
    """`field` is along PERIOD and the `sites`, of which those `inside` lie within the grid."""
    if not inside.any():
        raise HeliogridError("no site lies within the grid. Check the lat and lon of --points.")
    values = field.transpose("station", PERIOD).values
    placed = (sites.lat + sites.lon).notna().to_numpy()  # the others were named as they were read
    if (empty := sites.station[np.isnan(values).all(axis=1) & placed].astype(str)).size:
        warn(f"there are no values at {', '.join(empty[:5])}{', …' * (empty.size > 5)}.")
    labels = field[PERIOD].values
    table = sites.iloc[np.repeat(np.arange(len(sites)), labels.size)].reset_index(drop=True)
    if set(labels) <= set(MONTH_NAMES):
        table["month"] = np.tile([MONTH_NAMES.index(label) + 1 for label in labels], len(sites))
    else:
        table[PERIOD] = np.tile(labels, len(sites))
    table[str(field.name)] = rounded(values.ravel())
    points = np.where(placed.repeat(labels.size), shapely.points(table.lon, table.lat), None)
    return table.assign(**_units(field), geometry=points)
