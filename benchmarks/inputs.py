"""Make the inputs of speed.py that are named, in the current folder, unless they are there."""

import compileall
import io
import json
import shutil
import subprocess
import sys
import tarfile
from functools import partial
from itertools import pairwise
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import shapely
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


def days(folder):
    for number in range(3650):
        cube(folder / f"SDU{number:04}.nc", [number], True)


def disc(folder, count):
    """CM SAF's whole disc: one file a day, of 2,600 × 2,600 packed cells in a single chunk."""
    axis = np.round(-64.975 + 0.05 * np.arange(2600), 3)
    for day in range(count):
        path = folder / f"SDUds{day:03}.nc"
        if count > 31:  # January's weather again, which costs the same to read
            shutil.copyfile(made("disc31") / f"SDUds{day % 31:03}.nc", path)
            with netCDF4.Dataset(path, "a") as file:
                file["time"][:] = day
            continue
        # A share of the year's shortest day, so that no value is impossible on any date.
        shortest = 24 / np.pi * np.arccos(np.tan(np.radians(abs(axis))) * np.tan(np.radians(23.45)))
        rng = np.random.default_rng(day)
        patches = 5 * gaussian_filter(rng.normal(size=(2600, 2600)), 6)
        share = np.clip(0.6 + patches + rng.normal(0, 0.03, patches.shape), 0, 1)
        with netCDF4.Dataset(path, "w") as file:
            axes = {
                "time": ([day], "days since 2001-01-01"),
                "lat": (axis, "degrees_north"),
                "lon": (axis, "degrees_east"),
            }
            for name, (values, units) in axes.items():
                file.createDimension(name, len(values))
                file.createVariable(name, "f8", name).units = units
                file[name][:] = values
            packing = {"zlib": True, "complevel": 4, "shuffle": True, "fill_value": -999}
            sunshine = file.createVariable(
                "SDU", "i2", tuple(axes), chunksizes=(1, 2600, 2600), **packing
            )
            sunshine.setncatts({"units": "h", "scale_factor": np.float32(0.01)})
            sunshine[0] = share * shortest[:, None]


def network(path, missing):
    """400 stations on 200 days."""
    table(path, 400, "date", pd.date_range("2020", periods=200))
    rows = pd.read_csv(path).drop(columns="radiation")
    rows["sunshine"] = rows.sunshine.where(np.random.default_rng(1).random(len(rows)) >= missing)
    rows.to_csv(path, index=False)


def zones(path, across, down):
    """Boxes that tile the two countries and cut through cells."""
    x, y = np.linspace(2.53, 16.47, across + 1), np.linspace(1.53, 13.97, down + 1)
    boxes = (
        shapely.box(west, south, east, north)
        for west, east in pairwise(x)
        for south, north in pairwise(y)
    )
    features = [
        {"type": "Feature", "properties": {"name": f"zone {n}"}, "geometry": box.__geo_interface__}
        for n, box in enumerate(boxes)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def radiation(path, source, cells=None):
    sunshine = hg.open_sunshine(source)
    if cells:
        axes = {"lat": np.linspace(4, 13, cells), "lon": np.linspace(5, 15, cells)}
        sunshine = sunshine.compute().interp(axes).astype("f4")
    hg.write(hg.estimate(sunshine), path)


def release(folder, commit):
    archive = ["git", "-C", Path(__file__).parent.parent, "archive", commit]
    with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(archive))) as files:
        files.extractall(folder)
    compileall.compile_dir(folder, quiet=1)


def made(name):
    path, scratch = Path(name), Path(f"unfinished-{name}")
    if not path.exists():
        if not path.suffix:
            scratch.mkdir(exist_ok=True)
        RECIPES[name](scratch)
        scratch.rename(path)
    return path


RECIPES = {
    **{
        f"{kind}{years}.nc": partial(cube, days=np.arange(365 * years), compressed=kind == "zlib")
        for kind in ("zlib", "plain")
        for years in (1, 2, 4, 10, 30)
    },
    **{commit: partial(release, commit=commit) for commit in ("ea76571", "7131fa2")},
    "days": days,
    "disc31": partial(disc, count=31),
    "disc365": partial(disc, count=365),
    "rows.csv": lambda path: table(path, 200, "date", pd.date_range("1990", periods=10_000)),
    "network.csv": lambda path: table(path, 100, "month", range(1, 13)),
    "whole.csv": partial(network, missing=0),
    "gaps.csv": partial(network, missing=0.05),
    "zones10.geojson": partial(zones, across=5, down=2),
    "zones8000.geojson": partial(zones, across=100, down=80),
    "sample.nc": lambda path: radiation(path, hg.sample_grid()),
    "fine.nc": lambda path: radiation(path, hg.sample_grid(), 900),
    "radiation2.nc": lambda path: radiation(path, made("zlib2.nc")),
}

if __name__ == "__main__":
    for word in sys.argv[1:]:
        if (name := word.split("/")[0]) in RECIPES:
            made(name)
