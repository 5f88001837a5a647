"""A labelled field of global radiation, and the array formulas applied to it block by block."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from dask.graph_manipulation import clone

from heliogrid.arrays.blocks import Kernel, apply_blocks
from heliogrid.arrays.slabs import in_slabs
from heliogrid.collectors import diffuse
from heliogrid.collectors.air import air_on
from heliogrid.collectors.planes.isotropic import heat_factor
from heliogrid.collectors.planes.optimal import optimal_slope
from heliogrid.collectors.planes.panel import Panel, Sources, sources
from heliogrid.collectors.settings import by_month, by_step, setting
from heliogrid.collectors.system import System
from heliogrid.conventions import Interpreted
from heliogrid.conventions.quality.counts import is_counted
from heliogrid.conventions.time.periods import months_of_year
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.series import twelve_months
from heliogrid.models.placement import MONTH, Footprint, is_finer
from heliogrid.sun.daily import Array, method_named
from heliogrid.sun.days import solar_days
from heliogrid.sun.geometry import H0, S0, geometry_fields
from heliogrid.sun.position import bounded, plane_inputs

Fields = dict[str, xr.Variable]

_PARTS = ("diffuse_radiation", "direct_radiation")
_SEARCH_CELLS, _SEARCH_ROWS = 40_000, 200  # in a block


class Horizontal:
    def __init__(self, found: Interpreted, method: str, day: str) -> None:
        self.found, self.field, self.periods, self.day = found, found.field, found.periods, day
        if self.periods.step not in diffuse.CORRELATIONS:
            raise HeliogridError(
                f"tilting needs days or months, not {self.periods.describe()}. "
                "Use `heliogrid estimate --aggregate month` at most."
            )
        self.values, self.lat = found.field.variable.to_base_variable(), found.lat
        self.method, self.days = method_named(method), solar_days(self.periods, day)
        self.method_name, self.place = method, Footprint(found.field, found.axes)
        self.geometry = geometry_fields(
            self.lat,
            self.periods,
            found.time.dims,
            self.values,
            method=method,
            day=day,
            dtype=self.values.dtype,
        )

    def holding(self, values: xr.Variable) -> "Horizontal":
        """Other radiation at the same places and times, which shares this one's geometry."""
        other = copy(self)
        other.values = values.transpose(*self.values.dims)
        return other

    def _apply(self, formula: Callable[..., Array], **inputs: xr.Variable) -> xr.Variable:
        outputs = {"value": self.values.dtype}
        return apply_blocks(partial(_named, formula), inputs, outputs, like=self.values)["value"]

    def _by_value(self, formula: Kernel, names: Sequence[str], **inputs: xr.Variable) -> Fields:
        """A formula that works value by value, in the precision of the radiation."""
        dtype = self.values.dtype
        inputs = {name: each.astype(dtype, copy=False) for name, each in inputs.items()}
        kernel: Any = partial(in_slabs, formula, dtype)
        return apply_blocks(kernel, inputs, dict.fromkeys(names, dtype), like=self.values)

    def _setting(self, value: Any, name: str, low: float, high: float) -> xr.Variable:
        return setting(value, name, (low, high), self.found)

    def split(self, correlation: str | None) -> tuple[Fields, str]:
        """The diffuse and direct parts, and the name of the share that was used."""
        step, inputs = self.periods.step, {}
        if correlation in (None, diffuse.REGIONAL):
            weight, used = self._regional(asked=correlation is not None)
            inputs = {} if weight is None else {"regional": weight, "lat": self.lat}
            correlation = "erbs"
        elif (used := str(correlation)) not in diffuse.CORRELATIONS[step]:
            raise HeliogridError(
                f"--correlation {correlation} is for months, not days. "
                f"Use erbs or {diffuse.REGIONAL}."
            )
        formula = partial(diffuse.split, step=step, correlation=str(correlation))
        inputs |= {"extraterrestrial": self.geometry[H0], "day_length": self.geometry[S0]}
        return self._by_value(formula, _PARTS, radiation=self.values, **inputs), used

    def _regional(self, asked: bool) -> tuple[xr.Variable | None, str]:
        """The weight of the regional share, and the name of the blend."""
        lon, known = self.found.lon, None
        if lon is not None and self.lat.chunks is None and lon.chunks is None:
            known = xr.apply_ufunc(diffuse.regional_weight, self.lat, lon)
        if asked:
            if known is not None and (known < 0.5).any():
                warn(f"the diffuse fraction {diffuse.REGIONAL} is used outside its region.")
            return xr.Variable((), 1.0), diffuse.REGIONAL
        if lon is None or (known is not None and not known.any()):
            return None, "erbs"
        if known is not None and (known == 1).all():
            return xr.Variable((), 1.0), diffuse.REGIONAL
        weight = self._apply(diffuse.regional_weight, lat=self.lat, lon=lon)
        return weight, f"{diffuse.REGIONAL} in its region and erbs outside"

    def _sky(self, albedo: Any) -> Fields:
        return {
            "extraterrestrial": self.geometry[H0],
            "day_length": self.geometry[S0],
            "albedo": by_month(albedo, "albedo", (0, 1), self.place).astype(self.values.dtype),
        }

    def plane(self, slope: Any, azimuth: Any) -> Fields:
        """A plane's `slope`, and the bearing that it is `facing`."""
        if isinstance(slope, xr.DataArray):
            self._warn_if_finer(slope, "slope")
            slope = xr.DataArray(self._setting(slope, "slope", 0, 360))
        if isinstance(azimuth, xr.DataArray):
            self._warn_if_finer(azimuth, "azimuth")
            azimuth = xr.DataArray(self._bearing(azimuth))
        return plane_inputs(self.lat, slope, azimuth)

    def _bearing(self, azimuth: xr.DataArray) -> xr.Variable:
        """Azimuths are interpolated as directions, so that north lies between 355° and 5°."""
        bounded(azimuth, "azimuth", 0, 360)
        east, north = (
            self._setting(part(np.radians(azimuth.astype(float))), "azimuth", -1, 1)
            for part in (np.sin, np.cos)
        )
        bearing: Any = np.degrees(np.arctan2(east, north))
        return bearing % 360

    def _warn_if_finer(self, angle: xr.DataArray, name: str) -> None:
        """Terrain is often finer than radiation, and one sample does not stand for a whole cell."""
        if is_finer(angle, self.place):
            warn(
                f"the grid of --{name} is finer than the radiation's, so it is only sampled at the "
                "centres of the radiation's cells. To tilt every cell of it, interpolate the "
                "radiation onto it first, as with xarray's interp_like."
            )

    def on_panel(
        self,
        skies: dict[str, Fields],
        plane: Fields,
        albedo: Any,
        transposition: str,
        system: System,
        temperature: Any,
    ) -> Fields:
        """The `tilted_radiation` and `pv_yield` under each of some `split` skies, by suffix."""
        dtype, air = self.values.dtype, self._air(temperature) if system.heated else {}
        # Liu and Jordan's method knows no hours, so its flat ratio has a simpler heat.
        by_height = transposition == "liu-jordan" and system.heated and not system.mounting
        system = replace(system, heated=False) if by_height else system
        panel = Panel(transposition, system, self.days.patterns, self.method, tuple(skies))
        inputs = {
            **{n.removesuffix("_radiation") + e: skies[e][n] for e in skies for n in _PARTS},
            **{name: field.astype(dtype, copy=False) for name, field in air.items()},
            **plane,
            **self._sky(albedo),
            "lat": self.lat,
            "which": self.found.along_time(self.days.which),
            "month": self.found.along_time(self.periods.months % 12),
        }
        fields = apply_blocks(panel, inputs, dict.fromkeys(panel.names, dtype), like=self.values)
        for end in skies if by_height else ():
            heat = self._heat(fields[f"tilted_radiation{end}"], air)
            fields[f"pv_yield{end}"] = fields[f"pv_yield{end}"] * heat
        return fields

    def _air(self, temperature: Any) -> Fields:
        return dict(zip(("coolest", "warmest"), air_on(self.place, temperature), strict=True))

    def _heat(self, tilted: xr.Variable, air: Fields) -> xr.Variable:
        middles = np.array([pattern[pattern.size // 2] for pattern in self.days.patterns])
        return self._apply(
            heat_factor,
            tilted=tilted,
            lat=self.lat,
            declination=self.found.along_time(self.method.declination(middles[self.days.which])),
            day_length=self.geometry[S0],
            **{name: by_step(field, self.found) for name, field in air.items()},
        )

    def optimal_slope(
        self, parts: Fields, azimuth: Any, albedo: Any, transposition: str
    ) -> xr.Variable:
        """Of each place, from the twelve months of the light in its `split` parts."""
        if not self.periods.month_weights.any(axis=1).all():
            raise HeliogridError("the optimal slope needs all twelve months. Give --slope DEGREES.")
        sky = self._sky(albedo)
        light = self._by_value(
            partial(_sources, transposition=transposition),
            Sources._fields,
            **{name.removesuffix("_radiation"): parts[name] for name in _PARTS},
            **sky | {"albedo": by_step(sky["albedo"], self.found)},
        )
        fields = {name: each.transpose(*self.field.dims) for name, each in light.items()}
        typical = twelve_months(self.periods.label_dataset(xr.Dataset(fields, self.field.coords)))
        monthly = {name: typical[name].variable.transpose("month", ...) for name in light}
        monthly = {name: xr.Variable((MONTH, *v.dims[1:]), v.data) for name, v in monthly.items()}
        days = solar_days(months_of_year(np.arange(1, 13)), self.day)
        search = partial(
            optimal_slope,
            months=tuple(days.patterns[i] for i in days.which),
            weights=typical["days"].values,
            method=self.method,
            transposition=transposition,
        )
        like = monthly["plain"][0]
        like = like if like.chunks is None else like.chunk(_bands(like.sizes, self.lat))
        inputs = {**monthly, "lat": self.lat, "facing": self.plane(0, azimuth)["facing"]}
        return apply_blocks(partial(_named, search), inputs, {"value": float}, like=like)["value"]

    def for_search(self) -> "Horizontal":
        """The same, arranged so that the search for the best slope holds little in memory."""
        values = self.values
        if values.chunks is None:
            return self
        if self.periods.step == "month" and len(self.periods) <= 24:
            # Each block is all the months of a few rows, which is searched and let go.
            sizes = {dim: n for dim, n in values.sizes.items() if dim not in self.found.time.dims}
            data = values.chunk(dict.fromkeys(values.dims, -1) | _bands(sizes, self.lat)).data
        elif any(is_counted((name,)) for name in values.data.dask.layers):
            return self  # a second pass over the sunshine would count its values twice
        else:
            # A long record is read twice, and not kept until the slope is known.
            data = clone(values.data)
        field = self.field.copy(deep=False, data=data)
        return Horizontal(self.found.holding(field), self.method_name, self.day)


def _bands(sizes: Mapping[Hashable, int], lat: xr.Variable) -> dict[Any, int]:
    """Chunks of whole rows, so that each latitude's table is worked out once."""
    rows = lat.dims[:1]
    width = math.prod(size for dim, size in sizes.items() if dim not in rows)
    height = int(np.clip(_SEARCH_CELLS // width, 1, _SEARCH_ROWS))
    return {dim: height if dim in rows else -1 for dim in sizes}


def _sources(**inputs: Any) -> dict[str, Array]:
    return sources(**inputs)._asdict()


def _named(formula: Callable[..., Array], **inputs: Array) -> dict[str, Array]:
    return {"value": formula(**inputs)}
