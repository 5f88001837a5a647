"""Which variable of a file holds the quantity that is wanted."""

import re

import xarray as xr

from heliogrid.conventions.arrangement import fixed_in_time
from heliogrid.conventions.quantities.direct import NORMAL, descriptions, plane_of
from heliogrid.conventions.quantities.elevation import metres_in
from heliogrid.conventions.quantities.table import QUANTITIES
from heliogrid.conventions.quantities.units import parse_radiation_units, parse_units
from heliogrid.conventions.space.axes import counts_time, find_angle
from heliogrid.conventions.space.projections import is_mapping
from heliogrid.errors import HeliogridError, warn

_ANCILLARY = r"anomal|uncertain|error|deviation|number.of|count|flag|quality|stdv|nobs"
_LEVELS = r"p?lev(el)?s?|(pressure|model)_level|isobaric.*|hybrid|bottom_top"
_ANONYMOUS = r"band_?\d*|band_data|data|values?|layer|variable|__xarray_dataarray_variable__"


def promote_coordinates(data: xr.Dataset) -> xr.Dataset:
    """Make coordinates of the positions, times, bounds and grid mappings left among the data."""
    everything = data.set_coords(list(data.data_vars))
    names = {find_angle(everything, "latitude"), find_angle(everything, "longitude")}
    for name, variable in data.variables.items():
        names.update(variable.attrs.get(key) for key in ("bounds", "climatology"))
        labels = variable.dtype.kind in "OSU" and variable.ndim == 1
        if is_mapping(variable) or counts_time(variable) or labels:
            names.add(str(name))
    return fixed_in_time(data.set_coords([name for name in data.data_vars if name in names]))


def holds(field: xr.DataArray, quantity: str) -> int:
    """How strongly a field's name and attributes say that it is the quantity: 0 to 6."""
    wanted, texts = QUANTITIES[quantity], descriptions(field)
    if re.search(_ANCILLARY, " ".join([*texts[:2], str(field.name).lower()])):
        return 0
    named = bool(re.fullmatch(wanted.names, str(field.name).lower()))
    score = 4 * named + 2 * any(re.search(wanted.words, text) for text in texts if text)
    if not score and _has_units_of(field, quantity):
        score = any(re.search(wanted.hints, text) for text in [*texts, str(field.name).lower()])
    return 0 if lookalike(field, quantity) else score


def _has_units_of(field: xr.DataArray, quantity: str) -> bool:
    units = str(field.attrs.get("units", ""))
    if quantity == "elevation":
        return metres_in(units) is not None
    return quantity == "radiation" and parse_radiation_units(units) is not None


def lookalike(field: xr.DataArray, quantity: str) -> str | None:
    """What a field says that it is, if that is only akin to the quantity."""
    name = str(field.name).lower()
    if name == "global_radiation" and quantity == "radiation":
        return None  # heliogrid's own, also under a clear sky
    texts = [*descriptions(field)[:2], name.replace("_", " ")]
    for label, names, words in QUANTITIES[quantity].lookalikes:
        if re.fullmatch(names, name) or any(re.search(words, text) for text in texts):
            return label
    levels = [size for dim, size in field.sizes.items() if re.fullmatch(_LEVELS, str(dim).lower())]
    total = re.fullmatch(r"clt|tcc|tcdc|cldtot", name) and levels == [1]
    return "the cloud of one layer" if quantity == "cloud" and levels and not total else None


def _whole_label(quantity: str) -> str:
    return f"{'total ' * (quantity == 'cloud')}{QUANTITIES[quantity].label}"


def check_identity(field: xr.DataArray, quantity: str, *, insisted: bool = False) -> None:
    """Refuse a field that says it is something else, although its units might pass."""
    if other := lookalike(field, quantity):
        message = f"'{field.name}' is {other}, not {_whole_label(quantity)}."
        if not insisted:
            raise HeliogridError(f"{message} Give the right variable, or insist with --variable.")
        warn(f"{message} It is read as such because --variable names it.")
    if quantity == "sunshine":
        _check_not_a_source(field)
    if quantity == "dni" and not other and plane_of(field) is None:
        warn(
            f"'{field.name or 'it'}' does not say whether it faces the sun, and is read as direct "
            "normal irradiance. If it is on the horizontal, name it bhi. If not, name it dni."
        )


