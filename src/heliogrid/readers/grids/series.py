"""Many files, in any order, as one series along time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions import Reading
from heliogrid.conventions.quantities.recognition import choose_variable
from heliogrid.conventions.quantities.table import QUANTITIES
from heliogrid.conventions.quantities.variables import OF_RADIATION, companions
from heliogrid.conventions.space.axes import PERIOD_END, PERIOD_START, counts_time, find_time
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.bounds import stated_bounds
from heliogrid.conventions.time.periods import bounds_name
from heliogrid.conventions.time.stamps import decode_times
from heliogrid.errors import HeliogridError, naming
from heliogrid.readers.grids.bands import EVIDENCE
from heliogrid.readers.grids.file_dates import dated, stem_of, when_by_name
from heliogrid.readers.grids.formats import format_of, open_file
from heliogrid.readers.grids.lazy import Joined
from heliogrid.readers.grids.netcdf import NetCDFArray, raw_file
from heliogrid.readers.stale_labels import marked_if_difference, refreshed, with_latitude


@dataclass(frozen=True)
class Piece:
    """One file's part of the series. Times are seconds, or month numbers if `calendar` is None."""

    path: Path
    values: Any
    stamps: np.ndarray
    bounds: np.ndarray | None
    calendar: str | None


def open_series(
    paths: Sequence[Path], quantity: str, reading: Reading, evidence: dict[str, str]
) -> xr.Dataset:
    """The wanted variable of all the files. Undated ones are dated by name where that is safe."""
    with naming(paths[0]):
        raw = open_file(paths[0], quantity, reading.variable, reading)
        if len(paths) == 1 and quantity in OF_RADIATION:  # it may be a result that xarray saved
            raw = with_latitude(marked_if_difference(refreshed(raw)))
        name, evidence["variable"] = choose_variable(raw, quantity, reading.variable)
        whens: Sequence[Any] = [None] * len(paths)
        by_name = (reading.date is None and QUANTITIES[quantity].timed) or len(paths) > 1
        if find_time(raw[name]) is None and by_name:
            if found := when_by_name([stem_of(path) for path in paths], reading):
                whens, evidence["dates"] = found, "the names of the files"
        elif raw.encoding.get(EVIDENCE):
            evidence["dates"] = raw.encoding[EVIDENCE]
    files = list(zip(paths, whens, strict=True))
    data = _variable_of(files, raw, quantity, name, reading)
    for stored in companions(quantity, name, raw.data_vars).values():
        timed = find_time(raw[stored]) or not find_time(raw[name])
        beside = _variable_of(files, raw, quantity, stored, reading) if timed else raw
        data = data.assign_coords({stored: beside[stored].variable})
    return data


def _variable_of(
    files: Sequence[tuple[Path, Any]], raw: xr.Dataset, quantity: str, name: str, reading: Reading
) -> xr.Dataset:
    first_path, first_when = files[0]
    with naming(first_path):
        first = _with_time(raw, name, first_when)
        if len(files) == 1:
            return first
        pieces = [_piece(first_path, first, name)]
        sibling = _Siblings(first_path, raw, name)
    for path, when in files[1:]:
        with naming(path):
            piece = sibling.piece(path)
            if piece is None:
                data = open_file(path, quantity, name, reading)
                data = _with_time(data, choose_variable(data, quantity, name)[0], when)
                _check_alike(data[name], first[name], first_path)
                piece = _piece(path, data, name)
            pieces.append(piece)
    return _joined(first, name, sorted(pieces, key=lambda piece: piece.stamps.min()))


def _with_time(data: xr.Dataset, name: str, when: str | int | None) -> xr.Dataset:
    data = decode_times(data.drop_vars([other for other in data.data_vars if other != name]))
    if isinstance(when, str):
        return dated(data, [when])
    return data if when is None else data.assign_coords(month=when)


def _piece(path: Path, data: xr.Dataset, name: str) -> Piece:
    time = find_time(data[name])
    if time is None or data[time].size == 0:
        raise HeliogridError(
            "it has no date, inside or in its name. Name the files like sun_2018-08.tif, "
            "or sun_01.tif to sun_12.tif for a climatology."
        )
    stamps, values = np.atleast_1d(data[time].values), data[name].variable
    if not calendars.is_dated(stamps):
        return Piece(path, values, stamps, None, None)
    seconds, calendar = calendars.to_seconds(stamps)
    return Piece(path, values, seconds, stated_bounds(data, data[time].variable), calendar)


def _check_alike(field: xr.DataArray, first: xr.DataArray, first_path: Path) -> None:
    time = find_time(first)
    along = first[time].dims if time else ()
    sizes = [[item for item in f.sizes.items() if item[0] not in along] for f in (field, first)]
    same_grid = (
        sizes[0] == sizes[1]
        and field.dims == first.dims
        and all(
            name in field.coords
            and np.allclose(field[name], coord, rtol=1e-7, atol=1e-4, equal_nan=True)
            for name, coord in first.coords.items()
            if coord.ndim and coord.dtype.kind in "fiu" and not set(along) & set(coord.dims)
        )
    )
    if not same_grid:
        raise HeliogridError(f"its grid differs from that of {first_path}. Run them separately.")
    for key in ("units", "cell_methods"):
        if field.attrs.get(key) != first.attrs.get(key):
            raise HeliogridError(
                f"its {key} '{field.attrs.get(key)}' are not the '{first.attrs.get(key)}' of "
                f"{first_path}. Run them separately."
            )


