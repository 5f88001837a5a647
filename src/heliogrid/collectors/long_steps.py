"""Tilting means of seasons or years, by way of the months that they span.

A plane's gain depends on the month, and such a mean does not say how its months differed. So
each month is given the clearness index of the whole step, and the tilted months are averaged.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import xarray as xr

from heliogrid.conventions import Interpreted
from heliogrid.conventions.interpretation import as_year
from heliogrid.conventions.quantities.variables import GLOBAL, bounds_of
from heliogrid.conventions.time.calendars import month_of, month_start
from heliogrid.conventions.time.periods import WHOLE_YEAR, Periods
from heliogrid.errors import warn
from heliogrid.means.series import mean_of_groups
from heliogrid.readers.records import as_record, is_annual
from heliogrid.sun.geometry import H0
from heliogrid.sun.sampling import limits_of

_NO_SUN = 1e-6  # MJ m-2 day-1: in a season of polar night, H and H0 are both nothing


def has_long_steps(found: Interpreted) -> bool:
    """Whether it holds seasons or years, or is an estimate that was averaged over all its time."""
    if found.timing is None:
        return "model_name" in found.provenance
    return found.timing.step in ("season", "year")


def by_way_of_months(found: Interpreted, tilt: Callable[[xr.Dataset], xr.Dataset]) -> xr.Dataset:
    """`tilt` of the months within each step, averaged back onto the steps."""
    _warn_of_assumption(found)
    steps = as_year(found) if found.timing is None else found
    time = steps.periods.name
    steps = steps if steps.time.ndim else steps.holding(steps.field.expand_dims(time))
    months, step_of_month = _months_within(steps.periods)

    tilted = tilt(_equally_clear(steps, months, step_of_month))
    means = mean_of_groups(tilted, months, step_of_month, months.days, steps.periods.days)
    if found.timing is None:
        return _undated(means.squeeze("time"), found)
    means = means if time == "time" else means.rename_dims(time=time)
    means = steps.periods.label_dataset(means.assign_coords({time: steps.time}))
    return means if found.time.ndim else means.squeeze(time)


def _warn_of_assumption(found: Interpreted) -> None:
    step = "year" if found.timing is None else found.timing.step
    undated = found.timing is None and not is_annual(found)
    what = (
        "it has no dates, and is taken for a year's mean, which" if undated else f"a {step}'s mean"
    )
    warn(
        f"{what} has no months. They are all taken to be equally clear, which can misjudge a "
        "slope's gain by several percent. To be exact, tilt the days or months first."
    )


def _months_within(periods: Periods) -> tuple[Periods, np.ndarray]:
    """The months of every step, and which step each belongs to."""
    first, after = (month_of(e, periods.calendar) for e in (periods.once.start, periods.once.end))
    numbers = np.concatenate([np.arange(*span) for span in zip(first, after, strict=True)])
    start, end = (month_start(numbers + later, periods.calendar) for later in (0, 1))
    step_of_month = np.repeat(np.arange(len(periods)), after - first)
    return Periods("time", start, end, periods.calendar), step_of_month


def _equally_clear(steps: Interpreted, months: Periods, step_of_month: np.ndarray) -> xr.Dataset:
    """A record of months, each with the clearness index of its step."""
    time = steps.periods.name
    record = as_record(steps)
    record = record.drop_vars([name for name, coord in record.coords.items() if time in coord.dims])
    above = limits_of(steps, H0).isel({time: step_of_month})
    clearness = record.isel({time: step_of_month})
    names = [name for name in (GLOBAL, *bounds_of(GLOBAL)) if name in record]
    for name in names:
        clearness[name] = clearness[name].variable / above.clip(_NO_SUN)

    clearness = clearness if time == "time" else clearness.rename_dims({time: "time"})
    monthly = months.label_dataset(clearness.assign_coords(time=months.dates()[0]))
    above = limits_of(replace(steps, field=monthly[GLOBAL], timing=months), H0)
    for name in names:
        values = monthly[name].variable * above
        monthly[name] = values.dims, values.data, record[name].attrs
    return monthly


def _undated(means: xr.Dataset, found: Interpreted) -> xr.Dataset:
    """A mean over all time is called annual only if the radiation was."""
    if not is_annual(found):
        return means
    annual = {name: field.assign_attrs(period=WHOLE_YEAR) for name, field in means.items()}
    return means.assign(annual).assign_attrs(period=WHOLE_YEAR)
