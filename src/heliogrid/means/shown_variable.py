"""The variable of a result that is to be mapped or exported, and its units."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.conventions import Interpreted, Reading, interpret, standardised
from heliogrid.conventions.layout import holds_instants, in_one_piece
from heliogrid.conventions.quality.counts import guarded
from heliogrid.conventions.quality.limits import BRIGHTEST_DAY, USUAL_CLEARNESS
from heliogrid.conventions.quality.radiation import clearness
from heliogrid.conventions.quantities.recognition import check_identity, holds, lookalike
from heliogrid.conventions.quantities.units import parse_radiation_units
from heliogrid.conventions.quantities.variables import (
    DAY_SCATTER,
    RADIATION_UNITS,
    UNCERTAINTY,
    VARIABLES,
    convert_radiation,
    radiation_factor,
)
from heliogrid.conventions.space.axes import find_axes, find_time
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.conventions.time.totals import WHOLE
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.series import WHOLE_YEAR
from heliogrid.means.summary import Summary
from heliogrid.means.uncertainty import for_means
from heliogrid.sun.sampling import sample_if_loaded, take_sample

_MOST_GUARDED = 25_000_000  # values; only a GeoTIFF is larger, and its writer takes the counts
_OWN_UNITS = [spelling for spelling, _ in RADIATION_UNITS.values()]
_FIRST_CHOICES = ("optimal_tilt", "tilted_radiation", "global_radiation", "sunshine", "a")
_ALIASES = {"radiation": "global_radiation", "clearness": "clearness_index"}
_DERIVED = {
    "interval_width": (xr.Variable.__sub__, "global_radiation_upper", "global_radiation_lower"),
    "clearness_index": (xr.Variable.__truediv__, "global_radiation", "extraterrestrial_radiation"),
    "sunshine": (xr.Variable.__mul__, "sunshine_fraction", "day_length"),
}


def select_field(data: xr.Dataset, variable: str | None, *, averaged: bool = False) -> xr.DataArray:
    """A gridded variable of a standard result, with its periods, over time and space alone.

    A bound that is to be `averaged` loses the scatter of single days.
    """
    if averaged and variable in (*UNCERTAINTY, "interval_width") and variable != DAY_SCATTER:
        data = for_means(data)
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
    radiation = sorted(stored, key=lambda n: (-holds(data[n], "radiation"), _is_akin(data[n])))
    name = variable or next((n for n in (*_FIRST_CHOICES, *radiation) if n in stored), "")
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
    foreign = name in stored and _is_foreign_radiation(data, field)
    if foreign and variable is None:
        check_identity(field, "radiation")
    if time and foreign:
        field = _daily_mean(data, name)
    elif time and data[time].ndim == field[time].ndim:
        field = periods_of(data).label_array(field)
        if name == "global_radiation":
            _check_not_summed(field)
    elif data.attrs.get("period") == WHOLE_YEAR:
        field = field.assign_attrs(period=WHOLE_YEAR)
    if "input_files" in data.attrs:
        field = field.assign_attrs(input_files=data.attrs["input_files"])
    field = field.astype(np.result_type(field.dtype, np.float32), copy=False)
    others = [dim for dim in field.dims if dim not in (*axes.space, time, "season")]
    if several := [str(dim) for dim in others if field.sizes[dim] > 1]:
        warn(f"'{name}' is averaged over {', '.join(several)}.")
    field = field.mean(others, keep_attrs=True) if others else field
    return in_one_piece(field).transpose(..., *axes.space)


def _is_akin(field: xr.DataArray) -> bool:
    return field.name not in VARIABLES and lookalike(field, "radiation") is not None


def _is_foreign_radiation(data: xr.Dataset, field: xr.DataArray) -> bool:
    """Whether it is radiation that heliogrid has not yet made a daily mean of."""
    units = str(field.attrs.get("units", ""))
    if parse_radiation_units(units) is None or holds_instants(data):
        return False
    named = field.name in (*VARIABLES, "radiation", "value") and not _is_akin(field)
    ours = named or "heliogrid_version" in data.attrs
    hourly = find_time(field) and periods_of(data).step == "part of a day"
    return bool(hourly) or not (ours and units in _OWN_UNITS)


def _daily_mean(data: xr.Dataset, name: str) -> xr.DataArray:
    """Another program's radiation, under its own name, and in its own units if they are ours."""
    stated = data[name].attrs
    quantity = "radiation" if holds(data[name], "radiation") else "flux"
    found = standardised(interpret(data, quantity, Reading(name), sampler=take_sample))
    field = found.field.drop_vars(UNCERTAINTY, errors="ignore")
    field = field.assign_attrs({k: stated[k] for k in ("long_name",) if k in stated})
    factor = getattr(parse_radiation_units(stated["units"]), "factor", None)
    units = next((key for key, (_, own) in RADIATION_UNITS.items() if own == factor), "MJ/m2")
    return convert_radiation(field.to_dataset(name=name), units)[name]


