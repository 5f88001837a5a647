"""The formats of the field's programs and services, other workbooks, and the limits."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import processes
import pytest
from readers.tables.record import (
    DAILY,
    MONTHLY,
    PLACES,
    check,
    save,
    title,
    year_of_months,
    years_down,
)

import heliogrid as hg

SUN, NORMALS = DAILY["Kano"], year_of_months(2015)


def test_cdt_dekads():
    rows = [[f"2015{month:02}{part}", 70, -99] for month in (1, 2) for part in (1, 2, 3)]
    head = [["ID", "A", "B"], ["LON", 8, 9], ["LAT", 12, 9], ["DEKADAL/ELEV", 476, 244]]
    data = hg.read_stations(save([*head, *rows]), units="h")
    np.testing.assert_allclose(
        data.sunshine.sel(station="A"), 70 / np.array([10, 10, 11, 10, 10, 8])
    )
    assert list(data.elevation) == [476, 244] and list(data.lon) == [8, 9]


def test_cdt_with_one_station():
    rows = [["ID", "Kano"], ["LON", 8.53], ["LAT", 12.05], ["DAILY/ELEV", 476]]
    data = hg.read_stations(save([*rows, *([f"{t:%Y%m%d}", v] for t, v in SUN.items())]))
    check(data, DAILY)
    assert data.station.item() == "Kano"


def test_climwat_gives_no_radiation_since_it_measured_none():
    rows = [
        f"{31:10.1f}{19:10.1f}{55:10.1f}{120:10.1f}{s:10.2f}{19:10.2f}{5:10.2f}" for s in NORMALS
    ]
    data = hg.read_stations(
        save(['"Location 7","MONGU",1053,15.25,"S.L.",23.15," 01"', *rows], "m.pen")
    )
    assert (data.station.item(), data.lat.item(), list(data)) == (
        "MONGU",
        -15.25,
        ["sunshine", "tmax", "tmin"],
    )
    np.testing.assert_array_equal(data.sunshine, [NORMALS])


@pytest.mark.parametrize("stamp", ["%y%j", "%Y%j"])
def test_dssat(stamp):
    head = [
        "*WEATHER DATA : Kano, Nigeria",
        "! a comment of 3 words",
        "@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT",
        "  KANO   12.050    8.530   476  27.0   4.0 -99.0 -99.0",
        f"@{'DATE':>{6 if 'Y' in stamp else 4}}  SRAD  TMAX  TMIN  RAIN  SUNH",
    ]
    rows = [
        f"{t:{stamp}}{10 + v:6.1f}  33.0 -99.0{'   0.0' * (v < 5):6}{v:6.1f}"
        for t, v in SUN.items()
    ]
    data = hg.read_stations(save([*head, *rows], "k.WTH"))
    check(data, DAILY)
    check(data, {"Kano": SUN + 10}, variable="radiation")
    assert data.station.item() == "Kano"


def test_knmi_with_its_legend_and_list_of_stations():
    head = [
        "# SOURCE: a national service, 2020",
        "# STN         LON(east)   LAT(north)  ALT(m)      NAME",
        "# 260         8.530       12.050      1.90        Kano",
        "# 261:        13.380      9.330       -0.70       Garoua",
        "# TX        : Maximum temperatuur (in 0.1 graden Celsius) / Maximum temperature",
        "# TXH       : Uurvak waarin TX is gemeten / Hourly division in which TX was measured",
        "# SQ = Zonneschijnduur (in 0.1 uur) uit de globale straling (-1 voor <0.05 uur)",
        "# SP        : Percentage van de langst mogelijke zonneschijnduur",
        "# Q         : Globale straling (in J/cm2) / Global radiation (in J/cm2)",
        "# STN,YYYYMMDD,   TX,  TXH,   SQ,   SP,    Q",
    ]  # fmt: skip
    truth = {name: hours.where(hours > 1, 0) for name, hours in DAILY.items()}
    rows = [
        f"  {i},{t:%Y%m%d},  331,   14,{round(10 * v) or -1:5},   50, 1500"
        for i, name in enumerate(PLACES, 260)
        for t, v in truth[name].items()
    ]
    data = hg.read_stations(save([*head, *rows], "k.txt"))
    check(data, truth, PLACES)
    assert list(data.station) == list(PLACES)
    np.testing.assert_allclose([data.tmax.mean(), data.radiation.mean()], [33.1, 15])


@pytest.mark.parametrize("comment", ["", "# "])
def test_a_legend_may_hold_commas_and_numbers(comment):
    legend = [
        "DDVEC = Wind direction (360=north, 90=east, 180=south, 270=west, 0=calm)",
        "SQ    = Sunshine duration (in 0.1 hour)",
        "VVN   = Visibility; 0: <100 m, 1:100-200 m, 2:200-300 m,..., 50:5-6 km, 89: >70 km",
        "VVX   = Visibility; 0: <100 m, 1:100-200 m, 2:200-300 m,..., 50:5-6 km, 89: >70 km",
    ]
    rows = [f"  260,{t:%Y%m%d},  100,{round(10 * v):5},   60" for t, v in DAILY["Kano"].items()]
    head = [*(comment + line for line in legend), "", "# STN,YYYYMMDD,DDVEC,   SQ,  VVN", ""]
    check(hg.read_stations(save([*head, *rows], "k.txt"), lat=12.05), DAILY)


def test_open_meteo_with_several_places():
    rows = [
        "location_id,latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
        *([i, *place, 400, 0, "GMT", "GMT"] for i, place in enumerate(PLACES.values())),
        "",
        "location_id,time,temperature_2m_max (°C),daylight_duration (s),sunshine_duration (s)",
        *(
            [i, t.date(), 33, 43000, 3600 * v]
            for i, n in enumerate(PLACES)
            for t, v in DAILY[n].items()
        ),
    ]
    data = hg.read_stations(save(rows))
    check(data, DAILY, PLACES)
    assert "tmax" in data


def test_wmo_station_sheet():
    months = pd.date_range("2015", periods=12, freq="MS")

    keys = ["WMO_Number", "Parameter_Code", "Calculation_Name", "Calculation_Code"]

    def parameter(code, name, units, calculation, values):
        return [
            [], ["Parameter_Code", "Parameter_Name", "Units"], [code, name, units], [],
            [*keys, *months.month_name(), "Annual"],
            [65046, code, calculation, 4, *values, 99],
            [65046, code, "MaxMon", 19, *[300] * 12],
            [65046, 98, "NOY", "", *[30] * 12],
            [65046, "", "", "", *[29] * 12],
        ]  # fmt: skip

    rows = [
        ["World Meteorological Organization Climate Normals for 1991-2020"],
        ["Station Header Record"],
        ["Country_Name", "Nigeria"],
        ["Station_Name", "Kano"],
        ["WMO_Number", "Latitude", "Longitude", "Station_Height"],
        [65046, "12|03|00|N", "008|32|00|E", 476],
        ["WMO Integrated Global Observing System (WIGOS) Station Identifier (if available)"],
        ["0-20000-0-65046"],
        *parameter(1, "Precipitation_Total", "mm", "Sum", [100] * 12),
        *parameter(3, "Daily_Maximum_Temperature", "Deg_C", "Mean", [33] * 12),
        *parameter(4, "Daily_Minimum_Temperature", "Deg_C", "Mean", [""] * 12),
        *parameter(
            8, "Total_Number_of_Hours_of_Sunshine", "hours", "Sum", NORMALS * months.days_in_month
        ),
        *parameter(
            12, "Number_of_Days_with_Maximum_Temperature_≥_25_Deg_C", "count", "Mean", [3] * 12
        ),
        *parameter(22, "Highest_Value_of_Daily_Maximum_Temperature", "Deg_C", "Mean", [44] * 12),
        *parameter(99, "Custom", "", "Mean", [5] * 12),
    ]
    for content in (rows, {"Kano": rows}):
        data = hg.read_stations(save(content))
        assert (data.station.item(), data.lat.item(), data.elevation.item()) == ("Kano", 12.05, 476)
        np.testing.assert_allclose([data.sunshine[0], data.tmax[0]], [NORMALS, [33] * 12])


def test_ods():
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" o:value="{value}'
        return (
            f'<table:table-cell o:value-type="{kind}"><text:p>{value}</text:p></table:table-cell>'
        )

    rows = (
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in (*title(), *years_down())
    )
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="S">'
        f"{''.join(rows).replace(' o:', ' office:')}"
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    with zipfile.ZipFile("t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", content)
    check(hg.read_stations("t.ods"), MONTHLY)


def test_xls():
    """The file holds the title and the years of Kano in `record`, as xlwt writes them."""
    check(hg.read_stations(Path(__file__).with_name("kano.xls")), MONTHLY)


@pytest.mark.huge
def test_the_limits_refuse_within_little_memory():
    header = "station,lat,date,sunshine\n"
    Path("rows.csv").write_text(header + "a,1,2020-01-01,5\n" * 5_001_000)
    Path("wide.csv").write_text(header + "," * 3_000_000 + "\n" * 1000)
    Path("cells.csv").write_text(header + "a,1,2020-01-01,5\n" * 100_000 + "," * 4000)
    days = pd.date_range("1950", periods=8000).date
    save([header, *([f"s{i}", 5, day, 5] for i, day in enumerate(days))], "sparse")
    with zipfile.ZipFile("packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.filelist[0].file_size = 600_000_000
    names = ["rows.csv", "wide.csv", "cells.csv", "sparse.csv", "packed.xlsx"]
    limits = ["5,000,000 rows", "5,000 columns", "250,000,000 cells", "50,000,000 values", "500 MB"]
    hg.read_stations("onne")  # which loads the libraries
    with processes.spare_memory(300_000_000):
        for name, limit in zip(names, limits, strict=True):
            with pytest.raises(hg.HeliogridError, match=limit):
                hg.read_stations(name)


def test_knmi_without_its_legend():
    truth = {"Kano": DAILY["Kano"].where(DAILY["Kano"] > 1, 0)}
    rows = [f"  260,{t:%Y%m%d},   43,{round(10 * v) or -1:5}" for t, v in truth["Kano"].items()]
    data = hg.read_stations(save(["# STN,YYYYMMDD,   TN,   SQ", *rows], "k.txt"), lat=12.05)
    check(data, truth)
    np.testing.assert_allclose(data.tmin, 4.3)
