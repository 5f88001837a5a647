"""The rows of every block together, each with its station and its period."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import Audit
from heliogrid.readers.tables.cells.column import (
    ROW,
    Column,
    Lines,
    are_few,
    combinations,
    end_to_end,
)
from heliogrid.readers.tables.cells.dates import (
    clock_within,
    date_words,
    is_date,
    is_year,
    month_of_text,
    without_clock,
)
from heliogrid.readers.tables.cells.serials import spelt_as_moments
from heliogrid.readers.tables.layout.keys import FITS
from heliogrid.readers.tables.meaning.series import Series, read_series
from heliogrid.readers.tables.meaning.timing import Timing, read_clock, read_timing
from heliogrid.readers.tables.request import Request, quantity_of
from heliogrid.readers.tables.unfolding.pieces import LongBlock, Measure
from heliogrid.readers.tables.words.elements import FAMILIES
from heliogrid.readers.tables.words.headings import TIME_ROLES

_SLIPS = 3  # values


@dataclass(frozen=True)
class Records:
    lines: Lines
    stations: np.ndarray
    timing: Timing
    series: list[Series]
    files: frozenset[str]
    clock: np.ndarray | None = None
    """Each row's seconds since midnight, until they are summed into days."""

    @property
    def cells(self) -> np.ndarray:
        """One number for each station and period."""
        return self.stations.astype(int) * len(self.timing.periods) + self.timing.steps

    def only(self, keep: np.ndarray) -> "Records":
        place = np.cumsum(keep) - 1
        kept = (each.only(keep[each.rows]) for each in self.series)
        series = [replace(each, rows=place[each.rows]) for each in kept if each.rows.size]
        timing = replace(self.timing, steps=self.timing.steps[keep])
        clock = None if self.clock is None else self.clock[keep]
        return Records(self.lines[keep], self.stations[keep], timing, series, self.files, clock)


def read_records(
    pieces: list[LongBlock], stations: np.ndarray, request: Request, audit: Audit
) -> list[Records]:
    """Pieces that give their times alike are read as one, so that all their dates bear witness."""
    ends = np.cumsum([len(piece.lines) for piece in pieces])
    alike = defaultdict(list)
    for piece, own in zip(pieces, np.split(stations, ends[:-1]), strict=True):
        alike[_way_of_dating(piece)].append((piece, own))
    found = []
    for members in alike.values():
        group = [piece for piece, _ in members]
        roles = group[0].keys.keys() & set(TIME_ROLES)
        keys = {role: Column.joined([piece.keys[role] for piece in group]) for role in roles}
        lines = Lines.joined([piece.lines for piece in group])
        if len(alike) > 1 and not roles & {"date", "month", "dayofyear", "dekad"}:
            audit.remark(f"{lines}: these values have no month or date; left out.")
            continue
        if "date" in keys:
            keys["date"], remark = spelt_as_moments(keys["date"])
            audit.remark(remark)
        series = _series(group, request, audit)
        timing, clock, sound = _times(keys, series, len(lines), request, audit)
        places = end_to_end([own for _, own in members])
        files = frozenset(piece.file for piece in group)
        timing = replace(timing, steps=timing.steps.astype(ROW))
        records = Records(lines, places, timing, series, files, clock)
        found.append(_on_real_days(records if sound.all() else records.only(sound), audit))
    if not found:
        _times({}, [], 0, request, audit)
    return found


def _times(
    keys: dict[str, Column], series: list[Series], count: int, request: Request, audit: Audit
) -> tuple[Timing, np.ndarray | None, np.ndarray]:
    """The rows' periods and clocks, and which rows have them: a few may be mistyped."""
    sound = np.ones(count, bool)
    try:
        timing = read_timing(keys, request, audit, lambda: _valued(series, count))
        return timing, read_clock(keys), sound
    except HeliogridError:
        spoilt = {role: _mistyped(role, key) for role, key in keys.items()}
        sound = ~np.any([~sound, *spoilt.values()], axis=0)
        if sound.all() or not are_few(count - sound.sum(), count):
            raise
    kept = {role: key.rows(sound) for role, key in keys.items()}
    timing = read_timing(kept, request, audit, lambda: _valued(series, count)[sound])
    for role in sorted(role for role in keys if spoilt[role].any()):
        audit.remark(f"{keys[role].listed(spoilt[role])}: not a {role}; left out.")
    place, clock = np.cumsum(sound) - 1, read_clock(kept)
    return (
        replace(timing, steps=timing.steps[place]),
        clock if clock is None else clock[place],
        sound,
    )


def _mistyped(role: str, key: Column) -> np.ndarray:
    test = {"year": is_year, "date": lambda text: is_date(text) or month_of_text(text)}
    fits = key.each(lambda text: bool(test.get(role, FITS[role])(text)))
    return ~fits & (fits.mean() > 0.5)  # else they are in a form of their own


def _valued(series: list[Series], count: int) -> np.ndarray:
    valued = np.zeros(count, bool)
    for each in series:
        valued[each.rows[(np.nan_to_num(each.values) != 0) & ~each.coded]] = True
    return valued


