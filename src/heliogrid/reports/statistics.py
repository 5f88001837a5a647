"""Statistics over years, for a grid or for stations."""

import pandas as pd
import xarray as xr

from heliogrid.arrays.origins import vouched_for
from heliogrid.conventions.choices import (
    OutputUnits,
)
from heliogrid.conventions.quantities.variables import (
    GLOBAL,
    MJ,
    ON_PLANE,
    PROVENANCE,
    convert_radiation,
    radiation_factor,
)
from heliogrid.errors import warn
from heliogrid.means.years import FEWEST_YEARS, PER_DECADE, TREND, WORST_MONTH, over_years
from heliogrid.readers.inputs import Data
from heliogrid.readers.records import open_radiation
from heliogrid.regions.cutting import cut
from heliogrid.regions.region import RegionLike, parse_region
from heliogrid.writers.tables import as_rows


def stats(
    radiation: Data,
    *,
    variable: str | None = None,
    region: RegionLike | None = None,
    output_units: OutputUnits = "MJ/m2",
) -> xr.Dataset:
    """Compute the long-term mean, worst month, variability, P90 and trend at each place.

    A whole year is a calendar year with all its months. `interannual_variability`, `p90`, `trend`
    and `trend_p_value` need ten, and are otherwise left out with a warning.

    Parameters
    ----------
    radiation : path, pattern, Dataset, DataArray or DataFrame
        Daily, monthly or annual radiation, also an area's mean or an anomaly. If it has an
        interval, `p90` allows for the model's error too.
    variable : str, optional
        "pv_yield" or "tilted_radiation" of a result of `tilt`, or any variable of radiation. By
        default, the global radiation.
    region : str, sequence, path or geometry, optional
        Names of countries or states, (W, S, E, N) in degrees, a vector file, or a shapely
        geometry or anything else with `__geo_interface__`.
    output_units : {"MJ/m2", "kWh/m2", "J/cm2", "W/m2"}, default "MJ/m2"
        Of radiation. Yield is in kWh/kWp a day.

    Returns
    -------
    xarray.Dataset
        `annual_mean`, `years`, `worst_month` (1 to 12), `worst_month_mean`,
        `interannual_variability` (%), `p90`, `trend` (a decade) and `trend_p_value`, lazily if the
        input is lazy.

    References
    ----------
    The trend is that of Sen (1968), and its p-value that of the Mann-Kendall test.

    Examples
    --------
    >>> import heliogrid as hg
    >>> int(hg.stats("onne").worst_month.sel(station="Onne"))
    8
    """
    data = open_radiation(radiation, variable=variable)
    name = str(next(iter(data.data_vars)))
    found = over_years(data if region is None else cut(data, parse_region(region)), name)
    if "p90" in found and _has_lost_provenance(radiation):
        warn(
            "a DataArray carries no interval. If its result has one, P90 leaves out the model's "
            "error and is too high: pass the whole Dataset."
        )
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
    return vouched_for(found)


def _has_lost_provenance(radiation: Data) -> bool:
    """Whether it is one of heliogrid's variables that no longer says how it was made."""
    if not isinstance(radiation, xr.DataArray) or radiation.name not in (GLOBAL, *ON_PLANE):
        return False
    return not any(key in radiation.attrs for key in PROVENANCE)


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
