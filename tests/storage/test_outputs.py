"""No input, no other program's store and no file in use is lost to an output."""

import os
from pathlib import Path
from types import SimpleNamespace

import netCDF4
import pytest
import xarray as xr
from textbook import daily

import heliogrid as hg
from heliogrid.storage import native_names
from heliogrid.storage.scratch import Scratch


@pytest.fixture(autouse=True)
def sun(in_scratch_folder):
    daily(3).to_netcdf("sun.nc")
    daily(3).to_netcdf("other.nc")


def test_an_input_named_by_a_pattern(refused, cli):
    daily(1)[0].drop_vars("time").rename("elevation").assign_attrs(units="m").to_netcdf("dem1.nc")
    refused("replace an input", "grid", "papers", "--elevation", "dem*.nc", "-o", "dem1.nc")
    refused("replace an input", "estimate", "sun.nc", "--model", "oth*.nc", "-o", "other.nc")
    assert [cli("estimate", "su?.nc", "-o", "h.nc").code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    "derive",
    [
        lambda s: s.where(s > 0),
        lambda s: (s * 1).load(),
        lambda s: hg.open_sunshine("other.nc") * 0 + s.variable.chunk(),
    ],
)
@pytest.mark.parametrize("opener", [hg.open_sunshine, lambda p: xr.open_dataarray(p, chunks={})])
def test_the_file_behind_changed_data(opener, derive):
    before = Path("sun.nc").read_bytes()
    result = hg.estimate(derive(opener("sun.nc")), units="h/day")
    for data in (result, result.global_radiation * 1):
        with pytest.raises(hg.HeliogridError, match="replace an input"):
            hg.write(data, Path.cwd() / "sun.nc")
    assert Path("sun.nc").read_bytes() == before


def test_a_file_that_was_read_for_something_else_may_be_replaced():
    held = hg.open_sunshine("other.nc")
    hg.write(hg.estimate(hg.open_sunshine("sun.nc")), "other.nc")
    assert held.size and "global_radiation" in xr.load_dataset("other.nc")


@pytest.mark.parametrize("version", [2, 3])
def test_only_our_own_store_is_replaced(version, refused, cli):
    daily(2).to_zarr("other.zarr", zarr_format=version, consolidated=False)
    refused("did not write", "estimate", "sun.nc", "-o", "other.zarr")
    assert [cli("estimate", "sun.nc", "-o", "h.zarr").code for _ in range(2)] == [0, 0]


def test_abandoned_partial_folders_are_removed_and_those_in_use_are_not():
    living, dead = Scratch(Path()), Scratch(Path())
    dead._lock.close()  # as the system does for a process that is killed
    old = Path(".heliogrid-partial-old")
    old.mkdir()
    os.utime(old, (0, 0))
    hg.write(hg.estimate(daily(2)), "h.nc")
    assert [path.name for path in Path().glob(".heliogrid*")] == [living.folder.name]
    living.close()


@pytest.mark.parametrize("method", ["open", "replace"])
def test_an_output_that_another_program_holds(method, monkeypatch, refused):
    """Windows is simulated: it refuses to open such a file for writing, or to replace it."""
    Path("h.nc").write_text("precious")
    usual = getattr(Path, method)

    def held(path, *arguments, **options):
        if (path.name, *arguments) == ("h.nc", "r+b") or method == "replace":
            raise PermissionError(13, "The process cannot access the file")
        return usual(path, *arguments, **options)

    monkeypatch.setattr(Path, method, held)
    refused("open in another program", "estimate", "sun.nc", "-o", "h.nc")
    assert Path("h.nc").read_text() == "precious"


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_accents_never_reach_the_netcdf_library(kind, monkeypatch, cli):
    """Windows is simulated: there the library cannot open such a name."""
    folder = Path("Données de Yaoundé")
    folder.mkdir()
    daily(3).to_netcdf("plain.nc", format=kind)
    Path("plain.nc").rename(folder / "été.nc")
    names = []

    def opened(name, *arguments, **options):
        names.append(str(name))
        return netCDF4.Dataset(name, *arguments, **options)

    library = SimpleNamespace(**{**vars(netCDF4), "Dataset": opened})
    monkeypatch.setattr(native_names, "ACCENTS_FAIL", True)
    for side in ("readers", "writers"):
        monkeypatch.setattr(f"heliogrid.{side}.grids.netcdf.netCDF4", library)
    run = cli("estimate", folder / "été.nc", "-o", folder / "résultat.nc")
    assert run.code == 0, run.err
    assert len(names) > 2 and "".join(names).isascii()
    expected = hg.estimate(daily(3)).global_radiation.variable
    written = xr.load_dataset((folder / "résultat.nc").rename("plain.nc"))
    xr.testing.assert_allclose(written.global_radiation.variable, expected)
