"""A line takes a short way through the kernel, which must lead where the long way does."""

import numpy as np
import pytest
import xarray as xr
from textbook import daily

import heliogrid as hg
from heliogrid.arrays import slabs
from heliogrid.estimation import kernel


@pytest.mark.filterwarnings("ignore::heliogrid.HeliogridWarning")
@pytest.mark.parametrize("odd", [None, np.nan, -0.5, 11.9, 20])
def test_values_and_counts_are_the_same_by_either_way(odd, monkeypatch):
    monkeypatch.setattr(slabs, "_SLAB_VALUES", 1000)
    hours = daily(40, "2020-01-01", np.linspace(3, 12, 20), np.linspace(5, 14, 25)).astype("f4")
    if odd is not None:
        hours[[3, 30], -1, :2] = odd
    taken, on_line = [], kernel._on_line
    monkeypatch.setattr(kernel, "_on_line", lambda *a: taken.append(on_line(*a)) or taken[-1])
    hg.write(hg.estimate(hours.chunk(time=20)), "short.nc")
    assert sum(taken) >= len(taken) - 2 > 0
    monkeypatch.setattr(kernel, "_on_line", lambda *_: False)
    hg.write(hg.estimate(hours.chunk(time=20)), "long.nc")

    short, long = xr.load_dataset("short.nc"), xr.load_dataset("long.nc")
    xr.testing.assert_allclose(short, long, rtol=1e-6)
    counts = {name: count for name, count in long.attrs.items() if name.startswith("count_")}
    assert counts["count_valid"] == hours.count()
    assert counts.items() <= short.attrs.items()
