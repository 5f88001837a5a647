"""What heliogrid's own results and models say of themselves."""

import json
from pathlib import Path
from typing import Any

import xarray as xr

from heliogrid.conventions import Reading
from heliogrid.conventions.space.axes import find_time
from heliogrid.conventions.time.stamps import decode_times, periods_of
from heliogrid.errors import naming
from heliogrid.models.mapped import FORMAT_ATTRIBUTE
from heliogrid.readers.grids.formats import format_of, open_file
from heliogrid.readers.models import load_model

_STATED = {
    "model": "model_name",
    "formula": "model_formula",
    "source": "model_source",
    "valid_range": "model_valid_range",
    "accuracy": "model_accuracy",
    "method": "geometry_method",
    "day": "geometry_day",
    "plane": "plane",
    "sunshine": "sunshine_derivation",
    "input": "input_files",
    "places": "places",
    "held_out_rmse": "cv_calibrated_rmse",
    "version": "heliogrid_version",
    "history": "history",
}


def open_own(path: Path, reading: Reading) -> xr.Dataset | None:
    """A result or a mapped model that heliogrid wrote. Its grids of sunshine are inputs."""
    if reading.variable or format_of(path) not in ("NetCDF", "Zarr"):
        return None
    with naming(path):
        data = open_file(path, "sunshine", reading.variable, reading)
    ours = {"heliogrid_version", FORMAT_ATTRIBUTE} & data.attrs.keys()
    return data if ours and "sunshine" not in data else None


def describe_dataset(data: xr.Dataset) -> dict[str, Any]:
    kind = "model" if FORMAT_ATTRIBUTE in data.attrs else "result"
    timed = find_time(data) is not None
    counts = {k[6:]: int(n) for k, n in data.attrs.items() if str(k).startswith("count_")}
    return {
        "kind": f"heliogrid {kind}",
        "title": data.attrs.get("title", ""),
        "variables": {
            str(name): ", ".join(str(f.attrs[k]) for k in ("long_name", "units") if k in f.attrs)
            for name, f in data.data_vars.items()
        },
        "period": periods_of(decode_times(data)).describe()
        if timed
        else data.attrs.get("period", "none"),
        **{key: data.attrs[name] for key, name in _STATED.items() if name in data.attrs},
        **({"counts": counts} if counts else {}),
    }


def describe_fit(path: Path) -> dict[str, Any]:
    """A model file written by `fit`."""
    model, content = load_model(path), json.loads(path.read_bytes())
    pooled = content["pooled"]
    scores = {"rmse": "scores", "held_out_rmse": "cross_validated_scores"}
    return {
        "kind": "heliogrid model",
        "formula": model.describe(),
        "source": model.source,
        "valid_range": model.describe_range(),
        "rows": pooled.get("n"),
        **{key: (pooled.get(name) or {}).get("rmse") for key, name in scores.items()},
        "stations": ", ".join(content.get("stations", ())),
        **{key: content[name] for key, name in _STATED.items() if name in content},
    }
