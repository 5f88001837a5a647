import numpy as np
import pytest
import xarray as xr
from textbook import LAT, LON, daily, normals

import heliogrid as hg


def intercept(sunshine, a):
    result = hg.estimate(sunshine, coefficients=(a, 0), include=["clearness_index"])
    return result.clearness_index.compute()


def plane(lat, lon):
    grid = xr.Dataset(coords={"lat": lat, "lon": lon})
    return 0.2 + 0.01 * grid.lat + 0.005 * grid.lon


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    "a",
    [
        plane(LAT, LON),
        plane(LAT[::-1], LON).T,
        plane(LAT.astype("f4") + 1e-5, LON),
        plane(np.arange(0.0, 20, 2), np.arange(0.0, 20, 3)).rename(lat="latitude", lon="longitude"),
    ],
)
def test_a_coefficient_grid_is_matched_or_regridded_and_never_crops(a, lazy):
    sunshine = daily(3).chunk(lat=7) if lazy else daily(3)
    np.testing.assert_allclose(
        intercept(sunshine, a), plane(LAT, LON).expand_dims(time=3), atol=1e-6
    )


def test_a_grid_that_falls_short_is_refused():
    with pytest.raises(hg.HeliogridError, match="beyond the grid"):
        intercept(daily(3), plane(LAT[:5], LON))


def test_monthly_coefficients_follow_dates_and_months():
    a = xr.DataArray(np.arange(12, 0, -1) / 20, {"month": np.arange(12, 0, -1)})
    days = daily(40)
    np.testing.assert_allclose(intercept(days, a)[:, 0, 0], days.time.dt.month / 20, rtol=1e-6)
    np.testing.assert_allclose(intercept(normals()[[7, 2]], a)[:, 0, 0], [0.4, 0.15], rtol=1e-6)


@pytest.mark.parametrize("coefficients", [(0.2,), (1, 2, 3, 4, 5), (0.2, np.nan), "ab"])
def test_unusable_coefficients(coefficients):
    with pytest.raises(hg.HeliogridError, match="two to four"):
        hg.estimate(daily(2), coefficients=coefficients)
