"""Another program's radiation, when its labels mislead."""

import numpy as np
import rasterio
from textbook import field_of


def test_an_undated_total_is_not_converted_as_a_day(cli):
    total = field_of(lambda month, lat, lon: 2000 + 0 * lat).global_radiation.isel(
        month=0, drop=True
    )
    total.rename("GHI").assign_attrs(units="kWh/m2").to_netcdf("year.nc")
    for options, expected in (([], 2000), (["--output-units", "W/m2"], 2000e3 / 8760)):
        assert cli("export", "year.nc", *options, "-o", "h.tif").code == 0
        with rasterio.open("h.tif") as raster:
            np.testing.assert_allclose(raster.read(), expected, rtol=1e-6)


def test_the_user_can_say_what_the_units_are(cli):
    stale = field_of(lambda month, lat, lon: 5 + 0 * lat).global_radiation.rename("ghi")
    stale.assign_attrs(units="W/m2").to_netcdf("h.nc")
    assert cli("export", "h.nc", "--radiation-units", "kWh/m2", "-o", "h.tif").code == 0
    with rasterio.open("h.tif") as raster:
        np.testing.assert_allclose(raster.read(), 18, rtol=1e-6)
