import calendar
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import heliogrid as hg
from heliogrid.readers.tables.files import sheet as files

HOURS = np.array([8.9, 9.4, 8.5, 7.7, 7.9, 6.7, 5.8, 5.2, 6.1, 8.3, 9.2, 9.5])
RADIATION = np.array([23.1, 23.6, 21.3, 19.1, 18.2, 16.4, 15.1, 15.2, 15.7, 16.6, 20.1, 22.4])
ENGLISH = list(calendar.month_name)[1:]
FRENCH = [
    "Janv.",
    "Févr.",
    "Mars",
    "Avril",
    "Mai",
    "Juin",
    "Juil.",
    "Août",
    "Sept.",
    "Oct.",
    "Nov.",
    "Déc.",
]
HEADER = "station,lat,lon,month,sunshine,radiation"


def long(
    header=HEADER, months=range(1, 13), hours=HOURS, radiation=RADIATION, place="Yaoundé,3.75,-11.5"
):
    rows = (f"{place},{m},{s},{h}" for m, s, h in zip(months, hours, radiation, strict=True))
    return "\n".join([header, *rows]) + "\n"


def wide(months=ENGLISH, hours=HOURS, last=None):
    header, row = ["station", "lat", "lon", *months], ["Yaoundé", 3.75, -11.5, *hours]
    return "\n".join(
        ",".join(map(str, [*cells, *extra]))
        for cells, extra in zip((header, row), last or ((), ()), strict=True)
    )


def european(text):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";"))


def read(content, **options):
    Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return hg.read_stations("t.csv", **options)


SAVINGS = {
    "plain": lambda text: text,
    "bom and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r").encode("mac_roman"),
    "windows": lambda text: european(text).encode("cp1252"),
    "dos": lambda text: text.encode("cp850"),
    "utf-16 tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "sep line": lambda text: "sep=;\n" + european(text),
    "bars": lambda text: text.replace(",", " | "),
    "spaces": lambda text: text.replace(",", " "),
    "quoted commas": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text),
    "title": lambda text: "Sunshine and radiation by month, at one station\nTable 3,,,\n\n" + text,
    "footer": lambda text: text + "\n\nSource: Direction de la Météorologie, Douala, 1990\n",
    "blank rows": lambda text: text.replace("\n", "\n,,,,,\n\n"),
    "empty columns": lambda text: re.sub(r"(?m)^(.+)$", r",\1,,", text),
    "shouted": lambda text: text.upper().replace("YAOUNDÉ", "Yaoundé"),
    "degrees and minutes": lambda text: text.replace("3.75,-11.5", "3°45'N,11° 30′ 00″ W"),
    "exponents": lambda text: text.replace("3.75,-11.5", "3.75E+00,-1.15E+01"),
    "decomposed accent": lambda text: text.replace("é", "e\u0301"),
    "stray byte": lambda text: b"\xff\n" + (text + "\nSource: Météo").encode(),
    "total row": lambda text: text + "\nTotal,145" + ",99" * (text.split("\n")[0].count(",") - 1),
    "french hemisphere": lambda text: text.replace("3.75,-11.5", "3.75 N,11.5 O"),
}


@pytest.mark.parametrize("layout", [long, wide])
@pytest.mark.parametrize("saving", SAVINGS)
def test_ways_of_saving(layout, saving):
    data = read(SAVINGS[saving](layout()))
    assert (data.station.item(), data.lat.item(), data.lon.item()) == ("Yaoundé", 3.75, -11.5)
    np.testing.assert_array_equal(data.sunshine.sel(month=range(1, 13)), [HOURS])


LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
SPELLINGS = {
    "french": long(
        "Station,Latitude,Longitude,Mois,Durée d'insolation (h),Rayonnement global (MJ/m²/j)",
        FRENCH,
    ),
    "kwh": long(HEADER + " [kWh/m2/day]", radiation=RADIATION / 3.6),
    "suffixes": long(
        "name,lat_deg,long,Month,sunshine_hours,ghi_W_m2", ENGLISH, radiation=RADIATION / 0.0864
    ),
    "minutes": long(HEADER.replace("sunshine", "sunshine (min)"), hours=HOURS * 60),
    "totals": long(HEADER.replace("sunshine", "sunshine (h)"), hours=HOURS * LENGTHS),
    "clock": long(hours=[f"{int(h)}:{round(h % 1 * 60):02}" for h in HOURS]),
    "units row": long(HEADER + "\n,deg,deg,,h,J/cm2", radiation=RADIATION * 100),
    "thousands": long(HEADER + " (J/cm2)", radiation=[f'"{100 * h:,.1f}"' for h in RADIATION]),
    "annual row": long() + "Yaoundé,3.75,-11.5,Annual,7.8,18.9\n",
    "mean row": long() + "Mean,,,,7.8,18.9\n",
    "repeated": long() + long(),
    "merged cells": long()
    .replace("Yaoundé,3.75,-11.5", ",,")
    .replace(",,", "Yaoundé,3.75,-11.5", 1),
    "reversed": long(months=range(12, 0, -1), hours=HOURS[::-1], radiation=RADIATION[::-1]),
    "rows of quantities": "lat,what,"
    + ",".join(FRENCH)
    + ",Année\n"
    + "".join(
        f"3.75,{n},{','.join(map(str, v))},1\n"
        for n, v in (("Sunshine (h)", HOURS), ("Radiation", RADIATION))
    ),
    "prefixed months": "lat,"
    + ",".join(f"{n}_{m[:3]}" for n in ("sun", "rad") for m in ENGLISH)
    + "\n3.75,"
    + ",".join(map(str, [*HOURS, *RADIATION])),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_ways_of_writing(spelling):
    data = read(SPELLINGS[spelling])
    np.testing.assert_allclose([data.sunshine, data.radiation], [[HOURS], [RADIATION]])


def test_monthly_totals_are_known_by_their_annual_sum():
    totals = HOURS * LENGTHS
    np.testing.assert_allclose(
        read(wide(hours=totals, last=(["Year"], [totals.sum()]))).sunshine, [HOURS]
    )
    with pytest.raises(hg.HeliogridError, match="--units"):
        read(wide(hours=HOURS * 8))


@pytest.mark.parametrize("code", ["", "NA", "n/a", "-", "-99.9", "-9999", "999.9", "#N/A"])
def test_missing_codes(code, recwarn):
    data = read(long(hours=[code, *HOURS[1:]]))
    np.testing.assert_array_equal(data.sunshine, [[np.nan, *HOURS[1:]]])
    assert not recwarn


DAYS = pd.date_range("2020-02-05", periods=12)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%Y%m%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%y",
        "%d-%b-%Y",
        '"%B %d, %Y"',
        "%Y-%m-%dT00:00:00Z",
        "%a %d %b %Y",
    ],
)
def test_date_spellings(form):
    data = read(long(HEADER.replace("month", "date"), DAYS.strftime(form)))
    np.testing.assert_array_equal(data.time, DAYS)


def test_year_month_and_day_columns():
    data = read(long(HEADER.replace("month", "year,month,day"), DAYS.strftime("%Y,%m,%d")))
    np.testing.assert_array_equal(data.time, DAYS)


@pytest.mark.parametrize("form", ["%Y-%m", "%b %Y", "%m/%Y", "%Y-%m-15"])
def test_dated_months(form):
    edges = pd.date_range("2020", periods=13, freq="MS")
    data = read(long(HEADER.replace("month", "date"), edges[:-1].strftime(form)))
    np.testing.assert_array_equal(data.period_end, edges[1:])


def test_day_and_month_order_is_never_guessed():
    text = long(HEADER.replace("month", "date"), [f"01/{month:02}/2020" for month in range(1, 13)])
    with pytest.raises(hg.HeliogridError, match=r"line 3: '01/02/2020'.*--date-order"):
        read(text)
    assert read(text, date_order="dmy").time.dt.month.values.tolist() == list(range(1, 13))


