"""What figures say, in each language of data/phrases.toml."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from heliogrid.conventions.phrases import phrases
from heliogrid.errors import HeliogridError

LANGUAGES = tuple(phrases()["language"]["code"])
_UNITS = {
    r"^1$": "",
    r"^degrees?$": "°",
    "^percent$": "%",
    r"\(10 year\)": "decade",
    "kW h": "kWh",
    " kW-1": " kWp⁻¹",
    "-2": "⁻²",
    "-1": "⁻¹",
}


@dataclass(frozen=True)
class Words:
    language: str

    def __post_init__(self) -> None:
        if self.language not in LANGUAGES:
            raise HeliogridError(f"--language '{self.language}' is not {' or '.join(LANGUAGES)}.")

    def own(self, texts: Sequence[str]) -> str:
        return texts[LANGUAGES.index(self.language)]

    def mark(self, name: str) -> str:
        """One of the entries that say how the language is written."""
        return self.own(phrases()["language"][name])

    def __call__(self, english: str) -> str:
        labels = phrases()["english"]["labels"]
        return next((self.own(texts) for texts in labels if texts[0] == english), english)

    def _translated(self, text: str, parts: str) -> str:
        for texts in phrases()["english"][parts]:
            text = text.replace(texts[0], self.own(texts))
        return text

    def entry(self, key: str, text: str) -> str:
        return f"{self(key)}{self.mark('colon')}{text}"

    def listed(self, names: Sequence[str]) -> str:
        *others, last = [self(name) for name in names] or [""]
        return f"{', '.join(others)} {self('and')} {last}" if others else last

    def state(self, name: str) -> str:
        return self.own(texts) if (texts := phrases()["states"].get(name)) else name

    @property
    def short_months(self) -> list[str]:
        return self.mark("short_months").split()

    @property
    def credit(self) -> str:
        entries = {"Boundaries": "Natural Earth", "Towns": "GeoNames (CC BY 4.0)"}
        return ". ".join(self.entry(key, text) for key, text in entries.items())

    def model(self, attrs: Mapping[str, Any]) -> str:
        """The model and the plane behind a result."""
        text = "; ".join(str(attrs[key]) for key in ("model_name", "plane") if attrs.get(key))
        return self._translated(text, "plane")

    def dates(self, span: str) -> str:
        return self._translated(span, "dates")

    def variable(self, name: object, long_name: str = "") -> str:
        if texts := phrases()["variables"].get(name):
            return self.own(texts)
        return long_name[:1].upper() + long_name[1:] or str(name)

    def quantity(self, name: str, units: str) -> str:
        """A name with its units in brackets, spelled for print."""
        for pattern, printed in _UNITS.items():
            units = re.sub(pattern, printed, units)
        return f"{name} ({self._translated(units, 'units')})" if units else name

    def number(self, value: float, spec: str = ".6g") -> str:
        text = format(round(value, 9) + 0.0, spec).replace("-", "−")
        return text.replace(".", self.mark("decimal_mark"))

    def degrees(self, value: float, sides: str) -> str:
        """`sides` is "NS" or "EW"."""
        value = (value + 180) % 360 - 180
        side = "" if abs(value) in (0, 180) else self(sides[int(value < 0)])
        return f"{self.number(abs(value))}°{side}"
