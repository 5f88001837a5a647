"""The JSON model files that `fit` writes (see docs/formats.md)."""

import json
from pathlib import Path
from typing import Any

from heliogrid.errors import HeliogridError, naming
from heliogrid.models.forms import FORMS, POLYNOMIAL, RANGE_KEYS
from heliogrid.models.mapped import FORMAT_ATTRIBUTE, check_format
from heliogrid.models.model import Model

_MOST_BYTES = 100_000_000
_NOT_A_MODEL = "this is not a whole model file. Make one with `heliogrid fit` or `calibrate`."


def read_fit(path: Path, station: str | None) -> Model:
    with naming(path):
        try:
            if path.stat().st_size > _MOST_BYTES:
                raise ValueError
            content = json.loads(path.read_bytes())
            check_format(content[FORMAT_ATTRIBUTE])
            name, chosen = _choose(content, station)
            form = chosen.get("form", POLYNOMIAL)
            low, high = map(float, chosen[RANGE_KEYS[FORMS[form].predictor]])
            sunless = chosen.get("sunless_clearness")
            return Model(
                f"{path.stem}, {name}" if name else path.stem,
                chosen["coefficients"],
                source=str(content["source"]),
                fraction_range=(low, high),
                method=content.get("geometry_method"),
                day=content.get("geometry_day"),
                step=content.get("time_step"),
                form=form,
                sunless=None if sunless is None else float(sunless),
            )
        except HeliogridError:
            raise
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise HeliogridError(_NOT_A_MODEL) from error


def _choose(content: dict[str, Any], station: str | None) -> tuple[str | None, dict[str, Any]]:
    if station is None:
        return None, content["pooled"]
    names = list(content["stations"])
    matches = [n for n in names if n == station] or [
        n for n in names if n.lower() == station.lower()
    ]
    if len(matches) != 1:
        listed = ", ".join(names[:20]) + ", …" * (len(names) > 20)
        raise HeliogridError(f"it has no fit for '{station}'. Choose --station from {listed}.")
    return matches[0], content["stations"][matches[0]]