def _check_not_summed(field: xr.DataArray) -> None:
    """Summing a result over time, in xarray or CDO, leaves it its units of one day."""
    factor = radiation_factor(str(field.attrs.get("units")))
    periods, from_file = periods_of(field), "source" in field.encoding
    if factor is None or periods.days.min() < 8:
        return
    found = Interpreted(field, find_axes(field), periods, {})
    sample = (take_sample if from_file else sample_if_loaded)(found, "extraterrestrial_radiation")
    k = clearness(sample, sample.daily(WHOLE, factor)) if sample else np.zeros(0)
    low, high = USUAL_CLEARNESS
    if k.size and k.min() * periods.days.min() > 1 and low < np.median(k) < high:
        raise HeliogridError(
            f"'{field.name}' is labelled as a daily mean but holds the total of each "
            f"{periods.step}. Take means instead of sums, and use --per year for annual totals."
        )


def _check_daily(field: xr.DataArray) -> None:
    """Another program's undated radiation may be a year's total, which its units do not say."""
    few = field.isel({dim: slice(None, None, 1 + size // 50) for dim, size in field.sizes.items()})
    typical = float(few.compute().median())
    if typical * (radiation_factor(str(field.attrs["units"])) or 0) > BRIGHTEST_DAY:
        raise HeliogridError(
            f"'{field.name}' is typically {typical:.4g} {field.attrs['units']}, too much for one "
            "day. Leave out --output-units to show these totals as they are."
        )


def in_units(summary: Summary, units: str | None, per: str = "day") -> Summary:
    """Radiation in other `units`, and any daily amount as its total for the year.

    This is the last step before values are computed, so a lazy estimate is given its guard here.
    """
    if units and (yearly := re.fullmatch(r"(.*)/(year|yr|an)", units)):
        units, per = yearly[1], "year"
    if per not in ("day", "year"):
        raise HeliogridError(f"--per '{per}' is not day or year.")
    field = summary.field
    if units is not None:
        if radiation_factor(str(field.attrs.get("units"))) is None:
            raise HeliogridError(f"'{field.name}' is not radiation. Leave out --output-units.")
        if field.attrs["units"] not in _OWN_UNITS:
            _check_daily(field)
        field = convert_radiation(field.to_dataset(), units)[field.name]
    if per == "year":
        daily = str(field.attrs.get("units"))
        if not daily.endswith(" day-1") or summary.year_days is None:
            raise HeliogridError(
                "--per year needs an amount a day, such as MJ/m2 or kWh/m2, data for all twelve "
                "months or a mean known to be annual, and --by annual."
            )
        field = field.copy(data=field.data * summary.year_days)
        field = field.assign_attrs(units=daily.replace("day-1", "year-1"))
    if field.chunks is not None and field.size <= _MOST_GUARDED:
        field = field.copy(data=guarded(field.data, field.attrs.get("input_files")))
    return replace(summary, field=field)
