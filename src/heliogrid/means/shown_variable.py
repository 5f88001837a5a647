"""The variable of a result that is to be mapped or exported, and its units."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.arrays.origins import is_vouched_for
from heliogrid.conventions import Interpreted, Reading, standardised
from heliogrid.conventions.layout import FOREIGN, holds_instants, in_one_piece
from heliogrid.conventions.quality.counts import guarded
from heliogrid.conventions.quality.limits import LOWEST_VALUE
from heliogrid.conventions.quality.operations import checked_amount
from heliogrid.conventions.quality.radiation import FLAG
from heliogrid.conventions.quality.sample import are_codes
from heliogrid.conventions.quantities.differences import as_difference, says_difference
from heliogrid.conventions.quantities.radiation import STORED_PER
from heliogrid.conventions.quantities.recognition import check_identity, holds, lookalike
from heliogrid.conventions.quantities.units import parse_radiation_units
from heliogrid.conventions.quantities.variables import (
    GLOBAL,
    MJ,
    ON_PLANE,
    RADIATION_UNITS,
    UNCERTAINTY,
    VARIABLES,
    bounds_of,
    convert_radiation,
    radiation_factor,
)
from heliogrid.conventions.space.axes import find_axes, find_time
from heliogrid.conventions.time.periods import WHOLE_YEAR, common_year
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.conventions.time.totals import days_summed
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.summary import PERIOD, Summary
from heliogrid.means.years import STATISTICS, TREND
from heliogrid.models.uncertainty import for_means, with_true_interval
from heliogrid.readers.inputs import admit
from heliogrid.sun.geometry import H0, S0
from heliogrid.sun.sampling import take_sample

_MOST_GUARDED = 25_000_000  # values; only a GeoTIFF is larger, and its writer takes the counts
_SIDE = 200  # cells sampled along each axis
_FEW_STEPS = 12
_OWN = VARIABLES | STATISTICS
_SIGNED = (TREND,)
_OF_INTERVAL = (
    *(bound for name in (GLOBAL, *ON_PLANE) for bound in bounds_of(name)),
    "interval_width",
)
_FIRST_CHOICES = ("optimal_tilt", "tilted_radiation", "global_radiation", "sunshine", "a")
_ALIASES = {"radiation": "global_radiation", "clearness": "clearness_index"}
_DERIVED = {
    "interval_width": (xr.Variable.__sub__, "global_radiation_upper", "global_radiation_lower"),
    "clearness_index": (xr.Variable.__truediv__, "global_radiation", "extraterrestrial_radiation"),
    "sunshine": (xr.Variable.__mul__, "sunshine_fraction", "day_length"),
}


def select_field(data: xr.Dataset, variable: str | None, *, averaged: bool = False) -> xr.DataArray:
    """A gridded variable of a standard result, with its periods, over time and space alone.

    Its labels have been checked against its values, and a difference is described as one. A bound
    that is to be `averaged` loses the scatter of single days.
    """
    space = find_axes(data).space
    if len(space) != 2:
        raise HeliogridError(
            "this is not a grid over latitude and longitude. Grid station sunshine with "
            "`heliogrid grid`; chart H0 and S0 with `heliogrid geometry -o chart.png`."
        )
    name = _chosen(data, variable, space)
    unasked = variable is None and name not in _OWN
    if unasked and parse_radiation_units(str(data[name].attrs.get("units", ""))):
        check_identity(data[name], "radiation")
    if name != main_variable(data):
        data = checked_result(data)
    if name in _OF_INTERVAL:
        data = _with_interval(data, name, averaged)
    if name in data:
        field = _checked_field(data, name, insisted=variable is not None)
    else:
        field = _derived(data, name)
    if "input_files" in data.attrs:
        field = field.assign_attrs(input_files=data.attrs["input_files"])
    field = field.astype(np.result_type(field.dtype, np.float32), copy=False)
    others = [dim for dim in field.dims if dim not in (*space, find_time(field))]
    if several := [str(dim) for dim in others if field.sizes[dim] > 1]:
        warn(f"'{name}' is averaged over {', '.join(several)}.")
    field = field.mean(others, keep_attrs=True) if others else field
    return in_one_piece(field).transpose(..., *space)


def _chosen(data: xr.Dataset, variable: str | None, space: tuple[str, ...]) -> str:
    """The name of the variable asked for, or of the main one. It is stored, or can be derived."""
    stored = [str(name) for name, field in data.items() if set(space) <= set(field.dims)]
    derived = [
        n for n, (_, *parts) in _DERIVED.items() if n not in stored and set(parts) <= set(data)
    ]
    radiation = sorted(stored, key=lambda n: (-holds(data[n], "radiation"), _is_akin(data[n])))
    name = variable or next((n for n in (*_FIRST_CHOICES, *radiation) if n in stored), "")
    name = name if name in stored else _ALIASES.get(name, name)
    if name not in (*stored, *derived):
        raise HeliogridError(
            f"there is no gridded variable '{name}'. Choose --variable from "
            f"{', '.join([*stored, *derived]) or 'another file'}."
        )
    return name


def _with_interval(data: xr.Dataset, name: str, averaged: bool) -> xr.Dataset:
    """The result with the bounds that its steps should have, or that their means should."""
    if any(map(says_difference, data.values())):
        raise HeliogridError(
            "a difference of two results has no interval: their bounds do not subtract. "
            "Leave out --variable."
        )
    data = for_means(data) if averaged else with_true_interval(data)
    if name not in data and not set(bounds_of(GLOBAL)) <= set(data):
        raise HeliogridError(f"'{name}' does not belong to its radiation. Leave out --variable.")
    return data


def _derived(data: xr.Dataset, name: str) -> xr.DataArray:
    operation, first, second = _DERIVED[name]
    if says_difference(data[first]):
        raise HeliogridError(f"a difference has no {name}. Map each result, or use --variable.")
    values = operation(data[first].variable, data[second].where(data[second] > 0).variable)
    field = data[first].copy(data=values.transpose(*data[first].dims).data).rename(name)
    width = {"long_name": "width of the 90 % interval", "units": data[first].attrs.get("units")}
    field.attrs = dict(VARIABLES.get(name, width))
    return _with_periods(data, field)


def _checked_field(data: xr.Dataset, name: str, *, insisted: bool) -> xr.DataArray:
    """Radiation goes through the door, whoever made it. Other variables have a simpler test."""
    field, ours = data[name], name in _OWN and not _is_foreign_file(data)
    if ours and "units" not in field.attrs and _OWN[name].get("units") == MJ:
        field = field.assign_attrs(units=MJ)  # older versions of xarray drop it in arithmetic
        data = data.assign({name: field})
    if parse_radiation_units(str(field.attrs.get("units", ""))) and not holds_instants(data):
        if find_time(field):
            return _daily_mean(data, name)
        return _with_periods(data, _long_term_mean(data, name, insisted=insisted))
    if _is_unlabelled(data, field):
        field = _without_fills(field)
    elif ours and name not in _SIGNED and not is_vouched_for(field):
        field = checked_amount(field, _few_values(field))
    return _with_periods(data, field)


def _with_periods(data: xr.Dataset, field: xr.DataArray) -> xr.DataArray:
    """A field that says by itself which time it is of, as far as its Dataset knows."""
    time = find_time(field)
    if time and data[time].ndim == field[time].ndim:
        return periods_of(data).label_array(field)
    if data.attrs.get("period") == WHOLE_YEAR:
        return field.assign_attrs(period=WHOLE_YEAR)
    return field


def _few_values(field: xr.DataArray) -> np.ndarray:
    """Some values from across the grid, at its first few steps."""
    space = find_axes(field).space
    return field.isel(
        {
            dim: slice(None, None, 1 + size // _SIDE) if dim in space else slice(_FEW_STEPS)
            for dim, size in field.sizes.items()
        }
    ).values


def _is_akin(field: xr.DataArray) -> bool:
    return field.name not in VARIABLES and lookalike(field, "radiation") is not None


def _is_foreign_file(data: xr.Dataset) -> bool:
    return bool(data.encoding.get(FOREIGN)) and "model_name" not in data.attrs


def _is_unlabelled(data: xr.Dataset, field: xr.DataArray) -> bool:
    return _is_foreign_file(data) and not field.attrs.get("units")


def _without_fills(field: xr.DataArray) -> xr.DataArray:
    """Nothing says what it is, but -999 among values that are never negative is no value."""
    few = _few_values(field)
    codes = np.unique(few[few < 0])
    if not (codes.size and are_codes(codes).all() and codes.max() < LOWEST_VALUE):
        return field
    warn(f"'{field.name}' holds {codes[0]:g}, read as missing.")
    return field.where(~field.isin(codes))


def main_variable(data: xr.Dataset) -> str | None:
    """The global radiation of one of heliogrid's results, whose values show what was done to it."""
    if "annual_mean" in data and "statistics_of" not in data.attrs:
        return "annual_mean"
    return GLOBAL if GLOBAL in data and not holds_instants(data) else None


