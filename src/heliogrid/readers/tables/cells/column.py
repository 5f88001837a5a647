"""A column of text whose rows remember where they came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from heliogrid.arrays.axis import as_indexer
from heliogrid.errors import HeliogridError

ROW = np.int32
"""The type of whatever counts rows, stations or steps. A long table holds many such arrays."""
_ORIGIN = 2**32
_SHOWN = 10
_EXAMPLES = 5
_SLIPS = 0.05  # of cells or rows


@dataclass(frozen=True, eq=False)
class Lines:
    """The file, sheet and line of each row."""

    marks: np.ndarray
    origins: list[str]
    """What a message says before "line", for each sheet of the input. All its sheets share it."""

    @classmethod
    def numbered(cls, count: int, origin: str, origins: list[str]) -> "Lines":
        origins.append(origin)
        return cls(np.arange(1, count + 1) + (len(origins) - 1) * _ORIGIN, origins)

    @classmethod
    def joined(cls, parts: Sequence["Lines"]) -> "Lines":
        return cls(end_to_end([part.marks for part in parts]), parts[0].origins)

    def __getitem__(self, rows: Any) -> "Lines":
        if isinstance(rows, np.ndarray) and rows.ndim == 1 and rows.dtype.kind == "i":
            rows = as_indexer(rows)  # so that the columns of a plain table share their lines
        return Lines(np.atleast_1d(self.marks[rows]), self.origins)

    def __len__(self) -> int:
        return self.marks.size

    @property
    def numbers(self) -> np.ndarray:
        return self.marks % _ORIGIN

    def __str__(self) -> str:
        origin, line = np.divmod(np.unique(self.marks), _ORIGIN)
        shown = line[origin == origin[0]][:_SHOWN]
        more = f" and {line.size - shown.size} more" * (line.size > shown.size)
        listed = ", ".join(map(str, shown))
        return f"{self.origins[origin[0]]}line{'s' * (line.size > 1)} {listed}{more}"


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    texts: np.ndarray
    """The distinct spellings."""
    codes: np.ndarray
    """Which of them each row holds."""
    lines: Lines

    @classmethod
    def of(cls, name: str, texts: Sequence[str], codes: np.ndarray, lines: Lines) -> "Column":
        """From spellings that may repeat."""
        merged, distinct = pd.factorize(np.array(texts, object))
        return cls(name, distinct, merged.astype(ROW)[codes], lines)

    @classmethod
    def joined(cls, parts: Sequence["Column"]) -> "Column":
        if len(parts) == 1:
            return parts[0]
        offsets = np.cumsum([0, *(part.texts.size for part in parts)])
        codes = [part.codes + ROW(n) for part, n in zip(parts, offsets, strict=False)]
        texts: Any = np.concatenate([part.texts for part in parts])
        lines = Lines.joined([part.lines for part in parts])
        return cls.of(parts[0].name, texts, np.concatenate(codes), lines)

    def rows(self, keep: np.ndarray, name: str | None = None) -> "Column":
        codes, used = pd.factorize(self.codes[keep])
        codes = codes.astype(self.codes.dtype)
        name = self.name if name is None else name
        return Column(name, self.texts[used], codes, self.lines[keep])

    def respelled(self, function: Callable[[str], str]) -> "Column":
        return replace(self, texts=np.array([function(text) for text in self.texts], object))

    def each(self, function: Callable[[str], Any], dtype: Any = bool) -> np.ndarray:
        """A function of each row's text."""
        return np.array([function(text) for text in self.texts], dtype)[self.codes]

    @cached_property
    def filled(self) -> np.ndarray:
        return (self.texts != "")[self.codes]

    @cached_property
    def numeric_texts(self) -> np.ndarray:
        """Which spellings begin as a number, a date or a time does."""
        first, second = self.texts.astype("U2").view(np.uint32).reshape(-1, 2).T
        signed = np.isin(first, [ord(sign) for sign in "-+−.,([<"]) & (second - ord("0") < 10)
        return (first - ord("0") < 10) | signed

    @cached_property
    def numeric(self) -> np.ndarray:
        return self.numeric_texts[self.codes]

    def refuse(self, text: str, problem: str) -> NoReturn:
        line = self.lines[np.argmax(self.texts[self.codes] == text)]
        raise HeliogridError(f"{line}: '{text[:40]}' in '{self.name[:60]}' {problem}")

    def listed(self, rows: np.ndarray) -> str:
        """Where some cells are, and what the first few hold."""
        texts = [f"'{text[:20]}'" for text in self.rows(rows).texts]
        shown = ", ".join(texts[:_EXAMPLES]) + ", …" * (len(texts) > _EXAMPLES)
        return f"{self.lines[rows]}: {shown} in '{self.name[:60]}'"


def end_to_end(parts: Sequence[np.ndarray]) -> np.ndarray:
    """`np.concatenate`, but one part alone is not copied."""
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def are_few(faults: int, among: int, *, least: int = 0) -> bool:
    """Whether faults are slips, to be left out and listed. More mean a misunderstanding."""
    return faults <= max(_SLIPS * among, min(least, among // 6))


def last_given(given: np.ndarray) -> np.ndarray:
    """For each row, the latest row up to it that is `given`; the first row if there is none."""
    return np.maximum.accumulate(np.where(given, np.arange(given.size), 0))


def combinations(*keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which distinct combination of keys each row has, and the first row that has each."""
    fresh = np.arange(keys[0].size) == 0
    for key in keys:  # rows mostly come in runs, and the first of each is enough
        fresh[1:] |= key[1:] != key[:-1]
    starts = np.flatnonzero(fresh)
    codes = np.zeros(starts.size, np.int64)
    for key in (key[starts] for key in keys):
        if key.size and (key != key[0]).any():
            own, distinct = pd.factorize(key, use_na_sentinel=False)
            codes = pd.factorize(codes * distinct.size + own)[0] if codes.any() else own
    firsts = starts[np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))]
    return np.repeat(codes, np.diff(starts, append=fresh.size)), firsts
