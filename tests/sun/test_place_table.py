"""`geometry --lat`."""

import json

import numpy as np
import pandas as pd
import pytest
from textbook import sun_by_month


def test_a_day_matches_fao56_examples_8_and_9(cli):
    rows = json.loads(cli("geometry", "--lat", -20, "--method", "fao56", "--json").out)
    assert (len(rows), rows[245]["dayofyear"]) == (365, 246)
    assert rows[245]["extraterrestrial_radiation"] == pytest.approx(32.2, abs=0.05)
    assert rows[245]["day_length"] == pytest.approx(11.7, abs=0.05)


@pytest.mark.parametrize(("name", "read"), [("g.csv", pd.read_csv), ("g.xlsx", pd.read_excel)])
def test_months_as_a_file_and_printed(name, read, cli):
    assert cli("geometry", "--lat", 5.96, "--by", "month", "-o", name).out == ""
    np.testing.assert_allclose(read(name).set_index("month").T, sun_by_month(5.96), atol=1e-4)
    lines = cli("geometry", "--lat", 5.96, "--by", "month").out.splitlines()
    assert lines[1].split() == ["1", *(f"{value:.3f}" for value in sun_by_month(5.96)[:, 0])]


def test_what_cannot_be_made(refused):
    refused("--lat", "geometry")
    refused("--region", "geometry", "--lat", 5, "--region", "nigeria")
    refused("--by", "geometry", "--lat", 5, "--by", "week")
