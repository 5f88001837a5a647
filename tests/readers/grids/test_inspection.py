"""`inspect` on heliogrid's own files and on radiation."""

import json

import pandas as pd
import pytest
from textbook import MONTH_DAYS, daily, small

import heliogrid as hg


def test_a_result(cli):
    hg.write(hg.estimate(daily(3)), "h.nc")
    report = hg.inspect("h.nc")
    assert (report["kind"], report["model"]) == ("heliogrid result", "fao56")
    assert report["period"] == "3 steps of one day, 2019-12-10 to 2019-12-12"
    assert report["counts"]["valid"] == 1200
    assert json.loads(cli("inspect", "h.nc", "--json").out) == report
    assert "global_radiation: global radiation, MJ m-2 day-1" in cli("inspect", "h.nc").out


@pytest.mark.parametrize(
    ("name", "words"), [("fit_1.json", "0.24"), ("calibration_1.nc", "0.5000 s")]
)
def test_a_model(name, words, cli, request):
    path = request.config.rootpath / "tests" / "promises" / "released" / name
    report = hg.inspect(path)
    assert (report["kind"], report["day"]) == ("heliogrid model", "mean")
    assert words in report["formula"] and words in cli("inspect", path).out


def test_radiation(cli):
    months = pd.date_range("2019", periods=12, freq="MS")
    small(5 * MONTH_DAYS, months, "ghi", units="kWh m-2").to_netcdf("h.nc")
    assert "totals, since" in hg.inspect("h.nc")["evidence"]["units"]
    assert "global radiation" in cli("inspect", "h.nc").out
