"""What figures say, in English and French."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.conventions.time.seasons import FRENCH_MONTHS
from heliogrid.errors import HeliogridError
from heliogrid.regions.names import ENGLISH_NAMES, FRENCH_NAMES

_VARIABLES = {
    "global_radiation": ("Global solar radiation", "Rayonnement solaire global"),
    "global_radiation_lower": ("Radiation, lower bound (90 %)", "Rayonnement, borne basse (90 %)"),
    "global_radiation_upper": ("Radiation, upper bound (90 %)", "Rayonnement, borne haute (90 %)"),
    "interval_width": ("Width of the 90 % interval", "Largeur de l’intervalle à 90 %"),
    "extraterrestrial_radiation": ("Extraterrestrial radiation", "Rayonnement extraterrestre"),
    "day_length": ("Day length", "Durée du jour"),
    "sunshine": ("Sunshine duration", "Durée d’insolation"),
    "sunshine_standard_error": ("Standard error of sunshine", "Erreur type de l’insolation"),
    "sunshine_fraction": ("Relative sunshine S/S₀", "Fraction d’insolation S/S₀"),
    "clearness_index": ("Clearness index H/H₀", "Indice de clarté H/H₀"),
    "diffuse_radiation": ("Diffuse radiation", "Rayonnement diffus"),
    "direct_radiation": ("Direct radiation", "Rayonnement direct"),
    "direct_normal_radiation": ("Direct normal radiation", "Rayonnement direct normal"),
    "tilted_radiation": ("Radiation on the tilted plane", "Rayonnement sur le plan incliné"),
    "optimal_tilt": ("Optimal slope", "Inclinaison optimale"),
    "pv_yield": ("Photovoltaic yield", "Productible photovoltaïque"),
    "collector_output": ("Collector output", "Production du capteur"),
    "kwp": ("Peak power of the array needed", "Puissance crête du champ nécessaire"),
    "kwp_at_lower_bound": (
        "Array needed at the radiation’s lower bound",
        "Champ nécessaire à la borne inférieure du rayonnement",
    ),
    "slope": ("Slope of the array", "Inclinaison du champ"),
    "years": ("Whole years", "Années complètes"),
    "annual_mean": ("Annual mean radiation", "Rayonnement moyen annuel"),
    "worst_month": ("Darkest month", "Mois le plus sombre"),
    "worst_month_mean": ("Radiation in the darkest month", "Rayonnement du mois le plus sombre"),
    "interannual_variability": ("Variability between years", "Variabilité interannuelle"),
    "p90": ("P90 of annual radiation", "P90 du rayonnement annuel"),
    "trend": ("Trend of radiation", "Tendance du rayonnement"),
    "trend_p_value": ("p-value of the trend", "Valeur p de la tendance"),
    "a": ("Coefficient a", "Coefficient a"),
    "b": ("Coefficient b", "Coefficient b"),
    "support": ("Weight of the local calibration", "Poids de l’étalonnage local"),
}
_FRENCH = {
    **dict(zip(MONTH_NAMES, map(str.capitalize, FRENCH_MONTHS), strict=True)),
    "annual mean": "moyenne annuelle",
    "annual total": "total annuel",
    "seasonal means": "moyennes saisonnières",
    "monthly means": "moyennes mensuelles",
    "climatology": "climatologie",
    "Difference": "Différence",
    "Model": "Modèle",
    "Period": "Période",
    "Source": "Source",
    "minus": "moins",
    "Boundaries": "Limites",
    "Towns": "Villes",
    "Hatched where not significant": "Hachuré là où elle n’est pas significative",
    "Station": "Station",
    "Latitude": "Latitude",
    "Measured": "Mesuré",
    "Fitted": "Ajusté",
    "Estimated": "Estimé",
    "Estimated − measured": "Estimé − mesuré",
    "Range of temperature": "Amplitude thermique",
    "Mean and standard deviation": "Moyenne et écart type",
    "By month": "Par mois",
    "All stations": "Toutes les stations",
    "Mean annual cycle": "Cycle annuel moyen",
    "Clear sky": "Ciel clair",
    "Time (UTC)": "Heure (UTC)",
    "Irradiance": "Éclairement",
    "Direct normal": "Direct normal",
    "Diffuse horizontal": "Diffus horizontal",
    "Global horizontal": "Global horizontal",
    "Global on the plane": "Global sur le plan",
    "No data": "Sans données",
    "Cameroon": "Cameroun",
    "Nigeria": "Nigéria",
    "and": "et",
    "W": "O",
}
_SHORT_FRENCH_MONTHS = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
_PLANE = {
    "(clear sky)": "(ciel clair)",
    "slope optimal": "inclinaison optimale",
    "; slope": "; inclinaison",
    "azimuth equator": "face à l’équateur",
    ", azimuth": ", azimut",
}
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
        if self.language not in ("en", "fr"):
            raise HeliogridError(f"--language '{self.language}' is not en or fr.")

    @property
    def french(self) -> bool:
        return self.language == "fr"

    def __call__(self, english: str) -> str:
        return _FRENCH.get(english, english) if self.french else english

    def entry(self, key: str, text: str) -> str:
        return f"{self(key)}{' ' * self.french}: {text}"

    def listed(self, names: Sequence[str]) -> str:
        *others, last = [self(name) for name in names] or [""]
        return f"{', '.join(others)} {self('and')} {last}" if others else last

    def state(self, name: str) -> str:
        return (FRENCH_NAMES if self.french else ENGLISH_NAMES).get(name, name)

    @property
    def short_months(self) -> list[str]:
        return _SHORT_FRENCH_MONTHS.split() if self.french else [name[:3] for name in MONTH_NAMES]

    @property
    def credit(self) -> str:
        entries = {"Boundaries": "Natural Earth", "Towns": "GeoNames (CC BY 4.0)"}
        return ". ".join(self.entry(key, text) for key, text in entries.items())

    def model(self, attrs: Mapping[str, Any]) -> str:
        """The model and the plane behind a result."""
        text = "; ".join(str(attrs[key]) for key in ("model_name", "plane") if attrs.get(key))
        for english, french in _PLANE.items() if self.french else ():
            text = text.replace(english, french)
        return text

    def dates(self, span: str) -> str:
        return span.replace(" to ", " à ").replace("undated", "sans date") if self.french else span

    def variable(self, name: object, long_name: str = "") -> str:
        if name in _VARIABLES:
            return _VARIABLES[str(name)][self.french]
        return long_name[:1].upper() + long_name[1:] or str(name)

    def quantity(self, name: str, units: str) -> str:
        """A name with its units in brackets, spelled for print."""
        for pattern, printed in _UNITS.items():
            units = re.sub(pattern, printed, units)
        if self.french:
            units = units.replace("day", "jour").replace("year", "an").replace("kWp", "kWc")
            units = units.replace("decade", "décennie")
        return f"{name} ({units})" if units else name

    def number(self, value: float, spec: str = ".6g") -> str:
        text = format(round(value, 9) + 0.0, spec).replace("-", "−")
        return text.replace(".", ",") if self.french else text

    def degrees(self, value: float, sides: str) -> str:
        """`sides` is "NS" or "EW"."""
        value = (value + 180) % 360 - 180
        side = "" if abs(value) in (0, 180) else self(sides[int(value < 0)])
        return f"{self.number(abs(value))}°{side}"
