"""Options of the commands that work at one place."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from heliogrid.cli.groups import Group
from heliogrid.cli.options import Word, flag, option
from heliogrid.errors import HeliogridError

# A southern latitude begins with a minus sign, as an option does.
CONTEXT_SETTINGS = {"ignore_unknown_options": True}

Place = Annotated[list[str], typer.Argument(metavar="PLACE", help="A town, a station, or LAT,LON.")]
Source = Annotated[
    Path | None,
    option("--input", "FILE", "A grid or table of radiation. Default: from the sample grid."),
]
Slope = Annotated[Word, option("--slope", "DEGREES|latitude|optimal", "From the horizontal.")]


def place_named(words: list[str], command: str) -> str:
    if stray := [word for word in words if word[:1] == "-" and word.lstrip("-")[:1].isalpha()]:
        raise HeliogridError(f"there is no option {stray[0]}. See `heliogrid {command} --help`.")
    return " ".join(words)


@dataclass(frozen=True)
class HourOptions(Group):
    heading = "Hours"

    seed: int = flag("--seed", "N", "Of the synthetic days.", default=0)
    utc_offset: float | None = flag(
        "--utc-offset", "HOURS", "Default: 1 in Cameroon and Nigeria, else by the longitude."
    )
