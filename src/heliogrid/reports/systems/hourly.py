"""Years of synthetic hours at a place."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta, timezone
from html import escape
from typing import Any, Literal

import numpy as np
import pandas as pd

from heliogrid._version import __version__
from heliogrid.arrays.axis import wrap_longitude
from heliogrid.collectors.air import WIND_SPEED
from heliogrid.collectors.hours import Transposition
from heliogrid.collectors.system import Mounting
from heliogrid.collectors.tilted import tilt
from heliogrid.errors import HeliogridError, warn
from heliogrid.readers.inputs import Data
from heliogrid.reports.systems.options import PanelOptions, Setting, setting_at, whole_number
from heliogrid.reports.systems.words import SystemPhrases
from heliogrid.storage.atomic import PathLike, atomic_path, check_output, check_suffix
from heliogrid.sun.atmosphere import smooth_altitude
from heliogrid.systems.hours import Hours
from heliogrid.systems.resource import Resource, is_leap_day, usual_months
from heliogrid.writers.tables import write_table
from heliogrid.writers.weather import Location, write_epw, write_homer

OF_ONE_YEAR = (".epw", ".txt")
MOST_YEARS = 100
_DECIMALS = {
    **{"ghi": 1, "dni": 1, "dhi": 1, "temp_air": 1, "wind_speed": 1},
    **{"poa_global": 1, "pv_yield": 5},
}
_NO_AIR = (
    "It is not known at this place: give the day's lowest and highest in °C, as in "
    "`heliogrid hourly --temperature 22,33`, or a grid of them."
)
_WORDS = SystemPhrases("en")


def check_hours(path: PathLike, years: int | None, inputs: Sequence[PathLike | None]) -> str:
    suffix = check_suffix(path, (".csv", ".xlsx", *OF_ONE_YEAR))
    if suffix in OF_ONE_YEAR and (years or 1) > 1:
        raise HeliogridError(
            f"{path}: this format holds one year, not {years}. Give --years 1, or write .csv."
        )
    check_output(path, inputs)
    return suffix


@dataclass(frozen=True, eq=False)
class Hourly:
    """What `hourly` returns.

    Attributes
    ----------
    table : pandas.DataFrame
        Means over the hour that begins at each `time`, under pvlib's names and in its units.
        `pv_yield` is in kWh/kWp.
    years, seed : int
        How many years it holds, and the seed of its synthetic days.
    slope : float
        Of the plane, in degrees.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.hourly("Maroua").save("maroua.epw")
    """

    table: pd.DataFrame = field(repr=False)
    years: int
    slope: float
    seed: int
    _setting: Setting = field(repr=False)
    _for_epw: dict[str, np.ndarray] = field(repr=False)

    @property
    def note(self) -> str:
        """What in these hours is synthetic."""
        resource = self._setting.resource
        if resource.dates is None:
            return _WORDS.say("all_synthetic")
        return f"{_WORDS.say('synthetic_hours')} {_WORDS.days(resource)}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.note)}</p>{self.table.round(_DECIMALS).to_html(max_rows=24)}"

    def to_dict(self) -> dict[str, Any]:
        """The settings and the yearly sums, as `heliogrid hourly --json` prints them."""
        place, panel = self._setting.place, self._setting.panel
        yearly = self.table.sum() / self.years
        return {
            "place": place.name,
            "lat": place.lat,
            "lon": place.lon,
            "utc_offset": float(panel.utc_offset[0]),
            "hours": len(self.table),
            "seed": self.seed,
            "slope": self.slope,
            "azimuth": float(panel.facing[0]),
            **self._setting.options.described(panel),
            "yearly_ghi_kwh_m2": yearly["ghi"] / 1000,
            "yearly_poa_global_kwh_m2": yearly["poa_global"] / 1000,
            "yearly_pv_yield_kwh_kwp": yearly["pv_yield"],
            "source": _WORDS.source(self._setting.attrs),
            "note": self.note,
        }

    def save(self, path: PathLike) -> None:
        """Write a table (.csv, .xlsx), a weather file (.epw), or HOMER's radiation (.txt)."""
        inputs = self._setting.files
        if (suffix := check_hours(path, self.years, inputs)) not in OF_ONE_YEAR:
            if self.table["temp_air"].isna().any():
                warn(f"the air's temperature is left blank, and the yield is flat. {_NO_AIR}")
            write_table(self._rows(), path, inputs)
            return
        with atomic_path(path, inputs) as scratch:
            if suffix == ".txt":
                write_homer(self.table, scratch)
                return
            made = f"heliogrid {__version__}; seed {self.seed}. {_WORDS.say('epw_air')}"
            attrs = self._setting.attrs
            comments = self.note, f"{_WORDS.source(attrs)}. {made} {_WORDS.acknowledgement(attrs)}"
            write_epw(self.table.assign(**self._for_epw), self._location(), comments, scratch)

    def _rows(self) -> pd.DataFrame:
        time, days = pd.DatetimeIndex(self.table.index), self._setting.resource.days
        clock = np.datetime_as_string(time.tz_localize(None).to_numpy(), "s")
        real = np.zeros(len(time), bool) if days is None else np.isfinite(days[:, 0]).repeat(24)
        rows = self.table.round(_DECIMALS).reset_index(drop=True)
        rows.insert(0, "time", np.char.add(clock, time[0].isoformat()[-6:]))
        return rows.assign(note=np.where(real, _WORDS.say("real_row"), _WORDS.say("synthetic_row")))

    def _location(self) -> Location:
        place, record = self._setting.place, self._setting.record
        if np.isnan(place.lon):
            raise HeliogridError("an EPW file needs a longitude. Give the table a column lon.")
        if self.table["temp_air"].isna().any():
            raise HeliogridError(f"an EPW file needs the air's temperature. {_NO_AIR}")
        lat, lon = np.array([place.lat]), wrap_longitude(np.array([place.lon]))
        height = float(record["elevation"].item()) if "elevation" in record.coords else np.nan
        height = float(smooth_altitude(lat, lon)[0]) if np.isnan(height) else height
        name = place.name if place.is_town else _WORDS.position(place.lat, place.lon)
        offset = float(self._setting.panel.utc_offset[0])
        name = name if place.is_town else name.replace("° ", "")
        return Location(name, place.state, place.country, lat[0], lon[0], offset, height)


