"""The held-out errors of docs/accuracy.md, and the comparison of docs/collectors.md.

python benchmarks/accuracy.py ../shared/data [PART ...]

The parts are ground, days, hills, bundled, diffuse, gridding, satellite, calibration, temperature
and collectors.

Every fold runs the whole public procedure, with all its tuning, on the training data alone.
"""

import sys
import warnings
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import xarray as xr
from ground import atlas, bundled, days, diffuse, ground, hills, satellite
from reporting import header, percent, rmse, row
from scipy.interpolate import RBFInterpolator

import heliogrid as hg

WEST, SOUTH, EAST, NORTH = BOX = (2, 1, 17, 14.5)


def in_box(data):
    return (
        (data.lat >= SOUTH) & (data.lat <= NORTH) & (data.lon >= WEST) & (data.lon <= EAST)
    ).values


def calibration(data):
    """What `calibrate` prints: each of ten blocks is left out of all its choices."""
    sse = xr.load_dataarray(data / "grids/radiation_nasa_sse.nc")
    wmo = hg.read_stations(data / "stations/wmo_1961_1990_west_africa.csv").sunshine
    biome4 = hg.open_sunshine(data / "grids/sunshine_biome4.nc", region=BOX).compute()
    networks = {
        "35 WMO stations, against SSE": (wmo[in_box(wmo)], sse),
        "BIOME4 grid, against SSE": (biome4, sse),
    }
    for name in ("Venezuela", "Italy"):
        table = hg.read_stations(data / f"stations/wmo_1961_1990_{name.lower()}.csv")
        networks[f"{name}, measured"] = table, None
    header("Data", "`fao56`", "Pooled line", "`calibrate`", "Interval covers")
    for name, (sunshine, reference) in networks.items():
        attrs = hg.calibrate(sunshine, reference=reference).attrs
        errors = (attrs[f"cv_{each}_rmse"] for each in ("fao56", "pooled", "calibrated"))
        row(name, *errors, percent(attrs["cv_coverage"]))


def gridding(data):
    stations = hg.read_stations(data / "stations/wmo_1961_1990_west_africa.csv")
    everything = hg.read_stations(data / "ground/sunshine_normals.csv")
    biome4 = hg.open_sunshine(data / "grids/sunshine_biome4.nc").compute()
    errors, covered = defaultdict(list), defaultdict(list)
    for index in np.flatnonzero(in_box(stations)):
        left, rest = stations.isel(station=index), stations.drop_isel(station=index)
        lat, lon = float(left.lat), float(left.lon)
        apart = np.hypot(everything.lat - lat, everything.lon - lon).values > 0.45
        options = {
            "`grid --covariate`, the atlas": (rest, {"covariates": atlas(data)}),
            "the same from both periods' normals, as the sample is": (
                everything.isel(station=apart),
                {"covariates": atlas(data)},
            ),
            "`grid --background`, BIOME4": (rest, {"background": biome4}),
            "`grid`": (rest, {}),
        }
        for name, (table, given) in options.items():
            grid = hg.grid_stations(table, BOX, **given)
            cell = grid.sel(lat=lat, lon=lon, method="nearest").compute()
            errors[name].append((cell.sunshine - left.sunshine).values)
            scaled = abs(cell.sunshine - left.sunshine) / cell.sunshine_standard_error
            covered[name].extend(scaled.dropna("month").values < 1.645)
        known, places = (
            rest.sunshine.interpolate_na("month").values,
            np.column_stack([rest.lat, rest.lon]),
        )
        spline = RBFInterpolator(places, known)([[lat, lon]])[0]
        errors["thin-plate spline"].append(spline - left.sunshine.values)
    header("Method", "RMSE, h/day", "Annual means", "1.645 standard errors cover")
    for name, found in errors.items():
        inside = percent(np.mean(covered[name])) if covered[name] else ""
        row(name, f"{rmse(found):.3f}", rmse(np.nanmean(found, axis=1)), inside)


