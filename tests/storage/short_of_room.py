"""A program that runs commands with too little room for their outputs. See test_failed_writes.py.

Each argument is a command that writes into the folder `out`. It is run once in full, and then
under limits on the size of a file: tiny, half of what it needs, and just short. One process does
it all, which saves starting dozens and shows that a failure does no harm to the next write.
"""

import contextlib
import gc
import io
import json
import shutil
import sys
import zipfile
from pathlib import Path

import rasterio.shutil

from heliogrid.cli import main

sys.path.insert(0, str(Path(__file__).parent.parent))
from processes import file_size_limit

OUT = Path("out")
NEXT_RUN = "-- next run --\n"
# The size of a compressed file varies by a few bytes with the time of day that it holds.
LAST_BYTES = 20


def run(command, limit):
    """The exit code. Standard error is left alone, since compiled libraries print there too."""
    try:
        with contextlib.redirect_stdout(io.StringIO()), limit:
            main(command.split())
    except SystemExit as stop:
        return stop.code or 0
    finally:
        gc.collect()  # so that whatever a library has left open complains now


def contents():
    files = {path: path.is_file() and path.read_bytes() for path in OUT.rglob("*")}
    return {path: (content, path.stat().st_mtime_ns) for path, content in files.items()}


def limits():
    """Each way of running short for what is now in `out`."""
    largest = max(path.stat().st_size for path in OUT.rglob("*") if path.is_file())
    yield "tiny", file_size_limit(10)
    yield "half", file_size_limit(largest // 2)
    yield "last bytes", file_size_limit(largest - LAST_BYTES)
    for book in OUT.glob("*.xlsx"):
        with zipfile.ZipFile(book) as archive:
            sheet = archive.getinfo("xl/worksheets/sheet1.xml").file_size
        yield "last bytes of the unpacked sheet", file_size_limit(sheet - LAST_BYTES)
    for raster in OUT.glob("*.tif"):
        yield "last byte of the compressed copy", while_copying(raster.stat().st_size - 1)


@contextlib.contextmanager
def while_copying(size):
    """A disk that has room for the plain GeoTIFF, and fills as GDAL compresses it."""
    copy = rasterio.shutil.copy
    rasterio.shutil.copy = file_size_limit(size)(copy)
    try:
        yield
    finally:
        rasterio.shutil.copy = copy


def attempt(command, name, limit):
    print(NEXT_RUN, end="", file=sys.stderr, flush=True)
    before = contents()
    code = run(command, limit)
    outcome = {"command": command, "limit": name, "code": code, "kept": contents() == before}
    print(json.dumps(outcome), flush=True)


if __name__ == "__main__":
    for command in sys.argv[1:]:
        shutil.rmtree(OUT, ignore_errors=True)
        OUT.mkdir()
        attempt(command, None, contextlib.nullcontext())
        for name, limit in list(limits()):
            attempt(command, name, limit)