def hourly(
    place: str | Sequence[float],
    radiation: Data | None = None,
    *,
    years: int | None = None,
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
) -> Hourly:
    """Synthetic hours of radiation, air temperature and yield, for SAM, HOMER, PVsyst or pvlib.

    From monthly means it makes days with the spread and the dull spells of West Africa, and keeps
    each month's mean. From a daily record it keeps the real days, and makes days for its gaps.

    Parameters
    ----------
    place, radiation : optional
        As for `site`.
    years : int, optional
        How many. The default is one from monthly means, and all those of a daily record. Of fewer
        than it holds, those are taken that have fewest gaps and are nearest to its mean.
    seed : int, default 0
        Of the synthetic days. The same seed gives the same hours.
    utc_offset : float, optional
        Of the clock, in hours. The default is 1 in Cameroon and Nigeria, and elsewhere the
        longitude's nearest hour.
    slope, azimuth, albedo, transposition : optional
        Of the plane for `poa_global`, as for `site` and with its defaults.
    system, losses, temperature, performance_ratio : optional
        For `pv_yield` and `temp_air`, as for `site` and with its defaults.

    Returns
    -------
    Hourly
        Its `table` has `ghi`, `dni`, `dhi` and `poa_global` (W/m²), `temp_air` (°C), `wind_speed`
        (m/s) and `pv_yield` (kWh/kWp), for the hour that begins at each time. It has a `note` on
        what is synthetic, `to_dict()`, and `save(path)` for .csv, .xlsx, .epw or HOMER's .txt.

    References
    ----------
    Graham, Hollands and Unny (1988) for the run of days, and Collares-Pereira and Rabl (1979) for
    the shape of a day.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hours = hg.hourly("Maroua").table
    >>> len(hours), str(hours.index[0]), int(hours.ghi.groupby(hours.index.hour).mean().idxmax())
    (8760, '2001-01-01 00:00:00+01:00', 12)
    """
    seed = whole_number(seed, "seed", 0, 2**32 - 1)
    years = None if years is None else whole_number(years, "years", 1, MOST_YEARS)
    plane = slope, azimuth, albedo, transposition
    options = PanelOptions(*plane, system, losses, temperature, performance_ratio, utc_offset)
    setting = setting_at(place, radiation, options)
    if setting.resource.dates is None:
        resource = setting.resource.as_gaps(years or 1)
    else:
        resource = _typical_years(setting.resource, years)
        setting = replace(setting, resource=resource)
    if np.isnan(setting.place.lon):
        warn("the longitude is not known, so the clock keeps mean solar time.")
    angle = options.plane(resource.lat)[0]
    angle = _best_slope(setting) if angle is None else angle
    hours, dates = Hours.of_dates(resource, setting.panel, seed), np.asarray(resource.dates)
    columns = {name: each.T for name, each in hours.on_level().items()}
    columns |= {"temp_air": hours.air, "wind_speed": np.full(hours.air.shape, WIND_SPEED)}
    columns |= {"poa_global": hours.on_plane(angle).T, "pv_yield": hours.power(angle).T}
    starts = (dates[:, None] + np.arange(24).astype("m8[h]")).ravel().astype("M8[s]")
    zone = timezone(timedelta(hours=float(setting.panel.utc_offset[0])))
    time = pd.DatetimeIndex(starts, name="time").tz_localize(zone)
    table = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, time)
    _check_kept(table["ghi"].to_numpy(), setting.resource, hours.month)
    for_epw = {
        "ghi_extra": (hours.dni_extra * hours.sun[2].clip(0)).ravel(),
        "dni_extra": (hours.dni_extra * (hours.sun[2] > 0)).ravel(),
        "albedo": setting.panel.albedo[hours.month, 0].repeat(24),
    }
    return Hourly(table, dates.size // 365, float(angle[0]), seed, setting, for_epw)


def _check_kept(ghi: np.ndarray, record: Resource, months: np.ndarray) -> None:
    """No hour exceeds the light above the air, which a polar winter's twilight does."""
    given = record.months[months, 0] if record.days is None else record.days[:, 0]
    kept = ghi.reshape(-1, 24).sum(axis=1) * 0.0036
    surplus = np.bincount(months, np.nan_to_num(0.995 * given - kept))
    if cut := _WORDS.listed([_WORDS.months[month] for month in np.flatnonzero(surplus > 0)]):
        warn(f"in {cut} the record has more than the sun can give, and is cut to that.")


def _best_slope(setting: Setting) -> np.ndarray:
    """The one that gathers most, as in `site`."""
    options = setting.options
    plane = {key: getattr(options, key) for key in ("azimuth", "albedo", "transposition")}
    try:
        best = tilt(setting.record, "optimal", **plane)["optimal_tilt"].values.ravel()
    except HeliogridError:  # a record with wide gaps
        best = np.array([np.nan])
    if np.isnan(best[0]):
        best = tilt(usual_months(setting.record), "optimal", **plane)["optimal_tilt"].values.ravel()
    return best[:1].astype(float)


def _typical_years(record: Resource, years: int | None) -> Resource:
    """So many years in a row of a daily record: the fullest, and of those the most usual."""
    assert record.dates is not None and record.days is not None
    year = (np.cumsum(~is_leap_day(record.dates)) - 1) // 365
    if years is None or years == (held := year[-1] + 1):
        return record
    if years > held:
        raise HeliogridError(
            f"--years is {years}, but the record's real days make {held}. Give --years {held}, or "
            "monthly means for more."
        )
    values, window = record.days[:, 0], np.ones(years)
    gaps, known, total = (
        np.convolve(np.bincount(year, each), window, "valid")
        for each in (np.isnan(values), np.isfinite(values), np.nan_to_num(values))
    )
    departure = total / known / np.nanmean(values) - 1
    first = np.lexsort((abs(departure), gaps // (7 * years)))[0]
    kept = (year >= first) & (year < first + years)
    if abs(departure[first]) > 0.005:
        warn(f"the days taken differ from the record's mean by {100 * departure[first]:+.1f} %.")
    return replace(record, dates=record.dates[kept], days=record.days[kept])
