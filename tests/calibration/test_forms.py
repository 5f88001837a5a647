"""Every form against scipy, and the tables and figures of a paper."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from scipy.optimize import curve_fit
from textbook import sun

import heliogrid as hg

FORMS = {
    "log": (lambda s, a, b: a + b * np.log(s), (0.68, 0.13)),
    "exp": (lambda s, a, b: a + b * np.exp(s), (-0.05, 0.3)),
    "power": (lambda s, a, b: a * s**b, (0.7, 0.35)),
    "hargreaves": (lambda spread, k: k * np.sqrt(spread), (0.17,)),
    "bristow-campbell": (
        lambda spread, a, b, c: a * (1 - np.exp(-b * spread**c)),
        (0.72, 0.03, 1.7),
    ),
}
DAYS = pd.date_range("2018", "2021-12-31")
H0, S0 = sun(6.0, DAYS.day_of_year.to_numpy())


def record(form, sunless=0):
    """Four years of days that follow a form, as t.csv; the predictor and K."""
    rng, (function, truth) = np.random.default_rng(0), FORMS[form]
    s, spread = rng.uniform(0.05, 0.95, DAYS.size), rng.uniform(3, 17, DAYS.size)
    x = s if len(truth) == 2 else spread
    k = function(x, *truth) + rng.normal(0, 0.02, DAYS.size)
    s[: 9 * sunless : 9], k[: 9 * sunless : 9] = 0, 0.2
    columns = {"sunshine": s * S0, "tmax": 19 + spread, "tmin": 19.0, "radiation": k * H0}
    pd.DataFrame({"date": DAYS, "lat": 6.0, **columns}).to_csv("t.csv", index=False)
    return x, k


@pytest.mark.parametrize("form", FORMS)
def test_each_form_agrees_with_curve_fit_and_survives_its_file(cli, form):
    (x, k), (function, truth) = record(form), FORMS[form]
    expected, covariance = curve_fit(function, x, k, truth)
    found = json.loads(cli("fit", "t.csv", "--form", form, "-o", "fit.json", "--json").out)[
        "pooled"
    ]
    np.testing.assert_allclose(found["coefficients"], expected, rtol=1e-4)
    np.testing.assert_allclose(found["standard_errors"], np.diag(covariance) ** 0.5, rtol=1e-3)
    held_out = np.empty(k.size)
    for year in np.unique(DAYS.year):
        seen = DAYS.year != year
        held_out[~seen] = function(x[~seen], *curve_fit(function, x[seen], k[seen], truth)[0])
    error = np.sqrt(np.mean(((held_out - k) * H0) ** 2))
    assert found["cross_validated_scores"]["rmse"] == pytest.approx(error, rel=1e-4)
    assert json.loads(Path("fit.json").read_text())["heliogrid_model_format"] == 2
    assert cli("estimate", "t.csv", "--model", "fit.json", "-o", "h.csv").code == 0
    np.testing.assert_allclose(
        pd.read_csv("h.csv").global_radiation, function(x, *expected) * H0, rtol=1e-4
    )
    ranking = json.loads(cli("compare", "t.csv", "--model", "fit.json", "--json").out)
    assert ranking[0]["model"] == "fit.json" and "hargreaves" in [row["model"] for row in ranking]


@pytest.mark.parametrize("form", ["log", "power"])
def test_days_without_sunshine_get_their_own_mean_and_are_counted(cli, form):
    x, k = record(form, sunless=40)
    run = cli("fit", "t.csv", "--form", form, "-o", "fit.json", "--json")
    found = json.loads(run.out)["pooled"]
    assert "40 of 1,461 rows have no sunshine" in run.err and found["n_sunless"] == 40
    np.testing.assert_allclose(
        found["coefficients"], curve_fit(FORMS[form][0], x[k != 0.2], k[k != 0.2])[0], rtol=1e-4
    )
    with pytest.warns(hg.HeliogridWarning, match="40 without sunshine"):
        result = hg.estimate(hg.read_stations("t.csv"), hg.load_model("fit.json"))
    np.testing.assert_allclose(result.global_radiation[0, :360:9], 0.2 * H0[:360:9], rtol=1e-6)


@pytest.mark.parametrize("form", ["log", "bristow-campbell"])
def test_all_forms_are_ranked_and_the_true_one_wins(cli, form):
    record(form)
    ranking = json.loads(cli("fit", "t.csv", "--form", "all", "--json").out)["ranking"]
    errors = [row["cross_validated_rmse"] for row in ranking]
    assert (ranking[0]["form"], len(ranking), errors) == (form, 8, sorted(errors))
    assert "CV RMSE" in cli("fit", "t.csv", "--form", "all").out


def test_the_statistics_agree_with_linregress(cli):
    found = json.loads(cli("fit", "mubi", "--table", "rows.csv", "--json").out)["pooled"]
    rows = pd.read_csv("rows.csv")
    line = stats.linregress(rows.s, rows.K)
    assert found["r2_clearness"] == pytest.approx(line.rvalue**2, abs=1e-3)
    intercept = 2 * stats.t.sf(abs(line.intercept / line.intercept_stderr), 10)
    np.testing.assert_allclose(found["p_values"], [intercept, line.pvalue], rtol=0.01)
    assert list(rows) == "station month s K H0 S0 measured estimated error".split()  # noqa: SIM905
    np.testing.assert_allclose(
        rows.estimated, (line.intercept + line.slope * rows.s) * rows.H0, atol=0.01
    )
    np.testing.assert_allclose(rows.error, rows.estimated - rows.measured, atol=2e-4)
    printed = cli("fit", "mubi").out
    assert "r of K" in printed and "r of H" in printed and f"{line.rvalue:.3f}" in printed


def test_your_own_coefficients_are_ranked_with_the_rest(cli):
    options = ("--coefficients", "0.25,0.5", "--coefficients", "0.24,0.36", "-o", "r.tex")
    errors = {
        row["model"]: row["rmse"]
        for row in json.loads(cli("compare", "onne", *options, "--json").out)
    }
    assert errors["0.25,0.5"] == errors["fao56"] > errors["0.24,0.36"]
    assert "tabular" in Path("r.tex").read_text()


@pytest.mark.parametrize("form", ["power", "hargreaves"])
def test_every_figure_is_drawn_for_any_form(cli, form):
    record(form, sunless=5)
    options = ("--plot", "a.svg", "--plot-months", "b.svg", "--plot-residuals", "c.svg")
    assert cli("fit", "t.csv", "--form", form, "--language", "fr", *options).code == 0
    assert len(list(Path().glob("*.svg"))) == 3
    found = hg.fit(hg.read_stations("t.csv"), form=form)
    drawn = hg.plot_fit(found, kind="residuals").axes[0].lines[0].get_ydata()
    np.testing.assert_allclose(drawn, found.table().error)


def test_a_model_and_a_fit_display_with_users_text_as_text():
    table = hg.read_stations("onne").assign_coords(station=["<b>Onne</b>"])
    found = hg.fit(table)
    for shown in (found, found.stations["<b>Onne</b>"]):
        assert "&lt;b&gt;Onne" in shown._repr_html_() and "0.24" in repr(shown)


def test_outputs_carry_their_references():
    result = hg.estimate(hg.read_stations("onne"), "turton")
    for each in (result, hg.tilt(result)):
        assert "Solar Energy 38" in each.references and "Turkish Journal" in each.references


def test_fao56_example_15():
    """Lyon on 15 July."""
    degrees = {"units": "degC"}
    lyon = xr.Dataset(
        {"tmax": ((), 26.6, degrees), "tmin": ((), 14.8, degrees)},
        {"lat": 45 + 43 / 60, "dayofyear": 196},
    )
    found = hg.estimate(lyon, "hargreaves", method="fao56")
    assert float(found.global_radiation) == pytest.approx(22.3, abs=0.05)


def test_refusals(refused, sample):
    refused("not one of", "fit", "onne", "--form", "sine")
    refused("--degree is for polynomials", "fit", "onne", "--form", "log", "--degree", 2)
    refused("tmax", "fit", "onne", "--form", "hargreaves")
    refused("--variable", "estimate", sample, "--model", "hargreaves", "-o", "h.nc")
    refused("not numbers", "compare", "onne", "--coefficients", "a,b")