def _way_of_dating(piece: LongBlock) -> tuple[object, ...]:
    roles = frozenset(piece.keys.keys() & set(TIME_ROLES))
    if "date" not in roles:
        return (roles,)
    texts = piece.keys["date"].texts[:24]
    words = [date_words(without_clock(text)) for text in texts]
    monthly = len(texts) > 2 and len({each[2] for each in words if len(each) == 3} or "..") == 1
    return roles, len("".join(words[0])) > 6, monthly, len(set(map(clock_within, texts))) > 1


def _series(pieces: list[LongBlock], request: Request, audit: Audit) -> list[Series]:
    parts, offset = defaultdict(list), 0
    for piece in pieces:
        for measure in piece.measures:
            parts[measure.kind].append(
                (measure.rows + offset if offset else measure.rows, measure.cells)
            )
        offset += len(piece.lines)
    # What the user says of sunshine is of its hours, where fractions stand beside them.
    hours = any(kind.role == "sunshine" for kind in parts)
    series = []
    for kind, own in parts.items():
        rows, cells = zip(*own, strict=True)
        beside = hours and kind.role == "sunshine_fraction"
        asked = replace(request, units=None, scale=None) if beside else request
        try:
            series.append(
                read_series(Measure(kind, end_to_end(rows), Column.joined(cells)), asked, audit)
            )
        except HeliogridError as error:
            leave_out(kind.role, error, request, audit, spare=beside)
    return series


def leave_out(
    role: str, error: HeliogridError, request: Request, audit: Audit, spare: bool = False
) -> None:
    """A quantity that cannot be read stops the reading only if it is needed."""
    if request.needs(role) and not spare:
        raise error
    if role in FAMILIES:
        audit.remark(f"{str(error).split('. Pass')[0].rstrip('.')}. The {role} is left out.")


def _on_real_days(records: Records, audit: Audit) -> Records:
    """Forms have 31 days for every month. The spare ones hold blanks, codes or zeros."""
    real = records.timing.steps >= 0
    if real.all():
        return records
    if (wrong := _valued(records.series, real.size) & ~real).any():
        fault = (
            f"{records.lines[wrong]}: a day that its month does not have, such as 30 February or "
            "day 366 of a common year,"
        )
        if wrong.sum() > max(_SLIPS, (~real).sum() / 4):
            raise HeliogridError(f"{fault} has a value. Check the years, months and days.")
        audit.remark(f"{fault} has a value; left out. Check that the others have not shifted.")
    return records.only(real)


def joined(parts: list[Records], request: Request, audit: Audit) -> Records:
    """One table of one step: the finest that has all that is needed."""
    steps = defaultdict(list)
    for part in parts:
        steps[part.timing.periods.axis, part.timing.periods.step].append(part)

    def merit(group: list[Records]) -> tuple[bool, float, bool]:
        held = {quantity_of(each.kind.role) for part in group for each in part.series}
        periods = group[0].timing.periods
        return held >= set(request.needed), -periods.days.mean(), periods.axis == "time"

    chosen = max(steps.values(), key=merit)
    for part in (part for group in steps.values() if group is not chosen for part in group):
        clash = f"{part.lines[0]} has {_step(part)}, and {chosen[0].lines[0]} {_step(chosen[0])}"
        apart = not part.files <= {file for each in chosen for file in each.files}
        if not merit(chosen)[0] or (apart and any(request.needs(s.kind.role) for s in part.series)):
            raise HeliogridError(f"{clash}. Give tables of one step, or choose with --sheet.")
        audit.remark(f"{clash}; the first are left out. Choose with --sheet to read them.")
    if len(chosen) == 1:
        return chosen[0]
    every = [part.timing.periods for part in chosen]
    start, first = np.unique(np.concatenate([each.start for each in every]), return_index=True)
    end = np.concatenate([each.end for each in every])[first]
    rows = [np.searchsorted(start, p.timing.periods.start)[p.timing.steps] for p in chosen]
    offsets = np.cumsum([0, *(len(part.lines) for part in chosen)])
    return Records(
        Lines.joined([part.lines for part in chosen]),
        np.concatenate([part.stations for part in chosen]),
        Timing(
            replace(every[0], start=start, end=end), np.concatenate(rows), chosen[0].timing.evidence
        ),
        [
            replace(s, rows=s.rows + n)
            for p, n in zip(chosen, offsets, strict=False)
            for s in p.series
        ],
        frozenset().union(*(part.files for part in chosen)),
    )


def _step(records: Records) -> str:
    periods = records.timing.periods
    return f"values by {periods.step}" + " with no year" * (periods.axis != "time")


def side_by_side(records: Records) -> Records:
    """Rows that hold different quantities of one station and period, as one row."""
    by_role = defaultdict(list)
    for each in records.series:
        by_role[each.kind.role].append(each.rows)
    if all(sum(map(len, rows)) == len(records.lines) for rows in by_role.values()):
        return records
    cells, repeat = records.cells, np.zeros(len(records.lines), int)
    for rows in (np.sort(np.concatenate(parts)) for parts in by_role.values()):
        count = pd.Series(rows).groupby(cells[rows], sort=False).cumcount().to_numpy()
        repeat[rows] = np.maximum(repeat[rows], count)
    merged, firsts = combinations(cells, repeat)
    series = [replace(each, rows=merged[each.rows]) for each in records.series]
    timing = replace(records.timing, steps=records.timing.steps[firsts])
    return Records(records.lines[firsts], records.stations[firsts], timing, series, records.files)
