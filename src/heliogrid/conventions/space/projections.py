"""Grid mappings, and the latitude and longitude of projected and rotated grids."""

import re
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions.space.axes import find_angle
from heliogrid.errors import HeliogridError

if TYPE_CHECKING:
    from pyproj import CRS

WGS84: dict[str, Any] = {
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
    "crs_wkt": (
        'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
    ),
}

# Producers' names for grids whose mapping attributes do not follow CF.
_NAMED_GRIDS = {"lv95": "EPSG:2056", "lv03": "EPSG:21781"}
_PLANE_AXES = {
    "Y": r"y|yc|n|rlat|northing|chy|south_north|grid_latitude|projection.y.coordinate",
    "X": r"x|xc|e|rlon|easting|chx|west_east|grid_longitude|projection.x.coordinate",
}


def find_mapping(data: xr.DataArray | xr.Dataset) -> str | None:
    """The name of the coordinate that describes the projection."""
    names = [name for name, coord in data.coords.items() if is_mapping(coord.variable)]
    return str(names[0]) if names else None


def is_mapping(variable: xr.Variable) -> bool:
    return bool({"grid_mapping_name", "crs_wkt", "spatial_ref"} & variable.attrs.keys())


def crs_of(data: xr.DataArray | xr.Dataset) -> "CRS | None":
    """The grid's coordinate reference system, if it states one that can be understood."""
    mapping = find_mapping(data)
    if mapping is None:
        return None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    attrs = data[mapping].attrs
    described = f"{mapping} {attrs.get('grid_mapping_name', '')}".lower()
    try:
        return CRS.from_cf(attrs)
    except (CRSError, KeyError, ValueError):
        return next((CRS(code) for key, code in _NAMED_GRIDS.items() if key in described), None)


def parse_crs(text: object) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_user_input(text)
    except CRSError as error:
        raise HeliogridError(
            f"--crs '{text}' is not known. Give a code like EPSG:32632."
        ) from error


def is_lat_lon(crs: "CRS") -> bool:
    return crs.is_geographic and not crs.is_derived


def plane_axes(data: xr.DataArray | xr.Dataset) -> tuple[str, str] | None:
    """The names of the y and x coordinates of a projected or rotated grid."""

    def find(axis: str) -> str | None:
        for name in data.dims:
            if name in data.coords:
                attrs = data[name].attrs
                words = (str(name).lower(), str(attrs.get("standard_name", "")))
                if attrs.get("axis") == axis or any(
                    re.fullmatch(_PLANE_AXES[axis], word) for word in words
                ):
                    return str(name)
        return None

    y, x = find("Y"), find("X")
    return (y, x) if y and x else None


def locate(field: xr.DataArray, crs: object = None) -> xr.DataArray:
    """Give a field true latitudes and longitudes, and a projected one a CF grid mapping.

    `crs` stands in for the field's own grid mapping.
    """
    lat, mapping, plane = find_angle(field, "latitude"), find_mapping(field), plane_axes(field)
    stated = str(field[mapping].attrs.get("grid_mapping_name", "")) if mapping else ""
    if plane is None or (lat == plane[0] and crs is None and "rotated" not in stated):
        return field
    system = crs_of(field) if crs is None else parse_crs(crs)
    y, x = plane
    if system is None or is_lat_lon(system):
        in_degrees = str(field[y].attrs.get("units", "")).startswith("degree")
        if lat is None and (system is not None or (in_degrees and y.lower() == "y")):
            return field.assign_coords(
                {y: field[y].assign_attrs(_NORTH), x: field[x].assign_attrs(_EAST)}
            )
        return field

    if lat == y:  # rotated axes under the names of true ones
        field, (y, x) = field.rename({y: "rlat", x: "rlon"}), ("rlat", "rlon")
    field = _with_mapping(field.drop_vars([mapping] if mapping else []), system, y, x)
    if crs is None and find_angle(field, "latitude") and find_angle(field, "longitude"):
        return field
    stale = [find_angle(field, kind) for kind in ("latitude", "longitude")]
    angles = apply_blocks(
        partial(_unproject, wkt=system.to_wkt()),
        {"y": field[y].variable, "x": field[x].variable},
        {"lat": float, "lon": float},
        like=field.variable,
    )
    return field.drop_vars([name for name in stale if name]).assign_coords(
        lat=(angles["lat"].dims, angles["lat"].data, _NORTH),
        lon=(angles["lon"].dims, angles["lon"].data, _EAST),
    )


_NORTH = {"standard_name": "latitude", "units": "degrees_north"}
_EAST = {"standard_name": "longitude", "units": "degrees_east"}


def _with_mapping(field: xr.DataArray, system: "CRS", y: str, x: str) -> xr.DataArray:
    import warnings

    with warnings.catch_warnings():
        # CF's parameters cannot express every projection whole; crs_wkt, written too, does.
        warnings.simplefilter("ignore")
        coords: dict[str, Any] = {"crs": ((), np.int32(0), system.to_cf())}
    metres = system.axis_info[0].unit_conversion_factor
    for name, axis, rotated in ((y, "Y", "grid_latitude"), (x, "X", "grid_longitude")):
        values = field[name].values.astype(float)
        if system.is_geographic:
            standard, units = rotated, "degrees"
        else:
            standard = f"projection_{axis.lower()}_coordinate"
            units = "m" if metres == 1 else f"{metres:.12g} m"
            if re.match(r"km|kilomet", str(field[name].attrs.get("units", "")).lower()):
                values = values * 1000 / metres
        coords[name] = (name, values, {"standard_name": standard, "units": units, "axis": axis})
    return field.assign_coords(coords)


def _unproject(y: np.ndarray, x: np.ndarray, wkt: str) -> dict[str, np.ndarray]:
    from pyproj import Transformer

    x, y = np.broadcast_arrays(x, y)
    lon, lat = Transformer.from_crs(wkt, "EPSG:4326", always_xy=True).transform(x, y)
    on_earth = np.isfinite(lat)
    return {"lat": np.where(on_earth, lat, np.nan), "lon": np.where(on_earth, lon, np.nan)}
