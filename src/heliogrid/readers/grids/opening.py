"""Open grids as their producers ship them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from heliogrid.conventions import Interpreted, Reading, interpret, standardised
from heliogrid.conventions.choices import (
    DateOrder,
    Proxy,
    Step,
)
from heliogrid.conventions.interpreted import Evidence
from heliogrid.conventions.quantities.recognition import holds, lookalike
from heliogrid.conventions.quantities.table import QUANTITIES
from heliogrid.conventions.space.axes import SUMMED_SINCE
from heliogrid.conventions.time.calendars import DAY, parse_span
from heliogrid.conventions.time.running import accumulates
from heliogrid.conventions.time.stamps import report_gaps
from heliogrid.errors import HeliogridError, naming, warn
from heliogrid.readers.grids.file_dates import stem_of
from heliogrid.readers.grids.formats import Paths, expand, open_file
from heliogrid.readers.grids.lazy import in_blocks
from heliogrid.readers.grids.series import open_series
from heliogrid.readers.guards import guarded
from heliogrid.readers.stale_labels import refreshed
from heliogrid.sun.sampling import is_sampled_whole, take_sample

if TYPE_CHECKING:
    from heliogrid.regions.region import RegionLike


def open_sunshine(
    paths: Paths | xr.Dataset | xr.DataArray,
    *,
    variable: str | None = None,
    units: str | None = None,
    scale: float | None = None,
    date: str | None = None,
    crs: object = None,
    period: Step | None = None,
    derive_from: Proxy | None = None,
    region: "RegionLike | None" = None,
    start: str | None = None,
    end: str | None = None,
    date_order: DateOrder | None = None,
) -> xr.DataArray:
    """Open gridded sunshine from NetCDF, Zarr, GeoTIFF, ESRI ASCII or GRIB.

    Only a sample is read, to check the units. What the files leave open is an error that names
    the option to give. For station tables see `read_stations`.

    Parameters
    ----------
    paths : path or pattern, or several; or Dataset or DataArray
        Files may come in any order.
    variable : str, optional
        The variable to read, if its name and description do not single it out.
    units : str, optional
        "h/day", "h/month", "h/year", "h/h", "min/day", "s/day", "%" or "fraction". A mean of
        monthly totals is in "h/month" whatever its step, and one of hourly totals in "h/h". By
        default, those that the input states.
    scale : float, optional
        A factor for the stored values, such as 0.1 for tenths.
    date : str, optional
        The period of an undated grid: "2015", "2018-08" or "2018-08-15".
    crs : str or pyproj.CRS, optional
        The coordinate reference system of a grid that names none, such as "EPSG:31467".
    period : {"day", "dekad", "month", "season", "year"}, optional
        What a step covers, whatever its bounds say.
    derive_from : {"cloud", "dni"}, optional
        To derive sunshine from cloud cover or direct irradiance, normal to the beam or horizontal.
    region : str, sequence, path or geometry, optional
        Names of countries or states, (W, S, E, N) in degrees, a vector file, or a shapely
        geometry or anything else with `__geo_interface__`. The grid is cut to its bounding box.
    start, end : str, optional
        The first and last year, month or day to keep.
    date_order : {"dmy", "mdy"}, optional
        For names of files or bands such as sun_01_03_2019.

    Returns
    -------
    xarray.DataArray
        Mean hours a day, percent or a fraction, lazily. Its axes ascend and are named time (or
        month), lat and lon. Each step has its `period_start` and `period_end`.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.open_sunshine(hg.sample_grid(), region="kano").attrs["units"]
    'h day-1'
    """
    reading = Reading(variable, units, scale, date, crs, period, derive_from, date_order=date_order)
    if not isinstance(paths, xr.Dataset | xr.DataArray):
        return read_grid(paths, "sunshine", reading, region, start, end).field
    found = standardised(interpret(refreshed(paths), "sunshine", reading, sampler=take_sample))
    return part_of(found, region, start, end).field.rename("sunshine")


def part_of(
    found: Interpreted, region: "RegionLike | None", start: str | None, end: str | None
) -> Interpreted:
    """The part of a standard field that lies in a region and between two dates."""
    found = _between(found, start, end)
    if region is None:
        return found
    from heliogrid.regions.cutting import cut
    from heliogrid.regions.region import parse_region

    return found.holding(cut(found.field, parse_region(region)))


def describe_files(paths: Sequence[Path]) -> str:
    return paths[0].name + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")


def read_grid(
    source: Paths,
    quantity: str,
    reading: Reading,
    region: "RegionLike | None" = None,
    start: str | None = None,
    end: str | None = None,
) -> Interpreted:
    """Any quantity from grid files: interpreted, cut, in the standard layout and still lazy."""
    wanted, area = reading.derive_from or quantity, None
    evidence: Evidence = {}
    paths = _without_partners(expand(source), wanted, reading)
    label = describe_files(paths)
    data = open_series(paths, wanted, reading, evidence)
    name = str(next(iter(data.data_vars)))
    evidence["variable"] = f"{name}: {evidence['variable']}"
    if not (reading.variable or any(holds(f, wanted) for f in [data[name], *words_of(paths[0])])):
        for other in filter(None, (lookalike(word, wanted) for word in words_of(paths[0]))):
            warn(
                f"{label}: its name suggests {other}, but it is read as {QUANTITIES[wanted].label}."
            )
    if region is not None:
        from heliogrid.regions.cutting import cut
        from heliogrid.regions.region import parse_region

        area = parse_region(region)

    def narrow(found: Interpreted) -> Interpreted:
        standard, stored = standardised(found), data[name].encoding.get("preferred_chunks", {})
        dims = zip(found.field.dims, standard.field.dims, strict=True)
        chunks = {new: stored.get(old, 1) for old, new in dims}
        found = standard.holding(cut(standard.field, area)) if area else standard
        time = None
        if found.timing is not None:
            time = found.periods.name
            # A local day takes in hours of the days on either side.
            margin = DAY * (found.periods.step == "part of a day")
            if SUMMED_SINCE in found.field.coords:  # and a running total needs the step before
                margin += int(found.periods.days.max() * DAY)
            if not accumulates(found):  # which only its first days may show
                found = _between(found, start, end, margin)
            if gaps := report_gaps(found.periods):
                warn(f"{label}: {gaps}")
        return found.holding(in_blocks(found.field, chunks, time))

    with naming(label):
        reading = replace(reading, variable=name)
        found = interpret(
            data, quantity, reading, sampler=take_sample, narrow=narrow, evidence=evidence
        )
        sampled_whole = is_sampled_whole(found.field)
        found = _between(found, start, end)
    if quantity == "radiation" and not sampled_whole:
        found = guarded(found, sampled=True)
    ours = "heliogrid_version" in data.attrs or {"model_name", "interval"} & found.provenance.keys()
    made = found.provenance if ours and quantity != "sunshine" else {}
    credit = {key: v for key, v in found.provenance.items() if key == "acknowledgement"}
    attrs = {"input_files": label, **credit, **made}
    field = found.field.transpose(..., *found.axes.space).assign_attrs(attrs).rename(quantity)
    sources = tuple(str(path.resolve()) for path in paths)
    # Coordinates keep their encoding through arithmetic and loading.
    lat = field[found.axes.lat].variable.copy(deep=False)
    lat.encoding = {"sources": sources}
    field = field.assign_coords({found.axes.lat: lat})
    field.encoding = {"sources": sources}
    provenance = {**attrs, "radiation_file": paths[0].name}
    return replace(found, field=field, sources=sources, provenance=provenance)


def words_of(path: Path) -> list[xr.DataArray]:
    """The words of a file's name, as variables that may be recognised."""
    return [xr.DataArray(name=word) for word in re.findall(r"[a-z][a-z0-9]*", stem_of(path))]


