"""What a model brings to `estimate`: its geometry, and an interval that fits the input."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import rioxarray  # noqa: F401
import xarray as xr
from textbook import daily, normals, rmse, sun_by_month

import heliogrid as hg

MODEL = hg.Model("m", (0.25, 0.5), interval=(-0.03, 0.04), day_scatter=0.05)


def offsets(result):
    bounds = (result.global_radiation_lower, result.global_radiation_upper)
    return [
        (bound - result.global_radiation) / result.extraterrestrial_radiation for bound in bounds
    ]


def test_days_get_the_scatter_of_days_and_months_do_not():
    for sunshine, scatter in ((normals(), 0), (daily(), 1.645 * 0.05)):
        lower, upper = offsets(hg.estimate(sunshine, MODEL))
        np.testing.assert_allclose(lower, -np.hypot(0.03, scatter), atol=1e-6)
        np.testing.assert_allclose(upper, np.hypot(0.04, scatter), atol=1e-6)


def test_an_interval_with_no_scatter_is_used_as_it_stands():
    result = hg.estimate(daily(), hg.Model("m", (0.25, 0.5), interval=(-0.03, 0.04)))
    np.testing.assert_allclose(offsets(result)[1], 0.04, atol=1e-6)


def test_the_sunshines_standard_error_joins_however_it_is_read(cli, sample):
    hours = normals()
    data = xr.Dataset({"sunshine": hours, "sunshine_standard_error": (hours / 10)})
    data.sunshine_standard_error.attrs["units"] = "h day-1"
    data.to_netcdf("sun.nc")
    day_length = sun_by_month(hours.lat.values)[1][..., None]
    expected = np.hypot(0.04, 1.645 * 0.5 * hours.values / 10 / day_length)
    for given in (data, hg.open_sunshine("sun.nc")):
        np.testing.assert_allclose(offsets(hg.estimate(given, MODEL))[1], expected, atol=1e-6)
    cli("estimate", sample, "--model", "cameroon-nigeria", "--region", "nigeria", "-o", "h.nc")
    assert "standard error" in xr.load_dataset("h.nc").interval


def test_a_fit_brings_its_geometry_unless_overridden(cli):
    assert cli("fit", "bamenda", "--day", "last", "-o", "fit.json").code == 0
    measured = hg.read_stations("bamenda").radiation.values[0]

    def error(*options):
        cli("estimate", "bamenda", "--model", "fit.json", *options, "-o", "h.csv")
        return rmse(pd.read_csv("h.csv").global_radiation, measured)

    fitted = json.loads(Path("fit.json").read_text())["pooled"]["scores"]["rmse"]
    assert error() == pytest.approx(fitted, abs=1e-4) != error("--day", "mean")
    with pytest.warns(hg.HeliogridWarning, match="fitted to monthly means"):
        hg.estimate(daily(), hg.load_model("fit.json"))


def test_the_bundled_model_covers_the_days_at_navrongo_and_sunyani(shared):
    table = hg.read_stations(shared / "ground/radiation_daily.csv")
    result = hg.estimate(table, "cameroon-nigeria")
    inside = (result.global_radiation_lower <= table.radiation) & (
        table.radiation <= result.global_radiation_upper
    )
    assert 0.85 < inside.sum() / (result.global_radiation + table.radiation).count() < 0.96


def test_means_of_days_lose_the_scatter_of_days(cli):
    days = daily(365, "2019-01-01", lat=np.array([5.0, 11.0]), lon=np.array([8.0, 12.0]))
    result = hg.estimate(days, "cameroon-nigeria", output_units="kWh/m2")
    hg.write(result, "days.nc")
    hg.write(
        hg.estimate(hg.aggregate(days.assign_attrs(units="h/day"), "month"), "cameroon-nigeria"),
        "months.nc",
    )
    months = xr.load_dataset("months.nc")
    for given in (result, hg.tilt(result, 0)):
        means = hg.aggregate(given, "month")
        reach = means.global_radiation_upper / means.global_radiation
        np.testing.assert_allclose(
            reach, months.global_radiation_upper / months.global_radiation, rtol=2e-3
        )
    found = []
    for name in ("days.nc", "months.nc"):
        site = json.loads(cli("site", "11,12", "--input", name, "--json").out)["annual"]
        options = ("--variable", "interval_width", "--output-units", "MJ/m2", "--by", "annual")
        assert cli("export", name, *options, "-o", "w.tif").code == 0
        with rasterio.open("w.tif") as raster:
            rows = json.loads(cli("tilt", name, "--lat", 11, "--lon", 12, "--json").out)
            found.append(
                [site["global_radiation_lower"], raster.read().mean(), rows[12]["Hd_upper"]]
            )
    np.testing.assert_allclose(*found, rtol=0.01)


def test_an_output_never_replaces_the_model_that_made_it():
    hg.write(hg.calibrate(hg.read_stations("papers")), "m.nc")
    with pytest.raises(hg.HeliogridError, match="replace an input"):
        hg.write(hg.estimate(normals(), hg.load_model("m.nc")), "m.nc")


def test_rioxarray_knows_the_crs_of_results():
    result = hg.estimate(normals())
    grid = hg.grid_stations(hg.read_stations("cameroon-cities"), "cameroon", resolution=2)
    for each in (result, result.global_radiation * 2, hg.tilt(result), grid):
        assert each.rio.crs.to_epsg() == 4326


@pytest.mark.parametrize(
    ("form", "terms", "slope"),
    [
        ("polynomial", (0.15, 0.9, -0.4), lambda s: 0.9 - 0.8 * s),
        ("log", (0.7, 0.2), lambda s: 0.2 / s),
        ("exp", (0.05, 0.27), lambda s: 0.27 * np.exp(s)),
        ("power", (0.7, 0.4), lambda s: 0.28 * s**-0.6),
    ],
)
def test_the_sunshines_error_goes_through_each_forms_own_slope(form, terms, slope):
    model = hg.Model("m", terms, form=form, interval=(-0.01, 0.01), day_scatter=0.05)
    hours = normals().clip(3, 9)
    result = hg.estimate(hours.assign_coords(sunshine_standard_error=0.5 + 0 * hours), model)
    length = result.day_length
    expected = np.hypot(0.01, 1.645 * 0.5 / length * slope(hours / length))
    np.testing.assert_allclose(offsets(result)[1], expected.transpose(*hours.dims), rtol=0.02)
