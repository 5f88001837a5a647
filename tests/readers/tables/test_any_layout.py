"""One true record, laid out at random, gives the same values or a refusal, and never others."""

import itertools
import warnings

import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from readers.tables.record import DAILY, MONTHLY, MONTHS, PLACES, check, save

import heliogrid as hg
from heliogrid.readers.tables.stations import read_table

FRENCH = "Janv Févr Mars Avr Mai Juin Juil Août Sept Oct Nov Déc".split()  # noqa: SIM905
HEADINGS = {
    "station": ["Station", "Poste", "STATION NAME"],
    "element": ["Element", "Paramètre"],
    "year": ["Year", "ANNEES", "yyyy"],
    "month": ["Month", "Mois"],
    "day": ["Day", "DATE", "Jour"],
}
ELEMENTS = [("Sunshine", "Rainfall"), ("INSOLATION", "EVAPORATION"), ("SUNSHN", "TMPMAX")]
CELLS = {
    "plain": lambda hours: hours,
    "comma": lambda hours: str(hours).replace(".", ","),
    "clock": lambda hours: f"{int(hours)}H{round(hours % 1 * 60):02}",
    "flagged": lambda hours: f"{hours}E" if hours > 9 else hours,
    "tenths": lambda hours: round(10 * hours),
}


@st.composite
def layouts(draw):
    """Each dimension is put in the names of files or sheets, in titles, down or across."""

    def one_of(*choices):
        return draw(st.sampled_from(choices))

    daily, names = draw(st.booleans()), one_of(("Kano",), tuple(PLACES))
    truth = {
        name: DAILY[name].loc[lambda s: s.index.month < 4] if daily else MONTHLY[name]
        for name in names
    }
    sun, other = one_of(*ELEMENTS)
    levels = {
        "station": names,
        "element": one_of((sun,), (sun, other), (other, sun)),
        "year": (2015, 2016),
        "month": range(1, 4 if daily else 13),
        **({"day": range(1, 32)} if daily else {}),
    }
    across = one_of(None, *levels)
    finest = [key for key in levels if key != across][-1:]
    outer = ("down", "down", "title", "name")
    homes = {key: "across" if key == across else one_of(*outer) for key in levels}
    homes |= dict.fromkeys([*finest, *(["month"] * (not daily and across != "month"))], "down")
    months, spelling = one_of(MONTHS, FRENCH, range(1, 13)), one_of(*CELLS)
    style = {
        "headings": {key: one_of(*HEADINGS[key]) for key in levels},
        "once": draw(st.booleans()),
        "summaries": one_of((), ("MEAN",), ("Total", "Ecart-type")),
        "gap": draw(st.booleans()),
        "blank": one_of("", -99, "-"),
        "workbook": draw(st.booleans()),
    }

    def label(key, level, home):
        words = MONTHS if home in ("title", "name") and months[0] == 1 else months
        return words[level - 1] if key == "month" else level

    def cell(at):
        try:
            when = pd.Timestamp(at["year"], at["month"], at.get("day", 1))
        except ValueError:
            return style["blank"]
        hours = truth[at["station"]][when]
        return CELLS[spelling](hours) if at["element"] == sun else round(11.5 - hours, 1)

    def each(home):
        keys = [key for key in levels if homes[key] == home]
        return [
            dict(zip(keys, at, strict=True)) for at in itertools.product(*map(levels.get, keys))
        ]

    def block(fixed, titled):
        rows = [
            [f"{style['headings'][k]}: {label(k, v, 'title')}"]
            for k, v in titled.items()
            if k in ("station", "year")
        ]
        rows += [[label(k, v, "title")] for k, v in titled.items() if k in ("element", "month")]
        rows += [["Sunshine in tenths of an hour"]] * (
            spelling == "tenths" and fixed.get("element", sun) == sun
        )
        down = [key for key in levels if homes[key] == "down"]
        heads = (
            [label(across, at[across], "across") for at in each("across")] if across else ["Value"]
        )
        rows.append([*(style["headings"][key] for key in down), *heads])
        last = {}
        for at in each("down"):
            same = list(itertools.takewhile(lambda key: last.get(key) == at[key], down))  # noqa: B023
            keys = ["" if style["once"] and k in same else label(k, at[k], "down") for k in down]
            rows.append([*keys, *(cell(fixed | at | column) for column in each("across"))])
            last = at
        rows += [
            [word, *[""] * (len(down) - 1), *[3.3] * len(heads)] for word in style["summaries"]
        ]
        return rows + [[]] * style["gap"]

    parts = {
        " ".join(str(label(k, v, "name")) for k, v in named.items()) or "data": [
            row for titled in each("title") for row in block(named | titled, titled)
        ]
        for named in each("name")
    }
    return parts, style["workbook"], truth, homes


@settings(
    max_examples=80,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(layouts())
def lay_out_and_read(outcomes, layout):
    parts, workbook, truth, _ = layout
    files = [save(parts)] if workbook else [save(rows, name, ";") for name, rows in parts.items()]
    positions = save([["Name", "Lat", "Lon"], *([n, *at] for n, at in PLACES.items())], "where")
    try:
        with warnings.catch_warnings(action="ignore"):
            table = read_table(files, wanted=("sunshine",), positions=positions)
    except hg.HeliogridError:
        outcomes.append(False)
        return
    check(table.data, truth, list(truth))
    assert min(table.audit.counts.values()) >= 0
    outcomes.append(True)


def test_any_layout_gives_the_record_or_a_refusal():
    outcomes = []
    lay_out_and_read(outcomes)
    assert sum(outcomes) > 0.9 * len(outcomes)
