"""Against measured days and hours, and against SAM, by the methods of benchmarks/systems.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from conftest import ROOT


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks" / "systems.py")))


@pytest.mark.parametrize("station", ["Navrongo", "Sunyani"])
def test_twelve_means_size_the_array_as_the_measured_days_do(benchmark, shared, station):
    real, synthetic, means_alone = benchmark.arrays(benchmark.measured_days(shared, station))
    assert 0.90 < synthetic / real < 1.15
    assert means_alone / real < 0.92


@pytest.mark.parametrize("station", ["Navrongo", "Sunyani"])
def test_sam_reads_the_epw_and_agrees(benchmark, shared, station):
    hours = benchmark.against_sam(shared, station, Path.cwd())
    assert benchmark.over_measured(hours) == pytest.approx(1, abs=0.025)
    months = hours.groupby(hours.index.month).sum()
    assert months.ours.sum() == pytest.approx(months.synthetic.sum(), rel=0.06)
    assert months.ours.corr(months.synthetic) > 0.99
