"""Headers of several rows, keys and captions in odd places, and dull weather."""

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

SUN, DAYS, NUMBERS = DAILY["Kano"], range(1, 32), range(1, 13)
YEAR_MONTHS = [(year, month) for year in YEARS for month in NUMBERS]
POSITIONS = pd.DataFrame({"station": list(PLACES), "lat": [lat for lat, _ in PLACES.values()]})
LAT = PLACES["Kano"][0]


def dated(header, cells):
    return [*header, *([f"{date:%Y-%m-%d}", *cells(hours)] for date, hours in SUN.items())]


def clock(hours):
    return divmod(round(hours * 60), 60)


def merged(labels, width):
    return [cell for label in labels for cell in [label, *[""] * (width - 1)]]


def under_each_month(labels, cells):
    rows = []
    for year in YEARS:
        rows += [[f"YEAR: {year}"], ["Day", *merged(MONTHS, len(labels))], ["", *labels * 12]]
        for number in DAYS:
            values = (day(year, month, number) for month in NUMBERS)
            parts = (cells(hours) if hours else [""] * len(labels) for hours in values)
            rows.append([number, *(cell for part in parts for cell in part)])
    return rows


def by_month(header, keys, cells=list):
    return [header, *([*keys(y, m), *cells(month_of_days(y, m))] for y, m in YEAR_MONTHS)]


DAILY_TABLES = {
    "hours and minutes": lambda: dated([["Date", "Sunshine hours", "Minutes"]], clock),
    "hours and minutes, merged": lambda: dated([["Date", "Sunshine"], ["", "h", "min"]], clock),
    "hours and minutes by month": lambda: under_each_month(["h", "mn"], clock),
    "elements by month": lambda: under_each_month(["Rain", "Sun"], lambda h: [1.5, h]),
    "halves by month": lambda: under_each_month(["AM", "PM", "Total"], lambda h: [h / 2, h / 2, h]),
    "halves of the day": lambda: dated(
        [["Date", "Insolation"], ["", "Matin", "Soir", "Total"]], lambda h: [h / 2, h / 2, h]
    ),
    "possible and actual": lambda: dated(
        [["Date", "Sunshine"], ["", "Possible", "Actual", "%"]], lambda h: [12, h, round(h / 0.12)]
    ),
    "three rows": lambda: dated(
        [["Date", "Temp.", "", "Sunshine"], ["", "Max", "Min"], ["", "°C", "°C", "1/10 h"]],
        lambda h: [33, 21, round(h * 10)],
    ),
    "mm is no month": lambda: dated(
        [["Date", "Rainfall", "Sunshine"], ["", "mm", "hrs"]], lambda h: ["TR", h]
    ),
    "years over months": lambda: [
        ["Day", *merged(YEARS, 12)],
        ["", *MONTHS * 2],
        *([n, *(day(y, m, n) for y, m in YEAR_MONTHS)] for n in DAYS),
    ],
    "months as dates": lambda: by_month(["Month", *DAYS], lambda y, m: [f"{y}-{m:02}-01"]),
    "short years": lambda: by_month(
        ["YY", "MM", *(f"VALUE-{n}" for n in DAYS)], lambda y, m: [y % 100, m]
    ),
    "subtotals by dekad": lambda: by_month(
        ["Year", "Month", *DAYS[:10], "Dek1", *DAYS[10:20], "Dek2", *DAYS[20:], "Dek3"],
        lambda y, m: [y, m],
        lambda v: [*v[:10], 60, *v[10:20], 60, *v[20:], 60],
    ),
    "counts and a date of printing": lambda: [
        row
        for year in YEARS
        for row in (
            [f"Sunshine in {year}"],
            ["Printed on 14 March 2020"],
            *days_down(year),
            ["No. of days", *[30] * 12],
        )
    ],
    "Météo-France": lambda: [
        "NUM_POSTE;NOM_USUEL;LAT;AAAAMMJJ;INST;QINST",
        *(f"1;Kano;{LAT};{date:%Y%m%d};{round(hours * 60)};9" for date, hours in SUN.items()),
    ],
}


@pytest.mark.parametrize("kind", DAILY_TABLES)
def test_days_are_read(kind):
    rows = DAILY_TABLES[kind]()
    check(hg.read_stations(save(rows if isinstance(rows[0], str) else {"A": rows}), lat=LAT), DAILY)


def test_a_minimum_temperature_is_not_minutes():
    rows = dated([["Date", "Sunshine hours", "Min", "Max"]], lambda h: [round(h), 21, 33])
    check(hg.read_stations(save(rows), lat=LAT), {"Kano": SUN.map(round)})


def test_half_a_day_is_not_the_day():
    rows = dated([["Date", "Insolation", ""], ["", "Matin", "Soir"]], lambda h: [h / 2, h / 2])
    with pytest.raises(hg.HeliogridError, match="no sunshine"):
        hg.read_stations(save(rows), lat=LAT)


def stations_down(first, second):
    rows = (
        [(first, second)[year == YEARS[1]] or name, year, *year_of_months(year, name)]
        for name in PLACES
        for year in YEARS
    )
    return [["Station", "Year", *MONTHS], *rows]


