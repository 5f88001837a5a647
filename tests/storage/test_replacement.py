"""An output takes its place with all its parts, and no two outputs take one place."""

import os
import sys
from pathlib import Path

import pytest
import rasterio
from textbook import field_of

import heliogrid as hg
from heliogrid.storage.atomic import atomic_path, together

needs_links = pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")

ZONES = ("export", "h.nc", "--zones", "states", "--region", "cameroon", "-o")
DERIVED = {
    "h.tif": ["h.tif.ovr", "h.tif.aux.xml"],
    "z.shp": ["z.qix", "z.sbn", "z.sbx"],
    "z.gpkg": ["z.gpkg-wal", "z.gpkg-shm"],
}


def level(value):
    return field_of(lambda month, lat, lon: value + 0 * lat)


@pytest.fixture(autouse=True)
def radiation(in_scratch_folder):
    level(18).to_netcdf("h.nc")


def export(value, name):
    zones = {} if name.startswith("h.tif") else {"zones": "states", "region": "cameroon"}
    hg.export(level(value), name, **zones)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("name", DERIVED)
def test_what_other_programs_derived_goes_with_the_old_file(name):
    export(15, name)
    Path("other.qix").touch()
    ours = set(contents())
    for derived in DERIVED[name]:
        Path(derived).write_text("of the old values")
    export(20, name)
    assert set(contents()) == ours


def test_a_gis_sees_the_new_values_when_zoomed_out():
    export(15, "h.tif")
    with rasterio.open("h.tif") as file:
        profile = {**file.profile, "width": 30, "height": 27}
        with rasterio.open("h.tif.ovr", "w", **profile) as overview:
            overview.write(file.read(out_shape=(12, 27, 30)))
    export(20, "h.tif")
    with rasterio.open("h.tif") as file:
        assert file.read(1, out_shape=(27, 30)).mean() == pytest.approx(20)


@pytest.mark.parametrize(
    ("name", "held"),
    [
        *(("z.shp", f"z.{part}") for part in ("shp", "dbf", "cpg", "qix")),
        *(("h.tif", held) for held in ("h.tif", "h.qml", "h.tif.ovr")),
    ],
)
def test_if_one_file_cannot_be_moved_all_stay_as_they_were(name, held, monkeypatch):
    """Windows is simulated: a program opens one of the files just before it is replaced."""
    export(15, name)
    for derived in DERIVED[name]:
        Path(derived).write_text("of the old values")
    before, replace = contents(), Path.replace

    def refusing(source, destination):
        if Path(held).resolve() in (source, destination):
            raise PermissionError(13, "The process cannot access the file")
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", refusing)
    with pytest.raises(hg.HeliogridError, match="open in another program"):
        export(20, name)
    assert contents() == before


def test_an_output_is_made_in_a_folder_like_any_other():
    """A private folder would pass its permissions on to the output, on Windows."""
    Path("ordinary").mkdir()
    with atomic_path("a.txt") as draft:
        assert draft.parent.stat().st_mode == Path("ordinary").stat().st_mode
        draft.touch()


@pytest.mark.parametrize(
    "arguments",
    [
        "fit absent.csv --plot a.png --plot-months a.png",
        "fit absent.csv --plot a.png --plot-residuals folder/../a.png",
        "fit absent.csv --plot-months ~/a.png --plot-residuals ./a.png",
        "geometry -o a.png --plot a.png",
        "compare absent.csv -o a.png --plot a.png",
        "clearsky --lat 4 --lon 9 --date 2024-03-21 -o a.png --plot a.png",
    ],
)
def test_two_outputs_of_one_name_are_refused_before_any_work(arguments, refused, monkeypatch):
    Path("folder").mkdir()
    for home in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(home, str(Path.cwd()))
    refused("two outputs", *arguments.split())


@needs_links
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_two_outputs_that_are_linked(link, refused):
    Path("a.png").touch()
    link("a.png", "b.csv")
    refused("also named a.png", "fit", "onne", "--plot", "a.png", "--table", "b.csv")


@needs_links
def test_side_files_that_land_on_one_file(refused):
    Path("z.dbf").symlink_to("z.shx")
    refused("two outputs", *ZONES, "z.shp")
    Path("h.qml").symlink_to("h.tif")
    refused("two outputs", "export", "h.nc", "-o", "h.tif")


def test_names_that_differ_in_case_are_one_only_where_the_drive_says_so(cli):
    Path("probe").touch()
    drive_ignores_case = Path("PROBE").exists()
    run = cli("fit", "onne", "--plot", "a.svg", "--plot-months", "A.svg")
    assert run.code == (2 if drive_ignores_case else 0)


def test_an_output_inside_another(cli, refused):
    assert cli("geometry", "-o", "g.zarr").code == 0
    refused("inside the other", "geometry", "-o", "g.zarr", "--plot", "g.zarr/g.png")


def test_any_outputs_that_are_written_together_are_kept_apart():
    with pytest.raises(hg.HeliogridError, match="two outputs"), together():
        export(15, "h.tif")
        export(20, "h.tiff")  # whose style is h.qml too
    assert set(contents()) == {"h.nc"}


def test_a_name_that_is_too_long(refused):
    refused("could not be written", "estimate", "onne", "-o", "h" * 300 + ".csv")
