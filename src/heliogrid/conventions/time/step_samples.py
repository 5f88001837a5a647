"""Steps at a few places, as plain arrays: the evidence for what values of short steps mean."""

from dataclasses import dataclass

import numpy as np

from heliogrid.arrays.blocks import BLOCK_VALUES
from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.time.calendars import DAY
from heliogrid.conventions.time.daylight import Daylight, sun_at
from heliogrid.conventions.time.periods import Periods

_PLACES_ALONG_AN_AXIS = 24
_WINDOW_DAYS = 3
_FEWEST_STEPS = 8  # in a window, where steps are days
_WINDOW_STARTS = (0, 0.4, 0.8)  # of the way through the record


@dataclass(frozen=True, eq=False)
class StepSample:
    """Values shaped (step, place): a few cells of a grid, or one station of a table."""

    values: np.ndarray
    periods: Periods
    lat: np.ndarray
    lon: np.ndarray

    def __getitem__(self, steps: np.ndarray) -> "StepSample":
        return StepSample(self.values[steps], self.periods[steps], self.lat, self.lon)

    def sun_at(self, instants: np.ndarray) -> tuple[Daylight, np.ndarray]:
        """The sun at an instant of each step, and the seconds since its noon, at each place."""
        return sun_at(instants[:, None], self.periods.calendar, self.lat, self.lon)


def windows_on(periods: Periods) -> list[np.ndarray]:
    """The positions of some three days of steps at the start, and twice more further on."""
    steps = int(_WINDOW_DAYS * DAY // np.median(periods.end - periods.start))
    steps = min(len(periods), max(_FEWEST_STEPS, steps))
    firsts = {int(share * (len(periods) - steps)) for share in _WINDOW_STARTS}
    return [np.arange(first, first + steps) for first in sorted(firsts)]


def sample_steps(found: Interpreted, sampler: Sampler | None) -> StepSample | None:
    """All the steps of a field at a lattice of its places. None if they may not be read."""
    time = found.periods.name
    strides = {
        dim: slice(None, None, int(np.ceil(size / _PLACES_ALONG_AN_AXIS)))
        for dim, size in found.field.sizes.items()
        if dim != time
    }
    found = found.holding(found.field.isel(strides))
    if sampler is None or found.lon is None:
        return None
    sample = sampler(found, "day_length")
    if sample is None or not sample.whole:
        return None
    places = {dim: size for dim, size in found.field.sizes.items() if dim != time}
    lat, lon = (angle.set_dims(places).values.ravel() for angle in (found.lat, found.lon))
    return StepSample(sample.values, found.periods, lat, lon)


def sample_record(found: Interpreted, sampler: Sampler | None) -> StepSample | None:
    """The steps of a whole record if it is small, and else those of its windows."""
    if found.field.size <= BLOCK_VALUES and (whole := sample_steps(found, sampler)):
        return whole
    positions = [np.arange(0)]
    samples = []
    for window in windows_on(found.periods):
        unread = np.setdiff1d(window, np.concatenate(positions))
        if unread.size and (sample := sample_steps(found.steps(unread), sampler)):
            positions.append(unread)
            samples.append(sample)
    if not samples:
        return None
    values = np.concatenate([sample.values for sample in samples])
    periods = found.periods[np.concatenate(positions)]
    return StepSample(values, periods, samples[0].lat, samples[0].lon)