def stations_across(header, cells=lambda hours: [hours], stamp="%Y-%m-%d"):
    rows = (
        [*f"{date:{stamp}}".split(), *(c for name in PLACES for c in cells(MONTHLY[name][date]))]
        for date in MONTHLY["Kano"].index
    )
    return [*header, *rows]


LATS = list(POSITIONS.lat)
NETWORKS = {
    "ditto marks": lambda: stations_down(None, "-do-"),
    "names below their first row": lambda: stations_down(" ", None),
    "elements under stations": lambda: stations_across(
        [["Date", *merged(PLACES, 2)], ["", *["n (h)", "H (MJ/m2)"] * 2]], lambda h: [h, 20]
    ),
    "elements after stations": lambda: stations_across(
        [["Date", *(f"{name}_{each}" for name in PLACES for each in ("rain", "sunshine"))]],
        lambda hours: [2.5, hours],
    ),
    "keys below stations": lambda: stations_across(
        [["", "Station", *PLACES], ["", "Latitude", *LATS], ["Year", "Month"]], stamp="%Y %m"
    ),
    "CDT with its step": lambda: stations_across(
        [["Stations", *PLACES], ["LON", 8.53, 13.38], ["MONTHLY/LAT", *LATS]], stamp="%Y%m"
    ),
    "years under stations": lambda: [
        ["Month", *merged(PLACES, 2)],
        ["", *YEARS * 2],
        *(
            [month, *(year_of_months(year, name)[i] for name in PLACES for year in YEARS)]
            for i, month in enumerate(MONTHS)
        ),
    ],
}


@pytest.mark.parametrize("kind", NETWORKS)
def test_each_station_keeps_its_own_values(kind):
    data = hg.read_stations(save({"Sheet1": NETWORKS[kind]()}), positions=POSITIONS)
    check(data, MONTHLY, tuple(PLACES))


def test_captions_may_stand_below():
    rows = [
        *years_down("Garoua"),
        ["Table 1: Wind speed"],
        [],
        *years_down(),
        ["Table 2: Sunshine"],
    ]
    check(hg.read_stations(save(rows), lat=LAT), MONTHLY)


def test_vapour_pressure_is_not_sunshine():
    with pytest.raises(hg.HeliogridError, match="VAPEUR"):
        hg.read_stations(save([["TENSION DE VAPEUR"], *years_down()]), lat=LAT)


def test_a_files_name_gives_way_to_its_values():
    check(hg.read_stations(save(years_down(), "solar_radiation"), lat=LAT), MONTHLY)
    doubled = save(years_down(convert=lambda values, _: [2 * v for v in values]), "solar_radiation")
    check(hg.read_stations(doubled, lat=LAT), {"Kano": 2 * MONTHLY["Kano"]}, variable="radiation")


def test_dekads_may_be_roman():
    rows = [[2015, m, dekad, 5 + i] for m in NUMBERS for i, dekad in enumerate(["I", "II", "III"])]
    data = hg.read_stations(save([["Year", "Month", "Dekad", "Sunshine (h/day)"], *rows]), lat=LAT)
    np.testing.assert_allclose(data.sunshine[0], [5, 6, 7] * 12)


def test_kilowatt_hours_may_be_spelt_out():
    rows = dated([["Date", "Radiation (kW-hr/m^2/day)"]], lambda _: [5])
    np.testing.assert_allclose(hg.read_stations(save(rows), lat=LAT).radiation, 18)


def weather():
    frame = pd.DataFrame({"sunshine": SUN, "radiation": 9 + 1.3 * SUN}).rename_axis("date")
    frame.loc["2015-07":"2015-08"] = 0, 7.5  # K = 0.2
    return frame


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dates", [slice(None), slice("2015-07", "2015-08")])
def test_a_dark_spell_without_sunshine_is_kept(dates):
    frame = weather().loc[dates]
    np.testing.assert_allclose(hg.read_stations(frame, lat=LAT).radiation[0], frame.radiation)


def test_a_dark_spell_that_nothing_explains_is_kept_with_a_warning():
    frame = weather()[["radiation"]]
    with pytest.warns(UserWarning, match="may be a dark spell"):
        np.testing.assert_allclose(hg.read_stations(frame, lat=LAT).radiation[0], frame.radiation)


def test_sunshine_shows_the_day_on_which_units_changed():
    frame = weather()
    frame.loc["2016-12-10":, "radiation"] /= 3.6
    with pytest.warns(UserWarning, match="units changed; left out"):
        data = hg.read_stations(frame, lat=LAT)
    check(data, {"Kano": frame.radiation[:"2016-12-09"]}, variable="radiation")


def test_inspect_explains_a_table_in_python():
    report = hg.inspect(save([*title(), *years_down()]))
    assert (report["names"], report["layout"][:23]) == ("Kano", "year down; month across")
    assert "24 values" in report["cells"]
    assert "731" in hg.inspect(weather(), lat=LAT)["period"]
    with pytest.raises(hg.HeliogridError, match="region does not apply to a table"):
        hg.inspect("bamenda", region="Cameroon")
