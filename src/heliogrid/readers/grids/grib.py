"""GRIB files, through cfgrib."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from heliogrid.conventions.quantities.recognition import choose_variable
from heliogrid.conventions.space.axes import PERIOD_END, PERIOD_START
from heliogrid.errors import HeliogridError

# NCEP tags SUNSD as instantaneous, yet sums it from the last multiple of six forecast hours.
_NCEP_BUCKET = 6
_SEVERAL_KINDS = (
    "it holds the variable on several kinds of level or step. Keep one, with grib_copy."
)
_KIND = ("typeOfLevel", "stepType")


def open_grib(path: Path, quantity: str, variable: str | None) -> xr.Dataset:
    """The one variable wanted, over valid_time, with the bounds of its accumulations."""
    try:
        import cfgrib
        import eccodes
    except (ImportError, RuntimeError) as error:
        raise HeliogridError(
            "reading GRIB needs the extra 'grib'. Install it with: pip install cfgrib eccodes"
        ) from error
    try:
        messages = _headers(path, eccodes)
        listing = xr.Dataset({m["shortName"]: ((), 0, {"long_name": m["name"]}) for m in messages})
        name, _ = choose_variable(listing, quantity, variable)
        messages = _of_one_kind([m for m in messages if m["shortName"] == name])
        options: dict[str, Any] = {
            "filter_by_keys": {key: messages[0][key] for key in ("shortName", *_KIND)},
            "indexpath": "",
            "errors": "raise",
        }
        data = xr.open_dataset(
            path, engine="cfgrib", time_dims=["valid_time"], decode_timedelta=False, **options
        )
    except cfgrib.DatasetBuildError as error:
        raise HeliogridError(_SEVERAL_KINDS) from error
    except (eccodes.GribInternalError, EOFError) as error:
        raise HeliogridError(f"it is damaged or cut short ({error}). Download it again.") from error
    data = data.rename({next(iter(data.data_vars)): name})
    return _with_bounds(data, messages)


def _of_one_kind(messages: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """NCEP gives cloud by layer and for the whole sky, at an instant and as a step's mean."""

    def merit(message: dict[str, Any]) -> tuple[bool, bool]:
        whole = re.fullmatch(r"surface|(entire)?atmosphere.*", message["typeOfLevel"].lower())
        return bool(whole), message["stepType"] != "instant"

    best = max(messages, key=merit)
    if not merit(best)[0] and len({m["typeOfLevel"] for m in messages}) > 1:
        raise HeliogridError(_SEVERAL_KINDS)
    return [m for m in messages if all(m[key] == best[key] for key in _KIND)]


def _headers(path: Path, eccodes: Any) -> list[dict[str, Any]]:
    messages = []
    with path.open("rb") as file:
        while (handle := eccodes.codes_grib_new_from_file(file)) is not None:
            names = ("shortName", "name", "centre", *_KIND)
            words = {k: eccodes.codes_get(handle, k, str) for k in names}
            keys = ("validityDate", "validityTime", "startStep", "endStep", "stepUnits")
            messages.append(words | {k: eccodes.codes_get(handle, k, int) for k in keys})
            eccodes.codes_release(handle)
    return messages


def _with_bounds(data: xr.Dataset, messages: list[dict[str, Any]]) -> xr.Dataset:
    minutes = {}
    for message in messages:
        length = message["endStep"] - message["startStep"]
        if message["centre"] == "kwbc" and message["shortName"].lower() == "sunsd" and not length:
            length = (message["endStep"] - 1) % _NCEP_BUCKET + 1
        in_minutes = message["stepUnits"] == 0
        minutes[message["validityDate"], message["validityTime"]] = length * (
            1 if in_minutes else 60
        )
    # A total that has run for no time yet is still a total.
    if not all(minutes.values()) and any(m["stepType"] != "accum" for m in messages):
        return data
    end = data["valid_time"].variable.to_base_variable()
    lengths = np.array([minutes[key] for key in sorted(minutes)], "m8[m]").reshape(end.shape)
    return data.assign_coords(
        {PERIOD_START: (end.dims, end.values - lengths), PERIOD_END: (end.dims, end.values)}
    )