def _check_not_a_source(field: xr.DataArray) -> None:
    """Refuse, as sunshine, what sunshine could be derived from."""
    if holds(field, "sunshine") or "sunshine_derivation" in field.attrs:
        return
    in_hours = parse_units(field.attrs.get("units")) is not None
    name = f"'{field.name}'" if field.name else "the sunshine"
    if holds(field, "cloud"):
        raise HeliogridError(
            f"{name} is cloud cover. Pass --from cloud to derive sunshine from it."
        )
    if holds(field, "dni") and not in_hours:
        raise HeliogridError(
            f"{name} is direct irradiance. Pass --from dni to derive sunshine from it."
        )


def choose_variable(data: xr.Dataset, quantity: str, variable: str | None) -> tuple[str, str]:
    """The name of the variable to read, and why."""
    fields = {str(name): field for name, field in data.data_vars.items()}
    if variable is not None:
        if variable in fields:
            return variable, "given by --variable"
        raise HeliogridError(f"there is no variable '{variable}'. It holds {_listing(fields)}.")
    scores = {name: holds(field, quantity) for name, field in fields.items()}
    best = [name for name, score in scores.items() if score and score == max(scores.values())]
    if quantity == "dni":  # what faces the sun needs no converting
        best = [name for name in best if plane_of(fields[name]) == NORMAL] or best
    label = QUANTITIES[quantity].label
    if len(best) == 1:
        return best[0], f"its name or description says {label}"
    if best:
        raise HeliogridError(f"{' and '.join(best)} could be {label}. Choose with --variable.")
    if akin := [(name, other) for name in fields if (other := lookalike(fields[name], quantity))]:
        rest = [name for name in fields if name not in dict(akin)]
        if len(rest) != 1 or not _could_be(fields[rest[0]], quantity):
            raise HeliogridError(
                f"found no {_whole_label(quantity)}: '{akin[0][0]}' is {akin[0][1]}. "
                f"It holds {_listing(fields)}. Give another file, or choose with --variable."
            )
        fields = {rest[0]: fields[rest[0]]}
    most = max((field.ndim for field in fields.values()), default=0)
    grids = [name for name, field in fields.items() if field.ndim >= min(most, 2)]
    if len(grids) == 1 and _could_be(fields[grids[0]], quantity):
        return grids[0], "it is the only variable"
    derivable = [
        f", or derive sunshine with --from {source}"
        for source in ("cloud", "dni")
        if quantity == "sunshine" and any(holds(field, source) for field in fields.values())
    ]
    raise HeliogridError(
        f"found no {label}. It holds {_listing(fields)}. "
        f"Name the variable with --variable{''.join(derivable)}."
    )


def _could_be(field: xr.DataArray, quantity: str) -> bool:
    if re.fullmatch(_ANONYMOUS, str(field.name).lower()):
        return True
    units = str(field.attrs.get("units", ""))
    if quantity == "radiation":
        return _has_units_of(field, quantity) and "standard_name" not in field.attrs
    parsed = parse_units(units)
    duration = field.dtype.kind == "m" or (parsed is not None and not parsed.relative)
    described = {"standard_name", "long_name"} & field.attrs.keys()
    return quantity == "sunshine" and duration and not described


def _listing(fields: dict[str, xr.DataArray]) -> str:
    entries = [
        f"{name} ({field.attrs['long_name']})"
        if "long_name" in field.attrs and len(fields) < 9
        else name
        for name, field in fields.items()
    ]
    return ", ".join(entries[:40]) + ", …" * (len(entries) > 40) or "no gridded variable"
