"""Open files that heliogrid wrote, and the grids that serve as references."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from heliogrid.conventions.layout import standardise
from heliogrid.conventions.quantities.plausibility import MOST_IMPOSSIBLE
from heliogrid.conventions.quantities.recognition import holds
from heliogrid.conventions.quantities.sunshine import Reading
from heliogrid.conventions.quantities.units import HOURS_A_DAY
from heliogrid.conventions.quantities.variables import (
    MJ,
    PROVENANCE,
    as_dataset,
    metres_in,
    radiation_factor,
)
from heliogrid.conventions.space.axes import find_angle
from heliogrid.conventions.space.projections import locate
from heliogrid.conventions.time.stamps import decode_times
from heliogrid.errors import HeliogridError, naming
from heliogrid.models.mapped import BUNDLED, bundled_dataset
from heliogrid.readers.grids.formats import Paths, expand, open_file
from heliogrid.readers.grids.lazy import in_blocks
from heliogrid.readers.grids.opening import describe_files, open_grid, open_sunshine
from heliogrid.sun.geometry import H0
from heliogrid.sun.sampling import take_sample

Result = xr.Dataset | xr.DataArray | str | os.PathLike[str]


def open_result(source: Result) -> xr.Dataset:
    """A result in the standard layout, whether it is in memory or, lazily, in a file."""
    if isinstance(source, xr.DataArray):
        source = as_dataset(source)
    if isinstance(source, xr.Dataset):
        return standardise(decode_times(source))
    if str(source).lower() in BUNDLED and not Path(source).exists():
        return bundled_dataset(str(source).lower())
    path, *others = expand(source)
    with naming(source):
        if others:
            raise HeliogridError("this matches several files. Name one.")
        data = open_file(path, "radiation")
        if "heliogrid_version" not in data.attrs:
            data = _foreign(path, data)
        data = standardise(decode_times(data))
        data = data.assign(
            {
                name: in_blocks(field).variable
                for name, field in data.data_vars.items()
                if field.ndim and field.chunks is None
            }
        )
    data.encoding = {"sources": (str(path.resolve()),)}
    return data


def _foreign(path: Path, data: xr.Dataset) -> xr.Dataset:
    """Another program's sunshine is interpreted as `estimate` would; other fields are located."""
    fields = list(data.data_vars.values())
    if any(holds(f, "sunshine") for f in fields) and not any(holds(f, "radiation") for f in fields):
        sunshine = open_sunshine(path)
        name = "sunshine" if sunshine.attrs["units"] == HOURS_A_DAY else "sunshine_fraction"
        return sunshine.to_dataset(name=name).assign_attrs(input_files=path.name)
    if len(fields) == 1 and find_angle(data, "latitude") is None:
        data = locate(fields[0]).to_dataset()
    return data.assign_attrs({"input_files": path.name, **data.attrs})


def open_radiation(
    source: Paths,
    *,
    variable: str | None = None,
    units: str | None = None,
    period: str | None = None,
) -> xr.DataArray:
    """A grid of global radiation in MJ m-2 day-1, from any usual unit."""
    paths = expand(source)
    field = in_blocks(*open_grid(paths, Reading(variable, period=period), {}, "radiation"))
    text = units or str(field.attrs.get("units", ""))
    factor = radiation_factor(text)
    if factor is None:
        raise HeliogridError(
            f"{describe_files(paths)}: '{text}' are not known units of daily radiation. "
            "Pass --radiation-units MJ/m2, kWh/m2, J/cm2 or W/m2."
        )
    with naming(describe_files(paths)):
        _check_clearness(field, factor, text)
    made = open_file(paths[0], "radiation", variable).attrs
    kept = {key: made[key] for key in PROVENANCE if key in made and "heliogrid_version" in made}
    return _converted(field, factor, MJ, paths).assign_attrs(kept).rename("global_radiation")


def _check_clearness(field: xr.DataArray, factor: float, units: str) -> None:
    sample = take_sample(field, H0)
    lit = np.isfinite(sample.values) & (sample.limit > 1)
    clearness = sample.values[lit] * factor / sample.limit[lit]
    too_dim = clearness.size > 100 and np.quantile(clearness, 0.99) < 0.2
    if too_dim or (clearness > 1).sum() > MOST_IMPOSSIBLE * clearness.size:
        raise HeliogridError(
            f"read as '{units}' a day, it is typically {np.median(clearness):.2g} of the radiation "
            "above the atmosphere, where 0.3 to 0.8 is usual. Pass --radiation-units."
        )


def open_elevation(source: Paths) -> xr.DataArray:
    """A latitude-longitude grid of elevation in metres."""
    paths = expand(source)
    field = in_blocks(*open_grid(paths, Reading(), {}, "elevation")).squeeze(drop=True)
    with naming(describe_files(paths)):
        return _converted(field, metres_in(field), "m", paths)


def _converted(field: xr.DataArray, factor: float, units: str, paths: list[Path]) -> xr.DataArray:
    field = field.copy(data=field.data * factor)
    field.attrs = {"units": units, "input_files": describe_files(paths)}
    field.encoding = {"sources": tuple(str(path.resolve()) for path in paths)}
    return field
