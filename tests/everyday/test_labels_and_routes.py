"""Results after everyday xarray: untrue labels, the interval, differences and means."""

import json
import warnings
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr
from promises.surface import SECOND
from textbook import MONTH_DAYS, daily, daily_radiation

import heliogrid as hg

LAT, LON = np.array([8.25, 8.75, 9.25]), np.array([10.25, 10.75, 11.25, 11.75])
HOURS = daily(12 * 365 + 3, "2001-01-01", LAT, LON)
TRUE = xr.DataArray(daily_radiation(HOURS), HOURS.coords)
EARLY, LATE = {"time": slice("2001", "2006")}, {"time": slice("2007", "2012")}


@pytest.fixture(scope="module")
def plain():
    return hg.estimate(HOURS)


@pytest.fixture(scope="module")
def bounded():
    """With an interval, and the scatter of single days in it."""
    return hg.estimate(HOURS, "cameroon-nigeria")


@contextmanager
def quietly():
    with warnings.catch_warnings(action="error", category=hg.HeliogridWarning):
        yield


def reopened(result, name="saved.nc"):
    hg.write(result, name)
    return xr.load_dataset(name)


def raster(result, **options):
    hg.export(result, "out.tif", **options)
    with rasterio.open("out.tif") as file:
        return file.read()[:, ::-1], file.descriptions, file.tags()


