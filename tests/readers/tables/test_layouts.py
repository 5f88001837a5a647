"""The same record in each layout, over sheets and files, and under titles."""

import re

import numpy as np
import pandas as pd
import pytest
from readers.tables.record import (
    DAILY,
    MONTHLY,
    MONTHS,
    PLACES,
    YEARS,
    check,
    day,
    days_down,
    month_of_days,
    save,
    title,
    year_of_months,
    years_down,
)

import heliogrid as hg
from heliogrid.readers.tables.stations import read_table

BOTH, ONE = tuple(PLACES), ("Kano",)
DAYS, NUMBERS = list(range(1, 32)), range(1, 13)
YEAR_MONTHS = [(year, month) for year in YEARS for month in NUMBERS]
KANO, SUN = MONTHLY["Kano"], DAILY["Kano"]
RAIN = [["RAINFALL (mm)"], *years_down(convert=lambda values, _: [round(v / 2, 1) for v in values])]


def days_across(header=DAYS, blank=""):
    rows = ([y, m, *month_of_days(y, m, blank=blank)] for y, m in YEAR_MONTHS)
    return [*title(), ["Year", "Month", *header], *rows]


def by_station(truth, stamp):
    return [[*stamp(t), *(truth[name][t] for name in PLACES)] for t in truth["Kano"].index]


def months_down(name="Kano"):
    return [[m, *(year_of_months(y, name)[i] for y in YEARS)] for i, m in enumerate(MONTHS)]


def beside(left, right):
    width = max(map(len, left)) + 1
    return [[*a, *[""] * (width - len(a)), *b] for a, b in zip(left, right, strict=True)]


def flagged(values):
    return [cell for value in values for cell in (value or 0, "" if value else "M")]


def in_columns(rows):
    return ["".join(f"{cell:>6}" for cell in row).rstrip() for row in rows]


LATS, LONS = zip(*PLACES.values(), strict=True)
MEANS = np.mean([year_of_months(year) for year in YEARS], axis=0).round(1)
HEADER = ["YEAR", *MONTHS]
POSITIONS = [["Station", "Lat", "Lon"], *([name, *place] for name, place in PLACES.items())]

