"""Clear-sky irradiance at instants, and its daily totals."""

from functools import partial
from typing import Any, Literal

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.collectors import skies
from heliogrid.collectors.settings import choice, describe_plane, setting
from heliogrid.conventions import Interpreted
from heliogrid.conventions.layout import INSTANT
from heliogrid.conventions.quantities.variables import attributes
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.calendars import MONTH_DAYS
from heliogrid.conventions.time.stamps import check_distinct, periods_of
from heliogrid.errors import HeliogridError
from heliogrid.sun import atmosphere
from heliogrid.sun.daily import Array, spencer_declination, sunset_hour_angle
from heliogrid.sun.position import (
    cos_incidence,
    direction,
    plane_inputs,
    solar_clock,
    space_and_time,
    sun_inputs,
    template,
)

# Each model, and the settings that it uses.
MODELS = {
    "eufrat": ("turbidity", "zone", "altitude"),
    "brichambaut": ("altitude",),
    "liu-jordan": ("sky",),
}

_INSTANT = {
    "dni": "direct normal irradiance",
    "dhi": "diffuse horizontal irradiance",
    "ghi": "global horizontal irradiance",
    "poa": "global irradiance on the plane",
}
_DAILY = {
    "ghi": "global_radiation",
    "dhi": "diffuse_radiation",
    "beam": "direct_radiation",
    "dni": "direct_normal_radiation",
    "poa": "tilted_radiation",
}
_LIMITS = {"albedo": (0, 1), "turbidity": (1, 10), "altitude": (-500, 9000)}
_NODES = 32  # of Gauss-Legendre quadrature from sunrise to sunset
_MIDDLES = np.cumsum(MONTH_DAYS) - MONTH_DAYS / 2


def clear_sky(
    time: Any,
    lat: Any,
    lon: Any,
    model: Literal["eufrat", "brichambaut", "liu-jordan"] = "eufrat",
    *,
    daily: bool = False,
    slope: Any = 0.0,
    azimuth: Any = None,
    albedo: Any = 0.2,
    altitude: Any = None,
    turbidity: Any = None,
    zone: str | None = None,
    sky: Literal["very-clear", "medium", "polluted"] | None = None,
) -> xr.Dataset:
    """Irradiance under a cloudless sky.

    Parameters
    ----------
    time, lat, lon : dates and degrees
        As for `solar_position`.
    model : {"eufrat", "brichambaut", "liu-jordan"}, default "eufrat"
        Those of the 2020 Cameroon paper.
    daily : bool, default False
        Give the totals of the days named by `time` instead, in MJ m-2 day-1 and under the names
        that `estimate` and `tilt` use.
    slope : float, DataArray or "latitude", default 0
        Of the plane, in degrees.
    azimuth, albedo : optional
        As for `tilt`.
    altitude : float or DataArray, optional
        In metres. The default is pvlib's terrain.
    turbidity, zone : optional
        For EUFRAT: a Linke turbidity, or the name of one of the paper's French zones. The default
        is pvlib's climatology.
    sky : {"very-clear", "medium", "polluted"}, default "medium"
        For Liu and Jordan.

    Returns
    -------
    xarray.Dataset
        `dni`, `dhi`, `ghi` and `poa` in W m-2, lazily.

    Examples
    --------
    >>> import heliogrid as hg
    >>> noon = hg.clear_sky("2024-03-21 11:30", 4.06, 9.71)
    >>> bool(900 < noon.ghi < 1100)
    True
    """
    model = choice(model, "model", MODELS)
    given = {"turbidity": turbidity, "zone": zone, "altitude": altitude, "sky": sky}
    for name in {name for name, value in given.items() if value is not None} - set(MODELS[model]):
        raise HeliogridError(f"--{name} does not apply to the model {model}. Leave it out.")
    if turbidity is not None and zone is not None:
        raise HeliogridError("--turbidity and --zone both set the turbidity. Give one.")
    frame = space_and_time(time, lat, lon)
    inputs = {**sun_inputs(frame), **plane_inputs(frame["lat"].variable, slope, azimuth)}
    like = template(frame, inputs)
    periods, field = periods_of(frame, period="day"), xr.DataArray(like, frame.coords)
    found = Interpreted(field, find_axes(field), periods, {})
    for name, value in {"albedo": albedo, "turbidity": turbidity, "altitude": altitude}.items():
        if value is not None:
            inputs[name] = setting(value, name, _LIMITS[name], found)
    kernel = partial(
        _totals if daily else _instants,
        partial(
            _model,
            model,
            zone and choice(zone, "zone", skies.ZONES),
            choice(sky or "medium", "sky", skies.SKIES),
        ),
    )
    fields = apply_blocks(
        kernel, inputs, dict.fromkeys(_DAILY if daily else _INSTANT, float), like=like
    )
    attrs = {"title": "Solar radiation under a clear sky", "model_name": f"{model} (clear sky)"}
    tilted = isinstance(slope, str) or np.ndim(slope) or slope
    attrs |= {"plane": describe_plane(slope, azimuth)} if tilted else {}
    if not daily:
        for name, values in fields.items():
            values.attrs = {
                "long_name": f"clear-sky {_INSTANT[name]}",
                "units": "W m-2",
                "cell_methods": INSTANT,
            }
        return frame.assign(fields).assign_attrs(attrs)
    check_distinct(periods)
    totals = {_DAILY[name]: values for name, values in fields.items() if tilted or name != "poa"}
    for name, values in totals.items():
        values.attrs = _daily_attributes(name)
    return periods.label_dataset(frame.assign(totals).assign_attrs(attrs))


