"""A long text is split into cells in batches, which must not show."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import heliogrid as hg
from heliogrid.readers.tables.files import text

DAYS = pd.date_range("2000", periods=6000).strftime("%Y-%m-%d")
HOURS = np.random.default_rng(0).uniform(1, 10, DAYS.size).round(1)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(text, "_BATCH", 3000)


def table(change=lambda line, row: row, end="\n"):
    rows = [f"{day},{hours},ok" for day, hours in zip(DAYS, HOURS, strict=True)]
    rows = [change(line, row) for line, row in enumerate(rows, 2)]
    Path("t.csv").write_text("\n".join(["date,sunshine,remark", *rows]) + end)
    return "t.csv"


@pytest.mark.parametrize("end", ["", "\n", "\n" * 7000])
@pytest.mark.parametrize("remark", ["ok", '"dull,\nthen fine"', '5" of rain'])
def test_every_row_is_read(remark, end):
    read = hg.read_stations(table(lambda _, row: row.replace("ok", remark), end), lat=9)
    np.testing.assert_array_equal(read.sunshine[0], HOURS)


def test_a_late_fault_is_reported_by_its_line():
    spoil = {5900: lambda row: row[:11] + "19.5,ok", 5950: lambda row: row[:11] + "7,5,3,2,1,ok"}
    with pytest.warns(hg.HeliogridWarning) as said:
        read = hg.read_stations(table(lambda line, row: spoil.get(line, str)(row)), lat=9)
    assert sorted(str(each.message).split(": ")[1] for each in said) == ["line 5900", "line 5950"]
    assert read.sunshine.count() == DAYS.size - 2