DAILY_LAYOUTS = {
    "days across": days_across(),
    "days across, padded with codes": days_across(blank=-99),
    "days across, padded with zeros": days_across(blank=0),
    "days with a prefix": days_across([f"D{n:02}" for n in DAYS]),
    "days as values": days_across([f"Val{n:02}" for n in DAYS]),
    "days across with totals": [
        *title(),
        ["Year", "Month", *DAYS, "Total", "Mean"],
        *([y, m, *month_of_days(y, m), 180, 6] for y, m in YEAR_MONTHS),
    ],
    "days across, the year written once": [
        *title(),
        ["Année", "Mois", *DAYS],
        *([y if m == 1 else "", MONTHS[m - 1], *month_of_days(y, m)] for y, m in YEAR_MONTHS),
    ],
    "days across, under merged headings": [
        *title(),
        ["Year", "Month", "Day of the month"],
        ["", "", *DAYS],
        *days_across()[3:],
    ],
    "days across, year and month in one cell": [
        *title(),
        ["Date", *DAYS],
        *([f"{y}-{m:02}", *month_of_days(y, m)] for y, m in YEAR_MONTHS),
    ],
    "days across, a block a year": [
        *title(),
        *(
            row
            for y in YEARS
            for row in ([y], ["", *DAYS], *([MONTHS[m - 1], *month_of_days(y, m)] for m in NUMBERS))
        ),
    ],
    "elements down, days and flags across": [
        ["Stn ID", "Lat", "Element", "Year", "Month"]
        + [f"{word}{n}" for n in DAYS for word in ("Value", "Flag")],
        *(
            [65046, 12.05, element, y, m, *flagged(values)]
            for y, m in YEAR_MONTHS
            for element, values in (("PRECIP", [2.5] * 31), ("SUNSHN", month_of_days(y, m)))
        ),
    ],
    "days down, a block a year": [
        *title(),
        *(r for y in YEARS for r in ([f"Year: {y}"], *days_down(y), ["TOTAL", *[200] * 12], [])),
    ],
    "days down, with the totals of dekads": [
        *title(),
        *(
            row
            for y in YEARS
            for row in ([y], *days_down(y)[:11], ["1ère décade", *[50] * 12], *days_down(y)[11:])
        ),
    ],
    "days down, the year in the corner": [
        *title(),
        *(row for y in YEARS for row in ([y, *MONTHS], *days_down(y)[1:])),
    ],
    "days down, the year in a column": [
        *title(),
        ["Year", "Day", *NUMBERS],
        *([y, *row] for y in YEARS for row in days_down(y)[1:]),
    ],
    "days down, in columns of spaces": [
        *title(),
        *(row for y in YEARS for row in ([f"SUNSHINE {y}"], *in_columns(days_down(y)))),
    ],
    "days down, years across": [
        *title(),
        ["Month", "Day", *YEARS],
        *([m, n, *(day(y, m, n) for y in YEARS)] for m in NUMBERS for n in DAYS),
    ],
    "a block a month": [
        *title(),
        *(
            row
            for y, m in YEAR_MONTHS
            for row in (
                [f"{MONTHS[m - 1]} {y}"],
                ["Date", "Sunshine"],
                *zip(DAYS, month_of_days(y, m), strict=True),
            )
        ),
    ],
    "months as titles among the rows": [
        *title(),
        ["Day", "Sunshine"],
        *(
            row
            for y, m in YEAR_MONTHS
            for row in ([MONTHS[m - 1], y], *zip(DAYS, month_of_days(y, m), strict=True))
        ),
    ],
    "a sheet a year": {y: [*title(), *days_down(y)] for y in YEARS},
    "a sheet a year, one title": {2015: [*title(), *days_down(2015)], 2016: days_down(2016)},
    "a sheet a month": {
        f"{MONTHS[m - 1]} {y}": [
            *title(),
            ["Day", "Sunshine"],
            *zip(DAYS, month_of_days(y, m), strict=True),
        ]
        for y, m in YEAR_MONTHS
    },
    "dates across": [["Station", "Lat", *SUN.index.strftime("%Y-%m-%d")], ["Kano", 12.05, *SUN]],
    "no heading over the dates": [*title(), ["", "Sunshine"], *SUN.items()],
    "values under a title": [*title(), ["Daily sunshine"], ["Date", "Value"], *SUN.items()],
    "days of the year": [
        *title(),
        ["YEAR", "DOY", "SSH"],
        *([t.year, t.day_of_year, v] for t, v in SUN.items()),
    ],
    "observations at one hour": [
        ["recordedFrom", "lat", "describedBy", "obsDatetime", "obsValue"],
        *([65046, 12.05, e, f"{t:%Y-%m-%d} 06:00", v] for t, v in SUN.items() for e in (5, 84)),
    ],
    "a header of two rows": [
        *title(),
        ["Date", "Temperature", "", "Sunshine"],
        ["", "Max", "Min", "(hours)"],
        *([t.date(), 33, 21, v] for t, v in SUN.items()),
    ],
}
MONTHLY_LAYOUTS = {
    "years across": [*title(), ["Mois", *YEARS, "Moyenne"], *([*r, 7] for r in months_down())],
    "years across, no corner": [*title(), ["", *YEARS], *months_down()],
    "years across, their name in the corner": [*title(), ["Year", *YEARS], *months_down()],
    "months across, their name in the corner": [*title(), *years_down(header=["Month", *MONTHS])],
    "months by number": [*title(), *years_down(header=["Year/Month", *NUMBERS])],
    "months by initial": [*title(), *years_down(header=["Years", *"JFMAMJJASOND"])],
    "months misspelt": [
        *title(),
        *years_down(
            header=re.split(" ", "An Janury Feburary Mrs Avr Mai Jui Jui Aug Stp Oct Nov Dcember")
        ),
    ],
    "months in Spanish": [
        *title(),
        *years_down(header=re.split(" ", "Año Ene Feb Mar Abr May Jun Jul Ago Sep Oct Nov Dic")),
    ],
    "initials down": [
        *title(),
        ["Month", *YEARS],
        *([row[0][0], *row[1:]] for row in months_down()),
    ],
    "rows with numbers of their own": [
        *title(),
        ["ID", "Date", "Sunshine"],
        *([n, t.date(), v] for n, (t, v) in enumerate(KANO.items())),
    ],
    "columns in reverse": [*title(), *(row[::-1] for row in years_down())],
    "columns that only look like keys or series": [
        *title(),
        ["Year", "Month", "Days", "Decade", "Sunshine", "x1", "x2", "x3"],
        *([t.year, t.month, t.days_in_month, 2010, v, 1, 4, 9] for t, v in KANO.items()),
    ],
    "words that only look like elements": [
        *title(),
        ["Centre for Solar Radiation, rain forest zone"],
        *years_down(),
    ],
    "statistics": [
        *title(),
        *years_down(),
        *([word, *MEANS] for word in ("Moyenne", "Écart-type", "S.D.", "Max", "CV (%)", "N")),
        ["2015-2016", *MEANS],
    ],
    "means without a label": [*title(), *years_down(), ["", *MEANS]],
    "totals without a heading": [*title(), *years_down(convert=lambda v, _: [*v, sum(v)])],
    "rain below": [*title(), ["SUNSHINE"], *years_down(), [], *RAIN],
    "rain above": [*title(), *RAIN, ["Insolation (heures)"], *years_down()],
    "rain on another sheet": {"Pluie": [*title(), *RAIN[1:]]}
    | {"Insolation": [*title(), *years_down()]},
    "elements down, the year written once": [
        *title(),
        ["Year", "Parameter", *MONTHS],
        *(
            row
            for y in YEARS
            for row in (
                [y, "Rainfall", *range(12)],
                ["", "Possible sunshine", *[12] * 12],
                ["", "Sunshine hours", *year_of_months(y)],
            )
        ),
    ],
    "years over months": [
        *title(),
        ["", 2015, *[""] * 11, 2016],
        ["Element", *MONTHS, *MONTHS],
        ["Sunshine", *KANO],
    ],
    "elements over months": [
        *title(),
        ["", "Rainfall", *[""] * 11, "Sunshine"],
        ["Year", *MONTHS, *MONTHS],
        *([y, *[3.5] * 12, *year_of_months(y)] for y in YEARS),
    ],
    "years side by side": [
        *title(),
        *beside(
            *([[y], ["Month", "Sunshine"], *zip(MONTHS, KANO[str(y)], strict=True)] for y in YEARS)
        ),
    ],
    "labels and facts in cells": [
        ["Station:", "Kano", "", "Latitude:", "12°03'N", "Longitude:", "8°32'E"],
        *years_down(),
    ],
    "a position with no labels": [["Kano (12°03'N 08°32'E)"], *years_down()],
    "a position in spaces": [["Lat. 12 03 N Long. 08 32 E Alt. 476 m"], *years_down()],
    "degrees and minutes in columns": [
        ["Station", "Latitude", "", "Year", *MONTHS],
        ["", "deg", "min"],
        *(["Kano", 12, 3, *row] for row in years_down()[1:]),
    ],
    "tenths by the title": [
        *title(),
        ["Durée d'insolation en dixièmes d'heure"],
        *years_down(convert=lambda values, _: [round(10 * v) for v in values]),
    ],
    "tenths by a footnote": [
        *title(),
        *years_down(convert=lambda values, _: [round(10 * v) for v in values]),
        ["Units: 1/10 hour"],
    ],
    "hours and tenths": [*title(), ["Sunshine in hours and tenths"], *years_down()],
}
NETWORKS = {
    "stations across": [
        ["Stations", *PLACES],
        ["LON", *LONS],
        ["LAT", *LATS],
        ["MONTHLY/ELEV", 476, 244],
        *by_station(MONTHLY, lambda t: [f"{t:%Y%m}"]),
    ],
    "stations across, one without a longitude": [
        ["ID", *PLACES, "Remarks"],
        ["LON", "NA", LONS[1]],
        ["LAT", *LATS],
        *by_station(MONTHLY, lambda t: [f"{t:%Y%m}"]),
    ],
    "stations across, by number": [
        ["ID", 65046, 64860],
        ["LON", *LONS],
        ["LAT", *LATS],
        *by_station(MONTHLY, lambda t: [f"{t:%Y%m}"]),
    ],
    "stations across, under their coordinates": [
        ["", "Latitude", *LATS],
        ["", "Longitude", *LONS],
        ["Year", "Month", *PLACES],
        *by_station(MONTHLY, lambda t: [t.year, t.month]),
    ],
    "stations across, listed on another sheet": {
        "Data": [["Date", *PLACES], *by_station(MONTHLY, lambda t: [t.to_pydatetime()])],
        "Stations": POSITIONS,
    },
    "stations over elements": {
        "Data": [
            ["", "Kano", "", "Garoua"],
            ["Date", "Sunshine", "Rain", "Sunshine", "Rain"],
            *([t, a, 1, b, 2] for t, a, b in by_station(MONTHLY, lambda t: [f"{t:%Y-%m}"])),
        ],
        "Stations": POSITIONS,
    },
    "blocks": [row for name in PLACES for row in (*title(name), *years_down(name), [])],
    "blocks under one header": [
        HEADER,
        *(row for name in PLACES for row in (*title(name), *years_down(name)[1:])),
    ],
    "blocks under bare names": [
        row
        for name, (lat, lon) in PLACES.items()
        for row in ([f"{name.upper()}  Lat {lat}  Lon {lon}"], *years_down(name))
    ],
    "blocks side by side": beside(*([*title(name), *years_down(name)] for name in PLACES)),
    "a sheet a station": {name: [*title(name), *years_down(name)] for name in PLACES},
    "sheets named for listed stations": {name: years_down(name) for name in PLACES}
    | {"Coordinates": POSITIONS, "Notes": [["Campbell-Stokes recorders"]]},
    "names written once": [
        ["Observatoire", "Lat", *HEADER],
        *(
            [name * (i == 0), PLACES[name][0] if i == 0 else "", *row]
            for name in PLACES
            for i, row in enumerate(years_down(name)[1:])
        ),
    ],
}
LAYOUTS = {
    name: (content, truth, names)
    for layouts, truth, names in (
        (DAILY_LAYOUTS, DAILY, ONE),
        (MONTHLY_LAYOUTS, MONTHLY, ONE),
        (NETWORKS, MONTHLY, BOTH),
    )
    for name, content in layouts.items()
}


