"""The table of output variables, and the units that radiation comes in."""

from collections.abc import Container
from typing import Any

import xarray as xr

from heliogrid.arrays.origins import files_behind
from heliogrid.conventions.quantities.energies import parse_energy
from heliogrid.errors import HeliogridError

MJ = "MJ m-2 day-1"
_YIELD = "kW h kW-1 day-1"

GLOBAL = "global_radiation"
ON_PLANE = ("tilted_radiation", "pv_yield")
"""What `tilt` makes of it, and gives an interval too."""
OF_RADIATION = ("radiation", "radiation_as_given", "flux", *ON_PLANE)
"""The quantities that a result of radiation is read as."""
DAY_SCATTER = "day_scatter"
"""A result of days carries this beside its interval, so that means can leave it out again."""
SUNSHINE_ERROR = "sunshine_standard_error"

# The user's spelling: (UDUNITS spelling, MJ m-2 day-1 in one such unit).
RADIATION_UNITS = {
    "MJ/m2": (MJ, 1.0),
    "kWh/m2": ("kW h m-2 day-1", 3.6),
    "J/cm2": ("J cm-2 day-1", 0.01),
    "W/m2": ("W m-2", 0.0864),
}

USUAL_GEOMETRY = {"geometry_method": "cooper", "geometry_day": "mean"}
"""What a result that records no geometry was made with."""

OF_YIELD = ("performance_ratio", "system", "system_losses_percent", "air_temperature")
"""The attributes that say how a yield was found."""

PROVENANCE = (
    "model_name",
    "model_formula",
    "model_source",
    "model_accuracy",
    "model_rmse",
    "model_places",
    "model_coverage",
    "model_coefficients",
    "model_valid_range",
    "interval",
    *USUAL_GEOMETRY,
    "plane",
    "transposition",
    *OF_YIELD,
    "references",
    "acknowledgement",
    "input_files",
    "radiation_file",
    "sunshine_derivation",
    "history",
)
"""The attributes that pass from a result to what is made from it."""
_ON_VARIABLES = ("model_name", *USUAL_GEOMETRY, "acknowledgement", "input_files")


def _flux(long_name: str, standard_name: str | None = None) -> dict[str, str]:
    standard = {"standard_name": standard_name} if standard_name else {}
    return {"long_name": long_name, "units": MJ, **standard}


VARIABLES: dict[str, dict[str, str]] = {
    "global_radiation": _flux("global radiation", "surface_downwelling_shortwave_flux_in_air"),
    "global_radiation_lower": _flux("lower bound of the 90 % interval of global radiation"),
    "global_radiation_upper": _flux("upper bound of the 90 % interval of global radiation"),
    "extraterrestrial_radiation": _flux(
        "extraterrestrial radiation", "toa_incoming_shortwave_flux"
    ),
    "diffuse_radiation": _flux(
        "diffuse radiation", "surface_diffuse_downwelling_shortwave_flux_in_air"
    ),
    "direct_radiation": _flux(
        "direct radiation", "surface_direct_downwelling_shortwave_flux_in_air"
    ),
    "direct_normal_radiation": _flux("direct radiation on a plane that follows the sun"),
    "tilted_radiation": _flux("global radiation on the tilted plane"),
    "tilted_radiation_lower": _flux("lower bound of the 90 % interval of tilted radiation"),
    "tilted_radiation_upper": _flux("upper bound of the 90 % interval of tilted radiation"),
    "day_length": {"long_name": "day length", "units": "h"},
    "sunshine": {"long_name": "sunshine duration", "units": "h day-1"},
    SUNSHINE_ERROR: {"long_name": "standard error of sunshine", "units": "h day-1"},
    "sunshine_fraction": {"long_name": "sunshine as a fraction of day length", "units": "1"},
    "clearness_index": {"long_name": "clearness index", "units": "1"},
    DAY_SCATTER: {"long_name": "standard deviation in K of days about their month", "units": "1"},
    "quality_flag": {"long_name": "quality of the estimate"},
    "optimal_tilt": {"long_name": "slope that maximises annual radiation", "units": "degree"},
    "pv_yield": {"long_name": "photovoltaic yield per peak kilowatt", "units": _YIELD},
    "pv_yield_lower": {"long_name": "lower bound of the 90 % interval of yield", "units": _YIELD},
    "pv_yield_upper": {"long_name": "upper bound of the 90 % interval of yield", "units": _YIELD},
    "kwp": {"long_name": "peak power of the array needed", "units": "kW"},
    "kwp_at_lower_bound": {
        "long_name": "array needed at the radiation's lower bound",
        "units": "kW",
    },
    "slope": {"long_name": "slope of the array", "units": "degree"},
    "collector_output": {"long_name": "output of the collector", "units": "kW h day-1"},
}


