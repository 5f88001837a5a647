"""Planes under Hay and Davies's sky, and the yield of a system."""

import json

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from textbook import MONTH_DAYS, field_of, sun, sun_by_month

import heliogrid as hg
from heliogrid.collectors.air import air_on
from heliogrid.collectors.hours import light_on_plane, spread
from heliogrid.collectors.system import choose_system
from heliogrid.conventions.space.axes import find_axes
from heliogrid.models.placement import Footprint
from heliogrid.sun.position import direction

ANGLES = np.arange(-179.75, 180, 0.5)  # two minutes apart
PLANES = [(0, 180), (15, 180), (30, 0), (45, 100), (90, 270)]


def one_day(lat, day, clearness, **options):
    given = xr.DataArray(clearness * sun(lat, day)[0], {"lat": lat, "dayofyear": day})
    return hg.tilt(given, **options).squeeze()


def by_pvlib(lat, day, found, slope, azimuth, mounting):
    """MJ/m² and kWh/kWp, by Collares-Pereira and Rabl's equations and pvlib's models alone."""
    phi, omega = np.radians(lat), np.radians(ANGLES)
    declination = pvlib.solarposition.declination_cooper69(day)
    sunset = np.arccos(-np.tan(phi) * np.tan(declination))
    omega = omega[np.abs(omega) < sunset]
    rd, season = np.cos(omega) - np.cos(sunset), np.sin(sunset - np.pi / 3)
    rt = rd * (0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * np.cos(omega))
    ghi = float(found.global_radiation) * 1e6 / 120 * rt / rt.sum()
    dhi = np.minimum(float(found.diffuse_radiation) * 1e6 / 120 * rd / rd.sum(), ghi)
    zenith = pvlib.solarposition.solar_zenith_analytical(phi, omega, declination)
    bearing = pvlib.solarposition.solar_azimuth_analytical(phi, omega, declination, zenith)
    position = np.degrees(zenith), np.degrees(bearing)
    dni, extra = (ghi - dhi) / np.cos(zenith), 1367 * (1 + 0.033 * np.cos(2 * np.pi * day / 365))
    light = pvlib.irradiance.get_total_irradiance(
        slope, azimuth, *position, dni, ghi, dhi, extra, albedo=0.2, model="haydavies"
    )
    dome = dhi * (1 - dni / extra) * (1 + np.cos(np.radians(slope))) / 2
    ground, total = light["poa_ground_diffuse"], light["poa_global"]
    glass = pvlib.iam.martin_ruiz_diffuse(slope)
    of_sky, of_ground = glass.values() if isinstance(glass, dict) else glass
    of_beam = pvlib.iam.martin_ruiz(pvlib.irradiance.aoi(slope, azimuth, *position))
    used = (total - dome - ground) * of_beam + dome * of_sky + ground * of_ground
    air = 28 + 8 * np.sin(np.pi * (4 + np.degrees(omega) / 15) / 12)
    sandia = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][mounting]
    cells = pvlib.temperature.sapm_cell(total, air, 2, **sandia)
    return total.sum() * 120e-6, pvlib.pvsystem.pvwatts_dc(used, cells, 0.9, -0.004).sum() / 30


@pytest.mark.parametrize(("slope", "azimuth"), PLANES)
@pytest.mark.parametrize(
    ("lat", "day", "system", "mounting"),
    [(10, 20, "ground", "open_rack_glass_polymer"), (-35, 300, "roof", "close_mount_glass_glass")],
)
def test_a_day_matches_pvlib_minute_by_minute(lat, day, system, mounting, slope, azimuth):
    options = {"system": system, "losses": 10, "temperature": (20, 36)}
    found = one_day(lat, day, 0.6, slope=slope, azimuth=azimuth, **options)
    light, energy = by_pvlib(lat, day, found, slope, azimuth, mounting)
    assert float(found.tilted_radiation) == pytest.approx(light, rel=4e-3)
    assert float(found.pv_yield) == pytest.approx(energy, rel=6e-3)


