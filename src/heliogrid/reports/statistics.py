"""Statistics over years, for a grid or for stations."""

import pandas as pd
import xarray as xr

from heliogrid.conventions.quantities.variables import MJ, convert_radiation, radiation_factor
from heliogrid.errors import warn
from heliogrid.means.years import FEWEST_YEARS, PER_DECADE, TREND, WORST_MONTH, over_years
from heliogrid.readers.records import Record, open_record
from heliogrid.regions.cutting import cut
from heliogrid.regions.region import RegionLike, parse_region
from heliogrid.writers.tables import as_rows


def stats(
    radiation: Record,
    *,
    variable: str | None = None,
    region: RegionLike | None = None,
    output_units: str = "MJ/m2",
) -> xr.Dataset:
    """The mean, worst month, variability, P90 and trend at each place, lazily if the input is.

    A whole year is a calendar year with all its months. `interannual_variability`, `p90`, `trend`
    and `trend_p_value` need ten, and are otherwise left out with a warning.

    Parameters
    ----------
    radiation
        Daily, monthly or annual global radiation: a result of `estimate` or `read_stations`, or a
        file of either. If it has an interval, `p90` allows for the model's error too.
    variable
        "pv_yield" or "tilted_radiation" of a result of `tilt`, or any variable of radiation.
    region
        Names of countries or states, (W, S, E, N) or a vector file.
    output_units
        As for `estimate`.
    """
    data = open_record(radiation, variable)
    name = str(next(iter(data.data_vars)))
    found = over_years(data if region is None else cut(data, parse_region(region)), name)
    found = convert_radiation(found, output_units)
    if TREND in found:
        units = found["annual_mean"].attrs["units"]
        scaled = found[TREND] / (radiation_factor(units) or 1)
        found[TREND] = scaled.assign_attrs(found[TREND].attrs, units=PER_DECADE.format(units))
        if "station" in found.dims and found["years"].chunks is None:
            _name_short_records(found)
    found.attrs = {"title": "Statistics of solar radiation over years", **data.attrs, **found.attrs}
    if variable is not None:
        found.attrs["statistics_of"] = variable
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
    table = as_rows(found.drop_vars("elevation", errors="ignore"))
    if WORST_MONTH in table:
        table[WORST_MONTH] = table[WORST_MONTH].astype("Int64")
    table = table if "station" in table else table.dropna(subset="annual_mean")
    return table.assign(units=found["annual_mean"].attrs.get("units", MJ))
