"""Time and peak memory of whole processes, beside their peers (docs/performance.md).

pip install ".[benchmark]"
python benchmarks/speed.py SCRATCH_FOLDER [--repeats 5] [--only PATTERN] [--against 7131fa2]

The folder needs 20 GB. The inputs are kept there for the next run.
"""

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).resolve().parent
HELIOGRID = [str(Path(sys.executable).with_name("heliogrid"))]
PEER = [sys.executable, str(HERE / "peers.py")]
WORKERS = ["--scheduler", "CLUSTER"]
PLAIN = ["--compression", "none"]


def estimate(source, *options):
    return [*HELIOGRID, "estimate", source, "-o", "out.nc", *options]


def heliogrid(*words, output="out.nc"):
    return [*HELIOGRID, *words, "-o", output]


def released(commit, command):
    return [*PEER, "release", commit, *command[len(HELIOGRID) :]]


def zonal(zones):
    return heliogrid("export", "sample.nc", "--zones", zones, "--by", "month", output="out.csv")


DISC, YEAR, MONTHLY = "disc31/*.nc", "disc365/*.nc", ["--aggregate", "month"]
OFF_GRID, TWO_COUNTRIES = ["--load", "10", "--battery", "10"], ["--region", "cameroon,nigeria"]
RUNS = {
    "two countries from 31 discs: heliogrid": estimate(DISC, "--region", "2,1,17,14.5"),
    "two countries from 31 discs: open_mfdataset": [*PEER, "cut", DISC, "out.nc", "zlib"],
    "two countries from 365 discs: heliogrid": estimate(YEAR, "--region", "2,1,17,14.5"),
    "two countries from 365 discs: open_mfdataset": [*PEER, "cut", YEAR, "out.nc", "zlib"],
    "31 discs: heliogrid": estimate(DISC),
    "31 discs: monthly means": estimate(DISC, *MONTHLY),
    "31 discs: mapped model": estimate(DISC, "--model", "cameroon-nigeria"),
    "a year of discs: heliogrid": estimate(YEAR),
    "a year of discs: monthly means": estimate(YEAR, *MONTHLY),
    "tilt, 2 years: heliogrid": heliogrid("tilt", "radiation2.nc"),
    "tilt, 2 years: estimate": estimate("zlib2.nc"),
    "tilt, 2 years: a system": heliogrid("tilt", "radiation2.nc", "--system", "ground"),
    "optimal slope, 810,000 cells: heliogrid": heliogrid("tilt", "fine.nc", "--slope", "optimal"),
    "optimal slope, 810,000 cells: a fixed slope": heliogrid("tilt", "fine.nc"),
    "grid, 400 stations, 5 % missing: heliogrid": heliogrid("grid", "gaps.csv"),
    "grid, 400 stations, 5 % missing: none missing": heliogrid("grid", "whole.csv"),
    "grid, 400 stations, 5 % missing: with a covariate": heliogrid(
        "grid", "gaps.csv", "--covariate", "sample.nc"
    ),
    "8,000 zones: heliogrid": zonal("zones8000.geojson"),
    "8,000 zones: 10 zones": zonal("zones10.geojson"),
    "site: heliogrid": [*HELIOGRID, "site", "Maroua"],
    "a year of hours: heliogrid": heliogrid("hourly", "Maroua", output="out.epw"),
    "a year of hours: importing pvlib alone": [sys.executable, "-c", "import pvlib"],
    "off-grid, one place: heliogrid": [*HELIOGRID, "offgrid", "Douala", *OFF_GRID],
    "off-grid, one place: with its report": heliogrid(
        "offgrid", "Douala", *OFF_GRID, output="out.pdf"
    ),
    "off-grid, two countries: heliogrid": heliogrid("offgrid", *TWO_COUNTRIES, *OFF_GRID),
    "zlib, 4 years: heliogrid": estimate("zlib4.nc"),
    "zlib, 4 years: xarray and dask": [*PEER, "xarray", "zlib4.nc", "out.nc", "zlib"],
    "plain, 10 years: heliogrid": estimate("plain10.nc", *PLAIN),
    "plain, 10 years: xarray and dask": [*PEER, "xarray", "plain10.nc", "out.nc"],
    "plain, 10 years: bare copy": [*PEER, "copy", "plain10.nc", "out.nc"],
    "plain, 30 years: heliogrid": estimate("plain30.nc", *PLAIN),
    "plain, 30 years: bare copy": [*PEER, "copy", "plain30.nc", "out.nc"],
    "10 years to Zarr: two threads": heliogrid("estimate", "zlib10.nc", output="out.zarr"),
    "10 years to Zarr: two workers": heliogrid(
        "estimate", "zlib10.nc", *WORKERS, output="out.zarr"
    ),
    "plain, 2 years: heliogrid": estimate("plain2.nc", *PLAIN),
    "plain, 2 years: pyet": [*PEER, "pyet", "plain2.nc", "out.nc"],
    "plain, 2 years: importing xarray alone": [sys.executable, "-c", "import xarray"],
    "zlib, 10 years: heliogrid": estimate("zlib10.nc"),
    "zlib, 10 years: monthly means": estimate("zlib10.nc", *MONTHLY),
    "zlib, 10 years: climatology": estimate("zlib10.nc", "--aggregate", "climatology"),
    "zlib, 10 years: mapped model": estimate("zlib10.nc", "--model", "cameroon-nigeria"),
    "3,650 files: heliogrid": estimate("days/*.nc"),
    "3,650 files: open_mfdataset": [*PEER, "mfdataset", "days/*.nc", "out.nc", "zlib"],
    "GeoTIFF of 3,650 bands: heliogrid": [*HELIOGRID, "export", "zlib10.nc", "-o", "out.tif"],
    "table of 2 million rows: heliogrid": [*HELIOGRID, "inspect", "rows.csv"],
    "table of 2 million rows: pandas": [
        sys.executable,
        "-c",
        "import pandas; pandas.read_csv('rows.csv', parse_dates=['date'])"
        ".set_index(['station', 'date']).to_xarray()",
    ],
    "calibrate 100 stations: heliogrid": heliogrid("calibrate", "network.csv"),
    "calibrate 100 stations: ea76571": released("ea76571", heliogrid("calibrate", "network.csv")),
    "demo: heliogrid": [*HELIOGRID, "demo"],
    "--help: heliogrid": [*HELIOGRID, "--help"],
}


