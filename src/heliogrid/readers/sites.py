"""Named places, from a table or a vector file of points."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from heliogrid.errors import HeliogridError, naming, warn
from heliogrid.readers.tables.audit import Audit
from heliogrid.readers.tables.files.opening import Input
from heliogrid.readers.tables.meaning.places import read_places
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.stations import read_lists
from heliogrid.regions.vectors import VECTOR_SUFFIXES, read_features

Sites: TypeAlias = str | os.PathLike[str] | xr.Dataset | xr.DataArray | pd.DataFrame


def read_sites(
    source: Sites, columns: Mapping[str, str] | None = None, layer: str | None = None
) -> pd.DataFrame:
    """Each place once, with its `station` name, `lat` and `lon`. `layer` is of a vector file."""
    if isinstance(source, xr.Dataset | xr.DataArray | pd.DataFrame):
        try:
            sites = pd.DataFrame(
                {key: np.asarray(source[key]) for key in ("station", "lat", "lon")}
            )
        except (KeyError, ValueError) as error:
            raise HeliogridError("sites need a station, lat and lon each.") from error
        return sites.drop_duplicates().dropna()
    with naming(source):
        if Path(source).suffix.lower() in VECTOR_SUFFIXES:
            return _points(source, (columns or {}).get("station"), layer)
        if layer is not None:
            raise HeliogridError("--layer applies to vector files, not to a table. Leave it out.")
        given, audit = Input.of(source), Audit()
        stations = read_places(read_lists(given, columns or {}), Request(), audit).stations
        for remark in audit.remarks:
            warn(f"{given.label}: {remark}")
        if (stations.lon.isna() & stations.lat.notna()).any():
            raise HeliogridError("a longitude is lacking. Give every site a lat and a lon.")
    stations = stations.assign(
        station=stations["name"].where(stations["name"] != "", stations.label)
    )
    return stations[["station", "lat", "lon"]].dropna()


def _points(path: str | os.PathLike[str], field: str | None, layer: str | None) -> pd.DataFrame:
    """A feature with no geometry keeps its row, and has no position."""
    chosen: dict[str, Any] = {} if layer is None else {"layer": layer}
    names, shapes = read_features(path, field, **chosen)
    empty = shapely.is_empty(shapes)
    if (shapely.get_dimensions(shapes) + shapely.get_num_coordinates(shapes) > 1)[~empty].any():
        raise HeliogridError("it holds more than points. For areas, use --zones.")
    sites = pd.DataFrame({"station": names, "lat": np.nan, "lon": np.nan})
    sites.loc[~empty, ["lon", "lat"]] = shapely.get_coordinates(shapes)
    if lost := list(sites.station[empty]):
        listed = ", ".join(lost[:5]) + ", …" * (len(lost) > 5)
        warn(f"{path}: no position for {listed}, whose geometry is empty.")
    return sites
