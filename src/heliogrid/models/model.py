"""A model is a value: a name, a source, a valid range and a rule for K."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from html import escape
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.errors import HeliogridError
from heliogrid.models.forms import FORMS, POLYNOMIAL, SUNSHINE, SYMBOLS, form_named, written
from heliogrid.models.placement import Footprint, place_field

Coefficient = float | xr.DataArray | Callable[[Footprint], xr.Variable]

DEVIATIONS = 1.645
"""Standard deviations from the middle to either bound of the 90 % interval."""
INTERVAL_DAYS = 28
"""A model's interval is that of a mean over so many days or more. Shorter steps scatter too."""

_DIMMEST = 0.01  # in s: a tenth of an hour, the least that a recorder shows
_NUDGE = 1e-5  # in s, for a central difference


@dataclass(frozen=True, eq=False)
class Model:
    """The clearness index K = H/H0 from relative sunshine s = S/S0, or from temperature.

    Parameters
    ----------
    name : str
        Recorded in every output.
    coefficients : sequence
        Those of the `form`: for a polynomial two to four, lowest power first. Each is a number,
        or a DataArray that varies with place or `month`. One on a latitude-longitude grid is
        interpolated to the sunshine's.
    source : str, default "given by the user"
        A citation.
    fraction_range, latitude_range : (float, float), default all
        Where the model is known to hold: s (or ΔT), and degrees from the equator. Values
        outside are computed and counted.
    formula : str, optional
        How the model is shown, if its coefficients do not say it well.
    caveat : str, optional
        A warning given whenever the model is used.
    interval : pair of coefficients, optional
        What to add to K for the lower and upper bound of the 90 % prediction interval.
    support : coefficient, optional
        From 1 where calibration data is near to 0 far from it. Values under 0.5 are counted.
    method, day, step : str, optional
        The geometry that it was fitted with, which `estimate` then uses, and whether it was
        fitted to values of a "day" or a "month".
    day_scatter : coefficient, optional
        The standard deviation in K of days about their month. Given this, the `interval` is that
        of a month's mean with true sunshine, and `estimate` widens it for days and for the
        sunshine's standard error. Without it the interval is used as it stands.
    notes : dict, optional
        Attributes that it adds to every output, such as its known error.
    form : str, default "polynomial"
        "polynomial", "log", "exp" or "power" of s; "hargreaves" or "bristow-campbell" of ΔT.
    sunless : float, optional
        K on a day with no sunshine, for the log and power forms, which have no value there. The
        default is their K at the foot of `fraction_range`.
    files : tuple of str, default ()
        Those that it was read from, which no output of it may replace.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.Model("mine", (0.2, 0.55)).describe()
    'K = 0.2 + 0.55 s'
    """

    name: str
    coefficients: Sequence[Coefficient]
    _: KW_ONLY
    source: str = "given by the user"
    fraction_range: tuple[float, float] = (0.0, 1.0)
    latitude_range: tuple[float, float] = (0.0, 90.0)
    formula: str | None = None
    caveat: str | None = None
    interval: tuple[Coefficient, Coefficient] | None = None
    support: Coefficient | None = None
    method: str | None = None
    day: str | None = None
    step: str | None = None
    day_scatter: Coefficient | None = None
    notes: Mapping[str, Any] = field(default_factory=dict)
    form: str = POLYNOMIAL
    sunless: float | None = None
    files: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        given: Any = self.coefficients
        terms = tuple(given) if np.iterable(given) and not isinstance(given, str) else ()
        letters = form_named(self.form).letters
        if self.form != POLYNOMIAL:
            if len(terms) != len(letters) or not all(map(_usable, terms)):
                raise HeliogridError(
                    f"the {self.form} form needs the coefficients {', '.join(letters)}."
                )
        elif not 2 <= len(terms) <= 4 or not all(map(_usable, terms)):
            raise HeliogridError(
                "a model needs two to four coefficients, lowest power first, each a finite "
                "number or a DataArray. For example: 0.25,0.5"
            )
        plain = tuple(float(term) if isinstance(term, Real) else term for term in terms)
        object.__setattr__(self, "coefficients", plain)
        if self.predictor != SUNSHINE and self.fraction_range == (0, 1):
            object.__setattr__(self, "fraction_range", (0.0, np.inf))

    @property
    def predictor(self) -> str:
        """What K is estimated from: "sunshine" or "temperature"."""
        return FORMS[self.form].predictor

    @property
    def numbers(self) -> tuple[float, ...] | None:
        """The coefficients, if all are plain numbers."""
        numbers = tuple(term for term in self.coefficients if isinstance(term, float))
        return numbers if len(numbers) == len(self.coefficients) else None

    def describe(self) -> str:
        """The formula for K."""
        if self.formula:
            return self.formula
        terms = [
            f"{term:.6g}" if isinstance(term, float) else letter
            for term, letter in zip(self.coefficients, FORMS[self.form].letters, strict=False)
        ]
        return written(self.form, terms) + ("" if self.numbers else ", with coefficients that vary")

    def _facts(self) -> dict[str, str]:
        facts = {"formula": self.describe(), "source": self.source, "valid": self.describe_range()}
        stated = {
            "geometry": self.method and f"{self.method}, day {self.day}",
            "error": self.notes.get("model_accuracy"),
            "caveat": self.caveat,
        }
        return facts | {key: text for key, text in stated.items() if text}

    def __repr__(self) -> str:
        return f"<Model {self.name}: {self.describe()}>"

    def _repr_html_(self) -> str:
        rows = (
            f"<tr><th>{k}</th><td>{escape(text)}</td></tr>" for k, text in self._facts().items()
        )
        return f"<table><caption>{escape(self.name)}</caption>{''.join(rows)}</table>"

    def describe_range(self) -> str:
        """Where the model is known to hold."""
        (low, high), symbol = self.fraction_range, SYMBOLS[self.predictor]
        text = f"{symbol} {low:.3g} to {high:.3g}" if high < np.inf else f"{symbol} from {low:.3g}"
        if self.latitude_range != (0, 90):
            text += ", {:g}° to {:g}° of latitude".format(*self.latitude_range)
        return text + (", near its calibration data" if self.support is not None else "")