def _without_partners(paths: list[Path], quantity: str, reading: Reading) -> list[Path]:
    """Of files that hold either the day's highest or its lowest, those that may hold ours."""
    partner = QUANTITIES[quantity].partner
    if partner is None or len(paths) == 1:
        return paths

    def is_partner(path: Path) -> bool:
        try:
            fields = list(open_file(path, partner, None, reading).values())
        except HeliogridError:  # which reading it for our own quantity will report, if it matters
            return False
        for witnesses in (fields, words_of(path)):
            own, other = (any(holds(f, q) for f in witnesses) for q in (quantity, partner))
            if own or other:
                return not own
        return False

    return [path for path in paths if not is_partner(path)] or paths


def _between(
    found: Interpreted, start: str | None, end: str | None, margin: int = 0
) -> Interpreted:
    if start is None and end is None:
        return found
    periods = found.timing
    if periods is None or not periods.is_record:
        raise HeliogridError("a climatology has no dates to select. Leave out --start and --end.")
    keep = np.ones(len(periods), bool)
    if start is not None:
        keep &= periods.end > parse_span(start, periods.calendar)[0] - margin
    if end is not None:
        keep &= periods.start < parse_span(end, periods.calendar)[1] + margin
    if not keep.any():
        raise HeliogridError(
            f"nothing lies between --start and --end: it has {periods.describe()}."
        )
    return found.steps(np.flatnonzero(keep))
