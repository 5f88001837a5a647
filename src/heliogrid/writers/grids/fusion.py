"""Make one task of the dozen small ones that a block takes, from reading to writing.

Passing them between threads one by one costs more than their arithmetic. dask's own fusion joins
only chains, and a block's tasks form a diamond: its geometry feeds several variables.
"""

from collections import Counter
from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

from dask.core import get

_SHARED = object()
_LARGEST = 64  # tasks: a mean over years must stay in parts, so that threads can share it
_MOST_HELD = 2  # blocks of one array: a task that waits for more keeps them all in memory


def fuse(
    tasks: Mapping[Any, Any], needs: Mapping[Any, Any], groups: Mapping[Hashable, list], label: str
) -> tuple[dict, dict[Any, list]]:
    """A graph with one task for each group of wanted keys, and the keys that each one returns.

    `needs` gives each task's dependencies. What several groups need stays outside them all.
    """
    owners: dict[Any, Any] = {}
    for group, wanted in groups.items():
        waiting = [(key, group) for key in wanted]
        while waiting:
            key, owner = waiting.pop()
            if key in owners and owners[key] in (owner, _SHARED):
                continue
            owners[key] = owner = _SHARED if key in owners else owner
            waiting += [(need, owner) for need in needs[key]]
    members: dict[Any, list] = {group: [] for group in (*groups, _SHARED)}
    for key, owner in owners.items():
        members[owner].append(key)

    fused, returns = {key: tasks[key] for key in members[_SHARED]}, {}
    for number, (group, wanted) in enumerate(groups.items()):
        own = {key: tasks[key] for key in members[group]}
        outside = list({*wanted, *(need for key in own for need in needs[key])} - own.keys())
        held = max(Counter(key[0] for key in outside if isinstance(key, tuple)).values(), default=0)
        if len(own) > _LARGEST or held > _MOST_HELD:
            fused |= own
            own, outside = {}, wanted
        fused[label, number] = (partial(_run, own, wanted, outside), *outside)
        returns[label, number] = wanted
    return fused, returns


def _run(tasks: dict, wanted: list, outside: list, *values: Any) -> tuple:
    given = {key: (partial(_identity, value),) for key, value in zip(outside, values, strict=True)}
    return get(tasks | given, wanted)


def _identity(value: Any) -> Any:
    return value
