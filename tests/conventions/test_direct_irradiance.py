"""Sunshine from direct irradiance, whether that faces the sun or lies on the horizontal."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import above_the_air, at_centre, small, sun

import heliogrid as hg

ENDS = pd.date_range("2019-03-01 01:00", periods=96, freq="h")
DNI = np.array([800, 135, 105, 400])
"""W m-2, all through each of four days. The third is under the WMO's 120."""


def on_the_horizontal(lat=12.0, ends=ENDS, minutes=60):
    """Mean W m-2 over the minutes up to each end: DNI times pvlib's cos(zenith)."""
    normal = 1367 * (1 + 0.033 * np.cos(2 * np.pi * ends.day_of_year.values / 365))
    return DNI.repeat(24) * above_the_air(ends, lat, minutes=minutes) / (minutes * 60e-6) / normal


def sunshine(lat=12.0, first=60):
    return np.where(DNI > 120, sun(lat, first + np.arange(4))[1], 0)


def derived(data, **options):
    data.to_netcdf("in.nc")
    return hg.open_sunshine("in.nc", derive_from="dni", **options)


MEANS = on_the_horizontal()
RUNNING = MEANS.reshape(4, 24).cumsum(axis=1).ravel()
FORMS = {
    "ERA5": small(MEANS * 3600, ENDS, "fdir", units="J m**-2"),
    "running totals": small(RUNNING * 3600, ENDS, "fdir", units="J m**-2"),
    "ERA5's mean rate": small(MEANS, ENDS, "avg_sdirswrf", units="W m**-2", GRIB_stepType="avg"),
    "CAMS": small(MEANS, ENDS, "BHI", units="Wh/m2"),
    "means": small(MEANS, ENDS, "SID", units="W m-2", cell_methods="time: mean"),
    "by CF's name": small(
        MEANS * 3600,
        ENDS,
        "x",
        units="J m-2",
        standard_name="surface_direct_downwelling_shortwave_flux_in_air",
    ),
    "by its long name": small(
        MEANS * 3600,
        ENDS,
        "x",
        units="J m-2",
        long_name="Total sky direct solar radiation at surface",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_direct_light_on_the_horizontal_is_turned_to_face_the_sun(form):
    found = derived(FORMS[form])
    # Weak light may miss the threshold in the minutes after sunrise and before sunset.
    np.testing.assert_allclose(at_centre(found)[[0, 2, 3]], sunshine()[[0, 2, 3]], atol=0.1)
    assert sunshine()[1] - 1 < at_centre(found)[1] <= sunshine()[1] + 0.01
    assert "cosine" in hg.estimate(found).attrs["sunshine_derivation"]


def test_instants_on_the_horizontal():
    data = small(on_the_horizontal(minutes=1), ENDS, "SWDDIR", units="W m-2")
    np.testing.assert_allclose(at_centre(derived(data))[[0, 2]], sunshine()[[0, 2]], atol=0.6)


@pytest.mark.parametrize(
    ("lat", "start", "day"), [(55.0, "2019-12-10", 344), (78.0, "2019-06-10", 161)]
)
def test_a_low_sun_and_the_midnight_sun_shine(lat, start, day):
    ends = pd.date_range(start, periods=96, freq="h")
    data = small(on_the_horizontal(lat, ends) * 3600, ends, "fdir", units="J m-2")
    found = derived(data.assign_coords(lat=data.lat + lat - 12))[:, 1, 1]
    np.testing.assert_allclose(found[[0, 2, 3]], sunshine(lat, day)[[0, 2, 3]], atol=0.15)


def test_noise_at_dawn_and_by_night_is_no_sunshine_and_a_gap_is_missing():
    noise = np.full(96, 0.5 * 3600)
    noise[36] = np.nan
    days = at_centre(
        derived(small(MEANS * 3600 * (DNI.repeat(24) > 500) + noise, ENDS, "fdir", units="J m-2"))
    )
    np.testing.assert_array_equal(days[1:], [np.nan, 0, 0])


def test_lazy_data_stays_lazy(no_compute):
    with no_compute():
        result = hg.estimate(FORMS["ERA5"].chunk(time=30, lat=2), derive_from="dni")
    loaded = hg.estimate(FORMS["ERA5"], derive_from="dni")
    np.testing.assert_allclose(result.global_radiation, loaded.global_radiation, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "long_name"),
    [("dsrp", "Direct solar radiation"), ("fdir", "Direct normal irradiance"), ("DNI", "")],
)
def test_what_faces_the_sun_is_preferred_and_not_converted(name, long_name):
    normal = small(100 * (MEANS > 20), ENDS, name, units="W m-2", long_name=long_name)
    both = xr.merge([normal * 1.3, FORMS["means"]], combine_attrs="drop_conflicts")
    both[name].attrs = normal.attrs
    assert "cosine" not in derived(both).attrs["sunshine_derivation"]


def test_normal_irradiance_under_a_horizontal_name_is_refused():
    with pytest.raises(hg.HeliogridError, match="name it dni"):
        derived(small(800 * 3600 * (MEANS > 0), ENDS, "fdir", units="J m-2"))


def test_a_plane_that_is_not_stated_gets_a_warning():
    with pytest.warns(hg.HeliogridWarning, match="does not say whether it faces the sun"):
        derived(small(800 * (MEANS > 20), ENDS, "direct", units="W m-2"), variable="direct")


@pytest.mark.parametrize("options", [(), ("--variable", "fdir")])
def test_the_advice_for_era5_gives_its_radiation(options, refused, cli):
    others = [FORMS["ERA5"].rename(name) * 1.2 for name in ("ssrd", "cdir")]
    xr.merge([FORMS["ERA5"], *others], combine_attrs="drop_conflicts").to_netcdf("era5.nc")
    refused("--from dni", "estimate", "era5.nc", *options, "-o", "h.nc")
    assert cli("estimate", "era5.nc", *options, "--from", "dni", "-o", "h.nc").code == 0
    found = at_centre(xr.load_dataset("h.nc").global_radiation)[[0, 2]]
    np.testing.assert_allclose(found, [0.75, 0.25] * sun(12, [60, 62])[0], rtol=0.01)


@pytest.mark.parametrize(("name", "words"), [("ssrd", "global"), ("cdir", "clear-sky")])
def test_other_radiation_is_not_direct(name, words):
    with pytest.raises(hg.HeliogridError, match=f"is {words} radiation"):
        derived(FORMS["ERA5"].rename(name))
