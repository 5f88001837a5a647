"""Grids that are given beside one another, or with an option, and must not be misplaced."""

import warnings

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from textbook import normals, sun

import heliogrid as hg


def geotiff(name, crs, transform):
    profile = {"crs": crs, "transform": rasterio.Affine(*transform), "dtype": "float32"}
    with rasterio.open(name, "w", "GTiff", 4, 4, 12, **profile) as file:
        file.write(np.full((12, 4, 4), 18, "f4"))
        file.units = ["MJ/m2/day"] * 12


DEGREES, METRES = (0.5, 0, 10, 0, -0.5, 10), (1000, 0, 500_000, 0, -1000, 1_000_000)


@pytest.mark.parametrize(
    ("own", "transform"), [("EPSG:4326", DEGREES), (None, DEGREES), ("EPSG:32632", METRES)]
)
def test_a_crs_that_contradicts_the_file_is_refused(refused, own, transform):
    geotiff("in.tif", own, transform)
    refused("does not reproject", "export", "in.tif", "--crs", "EPSG:32633", "-o", "out.tif")


def test_a_result_in_degrees_is_not_relabelled(refused):
    hg.write(hg.estimate(normals()), "h.nc")
    refused("does not reproject", "export", "h.nc", "--crs", "EPSG:32633", "-o", "out.tif")
    with pytest.raises(hg.HeliogridError, match="does not reproject"):
        hg.estimate(normals(), crs="EPSG:32633")


@pytest.mark.parametrize(
    ("own", "given", "transform"),
    [
        ("EPSG:4326", "EPSG:4326", DEGREES),
        ("EPSG:32633", "+proj=utm +zone=33 +datum=WGS84", METRES),
        (None, "EPSG:32633", METRES),
    ],
)
def test_a_crs_that_agrees_with_the_file_is_taken(cli, own, given, transform):
    geotiff("in.tif", own, transform)
    assert cli("export", "in.tif", "--crs", given, "-o", "out.tif").code == 0
    with rasterio.open("out.tif") as file:
        assert file.transform.almost_equals(rasterio.Affine(*transform))


def angles(values, lon, lat=(8.0, 9.0)):
    return xr.DataArray(np.tile(values, (len(lat), 1)), {"lat": list(lat), "lon": lon})


RESULT = {"lat": np.array([8.25, 8.75]), "lon": np.array([10.0, 11.0])}


def test_azimuths_either_side_of_north_face_north():
    result = hg.estimate(normals(**RESULT))
    with warnings.catch_warnings(action="error", category=hg.HeliogridWarning):
        found = hg.tilt(result, 40, azimuth=angles([355.0, 5.0, 355.0], [9.5, 10.5, 11.5]))
    north = hg.tilt(result, 40, azimuth=0)
    np.testing.assert_allclose(found.tilted_radiation, north.tilted_radiation, rtol=1e-4)


def test_a_plane_finer_than_the_radiation_is_sampled_with_a_warning():
    fine = angles(np.full(21, 20.0), np.linspace(9.5, 11.5, 21))
    for plane in ({"slope": fine}, {"azimuth": fine}):
        with pytest.warns(hg.HeliogridWarning, match="finer than the radiation"):
            hg.tilt(hg.estimate(normals(**RESULT)), **plane)


MONTHS = pd.date_range("2001", periods=240, freq="MS")
CELLS = {"lat": np.arange(5.5, 12), "lon": np.arange(7.5, 14)}
STATIONS = [(6.2, 8.1), (7.4, 12.6), (8.5, 10.5), (10.1, 8.7), (10.8, 12.2), (9.0, 13.0)]


def true_hours(time, lat):
    """Sunshine with seasons, a slope to the north, and a gain of 0.5 h a decade."""
    years = (time.year.values - 2010.5)[:, None]
    return 6 + np.cos(time.month.values * np.pi / 6)[:, None] + 0.2 * (lat - 9) + 0.05 * years


def station_normals(stations, name, convert):
    rows = []
    for number, (lat, lon) in enumerate(stations):
        months = convert(true_hours(MONTHS, np.array([lat])), lat).reshape(20, 12).mean(axis=0)
        place = {"station": f"s{number}", "lat": lat, "lon": lon}
        rows.append(pd.DataFrame({**place, "month": range(1, 13), name: months}))
    return pd.concat(rows)


def as_radiation(hours, lat):
    above = np.stack([sun(lat, day)[0] for day in MONTHS.day_of_year + 15]).reshape(hours.shape)
    return (0.25 + 0.04 * hours) * above


@pytest.mark.parametrize("count", [1, 6])
@pytest.mark.parametrize("quantity", ["sunshine", "radiation"])
def test_normals_adjust_a_background_and_keep_its_steps_and_trend(count, quantity):
    convert = as_radiation if quantity == "radiation" else lambda hours, lat: hours
    true = convert(true_hours(MONTHS, CELLS["lat"]), CELLS["lat"])[:, :, None] + 0 * CELLS["lon"]
    units = "MJ/m2/day" if quantity == "radiation" else "h/day"
    biased = xr.DataArray(1.15 * true, {"time": MONTHS, **CELLS}, None, quantity, {"units": units})
    stations = station_normals(STATIONS[:count], quantity, convert)
    found = hg.grid_stations(
        stations,
        (8, 6, 13, 11),
        resolution=1,
        background=biased,
        quantity=quantity,
        max_distance=2000,
    )
    field = found[next(iter(found))]
    np.testing.assert_array_equal(field.time, MONTHS)
    np.testing.assert_allclose(field, true[:, 1:-1, 1:-1], rtol=0.03)
    years = field.groupby("time.year").mean().mean(["lat", "lon"])
    expected = biased.groupby("time.year").mean().mean(["lat", "lon"])
    assert float(years[-1] - years[0]) == pytest.approx(float(expected[-1] - expected[0]), rel=0.02)
    hg.write(found, "adjusted.nc")
    assert xr.load_dataset("adjusted.nc").time_bnds.shape == (240, 2)


def test_a_sunless_day_of_the_background_stays_sunless():
    days = pd.date_range("2001", "2002-12-31")
    hours = np.where(days.day % 5 == 0, 0, 8.0)[:, None, None] + np.zeros((7, 7))
    background = xr.DataArray(hours, {"time": days, **CELLS}, None, "sunshine", {"units": "h"})
    stations = station_normals(STATIONS, "sunshine", lambda hours, lat: 0 * hours + 7 + lat / 100)
    found = hg.grid_stations(stations, (8, 6, 13, 11), resolution=1, background=background).sunshine
    assert (found[days.day % 5 == 0] == 0).all()
    np.testing.assert_allclose(found.groupby("time.month").mean(), 7.09, atol=0.05)
