"""What the papers' numbers do and do not reproduce (docs/papers.md)."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import rmse

import heliogrid as hg
from heliogrid.arrays.scores import scores


@pytest.mark.parametrize(
    ("table", "degree", "day", "expected", "within"),
    [
        ("bamenda", 1, "last", (0.0827, 0.6834), 5e-5),
        ("bamenda", 1, "mean", (0.0810, 0.6864), 5e-5),
        ("bamenda", 2, "last", (0.572, -0.931, 1.278), 5e-4),
        ("bamenda", 3, "last", (-0.43, 4.06, -6.83, 4.29), 5e-3),
        ("onne", 1, "mean", (0.240, 0.360), 5e-4),
        ("mubi", 1, "mean", (0.246, 0.688), 5e-4),
    ],
)
def test_refits(table, degree, day, expected, within):
    found = hg.fit(hg.read_stations(table), degree, day=day).pooled
    assert found.coefficients == pytest.approx(expected, abs=within)


@pytest.mark.parametrize(
    ("table", "model", "expected", "within"),
    [
        ("onne", "onne", 0.847, 5e-4),
        ("onne", "fao56", 2.038, 5e-4),
        ("yola", "ogelman", 2.80, 5e-3),
        ("yola", "dogniaux-lemoine", 2.11, 5e-3),
    ],
)
def test_scores_with_computed_geometry(table, model, expected, within):
    assert hg.compare(hg.read_stations(table)).rmse[model] == pytest.approx(expected, abs=within)


def clearness(table, model):
    return hg.estimate(
        hg.read_stations(table), model, include=["clearness_index"]
    ).clearness_index.values[0]


def test_onne_from_its_printed_h0(shared):
    table = pd.read_csv(shared / "published/onne.csv")
    estimate = clearness("onne", "onne") * table.printed_h0.values
    np.testing.assert_allclose(estimate, table.printed_estimate, atol=0.01)
    found = scores(estimate, table.radiation.values)
    assert (found["mbe_percent"], found["rmse_percent"]) == pytest.approx((-1.05, 7.03), abs=0.005)


def test_yola_printed_h0_is_too_high_but_gives_pages_column(shared):
    table = pd.read_csv(shared / "published/yola.csv")
    np.testing.assert_allclose(
        clearness("yola", "page") * table.printed_h0, table.printed_page, atol=0.01
    )
    excess = (
        table.printed_h0 / hg.solar_geometry(9.2333, month=table.month).extraterrestrial_radiation
        - 1
    )
    assert (excess.min(), excess.max()) == pytest.approx((0.01, 0.21), abs=0.005)


@pytest.mark.parametrize(
    ("model", "june", "october", "june_excess"),
    [
        ("linear", 16.1538, 16.8847, 0),
        ("quadratic", 16.7946, 16.4459, 1),
        ("cubic", 16.8040, 16.3668, 1),
    ],
)
def test_slips_in_the_bamenda_table_8(model, june, october, june_excess):
    found = hg.estimate(
        hg.read_stations("bamenda"), f"bamenda-{model}", day="last"
    ).global_radiation[0]
    np.testing.assert_allclose(
        found.sel(month=[6, 10]), [june - june_excess, october + 3], atol=0.005
    )


@pytest.mark.parametrize(
    ("city", "normal", "excess"), [("Bamenda", "Bamenda", 2.4), ("Douala", "Douala Obs.", 1.5)]
)
def test_the_cameroon_papers_sunshine_exceeds_the_wmo_normals(shared, city, normal, excess):
    wmo = hg.read_stations(shared / "stations/wmo_1961_1990_west_africa.csv").sunshine
    paper = hg.read_stations("cameroon-cities").sunshine
    assert float(paper.sel(station=city).mean() - wmo.sel(station=normal).mean()) == pytest.approx(
        excess, abs=0.05
    )


def test_sse_misses_the_ground_record_at_onne(shared):
    sse = xr.load_dataarray(shared / "grids/radiation_nasa_sse.nc").sel(lat=4.5, lon=7.5) * 3.6
    assert rmse(sse, hg.read_stations("onne").radiation[0]) == pytest.approx(3.5, abs=0.05)
