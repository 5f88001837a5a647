"""One place's months and year."""

from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from heliogrid.arrays.origins import files_behind
from heliogrid.collectors.hours import Transposition
from heliogrid.collectors.system import Mounting
from heliogrid.conventions.choices import Language, OutputUnits
from heliogrid.conventions.quantities.variables import OF_YIELD, RADIATION_UNITS, convert_radiation
from heliogrid.errors import HeliogridError
from heliogrid.means.series import over_the_year
from heliogrid.readers.inputs import Data
from heliogrid.reports import site_text
from heliogrid.reports.phrases import Phrases, units_named
from heliogrid.reports.places import record_at
from heliogrid.reports.year import ANNUAL, SiteYear, on_panel
from heliogrid.storage.atomic import PathLike, check_output, check_suffix
from heliogrid.writers.tables import TABLE_FORMATS, write_table

_FIGURES = (".pdf", ".png", ".svg")
_ASSUMED = ("transposition", *OF_YIELD)


class Site(SiteYear):
    """What `site` returns.

    Attributes
    ----------
    place : Place
        Where it is.
    table : pandas.DataFrame
        Daily means, in a row for each month from 1 to 12 and one for "annual". Yield is in kWh/kWp
        and output in kWh.
    slope, best_slope, azimuth : float
        Of the plane, in degrees.
    kwp : float or None
        The plant's peak power in kW.
    units : str
        Of radiation, as `output_units` spells them.
    worst_month : int
        The month with least radiation on the plane.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.site("Maroua").save("maroua.csv")
    """

    def to_dict(self) -> dict[str, Any]:
        """Everything, as `heliogrid site --json` prints it."""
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
            **{key: self.attrs[key] for key in _ASSUMED if key in self.attrs},
            "units": RADIATION_UNITS[self.units][0],
            "source": words.source(self.attrs),
            "known_error": words.known_error(self.attrs, self.units),
            "assumptions": words.assumptions(self.attrs),
            "worst_month": self.worst_month,
            "annual": annual,
            "months": [{"month": number, **month} for number, month in enumerate(months, 1)],
        }

    def _repr_html_(self) -> str:
        words = Phrases("en")
        headings, rows = site_text.table(self, words)
        title = f"{self.place.name}: {site_text.table_note(self, words)}"
        return f"<p>{escape(title)}</p>{pd.DataFrame(rows, columns=headings).to_html(index=False)}"

    def save(self, path: PathLike, *, language: Language = "en") -> None:
        """Write the table (.csv, .xlsx), or a report of one page (.pdf, .png, .svg)."""
        words = Phrases(language)
        check_report(path, self._sources)
        if Path(path).suffix.lower() in _FIGURES:
            from heliogrid.plots.saving import save
            from heliogrid.reports.site_page import draw_page

            save(draw_page(self, words), path, dpi=200)
            return
        facts = self.to_dict()
        before = ("place", "lat", "lon")
        after = ("slope", "azimuth", "kwp", "units", "source", "assumptions")
        rows = self.table.round(5).reset_index()
        rows = rows.assign(**{key: facts[key] for key in (*before, *after) if key in facts})
        write_table(rows[[*before, *rows.columns.drop(list(before))]].round(5), path)


def check_report(path: PathLike, inputs: Sequence[PathLike | None]) -> None:
    check_suffix(path, (*_FIGURES, *TABLE_FORMATS))
    check_output(path, inputs)


def site(
    place: str | Sequence[float],
    radiation: Data | None = None,
    *,
    slope: float | Literal["optimal", "latitude"] = "optimal",
    azimuth: float | None = None,
    albedo: Any = 0.2,
    kwp: float | None = None,
    transposition: Transposition = "hay-davies",
    system: Mounting | None = None,
    losses: float | None = None,
    performance_ratio: float | None = None,
    temperature: Any = None,
    output_units: OutputUnits = "MJ/m2",
) -> Site:
    """A place's radiation and yield in each month and over the year, from the cell that holds it.

    Parameters
    ----------
    place : str or pair of float
        A town, as "Maroua" or "Daura, Katsina", or a latitude and longitude. In a table, a
        station's name or position.
    radiation : path, pattern, DataFrame, DataArray or Dataset, optional
        A grid or a station table of daily or monthly radiation. The default is the sample grid
        with the model "cameroon-nigeria".
    slope : float, "latitude" or "optimal", default "optimal"
        In degrees from the horizontal.
    kwp : float, optional
        The peak power of a plant in kW, to add its `pv_output` in kWh a day.
    system : {"ground", "roof"}, optional
        The default is "ground" where the air's temperature is known, and elsewhere a flat
        performance ratio of 0.72.
    azimuth, albedo, transposition, losses, performance_ratio, temperature, output_units : optional
        As for `tilt`.

    Returns
    -------
    Site
        It has a `table` of daily means, `to_dict()`, and `save(path)` for a table or a PDF report.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.site("Maroua", slope=15).to_dict()["state"]
    'Extrême-Nord'
    """
    units = units_named(output_units)
    if kwp is not None and not 0 < kwp < np.inf:
        raise HeliogridError(f"--kwp is {kwp:g}. Give the plant's peak power in kW, such as 5.")
    where, record = record_at(place, radiation)
    year = on_panel(
        record,
        slope,
        azimuth=azimuth,
        albedo=albedo,
        transposition=transposition,
        system=system,
        losses=losses,
        performance_ratio=performance_ratio,
        temperature=temperature,
    )
    sources, year = files_behind(year), convert_radiation(year, units)
    lat, best = float(year["lat"].item()), float(year["optimal_tilt"].item())
    months, days = year.drop_vars("optimal_tilt"), year["days"].values
    table = pd.DataFrame(
        {name: over_the_year(field.values.ravel(), days) for name, field in months.items()},
        pd.Index([*range(1, 13), ANNUAL], name="month"),
    )
    for name in table.filter(like="pv_yield") if kwp is not None else ():
        table[name.replace("yield", "output")] = table[name] * kwp
    annual = table.loc[ANNUAL]
    light = annual["tilted_radiation"] * RADIATION_UNITS[units][1] / 3.6
    attrs = {"performance_ratio": annual["pv_yield"] / light if light else np.nan, **year.attrs}
    angle = float({"optimal": best, "latitude": abs(lat)}.get(str(slope), slope))
    facing = float(180 * (lat >= 0) if azimuth is None else azimuth)
    return Site(where, table, angle, best, facing, kwp, units, attrs, sources)
