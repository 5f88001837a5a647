"""The sentences of reports, and what they say of the source and its error."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from heliogrid.collectors.air import BUNDLED, GIVEN, WIND_SPEED
from heliogrid.conventions.phrases import phrases
from heliogrid.conventions.quantities.variables import RADIATION_UNITS, radiation_factor
from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.errors import HeliogridError
from heliogrid.plots.words import Words
from heliogrid.readers.sample import sample_grid
from heliogrid.reports.sample import SAMPLE_MODEL


def unbroken(text: str) -> str:
    """With spaces that do not break where a line should not, as before %."""
    return re.sub(r" (?=[%:;»])|(?<=«) ", "\u00a0", text)


def units_named(text: str) -> str:
    """The key in RADIATION_UNITS for any spelling of it."""
    for key, (_, factor) in RADIATION_UNITS.items():
        if factor == radiation_factor(text):
            return key
    raise HeliogridError(f"unknown units {text!r}. Use one of {', '.join(RADIATION_UNITS)}.")


@dataclass(frozen=True)
class Phrases(Words):
    sections: ClassVar[tuple[str, ...]] = ("reports",)
    """Of the phrase file."""

    @property
    def all(self) -> dict[str, str]:
        return {
            k: self.own(texts) for each in self.sections for k, texts in phrases()[each].items()
        }

    def say(self, key: str, *values: Any, **named: Any) -> str:
        return self.all[key].format(*values, **named)

    @property
    def months(self) -> list[str]:
        return [self(name) for name in MONTH_NAMES]

    def fixed(self, value: float, decimals: int) -> str:
        return self.number(value, f".{decimals}f") if math.isfinite(value) else "–"

    def thousands(self, value: float) -> str:
        """To four figures at most, since no more are known."""
        return f"{float(f'{value:.4g}'):,.0f}".replace(",", self.mark("thousands_mark"))

    def daily(self, units: str) -> str:
        """One of RADIATION_UNITS, as it is printed."""
        printed = units.replace("2", "²")
        return printed if units.startswith("W") else self.say("day_units", printed)

    def position(self, lat: float, lon: float) -> str:
        lon = (lon + 180) % 360 - 180
        sides = "NS"[lat < 0], self("EW"[lon < 0])
        known = [pair for pair in zip((lat, lon), sides, strict=True) if math.isfinite(pair[0])]
        return ", ".join(f"{self.fixed(abs(angle), 2)}° {side}" for angle, side in known)

    def source(self, attrs: Mapping[str, Any]) -> str:
        file, inputs = attrs.get("radiation_file"), str(attrs.get("input_files") or "")
        source = {sample_grid().name: self.say("from_sample"), "": self.say("from_memory")}.get(
            inputs, inputs
        )
        if file and not inputs.startswith(file):
            source = self.say("made_from", file, source) if inputs else file
        elif source != inputs:
            source = source[0].upper() + source[1:]
        model = attrs.get("model_name")
        return self.say("with_model", source=source, model=model) if model else source

    def known_error(self, attrs: Mapping[str, Any], units: str) -> str:
        rmse, places, coverage = (
            float(attrs.get(f"model_{name}", math.nan)) for name in ("rmse", "places", "coverage")
        )
        if math.isnan(rmse):
            stated = attrs.get("model_accuracy")
            return self.say("error_as_stated", stated) if stated else self.say("error_unknown")
        rmse /= RADIATION_UNITS[units][1]
        typical = self.fixed(rmse, 2 if rmse < 1 else 1 if rmse < 10 else 0)
        sentences = [self.say("error", rmse=typical, units=self.daily(units))]
        if places > 0:
            sentences.append(self.say("error_places", int(places)))
        if coverage > 0:
            sentences.append(self.say("error_coverage", round(100 * coverage)))
        if str(attrs.get("model_name")).startswith(SAMPLE_MODEL):
            sentences.append(self.say("few_stations_34" if places == 34 else "few_stations"))
        return " ".join(sentences)

    def method(self, attrs: Mapping[str, Any]) -> str:
        """What kind of model gave the radiation, if one did."""
        model = str(attrs.get("model_name") or "")
        return model and self.say("cloudless" if "(clear sky)" in model else "method")

    def acknowledgement(self, attrs: Mapping[str, Any]) -> str:
        return str(attrs.get("acknowledgement", "")).replace("\n", ". ")

    def system(self, attrs: Mapping[str, Any]) -> str:
        """How the yield was found, from the attributes that `tilt` gives it."""
        air = attrs.get("air_temperature")
        if "system" in attrs:
            text = self.say(
                "system_mounted",
                mounting=self.say(f"mounting_{attrs['system']}"),
                wind=self.number(WIND_SPEED),
                losses=self.number(attrs["system_losses_percent"]),
            )
        else:
            ratio = self.number(attrs["performance_ratio"])
            text = self.say("system_flat_heated" if air else "system_flat", ratio)
        if not air:
            return text
        if span := re.fullmatch(r"(\S+) to (\S+) °C", air):
            low, high = (self.number(float(end)) for end in span.groups())
            air = f"{self.say('range', low=low, high=high)} °C"
        air = {BUNDLED: self.say("air_bundled"), GIVEN: self.say("air_given")}.get(air, air)
        return f"{text} {self.say('air', air)}"

    def assumptions(self, attrs: Mapping[str, Any]) -> str:
        """The sky and the system, for a table's cell."""
        return f"{self.say(attrs['transposition'])}. {self.system(attrs)}"

    def notes(self, attrs: Mapping[str, Any], units: str) -> dict[str, str]:
        """The source, model, known error and assumptions in plain words, by heading."""
        # Its names alone, which need no translation.
        correlation = re.sub(r"( outside)?,.*", "", str(attrs["diffuse_correlation"]))
        correlation = correlation.replace(" in its region and ", " / ")
        sky = self.say(attrs["transposition"])
        notes = {
            "source": f"{self.source(attrs)}.",
            "period": attrs.get("period") and f"{self.dates(attrs['period'])}.",
            "model": self.method(attrs),
            "known_error": self.known_error(attrs, units),
            "assumed": self.say("assumptions", sky=sky, correlation=correlation),
            "system": self.system(attrs),
            "credit": self.acknowledgement(attrs),
        }
        return {self.say(key): text for key, text in notes.items() if text}
