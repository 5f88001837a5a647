"""The record of one place: a grid's cell, or a table's station."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import unwrap_longitude, wrap_longitude
from heliogrid.conventions.quantities.variables import GLOBAL
from heliogrid.conventions.space.axes import Labelled, find_axes
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.series import twelve_months
from heliogrid.readers.inputs import Data
from heliogrid.readers.records import read_record
from heliogrid.regions.names import plain, suggestion
from heliogrid.regions.points import at_points, containing_cells
from heliogrid.regions.towns import Place, find_place
from heliogrid.reports.sample import from_sample, sample_sunshine

Months = Callable[[xr.Dataset], xr.Dataset]

_AT_STATION = 0.05  # degrees, by which a station's position may be rounded


def record_at(
    place: str | Sequence[float], source: Data | None, months_of: Months = twelve_months
) -> tuple[Place, xr.Dataset]:
    """A place, and its radiation in memory as one station. With no source, the sample grid's.

    It must have all the months that `months_of` makes of it.
    """
    if source is None:
        where = find_place(place)
        grid = from_sample(_around(sample_sunshine(), where, "the sample grid"))
    elif len(find_axes(record := read_record(source)).space) < 2:
        return _station(record, place, months_of)
    else:
        where = find_place(place)
        grid = _around(record, where, "the grid").compute()
    months = months_of(grid[[GLOBAL, *grid.coords]])[GLOBAL]
    space = find_axes(months).space
    whole = months.notnull().all([dim for dim in months.dims if dim not in space])
    valid = whole.transpose(*space).values
    if (cell := cell_of(where, grid, valid)) is None:
        raise HeliogridError(
            f"there is no radiation for some months, or all, at '{where.name}'. "
            "Choose a place nearby, or another --input."
        )
    if cell != cell_of(where, grid, np.ones_like(valid)):
        lat, lon = (each[cell] for each in centres(grid))
        warn(f"the cell of {where.name} is empty, so the one at {lat:g},{lon:g} is used.")
    return where, as_station(grid, cell)


def as_station(grid: xr.Dataset, cell: tuple[int, int]) -> xr.Dataset:
    """A cell, as one station at its centre: its radiation belongs to the sun of that latitude."""
    lat, lon = (each[cell][None] for each in centres(grid))
    station = at_points(grid, lat, lon)[0].assign_attrs(grid.attrs)
    station.encoding = grid.encoding
    return station


def _station(
    record: xr.Dataset, place: str | Sequence[float], months_of: Months
) -> tuple[Place, xr.Dataset]:
    """By its name, or as the one that stands at a town or a position."""
    along = (*find_axes(record).space, "station")[0]
    if along not in record.dims:
        record = record.expand_dims(along)
        placed = [name for name in ("lat", "lon") if name in record.coords]
        record = record.assign_coords({name: record[name].expand_dims(along) for name in placed})
    names, lat = [str(name) for name in record[along].values], record["lat"].values
    lon = record["lon"].values if "lon" in record.coords else np.full(lat.shape, np.nan)
    found = [at for at, name in enumerate(names) if plain(name) == plain(str(place))]
    if not found:
        try:
            where = find_place(place)
        except HeliogridError:
            where = Place("", np.nan, np.nan)
        apart = np.hypot(lat - where.lat, np.nan_to_num(wrap_longitude(lon - where.lon)))
        found = [int(at) for at in np.argsort(apart)[:1] if apart[at] <= _AT_STATION]
    if not found:
        listed = ", ".join(names[:8]) + ", …" * (len(names) > 8)
        raise HeliogridError(
            f"no station is called '{place}', or stands there.{suggestion(str(place), names)} "
            f"Give the name or position of one of {listed}."
        )
    at = found[0]
    station = record.isel({along: [at]}).compute()
    if months_of(station[[GLOBAL, *station.coords]])[GLOBAL].isnull().any():
        raise HeliogridError(f"'{names[at]}' lacks some months of the year. Give a fuller record.")
    return Place(names[at], float(lat[at]), float(lon[at])), station


def _around(grid: Labelled, place: Place, name: str) -> Labelled:
    """The cell that holds a place, and its neighbours."""
    indices, inside = containing_cells(grid, np.array([place.lat]), np.array([place.lon]))
    if not inside[0]:
        lat, lon = grid["lat"].values, unwrap_longitude(grid["lon"].values)
        raise HeliogridError(
            f"'{place.name}' lies outside {name}, which covers {np.nanmin(lat):.4g} to "
            f"{np.nanmax(lat):.4g}° N and {np.nanmin(lon):.4g} to {np.nanmax(lon):.4g}° E. "
            "Give LAT,LON in that order, or radiation for that place with --input."
        )
    return grid.isel({dim: slice(max(at[0] - 1, 0), at[0] + 2) for dim, at in indices.items()})


def cell_of(place: Place, grid: xr.Dataset, valid: np.ndarray) -> tuple[int, int] | None:
    """The row and column that hold a place, if that cell is `valid`.

    A grid of the land may miss a coast, so a town in an empty cell takes the nearest one beside it.
    """
    indices, inside = containing_cells(grid, np.array([place.lat]), np.array([place.lon]))
    row, column = (int(indices[dim][0]) for dim in find_axes(grid).space)
    if inside[0] and valid[row, column]:
        return row, column
    rows, columns = np.indices(valid.shape)
    near = valid & (np.abs(rows - row) <= 1) & (np.abs(columns - column) <= 1)
    if not (inside[0] and place.is_town and near.any()):
        return None
    lat, lon = centres(grid)
    east = wrap_longitude(lon - place.lon) * np.cos(np.radians(place.lat))
    nearest = np.where(near, np.hypot(lat - place.lat, east), np.inf).argmin()
    return divmod(int(nearest), valid.shape[1])


def centres(grid: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The latitude and longitude of each cell, by row and column."""
    sizes = {dim: grid.sizes[dim] for dim in find_axes(grid).space}
    lat, lon = (grid[name].variable.set_dims(sizes).values for name in ("lat", "lon"))
    return lat, lon
