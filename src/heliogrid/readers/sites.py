"""Named places, from a table or a vector file of points."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from heliogrid.errors import HeliogridError, naming
from heliogrid.readers.tables.columns import place_columns
from heliogrid.readers.tables.files import open_sheet
from heliogrid.readers.tables.places import read_places
from heliogrid.regions.vectors import VECTOR_SUFFIXES, read_features

Sites: TypeAlias = str | os.PathLike[str] | xr.Dataset | xr.DataArray | pd.DataFrame


def read_sites(source: Sites, columns: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Each place once, with its `station` name, `lat` and `lon`."""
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
            names, shapes = read_features(source, (columns or {}).get("station"))
            if not all(shape.geom_type == "Point" and not shape.is_empty for shape in shapes):
                raise HeliogridError("it holds more than points. For areas, use --zones.")
            lon, lat = shapely.get_coordinates(shapes).T
            return pd.DataFrame({"station": names, "lat": lat, "lon": lon})
        sheet = open_sheet(source, (columns or {}).values())
        stations = read_places(place_columns(sheet, columns or {}), sheet, {}, ()).stations
        if stations.lon.isna().any():
            raise HeliogridError("a longitude is lacking. Give every site a lat and a lon.")
    stations = stations.assign(
        station=stations["name"].where(stations["name"] != "", stations.label)
    )
    return stations[["station", "lat", "lon"]].dropna()
