"""Maps read slab by slab inside the kernel equal maps placed on the whole grid first."""

import numpy as np
import pytest
import xarray as xr
from textbook import daily

import heliogrid as hg
from heliogrid.arrays import slabs


@pytest.mark.parametrize("name", ["cameroon-nigeria", "published-stations"])
@pytest.mark.parametrize("curvilinear", [False, True])
def test_the_quick_path_equals_the_plain_one(name, curvilinear, monkeypatch):
    monkeypatch.setattr(slabs, "_SLAB_VALUES", 300)
    hours = daily(40, lat=np.linspace(-40, 40, 31), lon=np.linspace(-50, 60, 23)) * 0.9
    if curvilinear:
        lat, lon = xr.broadcast(hours.lat + hours.lon / 50, hours.lon)
        hours = hours.rename(lat="y", lon="x").drop_vars(["y", "x"])
        hours = hours.assign_coords(
            lat=(("y", "x"), lat.values), lon=(("y", "x"), lon.transpose(*lat.dims).values)
        )
    options = {"units": "h/day", "include": ["quality_flag"]}
    quick = hg.estimate(hours.chunk(time=25), name, **options).compute()
    plain = hg.estimate(hours.transpose(..., "time"), name, **options).transpose("time", ...)
    xr.testing.assert_allclose(quick, plain, rtol=2e-6, atol=1e-5)
