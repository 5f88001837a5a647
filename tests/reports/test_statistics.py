"""Statistics over years, against pandas and scipy."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from textbook import MONTH_DAYS, fao56, field_of, sun

import heliogrid as hg

LONG = {"interannual_variability", "p90", "trend", "trend_p_value"}


def expected_of(months, error=0.0):
    """From a series of monthly means."""
    months = months.dropna()
    months = months[months.groupby(months.index.year).transform("size") == 12]
    days = pd.Series(months.index.days_in_month, months.index)
    years = (months * days).groupby(months.index.year).sum() / days.groupby(days.index.year).sum()
    typical = (months * days).groupby(days.index.month).sum() / days.groupby(days.index.month).sum()
    # scipy gives the score over its deviation; Mann and Kendall first take one from the score.
    score = sum(np.sign(years.iloc[i + 1 :] - years.iloc[i]).sum() for i in range(len(years)))
    z = stats.norm.isf(stats.kendalltau(years.index, years, method="asymptotic").pvalue / 2)
    return {
        "years": len(years),
        "annual_mean": years.mean(),
        "worst_month": typical.idxmin(),
        "worst_month_mean": typical.min(),
        "interannual_variability": 100 * years.std() / years.mean(),
        "p90": stats.norm.ppf(0.1, years.mean(), np.hypot(years.std(), error)),
        "trend": 10 * stats.theilslopes(years, years.index).slope,
        "trend_p_value": 2 * stats.norm.sf(z * (abs(score) - 1) / abs(score)),
    }


def record(years=14, start="2001"):
    time = pd.date_range(start, periods=round(12 * years), freq="MS")
    values = np.random.default_rng(1).normal(18, 1.5, (time.size, 3, 4))
    values += np.linspace(0, 1, time.size)[:, None, None]
    coords = {"time": time, "lat": [5.0, 6, 7], "lon": [9.0, 10, 11, 12]}
    return xr.DataArray(values, coords, name="global_radiation", attrs={"units": "MJ m-2 day-1"})


def at(found, row, column):
    return {
        name: field.values[row, column] for name, field in found.data_vars.items() if field.ndim
    }


def test_dodoma(cli, shared):
    path = next((shared / "native").glob("CMSAF*Dodoma.nc"))
    assert cli("estimate", path, "-o", "h.nc").code == 0
    (found,) = json.loads(cli("stats", "h.nc", "--json").out)
    hours = xr.load_dataset(path, decode_timedelta=False)["SDU"].squeeze().to_series()
    h0, s0 = sun(found["lat"], hours.index.day_of_year)
    days = pd.Series(fao56(hours.values, h0, s0), hours.index).where(hours.values <= s0 + 1)
    by_month = days.resample("MS")
    expected = expected_of(by_month.mean().where(by_month.count() >= 0.8 * by_month.size()))
    assert 28 <= expected["years"] < 33
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=2e-4)


def test_a_lazy_grid_with_gaps_and_an_interval(no_compute):
    field = record()
    field[30, 0, 0] = field[100, 0, 0] = field[:, 2, 3] = field[:60, 1, 1] = np.nan
    data = xr.Dataset({"global_radiation": field})
    data = data.assign(global_radiation_lower=field - 1, global_radiation_upper=field + 2)
    with no_compute():
        found = hg.stats(data.chunk(time=17, lat=2))
    found = found.compute()
    for cell in ((0, 0), (2, 1)):
        expected = expected_of(field[:, *cell].to_series(), 1.5 / stats.norm.ppf(0.95))
        assert at(found, *cell) == pytest.approx(expected, abs=1e-4)
    short, empty = at(found, 1, 1), at(found, 2, 3)
    assert short["years"] == 9 and {name for name in short if np.isnan(short[name])} == LONG
    assert empty.pop("years") == 0 and np.isnan(list(empty.values())).all()


def test_annual_means_with_ties():
    levels = np.repeat([18, 18, 19, 17, 19, 20, 19, 21, 20, 22, 22], 12)
    field = record(11) * 0 + levels[:, None, None]
    with pytest.warns(hg.HeliogridWarning, match="worst_month and worst_month_mean are left out"):
        found = at(hg.stats(hg.aggregate(field.to_dataset(), "year")), 0, 0)
    expected = expected_of(field[:, 0, 0].to_series())
    assert len(found) == 6 and found == pytest.approx({k: expected[k] for k in found}, abs=1e-4)


@pytest.mark.parametrize(("years", "start", "whole"), [(9.5, "2001", 9), (1, "2001-07", 0)])
def test_a_short_record_gives_what_it_can(years, start, whole):
    field = record(years, start)
    with pytest.warns(
        hg.HeliogridWarning, match=f"p90.*10 whole years, and the record has {whole}"
    ):
        found = at(hg.stats(field), 0, 0)
    assert not LONG & set(found) and found["years"] == whole
    used = field[: 12 * max(whole, 1), 0, 0]
    assert found["annual_mean"] == pytest.approx(
        np.average(used, weights=used.time.dt.days_in_month), abs=1e-3
    )


def test_a_climatology_has_a_mean_and_a_worst_month():
    with pytest.warns(hg.HeliogridWarning, match="no separate years"):
        found = hg.stats(field_of(lambda month, lat, lon: 15 + abs(month - 8) + 0 * lat))
    mean = 15 + abs(np.arange(1, 13) - 8) @ MONTH_DAYS / 365
    expected = {"annual_mean": mean, "worst_month": 8, "worst_month_mean": 15}
    assert at(found, 0, 0) == pytest.approx(expected)


def test_files_in_other_units_are_cf_and_can_be_exported(cli, cf_problems, refused):
    hg.write(record().to_dataset(), "h.nc")
    for name in ("s.nc", "s.csv"):
        assert cli("stats", "h.nc", "--output-units", "kWh/m2", "-o", name).code == 0
    assert cf_problems("s.nc") == []
    found, expected = at(xr.load_dataset("s.nc"), 0, 1), expected_of(record()[:, 0, 1].to_series())
    for name in ("annual_mean", "worst_month_mean", "p90", "trend"):
        expected[name] /= 3.6
    assert found == pytest.approx(expected, abs=1e-4)
    assert pd.read_csv("s.csv").iloc[1][list(found)].to_dict() == pytest.approx(found, abs=1e-5)
    for name in found:
        assert cli("export", "s.nc", "--variable", name, "-o", f"{name}.tif").code == 0
    hg.write(record(0.5).to_dataset(), "half.nc")
    refused("all twelve months", "stats", "half.nc", "-o", "x.nc")
    refused("replace an input", "stats", "h.nc", "-o", "h.nc")


def test_stations_with_records_of_different_lengths(cli, cf_problems):
    series = record()[:, 0, 0].to_series()
    rows = pd.DataFrame(
        {"year": series.index.year, "month": series.index.month, "lat": 9, "lon": 9}
    )
    rows = rows.assign(global_radiation=series.values, global_radiation_lower=series.values - 2)
    rows = rows.assign(global_radiation_upper=series.values + 2)
    both = [rows.assign(station="=Long"), rows[:36].assign(station="Short", lat=8)]
    pd.concat(both).to_csv("t.csv", index=False)
    run = cli("stats", "t.csv", "-o", "s.xlsx")
    assert "left out at Short" in run.err
    found = pd.read_excel("s.xlsx", index_col="station")
    expected = expected_of(series, 2 / stats.norm.ppf(0.95))
    assert found.loc["=Long", list(expected)].to_dict() == pytest.approx(expected, abs=1e-4)
    assert found.years["Short"] == 3 and np.isnan(found.p90["Short"])
    assert "and the model's error" in cli("stats", "t.csv").out
    assert cli("stats", "t.csv", "-o", "s.nc").code == 0 and cf_problems("s.nc") == []
