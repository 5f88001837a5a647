"""Layers that drop straight into a GIS."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from heliogrid._version import __version__
from heliogrid.arrays.origins import files_behind
from heliogrid.conventions.choices import (
    OutputUnits,
    Per,
    Shown,
)
from heliogrid.conventions.quantities.differences import says_difference
from heliogrid.conventions.quantities.variables import GLOBAL, ON_PLANE, USUAL_GEOMETRY
from heliogrid.conventions.time.seasons import Seasons
from heliogrid.errors import HeliogridError
from heliogrid.means.shown_variable import in_units, select_field
from heliogrid.means.summary import summarise
from heliogrid.readers.results import Result, open_result
from heliogrid.readers.sites import Sites, read_sites
from heliogrid.regions.boundaries import Feature
from heliogrid.regions.contours import Levels
from heliogrid.regions.cutting import cut_around, cut_whole, masked
from heliogrid.regions.points import at_points
from heliogrid.regions.region import Region, RegionLike, region_and_layer
from heliogrid.regions.vectors import read_polygons
from heliogrid.regions.zones import parts_within, states_in
from heliogrid.storage.atomic import PathLike, atomic_path, check_output, check_suffix
from heliogrid.writers.gis import layers
from heliogrid.writers.gis.styles import is_replaceable, qgis_style
from heliogrid.writers.gis.vectors import SHAPEFILE, VECTOR_OUTPUTS, write_layers
from heliogrid.writers.grids.streaming import Progress
from heliogrid.writers.tables import TABLE_FORMATS, warn_of_lost_interval, write_table

# For each kind of export: the files it can be, and what it shows unless `by` says otherwise.
_KINDS = {
    "raster": ((".tif", ".tiff"), "step"),
    "contours": (VECTOR_OUTPUTS, "annual"),
    "zones": ((*TABLE_FORMATS, *VECTOR_OUTPUTS, SHAPEFILE), "annual"),
    "points": ((*TABLE_FORMATS, *VECTOR_OUTPUTS, SHAPEFILE), "month"),
}
_TAGS = (
    "title",
    "model_name",
    "model_formula",
    "model_source",
    "interval",
    *USUAL_GEOMETRY,
    "references",
    "acknowledgement",
    "input_files",
)


def export(
    result: Result,
    path: PathLike,
    *,
    contours: bool = False,
    zones: PathLike | None = None,
    points: Sites | None = None,
    variable: str | None = None,
    by: Shown | None = None,
    seasons: str | Seasons | None = None,
    region: RegionLike | None = None,
    levels: Levels = None,
    columns: Mapping[str, str] | None = None,
    layer: str | None = None,
    output_units: OutputUnits | None = None,
    per: Per = "day",
    progress: Progress | None = None,
) -> None:
    """Write one variable for a GIS: as a GeoTIFF, contours, zonal statistics or values at points.

    A GeoTIFF gets a QGIS style (.qml) beside it.

    Parameters
    ----------
    result : path, Dataset or DataArray
        A grid: a result of heliogrid, or another producer's.
    path : path
        A .tif; for `contours` a .gpkg or .geojson; for the other two also .shp, .csv or .xlsx.
    contours : bool, default False
        Write iso-lines and filled bands.
    zones : "states" or path, optional
        Write area-weighted statistics and a rank for each polygon. A `region` keeps the part of
        each zone within it.
    points : path, DataFrame or Dataset, optional
        Write the values of the cells that contain these sites.
    variable : str, optional
        As for `plot_map`.
    by : {"annual", "year", "season", "month", "step"}, optional
        As for `plot_map`. By default a GeoTIFF keeps each step, points are monthly, and the rest
        annual.
    seasons, region, levels : optional
        As for `plot_map`.
    columns : dict, optional
        Headings by role for `points`; {"station": FIELD} also picks the names of `zones`.
    layer : str, optional
        Of the vector file of `zones` or `points`, or else of `region`.
    output_units, per : str, optional
        As for `plot_map`.
    progress : callable, optional
        Called with (done, total) as a GeoTIFF is written.

    Examples
    --------
    >>> import heliogrid as hg, pandas as pd
    >>> hg.export(hg.estimate(hg.sample_grid()), "states.csv", zones="states", region="cameroon")
    >>> len(pd.read_csv("states.csv"))
    10
    """
    per = "year" if per == "annual" else per
    kind = _kind(path, contours, zones, points)
    if levels is not None and kind != "contours":
        raise HeliogridError("--levels goes with --contours. Leave it out.")
    data = open_result(result)
    files = [each for each in (zones, points, region) if isinstance(each, str | os.PathLike)]
    inputs: list[PathLike] = [*files_behind(data), *files]
    check_output(path, inputs)
    area, layer = region_and_layer(region, layer, points if zones is None else zones)

    usual = "annual" if per == "year" else "season" if seasons else _KINDS[kind][1]

    def summary(field: xr.DataArray) -> xr.DataArray:
        try:
            found = summarise(field, by or usual, seasons)
        except HeliogridError:
            if by or usual != "month":
                raise
            found = summarise(field, "step")  # what has no months is given as it is
        return in_units(found, output_units, per).field

    field = select_field(data, variable, averaged=(by or usual) != "step")
    if kind == "raster":
        field = summary(masked(field, area) if area else field)
        _write_raster(field, path, inputs, _tags(data, field), progress)
        return
    if points is not None:
        if area is not None:
            raise HeliogridError("--region does not apply to --points. Leave it out.")
        sites = read_sites(points, columns, layer)
        picked, inside = at_points(field, sites.lat.to_numpy(float), sites.lon.to_numpy(float))
        if by == "step" and "interval" in data.attrs and field.name in (GLOBAL, *ON_PLANE):
            warn_of_lost_interval()
        tables = {"points": layers.point_table(summary(picked), sites, inside)}
    elif zones is not None:
        features = _zones(zones, area, (columns or {}).get("station"), layer)
        near = cut_around(field, [feature.geometry for feature in features])
        tables = {"zones": layers.zone_table(summary(near), features)}
    else:
        tables = layers.contour_layers(summary(cut_whole(field, area, 3)), area, levels)
    if Path(path).suffix.lower() in TABLE_FORMATS:
        write_table(tables[kind].drop(columns="geometry"), path, inputs)
    else:
        write_layers(tables, path, inputs)


def _kind(path: PathLike, contours: bool, zones: object, points: object) -> str:
    given = {"contours": contours or None, "zones": zones, "points": points}
    asked = [name for name, value in given.items() if value is not None]
    suffix = Path(path).suffix.lower()
    if len(asked) > 1:
        raise HeliogridError(
            f"--{asked[0]} and --{asked[1]} make separate files. Give one at a time."
        )
    if not asked and suffix in (*TABLE_FORMATS, SHAPEFILE):
        raise HeliogridError(f"{path}: say what the table lists, with --zones or --points.")
    kind = asked[0] if asked else "contours" if suffix in VECTOR_OUTPUTS else "raster"
    check_suffix(path, _KINDS[kind][0])
    return kind


def _zones(
    zones: PathLike, area: Region | None, name_field: str | None, layer: str | None
) -> list[Feature]:
    if str(zones).lower() == "states" and not Path(zones).is_file():
        features = states_in(area)
    else:
        features = parts_within(read_polygons(zones, name_field, layer), area)
    if not features:
        raise HeliogridError("no zone lies in the region. Check --zones and --region.")
    return features


def _write_raster(
    field: xr.DataArray,
    path: PathLike,
    inputs: list[PathLike],
    tags: dict[str, Any],
    progress: Progress | None,
) -> None:
    from heliogrid.writers.gis.geotiff import write_geotiff

    style = Path(path).expanduser().with_suffix(".qml")
    with atomic_path(path, inputs) as scratch:
        low, high = write_geotiff(field, scratch, tags, progress)
        if is_replaceable(style):
            with atomic_path(style, inputs) as draft:
                draft.write_text(qgis_style(field, low, high), "utf-8")


def _tags(data: xr.Dataset, field: xr.DataArray) -> dict[str, Any]:
    """What a raster holds, and where it came from. A difference keeps only the credits."""
    kept = ("acknowledgement",) if says_difference(field) else _TAGS
    described = {"long_name": field.attrs["long_name"]} if "long_name" in field.attrs else {}
    return {
        **{key: data.attrs[key] for key in kept if data.attrs.get(key)},
        "variable": field.name,
        **described,
        "units": field.attrs.get("units", ""),
        "heliogrid_version": __version__,
    }
