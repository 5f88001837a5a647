"""In every format, a write that fails gives one line and exit 2, and leaves the old file."""

import json
import os
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import processes
import pytest
import shapely
from storage import short_of_room
from textbook import daily, field_of

import heliogrid as hg
from heliogrid.storage.atomic import atomic_path
from heliogrid.writers.gis.vectors import write_layers

needs_ulimit = pytest.mark.skipif(sys.platform == "win32", reason="Windows limits no file's size")

ZONES = "export h.nc --zones states --region cameroon -o out/zones"
COMMANDS = {
    "grids": [
        "estimate sun.nc -o out/lazy.nc",
        "estimate sun.nc --compression none -o out/lazy.nc",
        "estimate onne -o out/loaded.nc",
        "estimate onne --compression none -o out/loaded.nc",
        "estimate sun.nc -o out/lazy.zarr",
        "estimate onne -o out/loaded.zarr",
        "export h.nc -o out/h.tif",
        "export h.nc --region 8,8,9,9 --by annual -o out/smaller_than_its_style.tif",
    ],
    "vectors and tables": [
        *(f"{ZONES}.{suffix}" for suffix in ("gpkg", "geojson", "shp", "csv", "tex", "md")),
        "export h.nc --contours -o out/two_layers.gpkg",
        "export h.nc --points sites.csv -o out/mostly_fields.shp",
        "export h.nc --points sites.csv -o out/sites.xlsx",
    ],
    "models, figures and reports": [
        *(f"fit onne -o out/fit.json --plot out/fit.{suffix}" for suffix in ("png", "pdf", "svg")),
        "fit onne -o out/fit.json",
        "geometry --resolution 1 -o out/geometry.nc --plot out/geometry.svg",
        "hourly Maroua -o out/hours.epw",
        "hourly Maroua -o out/homer.txt",
        "site Maroua -o out/report.pdf",
        "atlas h.nc --region kano -o out/atlas.html",
    ],
}


@pytest.fixture(autouse=True)
def inputs(in_scratch_folder):
    daily(8, lat=np.arange(150) / 10, lon=np.arange(130) / 10).to_netcdf("sun.nc")
    field_of(lambda month, lat, lon: 15 + lat / 3 + np.sin(month * lon)).to_netcdf("h.nc")
    sites = {"station": list("abcdefghijklmnopqrst"), "lat": np.linspace(3, 12, 20), "lon": 12}
    pd.DataFrame(sites).to_csv("sites.csv", index=False)


@needs_ulimit
@pytest.mark.parametrize("group", COMMANDS)
def test_with_too_little_room(group):
    done = processes.run_python(short_of_room.__file__, *COMMANDS[group])
    runs = [json.loads(line) for line in done.out.splitlines()]
    printed = done.err.split(short_of_room.NEXT_RUN)[1:]
    assert {run["command"] for run in runs} == set(COMMANDS[group])
    for run, err in zip(runs, printed, strict=True):
        if run["limit"] is None:
            assert run["code"] == 0, (run, err)
            usual = err.splitlines()  # any warnings about the input
            continue
        assert run["code"] == 2 and run["kept"], (run, err)
        news = "\n".join(line for line in err.splitlines() if line not in usual)
        assert re.fullmatch(r"error: out/\S+: could not be written \(.+\)\..+", news), (run, err)
        # The limit on the copy is lifted before the disk is asked, so GDAL's own words stand there.
        assert "(File too large)" in news or "copy" in run["limit"], (run, err)


@needs_ulimit
def test_the_demo_keeps_all_its_old_files_if_one_cannot_be_written(sample):
    Path("out").mkdir()
    Path("out/sunshine.nc").write_text("precious")
    # There is room for the first file, which is a copy of the sample, but not for the next.
    limit = f"resource.setrlimit(resource.RLIMIT_FSIZE, ({sample.stat().st_size},) * 2)"
    program = f"import resource, heliogrid.cli; {limit}; heliogrid.cli.main()"
    done = processes.run_python("-B", "-c", program, "demo", "out", check=False)
    assert done.code == 2
    assert re.fullmatch(r"error: out/radiation.nc: could not be written .*\n", done.err)
    assert [path.read_text() for path in Path("out").iterdir()] == ["precious"]


@needs_ulimit
def test_results_that_are_sent_to_a_file():
    program = (
        "import os, resource, heliogrid.cli; os.dup2(os.open('models.txt', os.O_WRONLY), 1);"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)); heliogrid.cli.main()"
    )
    Path("models.txt").touch()
    done = processes.run_python("-B", "-c", program, "models", check=False)
    assert done.code == 2
    assert re.fullmatch(r"error: standard output: could not be written .*\n", done.err)


def test_a_draft_that_a_library_leaves_open_gives_its_space_back():
    with pytest.raises(hg.HeliogridError), atomic_path("a.nc") as draft:
        left_open = draft.open("wb", buffering=0)
        left_open.write(bytes(1000))
        raise OSError("HDF error")
    with left_open:
        assert os.fstat(left_open.fileno()).st_size == 0


def test_an_error_that_is_not_about_writing_is_not_called_one(monkeypatch):
    monkeypatch.setattr(pd.DataFrame, "to_csv", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        hg.write(hg.estimate("onne"), "h.csv")
    assert not list(Path().glob(".heliogrid*"))


@pytest.mark.parametrize("name", ["z.gpkg", "z.geojson", "z.shp", "Z.SHP"])
@pytest.mark.parametrize(
    "shapes", [[], [None], [shapely.Polygon(), None, shapely.box(179, 0, 181, 1)]]
)
def test_a_layer_with_missing_shapes_is_not_taken_for_a_failed_write(name, shapes):
    frame = pd.DataFrame({"mean": np.full(len(shapes), np.nan), "geometry": shapes})
    write_layers({"zones": frame}, name, [])
    assert Path(name).exists()
