"""A program written against a release keeps working. Additions pass; removals and renames fail.

released/interface_1.json records the first release, and is never to be made again.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from promises import surface

import heliogrid as hg

RELEASED = json.loads((Path(__file__).parent / "released" / "interface_1.json").read_text())
RECALIBRATED = {"cameroon-nigeria": "cameroon-nigeria-sse"}
"""Models that were corrected, and the names under which their released numbers live on."""


def breaks(released, present):
    """How a call that suited the `released` parameters could fail on the `present` ones."""
    now = {name: (kind, required) for name, kind, required in present}
    faults = [f"{name} is gone" for name, *_ in released if name not in now]
    before = {name for name, _, required in released if required}
    faults += [f"{name} is required" for name in now if now[name][1] and name not in before]
    for kind in ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY"):
        old, new = ([p[0] for p in each if p[1] == kind] for each in (released, present))
        kept = new[: len(old)] if kind.startswith("POS") else [n for n in new if n in old]
        faults += [f"the order of {old} has changed"] * (kept != old)
    return faults


def test_the_check_passes_additions_and_fails_the_rest():
    released = surface.parameters(lambda a, b=1, *, c=2: None)
    assert not breaks(released, surface.parameters(lambda a, b=1, new=0, *, more=0, c=2: None))
    for changed in (
        lambda a, b=1: None,
        lambda a, b=1, *, renamed=2: None,
        lambda a, new=0, b=1, *, c=2: None,
        lambda a, *, b=1, c=2: None,
        lambda a, b, *, c=2: None,
        lambda a, b=1, *, c=2, new: None,
    ):
        assert breaks(released, surface.parameters(changed))


def test_names():
    assert set(RELEASED["names"]) <= set(hg.__all__)
    assert issubclass(hg.HeliogridError, ValueError)
    assert issubclass(hg.HeliogridWarning, UserWarning)


@pytest.mark.parametrize("name", RELEASED["parameters"])
def test_parameters(name):
    assert breaks(RELEASED["parameters"][name], surface.parameters(getattr(hg, name))) == []


def test_members():
    for name, example in surface.examples().items():
        assert set(RELEASED["members"][name]) <= set(surface.members(example)), name


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_flags(name):
    released, present = RELEASED["commands"][name], surface.commands()[name]
    assert present["arguments"] == released["arguments"]
    for flag, (valued, repeats, _) in released["flags"].items():
        assert present["flags"][flag][0] == valued and present["flags"][flag][1] >= repeats, flag
    for flag, (*_, required) in present["flags"].items():
        assert not required or released["flags"][flag][2], flag


@pytest.mark.parametrize("name", RELEASED["json"])
def test_json_keys(name, cli):
    printed = json.loads(cli(*surface.JSON_COMMANDS[name], "--json").out)
    assert set(RELEASED["json"][name]) <= surface.keys(printed)


def test_catalogue():
    assert set(RELEASED["models"]) <= {model.name for model in hg.list_models()}


@pytest.mark.parametrize("name", RELEASED["radiation at Yola"])
def test_each_model_gives_what_it_gave(name):
    now = RECALIBRATED.get(name, name)
    found = hg.estimate(hg.read_stations("yola"), now).global_radiation.values[0]
    np.testing.assert_allclose(found, RELEASED["radiation at Yola"][name], atol=1e-4)


def test_tilting_gives_what_it_gave():
    found = hg.tilt(hg.read_stations("yola"), 30, correlation="erbs")
    for name, values in RELEASED["Yola tilted by 30° with Erbs"].items():
        np.testing.assert_allclose(found[name].values[0], values, atol=1e-4)
