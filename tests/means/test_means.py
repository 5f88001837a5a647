import numpy as np
import pytest
import rasterio
import xarray as xr
from textbook import LAT, LON, MONTH_DAYS, daily, daily_radiation, field_of

import heliogrid as hg
from heliogrid.means.summary import summarise


@pytest.fixture(params=["numpy", "dask"])
def two_years(request):
    hours = daily(731, "2019-01-01", LAT[:2], LON[:3])
    result = hg.estimate(hours.chunk(time=47) if request.param == "dask" else hours)
    return result, hours.copy(data=daily_radiation(hours))


def days(bounds):
    return bounds.values.astype("M8[D]").astype(str).tolist()


@pytest.mark.parametrize(
    ("by", "rule", "second"),
    [("month", "MS", ["2019-02-01", "2019-03-01"]), ("year", "YS", ["2020-01-01", "2021-01-01"])],
)
def test_months_and_years_are_means_of_their_days(two_years, by, rule, second):
    result, expected = two_years
    means = hg.aggregate(result, by)
    np.testing.assert_allclose(
        means.global_radiation, expected.resample(time=rule).mean(), rtol=1e-5
    )
    assert days(means.time_bnds[1]) == second
    assert means.global_radiation.attrs["cell_methods"] == "time: mean"


def test_a_season_needs_its_three_months(two_years):
    result, expected = two_years
    with pytest.warns(hg.HeliogridWarning, match="2 of 9 seasons"):
        means = hg.aggregate(result, "season")
    assert means.global_radiation[[0, -1]].isnull().all()
    assert days(means.time_bnds[4]) == ["2019-12-01", "2020-03-01"]
    np.testing.assert_allclose(
        means.global_radiation[1:-1], expected.resample(time="QS-DEC").mean()[1:-1], rtol=1e-5
    )


def test_climatology(two_years):
    result, expected = two_years
    means = hg.aggregate(result, "climatology")
    np.testing.assert_allclose(
        means.global_radiation, expected.groupby("time.month").mean(), rtol=1e-5
    )
    assert days(means.climatology_bnds[1]) == ["2019-02-01", "2020-03-01"]
    assert (
        means.global_radiation.attrs["cell_methods"]
        == "time: mean within years time: mean over years"
    )


def test_a_month_needs_four_fifths_of_its_days():
    hours = daily(30, "2019-04-01")
    hours[:6, 0, 0] = hours[:7, 0, 1] = np.nan
    mean = hg.aggregate(hg.estimate(hours), "month").global_radiation[0, 0]
    assert float(mean[0]) == pytest.approx(daily_radiation(hours)[6:, 0, 0].mean(), rel=1e-5)
    assert np.isnan(mean[1])


def test_an_interval_with_no_scatter_of_days_does_not_shrink():
    result = hg.estimate(daily(365, "2019-01-01", LAT[8:10], LON[8:10]), "cameroon-nigeria-sse")
    year = hg.aggregate(result, "year")
    width, yearly = (
        each.global_radiation_upper - each.global_radiation_lower for each in (result, year)
    )
    np.testing.assert_allclose(yearly[0], width.mean("time"), rtol=1e-4)


def test_summaries_weigh_months_by_their_days():
    field = field_of(lambda month, lat, lon: month).global_radiation
    annual = summarise(field, "annual").field
    np.testing.assert_allclose(annual, np.average(np.arange(1, 13), weights=MONTH_DAYS))
    seasons = summarise(field, "season", "dry=nov-mar,wet=4-10")
    assert seasons.labels == ["dry", "wet"]
    np.testing.assert_allclose(seasons.field[0], (11 * 30 + 12 * 31 + 31 + 2 * 28 + 3 * 31) / 151)


@pytest.mark.parametrize("by", [None, "month", "season", "year", "climatology"])
def test_the_annual_mean_is_the_same_from_any_aggregation(by):
    hours = daily(365 * 2 + 31, "2017-12-01", LAT[:2], LON[:2]) * 0 + 6
    result = hg.estimate(hours, units="h/day")
    hg.write(hg.aggregate(result, by) if by else result, "r.nc")
    hg.export("r.nc", "r.tif", by="annual")
    expected = xr.DataArray(daily_radiation(hours))[31:396].mean("dim_0")
    with rasterio.open("r.tif") as raster:
        np.testing.assert_allclose(raster.read(1)[::-1], expected, rtol=1e-4)


def test_part_of_a_year_is_not_called_annual():
    field = hg.estimate(daily(10)).global_radiation
    with pytest.warns(hg.HeliogridWarning, match="whole year"):
        summary = summarise(field, "annual")
    assert summary.labels == ["2019-12-10 to 2019-12-19"]
    np.testing.assert_allclose(summary.field[0], field.mean("time"), rtol=1e-6)
