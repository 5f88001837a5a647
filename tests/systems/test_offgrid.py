"""Sizing at a place and on a map, its loads and its reports."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import processes
import pytest
import xarray as xr

import heliogrid as hg
from heliogrid.readers.loads import read_load

MEANS = [19.5, 20.0, 19.5, 19.0, 18.5, 16.0, 13.5, 12.5, 15.0, 17.0, 18.5, 19.0]
PLACE = {"station": "Here", "lat": 7.0, "lon": 12.0}
MONTHS = pd.DataFrame({**PLACE, "month": range(1, 13), "radiation": MEANS})
EVENING = np.where(np.arange(24) >= 18, 1.0, 0.25)  # 10.5 kWh a day


def here(radiation=MONTHS, **options):
    return hg.offgrid("Here", radiation, **{"load": EVENING, **options})


def plain_loop(made, load, battery):
    """The percentage unmet, and the days a year with a cut. The first pass settles the charge."""
    charge = battery
    for _ in range(2):
        short = []
        for surplus in (made - load).tolist():
            charge += surplus * (0.85 if surplus > 0 else 1)
            short.append(max(-charge, 0))
            charge = min(max(charge, 0), battery)
    return 100 * sum(short) / load.sum(), 365 * np.reshape(short, (-1, 24)).any(axis=1).mean()


@pytest.fixture(scope="module")
def found():
    return here(battery=10)


def test_the_size_meets_its_target_on_the_hours_of_hourly(found):
    made = hg.hourly("Here", MONTHS, years=30, slope=found.slope).table.pv_yield.values
    load = np.resize(EVENING, made.size)
    # Those hours hold every month to its mean, so they need a little less.
    larger, smaller = (plain_loop(made * found.kwp * f, load, 10)[0] for f in (1.01, 0.96))
    assert larger < 1 < smaller
    assert 0.999 < found.unmet_percent <= 1 and found.hardest_month == 8
    assert found.months.pv_output["annual"] == pytest.approx(24 * made.mean() * found.kwp, 0.005)


def test_real_days_and_a_year_of_load_are_balanced_exactly():
    dates, random = pd.date_range("2021-07-01", "2023-06-30"), np.random.default_rng(0)
    days = pd.DataFrame({**PLACE, "date": dates, "radiation": random.uniform(5, 24, dates.size)})
    days, load = (
        days.drop(index=range(50, 57)),
        random.uniform(0, 1, 8760) * np.linspace(0, 2, 8760),
    )
    found = here(days, load=load, kwp=5, battery=12, slope=10)
    made = hg.hourly("Here", days, slope=10).table.pv_yield
    load = load[(made.index.day_of_year - 1) * 24 + made.index.hour]
    expected = plain_loop(5 * made.values, load, 12)
    assert (found.unmet_percent, found.days_short) == pytest.approx(expected)
    assert "7 days, are filled" in found.to_dict()["notes"]["Days"]


def test_any_two_give_the_third(found):
    assert here(kwp=found.kwp).battery_kwh == pytest.approx(10, rel=0.005)
    assert here(kwp=found.kwp, battery=10).unmet_percent == pytest.approx(1, rel=0.005)
    assert (np.diff(found.pairs.kwp) < 0).all() and (np.diff(found.pairs.battery_kwh) > 0).all()
    battery, kwp = found.pairs.iloc[-1]
    assert here(kwp=kwp, battery=battery, slope=found.slope).unmet_percent == pytest.approx(
        1, 0.005
    )


def test_another_seed_moves_the_array_little(found):
    assert 0 < abs(here(battery=10, seed=1).kwp / found.kwp - 1) < 0.02


def test_the_best_slope_serves_the_hardest_season():
    winter = MONTHS.assign(lat=40.0, radiation=[7, 10, 14, 18, 22, 25, 25, 22, 17, 12, 8, 6])
    best = here(winter, battery=20)
    assert best.slope > hg.site("Here", winter).best_slope + 10
    for slope in (best.slope - 6, best.slope + 6):
        assert here(winter, battery=20, slope=slope).kwp > best.kwp


def test_the_lower_bound_is_the_size_for_that_radiation(found):
    bounds = {
        f"global_radiation_{end}": np.array(MEANS) + d for end, d in (("lower", 0), ("upper", 4))
    }
    brighter = MONTHS.drop(columns="radiation").assign(
        global_radiation=np.array(MEANS) + 2, **bounds
    )
    lower = here(brighter, battery=10, slope=found.slope).at_lower_bound
    assert lower["kwp"] == pytest.approx(found.kwp) and found.at_lower_bound is None


def test_a_battery_too_small_is_told_one_that_would_do(refused):
    MONTHS.to_csv("months.csv", index=False)
    words = ("offgrid", "Here", "--input", "months.csv", "--load", 10)
    message = refused("would do", *words, "--battery", 3)
    battery = float(message.split("--battery ")[1].split()[0])
    assert 5.9 < battery < 12  # the household uses 5.9 kWh in the dark
    assert here(load=10, battery=battery).unmet_percent <= 1


def table(hours=range(24), load=EVENING, heading="hour,load", separator=","):
    return "\n".join(
        [heading, *(f"{h}{separator}{kw}" for h, kw in zip(hours, load, strict=False))]
    )


@pytest.mark.parametrize(
    "text",
    [
        table(),
        table(range(1, 25)),
        table(range(23, -1, -1), EVENING[::-1]),
        table([f"{hour:02}:00" for hour in range(24)]) + "\nTotal,10.5\n",
        table(heading="Heure;Charge (kW)", separator=";").replace(".", ","),
        table(load=EVENING * 1000, heading="Clinic, all wards\n\nhour,load_W"),
        table(range(8760), np.tile(EVENING, 365)),
        table(np.tile(range(24), 366), np.tile(EVENING, 366)),
        table(pd.date_range("2023", periods=8760, freq="h"), np.tile(EVENING, 365), "time,kW"),
        "\n".join(map(str, EVENING)),
        "load\n" + "\n".join(map(str, EVENING)).replace(".", ","),
        table(heading=""),
    ],
    ids=range(12),
)
def test_loads_as_people_write_them(text):
    Path("load.csv").write_text(text)
    np.testing.assert_allclose(read_load("load.csv").hours, np.tile(EVENING, (365, 1)))


@pytest.mark.parametrize(
    ("words", "text", "options"),
    [
        ("load.csv: the load has 23 hours", table(range(23)), ""),
        ("negative in row 1", table(load=-EVENING), ""),
        ("missing in row 2", table(load=[1, "", *EVENING]), ""),
        ("'lots'", table(load=[1, "lots", *EVENING]), ""),
        ("do not run once", table([0, *range(23)]), ""),
        ("decimals with points", table().replace(".", ","), ""),
        ("in W", table(load=EVENING * 1000), "--battery 10"),
        ("--load 5", "", "--load 5000 --kwp 2"),
        ("--load is -4", "", "--load -4"),
        ("neither a number nor a file", "", "--load 4,5"),
        ("--battery is -1", table(), "--battery -1"),
        ("--round-trip is 85", table(), "--round-trip 85"),
        ("--unmet is 100", table(), "--unmet 100"),
        ("Leave out the one", table(), "--battery 9 --kwp 4 --unmet 2"),
        ("makes nothing", table(), "--kwp 3 --battery 9 --losses 100"),
        ("no battery keeps", table(), "--kwp 1"),
        ("both a place and --region", table(), "--region cameroon"),
        ("replace an input", table(), "-o load.csv"),
    ],
    ids=lambda value: value[:12],
)
def test_refusals(refused, words, text, options):
    MONTHS.to_csv("months.csv", index=False)
    Path("load.csv").write_text(text)
    refused(
        words, "offgrid", "Here", "--input", "months.csv", "--load", "load.csv", *options.split()
    )


def test_the_command_prints_and_saves_the_same_answer(cli, found):
    MONTHS.to_csv("months.csv", index=False)
    Path("load.csv").write_text(table())
    words = ("offgrid", "Here", "--input", "months.csv", "--load", "load.csv", "--battery", 10)
    facts = json.loads(cli(*words, "--json", "-o", "sizes.csv").out)
    assert facts["kwp"] == pytest.approx(found.kwp) and len(facts["months"]) == 12
    assert {"battery_kwh", "unmet_percent", "days_short", "spilled_percent", "pairs"} < set(facts)
    rows = pd.read_csv("sizes.csv")
    np.testing.assert_allclose(rows[rows.case == "pair"].kwp, found.pairs.kwp, atol=1e-5)
    assert f"An array of {np.ceil(found.kwp * 100) / 100:g} kWp" in cli(*words).out


@pytest.mark.parametrize(
    ("language", "words"), [("en", ["Array needed", "Left out"]), ("fr", ["Août", "Non compris"])]
)
def test_the_report_is_one_page_that_holds_all_its_text(found, tool, language, words):
    found.save("report.pdf", language=language)
    text = processes.run(tool("pdftotext"), "report.pdf", "-").out
    assert text.count("\f") == 1 and "[...]" not in text
    assert all(word in text for word in words)


def test_a_map_agrees_with_its_places_and_is_a_result_like_any(cli, cf_problems):
    sizes = ("--load", 10, "--battery", 10)
    assert cli("offgrid", "--region", "Lagos", *sizes, "-o", "sizes.nc").code == 0
    assert cf_problems("sizes.nc") == []
    grid = xr.load_dataset("sizes.nc")
    cell, place = grid.sel(lat=6.55, lon=3.35, method="nearest"), hg.offgrid((6.55, 3.35), load=10)
    assert float(cell.kwp) == pytest.approx(place.kwp, rel=0.03)
    assert float(cell.kwp_at_lower_bound) == pytest.approx(place.at_lower_bound["kwp"], rel=0.03)
    assert grid.kwp.isnull().any()
    assert cli("map", "sizes.nc", "--language", "fr", "-o", "sizes.png").code == 0
    assert cli("export", "sizes.nc", "--zones", "states", "-o", "states.csv").code == 0
    assert "Lagos" in Path("states.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("would do", "--region 8,12,8.2,12.2 --battery 2 -o sizes.nc"),
        ("Check --region", "--region France -o sizes.nc"),
        ("Leave out --kwp", "--region Kano --kwp 2 -o sizes.nc"),
        ("-o sizes.nc", "--region Kano"),
        ("no place is given", ""),
    ],
)
def test_refusals_of_a_map(refused, words, options):
    refused(words, "offgrid", "--load", 10, *options.split())


def test_a_map_of_a_daily_grid_uses_each_cell_s_real_days():
    dates = pd.date_range("2021", "2021-12-31")
    values = np.random.default_rng(0).uniform(5, 24, (dates.size, 2, 2))
    values[:, 0, 0], values[100:105, 1, 1] = np.nan, np.nan
    coords = {"time": dates, "lat": [7.0, 7.5], "lon": [12.0, 12.5]}
    grid = xr.DataArray(values, coords, name="global_radiation", attrs={"units": "MJ m-2 day-1"})
    done = []
    sizes = hg.offgrid(None, grid, load=10, progress=lambda *counts: done.append(counts)).kwp
    assert float(sizes[1, 1]) == pytest.approx(hg.offgrid((7.5, 12.5), grid, load=10).kwp, rel=0.01)
    assert int(sizes.count()) == 3 and done[-1] == (4, 4)
