"""The bundled Natural Earth countries, states and towns."""

import gzip
import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import shapely

DETAILED = (-3.0, -4.0, 21.0, 19.0)
"""W, S, E, N of the window in which countries are bundled at 1:10m."""


@dataclass(frozen=True, eq=False)
class Feature:
    geometry: shapely.Geometry
    properties: dict[str, Any]

    @property
    def name(self) -> str:
        return str(self.properties["name"])


@cache
def layer(name: str) -> tuple[Feature, ...]:
    """One of "countries_10m", "countries_50m", "states" and "towns"."""
    packed = (files("heliogrid") / "data" / "boundaries" / f"{name}.geojson.gz").read_bytes()
    return tuple(
        Feature(shapely.geometry.shape(feature["geometry"]), feature["properties"])
        for feature in json.loads(gzip.decompress(packed))["features"]
    )


def countries_around(bounds: tuple[float, float, float, float]) -> tuple[Feature, ...]:
    """Countries at the finest scale that is bundled for the whole of W, S, E, N."""
    detailed = shapely.box(*DETAILED).covers(shapely.box(*bounds))
    return layer("countries_10m" if detailed else "countries_50m")
