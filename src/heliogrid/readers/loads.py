"""A load of electricity: so many kWh a day, or a table of its hours."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from heliogrid.errors import HeliogridError, naming, warn
from heliogrid.readers.tables.cells.numbers import numbers
from heliogrid.readers.tables.files.encodings import decode
from heliogrid.readers.tables.files.opening import Input
from heliogrid.readers.tables.files.sheet import Sheet
from heliogrid.readers.tables.files.text import Clues
from heliogrid.readers.tables.files.workbooks import OLE, ZIP

LoadLike: TypeAlias = (
    float | str | os.PathLike[str] | Sequence[float] | np.ndarray | pd.Series | pd.DataFrame
)

HOUSEHOLD = np.array([2, 2, 2, 2, 2, 3, 4, 4, 3, 3, 3, 3, 3, 3, 3, 3, 4, 5, 9, 11, 10, 8, 5, 3])
"""Percent of a day's energy in each hour from midnight: a made-up home, busiest after dark."""

_HOUR = re.compile(r"(?i)\b(hours?|heures?|time|hr)\b")
_LOAD = re.compile(r"(?i)load|demand|power|charge|puissance|consom|consum|(?<![a-z])k?wh?\b")
_WATTS = re.compile(r"(?i)(?<![a-z])(wh?|watts?)\b")
_FORM = "Give the columns hour,load in kW, with 24 or 8,760 rows."
_LEAP_DAY = 59
_LONGEST_LIST = 1_000_000  # bytes


@dataclass(frozen=True, eq=False)
class Load:
    hours: np.ndarray
    """kW, as (day of a common year, hour from midnight)."""
    rows: int = 0
    """In the table that gave it; 0 for the household's shape."""
    file: Path | None = None

    @property
    def daily(self) -> float:
        """kWh."""
        return float(self.hours.sum() / 365)


def read_load(given: LoadLike | Load) -> Load:
    """From a day's kWh, from 24 or 8,760 values in kW, or from a table of them or its file."""
    if isinstance(given, Load):
        return given
    if isinstance(given, str) and re.fullmatch(r"(?i)[-+]?([\d.]+(e[-+]?\d+)?|nan|inf)", given):
        given = float(pd.to_numeric(given, errors="coerce"))
    if isinstance(given, pd.DataFrame):
        return _checked(_from_table(given))
    if isinstance(given, str | os.PathLike):
        if not (file := Path(given).expanduser()).is_file():
            raise HeliogridError(
                f"--load '{given}' is neither a number nor a file. Give kWh a day, as in "
                "--load 4.5, or a table of hour,load in kW."
            )
        with naming(given):
            return _checked(_from_table(_as_list(file)), file.resolve())
    try:
        values = np.asarray(given, float)
    except (TypeError, ValueError) as error:
        raise HeliogridError(f"--load does not hold numbers. {_FORM}") from error
    if values.ndim:
        return _checked(values.ravel())
    if not 0 < values < np.inf:
        raise HeliogridError(f"--load is {values:g}. Give the kWh used in a day, as in --load 4.5")
    return Load(np.tile(values * HOUSEHOLD / 100, (365, 1)))


def _checked(kw: np.ndarray, file: Path | None = None) -> Load:
    _check_count(kw.size)
    if (wrong := ~(np.isfinite(kw) & (kw >= 0))).any():
        found = "negative" if kw[wrong][0] < 0 else "missing"
        raise HeliogridError(
            f"the load is {found} in row {wrong.argmax() + 1} of {kw.size:,}. "
            "Give the kW used in every hour, and 0 where there is none."
        )
    if not kw.any():
        raise HeliogridError("the load is 0 in every hour. Give the kW used.")
    days = kw.reshape(-1, 24)
    days = np.delete(days, _LEAP_DAY, axis=0) if len(days) == 366 else days
    return Load(np.broadcast_to(days, (365, 24)), days.size, file)


def _check_count(hours: int) -> None:
    if hours not in (24, 8760, 8784):
        raise HeliogridError(f"the load has {hours:,} hours, not those of a day or a year. {_FORM}")