class _Siblings:
    """Reads only the times of NetCDF files laid out like the first, which is many times quicker."""

    def __init__(self, path: Path, raw: xr.Dataset, name: str) -> None:
        time = find_time(raw[name])
        self.name, self.time, self.layout = name, time or "", None
        if time and counts_time(raw[time]) and format_of(path) == "NetCDF":
            self.along = raw[time].dims
            self.bounds = bounds_name(raw[time].variable)
            fixed = [
                n
                for n, c in raw[name].coords.items()
                if c.ndim and not set(c.dims) & set(self.along)
            ]
            self.fixed = [n for n in fixed if raw[n].dtype.kind in "fiu"]
            with raw_file(path) as file:
                self.layout = self._layout(file)

    def _layout(self, file: Any) -> list[Any]:
        field, attrs = file[self.name], file[self.name].__dict__
        return [
            [
                (d, n)
                for d, n in zip(field.dimensions, field.shape, strict=True)
                if d not in self.along
            ],
            [field.dimensions, attrs.get("units"), attrs.get("cell_methods")],
            [self.bounds in file.variables, "scale_factor" in file[self.time].ncattrs()],
            [file[name][:].tobytes() for name in self.fixed],
        ]

    def piece(self, path: Path) -> Piece | None:
        if self.layout is None or format_of(path) != "NetCDF":
            return None
        with raw_file(path) as file:
            if {self.name, self.time, *self.fixed} - file.variables.keys():
                return None
            attrs = file[self.time].__dict__
            if (
                self._layout(file) != self.layout
                or "scale_factor" in attrs
                or not file[self.time].size
            ):
                return None
            stamps, calendar = _seconds(file[self.time], attrs)
            bounds = None
            if self.bounds in file.variables:
                bounds = _seconds(file[self.bounds], attrs)[0].reshape(-1, 2)
            return Piece(path, NetCDFArray(path, file[self.name]), stamps, bounds, calendar)


def _seconds(variable: Any, time_attrs: dict[str, Any]) -> tuple[np.ndarray, str]:
    own = str(variable.__dict__.get("units", ""))
    units = own if " since " in own else str(time_attrs.get("units"))
    return calendars.decode(np.ravel(variable[...]), units, time_attrs.get("calendar"))


def _joined(first: xr.Dataset, name: str, pieces: list[Piece]) -> xr.Dataset:
    _check_apart(pieces)
    field = first[name]
    time = field[str(find_time(field))]
    dim = time.dims[0] if time.ndim else time.name
    arrays, steps = [p.values for p in pieces], [p.stamps.size for p in pieces]
    series = Joined(arrays, steps, field.dims.index(dim) if time.ndim else None, field)
    series.sources = tuple(str(piece.path.absolute()) for piece in pieces)
    stamps, calendar = np.concatenate([piece.stamps for piece in pieces]), pieces[0].calendar
    coords: dict[Any, Any] = {
        key: coord.variable
        for key, coord in field.coords.items()
        if dim not in coord.dims and not (counts_time(coord) or coord.dtype.kind == "M")
    }
    dates = calendars.to_dates(stamps, calendar) if calendar else stamps
    coords[time.name] = xr.Variable(dim, dates, time.attrs, time.encoding)
    bounds = [piece.bounds for piece in pieces if piece.bounds is not None]
    if calendar and len(bounds) == len(pieces):
        start, end = calendars.to_dates(np.concatenate(bounds), calendar).T
        coords |= {PERIOD_START: (dim, start), PERIOD_END: (dim, end)}
    dims = field.dims if time.ndim else (dim, *field.dims)
    return xr.Dataset(
        {name: series.variable(dims, field.attrs, field.encoding)}, coords, first.attrs
    )


def _check_apart(pieces: list[Piece]) -> None:
    for before, piece in pairwise(pieces):
        if not calendars.agree(str(piece.calendar), str(before.calendar)):
            raise HeliogridError(
                f"{piece.path}: its calendar differs from that of {before.path}. "
                "Run them separately."
            )
        clash = piece.stamps.min() <= before.stamps.max()
        if piece.bounds is not None and before.bounds is not None:
            short = np.ptp(before.bounds, axis=1).max() <= 366 * calendars.DAY
            running = piece.bounds.min() == before.bounds[-1, 0]
            clash |= short and not running and piece.bounds.min() < before.bounds.max()
        if clash:
            raise HeliogridError(
                f"{piece.path}: it overlaps {before.path} in time. Leave one of them out."
            )