@pytest.mark.parametrize("sky", ["hay-davies", "liu-jordan"])
@pytest.mark.parametrize("options", [{"system": "roof"}, {"performance_ratio": 0.8}])
def test_the_hours_add_up_to_the_day(sky, options):
    rng = np.random.default_rng(0)
    for lat, day, clearness, slope, azimuth in rng.uniform(
        [-55, 1, 0.1, 0, 0], [55, 365, 0.75, 60, 360], (12, 5)
    ):
        day, air = int(day), None if sky == "liu-jordan" and "system" not in options else (20, 36)
        plane = {"slope": slope, "azimuth": azimuth, "transposition": sky, "temperature": air}
        found = one_day(lat, day, clearness, **plane, **options)
        declination = 23.45 * np.sin(2 * np.pi * (284 + day) / 365)
        totals = [found[f"{name}_radiation"].values * 1e6 / 120 for name in ("global", "diffuse")]
        ghi, dhi = spread(*totals, lat, declination, ANGLES, sky)
        np.testing.assert_allclose([ghi.sum(), dhi.sum()], totals)
        assert (dhi >= 0).all() and (ghi >= dhi).all()
        position = direction(lat, declination, ANGLES)
        dni = (ghi - dhi) / np.maximum(position[2], 1e-9)
        extra = 1367 * (1 + 0.033 * np.cos(2 * np.pi * day / 365))
        light = light_on_plane(ghi, dni, dhi, position, extra, slope, azimuth, 0.2, sky)
        course = 28 + 8 * np.sin(np.radians(ANGLES + 60))
        power = choose_system(**options, temperature=air).power(light, course)
        np.testing.assert_allclose(found.tilted_radiation, light.incident.sum() * 120e-6, 5e-3)
        np.testing.assert_allclose(found.pv_yield, power.sum() / 30, 6e-3)


def test_a_month_is_the_mean_of_days_with_its_sky():
    """Each day has the month's clearness and, by Erbs's daily form, its own diffuse fraction."""
    lat = np.array([-40.0, 3, 12, 52])
    months = xr.DataArray(0.5 * sun_by_month(lat)[0], {"month": np.arange(1, 13), "lat": lat})
    options = {"slope": 50, "azimuth": 120, "albedo": 0}
    found = hg.tilt(months, **options)
    share = (found.diffuse_radiation / months).values[np.repeat(np.arange(12), MONTH_DAYS)]
    day = np.arange(1, 366)[:, None, None]
    total = 0.5 * sun(lat[:, None], day)[0] * 1e6 / 120
    declination = 23.45 * np.sin(2 * np.pi * (284 + day) / 365)
    ghi, dhi = spread(total, total * share[..., None], lat[:, None], declination, ANGLES)
    position = direction(lat[:, None], declination, ANGLES)
    dni, extra = (
        (ghi - dhi) / np.maximum(position[2], 1e-9),
        1367 + 45 * np.cos(2 * np.pi * day / 365),
    )
    days = light_on_plane(ghi, dni, dhi, position, extra, 50, 120, 0).incident.sum(-1) * 120e-6
    means = np.add.reduceat(days, np.cumsum(MONTH_DAYS) - MONTH_DAYS) / MONTH_DAYS[:, None]
    np.testing.assert_allclose(found.tilted_radiation, means, rtol=4e-3)


@pytest.mark.parametrize("station", ["Navrongo", "Sunyani"])
def test_planes_from_monthly_means_against_perez_on_measured_hours(shared, station):
    hours = pd.read_csv(shared / "ground/radiation_hourly.csv").query("station == @station")
    hours.index = pd.DatetimeIndex(hours.time, tz="UTC") + pd.Timedelta("30min")
    lat, lon = hours.lat.iloc[0], hours.lon.iloc[0]
    position = pvlib.solarposition.get_solarposition(hours.index, lat, lon)
    # Perez's model works from the beam and the diffuse, so the monthly means are of their sum.
    # At Navrongo the third instrument, for the global, reads 1.9 % above it.
    ghi = hours.dni * np.cos(np.radians(position.zenith)).clip(0) + hours.dhi
    months = ghi.groupby(hours.index.month.rename("month"))
    means = (months.mean() * 0.0864).to_xarray().assign_coords(lat=lat, lon=lon)
    sky = position.apparent_zenith, position.azimuth, hours.dni, ghi, hours.dhi
    extra = pvlib.irradiance.get_extra_radiation(hours.index)
    cases = [(30, [0], 2), (30, [180], 2), (30, [90, 270], 2), (90, [90, 270], 9)]
    for slope, azimuths, percent in cases:
        found = measured = 0
        for azimuth in azimuths:
            days = hg.tilt(means, slope, azimuth=azimuth).tilted_radiation.values
            found += days @ months.count() / 24
            light = pvlib.irradiance.get_total_irradiance(
                slope, azimuth, *sky, extra, albedo=0.2, model="perez"
            )
            measured += light.poa_global.sum() * 0.0036
        assert found == pytest.approx(measured, rel=percent / 100), (slope, azimuths)


