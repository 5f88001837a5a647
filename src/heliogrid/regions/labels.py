"""The names of a layer's features, from the field that tells them apart."""

import re
from collections import Counter
from contextlib import suppress

import numpy as np

from heliogrid.errors import HeliogridError

Fields = dict[str, np.ndarray | None]
"""None stands for text that cannot be decoded."""

UNDECODABLE = (
    "its names are not in the encoding that it declares. Save it as UTF-8, or for a shapefile "
    "write the true encoding, such as CP1252, in its .cpg file."
)
_PLAIN_NAME = re.compile(r"name|nom|zone|shapename", re.IGNORECASE)
# As GADM, OCHA and GAUL name them. The digit is the level: the higher, the finer.
_LEVEL_NAME = re.compile(
    r"(?:name|nom)_?(\d)|adm(?:in)?_?(\d)_?(?:en|fr|name?|nom)\w*", re.IGNORECASE
)


def labels_from(fields: Fields, wanted: str | None, count: int) -> list[str]:
    """A label for each of `count` features. One that has no name gets its number."""
    fields = dict(zip(_mended(list(fields)), fields.values(), strict=True))
    if wanted is not None and wanted not in fields:
        raise HeliogridError(f"it has no field '{wanted}'. Choose from {', '.join(fields)}.")
    field = wanted or _telling(fields, count)
    labels = _texts(fields[field]) if field else [""] * count
    # Districts of one name are told apart by the units above them.
    above = [name for name in fields if not wanted and 0 < _level(name) < _level(field or "")]
    for parent in sorted(above, key=_level, reverse=True):
        pairs = list(zip(labels, _texts(fields[parent]), strict=True))
        parents = Counter(label for label, _ in set(pairs))
        labels = [f"{own} ({over})" if own and parents[own] > 1 else own for own, over in pairs]
    return [label or str(number) for number, label in enumerate(labels, 1)]


def _level(field: str) -> int:
    match = _LEVEL_NAME.fullmatch(field)
    return int(match[1] or match[2]) if match else -1


def _telling(fields: Fields, count: int) -> str | None:
    """Of the fields that hold names, the one with the most; failing that, of any text."""

    def variety(name: str) -> int:
        values = fields[name]
        return count if values is None else len(set(_texts(values)) - {""})

    levels = sorted((name for name in fields if _level(name) >= 0), key=_level, reverse=True)
    named = [*filter(_PLAIN_NAME.fullmatch, fields), *levels]
    likely = [name for name in fields if re.search("name|nom", name, re.IGNORECASE)]
    text = [name for name, values in fields.items() if values is None or values.dtype.kind == "O"]
    for candidates in (named, likely, text):
        best = max(candidates, key=variety, default=None)
        if best and variety(best) >= min(count, 2):
            return best
    return next(iter([*named, *text, *fields]), None)


def _texts(values: np.ndarray | None) -> list[str]:
    if values is None:
        raise HeliogridError(UNDECODABLE)
    return _mended(["" if value is None else str(value) for value in values])


def _mended(texts: list[str]) -> list[str]:
    """Undo the reading of UTF-8 or Windows text as Latin-1, which a lost .cpg file causes.

    Accented Latin-1 is all but never valid UTF-8, so text that passes for it is that.
    """
    for misread, true in (("latin-1", "utf-8"), ("cp1252", "utf-8"), ("latin-1", "cp1252")):
        with suppress(UnicodeError):
            return [text.encode(misread).decode(true) for text in texts]
    return texts
