"""Held-out errors against pyranometers in West and Central Africa. accuracy.py runs these."""

import runpy
from collections import defaultdict
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import xarray as xr
from reporting import header, percent, rmse, row

import heliogrid as hg
from heliogrid.sun.atmosphere import altitude

SCRIPT = runpy.run_path(Path(__file__).parent.parent / "scripts" / "make_cameroon_nigeria.py")
network, regional_sunshine = cache(SCRIPT["network"]), cache(SCRIPT["regional_sunshine"])
atlas = cache(lambda data: xr.load_dataset(SCRIPT["atlas"](data)))
MODERN = ["Bauchi", "Bumbuna", "Dapaong", "Malanville", "Navrongo WAPP", "Sunyani"]
AT_HOME = ["Bauchi", "Benin City", "Douala", "Ilorin", "Port Harcourt"]


def blocks_of(stations):
    """Squares of 5°."""
    return (stations.lat // 5 * 100 + stations.lon // 5).values


@cache
def model_without(data, block, guided=True):
    """`calibrate`, less the scores that it prints, which are slow and choose nothing."""
    seen = network(data).isel(station=blocks_of(network(data)) != block)
    unscored = dict.fromkeys(("cv_calibrated_rmse", "cv_coverage"), np.nan)
    with patch("heliogrid.calibration.regional.procedure.validate", return_value=unscored):
        return hg.calibrate(
            seen, sunshine_grid=regional_sunshine(data), covariates=[atlas(data)] * guided
        )


def at_stations(grid, stations):
    cells = grid.sel(lat=stations.lat, lon=stations.lon, method="nearest")
    return cells.assign_coords(lat=stations.lat, lon=stations.lon).transpose("station", ...)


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
        **{dim: measured[dim].broadcast_like(measured) for dim in measured.dims},
    }
    return pd.DataFrame({name: values.values[known] for name, values in columns.items()})


def summary(found):
    interval = (percent(found.inside.mean()), f"±{found.half.mean():.2f}")
    return (
        f"{rmse(found.error):.3f}",
        f"{found.error.mean():+.2f}",
        *(interval if found.half.notna().any() else ("", "")),
    )


def ground(data):
    stations, found = network(data), defaultdict(list)
    gridded, blocks = at_stations(regional_sunshine(data), stations), blocks_of(stations)
    for block in np.unique(blocks):
        left, sunshine = (each.isel(station=blocks == block) for each in (stations, gridded))
        models = {
            "`cameroon-nigeria`": model_without(data, block),
            "the same, with the atlas in the sunshine alone": model_without(data, block, False),
            "`fao56`": "fao56",
        }
        for name, model in models.items():
            found["a grid", name].append(judged(hg.estimate(sunshine, model), left.radiation))
            if left.sunshine.count() and "alone" not in name:
                own = judged(hg.estimate(left, model), left.radiation)
                found["a recorder", name].append(own)
    print(f"\n{blocks.size} stations in {np.unique(blocks).size} blocks.")
    header(
        *("Sunshine from", "Model", "Stations", "RMSE", "Bias", "Interval covers", "Mean interval"),
        *("Annual means", "Modern stations", "July to September at home, bias"),
    )
    for names, parts in sorted(found.items(), key=lambda item: item[0][0]):
        each = pd.concat(parts)
        monsoon = each[each.station.isin(AT_HOME) & each.month.between(7, 9)]
        row(
            *(*names, each.station.nunique(), *summary(each)),
            rmse(each.groupby("station").error.mean()),
            rmse(each.error[each.station.isin(MODERN)]),
            f"{monsoon.error.mean():+.2f}",
        )