def grid(lat=(4.0, 7, 10), lon=(9.0, 11, 13)):
    flat = field_of(lambda month, lat, lon: 18 + 0 * (month + lat + lon), list(lat), list(lon))
    return flat.astype("f4")


def air_grid(**fields):
    coords = {"month": np.arange(1, 13), "lat": np.arange(2.0, 13), "lon": np.arange(7.0, 16)}
    ones = xr.DataArray(np.ones((12, 11, 9)), coords)
    return xr.Dataset({k: (ones * v).assign_attrs(units=units) for k, (v, units) in fields.items()})


def monthly_air(lat, lon):
    point = xr.DataArray(0.0, {"lat": lat, "lon": lon})
    return np.stack(air_on(Footprint(point, find_axes(point))))


def test_the_climatology_is_crus_at_each_places_height(shared):
    cru = xr.load_dataset(shared / "grids/temperature_cru.nc")
    height = xr.load_dataset(shared / "grids/elevation_wfdei.nc").elevation
    for lat, lon in [(12.25, 8.75), (6.25, 10.25), (4.25, 9.25), (7.25, 13.75)]:
        cell = cru.sel(lat=lat, lon=lon)
        above = pvlib.location.lookup_altitude(lat, lon) - float(height.sel(lat=lat, lon=lon))
        expected = np.stack([cell.tmin, cell.tmax]) + 0.6 - 0.0065 * above
        np.testing.assert_allclose(monthly_air(lat, lon), expected, atol=0.3 + 0.005 * abs(above))
    # Mount Cameroon stands 3 km above Douala, 60 km away.
    assert (monthly_air(4.05, 9.7)[1] - monthly_air(4.22, 9.17)[1] > 6).all()


def test_a_system_is_lazy_and_the_same_in_any_blocks(no_compute):
    for temperature in (None, air_grid(tmin=(20, "degC"), tmax=(30, "degC"))):
        lazy = temperature and temperature.chunk(month=4)
        with no_compute():
            found = hg.tilt(
                grid().chunk(month=5, lat=2), "optimal", system="roof", temperature=lazy
            )
        whole = hg.tilt(grid(), "optimal", system="roof", temperature=temperature)
        xr.testing.assert_allclose(found.compute(), whole, rtol=1e-5)
        assert whole.pv_yield.notnull().all()


def test_a_system_from_pole_to_pole():
    lat = np.array([-90, -70, -3, 0, 23, 66, 80, 90.0])
    given = xr.DataArray(0.6 * sun_by_month(lat)[0], {"month": np.arange(1, 13), "lat": lat})
    for slope, azimuth in [("optimal", None), *PLANES]:
        found = hg.tilt(given, slope, azimuth=azimuth, system="ground", temperature=(25, 25))
        assert (found.pv_yield >= 0).all()
        assert (found.pv_yield <= 0.86 * found.tilted_radiation / 3.6).all()


def test_temperature_in_any_form(cli):
    hg.write(grid(), "h.nc")
    expected = hg.tilt(grid(), 10, system="ground", temperature=(20, 30)).pv_yield
    air_grid(tasmin=(293.15, "K"), tasmax=(303.15, "K")).to_netcdf("kelvin.nc")
    air_grid(t2m=(298.15, "K")).to_netcdf("mean.nc")
    coast = air_grid(tmin=(20, "degC"), tmax=(30, "degC"))
    coast.where(coast.lon > 9).to_netcdf("coast.nc")
    table = pd.DataFrame({"month": range(1, 13), "lat": 7, "lon": 11, "tmin": 20, "tmax": 30})
    table.to_csv("air.csv", index=False)
    for given in ("20,30", "kelvin.nc", "mean.nc", "coast.nc", "air.csv"):
        air = "--system", "ground", "--temperature", given
        run = cli("tilt", "h.nc", "--slope", 10, *air, "-o", "t.nc")
        assert run.code == 0 and ("is a mean" in run.err) == (given == "mean.nc"), run.err
        found = xr.load_dataset("t.nc")
        np.testing.assert_allclose(found.pv_yield, expected, rtol=1e-5)
        assert found.air_temperature == given.replace("20,30", "20 to 30 °C")
        if given not in ("coast.nc", "air.csv"):
            continue
        place = json.loads(cli("site", "4,9", "--input", "h.nc", "--slope", 10, *air, "--json").out)
        year = MONTH_DAYS @ expected.values[:, 0, 0] / 365
        assert place["annual"]["pv_yield"] == pytest.approx(year, rel=1e-5)


