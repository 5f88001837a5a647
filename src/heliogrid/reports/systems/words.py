"""The sentences of these reports, beside those that all reports share."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal

import numpy as np

from heliogrid.reports.phrases import Phrases
from heliogrid.systems.resource import FEWEST_DAYS, Resource, month_of


def rounded_up(size: float, digits: int = 3) -> float:
    """So that the size that is printed still meets the target."""
    return float(Context(digits, ROUND_CEILING).create_decimal(Decimal(f"{size:.9g}")))


@dataclass(frozen=True)
class SystemPhrases(Phrases):
    sections = (*Phrases.sections, "systems")

    def size(self, value: float) -> str:
        return self.amount(rounded_up(value, 3 if value < 1000 else 4))

    def amount(self, value: float) -> str:
        return self.thousands(value) if value >= 1000 else self.number(value, ".4g")

    def percent(self, value: float) -> str:
        return self.number(float(f"{value:.2g}") if value < 10 else round(value, 1), "g") + " %"

    def clock(self, utc_offset: float) -> str:
        return "UTC" + (self.number(utc_offset, "+g") if utc_offset else "")

    def days(self, resource: Resource) -> str:
        """Which days of a daily record are real, and what stands in its gaps."""
        assert resource.dates is not None and resource.days is not None
        known = resource.dates[np.isfinite(resource.days[:, 0])]
        sentences = [self.say("real_days", self.count(known.size), known[0], known[-1])]
        gaps = resource.dates.size - known.size
        sentences.append(self.say("gaps", self.count(gaps)) if gaps else self.say("no_gaps"))
        return " ".join(sentences)

    def absent_months(self, resource: Resource) -> str:
        if resource.dates is None or resource.days is None:
            return ""
        known = np.bincount(month_of(resource.dates), np.isfinite(resource.days[:, 0]))
        absent = [self.months[month] for month in np.flatnonzero(known < FEWEST_DAYS)]
        return self.say("absent", FEWEST_DAYS, self.listed(absent)) if absent else ""

    def count(self, count: int) -> str:
        return f"{count:,}".replace(",", self.mark("thousands_mark"))
