"""Held-out errors against pyranometers in West and Central Africa. accuracy.py runs these."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from pyproj import Geod
from reporting import header, percent, rmse, row

import heliogrid as hg

SCRIPT = runpy.run_path(Path(__file__).parent.parent / "scripts" / "make_cameroon_nigeria.py")
APART = 50_000  # metres


def without(stations, place):
    """The stations, less any near a place."""
    lat, lon = (np.full(stations.lat.size, float(place[name].item())) for name in ("lat", "lon"))
    away = Geod(ellps="WGS84").inv(lon, lat, stations.lon.values, stations.lat.values)[2]
    return stations.isel(station=away > APART)


def judged(result, measured):
    """The error, whether the interval holds the measurement, and its half width."""
    known = np.isfinite((result.global_radiation + measured).values)
    lower, upper = (
        result.get(f"global_radiation_{end}", measured * np.nan) for end in ("lower", "upper")
    )
    columns = {
        "error": result.global_radiation - measured,
        "inside": (lower <= measured) & (measured <= upper),
        "half": (upper - lower) / 2,
    }
    return pd.DataFrame({name: values.values[known] for name, values in columns.items()})


def summary(found):
    interval = (percent(found.inside.mean()), f"±{found.half.mean():.2f}")
    return (
        f"{rmse(found.error):.3f}",
        f"{found.error.mean():+.2f}",
        *(interval if found.half.notna().any() else ("", "")),
    )


def with_papers(stations):
    """The papers' tables give no years; each counts as the network's usual number."""
    papers = hg.read_stations("papers").drop_vars("elevation", errors="ignore")
    return xr.concat(
        [stations.drop_vars("elevation"), papers.assign(years=papers.radiation * np.nan)], "station"
    )


def ground(data):
    stations = hg.read_stations(data / "ground/radiation_normals.csv")[
        ["sunshine", "radiation", "years"]
    ]
    grid = SCRIPT["regional_sunshine"](data)
    methods = {
        "`cameroon-nigeria`": lambda seen: hg.calibrate(seen, sunshine_grid=grid),
        "`calibrate`, on the stations with sunshine alone": hg.calibrate,
        "`cameroon-nigeria`, with the papers' tables too": (
            lambda seen: hg.calibrate(with_papers(seen), sunshine_grid=grid)
        ),
        "pooled line": hg.fit,
        "`fao56`": lambda seen: "fao56",
        "`cameroon-nigeria-sse`": lambda seen: "cameroon-nigeria-sse",
    }
    header("Model", "RMSE", "Bias", "Interval covers", "Mean interval")
    for name, method in methods.items():
        found = []
        for index in np.flatnonzero(stations.sunshine.notnull().any("month")):
            left = stations.isel(station=[index])
            found.append(judged(hg.estimate(left, method(without(stations, left))), left.radiation))
        row(name, *summary(pd.concat(found)))


def bundled(data):
    attrs = hg.load_model("cameroon-nigeria").notes
    print(f"\nIn ten blocks of all the stations: {attrs['model_accuracy']}")
    models = ["cameroon-nigeria", "cameroon-nigeria-sse", "published-stations", "fao56"]
    header("Table", *(f"`{name}`" for name in models), "Interval of `cameroon-nigeria` covers")
    for name in ("onne", "mubi", "yola", "bamenda"):
        table = hg.read_stations(name)
        found = [judged(hg.estimate(table, model), table.radiation) for model in models]
        errors = (f"{rmse(each.error):.2f} ({each.error.mean():+.2f})" for each in found)
        row(name.title(), *errors, f"{found[0].inside.sum()} of 12")
    # A map applies the model to the WMO's sunshine, which the papers' own does not match.
    stations = hg.read_stations(data / "ground/radiation_normals.csv")
    papers, grid = hg.read_stations("papers"), SCRIPT["regional_sunshine"](data)
    mapped = grid.sunshine.sel(lat=papers.lat, lon=papers.lon, method="nearest")
    joined = hg.calibrate(
        with_papers(stations[["sunshine", "radiation", "years"]]), sunshine_grid=grid
    )
    header("Mean over the year", *papers.station.values)
    differences = {
        "the paper's sunshine less the WMO's, h/day": papers.sunshine - mapped.variable,
        **{
            f"{name} less the paper's radiation": hg.estimate(
                mapped, model
            ).global_radiation.variable
            - papers.radiation.variable
            for name, model in {
                "the map": "cameroon-nigeria",
                "a map calibrated with them,": joined,
            }.items()
        },
    }
    for name, values in differences.items():
        row(name, *(f"{value:+.1f}" for value in values.mean("month").values))


def _share(design, base, measured, seen):
    """Diffuse radiation from a share that is linear in `design`, fitted to the rows `seen`."""
    weight = measured.radiation.to_numpy()
    wanted = (measured.diffuse - base * weight).to_numpy()
    fitted = np.linalg.lstsq((design * weight[:, None])[seen], wanted[seen])[0]
    return np.clip(base + design @ fitted, 0, 1) * weight


def _with_erbs(table, time):
    rows = table[["radiation", "diffuse"]].assign(
        erbs=hg.tilt(table.radiation, correlation="erbs").diffuse_radiation,
        h0=hg.estimate(table).extraterrestrial_radiation,
    )
    return (
        rows.to_dataframe(["station", time]).dropna(subset=["radiation", "diffuse"]).reset_index()
    )


def diffuse(data):
    rows = _with_erbs(hg.read_stations(data / "ground/radiation_normals.csv"), "month")
    design = np.column_stack([np.ones(len(rows)), rows.radiation / rows.h0])
    for name in rows.station.unique():
        left = (rows.station == name).to_numpy()
        rows.loc[left, "held"] = _share(design, 0, rows, ~left)[left]
    header("Monthly diffuse", "`west-africa`", "`erbs`")
    for name, own in [*rows.groupby("station"), ("all four", rows)]:
        row(name, rmse(own.held - own.diffuse), rmse(own.erbs - own.diffuse))


def days(data):
    stations = hg.read_stations(data / "ground/radiation_normals.csv")
    daily, grid = (
        hg.read_stations(data / "ground/radiation_daily.csv"),
        SCRIPT["regional_sunshine"](data),
    )
    rows = _with_erbs(daily, "time")
    erbs = (rows.erbs / rows.radiation).to_numpy()
    design = (np.clip((rows.lat.to_numpy() - 5) / 6, 0, 1) * (1 - erbs))[:, None]
    header(
        "Days at",
        "RMSE",
        "Bias",
        "Interval covers",
        "Mean interval",
        "Diffuse, `west-africa`",
        "Diffuse, `erbs`",
    )
    for index, name in enumerate(daily.station.values):
        left, other = daily.isel(station=[index]), daily.isel(station=[1 - index])
        model = hg.calibrate(without(stations, left), sunshine_grid=grid)
        # How days scatter about their month comes from the other station too.
        seen = hg.fit(other).table().assign(month=lambda table: table.date.str[:7])
        s, k = (seen[c] - seen.groupby("month")[c].transform("mean") for c in ("s", "K"))
        slope = (s * k).sum() / (s * s).sum()
        model.day_scatter.values = np.hypot((k - slope * s).std(), (model.b[0] - slope) * s.std())
        own = (rows.station == name).to_numpy()
        held = _share(design, erbs, rows, ~own)
        errors = (f"{rmse((each - rows.diffuse)[own]):.3f}" for each in (held, rows.erbs))
        row(name, *summary(judged(hg.estimate(left, model), left.radiation)), *errors)
