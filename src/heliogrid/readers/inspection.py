"""How an input is understood, and why."""

from pathlib import Path
from typing import Any

import numpy as np

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.conventions import Interpreted, Reading
from heliogrid.conventions.space.projections import crs_of
from heliogrid.conventions.time.stamps import report_gaps
from heliogrid.readers.grids.formats import Paths, format_of
from heliogrid.readers.grids.opening import read_grid
from heliogrid.sun.sampling import take_sample


def inspect(paths: Paths, **options: Any) -> dict[str, Any]:
    """The variable, units, period, grid and missing share of sunshine files, with the evidence.

    It takes the options of `open_sunshine`.
    """
    cuts = [options.pop(key, None) for key in ("region", "start", "end")]
    return describe_grid(read_grid(paths, "sunshine", Reading(**options), *cuts))


def describe_grid(found: Interpreted) -> dict[str, Any]:
    field, periods, evidence = found.field, found.periods, found.evidence
    sample = take_sample(found)
    variable, evidence["variable"] = evidence["variable"].split(": ", 1)
    grid, evidence["grid"] = _describe_cells(found)
    evidence["missing"] = (
        f"{'all' if sample.whole else 'a sample of'} {sample.values.size:,} values"
    )
    return {
        "files": f"{field.attrs['input_files']} ({format_of(Path(found.sources[0]))})",
        "variable": variable,
        "units": {"%": "percent of day length", "1": "fraction of day length"}.get(
            field.attrs["units"], "hours a day"
        ),
        "period": periods.describe(),
        "gaps": report_gaps(periods) or "none",
        "grid": grid,
        "missing": float(np.isnan(sample.values).mean()),
        "evidence": evidence,
    }


def _describe_cells(found: Interpreted) -> tuple[str, str]:
    field, axes, time = found.field, found.axes, found.periods.name
    sizes = " × ".join(f"{size} {dim}" for dim, size in field.sizes.items() if dim != time)
    text = f"{sizes or 'one point'}, {np.nanmin(field.lat):.6g} to {np.nanmax(field.lat):.6g}° N"
    if axes.lon:
        lon = unwrap_longitude(field.lon.values)
        text += f", {np.nanmin(lon):.6g} to {np.nanmax(lon):.6g}° E"
    if axes.is_lat_lon_grid:
        return text, "latitude and longitude axes"
    if len(axes.space) < 2:
        return text, "a position for each point"
    crs = crs_of(field)
    method = crs.coordinate_operation.method_name if crs and crs.coordinate_operation else None
    return text, f"projected ({method})" if method else "two-dimensional latitude and longitude"