def clearness(model: Model, x: np.ndarray, terms: Sequence[Any] | None = None) -> np.ndarray:
    """K at values of the predictor, not yet held within 0 to 1. `terms` replace the model's."""
    form, terms = FORMS[model.form], model.coefficients if terms is None else terms
    if not form.needs_sun:
        return form.clearness(x, *terms)
    foot = max(model.fraction_range[0], _DIMMEST)
    k = form.clearness(np.where(x == 0, foot, x), *terms)
    return k if model.sunless is None else np.where(x == 0, model.sunless, k)


def clearness_slope(model: Model, x: np.ndarray, terms: Sequence[Any]) -> Any:
    """The rise of K with the predictor. Where a form has none at 0, it is that at its foot."""
    form = FORMS[model.form]
    if model.form == POLYNOMIAL and len(terms) == 2:
        return terms[1]
    at = x.astype(float)
    if form.needs_sun:
        at = np.maximum(np.where(at == 0, model.fraction_range[0], at), _DIMMEST)
    rise = form.clearness(at + _NUDGE, *terms) - form.clearness(at - _NUDGE, *terms)
    return (rise / (2 * _NUDGE)).astype(x.dtype)


def _usable(term: Any) -> bool:
    if isinstance(term, Real):
        return bool(np.isfinite(float(term)))
    return isinstance(term, xr.DataArray) or callable(term)


def resolve(coefficient: Coefficient, place: Footprint) -> xr.Variable:
    """A coefficient over the dimensions of `place`, and over MONTH if it varies with the month."""
    if isinstance(coefficient, xr.DataArray):
        return place_field(coefficient, place)
    return coefficient(place) if callable(coefficient) else xr.Variable((), coefficient)
