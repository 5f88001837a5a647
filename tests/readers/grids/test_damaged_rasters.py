"""A raster that is cut short or damaged is refused, and never hangs or is read askew."""

import gzip
from pathlib import Path

import numpy as np
import processes
import pytest
from textbook import field_of

import heliogrid as hg

# Whole numbers, so that GDAL searches the file to its end for a decimal point.
HOURS = np.random.default_rng(0).integers(1500, 2500, (300, 200))
HEADER = b"ncols 200\nnrows 300\nxllcorner 5\nyllcorner 2\ncellsize 0.02\nNODATA_value -999\n"
ROWS = [" ".join(map(str, row)).encode() + b"\n" for row in HOURS]
TEXT = HEADER + b"".join(ROWS)
PACKED = gzip.compress(TEXT)
READING = {"units": "h/year", "date": "2015", "crs": "EPSG:4326"}

# In a child, because the hang would be in compiled code, which no signal stops.
OPEN_EACH = f"""
import sys, heliogrid as hg
for name in sys.argv[1:]:
    try:
        hg.open_sunshine(name, region=(5, 7, 9, 8), **{READING}).load()
        print("read")
    except hg.HeliogridError as error:
        print(error)
"""


def zeroed(content, size):
    middle = len(content) // 2
    return content[:middle] + bytes(size) + content[middle + size :]


def test_ascii_grids():
    cut, damaged = "it is cut short", "it is damaged"
    lacking = "it is damaged or cut short: it holds"
    files = {
        "half.asc.gz": (PACKED[: len(PACKED) // 2], cut),
        "start.asc.gz": (PACKED[:30], cut),
        "no_checksum.asc.gz": (PACKED[:-8], cut),
        "wrong_checksum.asc.gz": (PACKED[:-8] + bytes(4) + PACKED[-4:], damaged),
        "cut_then_packed.asc.gz": (gzip.compress(TEXT[: len(TEXT) // 2]), lacking),
        "half.asc": (TEXT[: len(TEXT) // 2], lacking),
        "hole.asc": (zeroed(TEXT, 4096), lacking),
        "lost_row.asc": (HEADER + b"".join(ROWS[1:]), f"{lacking} 59,800 values for 300 rows"),
    }
    for name, (content, _) in files.items():
        Path(name).write_bytes(content)
    messages = processes.run_python("-c", OPEN_EACH, *files, timeout=120).out.splitlines()
    for message, (name, (_, cause)) in zip(messages, files.items(), strict=True):
        assert message.startswith(f"{name}: {cause}")


def test_the_german_sample_cut_short(shared):
    whole = shared / "native/grids_germany_annual_sunshine_duration_201517.asc.gz"
    Path("sun.asc.gz").write_bytes(whole.read_bytes()[:200_000])
    command = ("estimate", "sun.asc.gz", "--crs", "EPSG:31467", "-o", "h.nc")
    done = processes.run_python("-m", "heliogrid", *command, check=False, timeout=120)
    assert done.code == 2
    assert done.err == "error: sun.asc.gz: it is cut short. Download or copy it again.\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        pytest.param("sun.asc.gz", PACKED, id="packed"),
        pytest.param("sun.asc", PACKED, id="packed under a plain name"),
        pytest.param("sun.asc.gz", TEXT, id="unpacked by a browser"),
        pytest.param("sun.asc.gz", gzip.compress(TEXT[:999]) + gzip.compress(TEXT[999:]), id="two"),
        pytest.param("sun.asc", TEXT.replace(b"\n", b"\r\n") + b"\x1a", id="from DOS"),
        pytest.param("sun.asc", HEADER + b"\t".join(TEXT.split()[12:]), id="one line, no end"),
    ],
)
def test_whole_ascii_grids_are_read(name, content):
    Path(name).write_bytes(content)
    hours_a_day = hg.open_sunshine(name, **READING).squeeze()
    np.testing.assert_allclose(hours_a_day, HOURS[::-1] / 365, rtol=1e-6)


@pytest.mark.parametrize(
    "damage", [lambda b: b[:100], lambda b: b[: len(b) // 2], lambda b: zeroed(b, 4096)]
)
def test_compressed_geotiffs(damage, refused):
    hg.export(field_of(lambda month, lat, lon: 18 + np.sin(month * lat * lon)), "h.tif")
    Path("h.tif").write_bytes(damage(Path("h.tif").read_bytes()))
    refused("h.tif: it is damaged or cut short", "export", "h.tif", "-o", "copy.tif")
