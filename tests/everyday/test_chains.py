"""After any chain of everyday xarray, each function gives the right value, or a message.

The right value comes from the same chain, applied to radiation worked out by the textbook.
"""

import random
import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from textbook import MONTH_DAYS, daily, daily_radiation

import heliogrid as hg

LAT, LON = np.array([8.25, 8.75, 9.25]), np.array([10.25, 10.75, 11.25, 11.75])
HOURS = daily(3 * 365, "2001-01-01", LAT, LON)
TRUE = xr.DataArray(daily_radiation(HOURS), HOURS.coords)


@dataclass(frozen=True)
class Chain:
    """A result and the truth, after the same operations."""

    result: xr.Dataset | xr.DataArray
    true: xr.DataArray
    step: str = "day"
    mislabelled: bool = False
    """Its values are no longer daily means in MJ, so only a message is right."""
    difference: bool = False

    def then(self, operation, **changes):
        return replace(self, result=operation(self.result), true=operation(self.true), **changes)


def in_kwh_from_2002(data):
    return xr.concat([data.sel(time="2001"), data.sel(time=slice("2002", None)) / 3.6], "time")


def rejoined(data):
    return xr.concat([data.isel(time=slice(2)), data.isel(time=slice(2, None))], "time")


def is_dated(chain):
    return chain.step in ("day", "month", "year")


def has_months(chain):
    return chain.step in ("day", "month")


def is_grid(chain):
    return "lat" in chain.true.dims


def is_plain(chain):
    return not (chain.mislabelled or chain.difference)


def has_three_years(chain):
    return has_months(chain) and is_plain(chain) and chain.true.time.dt.year[0] == 2001


OPERATIONS = {
    # name: (when it applies, what it does, what it changes)
    "sel time": (is_dated, lambda d: d.sel(time=slice("2002", None)), {}),
    "sel lon": (is_grid, lambda d: d.sel(lon=slice(10.5, None)), {}),
    "north first": (is_grid, lambda d: d.sortby("lat", ascending=False), {}),
    "where": (is_grid, lambda d: d.where((d.lat < 9) | (d.lon < 11.5)), {}),
    "months": (has_months, lambda d: d.resample(time="MS").mean(), {"step": "month"}),
    "month ends": (has_months, lambda d: d.resample(time="ME").mean(), {"step": "month"}),
    "years": (has_months, lambda d: d.resample(time="YS").mean(), {"step": "year"}),
    "by month": (has_months, lambda d: d.groupby("time.month").mean(), {"step": "normal"}),
    "by year": (has_months, lambda d: d.groupby("time.year").mean(), {"step": "numbered"}),
    "by season": (has_months, lambda d: d.groupby("time.season").mean(), {"step": "season"}),
    "mean": (is_dated, lambda d: d.mean("time"), {"step": "none"}),
    "concat": (has_months, rejoined, {}),
    "area mean": (is_grid, lambda d: d.mean(["lat", "lon"]), {}),
    "derated": (is_plain, lambda d: d * 0.9, {}),
    "kWh": (is_plain, lambda d: d / 3.6, {"mislabelled": True}),
    "mixed units": (has_three_years, in_kwh_from_2002, {"mislabelled": True}),
    "yearly sums": (
        has_three_years,
        lambda d: d.resample(time="YS").sum(min_count=1),
        {"step": "year", "mislabelled": True},
    ),
    "anomaly": (
        has_three_years,
        lambda d: (d.groupby("time.month") - d.groupby("time.month").mean()).drop_vars("month"),
        {"difference": True},
    ),
}


def start(choose):
    """An estimate: loaded or lazy, fresh or reopened, whole or its one variable."""
    result = hg.estimate(HOURS.chunk(time=400) if choose([True, False]) else HOURS)
    if choose([True, False]):
        hg.write(result, "saved.nc")
        result = xr.load_dataset("saved.nc")
    return Chain(result.global_radiation if choose([True, False]) else result, TRUE)


def long_term_mean(chain):
    """Weighted by days, over (lat, lon) if it has them."""
    true = chain.true
    if chain.step == "month":
        true = true.weighted(true.time.dt.days_in_month).mean("time")
    elif chain.step == "normal":
        true = true.weighted(xr.DataArray(MONTH_DAYS, dims="month")).mean("month")
    true = true.mean([dim for dim in true.dims if dim not in ("lat", "lon")])
    return true.sortby("lat").transpose("lat", "lon").values if is_grid(chain) else true.values


def exported(chain):
    hg.export(chain.result, "h.tif", by="annual")
    with rasterio.open("h.tif") as raster:
        return raster.read(1)[::-1], long_term_mean(chain)


def at_a_point(chain):
    site = pd.DataFrame({"station": ["a"], "lat": [LAT[0]], "lon": [LON[-1]]})
    hg.export(chain.result, "h.csv", points=site, by="annual")
    return pd.read_csv("h.csv").global_radiation[0], long_term_mean(chain)[0, -1]


def mapped(chain):
    """The colour bar spans the values, and is centred if they are differences."""
    low, high = hg.plot_map(chain.result).axes[-1].get_xlim()
    values = long_term_mean(chain)
    assert (low == -high) == chain.difference
    assert high - low < 3 * np.nanmax(np.abs(values)) + 0.01
    return np.clip(values, low, high), values


def in_statistics(chain):
    found = hg.stats(chain.result).annual_mean
    return found.transpose(*sorted(found.dims)).values, long_term_mean(chain)


def on_the_level(chain):
    found = hg.tilt(chain.result, 0).tilted_radiation
    return np.sort(found.values, axis=None), np.sort(chain.true.values, axis=None)


def saved_and_read(chain):
    hg.write(chain.result, "again.nc")
    return in_statistics(replace(chain, result="again.nc"))


def at_a_site(chain):
    found = hg.site((LAT[0], LON[-1]), chain.result, performance_ratio=0.8)
    return found.table.global_radiation["annual"], long_term_mean(chain)[0, -1]


FUNCTIONS = {
    # function: whether it must give a value for a chain whose labels are true
    exported: is_grid,
    at_a_point: is_grid,
    mapped: is_grid,
    in_statistics: lambda chain: not (chain.difference and chain.result.chunks),
    on_the_level: lambda chain: is_grid(chain) and is_plain(chain),
    saved_and_read: lambda chain: True,
    at_a_site: lambda chain: is_grid(chain) and is_plain(chain) and has_months(chain),
}


@pytest.mark.parametrize("seed", range(36))
def test_the_right_value_or_a_message(seed):
    choose, done = random.Random(seed).choice, []
    chain = start(choose)
    for _ in range(1 + seed % 3):
        name = choose([name for name, (applies, *_) in OPERATIONS.items() if applies(chain)] or [0])
        if name and not chain.mislabelled:  # a mean of mixed units may be a possible sky
            chain = chain.then(OPERATIONS[name][1], **OPERATIONS[name][2])
            done.append(name)

    for function, must_answer in FUNCTIONS.items():
        if function is mapped and seed % 4:  # drawing is slow, and reads as `export` does
            continue
        case = f"{function.__name__} of a {type(chain.result).__name__} after {done}"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", hg.HeliogridWarning)
            try:
                found, expected = function(chain)
            except hg.HeliogridError as error:
                assert chain.mislabelled or not must_answer(chain), f"{case}: {error}"
                continue
        if chain.mislabelled:
            assert any("units" in str(w.message) or "unit." in str(w.message) for w in caught), case
        else:
            np.testing.assert_allclose(found, expected, atol=0.03, err_msg=case)