def checked_result(data: xr.Dataset) -> xr.Dataset:
    """A result whose main variable has passed the door, which speaks for its other variables.

    Arithmetic on a Dataset acts on them all. So if that one is a difference, all are described so.
    """
    name = main_variable(data)
    if name is None or not parse_radiation_units(str(data[name].attrs.get("units", MJ))):
        return data
    return as_difference(data) if says_difference(_interpreted(data, name).field) else data


def _interpreted(data: xr.Dataset, name: str) -> Interpreted:
    """One variable through the door. What shows it will compute it, so a sample may be read."""
    # Its companions are left behind, and a foreign file's name must not vouch for its values.
    alone = data.drop_vars([other for other in data.data_vars if other not in (name, H0, S0)])
    if _is_foreign_file(data):
        alone.attrs = {key: value for key, value in data.attrs.items() if key != "input_files"}
    return standardised(admit(alone, _quantity_of(data, name), Reading(name), take_sample))


def _quantity_of(data: xr.Dataset, name: str) -> str:
    """The quantity as which a variable in units of radiation is checked."""
    if name not in _OWN or _is_foreign_file(data):
        return "radiation" if holds(data[name], "radiation") else "flux"
    if name in (GLOBAL, "annual_mean", "p90") and "statistics_of" not in data.attrs:
        return "radiation_as_given"
    return name if name in ON_PLANE else "flux"


