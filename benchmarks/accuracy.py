"""The held-out errors of docs/accuracy.md, and the comparison of docs/collectors.md.

python benchmarks/accuracy.py ../shared/data [PART ...]

The parts are ground, days, diffuse, bundled, calibration, gridding, temperature and collectors.

Every fold runs the whole public procedure, with all its tuning, on the training data alone.
"""

import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import xarray as xr
from ground import bundled, days, diffuse, ground, without
from reporting import header, rmse, row
from scipy.interpolate import RBFInterpolator

import heliogrid as hg

WEST, SOUTH, EAST, NORTH = BOX = (2, 1, 17, 14.5)


def in_box(data):
    return (
        (data.lat >= SOUTH) & (data.lat <= NORTH) & (data.lon >= WEST) & (data.lon <= EAST)
    ).values


def with_sse(sunshine, data):
    """Stations with the radiation of the SSE cell that contains each."""
    sse = xr.load_dataarray(data / "grids/radiation_nasa_sse.nc") * 3.6
    cells = sse.sel(lat=np.floor(sunshine.lat) + 0.5, lon=np.floor(sunshine.lon) + 0.5)
    radiation = cells.variable.transpose("station", "month")
    return sunshine.to_dataset().assign(radiation=(radiation.dims, radiation.values))


def networks(data):
    wmo = hg.read_stations(data / "stations/wmo_1961_1990_west_africa.csv").sunshine
    yield "35 WMO stations, against SSE", "each station", with_sse(wmo[in_box(wmo)], data), None
    cells = hg.open_sunshine(data / "grids/sunshine_biome4.nc", region=BOX).compute()
    cells = (
        cells.stack(station=("lat", "lon")).reset_index("station").dropna("station", how="all").T
    )
    blocks = (cells.lat - SOUTH) // 3 * 100 + (cells.lon - WEST) // 3
    cells = cells.assign_coords(station=np.arange(cells.station.size))
    yield "BIOME4 grid, against SSE", "3° blocks", with_sse(cells, data), blocks.values
    for name in ("Venezuela", "Italy"):
        table = hg.read_stations(data / f"stations/wmo_1961_1990_{name.lower()}.csv")
        yield f"{name}, measured", "each station", table, None


def calibration(data):
    header("Data", "Held out", "`fao56`", "Pooled line", "`calibrate`", "Interval covers")
    for name, kind, stations, folds in networks(data):
        folds = np.arange(stations.station.size) if folds is None else folds
        errors, covered = {"fao56": [], "pooled": [], "calibrated": []}, []
        for fold in np.unique(folds):
            seen, unseen = (
                stations.isel(station=folds != fold),
                stations.isel(station=folds == fold),
            )
            for key, model in zip(
                errors, ("fao56", hg.fit(seen).pooled, hg.calibrate(seen)), strict=True
            ):
                result = hg.estimate(unseen, model)
                errors[key].extend((result.global_radiation - unseen.radiation).values.flat)
            inside = (result.global_radiation_lower <= unseen.radiation) & (
                unseen.radiation <= result.global_radiation_upper
            )
            covered.extend(inside.values[np.isfinite(result.global_radiation + unseen.radiation)])
        row(name, kind, *map(rmse, errors.values()), f"{100 * np.mean(covered):.0f} %")


def gridding(data):
    stations = hg.read_stations(data / "stations/wmo_1961_1990_west_africa.csv")
    everything = hg.read_stations(data / "ground/sunshine_normals.csv")
    wfdei = xr.load_dataarray(data / "grids/elevation_wfdei.nc")
    biome4 = hg.open_sunshine(data / "grids/sunshine_biome4.nc").compute()
    errors, covered = {}, []
    for index in np.flatnonzero(in_box(stations)):
        left, rest = stations.isel(station=index), stations.drop_isel(station=index)
        lat, lon = float(left.lat), float(left.lon)
        options = {
            "`grid`": (rest, {}),
            "`grid --elevation`, WFDEI 0.5°": (rest, {"elevation": wfdei}),
            "`grid --background`, BIOME4": (rest, {"background": biome4}),
            "`grid`, from the normals of both periods, as the sample is": (
                without(everything, left),
                {},
            ),
        }
        found = {}
        for name, (table, given) in options.items():
            grid = hg.grid_stations(table, BOX, **given)
            cell = grid.sel(lat=lat, lon=lon, method="nearest").compute()
            found[name] = cell.sunshine.values
            if name == "`grid`":
                scaled = abs(cell.sunshine - left.sunshine) / cell.sunshine_standard_error
                covered.extend(scaled.dropna("month").values < 1.645)
        land = biome4.stack(cell=("lat", "lon")).dropna("cell")
        nearest = land.isel(cell=np.hypot(land.lat.values - lat, land.lon.values - lon).argmin())
        day_length = hg.solar_geometry(lat, month=range(1, 13)).day_length.values
        found["BIOME4 alone"] = nearest.values / 100 * day_length
        known, places = (
            rest.sunshine.interpolate_na("month").values,
            np.column_stack([rest.lat, rest.lon]),
        )
        found["thin-plate spline"] = RBFInterpolator(places, known)([[lat, lon]])[0]
        found["inverse square of distance"] = np.average(
            known, 0, 1 / ((places - [lat, lon]) ** 2).sum(1)
        )
        for name, values in found.items():
            errors.setdefault(name, []).extend(values - left.sunshine.values)
    header("Method", "RMSE, h/day")
    for name, found in errors.items():
        row(name, f"{rmse(found):.3f}")
    print(f"\n1.645 standard errors cover {np.mean(covered):.0%} of the values left out.")
    sample = xr.load_dataset(hg.sample_grid()).sunshine
    own = everything.isel(
        station=in_box(everything) & (everything.sunshine.count("month") > 10).values
    )
    misses = (sample.sel(lat=own.lat, lon=own.lon, method="nearest") - own.sunshine).mean("month")
    print(f"The sample's largest miss of a station's year is {float(abs(misses).max()):.2f} h/day.")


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
    parts = (ground, days, diffuse, bundled, calibration, gridding, temperature, collectors)
    for part in parts:
        if part.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            part(Path(sys.argv[1]))
