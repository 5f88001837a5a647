"""A labelled field of global radiation, and the array formulas applied to it block by block."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import Kernel, apply_blocks
from heliogrid.arrays.slabs import in_slabs
from heliogrid.collectors import diffuse, planes, yields
from heliogrid.collectors.settings import setting
from heliogrid.conventions import Interpreted
from heliogrid.conventions.time.periods import months_of_year
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.series import twelve_months
from heliogrid.models.placement import MONTH
from heliogrid.sun.daily import Array, method_named
from heliogrid.sun.days import solar_days
from heliogrid.sun.geometry import H0, S0, geometry_fields
from heliogrid.sun.position import plane_inputs

Fields = dict[str, xr.Variable]

_PARTS = ("diffuse_radiation", "direct_radiation")
_SEARCH_CELLS, _SEARCH_ROWS = 20_000, 200  # in a block; each cell holds 91 slopes


class Horizontal:
    def __init__(self, found: Interpreted, method: str, day: str) -> None:
        self.found, self.field, self.periods, self.day = found, found.field, found.periods, day
        if self.periods.step not in diffuse.CORRELATIONS:
            raise HeliogridError(
                f"tilting needs days or months, not {self.periods.describe()}. "
                "Estimate again, with --aggregate month or climatology at most."
            )
        self.values, self.lat = found.field.variable.to_base_variable(), found.lat
        self.method, self.days = method_named(method), solar_days(self.periods, day)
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
                warn(f"the diffuse share {diffuse.REGIONAL} is used outside its region.")
            return xr.Variable((), 1.0), diffuse.REGIONAL
        if lon is None or (known is not None and not known.any()):
            return None, "erbs"
        if known is not None and (known == 1).all():
            return xr.Variable((), 1.0), diffuse.REGIONAL
        weight = self._apply(diffuse.regional_weight, lat=self.lat, lon=lon)
        return weight, f"{diffuse.REGIONAL} in its region and erbs outside"

    def _light(self, parts: Fields, albedo: Any) -> Fields:
        return {
            "direct": parts["direct_radiation"],
            "diffuse": parts["diffuse_radiation"],
            "reflected": self.values
            * self._setting(albedo, "albedo", 0, 1).astype(self.values.dtype),
        }

    def plane(self, parts: Fields, slope: Any, azimuth: Any, albedo: Any) -> Fields:
        """The plane's `slope`, and the `ratio` of the beam on it to that on the level."""
        optimal = isinstance(slope, str) and slope == "optimal"
        angles = (
            xr.DataArray(self._setting(angle, name, 0, 360))
            if isinstance(angle, xr.DataArray)
            else angle
            for name, angle in (("slope", 0 if optimal else slope), ("azimuth", azimuth))
        )
        plane = plane_inputs(self.lat, *angles)
        if optimal:
            plane["slope"] = self._optimal(self._light(parts, albedo), plane["facing"])
        ratios = partial(planes.step_ratios, patterns=self.days.patterns, method=self.method)
        ratio = self._apply(
            ratios, lat=self.lat, which=self.found.along_time(self.days.which), **plane
        )
        return {"slope": plane["slope"], "ratio": ratio}

    def on_plane(self, parts: Fields, plane: Fields, albedo: Any) -> xr.Variable:
        inputs = {name.removesuffix("_radiation"): parts[name] for name in _PARTS}
        inputs |= {**plane, "albedo": self._setting(albedo, "albedo", 0, 1)}
        return self._by_value(_on_plane, ["value"], **inputs)["value"]

    def _optimal(self, light: Fields, facing: xr.Variable) -> xr.Variable:
        fields = {name: each.transpose(*self.field.dims) for name, each in light.items()}
        if not self.periods.month_weights.any(axis=1).all():
            raise HeliogridError("the optimal slope needs all twelve months. Give --slope DEGREES.")
        typical = twelve_months(self.periods.label_dataset(xr.Dataset(fields, self.field.coords)))
        monthly = {name: typical[name].variable.transpose("month", ...) for name in light}
        monthly = {name: xr.Variable((MONTH, *v.dims[1:]), v.data) for name, v in monthly.items()}
        days = solar_days(months_of_year(np.arange(1, 13)), self.day)
        months = tuple(days.patterns[i] for i in days.which)
        search = partial(
            planes.optimal_slope, months=months, weights=typical["days"].values, method=self.method
        )
        like = monthly["direct"][0]
        if like.chunks is not None:
            # Whole rows, so that each latitude's geometry is worked out once.
            rows = self.lat.dims[:1]
            width = like.size // max(math.prod(like.sizes[dim] for dim in rows), 1)
            height = int(np.clip(_SEARCH_CELLS // width, 1, _SEARCH_ROWS))
            like = like.chunk({dim: height if dim in rows else -1 for dim in like.dims})
        inputs = {**monthly, "lat": self.lat, "facing": facing}
        return apply_blocks(partial(_named, search), inputs, {"value": float}, like=like)["value"]

    def heat(self, tilted: xr.Variable, temperature: Sequence[Any]) -> xr.Variable:
        """The factor by which the cells' temperature changes the yield."""
        if not hasattr(temperature, "__len__") or len(temperature) != 2:
            raise HeliogridError(
                "--temperature is the day's lowest and highest in °C, as in 22,33."
            )
        coolest, warmest = (self._setting(each, "temperature", -90, 60) for each in temperature)
        if coolest.chunks is None and warmest.chunks is None and (coolest > warmest).any():
            raise HeliogridError("--temperature gives the highest first. Give the lowest first.")
        middles = np.array([pattern[pattern.size // 2] for pattern in self.days.patterns])
        return self._apply(
            yields.heat_factor,
            tilted=tilted,
            lat=self.lat,
            declination=self.found.along_time(self.method.declination(middles[self.days.which])),
            day_length=self.geometry[S0],
            coolest=coolest,
            warmest=warmest,
        )


def _on_plane(
    direct: Array, diffuse: Array, albedo: Array, ratio: Array, slope: Array
) -> dict[str, Array]:
    return {"value": planes.isotropic(direct, diffuse, albedo * (direct + diffuse), ratio, slope)}


def _named(formula: Callable[..., Array], **inputs: Array) -> dict[str, Array]:
    return {"value": formula(**inputs)}