def _as_list(file: Path) -> Path | pd.DataFrame:
    """A file of one number a line, as HOMER takes a load. It has no separator to be found."""
    if file.stat().st_size > _LONGEST_LIST or (content := file.read_bytes()).startswith((ZIP, OLE)):
        return file
    lines = [line.strip() for line in decode(content, file.name).splitlines() if line.strip()]
    headed = bool(lines and re.fullmatch(r"[^\d,;\t][^,;\t]*", lines[0]))
    # Under one heading, a comma can only mark decimals.
    number = re.compile(rf"(?i)-?\d+([.{',' * headed}]\d*)?(e-?\d+)?")
    if len(lines) < 2 or not all(map(number.fullmatch, lines[headed:])):
        return file
    return pd.DataFrame({lines[0] if headed else "load": lines[headed:]})


def _from_table(table: Path | pd.DataFrame) -> np.ndarray:
    sheet = Input.of(table).sheets(Clues(_as_header))[0]
    filled = np.flatnonzero(sheet.filled)
    titles = filled[: np.argmax(sheet.numeric[filled] > 0)]
    headings = sheet.cells(titles[-1]) if titles.size else []
    rows = filled[titles.size :]
    if re.match(r"(?i)total|sum|somme", "".join(sheet.cells(rows[-1]))):
        rows = rows[:-1]
    columns = [at for at, column in enumerate(sheet.columns) if column.filled[rows].any()]
    if headings and sheet.separator == "," and columns[-1] >= len(headings):
        raise HeliogridError("its rows have more cells than headings. Write decimals with points.")
    named = dict(enumerate(heading.replace("_", " ") for heading in headings))
    loads = [at for at in columns if _LOAD.search(named.get(at, ""))]
    hours = [at for at in columns if _HOUR.search(named.get(at, "")) and at not in loads]
    if not loads and len(columns) <= 2:
        loads, hours = columns[-1:], columns[:-1]
    if len(loads) != 1 or not sheet.numeric.any():
        raise HeliogridError(f"no one column is the load. {_FORM}")
    _check_count(rows.size)
    column = sheet.columns[loads[0]].rows(rows, "load")
    for text in column.texts[np.unique(column.codes[~column.numeric & column.filled])]:
        column.refuse(text, "is not a number. Give the kW alone.")
    kw = numbers(column, least=-np.inf)
    if _WATTS.search(heading := named.get(loads[0], "")):
        warn(f"the load is headed '{heading}', so it is converted from W to kW.")
        kw = kw / 1000
    return kw[_order(sheet, hours[0], rows)] if hours else kw


def _as_header(cells: list[str]) -> float:
    """Any row may begin the table, but one that is split into its cells does so best."""
    words = sum(bool(_HOUR.search(cell) or _LOAD.search(cell)) for cell in cells)
    return 1 + words + sum(bool(re.fullmatch(r"[\d.:]+(,\d+)?", cell)) for cell in cells) / 10


def _order(sheet: Sheet, at: int, rows: np.ndarray) -> np.ndarray:
    """The rows from midnight on. Hours count from 0, or from 1 if they name the hour's end."""
    column = sheet.columns[at].rows(rows, "hour")
    texts = pd.Series(column.texts[column.codes], dtype=str)
    stamps = pd.to_datetime(texts.str[:16], format="ISO8601", errors="coerce")
    if rows.size > 24 and stamps.notna().all():
        hours = ((stamps.dt.day_of_year - 1) * 24 + stamps.dt.hour).to_numpy()
    else:
        clock = r"(?i)^(?:\S+[ T](?=\d+:))?(\d+)(?:\.0+|\s*[h:]\s*(?:00)?(?::00)?)?(?:\s*[-–].*)?$"
        hours = texts.str.extract(clock)[0].astype(float).to_numpy()
        if rows.size > 24 and np.nanmax(hours, initial=0) <= 24:
            hours = hours + np.arange(rows.size) // 24 * 24
    order = np.argsort(hours)
    if not any(np.array_equal(hours[order], np.arange(rows.size) + first) for first in (0, 1)):
        raise HeliogridError(
            f"the hours do not run once from 0 to {rows.size - 1:,}. Number them so, or from 1."
        )
    return order
