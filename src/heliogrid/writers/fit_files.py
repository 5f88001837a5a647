"""A fit as a JSON model file (see docs/formats.md)."""

import json
import math
from typing import Any

from heliogrid._version import __version__
from heliogrid.errors import HeliogridError
from heliogrid.models.forms import FORMS, POLYNOMIAL
from heliogrid.models.mapped import FORMAT_ATTRIBUTE
from heliogrid.models.references import references
from heliogrid.storage.atomic import PathLike, atomic_path


def strict_json(value: Any) -> str:
    """JSON that any parser reads: a number that is not finite becomes null."""

    def plain(item: Any) -> Any:
        if isinstance(item, dict):
            return {str(key): plain(inner) for key, inner in item.items()}
        if isinstance(item, list | tuple):
            return [plain(inner) for inner in item]
        if hasattr(item, "tolist"):
            return plain(item.tolist())
        return None if isinstance(item, float) and not math.isfinite(item) else item

    return json.dumps(plain(value), indent=2)


def write_fit(fit: Any, path: PathLike) -> None:
    """Save what `fit` returned, so that `load_model` reads it back."""
    from heliogrid.calibration.fits import Fit

    if not isinstance(fit, Fit):
        raise HeliogridError(
            f"{path}: cannot write a {type(fit).__name__}. Give a Dataset or a fit."
        )
    content = {
        # Format 1 would take any coefficients for those of a polynomial.
        FORMAT_ATTRIBUTE: 1 if fit.pooled.form == POLYNOMIAL else 2,
        "heliogrid_version": __version__,
        "source": fit.pooled.source,
        "references": references(fit.pooled.source, FORMS[fit.pooled.form].reference),
        "geometry_method": fit.method,
        "geometry_day": fit.day,
        "time_step": fit.pooled.step,
        **fit.to_dict(),
    }
    with atomic_path(path, fit._sources) as scratch:
        scratch.write_text(strict_json(content) + "\n", encoding="utf-8")
