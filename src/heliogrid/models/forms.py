"""The forms that K may take: of relative sunshine s, or of the day's range of temperature ΔT."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from heliogrid.errors import HeliogridError

FormName = Literal["polynomial", "log", "exp", "power", "hargreaves", "bristow-campbell"]

SUNSHINE, TEMPERATURE = "sunshine", "temperature"
POLYNOMIAL = "polynomial"
RANGE_KEYS = {SUNSHINE: "sunshine_fraction_range", TEMPERATURE: "temperature_range"}
SYMBOLS = {SUNSHINE: "s", TEMPERATURE: "ΔT"}


@dataclass(frozen=True)
class Form:
    clearness: Callable[..., np.ndarray]
    """K from the predictor and then the coefficients."""
    formula: str
    """With each coefficient's letter in braces."""
    letters: str
    predictor: str = SUNSHINE
    needs_sun: bool = False
    """It has no meaningful value on a day without sunshine."""
    start: tuple[float, ...] | None = None
    """Where to begin the search, if K is not linear in the coefficients."""
    reference: str = "Ångström (1924)"


def _polynomial(s: np.ndarray, *terms: np.ndarray) -> np.ndarray:
    return np.asarray(sum(term * s**power for power, term in enumerate(terms)))


FORMS = {
    POLYNOMIAL: Form(_polynomial, "{a} + {b} s + {c} s² + {d} s³", "abcd"),
    "log": Form(lambda s, a, b: a + b * np.log(s), "{a} + {b} ln s", "ab", needs_sun=True),
    "exp": Form(lambda s, a, b: a + b * np.exp(s), "{a} + {b} exp(s)", "ab"),
    "power": Form(lambda s, a, b: a * s**b, "{a} s^{b}", "ab", needs_sun=True, start=(0.7, 0.4)),
    "hargreaves": Form(
        lambda spread, k: k * np.sqrt(spread),
        "{k} √ΔT",
        "k",
        TEMPERATURE,
        reference="Allen et al. (1998)",
    ),
    "bristow-campbell": Form(
        lambda spread, a, b, c: a * (1 - np.exp(-b * spread**c)),
        "{A} (1 - exp(-{B} ΔT^{C}))",
        "ABC",
        TEMPERATURE,
        start=(0.7, 0.05, 1.3),
        reference="Bristow and Campbell (1984)",
    ),
}


def form_named(name: str, *others: str) -> Form:
    if name not in FORMS:
        raise HeliogridError(f"--form '{name}' is not one of {', '.join([*FORMS, *others])}.")
    return FORMS[name]


def written(form: str, terms: list[str]) -> str:
    """The formula with `terms` in place of the coefficients."""
    formula = FORMS[form].formula
    if form == POLYNOMIAL:
        formula = " + ".join(formula.split(" + ")[: len(terms)])
    text = formula.format(**dict(zip(FORMS[form].letters, terms, strict=False)))
    return "K = " + text.replace("+ -", "- ").replace("+ −", "− ")
