"""The variable of a result that is to be mapped or exported, and its units."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.conventions import Interpreted, Reading, interpret, standardised
from heliogrid.conventions.layout import FOREIGN, holds_instants, in_one_piece
from heliogrid.conventions.quality.counts import guarded
from heliogrid.conventions.quality.limits import LOWEST_VALUE, USUAL_CLEARNESS
from heliogrid.conventions.quality.radiation import FLAG, clearness
from heliogrid.conventions.quality.sample import are_codes
from heliogrid.conventions.quantities.radiation import STORED_PER
from heliogrid.conventions.quantities.recognition import check_identity, holds, lookalike
from heliogrid.conventions.quantities.units import parse_radiation_units
from heliogrid.conventions.quantities.variables import (
    DAY_SCATTER,
    MJ,
    RADIATION_UNITS,
    UNCERTAINTY,
    VARIABLES,
    convert_radiation,
    radiation_factor,
)
from heliogrid.conventions.space.axes import find_axes, find_time
from heliogrid.conventions.time.calendars import DAY, MONTH_DAYS
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.conventions.time.totals import WHOLE, days_summed
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.series import WHOLE_YEAR
from heliogrid.means.summary import Summary
from heliogrid.means.uncertainty import for_means
from heliogrid.sun.sampling import sample_if_loaded, take_sample

_MOST_GUARDED = 25_000_000  # values; only a GeoTIFF is larger, and its writer takes the counts
_SIDE = 200  # cells sampled along each axis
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
    elif foreign:
        field = _long_term_mean(data, name, insisted=variable is not None)
    elif time and data[time].ndim == field[time].ndim:
        field = periods_of(data).label_array(field)
        if name == "global_radiation":
            _check_not_summed(field)
    elif data.attrs.get("period") == WHOLE_YEAR:
        field = field.assign_attrs(period=WHOLE_YEAR)
    if name in stored and _is_unlabelled(data, field):
        field = _without_fills(field)
    if "input_files" in data.attrs:
        field = field.assign_attrs(input_files=data.attrs["input_files"])
    field = field.astype(np.result_type(field.dtype, np.float32), copy=False)
    others = [dim for dim in field.dims if dim not in (*axes.space, time)]
    if several := [str(dim) for dim in others if field.sizes[dim] > 1]:
        warn(f"'{name}' is averaged over {', '.join(several)}.")
    field = field.mean(others, keep_attrs=True) if others else field
    return in_one_piece(field).transpose(..., *axes.space)


def _is_akin(field: xr.DataArray) -> bool:
    return field.name not in VARIABLES and lookalike(field, "radiation") is not None


def _is_foreign_file(data: xr.Dataset) -> bool:
    return bool(data.encoding.get(FOREIGN)) and "model_name" not in data.attrs


def _is_unlabelled(data: xr.Dataset, field: xr.DataArray) -> bool:
    return _is_foreign_file(data) and not field.attrs.get("units")


def _without_fills(field: xr.DataArray) -> xr.DataArray:
    """Nothing says what it is, but -999 among values that are never negative is no value."""
    steps = {dim: slice(None, None, 1 + size // _SIDE) for dim, size in field.sizes.items()}
    few = field.isel(steps).values
    codes = np.unique(few[few < 0])
    if not (codes.size and are_codes(codes).all() and codes.max() < LOWEST_VALUE):
        return field
    warn(f"'{field.name}' holds {codes[0]:g}, read as missing.")
    return field.where(~field.isin(codes))


def _is_foreign_radiation(data: xr.Dataset, field: xr.DataArray) -> bool:
    """Whether it is radiation that heliogrid has not yet made a daily mean of."""
    units = str(field.attrs.get("units", ""))
    if parse_radiation_units(units) is None or holds_instants(data):
        return False
    named = field.name in (*VARIABLES, "radiation", "value") and not _is_akin(field)
    ours = "heliogrid_version" in data.attrs or (named and not _is_foreign_file(data))
    hourly = find_time(field) and periods_of(data).step == "part of a day"
    return bool(hourly) or not (ours and units in _OWN_UNITS)


def _interpreted(data: xr.Dataset, name: str) -> Interpreted:
    quantity = "radiation" if holds(data[name], "radiation") else "flux"
    data = data.copy()
    data.attrs.pop("input_files", None)  # which would vouch for its values
    return standardised(interpret(data, quantity, Reading(name), sampler=take_sample))


def _long_term_mean(data: xr.Dataset, name: str, *, insisted: bool) -> xr.DataArray:
    """Another program's undated radiation as it is stored, less what cannot be right."""
    field = data[name]
    try:
        daily = _interpreted(data, name).field
    except HeliogridError as error:
        if not insisted:
            raise
        warn(f"{error} It is shown as it is, because --variable names it.")
        return field
    field = field.copy(data=field.variable.where(daily.variable.notnull()).data)
    units = parse_radiation_units(field.attrs["units"])
    per = daily.encoding.get(STORED_PER, "day")
    if per == "year" or re.search(r"annual (mean|average)", str(data.attrs.get("title")).lower()):
        field = field.assign_attrs(period=WHOLE_YEAR)
    unsaid = units and not units.per and per != "day"
    return field.assign_attrs(units=f"{field.attrs['units']}/{per}") if unsaid else field


