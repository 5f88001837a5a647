"""Planes from monthly means alone, against Perez's model on measured hours (docs/collectors.md).

python benchmarks/planes.py ../shared/data
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from reporting import header, row

import heliogrid as hg

PLANES = {
    "level": (0, [180]),
    "30°, south": (30, [180]),
    "30°, north": (30, [0]),
    "30°, mean of east and west": (30, [90, 270]),
    "30°, east": (30, [90]),
    "30°, west": (30, [270]),
    "walls, mean of east and west": (90, [90, 270]),
}


def errors(hours, transposition, *, summed):
    """By plane. The means are of the pyranometer's global, or of the beam and diffuse `summed`."""
    hours = hours.set_index(pd.DatetimeIndex(hours.time, tz="UTC") + pd.Timedelta("30min"))
    lat, lon = hours.lat.iloc[0], hours.lon.iloc[0]
    sun = pvlib.solarposition.get_solarposition(hours.index, lat, lon)
    ghi = hours.dni * np.cos(np.radians(sun.zenith)).clip(0) + hours.dhi if summed else hours.ghi
    months = ghi.groupby(hours.index.month.rename("month"))
    means = (months.mean() * 0.0864).to_xarray().assign_coords(lat=lat, lon=lon)
    extra = pvlib.irradiance.get_extra_radiation(hours.index)
    sky = sun.apparent_zenith, sun.azimuth, hours.dni, ghi, hours.dhi, extra
    for slope, azimuths in PLANES.values():
        found = measured = 0
        for azimuth in azimuths:
            tilted = hg.tilt(means, slope, azimuth=azimuth, transposition=transposition)
            found += tilted.tilted_radiation.values @ months.count() / 24
            light = pvlib.irradiance.get_total_irradiance(
                slope, azimuth, *sky, albedo=0.2, model="perez"
            )
            measured += light.poa_global.sum() * 0.0036
        yield f"{100 * (found / measured - 1):+.1f}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", hg.HeliogridWarning)
    stations = pd.read_csv(Path(sys.argv[1]) / "ground/radiation_hourly.csv").groupby("station")
    ways = {
        "From beam and diffuse": ("hay-davies", True),
        "From the pyranometer": ("hay-davies", False),
        "The same, `liu-jordan`": ("liu-jordan", False),
    }
    columns = [
        zip(*(errors(hours, sky, summed=summed) for _, hours in stations), strict=True)
        for sky, summed in ways.values()
    ]
    header(f"Error in % at {' / '.join(stations.groups)}", *ways)
    for name, *cells in zip(PLANES, *columns, strict=True):
        row(name, *map(" / ".join, cells))
