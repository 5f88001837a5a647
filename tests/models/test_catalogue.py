"""Each model at s = 0.5 against its printed form, worked out here."""

import numpy as np
import pytest
import xarray as xr

import heliogrid as hg

S, LAT = 0.5, 9.0
COS = np.cos(np.radians(LAT))
EXPECTED = {
    "fao56": 0.25 + 0.5 * S,
    "tiwari": (-0.110 + 0.235 * COS + 0.323 * S) + (1.449 - 0.553 * COS - 0.694 * S) * S,
    "mcculloch": 0.29 * COS + 0.52 * S,
    "dogniaux-lemoine": 0.37022 - 0.00313 * LAT + (0.32029 + 0.00506 * LAT) * S,
    "dogniaux-lemoine-monthly": 0.34507 - 0.00301 * LAT + (0.34572 + 0.00495 * LAT) * S,
    "frere": (-0.27 + 1.75 * S - 1.34 * S**2) + (1.32 - 2.90 * S + 2.30 * S**2) * S,
    "turton": 0.30 + 0.40 * S,
    "rietveld": 0.18 + 0.62 * S,
    "fagbenle": 0.28 + 0.39 * S,
    "bahel": 0.175 + 0.552 * S,
    "page": 0.23 + 0.48 * S,
    "ogelman": 0.195 + 0.676 * S - 0.142 * S**2,
    "akinoglu-ecevit": 0.145 + 0.845 * S - 0.280 * S**2,
    "onne": 0.23 + 0.38 * S,
    "mubi": 0.27 + 0.54 * S,
    "bamenda-linear": 0.0826 + 0.6835 * S,
    "bamenda-quadratic": 0.5396 - 0.8253 * S + 1.1944 * S**2,
    "bamenda-cubic": 0.4240 - 0.1695 * S + 0.0024 * S**2 + 0.6947 * S**3,
    "bertoua-linear": 0.2861 + 0.5791 * S,
    "bertoua-quadratic": 0.1665 + 1.2340 * S - 0.8444 * S**2,
    "bertoua-cubic": 1.0758 - 6.6503 * S + 20.7825 * S**2 - 18.883 * S**3,
    "douala-linear": 0.2530 + 0.4266 * S,
    "douala-quadratic": 0.2990 + 0.2375 * S + 0.1793 * S**2,
    "douala-cubic": -0.6034 + 5.9653 * S - 11.3126 * S**2 + 7.3260 * S**3,
    "ngaoundere-linear": 0.3025 + 0.4844 * S,
    "ngaoundere-quadratic": 0.2120 + 0.8502 * S - 0.3254 * S**2,
    "ngaoundere-cubic": 0.2770 + 0.4270 * S + 0.5306 * S**2 - 0.5374 * S**3,
    "yaounde-linear": 0.3142 + 0.4785 * S,
    "yaounde-quadratic": 0.5619 + 1.2454 * S - 0.9684 * S**2,
    "yaounde-cubic": 0.5172 - 0.5617 * S + 0.9345 * S**2 + 0.7000 * S**3,
}


def clearness(model, s=S, lat=LAT, lon=12.0):
    coords = {"month": np.arange(1, 13), "lat": lat, "lon": lon}
    sunshine = xr.DataArray(np.full(12, s), coords, "month", attrs={"units": "1"})
    return hg.estimate(sunshine, model, include=["clearness_index"]).clearness_index.values


@pytest.mark.parametrize("name", EXPECTED)
def test_january_clearness(name):
    assert clearness(name)[0] == pytest.approx(EXPECTED[name])


def test_every_model_is_covered_and_credited():
    models = hg.list_models()
    assert {model.name for model in models} == {
        *EXPECTED,
        "cameroon-nigeria",
        "cameroon-nigeria-34",
        "cameroon-nigeria-sse",
        "hargreaves",
        "hargreaves-coast",
        "published-stations",
    }
    assert all(any(map(str.isupper, model.source)) for model in models)


def test_dogniaux_lemoine_months_average_to_the_yearly_form_and_shift_in_the_south():
    north = clearness("dogniaux-lemoine-monthly", lat=40)
    assert north.mean() == pytest.approx(clearness("dogniaux-lemoine", lat=-40)[0], abs=0.002)
    np.testing.assert_allclose(clearness("dogniaux-lemoine-monthly", lat=-40), np.roll(north, 6))


@pytest.mark.parametrize(
    ("model", "s", "lat", "expected"),
    [("bertoua-cubic", 0.8, 4, 0), ("frere", 0.05, 4, 0), ("mcculloch", 0, 60.001, 0.145)],
)
def test_outside_the_valid_range_is_held_and_counted(model, s, lat, expected):
    with pytest.warns(hg.HeliogridWarning, match="12 outside the model's valid range"):
        assert clearness(model, s, lat)[0] == pytest.approx(expected, abs=1e-4)


def test_the_misprinted_model_warns():
    with pytest.warns(hg.HeliogridWarning, match="misprinted"):
        clearness("yaounde-quadratic")


@pytest.mark.parametrize(
    ("name", "lat", "lon"),
    [("bamenda-linear", 5.96, 10.15), ("onne", 4.7667, 7.1667), ("mubi", 10.2667, 13.2667)],
)
def test_published_stations_gives_each_station_its_own_line(name, lat, lon):
    assert clearness("published-stations", S, lat, lon)[0] == pytest.approx(
        EXPECTED[name], abs=0.002
    )
