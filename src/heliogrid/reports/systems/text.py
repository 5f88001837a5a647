"""An off-grid system in words, for the terminal, the printed page and a map's attributes."""

from typing import Any

import numpy as np

from heliogrid.reports import site_text
from heliogrid.reports.systems.options import PanelOptions
from heliogrid.reports.systems.request import SizingRequest
from heliogrid.reports.systems.sized import WASHED_SLOPE, Sized
from heliogrid.reports.systems.words import SystemPhrases
from heliogrid.systems.hours import Installation
from heliogrid.systems.sizing import on_a_map

_FEW_YEARS = 5


def heading(found: Sized, words: SystemPhrases) -> tuple[str, str]:
    """The place, and where it is."""
    place = found.setting.place
    if place.is_town:
        return place.name, site_text.whereabouts(place, words)
    return words.position(place.lat, place.lon), ""


def answer(found: Sized, words: SystemPhrases) -> str:
    # Never 100 % while anything is unmet.
    served = np.floor(round(100 * (100 - found.unmet_percent), 1)) / 100
    return words.say(
        "answer",
        kwp=words.size(found.kwp),
        battery=words.size(found.battery_kwh),
        served=f"{words.number(served if served > 99 else round(served, 1))} %",
        load=words.amount(found.request.load.daily),
    )


def headlines(found: Sized, words: SystemPhrases) -> list[tuple[str, str, str, str]]:
    """For each figure its name, value, units and a remark."""

    def named(key: str) -> str:
        return words.say(key + "_needed" * (key == found.request.sought))

    slope = words.say("at_slope", words.number(round(found.slope, 1)))
    days = words.say(
        "days_of_load", words.number(found.battery_kwh / found.request.load.daily, ".2g")
    )
    cut = words.say("cut_on", words.fixed(found.days_short, int(found.days_short < 10)))
    worst = words.percent(found.months.loc[found.hardest_month, "unmet_percent"])
    month = words.months[found.hardest_month - 1]
    return [
        (named("kwp"), words.size(found.kwp), words.say("kwp_units"), slope),
        (named("battery_kwh"), words.size(found.battery_kwh), "kWh", days),
        (words.say("unmet_percent"), words.percent(found.unmet_percent), "", cut),
        (words.say("hardest"), month, "", words.say("hardest_remark", worst)),
    ]


def _otherwise(sizes: dict[str, float], sought: str, words: SystemPhrases) -> str:
    if np.isnan(value := sizes[sought]):
        return words.say("lower_none")
    return words.say(
        f"lower_{sought}", (words.percent if "percent" in sought else words.size)(value)
    )


def remarks(found: Sized, words: SystemPhrases) -> str:
    sentences = [words.say("spilled", words.percent(found.spilled_percent))]
    if found.at_lower_bound:
        lower = _otherwise(found.at_lower_bound, found.request.sought, words)
        sentences.append(words.say("lower", lower))
    return " ".join(sentences)


def table(found: Sized, words: SystemPhrases) -> tuple[list[str], list[list[str]]]:
    """The headings, and a row for each month and for the year."""
    months, large = found.months, found.request.load.daily
    decimals = dict.fromkeys(("pv_output", "load"), 2 if large < 10 else 1 if large < 100 else 0)
    columns = [[*words.months, words.say("year")]]
    columns += [[words.fixed(v, decimals.get(name, 1)) for v in months[name]] for name in months]
    headings = [words.say("month"), *(words.say(f"{name}_column") for name in months)]
    return headings, [list(row) for row in zip(*columns, strict=True)]


def pairs(found: Sized, words: SystemPhrases) -> tuple[list[str], list[list[str]]]:
    rows = [[words.size(size) for size in pair] for pair in found.pairs.to_numpy()]
    return [words.say("battery_axis"), words.say("array_axis")], rows


def notes(found: Sized, words: SystemPhrases) -> dict[str, str]:
    """Every assumption, by heading."""
    setting, request = found.setting, found.request
    period = setting.resource.dates is None and setting.attrs.get("period")
    source = words.source(setting.attrs) + (f" ({words.dates(period)})." if period else ".")
    entries = {
        "load": _load(request, words.clock(setting.panel.utc_offset[0]), words),
        "battery": words.say("storage", words.percent(100 * request.round_trip)),
        "panel": _panel(found, words),
        "system": words.system(setting.options.described(setting.panel)),
        "days": f"{_days(found, words)} {words.say('balanced')}",
        "source": f"{source} {words.method(setting.attrs)}".strip(),
        "known_error": words.known_error(setting.attrs, "MJ/m2"),
        "left_out": words.say("omissions"),
        "credit": words.acknowledgement(setting.attrs),
    }
    return {words.say(key): entry for key, entry in entries.items() if entry}


def _load(request: SizingRequest, clock: str, words: SystemPhrases) -> str:
    load = request.load
    return words.say(
        "profile" if load.rows else "household",
        daily=words.amount(load.daily),
        rows=words.count(load.rows),
        file=f" ({load.file.name})" if load.file else "",
        night=words.percent(round(100 - 100 * load.hours[:, 6:18].sum() / load.hours.sum())),
        clock=clock,
        peak=words.amount(load.hours.max()),
    )


def _panel(found: Sized, words: SystemPhrases) -> str:
    panel = found.setting.panel
    low, high = (words.number(end, ".2g") for end in (panel.albedo.min(), panel.albedo.max()))
    text = words.say(
        "fixed_panel",
        slope=words.number(round(found.slope, 1)),
        best=words.say("best_slope") * (found.setting.options.slope == "optimal"),
        azimuth=words.number(panel.facing[0]),
        albedo=low if low == high else words.say("range", low=low, high=high),
        sky=words.say(panel.transposition),
    )
    if found.if_washed:
        washed = _otherwise(found.if_washed, found.request.sought, words)
        text += f" {words.say('too_flat', words.number(WASHED_SLOPE), washed)}"
    return text


def _days(found: Sized, words: SystemPhrases) -> str:
    resource = found.setting.resource
    if resource.dates is None:
        return words.say("synthetic_years", years=words.count(found.years), seed=found.request.seed)
    sentences = [
        words.days(resource),
        words.absent_months(resource),
        words.say("few_years") * (found.years < _FEW_YEARS),
        words.say("smoothed") * ("model_name" in found.setting.attrs),
    ]
    return " ".join(filter(None, sentences))


def map_attributes(
    request: SizingRequest, panel: Installation, options: PanelOptions, real_days: bool
) -> dict[str, Any]:
    words = SystemPhrases("en")
    synthetic = words.say("synthetic_years", years=on_a_map(request.unmet).years, seed=request.seed)
    real = "The days are the record's own. Gaps are filled with synthetic days."
    clock = " or ".join(map(words.clock, np.unique(panel.utc_offset)))
    return {
        "title": "Array needed by an off-grid system",
        "load_kwh_per_day": request.load.daily,
        "battery_kwh": request.battery,
        "unmet_percent": request.unmet,
        "round_trip": request.round_trip,
        **options.described(panel),
        "comment": f"Load: {_load(request, clock, words)} {real if real_days else synthetic}",
    }
