"""A record's mean light by time of day, and how well a sun placed in some way explains it."""

from dataclasses import dataclass

import numpy as np

from heliogrid.conventions.quality import limits
from heliogrid.conventions.time.calendars import DAY, HOUR, day_of_year
from heliogrid.conventions.time.daylight import Daylight, true_noon
from heliogrid.conventions.time.step_samples import StepSample

_SPELL_DAYS = 10  # over which sunrise moves so little that one sun serves
_MOST_SPELLS = 6
_MOST_PLACES = 100
_TIE_BREAK = 1e-4  # two values a day can be fitted by either power, and the plain one is taken
_TINY = 1e-12  # keeps a ratio finite where there is no sun or no light

# Light goes as a power of cos(zenith). Radiation follows H0 under cloud, and rises more steeply
# under a clear sky. Sunshine is level under a clear sky, and haze takes most from a low sun.
_POWERS_OF_COS_ZENITH = {"radiation": (1.0, 1.2), "sunshine": (0.0, 0.5)}


@dataclass(frozen=True, eq=False)
class DiurnalCycle:
    """Light in each slot of the day, over a few spells of ten days: (spell, slot, place).

    A slot is a step, or an hour where steps are shorter.
    """

    mean: np.ndarray
    """NaN where a spell has no value. A slot that the record never has is taken for night: 0."""
    bright: np.ndarray
    """The second highest value, so that one spike counts for nothing."""
    weight: np.ndarray
    """The share of all the light that each spell and place has."""
    days: float
    """From its first value to its last."""
    slot_end: np.ndarray
    """Seconds after midnight, by the record's clock."""
    slot_length: float
    sun: Daylight
    lon: np.ndarray

    @classmethod
    def of(cls, sample: StepSample, step: int) -> "DiurnalCycle | None":
        """From those of a sample's steps that last about `step` seconds. None if all is dark."""
        length = sample.periods.end - sample.periods.start
        sample = _at_few_places(sample)
        usual = np.abs(length - step) < step / 2
        sample = sample[usual & ~np.isnan(sample.values).all(axis=1)]
        if not (sample.values > 0).any() or np.isinf(sample.values).any():
            return None
        sample = _in_telling_spells(sample)
        middle = sample.periods.end - step / 2
        slots = round(DAY / max(step, HOUR))
        slot_length = DAY / slots
        first_middle = slot_length / 2 if step < HOUR else _phase(middle, slot_length)
        day, slot = np.divmod(np.rint((middle - first_middle) / slot_length).astype(int), slots)
        _, firsts, spell = np.unique(_spell_of(sample), return_index=True, return_inverse=True)

        light = np.maximum(sample.values, 0)
        by_day = _means_at(light, (spell, day - day[firsts][spell], slot), slots)
        days_known = np.count_nonzero(~np.isnan(by_day), axis=1)
        total = np.nansum(by_day, axis=1)
        mean = np.where(days_known > 0, total / np.maximum(days_known, 1), np.nan)
        mean[:, ~days_known.any(axis=(0, 2))] = 0
        ranked = np.sort(np.nan_to_num(by_day), axis=1)
        second = ranked[:, max(ranked.shape[1] - 2, 0)]

        midway = (np.bincount(spell, middle) / np.bincount(spell)).astype(np.int64)
        day_number = day_of_year(midway, sample.periods.calendar)
        return cls(
            mean=mean,
            bright=np.where(days_known > 1, second, ranked[:, -1]),
            weight=total.sum(axis=1) / total.sum(),
            days=(np.ptp(middle) + step) / DAY,
            slot_end=first_middle + (np.arange(slots)[:, None] + 0.5) * slot_length,
            slot_length=slot_length,
            sun=Daylight(sample.lat, day_number[:, None, None]),
            lon=sample.lon,
        )

    @property
    def day_length(self) -> float:
        """Seconds from sunrise to sunset, where and when most of the light is."""
        return float((2 * self.sun.sunset[:, 0] * self.weight).sum())

    def sun_between(self, start: np.ndarray, end: np.ndarray, east: np.ndarray) -> "SlotSun":
        """The sun in each of some spans of time, which are in seconds after the end of each slot.

        `east` holds the degrees by which to move the places, one for each clock that is tried.
        """
        noon = true_noon(self.lon + east.reshape(-1, 1, 1, 1), self.sun.day)
        start, end = (self.slot_end + edge.reshape(-1, 1, 1, 1, 1) - noon for edge in (start, end))
        seconds = end - start
        return SlotSun(self.sun.lit(start, end) / seconds, self.sun.exposure(start, end) / seconds)

    def misfit(self, sun: "SlotSun", quantity: str) -> np.ndarray:
        """For each span and clock, how unlike the sun's the light's spread over the day is.

        It is the Kullback-Leibler divergence, which is 0 for the same spread. It counts light
        where there is no sun heavily, and sun with little light mildly, as cloud may explain that.
        """
        known = ~np.isnan(self.mean)
        light = _shares(np.where(known, self.mean, 0))
        stray = limits.STRAY_LIGHT / self.slot_end.size
        cos_zenith = np.maximum(sun.cos_zenith, 0) / (sun.lit + _TINY)

        def divergence(power: float) -> np.ndarray:
            expected = _shares(np.where(known, sun.lit * cos_zenith**power, 0))
            by_slot = light * np.log((light + stray) / (expected + stray))
            return (by_slot.sum(axis=-2) * self.weight).sum(axis=(-2, -1))

        plain, steep = _POWERS_OF_COS_ZENITH[quantity]
        return np.minimum(divergence(plain), divergence(steep) + _TIE_BREAK)

    def brightness(self, sun: "SlotSun", quantity: str) -> np.ndarray:
        """For each span and clock, the brightest slot against the most that its sun could give.

        The result is in the light's units, and is what a step of overhead sun would hold.
        """
        most = sun.cos_zenith if quantity == "radiation" else sun.lit
        return (self.bright / (most + limits.TWILIGHT_SLACK)).max(axis=(-3, -2, -1))