def bounds_of(name: str) -> tuple[str, str]:
    return f"{name}_lower", f"{name}_upper"


UNCERTAINTY = (
    *(bound for name in (GLOBAL, *ON_PLANE) for bound in bounds_of(name)),
    DAY_SCATTER,
    SUNSHINE_ERROR,
)
"""A field carries these as coordinates while it is read, so that they are cut along with it."""
COMPANIONS = (*UNCERTAINTY, GLOBAL)
"""A field on a plane also carries the radiation behind it, whose scatter it shares."""


def companions(quantity: str, name: str, held: Container[Any]) -> dict[str, str]:
    """The variables `held` beside `name` that give its uncertainty, by their standard names."""
    wanted = {SUNSHINE_ERROR: SUNSHINE_ERROR} if quantity == "sunshine" else {}
    if quantity == "radiation":
        stored = bounds_of(GLOBAL if name == "radiation" else name)
        wanted = {**dict(zip(bounds_of(GLOBAL), stored, strict=True)), DAY_SCATTER: DAY_SCATTER}
    elif quantity in ON_PLANE:
        wanted = {own: own for own in (*bounds_of(name), *bounds_of(GLOBAL), DAY_SCATTER)}
        wanted[GLOBAL] = GLOBAL if GLOBAL in held else "radiation"
    return {own: stored for own, stored in wanted.items() if stored in held and stored != name}


def attributes(name: str) -> dict[str, Any]:
    """A fresh copy of the CF attributes of an output variable."""
    return dict(VARIABLES[name])


def radiation_factor(units: str) -> float | None:
    """MJ m-2 day-1 in one `units`, or None if they are not units of radiation.

    An energy with no time in its units is taken to be that of one day.
    """
    found = parse_energy(units)
    return found.factor if found and found.per in (None, "day") else None


def convert_radiation(data: xr.Dataset, units: str) -> xr.Dataset:
    """Express every radiation variable of `data` in one of RADIATION_UNITS."""
    wanted = radiation_factor(units)
    known = [pair for pair in RADIATION_UNITS.values() if pair[1] == wanted]
    if not known:
        raise HeliogridError(f"unknown units {units!r}. Use one of {', '.join(RADIATION_UNITS)}.")
    spelling, factor = known[0]
    converted = {}
    for name, field in data.data_vars.items():
        present = radiation_factor(str(field.attrs.get("units", "")))
        if present is not None and present != factor:
            values = field.copy(data=field.data * (present / factor))
            converted[name] = values.assign_attrs(units=spelling)
    return data.assign(converted)


def with_provenance_on_variables(result: xr.Dataset) -> xr.Dataset:
    """Repeat on the main variables what one of them needs if it is taken out as a DataArray.

    That is its model and geometry, whom to credit, and that it had an interval beside it.
    """
    kept = {key: result.attrs[key] for key in _ON_VARIABLES if result.attrs.get(key)}
    described = {}
    for name in (GLOBAL, *ON_PLANE):
        if name in result.data_vars:
            had_interval = "interval" in result.attrs or bounds_of(name)[0] in result
            interval = {"interval": "90 %"} if had_interval else {}
            described[name] = result[name].variable.copy(deep=False)
            described[name].attrs = {**result[name].attrs, **kept, **interval}
    return result.assign(described)


def as_dataset(field: xr.DataArray) -> xr.Dataset:
    """A field as a result, with its companions as variables and its provenance as attributes."""
    data = field.to_dataset(name=field.name or "value")
    data = data.reset_coords([name for name in COMPANIONS if name in data.coords])
    data.attrs = {key: value for key, value in field.attrs.items() if key in PROVENANCE}
    data.encoding = {"sources": files_behind(field)}
    return data
