"""A site's year in the form of table 1 of the 2020 Cameroon paper."""

import pandas as pd
import xarray as xr

from heliogrid.conventions.quantities.variables import convert_radiation
from heliogrid.conventions.time.calendars import MONTH_DAYS, MONTH_NAMES
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.means.typical_year import PERIOD, summarise

_LETTERS = {"pv_yield": "E", "tilted_radiation": "H", "collector_output": "C"}


def site_table(result: xr.Dataset) -> pd.DataFrame:
    """Daily (d) and monthly (m) output E, irradiation H and collector output C of one place.

    All are in kWh. With twelve months, rows for the year's average and total follow.
    """
    result, periods = convert_radiation(result, "kWh/m2"), periods_of(result)
    table = pd.DataFrame()
    for name in (name for name in _LETTERS if name in result):
        means = summarise(periods.label_array(result[name]), "month").field
        daily = pd.Series(means.values.ravel().astype(float), means[PERIOD].values)
        table[f"{_LETTERS[name]}d"] = daily
        table[f"{_LETTERS[name]}m"] = daily * pd.Series(MONTH_DAYS, MONTH_NAMES)
    if len(table.dropna()) == 12:
        totals = table.filter(regex="m$").sum()
        table.loc["Yearly average"] = pd.concat(
            [totals / 12, (totals / 365).rename(lambda n: f"{n[0]}d")]
        )
        table.loc["Total for the year"] = totals
    return table.rename_axis("month")
