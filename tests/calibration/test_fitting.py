import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from textbook import fao56, rmse, sun_by_month

import heliogrid as hg
from heliogrid.arrays.scores import scores


def bamenda():
    data = hg.read_stations("bamenda")
    h0, s0 = sun_by_month(5.96)
    return data, data.sunshine.values[0] / s0, data.radiation.values[0] / h0, h0


def test_scores_worked_by_hand():
    found = scores(np.array([11.0, 19, 33, np.nan]), np.array([10.0, 20, 30, 5]))
    root = np.sqrt(11 / 3)
    expected = {
        "mbe": 1,
        "rmse": root,
        "mae": 5 / 3,
        "mbe_percent": 5,
        "rmse_percent": 5 * root,
        "mpe": 5,
        "mre": 0.25 / 3,
        "r": scipy.stats.pearsonr([11, 19, 33], [10, 20, 30])[0],
        "r2": 1 - 11 / 200,
        "t": scipy.stats.ttest_1samp([1, -1, 3], 0)[0],
    }
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_against_numpy_with_errors_and_leave_one_out(degree):
    data, s, k, h0 = bamenda()
    model = hg.fit(data, degree).pooled
    expected, covariance = np.polyfit(s, k, degree, cov=True)
    np.testing.assert_allclose(model.coefficients, expected[::-1], rtol=1e-6)
    np.testing.assert_allclose(model.standard_errors, np.sqrt(np.diag(covariance))[::-1], rtol=1e-6)
    held_out = [
        np.polyval(np.polyfit(np.delete(s, i), np.delete(k, i), degree), s[i]) for i in range(12)
    ]
    assert model.cross_validated_scores["rmse"] == pytest.approx(rmse(held_out * h0, k * h0))
    assert model.cross_validated_scores["rmse"] > model.scores["rmse"]
    assert model.fraction_range == pytest.approx((s.min(), s.max()))


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [("produkt*", {"lat": 49.51}, (0.195, 0.566)), ("dly532.csv", {}, (0.220, 0.542))],
)
def test_mannheim_and_dublin(shared, name, options, expected):
    found = hg.fit(hg.read_stations(shared / "stations" / name, **options))
    assert found.pooled.coefficients == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(("name", "expected"), [("venezuela", 1.41), ("italy", 1.36)])
def test_pooled_lines_scored_on_unseen_stations(shared, name, expected):
    pooled = hg.fit(hg.read_stations(shared / f"stations/wmo_1961_1990_{name}.csv")).pooled
    assert pooled.held_out == "station"
    assert pooled.cross_validated_scores["rmse"] == pytest.approx(expected, abs=0.015)


def test_a_negative_intercept_is_allowed():
    data, s, _, h0 = bamenda()
    data.radiation[0] = (-0.1 + 0.9 * s) * h0
    assert hg.fit(data).pooled.coefficients == pytest.approx((-0.1, 0.9))


def test_too_few_or_constant_points():
    data = bamenda()[0]
    with pytest.raises(hg.HeliogridError, match="at least 5 rows"):
        hg.fit(data.isel(month=slice(4)), 3)
    data.sunshine[:] = 6
    with pytest.raises(hg.HeliogridError, match="constant"):
        hg.fit(data)


def test_a_saved_fit_goes_straight_into_estimate_and_compare(cli, refused):
    printed = json.loads(cli("fit", "papers", "-o", "fit.json", "--json").out)
    assert set(printed["stations"]) == {"Bamenda", "Mubi", "Onne", "Yola"}
    assert printed["pooled"]["n"] == 48
    _, s, _, h0 = bamenda()
    for options, fit in (
        ((), printed["pooled"]),
        (("--station", "mubi"), printed["stations"]["Mubi"]),
    ):
        assert cli("estimate", "bamenda", "--model", "fit.json", *options, "-o", "h.csv").code == 0
        a, b = fit["coefficients"]
        np.testing.assert_allclose(
            pd.read_csv("h.csv").global_radiation, (a + b * s) * h0, atol=1e-5
        )
    ranking = json.loads(cli("compare", "papers", "--model", "fit.json", "--json").out)
    errors = {row["model"]: row["rmse"] for row in ranking}
    assert list(errors.values()) == sorted(errors.values())
    assert errors["fit.json"] == pytest.approx(printed["pooled"]["scores"]["rmse"])
    refused(
        "Choose --station",
        "estimate",
        "onne",
        "--model",
        "fit.json",
        "--station",
        "x",
        "-o",
        "x.csv",
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("{", "not a whole model"),
        ("[]", "not a whole model"),
        ('{"heliogrid_model_format": 9}', "Upgrade"),
    ],
)
def test_bad_model_files(refused, content, cause):
    Path("m.json").write_text(content)
    refused(cause, "estimate", "onne", "--model", "m.json", "-o", "h.csv")


def test_estimate_on_a_table_keeps_every_row_in_order(cli):
    Path("t.csv").write_text(
        "station,lat,month,sunshine,note\n=1+1,10,7,6,x\n007,-5,1,,\n=1+1,10,2,8,\n=1+1,10,7,3,\n"
    )
    run = cli("estimate", "t.csv", "--output-units", "kWh/m2", "-o", "h.csv")
    assert "lines 2, 5" in run.err
    table = pd.read_csv("h.csv", dtype={"station": str})
    assert table.station.tolist() == ["'=1+1", "007", "'=1+1", "'=1+1"]
    assert list(table)[:4] == ["station", "lat", "month", "global_radiation"]
    h0, s0 = sun_by_month(10)[:, [6, 0, 1, 6]]
    np.testing.assert_allclose(
        table.global_radiation * 3.6, fao56(np.array([6, np.nan, 8, 3]), h0, s0), atol=1e-4
    )
    again = hg.read_stations("h.csv")
    assert again.radiation.sel(station="=1+1", month=2) == pytest.approx(
        fao56(8, h0[2], s0[2]), abs=1e-4
    )
