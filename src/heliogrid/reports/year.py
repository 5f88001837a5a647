"""A typical year on the level and on a panel: what `site`, `atlas` and `tilt` all show."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import xarray as xr

from heliogrid.arrays.origins import files_behind
from heliogrid.collectors.air import is_known
from heliogrid.collectors.system import Mounting
from heliogrid.collectors.tilted import tilt
from heliogrid.conventions.quantities.variables import GLOBAL, bounds_of, convert_radiation
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.series import aggregate, check_every_month, twelve_months, typical_months
from heliogrid.readers.air import open_air
from heliogrid.regions.towns import Place

ANNUAL = "annual"
SHOWN = ("global_radiation", "diffuse_radiation", "tilted_radiation", "pv_yield")
DECIMALS = {"MJ/m2": 2, "kWh/m2": 2, "W/m2": 0, "J/cm2": 0}
"""To which radiation is printed in each of its units."""
_LETTERS = {"pv_yield": "E", "tilted_radiation": "H", "collector_output": "C"}


@dataclass(frozen=True, eq=False)
class SiteYear:
    """The figures of a `Site`, which its text and its page put into words."""

    place: Place
    table: pd.DataFrame
    slope: float
    best_slope: float
    azimuth: float
    kwp: float | None
    units: str
    attrs: dict[str, Any] = field(repr=False)
    _sources: tuple[str, ...] = field(repr=False)

    @property
    def worst_month(self) -> int:
        """On the plane."""
        return int(self.table["tilted_radiation"].to_numpy()[:12].argmin()) + 1


def on_panel(record: xr.Dataset, slope: Any, **settings: Any) -> xr.Dataset:
    """Twelve months of SHOWN, with their bounds, and the `optimal_tilt`.

    Days are tilted one by one and then averaged, so these are the means of what `tilt` writes.
    The `settings` are `tilt`'s, but the usual system is on the ground wherever that can be known.
    """
    settings["temperature"] = air = open_air(settings.get("temperature"))
    if settings.get("system") is None and settings.get("performance_ratio") is None:
        settings["system"] = usual_mounting(record, air)
    periods = periods_of(record)
    check_every_month(periods)
    if periods.step not in ("day", "month"):
        record = aggregate(record, "month")
    tilted = tilt(record, "optimal", **settings)
    best = tilted["optimal_tilt"].compute()
    # Lazy days would otherwise all be held in memory until the best slope was known.
    if slope != "optimal" or tilted["pv_yield"].chunks is not None:
        tilted = tilt(record, best.fillna(0) if slope == "optimal" else slope, **settings)
    names = [each for name in SHOWN for each in (name, *bounds_of(name))]
    months = twelve_months(tilted)
    months = months[[name for name in names if name in months]].assign(optimal_tilt=best.variable)
    months.attrs["year_days"] = float(months["days"].sum())
    space = find_axes(months).space
    others = [str(dim) for dim in months.dims if dim not in ("month", *space)]
    if several := [dim for dim in others if months.sizes[dim] > 1]:
        warn(f"the radiation is averaged over {', '.join(several)}.")
    months = months.mean(others, keep_attrs=True) if others else months
    months = months.transpose("month", *space).compute()
    if air is not None and (months["pv_yield"].isnull() & months[GLOBAL].notnull()).any():
        if months["pv_yield"].isnull().any("month").all():
            raise HeliogridError("--temperature has no value here. Give another, such as 22,33.")
        warn("--temperature has no value at some places, so their yield is missing.")
    months.encoding = {"sources": (*files_behind(record), *files_behind(tilted))}
    return months


def usual_mounting(record: xr.Dataset, temperature: Any) -> Mounting | None:
    """On the ground, if the air's temperature is given or is known at every place of a record."""
    if temperature is None and "lon" not in record.coords:
        return None
    known = (
        temperature is not None
        or xr.apply_ufunc(
            is_known,
            *(record[name].variable.to_base_variable().compute() for name in ("lat", "lon")),
        ).all()
    )
    return "ground" if known else None


def site_table(tilted: xr.Dataset) -> pd.DataFrame:
    """One place's months in the form of table 1 of the 2020 Cameroon paper.

    It has daily (d) and monthly (m) output E, irradiation H and collector output C, all in kWh.
    The bounds of an interval are daily. With twelve months, the year's average and total follow.
    """
    months = typical_months(convert_radiation(tilted, "kWh/m2"))
    days = months["days"].values
    table = pd.DataFrame(index=[MONTH_NAMES[month - 1] for month in months["month"].values])
    for name, letter in _LETTERS.items():
        for end in (end for end in ("", "_lower", "_upper") if name + end in months):
            table[f"{letter}d{end}"] = months[name + end].values.ravel().astype(float)
            if not end:
                table[f"{letter}m"] = table[f"{letter}d"] * days
    if len(table.dropna()) == 12:
        totals = table.filter(regex="m$").sum()
        average = table.filter(regex="^.d").mul(days, axis=0).sum() / days.sum()
        table.loc["Yearly average"] = pd.concat([totals / 12, average])
        table.loc["Total for the year"] = totals
    return table.rename_axis("month")
