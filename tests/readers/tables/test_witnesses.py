"""Headings propose and cells confirm; a few bad cells do not stop a good table."""

import warnings

import numpy as np
import pandas as pd
import pytest
from readers.tables.record import (
    DAILY,
    MONTHLY,
    MONTHS,
    YEARS,
    check,
    save,
    year_of_months,
    years_down,
)

import heliogrid as hg

SUN, MEANS, LAT = DAILY["Kano"], MONTHLY["Kano"], 12.05


def read(rows, separator=",", **options):
    """The table, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = hg.read_stations(save(rows, separator=separator), **({"lat": LAT} | options))
    return data, "\n".join(str(each.message) for each in caught)


def dated(header=("date", "sunshine"), cells=lambda t, v: [v], form="%Y-%m-%d", truth=SUN):
    return [list(header), *([t.strftime(form), *cells(t, v)] for t, v in truth.items())]


def test_cloud_is_not_sunshine():
    with pytest.raises(hg.HeliogridError, match="'N' looks like a count or a code"):
        read(dated(["Date", "N"], lambda t, v: [t.day % 9]))
    check(read(dated(["Date", "N", "INS"], lambda t, v: [t.day % 9, v]))[0], DAILY)


@pytest.mark.parametrize("under", [["", "", "", ""], ["", "quality", "", "series"]])
def test_a_heading_repeated_over_flags(under):
    header, *rows = dated(["Date", *["Sunshine (h)"] * 3], lambda t, v: [8 - t.day // 30, v, 1])
    check(read([header, under, *rows])[0], DAILY)


@pytest.mark.parametrize("station", [[], ["Kano"]])
def test_rows_of_counts(station):
    rows = [["Station"] * len(station) + ["Element", *MONTHS]]
    for element, values in (("Rainfall", [80.5] * 12), ("Sunshine", year_of_months(2015))):
        rows += [[*station, element, *values], [*station, "", *[9, 30, 17] * 4]]
    np.testing.assert_allclose(read(rows)[0].sunshine[0], year_of_months(2015))


@pytest.mark.parametrize(
    "header",
    [
        "lat_d,lat_m,lon_d,lon_m",
        "Latitude,,Longitude,",
        "lat,min,lon,min",
        "LAT,LAT,LON,LON",
        "latitud grados,latitud minutos,longitud grados,longitud minutos",
        "lat,a,lon,b",
        "deg_lat,min_lat,deg_lon,min_lon",
    ],
)
def test_degrees_and_minutes_in_two_columns(header):
    places = save([f"station,{header}", "Kano,12,54,-0,30", "Garoua,9,20,13,25"], "places")
    rows = dated(["date", "station", "sunshine"], lambda t, v: ["Kano", v])
    data, _ = read(rows, lat=None, positions=places)
    np.testing.assert_allclose([data.lat[0], data.lon[0]], [12.9, -0.5])


def test_whole_degrees_beside_other_small_numbers():
    rows = dated(["date", "lat", "lon", "wind", "sunshine"], lambda t, v: [12, 8, t.day, v])
    data, _ = read(rows, lat=None)
    assert (data.lat.item(), data.lon.item()) == (12, 8)


@pytest.mark.parametrize("form", ["%y%j", "%Y%j", "%y%m%d", "%d%m%Y", "%m%d%Y", "%d%m%y", "%Y%m%d"])
@pytest.mark.parametrize("days", [slice(None), slice(151, 171)])
def test_dates_stored_as_numbers(form, days):
    header, *rows = dated(form=form, truth=SUN[days])
    check(read([header, *([int(date), v] for date, v in rows)])[0], {"Kano": SUN[days]})


def test_a_spreadsheets_days_are_not_days_of_the_year():
    truth = pd.Series(SUN.to_numpy()[:20], pd.date_range("2018-01-01", periods=20))
    rows = [["date", "sunshine"], *([43101 + n, v] for n, v in enumerate(truth))]
    check(read(rows)[0], {"Kano": truth})


@pytest.mark.parametrize("form", ["%YM%m", "%Y-M%m", "%Y M%m"])
def test_period_codes(form):
    rows = dated(["Month", "sunshine"], form=form, truth=MEANS)
    check(read([*rows, ["2016M13", 7], ["2016Q4", 7]])[0], MONTHLY)


@pytest.mark.parametrize("spare", [[], [[2015, 60, -99.9]]])
def test_days_numbered_as_in_a_leap_year(spare):
    rows = [[t.year, t.replace(year=2000).day_of_year, v] for t, v in SUN.items()]
    data, said = read([["year", "doy", "sunshine"], *rows[:59], *spare, *rows[59:]])
    check(data, DAILY)
    assert "leap year" in said


def test_a_heading_that_its_cells_belie():
    check(read(dated(["start", "MO_N", "sunshine"], lambda t, v: [-999, v]))[0], DAILY)
    check(read([["Sunshine"], *dated(["Date", "Data"])])[0], DAILY)
    check(read(dated(["Date", "Nombre", "Insolation"], lambda t, v: [t.day, v]))[0], DAILY)


def test_twelve_rows_are_months_unless_a_column_may_say_otherwise():
    values = year_of_months(2015)
    data, said = read([["Sunshine", "Humidity"], *([v, 70.5] for v in values)])
    np.testing.assert_allclose(data.sunshine[0], values)
    assert "January to December" in said
    with pytest.raises(hg.HeliogridError, match="no date or month"):
        read([["Sunshine", "Okres"], *zip(values, "abcdeghiklpq", strict=True)])


def test_values_that_nothing_names_are_said_to_be_assumed():
    assert "taken for sunshine" in read([["Prędkość wiatru"], *years_down()])[1]
    assert not read([["Sunshine"], *years_down()])[1]


@pytest.mark.parametrize(
    "title", ["Global solar energy", "Velocidad del viento", "Umidade relativa", "Radiação global"]
)
def test_a_title_that_names_something_else(refused, title):
    path = save([[title], *years_down()])
    refused("found no sunshine", "estimate", path, "--lat", LAT, "-o", "out.csv")


def test_nil_is_not_passed_over_in_silence():
    rows = dated(cells=lambda t, v: ["NIL" if t.day == 4 else v])
    data, said = read(rows)
    check(data, {"Kano": SUN[SUN.index.day != 4]})
    assert "'NIL'" in said and not read(rows, missing="NIL")[1]


@pytest.mark.parametrize("mark", ["{}#", "{} *", "{}+", "*{}", "{} )", "{}E*", "{} provisional"])
def test_marks_beside_values(mark):
    check(read(dated(cells=lambda t, v: [mark.format(v) if t.month > 6 else v]))[0], DAILY)


def test_a_few_spoilt_cells_are_listed_once():
    rows = dated()
    for row, text in {3: "4..8", 40: "6.1 1", 700: "**** *"}.items():
        rows[row][1] = text
    data, said = read(rows)
    check(data, {"Kano": SUN.drop(SUN.index[[2, 39, 699]])})
    assert said.count("\n") == 0 and "lines 4, 41, 701: '4..8', '6.1 1', '**** *'" in said


def test_a_few_spoilt_dates_and_broken_lines():
    rows = dated(["date", "tmax", "sunshine"], lambda t, v: [31.5, v])
    rows[3][0], rows[40][0], rows[50][1] = "2015-O1-03", "", "31,5"
    data, said = read(rows)
    check(data, {"Kano": SUN.drop(SUN.index[[2, 39, 49]])})
    assert "line 4: '2015-O1-03'" in said and "lines 41, 51" in said


def test_a_spoilt_position_is_taken_from_the_stations_other_rows():
    rows = dated(["date", "station", "lat", "sunshine"], lambda t, v: ["Kano", LAT, v])
    rows[1][2] = "about 12"
    data, said = read(rows, lat=None)
    check(data, DAILY)
    assert "line 2: 'about 12'" in said


@pytest.mark.parametrize("remark", ["Provisional", "(est. from 3 days)"])
@pytest.mark.parametrize("since", [0, 20])
def test_remarks_and_units_in_aligned_text(remark, since):
    rows = ["  yyyy  mm   rain     sun", "               mm     min"]
    for n, (t, v) in enumerate(MEANS.items()):
        rows.append(f"  {t.year}  {t.month:2}   20.0  {60 * v:6.1f}" + f"  {remark}" * (n >= since))
    check(read(rows)[0], MONTHLY)


@pytest.mark.parametrize(
    "header",
    [
        ["Data", "Chuva (mm)", "Insolação (h)"],
        ["Data Medicao", "PRECIPITACAO TOTAL, DIARIO(mm)", "INSOLACAO TOTAL, DIARIO(h)"],
        ["Fecha", "Lluvia", "Brillo solar (horas/día)"],
        ["FECHA", "Precipitación", "Heliofanía efectiva"],
        ["Date", "TotalRain", "TotalSunHours"],
    ],
)
def test_headings_in_each_language(header):
    check(read(dated(header, lambda t, v: [2.5, v], "%d/%m/%Y"), ";")[0], DAILY)


@pytest.mark.parametrize(
    ("titles", "header"),
    [
        (
            ["Estação: São Tomé", "Latitude: 12°03' Norte", "Insolação em décimos de hora"],
            "Ano Jan Fev Mar Abr Mai Jun Jul Ago Set Out Nov Dez Média",
        ),
        (
            ["Estación: São Tomé", "Latitud: 12°03' Norte", "Horas de sol (décimas)"],
            "Año Ene Feb Mar Abr May Jun Jul Ago Set Oct Nov Dic Promedio",
        ),
    ],
)
def test_titles_and_months_in_each_language(titles, header):
    rows = ([y, *(round(10 * v) for v in year_of_months(y)), 70] for y in YEARS)
    data, said = read([*titles, header.split(), *rows], lat=None)
    check(data, MONTHLY)
    assert (data.station.item(), said) == ("São Tomé", "")


@pytest.mark.parametrize("name", ["Mayo Darle", "El Obeid", "Vila Real", "Vila do Conde", "Soma"])
def test_names_keep_what_is_a_word_in_another_language(name):
    rows = [row for each in (name, "Garoua") for row in ([each], *years_down())]
    places = pd.DataFrame({"station": [name, "Garoua"], "lat": [6.5, 9.0]})
    assert list(read(rows, lat=None, positions=places)[0].station) == list(places.station)


def unix(times, size=1):
    return [int(time.timestamp()) * size for time in times]


def decimal_days(times, within=0):
    return [round(t.year + (t.day_of_year - 1 + within) / (365 + t.is_leap_year), 4) for t in times]


def decimal_months(times, within, places):
    return [round(t.year + (t.month - 1 + within) / 12, places) for t in times]


@pytest.mark.parametrize(
    ("truth", "dates", "form"),
    [
        (DAILY, unix(SUN.index), "Unix times"),
        (DAILY, unix(SUN.index + pd.Timedelta(hours=6), 1000), "Unix times"),
        (MONTHLY, unix(MEANS.index), "Unix times"),
        (DAILY, decimal_days(SUN.index), "decimal years"),
        (DAILY, decimal_days(SUN.index, 0.5), "decimal years"),
        (MONTHLY, decimal_months(MEANS.index, 0, 2), "decimal years"),
        (MONTHLY, decimal_months(MEANS.index, 0.5, 3), "decimal years"),
        (MONTHLY, list(MEANS.index.strftime("%Y.%m")), ""),
    ],
)
@pytest.mark.parametrize("heading", ["date", "time"])
def test_dates_counted_in_seconds_or_years(truth, dates, form, heading):
    data, said = read([[heading, "sunshine"], *zip(dates, truth["Kano"], strict=True)])
    check(data, truth)
    assert f"read as {form}" in said if form else not said


@pytest.mark.parametrize("spelt", [unix, lambda times: times.strftime("%Y%m%d%H")])
@pytest.mark.parametrize("year", ["1961", "2015"])
def test_hours_in_ten_digits(spelt, year):
    hours = pd.date_range(year, periods=240, freq="h")
    minutes = 30 * ((hours.hour > 6) & (hours.hour < 17))
    data, _ = read([["time", "sunshine (min)"], *zip(spelt(hours), minutes, strict=True)])
    assert data.time[0] == hours[0]
    np.testing.assert_allclose(data.sunshine[0], [5] * 10)
