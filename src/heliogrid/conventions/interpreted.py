"""The answer of `interpret`, which later steps are handed so that they need not look again."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from heliogrid.arrays.axis import as_indexer
from heliogrid.conventions.quantities.plausibility import Sample
from heliogrid.conventions.space.axes import Axes
from heliogrid.conventions.time.periods import Periods

Evidence = dict[str, str]


@dataclass(frozen=True, eq=False)
class Interpreted:
    """A field, with where each value is and which days it covers."""

    field: xr.DataArray
    axes: Axes
    timing: Periods | None
    """None for a quantity that has no time, such as elevation."""
    evidence: Evidence
    """Why each reading was chosen, by subject."""
    sources: tuple[str, ...] = ()
    """The files that it is read from."""

    @property
    def periods(self) -> Periods:
        assert self.timing is not None
        return self.timing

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
