"""The words shown to users, in every language."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def phrases() -> dict[str, Any]:
    return tomllib.loads((files("heliogrid") / "data" / "phrases.toml").read_text("utf-8"))
