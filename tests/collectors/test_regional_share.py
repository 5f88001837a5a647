"""The West African diffuse fraction, and the interval on the plane."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import daily, rmse, sun, sun_by_month

import heliogrid as hg


def share(lat, lon, **options):
    half = xr.DataArray(sun_by_month(np.array(lat))[0] / 2, {"month": range(1, 13), "lat": lat})
    found = hg.tilt(half.expand_dims(lon=lon), **options)
    return (found.diffuse_radiation / found.global_radiation).sel(
        month=3
    ), found.diffuse_correlation


def test_it_is_the_default_in_its_region_and_fades_to_erbs_without_a_step():
    inside, name = share([2.0, 13.9], [2.7, 16.2])
    np.testing.assert_allclose(inside, 1.185 - 1.182 / 2, atol=0.003)
    assert name == "west-africa, for a month"
    outside, name = share([7.0, 45.0], [40.0, 290.0])
    xr.testing.assert_equal(outside, share([7.0, 45.0], [40.0, 290.0], correlation="erbs")[0])
    assert name == "erbs, for a month"
    across, name = share(np.arange(-10, 30, 0.25), np.arange(0, 35, 0.25))
    assert max(abs(across.diff(dim)).max() for dim in across.dims) < 0.02
    assert "west-africa" in name and "erbs" in name
    with pytest.warns(hg.HeliogridWarning, match="outside its region"):
        np.testing.assert_allclose(share([7.0], [40.0], correlation="west-africa")[0], inside[0, 0])


def test_the_monthly_line_is_that_of_the_measurements(shared):
    rows = pd.concat(map(pd.read_csv, shared.glob("ground/radiation_normals*.csv")))
    rows = rows.dropna(subset="diffuse")
    h0 = sun_by_month(rows.lat.to_numpy())[0][rows.month - 1, np.arange(len(rows))]
    k = rows.radiation / h0
    line = np.polyfit(k, rows.diffuse / rows.radiation, 1, w=rows.radiation)
    assert share([7.0], [7.0])[0].item() == pytest.approx(np.polyval(line, 0.5), abs=0.001)


def test_days_are_no_worse_than_erbs_at_either_station(shared):
    path = shared / "ground/radiation_daily.csv"
    measured = pd.read_csv(path, parse_dates=["date"]).set_index(["station", "date"]).diffuse
    table = hg.read_stations(path)
    for name in ("Navrongo", "Sunyani"):
        regional, erbs = (
            hg.tilt(table, correlation=c).diffuse_radiation.sel(station=name).to_series()
            for c in (None, "erbs")
        )
        assert rmse(regional - measured[name], 0) < rmse(erbs - measured[name], 0)


def test_the_interval_is_carried_to_the_plane_and_the_yield(cli, sample, cf_problems):
    cli("estimate", sample, "--model", "cameroon-nigeria", "--region", "9,4,11,6", "-o", "h.nc")
    assert cli("tilt", "h.nc", "--slope", 25, "-o", "t.nc").code == 0
    given, found = xr.load_dataset("h.nc"), xr.load_dataset("t.nc")
    for bound in ("lower", "upper"):
        alone = hg.tilt(given[f"global_radiation_{bound}"].rename("radiation"), 25)
        for name in ("global_radiation", "tilted_radiation", "pv_yield"):
            np.testing.assert_allclose(found[f"{name}_{bound}"], alone[name], rtol=1e-5)
    assert cf_problems("t.nc") == []
    for row in json.loads(cli("tilt", "h.nc", "--lat", 5, "--lon", 10, "--json").out)[:13]:
        assert row["Ed_lower"] < row["Ed"] < row["Ed_upper"]


@pytest.mark.parametrize("name", ["h.csv", "h.xlsx"])
def test_a_tables_interval_is_carried_too(cli, name):
    cli("estimate", "onne", "--model", "cameroon-nigeria", "-o", name)
    assert cli("tilt", name, "-o", "t.csv").code == 0
    found = pd.read_csv("t.csv")
    assert (found.pv_yield_lower < found.pv_yield).all() and (
        found.pv_yield < found.pv_yield_upper
    ).all()


def test_february_has_its_leap_day(cli):
    days = daily(366, "2020-01-01")[:, 0, 0]
    radiation = sun(float(days.lat), np.arange(1, 367))[0] / 2
    pd.DataFrame({"date": days.time, "lat": float(days.lat), "radiation": radiation}).to_csv(
        "t.csv", index=False
    )
    rows = json.loads(cli("tilt", "t.csv", "--slope", 0, "--json").out)
    assert rows[1]["Hm"] == pytest.approx(radiation[31:60].sum() / 3.6)
    assert rows[13]["Hm"] == pytest.approx(radiation.sum() / 3.6)
