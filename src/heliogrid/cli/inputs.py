"""Pass a command's reading options on to the reader of grids or of tables."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heliogrid.errors import HeliogridError
from heliogrid.readers.grids.formats import format_of

if TYPE_CHECKING:
    import xarray as xr

    from heliogrid.readers.tables.table import StationTable

_GRID_ONLY = ("date", "crs", "derive_from")
_TABLE_ONLY = ("column", "lat", "lon", "missing", "date_order")
_BOTH = ("units", "scale", "period")
_TABLE_SUFFIXES = (".csv", ".txt", ".tsv", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".prn", ".tab")


def refuse_unused(given: Mapping[str, Any], names: Iterable[str], what: str) -> None:
    """An option that would have no effect is an error, lest the user rely on it."""
    for name in names:
        if given.get(name) not in (None, [], ()):
            flag = "from" if name == "derive_from" else name.replace("_", "-")
            raise HeliogridError(f"--{flag} does not apply to {what}. Leave it out.")


def numbers_of(text: str | None, flag: str) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError as error:
        raise HeliogridError(f"{flag} '{text}' are not numbers. Write them as 0.25,0.5") from error


def albedo_of(text: str) -> str | list[float] | None:
    return text if text[:1].isalpha() else numbers_of(text, "--albedo")


def grid_options(given: Mapping[str, Any]) -> dict[str, Any]:
    refuse_unused(given, _TABLE_ONLY, "a grid")
    return {
        name: given.get(name)
        for name in ("variable", *_GRID_ONLY, *_BOTH, "region", "start", "end")
    }


def table_options(given: Mapping[str, Any]) -> dict[str, Any]:
    columns = {"sunshine": given["variable"]} if given.get("variable") else {}
    for entry in given.get("column") or []:
        role, equals, name = entry.partition("=")
        if not equals:
            raise HeliogridError(
                f"--column '{entry}' is not ROLE=NAME, such as sunshine=SD_STRAHL."
            )
        columns[role.strip().lower()] = name
    names = (*_TABLE_ONLY[1:], *_BOTH, "radiation_units")
    return {
        "columns": columns,
        **{name: given[name] for name in names if given.get(name) is not None},
    }


def stations_of(table: str, given: Mapping[str, Any], *wanted: str) -> "xr.Dataset":
    from heliogrid.readers.tables.stations import read_table

    return read_table(table, wanted=wanted, **table_options(given)).data


def table_of(
    inputs: Sequence[str],
    given: Mapping[str, Any],
    *,
    unused: Iterable[str] = (),
    wanted: tuple[str, ...],
    by_row: bool = False,
) -> "StationTable | None":
    """The station table that `inputs` name, or None if they name grids."""
    from heliogrid.readers.tables.papers import is_paper

    path = Path(inputs[0]).expanduser()
    tabular = path.suffix.lower() in _TABLE_SUFFIXES and path.is_file() and not format_of(path)
    if not (tabular or is_paper(inputs[0])):
        return None
    if len(inputs) > 1:
        raise HeliogridError(f"{inputs[0]}: only one table is read at a time. Join them first.")
    refuse_unused(given, (*_GRID_ONLY, *unused), "a table")
    from heliogrid.readers.tables.stations import read_table

    return read_table(inputs[0], wanted=wanted, by_row=by_row, **table_options(given))
