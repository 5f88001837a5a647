"""What shows that a quantity, or a stretch of it, is being misread."""

import numpy as np

from heliogrid.conventions.quantities.plausibility import MOST_IMPOSSIBLE
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.meaning.values import Sky

TELLING = 6  # rows
_FEW = 3  # rows: in a table of twelve, one slip is over 5 % and still only a slip


def check_period(name: str, per: str | None, sky: Sky, flag: str) -> None:
    shortest, longest = {"month": (28, 31), "year": (365, 366)}.get(per or "", (1, 366))
    if per == "hour" or sky.days.min() < shortest or sky.days.max() > longest:
        raise HeliogridError(
            f"'{name}' is said to be per {per}, which is not what a row covers. "
            f"Check {flag} and --period."
        )


def is_misread(impossible: np.ndarray, values: np.ndarray) -> bool:
    count, valid = impossible.sum(), np.isfinite(values).sum()
    return bool(count > valid / 2 or count > max(_FEW, MOST_IMPOSSIBLE * valid))


def throughout(
    stretch: np.ndarray, judged: np.ndarray, odd: np.ndarray, least: int, share: float = 1
) -> np.ndarray:
    """The judged rows of each stretch that has `least` of them, of which a `share` is odd."""
    count = np.bincount(stretch, judged)
    return (
        judged & ((count >= least) & (np.bincount(stretch, odd & judged) >= share * count))[stretch]
    )
