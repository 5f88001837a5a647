"""A program written against a release keeps working. Additions pass; removals and renames fail.

released/interface_1.json records ea76571, interface_2.json 7131fa2 and interface_3.json 88b8d33.
None is to be made again.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from promises import surface

import heliogrid as hg

RELEASES = {
    number: json.loads((Path(__file__).parent / f"released/interface_{number}.json").read_text())
    for number in (1, 2, 3)
}
RECALIBRATED = {
    (1, "cameroon-nigeria"): "cameroon-nigeria-sse",
    (2, "cameroon-nigeria"): "cameroon-nigeria-34",
}
"""Models that were corrected, and the names under which a release's numbers live on."""

each_release = pytest.mark.parametrize("number", RELEASES)


def each_of(section):
    """Run a test on every entry of a section, in each release that has it."""
    entries = [(n, *entry) for n in RELEASES for entry in RELEASES[n].get(section, {}).items()]
    ids = [f"{number}-{name}" for number, name, _ in entries]
    return pytest.mark.parametrize(("number", "name", "released"), entries, ids=ids)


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


@each_release
def test_names(number):
    assert set(RELEASES[number]["names"]) <= set(hg.__all__)
    assert issubclass(hg.HeliogridError, ValueError)
    assert issubclass(hg.HeliogridWarning, UserWarning)


@each_of("parameters")
def test_parameters(number, name, released):
    assert breaks(released, surface.parameters(getattr(hg, name))) == []


@each_release
def test_members_and_their_parameters(number):
    examples = surface.examples()
    for name, members in RELEASES[number]["members"].items():
        assert set(members) <= set(surface.members(examples[name])), name
    for name, released in RELEASES[number].get("methods", {}).items():
        kind, method = name.split(".")
        assert breaks(released, surface.parameters(getattr(examples[kind], method))) == [], name


@each_of("commands")
def test_flags(number, name, released):
    present = surface.commands()[name]
    assert present["arguments"] == released["arguments"]
    for flag, (valued, repeats, _) in released["flags"].items():
        assert present["flags"][flag][0] == valued and present["flags"][flag][1] >= repeats, flag
    for flag, (*_, required) in present["flags"].items():
        assert not required or released["flags"][flag][2], flag


@pytest.mark.parametrize("name", surface.JSON_COMMANDS)
def test_json_keys(name, cli):
    printed = json.loads(cli(*surface.JSON_COMMANDS[name], "--json").out)
    released = {key for each in RELEASES.values() for key in each["json"].get(name, ())}
    assert released and released <= surface.keys(printed)


@each_release
def test_catalogue(number):
    assert set(RELEASES[number]["models"]) <= {model.name for model in hg.list_models()}


@each_of("radiation at Yola")
def test_each_model_gives_what_it_gave(number, name, released):
    now = RECALIBRATED.get((number, name), name)
    found = hg.estimate(hg.read_stations("yola"), now).global_radiation.values[0]
    np.testing.assert_allclose(found, released, atol=1e-4)


@each_of("saved models at Yola")
def test_each_saved_model_gives_what_it_gave(number, name, released):
    found = hg.estimate(hg.read_stations("yola"), hg.load_model(surface.SECOND / name))
    for variable, values in released.items():
        np.testing.assert_allclose(found[variable].values[0], values, atol=1e-4)


@each_of("Yola tilted by 30° with Erbs")
def test_tilting_gives_what_it_gave(number, name, released):
    found = hg.tilt(hg.read_stations("yola"), 30, correlation="erbs", transposition="liu-jordan")
    np.testing.assert_allclose(found[name].values[0], released, atol=1e-4)
