"""The answer of `interpret`, which later steps are handed so that they need not look again."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import as_indexer
from heliogrid.conventions.quality.limits import MOST_IMPOSSIBLE
from heliogrid.conventions.quality.sample import Sample, Verdict
from heliogrid.conventions.space.axes import Axes
from heliogrid.conventions.time.periods import NO_TIME, Periods
from heliogrid.errors import HeliogridError, warn

Evidence = dict[str, str]


@dataclass(frozen=True, eq=False)
class Interpreted:
    """A field, with where each value is and which days it covers."""

    field: xr.DataArray
    axes: Axes
    timing: Periods | None
    """None for what has no time: elevation, or a long-term mean."""
    evidence: Evidence
    """Why each reading was chosen, by subject."""
    sources: tuple[str, ...] = ()
    """The files that it is read from."""
    provenance: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """What heliogrid recorded of how it was made."""

    @property
    def periods(self) -> Periods:
        if self.timing is None:
            raise HeliogridError(NO_TIME)
        return self.timing

    @property
    def is_own(self) -> bool:
        """Whether heliogrid has settled its units before, so that they need no witness."""
        return "input_files" in self.provenance or "model_name" in self.provenance

    @property
    def lat(self) -> xr.Variable:
        return self.field[self.axes.lat].variable.to_base_variable()

    @property
    def lon(self) -> xr.Variable | None:
        return self.field[self.axes.lon].variable.to_base_variable() if self.axes.lon else None

    @property
    def time(self) -> xr.Variable:
        return self.field[self.periods.name].variable

    def along_time(self, values: np.ndarray) -> xr.Variable:
        """One value for each step, ready to broadcast against the field."""
        return xr.Variable(self.time.dims, values.reshape(self.time.shape))

    def holding(self, field: xr.DataArray) -> "Interpreted":
        """Another field with the same axes and steps."""
        return replace(self, field=field)

    def later(self, seconds: int) -> "Interpreted":
        """The same values, over periods that are moved in time."""
        start, end = self.periods.start + seconds, self.periods.end + seconds
        return replace(self, timing=replace(self.periods, start=start, end=end))

    def noting(self, subject: str, reason: str) -> "Interpreted":
        """The same, with one more piece of evidence."""
        known = self.evidence.get(subject)
        self.evidence[subject] = f"{known}; {reason}" if known else reason
        return self

    def times(self, factors: np.ndarray | float) -> "Interpreted":
        """The field times a number, or one for each step."""
        field, factors = self.field, np.asarray(factors, self.field.dtype)
        if (factors == 1).all():
            return self
        scaled = field.variable * (self.along_time(factors) if factors.ndim else factors)
        return self.holding(field.copy(data=scaled.data))

    def without(self, codes: np.ndarray) -> "Interpreted":
        """The field with some values made missing."""
        if not len(codes):
            return self
        kept = self.field.variable.where(~np.isin(self.field.data, codes))
        return self.holding(self.field.copy(data=kept.data))

    def mended(
        self, verdict: Verdict, factor: float = 1, *, counted: bool = False
    ) -> "Interpreted":
        """A converted field as quality control left it, in the units of its values times `factor`.

        A few impossible values stay if they are to be `counted` and flagged later.
        """
        values, wrong = verdict.values, verdict.impossible
        if not counted or wrong.sum() > MOST_IMPOSSIBLE * np.count_nonzero(~np.isnan(values)):
            verdict.mend(wrong & verdict.sample.whole, "is impossible, and is left missing")
        for remark in verdict.remarks:
            warn(remark)
        if not (verdict.mended and verdict.sample.whole):
            return self
        field, time = self.field, self.periods.name
        like = field.variable.transpose(time, ..., missing_dims="ignore")
        values = (verdict.values * factor).astype(field.dtype).reshape(like.shape)
        mended = like.copy(data=values).transpose(*field.dims)
        mended = mended if field.chunks is None else mended.chunk(field.chunksizes)
        return self.holding(field.copy(data=mended.data))

    def steps(self, positions: np.ndarray) -> "Interpreted":
        """The steps at some positions."""
        if not self.time.ndim:
            return self
        field = self.field.isel({self.time.dims[0]: as_indexer(positions)})
        return replace(self, field=field, timing=self.periods[positions])


Sampler = Callable[[Interpreted, str], Sample | None]
"""Reads a few values, with their limit: "day_length" or "extraterrestrial_radiation".

It gives None where the values may not be read.
"""