def test_each_place_takes_the_nearest_station_and_its_own_month():
    rows = pd.DataFrame({"station": ["a", "b"], "lat": [4.1, 9.9], "lon": 9, "tmin": [10, 20]})
    rows = rows.merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    rows["tmax"] = rows.tmin + 5 + rows.month
    found = hg.tilt(grid((4.0, 10), (8.9, 9.1)), system="ground", temperature=rows).pv_yield
    for row, low in enumerate([10, 20]):
        air = low, low + 5 + np.arange(1, 13)
        own = hg.tilt(grid((4.0, 10), (8.9, 9.1)), system="ground", temperature=air).pv_yield
        np.testing.assert_allclose(found[:, row], own[:, row], rtol=1e-5)


def test_defaults_and_what_reports_state():
    assert hg.tilt(grid()).performance_ratio == 0.72
    assert hg.tilt(grid(), losses=10).system == "ground"
    near, far = hg.site("7,11", grid()), hg.site("41,11", grid((40.0, 41, 42)) * 0.4)
    assert (near.attrs["system"], near.attrs["system_losses_percent"]) == ("ground", 14)
    assert "14 % of other losses" in near.to_dict()["assumptions"]
    year = near.table.loc["annual"]
    assert near.attrs["performance_ratio"] == pytest.approx(
        3.6 * year.pv_yield / year.tilted_radiation
    )
    assert "performance ratio of 0.72" in far.to_dict()["assumptions"]
    np.testing.assert_allclose(far.table.pv_yield, far.table.tilted_radiation * 0.2, rtol=1e-6)
    # Tilting a tilted file again leaves no word of the first system.
    assert "system" not in hg.tilt(hg.tilt(grid(), system="roof")).attrs


def test_a_few_places_beyond_the_climatology_are_left_missing():
    with pytest.warns(hg.HeliogridWarning, match="3 of the 9 places"):
        found = hg.tilt(grid((12.0, 15, 18)), system="ground")
    assert found.pv_yield.isnull().all(["month", "lon"]).values.tolist() == [False, False, True]
    assert found.tilted_radiation.notnull().all()


def test_refusals(refused):
    hg.write(grid(), "h.nc")
    hg.write(grid((-20.0, -19, -18)), "far.nc")
    air = air_grid(tmin=(20, "degC"), tmax=(30, "degC"))
    air.to_netcdf("air.nc")
    air[["tmax"]].to_netcdf("half.nc")
    air.isel(month=slice(6)).to_netcdf("short.nc")
    air.where(air.lat > 11).to_netcdf("sea.nc")
    tilt, site = ("tilt", "h.nc", "-o", "t.nc"), ("site", "7,11", "--input", "h.nc")
    for command in (tilt, site, ("atlas", "h.nc", "-o", "a.html")):
        refused("0 to 100", *command, "--system", "ground", "--losses", 140)
        refused("Give one", *command, "--system", "roof", "--performance-ratio", 0.8)
        refused("includes the losses", *command, "--losses", 10, "--performance-ratio", 0.8)
        refused("ground, roof", *command, "--system", "pole")
        refused("hay-davies, liu-jordan", *command, "--transposition", "perez")
    refused("lowest first", *site, "--temperature", "33,22")
    refused("not a pair", *site, "--temperature", "25")
    refused("-90 to 60", *site, "--temperature", "295,305")
    refused("no such file", *site, "--temperature", "absent.nc")
    assert "--variable" not in refused("tmin and tmax", *site, "--temperature", "half.nc")
    refused("twelve months", *site, "--temperature", "short.nc")
    refused("no value here", *site, "--temperature", "sea.nc")
    refused("no value here", *tilt, "--lat", 7, "--lon", 11, "--temperature", "sea.nc")
    far = "tilt", "far.nc", "-o", "t.nc", "--system", "ground"
    refused("--temperature 22,33", *far)
    refused("outside the grid of --temperature", *far, "--temperature", "air.nc")
    refused("--temperature 22,33", "site", "-19,11", "--input", "far.nc", "--system", "roof")
    refused("air.nc", "tilt", "h.nc", "--temperature", "air.nc", "-o", "air.nc")