def temperature(data):
    dublin = hg.read_stations(data / "stations/dly532.csv", lat=53.43, radiation_units="J/cm2")
    dublin = dublin.where(
        dublin[["sunshine", "tmax", "tmin", "radiation"]].to_dataarray().notnull().all("variable")
    )
    steps = (dublin, hg.aggregate(dublin, "month"))
    header(f"Dublin, {int(dublin.radiation.count()):,} days", "Days", "Monthly means")
    for name in ("fao56", "hargreaves", "hargreaves-coast"):
        row(f"`{name}`", *(hg.compare(each).rmse[name] for each in steps))
    rankings = [hg.fit(each, form="all").ranking.cross_validated_rmse for each in steps]
    for form in rankings[0].index:
        row(f"fitted, {form}", *(ranking[form] for ranking in rankings))


def collectors(data):
    header("Site", "Model", "Mean, MJ/m²/day", "Mean difference", "Largest difference")
    days = pd.date_range("2023", "2023-12-31")
    minutes = pd.date_range("2023-01-01 00:02:30", periods=288 * 365, freq="5min", tz="UTC")
    for name, site in {"Douala": (4.06, 9.71), "Maroua": (10.59, 14.32)}.items():
        ghi = pvlib.location.Location(*site).get_clearsky(minutes).ghi
        ineichen = ghi.resample("D").sum().to_numpy() * 300e-6
        row(name, "Ineichen (pvlib)", ineichen.mean(), "", "")
        for model in ("eufrat", "brichambaut", "liu-jordan"):
            totals = hg.clear_sky(days, *site, model, daily=True).global_radiation.values
            relative = totals / ineichen - 1
            shares = (totals.mean() / ineichen.mean() - 1, max(relative, key=abs))
            row(name, f"`{model}`", totals.mean(), *(f"{100 * share:+.0f} %" for share in shares))
    path = next((data / "stations").glob("produkt*"))
    measured = pd.read_csv(path, sep=";", na_values=-999, skipinitialspace=True).FD_STRAHL / 100
    error = hg.tilt(hg.read_stations(path, lat=49.51)).diffuse_radiation.values[0] - measured
    print(f"\nDaily diffuse at Mannheim: RMSE {rmse(error):.2f} over {error.count():,} days.")
    _months_against_days(hg.read_stations(path, lat=49.51).radiation, measured.to_numpy())


def _months_against_days(radiation, diffuse):
    """A 45° plane at Mannheim from days and from months, against days of measured diffuse."""
    radiation = radiation.where(np.isfinite(diffuse))
    tilt = partial(hg.tilt, slope=45, transposition="liu-jordan")
    days = tilt(radiation)
    sky = (1 + np.cos(np.radians(45))) / 2
    # The plane's gain on the beam depends on the date alone, so a clear year shows it.
    clear = tilt(hg.estimate(radiation * 0 + 1, units="fraction").global_radiation, albedo=0)
    gain = (clear.tilted_radiation - clear.diffuse_radiation * sky) / clear.direct_radiation
    diffuse = np.minimum(diffuse, radiation)
    days["truth"] = (radiation - diffuse) * gain + diffuse * sky + 0.2 * radiation * (1 - sky)
    found = hg.aggregate(days, "month")
    found["months"] = tilt(found[["global_radiation"]]).tilted_radiation
    header("Mannheim, 45°", "From days", "From monthly means")
    for name, months in {
        "October to February": [10, 11, 12, 1, 2],
        "the year": range(1, 13),
    }.items():
        means = found.sel(time=found.time.dt.month.isin(months)).mean()
        row(
            name,
            *(
                f"{100 * float(means[each] / means.truth - 1):+.1f} %"
                for each in ("tilted_radiation", "months")
            ),
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", hg.HeliogridWarning)
    parts = (ground, days, hills, bundled, diffuse, gridding, satellite, calibration)
    for part in (*parts, temperature, collectors):
        if part.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            part(Path(sys.argv[1]))
