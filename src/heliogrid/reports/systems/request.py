"""What is asked of an off-grid system, and whether it makes sense."""

from dataclasses import dataclass

import numpy as np

from heliogrid.errors import HeliogridError, warn
from heliogrid.readers.loads import Load
from heliogrid.reports.systems.options import whole_number
from heliogrid.sun.daily import Array
from heliogrid.systems.hours import Installation
from heliogrid.systems.resource import Resource
from heliogrid.systems.sizing import Design, Effort, Trial

UNMET = 1.0
"""Percent of the load's energy."""
ROUND_TRIP = 0.85
_USUAL_YIELD = 4  # kWh/kWp a day
_OUT_OF_SCALE = 50  # times: a slip of 1,000 in the units gives more, and a real design far less
_A_TOWN = 1000  # kWh a day
_RAREST = 0.1  # percent unmet, under which a few spells decide the size


@dataclass(frozen=True, eq=False)
class SizingRequest:
    load: Load
    battery: float | None
    kwp: float | None
    unmet: float
    """Percent: the target, or that of the pairs if both sizes are given."""
    round_trip: float
    seed: int

    @property
    def sought(self) -> str:
        return (
            "kwp"
            if self.kwp is None
            else "battery_kwh"
            if self.battery is None
            else "unmet_percent"
        )

    def trial(self, resource: Resource, panel: Installation, effort: Effort) -> Trial:
        return Trial(resource, panel, self.load.hours, self.round_trip, self.seed, effort)

    def design(self, slope: Array | None, places: int = 1) -> Design:
        target = None if self.sought == "unmet_percent" else self.unmet / 100
        kwp, battery, unmet = (
            None if each is None else np.full(places, float(each))
            for each in (self.kwp, self.battery, target)
        )
        return Design(kwp, battery, unmet, slope)


def request_of(
    load: Load,
    battery: float | None,
    kwp: float | None,
    unmet: float | None,
    round_trip: float,
    seed: int,
) -> SizingRequest:
    """With neither size given, the battery holds one day's load."""
    if None not in (battery, kwp, unmet):
        raise HeliogridError(
            "--battery, --kwp and --unmet are all given. Leave out the one that is to be found."
        )
    unmet = UNMET if unmet is None else unmet
    rules = {
        "battery": (battery, lambda x: 0 <= x < np.inf, "the usable kWh, such as 10"),
        "kwp": (kwp, lambda x: 0 < x < np.inf, "the array's peak power in kW, such as 5"),
        "unmet": (unmet, lambda x: 0 <= x < 100, "a percentage under 100, such as 1"),
        "round-trip": (round_trip, lambda x: 0 < x <= 1, "a fraction up to 1, such as 0.85"),
    }
    for name, (value, holds, mend) in rules.items():
        if value is not None and not holds(value):
            raise HeliogridError(f"--{name} is {value:g}. Give {mend}.")
    _check_scale(load, battery, kwp)
    if unmet < _RAREST:
        warn(
            f"--unmet is in percent, and {unmet:g} rests on the few worst spells of cloud. "
            "The size is less sure, and no size rules out a cut."
        )
    battery = load.daily if battery is None and kwp is None else battery
    return SizingRequest(
        load, battery, kwp, unmet, round_trip, whole_number(seed, "seed", 0, 2**32 - 1)
    )


def _check_scale(load: Load, battery: float | None, kwp: float | None) -> None:
    """A load in W or Wh is a thousand times too large for the sizes beside it."""
    daily = load.daily
    days = {"--battery": (battery or 0) / daily, "--kwp": (kwp or 0) * _USUAL_YIELD / daily}
    stated = f"{load.file.name}: " if load.file else ""
    stated += f"the load is {daily:,.0f} kWh a day"
    mend = (
        "If its hours are in W, divide them by 1,000 to give kW."
        if load.rows
        else f"If that is in Wh, or W, give kWh a day: --load {daily / 1000:g}"
    )
    if 0 < max(days.values()) < 1 / _OUT_OF_SCALE and daily >= _OUT_OF_SCALE:
        sizes = {"a battery of {:g} kWh": battery, "an array of {:g} kWp": kwp}
        beside = " and ".join(text.format(size) for text, size in sizes.items() if size)
        raise HeliogridError(f"{stated}, far too much for {beside}. {mend}")
    if not any(days.values()) and daily >= _A_TOWN:
        warn(f"{stated}, which is that of a small town. {mend}")
    for flag, unit in (("--battery", "Wh"), ("--kwp", "W")):
        if days[flag] > _OUT_OF_SCALE:
            warn(
                f"{flag} is {days[flag]:,.0f} times a day's load. If it is in {unit}, give k{unit}."
            )
