"""Wherever a function takes data, it takes a file, a pattern, a Dataset, an array or a frame."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import fao56, sun_by_month

import heliogrid as hg

LAT, HOURS = 9.0, np.linspace(4, 9, 12)
TRUE = fao56(HOURS, *sun_by_month(LAT))


def in_every_form(name, values, units):
    coords = {"month": np.arange(1, 13), "lat": [LAT], "lon": [8.0]}
    array = xr.DataArray(values[:, None, None], coords, name=name, attrs={"units": units})
    frame = pd.DataFrame({"month": coords["month"], "lat": LAT, "lon": 8, name: values})
    array.to_netcdf("one.nc")
    frame.to_csv("one.csv", index=False)
    return [array, array.to_dataset(), frame, "one.nc", "o*.nc", ["one.csv"], "o*.csv"]


def test_sunshine():
    for source in in_every_form("sunshine", HOURS, "h/day"):
        np.testing.assert_allclose(np.ravel(hg.estimate(source).global_radiation), TRUE, 1e-5)


def test_an_array_is_told_its_units_as_a_file_is():
    array = in_every_form("sunshine", 10 * HOURS, "h/day")[0]
    opened = hg.open_sunshine(array, scale=0.1, region=(7, 8, 9, 10))
    np.testing.assert_allclose(np.ravel(opened), HOURS, 1e-6)


@pytest.mark.parametrize("function", [hg.open_radiation, hg.stats])
def test_radiation(function):
    for source in in_every_form("radiation", TRUE, "MJ/m2"):
        found = function(source)
        least = found.worst_month_mean if function is hg.stats else found.global_radiation.min()
        np.testing.assert_allclose(least, TRUE.min(), 1e-5)


def test_tilting():
    for source in in_every_form("radiation", TRUE, "MJ/m2"):
        np.testing.assert_allclose(np.ravel(hg.tilt(source, 0).tilted_radiation), TRUE, 1e-3)


def test_results_show_as_tables_in_a_notebook_and_names_stay_text():
    rows = {"station": "<b>x</b>", "month": range(1, 13), "lat": LAT, "lon": 8, "radiation": TRUE}
    shown = hg.site("<b>x</b>", pd.DataFrame(rows))._repr_html_()
    assert "<b>" not in shown and f"<td>{TRUE[0]:.2f}</td>" in shown


def test_stations_and_saved_models():
    frame = pd.DataFrame({"month": range(1, 13), "lat": LAT, "sunshine": HOURS, "radiation": TRUE})
    frame.to_csv("both.csv", index=False)
    for source in (frame, "both.csv", hg.read_stations(frame)):
        np.testing.assert_allclose(hg.fit(source).pooled.coefficients, [0.25, 0.5], atol=1e-4)
        assert hg.compare(source).rmse["fao56"] < 1e-4
    hg.write(hg.fit(frame), "fit.json")
    np.testing.assert_allclose(hg.estimate(frame, "fit.json").global_radiation[0], TRUE, 1e-4)


def test_year_and_annual_are_one_word(sample):
    hg.write(hg.estimate(sample).isel(lat=slice(40, 44), lon=slice(60, 64)), "h.nc")
    xr.testing.assert_identical(hg.aggregate("h.nc", "annual"), hg.aggregate("h.nc", "year"))
    tables = []
    for word in ("year", "annual"):
        hg.export("h.nc", "z.csv", zones="states", by=word, per=word)
        tables.append(pd.read_csv("z.csv"))
    pd.testing.assert_frame_equal(*tables)


def test_bare_numbers_are_refused():
    with pytest.raises(hg.HeliogridError, match="no places or dates"):
        hg.estimate(HOURS)
