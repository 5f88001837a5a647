"""An off-grid system at one place: its sizes, and how it fares through the years."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from heliogrid.errors import HeliogridError
from heliogrid.reports.systems.options import Setting
from heliogrid.reports.systems.request import SizingRequest
from heliogrid.reports.systems.words import rounded_up
from heliogrid.reports.year import ANNUAL
from heliogrid.sun.daily import Array
from heliogrid.systems.sizing import AT_A_PLACE, Design, Trial

_PAIRED_DAYS = np.array([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.25, 1.5, 2, 3, 4, 5])
WASHED_SLOPE = 10.0
"""Degrees: the least that installers advise, so that rain runs off and takes the dust."""
_AMPLE = 2  # times the array that makes just the load's energy
_NO_CUT = 1e-9  # of a day's load: less is rounding


@dataclass(frozen=True, eq=False)
class Sized:
    """The figures of an `OffGrid`, which its text and its page put into words."""

    kwp: float
    battery_kwh: float
    unmet_percent: float
    days_short: float
    spilled_percent: float
    slope: float
    hardest_month: int
    at_lower_bound: dict[str, float] | None
    if_washed: dict[str, float] | None = field(repr=False)
    months: pd.DataFrame = field(repr=False)
    pairs: pd.DataFrame = field(repr=False)
    years: int = field(repr=False)
    setting: Setting = field(repr=False)
    request: SizingRequest = field(repr=False)


def size_place(setting: Setting, request: SizingRequest) -> Sized:
    trial = request.trial(setting.resource, setting.panel, AT_A_PLACE)
    asked = request.design(setting.options.plane(setting.resource.lat)[0])
    found = trial.solve(asked)
    power, sizes = trial.power(np.asarray(found.slope)), _sizes(found)
    if not trial.daily_yield(power)[0] > 0:
        raise HeliogridError("the array makes nothing. Give smaller --losses, or a larger ratio.")
    if np.isnan(sizes[request.sought]):
        raise HeliogridError(out_of_reach(trial, power, request))
    kwp, battery = sizes["kwp"], sizes["battery_kwh"]
    lower = _sizes(dimmed) if (dimmed := trial.at_lower_bound(asked, found)) else None
    months = _months(trial, power, kwp, battery)
    year, each = months.loc[ANNUAL], months.iloc[:12]
    hardest = np.lexsort((each.pv_output / each.load, -each.unmet_percent.round(6)))[0] + 1
    figures = (float(year[name]) for name in ("unmet_percent", "days_short", "spilled_percent"))
    unmet, short, spilled = figures
    slope, pairs = float(np.asarray(found.slope)[0]), _pairs(trial, power, request, sizes)
    washed = None
    if asked.slope is None and slope < WASHED_SLOPE:
        washed = _sizes(trial.solve(replace(asked, slope=np.array([WASHED_SLOPE])), found.kwp))
    return Sized(
        *(kwp, battery, unmet, short, spilled, slope, int(hardest), lower, washed),
        *(months, pairs, len(trial.order), setting, request),
    )


def _sizes(found: Design) -> dict[str, float]:
    kwp, battery, unmet = np.array([found.kwp, found.battery, found.unmet], float)[:, 0].tolist()
    return {"kwp": kwp, "battery_kwh": battery, "unmet_percent": 100 * unmet}


def _months(trial: Trial, power: Array, kwp: float, battery: float) -> pd.DataFrame:
    ledger = trial.ledger(power, kwp, battery)
    members = np.vstack([np.arange(12)[:, None] == trial.months, np.ones(365)])
    cut = ledger.unmet > _NO_CUT * trial.daily_load
    made, load, unmet, spilled, short = (members @ each.mean(axis=0) for each in (*ledger, cut))
    days = members.sum(axis=1)
    columns = {
        "pv_output": made / days,
        "load": load / days,
        "unmet_percent": 100 * unmet * (short > 0) / np.maximum(load, 1e-30),
        "days_short": short,
        "spilled_percent": 100 * spilled / np.maximum(made, 1e-30),
    }
    return pd.DataFrame(columns, pd.Index([*range(1, 13), ANNUAL], name="month"))


def _pairs(
    trial: Trial, power: Array, request: SizingRequest, sizes: dict[str, float]
) -> pd.DataFrame:
    batteries = _PAIRED_DAYS * trial.daily_load
    arrays = trial.array(power, batteries, np.asarray(request.unmet / 100))
    pairs = pd.DataFrame({"battery_kwh": batteries, "kwp": arrays}).dropna()
    if request.sought != "unmet_percent":
        others = pairs[~np.isclose(pairs.battery_kwh, sizes["battery_kwh"], rtol=0.02)]
        pairs = pd.DataFrame([*others.to_dict("records"), {name: sizes[name] for name in pairs}])
    return pairs.sort_values("battery_kwh", ignore_index=True)


def out_of_reach(trial: Trial, power: Array, request: SizingRequest) -> str:
    """Why no size will do, and a pair that would."""
    target, goal = np.array([request.unmet / 100]), f"the unmet share to {request.unmet:g} %"
    if request.kwp is not None:
        made, battery = request.kwp * trial.daily_yield(power)[0], trial.daily_load
        cause = (
            f"no battery keeps {goal} with {request.kwp:g} kWp, which make {made:.3g} kWh a day "
            f"for a load of {battery:.3g}."
        )
        kwp = trial.array(power, np.array([2 * battery]), target)[0]
        if np.isnan(kwp):
            return f"{cause} Give a larger --kwp."
        return f"{cause} With a battery of two days, --kwp {rounded_up(kwp, 2):g} would do."
    cause = f"no array of a sensible size keeps {goal} with a battery of {request.battery:g} kWh."
    ample = _AMPLE * trial.bare_array(power)
    if np.isnan(battery := trial.battery(power, ample, target)[0]):
        return f"{cause} Give a larger --unmet."
    battery = rounded_up(battery, 2)
    kwp = rounded_up(trial.array(power, np.array([battery]), target)[0], 2)
    return f"{cause} --battery {battery:g} would do, with an array of about {kwp:g} kWp."
