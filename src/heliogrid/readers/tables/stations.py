"""A station table as a grid with a `station` dimension."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions import Reading
from heliogrid.errors import HeliogridError, naming
from heliogrid.readers.tables.cells import numbers
from heliogrid.readers.tables.columns import LongTable, assign_roles
from heliogrid.readers.tables.dates import Timing, read_timing
from heliogrid.readers.tables.files import open_sheet
from heliogrid.readers.tables.places import Places, read_places
from heliogrid.readers.tables.table import StationTable, check_count
from heliogrid.readers.tables.values import Sky, Values, read_radiation, read_sunshine
from heliogrid.sun.geometry import H0, S0, geometry_fields

_MOST_YEARS = 300


def read_stations(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    units: str | None = None,
    radiation_units: str | None = None,
    scale: float | None = None,
    lat: float | None = None,
    lon: float | None = None,
    missing: str | float | Sequence[str | float] = (),
    date_order: str | None = None,
    period: str | None = None,
) -> xr.Dataset:
    """A CSV, text or xlsx table as a Dataset over `station` and `time` (or `month`).

    It holds `sunshine` (h/day) or `sunshine_fraction`, and `radiation` (MJ m-2 day-1) if the table
    does. Values that cannot be right are reported by line and left missing.

    Parameters
    ----------
    path
        A file, or a bundled table: "bamenda", "mubi", "onne", "yola", "papers" for those four, or
        "cameroon-cities".
    columns
        Headings by role, where they are not recognised: {"sunshine": "SSD_H"}.
    units, scale
        Of sunshine, as for `open_sunshine`.
    radiation_units
        "MJ/m2", "kWh/m2", "J/cm2" or "W/m2"; "kWh/m2/month" and the like for monthly totals.
    lat, lon
        The position of a table's one station.
    missing
        Codes for a missing value, besides the usual ones.
    date_order
        "dmy" or "mdy", where the dates could be either.
    period
        "day" or "month": what a dated row covers, where the dates do not say.

    Examples
    --------
    >>> float(read_stations("onne").radiation.sel(station="Onne", month=1))
    11.23
    """
    stated: dict[str, Any] = {"units": units, "radiation_units": radiation_units, "scale": scale}
    stated |= {"missing": missing, "date_order": date_order, "period": period}
    return read_table(path, columns=columns, lat=lat, lon=lon, **stated).data


def read_table(
    path: str | os.PathLike[str],
    *,
    wanted: tuple[str, ...] = (),
    by_row: bool = False,
    columns: Mapping[str, str] | None = None,
    lat: float | None = None,
    lon: float | None = None,
    missing: Any = (),
    date_order: str | None = None,
    period: str | None = None,
    **units: Any,
) -> StationTable:
    """`read_stations`, keeping the rows. It reads the `wanted` quantities, or all."""
    codes = [str(code).strip() for code in np.atleast_1d(np.array(missing, object))]
    with naming(path):
        sheet = open_sheet(path, (columns or {}).values())
        long = assign_roles(sheet, columns or {}, wanted)
        places = read_places(long, sheet, {"lat": lat, "lon": lon}, codes)
        timing = read_timing(long.columns, date_order, period)
        values = _values(long, _sky(places, timing), codes, **units)
        for role in wanted:
            if role not in values or np.isnan(values[role].values).all():
                raise HeliogridError(f"it holds no {role} values. Check the column (--column).")
    values = {role: read for role, read in values.items() if role in wanted or not wanted}
    if "radiation" in values and not by_row and (years := _years(long, codes)):
        values["years"] = years
    lines = next(iter(long.columns.values())).lines
    table = StationTable(sheet.label, sheet.sources, places, timing, lines, values)
    table.report("" if by_row else "; left out")
    return table


def _years(long: LongTable, missing: Sequence[str]) -> Values | None:
    """The years behind each normal. A column of this name may hold "1961-1990" instead."""
    try:
        counts = numbers(long.columns["years"], missing)
    except (KeyError, HeliogridError):
        return None
    if not 0 < np.nanmax(counts, initial=0) <= _MOST_YEARS:
        return None
    return Values(counts, counts < 0, f"'{long.columns['years'].name}', behind each normal")


def _sky(places: Places, timing: Timing) -> Sky:
    periods = timing.periods
    check_count(len(places.stations), periods)
    lat = xr.Variable("station", places.stations.lat.to_numpy(float))
    like = xr.Variable(("station", "step"), np.broadcast_to(0.0, (lat.size, len(periods))))
    fields = geometry_fields(lat, periods, ("step",), like)
    rows = (places.index, timing.steps)
    return Sky(periods.days[timing.steps], fields[S0].values[rows], fields[H0].values[rows])


def _values(
    long: LongTable,
    sky: Sky,
    missing: Sequence[str],
    units: str | None = None,
    scale: float | None = None,
    radiation_units: str | None = None,
) -> dict[str, Values]:
    factor = Reading(scale=scale).scale or 1
    found: list[Values] = []
    for role in ("sunshine", "sunshine_fraction"):
        if role in long.columns and not (found and np.isfinite(found[0].values).all()):
            column, relative = long.columns[role], role != "sunshine"
            percent = "%" if any(text.endswith("%") for text in column.texts[:99]) else ""
            stored = numbers(column, missing, clock=not relative) * (1 if found else factor)
            stated, given = percent or long.units[role], None if found else units
            found.append(read_sunshine(column.name, stored, stated, given, sky, relative))
    values = {"sunshine": _joined(found, sky)} if found else {}
    if "radiation" in long.columns:
        column, stated = long.columns["radiation"], long.units["radiation"]
        if not stated and "units" in long.columns:
            stated = max(long.columns["units"].texts)
        stored = numbers(column, missing)
        sunny = False
        if found and np.isfinite(stored + (sunshine := values["sunshine"]).values).any():
            share = sunshine.values / (1 if sunshine.relative else np.maximum(sky.day_length, 1))
            sunny = bool(np.nanquantile(share[np.isfinite(stored)], 0.9) > 0.3)
        values["radiation"] = read_radiation(
            column.name, stored, stated, radiation_units, sky, sunny
        )
    return values


def _joined(found: list[Values], sky: Sky) -> Values:
    """Hours where a table has both hours and fractions, and its fractions where it lacks hours."""
    first, last = found[0], found[-1]
    gaps = np.isnan(first.values) & np.isfinite(last.values)
    if not gaps.any() or not last.relative:
        return first
    filling = last.values * (1 if first.relative else sky.day_length)
    return Values(
        np.where(gaps, filling, first.values),
        np.where(gaps, last.impossible, first.impossible),
        f"{first.evidence}; in its gaps, {last.evidence}",
        first.relative,
    )
