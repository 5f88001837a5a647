"""Compute lazy variables block by block, here or on a cluster, and hand each block to a writer."""

import os
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from operator import itemgetter
from typing import Any

import dask
import dask.array as da
import dask.threaded
import numpy as np
from dask.base import get_scheduler
from dask.callbacks import Callback
from dask.highlevelgraph import HighLevelGraph
from dask.optimization import cull

from heliogrid.errors import HeliogridError
from heliogrid.quality import COUNTED_TASKS

Progress = Callable[[int, int], None]
Encode = Callable[[str, tuple[int, ...], np.ndarray], Any]

_MOST_THREADS = 6  # each holds a few blocks, so this bounds the memory
_BLOCKS_PER_WORKER = 4


@contextmanager
def connected(address: str | None) -> Iterator[None]:
    """Make the scheduler at `address`, if one is given, the one that dask uses."""
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise HeliogridError(
            "--scheduler needs dask.distributed: pip install distributed"
        ) from error
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise HeliogridError(
            f"no dask scheduler answers at '{address}'. Check the address, such as tcp://HOST:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError as error:
            raise HeliogridError(
                f"the scheduler at '{address}' has no workers. Start some."
            ) from error
        yield


def stream(
    arrays: Mapping[str, da.Array],
    encode: Encode,
    store: Callable[[Any], None],
    progress: Progress | None = None,
) -> Counter[str] | None:
    """Call `store(encode(name, corner, block))` for every block of every array, in one pass.

    `encode` runs wherever the block is computed, and `store` in this process. Returns the quality
    counts of the blocks of sunshine that went into the arrays, or None if none did.
    """
    scheduler = get_scheduler()
    local = scheduler in (None, dask.threaded.get)
    finish = partial(_encode_and_store, encode, store) if local else encode
    graph = dict(HighLevelGraph.merge(*(array.dask for array in arrays.values())))
    label, jobs = f"write-{uuid.uuid4().hex}", []
    for name, array in arrays.items():
        corners = [np.cumsum([0, *sizes]).tolist() for sizes in array.chunks]
        for index in np.ndindex(array.numblocks):
            corner = tuple(starts[i] for starts, i in zip(corners, index, strict=True))
            graph[label, name, *index] = (partial(finish, name, corner), (array.name, *index))
            jobs.append((corner, (label, name, *index)))
    keys = [key for _, key in sorted(jobs)]
    report = progress or (lambda done, total: None)
    counts = (
        _here(graph, keys, report) if local else _elsewhere(graph, keys, report, store, scheduler)
    )
    return sum(counts.values(), Counter()) if counts else None


def _encode_and_store(encode: Encode, store: Callable[[Any], None], *block: Any) -> None:
    store(encode(*block))


def _with_counts(graph: dict, keys: list) -> tuple[dict, list]:
    """The tasks that `keys` need, and one more for the counts of each block of sunshine."""
    needed, _ = cull(graph, keys)
    counted = [key for key in needed if isinstance(key, tuple) and key[0].startswith(COUNTED_TASKS)]
    counting = {(f"counts-{key[0]}", *key[1:]): (itemgetter("counts"), key) for key in counted}
    return needed | counting, list(counting)


def _here(graph: dict, keys: list, report: Progress) -> dict[Any, Counter[str]]:
    tasks, counting = _with_counts(graph, keys)

    def on_task(key: Any, result: Any, tasks: Any, state: Any, worker: Any) -> None:
        report(
            len(state["finished"]),
            sum(len(state[k]) for k in ("finished", "ready", "waiting", "running")),
        )

    threads = dask.config.get("num_workers", None) or min(dask.system.CPU_COUNT, _MOST_THREADS)
    # Leaving the pool waits for its threads, so that none writes to a file that is being closed.
    with ThreadPoolExecutor(threads) as pool, Callback(posttask=on_task):
        wanted: Any = [keys, counting]
        _, counts = dask.threaded.get(tasks, wanted, pool=pool)
    return dict(zip(counting, counts, strict=True))


def _elsewhere(
    graph: dict, keys: list, report: Progress, store: Callable[[Any], None], scheduler: Any
) -> dict[Any, Counter[str]]:
    """Ask for a few blocks at a time, so that results never pile up in this process."""
    client: Any = getattr(scheduler, "__self__", None)
    workers = sum(client.nthreads().values()) if hasattr(client, "nthreads") else os.cpu_count()
    size = _BLOCKS_PER_WORKER * max(workers or 1, 2)
    counts: dict[Any, Counter[str]] = {}
    for start in range(0, len(keys), size):
        window = keys[start : start + size]
        tasks, counting = _with_counts(graph, window)
        encoded, found = scheduler(tasks, [window, counting])
        for item in encoded:
            store(item)
        counts.update(zip(counting, found, strict=True))
        report(start + len(window), len(keys))
    return counts
