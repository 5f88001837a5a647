"""From radiation on the level to radiation on a panel, and its yield."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from heliogrid.arrays.origins import files_behind
from heliogrid.collectors import diffuse
from heliogrid.collectors.air import describe_air
from heliogrid.collectors.horizontal import Horizontal
from heliogrid.collectors.hours import TRANSPOSITIONS, Transposition
from heliogrid.collectors.settings import choice, describe_plane
from heliogrid.collectors.system import Mounting, System, choose_system
from heliogrid.conventions.choices import GeometryMethod, MonthDay, OutputUnits
from heliogrid.conventions.quantities.variables import (
    DAY_SCATTER,
    GLOBAL,
    OF_YIELD,
    UNCERTAINTY,
    attributes,
    bounds_of,
    convert_radiation,
)
from heliogrid.conventions.record import as_record
from heliogrid.conventions.space.projections import with_crs
from heliogrid.conventions.time.periods import CLIMATOLOGICAL
from heliogrid.errors import HeliogridError
from heliogrid.readers.air import open_air
from heliogrid.readers.inputs import Data, read_quantity
from heliogrid.sun.geometry import recorded_geometry
from heliogrid.sun.position import bounded


def tilt(
    radiation: Data,
    slope: Any = "latitude",
    *,
    azimuth: Any = None,
    albedo: Any = 0.2,
    correlation: diffuse.Correlation | None = None,
    transposition: Transposition = "hay-davies",
    system: Mounting | None = None,
    losses: float | None = None,
    performance_ratio: float | None = None,
    temperature: Sequence[Any] | Data | None = None,
    area: float | None = None,
    efficiency: float | None = None,
    method: GeometryMethod | None = None,
    day: MonthDay | None = None,
    output_units: OutputUnits = "MJ/m2",
) -> xr.Dataset:
    """Radiation on a tilted plane, and the yield of a panel there.

    Parameters
    ----------
    radiation : path, pattern, DataFrame, DataArray or Dataset
        Daily or monthly global radiation, such as a result of `estimate`.
    slope : float, DataArray, "latitude" or "optimal", default "latitude"
        In degrees from the horizontal. "optimal" is the slope that gathers most in a year.
    azimuth : float or DataArray, optional
        The compass bearing that the plane faces, in degrees. The default is the equator.
    albedo : float, twelve floats, DataArray or str, default 0.2
        Of the ground; or "greenery", "clear-soil" or "snow".
    correlation : {"west-africa", "erbs", "page", "liu-jordan"}, optional
        For the diffuse fraction; the last two are for months. The default is the first within its
        region, and fades to the second outside.
    transposition : {"hay-davies", "liu-jordan"}, default "hay-davies"
        The first spreads each day over its hours, under a sky that is brighter around the sun.
        The second takes an isotropic sky, and air that is equally clear all day.
    system : {"ground", "roof"}, optional
        For the yield of modules so mounted, from reflection, the cells' temperature and the
        `losses`. By default the yield is a flat `performance_ratio`.
    losses : float, default 14
        Of a system, in percent: all but heat and reflection. Alone, it means one on the ground.
    performance_ratio : float, default 0.72
        Output over irradiation, in place of a system. The default includes a usual loss to heat.
    temperature : pair, path or Dataset, optional
        The day's lowest and highest air temperature in °C: each one number, twelve or a DataArray;
        or a grid or table of them. For a system the default is a climatology of Cameroon, Nigeria
        and their neighbours. With a flat ratio it corrects the yield for heat.
    area, efficiency : float, optional
        Of a collector, in m² and as a fraction, to add its `collector_output` in kWh a day.
    method, day : str, optional
        As for `solar_geometry`. The defaults are those that the radiation records.
    output_units : str, default "MJ/m2"
        As for `estimate`.

    Returns
    -------
    xarray.Dataset
        `global_radiation`, `diffuse_radiation`, `direct_radiation`, `tilted_radiation`, `pv_yield`
        in kWh/kWp a day, and any `optimal_tilt`; lazy if the input is. An interval of the radiation
        is carried on to the plane and the yield.

    References
    ----------
    Collares-Pereira and Rabl (1979) for the hours; Hay and Davies (1980) and Liu and Jordan (1963)
    for the sky; Martín and Ruiz (2001), King et al. (2004) and Dobos (2014) for a system.

    Examples
    --------
    Heat costs a system at Yola more in April than in August:

    >>> import heliogrid as hg
    >>> yola = hg.tilt("yola", 10, system="ground", output_units="kWh/m2")
    >>> ratio = (yola.pv_yield / yola.tilted_radiation).squeeze()
    >>> bool(ratio[3] < ratio[7])
    True
    """
    found = read_quantity(radiation, "radiation")
    found = found if found.field.ndim else found.holding(found.field.expand_dims("point"))
    record, geometry = as_record(found), recorded_geometry(found.provenance, method, day)
    site = Horizontal(
        found.holding(found.field.drop_vars(UNCERTAINTY, errors="ignore")), **geometry
    )
    if correlation is not None:
        known = (diffuse.REGIONAL, *diffuse.CORRELATIONS["month"])
        correlation = choice(correlation, "correlation", known)
    sky = choice(transposition, "transposition", TRANSPOSITIONS)
    plant = choose_system(system, losses, performance_ratio, temperature)
    temperature = open_air(temperature)

    parts, share = site.split(correlation)
    skies, edges, best = {"": parts}, {}, {}
    for name in bounds_of(GLOBAL) if set(bounds_of(GLOBAL)) <= set(record) else ():
        edge = site.holding(record[name].variable.set_dims(site.values.sizes))
        edges[name], skies[name.removeprefix(GLOBAL)] = edge.values, edge.split(correlation)[0]
    optimal = isinstance(slope, str) and slope == "optimal"
    plane = site.plane(0 if optimal else slope, azimuth)
    if optimal:
        search = site.for_search()
        light = parts if search is site else search.split(correlation)[0]
        plane["slope"] = search.optimal_slope(light, azimuth, albedo, sky)
        best["optimal_tilt"] = plane["slope"].astype(site.values.dtype)
    parts = {**parts, **site.on_panel(skies, plane, albedo, sky, plant, temperature)}
    parts |= best | edges
    if area is not None or efficiency is not None:
        if area is None or efficiency is None:
            raise HeliogridError("a collector's output needs both --area and --efficiency.")
        size = bounded(area, "area", 0, 1e12) * bounded(efficiency, "efficiency", 0, 1)
        parts["collector_output"] = parts["tilted_radiation"] * (float(size) / 3.6)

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
        **{key: value for key, value in found.provenance.items() if key not in OF_YIELD},
        **{f"geometry_{key}": value for key, value in geometry.items()},
        "plane": describe_plane(slope, azimuth),
        "albedo": "varying" if isinstance(albedo, xr.DataArray) else albedo,
        "diffuse_correlation": f"{share}, for a {site.periods.step}",
        "transposition": sky,
        **describe_yield(plant, temperature),
    }
    result = with_crs(site.periods.label_dataset(xr.Dataset(fields, site.field.coords, attrs)))
    air = files_behind(temperature) if isinstance(temperature, xr.Dataset) else ()
    result.encoding = {"sources": (*found.sources, *air)}
    return convert_radiation(result, output_units)


def describe_yield(system: System, temperature: Any) -> dict[str, Any]:
    """The attributes that say how the yield was found."""
    air = {"air_temperature": describe_air(temperature)} if system.heated else {}
    if system.mounting:
        return {"system": system.mounting, "system_losses_percent": system.losses, **air}
    heat = "from the day's temperatures" if system.heated else "none"
    return {"performance_ratio": system.kept, "heat_correction": heat, **air}
