"""The scheduler's share of a cluster's processor time as blocks multiply (docs/performance.md).

python benchmarks/scheduler.py SCRATCH_FOLDER
"""

import os
import shutil
import sys
import time
from pathlib import Path

from distributed import Client
from inputs import made
from speed import with_cluster

import heliogrid as hg
from heliogrid.arrays import blocks


def seconds_used(client):
    """By the scheduler, by the workers and by this process, which lays out the tasks."""
    workers = sum(client.run(time.process_time).values())
    return client.run_on_scheduler(time.process_time), workers, time.process_time()


def main():
    Path(sys.argv[1]).mkdir(exist_ok=True)
    os.chdir(sys.argv[1])
    usual = blocks.BLOCK_VALUES
    print("| Years | Blocks | Seconds | Scheduler's share | Client's share |\n" + "|---" * 5 + "|")
    with with_cluster([["CLUSTER"]]) as [[address]], Client(address) as client:
        # The first run only lets the workers import.
        for run, (years, parts) in enumerate([(1, 1), (1, 1), (10, 1), (10, 10)]):
            blocks.BLOCK_VALUES = usual // parts
            sunshine = hg.open_sunshine(made(f"zlib{years}.nc"))
            start, before = time.perf_counter(), seconds_used(client)
            hg.write(hg.estimate(sunshine), "out.zarr")
            used = [now - then for now, then in zip(seconds_used(client), before, strict=True)]
            if run:
                print(
                    f"| {years} | {sunshine.data.npartitions} | {time.perf_counter() - start:.1f} "
                    f"| {used[0] / sum(used):.1%} | {used[2] / sum(used):.1%} |"
                )
            shutil.rmtree("out.zarr")


if __name__ == "__main__":
    main()
