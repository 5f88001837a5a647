"""Options that mean the same in every command. Nothing heavy is imported here."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(flag: str, metavar: str, text: str, *aliases: str, **limits: Any) -> Any:
    return typer.Option(flag, *aliases, metavar=metavar, help=text, **limits)


Output = Annotated[Path, option("--output", "FILE", "The file to write.", "-o")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]
Region = Annotated[
    str | None,
    option("--region", "REGION", "Countries joined by commas, W,S,E,N, or a vector file."),
]
Resolution = Annotated[float, option("--resolution", "DEGREES", "Size of a cell.")]
Day = Annotated[
    str, option("--day", "mean|klein|mid|last", "The day that stands for a month; mean uses all.")
]
Method = Annotated[str, option("--method", "cooper|fao56|spencer", "Formulas for H0 and S0.")]

# Reading grids
Variable = Annotated[str | None, option("--variable", "NAME", "The variable to read.")]
Units = Annotated[
    str | None,
    option("--units", "UNITS", "Of sunshine: h/day, h/month, h/year, min/day, s/day, %, fraction."),
]
Scale = Annotated[float | None, option("--scale", "FACTOR", "Multiply stored values by this.")]
Date = Annotated[
    str | None, option("--date", "DATE", "The period of an undated grid: 2015, 2018-08.")
]
Crs = Annotated[str | None, option("--crs", "CRS", "Of a grid that names none: EPSG:31467.")]
Period = Annotated[
    str | None,
    option("--period", "day|month|year", "What one time stamp covers, if the file does not say."),
]
Source = Annotated[
    str | None, option("--from", "cloud|dni", "Derive sunshine from cloud or direct irradiance.")
]
Start = Annotated[str | None, option("--start", "DATE", "First year, month or day to read.")]
End = Annotated[str | None, option("--end", "DATE", "Last year, month or day to read.")]

# Reading tables
Column = Annotated[
    list[str] | None,
    option("--column", "ROLE=NAME", "The table column that plays a role; may be repeated."),
]
RadiationUnits = Annotated[
    str | None,
    option("--radiation-units", "UNITS", "Of measured radiation: MJ/m2, kWh/m2, J/cm2, W/m2."),
]
Lat = Annotated[float | None, option("--lat", "DEGREES", "Latitude of a table's one station.")]
Lon = Annotated[float | None, option("--lon", "DEGREES", "Longitude of a table's one station.")]
Missing = Annotated[
    list[str] | None,
    option("--missing", "CODE", "A table's code for a missing value; may be repeated."),
]

# Writing
OutputUnits = Annotated[
    str, option("--output-units", "UNITS", "Of radiation written: MJ/m2, kWh/m2, J/cm2, W/m2.")
]
Compression = Annotated[str, option("--compression", "zlib|none", "Of NetCDF and Zarr output.")]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Run on this dask.distributed scheduler.")
]

Inputs = Annotated[
    list[str],
    typer.Argument(metavar="INPUT...", help="Grids (files or a quoted glob), or a station table."),
]
Table = Annotated[
    str,
    typer.Argument(
        metavar="TABLE", help="CSV, text or xlsx; or bamenda, mubi, onne, yola, papers."
    ),
]
Result = Annotated[Path, typer.Argument(metavar="FILE", help="A file that heliogrid wrote.")]
DateOrder = Annotated[
    str | None,
    option("--date-order", "dmy|mdy", "Of a table's dates, where 01/02 could be either."),
]
Elevation = Annotated[Path | None, option("--elevation", "GRID", "A grid of terrain height.")]
Plot = Annotated[Path | None, option("--plot", "FILE", "Also draw a figure: PNG, PDF or SVG.")]
Seasons = Annotated[
    str | None, option("--seasons", "SEASONS", "Your own, as in dry=nov-mar,wet=apr-oct.")
]
ShownUnits = Annotated[
    str | None, option("--output-units", "UNITS", "Of radiation: MJ/m2, kWh/m2, J/cm2, W/m2.")
]
Per = Annotated[str, option("--per", "day|year", "Mean daily values, or the year's total.")]
Levels = Annotated[
    str | None, option("--levels", "STEP|A,B,...", "The step between contours, or the levels.")
]
Azimuth = Annotated[
    float | None,
    option("--azimuth", "DEGREES", "Bearing faced; 180 is south. Default: the equator."),
]
Albedo = Annotated[
    str, option("--albedo", "VALUE", "One, twelve joined by commas, or greenery, clear-soil, snow.")
]
Language = Annotated[str, option("--language", "en|fr", "Of the figure's text.", "--lang")]
