"""Cells as latitudes and longitudes."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from heliogrid.readers.tables.cells.column import Column, are_few
from heliogrid.readers.tables.cells.numbers import MISSING_NUMBER, is_missing
from heliogrid.readers.tables.words.vocabulary import phrase

LIMITS = {"lat": 90, "lon": 360}


def angle(text: str, role: str) -> float | None:
    """Degrees from 5.96, 5,96 N, 5°57'36"N, 6 14 W or 0557N; None if it is no such angle."""
    text = text.upper().replace("−", "-").replace(",", ".")
    if re.fullmatch(r"[-+]?\d+(\.\d+)?E[-+]\d\d?", text):
        return float(text)
    if re.search("[A-Z]{3}", text):
        for side in ("west", "north", "south", "east"):
            text = phrase(f"(?<![a-z])<{side}>").sub(side[0].upper(), text)
    text = re.sub(
        r"(?<=\d)\s*(DEG(REES)?|D|MIN|M)\b|(?<=\d)[DMO](?= ?\d)|\||(?<=\d)-(?=\d)", " ", text
    )
    text = re.sub(r"^(\d{2,3})(\d\d)(\d\d)? ?(?=[NSEWO]$)", r"\1 \2 \3", text)
    sides = "NS" if role == "lat" else "EWO"
    match = re.fullmatch(rf"([-+{sides}])?\s*([\d.][\d.\s°º˚'′’\"″”:]*)([{sides}])?", text.strip())
    try:
        parts = [float(part) for part in re.findall(r"[\d.]+", match[2])] if match else []
    except ValueError:
        return None
    if match is None or len(parts) > 3 or any(part > 60 for part in parts[1:]):
        return None
    if (match[1] == "-" and match[3] in ("N", "E")) or parts[0] > LIMITS[role]:
        return None
    sign = -1 if {match[1], match[3]} & set("-SWO") else 1
    return sign * sum(part / 60**i for i, part in enumerate(parts))


def angles(column: Column, role: str, missing: Sequence[str] = ()) -> np.ndarray:
    values = {text: _degrees(text, role, missing) for text in column.texts}
    for text in (text for text, value in values.items() if value is None):
        name, side = ("latitude", "N") if role == "lat" else ("longitude", "E")
        column.refuse(
            text, f"is not a {name}. Write degrees within {LIMITS[role]}, as 5.96 or 5°57'{side}."
        )
    return column.each(values.__getitem__, float)


def without_slips(
    column: Column, role: str, missing: Sequence[str], remark: Callable[[str], None]
) -> Column:
    """Blank where a few cells are no angle."""
    spoilt = {text for text in column.texts if _degrees(text, role, missing) is None}
    if not spoilt or not are_few((rows := column.each(spoilt.__contains__)).sum(), rows.size):
        return column
    remark(f"{column.listed(rows)}: not an angle; passed over.")
    return column.respelled(lambda text: "" if text in spoilt else text)


def _degrees(text: str, role: str, missing: Sequence[str]) -> float | None:
    if is_missing(text) or text in missing:
        return np.nan
    value = angle(text, role)
    if value is not None and abs(value) <= LIMITS[role]:
        return value
    return np.nan if re.fullmatch(MISSING_NUMBER, text) else None
