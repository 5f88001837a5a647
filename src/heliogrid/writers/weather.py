"""A year of hours as other programs take it: EnergyPlus's weather file, and HOMER's list."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from heliogrid.writers.tables import as_text

# The 35 fields of a row. What is not known has the code that the format gives it.
_EPW_ROW = (
    "{year},{month},{day},{hour},0,?,{temp_air:.1f},99.9,999,{pressure:.0f},"
    "{ghi_extra:.0f},{dni_extra:.0f},9999,{ghi:.0f},{dni:.0f},{dhi:.0f},999999,999999,999999,9999,"
    "999,{wind_speed:.1f},99,99,9999,99999,9,999999999,999,0.999,999,99,{albedo:.2f},999,99"
)


@dataclass(frozen=True)
class Location:
    """What the first line of a weather file says of its place."""

    name: str
    state: str
    country: str
    lat: float
    lon: float
    utc_offset: float
    elevation: float


def _field(text: str) -> str:
    """Readers split the header at commas and line ends, and know no quoting."""
    printable = "".join(sign if sign.isprintable() else " " for sign in text)
    return as_text(" ".join(re.sub(r'[,;"]', " ", printable).split())) or "-"


def _remark(text: str) -> str:
    """A sentence for the header, with dashes where its commas were."""
    return _field(re.sub("[,;] ", " - ", text.replace("’", "'")))


def one_year(hours: pd.DataFrame) -> pd.DataFrame:
    """Twelve months of hours from 1 January, with no leap day."""
    time = pd.DatetimeIndex(hours.index)
    order = np.lexsort((time.hour, time.day, time.month))
    is_leap_day = (time.month == 2) & (time.day == 29)
    return hours.iloc[order[~is_leap_day[order]]]


def write_epw(hours: pd.DataFrame, where: Location, comments: tuple[str, str], path: Path) -> None:
    """`hours` are stamped at their starts. The file numbers them from 1, by their ends."""
    from pvlib.atmosphere import alt2pres

    hours = one_year(hours)
    time = pd.DatetimeIndex(hours.index)
    names = ",".join(map(_field, (where.name, where.state, where.country)))
    header = [
        f"LOCATION,{names},heliogrid synthetic hours,999999,{where.lat:.4f},{where.lon:.4f},"
        f"{where.utc_offset:g},{where.elevation:.0f}",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        *(f"COMMENTS {number},{_remark(text)}" for number, text in enumerate(comments, 1)),
        f"DATA PERIODS,1,1,Data,{time[0].day_name()},1/1,12/31",
    ]
    dated = hours.assign(year=time.year, month=time.month, day=time.day, hour=time.hour + 1)
    rows = dated.assign(pressure=alt2pres(where.elevation)).to_dict("records")
    lines = [*header, *(_EPW_ROW.format_map(row) for row in rows), ""]
    path.write_text("\n".join(lines), encoding="utf-8", newline="\r\n")


def write_homer(hours: pd.DataFrame, path: Path) -> None:
    """Global radiation in kW/m², and nothing else: the format has no room for a heading."""
    lines = (f"{value / 1000:.4f}\n" for value in one_year(hours)["ghi"])
    path.write_text("".join(lines), encoding="ascii", newline="\r\n")
