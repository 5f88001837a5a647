"""What a program written against heliogrid can see: its signatures, flags and JSON keys."""

import inspect
from functools import cache
from pathlib import Path

import typer

import heliogrid as hg
from heliogrid.cli import _application

SECOND = Path(__file__).parent / "released" / "7131fa2"
THIRD = Path(__file__).parent / "released" / "88b8d33"
JSON_COMMANDS = {
    "models": ["models"],
    "inspect grid": ["inspect", hg.sample_grid()],
    "inspect table": ["inspect", "onne"],
    "fit": ["fit", "onne"],
    "compare": ["compare", "onne"],
    "grid": ["grid", "cameroon-cities", "--resolution", "1", "-o", "grid.nc"],
    "calibrate": ["calibrate", "papers", "-o", "model.nc"],
    "tilt": ["tilt", "onne"],
    "tilt a site": ["tilt", SECOND / "days.nc", "--lat", "12", "--lon", "13"],
    "geometry": ["geometry", "--lat", "6", "--by", "month"],
    "site": ["site", "Maroua", "--kwp", "5"],
    "stats": ["stats", SECOND / "months.nc"],
    "inspect result": ["inspect", SECOND / "days.nc"],
    "inspect fit": ["inspect", SECOND / "fit.json"],
    "inspect calibration": ["inspect", SECOND / "calibration.nc"],
    "fit a form": ["fit", "onne", "--form", "log"],
    "hourly": ["hourly", "Maroua", "-o", "hours.csv"],
    "offgrid": ["offgrid", "Maroua", "--load", "10", "--battery", "10"],
    "offgrid with an array": ["offgrid", "Maroua", "--load", "10", "--kwp", "4"],
    "inspect stations": ["inspect", THIRD / "stations.nc"],
}


def parameters(function):
    """Each parameter in order, as [name, kind, whether it must be given]."""
    return [
        [p.name, p.kind.name, p.default is p.empty and not p.kind.name.startswith("VAR")]
        for p in inspect.signature(function).parameters.values()
    ]


def members(value):
    return sorted(name for name in dir(value) if not name.startswith("_"))


@cache
def examples():
    """One of each class that the functions hand back."""
    fit = hg.fit(hg.read_stations("onne"))
    classes = {"Model": hg.load_model("fao56"), "Fit": fit, "FittedModel": fit.pooled}
    site = hg.site("Maroua")
    return classes | {
        "Site": site,
        "Place": site.place,
        "Hourly": hg.hourly("Maroua"),
        "OffGrid": hg.offgrid("Maroua", load=10, battery=10),
        "HeliogridError": hg.HeliogridError("Pass --scale 0.1."),
        "HeliogridWarning": hg.HeliogridWarning("Pass --scale 0.1."),
    }


def commands():
    """Each command's number of arguments, and its flags as [takes a value, repeats, required]."""
    found = {}
    for name, command in typer.main.get_command(_application("")).commands.items():
        options = [p for p in command.params if p.param_type_name == "option"]
        found[name] = {
            "arguments": len(command.params) - len(options),
            "flags": {
                flag: [not p.is_flag, p.multiple, p.required] for p in options for flag in p.opts
            },
        }
    return found


def keys(value, path=""):
    """The path of every key in a JSON value, with [] for the items of a list."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    if not isinstance(value, dict):
        return set()
    inner = (keys(item, f"{path}/{name}") for name, item in value.items())
    return {f"{path}/{name}" for name in value}.union(*inner)
