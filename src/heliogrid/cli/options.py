"""Single options that mean the same in every command. Nothing heavy is imported here."""

from dataclasses import field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from heliogrid.errors import HeliogridError

# A choice as it was typed. The library checks it, so that a wrong one has one message.
if TYPE_CHECKING:
    Word = Any
else:
    Word = str


def option(flag: str, metavar: str, text: str, *aliases: str, **limits: Any) -> Any:
    return typer.Option(flag, *aliases, metavar=metavar, help=text, **limits)


def flag(*words: str, default: Any = None, **limits: Any) -> Any:
    """An `option` as the default of a command's parameter or of a group's field."""
    return field(default=default, metadata={"option": option(*words, **limits)})


def numbers_of(given: str | None, flag: str) -> list[float] | None:
    try:
        return None if given is None else [float(part) for part in given.split(",")]
    except ValueError as error:
        raise HeliogridError(f"{flag} '{given}' are not numbers. Write them as 0.25,0.5") from error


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
Tables = Annotated[
    list[str],
    typer.Argument(
        metavar="TABLE...",
        help="CSV, text or xlsx, joined if several; or bamenda, mubi, onne, yola, papers.",
    ),
]
Result = Annotated[Path, typer.Argument(metavar="FILE", help="A file that heliogrid wrote.")]
Output = Annotated[Path, option("--output", "FILE", "The file to write.", "-o")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]
Region = Annotated[
    str | None,
    option("--region", "REGION", "Countries or states joined by commas, W,S,E,N or a vector file."),
]
Layer = Annotated[str | None, option("--layer", "NAME", "Of a vector file that has several.")]
Resolution = Annotated[float, option("--resolution", "DEGREES", "Size of a cell.")]
Elevation = Annotated[Path | None, option("--elevation", "GRID", "A grid of terrain height.")]
Language = Annotated[Word, option("--language", "en|fr", "Of the text shown.", "--lang")]
OutputUnits = Annotated[
    Word, option("--output-units", "UNITS", "Of radiation: MJ/m2, kWh/m2, J/cm2, W/m2.")
]
