"""A station table as a grid with a `station` dimension."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions.choices import (
    DateOrder,
    Step,
)
from heliogrid.conventions.quantities.variables import GLOBAL, ON_PLANE, SUNSHINE_ERROR
from heliogrid.conventions.space.axes import find_axes
from heliogrid.conventions.time.periods import TIME_STEP
from heliogrid.errors import HeliogridError, naming
from heliogrid.readers.grids.formats import expand
from heliogrid.readers.results import holds_stations, open_result
from heliogrid.readers.tables.audit import Audit
from heliogrid.readers.tables.files.opening import Input, Table, Tables, holds_grids
from heliogrid.readers.tables.files.sheet import Sheet
from heliogrid.readers.tables.files.text import Clues
from heliogrid.readers.tables.layout.headers import header_score
from heliogrid.readers.tables.meaning.hours import into_days
from heliogrid.readers.tables.meaning.places import Places, read_places
from heliogrid.readers.tables.meaning.quantities import read_quantities
from heliogrid.readers.tables.meaning.records import joined, read_records, side_by_side
from heliogrid.readers.tables.meaning.values import sky_of
from heliogrid.readers.tables.request import POINT, Request, is_position
from heliogrid.readers.tables.table import StationTable
from heliogrid.readers.tables.unfolding.long import long_rows, station_lists
from heliogrid.readers.tables.unfolding.pieces import LongBlock
from heliogrid.readers.tables.words.headings import POSITION_ROLES, RECORDED_ROLES, RESULT_ROLES
from heliogrid.sun.geometry import recorded_geometry

_WITH_RADIATION = ("diffuse", "years")
_PLACE_ROLES = ("station", "number", "lat", "lon", "elevation")


def read_stations(
    path: Tables,
    *,
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    units: str | None = None,
    radiation_units: str | None = None,
    scale: float | None = None,
    radiation_scale: float | None = None,
    lat: float | None = None,
    lon: float | None = None,
    positions: Table | None = None,
    sheet: str | None = None,
    missing: str | float | Sequence[str | float] = (),
    date_order: DateOrder | None = None,
    period: Step | None = None,
) -> xr.Dataset:
    """Read station tables, as weather services and researchers keep them.

    Values that cannot be right are reported by line and left missing.

    Parameters
    ----------
    path : path, pattern or DataFrame, or several
        Text or a workbook; or a bundled table: "bamenda", "mubi", "onne", "yola", "papers" for
        those four, or "cameroon-cities". A station time series in NetCDF is read as it stands.
    columns : dict, optional
        Headings by role, where they are not recognised: {"sunshine": "SSD_H"}. Or positions,
        from 1: "#3" is a column, "#5:35" days or months across, and "#5:65:2" every second.
    header_row : int, optional
        The line of the headings, from 1; 0 if there are none. All above it is title. By default
        it is found.
    units, scale : optional
        Of sunshine, as for `open_sunshine`.
    radiation_units : str, optional
        "MJ/m2", "kWh/m2", "J/cm2" or "W/m2"; "kWh/m2/month" and the like for monthly totals. By
        default, those that the table states, or else MJ/m2 a day.
    radiation_scale : float, optional
        Multiplies measured radiation, as a Gunn-Bellani distillator's factor does.
    lat, lon : float, optional
        The position of a table's one station, in degrees north and east.
    positions : path or DataFrame, optional
        A table of the stations' positions, joined by name or number.
    sheet : str, optional
        The one sheet of a workbook to read. By default, all are.
    missing : str or float, or several, default ()
        Codes for a missing value, besides the usual ones.
    date_order : {"dmy", "mdy"}, optional
        Where the dates could be either.
    period : {"day", "dekad", "month", "season", "year"}, optional
        What a dated row covers, where the dates do not say.

    Returns
    -------
    xarray.Dataset
        Over `station` and `time` or `month`, what the tables hold of `sunshine` (h/day) or
        `sunshine_fraction`, `radiation` and `diffuse` (MJ m-2 day-1), `tmax` and `tmin` (°C), and
        the `years` behind each normal. A table of results also gives its interval and yield.

    Examples
    --------
    >>> import heliogrid as hg
    >>> float(hg.read_stations("onne").radiation.sel(station="Onne", month=1))
    11.23
    """
    if holds_grids(path):
        return open_stations(path)
    stated: dict[str, Any] = {"units": units, "scale": scale, "lat": lat, "lon": lon}
    stated |= {"radiation_units": radiation_units, "radiation_scale": radiation_scale}
    stated |= {"missing": missing, "date_order": date_order, "period": period}
    stated |= {"header_row": header_row}
    return read_table(path, columns=columns, positions=positions, sheet=sheet, **stated).data


def open_stations(path: Any) -> xr.Dataset:
    """A station time series in NetCDF or Zarr, as `read_stations` gives a table."""
    name = expand(path)[0].name
    if not holds_stations(path):
        raise HeliogridError(
            f"{name}: it is a grid, not a table of stations. Give a table, "
            "or pick places from it with `heliogrid export --points`."
        )
    data = open_result(path)
    names = {(*find_axes(data).space, "station")[0]: "station", GLOBAL: "radiation"}
    held = {*data.variables, *data.dims}
    names = {old: new for old, new in names.items() if old in held and new not in held}
    stations = data.rename(names).load()
    stations.attrs.setdefault("input_files", name)
    return stations


def read_table(
    path: Tables,
    *,
    wanted: tuple[str, ...] = (),
    optional: tuple[str, ...] = (),
    by_row: bool = False,
    columns: Mapping[str, str] | None = None,
    positions: Table | None = None,
    sheet: str | None = None,
    missing: Any = (),
    **stated: Any,
) -> StationTable:
    """`read_stations`, keeping the rows.

    It reads the `wanted` quantities, and the `optional` ones that it can; with none wanted, all.
    """
    given = Input.of(path)
    codes = tuple(str(code).strip() for code in np.atleast_1d(np.array(missing, object)))
    if not wanted:
        optional = ("sunshine", "radiation", "tmax", "tmin", *optional)
    if set(wanted) & set(ON_PLANE):
        optional += ("radiation",)
    if "radiation" in (*wanted, *optional):
        optional += RESULT_ROLES + _WITH_RADIATION * (not by_row)
    optional += (SUNSHINE_ERROR,) * ("sunshine" in (*wanted, *optional))
    with naming(given.name):
        own, shared = _parted(columns or {}) if positions is not None else (columns or {}, {})
        request = Request(wanted, optional, own, missing=codes, **stated)
        try:
            sheets = given.sheets(_clues(request), sheet)
            listed = Input.of(positions) if positions is not None else None
            places = read_lists(listed, shared, shared=True) if listed else []
            table = _read_what_can_be(given, sheets, places, request)
        except MemoryError as error:
            raise HeliogridError("there is not the memory to read it. Split the table.") from error
        table.report(by_row)
    return replace(table, sources=given.sources + (listed.sources if listed else ()))


def _clues(request: Request) -> Clues:
    return Clues(partial(header_score, request=request), request.header_row, bool(request.pointed))


def _parted(columns: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """A name may be in the table or in its list of stations. A position is in only one."""
    pointed = {role for role, name in columns.items() if is_position(name)}
    listed = pointed & set(POSITION_ROLES)
    return (
        {role: name for role, name in columns.items() if role not in listed},
        {role: name for role, name in columns.items() if role not in pointed - listed},
    )


def read_lists(
    given: Input, columns: Mapping[str, str], *, shared: bool = False
) -> list[LongBlock]:
    """The lists of stations in tables. `shared` names of columns may be another table's instead."""
    own = {role: name for role, name in columns.items() if role in _PLACE_ROLES or not shared}
    with naming(given.name):
        request = Request(("positions",), columns=own)
        sheets = given.sheets(_clues(request), named=shared)
        return station_lists(sheets, request, strict=not shared)