def _daily_mean(data: xr.Dataset, name: str) -> xr.DataArray:
    """Another program's radiation, under its own name, and in its own units if they are ours."""
    stated, found = data[name].attrs, _interpreted(data, name)
    field = found.field.drop_vars(UNCERTAINTY, errors="ignore")
    field = field.assign_attrs({k: stated[k] for k in ("long_name",) if k in stated})
    factor = getattr(parse_radiation_units(stated["units"]), "factor", None)
    return _in_nearest_units(field.rename(name), factor)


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


def _as_daily(field: xr.DataArray) -> xr.DataArray:
    """A long-term mean of yearly or monthly totals, as that of a day."""
    units = parse_radiation_units(str(field.attrs.get("units")))
    if units is None or units.per in (None, "day"):
        return field
    year = Periods("time", np.array([0]), MONTH_DAYS.sum(keepdims=True) * DAY, "noleap")
    field = field.copy(data=field.data * float(units.factor / days_summed(year, units.per)[0]))
    return _in_nearest_units(field.assign_attrs(units=MJ), units.factor)


def _in_nearest_units(field: xr.DataArray, factor: float | None) -> xr.DataArray:
    units = next((key for key, (_, own) in RADIATION_UNITS.items() if own == factor), "MJ/m2")
    converted = convert_radiation(field.to_dataset(name="shown"), units)["shown"]
    return converted.rename(field.name).assign_attrs(units=RADIATION_UNITS[units][0])


def in_units(summary: Summary, units: str | None, per: str = "day") -> Summary:
    """Radiation in other `units`, and any daily amount as its total for the year.

    This is the last step before values are computed, so a lazy estimate is given its guard here.
    """
    if units and (yearly := re.fullmatch(r"(.*)/(year|yr|an)", units)):
        units, per = yearly[1], "year"
    if per not in ("day", "year"):
        raise HeliogridError(f"--per '{per}' is not day or year.")
    field = _as_daily(summary.field) if units or per == "year" else summary.field
    if units is not None:
        if not field.attrs.get("units"):
            raise HeliogridError(f"'{field.name}' states no units. Pass {FLAG}, such as kWh/m2.")
        if radiation_factor(str(field.attrs.get("units"))) is None:
            raise HeliogridError(f"'{field.name}' is not radiation. Leave out --output-units.")
        field = convert_radiation(field.to_dataset(), units)[field.name]
    if per == "year":
        if factor := radiation_factor(str(field.attrs.get("units"))):
            field = _in_nearest_units(field, factor)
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
