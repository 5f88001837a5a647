"""A mend is stated once, and each caller reads it in their own words."""

import ast
import pickle
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT
from promises.surface import commands
from textbook import daily, normals

import heliogrid as hg
from heliogrid.errors.wording import in_flags, in_python, mends_in


@pytest.fixture(autouse=True)
def as_in_a_notebook(mends_as_stated):
    with in_flags(False):
        yield


def test_a_mend_is_a_keyword_in_python_and_a_flag_on_the_command_line(refused):
    tenths = (daily() * 10).rename("sunshine")
    tenths.to_netcdf("sun.nc")
    refused("--scale 0.1", "estimate", "sun.nc", "-o", "h.nc")
    for source in (tenths, "sun.nc"):
        with pytest.raises(hg.HeliogridError, match=r"fit scale=0\.1 for tenths") as caught:
            hg.estimate(source)
        assert "--" not in str(caught.value)
        mended = hg.estimate(source, **dict(caught.value.mends[:1]))
        np.testing.assert_allclose(
            mended.global_radiation, hg.estimate(daily()).global_radiation, rtol=1e-5
        )
    assert pickle.loads(pickle.dumps(caught.value)).statement == caught.value.statement


def test_a_keyword_that_the_function_lacks_is_named_with_the_reader_that_has_it():
    frame = pd.DataFrame({"month": range(1, 13), "sunshine": 6.5, "radiation": 5.2})
    with pytest.raises(hg.HeliogridError, match=re.escape("Pass read_stations(…, lat=…)")):
        hg.estimate(frame)
    with pytest.raises(hg.HeliogridError, match=re.escape("Pass `lat`")):
        hg.read_stations(frame)
    in_kwh = hg.estimate(daily()).global_radiation.drop_attrs().assign_attrs(units="MJ/m2") / 3.6
    with pytest.raises(hg.HeliogridError, match=r"open_radiation\(…, radiation_units='kWh/m2'\)"):
        hg.tilt(in_kwh)


def test_a_warning_points_at_the_callers_line():
    hours = daily()
    hours[0, 0, 0] = -1
    with pytest.warns(hg.HeliogridWarning) as caught:
        hg.estimate(hours)
        hg.stats("onne")
    assert len(caught) > 1 and {each.filename for each in caught} == {__file__}


@pytest.mark.parametrize(
    ("statement", "mends"),
    [
        ("Pass --scale 0.1.", [("scale", 0.1)]),
        ("Pass --units h/day, with --scale 0.1 for tenths.", [("units", "h/day"), ("scale", 0.1)]),
        ("Pass --units h.mm if so, or --units %.", [("units", "h.mm"), ("units", "%")]),
        ("--by 'week' is not annual. Use --by month.", [("by", None), ("by", "month")]),
        ("Name it with --column lat=NAME.", [("columns", {"lat": "NAME"})]),
        ("--region does not apply; --period is for grids", [("region", None), ("period", None)]),
        ("Pass --from cloud, or --date 2015.", [("derive_from", "cloud"), ("date", "2015")]),
        ("Pass --radiation-units 'J m-2/1h'.", [("radiation_units", "J m-2/1h")]),
        ("The file a--b.nc has 3-6 h steps.", []),
    ],
)
def test_mends_are_data(statement, mends):
    assert mends_in(statement) == mends


def test_a_command_becomes_its_function():
    assert in_python("Use `heliogrid grid`.") == "Use `grid_stations`."
    assert in_python("`heliogrid export --zones states`") == "`export(…, zones='states')`"


def test_every_option_that_the_library_names_is_a_flag_and_a_keyword():
    flags = {flag for command in commands().values() for flag in command["flags"]}
    source = ROOT / "src" / "heliogrid"
    for path in source.rglob("*.py"):
        if path.relative_to(source).parts[0] in ("cli", "errors"):
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            text = node.value if isinstance(node, ast.Constant) else None
            named = re.sub(r"`heliogrid [^`]*`", "", text) if isinstance(text, str) else ""
            for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]+", named):
                assert flag in flags and "--" not in in_python(flag), (path.name, flag)


def faulty_inputs():
    """Sunshine and radiation, each with one thing that its reader must be told."""
    light = hg.estimate(normals()).global_radiation.compute().drop_attrs()
    for name, field, units in (("sunshine", normals(), "h/day"), ("radiation", light, "MJ/m2")):
        field = field.rename(name).assign_attrs(units=units)
        faults = {
            "tenths": (field * 10).assign_attrs(units=units),
            "unknown_units": field.assign_attrs(units="furlongs"),
            "undated": field.isel(month=0, drop=True).assign_attrs(
                units=units.removesuffix("/day")
            ),
            "unplaced": field.rename(lat="y", lon="x").assign_coords(y=field.lat.values * 1e5),
            "twice": xr.Dataset({f"{name}{n}": field.assign_attrs(long_name=name) for n in "12"}),
        }
        for fault, data in faults.items():
            data.to_netcdf(f"{name}_{fault}.nc")
            yield f"{name}_{fault}.nc"
        rows = pd.DataFrame({"month": range(1, 13), "lat": 9, name: field[:, 0, 0]})
        for fault, frame in {
            "tenths": rows.assign(**{name: rows[name] * 10}),
            "unplaced": rows.drop(columns="lat"),
            "undated": rows.drop(columns="month"),
        }.items():
            frame.to_csv(f"{name}_{fault}.csv", index=False)
            yield f"{name}_{fault}.csv"


@pytest.mark.parametrize(
    "command",
    [
        *("inspect", "fit", "compare", "estimate -o h.nc", "grid -o g.nc", "calibrate -o m.nc"),
        *("stats -o s.nc", "tilt -o t.nc", "map -o m.png", "export -o e.tif", "atlas -o a.html"),
        *("site 9,9 --input", "hourly 9,9 -o h.csv --input", "offgrid 9,9 --load 5 --input"),
    ],
)
def test_a_refusal_names_only_options_that_its_command_has(cli, command):
    """The fixture checks each message."""
    codes = [cli(*command.split(), name).code for name in faulty_inputs()]
    assert set(codes) <= {0, 2} and codes.count(2) > 6
