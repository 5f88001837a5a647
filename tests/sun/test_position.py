import numpy as np
import pandas as pd
import pvlib
import pytest

import heliogrid as hg
from heliogrid.sun import atmosphere

SITES = {
    "Bamenda": (5.96, 10.15),
    "Bertoua": (4.58, 13.68),
    "Douala": (4.06, 9.71),
    "Ngaoundere": (7.32, 13.58),
    "Yaounde": (3.87, 11.51),
    "Maroua": (10.59, 14.32),
    "Mubi": (10.27, 13.27),
    "Onne": (4.77, 7.17),
    "Yola": (9.23, 12.47),
    "Sydney": (-33.9, 151.2),
}
YEAR = pd.date_range("2024", "2025", freq="437min", tz="UTC")


@pytest.mark.parametrize("site", SITES.values(), ids=SITES)
def test_within_a_degree_of_spa(site):
    spa = pvlib.solarposition.spa_python(YEAR, *site)
    sun = hg.solar_position(YEAR, *site, slope=25, azimuth=120).compute()
    np.testing.assert_allclose(sun.height, spa.elevation, atol=1)
    sideways = ((sun.azimuth.values - spa.azimuth + 180) % 360 - 180) * np.cos(
        np.radians(spa.elevation)
    )
    assert np.abs(sideways).max() < 1
    np.testing.assert_allclose(
        sun.incidence, pvlib.irradiance.aoi(25, 120, spa.zenith, spa.azimuth), atol=1
    )
    np.testing.assert_allclose(sun.equation_of_time, spa.equation_of_time, atol=1)


@pytest.mark.parametrize(("date", "bearing"), [("2024-06-21", 0), ("2024-12-21", 180)])
def test_noon_sun_at_douala(date, bearing):
    sun = hg.solar_position(
        pd.date_range(f"{date} 11:00", periods=2400, freq="s"), 4.06, 9.71
    ).compute()
    noon = sun.isel(time=int(np.argmax(sun.height.values)))
    assert np.cos(np.radians(noon.azimuth - bearing)) > 0.9999
    assert float(noon.solar_time) == pytest.approx(12, abs=0.01)


def test_the_papers_equations_3_and_12_agree():
    sun = hg.solar_position(YEAR, 7.32, 13.58, slope=30, azimuth=220).compute()
    j = np.radians(360 * YEAR.day_of_year.values / 366)
    paper = (
        0.0002 + 0.4197 * np.cos(j) - 7.3509 * np.sin(j) - 3.2265 * np.cos(2 * j)
        - 9.3912 * np.sin(2 * j) - 0.0903 * np.cos(3 * j) - 0.3361 * np.sin(3 * j)
    )  # fmt: skip
    np.testing.assert_allclose(sun.equation_of_time, paper, atol=1)
    d, w, f, i, g = map(np.radians, (sun.declination, sun.hour_angle, 7.32, 30, 220 - 180))
    sin, cos = np.sin, np.cos
    cosine = (
        sin(d) * sin(f) * cos(i)
        - sin(d) * cos(f) * sin(i) * cos(g)
        + cos(d) * cos(f) * cos(i) * cos(w)
        + cos(d) * sin(f) * sin(i) * cos(g) * cos(w)
        + cos(d) * sin(i) * sin(g) * sin(w)
    )
    np.testing.assert_allclose(np.cos(np.radians(sun.incidence)), cosine, atol=1e-9)


def test_lazy_on_a_grid_and_true_to_time_zones(no_compute):
    with no_compute():
        sun = hg.solar_position(
            ["2024-03-01T13:00+01:00", "2024-03-01T12:00Z"], [0, 60], [0, 10, 20]
        )
    assert sun.height.sizes == {"time": 2, "lat": 2, "lon": 3}
    np.testing.assert_array_equal(sun.height[0], sun.height[1])
    np.testing.assert_allclose(sun.air_mass, 1 / np.sin(np.radians(sun.height)), rtol=0.01)


def test_atmosphere_is_pvlibs():
    lat, lon = np.random.default_rng(0).uniform([-89, -179], [89, 179], (12, 2)).T
    months = pd.date_range("2021", periods=12, freq="MS")
    linke = [
        pvlib.clearsky.lookup_linke_turbidity(months, *at, interp_turbidity=False)
        for at in zip(lat, lon, strict=True)
    ]
    np.testing.assert_array_equal(atmosphere.linke_turbidity(lat, lon).T, linke)
    assert atmosphere.altitude(lat, lon).tolist() == list(
        map(pvlib.location.lookup_altitude, lat, lon)
    )
