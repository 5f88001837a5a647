"""A column of text as numbers or angles. Each distinct spelling is read once."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from heliogrid.errors import HeliogridError

_MISSING = (
    r"(?i)|[-–—.*?/_x]+|#?n[./]?a\.?|nan|nat|null|none|nil|n[./]?d\.?|m|mq|missing|manquante?"
    r"|no data|#(div/0|value|valeur|ref|num)!"
)
_MISSING_NUMBER = r"-(9+|8{3,})([.,](9*|8*)0*)?"
_GROUPED = r"[-+]?[1-9]\d{0,2}(%s\d{3})+(%s\d*)?"


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    texts: np.ndarray
    """The distinct spellings."""
    codes: np.ndarray
    """Which of them each row holds."""
    lines: np.ndarray

    @classmethod
    def of(cls, name: str, cells: pd.Series) -> "Column":
        texts = cells.cat.categories.str.strip()
        # Spreadsheets mark text with a leading apostrophe, or as ="text".
        if any(text[:1] in "'=" for text in texts if text):
            texts = texts.str.replace(r"^'(?=[-+=@\d])|^=\"(.*)\"$", r"\1", regex=True)
        return cls(name, texts.to_numpy(object), cells.cat.codes.to_numpy(), cells.index.to_numpy())

    def rows(self, keep: np.ndarray) -> "Column":
        codes, used = pd.factorize(self.codes[keep])
        return Column(self.name, self.texts[used], codes, self.lines[keep])

    def each(self, function: Callable[[str], Any], dtype: Any = bool) -> np.ndarray:
        """A function of each row's text."""
        return np.array([function(text) for text in self.texts], dtype)[self.codes]

    def refuse(self, text: str, problem: str) -> NoReturn:
        line = self.lines[np.argmax(self.texts[self.codes] == text)]
        raise HeliogridError(f"line {line}: '{text[:40]}' in '{self.name}' {problem}")


def is_missing(text: str) -> bool:
    return bool(re.fullmatch(_MISSING, text))


def numbers(column: Column, missing: Sequence[str] = (), *, clock: bool = False) -> np.ndarray:
    """Numbers with either decimal mark; NaN for blanks and codes. `clock` allows 7:30 and 7h30."""
    texts = pd.Series(column.texts, dtype=object)
    values = pd.to_numeric(texts, errors="coerce").to_numpy(float, copy=True)
    odd = ~np.isfinite(values)
    if odd.any() or np.nanmax(values, initial=0) >= 100:
        plain = _without_grouping(texts.str.replace(r"[\s%]", "", regex=True).str.replace("−", "-"))
        values = pd.to_numeric(plain, errors="coerce").to_numpy(float, copy=True)
    for index in np.flatnonzero(~np.isfinite(values)):
        text, values[index] = texts[index], np.nan
        if clock and (time := re.fullmatch(r"(\d+) ?[:h] ?([0-5]\d)?(?::([0-5]\d))?", text)):
            values[index] = sum(int(part or 0) / 60**i for i, part in enumerate(time.groups()))
        elif not is_missing(text) and text not in missing:
            column.refuse(text, f"is not a number. Mend it, or pass --missing '{text[:40]}'.")
    for index in np.flatnonzero(values <= -9):
        if re.fullmatch(_MISSING_NUMBER, f"{values[index]:.10g}"):
            values[index] = np.nan
    given = pd.to_numeric(pd.Series(missing, dtype=object).str.replace(",", "."), errors="coerce")
    return np.where(np.isin(values, given), np.nan, values)[column.codes]


def _without_grouping(texts: pd.Series) -> pd.Series:
    """Drop marks that group thousands, where the column shows that they do; keep a point."""
    for group, decimal in ((",", "."), (".", ",")):
        marked = texts.str.contains(group, regex=False)
        pattern = _GROUPED % (re.escape(group), re.escape(decimal))
        if marked.any() and texts[marked].str.fullmatch(pattern).all():
            whole = pd.to_numeric(texts[~marked], errors="coerce")
            large = whole[whole > 0].median() >= 100 and (whole % 9 > 0).any()
            if large or texts.str.contains(decimal, regex=False).any():
                texts = texts.str.replace(group, "", regex=False)
                break
    return texts.str.replace(",", ".", regex=False)


def angle(text: str, latitude: bool) -> float | None:
    """Degrees from 5.96, 5,96 N, 5°57'36"N or 6 14 W; None if the text is no such angle."""
    text = text.upper().replace("−", "-").replace(",", ".")
    if re.fullmatch(r"[-+]?\d+(\.\d+)?E[-+]\d\d?", text):
        return float(text)
    text = re.sub(r"(N|S|E|W|O)(ORTH|ORD|OUTH|UD|AST|EST|UEST)", r"\1", text)
    text = re.sub(r"(?<=\d)\s*(DEG(REES)?|D|MIN|M)\b|(?<=\d)[DM](?=\d)", " ", text)
    sides = "NS" if latitude else "EWO"
    match = re.fullmatch(rf"([-+{sides}])?\s*([\d.][\d.\s°º˚'′’\"″”:]*)([{sides}])?", text.strip())
    try:
        parts = [float(part) for part in re.findall(r"[\d.]+", match[2])] if match else []
    except ValueError:
        return None
    if match is None or len(parts) > 3 or any(part >= 60 for part in parts[1:]):
        return None
    if match[1] == "-" and match[3] in ("N", "E"):
        return None
    sign = -1 if {match[1], match[3]} & set("-SWO") else 1
    return sign * sum(part / 60**i for i, part in enumerate(parts))


def angles(column: Column, latitude: bool, missing: Sequence[str] = ()) -> np.ndarray:
    def read(text: str) -> float:
        value, limit = angle(text, latitude), 90 if latitude else 360
        if is_missing(text) or text in missing:
            return np.nan
        if value is None or abs(value) > limit:
            if re.fullmatch(_MISSING_NUMBER, text):
                return np.nan
            column.refuse(
                text,
                f"is not a {'latitude' if latitude else 'longitude'}. Write degrees within "
                f"{limit}, as 5.96 or 5°57'{'N' if latitude else 'E'}.",
            )
        return value

    return column.each(read, float)
