"""What the units of sunshine mean."""

import re
from dataclasses import dataclass

CHOICES = "h/day, h/month, h/year, min/day, s/day, % or fraction"
HOURS_A_DAY, PERCENT, FRACTION = "h day-1", "%", "1"

_HOURS = {
    r"h|hrs?|hours?|heures?|std|stunden": 1.0,
    r"mins?|minutes?|mn": 1 / 60,
    r"s|secs?|seconds?|secondes?": 1 / 3600,
    r"milliseconds": 1e-3 / 3600,
    r"microseconds": 1e-6 / 3600,
    r"nanoseconds": 1e-9 / 3600,
    r"days": 24.0,
}
_PER = {
    "hour": r"h|hr|hour",
    "day": r"d|day|j|jour",
    "month": r"mo|mon|month|mois",
    "year": r"a|an|y|yr|year",
}


@dataclass(frozen=True)
class SunshineUnits:
    relative: bool
    """A share of the day's length rather than a duration."""
    factor: float
    """Hours, or the fraction, in one unit."""
    per: str | None = None
    """The time over which a duration was summed, when the units say."""


def parse_units(text: object) -> SunshineUnits | None:
    """Understand a spelling such as "h", "hours per month", "s d-1", "0.1 h" or "percent"."""
    words = str(text).strip().lower().replace("⁻¹", "-1")
    if re.fullmatch(r"%( of .*)?|per ?cent(age)?( of .*)?|pct|pourcent", words):
        return SunshineUnits(True, 0.01)
    if re.fullmatch(
        r"1|1\.0|fraction|frac|ratio|dimensionless|[(\[]?0 ?(-|to|\.\.) ?1[)\]]?", words
    ):
        return SunshineUnits(True, 1.0)
    match = re.fullmatch(
        r"(0?\.\d+)?\s*([a-z]+)"
        r"(?:(?:\s*/\s*|[ _]+(?:per|par|a)[ _]+)([a-z]+)|[ .*]+([a-z]+)[*^]*-1)?",
        words,
    )
    if match is None:
        return None
    size, unit, period = float(match[1] or 1), match[2], match[3] or match[4]
    hours = next((value for name, value in _HOURS.items() if re.fullmatch(name, unit)), None)
    per = next((key for key, name in _PER.items() if re.fullmatch(name, period or "")), None)
    if hours is None or (period and per is None):
        return None
    return SunshineUnits(False, size * hours, per)
