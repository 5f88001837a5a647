"""The size of an off-grid system, at a place or as a map."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from heliogrid.collectors.hours import Transposition
from heliogrid.collectors.system import Mounting
from heliogrid.errors import HeliogridError
from heliogrid.readers.loads import LoadLike, read_load
from heliogrid.readers.records import Record
from heliogrid.regions.region import RegionLike, region_and_layer
from heliogrid.reports.site import check_report
from heliogrid.reports.systems import text
from heliogrid.reports.systems.options import PanelOptions, setting_at
from heliogrid.reports.systems.request import ROUND_TRIP, request_of
from heliogrid.reports.systems.sized import Sized, size_place
from heliogrid.reports.systems.sizes import size_map
from heliogrid.reports.systems.words import SystemPhrases
from heliogrid.storage.atomic import PathLike
from heliogrid.writers.tables import TABLE_FORMATS, write_table

_ANSWER = ("kwp", "battery_kwh", "unmet_percent", "days_short", "spilled_percent", "hardest_month")


class OffGrid(Sized):
    """What `offgrid` returns for a place."""

    def to_dict(self) -> dict[str, Any]:
        place, request, words = self.setting.place, self.request, SystemPhrases("en")
        return {
            "place": place.name,
            "lat": place.lat,
            "lon": place.lon,
            **{name: getattr(self, name) for name in _ANSWER},
            "found": request.sought,
            **({"at_lower_bound": self.at_lower_bound} if self.at_lower_bound else {}),
            "load_kwh": request.load.daily,
            "round_trip": request.round_trip,
            "slope": self.slope,
            "azimuth": float(self.setting.panel.facing[0]),
            "years": self.years,
            "seed": request.seed,
            "months": self.months.iloc[:12].reset_index().to_dict("records"),
            "pairs_unmet_percent": request.unmet,
            "pairs": self.pairs.to_dict("records"),
            "notes": text.notes(self, words),
        }

    def save(self, path: PathLike, *, language: Literal["en", "fr"] = "en") -> None:
        """Write a report of one page (.pdf, .png, .svg), or a table (.csv, .xlsx)."""
        words = SystemPhrases(language)
        check_report(path, [*self.setting.files, self.request.load.file])
        if Path(path).suffix.lower() in TABLE_FORMATS:
            write_table(self._rows(), path)
            return
        from heliogrid.plots.saving import save
        from heliogrid.reports.systems.page import draw_page

        save(draw_page(self, words), path, dpi=200)

    def _rows(self) -> pd.DataFrame:
        """The answer by month and for the year, then at the lower bound, then the pairs."""
        facts, year = self.to_dict(), self.months.index[-1]
        sizes = {name: facts[name] for name in ("kwp", "battery_kwh")}
        months = self.months.reset_index().to_dict("records")
        rows = [{"case": "answer", "month": None, **sizes, **month} for month in months]
        if self.at_lower_bound:
            rows.append({"case": "lower bound", "month": year, **self.at_lower_bound})
        paired = {"case": "pair", "month": year, "unmet_percent": self.request.unmet}
        rows += [paired | pair for pair in facts["pairs"]]
        before = {name: facts[name] for name in ("place", "lat", "lon")}
        after = {name: facts[name] for name in ("slope", "azimuth", "load_kwh", "round_trip")}
        return pd.DataFrame([before | row | after for row in rows]).round(5)


def offgrid(
    place: str | Sequence[float] | None = None,
    radiation: Record | None = None,
    *,
    load: LoadLike,
    battery: float | None = None,
    kwp: float | None = None,
    unmet: float | None = None,
    round_trip: float = ROUND_TRIP,
    region: RegionLike | None = None,
    layer: str | None = None,
    seed: int = 0,
    utc_offset: float | None = None,
    slope: float | Literal["optimal", "latitude"] = "optimal",
    azimuth: float | None = None,
    albedo: Any = 0.2,
    transposition: Transposition = "hay-davies",
    system: Mounting | None = None,
    losses: float | None = None,
    temperature: Any = None,
    performance_ratio: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Any:
    """The array or battery that carries a load through the dull spells, or the share left unmet.

    Given two of `battery`, `kwp` and `unmet`, it finds the third. It balances them hour by hour,
    through synthetic years or through the real days of a daily record.

    Parameters
    ----------
    place, radiation
        As for `site`. With no place, the result is a map of the array needed.
    load
        kWh a day, shaped as a household's. Or kW in each of 24 or 8,760 hours from midnight: as
        numbers, or as a table of `hour` and `load`, or its file.
    battery
        Usable kWh. If `kwp` is not given either, the default is one day's load.
    kwp
        The array's peak power in kW. By default it is found.
    unmet
        The percentage of the load's energy that may go unserved; 1 by default.
    round_trip
        The share of the energy sent to the battery that comes back; 0.85 by default.
    region, layer
        Of the map, as for `plot_map`. The default is the whole of `radiation`.
    seed, utc_offset
        As for `hourly`. The load keeps that clock.
    slope
        Degrees, "latitude", or by default "optimal": here the slope that needs the least.
    azimuth, albedo, transposition, system, losses, temperature, performance_ratio
        As for `site`, and with its defaults.
    progress
        Called with (done, total) as a map's cells are sized.

    Returns
    -------
    OffGrid or xarray.Dataset
        For a place: `kwp`, `battery_kwh`, `unmet_percent`, `days_short` (a year),
        `spilled_percent`, `hardest_month`, `slope`, `at_lower_bound`, the tables `months` and
        `pairs`, `to_dict()`, and `save(path)` for a PDF report or a table. For a map: `kwp`,
        `slope` and, if the radiation has an interval, `kwp_at_lower_bound`.

    References
    ----------
    Graham, Hollands and Unny (1988) for the run of days, and Dobos (2014) for the yield.

    Examples
    --------
    The rains of the coast need a larger array than the Sahel does:

    >>> douala, maroua = (offgrid(town, load=10, battery=10) for town in ("Douala", "Maroua"))
    >>> round(douala.unmet_percent, 2), douala.kwp > maroua.kwp
    (1.0, True)
    """
    request = request_of(read_load(load), battery, kwp, unmet, round_trip, seed)
    plane = slope, azimuth, albedo, transposition
    options = PanelOptions(*plane, system, losses, temperature, performance_ratio, utc_offset)
    area, _ = region_and_layer(region, layer)
    if place is not None and area is not None:
        raise HeliogridError("both a place and --region are given. Leave out one of them.")
    if place is not None:
        return OffGrid(**vars(size_place(setting_at(place, radiation, options), request)))
    if area is None and radiation is None:
        raise HeliogridError("no place is given. Name one, or give --region cameroon for a map.")
    return size_map(radiation, area, request, options, progress)