@dataclass(frozen=True, eq=False)
class SlotSun:
    """Means over a part of each slot, shaped (span, clock, spell, slot, place)."""

    lit: np.ndarray
    """The share of the time for which the sun is up."""
    cos_zenith: np.ndarray
    """With 0 for the night."""


def _at_few_places(sample: StepSample) -> StepSample:
    """Some of the places that have light and a position. A satellite's corners have neither."""
    usable = np.flatnonzero((sample.values > 0).any(axis=0) & ~np.isnan(sample.lat + sample.lon))
    some = usable[:: usable.size // _MOST_PLACES + 1]
    return StepSample(sample.values[:, some], sample.periods, sample.lat[some], sample.lon[some])


def _spell_of(sample: StepSample) -> np.ndarray:
    """Each step's spell, counted from 1970."""
    return sample.periods.end // (_SPELL_DAYS * DAY)


def _in_telling_spells(sample: StepSample) -> StepSample:
    """The steps of a few spells, spread evenly through the light: so none is of polar night."""
    light = np.nansum(np.maximum(sample.values, 0), axis=1, dtype=float)
    spell = _spell_of(sample)
    spell -= spell.min()
    running = np.cumsum(np.bincount(spell, light))
    marks = running[-1] * (np.arange(_MOST_SPELLS) + 0.5) / _MOST_SPELLS
    chosen = np.flatnonzero(np.isin(spell, np.searchsorted(running, marks)))
    return sample[chosen[np.argsort(sample.periods.end[chosen])]]


def _phase(times: np.ndarray, cycle: float) -> float:
    """Where in a cycle some times fall, on average. Stamps may drift."""
    turns = np.exp(2j * np.pi * (times % cycle) / cycle)
    return float(np.angle(turns.sum()) / (2 * np.pi) * cycle)


def _means_at(values: np.ndarray, index: tuple[np.ndarray, ...], slots: int) -> np.ndarray:
    """Rows of values laid out by their (spell, day, slot). Those that meet are averaged."""
    spell, day, _ = index
    shape = (spell.max() + 1, day.max() + 1, slots, values.shape[1])
    total, count = np.zeros(shape), np.zeros(shape)
    known = ~np.isnan(values)
    np.add.at(total, index, np.where(known, values, 0.0))
    np.add.at(count, index, known.astype(float))
    return np.divide(total, count, out=np.full(shape, np.nan), where=count > 0)


def _shares(by_slot: np.ndarray) -> np.ndarray:
    return by_slot / (by_slot.sum(axis=-2, keepdims=True) + _TINY)
