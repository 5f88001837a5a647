"""Synthetic days and hours against measured ones (docs/systems.md).

pip install ".[test]"
python benchmarks/systems.py DATA_FOLDER
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from reporting import header, row

import heliogrid as hg

STATIONS = ("Navrongo", "Sunyani")
DODOMA = "CMSAF_SDU_DailySums_1983-2015_Dodoma.nc"
PLACE = ["station", "lat", "lon"]


def measured_days(data, name):
    """A table of daily radiation. Dodoma's is estimated from a satellite's sunshine, by FAO-56."""
    if name in STATIONS:
        days = pd.read_csv(data / "ground" / "radiation_daily.csv", parse_dates=["date"])
        return days[days.station == name][[*PLACE, "date", "radiation"]].dropna()
    found = hg.estimate(hg.open_sunshine(data / "native" / DODOMA)).global_radiation.squeeze()
    place = {"station": name, "lat": float(found.lat), "lon": float(found.lon)}
    return pd.DataFrame({**place, "date": found.time.values, "radiation": found.values}).dropna()


def twelve_means(days):
    """Navrongo and Sunyani have no December, so it lies midway between November and January."""
    means = days.radiation.groupby(days.date.dt.month).mean().reindex(range(1, 13))
    means = means.fillna((means[11] + means[1]) / 2)
    place = days[PLACE].iloc[0].to_dict()
    return pd.DataFrame({**place, "month": means.index, "radiation": means.values})


def every_day_alike(means):
    """What sizing from monthly means alone assumes."""
    dates = pd.DataFrame({"date": pd.date_range("2001", "2001-12-31")})
    return dates.assign(month=dates.date.dt.month).merge(means).drop(columns="month")


def arrays(days, battery=1, unmet=1):
    """kWp for 1 kWh a day: from the days, from their twelve means, and from the means alone."""
    means, name = twelve_means(days), days.station.iloc[0]
    records = days, means, every_day_alike(means)
    return [hg.offgrid(name, each, load=1, battery=battery, unmet=unmet).kwp for each in records]


def spells(radiation, lat):
    """The deviation, skew and lag-one correlation of K about the mean of each month."""
    dates = radiation.index
    above = hg.solar_geometry(lat=lat, dayofyear=np.arange(1, 367)).extraterrestrial_radiation
    k = radiation / above.values.ravel()[dates.day_of_year - 1]
    about = (k - k.groupby([dates.year, dates.month]).transform("mean")).asfreq("D")
    return float(about.std()), float(about.skew()), float(about.autocorr())


def pvwatts(epw, slope):
    """SAM's hourly kWh from 1 kWp on an open rack facing south, with PVWatts's own defaults."""
    from PySAM import Pvwattsv8

    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.solar_resource_file = str(epw)
    design = {"system_capacity": 1, "array_type": 0, "tilt": slope, "azimuth": 180, "gcr": 0.01}
    model.SystemDesign.assign(design)
    model.execute()
    return np.array(model.Outputs.ac) / 1000


def against_sam(data, name, folder, slope=10, seed=0):
    """By hour: SAM's yield from our EPW and from the measured hours, and our own."""
    means = twelve_means(measured_days(data, name))
    ours = hg.hourly(name, means, slope=slope, system="ground", seed=seed)
    ours.save(epw := folder / "synthetic.epw")
    hours = pd.read_csv(data / "ground" / "radiation_hourly.csv", parse_dates=["time"])
    hours = hours[hours.station == name].set_index("time")[["ghi", "dni", "dhi"]]
    hours = hours.reindex(pd.date_range("2022", periods=8760, freq="h"))
    assert pvlib.iotools.read_epw(epw)[1]["TZ"] == 0  # the clock of the measurements
    lines = epw.read_text().splitlines()
    rows = pd.Series(lines[8:]).str.split(",", expand=True)
    rows[[13, 14, 15]] = hours.fillna(0).clip(0).round().astype(int).astype(str).values
    (real := folder / "measured.epw").write_text(
        "\n".join([*lines[:8], *map(",".join, rows.values)])
    )
    found = {"synthetic": pvwatts(epw, slope), "measured": pvwatts(real, slope)}
    found = pd.DataFrame({**found, "ours": ours.table.pv_yield.values}, hours.index)
    whole = hours.notna().all(axis=1).groupby(hours.index.date).transform("all")
    return found.assign(measured=found.measured.where(whole))


def over_measured(hours):
    """SAM's yield from our EPW over that from the measured hours, in the months that have some."""
    months = hours.groupby(hours.index.month).mean().dropna()
    days = hours.measured.groupby(hours.index.month).count()[months.index]
    return (months.synthetic @ days) / (months.measured @ days)


def signed(ratio):
    return f"{100 * (ratio - 1):+.1f} %"


def main(data):
    warnings.simplefilter("ignore", hg.HeliogridWarning)
    records = {name: measured_days(data, name) for name in (*STATIONS, "Dodoma")}
    header("Place", "Days", "Deviation of K", "Skew", "Lag-one correlation")
    for name, days in records.items():
        ghi = hg.hourly(name, twelve_means(days), years=20).table.ghi.tz_localize(None)
        synthetic = ghi.resample("D").sum(min_count=1).dropna() * 0.0036
        for kind, each in (("real", days.set_index("date").radiation), ("synthetic", synthetic)):
            row(name, kind, *spells(each, days.lat.iloc[0]))
    header("Place", "Days of battery", "Unmet", "kWp from real days", "Synthetic", "Means alone")
    for name, days in records.items():
        for battery, unmet in ((1, 1), (2, 1), (1, 5)):
            real, *others = arrays(days, battery, unmet)
            row(name, battery, f"{unmet} %", f"{real:.3f}", *(signed(kwp / real) for kwp in others))
    header("Place", "SAM, our EPW against measured hours", "Ours against SAM", "Its range by month")
    for name in STATIONS:
        with tempfile.TemporaryDirectory() as folder:
            hours = against_sam(data, name, Path(folder))
        months = hours.groupby(hours.index.month).sum()
        ratios, year = months.ours / months.synthetic, months.ours.sum() / months.synthetic.sum()
        span = f"{signed(ratios.min())} to {signed(ratios.max())}"
        row(name, signed(over_measured(hours)), signed(year), span)
    header("Cell", "kWp on the map", "Against the place")
    for lat, lon in ((4.05, 9.75), (6.55, 3.35), (9.95, 8.85), (13.05, 5.25)):
        box = lon - 0.01, lat - 0.01, lon + 0.01, lat + 0.01
        cell = hg.offgrid(region=box, load=1).kwp.item()
        row(f"{lat},{lon}", f"{cell:.3f}", signed(cell / hg.offgrid((lat, lon), load=1).kwp))
    header("Place", "Days of battery", "Unmet", "Range of the array over 8 seeds")
    for town in ("Douala", "Maroua"):
        for battery, unmet in ((1, 1), (1, 0.1)):
            sizes = {"load": 1, "battery": battery, "unmet": unmet}
            kwp = [hg.offgrid(town, seed=seed, **sizes).kwp for seed in range(8)]
            row(town, battery, f"{unmet} %", signed(max(kwp) / min(kwp))[1:])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
