"""The size of an off-grid system, at a place or as a map."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from heliogrid.collectors.hours import Transposition
from heliogrid.collectors.system import Mounting
from heliogrid.conventions.choices import (
    Language,
)
from heliogrid.errors import HeliogridError
from heliogrid.readers.inputs import Data
from heliogrid.readers.loads import LoadLike, read_load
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
    """What `offgrid` returns for a place.

    Attributes
    ----------
    kwp, battery_kwh, slope : float
        The array's peak power in kW, the battery's usable kWh, and the slope in degrees.
    unmet_percent, spilled_percent : float
        Of the load's energy, and of the array's.
    days_short : float
        In a year, on which the load is cut for a while.
    hardest_month : int
        From 1 to 12.
    at_lower_bound : dict or None
        What was sought, if the radiation lay at the lower bound of its interval. It is missing if
        no size would then do.
    if_washed : dict or None
        Likewise at the least slope that rain washes, if the best is flatter.
    months : pandas.DataFrame
        A row for each month and one for the year. Energies are kWh a day.
    pairs : pandas.DataFrame
        Of `battery_kwh` and `kwp` that meet the target, at this slope.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.offgrid("Maroua", load=10).battery_kwh
    10.0
    """

    def _repr_html_(self) -> str:
        answer = pd.DataFrame([{name: getattr(self, name) for name in _ANSWER}])
        return answer.round(2).to_html(index=False) + self.months.round(2).to_html()

    def to_dict(self) -> dict[str, Any]:
        """Everything, as `heliogrid offgrid --json` prints it."""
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

    def save(self, path: PathLike, *, language: Language = "en") -> None:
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
    radiation: Data | None = None,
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
    place, radiation : optional
        As for `site`. With no place, the result is a map of the array needed.
    load : float, sequence, DataFrame or path
        kWh a day, shaped as a household's. Or kW in each of 24 or 8,760 hours from midnight: as
        numbers, or as a table of `hour` and `load`, or its file.
    battery : float, optional
        Usable kWh. If `kwp` is not given either, the default is one day's load.
    kwp : float, optional
        The array's peak power in kW. By default it is found.
    unmet : float, default 1
        The percentage of the load's energy that may go unserved.
    round_trip : float, default 0.85
        The share of the energy sent to the battery that comes back.
    region, layer : optional
        Of the map, as for `plot_map`. The default is the whole of `radiation`.
    seed, utc_offset : optional
        As for `hourly`. The load keeps that clock.
    slope : float, "latitude" or "optimal", default "optimal"
        In degrees. The optimal one is here the slope that needs the least.
    azimuth, albedo, transposition, system, losses, temperature, performance_ratio : optional
        As for `site`, and with its defaults.
    progress : callable, optional
        Called with (done, total) as a map's cells are sized.

    Returns
    -------
    OffGrid or xarray.Dataset
        The first for a place. A map holds `kwp`, `slope` and, if the radiation has an interval,
        `kwp_at_lower_bound`.

    References
    ----------
    Graham, Hollands and Unny (1988) for the run of days, and Dobos (2014) for the yield.

    Examples
    --------
    The rains of the coast need a larger array than the Sahel does:

    >>> import heliogrid as hg
    >>> douala, maroua = (hg.offgrid(town, load=10, battery=10) for town in ("Douala", "Maroua"))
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
