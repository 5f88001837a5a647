"""Compute lazy variables block by block, here or on a cluster, and hand each block to a writer."""

import os
import uuid
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import dask
import dask.array as da
import dask.threaded
import numpy as np
from dask.base import get_scheduler
from dask.callbacks import Callback
from dask.highlevelgraph import HighLevelGraph
from dask.optimization import cull

from heliogrid.conventions.quality.counts import counts_of, is_counted
from heliogrid.errors import HeliogridError
from heliogrid.writers.grids.fusion import fuse

Progress = Callable[[int, int], None]
Corner = tuple[int, ...]
"""The index, in its array, of a block's first value."""
Encode = Callable[[str, Corner, np.ndarray], Any]

_MOST_THREADS = 4  # each holds a few blocks, so this bounds the memory
_BLOCKS_PER_WORKER = 4  # in a batch
_BATCHES_AHEAD = 1
_MOST_AXES = 4  # by which blocks are grouped: time, two of space, and one more
_CONNECT_SECONDS = 10
_WAIT_FOR_WORKERS_SECONDS = 60

Work = dict[Any, list]
"""The keys of the tasks that write each place's blocks, in the order of the file."""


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
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise HeliogridError(
            f"no dask scheduler answers at '{address}'. Check the address, such as tcp://HOST:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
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
    label = f"write-{uuid.uuid4().hex}"
    graph, work = _with_finishing_tasks(arrays, finish, label)
    report = progress or (lambda done, total: None)
    counts: dict[Any, Counter[str]] = {}
    results = _here(graph, work, report) if local else _elsewhere(graph, work, report, scheduler)
    for key, result in results:
        if key[0] != label:
            counts[key] = result
        elif not local:
            store(result)
    return sum(counts.values(), Counter()) if counts else None


def _with_finishing_tasks(
    arrays: Mapping[str, da.Array], finish: Encode, label: str
) -> tuple[dict, Work]:
    """The arrays' graph, with a task named `label` that calls `finish` on each block.

    Blocks of different arrays at one corner are grouped, since they come from the same input.
    """
    graph = dict(HighLevelGraph.merge(*(array.dask for array in arrays.values())))
    groups = defaultdict(list)
    for name, array in arrays.items():
        starts_by_axis = [np.cumsum([0, *sizes]).tolist() for sizes in array.chunks]
        for index in np.ndindex(array.numblocks):
            corner = tuple(starts[i] for starts, i in zip(starts_by_axis, index, strict=True))
            key = (label, name, *index)
            graph[key] = (partial(finish, name, corner), (array.name, *index))
            padded_corner = (*corner, *[0] * _MOST_AXES)[:_MOST_AXES]
            groups[padded_corner].append(key)
    return graph, dict(sorted(groups.items()))


def as_placed(name: str, corner: Corner, block: np.ndarray) -> tuple:
    """An `encode` that leaves all the work to `store`."""
    return name, corner, block


def _encode_and_store(encode: Encode, store: Callable[[Any], None], *block: Any) -> None:
    store(encode(*block))


def _fused(graph: dict, work: Work) -> tuple[dict, dict[Any, list]]:
    """`fuse` for the keys in `work`, and for the counts of each block of sunshine behind them."""
    tasks, needs = cull(graph, [key for keys in work.values() for key in keys])
    groups, seen = {group: list(keys) for group, keys in work.items()}, set()
    for group, keys in work.items():
        waiting, found = list(keys), []
        while waiting:
            if (key := waiting.pop()) not in seen:
                seen.add(key)
                waiting += needs[key]
                if is_counted(key):
                    found.append(key)
        for key in found:
            counting = (f"counts-{key[0]}", *key[1:])
            tasks[counting], needs[counting] = (counts_of, key), [key]
            groups[group].append(counting)
    return fuse(tasks, needs, groups, f"block-{uuid.uuid4().hex}")


def _by_key(returns: dict[Any, list], results: Any) -> Iterator[tuple[Any, Any]]:
    """Take the results of fused tasks apart, into each original key and its value."""
    for keys, own in zip(returns.values(), results, strict=True):
        yield from zip(keys, own, strict=True)


def _here(graph: dict, work: Work, report: Progress) -> list[tuple[Any, Any]]:
    """Run all the work on this process's threads."""

    def on_task(key: Any, result: Any, tasks: Any, state: Any, worker: Any) -> None:
        stages = ("finished", "ready", "waiting", "running")
        report(len(state["finished"]), sum(len(state[stage]) for stage in stages))

    threads = dask.config.get("num_workers", None) or min(dask.system.CPU_COUNT, _MOST_THREADS)
    # Leaving the pool waits for its threads, so that none writes to a file that is being closed.
    with ThreadPoolExecutor(threads) as pool, Callback(posttask=on_task):
        tasks, returns = _fused(graph, work)
        return list(_by_key(returns, dask.threaded.get(tasks, list(returns), pool=pool)))


def _elsewhere(
    graph: dict, work: Work, report: Progress, scheduler: Any
) -> Iterator[tuple[Any, Any]]:
    """Ask for a few blocks at a time, so that results never pile up in this process.

    A cluster has the next batch before it finishes the last, so that no worker waits for another.
    """
    client: Any = getattr(scheduler, "__self__", None)
    is_cluster = hasattr(client, "nthreads")  # and not one of dask's other local schedulers
    workers = sum(client.nthreads().values()) if is_cluster else os.cpu_count()
    batch_size = _BLOCKS_PER_WORKER * max(workers or 1, 2)
    groups = list(work.items())
    options = {"sync": False} if is_cluster else {}
    asked: deque[tuple[int, dict[Any, list], Any]] = deque()
    try:
        for start in range(0, len(groups), batch_size):
            end = min(start + batch_size, len(groups))
            tasks, returns = _fused(graph, dict(groups[start:end]))
            asked.append((end, returns, scheduler(tasks, list(returns), **options)))
            left_running = _BATCHES_AHEAD if end < len(groups) else 0
            while len(asked) > left_running:
                finished, returns, results = asked[0]
                yield from _by_key(returns, client.gather(results) if is_cluster else results)
                asked.popleft()
                report(finished, len(groups))
    finally:
        if is_cluster and asked:  # none may go on writing to an output that is being removed
            client.cancel([future for *_, futures in asked for future in futures])
