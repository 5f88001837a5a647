"""Tables in which names stay text."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.arrays.origins import files_behind
from heliogrid.conventions.quantities.variables import (
    DAY_SCATTER,
    GLOBAL,
    MJ,
    USUAL_GEOMETRY,
    bounds_of,
    radiation_factor,
)
from heliogrid.conventions.space.axes import find_axes, find_time
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError, naming, warn
from heliogrid.storage.atomic import PathLike, atomic_path, check_suffix
from heliogrid.storage.failures import ShieldedFile
from heliogrid.sun.geometry import H0, S0

_SHEET_ROWS = 1_048_576
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # After the \\ that ends a row, a bare [ or * would be read as part of that command.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def as_text(cell: Any) -> Any:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r"))
    return f"'{cell}" if risky else cell


def _write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Each different text is made safe once, since names repeat down a column."""
    safe = frame.rename(columns=as_text)
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            codes, texts = pd.factorize(safe[name], use_na_sentinel=False)
            safe[name] = np.array([as_text(text) for text in texts], object)[codes]
    safe.to_csv(path, index=False, lineterminator="\n")


def _write_xlsx(frame: pd.DataFrame, path: Path) -> None:
    """One sheet, with its headings frozen."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if len(frame) >= _SHEET_ROWS:
        raise HeliogridError(f"a sheet holds under {_SHEET_ROWS:,} rows. Write .csv instead.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("heliogrid")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        text.data_type = "s"  # and never a formula, whatever it begins with
        return text

    rows = chain([frame.columns], frame.itertuples(index=False))
    # In memory, because openpyxl leaves its archive open after a failed write.
    content = io.BytesIO()
    with _filled(sheet, ([cell(value) for value in row] for row in rows)):
        book.save(content)
    path.write_bytes(content.getbuffer())


@contextmanager
def _filled(sheet: Any, rows: Iterable[list]) -> Iterator[None]:
    """Write the rows of a write-only sheet to a temporary file, from which its book is saved.

    openpyxl does the same by itself, but through lxml, which does not report a failure of the last
    write. The workbook would then hold half a sheet.
    """
    from openpyxl.worksheet._writer import WorksheetWriter, create_temporary_file

    temporary = create_temporary_file()
    try:
        with ShieldedFile(temporary, "w") as file:
            sheet._writer = WorksheetWriter(sheet, file)
            sheet._writer.write_top()
            for row in rows:
                sheet.append(row)
            sheet.close()
        sheet._writer.out = temporary  # which `save` reads by its name
        yield
    finally:
        Path(temporary).unlink(missing_ok=True)


def _typeset(frame: pd.DataFrame, escape: Callable[[str], str]) -> list[list[str]]:
    """The header and the rows as text on one line. Missing values are blank."""

    def cell(value: Any) -> str:
        if isinstance(value, str):
            return escape(" ".join(re.sub(r"[\x00-\x1f]", " ", value).split()))
        return "" if pd.isna(value) else str(value)

    return [list(map(cell, row)) for row in chain([frame.columns], frame.itertuples(index=False))]


def _write_markdown(frame: pd.DataFrame, path: Path) -> None:
    # An underscore within a word marks nothing, and headings read better without its escape.
    marks = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")
    header, *rows = _typeset(frame, lambda text: marks.sub(r"\\\g<0>", text))
    rule = ["---:" if pd.api.types.is_numeric_dtype(kind) else "---" for kind in frame.dtypes]
    lines = (f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
    path.write_text("".join(lines), encoding="utf-8", newline="\n")


def _write_latex(frame: pd.DataFrame, path: Path) -> None:
    escapes = str.maketrans(_LATEX)
    cells = _typeset(frame, lambda text: text.translate(escapes))
    header, *rows = (" & ".join(row) + r" \\" for row in cells)
    sides = "".join("r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in frame.dtypes)
    lines = [rf"\begin{{tabular}}{{{sides}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
    path.write_text("\n".join([*lines, r"\end{tabular}", ""]), encoding="utf-8", newline="\n")


TABLE_FORMATS = {
    ".csv": _write_csv,
    ".xlsx": _write_xlsx,
    ".md": _write_markdown,
    ".tex": _write_latex,
}


def write_table(
    frame: pd.DataFrame, path: PathLike, inputs: Iterable[PathLike | None] = ()
) -> None:
    """Write a frame, without its index, in the format that the file's name asks for."""
    writer = TABLE_FORMATS[check_suffix(path, tuple(TABLE_FORMATS))]
    with atomic_path(path, inputs) as draft, naming(path):
        writer(frame, draft)


def rounded(values: np.ndarray) -> np.ndarray:
    """Five decimals hold all that any result here means, and hide the noise of float32."""
    return np.round(values.astype(float), 5) if values.dtype.kind == "f" else values


def as_rows(
    data: xr.Dataset, keys: dict[str, Any] | None = None, at: dict[str, Any] | None = None
) -> pd.DataFrame:
    """A row for each place and time: where and when it is, then the variables.

    `at` picks the rows by their index along each dimension, and `keys` then names them.
    """
    space = find_axes(data).space
    data = data.compute()
    time = periods_of(data) if find_time(data) else None
    dims = dict.fromkeys([*space, *(dim for field in data.values() for dim in field.dims)])
    sizes = {str(dim): data.sizes[dim] for dim in dims}
    if not at:
        every_index = np.indices([*sizes.values()])
        at = {dim: index.ravel() for dim, index in zip(sizes, every_index, strict=True)}

    def column(name: Any) -> np.ndarray:
        values = data[name].variable.set_dims(sizes).values
        return rounded(np.atleast_1d(values[tuple(at[dim] for dim in sizes)]))

    if keys is None:
        others = [dim for dim in sizes if dim not in (*space, time and time.name)]
        named = ["station", "lat", "lon", "elevation", *others]
        keys = {name: column(name) for name in named if name in data.coords}
        if time:
            steps = at.get(time.name, 0)
            keys |= {name: each[steps] for name, each in time.columns().items()}
    return pd.DataFrame(keys | {name: column(name) for name in data.data_vars})


def write_rows(
    result: xr.Dataset,
    path: PathLike,
    keys: dict[str, Any] | None = None,
    at: dict[str, Any] | None = None,
) -> None:
    """A record of stations as a table that is read back whole."""
    if "interval" in result.attrs and GLOBAL in result and bounds_of(GLOBAL)[0] not in result:
        warn_of_lost_interval()
    rows = as_rows(result, keys, at)
    if keys is None:  # stations open and close
        measured = [name for name in result.data_vars if name not in (H0, S0, DAY_SCATTER)]
        rows = rows.dropna(how="all", subset=measured or None)
    # Headings are fixed, so whatever is not the default is said in a column of its own.
    for field in result.data_vars.values():
        units = str(field.attrs.get("units", ""))
        if radiation_factor(units) and units != MJ:
            rows["radiation_units"] = units
    for name, usual in USUAL_GEOMETRY.items():
        if result.attrs.get(name, usual) != usual:
            rows[name] = result.attrs[name]
    write_table(rows, path, files_behind(result))


def warn_of_lost_interval() -> None:
    """A table has no attributes, so nothing in it will tell `stats` that there was an interval."""
    warn(
        "the table holds no interval, so a P90 from it would leave out the model's error. "
        "Take statistics of the result itself."
    )