def test_xlsx_with_a_cover_sheet_and_real_dates():
    book = openpyxl.Workbook()
    book.active.append(["Notes on the records"])
    sheet = book.create_sheet("data")
    for row in [["Station: Maroua"], ["Latitude", 10.5], ["Date", "S/S0"]]:
        sheet.append(row)
    for day, hours in zip(DAYS, HOURS, strict=True):
        sheet.append([day.to_pydatetime(), hours / 12])
        sheet.cell(sheet.max_row, 2).number_format = "0%"
    book.save("t.xlsx")
    data = hg.read_stations("t.xlsx")
    assert (data.station.item(), data.lat.item()) == ("Maroua", 10.5)
    np.testing.assert_allclose(data.sunshine_fraction, [HOURS / 12])


def test_rows_that_cannot_be_right_are_reported_by_line_and_left_out():
    text = "A title\n" + long(hours=[15, *HOURS[1:]], radiation=[*RADIATION[:11], 45])
    with pytest.warns(hg.HeliogridWarning) as caught:
        data = read(text + "Yaoundé,3.75,-11.5,5,3.0,18.2\n")
    assert [str(w.message).split(": ")[1] for w in caught] == ["line 3", "line 14", "lines 7, 15"]
    assert hg.fit(data).pooled.n == 9


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        (b"\x89PNG\0\0\0\x01" * 9 + b"x" * 300, "not a table"),
        (b"PK\x03\x04 broken", "workbook"),
        ("a,b\n1,2", "--column sunshine=NAME"),
        (long().replace("lat,", "y,"), "--lat"),
        (long().replace("3.75", "93.75"), "line 2: '93.75' in 'lat'"),
        (long(hours=[f"{h}.1" for h in HOURS]), "in 'sunshine' is not a number"),
        (long().replace("8.5", "8,5"), "line 4 has more cells"),
        (long().replace("8.5,", '"8.5,'), "quote"),
        (long().replace(",", " ").replace("8.5 ", ""), "line 4 has 5 cells"),
        (long(months=range(2, 14)), "line 13: '13'"),
        (long(radiation=RADIATION / 3.6), "--radiation-units"),
        (long(radiation=RADIATION * 100), "--radiation-units"),
        (long(HEADER + " (lux)"), "--radiation-units"),
        (long(hours=HOURS * 8), "--units"),
        (long(hours=HOURS / 12), "--units"),
        (long(HEADER.replace("radiation", "Sunshine hours")), "could both be"),
        (long(months=[1] * 12), "tells them apart"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_what_is_unclear_is_refused_with_its_cause(content, cause):
    with pytest.raises(hg.HeliogridError, match=f"^t.csv: .*{re.escape(cause)}"):
        read(content)


@pytest.mark.huge
def test_an_oversized_table_is_refused_unread():
    with Path("t.csv").open("wb") as file:
        file.truncate(files.MOST_BYTES + 1)
    with pytest.raises(hg.HeliogridError, match="limit of 500 MB"):
        hg.read_stations("t.csv")


@pytest.mark.parametrize("name", ["west_africa", "venezuela", "italy", "canada"])
def test_wmo_normals(shared, name):
    path = shared / f"stations/wmo_1961_1990_{name}.csv"
    table, data = pd.read_csv(path), hg.read_stations(path)
    found = data.sunshine.to_series().loc[list(zip(table.station, table.month, strict=True))]
    np.testing.assert_array_equal(found, table.sunshine)


def test_wmo_months_as_columns(shared):
    data = hg.read_stations(shared / "stations/wmo_normals_9120_TSUN.csv")
    assert data.sunshine.sel(station="Adrar", month=2) == pytest.approx(257.4 / 28)
    assert data.sunshine.sel(station="AinSefra", month=3).isnull()


@pytest.mark.parametrize("name", ["bamenda", "mubi", "onne", "yola"])
def test_bundled_tables_are_the_papers(shared, name):
    bundled, published = hg.read_stations(name), hg.read_stations(shared / f"published/{name}.csv")
    assert bundled.equals(published)


def test_the_years_behind_a_normal_are_read_unless_they_are_dates():
    rows = "".join(f"A,5,{month},5,17,{{}}\n" for month in range(1, 13))
    for cell, expected in (("23", [23] * 12), ("1961-1990", None), ("1985", None)):
        text = "station,lat,month,sunshine,radiation,years\n" + rows.replace("{}", cell)
        Path("t.csv").write_text(text)
        table = hg.read_stations("t.csv")
        assert (table.years.values[0].tolist() if "years" in table else None) == expected