def _long_term_mean(data: xr.Dataset, name: str, *, insisted: bool) -> xr.DataArray:
    """Undated radiation as it is stored, less what cannot be right."""
    field = data[name]
    try:
        daily = _interpreted(data, name).field
    except HeliogridError as error:
        if not insisted:
            raise HeliogridError(
                f"{error.statement} If it is no mean, such as a minimum, show it as it is with "
                f"--variable '{name}'."
            ) from error
        warn(f"{error} It is shown as it is, because --variable names it.")
        return field
    field = field.copy(data=field.variable.where(daily.variable.notnull()).data)
    field = as_difference(field) if says_difference(daily) else field
    units = parse_radiation_units(field.attrs["units"])
    per = daily.encoding.get(STORED_PER, "day")
    if per == "year" or re.search(r"annual (mean|average)", str(data.attrs.get("title")).lower()):
        field = field.assign_attrs(period=WHOLE_YEAR)
    unsaid = units and not units.per and per != "day"
    return field.assign_attrs(units=f"{field.attrs['units']}/{per}") if unsaid else field


def _daily_mean(data: xr.Dataset, name: str) -> xr.DataArray:
    """Radiation under its own name, and in its own units if they are ours."""
    stated, found = data[name].attrs, _interpreted(data, name)
    field = found.field.drop_vars(UNCERTAINTY, errors="ignore")
    if "long_name" in stated and not says_difference(field):
        field = field.assign_attrs(long_name=stated["long_name"])
    factor = getattr(parse_radiation_units(stated["units"]), "factor", None)
    return _in_nearest_units(field.rename(name), factor)


def _as_daily(field: xr.DataArray) -> xr.DataArray:
    """A long-term mean of yearly or monthly totals, as that of a day."""
    units = parse_radiation_units(str(field.attrs.get("units")))
    if units is None or units.per in (None, "day"):
        return field
    days = days_summed(common_year(), units.per)[0]
    field = field.copy(data=field.data * float(units.factor / days))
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
                "months or a mean known to be annual, and --by annual or year."
            )
        days = xr.Variable(PERIOD, summary.year_days.astype(field.dtype))
        field = field.copy(data=(field.variable * days).data)
        field = field.assign_attrs(units=daily.replace("day-1", "year-1"))
    if field.chunks is not None and field.size <= _MOST_GUARDED:
        field = field.copy(data=guarded(field.data, field.attrs.get("input_files")))
    return replace(summary, field=field)
