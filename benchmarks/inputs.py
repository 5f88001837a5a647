"""Make the inputs of speed.py in the current folder, unless they are there."""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

import heliogrid as hg

LAT, LON = 1.025 + 0.05 * np.arange(270), 2.025 + 0.05 * np.arange(300)


def weather(day):
    """Hours of sunshine in cloudy patches with some grain, to two decimals."""
    rng = np.random.default_rng(day)
    patches = 55 * gaussian_filter(rng.normal(size=(270, 300)), 6)
    return np.clip(6.5 + patches + rng.normal(0, 0.3, patches.shape), 0, 11).round(2)


def cube(path, days, compressed):
    """Daily float32 sunshine, one chunk a day, as CM SAF lays it out."""
    with netCDF4.Dataset(path, "w") as file:
        axes = {
            "time": (days, "days since 2001-01-01"),
            "lat": (LAT, "degrees_north"),
            "lon": (LON, "degrees_east"),
        }
        for name, (values, units) in axes.items():
            file.createDimension(name, None if name == "time" else len(values))
            file.createVariable(name, "f8", name).units = units
            file[name][:] = values
        sunshine = file.createVariable(
            "SDU",
            "f4",
            tuple(axes),
            zlib=compressed,
            complevel=1,
            chunksizes=(1, 270, 300),
            fill_value=-999,
        )
        sunshine.units = "h"
        for step, day in enumerate(days):
            sunshine[step] = weather(day)


def table(path, stations, name, steps):
    rng = np.random.default_rng(0)
    lat, lon = rng.uniform([3, 3], [13, 15], (stations, 2)).round(3).T
    rows = pd.DataFrame({"station": np.arange(stations), "lat": lat, "lon": lon})
    rows = rows.merge(pd.DataFrame({name: steps}), how="cross")
    rows["sunshine"] = rng.uniform(1, 10, len(rows)).round(1)
    rows["radiation"] = (
        6 + 0.3 * rows.lat + 1.3 * rows.sunshine + rng.normal(0, 0.7, len(rows))
    ).round(2)
    rows.to_csv(path, index=False)


if __name__ == "__main__" and not Path("sample.nc").exists():
    for kind, years in (("zlib", 1), ("zlib", 4), ("zlib", 10), ("plain", 2), ("plain", 10)):
        cube(f"{kind}{years}.nc", np.arange(365 * years), kind == "zlib")
    Path("days").mkdir(exist_ok=True)
    for number in range(3650):
        cube(f"days/SDU{number:04}.nc", [number], True)
    table("rows.csv", 200, "date", pd.date_range("1990", periods=10_000))
    table("network.csv", 100, "month", range(1, 13))
    hg.write(hg.estimate(hg.open_sunshine(hg.sample_grid())), "sample.nc")
