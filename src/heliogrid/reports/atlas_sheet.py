"""What the atlas holds: packed grids, outlines, towns and the states' means."""

import base64
import zlib
from functools import cached_property
from typing import Any

import numpy as np
import shapely
import xarray as xr
from scipy import ndimage

from heliogrid.arrays.interpolation import into_range
from heliogrid.conventions.quantities.variables import GLOBAL
from heliogrid.means.series import over_the_year
from heliogrid.regions.boundaries import Feature, layer
from heliogrid.regions.cells import Cells
from heliogrid.regions.contours import Canvas
from heliogrid.regions.points import containing_cells, edge_slack
from heliogrid.regions.region import Region, within_turn
from heliogrid.regions.towns import Place, towns
from heliogrid.regions.vectors import areas_of
from heliogrid.regions.zones import STATISTICS, Zones, states_in
from heliogrid.reports.places import cell_of

# Values are cut down to a step, and read back as its middle. Every point at which two decimals of
# MJ or kWh round over is a whole number of steps, so the page prints what `site` prints. The year
# is kept finer, since it is also shown multiplied by its days.
_STEPS = np.array([1e-3] * 12 + [1e-5])
_ASTRAY = 0.04  # degrees, by which a town may lie beyond a border as it is drawn
_LEAST_COVERED = 0.5  # of a state, for it to be ranked


class AtlasSheet:
    """Made from twelve months on a panel, on a grid of latitude and longitude, in memory."""

    def __init__(self, months: xr.Dataset, region: Region | None) -> None:
        self.months, self.region, self.cells = months, region, Cells.of(months[GLOBAL])
        # The page has one mask for all its layers, and a cell with no air has no yield.
        valid = months["pv_yield"].notnull().all("month").values
        self.canvas = Canvas(self.cells, region, valid)
        self.filled = valid & ndimage.binary_dilation(self.canvas.touched, np.ones((3, 3), bool))
        self.cell_size = float(np.median(np.diff(self.cells.lat[:, 0])))

    @cached_property
    def area(self) -> shapely.Geometry:
        return self.canvas.relief(np.where(self.filled, 0.0, np.nan)).area

    @cached_property
    def states(self) -> list[Feature]:
        return [state for state in states_in(self.region) if state.geometry.intersects(self.area)]

    @cached_property
    def towns(self) -> list[tuple[Place, tuple[int, int]]]:
        """Each with its cell."""
        lat, lon = np.array([(town.lat, town.lon) for town in towns()]).T
        points = shapely.points(into_range(lon, self.cells.lon[0]), lat)
        shapely.prepare(self.area)
        shown = shapely.dwithin(
            self.area, points, _ASTRAY if self.region else self.cell_size + _ASTRAY
        )
        at, inside = containing_cells(self.months, lat, lon)
        found = []
        for index in np.flatnonzero(shown & inside):
            town, own = towns()[index], (int(at["lat"][index]), int(at["lon"][index]))
            if cell := own if self.filled[own] else cell_of(town, self.months, self.filled):
                found.append((town, cell))
        return found

    def content(self) -> dict[str, Any]:
        days = self.months["days"].values
        fields = {
            str(name): over_the_year(each.values, days)
            if "month" in each.dims
            else each.values[None]
            for name, each in self.months.data_vars.items()
        }
        lon, lat = self.cells.lon[0], self.cells.lat[:, 0]
        return {
            "grid": {
                "lon": lon.round(8).tolist(),
                "lat": lat.round(8).tolist(),
                "slack": {"lon": edge_slack(lon[1:-1]), "lat": edge_slack(lat[1:-1])},
                "filled": _deflated(self.filled.astype(np.uint8)),
                "layers": _layers({name: each[:, self.filled] for name, each in fields.items()}),
            },
            **self._outlines(),
            "states": self._states(fields),
            "towns": [
                {
                    **{
                        key: getattr(town, key)
                        for key in ("name", "lat", "lon", "state", "country")
                    },
                    "others": town.other_names,
                    "cell": row * self.filled.shape[1] + column,
                }
                for town, (row, column) in self.towns
            ],
        }

    def _outlines(self) -> dict[str, Any]:
        west, south, east, north = self.area.bounds
        reach = 1.5 * max(east - west, north - south)
        window = shapely.box(west - reach, south - reach, east + reach, north + reach)
        finest = {
            each.name: each for scale in ("50m", "10m") for each in layer(f"countries_{scale}")
        }
        turned = (within_turn(each.geometry, self.cells.middle) for each in finest.values())
        land = [areas_of(shape & window) for shape in turned if shape.intersects(window)]
        return {
            "bounds": self.area.bounds,
            "area": self._path(self.area),
            "land": "".join(map(self._path, land)),
        }

    def _path(self, polygons: shapely.Geometry) -> str:
        """As SVG draws it, in degrees."""
        size = np.ptp(np.reshape(self.area.bounds, (2, 2)), axis=0).max()
        rings = shapely.get_rings(shapely.get_parts(shapely.simplify(polygons, size / 6000)))
        digits = int(np.ceil(-np.log10(size / 6000)))
        points = (shapely.get_coordinates(ring).round(digits).ravel().tolist() for ring in rings)
        return "".join(f"M{' '.join(map(str, numbers))}Z" for numbers in points)

    def _states(self, fields: dict[str, np.ndarray]) -> list[dict[str, Any]]:
        zones = Zones([state.geometry for state in self.states], self.cells)
        means = {
            name: np.array([zones.statistics(each)[:, STATISTICS.index("mean")] for each in field])
            for name, field in fields.items()
            if not name.endswith(("_lower", "_upper"))
        }
        covered = zones.statistics(fields[GLOBAL][-1])[:, STATISTICS.index("covered")]
        found = []
        for index, state in enumerate(self.states):
            heart = shapely.maximum_inscribed_circle(state.geometry, 0.01)
            own = {name: each[:, index].round(6).tolist() for name, each in means.items()}
            found.append(
                {
                    **state.properties,
                    "path": self._path(state.geometry),
                    "bounds": state.geometry.bounds,
                    "heart": heart.coords[0],
                    "room": heart.length,
                    "means": own if covered[index] >= _LEAST_COVERED else None,
                }
            )
        return found


def _layers(fields: dict[str, np.ndarray]) -> dict[str, dict[str, Any]]:
    """Each field of (period, cell) packed, or as a multiple of an earlier one if it is that."""
    layers: dict[str, dict[str, Any]] = {}
    for name, values in fields.items():
        for other in (key for key in layers if fields[key].shape == values.shape):
            factor = values.sum() / (fields[other].sum() or 1)
            if np.allclose(values, factor * fields[other], rtol=2e-6, atol=0):
                layers[name] = {"like": other, "factor": factor}
                break
        else:
            layers[name] = _packed(values)
    return layers


def _packed(values: np.ndarray) -> dict[str, Any]:
    """Whole steps, as differences from cell to cell, with like bytes together: these deflate well.

    page/grid.js undoes this.
    """
    steps = _STEPS[: len(values)]
    whole = np.floor(np.nan_to_num(values) / steps[:, None]).astype(np.int32)
    change = np.diff(whole.ravel(), prepend=np.int32(0))
    unsigned = ((change << 1) ^ (change >> 31)).astype("<u4")  # 0, −1, 1, −2 … as 0, 1, 2, 3 …
    return {"steps": steps.tolist(), "bytes": _deflated(unsigned.view(np.uint8).reshape(-1, 4).T)}


def _deflated(array: np.ndarray) -> str:
    return base64.b64encode(zlib.compress(array.tobytes())).decode()
