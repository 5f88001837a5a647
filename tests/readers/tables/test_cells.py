"""Cells and headings as clerks write them, and the units that titles give."""

import datetime as dt
import re

import numpy as np
import pandas as pd
import pytest
from readers.tables.record import DAILY, MONTHLY, MONTHS, check, save, title, years_down

import heliogrid as hg
from heliogrid.readers.tables.stations import read_table

SUN, MEANS = DAILY["Kano"], MONTHLY["Kano"]
TOTALS = MEANS * MEANS.index.days_in_month
RADIATION = (10 + SUN).round(1)
WARNING = hg.HeliogridWarning


def daily(above=(), **columns):
    rows = zip(SUN.index.strftime("%Y-%m-%d"), *columns.values(), strict=True)
    return [*title(), *above, ["Date", *columns], *rows]


def monthly(values, above=()):
    return [*title(), *above, ["Date", "Sunshine"], *zip(MEANS.index.date, values, strict=True)]


def clock(hours, mark):
    return [f"{int(h)}{mark}{round(h % 1 * 60):02}" for h in hours]


@pytest.mark.parametrize(
    "content",
    [
        *(daily(Sunshine=clock(SUN, mark)) for mark in ("H", "h", " h ", ":")),
        daily(**{"Sunshine (hh:mm)": clock(SUN, ":")}),
        daily(**{"Sunshine (h.mm)": clock(SUN, ".")}),
        daily([["Sunshine in hours and minutes"]], Sunshine=clock(SUN, ".")),
        daily(**{"Sunshine (1/10 h)": (10 * SUN).round()}),
        daily(**{"Sunshine (s)": 3600 * SUN}),
        daily([["Insolation en minutes"]], Insolation=60 * SUN),
        daily(Sunshine=[f"{hours} h" for hours in SUN]),
        daily(N=[12.1] * len(SUN), n=SUN),
        daily(**{"N°": range(len(SUN)), "S": SUN}),
        {"S": daily(Sunshine=[dt.time(int(h), round(h % 1 * 60)) for h in SUN])},
    ],
)
def test_spellings_of_hours(content):
    check(hg.read_stations(save(content)), DAILY)


def test_monthly_totals_as_durations_in_a_workbook():
    durations = [dt.timedelta(hours=hours) for hours in TOTALS]
    check(hg.read_stations(save({"S": monthly(durations)})), MONTHLY)


def test_minutes_after_the_point_are_never_taken_for_decimals():
    hours = pd.Series(np.arange(len(SUN)) * 7 % 600 / 60, SUN.index)
    path = save(daily(Sunshine=clock(hours, ".")))
    with pytest.raises(hg.HeliogridError, match=r"--units h\.mm"):
        hg.read_stations(path)
    check(hg.read_stations(path, units="h.mm"), {"Kano": hours})


def test_the_scale_of_a_title_is_not_applied_twice():
    path = save(daily([["Sunshine in tenths of an hour"]], Sunshine=(10 * SUN).round()))
    for options in ({}, {"scale": 0.1}, {"scale": 0.1, "units": "h/day"}):
        check(hg.read_stations(path, **options), DAILY)


def test_flags_traces_and_declared_codes():
    cells = ["3.6E", "4,5*", "(2.5)", "TR", "t", "0M", "88", *SUN[7:]]
    with pytest.warns(WARNING, match="lines 5, 6, 7: values with a flag"):
        data = hg.read_stations(save(daily([["88 = missing"]], Sunshine=cells), separator=";"))
    np.testing.assert_array_equal(data.sunshine[0, :7], [3.6, 4.5, 2.5, 0, 0, np.nan, np.nan])


@pytest.mark.parametrize("cell", ["1O", "7 30", "45m", "3..6", "3.6 4.1"])
def test_slips_are_not_numbers(cell):
    with pytest.warns(hg.HeliogridWarning, match=f"line 4: '{cell}'"):
        hg.read_stations(save(daily(Sunshine=[cell, *SUN[1:]])))


def test_one_value_on_a_day_that_does_not_exist_is_reported():
    with pytest.warns(WARNING, match="line 735: a day that its month does not have"):
        check(hg.read_stations(save([*daily(Sunshine=SUN), ["2015-02-30", 4]])), DAILY)


