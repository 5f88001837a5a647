"""What the user says about an input."""

from dataclasses import dataclass

import numpy as np

from heliogrid.errors import HeliogridError


@dataclass(frozen=True)
class Reading:
    """What the user says about an input. Each entry overrides the input's own metadata."""

    variable: str | None = None
    units: str | None = None
    scale: float | None = None
    date: str | None = None
    crs: object = None
    period: str | None = None
    derive_from: str | None = None
    usual_units: str | None = None
    """Those of an input that states none. Unlike the rest, they override nothing."""
    date_order: str | None = None
    """Of the dates in the names of files and bands: "dmy" or "mdy"."""

    def __post_init__(self) -> None:
        if self.derive_from not in (None, "cloud", "dni"):
            raise HeliogridError(f"--from '{self.derive_from}' is not cloud or dni.")
        if self.date_order not in (None, "dmy", "mdy"):
            raise HeliogridError(f"--date-order '{self.date_order}' is not dmy or mdy.")
        if self.scale is not None and not 0 < self.scale < np.inf:
            raise HeliogridError(f"--scale is {self.scale}. Give a positive number, such as 0.1.")
