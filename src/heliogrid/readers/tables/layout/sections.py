"""The facts that hold for each run of rows, from the titles above it and those before them."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from heliogrid.readers.tables.words.titles import Facts, read_titles

_CAPTION = re.compile(r"(?i)\W*(table(au)?|tab\.|fig(ure|\.)?) ?[\dIVX]+\b")
_FROM_BELOW = ("units", "missing", "legend")
_PLACE = ("station", "number", "lat", "lon", "elevation", "loose station", "guess")


@dataclass(frozen=True, eq=False)
class Sections:
    starts: list[int] = field(default_factory=list)
    """The first row of values in each."""
    facts: list[Facts] = field(default_factory=list)

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.array(self.starts)

    def of(self, rows: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._starts, rows, "right") - 1


def read_sections(titles: dict[int, str], valued: np.ndarray, headers: set[int]) -> Sections:
    """`titles` are by row, and `valued` lists the rows of values in order."""
    above: dict[int, list[int]] = {}
    rows = sorted(titles)
    for row, following in zip(rows, np.searchsorted(valued, rows).tolist(), strict=True):
        above.setdefault(following, []).append(row)
    _raise_captions(above, titles, valued.size)
    footer = read_titles([titles[row] for row in above.pop(valued.size, [])])
    facts = {key: text for key, text in footer.items() if key.startswith(_FROM_BELOW)}
    sections = Sections()
    for following, rows in above.items():
        stated = read_titles([titles[row] for row in rows])
        if sections.starts and not headers.intersection(rows) and not _is_a_name(stated, facts):
            stated.pop("loose station", None)
        if sections.starts and _renames(stated, facts):
            stated["guess"] = stated["loose station"]
        facts = _carried(facts, stated) | stated
        sections.starts.append(int(valued[following]))
        sections.facts.append(facts)
    return sections


def _raise_captions(above: dict[int, list[int]], titles: dict[int, str], end: int) -> None:
    """Where the last table has a caption below it and the first has none above, all are below."""
    captions = {at: [r for r in rows if _CAPTION.match(titles[r])] for at, rows in above.items()}
    if not captions.get(end) or captions.get(0) or 0 not in above:
        return
    for before, at in pairwise(sorted({0, *(at for at in captions if captions[at])})):
        above[before] += captions[at]
        above[at] = [row for row in above[at] if row not in captions[at]]


def _is_a_name(stated: Facts, before: Facts) -> bool:
    """A few words among the rows are a note, unless they are written like the last name."""
    name, last = stated.get("loose station", ""), before.get("loose station", "")
    styled = (name.isupper() and last.isupper()) or (name.istitle() and last.istitle())
    return styled or "lat" in stated


def _renames(stated: Facts, before: Facts) -> bool:
    """Whether a block's title has a name that nothing explains, and that the last one lacked."""
    name = stated.get("loose station", "")
    if not name or name == before.get("loose station") or stated.keys() & {"station", "number"}:
        return False
    alike = "loose station" in before and "station" not in before
    return alike or ("element" not in stated and (name.isupper() or name.istitle()))


def _carried(before: Facts, stated: Facts) -> Facts:
    """What still holds under new titles. A new station does not stand where the last one did."""

    def differs(key: str) -> bool:
        return key in stated and stated[key] != before.get(key)

    same = "station" in stated and not differs("station")
    moved = differs("station") or differs("number") or ("lat" in before and differs("lat"))
    ended = list(_PLACE) if "guess" in stated or (moved and not same) else []
    ended += [key for key in ("year", "month") if f"loose {key}" in stated]
    ended += ["missing"] * differs("element")
    return {key: text for key, text in before.items() if key not in ended}
