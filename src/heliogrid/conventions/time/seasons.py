"""Seasons as named runs of months."""

import re
from collections.abc import Mapping, Sequence

from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.errors import HeliogridError

Seasons = Mapping[str, Sequence[int]]

METEOROLOGICAL: Seasons = {
    "DJF": (12, 1, 2),
    "MAM": (3, 4, 5),
    "JJA": (6, 7, 8),
    "SON": (9, 10, 11),
}

FRENCH_MONTHS = [
    "janvier",
    "février",
    "mars",
    "avril",
    "mai",
    "juin",
    "juillet",
    "août",
    "septembre",
    "octobre",
    "novembre",
    "décembre",
]


def month_number(word: str) -> int | None:
    """The month that a number, or an English or French name or abbreviation, stands for."""
    text = word.strip().lower().rstrip(".").replace("é", "e").replace("û", "u")
    if re.fullmatch(r"\d\d?([.,]0+)?", text):
        number = int(re.split("[.,]", text)[0])
        return number if 1 <= number <= 12 else None
    matches = {
        index % 12 + 1
        for index, name in enumerate([*MONTH_NAMES, *FRENCH_MONTHS])
        if len(text) > 2 and name.lower().replace("é", "e").replace("û", "u").startswith(text)
    }
    return matches.pop() if len(matches) == 1 else None


def parse_seasons(seasons: str | Seasons | None) -> Seasons:
    """Understand "dry=nov-mar,wet=4-10", or check a mapping of names to month numbers."""
    if seasons is None:
        return METEOROLOGICAL
    if not isinstance(seasons, str):
        if seasons and all(
            months and set(months) <= set(range(1, 13)) for months in seasons.values()
        ):
            return seasons
        raise HeliogridError("each season needs a list of months from 1 to 12.")
    parsed = {}
    for entry in seasons.split(","):
        name, run = re.fullmatch(r"(?:(.*)[=:])?(.*)", entry.strip(), re.DOTALL).groups()  # type: ignore[union-attr]
        ends = [month_number(word) for word in run.split("-")]
        first, last = ends[0], ends[-1]
        if len(ends) > 2 or first is None or last is None or (name or run) in parsed:
            raise HeliogridError(
                f"cannot read the season '{entry}'. Write: dry=nov-mar,wet=apr-oct"
            )
        parsed[name or run] = tuple(
            (first + i - 1) % 12 + 1 for i in range((last - first) % 12 + 1)
        )
    return parsed
