"""Rows of less than a day, handed station by station to the rule that makes days of grids.

A table adds only what a grid states: how long its steps are, and which clocks they may keep.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from heliogrid.conventions.quality import limits
from heliogrid.conventions.quality.sample import Labels
from heliogrid.conventions.time import solar_days
from heliogrid.conventions.time.calendars import DAY, HOUR
from heliogrid.conventions.time.periods import Periods
from heliogrid.conventions.time.short_steps import Placed, Placement, ShortSteps, place_steps
from heliogrid.conventions.time.solar_days import DayRule
from heliogrid.conventions.time.stamps import short_periods
from heliogrid.conventions.time.step_samples import StepSample
from heliogrid.conventions.time.totals import WHOLE
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import Audit
from heliogrid.readers.tables.cells.column import ROW
from heliogrid.readers.tables.meaning import clocks
from heliogrid.readers.tables.meaning.records import Records, leave_out
from heliogrid.readers.tables.meaning.series import Series
from heliogrid.readers.tables.meaning.timing import Timing
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.words.elements import FAMILIES

_MOST_IN_AN_HOUR = {
    "sunshine": 1 + limits.SUNSHINE_SLACK_FRACTION,
    "radiation": limits.FULL_SUN * HOUR,
}
_DAILY_UNITS = {"sunshine": "h/day", "radiation": "MJ/m2"}
_EXTREMES = {"tmax": "max", "tmin": "min"}
_FINER_STEPS = "Give hourly or daily values."


@dataclass
class _Station:
    """A station, and what its columns have shown so far of its clock."""

    number: int
    lat: float
    lon: float
    """NaN if the table gives none."""
    east: float | None = None
    """Its clock, as in `Clocks`."""
    placed: dict[tuple, Placed] = field(default_factory=dict)

    @property
    def lon_by_clock(self) -> float:
        """The longitude at which UTC shows the sun as the station's clock does.

        A clock that no light has shown is taken for local time.
        """
        return 0.0 if self.east is None else float(np.nan_to_num(self.lon)) + self.east

    def place(self, steps: ShortSteps, periods: Periods, values: np.ndarray) -> Placed:
        """The first column with light settles the clock, and the placement of those like it."""
        kind: tuple = (steps.step, steps.centred)
        if steps.step >= limits.SHORTEST_PICKED * HOUR:  # one column may then be of single hours
            kind += (steps.quantity, steps.labels.per)
        if kind in self.placed:
            return self.placed[kind]
        if self.east is None:
            tried = clocks.possible_clocks(self.lon, steps.step)
        else:
            tried = clocks.only_clock(self.east)
        lat, lon = np.array([self.lat]), np.nan_to_num([self.lon])
        placed = place_steps(steps, StepSample(values[:, None], periods, lat, lon), tried)
        if placed.east is not None:
            self.east, self.placed[kind] = placed.east, placed
        return placed


@dataclass(frozen=True, eq=False)
class _Run:
    """One station's values of a series, in order of time."""

    station: _Station
    positions: np.ndarray
    """Where in the series they stand."""
    periods: Periods
    step: int
    centred: bool

    @property
    def around_stamps(self) -> Placement:
        """Where no light shows more, each row is of its own date and time by the clock."""
        return Placement("of the steps around their stamps", 0 if self.centred else self.step // 2)


@dataclass(frozen=True, eq=False)
class _Days:
    """A series by days. Each array has one value for each day."""

    cells: np.ndarray
    """The station and the period, as in `Records.cells`."""
    first: np.ndarray
    """Where in the series the day's first step stands."""
    values: np.ndarray
    lacking: np.ndarray
    """Whether the day is missing because of a gap."""
    step: int
    """Seconds in the longest of the stations' usual steps."""

    @classmethod
    def joined(cls, parts: list["_Days"]) -> "_Days":
        return cls(
            cells=np.concatenate([part.cells for part in parts]),
            first=np.concatenate([part.first for part in parts]),
            values=np.concatenate([part.values for part in parts]),
            lacking=np.concatenate([part.lacking for part in parts]),
            step=max(part.step for part in parts),
        )


def into_days(
    records: Records, places: pd.DataFrame, request: Request, audit: Audit, *, alone: bool
) -> Records:
    """Records of hours as records of days. A month's means by hour of day are its mean day.

    If these records are `alone` in the input, and give no day of what is needed, they are refused.
    """
    if records.clock is None or pd.unique(records.cells).size > len(records.lines) / 2:
        return replace(records, clock=None)  # the time of a daily reading
    if records.timing.periods.step not in ("day", "month"):
        raise HeliogridError("its hours have no day. Name its column with --column day=NAME.")
    positions = zip(places.lat.to_numpy(float), places.lon.to_numpy(float), strict=True)
    stations = [_Station(number, lat, lon) for number, (lat, lon) in enumerate(positions)]
    measured = [series for series in records.series if series.kind.role in FAMILIES]
    daily: dict[int, _Days] = {}
    for index in sorted(range(len(measured)), key=lambda index: _reading_order(measured[index])):
        try:
            daily[index] = _days_of(measured[index], records, stations, audit)
        except HeliogridError as error:
            leave_out(measured[index].kind.role, error, request, audit)
    summed = [(measured[index], daily[index]) for index in sorted(daily)]
    needed = [(series, days) for series, days in summed if request.needs(series.kind.role)]
    if alone and all(np.isnan(days.values).all() for _, days in needed):
        for series, _ in needed:
            if not np.isnan(series.values).all():
                brief = len(records.timing.periods) == 1
                raise solar_days.no_whole_day(series.kind.name, brief=brief)
    return _as_records(summed, records)


def _reading_order(series: Series) -> int:
    """Global radiation shows a station's clock best, and temperature not at all."""
    if series.kind.role == "radiation":
        return 0
    return 2 if series.kind.role in _EXTREMES else 1


def _days_of(series: Series, records: Records, stations: list[_Station], audit: Audit) -> _Days:
    name, periods = series.kind.name, records.timing.periods
    runs = list(_runs(series, records, stations))
    if not runs:
        raise solar_days.no_whole_day(name, brief=False)
    if series.kind.role in _EXTREMES:
        parts = [_extremes(series, run, periods) for run in runs]
    else:
        series = _of_one_day(series, records)
        series = _without_impossible(series, runs, monthly=periods.step == "month")
        parts = [_totals(series, run, periods, audit) for run in runs]
    days = _Days.joined(parts)
    if days.lacking.any():
        dates = periods.start[days.cells[days.lacking] % len(periods)]
        warning = solar_days.lacking_hours(name, dates, periods.calendar)
        audit.remark(f"{series.lines[days.first[days.lacking]]}: {warning}")
    return days


def _runs(series: Series, records: Records, stations: list[_Station]) -> Iterator[_Run]:
    """The series by station. One with no latitude, or with no two rows on a day, gives no days."""
    assert records.clock is not None
    dates = records.timing.periods
    typical = dates.step == "month"
    number = records.stations[series.rows]
    by_station = np.argsort(number, kind="stable").astype(ROW)
    for positions in np.split(by_station, np.flatnonzero(np.diff(number[by_station])) + 1):
        station, rows = stations[number[positions[0]]], series.rows[positions]
        clock = records.clock[rows] % DAY if typical else records.clock[rows]
        stamps = dates.start[records.timing.steps[rows]] + clock
        stamps, positions = _one_for_each_stamp(stamps, positions, series.values)
        step = _usual_gap(stamps)
        if step is None or np.isnan(station.lat):
            continue
        periods = short_periods("time", stamps, step, dates.calendar)
        solar_days.check_step(series.kind.name, periods, _FINER_STEPS)
        centred = bool(periods.end[0] > stamps[0])
        yield _Run(station, positions, replace(periods, typical_days=typical), step, centred)


def _one_for_each_stamp(
    stamps: np.ndarray, positions: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Stamps in order, each with one row. Rows that repeat a stamp and disagree leave a gap."""
    if (np.diff(stamps) > 0).all():
        return stamps, positions
    order = np.lexsort((values[positions], stamps))  # which puts blanks last
    stamps, positions = stamps[order], positions[order]
    distinct, first = np.unique(stamps, return_index=True)
    agreed = ~(np.fmax.reduceat(values[positions], first) > values[positions[first]])
    return distinct[agreed], positions[first[agreed]]


def _usual_gap(stamps: np.ndarray) -> int | None:
    """The commonest time between rows within a day, whatever gaps and stray rows there are."""
    gaps = np.diff(stamps)
    gaps = gaps[stamps[1:] // DAY == stamps[:-1] // DAY]
    distinct, counts = np.unique(gaps, return_counts=True)
    return int(distinct[counts.argmax()]) if gaps.size else None


def _of_one_day(series: Series, records: Records) -> Series:
    """The series with the labels that a grid of its steps would have.

    A month's totals by hour of day become those of its mean day. In a table "a day" is only the
    default of daily rows, so over rows of hours it does not make a rate of an amount.
    """
    labels, periods = series.labels, records.timing.periods
    if labels.power or labels.per in (None, "hour"):
        return series
    values = series.values
    if labels.per in ("month", WHOLE):
        values = values / periods.days[records.timing.steps[series.rows]]
    per = WHOLE if labels.per == WHOLE else None
    return replace(series, values=values, labels=replace(labels, per=per))


def _described(series: Series, run: _Run) -> ShortSteps:
    quantity = FAMILIES[series.kind.role]
    return ShortSteps(series.kind.name, quantity, series.labels, run.step, run.centred)


def _without_impossible(series: Series, runs: list[_Run], *, monthly: bool) -> Series:
    """The series with NaN for what no step could hold. Many such values mean other units."""
    quantity = FAMILIES[series.kind.role]
    lowest = -limits.NIGHT_OFFSET if quantity == "radiation" else 0
    too_high, too_low = np.zeros((2, series.values.size), bool)
    for run in runs:
        amounts = series.values[run.positions] * _described(series, run).to_amounts(run.periods)
        in_an_hour = amounts * series.labels.factor / (run.periods.days * 24)
        too_high[run.positions] = in_an_hour > _MOST_IN_AN_HOUR[quantity]
        too_low[run.positions] = in_an_hour < lowest
    unexplained = np.count_nonzero(~series.only(too_high).coded)
    if unexplained > limits.MOST_IMPOSSIBLE * np.count_nonzero(series.values > 0):
        flag = "--units, or --scale 0.1" if quantity == "sunshine" else "--radiation-units"
        totals = " (with /month for a month's totals)" if monthly else ""
        raise HeliogridError(
            f"{series.lines[too_high]}: '{series.kind.name}' is more than "
            f"{max(run.step for run in runs) / HOUR:g} h can hold. Pass {flag}{totals}; and undo "
            "any running total."
        )
    values = np.maximum(series.values, 0)
    values[too_high | too_low] = np.nan
    return replace(series, values=values)


def _totals(series: Series, run: _Run, dates: Periods, audit: Audit) -> _Days:
    """A station's daily sunshine in hours, or radiation in MJ m-2."""
    steps, values = _described(series, run), series.values[run.positions]
    placed = run.station.place(steps, run.periods, values)
    audit.remark(placed.warning)
    placement = placed.placement if run.station.east is not None else run.around_stamps
    amounts = values * steps.to_amounts(run.periods, placement) * series.labels.factor
    run = replace(run, periods=placement.move(run.periods))
    rule = DayRule(steps.quantity, placement.sampled)
    return _by_rule(amounts, run, run.station.lon_by_clock, rule, dates)


def _extremes(series: Series, run: _Run, dates: Periods) -> _Days:
    """A station's daily highest or lowest. By a local clock, a day is the rows of one date."""
    lon = run.station.lon_by_clock
    if clocks.keeps_local_time(lon):
        lon, run = 0.0, replace(run, periods=run.around_stamps.move(run.periods))
    rule = DayRule(_EXTREMES[series.kind.role])
    return _by_rule(series.values[run.positions], run, lon, rule, dates)


def _by_rule(amounts: np.ndarray, run: _Run, lon: float, rule: DayRule, dates: Periods) -> _Days:
    """A station's days: those that it has rows for, and that are among the table's `dates`."""
    periods = run.periods
    starts, first = np.unique(solar_days.day_of_each(periods, lon), return_index=True)
    spanned = solar_days.days_spanned(periods, lon, lon).start
    date = np.minimum(np.searchsorted(dates.start, starts), len(dates) - 1)
    kept = dates.start[date] == starts
    kept &= (starts >= spanned[0]) & (starts <= spanned[-1]) if spanned.size else False
    days = dates[date[kept]]
    values = solar_days.daily_values(amounts, periods, days, run.station.lat, lon, rule)
    lacking = np.isnan(values)
    if lacking.any():
        lacking &= np.isin(days.start, solar_days.days_with_gaps(periods, ~np.isnan(amounts), lon))
    cells = run.station.number * len(dates) + date[kept]
    return _Days(cells, run.positions[first[kept]], values, lacking, run.step)


def _as_records(daily: list[tuple[Series, _Days]], hourly: Records) -> Records:
    """One row for each station and day that any series has, in the order of the table's rows."""
    periods = hourly.timing.periods
    cells = np.concatenate([np.zeros(0, int), *(days.cells for _, days in daily)])
    rows = np.concatenate([np.zeros(0, int), *(each.rows[days.first] for each, days in daily)])
    first_rows = pd.Series(rows).groupby(cells).min().sort_values(kind="stable")
    stations, dates = np.divmod(first_rows.index.to_numpy(), len(periods))
    used, steps = np.unique(dates, return_inverse=True)
    evidence = f"{hourly.timing.evidence}, summed from shorter steps"
    timing = Timing(periods[used] if used.size else periods, steps.astype(ROW), evidence)
    series = [
        _daily_series(each, days, first_rows.index.get_indexer(days.cells)) for each, days in daily
    ]
    lines = hourly.lines[first_rows.to_numpy()]
    return Records(lines, stations.astype(ROW), timing, series, hourly.files)


def _daily_series(hourly: Series, days: _Days, rows: np.ndarray) -> Series:
    labels = hourly.labels
    if units := _DAILY_UNITS.get(FAMILIES[hourly.kind.role]):
        labels = Labels(units, per="day", insisted=labels.insisted)
    kind = replace(hourly.kind, role=hourly.kind.role.removesuffix("_fraction"))
    order = np.argsort(rows)
    lines = hourly.lines[days.first[order]]
    of_totals = hourly.labels.per is None and not hourly.labels.relative
    summed_from = (days.step, hourly.labels) if of_totals else None
    return Series(kind, labels, rows[order], lines, days.values[order], summed_from)
