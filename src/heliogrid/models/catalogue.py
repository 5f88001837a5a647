"""The published models. docs/models.md gives the misprints behind the corrections."""

from collections.abc import Callable
from difflib import get_close_matches

import numpy as np
import xarray as xr

from heliogrid.errors import HeliogridError
from heliogrid.models.mapped import BUNDLED, bundled_model
from heliogrid.models.model import Model
from heliogrid.models.placement import MONTH, Footprint

DEFAULT_MODEL = "fao56"

Rule = Callable[[Footprint], xr.Variable]

_ONNE = "Akpabio and Etuk (2003)"
_YOLA = "Ogbaka and Jackson (2016)"
_MUBI = "Ogbaka et al. (2020)"


def _with_cosine(constant: float, factor: float) -> Rule:
    return lambda place: (
        constant + factor * xr.apply_ufunc(np.cos, place.lat * (np.pi / 180), dask="allowed")
    )


def _with_latitude(constant: float, factor: float) -> Rule:
    return lambda place: constant + factor * abs(place.lat)


def _by_month(constants: np.ndarray, factors: np.ndarray) -> Rule:
    def rule(place: Footprint) -> xr.Variable:
        north, south = (
            xr.Variable(MONTH, np.roll(constants, shift))
            + xr.Variable(MONTH, np.roll(factors, shift)) * abs(place.lat)
            for shift in (0, 6)
        )
        return north.where(place.lat >= 0, south)

    return rule


# a = first + second × latitude, b = third + fourth × latitude; January to December.
_DOGNIAUX_LEMOINE = np.array(
    [
        [0.34507, -0.00301, 0.34572, 0.00495],
        [0.33459, -0.00255, 0.35533, 0.00457],
        [0.36690, -0.00303, 0.36377, 0.00466],
        [0.38557, -0.00334, 0.35802, 0.00456],
        [0.35057, -0.00245, 0.33550, 0.00485],
        [0.39890, -0.00327, 0.27292, 0.00578],
        [0.41234, -0.00369, 0.27004, 0.00568],
        [0.36243, -0.00269, 0.33162, 0.00412],
        [0.39470, -0.00338, 0.27125, 0.00564],
        [0.36213, -0.00317, 0.31790, 0.00504],
        [0.36680, -0.00350, 0.31467, 0.00523],
        [0.36262, -0.00350, 0.30675, 0.00559],
    ]
).T

_GENERAL = (
    Model("fao56", (0.25, 0.50), source="Allen et al. (1998), FAO-56 equation 35"),
    Model(
        "tiwari",
        (_with_cosine(-0.110, 0.235), _with_cosine(0.323 + 1.449, -0.553), -0.694),
        formula="K = a + b s; a = -0.110 + 0.235 cos φ + 0.323 s; "
        "b = 1.449 - 0.553 cos φ - 0.694 s",
        source=f"Tiwari and Sangeeta (1997), in {_MUBI}",
    ),
    Model(
        "mcculloch",
        (_with_cosine(0, 0.29), 0.52),
        formula="K = 0.29 cos φ + 0.52 s",
        source=f"Glover and McCulloch (1958), in {_ONNE}",
        latitude_range=(0, 60),
    ),
    Model(
        "dogniaux-lemoine",
        (_with_latitude(0.37022, -0.00313), _with_latitude(0.32029, 0.00506)),
        formula="K = a + b s; a = 0.37022 - 0.00313 |φ|; b = 0.32029 + 0.00506 |φ|",
        source=f"Dogniaux and Lemoine (1983), in {_YOLA}, with the sign in b corrected",
        latitude_range=(4, 61),
    ),
    Model(
        "dogniaux-lemoine-monthly",
        (_by_month(*_DOGNIAUX_LEMOINE[:2]), _by_month(*_DOGNIAUX_LEMOINE[2:])),
        formula="K = a + b s; a and b linear in |φ| for each month, six months later in the south",
        source=f"Dogniaux and Lemoine (1983), in {_YOLA}, equations 8c to 8n",
        latitude_range=(4, 61),
    ),
    Model(
        "frere",
        (-0.27, 1.75 + 1.32, -1.34 - 2.90, 2.30),
        formula="K = a + b s; a = -0.27 + 1.75 s - 1.34 s²; b = 1.32 - 2.90 s + 2.30 s²",
        source=f"Frère, in {_ONNE}",
        fraction_range=(0.10, 1),
    ),
    Model("turton", (0.30, 0.40), source=f"Turton (1987), in {_ONNE}"),
    Model("rietveld", (0.18, 0.62), source=f"Rietveld (1978), in {_ONNE}"),
    Model("fagbenle", (0.28, 0.39), source=f"Fagbenle, in {_ONNE}"),
    Model("bahel", (0.175, 0.552), source=f"Bahel et al. (1986), in {_YOLA}"),
    Model("page", (0.23, 0.48), source=f"Page (1961), in {_YOLA}"),
    Model("ogelman", (0.195, 0.676, -0.142), source=f"Ögelman et al. (1984), in {_YOLA}"),
    Model(
        "akinoglu-ecevit", (0.145, 0.845, -0.280), source=f"Akinoglu and Ecevit (1990), in {_YOLA}"
    ),
    Model("onne", (0.23, 0.38), source=_ONNE, fraction_range=(0.13, 0.40)),
    Model("mubi", (0.27, 0.54), source=_MUBI, fraction_range=(0.40, 0.84)),
)

