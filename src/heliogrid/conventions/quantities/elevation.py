"""A grid of heights or of geopotential, in metres."""

import re

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality.limits import HIGHEST_GROUND, MOST_IMPOSSIBLE
from heliogrid.conventions.reading import Reading
from heliogrid.errors import HeliogridError

_SIDE = 100  # cells sampled along each axis
_METRES = {"m": 1.0, "meter": 1.0, "metre": 1.0, "km": 1000.0, "ft": 0.3048, "m2s-2": 1 / 9.80665}


def metres_in(units: str) -> float | None:
    return _METRES.get(re.sub(r"[*^ ]|s$", "", units.lower()))


def settle_elevation(found: Interpreted, reading: Reading, sampler: Sampler | None) -> Interpreted:
    field = found.field.squeeze(drop=True)
    text = str(field.attrs.get("units", "m"))
    factor = metres_in(text)
    if field.ndim != 2 or set(field.dims) != set(found.axes.space) or factor is None:
        raise HeliogridError(
            f"the elevation is not a grid of heights (it is in "
            f"'{text}', over {', '.join(map(str, field.dims))}). Give one in metres."
        )
    if "units" not in field.attrs and found.sources:
        few = field.isel({dim: slice(None, None, 1 + n // _SIDE) for dim, n in field.sizes.items()})
        if (few > HIGHEST_GROUND).sum() > MOST_IMPOSSIBLE * few.count():
            raise HeliogridError(
                "the elevation states no units, and is too high for metres. "
                "Give it a units attribute: m, ft or m2 s-2."
            )
    field = field.copy(deep=False, data=field.data if factor == 1 else field.data * factor)
    field.attrs, field.encoding = {"units": "m"}, {}
    return found.holding(field)
