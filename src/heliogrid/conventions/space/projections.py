"""Grid mappings, and the latitude and longitude of projected and rotated grids."""

import re
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions.space.axes import Labelled, find_angle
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
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
        'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]'
    ),
}

# Producers' names for grids whose mapping attributes do not follow CF.
_NAMED_GRIDS = {"lv95": "EPSG:2056", "lv03": "EPSG:21781"}
_FALSE_ORIGIN = ("false_easting", "false_northing")
_ROUND_THE_EARTH = 40_000  # km
_SAME_PLACE = 0.25  # degrees: datums differ by less, and so does a sphere from the ellipsoid
_PLANE_AXES = {
    "Y": r"y|yc|n|rlat|northing|chy|south_north|grid_latitude|projection.y.(angular.)?coordinate",
    "X": r"x|xc|e|rlon|easting|chx|west_east|grid_longitude|projection.x.(angular.)?coordinate",
}


def find_mapping(data: xr.DataArray | xr.Dataset) -> str | None:
    """The name of the coordinate that describes the projection: the variable's own, of several."""
    names = [str(name) for name, coord in data.coords.items() if is_mapping(coord.variable)]
    for field in data.data_vars.values() if isinstance(data, xr.Dataset) else [data]:
        stated = str({**field.encoding, **field.attrs}.get("grid_mapping", ""))
        # CF's long form, "osgb: x y wgs84: lat lon", gives each mapping's coordinates.
        listed = re.findall(r"(\S+):\s+(\S+)", stated)
        own = [name for name, axis in listed if axis in field.dims] or [stated.strip()]
        if own[0] in names:
            return own[0]
    return names[0] if names else None


def with_crs(data: Labelled) -> Labelled:
    """A latitude-longitude grid that rioxarray sees as EPSG:4326. Any other is left as it is."""
    angles = [find_angle(data, kind) for kind in ("latitude", "longitude")]
    if not all(name in data.dims for name in angles):
        return data
    stale = [name for name, coord in data.coords.items() if is_mapping(coord.variable)]
    # rioxarray finds this name without an attribute, which arithmetic could lose.
    data = data.drop_vars(stale).assign_coords(spatial_ref=((), np.int32(0), WGS84))
    described = zip(angles, (_NORTH, _EAST), strict=True)
    return data.assign_coords({name: data[name].assign_attrs(attrs) for name, attrs in described})


def is_mapping(variable: xr.Variable) -> bool:
    return bool({"grid_mapping_name", "crs_wkt", "spatial_ref"} & variable.attrs.keys())


def crs_of(data: xr.DataArray | xr.Dataset) -> "CRS | None":
    """The grid's coordinate reference system, if it states one that can be understood."""
    mapping = find_mapping(data)
    if mapping is None:
        return None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    attrs = dict(data[mapping].attrs)
    if (plane := plane_axes(data)) and _in_kilometres(data[plane[1]]):
        # CF gives these in the axes' units, and pyproj wants metres, as many files write them.
        origin = {key: float(attrs[key]) for key in _FALSE_ORIGIN if key in attrs}
        if all(abs(value) < _ROUND_THE_EARTH for value in origin.values()):
            attrs |= {key: value * 1000 for key, value in origin.items()}
    described = f"{mapping} {attrs.get('grid_mapping_name', '')}".lower()
    try:
        return CRS.from_cf(attrs)
    except (CRSError, KeyError, ValueError):
        return next((CRS(code) for key, code in _NAMED_GRIDS.items() if key in described), None)


