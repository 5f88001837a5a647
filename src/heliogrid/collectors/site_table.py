"""A site's year in the form of table 1 of the 2020 Cameroon paper."""

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.conventions.quantities.variables import convert_radiation
from heliogrid.conventions.time.calendars import MONTH_NAMES, month_days
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.means.coverage import standing_months
from heliogrid.means.intervals import for_means
from heliogrid.means.typical_year import PERIOD, summarise

_LETTERS = {"pv_yield": "E", "tilted_radiation": "H", "collector_output": "C"}


def site_table(result: xr.Dataset) -> pd.DataFrame:
    """Daily (d) and monthly (m) output E, irradiation H and collector output C of one place.

    All are in kWh, and the bounds of an interval are daily. With twelve months, rows for the
    year's average and total follow.
    """
    result, periods = convert_radiation(for_means(result), "kWh/m2"), periods_of(result)
    days, table = _days_in_months(periods), pd.DataFrame()
    for name, letter in _LETTERS.items():
        for bound in (end for end in ("", "_lower", "_upper") if name + end in result):
            means = summarise(periods.label_array(result[name + bound]), "month").field
            daily = pd.Series(means.values.ravel().astype(float), means[PERIOD].values)
            table[f"{letter}d{bound}"] = daily
            if not bound:
                table[f"{letter}m"] = daily * days
    if len(table.dropna()) == 12:
        totals = table.filter(regex="m$").sum()
        average = table.filter(regex="^.d").mul(days, axis=0).sum() / days.sum()
        table.loc["Yearly average"] = pd.concat([totals / 12, average])
        table.loc["Total for the year"] = totals
    return table.rename_axis("month")


def _days_in_months(periods: Periods) -> pd.Series:
    """The mean length of each calendar month in the record, so that leap days count."""
    months, stands = standing_months(periods)
    months = months[stands]
    lengths = pd.Series(month_days(months, periods.calendar), np.array(MONTH_NAMES)[months % 12])
    return lengths.groupby(level=0).mean()
