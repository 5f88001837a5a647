"""Cells as numbers: decimal marks, durations, flags, traces and codes for missing values."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from heliogrid.readers.tables.cells.column import Column, are_few
from heliogrid.readers.tables.words.vocabulary import phrase

MISSING_NUMBER = r"-(9+|8{3,})([.,](9*|8*)0*)?"
_MISSING = phrase(r"|[-–—.*?/_x]+|<missing>|<nil>")
_TRACE = re.compile(r"(?i)t|tr\.?|tce|traces?|< ?0?[.,](1|05)")
_CLOCK = re.compile(
    r"(?i)(\d+) ?(?::|h|hrs?) ?(?:([0-5]?\d) ?(?:'|mn|min|m)?)?(?::([0-5]\d)(?:\.\d+)?)?"
)
_NUMBER = r"[-+]?\d*[.,]?\d+"
# H and M could be hours and minutes, and I, L and O mistyped digits.
_MARK = r"[*#!?+$&@^~†‡§]+"
_FLAGGED = phrase(
    rf"({_NUMBER}) *(?:[a-gjknp-z](?:{_MARK})?|\(?<caveat>\.?\)?|{_MARK}"
    rf"|\((?:[a-z]|{_MARK})\)|[)\]])"
    rf"|(?:[(\[]|[*#~] ?)({_NUMBER})[)\]]?"
)
_FLAGGED_MISSING = re.compile(rf"(0+([.,]0+)?|{MISSING_NUMBER}) ?M")
_GROUPED = r"[-+]?[1-9]\d{0,2}(%s\d{3})+(%s\d*)?"


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text))


def is_ditto(text: str) -> bool:
    """Whether a cell says "the same as above"."""
    return bool(re.fullmatch(r"(?i)[- ]*(do\.?|ditto|idem|id\.|[\"“”〃»]+|''|,,|//)[- ]*", text))


def is_mark(text: str) -> bool:
    """Whether a cell holds what stands in place of a number."""
    return bool(text and (_MISSING.fullmatch(text) or _TRACE.fullmatch(text)))


def is_clock(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text))


def is_flagged(text: str) -> bool:
    return bool(_FLAGGED.fullmatch(text))


def whole_number(text: str) -> int | None:
    match = re.fullmatch(r"([0-9]{1,9})([.,]0+)?\*?", text)
    if not match and re.fullmatch(r"1[,. ][89]\d\d|2[,. ]0\d\d", text):
        return int(text[0] + text[2:])  # a year, formatted with a mark for thousands
    return int(match[1]) if match else None


def numbers(
    column: Column,
    missing: Sequence[str] = (),
    *,
    duration: bool = False,
    least: float = -9,
    remark: Callable[[str], None] | None = None,
) -> np.ndarray:
    """Numbers with either decimal mark; NaN for blanks, and for codes of `least` or under.

    A `duration` may be 7:30, 7h30 or a trace. Given a way to `remark` on them, a few cells that
    are no numbers are missing too.
    """
    texts = pd.Series(column.texts, dtype=object)
    values = pd.to_numeric(texts, errors="coerce").to_numpy(float, copy=True)
    odd = ~np.isfinite(values) & column.numeric_texts
    if odd.any() or np.nanmax(values, initial=0) >= 100:
        # A space may group thousands, but 7 30 is not 730.
        plain = texts.str.replace(r"\s(?=\d{3}(\D|$))|\s*%", "", regex=True).str.replace("−", "-")
        values = pd.to_numeric(_without_grouping(plain), errors="coerce").to_numpy(float, copy=True)
    spoilt = np.zeros(values.size, bool)
    for index in np.flatnonzero(~np.isfinite(values)):
        text = column.texts[index]
        value = np.nan if text in missing else _spelled(text, duration)
        values[index], spoilt[index] = (np.nan, True) if value is None else (value, False)
    if spoilt.any():
        rows, text = spoilt[column.codes], column.texts[spoilt.argmax()]
        if not (remark and are_few(rows.sum(), column.filled.sum(), least=2)):
            column.refuse(text, f"is not a number. Mend it, or pass --missing '{text[:40]}'.")
        remark(f"{column.listed(rows)}: not a number; left missing.")
    for index in np.flatnonzero(values <= least):
        if re.fullmatch(MISSING_NUMBER, f"{values[index]:.10g}"):
            values[index] = np.nan
    if missing:
        given = pd.Series(missing, dtype=object).str.replace(",", ".")
        values[np.isin(values, pd.to_numeric(given, errors="coerce"))] = np.nan
    return values[column.codes]


def _spelled(text: str, duration: bool) -> float | None:
    if is_missing(text) or _FLAGGED_MISSING.fullmatch(text):
        return np.nan
    if duration:
        if _TRACE.fullmatch(text):
            return 0.0
        if time := _CLOCK.fullmatch(text):
            return sum(int(part or 0) / 60**i for i, part in enumerate(time.groups()))
        if hours := re.fullmatch(rf"(?i)({_NUMBER}) ?(h|hrs?)", text):
            return float(hours[1].replace(",", "."))
    flagged = _FLAGGED.fullmatch(text)
    return float((flagged[1] or flagged[2]).replace(",", ".")) if flagged else None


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
