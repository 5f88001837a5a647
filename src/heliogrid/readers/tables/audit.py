"""The account of what became of every numeric cell."""

from collections import Counter
from dataclasses import dataclass, field

VALUES, KEYS, SUMMARIES, TITLES = "values", "keys", "summaries", "in titles and headings"


@dataclass
class Audit:
    total: int = 0
    """The numeric cells in the input. The entries add up to it."""
    files: set[str] = field(default_factory=set)
    entries: Counter[str] = field(default_factory=Counter)
    ignored: Counter[str] = field(default_factory=Counter)
    """The cells left out, by the name of their column, element or sheet."""
    layouts: Counter[str] = field(default_factory=Counter)
    remarks: list[str] = field(default_factory=list)
    """Warnings, held back until the reading has succeeded."""

    def ignore(self, name: str, count: int) -> None:
        if count:
            self.ignored[name] += int(count)

    def enter(self, entry: str, count: int) -> None:
        self.entries[entry] += int(count)

    def remark(self, text: str | None) -> None:
        if text and text not in self.remarks:
            self.remarks.append(text)

    @property
    def counts(self) -> dict[str, int]:
        found = {entry: self.entries[entry] for entry in (VALUES, KEYS, SUMMARIES, TITLES)}
        return found | {"ignored": self.ignored.total()}


def listing(names: list[str], most: int = 30) -> str:
    names = [name[:40] for name in names if name]
    return ", ".join(names[:most]) + ", …" * (len(names) > most)