def _in_kilometres(axis: xr.DataArray) -> bool:
    return bool(re.match(r"km|kilomet", str(axis.attrs.get("units", "")).lower()))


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

    `crs` is for a grid that does not say where it lies. One that says otherwise is refused.
    """
    if crs is not None:
        _check_not_contradicted(field, crs)
    lat, mapping, plane = find_angle(field, "latitude"), find_mapping(field), plane_axes(field)
    others = [n for n, coord in field.coords.items() if is_mapping(coord.variable) and n != mapping]
    field = field.drop_vars(others)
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


def _check_not_contradicted(field: xr.DataArray, crs: object) -> None:
    """`--crs` says what a grid is in. Taken for a request to reproject, it would move the grid."""
    given, own = parse_crs(crs), crs_of(field)
    if own is None:
        contradicted = given.is_projected and _is_in_degrees(field, given)
    else:
        contradicted = not _place_alike(field, own, given)
    if contradicted:
        stated = "degrees" if own is None else _name_of(own)
        raise HeliogridError(
            f"it is in {stated}, not in {_name_of(given)}. --crs only says what a grid is in where "
            "it names none, and does not reproject. Leave it out, or correct the file's own."
        )


def _is_in_degrees(field: xr.DataArray, given: "CRS") -> bool:
    """Whether the axes of a grid with no mapping are latitude and longitude."""
    plane = plane_axes(field)
    if plane is None:
        return find_angle(field, "latitude") is not None
    y, x = (field[name] for name in plane)
    units = str(y.attrs.get("units", "")).lower()
    scanning_angles = "Geostationary" in given.to_wkt()  # which are small too
    may_be = units.startswith("degree") or not (units or scanning_angles)
    return may_be and bool(abs(y).max() <= 90 and abs(x).max() <= 360)


def _place_alike(field: xr.DataArray, own: "CRS", given: "CRS") -> bool:
    """Whether two systems put a grid's middle at one place, as two spellings of a system do."""
    plane = plane_axes(field)
    if plane is None or is_lat_lon(own) or is_lat_lon(given):
        return is_lat_lon(own) == is_lat_lon(given)
    middle = field.isel({name: [field.sizes[name] // 2] for name in plane})
    places = []
    for system in (own, given):
        axes = _with_mapping(middle, system, *plane)
        angles = _unproject(axes[plane[0]].values, axes[plane[1]].values, system.to_wkt())
        places.append([angles["lat"], angles["lon"]])
    return bool(np.allclose(places[0], places[1], rtol=0, atol=_SAME_PLACE, equal_nan=True))


def _name_of(system: "CRS") -> str:
    code = system.to_authority(min_confidence=90)
    return ":".join(code) if code else f"'{system.name}'"


_NORTH = {"standard_name": "latitude", "units": "degrees_north"}
_EAST = {"standard_name": "longitude", "units": "degrees_east"}


def _with_mapping(field: xr.DataArray, system: "CRS", y: str, x: str) -> xr.DataArray:
    import warnings

    with warnings.catch_warnings():
        # CF's parameters cannot express every projection whole; crs_wkt, written too, does.
        warnings.simplefilter("ignore")
        described = system.to_cf()
    coords: dict[str, Any] = {"crs": ((), np.int32(0), described)}
    metres = system.axis_info[0].unit_conversion_factor
    for name, axis, rotated in ((y, "Y", "grid_latitude"), (x, "X", "grid_longitude")):
        values = field[name].values.astype(float)
        if system.is_geographic:
            standard, units = rotated, "degrees"
        else:
            standard = f"projection_{axis.lower()}_coordinate"
            units = "m" if metres == 1 else f"{metres:.12g} m"
            angle = re.match(r"(micro|u)?rad", str(field[name].attrs.get("units", "")).lower())
            if _in_kilometres(field[name]):
                values = values * 1000 / metres
            elif "perspective_point_height" in described and (angle or np.abs(values).max() < 1):
                # A geostationary satellite's scanning angles, which PROJ takes times its height.
                size = 1e-6 if angle and angle[1] else 1
                values = values * size * described["perspective_point_height"]
        coords[name] = (name, values, {"standard_name": standard, "units": units, "axis": axis})
    return field.assign_coords(coords)


def _unproject(y: np.ndarray, x: np.ndarray, wkt: str) -> dict[str, np.ndarray]:
    from pyproj import Transformer

    x, y = np.broadcast_arrays(x, y)
    lon, lat = Transformer.from_crs(wkt, "EPSG:4326", always_xy=True).transform(x, y)
    on_earth = np.isfinite(lat)
    return {"lat": np.where(on_earth, lat, np.nan), "lon": np.where(on_earth, lon, np.nan)}