def _read_what_can_be(
    given: Input, sheets: list[Sheet], positions: list[LongBlock], request: Request
) -> StationTable:
    """A fault in the rows of a quantity that is not needed leaves that quantity out."""
    try:
        return _read(given, sheets, positions, request)
    except HeliogridError as error:
        fewer = tuple(role for role in request.optional if role in ("sunshine", "radiation"))
        fewer = fewer if not request.needed or fewer != request.optional else ()
        if len(fewer) == len(request.optional) or "limit of" in str(error):
            raise
        try:
            table = _read_what_can_be(given, sheets, positions, replace(request, optional=fewer))
        except HeliogridError:
            if request.needed:
                raise
            raise error from None
        table.audit.remark(f"{error} Only the {' and '.join(table.values)} is read.")
        return table


def _read(
    given: Input, sheets: list[Sheet], positions: list[LongBlock], request: Request
) -> StationTable:
    audit = Audit(files={sheet.file for sheet in sheets})
    try:
        long = long_rows(sheets, positions, request, audit)
    except HeliogridError as error:
        if re.search("limit of|--header-row|no rows", error.statement) or request.pointed:
            raise
        raise HeliogridError(f"{error.statement} {POINT}") from error
    places = read_places(long.pieces, request, audit, long.lists, positions)
    lat = places.stations.lat.to_numpy(float)
    recorded = _recorded(long.pieces)
    request = replace(request, period=request.period or recorded.pop(TIME_STEP, None))
    parts = read_records(long.pieces, places.index, request, audit)
    unfolded = len(long.pieces) > 1 or long.pieces[0].unfolded
    del long
    parts = [
        into_days(part, places.stations, request, audit, alone=len(parts) == 1) for part in parts
    ]
    records = side_by_side(joined(parts, request, audit))
    sky = sky_of(lat, records.timing.periods, **recorded_geometry(recorded))
    values = read_quantities(records, sky, request, audit)
    used = np.bincount(records.stations, minlength=lat.size) > 0
    stations = places.stations[used].reset_index(drop=True)
    places = Places(stations, (np.cumsum(used) - 1)[records.stations])
    return StationTable(given.label, (), places, records.timing, values, audit, unfolded, recorded)


def _recorded(pieces: list[LongBlock]) -> dict[str, str]:
    found = {}
    for role in RECORDED_ROLES:
        texts = {text for each in pieces if role in each.keys for text in each.keys[role].texts}
        if len(texts := texts - {role, ""}) > 1:
            raise HeliogridError(f"its rows differ in {role}. Give each kind as a table apart.")
        if texts:
            found[role] = texts.pop()
    return found
