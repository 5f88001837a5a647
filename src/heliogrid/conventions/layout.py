"""The one layout of every file written: usual names, ascending axes, longitude in -180..180."""

from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import as_indexer, unwrap_longitude, wrap_longitude
from heliogrid.conventions.interpreted import Interpreted
from heliogrid.conventions.space.axes import Axes, Labelled, find_axes, find_time
from heliogrid.conventions.time import calendars
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.stamps import periods_of
from heliogrid.errors import HeliogridError

COORDINATES = {
    "lat": {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"},
    "month": {"long_name": "month of the year", "units": "1"},
    "dayofyear": {"long_name": "day of the year", "units": "1"},
    "season": {"long_name": "season"},
}

INSTANT = "time: point"
FOREIGN = "foreign"
"""In the encoding of a Dataset opened from a file that heliogrid did not write."""

MOST_CELLS = 100_000_000
"""The largest grid that may be asked for: the whole globe at 0.03° fits."""


def standardise(data: Labelled) -> Labelled:
    """Rename and reorder the axes. Projected grids keep theirs. No value is read."""
    data = _standard_space(data, find_axes(data))
    timed = find_time(data) and not holds_instants(data)
    return _standard_time(data, periods_of(data))[0] if timed else data


def standardised(found: Interpreted) -> Interpreted:
    """`standardise` for a field whose periods are known."""
    field, periods = _standard_space(found.field, found.axes), found.timing
    if periods is not None:
        field, periods = _standard_time(field, periods)
    return replace(found, field=field, axes=find_axes(field), timing=periods)


def _standard_space(data: Labelled, axes: Axes) -> Labelled:
    names = {axes.lat: "lat", axes.lon: "lon"}
    for name in (axes.lat, axes.lon):
        # A coordinate that is alone on its dimension is that dimension's axis.
        if name and data[name].ndim == 1 and len(axes.space) == 2 and name not in data.dims:
            data = data.swap_dims({data[name].dims[0]: name})
    data = _rename(data, {old: new for old, new in names.items() if old})
    if "lon" in data.coords and data["lon"].chunks is None:
        data = data.assign_coords(lon=(data["lon"].dims, wrap_longitude(data["lon"].values)))
    for name in ("lat", "lon"):
        if name in data.coords:
            data = data.assign_coords({name: (data[name].dims, data[name].data, COORDINATES[name])})
        if name in data.dims:
            data = data.isel({name: as_indexer(np.unique(data[name].values, return_index=True)[1])})
    return data


def holds_instants(data: xr.Dataset | xr.DataArray) -> bool:
    """Whether a result of ours is for instants, which have no periods to settle."""
    fields = data.data_vars.values() if isinstance(data, xr.Dataset) else ()
    methods = {field.attrs.get("cell_methods") for field in fields}
    return methods == {INSTANT} and "time" in data.coords and "units" not in data["time"].attrs


def _rename(data: Labelled, names: dict[str, str]) -> Labelled:
    changed = {old: new for old, new in names.items() if old != new}
    return data.drop_vars(list(changed.values()), errors="ignore").rename(changed)


def _standard_time(data: Labelled, periods: Periods) -> tuple[Labelled, Periods]:
    """Steps in order, along a coordinate named for what it holds: "time", "month" and so on."""
    data = _rename(data, {periods.name: periods.axis})
    periods = replace(periods, name=periods.axis)
    time = data[periods.name].variable.to_base_variable()
    if periods.axis == "time":
        data = _with_standard_stamps(data, periods)
    else:
        labels = periods.undated_labels().reshape(time.shape)
        data = data.assign_coords({periods.name: (time.dims, labels, COORDINATES[periods.axis])})
    if time.ndim == 0:
        return data, periods
    keys = data["time"].values if periods.axis == "time" else periods.start
    order = np.argsort(keys, kind="stable")
    return data.isel({time.dims[0]: as_indexer(order)}), periods[order]


def _with_standard_stamps(data: Labelled, periods: Periods) -> Labelled:
    """Dates that carry their periods. Stamps are kept if they all lie within them."""
    time = data["time"].variable.to_base_variable()
    stamps, _ = calendars.to_seconds(np.atleast_1d(time.values))
    if periods.has_nominal_stamps or ((stamps < periods.start) | (stamps >= periods.end)).any():
        data = data.assign_coords(time=time.copy(data=periods.usual_stamps().reshape(time.shape)))
    if isinstance(data, xr.Dataset):
        return periods.label_dataset(data)
    return periods.label_array(data)


def in_one_piece(data: Labelled) -> Labelled:
    """A standard grid whose longitudes run on past 180 if it spans the date line."""
    if "lon" not in data.dims:
        return data
    lon = unwrap_longitude(data["lon"].values)
    data = data.assign_coords(lon=("lon", lon, data["lon"].attrs))
    return data.isel(lon=as_indexer(np.argsort(lon)))


def cell_centres(
    bounds: tuple[float, float, float, float], resolution: float
) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes of the cells that cover W, S, E, N, with edges on multiples."""
    if not 0 < resolution <= 90:
        raise HeliogridError(f"--resolution is {resolution:g}. Give degrees above 0, such as 0.1.")
    west, south, east, north = bounds
    cells = (np.maximum([east - west, north - south], resolution) / resolution).prod(
        dtype=np.longdouble
    )
    if cells > MOST_CELLS:
        raise HeliogridError(
            f"--resolution {resolution:g} gives {cells:.2g} cells, over the limit of "
            f"{MOST_CELLS:,}. Choose a coarser resolution or a smaller region."
        )

    def centres(low: float, high: float) -> np.ndarray:
        first = np.floor(low / resolution + 1e-6)
        last = max(np.ceil(high / resolution - 1e-6), first + 1)
        return np.round((np.arange(first, last) + 0.5) * resolution, 10)

    lat = centres(south, north)
    return lat[np.abs(lat) <= 90], centres(west, east)