@pytest.mark.filterwarnings("ignore:.*taken for sunshine")
@pytest.mark.filterwarnings("error::heliogrid.HeliogridWarning")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_record_and_its_books_balance(layout):
    content, truth, names = LAYOUTS[layout]
    table = read_table(save(content), wanted=("sunshine",))
    check(table.data, truth, names)
    counts = table.audit.counts
    assert min(counts.values()) >= 0 and sum(counts.values()) == table.audit.total
    assert counts["values"] >= table.data.sunshine.count()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ([*title(), *RAIN], "RAINFALL"),
        ([*title(), ["Mean amount (oktas)"], *years_down()], "oktas"),
        ([*title(), ["Element: Albedo"], *years_down()], "Albedo"),
        ({"TMAX": [*title(), *years_down()]}, "found no sunshine"),
        ([*title(), *years_down(), ["", *range(12)]], "line 6: these values have no date"),
        ([*title(), *years_down(), ["Dry", *range(12)]], "line 6: 'Dry'"),
        ([*title(), *years_down(header=["YEAR", *MONTHS[:11], "XII"])], "column 13"),
        ([*title(), *years_down(header=["YEAR", *MONTHS[:5], "JUL", *MONTHS[6:]])], "'JUL'"),
        ([*title(), *years_down(), *years_down("Garoua")], "line 4 and line 7"),
        ([*title(), *years_down("Garoua")[1:], *years_down()], "lines 3, 4: these numbers"),
        ({2015: [*title(), ["Year: 2016"], *days_down(2015)]}, "title of sheet '2015'"),
        ([*title(), ["Year", *DAYS], [2015, *month_of_days(2015, 1)]], "no date or month"),
        ([["Date", *PLACES], *by_station(DAILY, lambda t: [t.date()])], "--positions"),
        (days_across(blank=4.5), "30 February"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_layout_that_is_not_understood_is_refused_with_the_place(content, cause):
    with pytest.raises(hg.HeliogridError, match=re.escape(cause)):
        read_table(save(content), wanted=("sunshine",), by_row=True)


def test_a_year_from_july_runs_into_the_next():
    rows = [*title(), ["Season", *MONTHS[6:], *MONTHS[:6]], ["2015/16", *KANO[6:18]]]
    check(hg.read_stations(save(rows)), {"Kano": KANO[6:18]})


def test_a_block_under_a_new_name_does_not_take_the_last_position():
    rows = [*title(), *years_down()[:2], ["GAROUA"], *years_down("Garoua")[::2]]
    with pytest.warns(hg.HeliogridWarning, match="no latitude for GAROUA"):
        check(hg.read_stations(save(rows)), {"Kano": KANO[:12]})


def test_one_latitude_does_not_place_two_stations():
    rows = [[name, *years_down(name)[i + 1]] for i, name in enumerate(PLACES)]
    sheets = {name: years_down(name)[:: i + 1][:2] for i, name in enumerate(PLACES)}
    for content in ([["Observatoire", *HEADER], *rows], sheets):
        with pytest.raises(hg.HeliogridError, match=r"one station.*Kano, Garoua"):
            hg.read_stations(save(content), lat=12)


def test_files_join_by_station_year_or_element():
    stations = [save([*title(name), *years_down(name)], f"in_{name}") for name in PLACES]
    check(hg.read_stations(stations), MONTHLY, BOTH)
    check(hg.read_stations("in_*.csv"), MONTHLY, BOTH)
    years = [save(days_down(year), f"sun_{year}") for year in YEARS]
    check(hg.read_stations(years, lat=12.05), DAILY)
    doubled = years_down(convert=lambda values, _: [10 + value for value in values])
    data = hg.read_stations([stations[0], save(doubled, "radiation")])
    check(data, MONTHLY)
    check(data, {"Kano": KANO + 10}, variable="radiation")


def test_positions_join_by_name_number_or_the_name_of_a_file():
    listed = [["WMO No", "Nom", "Latitude", "Longitude"], [65046, "KANO", *PLACES["Kano"]]]
    positions = save([*listed, ["064860", "Garoua", *PLACES["Garoua"]], [1, "Jos", 9, 9]], "p")
    for heading, keys in (("Station", PLACES), ("Station ID", (65046, 64860))):
        pairs = zip(keys, PLACES, strict=True)
        rows = [[key, *row] for key, name in pairs for row in years_down(name)[1:]]
        check(
            hg.read_stations(save([[heading, *HEADER], *rows]), positions=positions), MONTHLY, BOTH
        )
    files = [save(years_down(name), name.lower()) for name in PLACES]
    check(hg.read_stations(files, positions=positions), MONTHLY, BOTH)
    with pytest.warns(hg.HeliogridWarning, match="no latitude for garoua"):
        check(hg.read_stations(files, positions=save(listed, "few")), MONTHLY)


def test_one_sheet_may_be_chosen():
    path = save({name: [*title(name), *years_down(name)] for name in PLACES})
    check(hg.read_stations(path, sheet="garoua"), MONTHLY, ["Garoua"])
    with pytest.raises(hg.HeliogridError, match=r"no sheet 'Jos'. Choose from Kano, Garoua"):
        hg.read_stations(path, sheet="Jos")


def test_a_sheet_of_monthly_means_gives_way_to_the_days():
    path = save({"Monthly": [*title(), *years_down()], "Daily": days_across()})
    with pytest.warns(hg.HeliogridWarning, match=r"sheet 'Monthly'.*left out"):
        check(hg.read_stations(path), DAILY)


def test_a_block_of_unknown_values_is_not_taken_for_sunshine():
    path = save({"Sunshine": [*title(), *years_down()], "X": [*title(), *RAIN[1:]]})
    with pytest.warns(hg.HeliogridWarning, match=r"sheet 'X'.*left out"):
        check(hg.read_stations(path), MONTHLY)


def test_data_frames():
    long = SUN.astype("float32").rename("sunshine").rename_axis("date").to_frame()
    check(hg.read_stations(long, lat=12.05), DAILY)
    check(hg.read_stations(long.rename_axis(None).assign(lat=12.05)), DAILY)
    check(hg.read_stations([long[:100], long[100:]], lat=12.05), DAILY)
    places = pd.DataFrame(POSITIONS[1:], columns=POSITIONS[0])
    check(hg.read_stations(pd.DataFrame(DAILY), positions=places), DAILY, BOTH)
    wide = pd.DataFrame([year_of_months(year) for year in YEARS], YEARS, NUMBERS)
    check(hg.read_stations(wide, lat=12.05), MONTHLY)


def test_normals_of_two_periods_are_two_stations():
    spans = zip(("1961-1990", "1991-2020"), YEARS, strict=True)
    rows = [["Kano", 12.05, s, m, v] for s, y in spans for m, v in enumerate(year_of_months(y), 1)]
    data = hg.read_stations(save([["station", "lat", "period", "month", "sunshine"], *rows]))
    assert list(data.station) == ["Kano (1961-1990)", "Kano (1991-2020)"]
    np.testing.assert_array_equal(data.sunshine.values.ravel(), KANO)


def test_inspect_shows_the_layout_the_books_and_some_rows(cli):
    rows = [["Year", "Month", *DAYS, "Total", "Batch"], [2015, 1, *month_of_days(2015, 1), 180, 7]]
    shown = cli("inspect", save([*title(), *rows])).out
    assert "year, month down; day across; station from titles or names" in shown
    assert "66 with numbers: 31 values, 2 keys, 1 summaries, 31 in titles and headings" in shown
    assert re.search(rf"Batch \(1\)\n.*\n +Kano +12.05 +8.53 +2015-01-01 +{SUN.iloc[0]}", shown)
