"""A place's figures in words, for the terminal and the printed page alike."""

from heliogrid.conventions.quantities.variables import RADIATION_UNITS
from heliogrid.regions.towns import Place
from heliogrid.reports.phrases import Phrases
from heliogrid.reports.year import ANNUAL, DECIMALS, SHOWN, SiteYear


def whereabouts(place: Place, words: Phrases) -> str:
    parts = [words.state(place.state), words(place.country), words.position(place.lat, place.lon)]
    return ", ".join(filter(None, parts))


def table(site: SiteYear, words: Phrases) -> tuple[list[str], list[list[str]]]:
    """The headings, and a row for each month and for the year."""
    columns = [(words.say("month"), [*words.months, words.say("year")])]
    for name in (name for name in (*SHOWN, "pv_output") if name in site.table):
        decimals = DECIMALS[site.units] if name.endswith("radiation") else 2
        large = name == "pv_output" and site.table[name].max() >= 100
        cells = [
            words.thousands(v) if large else words.fixed(v, decimals) for v in site.table[name]
        ]
        columns.append((words.say(f"{name}_short"), cells))
        if name == "global_radiation" and f"{name}_lower" in site.table:
            ends = zip(site.table[f"{name}_lower"], site.table[f"{name}_upper"], strict=True)
            spans = [[words.fixed(end, decimals) for end in pair] for pair in ends]
            columns.append((words.say("interval"), [_span(*span, words=words) for span in spans]))
    headings, cells_by_column = zip(*columns, strict=True)
    return list(headings), [list(row) for row in zip(*cells_by_column, strict=True)]


def _span(low: str, high: str, *, words: Phrases) -> str:
    return words.say("range", low=low, high=high)


def table_note(site: SiteYear, words: Phrases) -> str:
    """The units and the plane."""
    per_kwp = words.say("day_units", words.say("yield_units"))
    angles = {"slope": site.slope, "azimuth": site.azimuth, "best": site.best_slope}
    sentences = [
        words.say("table_units", radiation=words.daily(site.units), pv_yield=per_kwp),
        words.say("output_units", words.say("day_units", "kWh")) if site.kwp else "",
        words.say("plane", **{key: words.number(round(angle, 1)) for key, angle in angles.items()}),
    ]
    return " ".join(filter(None, sentences))


def headlines(site: SiteYear, words: Phrases) -> list[tuple[str, str, str, str]]:
    """The figures that a plan rests on: for each its name, value, units and a remark."""
    year, daily, decimals = site.table.loc[ANNUAL], words.daily(site.units), DECIMALS[site.units]
    days = site.attrs["year_days"]

    def yearly(name: str, factor: float = 1) -> tuple[str, str]:
        value, low, high = (year.get(f"{name}{end}") for end in ("", "_lower", "_upper"))
        ends = [words.thousands(end * factor * days) for end in (low, high) if end is not None]
        remark = (
            words.entry(words.say("interval"), _span(ends[0], ends[1], words=words)) if ends else ""
        )
        return words.thousands(value * factor * days), remark

    total, total_remark = yearly("global_radiation", RADIATION_UNITS[site.units][1] / 3.6)
    darkest = words.fixed(site.table.loc[site.worst_month, "tilted_radiation"], decimals)
    made, made_remark = yearly("pv_output" if site.kwp else "pv_yield")
    plant = words.say("yearly_output", kwp=words.number(site.kwp or 1))
    return [
        (words.say("yearly_radiation"), total, "kWh/m²", total_remark),
        (
            (plant, made, "kWh", made_remark)
            if site.kwp
            else (words.say("yearly_yield"), made, words.say("yield_units"), made_remark)
        ),
        (
            words.say("worst_month"),
            words.months[site.worst_month - 1],
            "",
            words.entry(words.say("on_the_panel"), f"{darkest} {daily}"),
        ),
    ]