def texts(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


@pytest.mark.parametrize("name", ["saved.nc", "saved.zarr"])
def test_a_reopened_result_is_scaled_and_resampled_without_a_word(plain, name):
    hg.write(plain, name)
    opened = xr.load_dataset(name, engine="zarr" if name.endswith("zarr") else "netcdf4")
    with quietly():
        months = (opened * 0.9).resample(time="MS").mean()
        expected = 0.9 * TRUE.resample(time="MS").mean()
        for source in (months, months.global_radiation):
            np.testing.assert_allclose(raster(source)[0], expected, rtol=1e-5)
            np.testing.assert_allclose(hg.tilt(source, 0).tilted_radiation, expected, rtol=1e-3)


def test_an_earlier_release_has_its_bounds_averaged_and_is_still_read():
    days = xr.load_dataset(SECOND / "days.nc")
    for means in (days.resample(time="MS").mean(), days.groupby("time.month").mean()):
        np.testing.assert_allclose(raster(means)[0], means.global_radiation, rtol=1e-6)
        hg.write(means, "means.nc")
        assert "time_bnds" not in xr.load_dataset("means.nc").data_vars


SHOWING = {
    "export": lambda data: hg.export(data, "h.tif", by="annual"),
    "map": hg.plot_map,
    "tilt": lambda data: hg.tilt(data).compute(),
    "stats": lambda data: hg.stats(data).compute(),
    "site": lambda data: hg.site((8.75, 10.75), data),
}
SPOILT = {
    "kWh": (lambda h: h / 3.6, "too dim"),
    "one year in kWh": (lambda h: h.where(h.time.dt.year != 2005, h / 3.6), "too dim"),
    "yearly sums": (lambda h: h.resample(time="YS").sum(), "total of each year"),
    "watts": (lambda h: h / 0.0864, "atmosphere|any sky"),
}


@pytest.mark.parametrize("function", SHOWING)
@pytest.mark.parametrize("fault", SPOILT)
def test_untrue_labels_are_refused_by_every_function(plain, function, fault):
    spoil, words = SPOILT[fault]
    spoilt = spoil(plain.global_radiation)
    spoilt.to_netcdf("spoilt.nc")
    for source in (spoilt, plain.drop_vars("time_bnds").map(spoil), "spoilt.nc"):
        with pytest.raises(hg.HeliogridError, match=words):
            SHOWING[function](source)


def test_the_advice_for_untrue_labels_gives_the_right_value(plain):
    for spoilt, units in (
        (plain / 3.6, "kWh/m2"),
        (plain.resample(time="MS").sum(), "MJ m-2/step"),
    ):
        with pytest.raises(hg.HeliogridError, match=units):
            hg.stats(spoilt)
        mended = hg.stats(hg.open_radiation(spoilt, radiation_units=units))
        np.testing.assert_allclose(mended.annual_mean, TRUE.mean("time"), rtol=1e-4)


def test_one_year_in_other_units_is_found_in_a_record_too_large_to_sample():
    spoilt = SPOILT["one year in kWh"][0](hg.estimate(HOURS.chunk(time=73)).global_radiation)
    for function in ("export", "stats"):
        with pytest.warns(hg.HeliogridWarning, match="too dim"):
            SHOWING[function](spoilt)


def test_lazy_data_is_still_not_computed_unasked(no_compute):
    result = hg.estimate(HOURS.chunk(time=1000))
    with no_compute():
        assert hg.tilt(result * 0.9).pv_yield.chunks and hg.stats(result / 3.6).p90.chunks


def test_untrue_labels_are_saved_with_a_warning(plain):
    with pytest.warns(hg.HeliogridWarning, match="too dim.*written as it is"):
        np.testing.assert_allclose(reopened(plain / 3.6).global_radiation, TRUE / 3.6, rtol=1e-5)


def test_other_variables_are_not_shown_as_a_day_when_summed(plain):
    tilted = hg.tilt(plain.sel(time="2001"))
    with pytest.raises(hg.HeliogridError, match="take means instead of sums"):
        hg.plot_map(tilted.pv_yield.resample(time="MS").sum())
    with pytest.raises(hg.HeliogridError, match="too dim"):
        hg.plot_map(tilted / 3.6)


def test_a_dim_model_is_not_taken_for_other_units():
    sunless = hg.estimate(HOURS[:400] * 0.1, "rietveld", units="h/day")  # K is 0.19 to 0.23
    np.testing.assert_allclose(raster(sunless)[0], sunless.global_radiation, rtol=1e-6)


@pytest.mark.parametrize("route", ["fresh", "reopened", "saved by xarray"])
def test_a_mean_over_time_has_the_interval_of_a_mean(bounded, route):
    expected = raster(bounded, variable="interval_width", by="annual")[0]
    of_days = (bounded.global_radiation_upper - bounded.global_radiation_lower).mean("time")
    assert (expected < 0.7 * of_days.values).all()
    mean = (bounded if route == "fresh" else reopened(bounded)).mean("time")
    if route == "saved by xarray":
        mean.to_netcdf(mean := "mean.nc")
    with quietly():
        found, labels, _ = raster(mean, variable="interval_width")
        record = hg.open_radiation(mean)
    assert labels == ("annual",)
    np.testing.assert_allclose(found, expected, rtol=0.01)
    width = record.global_radiation_upper - record.global_radiation_lower
    np.testing.assert_allclose(width, expected[0], rtol=0.01)


def test_months_made_by_xarray_have_the_interval_of_aggregate(bounded):
    months, expected = bounded.resample(time="MS").mean(), hg.aggregate(bounded, "month")
    name = "global_radiation_upper"
    for found in (raster(months, variable=name)[0], hg.tilt(months)[name], reopened(months)[name]):
        np.testing.assert_allclose(found, expected[name], atol=0.06)


def test_a_mean_of_unknown_days_says_that_its_interval_may_be_too_wide(bounded):
    with pytest.warns(hg.HeliogridWarning, match="too wide"):
        raster(bounded.isel(time=slice(90)).mean("time"), variable="interval_width")


def test_p90_is_the_same_by_every_route_that_keeps_the_interval(bounded):
    expected = hg.stats(bounded).p90
    with quietly():
        for source in (bounded.resample(time="MS").mean(), reopened(bounded)):
            np.testing.assert_allclose(hg.stats(source).p90, expected, atol=0.03)
        np.testing.assert_allclose(hg.stats(bounded * 0.9).p90, 0.9 * expected, rtol=1e-4)


def test_p90_says_when_the_interval_was_lost(bounded):
    months = hg.aggregate(bounded, "month")
    hg.export(months, "months.tif")
    hg.write(months.global_radiation, "alone.nc")
    bare = bounded.global_radiation.drop_attrs()
    alone = (bounded.global_radiation, reopened(bounded).global_radiation, bare)
    for source in (*alone, "months.tif", "alone.nc", hg.tilt(months.global_radiation)):
        with pytest.warns(hg.HeliogridWarning, match="leaves out the model's error"):
            hg.stats(source)


def test_a_table_with_no_room_for_the_interval_says_so(bounded):
    site = pd.DataFrame({"station": ["a"], "lat": [8.75], "lon": [10.75]})
    with pytest.warns(hg.HeliogridWarning, match="holds no interval"):
        hg.export(bounded, "series.csv", points=site, by="step")
    with pytest.warns(hg.HeliogridWarning, match="holds no interval"):
        hg.write(bounded.global_radiation[:, 0, 0], "series.csv")


def test_p90_of_a_model_with_no_interval_has_lost_nothing(plain):
    with quietly():
        xr.testing.assert_allclose(hg.stats(plain.global_radiation).p90, hg.stats(plain).p90)


def test_bounds_that_were_not_scaled_with_the_radiation_are_left_out(bounded):
    with pytest.warns(hg.HeliogridWarning, match="outside its own interval"):
        record = hg.open_radiation(bounded.assign(global_radiation=bounded.global_radiation * 0.6))
    assert "global_radiation_lower" not in record


def test_an_area_mean_has_statistics(bounded, cli):
    cells, mean = hg.stats(bounded), bounded.mean(["lat", "lon"])
    with quietly():
        found = hg.stats(mean)
    assert float(found.annual_mean) == pytest.approx(float(cells.annual_mean.mean()), rel=1e-5)
    years = mean.global_radiation.groupby("time.year").mean()
    months = hg.aggregate(bounded, "month")
    error = float((months.global_radiation_upper - months.global_radiation_lower).mean()) / 3.29
    p90 = float(years.mean()) - 1.2816 * np.hypot(float(years.std(ddof=1)), error)
    assert float(found.p90) == pytest.approx(p90, abs=0.02)
    mean.to_netcdf("area.nc")
    assert json.loads(cli("stats", "area.nc", "--json").out)[0]["p90"] == pytest.approx(
        p90, abs=0.02
    )
    hg.write(found, "area.csv")
    assert pd.read_csv("area.csv").p90[0] == pytest.approx(p90, abs=0.02)


def test_an_area_mean_is_tilted_at_the_latitude_of_its_sun(plain):
    year = plain.sel(time="2001")
    with pytest.warns(hg.HeliogridWarning, match="latitude 8.75°"):
        found = hg.tilt(year.mean(["lat", "lon"]), 20, correlation="erbs").tilted_radiation
    expected = hg.tilt(year, 20, correlation="erbs").tilted_radiation
    assert float(found.mean()) == pytest.approx(float(expected.mean()), rel=0.02)
    with pytest.raises(hg.HeliogridError, match="assign_coords"):
        hg.tilt(year.global_radiation.mean(["lat", "lon"]))


def test_a_years_mean_is_tilted_as_if_its_months_were_equally_clear():
    months = hg.estimate(xr.full_like(HOURS[:365], 0.5).assign_attrs(units="1"))
    months = hg.aggregate(months, "month")
    expected = np.average(hg.tilt(months, 30).tilted_radiation, 0, MONTH_DAYS)
    year = hg.aggregate(months, "year")
    for source in (year, year.isel(time=0), year.mean("time")):
        with pytest.warns(hg.HeliogridWarning, match="equally clear"):
            found = hg.tilt(source, 30).tilted_radiation
        assert found.dims == source.global_radiation.dims
        np.testing.assert_allclose(found.squeeze(), expected, rtol=1e-4)


@pytest.mark.parametrize("route", [lambda data, name: data, reopened])
def test_one_climatology_less_another(bounded, route):
    late, early = (
        route(hg.aggregate(bounded.sel(years), "climatology"), f"{n}.nc")
        for n, years in enumerate((LATE, EARLY))
    )
    expected = late.global_radiation.values - early.global_radiation.values
    for change in (late - early, late.global_radiation - early.global_radiation):
        with quietly():
            values, months, tags = raster(change)
        np.testing.assert_allclose(values, expected, atol=1e-5)
        assert months[0] == "January" and tags["long_name"] == "difference of global radiation"
        figure = hg.plot_map(change)
        low, high = figure.axes[-1].get_xlim()
        assert low == -high
        assert "Difference: global solar radiation" in texts(figure)
        assert "2001" not in texts(figure) and "Model" not in texts(figure)
    with pytest.raises(hg.HeliogridError, match="has no interval"):
        raster(late - early, variable="interval_width")


def test_anomalies_are_exported_saved_and_have_a_trend(plain):
    months = hg.aggregate(plain, "month").global_radiation
    anomalies = months.groupby("time.month") - months.groupby("time.month").mean()
    np.testing.assert_allclose(raster(anomalies)[0], anomalies, atol=1e-6)
    style = ElementTree.fromstring(Path("out.qml").read_text("utf-8")).find(".//rasterrenderer")
    assert float(style.get("classificationMin")) == -float(style.get("classificationMax"))
    hg.export(anomalies, "zones.csv", zones="states")
    assert set(pd.read_csv("zones.csv").kind) == {"difference"}
    saved = reopened(anomalies).global_radiation
    assert "standard_name" not in saved.attrs and saved.long_name.startswith("difference")
    found = hg.stats("saved.nc")
    assert "p90" not in found
    np.testing.assert_allclose(found.trend, hg.stats(months).trend, atol=0.01)
    for function in ("tilt", "site"):
        with pytest.raises(hg.HeliogridError, match="difference between two records"):
            SHOWING[function](anomalies)


def test_a_difference_that_is_never_negative(plain):
    darker = hg.estimate(HOURS, coefficients=(0.12, 0.5))
    with quietly():  # the cancelled H0 shows what it is
        assert raster(plain - darker, by="annual")[2]["long_name"].startswith("difference")
    small = plain.global_radiation - 0.9 * plain.global_radiation
    with pytest.warns(hg.HeliogridWarning, match="taken for a difference"):
        np.testing.assert_allclose(raster(small)[0], small, rtol=1e-6)


def test_minus_names_both_periods(plain):
    figure = hg.plot_map(plain.sel(LATE), minus=plain.sel(EARLY))
    assert "2007 to 2012 minus 2001 to 2006" in texts(figure)


def test_results_of_other_years_do_not_subtract_and_say_why(plain):
    with pytest.raises(hg.HeliogridError, match="mean or climatology of each side"):
        hg.plot_map(plain.sel(LATE) - plain.sel(EARLY))


def test_by_year_is_each_year_everywhere(plain):
    record = plain.sel(time=slice("2001-07", "2004"))
    expected = TRUE.sel(time=slice("2002", "2004")).groupby("time.year")
    values, years, _ = raster(record, by="year")
    assert years == ("2002", "2003", "2004")
    np.testing.assert_allclose(values, expected.mean(), rtol=1e-5)
    np.testing.assert_allclose(values, hg.aggregate(record, "year").global_radiation[1:], rtol=1e-6)
    np.testing.assert_allclose(raster(record, by="year", per="year")[0], expected.sum(), rtol=1e-5)
    assert [ax.get_title() for ax in hg.plot_map(record, by="year").axes[:3]] == list(years)


class Layer:
    """Anything that describes itself as GeoJSON, as a GeoDataFrame does."""

    def __init__(self, shape, crs=None):
        feature = {"type": "Feature", "geometry": shape.__geo_interface__}
        self.__geo_interface__ = {"type": "FeatureCollection", "features": [feature]}
        self.crs = crs


WEST = shapely.box(10.1, 8.1, 10.9, 8.9)
IN_MERCATOR = shapely.box(1_124_327, 904_707, 1_213_382, 994_752)  # the same, in EPSG:3857


@pytest.mark.parametrize(
    "region", ["10.1,8.1,10.9,8.9", WEST, Layer(WEST), Layer(IN_MERCATOR, "EPSG:3857")]
)
def test_open_radiation_takes_a_region_and_dates(plain, region):
    hg.write(plain, "h.nc")
    for source in ("h.nc", plain):
        part = hg.open_radiation(source, region=region, start="2003-02", end="2003")
        expected = TRUE.sel(time=slice("2003-02", "2003"))[:, :2, :2]
        np.testing.assert_allclose(part.global_radiation, expected, rtol=1e-5)
    assert hg.open_sunshine(HOURS, region=region).shape[1:] == (2, 2)
    assert raster(plain, region=region, by="annual")[0].shape == (1, 2, 2)


@pytest.mark.parametrize(
    ("region", "words"), [(shapely.Point(10, 8), "no area"), (IN_MERCATOR, "not in degrees")]
)
def test_a_geometry_that_is_no_region(plain, region, words):
    with pytest.raises(hg.HeliogridError, match=words):
        hg.stats(plain, region=region)


def test_a_ranking_is_written():
    ranking = hg.compare("onne")
    for name in ("ranking.csv", "ranking.xlsx", "ranking.md", "ranking.tex"):
        hg.write(ranking, name)
    saved = pd.read_csv("ranking.csv", index_col="model")
    assert saved.rmse["fao56"] == pytest.approx(2.038, abs=5e-4)  # of Akpabio and Etuk's table
    assert saved.index.tolist() == ranking.index.tolist()