# The range of s behind each city's fits, then its linear, quadratic and cubic, as printed.
_CITIES = {
    "bamenda": (
        (0.43, 0.81),
        (0.0826, 0.6835),
        (0.5396, -0.8253, 1.1944),
        (0.4240, -0.1695, 0.0024, 0.6947),
    ),
    "bertoua": (
        (0.22, 0.55),
        (0.2861, 0.5791),
        (0.1665, 1.2340, -0.8444),
        (1.0758, -6.6503, 20.7825, -18.883),
    ),
    "douala": (
        (0.31, 0.75),
        (0.2530, 0.4266),
        (0.2990, 0.2375, 0.1793),
        (-0.6034, 5.9653, -11.3126, 7.3260),
    ),
    "ngaoundere": (
        (0.27, 0.83),
        (0.3025, 0.4844),
        (0.2120, 0.8502, -0.3254),
        (0.2770, 0.4270, 0.5306, -0.5374),
    ),
    "yaounde": (
        (0.21, 0.55),
        (0.3142, 0.4785),
        (0.5619, 1.2454, -0.9684),
        (0.5172, -0.5617, 0.9345, 0.7000),
    ),
}
_CAVEATS = {
    "yaounde-quadratic": (
        "yaounde-quadratic has a misprinted intercept: 0.5619 gives K near 0.9, where about 0.17 "
        "would agree with the linear fit. Use yaounde-linear."
    )
}
_CAMEROON = tuple(
    Model(
        f"{city}-{degree}",
        coefficients,
        source=f"Afungchui and Ngwa (2013), table {table}",
        fraction_range=fraction_range,
        caveat=_CAVEATS.get(f"{city}-{degree}"),
    )
    for city, (fraction_range, *fits) in _CITIES.items()
    for degree, table, coefficients in zip(
        ("linear", "quadratic", "cubic"), (5, 6, 7), fits, strict=True
    )
)

_HARGREAVES = "Hargreaves and Samani, in Allen et al. (1998), FAO-56 equation 50"
_TEMPERATURE = (
    Model("hargreaves", (0.16,), form="hargreaves", source=f"{_HARGREAVES}, inland"),
    Model("hargreaves-coast", (0.19,), form="hargreaves", source=f"{_HARGREAVES}, on coasts"),
)

PUBLISHED = {model.name: model for model in (*_GENERAL, *_CAMEROON, *_TEMPERATURE)}


def list_models() -> list[Model]:
    """List every model that can be used by name.

    Returns
    -------
    list of Model
        The published ones, then the bundled maps. Each gives its `source`.

    Examples
    --------
    >>> import heliogrid as hg
    >>> "cameroon-nigeria" in [model.name for model in hg.list_models()]
    True
    """
    return [*PUBLISHED.values(), *map(bundled_model, BUNDLED)]


def is_model_name(name: object) -> bool:
    return str(name).lower() in (*PUBLISHED, *BUNDLED)


def model_named(name: object) -> Model:
    key = str(name).lower()
    if is_model_name(key):
        return PUBLISHED.get(key) or bundled_model(key)
    if key.endswith((".json", ".nc")):
        raise HeliogridError(f"'{name}' is a file, not a name. Open it with load_model first.")
    near = get_close_matches(key, [*PUBLISHED, *BUNDLED], n=1)
    guess = f" Did you mean '{near[0]}'?" if near else ""
    raise HeliogridError(f"unknown model '{name}'.{guess} `heliogrid models` lists them all.")