def measure(command):
    """Seconds, peak MB and the output's MB."""
    for old in Path().glob("out.*"):
        shutil.rmtree(old) if old.is_dir() else old.unlink()
    os.sync()
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    messages = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(messages.decode())
    seconds = time.perf_counter() - start
    return (
        seconds,
        usage.ru_maxrss / 1024,
        sum(p.stat().st_size for p in [*Path().glob("out.*"), *Path().glob("out.*/**/*")]) / 1e6,
    )


@contextmanager
def with_cluster(commands):
    """The commands, with the address of two running workers if any of them asks for that."""
    if not any("CLUSTER" in command for command in commands):
        yield commands
        return
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*PEER, "cluster"], **pipes) as cluster:
        address = cluster.stdout.readline().strip()
        yield [[address if word == "CLUSTER" else word for word in each] for each in commands]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", default="")
    parser.add_argument("--against", help="a release to run each job with too")
    arguments = parser.parse_args()
    arguments.folder.mkdir(exist_ok=True)
    os.chdir(arguments.folder)
    print("| Job | Program | Seconds | Peak MB | Output MB | Time over heliogrid's |")
    print("|---" * 6 + "|")
    jobs = {}
    for name, command in RUNS.items():
        job, program = name.split(": ")
        if re.search(arguments.only, job):
            jobs.setdefault(job, {})[program] = command
    for job, commands in jobs.items():
        if commit := arguments.against:
            commands[commit] = released(commit, next(iter(commands.values())))
        # In a process of its own, since a child's peak memory starts from its parent's.
        words = [word for command in commands.values() for word in command]
        subprocess.run([sys.executable, HERE / "inputs.py", *words], check=True)
        # The programs take turns, so that a slow spell of the machine falls on all of them.
        with with_cluster(commands.values()) as ready:
            rounds = [list(map(measure, ready)) for _ in range(arguments.repeats)]
        medians = [
            [statistics.median(figure) for figure in zip(*runs, strict=True)]
            for runs in zip(*rounds, strict=True)
        ]
        for program, (seconds, peak, size) in zip(commands, medians, strict=True):
            ratio = "" if program == next(iter(commands)) else f"{seconds / medians[0][0]:.2f}"
            print(
                f"| {job} | {program} | {seconds:.2f} | {peak:.0f} | {size:.0f} | {ratio} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
