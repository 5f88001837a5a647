"""Lazy radiation is checked block by block as it is computed, since no sample has seen it all."""

from functools import partial

import numpy as np

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.conventions import Interpreted
from heliogrid.conventions.interpretation import as_year
from heliogrid.conventions.quality import limits
from heliogrid.conventions.quality.operations import is_dimmed
from heliogrid.conventions.quality.radiation import is_possible
from heliogrid.conventions.quality.sample import are_codes
from heliogrid.conventions.quantities.differences import says_difference
from heliogrid.errors import HeliogridError, warn
from heliogrid.sun.geometry import H0
from heliogrid.sun.sampling import limits_of

_PLACES_JUDGED = 8  # along each axis of a block: units do not change from one cell to the next


def guarded(found: Interpreted, *, sampled: bool, mend: bool = True) -> Interpreted:
    """Global radiation whose blocks warn of impossible values, and if they are too dim.

    With `mend`, the impossible values are left missing. If no sample has vouched for the units, a
    block that is largely impossible is an error.
    """
    field = found.field
    if field.chunks is None or says_difference(field):
        return found
    if found.timing is None:  # of what time it is, nothing is known, so it is judged as a year
        year = guarded(as_year(found), sampled=sampled, mend=mend).field
        return found.holding(year.isel(time=0, drop=True))
    kernel = partial(
        _checked_block,
        name=str(field.name or "the radiation"),
        time_axis=field.dims.index(found.time.dims[0]) if found.time.ndim else None,
        sampled=sampled,
        mend=mend,
        estimated="model_name" in found.provenance,
    )
    values = field.variable.to_base_variable()
    inputs = {
        "values": values,
        "above": limits_of(found, H0),
        "days": found.along_time(found.periods.days),
    }
    checked = apply_blocks(kernel, inputs, {"values": values.dtype}, like=values)["values"]
    return found.holding(field.copy(data=checked.data))


def _checked_block(
    values: np.ndarray,
    above: np.ndarray,
    days: np.ndarray,
    *,
    name: str,
    time_axis: int | None,
    sampled: bool,
    mend: bool,
    estimated: bool,
) -> dict[str, np.ndarray]:
    impossible = ~(is_possible(values, above) | np.isnan(values))
    if impossible.any():
        _report_impossible(values, impossible, name, sampled, mend)
        values = np.where(impossible, np.nan, values) if mend else values
    few, their_sun = (_few_places(a, time_axis) for a in np.broadcast_arrays(values, above))
    if is_dimmed(few, their_sun, days.ravel(), estimated):
        warn(
            f"some of '{name}' is about 3.6 times too dim for its units, as if it had been "
            "converted to kWh. Check its units attribute, and that all its years are in them."
        )
    return {"values": values}


def _report_impossible(
    values: np.ndarray, impossible: np.ndarray, name: str, sampled: bool, mend: bool
) -> None:
    """Zeros and codes such as -999 only mean missing. Any other impossible value is a fault."""
    faults = values[impossible]
    faults = faults[(faults != 0) & ~are_codes(faults)]
    if not sampled and faults.size > limits.MOST_IMPOSSIBLE_IN_BLOCK * np.isfinite(values).sum():
        raise HeliogridError(
            f"'{name}' runs from {np.nanmin(values):.3g} to {np.nanmax(values):.3g} MJ m-2 a day, "
            "which no sky gives. If it holds totals, running totals or differences, load it "
            "first, so that its values can tell."
        )
    if faults.size:
        outcome = "and are left missing" if mend else "so check its units"
        warn(f"some values of '{name}' are impossible, {outcome}.")


def _few_places(block: np.ndarray, time_axis: int | None) -> np.ndarray:
    """All of a block's steps at a few of its places, shaped (step, place)."""
    block = block[None] if time_axis is None else np.moveaxis(block, time_axis, 0)
    strides = (slice(None, None, 1 + size // _PLACES_JUDGED) for size in block.shape[1:])
    return block[:, *strides].reshape(len(block), -1)
