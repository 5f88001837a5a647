"""One place's report."""

import json

import numpy as np
import pandas as pd
import processes
import pytest
from textbook import MONTH_DAYS, daily, daily_radiation, field_of

import heliogrid as hg
from heliogrid.reports.phrases import Phrases

SEASONAL = field_of(lambda month, lat, lon: 14 + abs(month - 8) / 2 + lat / 10 + lon / 100)
ACCURACY = {"model_rmse": 1.8, "model_places": 34, "model_coverage": 0.876}


def months_of(found, name):
    return np.array([month[name] for month in found["months"]])


def test_a_town_with_no_input_is_its_cell_of_the_whole_sample(cli, sample):
    found = json.loads(cli("site", "maroua", "--json").out)
    result = hg.estimate(hg.open_sunshine(sample), "cameroon-nigeria").compute()
    tilted = hg.tilt(result, "optimal", system="ground")
    cell = tilted.sel(lat=found["lat"], lon=found["lon"], method="nearest")
    assert (found["place"], found["azimuth"]) == ("Maroua", 180)
    assert "sample grid" in found["source"] and "cameroon-nigeria" in found["source"]
    assert found["slope"] == pytest.approx(float(cell.optimal_tilt), abs=1e-3)
    assert found["worst_month"] == int(cell.tilted_radiation.idxmin())
    for name in ("global_radiation", "diffuse_radiation", "tilted_radiation", "pv_yield"):
        np.testing.assert_allclose(months_of(found, name), cell[name], rtol=1e-5)
        assert found["annual"][name] == pytest.approx(cell[name].values @ MONTH_DAYS / 365, 1e-5)
    lower = result.global_radiation_lower.sel(lat=cell.lat, lon=cell.lon)
    np.testing.assert_allclose(months_of(found, "global_radiation_lower"), lower, rtol=1e-5)


def test_a_table_imports_nothing_slow():
    script = (
        "import sys, heliogrid.cli\n"
        "try: heliogrid.cli.main(['site', 'Maroua'])\n"
        "finally: assert not {'matplotlib', 'cartopy'} & set(sys.modules)"
    )
    done = processes.run_python("-c", script)
    assert all(words in done.out for words in ("December", "MJ/m²/day", "Slope", "sample grid"))


def test_a_level_plant_in_kilowatt_hours(cli):
    hg.write(SEASONAL, "h.nc")
    options = ("--slope", 0, "--kwp", 5, "--performance-ratio", 0.8, "--output-units", "kWh/m2")
    assert cli("site", "10.1,8.1", "--input", "h.nc", *options, "-o", "t.csv").code == 0
    table = pd.read_csv("t.csv")
    level = (14 + abs(np.arange(1, 13) - 8) / 2 + 1.0125 + 0.08125) / 3.6
    level = np.append(level, level @ MONTH_DAYS / 365)
    for name, factor in (("global_radiation", 1), ("tilted_radiation", 1), ("pv_output", 4)):
        np.testing.assert_allclose(table[name], factor * level, atol=1e-4)
    assert table.month.iloc[-1] == "annual" and "global_radiation_lower" not in table
    assert set(zip(table.slope, table.units, table.source, strict=True)) == {
        (0, "kW h m-2 day-1", "h.nc")
    }


def test_the_worst_month_is_the_panels_and_no_slope_beats_the_best():
    best = hg.site("Kano", SEASONAL)
    steep = hg.site("Kano", SEASONAL, slope=80)
    assert (best.worst_month, steep.worst_month) in {(8, 6), (8, 7)}
    assert steep.best_slope == best.slope
    for change in (-3, 3):
        other = hg.site("Kano", SEASONAL, slope=best.slope + change)
        assert other.table.tilted_radiation["annual"] < best.table.tilted_radiation["annual"]