@pytest.mark.parametrize("typed", ["%d/%m/%Y", "%m/%d/%Y"])
@pytest.mark.parametrize("swapped", [True, False])
def test_dates_that_a_spreadsheet_half_converted(typed, swapped, recwarn):
    def cell(t):
        converted = dt.date(t.year, t.day, t.month) if swapped and t.day < 13 else t.date()
        return converted if t.day < 13 else t.strftime(typed)

    rows = [*title(), ["Date", "Sunshine"], *([cell(t), v] for t, v in SUN.items())]
    check(hg.read_stations(save({"S": rows})), DAILY)
    assert any("swapped" in str(warning.message) for warning in recwarn) == swapped


@pytest.mark.parametrize("change", [5, 12, 18])
@pytest.mark.parametrize("pair", [(TOTALS, MEANS), (MEANS, TOTALS)], ids=["totals", "means"])
def test_a_record_that_changes_between_totals_and_means(change, pair):
    with pytest.warns(WARNING, match="as its size shows"):
        check(hg.read_stations(save(monthly([*pair[0][:change], *pair[1][change:]]))), MONTHLY)


def test_other_changes_of_units_never_give_values():
    with pytest.raises(hg.HeliogridError, match="lines 22, 23"):
        hg.read_stations(save(monthly([*MEANS[:18], *(10 * MEANS[18:])])))
    with pytest.warns(WARNING, match="units changed"):
        data = hg.read_stations(save(daily(Sunshine=[*SUN[:-31], *(10 * SUN[-31:])])))
    check(data, {"Kano": SUN[:-31]})
    with pytest.warns(WARNING, match="units changed"):
        data = hg.read_stations(
            save(daily(Radiation=[*RADIATION[:-122], *(RADIATION[-122:] / 3.6)]))
        )
    check(data, {"Kano": RADIATION[:-122]}, variable="radiation")


@pytest.mark.parametrize(
    ("above", "heading", "size"),
    [
        ("Global radiation in langleys", "Radiation", 0.04184),
        ("Rayonnement global en J/cm²", "Rayonnement", 0.01),
        ("Sunshine (hours) and radiation (kWh/m2/day)", "Radiation", 3.6),
        ("Radiation in MJ/m2", "Radiation (cal/cm2)", 0.04184),
        ("The solar constant is 1367 W/m2", "Radiation", 1),
        ("", "Radiation (0.1 MJ/m2)", 0.1),
    ],
)
def test_units_of_radiation(above, heading, size):
    data = hg.read_stations(save(daily([[above]], Sunshine=SUN, **{heading: RADIATION / size})))
    check(data, {"Kano": RADIATION}, variable="radiation")
    check(data, DAILY)


def test_a_distillator_needs_its_factor():
    path = save(daily([["Gunn-Bellani radiation"]], Sunshine=SUN, Radiation=RADIATION / 1.2))
    with pytest.raises(hg.HeliogridError, match=r"Gunn-Bellani.*--radiation-scale"):
        hg.read_stations(path)
    check(hg.read_stations(path, radiation_scale=1.2), {"Kano": RADIATION}, variable="radiation")
    check(read_table(path, wanted=("sunshine",)).data, DAILY)


def test_no_radiation_by_day_is_missing():
    with pytest.warns(WARNING, match="line 4: 'Radiation' is 0 by day"):
        data = hg.read_stations(save(daily(Radiation=[0, *RADIATION[1:]])))
    check(data, {"Kano": RADIATION[1:]}, variable="radiation")


@pytest.mark.parametrize("values", [[11.4, 11.6, 12, 12.3, 12.6, 12.7] * 2, [30, 28] * 6])
def test_day_lengths_and_counts_headed_n_are_not_sunshine(values):
    rows = zip(MONTHS, [*values[:6], *values[:5:-1]], strict=True)
    with pytest.raises(hg.HeliogridError, match="--column sunshine=NAME"):
        hg.read_stations(save([*title(), ["Month", "N (hours)"], *rows]))