def hills(data):
    """The demo's map, which has seen these stations, against them and against the atlas."""
    result = hg.estimate(hg.open_sunshine(hg.sample_grid()).compute(), "cameroon-nigeria")
    year = result.global_radiation.mean("month")
    less = (year - 3.6 * atlas(data).GHI.interp(lat=year.lat, lon=year.lon)).values
    heights = altitude(year.lat.values[:, None], year.lon.values)
    high, low = np.nanmean(less[heights > 900]), np.nanmean(less[heights < 500])
    print(f"\nThe map less the atlas: {high:+.2f} above 900 m, {low:+.2f} below 500 m.")
    home = network(data).sel(station=AT_HOME)
    misses = at_stations(result.global_radiation, home) - home.radiation
    header("The map less measured", *AT_HOME, "All")
    for name, months in {"July to September": slice(7, 9), "the year": slice(1, 12)}.items():
        means = misses.sel(month=months).mean("month").values
        row(name, *(f"{value:+.1f}" for value in (*means, means.mean())))
    papers = hg.read_stations("papers")
    header("Mean over the year", *papers.station.values)
    for name, difference in {
        "the map less the paper's radiation": at_stations(year, papers) - papers.radiation,
        "the paper's sunshine less the sample's, h/day": papers.sunshine
        - at_stations(hg.open_sunshine(hg.sample_grid()), papers),
    }.items():
        row(name, *(f"{value:+.1f}" for value in difference.mean("month").values))


def satellite(data):
    sse = xr.load_dataarray(data / "grids/radiation_nasa_sse.nc")
    box, stations, found = (0, -4, 22, 20), network(data), defaultdict(list)
    stations = stations.isel(station=(abs(stations.lon - 11) < 11) & (abs(stations.lat - 8) < 12))
    blocks = blocks_of(stations)
    for block in np.unique(blocks):
        seen, left = (stations.isel(station=(blocks == block) == out) for out in (False, True))
        results = {"NASA SSE alone": (3.6 * sse).to_dataset(name="global_radiation")}
        for name, given in {
            "stations alone": {"max_distance": 3000},
            "SSE corrected by stations": {"background": sse},
            "the same, with the atlas": {"background": sse, "covariates": atlas(data)},
        }.items():
            results[name] = hg.grid_stations(
                seen, box, resolution=0.25, quantity="radiation", **given
            ).compute()
        for name, result in results.items():
            found[name].append(judged(at_stations(result, left), left.radiation))
    print(f"\n{blocks.size} stations in {np.unique(blocks).size} blocks.")
    header("Radiation from", "RMSE", "Bias", "Interval covers", "Mean interval")
    for name, parts in found.items():
        row(name, *summary(pd.concat(parts)))


def bundled(data):
    models = ["cameroon-nigeria", "cameroon-nigeria-sse", "published-stations", "fao56"]
    header("Table", *(f"`{name}`" for name in models), "Interval of `cameroon-nigeria` covers")
    for name in ("onne", "mubi", "yola", "bamenda"):
        table = hg.read_stations(name)
        found = [judged(hg.estimate(table, model), table.radiation) for model in models]
        errors = (f"{rmse(each.error):.2f} ({each.error.mean():+.2f})" for each in found)
        row(name.title(), *errors, f"{found[0].inside.sum()} of 12")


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
    rows = _with_erbs(network(data), "month")
    design = np.column_stack([np.ones(len(rows)), rows.radiation / rows.h0])
    for name in rows.station.unique():
        left = (rows.station == name).to_numpy()
        rows.loc[left, "held"] = _share(design, 0, rows, ~left)[left]
    header("Monthly diffuse", "`west-africa`", "`erbs`")
    for name, own in [*rows.groupby("station"), ("all", rows)]:
        row(name, rmse(own.held - own.diffuse), rmse(own.erbs - own.diffuse))
    slope, level = np.polyfit(design[:, 1], rows.diffuse / rows.radiation, 1, w=rows.radiation)
    print(f"\nThe line through all of them is {level:.3f} {slope:+.3f} K.")


def days(data):
    daily = hg.read_stations(data / "ground/radiation_daily.csv")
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
        model = model_without(data, blocks_of(left).item()).copy(deep=True)
        # How days scatter about their month comes from the other station too.
        seen = hg.fit(other).table().assign(month=lambda table: table.date.str[:7])
        s, k = (seen[c] - seen.groupby("month")[c].transform("mean") for c in ("s", "K"))
        slope = (s * k).sum() / (s * s).sum()
        model.day_scatter.values = np.hypot((k - slope * s).std(), (model.b[0] - slope) * s.std())
        own = (rows.station == name).to_numpy()
        held = _share(design, erbs, rows, ~own)
        errors = (f"{rmse((each - rows.diffuse)[own]):.3f}" for each in (held, rows.erbs))
        row(name, *summary(judged(hg.estimate(left, model), left.radiation)), *errors)
