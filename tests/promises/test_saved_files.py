"""Files that a release saved still open. Those in released/ are never to be made again."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import daily, daily_radiation

import heliogrid as hg

SAVED = Path(__file__).parent / "released"


@pytest.mark.parametrize(
    ("name", "a", "b"),
    [
        ("fit_1.json", 0.2401, 0.3595),
        ("calibration_1.nc", 0.2, 0.5),
        ("calibration_2.nc", 0.2, 0.5),
    ],
)
def test_lines(name, a, b):
    onne = hg.read_stations("onne")
    found = hg.estimate(onne, hg.load_model(SAVED / name), include=["clearness_index"])
    np.testing.assert_allclose(found.clearness_index, a + b * onne.sunshine_fraction, atol=1e-4)


@pytest.mark.parametrize("name", ["radiation_1.nc", "radiation_1.zarr"])
def test_results(name, cli):
    expected = daily_radiation(daily(2))
    hg.write(hg.tilt(xr.open_dataset(SAVED / name), 0), "library.nc")
    assert cli("tilt", SAVED / name, "--slope", "0", "-o", "command.nc").code == 0
    for path in ("library.nc", "command.nc"):
        np.testing.assert_allclose(xr.load_dataset(path).tilted_radiation, expected, rtol=1e-5)
    corner = daily(2)[0, 0, 0]
    site = pd.DataFrame({"station": ["corner"], "lat": [corner.lat], "lon": [corner.lon]})
    hg.export(SAVED / name, "site.csv", points=site.astype({"lat": float, "lon": float}), by="step")
    np.testing.assert_allclose(pd.read_csv("site.csv").global_radiation, expected[:, 0, 0], 1e-5)


def test_a_fit_of_format_2():
    onne = hg.read_stations("onne")
    found = hg.estimate(onne, hg.load_model(SAVED / "fit_2.json"), include=["clearness_index"])
    np.testing.assert_allclose(found.clearness_index, 0.7 * onne.sunshine_fraction**0.4, atol=1e-4)
