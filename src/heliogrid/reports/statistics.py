"""Statistics over years, for a grid or for stations."""

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.conventions.quantities.variables import MJ, convert_radiation, radiation_factor
from heliogrid.conventions.space.axes import find_axes
from heliogrid.errors import warn
from heliogrid.means.years import FEWEST_YEARS, PER_DECADE, TREND, WORST_MONTH, over_years
from heliogrid.readers.results import Result
from heliogrid.regions.cutting import cut
from heliogrid.regions.region import RegionLike, parse_region
from heliogrid.reports.radiation import open_radiation
from heliogrid.writers.tables import rounded


def stats(
    radiation: Result, *, region: RegionLike | None = None, output_units: str = "MJ/m2"
) -> xr.Dataset:
    """The mean, worst month, variability, P90 and trend at each place, lazily if the input is.

    A whole year is a calendar year with all its months. `interannual_variability`, `p90`, `trend`
    and `trend_p_value` need ten, and are otherwise left out with a warning.

    Parameters
    ----------
    radiation
        Daily, monthly or annual global radiation: a result of `estimate` or `read_stations`, or a
        grid file. If it has an interval, `p90` allows for the model's error too.
    region
        Names of countries or states, (W, S, E, N) or a vector file.
    output_units
        As for `estimate`.
    """
    data = open_radiation(radiation)
    found = over_years(data if region is None else cut(data, parse_region(region)))
    found = convert_radiation(found, output_units)
    if TREND in found:
        units = found["annual_mean"].attrs["units"]
        scaled = found[TREND] / (radiation_factor(units) or 1)
        found[TREND] = scaled.assign_attrs(found[TREND].attrs, units=PER_DECADE.format(units))
        if "station" in found.dims and found["years"].chunks is None:
            _name_short_records(found)
    found.attrs = {"title": "Statistics of solar radiation over years", **data.attrs, **found.attrs}
    found.encoding = dict(data.encoding)
    return found


def _name_short_records(found: xr.Dataset) -> None:
    short = found["station"].values[found["years"].values < FEWEST_YEARS]
    if short.size:
        warn(
            f"variability, P90 and trend need {FEWEST_YEARS} whole years, and are left out at "
            f"{', '.join(map(str, short[:8]))}{', …' * (short.size > 8)}."
        )


def statistics_table(found: xr.Dataset) -> pd.DataFrame:
    """One row for each station, or for each cell that has data."""
    found, space = found.compute(), find_axes(found).space
    sizes = dict(found["annual_mean"].sizes)
    places = [name for name in ("station", "lat", "lon") if name in found.coords]
    names = dict.fromkeys([*places, *(dim for dim in sizes if dim not in space), *found.data_vars])
    table = pd.DataFrame(
        {name: rounded(found[name].variable.set_dims(sizes).values.ravel()) for name in names}
    )
    if WORST_MONTH in table:
        table[WORST_MONTH] = table[WORST_MONTH].astype("Int64")
    kept = np.ones(len(table), bool) if "station" in table else table["annual_mean"].notna()
    return table[kept].assign(units=found["annual_mean"].attrs.get("units", MJ))
