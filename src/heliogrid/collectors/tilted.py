"""From radiation on the level to radiation on a panel, and its yield."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import xarray as xr

from heliogrid.arrays.origins import files_behind, vouched_for
from heliogrid.collectors import diffuse
from heliogrid.collectors.air import describe_air
from heliogrid.collectors.horizontal import Fields, Horizontal
from heliogrid.collectors.hours import TRANSPOSITIONS, Transposition
from heliogrid.collectors.long_steps import by_way_of_months, has_long_steps
from heliogrid.collectors.settings import choice, describe_plane
from heliogrid.collectors.system import Mounting, System, choose_system
from heliogrid.conventions import Interpreted
from heliogrid.conventions.choices import GeometryMethod, MonthDay, OutputUnits
from heliogrid.conventions.quantities.variables import (
    DAY_SCATTER,
    GLOBAL,
    OF_YIELD,
    UNCERTAINTY,
    attributes,
    bounds_of,
    convert_radiation,
    with_provenance_on_variables,
)
from heliogrid.conventions.space.projections import with_crs
from heliogrid.conventions.time.periods import CLIMATOLOGICAL
from heliogrid.errors import HeliogridError
from heliogrid.readers.air import open_air
from heliogrid.readers.inputs import Data, admit, read_quantity
from heliogrid.readers.records import as_record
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
        Daily or monthly global radiation, such as a result of `estimate`. Means of seasons or
        years are tilted as if their months were equally clear, with a warning.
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
    sky = choice(transposition, "transposition", TRANSPOSITIONS)
    if correlation is not None:
        known = (diffuse.REGIONAL, *diffuse.CORRELATIONS["month"])
        correlation = choice(correlation, "correlation", known)
    settings = _Settings(
        slope=slope,
        azimuth=azimuth,
        albedo=albedo,
        correlation=correlation,
        transposition=sky,
        system=choose_system(system, losses, performance_ratio, temperature),
        temperature=open_air(temperature),
        collecting_area=_collecting_area(area, efficiency),
        geometry=recorded_geometry(found.provenance, method, day),
    )
    if has_long_steps(found):
        result = by_way_of_months(found, lambda months: _tilt(admit(months, "radiation"), settings))
    else:
        result = _tilt(found, settings)
    air = settings.temperature
    air_files = files_behind(air) if isinstance(air, xr.Dataset) else ()
    result.encoding = {"sources": (*found.sources, *air_files)}
    return vouched_for(convert_radiation(result, output_units))


@dataclass(frozen=True)
class _Settings:
    """The options of `tilt`, checked."""

    slope: Any
    azimuth: Any
    albedo: Any
    correlation: str | None
    transposition: str
    system: System
    temperature: Any
    collecting_area: float | None
    """A collector's area in m², times its efficiency."""
    geometry: dict[str, str]


def _collecting_area(area: float | None, efficiency: float | None) -> float | None:
    if area is None and efficiency is None:
        return None
    if area is None or efficiency is None:
        raise HeliogridError("a collector's output needs both --area and --efficiency.")
    return float(bounded(area, "area", 0, 1e12) * bounded(efficiency, "efficiency", 0, 1))


def _tilt(found: Interpreted, settings: _Settings) -> xr.Dataset:
    """Split days or months into diffuse and direct, and transpose both onto the plane.

    The bounds of the radiation go the same way as the radiation, to give those of the result.
    """
    found = found if found.field.ndim else found.holding(found.field.expand_dims("point"))
    record = as_record(found)
    alone = found.holding(found.field.drop_vars(UNCERTAINTY, errors="ignore"))
    level = Horizontal(alone, **settings.geometry)
    parts, correlation = level.split(settings.correlation)

    skies, bounds = {"": parts}, {}
    for name in bounds_of(GLOBAL) if set(bounds_of(GLOBAL)) <= set(record) else ():
        bound = level.holding(record[name].variable.set_dims(level.values.sizes))
        bounds[name] = bound.values
        skies[name.removeprefix(GLOBAL)] = bound.split(settings.correlation)[0]

    plane, best = _plane(level, parts, settings)
    on_plane = level.on_panel(
        skies, plane, settings.albedo, settings.transposition, settings.system, settings.temperature
    )
    fields = {GLOBAL: level.values.copy(deep=False), **parts, **on_plane, **best, **bounds}
    if settings.collecting_area is not None:
        fields["collector_output"] = fields["tilted_radiation"] * (settings.collecting_area / 3.6)
    methods = CLIMATOLOGICAL if level.periods.climatology else "time: mean"
    for name, values in fields.items():
        values.attrs = attributes(name) | ({} if name in best else {"cell_methods": methods})
    if bounds and DAY_SCATTER in record:
        fields[DAY_SCATTER] = record[DAY_SCATTER].variable

    attrs = _provenance(record, settings, f"{correlation}, for a {level.periods.step}")
    result = level.periods.label_dataset(xr.Dataset(fields, level.field.coords, attrs))
    return with_crs(with_provenance_on_variables(result))


def _plane(level: Horizontal, parts: Fields, settings: _Settings) -> tuple[Fields, Fields]:
    """The plane's angles, and the `optimal_tilt` if that was asked for."""
    if not (isinstance(settings.slope, str) and settings.slope == "optimal"):
        return level.plane(settings.slope, settings.azimuth), {}
    search = level.for_search()
    light = parts if search is level else search.split(settings.correlation)[0]
    best = search.optimal_slope(light, settings.azimuth, settings.albedo, settings.transposition)
    plane = level.plane(0, settings.azimuth) | {"slope": best}
    return plane, {"optimal_tilt": best.astype(level.values.dtype)}


def _provenance(record: xr.Dataset, settings: _Settings, correlation: str) -> dict[str, Any]:
    return {
        "title": "Solar radiation on a tilted plane",
        **{key: value for key, value in record.attrs.items() if key not in OF_YIELD},
        **{f"geometry_{key}": value for key, value in settings.geometry.items()},
        "plane": describe_plane(settings.slope, settings.azimuth),
        "albedo": "varying" if isinstance(settings.albedo, xr.DataArray) else settings.albedo,
        "diffuse_correlation": correlation,
        "transposition": settings.transposition,
        **describe_yield(settings.system, settings.temperature),
    }


def describe_yield(system: System, temperature: Any) -> dict[str, Any]:
    """The attributes that say how the yield was found."""
    air = {"air_temperature": describe_air(temperature)} if system.heated else {}
    if system.mounting:
        return {"system": system.mounting, "system_losses_percent": system.losses, **air}
    heat = "from the day's temperatures" if system.heated else "none"
    return {"performance_ratio": system.kept, "heat_correction": heat, **air}