def _daily_attributes(name: str) -> dict[str, str]:
    attrs = attributes(name)
    standard = attrs.pop("standard_name", None)
    if name in ("global_radiation", "diffuse_radiation"):
        attrs["standard_name"] = f"{standard}_assuming_clear_sky"
    return {**attrs, "long_name": f"clear-sky {attrs['long_name']}", "cell_methods": "time: mean"}


def _model(
    model: str, zone: str | None, sky: str, day: Array, lat: Array, lon: Array, given: dict
) -> Any:
    """The model as a function of the plane alone."""
    if model == "liu-jordan":
        return partial(skies.liu_jordan, sky=sky)
    altitude = (given["altitude"] if "altitude" in given else atmosphere.altitude(lat, lon)) / 1000
    if model == "brichambaut":
        return partial(skies.brichambaut, day=day, altitude=altitude, lat=lat)
    if "turbidity" in given or zone:
        turbidity = skies.zone_turbidity(zone, day) if zone else given["turbidity"]
    else:
        turbidity = sum(
            monthly * np.interp(day, _MIDDLES, np.eye(12)[month], period=365)
            for month, monthly in enumerate(atmosphere.linke_turbidity(lat, lon))
        )
    return partial(skies.eufrat, day=day, altitude=altitude, turbidity=turbidity)


def _irradiance(model: Any, sun: tuple[Array, Array, Array], given: dict) -> dict[str, Array]:
    up = np.clip(sun[2], 1e-12, 1)
    facing = np.maximum(cos_incidence(sun, given["slope"], given["facing"]), 0)
    dni, dhi, poa = model(skies.PlaneAngles(up, facing, given["slope"], given["albedo"]))
    parts = {"dni": dni, "dhi": dhi, "beam": dni * up, "ghi": dni * up + dhi, "poa": poa}
    return {name: np.where(sun[2] <= 1e-12, 0, part) for name, part in parts.items()}


def _whole(parts: dict[str, Array], *inputs: Array) -> dict[str, Array]:
    shape = np.broadcast_shapes(*(each.shape for each in inputs))
    return {name: np.broadcast_to(part, shape) for name, part in parts.items()}


def _instants(
    model: Any, day: Array, hour: Array, lat: Array, lon: Array, **given: Array
) -> dict[str, Array]:
    _, solar_time, declination = solar_clock(day, hour, lon)
    sun = direction(lat, declination, 15 * (solar_time - 12))
    parts = _irradiance(model(day, lat, lon, given), sun, given)
    return _whole(parts, day, lat, lon, *given.values())


def _totals(
    model: Any, day: Array, hour: Array, lat: Array, lon: Array, **given: Array
) -> dict[str, Array]:
    declination = spencer_declination(day)
    sunset = sunset_hour_angle(lat, declination)
    chosen = model(day, lat, lon, given)
    totals: dict[str, Any] = dict.fromkeys(_DAILY, 0)
    for node, weight in zip(*np.polynomial.legendre.leggauss(_NODES), strict=True):
        parts = _irradiance(chosen, direction(lat, declination, node * sunset), given)
        seconds = weight * sunset * 240
        totals = {name: totals[name] + parts[name] * seconds / 1e6 for name in totals}
    return _whole(totals, day, lat, lon, *given.values())
