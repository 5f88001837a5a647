"""One place's months and year."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from heliogrid.arrays.axis import unwrap_longitude
from heliogrid.conventions.quantities.variables import (
    RADIATION_UNITS,
    convert_radiation,
    sources_of,
)
from heliogrid.conventions.space.axes import Labelled
from heliogrid.errors import HeliogridError, warn
from heliogrid.means.intervals import GLOBAL
from heliogrid.readers.results import Result
from heliogrid.regions.points import at_points, containing_cells
from heliogrid.regions.towns import Place, find_place
from heliogrid.reports.phrases import Phrases, units_named
from heliogrid.reports.radiation import from_sample, open_radiation, sample_sunshine
from heliogrid.reports.year import cell_of, centres, on_panel, typical_months, with_annual
from heliogrid.storage.atomic import PathLike, check_output, check_suffix
from heliogrid.writers.tables import TABLE_FORMATS, write_table

ANNUAL = "annual"
_FIGURES = (".pdf", ".png", ".svg")


@dataclass(frozen=True, eq=False)
class Site:
    place: Place
    table: pd.DataFrame
    """Daily means, in a row for each month from 1 to 12 and one for ANNUAL."""
    slope: float
    best_slope: float
    azimuth: float
    kwp: float | None
    units: str
    """Of radiation, as `output_units` spells them. Yield is in kWh/kWp and output in kWh."""
    attrs: dict[str, Any] = field(repr=False)
    _sources: tuple[str, ...] = field(repr=False)

    @property
    def worst_month(self) -> int:
        """On the plane."""
        return int(self.table["tilted_radiation"].to_numpy()[:12].argmin()) + 1

    def to_dict(self) -> dict[str, Any]:
        *months, annual = self.table.to_dict("records")
        place, words = self.place, Phrases("en")
        return {
            "place": place.name,
            **({"state": place.state, "country": place.country} if place.state else {}),
            "lat": place.lat,
            "lon": place.lon,
            "slope": self.slope,
            "best_slope": self.best_slope,
            "azimuth": self.azimuth,
            **({} if self.kwp is None else {"kwp": self.kwp}),
            "units": RADIATION_UNITS[self.units][0],
            "source": words.source(self.attrs),
            "known_error": words.known_error(self.attrs, self.units),
            "worst_month": self.worst_month,
            "annual": annual,
            "months": [{"month": number, **month} for number, month in enumerate(months, 1)],
        }

    def save(self, path: PathLike, *, language: str = "en") -> None:
        """Write the table (.csv, .xlsx), or a report of one page (.pdf, .png, .svg)."""
        words = Phrases(language)
        check_report(path, self._sources)
        if Path(path).suffix.lower() in _FIGURES:
            from heliogrid.plots.saving import save
            from heliogrid.reports.site_page import draw_page

            save(draw_page(self, words), path, dpi=200)
            return
        facts = self.to_dict()
        before, after = ("place", "lat", "lon"), ("slope", "azimuth", "kwp", "units", "source")
        rows = self.table.round(5).reset_index()
        rows = rows.assign(**{key: facts[key] for key in (*before, *after) if key in facts})
        write_table(rows[[*before, *rows.columns.drop(list(before))]].round(5), path)


def check_report(path: PathLike, inputs: Sequence[PathLike | None]) -> None:
    check_suffix(path, (*_FIGURES, *TABLE_FORMATS))
    check_output(path, inputs)


def site(
    place: str | Sequence[float],
    radiation: Result | None = None,
    *,
    slope: float | str = "optimal",
    azimuth: float | None = None,
    albedo: Any = 0.2,
    kwp: float | None = None,
    performance_ratio: float | None = None,
    output_units: str = "MJ/m2",
) -> Site:
    """A place's radiation and yield in each month and over the year, from the cell that holds it.

    The result has a `table`, `to_dict()`, and `save(path)` for a CSV file or a PDF report.

    Parameters
    ----------
    place
        A town, as "Maroua" or "Daura, Katsina", or a latitude and longitude.
    radiation
        A grid of daily or monthly radiation, or its file. The default is the sample grid with the
        model "cameroon-nigeria".
    kwp
        The size of a plant, to add its `pv_output` in kWh a day.
    slope, azimuth, albedo, performance_ratio, output_units
        As for `tilt`.

    Examples
    --------
    >>> site("Maroua", slope=15).to_dict()["state"]
    'Extrême-Nord'
    """
    where, units = find_place(place), units_named(output_units)
    if kwp is not None and not 0 < kwp < np.inf:
        raise HeliogridError(f"--kwp is {kwp:g}. Give the plant's peak power in kW, such as 5.")
    if radiation is None:
        data = from_sample(_around(sample_sunshine(), where, "the sample grid"))
    else:
        data = _around(open_radiation(radiation), where, "the grid")
    months = _own_cell(typical_months(data).compute(), where)
    lat = float(months["lat"].item())
    settings = {"azimuth": azimuth, "albedo": albedo, "performance_ratio": performance_ratio}
    best = on_panel(months, "optimal", **settings)
    best_slope = float(best["optimal_tilt"].item())
    year = best if slope == "optimal" else on_panel(months, slope, **settings)
    year = convert_radiation(year.drop_vars("optimal_tilt", errors="ignore"), units)
    table = pd.DataFrame(
        {name: with_annual(values.values.ravel()) for name, values in year.data_vars.items()},
        pd.Index([*range(1, 13), ANNUAL], name="month"),
    )
    for name in table.filter(like="pv_yield") if kwp is not None else ():
        table[name.replace("yield", "output")] = table[name] * kwp
    angle = float({"optimal": best_slope, "latitude": abs(lat)}.get(str(slope), slope))
    facing = float(180 * (lat >= 0) if azimuth is None else azimuth)
    return Site(where, table, angle, best_slope, facing, kwp, units, year.attrs, sources_of(data))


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


def _own_cell(months: xr.Dataset, place: Place) -> xr.Dataset:
    """The twelve months of the place's cell, as one station at its centre."""
    valid = months[GLOBAL].notnull().all("month").values
    if (cell := cell_of(place, months, valid)) is None:
        raise HeliogridError(
            f"there is no radiation for some months, or all, at '{place.name}'. "
            "Choose a place nearby, or another --input."
        )
    lat, lon = (each[cell] for each in centres(months))
    if cell != cell_of(place, months, np.ones_like(valid)):
        warn(f"the cell of {place.name} is empty, so the one at {lat:g},{lon:g} is used.")
    return at_points(months, lat[None], lon[None])[0].assign_attrs(months.attrs)
