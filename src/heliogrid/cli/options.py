"""Options that mean the same in every command. Nothing heavy is imported here."""

from pathlib import Path
from typing import Annotated, Any

import typer


def _option(flag: str, metavar: str, text: str, *aliases: str) -> Any:
    return typer.Option(flag, *aliases, metavar=metavar, help=text)


Output = Annotated[Path, _option("--output", "FILE", "The file to write.", "-o")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]
Region = Annotated[
    str | None,
    _option("--region", "REGION", "Countries joined by commas, W,S,E,N, or a vector file."),
]
Resolution = Annotated[float, _option("--resolution", "DEGREES", "Size of a cell.")]
Day = Annotated[
    str, _option("--day", "mean|klein|mid|last", "The day that stands for a month; mean uses all.")
]
Method = Annotated[str, _option("--method", "cooper|fao56|spencer", "Formulas for H0 and S0.")]

# Reading grids
Variable = Annotated[str | None, _option("--variable", "NAME", "The variable to read.")]
Units = Annotated[
    str | None,
    _option(
        "--units", "UNITS", "Of sunshine: h/day, h/month, h/year, min/day, s/day, %, fraction."
    ),
]
Scale = Annotated[float | None, _option("--scale", "FACTOR", "Multiply stored values by this.")]
Date = Annotated[
    str | None, _option("--date", "DATE", "The period of an undated grid: 2015, 2018-08.")
]
Crs = Annotated[str | None, _option("--crs", "CRS", "Of a grid that names none: EPSG:31467.")]
Period = Annotated[
    str | None,
    _option("--period", "day|month|year", "What one time stamp covers, if the file does not say."),
]
Source = Annotated[
    str | None, _option("--from", "cloud|dni", "Derive sunshine from cloud or direct irradiance.")
]
Start = Annotated[str | None, _option("--start", "DATE", "First year, month or day to read.")]
End = Annotated[str | None, _option("--end", "DATE", "Last year, month or day to read.")]

# Reading tables
Column = Annotated[
    list[str] | None,
    _option("--column", "ROLE=NAME", "The table column that plays a role; may be repeated."),
]
RadiationUnits = Annotated[
    str | None,
    _option("--radiation-units", "UNITS", "Of measured radiation: MJ/m2, kWh/m2, J/cm2, W/m2."),
]
Lat = Annotated[float | None, _option("--lat", "DEGREES", "Latitude of a table's one station.")]
Lon = Annotated[float | None, _option("--lon", "DEGREES", "Longitude of a table's one station.")]
Missing = Annotated[
    list[str] | None,
    _option("--missing", "CODE", "A table's code for a missing value; may be repeated."),
]

# Writing
OutputUnits = Annotated[
    str, _option("--output-units", "UNITS", "Of radiation written: MJ/m2, kWh/m2, J/cm2, W/m2.")
]
Compression = Annotated[str, _option("--compression", "zlib|none", "Of NetCDF and Zarr output.")]
Scheduler = Annotated[
    str | None, _option("--scheduler", "ADDRESS", "Run on this dask.distributed scheduler.")
]
