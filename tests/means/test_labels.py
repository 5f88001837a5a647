"""What a map or a layer says of its period, and the means of ratios."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from textbook import LAT, LON, daily, daily_radiation, normals, small, sun

import heliogrid as hg
from heliogrid.means.shown_variable import in_units, select_field
from heliogrid.means.summary import summarise
from heliogrid.readers.results import open_result


def shown(data, variable=None, by="annual", per="day"):
    return in_units(summarise(select_field(open_result(data), variable), by), None, per)


def test_a_minimum_over_time_and_one_season_are_not_annual():
    result = hg.estimate(normals())
    summer = hg.aggregate(result, "season").sel(season="JJA")
    for data, label in ((result.min("month", keep_attrs=True), "undated"), (summer, "JJA")):
        hg.write(data, "h.nc")
        for source in (data, data.drop_attrs(), "h.nc"):
            assert shown(source).labels == shown(source, by="step").labels == [label]
            with pytest.raises(hg.HeliogridError, match="--per year"):
                shown(source, per="year")


def test_means_that_are_annual_may_be_shown_per_year():
    year = hg.aggregate(hg.estimate(normals()), "year")
    hg.write(year, "h.nc")
    for source in (year, year.global_radiation, "h.nc"):
        np.testing.assert_allclose(shown(source, per="year").field[0], 365 * year.global_radiation)
    field = year.global_radiation.drop_attrs().assign_attrs(units="MJ m-2 day-1")
    stats = xr.Dataset(dict.fromkeys(["annual_mean", "p90", "worst_month_mean"], field))
    assert (
        shown(stats, "p90", per="year").labels == shown(stats, "annual_mean").labels == ["annual"]
    )
    with pytest.raises(hg.HeliogridError, match="--per year"):
        shown(stats, "worst_month_mean", per="year")


@pytest.mark.parametrize("lat", [54.0, 75.0])
def test_the_annual_clearness_index_is_mean_radiation_over_mean_extraterrestrial(lat):
    day = np.arange(1, 366)
    h0, s0 = sun(lat, day)
    s = 0.4 - 0.3 * np.cos(2 * np.pi * day / 365)
    sunshine = small(s, pd.date_range("2019", periods=365), units="1")
    result = hg.estimate(sunshine.assign_coords(lat=[lat, 80, 81]), include=["clearness_index"])
    expected = ((0.25 + 0.5 * s) * h0).sum() / h0.sum()
    for found in (
        shown(result, "clearness").field,
        shown(result.drop_vars("clearness_index"), "clearness").field,
        shown(hg.aggregate(result, "month"), "clearness").field,
        hg.aggregate(result, "year").clearness_index,
        hg.aggregate(result.clearness_index, "year"),
    ):
        assert float(found[0, 0, 0]) == pytest.approx(expected, rel=1e-5)
    fraction = hg.aggregate(
        sunshine.assign_coords(lat=[lat, 80, 81]).rename("sunshine_fraction"), "year"
    )
    assert float(fraction[0, 0, 0]) == pytest.approx((s * s0).sum() / s0.sum(), rel=1e-5)


def test_one_whole_winter_in_two_years_is_kept():
    hours = daily(730, "2018-01-01", LAT[:2], LON[:2])
    hg.write(hg.aggregate(hg.estimate(hours), "season"), "h.nc")
    hg.export("h.nc", "h.tif", by="season")
    with rasterio.open("h.tif") as raster:
        assert raster.descriptions[0] == "DJF"
        expected = daily_radiation(hours)[334:424].mean(axis=0)
        np.testing.assert_allclose(raster.read(1)[::-1], expected, rtol=1e-5)


@pytest.mark.parametrize("output", ["h.gpkg", "h.csv", "h.tif", "map"])
def test_a_lazy_result_of_misread_sunshine_is_not_shown(output):
    result = hg.estimate((daily(40) * 2).chunk(time=9), units="h/day")
    options = {"zones": "states"} if output == "h.csv" else {}
    with pytest.raises(hg.HeliogridError, match="longer than the day"):
        hg.plot_map(result) if output == "map" else hg.export(result, output, **options)


def test_aggregate_takes_an_array_of_integers():
    counts = small(np.arange(59), pd.date_range("2019", periods=59)).astype(int).rename(None)
    means = hg.aggregate(counts, "month")
    np.testing.assert_array_equal(means[:, 0, 0], [15, 44.5])
    assert means.period_end[1] == np.datetime64("2019-03-01")
