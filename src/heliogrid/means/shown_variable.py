"""The variable of a result that is to be mapped or exported, and its units."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.conventions.layout import in_one_piece
from heliogrid.conventions.quantities.variables import (
    VARIABLES,
    convert_radiation,
    radiation_factor,
)
from heliogrid.conventions.space.axes import find_axes, find_time
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.typical_year import Summary

_FIRST_CHOICES = ("optimal_tilt", "tilted_radiation", "global_radiation", "sunshine", "a")
_ALIASES = {"radiation": "global_radiation", "clearness": "clearness_index"}
_DERIVED = {
    "interval_width": (xr.Variable.__sub__, "global_radiation_upper", "global_radiation_lower"),
    "clearness_index": (xr.Variable.__truediv__, "global_radiation", "extraterrestrial_radiation"),
    "sunshine": (xr.Variable.__mul__, "sunshine_fraction", "day_length"),
}


def select_field(data: xr.Dataset, variable: str | None) -> xr.DataArray:
    """A gridded variable of a standard result, with its periods, over time and space alone."""
    axes = find_axes(data)
    if len(axes.space) != 2:
        raise HeliogridError(
            "this is not a grid over latitude and longitude. Grid station sunshine with "
            "`heliogrid grid`; chart H0 and S0 with `heliogrid geometry -o chart.png`."
        )
    stored = [str(n) for n, field in data.data_vars.items() if set(axes.space) <= set(field.dims)]
    derived = [
        n for n, (_, *parts) in _DERIVED.items() if n not in stored and set(parts) <= set(data)
    ]
    name = variable or next((n for n in (*_FIRST_CHOICES, *stored) if n in stored), "")
    name = name if name in stored else _ALIASES.get(name, name)
    if name in stored:
        field = data[name]
    elif name in derived:
        operation, first, second = _DERIVED[name]
        values = operation(data[first].variable, data[second].where(data[second] > 0).variable)
        field = data[first].copy(data=values.transpose(*data[first].dims).data).rename(name)
        width = {"long_name": "width of the 90 % interval", "units": data[first].attrs.get("units")}
        field.attrs = dict(VARIABLES.get(name, width))
    else:
        raise HeliogridError(
            f"there is no gridded variable '{name}'. Choose --variable from "
            f"{', '.join([*stored, *derived]) or 'another file'}."
        )
    time = find_time(field)
    if time and data[time].ndim == field[time].ndim:
        field = periods_of(data).label_array(field)
    field = field.astype(np.result_type(field.dtype, np.float32), copy=False)
    others = [dim for dim in field.dims if dim not in (*axes.space, time, "season")]
    if several := [str(dim) for dim in others if field.sizes[dim] > 1]:
        warn(f"'{name}' is averaged over {', '.join(several)}.")
    field = field.mean(others, keep_attrs=True) if others else field
    return in_one_piece(field).transpose(..., *axes.space)


def in_units(summary: Summary, units: str | None, per: str = "day") -> Summary:
    """Radiation in other `units`, and any daily amount as its total for the year."""
    if units and (yearly := re.fullmatch(r"(.*)/(year|yr|an)", units)):
        units, per = yearly[1], "year"
    if per not in ("day", "year"):
        raise HeliogridError(f"--per '{per}' is not day or year.")
    field = summary.field
    if units is not None:
        if radiation_factor(str(field.attrs.get("units"))) is None:
            raise HeliogridError(f"'{field.name}' is not radiation. Leave out --output-units.")
        field = convert_radiation(field.to_dataset(), units)[field.name]
    if per == "year":
        daily = str(field.attrs.get("units"))
        if not daily.endswith(" day-1") or summary.year_days is None:
            raise HeliogridError(
                "--per year needs an amount a day, such as MJ/m2 or kWh/m2, data for all twelve "
                "months, and --by annual."
            )
        field = field.copy(data=field.data * summary.year_days)
        field = field.assign_attrs(units=daily.replace("day-1", "year-1"))
    return replace(summary, field=field)
