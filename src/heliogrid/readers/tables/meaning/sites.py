"""The names and positions that long rows give, and those that lists of stations add."""

import re
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np
import pandas as pd

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import Audit
from heliogrid.readers.tables.cells.angles import angles, without_slips
from heliogrid.readers.tables.cells.column import Column, combinations
from heliogrid.readers.tables.cells.numbers import numbers
from heliogrid.readers.tables.unfolding.context import station_key
from heliogrid.readers.tables.unfolding.pieces import LongBlock
from heliogrid.readers.tables.words.headings import POSITION_ROLES
from heliogrid.readers.tables.words.vocabulary import phrase

SAME_PLACE = 0.05  # degrees: one station's position may be rounded differently from row to row
_NAMES = ("station", "number", "guess", "span")
_METRES = {"ft": 0.3048, "feet": 0.3048, "km": 1000}


def sites_of(
    pieces: Sequence[LongBlock], missing: Sequence[str], audit: Audit
) -> tuple[pd.DataFrame, np.ndarray]:
    """Each different statement of a place, and which of them each row makes."""
    fields: dict[str, list[np.ndarray]] = {role: [] for role in (*_NAMES, *POSITION_ROLES)}
    index, count = [], 0
    for piece in pieces:
        keys = {r: key for r, key in piece.keys.items() if r.split("_")[0] in fields}
        if keys.keys() & {"station", "number"}:  # whose other rows may give the position
            for role in sorted(keys.keys() & {"lat", "lon"}):
                keys[role] = without_slips(keys[role], role, missing, audit.remark)
        codes, firsts = combinations(np.zeros(len(piece.lines)), *(k.codes for k in keys.values()))
        keys = {role: key.rows(firsts) for role, key in keys.items()}
        for role in _NAMES:
            names = keys[role].each(_tidy, object) if role in keys else ""
            fields[role].append(np.broadcast_to(np.array(names, object), firsts.shape))
        for role in POSITION_ROLES:
            found = _position(keys, role, piece.units.get(role, ""), missing)
            fields[role].append(np.broadcast_to(found, firsts.shape))
        index.append(codes + count)
        count += firsts.size
    sites = pd.DataFrame({role: np.concatenate(parts) for role, parts in fields.items()})
    return sites, np.concatenate(index)


def _tidy(name: str) -> str:
    return normalize("NFC", " ".join(name.split()))


def _position(
    keys: dict[str, Column], role: str, units: str, missing: Sequence[str]
) -> np.ndarray | float:
    if role not in keys:
        return np.nan
    column, units = keys[role], units.lower()
    if role == "elevation":
        suffix = re.compile(r"(?i)(?<=\d)\s*(m|ft|feet)$")
        factors = column.each(lambda t: 0.3048 if t.lower().endswith(("ft", "feet")) else 1, float)
        bare = column.respelled(lambda text: suffix.sub("", text))
        return numbers(bare, missing, least=-88) * factors * _METRES.get(units, 1)
    degrees = angles(column, role, missing)
    for part, size in (("minutes", 60), ("seconds", 3600)):
        if key := keys.get(f"{role}_{part}"):
            bare = key.respelled(lambda text: text.rstrip("'′\"″ "))
            if (beyond := (parts := np.nan_to_num(numbers(bare, missing))) > 60).any():
                key.refuse(key.texts[key.codes[beyond.argmax()]], f"is over 60 {part}. Mend it.")
            whole = (
                np.round(degrees * size / 60, 6) % 1 == 0
            )  # else the degrees have their fraction already
            degrees = degrees + np.copysign(parts * whole / size, degrees)
    negative = np.array(bool(phrase(r"(°|<degrees>)?[ _]*([swo]|<south>|<west>)").fullmatch(units)))
    if key := keys.get(f"{role}_side"):
        negative = key.each(lambda text: text[:1].lower() in ("s", "w", "o"))
    return np.where(negative, -np.abs(degrees), degrees)


def with_listed(sites: pd.DataFrame, listed: pd.DataFrame, *, overriding: bool) -> pd.DataFrame:
    """Sites with the positions in a list, joined by number or else by name."""
    listed = listed[listed.lat.notna()]
    by_key: dict[str, list[int]] = {}
    for role in ("station", "number"):
        for at, text in enumerate(listed[role]):
            by_key.setdefault(station_key(text), []).append(at)
    by_key.pop("", None)
    positions = listed[list(POSITION_ROLES)].to_numpy()
    own, names = sites[list(POSITION_ROLES)].to_numpy(copy=True), sites.station.to_numpy(copy=True)
    for at, site in enumerate(sites.itertuples()):
        keys = [station_key(text) for text in (site.number, site.station, site.guess)]
        found = next((by_key[key] for key in keys if key in by_key), None)
        if not any(keys) and len(listed) == len(sites) == 1:
            found = [0]
        if found is None:
            continue
        if not names[at] or names[at].isdigit():
            names[at] = listed.station.iloc[found[0]] or names[at]
        if not overriding and np.isfinite(site.lat):
            continue
        if (np.ptp(positions[found, :2], axis=0) > SAME_PLACE).any():
            raise HeliogridError(
                f"the list of stations has '{names[at] or site.number}' at several positions. "
                "Keep one, or give the stations' numbers in both tables."
            )
        own[at] = np.where(np.isnan(positions[found[0]]), own[at], positions[found[0]])
    return sites.assign(station=names, **dict(zip(POSITION_ROLES, own.T, strict=True)))
