from operator import add

import dask
import pytest

from heliogrid.writers.grids.fusion import fuse


@pytest.mark.parametrize(("days", "joined"), [(2, True), (10, False)])
def test_sums_are_one_task_only_if_that_holds_few_blocks(days, joined):
    """Two bands each sum the same blocks."""
    tasks = {("day", day): (float, day) for day in range(days)}
    needs = {key: [] for key in tasks}
    for band in "ab":
        for day in range(days):
            needs[band, day] = [("day", day), (band, day - 1)][: 1 + bool(day)]
            tasks[band, day] = (add, *[*needs[band, day], 0][:2])
    fused, returns = fuse(tasks, needs, {band: [(band, days - 1)] for band in "ab"}, "group")
    assert (("a", 0) not in fused) == joined
    assert dask.get(fused, list(returns)) == ((sum(range(days)),),) * 2