def test_columns_that_the_user_names_win():
    rows = ([t.date(), 1990, t.year, t.month, v, 1] for t, v in MEANS.items())
    path = save([*title(), ["Entered", "Year", "A", "B", "Rain", "Sunshine"], *rows])
    named = {"year": "A", "month": "B", "sunshine": "Rain"}
    check(hg.read_stations(path, columns=named), MONTHLY)
    path = save([*title(), ["RAINFALL"], *years_down()])
    check(hg.read_stations(path, columns={"sunshine": "rainfall"}), MONTHLY)


def test_temperatures_alone_in_any_units():
    warm, cold = SUN + 25, SUN - 10
    columns = {"Max Temp (°F)": warm * 1.8 + 32, "Température minimale (K)": cold + 273.15}
    data = hg.read_stations(save(daily(**columns)))
    check(data, {"Kano": warm}, variable="tmax")
    check(data, {"Kano": cold}, variable="tmin")
    assert data.tmax.attrs["units"] == "degC"
    with pytest.warns(WARNING, match=r"line 4: .*tmax is below tmin"):
        data = hg.read_stations(save(daily(TX=warm, TN=[40, *cold[1:]])))
    check(data, {"Kano": cold[1:]}, variable="tmin")


@pytest.mark.parametrize(
    "others",
    [
        {"Tmax": ["hot"] * len(SUN)},
        {"Tmax": SUN * 100},
        {"Tmax": SUN, "Max temp": SUN + 1},
        {"Tmax": SUN, "Tmin": SUN + 1},
        {"Diffuse (lux)": SUN},
    ],
)
def test_faults_in_what_is_not_needed_stop_nothing(others):
    path = save(daily(Radiation=RADIATION, **others))
    for asked in ({}, {"wanted": ("radiation",), "optional": ("sunshine", "tmax", "tmin")}):
        with pytest.warns(WARNING, match="left out"):
            assert list(read_table(path, **asked).data) == ["radiation"]


def hourly(share, shift=0, first=6, last=18):
    hours = pd.date_range("2015", periods=24 * 20, freq="h")
    lit = (hours.hour >= 6) & (hours.hour < 18)
    values = pd.Series(lit * SUN[hours.floor("D")].to_numpy() / 12 * share, hours)
    kept = values[(hours.hour >= first) & (hours.hour < last)]
    return kept.set_axis(kept.index + pd.Timedelta(hours=shift))


@pytest.mark.parametrize(
    "rows",
    [
        [["Time", "Sunshine"], *hourly(1).items()],
        [["Time", "Sunshine (min)"], *hourly(60, first=0, last=24).items()],
        [["Time", "Sunshine (%)"], *hourly(100, shift=9).items()],
        [
            ["Date", "Time", "Sunshine"],
            *([t.date(), f"{t:%H:%M}", v] for t, v in hourly(1).items()),
        ],
        [["Year", "Month", "Day", "Hour", "Sunshine"]]
        + [[t.year, t.month, t.day, t.hour, v] for t, v in hourly(1).items()],
        [["Date", *(f"{h}-{h + 1}" for h in range(6, 18)), "Total"]]
        + [[t.date(), *[v / 12] * 12, v] for t, v in SUN[:20].items()],
        [["Date", *range(6, 18)]] + [[t.date(), *[v / 12] * 12] for t, v in SUN[:20].items()],
    ],
)
def test_hours_are_summed_into_days(rows):
    check(hg.read_stations(save([*title(), *rows])), {"Kano": SUN[:20]})


def test_hourly_irradiance_is_a_rate_and_a_day_with_a_gap_is_missing():
    watts = hourly(800).drop(pd.Timestamp("2015-01-01 12:00"))
    with pytest.warns(WARNING, match="lack some hours"):
        data = hg.read_stations(save([*title(), ["Time", "GHI (W/m2)"], *watts.items()]))
    check(data, {"Kano": SUN[1:20] * 800 * 3600 / 1e6}, variable="radiation")


def test_hourly_tenths_are_not_hours():
    with pytest.raises(hg.HeliogridError, match=re.escape("--scale 0.1")):
        hg.read_stations(save([*title(), ["Time", "Sunshine"], *hourly(10).items()]))
