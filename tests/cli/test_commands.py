import json
from pathlib import Path

import numpy as np
import pandas as pd
import processes
import pytest
import xarray as xr
from textbook import LAT, daily, sun

import heliogrid as hg

COMMANDS = [
    "demo",
    "models",
    "geometry",
    "inspect",
    "estimate",
    "fit",
    "compare",
    "grid",
    "calibrate",
    "map",
    "export",
    "tilt",
    "clearsky",
]


@pytest.fixture(autouse=True)
def sunshine(in_scratch_folder):
    daily().to_netcdf("sun.nc")


@pytest.mark.parametrize("command", COMMANDS)
def test_help(cli, command):
    run = cli(command, "--help")
    assert (run.code, run.out.split()[:3]) == (0, ["Usage:", "heliogrid", command])


def test_help_has_headings_and_whole_summaries(cli):
    headings = [line for line in cli("estimate", "--help").out.splitlines() if line.endswith(":")]
    assert {"Model:", "Reading:", "Reading grids:", "Reading tables:", "Writing:"} <= set(headings)
    assert "..." not in cli("--help").out.partition("Commands:")[2]


def test_a_table_is_also_written_as_a_workbook(cli):
    Path("t.csv").write_text("station,lat,month,sunshine\n=Yaoundé,3.9,1,5\n", encoding="utf-8")
    for name in ("out.csv", "out.xlsx"):
        assert cli("estimate", "t.csv", "-o", name).code == 0
    sheet, text = pd.read_excel("out.xlsx"), pd.read_csv("out.csv")
    assert sheet.station.tolist() == ["=Yaoundé"]
    pd.testing.assert_frame_equal(sheet.iloc[:, 1:], text.iloc[:, 1:])


def test_help_loads_nothing_heavy():
    check = "import sys, heliogrid.cli; print({'numpy', 'xarray', 'pandas'} & set(sys.modules))"
    assert processes.run_python("-c", check).out == "set()\n"


def test_demo_writes_the_whole_set(cli, cf_problems):
    run = cli("demo", "out")
    assert run.code == 0
    assert {*map(Path, run.out.split()), Path("out/radiation.qml")} == set(Path("out").iterdir())
    assert Path("out/interval.png").exists()
    assert {path.suffix for path in Path("out").iterdir()} == {
        ".nc",
        ".png",
        ".tif",
        ".qml",
        ".html",
        ".gpkg",
        ".csv",
    }
    states = pd.read_csv("out/states.csv", index_col="zone")
    assert len(states) == 47 and 20 < states["mean"]["Sokoto"] < 24
    assert states["mean"]["Rivers"] == pytest.approx(14.6, abs=1)  # measured at Port Harcourt
    assert cf_problems("out/radiation.nc") == []


def test_models(cli):
    listed = {row["model"]: row for row in json.loads(cli("models", "--json").out)}
    assert listed["fao56"]["formula"] == "K = 0.25 + 0.5 s"
    assert "0.22 to 0.55" in listed["bertoua-cubic"]["valid"]
    assert "Dogniaux and Lemoine" in cli("models").out


def test_geometry(cli):
    assert (
        cli(
            "geometry",
            "--region",
            "5,3,15,13",
            "--resolution",
            0.5,
            "-o",
            "g.nc",
            "--plot",
            "g.png",
        ).code
        == 0
    )
    np.testing.assert_allclose(xr.load_dataset("g.nc").day_length[9], sun(LAT, 10)[1])
    assert Path("g.png").read_bytes().startswith(b"\x89PNG")


def test_estimate_with_everything(cli):
    options = (
        "--coefficients",
        "-0.1,0.9",
        "--region",
        "8,4,10,6",
        "--start",
        "2020",
        "--end",
        "2020-01-05",
    )
    assert (
        cli(
            "estimate",
            "sun.nc",
            *options,
            "--include",
            "clearness_index,sunshine_fraction",
            "-o",
            "h.nc",
        ).code
        == 0
    )
    found = xr.load_dataset("h.nc")
    assert found.global_radiation.shape == (5, 4, 4)
    np.testing.assert_allclose(
        found.clearness_index, np.maximum(0.9 * found.sunshine_fraction - 0.1, 0), atol=1e-6
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("estimate none.nc -o h.nc", "none.nc: no such file"),
        ("estimate sun.nc --region peru -o h.nc", "outside the data"),
        ("estimate sun.nc --region camerun -o h.nc", "Did you mean 'Cameroon'"),
        ("estimate sun.nc --model tiwary -o h.nc", "Did you mean 'tiwari'"),
        ("estimate sun.nc --coefficients 0.2 -o h.nc", "two to four"),
        ("estimate sun.nc --model page --coefficients 0.2,0.5 -o h.nc", "one or the other"),
        ("estimate sun.nc --lat 5 -o h.nc", "does not apply"),
        ("estimate sun.nc -o nowhere/h.nc", "no folder"),
        ("estimate sun.nc -o sun.nc", "replace an input"),
        ("estimate sun.nc -o h.txt", ".nc"),
        ("estimate onne -o h.tif", ".csv"),
        ("estimate sun.nc --scale 10 -o h.nc", "longer than the day"),
        ("map sun.nc --variable rain -o m.png", "Choose --variable"),
        ("map sun.nc -o m.gif", ".png"),
        ("map sun.nc --region peru -o m.png", "outside the data"),
        ("fit onne --plot nowhere/f.png -o f.json", "no folder"),
        ("fit cameroon-cities", "radiation"),
        ("fit sun.nc", "not a table"),
        ("demo sun.nc", "cannot make this folder"),
    ],
)
def test_bad_requests(refused, arguments, cause):
    refused(cause, *arguments.split())


@pytest.mark.huge
def test_too_fine_a_resolution(refused):
    for command in ("geometry", "clearsky --region nigeria --date 2020", "grid cameroon-cities"):
        refused("limit of 100,000,000", *command.split(), "--resolution", "0.000001", "-o", "g.nc")


@pytest.mark.parametrize(
    "command", ["estimate -o h.nc", "inspect", "map -o h.png", "export -o h.tif", "tilt -o h.nc"]
)
@pytest.mark.parametrize("fault", ["empty", "truncated", "classic truncated", "text", "no grid"])
def test_bad_files(refused, command, fault):
    if fault == "classic truncated":
        daily().to_netcdf("sun.nc", format="NETCDF3_64BIT")
    content = Path("sun.nc").read_bytes()
    Path("bad.nc").write_bytes(
        {"empty": b"", "text": b"<html>404</html>"}.get(fault, content[: len(content) // 2])
    )
    if fault == "no grid":
        xr.Dataset({"sunshine": ("n", [1.0], {"units": "h"})}).to_netcdf("bad.nc")
    refused("bad.nc: ", *command.split(), "bad.nc")


def test_seasons_are_tilted_with_a_warning_and_give_no_site(cli, refused):
    hg.write(hg.aggregate(hg.estimate(hg.sample_grid()), "season"), "h.nc")
    done = cli("tilt", "h.nc", "-o", "t.nc")
    assert done.code == 0 and "equally clear" in done.err
    refused("days or months", "site", "Kano", "--input", "h.nc")


def test_a_latitude_beyond_the_pole(refused):
    daily(lat=LAT + 85).to_netcdf("bad.nc")
    refused("beyond 90", "estimate", "bad.nc", "-o", "h.nc")


def test_the_library_never_replaces_what_it_is_reading():
    with pytest.raises(hg.HeliogridError, match="replace an input"):
        hg.write(hg.estimate(hg.open_sunshine("sun.nc")), "sun.nc")
