"""Which station each row of a table belongs to, and where that station is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

import numpy as np
import pandas as pd

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.conventions.space.axes import check_angle
from heliogrid.errors import HeliogridError, warn
from heliogrid.readers.tables.cells import angle, angles, numbers
from heliogrid.readers.tables.columns import LongTable
from heliogrid.readers.tables.files import Sheet

_SAME_PLACE = 0.05  # degrees: one station's position may be rounded differently from row to row
_GAP = r"\s*(?:\([^()]*\))?[\s:=,;\"]+"
_ANGLE = r"([-−+]?\d+(?:[.,]\d+)?(?:\s*[°º]\s*(?:[\d.]+\s*['′’]\s*(?:[\d.]+\s*[\"″]+)?)?)?(?:\s*[%s]\w*)?)"  # noqa: E501
_IN_PREAMBLE = {
    "station": r"^\W*(?:station(?: name)?|nom de la station|site)\s*[:=,;\t][\s,;\"]*([^,;\t\"]+)",
    "lat": rf"\blat(?:itude)?\.?{_GAP}{_ANGLE % 'NS'}",
    "lon": rf"\blong?(?:itude)?\.?{_GAP}{_ANGLE % 'EWO'}",
    "elevation": rf"\b(?:height|elevation|altitude){_GAP}(-?\d+(?:\.\d+)?)\s*m?(?:[\s,;\"]|$)(?!f)",
}


@dataclass(frozen=True)
class Places:
    stations: pd.DataFrame
    """One row a station: its name as written, a unique label, lat, lon and elevation."""
    index: np.ndarray
    """The station of each row of the table."""


def read_places(
    table: LongTable,
    sheet: Sheet,
    given: dict[str, float | None],
    missing: Sequence[str],
) -> Places:
    """`given` holds the user's lat and lon. A nameless station takes the file's name."""
    count = next(iter(table.columns.values())).codes.size
    stated, label = _stated(sheet.preamble), sheet.label
    rows = pd.DataFrame(
        {role: _position(table, role, missing) for role in ("lat", "lon", "elevation")},
        index=range(count),
    )
    if "station" in table.columns:
        column = table.columns["station"]
        codes, names = pd.factorize(
            np.array([normalize("NFC", " ".join(text.split())) for text in column.texts], object)
        )
        rows["name"] = np.where(column.each(bool), codes[column.codes], np.nan)
    else:
        names, rows["name"] = np.array([], object), np.nan
    # Spreadsheets often give a name and a position only in a station's first row.
    fresh = rows.name.notna() | (rows.lat.notna() & (rows.lat != rows.lat.ffill().shift()))
    rows["name"] = rows.name.groupby(fresh.cumsum()).ffill().fillna(-1)
    for role in ("lat", "lon"):
        rows[role] = rows[role].groupby(rows.name).ffill().groupby(rows.name).bfill()

    if "span" in table.columns and len(names):
        span = pd.Series(table.columns["span"].each(str, object))
        several = span.groupby(rows.name).transform("nunique") > 1
        named = pd.Series(names[rows.name.astype(int)])
        rows["name"], names = pd.factorize(named.mask(several, named + " (" + span + ")"))

    groups = rows.groupby(["name", "lat", "lon"], dropna=False, sort=False)
    sites = groups.elevation.first().reset_index()
    first = sites.groupby("name")[["lat", "lon"]].transform("first")
    near = ((sites[["lat", "lon"]] - first).abs().max(axis=1) <= _SAME_PLACE) & (sites.name >= 0)
    sites.loc[near, ["lat", "lon"]] = first[near]
    merged = sites.groupby(["name", "lat", "lon"], dropna=False, sort=False)
    index = merged.ngroup().to_numpy()[groups.ngroup().to_numpy()]
    stations = merged.elevation.first().reset_index()

    for role in ("lat", "lon", "elevation"):
        if (value := given.get(role)) is not None:
            if len(stations) > 1:
                raise HeliogridError(
                    f"--{role} places one station, and the table has {len(stations)}. "
                    "Give it lat and lon columns."
                )
            check_angle(np.array([np.nan_to_num(value, nan=np.inf)]), f"--{role}", _LIMITS[role])
            stations[role] = float(value)
        elif role in stated and len(stations) == 1:
            stations[role] = stations[role].fillna(stated[role])
    stations["lon"] = wrap_longitude(stations.lon.to_numpy())
    unnamed = stated.get("station", Path(label).stem) if len(stations) == 1 else ""
    stations["name"] = [names[int(code)] if code >= 0 else unnamed for code in stations.name]
    _check_placed(stations, label)
    return Places(stations.assign(label=_labels(stations, label)), index)


_LIMITS = {"lat": 90, "lon": 360}


def _position(table: LongTable, role: str, missing: Sequence[str]) -> np.ndarray | float:
    if role not in table.columns:
        return np.nan
    column, units = table.columns[role], table.units[role].lower()
    if role == "elevation":
        texts = np.array([re.sub(r"(?<=\d)\s*[mM]$", "", text) for text in column.texts], object)
        metres = numbers(type(column)(column.name, texts, column.codes, column.lines), missing)
        return metres * {"ft": 0.3048, "feet": 0.3048, "km": 1000}.get(units, 1)
    degrees = angles(column, role == "lat", missing)
    if f"{role}_minutes" in table.columns:
        degrees = degrees + np.copysign(numbers(table.columns[f"{role}_minutes"]) / 60, degrees)
    if re.fullmatch(r"(°|deg\w*)?[ _]*(s|w|o|south|west|sud|ouest)", units):
        return -np.abs(degrees)
    return degrees


def _stated(preamble: Sequence[str]) -> dict:
    stated: dict = {}
    for role, pattern in _IN_PREAMBLE.items():
        found = (re.search(pattern, line, re.IGNORECASE) for line in preamble)
        text = next((match[1].strip() for match in found if match), None)
        if text and role in _LIMITS:
            value = angle(text, role == "lat")
            if value is not None and abs(value) <= _LIMITS[role]:
                stated[role] = value
        elif text:
            stated[role] = text if role == "station" else float(text)
    return stated


def _check_placed(stations: pd.DataFrame, label: str) -> None:
    lost = stations.name[stations.lat.isna()]
    if len(lost) == len(stations):
        mend = "Pass --lat" if len(stations) == 1 else "Add a lat column"
        raise HeliogridError(f"found no latitude. {mend}, or name it with --column lat=NAME.")
    if len(lost):
        warn(f"{label}: no latitude for {', '.join(lost[:5])}{', …' * (len(lost) > 5)}; left out.")


def _labels(stations: pd.DataFrame, label: str) -> list[str]:
    shared = stations.name.duplicated(keep=False) | (stations.name == "")
    if names := [name for name in stations.name[shared].unique() if name]:
        warn(
            f"{label}: {', '.join(names[:5])}{', …' * (len(names) > 5)}: the same name stands at "
            "different positions, which are kept as separate stations."
        )
    return [
        f"{row.name} ({row.lat:.8g}, {row.lon:.8g})".strip() if many else row.name
        for row, many in zip(stations.itertuples(), shared, strict=True)
    ]
