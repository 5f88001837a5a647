"""Any table that can be read by pointing at its rows and columns can be read by options."""

import gzip
from pathlib import Path

import pandas as pd
import pytest
from readers.tables.record import (
    DAILY,
    MONTHLY,
    YEARS,
    check,
    month_of_days,
    save,
    year_of_months,
)

import heliogrid as hg

SUN, LAT = DAILY["Kano"], 12.05
DATED = [[f"{date:%Y-%m-%d}", 31.5, hours] for date, hours in SUN.items()]
ACROSS = [[7, y, m, *month_of_days(y, m, blank=-999)] for y in YEARS for m in range(1, 13)]
YEARLY = [[year, *year_of_months(year)] for year in YEARS]
BY_DAY = {"year": "#2", "month": "#3"}
SUMMARY = [["Year", "Jan", "Feb", "Mar"], [1990, 1, 2, 3], [1991, 4, 5, 6], []]


def with_flags(flag):
    return [[*row[:3], *(cell for value in row[3:] for cell in (value, flag))] for row in ACROSS]


TABLES = {
    "no header": (DATED, 0, {"date": "#1", "sunshine": "#3"}, DAILY),
    "no header, unsaid": (DATED, None, {"sunshine": "#3"}, DAILY),
    "another script": ([["날짜", "기온", "일조"], *DATED], None, {"sunshine": "#3"}, DAILY),
    "misleading headings": ([["date", "sun", "rain"], *DATED], None, {"sunshine": "#3"}, DAILY),
    "under another table": ([*SUMMARY, ["a", "b", "c"], *DATED], 5, {"sunshine": "c"}, DAILY),
    "days across": (ACROSS, 0, BY_DAY | {"sunshine": "#4:34"}, DAILY),
    "days across, by role": (ACROSS, 0, BY_DAY | {"day": "#4:34"}, DAILY),
    "days and blank flags": (with_flags(""), 0, BY_DAY | {"sunshine": "#4:65"}, DAILY),
    "days and numbered flags": (with_flags(1), 0, BY_DAY | {"sunshine": "#4:65:2"}, DAILY),
    "months across": (YEARLY, 0, {"year": "#1", "sunshine": "#2:13"}, MONTHLY),
    "months in Polish": (
        [["Rok", *"sty lut mar kwi maj cze lip sie wrz paź lis gru".split()], *YEARLY],  # noqa: SIM905
        1,
        {"year": "#1", "sunshine": "#2:13"},
        MONTHLY,
    ),
    "days of the year under a preamble": (
        [
            ["* 2 year"],
            [8.53, 12.05, 470],
            *([1, t.year, t.day_of_year, v] for t, v in SUN.items()),
        ],
        0,
        {"year": "#2", "day": "#3", "sunshine": "#4"},
        DAILY,
    ),
}


@pytest.mark.parametrize("separator", [",", ";", "  ", "sheet"])
@pytest.mark.parametrize("table", TABLES)
def test_rows_and_columns_by_position(table, separator):
    rows, line, columns, truth = TABLES[table]
    if separator == "  ":
        rows = [["-" if cell == "" else cell for cell in row] for row in rows]
    path = save({"Sheet1": rows}) if separator == "sheet" else save(rows, separator=separator)
    check(hg.read_stations(path, header_row=line, columns=columns, lat=LAT), truth)


def test_a_frame_with_no_header():
    frame = pd.read_csv(save(YEARLY), header=None)
    columns = {"year": "#1", "sunshine": "#2:13"}
    check(hg.read_stations(frame, header_row=0, columns=columns, lat=LAT), MONTHLY)


def test_a_run_keeps_the_months_that_head_it():
    header = ["Year", *(f"{pd.Timestamp(2000, m, 1):%b}" for m in range(12, 0, -1))]
    rows = [["Wind"], header, *([year, *values[::-1]] for year, *values in YEARLY)]
    check(hg.read_stations(save(rows), columns={"sunshine": "#2:13"}, lat=LAT), MONTHLY)


def test_positions_of_angles_are_in_the_list_of_stations():
    table = save([["Kano", *row] for row in DATED])
    places = save([["station", "a", "b"], ["Kano", 12, 3], ["Garoua", 9, 20]], "places")
    columns = {"station": "#1", "sunshine": "#4", "lat": "#2:3"}
    check(hg.read_stations(table, columns=columns, positions=places), DAILY)


def test_a_refusal_leads_to_the_answer(refused, cli):
    command = ("estimate", save(ACROSS), "--lat", LAT, "-o", "out.csv")
    assert "--header-row 0" in refused("it has no header", *command)
    columns = ("--column", "year=#2", "--column", "month=#3", "--column", "sunshine=#4:34")
    assert cli(*command, "--header-row", 0, *columns).code == 0
    plain = save([["date", "tmax", "sunshine"], *DATED], "plain")
    assert cli("estimate", plain, "--lat", LAT, "-o", "same.csv").code == 0
    found, expected = (pd.read_csv(name).global_radiation for name in ("out.csv", "same.csv"))
    assert list(found) == list(expected)


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("--header-row N and --column ROLE=#N", ()),
        ("no column #9", ("--column", "sunshine=#9")),
        ("Count from 1", ("--column", "sunshine=#0")),
        ("Count from 1", ("--column", "sunshine=#3:2")),
        ("too many columns", ("--column", "station=#1:2")),
        ("two roles", ("--column", "date=#1", "--column", "sunshine=#1")),
        ("what the 2 columns from #2 are", ("--column", "sunshine=#2:3")),
        ("line 9999 holds nothing", ("--header-row", 9999)),
        ("--header-row is -1", ("--header-row", -1)),
    ],
)
def test_pointing_amiss(refused, words, options):
    path = save([["date", "b", "c"], *DATED])
    refused(words, "estimate", path, "--lat", LAT, "-o", "out.csv", *options)


@pytest.mark.parametrize("name", ["kano.cli", "KANO.015", "kano", "kano.csv.gz"])
def test_a_table_is_known_by_what_it_holds(name):
    content = Path(save([["date", "tmax", "sunshine"], *DATED])).read_bytes()
    Path(name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    assert "731 steps" in hg.inspect(name, lat=LAT)["period"]
