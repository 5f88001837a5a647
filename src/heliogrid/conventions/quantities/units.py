"""What the units of sunshine and of radiation mean."""

import re

from heliogrid.conventions.quality.sample import Labels
from heliogrid.conventions.quantities.energies import PER, parse_energy

CHOICES = "h/day, h/month, h/year, h/h, min/day, s/day, % or fraction"
HOURS_A_DAY, PERCENT, FRACTION = "h day-1", "%", "1"

_FRACTION = r"1|1\.0|frac(tion)?|ratio|dimensionless|m2 m-2|[(\[]?0 ?(-|to|\.\.) ?1[)\]]?"
_HOURS = {
    r"h|hrs?|hours?|heures?|std|stunden": 1.0,
    r"mins?|minutes?|mn": 1 / 60,
    r"s|secs?|seconds?|secondes?": 1 / 3600,
    r"milliseconds": 1e-3 / 3600,
    r"microseconds": 1e-6 / 3600,
    r"nanoseconds": 1e-9 / 3600,
    r"days": 24.0,
}


def parse_units(text: object) -> Labels | None:
    """Understand a spelling such as "h", "hours per month", "s d-1", "0.1 h" or "percent"."""
    words = str(text).strip().lower().replace("⁻¹", "-1")
    share = re.sub(r" of .*", "", words)
    if re.fullmatch(r"%|per ?cent(age)?|pct|pourcent", share):
        return Labels(str(text), 0.01, relative=True)
    if re.fullmatch(_FRACTION, share):
        return Labels(str(text), relative=True)
    match = re.fullmatch(
        r"(0?\.\d+)?\s*([a-z]+)"
        r"(?:(?:\s*/\s*|[ _]+(?:per|par|a)[ _]+)((?:[1-9]\d? ?)?[a-z]+)|[ .*]+([a-z]+)[*^]*-1)?",
        words,
    )
    if match is None:
        return None
    size, unit, period = float(match[1] or 1), match[2], match[3] or match[4]
    hours = next((value for name, value in _HOURS.items() if re.fullmatch(name, unit)), None)
    per, count = _per(period or "")
    if hours is None or (period and per is None):
        return None
    return Labels(str(text), size * hours / count, per)


def _per(text: str) -> tuple[str | None, int]:
    """The time that a word names, and how many hours make one such as "3h"."""
    hours = re.fullmatch(r"([1-9]\d?) ?(h|hr|hours?)", text)
    per = next((key for key, name in PER.items() if re.fullmatch(name, text)), None)
    return ("hour", int(hours[1])) if hours else (per, 1)


def parse_radiation_units(text: str) -> Labels | None:
    """An energy a square metre, perhaps per some time. A power is an energy per day."""
    found = parse_energy(text)
    return found and Labels(text, found.factor, found.per, power=found.power)