def test_years_of_days_in_the_south(cli):
    hours = daily(730, "2021-01-01", np.array([-4.5, -3.5]), np.array([15.5, 16.5]))
    hg.write(hg.estimate(hours), "h.nc")
    found = json.loads(cli("site", "-4.3,15.3", "--input", "h.nc", "--json").out)
    days = pd.Series(daily_radiation(hours)[:, 0, 0], hours.time.values)
    expected = days.groupby(days.index.month).mean()
    np.testing.assert_allclose(months_of(found, "global_radiation"), expected, rtol=1e-5)
    assert found["azimuth"] == 0


def test_a_town_in_an_empty_cell_takes_the_nearest_and_a_position_does_not():
    land = SEASONAL.where(SEASONAL.lat > 6.5)
    with pytest.warns(hg.HeliogridWarning, match="Lagos is empty.* 6.625,3.375"):
        assert hg.site("Lagos", land).table.equals(hg.site((6.6, 3.4), land).table)
    with pytest.raises(hg.HeliogridError, match="no radiation"):
        hg.site("6.45,3.39", land)


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", ["Far North, Cameroon", "Worst month", "August", "by 1.8 MJ/m²/day", "88 %"]),
        ("fr", ["Extrême-Nord, Cameroun", "Mois le moins bon", "Août", "de 1,8 MJ/m²/jour"]),
    ],
)
def test_the_pdf_is_one_page_in_either_language(tool, language, words):
    data = SEASONAL.assign_attrs(ACCURACY, model_name="$x_$", input_files="long name " * 60)
    found = hg.site("Maroua", data, kwp=250)
    found.save("r.pdf", language=language)
    done = processes.run(tool("pdftotext"), "-layout", "r.pdf", "-")
    text = " ".join(done.out.split())
    annual = f"{found.table.global_radiation['annual']:.2f}"
    assert done.out.count("\f") == 1
    for each in (*words, "GeoNames", annual.replace(".", ",") if language == "fr" else annual):
        assert each in text


def test_the_known_error_in_plain_words():
    english, french = Phrases("en").known_error, Phrases("fr").known_error
    assert "0.50 kWh/m²/day" in english(ACCURACY, "kWh/m2")
    assert "34 lieux" in french(ACCURACY, "MJ/m2")
    assert "Port Harcourt" in french({**ACCURACY, "model_name": "cameroon-nigeria"}, "MJ/m2")
    assert "Douala" in english(
        {**ACCURACY, "model_name": "cameroon-nigeria", "model_places": 43}, "MJ/m2"
    )
    assert "Port Harcourt" not in english({**ACCURACY, "model_name": "mine"}, "MJ/m2")
    assert english({"model_accuracy": "About {10} %."}, "MJ/m2") == "About {10} %."
    assert "not known" in english({}, "MJ/m2")


def test_another_programs_grid_is_read_with_the_usual_options(cli):
    watts = SEASONAL.global_radiation.drop_attrs() / 0.0864
    watts.to_dataset(name="one").assign(two=watts / 2).to_netcdf("w.nc")
    options = ("--input", "w.nc", "--variable", "one", "--radiation-units", "W/m2", "--json")
    found = json.loads(cli("site", "10.1,8.1", *options).out)
    assert months_of(found, "global_radiation")[7] == pytest.approx(14 + 1.0125 + 0.08125)


def test_refusals(refused, sample):
    hg.write(SEASONAL.isel(month=slice(6)), "half.nc")
    refused("Daura, Katsina", "site", "Daura")
    refused("outside the sample grid", "site", "Nairobi")
    refused("twelve months", "site", "Kano", "--input", "half.nc")
    refused("radiation", "site", "Kano", "--input", sample)
    refused("--start does not apply", "site", "Kano", "--start", "2001")
    refused("--kwp", "site", "Kano", "--kwp", "-1")
    refused("slope", "site", "Kano", "--slope", "steep")
    refused(".pdf", "site", "Kano", "-o", "report.doc")
    refused("no option --kwh", "site", "Kano", "--kwh", "5")
