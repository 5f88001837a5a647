"""From radiation on the level to radiation on a panel, and its yield."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.collectors import diffuse
from heliogrid.collectors.horizontal import Horizontal
from heliogrid.collectors.settings import choice, describe_plane
from heliogrid.collectors.system import PERFORMANCE_RATIO
from heliogrid.conventions import Reading, interpret
from heliogrid.conventions.quantities.variables import (
    DAY_SCATTER,
    GLOBAL,
    MJ,
    UNCERTAINTY,
    attributes,
    bounds_of,
    convert_radiation,
)
from heliogrid.conventions.record import as_record
from heliogrid.conventions.space.projections import with_crs
from heliogrid.conventions.time.periods import CLIMATOLOGICAL
from heliogrid.errors import HeliogridError, warn
from heliogrid.sun.geometry import recorded_geometry
from heliogrid.sun.position import bounded
from heliogrid.sun.sampling import sample_if_loaded

_OUTWARD = {"lower": np.minimum, "upper": np.maximum}


def tilt(
    radiation: xr.Dataset | xr.DataArray,
    slope: Any = "latitude",
    *,
    azimuth: Any = None,
    albedo: Any = 0.2,
    correlation: str | None = None,
    performance_ratio: float | None = None,
    temperature: Sequence[Any] | None = None,
    area: float | None = None,
    efficiency: float | None = None,
    method: str | None = None,
    day: str | None = None,
    output_units: str = "MJ/m2",
) -> xr.Dataset:
    """Diffuse, direct and tilted radiation and `pv_yield`, lazily if the input is lazy.

    Parameters
    ----------
    radiation
        Daily or monthly global radiation: a result of `estimate`, or a table that holds it.
        Its interval, if it has one, is carried on to the plane and the yield.
    slope
        Degrees, "latitude", or "optimal" for the slope that gathers most in a year, which is then
        returned as `optimal_tilt`.
    azimuth
        The compass bearing that the plane faces. The default is the equator.
    albedo
        A number, twelve monthly ones, a DataArray, or "greenery", "clear-soil" or "snow".
    correlation
        For the diffuse share: "west-africa" or "erbs"; for months also "page" or "liu-jordan". The
        default is the first within its region, and fades to the second outside.
    performance_ratio
        Output over irradiation. The default, 0.72, includes a usual loss to heat.
    temperature
        The day's lowest and highest air temperature in °C, to correct the yield for heat.
    area, efficiency
        Of a collector, in m² and as a fraction, to add its `collector_output` in kWh a day.
    method, day
        As for `solar_geometry`. The defaults are those that the radiation records.
    output_units
        As for `estimate`.
    """
    found = interpret(radiation, "radiation", Reading(usual_units=MJ), sampler=sample_if_loaded)
    found = found if found.field.ndim else found.holding(found.field.expand_dims("point"))
    record, geometry = as_record(found), recorded_geometry(found.provenance, method, day)
    site = Horizontal(
        found.holding(found.field.drop_vars(UNCERTAINTY, errors="ignore")), **geometry
    )
    if correlation is not None:
        known = (diffuse.REGIONAL, *diffuse.CORRELATIONS["month"])
        correlation = choice(correlation, "correlation", known)
    ratio = PERFORMANCE_RATIO if performance_ratio is None else performance_ratio
    kept = float(bounded(ratio, "performance-ratio", 0, 1))

    def power(tilted: xr.Variable) -> xr.Variable:
        rated = tilted * (kept / 3.6)
        return rated if temperature is None else rated * site.heat(tilted, temperature)

    parts, share = site.split(correlation)
    plane = site.plane(parts, slope, azimuth, albedo)
    parts["tilted_radiation"] = tilted = site.on_plane(parts, plane, albedo)
    if isinstance(slope, str) and slope == "optimal":
        parts["optimal_tilt"] = plane["slope"].astype(site.values.dtype)
    parts["pv_yield"] = power(tilted)
    if temperature is not None and performance_ratio is None:
        warn("the default performance ratio allows for heat already. Give one that does not.")
    for bound in _OUTWARD if set(bounds_of(GLOBAL)) <= set(record) else ():
        edge = site.holding(record[f"{GLOBAL}_{bound}"].variable.set_dims(site.values.sizes))
        on_plane = edge.on_plane(edge.split(correlation)[0], plane, albedo)
        # A plane that faces away from the sun can gain from a cloudier sky.
        on_plane = xr.apply_ufunc(_OUTWARD[bound], on_plane, tilted, dask="allowed")
        parts[f"global_radiation_{bound}"] = edge.values
        parts[f"tilted_radiation_{bound}"], parts[f"pv_yield_{bound}"] = on_plane, power(on_plane)
    if area is not None or efficiency is not None:
        if area is None or efficiency is None:
            raise HeliogridError("a collector's output needs both --area and --efficiency.")
        size = bounded(area, "area", 0, 1e12) * bounded(efficiency, "efficiency", 0, 1)
        parts["collector_output"] = tilted * (float(size) / 3.6)

    fields = {"global_radiation": site.values.copy(deep=False), **parts}
    methods = CLIMATOLOGICAL if site.periods.climatology else "time: mean"
    for name, values in fields.items():
        values.attrs = attributes(name) | (
            {} if name == "optimal_tilt" else {"cell_methods": methods}
        )
    if "pv_yield_lower" in fields and DAY_SCATTER in record:
        fields[DAY_SCATTER] = record[DAY_SCATTER].variable
    attrs = {
        "title": "Solar radiation on a tilted plane",
        **found.provenance,
        **{f"geometry_{key}": value for key, value in geometry.items()},
        "plane": describe_plane(slope, azimuth),
        "albedo": "varying" if isinstance(albedo, xr.DataArray) else albedo,
        "diffuse_correlation": f"{share}, for a {site.periods.step}",
        "performance_ratio": ratio,
        "heat_correction": "none" if temperature is None else "from the day's temperatures",
    }
    result = with_crs(site.periods.label_dataset(xr.Dataset(fields, site.field.coords, attrs)))
    result.encoding = {"sources": found.sources}
    return convert_radiation(result, output_units)
